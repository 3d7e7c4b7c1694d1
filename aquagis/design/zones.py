"""Pressure zones on looped networks: one static level each, few inlets, no way round them."""

import itertools
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from aquagis.arrays import Array
from aquagis.design.model import Model
from aquagis.design.zone_levels import ALLOWANCE, CREEP, Spans, looped_core, service_levels
from aquagis.hydraulics.network import components
from aquagis.layout.system import Draft, Pipe, System

__all__ = ["form_zones"]

_MOST_RELIEF = 10.0  # along one pipe, so that a zone can end part of the way down a street
_ZONE_COST, _EXCESS_COST = 3.0, 50.0  # in cut pipes
_THRESHOLDS = 200
_VALVE_PIECE = 1.0
_LEAST_DROP = 3.0


def form_zones(model: Model) -> System:
    """Divide each looped network whose lots would have too much pressure at rest."""
    zones = {
        int(model.zone[model.system.pipes[n].start])
        for n in np.flatnonzero(model.looped[: len(model.system.pipes)])
    }
    for seed in sorted(int(np.flatnonzero(model.zone == zone)[0]) for zone in zones):
        core = looped_core(model, seed)
        if (Spans.of(model, core).highest >= model.static[seed] - CREEP).all():
            continue
        draft = Draft(model.system)
        for n in core:
            pipe = model.system.pipes[n]
            if (
                pipe.role == "network"
                and not pipe.crossing
                and (pieces := int(np.ptp(pipe.levels) // _MOST_RELIEF))
            ):
                draft.split(n, np.linspace(0, pipe.profile.length, pieces + 2)[1:-1], spare=True)
        model = Model(draft.done(), model.basis)
        model = Model(_Zoning(model, seed).divided(), model.basis)
    return model.system


class _Zoning:
    def __init__(self, model: Model, seed: int) -> None:
        self.model, self.draft = model, Draft(model.system)
        self.core = np.array(looped_core(model, seed))
        self.start, self.end = (ends[self.core] for ends in model.system.ends)
        nodes = np.union1d(self.start, self.end)
        members = set(nodes.tolist())
        self.root = next(node for node in model.forest.order if node in members)
        self.level = float(model.static[self.root])
        self.drawdown = self.level - float(model.lowest_static[self.root])
        spans = Spans.of(model, self.core.tolist())
        self.lowest, self.highest = np.minimum(spans.lowest, self.level), spans.highest
        self.highest[self.root] = np.inf
        self.order = nodes[np.lexsort((nodes != self.root, -self.highest[nodes]))]

    def divided(self) -> System:
        band, distance = self._reachable(self._bands())
        count = len(band)
        same = band[self.start] == band[self.end]
        piece = components(count, self.start[same], self.end[same])
        level = {piece[self.root]: self.level}
        for node in self.order[np.lexsort((distance[self.order], band[self.order]))]:
            if (label := piece[node]) in level:
                continue
            inside = piece == label
            known = np.isin(piece, list(level))
            crossing = (inside[self.start] & known[self.end]) | (
                inside[self.end] & known[self.start]
            )
            outer = np.where(inside[self.start], self.end, self.start)[crossing]
            above = np.array([level[piece[n]] for n in outer])
            # Feed it from the lowest zone that is high enough, by the shortest way.
            ranked = np.lexsort(
                (distance[outer], np.where(above >= self.lowest[inside].max(), above, 1e6 - above))
            )
            cuts, outer = self.core[crossing][ranked], outer[ranked]
            upstream = level[piece[outer[0]]]
            wanted = max(self.highest[inside].min(), self.lowest[inside].max())
            feeds = piece[outer] == piece[outer[0]]
            if wanted >= upstream - CREEP:
                piece[inside] = piece[outer[0]]
                own, inlets = upstream, feeds
            else:
                # A valve regulates only with some head across it, even when the tank is low.
                drawdown = self.drawdown * (upstream == self.level)
                working = max(upstream - drawdown - _LEAST_DROP, self.lowest[inside].max())
                wanted = min(wanted, working)
                inlets = feeds & (np.cumsum(feeds) <= self.model.basis.zone_inlets)
                if (outer[feeds] == outer[0]).all() and self._at_node(
                    outer[0], cuts[feeds], wanted, inside, upstream
                ):
                    inlets = feeds
                else:
                    for cut, node in zip(cuts[inlets], outer[inlets], strict=True):
                        self._inlet(cut, node, wanted, inside, upstream, alone=inlets.sum() == 1)
                own = level[label] = self.draft.devices[-1].setting
            for cut, node in zip(cuts[~inlets], outer[~inlets], strict=True):
                self._shut(cut, node, own)
        return self.draft.done()

    def _bands(self) -> Array:
        """Cut the nodes, from high to low, into the bands that cut fewest pipes."""
        order, count = self.order, len(self.order)
        rank = np.zeros(len(self.lowest), dtype=int)
        rank[order] = np.arange(count)
        upper, lower = np.sort([rank[self.start], rank[self.end]], axis=0)
        cut = np.cumsum(
            np.bincount(upper + 1, minlength=count + 1)
            - np.bincount(lower + 1, minlength=count + 1)
        )
        groups = np.array_split(np.arange(1, count), min(count - 1, _THRESHOLDS))
        marks = np.array([0, *(group[cut[group].argmin()] for group in groups), count])
        best, previous = (
            np.append(0, np.full(len(marks) - 1, np.inf)),
            np.zeros(len(marks), dtype=int),
        )
        for n, first in enumerate(marks[:-1]):
            lasts = marks[n + 1 :]
            needed = np.maximum.accumulate(self.lowest[order[first:]])[lasts - first - 1]
            needed = needed if first else np.full(len(lasts), self.level - CREEP)
            content = np.searchsorted(-self.highest[order], -needed, side="right").clip(min=first)
            # Of equal cuts the highest is best: it is the likeliest to need a single valve.
            cost = (
                best[n]
                + _EXCESS_COST * (lasts - content).clip(min=0)
                + (_ZONE_COST + cut[first] + first / count / 2) * bool(first)
            )
            better = n + 1 + np.flatnonzero(cost < best[n + 1 :])
            best[better], previous[better] = cost[better - n - 1], n
        bounds = [len(marks) - 1]
        while bounds[-1]:
            bounds.append(previous[bounds[-1]])
        band = np.zeros(len(rank), dtype=int)
        for number, (first, last) in enumerate(itertools.pairwise(marks[bounds[::-1]])):
            band[order[first:last]] = number
        return band

    def _reachable(self, band: Array) -> tuple[Array, Array]:
        """Raise the way to any hilltop into its band; return also each node's distance."""
        length = np.array([self.model.system.pipes[n].length for n in self.core])
        weight = length * (1 + 100 * np.maximum(band[self.start], band[self.end]))
        graph = coo_array((weight, (self.start, self.end)), shape=(len(band),) * 2).tocsr()
        distance, parent = dijkstra(
            graph, directed=False, indices=self.root, return_predecessors=True
        )
        for node in self.order[np.argsort(-distance[self.order], kind="stable")]:
            if parent[node] >= 0:
                band[parent[node]] = min(band[parent[node]], band[node])
        return band, distance

    def _leaving(self, index: int, node: int) -> Pipe:
        if self.draft.pipes[index].start != node:
            self.draft.pipes[index] = self.draft.pipes[index].reversed()
        return self.draft.pipes[index]

    def _boundary(self, pipe: Pipe, level: float, clearance: float) -> float:
        """Return the first station from which a lower level serves the rest of a pipe."""
        taps, low, _ = service_levels(self.model, pipe)
        stations = np.union1d(pipe.profile.stations, np.arange(0, pipe.profile.length, 1.0))
        high = np.flatnonzero(pipe.profile.ground_at(stations) > level - clearance)
        past_summit = stations[min(high[-1] + 1, len(stations) - 1)] if len(high) else 0.0
        return float(max(past_summit, (taps[low > level] + 1).max(initial=0)))

    def _suits_chamber(
        self, ground: float, pipes: list[Pipe], station: float, inside: Array, upstream: float
    ) -> bool:
        fall = upstream - ground - self.model.basis.rules.chamber_inlet_m - ALLOWANCE
        serves = all(self._boundary(pipe, ground + 1e-6, 0) <= station + 1e-6 for pipe in pipes)
        return (
            serves
            and fall > 0
            and self.lowest[inside].max() <= ground <= self.highest[inside].min()
        )

    def _at_node(
        self, node: int, cuts: Array, level: float, inside: Array, upstream: float
    ) -> bool:
        """Feed several pipes through one device at their common node, which keeps their loop."""
        pipes = [self._leaving(cut, node) for cut in cuts]
        if len(cuts) < 2 or any(self._boundary(pipe, level, 0.5) > 0 for pipe in pipes):
            return False
        chamber = self._suits_chamber(self.draft.nodes[node].ground, pipes, 0, inside, upstream)
        if self.draft.nodes[node].kind != "junction":
            return False
        self.draft.reduce(node, cuts.tolist(), setting=None if chamber else level)
        return True

    def _inlet(
        self, index: int, node: int, level: float, inside: Array, upstream: float, *, alone: bool
    ) -> None:
        pipe = self._leaving(index, node)
        station = min(max(self._boundary(pipe, level, 0), 1.0), pipe.profile.length - 0.5)
        if alone and self._suits_chamber(
            float(pipe.profile.ground_at(station)), [pipe], station, inside, upstream
        ):
            self.draft.reduce_along(index, [station])
        else:
            self.draft.reduce_along(
                index, [max(self._boundary(pipe, level, 2), 1.0)], setting=level
            )

    def _shut(self, index: int, node: int, level: float) -> None:
        pipe = self._leaving(index, node)
        run = pipe.profile.length
        first = max(0.0, min(self._boundary(pipe, level, 1), run - _VALVE_PIECE))
        # The metre that holds the valve must hold no tap.
        options = first + np.arange(0, 6, 0.25)
        taps = np.array([service.station for service in pipe.services])
        free = [
            s
            for s in options
            if s + _VALVE_PIECE <= run and not (np.abs(taps - s - _VALVE_PIECE / 2) < 0.75).any()
        ]
        first = free[0] if free else first
        pieces = self.draft.split(index, [first, first + _VALVE_PIECE])
        valve = pieces[min(int(first >= 0.2), len(pieces) - 1)]
        stray, shut = (
            self.draft.pipes[valve].services,
            replace(self.draft.pipes[valve], closed=True),
        )
        if stray and len(pieces) > 1:
            host = pieces[0] if valve != pieces[0] else pieces[1]
            at = self.draft.pipes[host].profile.length * (host == pieces[0])
            moved = (*self.draft.pipes[host].services, *(replace(s, station=at) for s in stray))
            self.draft.pipes[host], shut = (
                replace(self.draft.pipes[host], services=moved),
                replace(shut, services=()),
            )
        self.draft.pipes[valve] = shut
