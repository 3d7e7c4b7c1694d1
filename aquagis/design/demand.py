"""From dwellings to design flows."""

from dataclasses import dataclass

from aquagis.design.population import (
    BY_RATE,
    CENSUSES_NEEDED,
    census_rate,
    growth_factor,
    whole_people,
)
from aquagis.errors import NOWHERE, InputError, Place
from aquagis.findings import Findings, warning
from aquagis.settings.design import DemandSettings
from aquagis.units import DAY, LITRE

__all__ = [
    "Demand",
    "Flows",
    "base_year",
    "design_flows",
    "estimate_demand",
    "projections",
    "rate_is_from_censuses",
]

_PLAUSIBLE_GROWTH = 4  # times today's people: 7 % a year for 20 years


@dataclass(frozen=True)
class Flows:
    """In m³/s."""

    mean: float
    peak_day: float
    peak_hour: float


@dataclass(frozen=True)
class Demand:
    dwellings: float
    present: float
    population: int
    rate: float
    flows: Flows
    user_flows: tuple[float, ...]  # the mean flow of each other user, losses included
    findings: Findings = ()


def design_flows(people: float, settings: DemandSettings) -> Flows:
    """Return the mean flow and its peaks. Both peak factors multiply the mean."""
    mean = (people * settings.supply_lpd + sum(_user_litres(settings))) * _per_litre(settings)
    return Flows(mean, mean * settings.peak_day_factor, mean * settings.peak_hour_factor)


def _user_litres(settings: DemandSettings) -> list[float]:
    return [user.count * (user.supply_lpd or 0) for user in settings.users]


def _per_litre(settings: DemandSettings) -> float:
    return LITRE / DAY / (1 - settings.losses_percent / 100)


def rate_is_from_censuses(settings: DemandSettings) -> bool:
    return len(settings.censuses) > 1 and "growth_percent" not in settings.model_fields_set


def base_year(settings: DemandSettings) -> float:
    """Return the year of today's count, or 0 if nothing tells it."""
    return settings.base_year or max((year for year, _ in settings.censuses), default=0)


def _growth_rate(method: str, settings: DemandSettings) -> float:
    if rate_is_from_censuses(settings):
        return census_rate(method, sorted(settings.censuses))
    return settings.growth_percent / 100


def projections(
    present: float, lots: float, settings: DemandSettings, years: float
) -> dict[str, float]:
    """Return the population after some years by every method that the data allow."""
    censuses = sorted(settings.censuses)
    rate_known = len(censuses) > 1 or "growth_percent" in settings.model_fields_set
    methods = [
        *(BY_RATE if rate_known or settings.growth in BY_RATE else ()),
        *(method for method, needed in CENSUSES_NEEDED.items() if len(censuses) >= needed),
    ]
    found = {}
    for method in methods:
        rate = _growth_rate(method, settings)
        found[method] = present * growth_factor(
            method, years, rate=rate, censuses=censuses, base_year=base_year(settings)
        )
    if settings.births is not None:
        yearly_gain = settings.births - settings.deaths + settings.net_migration
        found["balance"] = present + years * yearly_gain
    if lots and (settings.saturation_persons or settings.growth == "saturation"):
        found["saturation"] = lots * (settings.saturation_persons or settings.persons_per_dwelling)
    return found


def estimate_demand(dwellings: float, settings: DemandSettings, place: Place = NOWHERE) -> Demand:
    """Return the design population and flows of so many dwellings."""
    years = [year for year, _ in settings.censuses]
    possible = all(
        1 <= people < 1e9 and 1800 < year < 2200 and year % 1 == people % 1 == 0
        for year, people in settings.censuses
    )
    if not possible or len(set(years)) < len(years):
        raise InputError("bad-censuses", place)
    present = settings.population or dwellings * settings.persons_per_dwelling
    if not present:
        raise InputError("missing-key", place, name="population")
    try:
        future = projections(present, dwellings, settings, settings.years).get(settings.growth)
    except OverflowError:
        raise InputError("bad-censuses", place) from None
    if future is None:
        needs = {"balance": "births", "saturation": "plan"}.get(settings.growth)
        raise InputError(
            "missing-key", place, name=needs or f"censuses (≥ {CENSUSES_NEEDED[settings.growth]})"
        )
    if not 0.5 <= future < 1e8:
        raise InputError("no-population", place, method=settings.growth, people=future)
    findings = []
    if future < present:
        findings.append(warning("population-falls", present=present, future=future))
    elif future > _PLAUSIBLE_GROWTH * present:
        findings.append(warning("population-soars", present=present, future=future))
    population = whole_people(future)
    users = tuple(litres * _per_litre(settings) for litres in _user_litres(settings))
    flows, rate = design_flows(population, settings), _growth_rate(settings.growth, settings)
    return Demand(dwellings, present, population, rate, flows, users, tuple(findings))
