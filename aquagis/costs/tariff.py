"""Running costs, the tariff that covers them, and what the investment is then worth."""

from aquagis.design.pump_formulas import annuity
from aquagis.language import Phrase
from aquagis.settings.dossier import Costs
from aquagis.works.worksheet import Worksheet

__all__ = ["internal_rate", "tariff"]


def internal_rate(investment: float, yearly: float, years: float) -> float | None:
    """Return the rate, negative too, at which level yearly returns repay an investment.

    >>> round(internal_rate(1553666.15, 23345.16, 20), 4)
    -0.0946
    """
    if yearly <= 0 or investment <= 0 or years < 1:
        return None
    low, high = -0.99, 1e4
    for _ in range(80):
        middle = (low + high) / 2
        low, high = (
            (middle, high) if yearly * annuity(middle, years) > investment else (low, middle)
        )
    return low


def tariff(
    settings: Costs,
    *,
    investment: float,
    dwellings: float,
    years: float,
    treatment: float,
    energy: float,
    currency: str = "",
) -> Worksheet:
    """`treatment` and `energy` are monthly costs. Maintenance is yearly, and so is divided by 12."""
    sheet = Worksheet("tariff", "Batres (2022)")
    sheet.given("I", investment, currency, "investment")
    sheet.given("N", dwellings, "", "dwellings")
    sheet.given("CO", settings.operator_per_month or 0, currency, "operation")
    sheet.given("CT", treatment, currency, "treatment")
    sheet.given("CE", energy, currency, "energy")
    sheet.given("m", settings.maintenance_percent / 100, "", "maintenance-share")
    sheet.let("CM = m * I / 12", currency, "maintenance")
    sheet.let(
        f"CA = {settings.administration_percent / 100:g} * (CO + CM + CT + CE)",
        currency,
        "administration",
    )
    sheet.let(
        f"CR = {settings.reserve_percent / 100:g} * (CO + CM + CT + CE)", currency, "reserve-fund"
    )
    sheet.let("C = CO + CM + CT + CE + CA + CR", currency, "monthly-cost")
    sheet.let("T0 = C / N", currency, "covering-tariff")
    if settings.tariff is None:
        sheet.let(f"T = ceil(T0, {settings.tariff_step:g})", currency, "tariff")
    else:
        sheet.given("T", settings.tariff, currency, "tariff")
    sheet.given("i", settings.discount_percent / 100, "", "discount")
    sheet.given("n", years, "", "years")
    yearly = sheet.let("F = 12 * (T * N - C)", currency, "yearly-balance")
    sheet.let(
        "NPV = F * (1 - (1 + i)**-n) / i - I" if sheet["i"] else "NPV = F * n - I", currency, "npv"
    )
    rate = internal_rate(investment, yearly, years)
    if rate is None:
        sheet.remarks.append(Phrase("no-irr"))
    else:
        sheet.given("IRR", 100 * rate, "%", "irr")
    return sheet
