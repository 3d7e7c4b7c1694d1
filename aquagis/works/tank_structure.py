"""A square ground tank: its roof slab, and walls of reinforced or of cyclopean concrete."""

from aquagis.language import Phrase
from aquagis.settings.dossier import Soil, Works
from aquagis.works.worksheet import Worksheet

__all__ = [
    "LARGEST_SIDE",
    "flexural_steel",
    "gravity_wall",
    "minimum_steel",
    "reinforced_walls",
    "roof_slab",
    "with_materials",
]

LARGEST_SIDE = 7.0  # metres; a wider roof needs beams or columns
_BAR_CM = 0.9525  # 3/8 inch


def with_materials(sheet: Worksheet, settings: Works) -> Worksheet:
    sheet.given("fc", settings.concrete_kgf_cm2, "kgf/cm²", "concrete")
    sheet.given("fy", settings.steel_kgf_cm2, "kgf/cm²", "steel")
    return sheet


def flexural_steel(symbol: str, moment: str, width: str = "100") -> str:
    """Return the equation of the steel [cm²] for a moment in kgf·m, on a depth d in cm."""
    return f"{symbol} = ({width} * d - sqrt(({width} * d)**2 - {moment} * {width} / (0.003825 * fc))) * 0.85 * fc / fy"


def minimum_steel(
    sheet: Worksheet, suffix: str, thickness: str, ratio: float, layers: int, what: str
) -> None:
    """Add the least steel of a slab and the spacing of its bars, both ways."""
    sheet.let(f"As{suffix} = {ratio} * 100 * {thickness}", "cm²/m", f"{what}-steel")
    sheet.let(
        f"s{suffix} = min(30, floor(100 * {layers} * Ab / As{suffix}, 5))", "cm", f"{what}-spacing"
    )


def roof_slab(side: float, settings: Works) -> Worksheet:
    """A two-way slab with no continuous edge, by the ACI coefficients."""
    sheet = with_materials(Worksheet("slab", "ACI 318; Batres (2022)"), settings)
    sheet.given("b", side, "m", "inner-side")
    sheet.given("Ab", 0.7126, "cm²", "bar-area")
    sheet.given("CV", 200, "kgf/m²", "live-load")
    sheet.let("l = b + 0.15", "m", "design-span")
    sheet.let("t = max(10, ceil(400 * b / 180))", "cm", "slab-thickness")
    sheet.let(f"d = t - 2.5 - {_BAR_CM} / 2", "cm", "effective-depth")
    sheet.let("CM = 24 * t + 90", "kgf/m²", "dead-load")
    sheet.let("W = 1.4 * CM + 1.7 * CV", "kgf/m²", "factored-load")
    sheet.let("Mu = 0.036 * W * l**2", "kgf·m/m", "moment")
    sheet.let(flexural_steel("Asf", "Mu"), "cm²/m", "flexural-steel")
    sheet.let("Asm = max(14.1, 0.8 * sqrt(fc)) * 100 * d / fy", "cm²/m", "least-steel")
    sheet.let("s = floor(min(100 * Ab / max(Asf, Asm), 3 * t, 45), 2.5)", "cm", "roof-spacing")
    sheet.let("As = 100 * Ab / s", "cm²/m", "roof-steel")
    sheet.check(
        "0.9 * As * fy * (d - As * fy / (170 * fc)) / 100 >= Mu", "kgf·m/m", "resisting-moment"
    )
    sheet.check("0.85 * 0.53 * sqrt(fc) * 100 * d >= W * l / 2", "kgf/m", "shear")
    return sheet


