"""A short tree over the terrain that passes near scattered houses."""

from typing import Any

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import KDTree

from aquagis.arrays import Array, chainage
from aquagis.layout.graph import Graph
from aquagis.terrain.ground import Ground
from aquagis.terrain.triangulate import triangulate

__all__ = ["house_tree"]

_STAND_OFF = 5.0  # the pipe passes beside a house, not under it
_UNDER = 3.0
_SERVICE = 15.0  # a last house this near needs a service, not a pipe
_SAMPLES = np.linspace(0, 1, 13)


def house_tree(
    houses: Array, anchors: Array, ground: Ground, area: Any, head: float
) -> list[Array]:
    """Return lines that join the houses to the anchors, which are joined already.

    Lines keep inside `area` and, where they can, below the `head` of the supply. Houses that no
    straight line can reach are left in trees of their own, for a router to link.
    """
    houses = np.unique(houses, axis=0)
    toward = anchors[KDTree(anchors).query(houses)[1]] - houses
    beside = (
        houses
        + _STAND_OFF * toward[:, ::-1] * [1, -1] / np.hypot(*toward.T).clip(min=1e-6)[:, None]
    )
    stops = np.where(shapely.intersects_xy(area, *beside.T)[:, None], beside, 2 * houses - beside)
    stops = np.where(shapely.intersects_xy(area, *stops.T)[:, None], stops, houses)
    xy = np.vstack([anchors, stops])

    def cost(starts: Array, ends: Array) -> Array:
        points = starts[:, None] + (ends - starts)[:, None] * _SAMPLES[:, None]
        level = ground.elevation(points).reshape(len(starts), -1)
        run = np.hypot(*(ends - starts).T)[:, None] / (len(_SAMPLES) - 1)
        rise = np.abs(np.diff(level, axis=1))
        steep = 4 * (rise - 0.4 * run).clip(min=0)
        total = (
            np.hypot(run, rise) + steep + 2 * rise + 2 * run * (level[:, 1:] - head + 2).clip(min=0)
        ).sum(axis=1)
        clear = shapely.covers(area, shapely.linestrings(np.stack([starts, ends + 1e-9], axis=1)))
        return np.where(clear & np.isfinite(total), total + 1e-6, np.inf)

    pairs = _neighbours(xy)
    pairs = pairs[pairs[:, 1] >= len(anchors)]
    weight = cost(xy[pairs[:, 0]], xy[pairs[:, 1]])
    chain = np.column_stack([np.arange(len(anchors) - 1), np.arange(1, len(anchors))])
    pairs = np.vstack([pairs[np.isfinite(weight)], chain])
    weight = np.append(weight[np.isfinite(weight)], np.full(len(chain), 1e-9))
    tree = minimum_spanning_tree(coo_array((weight, tuple(pairs.T)), shape=(len(xy),) * 2)).tocoo()
    graph = Graph()
    for point in xy:
        graph.add_node(point)
    for one, other in zip(tree.row.tolist(), tree.col.tolist(), strict=True):
        if max(one, other) >= len(anchors):
            graph.add(one, other)
    alone = [xy[n] for n in range(len(anchors), len(xy)) if not graph.at[n]]
    for _ in range(2):
        _add_branch_points(graph, cost, len(anchors))
    for key, edge in list(graph.edges.items()):
        tips = [n for n in (edge.start, edge.end) if len(graph.at[n]) == 1 and n >= len(anchors)]
        if len(tips) == 1 and edge.length < _SERVICE and len(graph.at[edge.other(tips[0])]) > 2:
            graph.remove(key)
    graph.fuse(range(len(anchors)))
    _, lines = graph.geometry()
    simple = shapely.simplify(lines, _STAND_OFF - 2)
    lines = np.where(shapely.covers(area, simple), simple, lines)
    rounded = np.array([_round_houses(line, houses) for line in lines], dtype=object)
    lines = np.where(shapely.covers(area, rounded), rounded, lines)
    stubs = [np.array([point, np.add(point, [1.5, 0])]) for point in alone]
    return [shapely.get_coordinates(line) for line in lines] + stubs


def _round_houses(line: Any, houses: Array) -> Any:
    """Bend a line away from each house that it would run under."""
    for house in houses[shapely.dwithin(line, shapely.points(houses), _UNDER)]:
        xy, station = shapely.get_coordinates(line), line.project(shapely.Point(house))
        stations = chainage(xy)
        after = int(np.searchsorted(stations, station).clip(1, len(xy) - 1))
        along = (xy[after] - xy[after - 1]) / max(stations[after] - stations[after - 1], 1e-9)
        normal = along[::-1] * [1, -1]
        side = 1 if (xy[after] - house) @ normal >= 0 else -1
        if _UNDER < station < line.length - _UNDER:
            kept = np.abs(stations - station) > _UNDER
            bend = house + side * _STAND_OFF * normal
            line = shapely.LineString([*xy[:after][kept[:after]], bend, *xy[after:][kept[after:]]])
    return line


def _neighbours(xy: Array) -> Array:
    near = KDTree(xy).query(xy, min(len(xy), 7))[1].reshape(len(xy), -1)
    tin, _ = triangulate(np.column_stack([xy, np.zeros(len(xy))]))
    faces = KDTree(xy).query(tin.xyz[:, :2])[1][tin.faces]
    one = np.append(np.repeat(np.arange(len(xy)), near.shape[1]), faces)
    other = np.append(near, np.roll(faces, 1, axis=1))
    return np.unique(np.sort(np.column_stack([one, other])[one != other], axis=1), axis=0)


def _add_branch_points(graph: Graph, cost: Any, anchors: int) -> None:
    """Where two edges meet at a sharp angle, branch at their Fermat point if that is cheaper."""
    for node in range(anchors, len(graph.xy)):
        keys = graph.at[node]
        for one, other in [(a, b) for a in keys for b in keys if a < b]:
            ends = [node, graph.edges[one].other(node), graph.edges[other].other(node)]
            corners = np.array([graph.xy[n] for n in ends])
            point = corners.mean(axis=0)
            for _ in range(25):  # Weiszfeld's iteration
                pull = 1 / np.hypot(*(corners - point).T).clip(min=1e-6)
                point = pull @ corners / pull.sum()
            if np.hypot(*(corners - point).T).min() < 2 * _STAND_OFF:
                continue
            costs = cost(
                np.array([point, point, point, corners[0], corners[0]]), corners[[0, 1, 2, 1, 2]]
            )
            if costs[:3].sum() < costs[3:].sum() - 3:
                graph.remove(one)
                graph.remove(other)
                branch = graph.add_node(point)
                for end in ends:
                    graph.add(branch, end)
                break
