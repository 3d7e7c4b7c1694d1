"""Disinfection by tablets or by drip. The product is never pure chlorine."""

from aquagis.language import Phrase
from aquagis.settings.dossier import Works
from aquagis.works.worksheet import Worksheet

__all__ = ["CHLORINATORS", "chlorination"]

CHLORINATORS = ("tablets", "drip")


def chlorination(flow_lps: float, settings: Works, *, hours: float = 24) -> Worksheet:
    """Dose a flow that runs for so many hours a day. A month has 30 days."""
    kind = settings.chlorination or "tablets"
    sheet = Worksheet(kind, "Batres (2022)", remarks=[Phrase("leaves-chlorine")])
    sheet.given("Q", flow_lps, "L/s", "design-flow")
    sheet.given("N", hours, "h", "hours")
    sheet.given("C", settings.chlorine_mg_l, "mg/L", "dose")
    sheet.given("p", settings.chlorine_percent / 100, "", "strength")
    sheet.let("Fc = 3.6 * Q * C", "g/h", "chlorine-flow")
    sheet.let("P = Fc * N * 30 / p / 1000", "kg", "product-month")
    if kind == "drip":
        _drip(sheet, settings)
    else:
        sheet.given("m", settings.tablet_g, "g", "tablet")
        sheet.let("n = ceil(1000 * P / m)", "", "tablets")
    return sheet


def _drip(sheet: Worksheet, settings: Works) -> None:
    sheet.remarks.insert(0, Phrase("remark-drip"))
    sheet.given("T", settings.refill_days, "d", "refill")
    sheet.let("Pr = P * T / 30", "kg", "product-refill")
    sheet.given("Cmax", settings.max_solution_mg_l, "mg/L", "strongest-solution")
    if settings.drip_tank_l is None:
        sheet.let("V = max(250, ceil(1000000 * Pr * p / Cmax, 250))", "L", "solution-tank")
    else:
        sheet.given("V", settings.drip_tank_l, "L", "solution-tank")
    sheet.let("q = 1000 * V / (T * N * 60)", "mL/min", "drip-rate")
    sheet.let("Cs = 1000000 * Pr * p / V", "mg/L", "solution-strength")
    sheet.check("Cs <= Cmax", "mg/L", "solution-strength")
