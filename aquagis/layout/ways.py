"""The line of a main or feeder: as drawn, through given points, or routed."""

from dataclasses import dataclass

import numpy as np
import shapely

from aquagis.arrays import Array
from aquagis.errors import InputError
from aquagis.findings import Finding, note, warning
from aquagis.layout.brief import Way
from aquagis.layout.drawn import graph_of_lines
from aquagis.layout.routing import Router
from aquagis.terrain.alignment import Alignment, station_label
from aquagis.terrain.profile import Profile

__all__ = ["Tracer"]

_JOINED = 3.0  # a drawn line this near its structure is simply extended to it
_ASTRAY = 100.0
_UNSEEN = 50.0  # metres of route off a string of shots that are worth a warning


@dataclass(frozen=True)
class Tracer:
    router: Router
    snap: float
    findings: list[Finding]

    def trace(
        self,
        name: str,
        way: Way,
        start: Array,
        goals: Array,
        *,
        head: float | None = None,
        arrival: float | None = None,
    ) -> Profile:
        """Return the ground along a line from the start to the goal that it comes nearest."""
        if way.points is not None:
            last = way.points[-1, :2] if len(way.points) else start
            xy = np.vstack([start, way.points[:, :2], goals[np.hypot(*(goals - last).T).argmin()]])
        elif way.drawn:
            xy = self._along_drawn(name, way, start, goals)
        elif (routed := self.router.route(start, goals, head=head, arrival=arrival)) is not None:
            xy = routed
            if (length := self.router.chain.strayed(Alignment.through(xy))) > _UNSEEN:
                self.findings.append(warning("route-off-shots", start, name=name, length=length))
        else:
            raise InputError("no-route", way.place, name=name)
        if Alignment.through(xy).length < 0.5:  # a well beside its tank still needs some pipe
            return self._stub(xy[0])
        profile = self.router.ground.profile(xy)
        unknown = np.isnan(profile.ground)
        if unknown.any() and way.points is not None:
            return self._between_shots(name, way, profile)
        if unknown.any():
            raise _off_ground(name, way, profile)
        return profile

    def _stub(self, at: Array) -> Profile:
        line = Alignment.through(np.array([at, np.add(at, [1.0, 0]), at]))
        return Profile(line, line.stations, np.repeat(self.router.ground.elevation(at), 3))

    def _along_drawn(self, name: str, way: Way, start: Array, goals: Array) -> Array:
        graph = graph_of_lines(way.drawn, snap=self.snap)
        if not graph.edges:
            raise InputError("route-astray", way.place, name=name, distance=0.0)
        first = graph.node_near(start)
        tips = [n for n, keys in enumerate(graph.at) if len(keys) == 1 and n != first]
        away = shapely.distance(
            shapely.multipoints(goals), shapely.points([graph.xy[n] for n in tips] or [start])
        )
        tip = graph.xy[tips[int(away.argmin())]] if tips else start
        goal = goals[np.hypot(*(goals - tip).T).argmin()]
        last = graph.node_near(goal)
        gap = max(np.hypot(*(graph.xy[first] - start)), np.hypot(*(graph.xy[last] - goal)))
        if gap > _ASTRAY:
            raise InputError("route-astray", way.place, name=name, distance=gap)
        if gap > _JOINED:
            self.findings.append(warning("route-extended", at=start, name=name, distance=gap))
        found = graph.path([last], first.__eq__)
        if found is None:
            reach = [graph.xy[n] for n in tips if graph.path([first], n.__eq__)] or [start]
            east, north = min(reach, key=lambda xy: float(np.hypot(*(xy - goal))))
            raise InputError("route-broken", way.place, name=name, east=east, north=north)
        node, parts = first, [graph.xy[first][None]]
        for key in found[1]:
            parts.append(graph.edges[key].leaving(node)[1:])
            node = graph.edges[key].other(node)
        xy = np.vstack(parts)
        # An end drawn a hair off its structure moves onto it, and makes no bend.
        near = [np.hypot(*(tip - end)) < 0.5 for tip, end in ((xy[0], start), (xy[-1], goal))]
        return np.vstack([start, xy[int(near[0]) : len(xy) - int(near[1])], goal])

    def _between_shots(self, name: str, way: Way, profile: Profile) -> Profile:
        """Off the surface, take the ground as straight from one surveyed point to the next."""
        assert way.points is not None
        line, ground = profile.alignment, profile.ground.copy()
        for vertex, station in zip(line.xy, line.stations, strict=True):
            row = int(np.abs(profile.stations - station).argmin())
            shot = way.points[np.hypot(*(way.points[:, :2] - vertex).T) < 1e-6]
            if np.isnan(ground[row]) and len(shot):
                ground[row] = shot[0, 2]
        # Only a leg between two true shots was walked and measured.
        known = np.isfinite(ground)
        guessed = way.points[np.isnan(way.points[:, 2]), :2]
        if len(guessed) or not known[np.searchsorted(profile.stations, line.stations - 1e-7)].all():
            raise _off_ground(name, way, profile)
        covered = sum(end - start for start, end in profile.known_stretches())
        self.findings.append(
            note("ground-between-shots", name=name, length=profile.length - covered)
        )
        return Profile(line, profile.stations[known], ground[known])


def _off_ground(name: str, way: Way, profile: Profile) -> InputError:
    row = max(0, int(np.isnan(profile.ground).argmax()) - 1)
    east, north = profile.xy[row]
    station = station_label(profile.stations[row])
    return InputError(
        "line-off-ground", way.place, name=name, station=station, east=east, north=north
    )
