"""Running costs, the tariff that covers them, and what the investment is then worth."""

from aquagis.design.pump_formulas import annuity
from aquagis.language import Phrase
from aquagis.settings.dossier import Costs
from aquagis.works.worksheet import Worksheet

__all__ = ["internal_rate", "tariff"]

Monthly = float | tuple[float, float]  # a cost, or a quantity and its unit price


def internal_rate(investment: float, yearly: float, years: float) -> float | None:
    """Return the rate, negative too, at which level yearly returns repay an investment.

    >>> round(internal_rate(1553666.15, 23345.16, 20), 4)
    -0.0946
    """
    if yearly <= 0 or investment <= 0 or years < 1:
        return None
    low, high = -0.999, yearly / investment  # the return for ever, which no finite life reaches
    if yearly * annuity(low, years) < investment:
        return None
    for _ in range(80):
        middle = (low + high) / 2
        if yearly * annuity(middle, years) > investment:
            low = middle
        else:
            high = middle
    return low


def tariff(
    settings: Costs,
    *,
    investment: float,
    dwellings: float,
    years: float,
    treatment: Monthly,
    energy: Monthly,
    currency: str = "",
) -> Worksheet:
    """Maintenance is a yearly share of the investment, and so is divided by 12."""
    sheet = Worksheet("tariff", "Batres (2022)")
    sheet.given("I", investment, currency, "investment")
    sheet.given("N", dwellings, "", "dwellings")
    sheet.given("CO", settings.operator_per_month or 0, currency, "operation")
    _monthly(sheet, "T", treatment, "kg", currency, "treatment")
    _monthly(sheet, "E", energy, "kWh", currency, "energy")
    sheet.given("m", settings.maintenance_percent / 100, "", "maintenance-share")
    sheet.let("CM = m * I / 12", currency, "maintenance")
    sheet.let("CD = CO + CT + CE + CM", currency, "direct-running")
    sheet.let(f"CA = {settings.administration_percent / 100:g} * CD", currency, "administration")
    sheet.let(f"CR = {settings.reserve_percent / 100:g} * CD", currency, "reserve-fund")
    sheet.let("C = CD + CA + CR", currency, "monthly-cost")
    sheet.let("T0 = C / N", currency, "covering-tariff")
    if settings.tariff is None:
        sheet.let(f"T = ceil(T0, {settings.tariff_step:g})", currency, "tariff")
    else:
        sheet.given("T", settings.tariff, currency, "tariff")
    sheet.given("i", settings.discount_percent / 100, "", "discount")
    sheet.given("n", years, "", "years")
    yearly = sheet.let("F = 12 * (T * N - C)", currency, "yearly-balance")
    present_worth = "F * (1 - (1 + i)**-n) / i" if sheet["i"] else "F * n"
    sheet.let(f"NPV = {present_worth} - I", currency, "npv")
    rate = internal_rate(investment, round(yearly, 6), years)
    if rate is None:
        sheet.remarks.append(Phrase("no-irr"))
    else:
        sheet.given("IRR", 100 * rate, "%", "irr")
    return sheet


def _monthly(
    sheet: Worksheet, letter: str, cost: Monthly, unit: str, currency: str, what: str
) -> None:
    if not isinstance(cost, tuple):
        sheet.given(f"C{letter}", cost, currency, what)
    elif not cost[0]:
        sheet.given(f"C{letter}", 0, currency, what)
    else:
        sheet.given(f"q{letter}", cost[0], unit, f"{what}-used")
        sheet.given(f"p{letter}", cost[1], f"{currency}/{unit}", f"{what}-price")
        sheet.let(f"C{letter} = q{letter} * p{letter}", currency, what)
