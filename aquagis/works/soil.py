"""The bearing capacity of shallow foundations."""

from aquagis.language import Phrase
from aquagis.settings.dossier import Soil
from aquagis.works.worksheet import Worksheet

__all__ = ["allowable_bearing", "bearing_capacity", "friction_from_density"]


def friction_from_density(natural: float, loosest: float, densest: float) -> float:
    """Return φ = 22° + 0.15 Dr [%], the rule that fits the three pits of Guerra (2015).

    >>> round(friction_from_density(1.84, 1.60, 2.06), 2)
    30.76
    """
    return 22 + 15 * densest * (natural - loosest) / (natural * (densest - loosest))


def bearing_capacity(soil: Soil, *, width: float, depth: float, square: bool) -> Worksheet:
    """Terzaghi's equation with the factors of Prandtl, Reissner and Vesic, and a safety of 3."""
    sheet = Worksheet("bearing", "Terzaghi; Vesic; Guerra (2015)")
    sheet.remarks.append(Phrase("leaves-soil"))
    sheet.given("γ", soil.unit_weight_kg_m3 / 1000, "t/m³", "soil-weight")
    sheet.given("φ", soil.friction_deg, "°", "friction-angle")
    sheet.given("c", soil.cohesion_t_m2, "t/m²", "cohesion")
    sheet.given("B", width, "m", "footing-width")
    sheet.given("Df", depth, "m", "footing-depth")
    sheet.let("Nq = exp(pi * tan(φ)) * tan(45 + φ / 2)**2", "", "bearing-factor")
    sheet.let("Nc = (Nq - 1) / tan(φ)", "", "bearing-factor")
    sheet.let("Nγ = 2 * (Nq + 1) * tan(φ)", "", "bearing-factor")
    cohesion, weight = (1.3, 0.4) if square else (1, 0.5)
    sheet.let(
        f"qu = {cohesion} * c * Nc + γ * Df * Nq + {weight} * γ * B * Nγ",
        "t/m²",
        "ultimate-bearing",
    )
    sheet.let("qa = qu / 3", "t/m²", "allowable-bearing")
    return sheet


def allowable_bearing(soil: Soil) -> tuple[float, list[Worksheet]]:
    """Return the user's figure in t/m², or that of a narrow shallow strip with its working."""
    if soil.bearing_t_m2:
        return soil.bearing_t_m2, []
    sheet = bearing_capacity(soil, width=0.6, depth=0.5, square=False)
    return sheet["qa"], [sheet]
