"""Projecting a population. Formulas as in Guerra (2015) and Batres (2022)."""

import math
from collections.abc import Sequence

import numpy as np

__all__ = [
    "BY_RATE",
    "CENSUSES_NEEDED",
    "census_curve",
    "census_rate",
    "growth_factor",
    "whole_people",
]

Censuses = Sequence[Sequence[float]]  # (year, people), oldest first
BY_RATE = ("simple", "arithmetic", "geometric")
CENSUSES_NEEDED = {"increments": 3, "parabola": 3, "cubic": 4}


def whole_people(people: float) -> int:
    return math.floor(people + 0.5)


def census_rate(method: str, censuses: Censuses) -> float:
    """Return the yearly rate of growth: the mean over the intervals between censuses.

    The arithmetic rate is the mean yearly gain as a share of the last census.

    >>> round(census_rate("simple", [(1993, 1046), (2007, 1417)]), 5)
    0.02533
    """
    years, people = np.array(censuses, dtype=float).T
    intervals, ratios = np.diff(years), people[1:] / people[:-1]
    if method == "arithmetic":
        rates = np.diff(people) / intervals / people[-1]
    elif method == "simple":
        rates = (ratios - 1) / intervals
    else:
        rates = ratios ** (1 / intervals) - 1
    return float(rates.mean())


def census_curve(method: str, censuses: Censuses) -> list[float]:
    """Return c0, c1, ... of the curve c0 + c1 t + c2 t² ..., t in years after the last census.

    A parabola passes through the latest censuses. Variable increments give
    p + n Δ1 + n (n − 1) Δ2 / 2 after n decades, from the mean first and second differences.

    >>> census_curve("increments", [(1990, 100), (2000, 120), (2010, 160)])
    [160.0, 2.0, 0.1]
    """
    years, people = np.array(censuses, dtype=float).T
    years = years - years[-1]
    if method != "increments":
        count = CENSUSES_NEEDED[method]
        powers = np.vander(years[-count:], increasing=True)
        return [round(c, 10) + 0 for c in np.linalg.solve(powers, people[-count:]).tolist()]
    span = -years[0]
    step = min(10, span / 2)  # decades, unless the censuses span fewer than two
    evenly_spaced = np.interp(step * np.arange(-(span // step), 1), years, people)
    first, second = np.diff(evenly_spaced).mean(), np.diff(evenly_spaced, 2).mean()
    return [float(people[-1]), float((first - second / 2) / step), float(second / 2 / step**2)]


def growth_factor(
    method: str, years: float, *, rate: float, censuses: Censuses = (), base_year: float = 0
) -> float:
    """Return how many times today's population there will be.

    Methods that follow the censuses give the growth of their curve from the base year on.

    >>> round(growth_factor("geometric", 20, rate=0.0469), 3)
    2.501
    """
    if method == "geometric":
        return float((1 + rate) ** years)
    if method in BY_RATE:
        return 1 + rate * years
    since = base_year - censuses[-1][0]
    today, future = np.polyval(census_curve(method, censuses)[::-1], [since, since + years])
    return float(future / today) if today > 0 else 0.0
