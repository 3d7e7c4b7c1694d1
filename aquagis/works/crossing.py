"""A pipe hung from a cable between two towers (paso aéreo), after Batres (2022)."""

import math

from aquagis.language import Phrase
from aquagis.settings.dossier import Soil, Works
from aquagis.works.concrete import SHEAR_STRESS, flexural_steel, with_materials
from aquagis.works.worksheet import Worksheet

__all__ = ["hanger_lengths", "suspended_crossing"]

_POUNDS_PER_KGF = 2.205
_CABLES_IN = (0.375, 0.5, 0.625, 0.75, 1.0, 1.25, 1.5)
_HANGER_SPACING = 2.0
_SHORTEST_HANGER = 0.5
_ALLOWANCE = 1.15  # for loops and clips


def hanger_lengths(span: float, sag: float) -> list[tuple[float, float]]:
    """Return each hanger's distance from the first tower, and its length to cut.

    >>> [(x, round(length, 2)) for x, length in hanger_lengths(7, 0.5)]
    [(2.0, 0.68), (3.5, 0.57), (5.0, 0.68)]
    """
    half = [n * _HANGER_SPACING for n in range(1, math.ceil(span / 2 / _HANGER_SPACING))]
    middle_gap = span - 2 * max(half, default=0)
    middle = [span / 2] if middle_gap > _HANGER_SPACING else []
    spots = [*half, *middle, *(span - x for x in reversed(half))]
    return [
        (x, _ALLOWANCE * (sag + _SHORTEST_HANGER - 4 * sag * x * (span - x) / span**2))
        for x in spots
    ]


def suspended_crossing(
    span: float, *, bore_in: float, pipe_kgf_m: float, settings: Works, bearing: float | None = None
) -> Worksheet:
    """Design the lightest cable that has a safety of 3, and its towers, footings and anchors.

    `bearing` is what the soil allows, in t/m².
    """
    for cable in _CABLES_IN:
        sheet = Worksheet("crossing", "Batres (2022)", remarks=[Phrase("leaves-crossing")])
        sheet.given("S", span, "m", "span")
        sheet.given("D", bore_in, "in", "pipe-size")
        sheet.given("wp", pipe_kgf_m, "kgf/m", "pipe-weight")
        sheet.given("pw", settings.wind_kgf_m2, "kgf/m²", "wind")
        sheet.given("Dc", cable, "in", "cable")
        _cable(sheet)
        if not sheet.failures:
            break
    _hangers(sheet)
    _tower(with_materials(sheet, settings))
    if settings.soil is None or bearing is None:
        sheet.remarks.append(Phrase("needs-soil"))
    else:
        _footing(sheet, settings.soil, bearing)
        if sheet["Mu"] <= sheet["Mmax"]:  # or else no steel will do, and the check says so
            _footing_steel(sheet)
            _anchor(sheet)
    return sheet


def _cable(sheet: Worksheet) -> None:
    # Batres quotes a 3/8 inch cable, in pounds; larger ones are scaled by their section.
    sheet.let(f"Tr = 11155 / {_POUNDS_PER_KGF} * (Dc / 0.375)**2", "kgf", "breaking-load")
    sheet.let("wc = 0.387 * (Dc / 0.375)**2", "kgf/m", "cable-weight")
    sheet.let("ww = 1000 * pi * (0.0254 * D)**2 / 4", "kgf/m", "water-weight")
    sheet.given("wa", 0.75, "kgf/m", "fittings-weight")
    sheet.let("CM = wp + wc + ww + wa", "kgf/m", "dead-load")
    sheet.let(f"CV = 175 / {_POUNDS_PER_KGF} / 6", "kgf/m", "person-load")
    sheet.let("W = 0.0254 * D * pw", "kgf/m", "wind-load")
    sheet.let(
        "U = max(1.4 * CM + 1.7 * CV, 0.75 * (1.4 * CM + 1.7 * CV + 1.7 * W))",
        "kgf/m",
        "factored-load",
    )
    sheet.let("f = S / 12", "m", "sag")
    sheet.let("TH = U * S**2 / (8 * f)", "kgf", "horizontal-tension")
    sheet.let("T = TH * sqrt(1 + 16 * f**2 / S**2)", "kgf", "tension")
    sheet.let("Tv = sqrt(T**2 - TH**2)", "kgf", "vertical-tension")
    sheet.let("FSc = Tr / T", "", "cable-safety")
    sheet.check("FSc >= 3", "", "cable-safety")


def _hangers(sheet: Worksheet) -> None:
    total = sum(length for _, length in hanger_lengths(sheet["S"], sheet["f"]))
    sheet.given("Lp", total, "m", "hanger-length")
    sheet.let(f"Tp = {_HANGER_SPACING:g} * U", "kgf", "hanger-load")
    sheet.let(f"FSp = 8300 / {_POUNDS_PER_KGF} / Tp", "", "hanger-safety")
    sheet.check("FSp >= 3", "", "hanger-safety")


