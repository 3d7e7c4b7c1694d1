"""Drawn axes and pipes made into a connected graph, with what would not join named."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from aquagis.arrays import Array
from aquagis.findings import Finding, note, warning
from aquagis.geometry.noding import close_gaps, linestrings, nearest_other
from aquagis.layout.graph import Graph
from aquagis.layout.system import Given

__all__ = ["clip_to", "graph_of_lines", "with_given"]

_NAMED_GAP = 5.0  # metres; a wider one is taken to be meant
_BESIDE = 6.0  # a given pipe this near an axis runs in the same street


def graph_of_lines(
    lines: Sequence[Array],
    names: Sequence[str] = (),
    *,
    snap: float,
    findings: list[Finding] | None = None,
) -> Graph:
    """Cut lines where they cross, close small gaps, and drop overshoots and lines drawn twice."""
    drawn = linestrings(lines)
    noded, closed = close_gaps(drawn, snap)
    graph = Graph.of(noded)
    graph.fuse()
    _contract(graph, max(snap, 0.3))
    _drop_twins(graph, snap)
    graph.fuse()
    keys, edges = graph.geometry()
    if any(names) and keys:
        middles = shapely.line_interpolate_point(edges, 0.5, normalized=True)
        for key, nearest in zip(keys, shapely.STRtree(drawn).nearest(middles), strict=True):
            graph.edges[key] = replace(graph.edges[key], name=names[nearest])
    if findings is not None and keys:
        if closed:
            findings.append(note("pipe-gaps-closed", count=closed, snap=snap))
        named: list[Array] = []
        for end, spot in zip(*nearest_other(edges, max(_NAMED_GAP, 2 * snap)), strict=True):
            if not any(np.hypot(*(end - other)) < 1e-3 for other in named):
                named.append(spot)
                gap = float(np.hypot(*(end - spot)))
                findings.append(warning("network-gap", at=end, gap=gap, east=end[0], north=end[1]))
    return graph


def _contract(graph: Graph, tolerance: float) -> None:
    """Remove overshoots, and make one junction of two that all but coincide."""
    while short := [key for key, edge in graph.edges.items() if edge.length <= tolerance]:
        for key in short:
            if key in graph.edges:
                edge = graph.remove(key)
                if graph.at[edge.start] and graph.at[edge.end] and edge.start != edge.end:
                    busier = max((edge.start, edge.end), key=lambda node: len(graph.at[node]))
                    graph.move([edge.start, edge.end], graph.xy[busier])


def _drop_twins(graph: Graph, tolerance: float) -> None:
    seen: dict[frozenset[int], list[Any]] = {}
    for key, line in zip(*graph.geometry(), strict=True):
        edge = graph.edges[key]
        others = seen.setdefault(frozenset((edge.start, edge.end)), [])
        collapsed = edge.start == edge.end and line.convex_hull.area < tolerance * edge.length / 2
        if collapsed or any(
            shapely.hausdorff_distance(line, other) <= tolerance for other in others
        ):
            graph.remove(key)
        others.append(line)


def clip_to(graph: Graph, region: Any) -> list[Array]:
    """Cut away what lies outside a region, and return the pieces removed."""
    keys, lines = graph.geometry()
    shapely.prepare(region)
    removed = []
    for n in np.flatnonzero(~shapely.covers(region, lines)):
        edge = graph.remove(keys[n])
        removed += [
            shapely.get_coordinates(part) for part in shapely.get_parts(lines[n].difference(region))
        ]
        for part in shapely.get_parts(
            shapely.line_merge(lines[n].intersection(region), directed=True)
        ):
            if part.length < 1:
                continue
            xy, ends = shapely.get_coordinates(part), []
            for tip, inward in ((xy[0], 0.01), (xy[-1], -0.01)):
                old = [k for k in (edge.start, edge.end) if np.hypot(*(graph.xy[k] - tip)) < 1e-6]
                # A cut end steps back from the very edge, where rounding could lose the ground.
                ends.append(
                    old[0] if old else graph.add_node(np.array(part.interpolate(inward).coords[0]))
                )
            graph.add(ends[0], ends[1], xy, edge)
    return [piece for piece in removed if len(piece) > 1]


def with_given(graph: Graph, given: Sequence[tuple[Array, Given]], snap: float) -> Graph:
    """Lay the user's pipes in place of the axes beside them, and join the other axes to them."""
    fixed = linestrings([xy for xy, _ in given])
    whole = shapely.multilinestrings(fixed)
    band = whole.buffer(_BESIDE)
    lines, names = [xy for xy, _ in given], [""] * len(given)
    for key, line in zip(*graph.geometry(), strict=True):
        for part in shapely.get_parts(line.difference(band)):
            if part.length > 1:
                xy = shapely.get_coordinates(part)
                ties = [shapely.shortest_line(shapely.Point(tip), whole) for tip in xy[[0, -1]]]
                first, last = ([t.coords[1]] if t.length < _BESIDE + 0.01 else [] for t in ties)
                lines.append(np.vstack([*first, xy, *last]))
                names.append(graph.edges[key].name)
    merged = Graph.of(close_gaps(linestrings(lines), snap)[0])
    _contract(merged, 0.05)
    keys, edges = merged.geometry()
    middles = shapely.line_interpolate_point(edges, 0.5, normalized=True)
    for key, source in zip(keys, shapely.STRtree(linestrings(lines)).nearest(middles), strict=True):
        spec = given[source][1] if source < len(given) else None
        merged.edges[key] = replace(merged.edges[key], given=spec, name=names[source])
    merged.fuse()
    _contract(merged, 0.3)
    return merged
