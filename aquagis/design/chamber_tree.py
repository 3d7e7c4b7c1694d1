"""One tree of gravity pipes, cut into the stations among which chambers are chosen."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from aquagis.arrays import Array
from aquagis.design.chamber_programme import Prices, Reach, Station, best_sites
from aquagis.design.model import Model
from aquagis.design.needs import inlet_needs
from aquagis.design.zone_levels import ALLOWANCE
from aquagis.hydraulics.friction import area_of
from aquagis.layout.system import Pipe

__all__ = ["Tree"]

_STEP, _DROP = 25.0, 2.0  # between stations
_MOST_STATIONS = 3000  # past this, stations are spaced more widely
_FINER = np.linspace(-1, 1, 17)  # steps to either side of a site, tried in a second pass
_HARMLESS = 55.0  # below this static pressure no chamber pays for itself in pipe class
_SIZES_TRIED = 7
_LAST_RESORT = 5.0  # a service reducer is priced at this many chambers
_VALVE_COST = 1.5  # in chambers, which are sturdier and so come first
_VALVE_SPARE = 6.0  # a valve is set this much above the least pressure
_IN_HAND = 0.02  # head left over, so that sizing can meet what is planned here

Sites = dict[int, dict[float, float]]  # by pipe and station, the outlet's height above the ground


def _steps(pipe: Pipe) -> Array:
    """Count the steps of length and of fall up to each station of a pipe's profile."""
    fall = np.append(0, np.cumsum(np.abs(np.diff(pipe.levels))))
    return np.asarray(pipe.profile.stations / _STEP + fall / _DROP)


