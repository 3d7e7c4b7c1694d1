"""Chambers, diameters and classes chosen together on a tree of stations, at least cost."""

from dataclasses import dataclass, field, replace

import numpy as np

from aquagis.arrays import Array
from aquagis.design.chamber_labels import Labels, Tags
from aquagis.design.needs import line_need

__all__ = ["Prices", "Reach", "Station", "best_sites"]

_BROKEN = 1e3  # a broken limit is priced at this many chambers


@dataclass(frozen=True, eq=False)
class Reach:
    """One pipe's offers: a row for each band of static pressure, a column for each size."""

    pressures: Array  # the top of each band
    unit_loss: Array
    price: Array  # infinite where a size is not offered


@dataclass
class Station:
    parent: int
    ground: float
    reach: Reach | None = None  # the pipe from its parent
    run: float = 0.0
    cover: float = 0.0
    need: float = -np.inf
    taps: list[tuple[float, float]] = field(default_factory=list)  # ground, dwellings
    float_valve: bool = False
    site: bool = False
    lift: float = 0.0  # a site with a lift takes a reducing valve, set that much above the ground


@dataclass(frozen=True)
class Prices:
    chamber: float
    valve: float
    reducer: float  # on one service
    max_static: float
    max_float: float
    inlet_head: float


def best_sites(stations: list[Station], static: float, head: float, prices: Prices) -> list[int]:
    """Return the stations that get a chamber or a valve.

    Each station comes after its parent, and the first is the source.
    """
    ground = np.array([station.ground for station in stations])
    outlets = [station.ground + station.lift for station in stations[1:]]
    level, supply = np.append(static, outlets), np.append(head, outlets)
    needs, least = _needs(stations, head)
    governing = _governing_levels(stations, level, supply, least)
    tags, beyond = Tags(), dict[int, Labels]()
    for n in reversed(range(len(stations))):
        station = stations[n]
        labels = beyond.pop(n, None) or Labels.uniform(governing[n], -1e4, 0, 0)
        own = labels.level == n
        if not n:
            return tags.sites(int(labels.tag[labels.cost.argmin()])) if len(labels.cost) else []
        above = governing[n][governing[n] != n]
        best = np.flatnonzero(own)[labels.cost[own].argmin()] if own.any() else None
        onward = labels.rows(~own)
        if best is not None:
            cost = labels.cost[best] + _device_cost(station, level[above], prices)
            tag = tags.with_site(int(labels.tag[best]), n)
            onward = onward.plus(Labels.uniform(above, level[n] + prices.inlet_head, cost, tag))
        labels = _served(onward, station, *needs[n], level, supply, prices)
        labels = _stepped(
            labels, station, min(station.ground, ground[station.parent]), level, supply
        )
        other = beyond.get(station.parent)
        beyond[station.parent] = labels if other is None else labels.joined(other, tags)
    return []


def _needs(stations: list[Station], head: float) -> tuple[list[tuple[float, float]], Array]:
    """Return each station's own need and reachable head, and the least that all beyond needs."""
    gentlest = [
        s.run
        * np.min(np.where(np.isfinite(s.reach.price), s.reach.unit_loss, np.inf), axis=1).max()
        if s.reach
        else 0
        for s in stations
    ]
    reachable = [head] * len(stations)
    for n, station in enumerate(stations[1:], 1):
        reachable[n] = reachable[station.parent] - gentlest[n]
    least = np.full(len(stations), -np.inf)
    needs = [(0.0, 0.0)] * len(stations)
    for n in reversed(range(1, len(stations))):
        station = stations[n]
        ceiling = reachable[n] - 0.01
        # What even the largest pipe cannot give is not chased; the checks report it.
        own = station.need if station.need <= ceiling else 2 * ceiling - station.need - 2
        needs[n] = (own, ceiling)
        # No chamber goes above a place that is short of head already.
        asked = max(min(max(station.need, station.ground - station.cover), ceiling), least[n])
        least[station.parent] = max(least[station.parent], asked + gentlest[n])
    return needs, least


def _governing_levels(
    stations: list[Station], level: Array, supply: Array, least: Array
) -> list[Array]:
    """List for each station the sites above it, and the source, that could set its static level."""
    governing = [np.array([0])]
    for n, station in enumerate(stations[1:], 1):
        above = governing[station.parent]
        above = above[(supply[above] >= least[n]) | (above == 0)]
        assert station.reach is not None
        # Of levels that no class can hold only the lowest is kept, so that some design exists.
        bearable = level[above] - station.ground <= min(station.reach.pressures[-1], 300)
        above = above[bearable | (level[above] == level[above].min()) | (above == 0)]
        governing.append(
            np.append(above, n)
            if station.site and supply[n] >= least[n] and supply[n] < supply[0]
            else above
        )
    return governing


def _device_cost(site: Station, upstream: Array, prices: Prices) -> Array | float:
    if site.lift:
        return prices.valve
    return prices.chamber + _float_penalty(upstream - site.ground, prices)


def _float_penalty(pressure: Array, prices: Prices) -> Array:
    return (
        _BROKEN
        * prices.chamber
        * (pressure > prices.max_float)
        * (1 + (pressure - prices.max_float) / 10)
    )


def _served(
    labels: Labels,
    station: Station,
    need: float,
    ceiling: float,
    level: Array,
    supply: Array,
    prices: Prices,
) -> Labels:
    line = np.minimum(line_need(station.ground, supply[labels.level], station.cover), ceiling)
    cost = labels.cost
    for ground, dwellings in station.taps:
        cost = cost + prices.reducer * dwellings * (
            level[labels.level] - ground > prices.max_static
        )
    if station.float_valve:
        cost = cost + _float_penalty(level[labels.level] - station.ground, prices)
    return replace(labels, head=np.maximum(labels.head, np.maximum(line, need)), cost=cost)


def _stepped(
    labels: Labels, station: Station, lowest: float, level: Array, supply: Array
) -> Labels:
    """Carry labels up one step with every size, in the class that its lower end needs."""
    reach = station.reach
    assert reach is not None
    band = np.searchsorted(reach.pressures, level[labels.level] - lowest)
    burst = band == len(reach.pressures)
    band = band - burst
    head = labels.head[:, None] + station.run * reach.unit_loss[band]
    cost = (
        labels.cost[:, None]
        + station.run * reach.price[band] * np.where(burst, _BROKEN, 1)[:, None]
    )
    row, size = np.nonzero((head <= supply[labels.level, None]) & np.isfinite(cost))
    return Labels(labels.level[row], head[row, size], cost[row, size], labels.tag[row]).pruned()
