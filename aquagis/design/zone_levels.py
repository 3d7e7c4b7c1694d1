"""The part of a network that zones divide, and the static levels that suit each of its nodes."""

from dataclasses import dataclass

import numpy as np

from aquagis.arrays import Array
from aquagis.design.model import Model
from aquagis.layout.system import Pipe

__all__ = ["ALLOWANCE", "CREEP", "Spans", "allowance", "looped_core", "service_levels"]

ALLOWANCE = 4.0  # the most head kept for the friction of loops that are not sized yet
_LEAST_ALLOWANCE, _GRADIENT = 1.5, 0.015
CREEP = 0.25  # valves are set this much under the limit
_LONG_BRANCH = 300.0  # longer ones are left to the placing of chambers


def looped_core(model: Model, seed: int) -> list[int]:
    """Return the zone's loops, the pipes that lead to them, and their short branches."""
    pipes, forest = model.system.pipes, model.forest
    inside = [
        n
        for n, pipe in enumerate(pipes)
        if model.zone[pipe.start] == model.zone[seed] and not pipe.closed
    ]
    loops, length = np.zeros(len(forest.parent)), np.zeros(len(forest.parent))
    for n in inside:
        loops[pipes[n].end] += model.looped[n]
        length[pipes[n].end] += pipes[n].length
    loops, length = forest.accumulate(loops), forest.accumulate(length)
    kept = {n for n in inside if model.looped[n] or loops[pipes[n].end]}
    ends = {
        node
        for n in kept
        for node in (pipes[n].start, pipes[n].end)
        if node not in model.system.surfaces
    }
    branches = set(inside) - kept
    for node in forest.order:
        if (
            (link := forest.link[node]) in branches
            and forest.parent[node] in ends
            and length[node] <= _LONG_BRANCH
        ):
            kept.add(int(link))
            ends.add(node)
    return sorted(kept)


def allowance(model: Model, pipe: Pipe, stations: Array) -> Array:
    """Return the head kept for friction along a pipe: less near the network's entry."""
    first, last = model.into_network[[pipe.start, pipe.end]]
    metres = np.minimum(first + stations, last + pipe.profile.length - stations)
    return np.clip(_GRADIENT * metres, _LEAST_ALLOWANCE, ALLOWANCE)


def service_levels(model: Model, pipe: Pipe) -> tuple[Array, Array, Array]:
    """Return the taps' stations, and the lowest and highest static level that suits each."""
    rules = model.basis.rules
    stations, ground = np.array([(s.station, s.ground) for s in pipe.services]).reshape(-1, 2).T
    return (
        stations,
        ground + rules.min_pressure_m + allowance(model, pipe, stations),
        ground + rules.max_static_pressure_m - CREEP,
    )


@dataclass(frozen=True, eq=False)
class Spans:
    """The static levels between which each node, and the nearer half of its pipes, is content."""

    lowest: Array
    highest: Array

    @classmethod
    def of(cls, model: Model, core: list[int]) -> "Spans":
        nodes, rules = model.system.nodes, model.basis.rules
        lowest, highest = np.full(len(nodes), -np.inf), np.full(len(nodes), np.inf)
        members = set(core)
        for n, pipe in enumerate(model.system.pipes):
            stations, low, high = service_levels(model, pipe)
            if n not in members:
                lowest[pipe.end] = max(
                    lowest[pipe.end], pipe.levels.max() + 1, low.max(initial=-np.inf)
                )
                continue
            for node, side in ((pipe.start, -1), (pipe.end, 1)):
                near = side * (stations - pipe.profile.length / 2) >= 0
                half = side * (pipe.profile.stations - pipe.profile.length / 2) >= 0
                summit = pipe.levels[half].max() if pipe.role == "network" else nodes[node].ground
                lowest[node] = max(lowest[node], summit + 1, low[near].max(initial=-np.inf))
                highest[node] = min(highest[node], high[near].min(initial=np.inf))
                if pipe.role == "network":
                    highest[node] = min(
                        highest[node], nodes[node].ground + rules.max_static_pressure_m - CREEP
                    )
        # A long branch needs head, but has its own chambers.
        for node in reversed(model.forest.order):
            link, parent = model.forest.link[node], model.forest.parent[node]
            if (
                link >= 0
                and link not in members
                and model.zone[parent] == model.zone[node]
                and not model.looped[link]
            ):
                lowest[parent] = max(lowest[parent], lowest[node])
        return cls(lowest, highest)
