"""Disinfection by tablets or by drip. The product is never pure chlorine."""

from aquagis.language import Phrase
from aquagis.settings.dossier import Works
from aquagis.works.worksheet import Worksheet

__all__ = ["chlorination"]


def chlorination(flow_lps: float, settings: Works, *, hours: float = 24) -> Worksheet:
    sheet = Worksheet(
        settings.chlorination or "tablets", "Batres (2022)", remarks=[Phrase("leaves-chlorine")]
    )
    sheet.given("Q", flow_lps, "L/s", "design-flow")
    sheet.given("N", hours, "h", "hours")
    sheet.given("C", settings.chlorine_mg_l, "mg/L", "dose")
    sheet.given("p", settings.chlorine_percent / 100, "", "strength")
    sheet.let("Fc = 3.6 * Q * C", "g/h", "chlorine-flow")
    sheet.let("P = Fc * N * 30 / p / 1000", "kg", "product-month")
    if settings.chlorination == "drip":
        sheet.given("V", settings.drip_tank_l, "L", "solution-tank")
        sheet.given("T", settings.refill_days, "d", "refill")
        sheet.let("Pr = P * T / 30", "kg", "product-refill")
        sheet.let("q = 1000 * V / (T * N * 60)", "mL/min", "drip-rate")
        sheet.let("Cs = 1000000 * Pr * p / V", "mg/L", "solution-strength")
        sheet.check("Cs <= 50000", "mg/L", "solution-strength")
    else:
        sheet.given("m", settings.tablet_g, "g", "tablet")
        sheet.let("n = ceil(1000 * P / m)", "", "tablets")
    return sheet
