"""Air valves and wash-outs: where they are needed, and nowhere else."""

import itertools
from dataclasses import dataclass

import numpy as np

from aquagis.design.model import Model

__all__ = ["Spot", "air_and_drain_spots"]

_VENTED = 15.0  # a tap this near a summit lets its air out


@dataclass(frozen=True)
class Spot:
    kind: str
    pipe: int
    station: float


def air_and_drain_spots(model: Model) -> list[Spot]:
    system, rules = model.system, model.basis.rules
    level = [node.ground for node in system.nodes]
    where: list[tuple[int, float]] = [(-1, 0.0)] * len(level)
    edges: list[tuple[int, int]] = []
    for n, pipe in enumerate(system.pipes):
        if pipe.closed:
            continue
        where[pipe.start], where[pipe.end] = (n, 0.0), (n, pipe.profile.length)
        turning = np.flatnonzero(np.diff(np.sign(np.diff(pipe.levels)))) + 1
        chain = [pipe.start, *range(len(level), len(level) + len(turning)), pipe.end]
        level += pipe.levels[turning].tolist()
        where += [(n, station) for station in pipe.profile.stations[turning].tolist()]
        edges += itertools.pairwise(chain)
    # Air leaves, and water drains, wherever a pipe meets a structure.
    open_ends = {
        n
        for n, node in enumerate(system.nodes)
        if node.kind != "junction" or node.feeds is not None
    }
    open_ends |= {node for device in system.devices for node in (device.start, device.end)}
    spots = []
    for vertex in _prominent(np.array(level), edges, open_ends, rules.valve_prominence_m):
        index, station = where[vertex]
        pipes = system.around[vertex] if vertex < len(system.nodes) else [index]
        at = system.pipes[index].profile.alignment.position(station)
        taps = [s.tap for n in pipes if n < len(system.pipes) for s in system.pipes[n].services]
        if not any(np.hypot(*(at - tap)) < _VENTED for tap in taps):
            spots.append(Spot("air-valve", index, station))
    dead_ends = {
        n
        for n, links in enumerate(system.around)
        if n not in open_ends and sum(not model.network.closed[link] for link in links) == 1
    }
    lows = _prominent(-np.array(level), edges, open_ends | dead_ends, rules.valve_prominence_m)
    spots += [Spot("wash-out", *where[vertex]) for vertex in sorted({*lows, *dead_ends})]
    return spots + _spacing_valves(model, spots) + _last_drains(model, spots)


def _last_drains(model: Model, placed: list[Spot]) -> list[Spot]:
    """Give a wash-out to the lowest point of each zone of a network that has none: a flat one."""
    pipes = model.system.pipes
    drained = {model.zone[pipes[spot.pipe].end] for spot in placed if spot.kind == "wash-out"}
    lowest: dict[int, Spot] = {}
    for n in sorted(range(len(pipes)), key=lambda n: pipes[n].levels.min()):
        pipe = pipes[n]
        if pipe.services and not pipe.existing and model.zone[pipe.end] not in drained:
            station = float(pipe.profile.stations[pipe.levels.argmin()])
            lowest.setdefault(model.zone[pipe.end], Spot("wash-out", n, station))
    return list(lowest.values())


def _prominent(
    level: np.ndarray, edges: list[tuple[int, int]], outlets: set[int], least: float
) -> list[int]:
    """Return the summits that stand `least` above the pass to any higher summit or outlet.

    An outlet, itself on the ground, takes over any summit that it reaches without a dip.
    """
    parent = list(range(len(level)))
    vented = [vertex in outlets for vertex in parent]

    def top(vertex: int) -> int:
        while parent[vertex] != vertex:
            parent[vertex] = parent[parent[vertex]]
            vertex = parent[vertex]
        return vertex

    found = []
    for one, other in sorted(edges, key=lambda edge: -min(level[edge[0]], level[edge[1]])):
        saddle = min(level[one], level[other])
        lower, higher = sorted((top(one), top(other)), key=lambda v: (level[v], vented[v], v))
        if lower == higher:
            continue
        for summit in (lower, higher) if vented[lower] else (lower,):
            if not vented[summit] and level[summit] - saddle >= least:
                found.append(summit)
                vented[summit] = True
        parent[lower] = higher
        vented[higher] |= vented[lower] and level[higher] - saddle < least
    return sorted(found)


def _spacing_valves(model: Model, placed: list[Spot]) -> list[Spot]:
    """Add air valves along mains that run far with no summit."""
    spacing, system = model.basis.rules.air_valve_spacing_m, model.system
    since, spots = dict[int, float](), []
    for node in model.forest.order:
        link = int(model.forest.link[node])
        if 0 <= link < len(system.pipes) and (pipe := system.pipes[link]).role != "network":
            last = -since.get(pipe.start, 0.0)
            own = sorted(
                spot.station for spot in placed if spot.pipe == link and spot.kind == "air-valve"
            )
            for n, station in enumerate([*own, pipe.profile.length]):
                while station - last > spacing:
                    last += spacing
                    spots.append(Spot("air-valve", link, last))
                last = station if n < len(own) else last
            since[node] = pipe.profile.length - last
    return spots