@dataclass(frozen=True, eq=False)
class Tree:
    model: Model
    root: int
    pipes: list[int]  # each after the one that feeds it
    flow: Array
    onward: dict[int, float]  # the head needed at nodes where the tree ends in loops or a device
    barred: Any

    def sites(self) -> dict[int, list[tuple[float, float | None]]]:
        """Return each pipe's chambers and valves, as a station and a valve's setting."""
        if self._is_harmless():
            return {}
        pipes = self.model.system.pipes
        spacing = max(1.0, sum(_steps(pipes[n])[-1] for n in self.pipes) / _MOST_STATIONS)
        chosen = self._best({n: self._even_sites(pipes[n], spacing) for n in self.pipes}, spacing)
        if chosen:
            nearby = {n: _near(pipes[n], sites, spacing) for n, sites in chosen.items()}
            chosen = self._best(nearby, spacing)
        return {
            n: [
                (station, float(pipes[n].profile.ground_at(station)) + lift if lift else None)
                for station, lift in sorted(sites.items())
            ]
            for n, sites in chosen.items()
        }

    def _is_harmless(self) -> bool:
        pipes, rules = [self.model.system.pipes[n] for n in self.pipes], self.model.basis.rules
        static = self.model.static[self.root]
        lowest_tap = min((s.ground for pipe in pipes for s in pipe.services), default=np.inf)
        greatest = static - min(pipe.levels.min() for pipe in pipes)
        return bool(
            greatest <= min(_HARMLESS, rules.max_float_pressure_m)
            and static - lowest_tap <= rules.max_static_pressure_m
        )

    def _even_sites(self, pipe: Pipe, spacing: float) -> dict[float, float]:
        run, basis = pipe.profile.length, self.model.basis
        if run <= 4:
            return {}
        stations = _inner(pipe, np.arange(0, _steps(pipe)[-1] + spacing, spacing))
        lifts = np.zeros(len(stations))
        if pipe.role == "network" and basis.pipes.reducing_valves:
            # A chamber leaves no pressure for the houses just below it; a valve does.
            lifts[1::2] = basis.rules.min_pressure_m + _VALVE_SPARE
        return dict(zip(stations.tolist(), lifts.tolist(), strict=True))

    def _best(self, offered: Sites, spacing: float) -> Sites:
        model, rules, settings = self.model, self.model.basis.rules, self.model.basis.pipes
        stations, where = self._stations(offered, spacing)
        is_source = model.system.nodes[self.root].kind != "junction"
        head = float(model.lowest_static[self.root]) - (0 if is_source else ALLOWANCE / 2)
        prices = Prices(
            chamber=settings.chamber_cost,
            valve=settings.reducing_valve_cost or _VALVE_COST * settings.chamber_cost,
            reducer=settings.service_reducer_cost or _LAST_RESORT * settings.chamber_cost,
            max_static=rules.max_static_pressure_m,
            max_float=rules.max_float_pressure_m,
            inlet_head=rules.chamber_inlet_m + _IN_HAND,
        )
        chosen: Sites = {}
        for site in sorted(best_sites(stations, float(model.static[self.root]), head, prices)):
            index, mark = where[site]
            chosen.setdefault(index, {})[mark] = stations[site].lift
        return chosen

    def _stations(
        self, offered: Sites, spacing: float
    ) -> tuple[list[Station], list[tuple[int, float]]]:
        """Return the stations, and the pipe and the place along it of each."""
        model = self.model
        pressure = model.basis.rules.min_pressure_m + _IN_HAND
        stations, where = [Station(-1, model.system.nodes[self.root].ground)], [(-1, 0.0)]
        at, inlets = {self.root: 0}, inlet_needs(model)
        for index in self.pipes:
            pipe = model.system.pipes[index]
            sites = self._allowed(pipe, offered.get(index, {}))
            marks = _marks(pipe, list(sites), spacing)
            runs = np.diff(pipe.share(marks), prepend=0) * pipe.length
            levels = np.interp(marks, pipe.profile.stations, pipe.levels)
            reach, cover = self._reach(pipe, self.flow[index]), model.basis.cover(pipe)
            first = len(stations)
            for n, mark in enumerate(marks.tolist()):
                parent = len(stations) - 1 if n else at[pipe.start]
                station = Station(parent, levels[n], reach, runs[n], cover)
                station.site, station.lift = mark in sites, sites.get(mark, 0.0)
                stations.append(station)
                where.append((index, mark))
            for service in pipe.services:
                row = min(int(np.searchsorted(marks, service.station - 1e-6)), len(marks) - 1)
                tapped = stations[first + row]
                tapped.need = max(tapped.need, service.ground + pressure)
                tapped.taps.append((service.ground, service.lot.dwellings))
            at[pipe.end], last = len(stations) - 1, stations[-1]
            last.need = max(
                last.need,
                last.ground + pressure if pipe.services else -np.inf,
                inlets.get(pipe.end, -np.inf),
                self.onward.get(pipe.end, -np.inf),
            )
            last.float_valve = pipe.end in inlets
        return stations, where

    def _allowed(self, pipe: Pipe, sites: dict[float, float]) -> dict[float, float]:
        if pipe.crossing:
            return {}
        if self.barred is None or not sites:
            return sites
        xy = pipe.profile.alignment.position(np.array(list(sites)))
        free = ~shapely.intersects_xy(self.barred, *xy.T)
        return dict(site for site, allowed in zip(sites.items(), free, strict=True) if allowed)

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


def _inner(pipe: Pipe, steps: Array) -> Array:
    """Return the stations that many steps along a pipe, kept a metre from its ends."""
    stations = np.interp(steps, _steps(pipe), pipe.profile.stations)
    return np.unique(stations.clip(1.0, pipe.profile.length - 1.0))


def _near(pipe: Pipe, sites: dict[float, float], spacing: float) -> dict[float, float]:
    near: dict[float, float] = {}
    for station, lift in sites.items():
        steps = np.interp(station, pipe.profile.stations, _steps(pipe)) + spacing * _FINER
        near |= dict.fromkeys(_inner(pipe, steps[_FINER != 0]).tolist(), lift)
    return near | sites


def _marks(pipe: Pipe, sites: list[float], spacing: float) -> Array:
    """Return stations at the sites, at taps, crests and dips, and at even steps."""
    steps, stations = _steps(pipe), pipe.profile.stations
    even = np.interp(np.arange(spacing, steps[-1], spacing), steps, stations)
    outline = shapely.LineString(np.column_stack([stations, pipe.levels])).simplify(0.1)
    corners = shapely.get_coordinates(outline)[1:, 0]
    taps = [service.station for service in pipe.services]
    marks = np.unique(np.concatenate([sites, even, corners, taps]))
    return marks[marks > 1e-6]
