"""Reinforced concrete by strength design, with the factors of ACI 318 that Batres (2022) uses.

The equations expect the symbols fc and fy in kgf/cm², and an effective depth d in cm.
"""

from aquagis.settings.dossier import Works
from aquagis.works.worksheet import Worksheet

__all__ = ["SHEAR_STRESS", "flexural_steel", "resisting_moment", "with_materials"]

SHEAR_STRESS = "0.85 * 0.53 * sqrt(fc)"  # that the concrete alone may take, in kgf/cm²


def with_materials(sheet: Worksheet, settings: Works) -> Worksheet:
    sheet.given("fc", settings.concrete_kgf_cm2, "kgf/cm²", "concrete")
    sheet.given("fy", settings.steel_kgf_cm2, "kgf/cm²", "steel")
    return sheet


def flexural_steel(sheet: Worksheet) -> float:
    """Add the steel Asf that a strip one metre wide needs for the moment Mu."""
    return sheet.let(
        "Asf = (100 * d - sqrt((100 * d)**2 - 100 * Mu / (0.003825 * fc))) * 0.85 * fc / fy",
        "cm²/m",
        "flexural-steel",
    )


def resisting_moment(sheet: Worksheet) -> None:
    """Check the moment Mu against bars of area Ab at the spacing s."""
    sheet.let("As = 100 * Ab / s", "cm²/m", "steel-provided")
    sheet.let(
        "Mn = 0.9 * As * fy * (d - As * fy / (170 * fc)) / 100", "kgf·m/m", "resisting-moment"
    )
    sheet.check("Mu <= Mn", "kgf·m/m", "bending")
