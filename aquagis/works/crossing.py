"""A pipe hung from a cable between two towers (paso aéreo), after Batres (2022)."""

import math

from aquagis.language import Phrase
from aquagis.settings.dossier import Soil, Works
from aquagis.works.tank_structure import flexural_steel, with_materials
from aquagis.works.worksheet import Worksheet

__all__ = ["hanger_lengths", "suspended_crossing"]

# A 3/8 inch cable as Batres quotes it; larger ones are scaled by their section.
_CABLE_IN, _CABLE_KGF_M, _CABLE_BREAKS = 0.375, 0.387, 11155 / 2.205
_CABLES = (0.375, 0.5, 0.625, 0.75, 1.0, 1.25, 1.5)
_HANGER_BREAKS = 8300 / 2.205
_SPACING, _SHORTEST_HANGER, _ALLOWANCE = 2.0, 0.5, 1.15


def hanger_lengths(span: float, sag: float) -> list[tuple[float, float]]:
    """Return each hanger's distance from the first tower, and its length to cut."""
    half = [n * _SPACING for n in range(1, math.ceil(span / 2 / _SPACING))]
    spots = sorted(
        {*half, *(span - x for x in half)}
        | ({span / 2} if span / 2 - max(half, default=0) > 1 else set())
    )
    return [
        (x, _ALLOWANCE * (sag + _SHORTEST_HANGER - 4 * sag * x * (span - x) / span**2))
        for x in spots
    ]


def suspended_crossing(
    span: float, *, bore_in: float, pipe_kgf_m: float, settings: Works, bearing: float | None = None
) -> Worksheet:
    """Design the lightest cable that has a safety of 3, and its towers, footings and anchors."""
    for cable in _CABLES:
        sheet = Worksheet("crossing", "Batres (2022)", remarks=[Phrase("leaves-crossing")])
        _cable(
            with_materials(sheet, settings), span, bore_in, pipe_kgf_m, cable, settings.wind_kgf_m2
        )
        if not sheet.failures:
            break
    _tower(sheet)
    if settings.soil is None or bearing is None:
        sheet.remarks.append(Phrase("needs-soil"))
    else:
        _footing(sheet, settings.soil, bearing)
        _anchor(sheet)
    return sheet


def _cable(
    sheet: Worksheet, span: float, bore: float, pipe: float, cable: float, wind: float
) -> None:
    sheet.given("S", span, "m", "span")
    sheet.given("D", bore, "in", "pipe-size")
    sheet.given("wp", pipe, "kgf/m", "pipe-weight")
    sheet.given("pw", wind, "kgf/m²", "wind")
    sheet.given("Dc", cable, "in", "cable")
    sheet.given("Tr", _CABLE_BREAKS * (cable / _CABLE_IN) ** 2, "kgf", "breaking-load")
    sheet.let("f = S / 12", "m", "sag")
    sheet.let(
        f"CM = wp + 0.75 + 1000 * pi * (0.0254 * D)**2 / 4 + {_CABLE_KGF_M} * (Dc / {_CABLE_IN})**2",
        "kgf/m",
        "dead-load",
    )
    sheet.let("CV = 175 / 2.205 / 6", "kgf/m", "live-load")
    sheet.let(
        "U = max(1.4 * CM + 1.7 * CV, 0.75 * (1.4 * CM + 1.7 * CV + 1.7 * 0.0254 * D * pw))",
        "kgf/m",
        "factored-load",
    )
    sheet.let("TH = U * S**2 / (8 * f)", "kgf", "horizontal-tension")
    sheet.let("T = TH * sqrt(1 + 16 * f**2 / S**2)", "kgf", "tension")
    sheet.let("Tv = sqrt(T**2 - TH**2)", "kgf", "vertical-tension")
    sheet.check("Tr / T >= 3", "", "cable-safety")
    sheet.let(f"lu = f + {_SHORTEST_HANGER}", "m", "tower-height")
    sheet.let(
        f"Lc = {_ALLOWANCE} * (S + 8 * f**2 / (3 * S) + 2 * sqrt(lu**2 + (2 * lu)**2))",
        "m",
        "cable-length",
    )
    sheet.given(
        "Lp", sum(length for _, length in hanger_lengths(span, sheet["f"])), "m", "hanger-length"
    )
    sheet.check(f"{_HANGER_BREAKS:.0f} / ({_SPACING:g} * U) >= 3", "", "hanger-safety")


