"""A plane graph of polylines that can be edited: streets, on their way to becoming pipes."""

import heapq
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from aquagis.arrays import Array
from aquagis.geometry.noding import end_points, linestrings
from aquagis.layout.system import Given
from aquagis.terrain.alignment import Alignment

__all__ = ["Edge", "Graph"]


@dataclass(frozen=True, eq=False)
class Edge:
    start: int
    end: int
    line: Alignment
    name: str = ""
    review: bool = False
    given: Given | None = None

    @property
    def length(self) -> float:
        return self.line.length

    def other(self, node: int) -> int:
        return self.end if node == self.start else self.start

    def leaving(self, node: int) -> Array:
        """Return the vertices from one end to the other."""
        return self.line.xy if node == self.start else self.line.xy[::-1]


class Graph:
    def __init__(self) -> None:
        self.xy: list[Array] = []
        self.at: list[list[int]] = []  # edges at each node; a ring is there twice
        self.edges: dict[int, Edge] = {}
        self._count = 0

    @classmethod
    def of(cls, lines: Array) -> "Graph":
        """Return the graph of shapely lines that meet only at their ends."""
        graph = cls()
        if len(lines):
            points, ends = end_points(lines)
            for point in points:
                graph.add_node(point)
            for line, (start, end) in zip(lines, ends.tolist(), strict=True):
                graph.add(start, end, shapely.get_coordinates(line))
        return graph

    def copy(self, keys: Iterable[int]) -> "Graph":
        """Return a graph with the same nodes, and some of the edges."""
        graph = Graph()
        for xy in self.xy:
            graph.add_node(xy)
        for key in keys:
            graph.put(self.edges[key])
        return graph

    def add_node(self, xy: Array) -> int:
        self.xy.append(np.asarray(xy[:2], dtype=float))
        self.at.append([])
        return len(self.xy) - 1

    def add(self, start: int, end: int, xy: Array | None = None, like: Edge | None = None) -> int:
        """Add an edge, straight unless vertices are given, with the attributes of `like`."""
        inner = np.empty((0, 2)) if xy is None else xy[1:-1, :2]
        line = Alignment.through(np.vstack([self.xy[start], *inner, self.xy[end]]))
        return self.put(
            replace(like, start=start, end=end, line=line) if like else Edge(start, end, line)
        )

    def put(self, edge: Edge) -> int:
        self._count += 1
        self.edges[self._count] = edge
        self.at[edge.start].append(self._count)
        self.at[edge.end].append(self._count)
        return self._count

    def remove(self, key: int) -> Edge:
        edge = self.edges.pop(key)
        self.at[edge.start].remove(key)
        self.at[edge.end].remove(key)
        return edge

    def geometry(self) -> tuple[list[int], Array]:
        """Return the keys of the edges that have length, and their shapely lines."""
        keys = [key for key, edge in self.edges.items() if len(edge.line.xy) > 1]
        return keys, linestrings([self.edges[key].line.xy for key in keys])

    def split(self, key: int, station: float, snap: float = 0.3) -> int:
        """Return the node at a station of an edge, cutting the edge unless an end is near."""
        edge = self.edges[key]
        if min(station, edge.length - station) <= snap:
            return edge.start if station < edge.length / 2 else edge.end
        self.remove(key)
        node = self.add_node(edge.line.position(station))
        self.add(edge.start, node, edge.line.between(0, station), edge)
        self.add(node, edge.end, edge.line.between(station, edge.length), edge)
        return node

    def node_near(self, xy: Array, snap: float = 0.3, among: Sequence[int] | None = None) -> int:
        """Return a node at the spot of the graph that is nearest to a position."""
        keys = list(self.edges if among is None else among)
        lines, point = linestrings([self.edges[key].line.xy for key in keys]), shapely.Point(xy[:2])
        nearest = int(shapely.distance(lines, point).argmin())
        return self.split(keys[nearest], lines[nearest].project(point), snap)

    def move(self, nodes: Sequence[int], xy: Array) -> int:
        """Gather nodes into a new one at a position, dragging their edges."""
        target = self.add_node(xy)
        for key in sorted({key for node in nodes for key in self.at[node]}):
            edge = self.remove(key)
            start, end = (target if node in nodes else node for node in (edge.start, edge.end))
            moved = self.add(start, end, edge.line.xy, edge)
            if start == end and self.edges[moved].length < 20:
                self.remove(moved)
        return target

    def fuse(self, keep: Iterable[int] = ()) -> None:
        """Join the edges at every node where just two alike meet."""
        kept = set(keep)
        for node, keys in enumerate(self.at):
            if len(keys) == 2 and keys[0] != keys[1] and node not in kept:
                one, other = (self.edges[key] for key in keys)
                renamed = one.name and other.name and one.name != other.name
                if one.given is other.given and one.review == other.review and not renamed:
                    for key in list(keys):
                        self.remove(key)
                    xy = np.vstack([one.leaving(node)[::-1], other.leaving(node)[1:]])
                    self.add(one.other(node), other.other(node), xy, one if one.name else other)

    def components(self) -> list[list[int]]:
        """Return the edges of each connected part, longest first."""
        seen: set[int] = set()
        parts = []
        for first in self.edges:
            if first not in seen:
                seen.add(first)
                part = [first]
                for key in part:
                    edge = self.edges[key]
                    fresh = sorted({*self.at[edge.start], *self.at[edge.end]} - seen)
                    seen.update(fresh)
                    part += fresh
                parts.append(part)
        return sorted(parts, key=lambda part: -sum(self.edges[key].length for key in part))

    def path(
        self,
        starts: Iterable[int],
        is_goal: Callable[[int], bool],
        *,
        without: int = 0,
        reach: float = math.inf,
    ) -> tuple[int, list[int]] | None:
        """Return the nearest goal and the edges from it to a start, or None if none is near."""
        queue = [(0.0, node, 0) for node in sorted(starts)]
        via: dict[int, int] = {}
        while queue:
            distance, node, key = heapq.heappop(queue)
            if node in via or distance > reach:
                continue
            via[node] = key
            if is_goal(node):
                goal, keys = node, []
                while via[node]:
                    keys.append(via[node])
                    node = self.edges[via[node]].other(node)
                return goal, keys
            for key in self.at[node]:
                if key != without:
                    edge = self.edges[key]
                    heapq.heappush(queue, (distance + edge.length, edge.other(node), key))
        return None

    def stations_of(self, xy: Array) -> tuple[list[int], Array]:
        """Return the edge nearest to each position, and the station on it."""
        if not len(xy):
            return [], np.empty(0)
        keys, lines = self.geometry()
        points = shapely.points(xy)
        nearest = shapely.STRtree(lines).nearest(points)
        return [keys[n] for n in nearest], shapely.line_locate_point(lines[nearest], points)
