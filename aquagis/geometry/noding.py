"""Linework as draughtsmen leave it, made to meet: crossings cut, small gaps closed."""

from collections.abc import Sequence

import numpy as np
import shapely

from aquagis.arrays import Array

__all__ = ["close_gaps", "end_points", "linestrings", "loose_ends", "nearest_other", "node_lines"]

_GRID = 1e-4  # snap-rounding makes noding robust; a tenth of a millimetre changes no area


def linestrings(lines: Sequence[Array]) -> Array:
    """Return shapely lines, in plan, for arrays of vertices."""
    if not len(lines):
        return np.empty(0, dtype=object)
    owner = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    return shapely.linestrings(np.vstack([line[:, :2] for line in lines]), indices=owner)


def node_lines(lines: Array) -> Array:
    """Return the lines cut wherever they meet, with overlaps kept once."""
    if not len(lines):
        return lines
    whole = shapely.multilinestrings(lines)
    parts = shapely.get_parts(shapely.union(whole, shapely.MultiLineString(), grid_size=_GRID))
    return parts[shapely.length(parts) > 0]


def end_points(lines: Array) -> tuple[Array, Array]:
    """Return the distinct ends of the lines, and for each line the indices of its two."""
    ends = np.stack([shapely.get_point(lines, 0), shapely.get_point(lines, -1)], axis=1)
    points, index = np.unique(shapely.get_coordinates(ends.ravel()), axis=0, return_inverse=True)
    return points, index.reshape(-1, 2)


def loose_ends(lines: Array) -> tuple[Array, Array]:
    """Return the ends that meet no other line, and the line that each belongs to."""
    points, index = end_points(lines)
    line, side = np.nonzero(np.bincount(index.ravel())[index] == 1)
    return points[index[line, side]], line


def nearest_other(lines: Array, reach: float, *, every: bool = False) -> tuple[Array, Array]:
    """Return loose ends within reach of a line that theirs does not touch, and the nearest spots.

    The other end of its own line counts too, so that a nearly closed ring can close. With
    `every`, an end comes once for each line within reach.
    """
    points, index = end_points(lines)
    ends, owner = loose_ends(lines)
    tips = shapely.points(ends)
    tip, other = shapely.STRtree(lines).query(tips, predicate="dwithin", distance=reach)
    own = owner[tip]
    spots = shapely.get_coordinates(shapely.shortest_line(tips[tip], lines[other]))[1::2]
    first, last = points[index[own, 0]], points[index[own, 1]]
    root = np.where((first == ends[tip]).all(axis=1)[:, None], last, first)
    spots[own == other] = root[own == other]
    gap = np.hypot(*(spots - ends[tip]).T)
    # An overshoot is near the line that it crossed, but is joined to it already.
    joined = (index[own][:, :, None] == index[other][:, None, :]).any(axis=(1, 2))
    valid = (gap <= reach) & ~(joined & (shapely.length(lines[own]) < 3 * np.maximum(gap, 1e-3)))
    order = np.flatnonzero(valid)[np.lexsort((gap[valid], tip[valid]))]
    best = order if every else order[np.unique(tip[order], return_index=True)[1]]
    return ends[tip[best]], spots[best]


def close_gaps(lines: Array, tolerance: float, *, every: bool = False) -> tuple[Array, int]:
    """Return noded lines with loose ends joined to their neighbours, and how many were.

    To enclose areas, join each end to `every` line in reach: the nearest may be only its own copy.
    """
    lines = node_lines(lines)
    if not len(lines):
        return lines, 0
    ends, spots = nearest_other(lines, tolerance, every=every)
    if not len(ends):
        return lines, 0
    bridges = shapely.linestrings(np.stack([ends, spots], axis=1))
    return node_lines(np.concatenate([lines, bridges])), len(np.unique(ends, axis=0))
