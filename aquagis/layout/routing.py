"""Least-cost routes over known ground, round lots and under the grade line."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from aquagis.arrays import Array, bounds_of, expand
from aquagis.layout.grade_line import GradeLine, Overshoot
from aquagis.layout.shot_chain import ShotChain
from aquagis.terrain.grid import empty_grid
from aquagis.terrain.ground import Ground

__all__ = ["Router"]

_CELLS = 25_000
_CLEARANCE = 0.3  # from lots
_BEND = 30.0  # metres of pipe that one bend is worth
_CLIMB = 10.0
_LOOK_BACK = 40
_LOWERINGS = (0, 5, 10, 20, 40)
_WORTH_A_DETOUR = 0.25  # metres of head


class Router:
    def __init__(self, ground: Ground, obstacles: Array, lanes: Array) -> None:
        """`obstacles` are areas to keep out of, and `lanes` lines known to be passable."""
        self.ground, self._lanes = ground, lanes
        self._obstacles = shapely.STRtree(obstacles)
        self.chain = ShotChain(ground.surfaces[0])

    def open_ground(self, around: Array, margin: float, *, ends: Array | None = None) -> Any:
        """Return where a pipe may run around some positions. A lot that holds an end is opened."""
        window = shapely.box(*bounds_of(around, margin))
        tips = shapely.points(np.empty((0, 2)) if ends is None else ends)
        holding = self._obstacles.query(tips, "dwithin", distance=_CLEARANCE / 2)[1]
        near = self._obstacles.geometries[np.setdiff1d(self._obstacles.query(window), holding)]
        closed = shapely.union_all(shapely.buffer(near, _CLEARANCE / 2, join_style="mitre"))
        area = (
            self.ground.outline.intersection(window)
            .buffer(1e-7, join_style="mitre")
            .difference(closed)
        )
        shapely.prepare(area)
        return area

    def route(
        self, start: Array, goals: Array, *, head: float | None = None, arrival: float | None = None
    ) -> Array | None:
        """Return the cheapest route to any of the goals, or None if no known ground joins them.

        A gravity line has the `head` at its start, and may have the head needed on `arrival`.
        """
        nearest = goals[np.hypot(*(goals - start).T).argmin()]
        distance = float(np.hypot(*(nearest - start)))
        ends = np.array([start, nearest])
        if distance < 1:
            return ends
        grade, best = GradeLine(ends, head, arrival), None
        for margin in (min(max(60, 0.6 * distance), 1500), 4 * distance + 1500):
            area = self.open_ground(ends, margin, ends=ends)
            if distance < 60 and area.covers(shapely.LineString(ends)):
                return ends
            found = self._search(area, goals, grade)
            if found and (not best or found[0].beyond_reach < best[0].beyond_reach / 2):
                best = found
            if best and not best[0].beyond_reach:
                break
        return best[1] if best else None

    def distances(self, area: Any, goals: Array) -> tuple[Array, Array]:
        """Return the spots of an area that a pipe can join to a goal, and the length of each way.

        Where every goal lies within a lot, the way is taken as straight.
        """
        inside = goals[shapely.intersects_xy(area, *goals.T)]
        xy, pairs = self._web(area, inside, _cell(area))
        if not len(inside):
            return xy, KDTree(goals).query(xy)[0]
        run = np.hypot(*(xy[pairs[:, 0]] - xy[pairs[:, 1]]).T) + 1e-6
        web = csr_array((run, tuple(pairs.T)), shape=(len(xy),) * 2)
        length = dijkstra(web, directed=False, indices=np.arange(len(inside)), min_only=True)
        return xy[np.isfinite(length)], length[np.isfinite(length)]

    def _search(self, area: Any, goals: Array, grade: GradeLine) -> tuple[Overshoot, Array] | None:
        goals = goals[shapely.intersects_xy(area, *goals.T)]
        if not len(goals):
            return None
        cell = _cell(area)
        xy, pairs = self._web(area, np.vstack([grade.ends[:1], goals]), cell)
        level = self.ground.elevation(xy)
        pairs = pairs[np.isfinite(level[pairs]).all(axis=1)]
        pairs = np.vstack([pairs, pairs[:, ::-1]])
        here, there = pairs.T
        slope = np.nan_to_num(self._steepness(xy, level, cell))
        run = np.hypot(*(xy[there] - xy[here]).T)
        plain = _cost(run, level[here], level[there], slope[there])
        plain += run * self.chain.toll((xy[here] + xy[there]) / 2)
        best: tuple[Overshoot, Array] | None = None
        for lowering in _LOWERINGS:
            lowered = replace(grade, lowering=lowering)
            toll = lowered.toll(xy, level)
            cost = plain + run * (toll[here] + toll[there]) / 2
            web = csr_array((cost + 1e-6, (here, there)), shape=(len(xy),) * 2)
            total, previous = dijkstra(web, indices=0, return_predecessors=True)
            path = [1 + int(total[1 : 1 + len(goals)].argmin())]
            if not np.isfinite(total[path[0]]):
                return None
            while path[-1]:
                path.append(previous[path[-1]])
            line = self._straightened(xy[path[::-1]], slope[path[::-1]], area, lowered, cell)
            over = grade.overshoot(self.ground.profile(line))
            if best is None or (over.beyond_reach, over.above_even + _WORTH_A_DETOUR) < best[0]:
                best = over, line
            if over.above_even <= 1:
                break
        return best

    def _web(self, area: Any, given: Array, cell: float) -> tuple[Array, Array]:
        """Return nodes and the pairs of them that a pipe may join; the given nodes come first.

        A grid covers open country. Streets and the surface's own edges are added, since a grid
        cannot see down an alley or along a narrow survey.
        """
        centres = empty_grid(area.bounds, cell).centres.reshape(-1, 2)
        centres = centres[shapely.contains_xy(area, *centres.T)]
        lanes = self._lanes[shapely.intersects(area, self._lanes)]
        lane_xy, lane = shapely.get_coordinates(shapely.segmentize(lanes, cell), return_index=True)
        first = len(given) + np.flatnonzero(lane[1:] == lane[:-1])
        nodes, links = [given, lane_xy], [np.column_stack([first, first + 1])]
        for tin in self.ground.surfaces:
            faces = tin.faces[shapely.intersects_xy(area, *tin.xyz[:, :2].T)[tin.faces].any(axis=1)]
            if not tin.coarse and len(faces) < _CELLS / 2:
                used, corner = np.unique(faces, return_inverse=True)
                corner = corner.reshape(-1, 3) + sum(map(len, nodes))
                links.append(np.column_stack([corner.ravel(), np.roll(corner, 1, axis=1).ravel()]))
                nodes.append(tin.xyz[used, :2])
        xy = np.vstack([*nodes, centres])
        near = KDTree(xy).query(xy, min(len(xy), 9))[1].reshape(len(xy), -1)
        links.append(np.column_stack([np.repeat(np.arange(len(xy)), near.shape[1]), near.ravel()]))
        pairs = np.sort(np.vstack(links), axis=1).astype(np.int64)
        pairs = np.column_stack(np.divmod(np.unique(pairs[:, 0] * len(xy) + pairs[:, 1]), len(xy)))
        length = np.hypot(*(xy[pairs[:, 0]] - xy[pairs[:, 1]]).T)
        inner = area.buffer(-cell, quad_segs=1)
        safe = shapely.contains_xy(inner, *xy.T)[pairs].all(axis=1) & (length < 1.5 * cell)
        safe |= length == 0
        safe[~safe] = shapely.covers(area, shapely.linestrings(xy[pairs[~safe]]))
        return xy, pairs[safe & (pairs[:, 0] != pairs[:, 1])]

    def _steepness(self, xy: Array, level: Array, cell: float) -> Array:
        steps = (self.ground.elevation(xy + step) - level for step in np.eye(2) * cell)
        return np.hypot(*steps) / cell

    def _straightened(
        self, xy: Array, slope: Array, area: Any, grade: GradeLine, cell: float
    ) -> Array:
        """Choose the bends among the path's vertices, by the same cost plus a price per bend."""
        keep = np.append(True, np.hypot(*np.diff(xy, axis=0).T) > 1e-6)
        xy, slope = xy[keep], slope[keep]
        last, back = expand(np.minimum(np.arange(len(xy)), _LOOK_BACK))
        first = last - back - 1
        strides = np.arange(0, len(xy), 8)
        strides = np.append(strides[strides < len(xy) - 1], len(xy) - 1)
        one, other = (strides[part] for part in np.triu_indices(len(strides), 1))
        first, last = np.append(first, one), np.append(last, other)
        clear = (last - first == 1) | shapely.covers(
            area, shapely.linestrings(xy[np.column_stack([first, last])])
        )
        first, last = first[clear], last[clear]
        length = np.hypot(*(xy[last] - xy[first]).T)
        steps = np.ceil(length / max(cell, 15)).astype(int).clip(1, 60)
        chord, rank = expand(steps + 1)
        share = rank / steps[chord]
        points = xy[first][chord] + (xy[last] - xy[first])[chord] * share[:, None]
        level = self.ground.elevation(points)
        steep = np.interp(first[chord] + share * (last - first)[chord], np.arange(len(xy)), slope)
        run = (length / steps)[chord[1:]]
        toll = grade.toll(points, level) + self.chain.toll(points)
        piece = _cost(run, level[:-1], level[1:], steep[1:]) + run * toll[1:]
        cost = (
            np.bincount(chord[1:], np.where(rank[1:] > 0, np.nan_to_num(piece, nan=1e6), 0)) + _BEND
        )
        best, previous = np.append(0, np.full(len(xy) - 1, np.inf)), np.zeros(len(xy), dtype=int)
        for n in np.argsort(last, kind="stable").tolist():
            if best[first[n]] + cost[n] < best[last[n]]:
                best[last[n]], previous[last[n]] = best[first[n]] + cost[n], first[n]
        path = [len(xy) - 1]
        while path[-1]:
            path.append(previous[path[-1]])
        return xy[path[::-1]]


def _cell(area: Any) -> float:
    return max(2.0, math.sqrt(area.envelope.area / _CELLS))


def _cost(run: Array, here: Array, there: Array, steepness: Array) -> Array:
    """Price a step in metres of pipe on the flat: dearer across or up steep slopes."""
    rise = there - here
    grade = np.abs(rise) / np.maximum(run, 1e-6)
    across = np.sqrt((steepness**2 - grade**2).clip(min=0))
    awkward = 4 * (across - 0.3).clip(min=0) + 4 * (grade - 0.4).clip(0, 5)
    return np.hypot(run, rise) * (1 + awkward) + _CLIMB * rise.clip(min=0)
