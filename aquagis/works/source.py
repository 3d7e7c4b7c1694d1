"""The source: its gauging, the quality of its water, and a hillside spring's intake."""

import re
import statistics
from collections.abc import Mapping
from dataclasses import dataclass

from aquagis.errors import NOWHERE, InputError, Place
from aquagis.language import Phrase
from aquagis.settings.system import Gauging
from aquagis.standards.standard import QualityLimit
from aquagis.works.worksheet import Worksheet

__all__ = ["Analysis", "assess_quality", "gauge", "spring_intake"]


@dataclass(frozen=True)
class Analysis:
    parameter: str
    result: str
    limit: QualityLimit | None
    verdict: str  # pass, tolerable, fail, unproven or no-limit


def gauge(gauging: Gauging, place: Place = NOWHERE) -> Worksheet:
    sheet = Worksheet("gauging", "Guerra (2015); Batres (2022)")
    sheet.given("t", statistics.fmean(gauging.times_s), "s", "mean-time")
    if gauging.volume_l:
        sheet.given("V", gauging.volume_l, "L", "vessel")
        sheet.let("Q = V / t", "L/s", "gauged-flow")
    elif gauging.length_m and gauging.area_m2:
        sheet.given("L", gauging.length_m, "m", "float-run")
        sheet.given("A", gauging.area_m2, "m²", "wet-section")
        sheet.let("Q = 1000 * 0.8 * A * L / t", "L/s", "gauged-flow")
    else:
        raise InputError("missing-key", place, name="volume_l / length_m, area_m2")
    sheet.given("k", gauging.dry_season_share, "", "dry-share")
    sheet.let("Qe = k * Q", "L/s", "dry-flow")
    return sheet


def assess_quality(
    results: Mapping[str, float | str], limits: Mapping[str, QualityLimit], place: Place = NOWHERE
) -> list[Analysis]:
    """Judge each result. One below a detection limit that is above the limit proves nothing."""
    analyses = []
    for parameter, result in results.items():
        text = result if isinstance(result, str) else f"{result:.10f}".rstrip("0").rstrip(".")
        found = re.fullmatch(r"\s*([<>≤≥]?)=?\s*([0-9]+(?:[.,][0-9]+)?)\s*", text)
        if not found:
            raise InputError("not-a-number", place, what=parameter, text=text)
        value, limit = float(found[2].replace(",", ".")), limits.get(parameter.lower())
        if limit is None:
            verdict = "no-limit"
        elif found[1] in ("<", "≤"):
            verdict = "pass" if value <= limit.most and limit.least is None else "unproven"
        elif found[1]:
            verdict = "fail" if value >= limit.most else "unproven"
        elif not (limit.least or 0) <= value <= limit.most:
            verdict = "fail"
        else:
            verdict = (
                "tolerable" if limit.acceptable is not None and value > limit.acceptable else "pass"
            )
        analyses.append(Analysis(parameter, text.strip(), limit, verdict))
    return analyses


def spring_intake(
    *, max_yield_lps: float, flow_lps: float, outlet_in: float, orifice_in: float = 1.5
) -> Worksheet:
    """Size the wet chamber, orifices, strainer and overflow of a concentrated hillside spring."""
    sheet = Worksheet("intake", "Guerra (2015)", remarks=[Phrase("leaves-intake")])
    sheet.given("Qmax", max_yield_lps, "L/s", "max-yield")
    sheet.given("Q", flow_lps, "L/s", "design-flow")
    sheet.given("Dc", outlet_in, "in", "outlet")
    sheet.given("D", orifice_in, "in", "orifice")
    sheet.given("H", 0.45, "m", "spring-head")
    sheet.given("v", 0.5, "m/s", "passing-velocity")
    sheet.let("h0 = 1.56 * v**2 / (2 * 9.81)", "m", "orifice-loss")
    sheet.let("L = (H - h0) / 0.30", "m", "spring-distance")
    sheet.let("A = Qmax / 1000 / (0.8 * v)", "m²", "inlet-area")
    sheet.let("D1 = ceil(sqrt(4 * A / pi) / 0.0254, 0.5)", "in", "single-orifice")
    sheet.let("N = ceil((D1 / D)**2 + 1)", "", "orifices")
    sheet.let("b = (12 * D + N * D + 3 * D * (N - 1)) * 0.0254", "m", "wall-width")
    sheet.let("Ac = pi * (Dc * 0.0254)**2 / 4", "m²", "outlet-area")
    sheet.let("Hr = 1.56 * (Q / 1000 / Ac)**2 / (2 * 9.81)", "m", "outlet-head")
    sheet.let("Ht = 0.10 + Dc * 0.0254 + max(0.30, Hr) + 0.05 + 0.30", "m", "chamber-height")
    sheet.let("B = max(0.6, ceil(b, 0.1))", "m", "adopted-width")
    sheet.let("Hc = max(1.0, ceil(Ht, 0.1))", "m", "adopted-height")
    sheet.let("Dg = 2 * Dc", "in", "strainer")
    sheet.let("Lg = floor(6 * Dc * 0.0254, 0.05)", "m", "strainer-length")
    sheet.let("Nr = ceil(2 * Ac / (0.005 * 0.007))", "", "slots")
    sheet.let("Dr = 0.71 * Qmax**0.38 / 0.015**0.21", "in", "overflow")
    sheet.let("Dra = ceil(Dr, 0.5)", "in", "adopted-overflow")
    sheet.check("Q <= Qmax", "L/s", "design-flow")
    sheet.check("D <= 2", "in", "orifice")
    return sheet
