"""The design population and flows, set out as a worksheet."""

from aquagis.design.demand import Demand, base_year, rate_is_from_censuses
from aquagis.design.population import BY_RATE, census_curve
from aquagis.language import Phrase
from aquagis.settings.design import DemandSettings
from aquagis.works.worksheet import Worksheet

__all__ = ["demand_sheet"]

_BY_RATE = {
    "simple": "P0 * (1 + r * n)",
    "arithmetic": "P0 + r * P0 * n",
    "geometric": "P0 * (1 + r)**n",
}
_INTERVAL_RATE = {
    "simple": "({later} / {earlier} - 1) / {years}",
    "arithmetic": "({later} - {earlier}) / {years} / {last}",
    "geometric": "({later} / {earlier})**(1 / {years}) - 1",
}


def demand_sheet(demand: Demand, settings: DemandSettings) -> Worksheet:
    sheet = Worksheet("demand", "Guerra (2015); Batres (2022)")
    sheet.remarks.append(Phrase("remark-growth", {"method": Phrase(f"growth-{settings.growth}")}))
    if not settings.population or settings.growth == "saturation":
        sheet.given("N", demand.dwellings, "", "dwellings")
    if settings.population:
        sheet.given("P0", demand.present, "", "present")
    else:
        sheet.given("p", settings.persons_per_dwelling, "", "persons")
        sheet.let("P0 = N * p", "", "present")
    sheet.given("n", settings.years, "", "years")
    sheet.let(f"P = round({_projection(sheet, settings)})", "", "future")
    _flows(sheet, settings)
    return sheet


def _projection(sheet: Worksheet, settings: DemandSettings) -> str:
    """Add what the chosen method needs, and return its formula."""
    method = settings.growth
    if method in BY_RATE:
        _rate(sheet, settings)
        return _BY_RATE[method]
    if method == "saturation":
        persons = settings.saturation_persons or settings.persons_per_dwelling
        sheet.given("ps", persons, "", "saturation-persons")
        return "N * ps"
    if method == "balance":
        sheet.given("Nb", settings.births or 0, "", "births")
        sheet.given("Nd", settings.deaths, "", "deaths")
        sheet.given("M", settings.net_migration, "", "migration")
        return "P0 + n * (Nb - Nd + M)"
    censuses = sorted(settings.censuses)
    curve = census_curve(method, censuses)
    for power, coefficient in enumerate(curve):
        sheet.given(f"c{power}", coefficient, "", "curve-coefficient")
    sheet.given("t0", base_year(settings) - censuses[-1][0], "", "since-census")
    sheet.let("t1 = t0 + n", "", "since-census")
    terms = " + ".join(["c0", "c1 * {t}", "c2 * {t}**2", "c3 * {t}**3"][: len(curve)])
    sheet.let(f"C0 = {terms.format(t='t0')}", "", "curve-today")
    sheet.let(f"C1 = {terms.format(t='t1')}", "", "curve-future")
    return "P0 * C1 / C0"


def _rate(sheet: Worksheet, settings: DemandSettings) -> None:
    if not rate_is_from_censuses(settings):
        sheet.given("r", settings.growth_percent / 100, "", "rate")
        return
    years, people = zip(*sorted(settings.censuses), strict=True)
    for n in range(1, len(years)):
        formula = _INTERVAL_RATE[settings.growth].format(
            earlier=f"{people[n - 1]:.12g}",
            later=f"{people[n]:.12g}",
            last=f"{people[-1]:.12g}",
            years=f"({years[n]:.12g} - {years[n - 1]:.12g})",
        )
        sheet.let(f"r{n} = {formula}", "", "interval-rate")
    rates = " + ".join(f"r{n}" for n in range(1, len(years)))
    sheet.let(f"r = ({rates}) / {len(years) - 1}" if len(years) > 2 else "r = r1", "", "rate")


def _flows(sheet: Worksheet, settings: DemandSettings) -> None:
    sheet.given("d", settings.supply_lpd, "L/d", "supply")
    mean = "P * d / 86400"
    if settings.users:
        litres = sum(user.count * (user.supply_lpd or 0) for user in settings.users)
        sheet.given("U", litres, "L/d", "other-users")
        mean = "(P * d + U) / 86400"
    if settings.losses_percent:
        sheet.given("f", settings.losses_percent / 100, "", "losses")
        mean += " / (1 - f)"
    sheet.let(f"Qm = {mean}", "L/s", "mean-flow")
    sheet.given("K1", settings.peak_day_factor, "", "peak-day-factor")
    sheet.let("Qmd = K1 * Qm", "L/s", "peak-day")
    sheet.given("K2", settings.peak_hour_factor, "", "peak-hour-factor")
    sheet.let("Qmh = K2 * Qm", "L/s", "peak-hour")