def _tower(sheet: Worksheet) -> None:
    sheet.let(f"lu = f + {_SHORTEST_HANGER}", "m", "tower-height")
    sheet.let("α = atan(1 / 2)", "°", "backstay")
    sheet.let(
        f"Lc = {_ALLOWANCE} * (S + 8 * f**2 / (3 * S) + 2 * lu / sin(α))", "m", "cable-length"
    )
    sheet.let("P = Tv + T * sin(α)", "kgf", "tower-load")  # the backstay pulls down too
    sheet.let("a = max(0.30, ceil(2 * lu * sqrt(12) / 100, 0.05))", "m", "tower-side")
    sheet.let("λ = 2 * lu * sqrt(12) / a", "", "slenderness")
    sheet.check("λ <= 100", "", "slenderness")
    sheet.let("E = 15100 * sqrt(fc)", "kgf/cm²", "concrete-modulus")
    sheet.let("Pe = pi**2 * E * (100 * a)**4 / 12 / (200 * lu)**2", "kgf", "euler-load")
    sheet.given("Ab", 1.2668, "cm²", "bar-area")
    sheet.let("n = max(4, ceil(0.01 * (100 * a)**2 / 2 / Ab, 2))", "", "tower-bars")
    sheet.let(
        "Pn = 0.7 * (0.85 * fc * ((100 * a)**2 - n * Ab) + n * Ab * fy)", "kgf", "tower-capacity"
    )
    sheet.check("P <= min(Pn, Pe / 3)", "kgf", "tower-load")


def _footing(sheet: Worksheet, soil: Soil, bearing: float) -> None:
    """A square pad 0.25 m thick, under one metre of soil."""
    sheet.given("γ", soil.unit_weight_kg_m3, "kg/m³", "soil-weight")
    sheet.given("φ", soil.friction_deg, "°", "friction-angle")
    sheet.given("qa", 1000 * bearing, "kgf/m²", "allowable-bearing")
    sheet.let("Pt = P + a**2 * (2400 * (lu + 1) - γ)", "kgf", "footing-load")
    sheet.let("q0 = γ + 2400 * 0.25", "kgf/m²", "overburden")
    # The floor under the root only keeps a width on a soil that then fails its check.
    sheet.let("B = max(a + 0.45, ceil(sqrt(Pt / max(qa - q0, 500)), 0.05))", "m", "footing-width")
    sheet.let("q = Pt / B**2 + q0", "kgf/m²", "soil-pressure")
    sheet.check("q <= qa", "kgf/m²", "soil-pressure")
    sheet.let("wu = q * U / (CM + CV)", "kgf/m²", "factored-load")
    sheet.let("d = 25 - 7.5 - 1.27 / 2", "cm", "effective-depth")
    sheet.let("Vu = wu * B * ((B - a) / 2 - d / 100)", "kgf", "factored-shear")
    sheet.let(f"Vc = {SHEAR_STRESS} * 100 * B * d", "kgf", "shear-capacity")
    sheet.check("Vu <= Vc", "kgf", "shear")
    sheet.let("Vup = wu * (B**2 - (a + d / 100)**2)", "kgf", "punching-load")
    sheet.let(f"Vcp = {SHEAR_STRESS} * 4 * (100 * a + d) * d", "kgf", "punching-capacity")
    sheet.check("Vup <= Vcp", "kgf", "punching")
    sheet.let("Mu = wu * ((B - a) / 2)**2 / 2", "kgf·m/m", "moment")
    sheet.let("Mmax = 0.2 * fc * d**2", "kgf·m/m", "greatest-moment")
    sheet.check("Mu <= Mmax", "kgf·m/m", "bending")


def _footing_steel(sheet: Worksheet) -> None:
    flexural_steel(sheet)
    sheet.let("Asm = 14.1 * 100 * d / fy", "cm²/m", "least-steel")
    sheet.let("sz = floor(min(30, 100 * Ab / max(Asf, Asm)), 2.5)", "cm", "footing-spacing")


def _anchor(sheet: Worksheet) -> None:
    """A buried cube of cyclopean concrete, the larger of those that overturning and sliding ask."""
    sheet.let("Tx = T * cos(α)", "kgf", "anchor-pull")
    sheet.let("Ty = T * sin(α)", "kgf", "anchor-lift")
    sheet.let("Kp = (1 + sin(φ)) / (1 - sin(φ))", "", "passive-factor")
    sheet.let("k = 0.9 * tan(φ)", "", "base-friction")
    sheet.let(
        "h0 = (0.8 * (Tx + Ty) / (1250 + γ * (Kp - 1.6 / Kp) / 6))**(1 / 3)",
        "m",
        "anchor-overturning",
    )
    sheet.let(
        "h1 = ((1.5 * Tx + k * Ty) / (2500 * k + γ * (Kp - 1.5 / Kp) / 2))**(1 / 3)",
        "m",
        "anchor-sliding",
    )
    sheet.let("h = ceil(max(h0, h1), 0.25)", "m", "anchor-side")
    sheet.let("Wa = 2500 * h**3", "kgf", "anchor-weight")
    sheet.let("Pp = Kp * γ * h**3 / 2", "kgf", "passive-thrust")
    sheet.let("Pa = γ * h**3 / (2 * Kp)", "kgf", "active-thrust")
    sheet.let("FSv = (Wa / 2 + Pp / 3) / ((Tx + Ty) / 2 + Pa / 3)", "", "overturning")
    sheet.check("FSv >= 1.5", "", "overturning")
    sheet.let("FSd = (k * (Wa - Ty) + Pp) / (Tx + Pa)", "", "sliding")
    sheet.check("FSd >= 1.5", "", "sliding")
