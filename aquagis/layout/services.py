"""One service connection per lot: from its frontage, square to the pipe, across no other lot."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from aquagis.arrays import XY, Array, as_xy, expand
from aquagis.ingest.plan import Lot
from aquagis.layout.graph import Graph

__all__ = ["Connection", "connect_lots", "frontage_options"]

_REACH = 25.0
_STEP = 4.0
_WIDEST_ANGLE = 0.5  # the cosine of 60 degrees off the frontage's normal
_TRIED = 6  # of each lot's best lines to each pipe, before giving that pipe up


@dataclass(frozen=True)
class Connection:
    lot: int
    edge: int
    tap: XY
    meter: XY
    score: float = 0.0
    trespasses: bool = False


def connect_lots(
    lots: Sequence[Lot], graph: Graph, *, longest: float, sides: Mapping[str, XY] | None = None
) -> list[Connection]:
    """Return the best connection of each lot that has a pipe within reach."""
    if not lots or not graph.edges:
        return []
    best: dict[int, Connection] = {}
    options = frontage_options(lots, graph, min(_REACH, longest), sides)
    for option in sorted(options, key=lambda option: option.score):
        best.setdefault(option.lot, option)
    keys, lines = graph.geometry()
    pipes, parcels = shapely.STRtree(lines), _obstacles(lots)
    for n, lot in enumerate(lots):
        if n not in best and (found := _shortest(n, lot, keys, pipes, parcels, longest)):
            best[n] = found
    return [best[n] for n in sorted(best)]


def _obstacles(lots: Sequence[Lot]) -> shapely.STRtree:
    return shapely.STRtree(shapely.buffer([lot.shape for lot in lots], -0.02, join_style="mitre"))


def _shortest(
    index: int,
    lot: Lot,
    keys: list[int],
    pipes: shapely.STRtree,
    parcels: shapely.STRtree,
    longest: float,
) -> Connection | None:
    """Connect a house, or a lot with no plain frontage, by its shortest line, clear if any is."""
    near = pipes.query(lot.shape, "dwithin", distance=longest)
    if not len(near):
        return None
    edge = (
        lot.shape if lot.shape.geom_type == "Point" else shapely.segmentize(lot.shape.boundary, 2)
    )
    spots = shapely.points(shapely.get_coordinates(edge))
    spots = spots[:: 1 + len(spots) // 200]
    ties = shapely.shortest_line(spots[:, None], pipes.geometries[near][None, :]).ravel()
    length = shapely.length(ties)
    order = np.argsort(length, kind="stable")[:400]
    order = order[length[order] <= longest + 2]
    if not len(order):
        return None
    tie, parcel = parcels.query(ties[order], "intersects")
    blocked = np.isin(np.arange(len(order)), tie[parcel != index])
    pick = int(blocked.argmin())
    meter, tap = shapely.get_coordinates(ties[order[pick]])
    key = keys[near[order[pick] % len(near)]]
    return Connection(index, key, as_xy(tap), as_xy(meter), trespasses=bool(blocked[pick]))


def _frontages(lots: Sequence[Lot], parcels: shapely.STRtree) -> tuple[Array, Array, Array, Array]:
    """Return points on the lots' open sides: lot, position, outward normal, and a penalty."""
    shapes = np.array([lot.shape for lot in lots], dtype=object)
    parts, lot = shapely.get_parts(shapely.simplify(shapes, 0.05), return_index=True)
    areal = shapely.area(parts) > 0
    rings = shapely.get_exterior_ring(shapely.orient_polygons(parts[areal]))
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    sides = np.flatnonzero((ring[1:] == ring[:-1]) & (xy[1:] != xy[:-1]).any(axis=1))
    run = xy[sides + 1] - xy[sides]
    length = np.hypot(*run.T)
    counts = 2 * np.minimum(length // (2 * _STEP), 12).astype(int) + 1  # odd, to have the middle
    side, rank = expand(counts)
    share = (rank + 0.5) / counts[side]
    points = xy[sides][side] + run[side] * share[:, None]
    normals = (run[:, ::-1] * [1, -1] / length[:, None])[side]
    walled = parcels.query(shapely.points(points + 0.45 * normals), "within")[0]
    open_side = ~np.isin(np.arange(len(points)), walled)
    penalty = 6 * np.abs(share - 0.5) + 5 * (length[side] < 3)
    return (
        lot[areal][ring[sides]][side][open_side],
        points[open_side],
        normals[open_side],
        penalty[open_side],
    )


def frontage_options(
    lots: Sequence[Lot], graph: Graph, reach: float = _REACH, sides: Mapping[str, XY] | None = None
) -> list[Connection]:
    """Return each lot's best clear line to each pipe that it fronts, near its side if given."""
    if not graph.edges:
        return []
    parcels = _obstacles(lots)
    lot, points, normals, penalty = _frontages(lots, parcels)
    if sides:
        wanted = np.array([sides.get(each.id, (np.nan, np.nan)) for each in lots])
        penalty += 10 * np.nan_to_num(np.hypot(*(points - wanted[lot]).T))
    edges = list(graph.edges.values())
    starts = np.vstack([edge.line.xy[:-1] for edge in edges])
    runs = np.vstack([np.diff(edge.line.xy, axis=0) for edge in edges])
    owner = np.repeat(np.arange(len(edges)), [len(edge.line.xy) - 1 for edge in edges])
    segments = shapely.STRtree(shapely.linestrings(np.stack([starts, starts + runs], axis=1)))
    point, segment = segments.query(shapely.box(*(points - reach).T, *(points + reach).T))
    start, run = starts[segment], runs[segment]
    share = ((points[point] - start) * run).sum(axis=1) / (run**2).sum(axis=1)
    taps = start + run * share.clip(0, 1)[:, None]
    length = np.hypot(*(taps - points[point]).T)
    facing = ((taps - points[point]) * normals[point]).sum(axis=1) / np.maximum(length, 1e-9)
    doubtful = np.array([edge.review for edge in edges])[owner[segment]]
    score = (
        length
        + penalty[point]
        + 10 * (1 - facing)
        + 20 * (np.abs(share - 0.5) > 0.5)
        + 8 * doubtful
    )
    rows = np.flatnonzero((facing >= _WIDEST_ANGLE) & (length <= reach))
    pair = lot[point] * len(edges) + owner[segment]
    rows = rows[np.lexsort((score[rows], pair[rows]))]
    rows = rows[expand(np.unique(pair[rows], return_counts=True)[1])[1] < _TRIED]
    # The line starts a little outside its own lot, whose simplified side may lie within it.
    begin = (
        points[point[rows]]
        + (taps[rows] - points[point[rows]]) * np.minimum(0.15 / length[rows], 0.5)[:, None]
    )
    ties = shapely.linestrings(np.stack([begin, taps[rows]], axis=1))
    rows = np.delete(rows, parcels.query(ties, "intersects")[0])
    keys = list(graph.edges)
    return [
        Connection(
            int(lot[point[n]]),
            keys[owner[segment[n]]],
            as_xy(taps[n]),
            as_xy(points[point[n]]),
            float(score[n]),
        )
        for n in rows[np.unique(pair[rows], return_index=True)[1]]
    ]