def reinforced_walls(
    side: float, depth: float, roof_cm: float, settings: Works, bearing: float | None
) -> Worksheet:
    """Walls as cantilevers from the floor, which is on the safe side for a small square tank."""
    sheet = with_materials(
        Worksheet("walls", "ACI 318; Guerra (2015)", remarks=[Phrase("leaves-tank")]), settings
    )
    sheet.given("b", side, "m", "inner-side")
    sheet.given("h", depth, "m", "water-depth")
    sheet.given("tr", roof_cm, "cm", "slab-thickness")
    sheet.given("Ab", 0.7126 if depth <= 2.5 else 1.979, "cm²", "bar-area")
    sheet.let("t = max(20, ceil(10 * h, 5))", "cm", "wall-thickness")
    sheet.let("d = t - 5.5", "cm", "effective-depth")
    sheet.let("Mu = 1.7 * 1000 * h**3 / 6", "kgf·m/m", "moment")
    sheet.let(flexural_steel("Asf", "Mu"), "cm²/m", "flexural-steel")
    minimum_steel(sheet, "m", "t", 0.0028, 2, "floor")
    sheet.let("s = min(sm, floor(100 * Ab / (4 * Asf / 3), 2.5))", "cm", "wall-spacing")
    sheet.check("0.85 * 0.53 * sqrt(fc) * 100 * d >= 1.7 * 1000 * h**2 / 2", "kgf/m", "shear")
    sheet.let("B = b + 2 * t / 100", "m", "outer-side")
    sheet.let(
        "q = (b**2 * h + 2.4 * ((B**2 - b**2) * (h + 0.3) + B**2 * (t + tr) / 100)) / B**2 + 0.29",
        "t/m²",
        "soil-pressure",
    )
    if bearing is None:
        sheet.remarks.append(Phrase("needs-soil"))
    else:
        sheet.given("qa", bearing, "t/m²", "allowable-bearing")
        sheet.check("q <= qa", "t/m²", "soil-pressure")
    return sheet


def gravity_wall(
    depth: float, roof_cm: float, soil: Soil, bearing: float, *, base: float | None = None
) -> Worksheet:
    """One metre of wall with the tank full. With no `base`, the narrowest that stands is found."""
    if base is None:
        trials = (
            gravity_wall(depth, roof_cm, soil, bearing, base=n / 10)
            for n in range(6, int(25 * depth) + 8)
        )
        return next((sheet for sheet in trials if not sheet.failures), None) or gravity_wall(
            depth, roof_cm, soil, bearing, base=depth + 0.3
        )
    sheet = Worksheet("gravity-wall", "Rankine; Batres (2022)", remarks=[Phrase("leaves-tank")])
    sheet.given("h", depth, "m", "water-depth")
    sheet.given("B", base, "m", "wall-base")
    sheet.given("a", 0.3, "m", "wall-crest")
    sheet.given("Df", min(0.7, depth / 2), "m", "footing-depth")
    sheet.given("tr", roof_cm, "cm", "slab-thickness")
    sheet.given("γ", soil.unit_weight_kg_m3, "kg/m³", "soil-weight")
    sheet.given("φ", soil.friction_deg, "°", "friction-angle")
    sheet.given("qa", 1000 * bearing, "kgf/m²", "allowable-bearing")
    sheet.let("H = h + 0.30", "m", "wall-height")
    sheet.let("Pa = 1000 * h**2 / 2", "kgf", "water-thrust")
    sheet.let("Ma = Pa * (h / 3 + 0.30)", "kgf·m", "overturning-moment")
    sheet.let("Pp = γ * Df**2 / 2 * (1 + sin(φ)) / (1 - sin(φ))", "kgf", "passive-thrust")
    sheet.let("W1 = 2500 * H * (B - a) / 2", "kgf", "wall-weight")
    sheet.let("W2 = 2500 * H * a + 2400 * (tr / 100 + 0.15 * 0.20)", "kgf", "crest-weight")
    sheet.let("R = W1 + W2", "kgf", "vertical-load")
    sheet.let(
        "Mr = W1 * 2 * (B - a) / 3 + W2 * (B - a / 2) + Pp * Df / 3", "kgf·m", "resisting-moment"
    )
    sheet.let("e = B / 2 - (Mr - Ma) / R", "m", "eccentricity")
    sheet.check("Mr / Ma >= 1.5", "", "overturning")
    sheet.check("(0.9 * tan(φ) * R + Pp) / Pa >= 1.5", "", "sliding")
    sheet.check("R / B * (1 + 6 * abs(e) / B) <= qa", "kgf/m²", "soil-pressure")
    sheet.check("R / B * (1 - 6 * abs(e) / B) >= 0", "kgf/m²", "least-soil-pressure")
    sheet.check("1000 * h + 2500 * 0.30 <= qa", "kgf/m²", "floor-pressure")
    return sheet
