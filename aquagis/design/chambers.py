"""Break-pressure chambers on mains, feeders and branches, and reducing valves among houses."""

from typing import Any

import numpy as np
import shapely

from aquagis.arrays import Array
from aquagis.design.chamber_programme import Prices, Reach, Station, best_sites
from aquagis.design.model import Model
from aquagis.design.needs import inlet_needs, pipe_needs
from aquagis.hydraulics.friction import area_of
from aquagis.layout.system import Draft, Pipe, System

__all__ = ["place_chambers"]

_STEP, _DROP = 25.0, 2.0  # between stations
_MOST_STATIONS = 3000  # past this, stations are spaced more widely
_HARMLESS = 55.0  # below this static pressure no chamber pays for itself in pipe class
_LOOP_ALLOWANCE = 4.0
_SIZES_TRIED = 7
_LAST_RESORT = 5.0  # a service reducer is priced at this many chambers
_VALVE_COST = 1.5  # in chambers, which are sturdier and so come first
_VALVE_SPARE = 6.0  # a valve is set this much above the least pressure


def place_chambers(model: Model, barred: Any = None) -> System:
    """Add the chambers of least total cost to every tree of gravity pipes."""
    done: set[int] = set()
    while True:
        draft, stale = Draft(model.system), False
        onward = _onward_needs(model)
        flow = np.abs(model.forest.link_flows(model.peak_demand, model.system.ends[1]))
        for root, pipes in _trees(model):
            if pipes[0] in done:
                continue
            count = len(draft.pipes)
            sites = _Tree(model, root, pipes, flow, onward, barred).sites()
            for index, stations in sites.items():
                for station, setting in reversed(stations):  # the first piece keeps its index
                    draft.reduce_along(index, [station], setting=setting)
            done.update(pipes, range(count, len(draft.pipes)))
            # Loops and valves beyond this tree now stand under another level.
            if stale := bool(sites) and any(model.system.pipes[n].end in onward for n in pipes):
                break
        model = Model(draft.done(), model.basis)
        if not stale:
            return model.system


def _trees(model: Model) -> list[tuple[int, list[int]]]:
    """Return each tree's first node and its pipes, every pipe after the one that feeds it."""
    pipes, forest = model.system.pipes, model.forest
    trees: list[tuple[int, list[int]]] = []
    tree_of: dict[int, int] = {}
    for node in forest.order:
        link, parent = int(forest.link[node]), int(forest.parent[node])
        if 0 <= link < len(pipes) and not model.looped[link] and not pipes[link].pumped:
            if parent not in tree_of:
                trees.append((parent, []))
            tree_of[node] = tree_of.get(parent, len(trees) - 1)
            trees[tree_of[node]][1].append(link)
    return trees


def _onward_needs(model: Model) -> dict[int, float]:
    """Return the head needed at nodes beyond which there are loops or a device."""
    system, forest = model.system, model.forest
    needs = {
        d.start: d.setting + model.basis.rules.chamber_inlet_m
        for d in system.devices
        if d.kind != "pump"
    }
    if not model.looped.any():
        return needs
    beyond = np.full(len(system.nodes), -np.inf)
    beyond[list(needs)] = list(needs.values())
    for pipe in system.pipes:
        node = pipe.end if forest.parent[pipe.end] == pipe.start else pipe.start
        beyond[node] = max(
            beyond[node], pipe_needs(model, pipe, model.basis.rules.min_pressure_m)[1].max()
        )
    for node in reversed(forest.order):
        if (parent := forest.parent[node]) >= 0 and model.zone[parent] == model.zone[node]:
            beyond[parent] = max(beyond[parent], beyond[node])
    entries = np.union1d(*(ends[model.looped] for ends in system.ends)).tolist()
    return needs | {node: beyond[node] + _LOOP_ALLOWANCE for node in entries}


