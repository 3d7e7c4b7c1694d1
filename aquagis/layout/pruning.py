"""Leaving out the pipe that serves nobody, and opening loops into branches."""

import heapq
import itertools
from collections.abc import Collection

import numpy as np

from aquagis.arrays import Array
from aquagis.layout.graph import Edge, Graph

__all__ = ["open_loops", "taps_by_edge", "trim_dead_ends"]

_PAST_LAST_TAP = 1.0
_FALL_WEIGHT = 2.0  # metres of pipe that a metre of fall is worth; a climb counts double
_DETOUR_WEIGHT = 0.1  # of the distance from the source: a little more pipe for much shorter paths


def taps_by_edge(graph: Graph, taps: Array) -> dict[int, list[float]]:
    found: dict[int, list[float]] = {}
    for key, station in zip(*graph.stations_of(taps), strict=True):
        found.setdefault(key, []).append(float(station))
    return {key: sorted(stations) for key, stations in found.items()}


def trim_dead_ends(graph: Graph, taps: Array, keep: Collection[int]) -> None:
    """Stop every dead end just past its last tap. Given pipes stay as they are."""
    tapped = taps_by_edge(graph, taps)
    tips = [node for node, keys in enumerate(graph.at) if len(keys) == 1]
    for tip in tips:
        if len(graph.at[tip]) != 1 or tip in keep or graph.edges[graph.at[tip][0]].given:
            continue
        key = graph.at[tip][0]
        edge = graph.edges[key]
        if key not in tapped:
            tips.append(graph.remove(key).other(tip))
            continue
        first, last = 0.0, edge.length
        if tip == edge.start:
            first = max(first, min(tapped[key][0], last - 1) - _PAST_LAST_TAP)
        else:
            last = min(last, max(tapped[key][-1], 1) + _PAST_LAST_TAP)
        if last - first < edge.length - 0.01:
            graph.remove(key)
            tapped[_add_stretch(graph, edge, first, last)] = [s - first for s in tapped[key]]


def _add_stretch(graph: Graph, edge: Edge, first: float, last: float) -> int:
    start = edge.start if first == 0 else graph.add_node(edge.line.position(first))
    end = edge.end if last == edge.length else graph.add_node(edge.line.position(last))
    return graph.add(start, end, edge.line.between(first, last), edge)


def open_loops(
    graph: Graph, taps: Array, root: int, levels: Array, *, keep_within: float = 0.0
) -> None:
    """Break each loop at a wide gap between taps, unless the gap is `keep_within` metres.

    The tree grows as Prim's does, on the gaps, so that the widest are the ones left unlaid. It
    also shuns the difference between its nodes' `levels`: few streets then run down the slope,
    and few chambers or valves hold them all.
    """
    tapped = taps_by_edge(graph, taps)
    gaps = {}
    for key, edge in graph.edges.items():
        marks = [0.0, *tapped.get(key, []), edge.length]
        gaps[key] = max(itertools.pairwise(marks), key=lambda gap: gap[1] - gap[0])
    queue, reached, tree = [(0.0, 0.0, root, 0)], set(), set()
    while queue:
        _, distance, node, via = heapq.heappop(queue)
        if node not in reached:
            reached.add(node)
            tree.add(via)
            for key in graph.at[node]:
                edge = graph.edges[key]
                rise = np.nan_to_num(levels[edge.other(node)] - levels[node])
                relief = _FALL_WEIGHT * max(-rise, 2 * rise)
                cost = -1e9 if edge.given else gaps[key][1] - gaps[key][0] + relief
                far = distance + edge.length
                heapq.heappush(queue, (cost + _DETOUR_WEIGHT * far, far, edge.other(node), key))
    for key, (first, last) in gaps.items():
        edge = graph.edges[key]
        if key in tree or edge.given or edge.start not in reached or last - first <= keep_within:
            continue
        graph.remove(key)
        past, stations = min(_PAST_LAST_TAP, (last - first) / 3), tapped.get(key, [])
        if stations and stations[0] <= first and first > 0.3:
            _add_stretch(graph, edge, 0, first + past)
        if stations and stations[-1] >= last and last < edge.length - 0.3:
            _add_stretch(graph, edge, last - past, edge.length)
