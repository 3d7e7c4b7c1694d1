"""Projecting a population. Formulas as in Guerra (2015) and Batres (2022)."""

import math
from collections.abc import Sequence

import numpy as np

__all__ = ["CENSUSES_NEEDED", "census_rate", "growth_factor", "whole_people"]

Censuses = Sequence[Sequence[float]]  # (year, people), oldest first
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
    if method == "arithmetic":
        return float((np.diff(people) / np.diff(years)).mean() / people[-1])
    ratio = people[1:] / people[:-1]
    return float(
        (
            (ratio - 1) / np.diff(years)
            if method == "simple"
            else ratio ** (1 / np.diff(years)) - 1
        ).mean()
    )


def growth_factor(
    method: str, years: float, *, rate: float, censuses: Censuses = (), base_year: float = 0
) -> float:
    """Return how many times today's population there will be.

    Methods that follow the censuses give the growth of their curve from the base year on.

    >>> round(growth_factor("geometric", 20, rate=0.0469), 4)
    2.501
    """
    if method == "geometric":
        return float((1 + rate) ** years)
    if method not in CENSUSES_NEEDED:
        return 1 + rate * years
    when, people = np.array(censuses, dtype=float).T
    dates = np.array([base_year, base_year + years]) - when[-1]
    if method == "increments":
        count = max(3, int((when[-1] - when[0]) // 10) + 1)
        step = min(10, (when[-1] - when[0]) / 2)  # decades, unless the censuses span under two
        even = np.interp(when[-1] - step * np.arange(count)[::-1], when, people)
        n = dates / step
        curve = people[-1] + n * np.diff(even).mean() + n * (n - 1) * np.diff(even, 2).mean() / 2
    else:
        count = CENSUSES_NEEDED[method]
        curve = np.polyval(np.polyfit(when[-count:] - when[-1], people[-count:], count - 1), dates)
    return float(curve[1] / curve[0]) if curve[0] > 0 else math.nan
