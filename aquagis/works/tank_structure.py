"""A square ground tank: its roof slab, and walls of reinforced or of cyclopean concrete."""

from aquagis.language import Phrase
from aquagis.settings.dossier import Soil, Works
from aquagis.works.concrete import SHEAR_STRESS, flexural_steel, resisting_moment, with_materials
from aquagis.works.worksheet import Worksheet

__all__ = [
    "DEEPEST",
    "LARGEST_SIDE",
    "gravity_wall",
    "reinforced_walls",
    "roof_slab",
    "shrinkage_steel",
]

LARGEST_SIDE = 7.0  # metres; a wider roof needs beams or columns
DEEPEST = 4.0  # metres of water
_SMALL_BAR, _LARGE_BAR = 0.7126, 1.979  # cm² of 3/8 and 5/8 inch
_CLOSEST_SMALL_BARS = 10.0  # cm; closer than this, the large bar is used


def roof_slab(side: float, settings: Works) -> Worksheet:
    """A two-way slab with no continuous edge, by the ACI coefficients."""
    sheet = Worksheet("slab", "ACI 318; Batres (2022)", remarks=[Phrase("leaves-slab")])
    with_materials(sheet, settings)
    sheet.given("b", side, "m", "inner-side")
    sheet.given("Ab", _SMALL_BAR, "cm²", "bar-area")
    sheet.given("CV", 200, "kgf/m²", "live-load")
    sheet.let("l = b + 0.15", "m", "design-span")
    sheet.let("t = max(10, ceil(400 * b / 180))", "cm", "slab-thickness")
    sheet.let("d = t - 2.5 - 0.9525 / 2", "cm", "effective-depth")
    sheet.let("CM = 24 * t + 90", "kgf/m²", "dead-load")
    sheet.let("W = 1.4 * CM + 1.7 * CV", "kgf/m²", "factored-load")
    sheet.let("Mu = 0.036 * W * l**2", "kgf·m/m", "moment")
    flexural_steel(sheet)
    sheet.let("Asm = max(14.1, 0.8 * sqrt(fc)) * 100 * d / fy", "cm²/m", "least-steel")
    sheet.let("s = floor(min(100 * Ab / max(Asf, Asm), 3 * t, 45), 2.5)", "cm", "roof-spacing")
    resisting_moment(sheet)
    _check_shear(sheet, "W * l / 2")
    return sheet


def _check_shear(sheet: Worksheet, shear: str) -> None:
    sheet.let(f"Vu = {shear}", "kgf/m", "factored-shear")
    sheet.let(f"Vc = {SHEAR_STRESS} * 100 * d", "kgf/m", "shear-capacity")
    sheet.check("Vu <= Vc", "kgf/m", "shear")


def shrinkage_steel(sheet: Worksheet, *, ratio: float, layers: int) -> None:
    """Add the least steel of a plate of thickness t, and the spacing of its bars both ways."""
    sheet.let(f"Asm = {ratio} * 100 * t", "cm²/m", "floor-steel")
    sheet.let(f"sm = min(30, floor(100 * {layers} * Ab / Asm, 5))", "cm", "floor-spacing")


def reinforced_walls(
    side: float, depth: float, roof_cm: float, settings: Works, bearing: float | None
) -> Worksheet:
    """Walls as cantilevers from the floor, which is on the safe side for a small square tank."""
    sheet = Worksheet("walls", "ACI 318; Guerra (2015)")
    sheet.remarks += [Phrase("remark-walls"), Phrase("leaves-tank")]
    with_materials(sheet, settings)
    sheet.given("b", side, "m", "inner-side")
    sheet.given("h", depth, "m", "water-depth")
    sheet.given("tr", roof_cm, "cm", "slab-thickness")
    sheet.let("t = max(20, ceil(10 * h, 5))", "cm", "wall-thickness")
    sheet.let("d = t - 5.5", "cm", "effective-depth")
    sheet.let("Mu = 1.7 * 1000 * h**3 / 6", "kgf·m/m", "moment")
    flexural_steel(sheet)
    # ACI 318 waives the least flexural steel where a third more than needed is placed.
    needed = sheet.let("Asr = 4 * Asf / 3", "cm²/m", "steel-with-margin")
    small_bars_fit = 100 * _SMALL_BAR / needed >= _CLOSEST_SMALL_BARS
    sheet.given("Ab", _SMALL_BAR if small_bars_fit else _LARGE_BAR, "cm²", "bar-area")
    shrinkage_steel(sheet, ratio=0.0028, layers=2)
    sheet.let("s = min(sm, floor(100 * Ab / Asr, 2.5))", "cm", "wall-spacing")
    resisting_moment(sheet)
    _check_shear(sheet, "1.7 * 1000 * h**2 / 2")
    sheet.let("B = b + 2 * t / 100", "m", "outer-side")
    sheet.let(
        "Wc = 2.4 * ((B**2 - b**2) * (h + 0.30) + B**2 * (t + tr) / 100)", "t", "concrete-weight"
    )
    # 0.29 t/m² is the roof's finish and live load.
    sheet.let("q = (Wc + b**2 * h) / B**2 + 0.29", "t/m²", "soil-pressure")
    if bearing is None:
        sheet.remarks.append(Phrase("needs-soil"))
    else:
        sheet.given("qa", bearing, "t/m²", "allowable-bearing")
        sheet.check("q <= qa", "t/m²", "soil-pressure")
    return sheet


