"""The space between blocks of lots, and its medial axis."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from aquagis.arrays import Array
from aquagis.geometry.noding import linestrings
from aquagis.layout.graph import Graph
from aquagis.terrain.triangulate import triangulate

__all__ = ["StreetSpace", "blocks_of", "medial_axis"]

_SEAM = 0.25  # closes the cracks between lots, but not an alley of one metre
_SAMPLING = 1.5
_SMALL_HOLE = 1000.0  # m²; such a hole only distorts a wide junction


def _grown(shapes: Any, distance: float) -> Any:
    return shapely.buffer(shapes, distance, join_style="mitre", mitre_limit=2)


def blocks_of(lots: Array) -> Array:
    """Return the blocks that adjoining lots make, without the yards inside them."""
    parts = shapely.get_parts(shapely.union_all(_grown(lots, _SEAM)))
    inside = shapely.STRtree(shapely.point_on_surface(parts))
    blocks = [
        shapely.Polygon(
            part.exterior,
            [
                hole
                for hole in part.interiors
                if len(inside.query(shapely.Polygon(hole), "contains"))
            ],
        )
        for part in parts
    ]
    shrunk = shapely.get_parts(
        shapely.simplify(_grown(np.array(blocks, dtype=object), -_SEAM), 0.1)
    )
    return shrunk[~shapely.is_empty(shrunk)]


def _segments(shapes: Array) -> Array:
    xy, ring = shapely.get_coordinates(shapely.get_rings(shapes), return_index=True)
    return shapely.linestrings(np.stack([xy[:-1], xy[1:]], axis=1)[ring[1:] == ring[:-1]])


@dataclass(frozen=True, eq=False)
class StreetSpace:
    area: Any
    blocks: shapely.STRtree
    _block_sides: shapely.STRtree
    _sides: shapely.STRtree

    @classmethod
    def around(cls, blocks: Array, width: float) -> "StreetSpace":
        """Return all that is within half a street's width of a block."""
        reach = [
            shapely.Polygon(
                part.exterior, [h for h in part.interiors if shapely.Polygon(h).area >= _SMALL_HOLE]
            )
            for part in shapely.get_parts(shapely.union_all(_grown(blocks, width / 2)))
        ]
        area = shapely.union_all(reach).difference(shapely.union_all(blocks))
        shapely.prepare(area)
        trees = (blocks, _segments(blocks), _segments(shapely.get_parts(area)))
        return cls(area, *map(shapely.STRtree, trees))

    def radius(self, xy: Array) -> Array:
        """Return half the street's width at each position."""
        points = shapely.points(np.reshape(xy, (-1, 2)))
        return self._sides.query_nearest(points, return_distance=True, all_matches=False)[1]

    def clear(self, xy: Array, margin: float) -> bool:
        """Tell whether a line or point keeps a margin from every block."""
        shape = shapely.LineString(xy) if xy.ndim == 2 else shapely.Point(xy)
        near = self._block_sides.query(shape, "dwithin", distance=margin)
        return not len(near) and not len(
            self.blocks.query(shapely.Point(xy.reshape(-1, 2)[0]), "within")
        )


def medial_axis(space: StreetSpace) -> Graph:
    """Return the Voronoi ridges of the space's edge that lie inside it, without their spurs."""
    edge = shapely.get_coordinates(shapely.segmentize(space.area.boundary, _SAMPLING))
    tin, _ = triangulate(np.column_stack([edge, np.zeros(len(edge))]))
    corner = tin.xyz[tin.faces[:, 0], :2]
    one, other = (tin.xyz[tin.faces[:, n], :2] - corner for n in (1, 2))
    squares = (one**2).sum(axis=1)[:, None], (other**2).sum(axis=1)[:, None]
    twice = 2 * (one[:, :1] * other[:, 1:] - one[:, 1:] * other[:, :1])
    centres = (corner + (other * squares[0] - one * squares[1])[:, ::-1] * [1, -1] / twice).round(3)
    inside = shapely.contains_xy(space.area, *centres.T)
    face, side = np.nonzero(tin.neighbours > np.arange(len(tin.faces))[:, None])
    pairs = np.column_stack([face, tin.neighbours[face, side]])
    # A ridge between two neighbouring samples runs out to the edge, and is no part of the axis.
    pairs = pairs[inside[pairs].all(axis=1)]
    ridges = centres[pairs]
    ridges = ridges[(ridges[:, 0] != ridges[:, 1]).any(axis=1)]
    lines = shapely.get_parts(
        shapely.line_merge(shapely.multilinestrings(shapely.linestrings(ridges)))
    )
    graph = Graph.of(shapely.simplify(lines, 0.05))
    _prune_spurs(graph, space.radius(np.array(graph.xy)))
    keys, lines = graph.geometry()
    for n in set(space.blocks.query(lines, "intersects")[0].tolist()):  # across a thin block
        if shapely.difference(lines[n], space.area).length > 0.5:
            graph.remove(keys[n])
    return Graph.of(linestrings([edge.line.xy for edge in graph.edges.values() if edge.length > 0]))


def _prune_spurs(graph: Graph, radius: Array) -> None:
    """Remove branches that only run into a corner: they reach little beyond their root's circle."""
    while True:
        spurs = [
            key
            for key, edge in graph.edges.items()
            for tip, root in ((edge.start, edge.end), (edge.end, edge.start))
            if len(graph.at[tip]) == 1
            and edge.length + radius[tip] - radius[root] < max(4, 1.2 * radius[root])
        ]
        if not spurs:
            return
        for key in set(spurs):
            graph.remove(key)
        graph.fuse()
