"""The demand and a pumped main, set out as worksheets."""

from aquagis.design.demand import Demand
from aquagis.design.pump_formulas import HORSEPOWER, commercial_motor
from aquagis.settings.design import DemandSettings
from aquagis.works.worksheet import Worksheet

__all__ = ["demand_sheet", "pump_sheet"]

_GROWTH = {
    "simple": "P0 * (1 + r * n)",
    "arithmetic": "P0 + r * P0 * n",
    "geometric": "P0 * (1 + r)**n",
}


def demand_sheet(demand: Demand, settings: DemandSettings) -> Worksheet:
    sheet = Worksheet("demand", "Guerra (2015); Batres (2022)")
    if settings.population:
        sheet.given("P0", demand.present, "", "present")
    else:
        sheet.given("N", demand.dwellings, "", "dwellings")
        sheet.given("p", settings.persons_per_dwelling, "", "persons")
        sheet.let("P0 = N * p", "", "present")
    sheet.given("n", settings.years, "", "years")
    if settings.growth in _GROWTH:
        sheet.given("r", demand.rate, "", "rate")
        sheet.let(f"P = floor({_GROWTH[settings.growth]} + 0.5)", "", "future")
    else:
        sheet.given("P", demand.population, "", "future")
    sheet.given("d", settings.supply_lpd, "L/d", "supply")
    litres = "P * d"
    if settings.users:
        sheet.given(
            "U",
            sum(user.count * (user.supply_lpd or 0) for user in settings.users),
            "L/d",
            "other-users",
        )
        litres = "(P * d + U)"
    if settings.losses_percent:
        sheet.given("f", settings.losses_percent / 100, "", "losses")
    sheet.let(
        f"Qm = {litres} / 86400" + " / (1 - f)" * bool(settings.losses_percent), "L/s", "mean-flow"
    )
    sheet.given("K1", settings.peak_day_factor, "", "peak-day-factor")
    sheet.let("Qmd = K1 * Qm", "L/s", "peak-day")
    sheet.given("K2", settings.peak_hour_factor, "", "peak-hour-factor")
    sheet.let("Qmh = K2 * Qm", "L/s", "peak-hour")
    return sheet


def pump_sheet(
    *,
    flow_lps: float,
    hours: float,
    lift: float,
    other_head: float,
    efficiency: float,
    wave_speed: float,
    velocity: float,
    npsh: tuple[float, float] | None,
) -> Worksheet:
    """`npsh` is what is available and what is required."""
    sheet = Worksheet("pump", "Bresse; Joukowsky; Guerra (2015)")
    sheet.given("Qb", flow_lps, "L/s", "pumping-flow")
    sheet.given("N", hours, "h", "hours")
    sheet.let("D = 1300 * (N / 24)**0.25 * sqrt(Qb / 1000)", "mm", "bresse")
    sheet.given("Hg", lift, "m", "lift")
    sheet.given("hf", other_head, "m", "other-head")
    sheet.let("H = Hg + hf", "m", "total-head")
    sheet.given("η", efficiency, "", "efficiency")
    power = sheet.let(f"P = 9.81 * Qb * H / η / {HORSEPOWER}", "HP", "power")
    sheet.given("Pm", commercial_motor(power * HORSEPOWER), "HP", "motor")
    sheet.given("a", wave_speed, "m/s", "wave-speed")
    sheet.given("v", velocity, "m/s", "velocity")
    sheet.let("ΔH = a * v / 9.81", "m", "surge")
    if npsh:
        sheet.given("NPSHa", npsh[0], "m", "npsh")
        sheet.given("NPSHr", npsh[1], "m", "npsh-required")
        sheet.check("NPSHa >= NPSHr + 0.5", "m", "npsh")
    return sheet