def gravity_wall(
    depth: float, roof_cm: float, soil: Soil, bearing: float, *, base: float | None = None
) -> Worksheet:
    """One metre of wall with the tank full. With no `base`, the narrowest that stands is found.

    If none stands, one as wide as it is high is returned, to show which checks fail.
    """
    if base is not None:
        return _wall_on_base(base, depth, roof_cm, soil, bearing)
    for decimetres in range(6, int(25 * depth) + 8):
        sheet = _wall_on_base(decimetres / 10, depth, roof_cm, soil, bearing)
        if not sheet.failures:
            return sheet
    return _wall_on_base(depth + 0.3, depth, roof_cm, soil, bearing)


def _wall_on_base(
    base: float, depth: float, roof_cm: float, soil: Soil, bearing: float
) -> Worksheet:
    """A rectangle on the water's side and a triangle outside. Moments are about the outer toe."""
    sheet = Worksheet("gravity-wall", "Rankine; Batres (2022)")
    sheet.remarks += [Phrase("remark-gravity-wall"), Phrase("leaves-tank")]
    sheet.given("h", depth, "m", "water-depth")
    sheet.given("B", base, "m", "wall-base")
    sheet.given("a", 0.3, "m", "wall-crest")
    sheet.given("tr", roof_cm, "cm", "slab-thickness")
    sheet.given("γ", soil.unit_weight_kg_m3, "kg/m³", "soil-weight")
    sheet.given("φ", soil.friction_deg, "°", "friction-angle")
    sheet.given("qa", 1000 * bearing, "kgf/m²", "allowable-bearing")
    sheet.let("Df = min(0.70, h / 2)", "m", "footing-depth")
    sheet.let("H = h + 0.30", "m", "wall-height")
    sheet.let("Pa = 1000 * h**2 / 2", "kgf", "water-thrust")
    sheet.let("Ma = Pa * (h / 3 + 0.30)", "kgf·m", "overturning-moment")
    sheet.let("Kp = (1 + sin(φ)) / (1 - sin(φ))", "", "passive-factor")
    sheet.let("Pp = Kp * γ * Df**2 / 2", "kgf", "passive-thrust")
    sheet.let("W1 = 2500 * H * (B - a) / 2", "kgf", "wall-weight")
    sheet.let("W2 = 2500 * H * a + 2400 * (tr / 100 + 0.15 * 0.20)", "kgf", "crest-weight")
    sheet.let("R = W1 + W2", "kgf", "vertical-load")
    sheet.let(
        "Mr = W1 * 2 * (B - a) / 3 + W2 * (B - a / 2) + Pp * Df / 3", "kgf·m", "resisting-moment"
    )
    sheet.let("FSv = Mr / Ma", "", "overturning")
    sheet.check("FSv >= 1.5", "", "overturning")
    sheet.let("FSd = (0.9 * tan(φ) * R + Pp) / Pa", "", "sliding")
    sheet.check("FSd >= 1.5", "", "sliding")
    sheet.let("e = B / 2 - (Mr - Ma) / R", "m", "eccentricity")
    sheet.let("qmax = R / B * (1 + 6 * abs(e) / B)", "kgf/m²", "soil-pressure")
    sheet.check("qmax <= qa", "kgf/m²", "soil-pressure")
    sheet.let("qmin = R / B * (1 - 6 * abs(e) / B)", "kgf/m²", "least-soil-pressure")
    sheet.check("qmin >= 0", "kgf/m²", "least-soil-pressure")
    sheet.let("qf = 1000 * h + 2500 * 0.30", "kgf/m²", "floor-pressure")
    sheet.check("qf <= qa", "kgf/m²", "floor-pressure")
    return sheet
