"""Street axes from the lots alone."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from aquagis.ingest.plan import Lot
from aquagis.layout.drawn import graph_of_lines
from aquagis.layout.graph import Graph
from aquagis.layout.services import frontage_options
from aquagis.layout.straighten import straighten
from aquagis.layout.street_space import StreetSpace, medial_axis

__all__ = ["derive_streets"]

_RAY = 0.8  # of the widest street: how far a block may be to count as one side
_CRACK = 3.0  # metres wide
_SHORT_LINK, _STRAIGHT_LINK, _DETOUR = 50.0, 200.0, 150.0


def derive_streets(lots: Sequence[Lot], space: StreetSpace, width: float) -> Graph:
    """Return the axes between blocks, and those outside them that some lot needs."""
    graph = medial_axis(space)
    graph.fuse()
    straighten(graph, space)
    graph = graph_of_lines([edge.line.xy for edge in graph.edges.values() if edge.length], snap=0)
    _mark_one_sided(graph, space, _RAY * width)
    for key in [key for key, edge in graph.edges.items() if edge.review]:
        _cut_at_bends(graph, key)  # a lot on one side of a block needs no pipe round the others
    _mark_one_sided(graph, space, _RAY * width)
    _drop_unneeded(graph, lots, _mark_cracks(graph, space))
    return graph


def _cut_at_bends(graph: Graph, key: int) -> None:
    edge = graph.remove(key)
    nodes = [edge.start, *map(graph.add_node, edge.line.xy[1:-1]), edge.end]
    for start, end in itertools.pairwise(nodes):
        graph.add(start, end)


def _mark_one_sided(graph: Graph, space: StreetSpace, reach: float) -> None:
    keys = list(graph.edges)
    if not keys:
        return
    owner, centres, normals = [], [], []
    for n, edge in enumerate(graph.edges.values()):
        count = max(2, int(edge.length / 4))
        stations = (np.arange(count) + 0.5) * edge.length / count
        owner += [n] * count
        centres.append(edge.line.position(stations))
        normals.append(edge.line.direction(stations)[:, ::-1] * [1, -1])
    centre, normal = np.vstack(centres), np.vstack(normals)
    sides = np.zeros(len(centre), dtype=int)
    for sign in (1, -1):
        rays = shapely.linestrings(np.stack([centre, centre + sign * reach * normal], axis=1))
        sides[np.unique(space.blocks.query(rays, "intersects")[0])] += 1
    for key, share in zip(keys, np.bincount(owner, sides == 2) / np.bincount(owner), strict=True):
        graph.edges[key] = replace(graph.edges[key], review=bool(share < 0.5))


def _mark_cracks(graph: Graph, space: StreetSpace) -> set[int]:
    """Mark and return the axes in thin gaps, which are likelier slips of the plan than ways."""
    cracks = set()
    for key, edge in graph.edges.items():
        spots = edge.line.position(np.linspace(0, edge.length, 9)[1:-1])
        if np.sort(space.radius(spots))[2] < _CRACK / 2:
            graph.edges[key] = replace(edge, review=True)
            cracks.add(key)
    return cracks


def _drop_unneeded(graph: Graph, lots: Sequence[Lot], cracks: set[int]) -> None:
    """Remove cracks, then one-sided axes, which mostly run behind lots, unless they are needed."""
    fronts: dict[int, set[int]] = {}
    fronting: dict[int, list[int]] = {key: [] for key in graph.edges}
    for option in frontage_options(lots, graph):
        fronts.setdefault(option.lot, set()).add(option.edge)
        fronting[option.edge].append(option.lot)
    doubtful = [key for key, edge in graph.edges.items() if edge.review]
    dropped = graph.copy([])
    pending = sorted(
        doubtful, key=lambda key: (key in cracks, -len(fronting[key]) / graph.edges[key].length)
    )
    while pending:
        key = pending.pop()
        edge = graph.edges.get(key)
        if not edge or not edge.review or any(fronts[lot] == {key} for lot in fronting[key]):
            continue
        is_stub = min(len(graph.at[edge.start]), len(graph.at[edge.end])) == 1
        if is_stub or graph.path([edge.start], edge.end.__eq__, without=key):
            graph.remove(key)
            if key not in cracks:
                dropped.put(edge)
            for lot in fronting[key]:
                fronts[lot].discard(key)
            pending += [graph.at[n][0] for n in (edge.start, edge.end) if len(graph.at[n]) == 1]
    dropped.fuse(node for node, keys in enumerate(graph.at) if keys)
    for edge in sorted(dropped.edges.values(), key=lambda edge: edge.length):
        straight = edge.length < 1.05 * np.hypot(*(edge.line.xy[-1] - edge.line.xy[0]))
        closes = edge.length < (_STRAIGHT_LINK if straight else _SHORT_LINK)
        if closes and graph.at[edge.start] and graph.at[edge.end]:
            reach = max(_DETOUR, 2 * edge.length)
            if not graph.path([edge.start], edge.end.__eq__, reach=reach):
                graph.put(edge)