def _tower(sheet: Worksheet) -> None:
    sheet.let("α = atan(1 / 2)", "°", "backstay")
    sheet.let("P = Tv + T * sin(α)", "kgf", "tower-load")  # the backstay pulls down too
    sheet.let("a = max(0.30, ceil(2 * lu * sqrt(12) / 100, 0.05))", "m", "tower-side")
    sheet.check("2 * lu * sqrt(12) / a <= 100", "", "slenderness")
    sheet.let(
        "Pe = pi**2 * 15100 * sqrt(fc) * (100 * a)**4 / 12 / (200 * lu)**2", "kgf", "euler-load"
    )
    sheet.let("n = max(4, ceil(0.01 * (100 * a)**2 / 2 / 1.2668, 2))", "", "tower-bars")
    sheet.let(
        "Pn = 0.7 * (0.85 * fc * ((100 * a)**2 - 1.2668 * n) + 1.2668 * n * fy)",
        "kgf",
        "tower-capacity",
    )
    sheet.check("P <= min(Pn, Pe / 3)", "kgf", "tower-load")


def _footing(sheet: Worksheet, soil: Soil, bearing: float) -> None:
    sheet.given("γ", soil.unit_weight_kg_m3, "kg/m³", "soil-weight")
    sheet.given("φ", soil.friction_deg, "°", "friction-angle")
    sheet.given("qa", 1000 * bearing, "kgf/m²", "allowable-bearing")
    sheet.given("d", 25 - 7.5 - 1.27 / 2, "cm", "effective-depth")
    sheet.let("Pt = P + 2400 * a**2 * (lu + 1)", "kgf", "footing-load")
    sheet.let(
        "B = max(a + 0.45, ceil(sqrt(Pt / max(qa - γ - 600, 500)), 0.05))", "m", "footing-width"
    )
    sheet.let("q = Pt / B**2 + γ + 2400 * 0.25", "kgf/m²", "soil-pressure")
    sheet.check("q <= qa", "kgf/m²", "soil-pressure")
    sheet.let("wu = q * U / (CM + CV)", "kgf/m²", "factored-load")
    sheet.check(
        "wu * B * ((B - a) / 2 - d / 100) <= 0.85 * 0.53 * sqrt(fc) * 100 * B * d", "kgf", "shear"
    )
    sheet.check(
        "wu * (B**2 - (a + d / 100)**2) <= 0.85 * 0.53 * sqrt(fc) * 4 * (100 * a + d) * d",
        "kgf",
        "punching",
    )
    sheet.let("Mu = wu * ((B - a) / 2)**2 / 2", "kgf·m/m", "moment")
    sheet.let(flexural_steel("Asf", "Mu"), "cm²/m", "flexural-steel")
    sheet.let("sz = floor(min(30, 126.68 / max(Asf, 1410 * d / fy)), 2.5)", "cm", "footing-spacing")


def _anchor(sheet: Worksheet) -> None:
    sheet.let("Tx = T * cos(α)", "kgf", "anchor-pull")
    sheet.let("Ty = T * sin(α)", "kgf", "anchor-lift")
    sheet.let("Kp = (1 + sin(φ)) / (1 - sin(φ))", "", "passive-factor")
    sheet.let(
        "h0 = (0.8 * (Tx + Ty) / (1250 + γ * (Kp - 1.6 / Kp) / 6))**(1 / 3)", "m", "least-anchor"
    )
    sheet.let(
        "h1 = ((1.5 * Tx + 0.9 * tan(φ) * Ty) / (2250 * tan(φ) + γ * (Kp - 1.5 / Kp) / 2))**(1 / 3)",
        "m",
        "least-anchor",
    )
    sheet.let("h = ceil(max(h0, h1), 0.25)", "m", "anchor-side")
    sheet.let("Pp = Kp * γ * h**3 / 2", "kgf", "passive-thrust")
    sheet.let("Pa = γ * h**3 / (2 * Kp)", "kgf", "active-thrust")
    sheet.check("(2500 * h**3 / 2 + Pp / 3) / ((Tx + Ty) / 2 + Pa / 3) >= 1.5", "", "overturning")
    sheet.check("(0.9 * tan(φ) * (2500 * h**3 - Ty) + Pp) / (Tx + Pa) >= 1.5", "", "sliding")