class _Tree:
    def __init__(
        self,
        model: Model,
        root: int,
        pipes: list[int],
        flow: Array,
        onward: dict[int, float],
        barred: Any,
    ) -> None:
        self.model, self.root, self.pipes = model, root, pipes
        self.flow, self.onward, self.barred = flow, onward, barred

    def sites(self) -> dict[int, list[tuple[float, float | None]]]:
        """Return each pipe's chambers and valves, as a station and a valve's setting."""
        model, basis = self.model, self.model.basis
        pipes, rules = [model.system.pipes[n] for n in self.pipes], basis.rules
        static = float(model.static[self.root])
        lowest_tap = min((s.ground for pipe in pipes for s in pipe.services), default=np.inf)
        greatest = static - min(pipe.levels.min() for pipe in pipes)
        if (
            greatest <= min(_HARMLESS, rules.max_float_pressure_m)
            and static - lowest_tap <= rules.max_static_pressure_m
        ):
            return {}
        work = sum(
            pipe.length / _STEP + np.abs(np.diff(pipe.levels)).sum() / _DROP for pipe in pipes
        )
        stations, where = self._stations(max(1.0, work / _MOST_STATIONS))
        is_source = model.system.nodes[self.root].kind != "junction"
        head = float(model.lowest_static[self.root]) - (0 if is_source else _LOOP_ALLOWANCE / 2)
        chamber = basis.pipes.chamber_cost
        reducer = basis.pipes.service_reducer_cost or _LAST_RESORT * chamber
        prices = Prices(
            chamber,
            basis.pipes.reducing_valve_cost or _VALVE_COST * chamber,
            reducer,
            rules.max_static_pressure_m,
            rules.max_float_pressure_m,
            rules.chamber_inlet_m + 0.02,
        )
        found: dict[int, list[tuple[float, float | None]]] = {}
        for site in sorted(best_sites(stations, static, head, prices)):
            (index, mark), station = where[site], stations[site]
            setting = station.ground + station.lift if station.lift else None
            found.setdefault(index, []).append((mark, setting))
        return found

    def _stations(self, coarseness: float) -> tuple[list[Station], list[tuple[int, float]]]:
        model, rules = self.model, self.model.basis.rules
        stations, where = [Station(-1, model.system.nodes[self.root].ground)], [(-1, 0.0)]
        at, inlets = {self.root: 0}, inlet_needs(model)
        for index in self.pipes:
            pipe = model.system.pipes[index]
            marks, sites = self._marks(pipe, coarseness)
            runs = np.diff(pipe.share(marks), prepend=0) * pipe.length
            levels = np.interp(marks, pipe.profile.stations, pipe.levels)
            reach, first = self._reach(pipe, self.flow[index]), len(stations)
            for n, mark in enumerate(marks.tolist()):
                parent = len(stations) - 1 if n else at[pipe.start]
                stations.append(
                    Station(
                        parent, levels[n], reach, runs[n], model.basis.cover(pipe), site=sites[n]
                    )
                )
                where.append((index, mark))
            if pipe.role == "network" and model.basis.pipes.reducing_valves:
                # A chamber leaves no pressure for the houses just below it; a valve does.
                for station in [s for s in stations[first:] if s.site][1::2]:
                    station.lift = rules.min_pressure_m + _VALVE_SPARE
            for service in pipe.services:
                station = stations[
                    first + min(int(np.searchsorted(marks, service.station - 1e-6)), len(marks) - 1)
                ]
                station.need = max(station.need, service.ground + rules.min_pressure_m + 0.02)
                station.taps.append((service.ground, service.lot.dwellings))
            at[pipe.end], last = len(stations) - 1, stations[-1]
            served = last.ground + rules.min_pressure_m + 0.02 if pipe.services else -np.inf
            last.need = max(
                last.need, served, inlets.get(pipe.end, -np.inf), self.onward.get(pipe.end, -np.inf)
            )
            last.float_valve = pipe.end in inlets
        return stations, where

    def _marks(self, pipe: Pipe, coarseness: float) -> tuple[Array, list[bool]]:
        """Return stations at taps, crests and dips and at even steps, and which may take a chamber."""
        profile, run = pipe.profile, pipe.profile.length
        effort = (
            profile.stations / _STEP + np.append(0, np.cumsum(np.abs(np.diff(pipe.levels)))) / _DROP
        )
        even = np.interp(np.arange(coarseness, effort[-1], coarseness), effort, profile.stations)
        outline = shapely.simplify(
            shapely.LineString(np.column_stack([profile.stations, pipe.levels])), 0.1
        )
        corners = shapely.get_coordinates(outline)[:, 0]
        sites = np.append(even[(even > 1) & (even < run - 1)], [1.0, run - 1] if run > 4 else [])
        marks = np.unique(
            np.concatenate([sites, corners[1:], [service.station for service in pipe.services]])
        )
        marks = marks[marks > 1e-6]
        allowed = np.isin(marks, sites) & (not pipe.crossing)
        if self.barred is not None:
            allowed &= ~shapely.intersects_xy(self.barred, *profile.alignment.position(marks).T)
        return marks, allowed.tolist()

    def _reach(self, pipe: Pipe, flow: float) -> Reach:
        basis = self.model.basis
        stock = basis.stock(pipe, looped=False)
        pressures = basis.class_limits(stock)
        loss, price = (
            np.zeros((len(pressures), _SIZES_TRIED)),
            np.full((len(pressures), _SIZES_TRIED), np.inf),
        )
        for band, pressure in enumerate(pressures):
            products = basis.holding(stock, pressure)
            slow = [
                p for p in products if flow <= basis.rules.max_velocity_ms * area_of(p.bore)
            ] or products[-1:]
            for column, p in enumerate(slow[:_SIZES_TRIED]):
                length = basis.hydraulics.length_factor
                loss[band, column] = basis.law.loss(
                    flow, length=length, bore=p.bore, c=p.c, roughness=p.roughness
                )
                price[band, column] = p.price + 1e-3
        return Reach(np.array(pressures), loss, price)
