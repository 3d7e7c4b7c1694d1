"""Covering shapes with the fewest windows of one size, in rows or columns that slide apart.

A corridor that runs aslant is thus followed by its sheets, and north stays up.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np
import shapely

from aquagis.arrays import Array

__all__ = ["cover", "most_whole"]

_SLIDES = (0, 1, -1, 0.5, -0.5)  # of all the strips, as shares of the room that they can spare


def cover(shapes: Array, size: Array, margin: float) -> list[Array]:
    """Return the ways that take fewest windows, each as their centres in reading order.

    >>> houses = shapely.points([(0, 0), (80, 60), (900, 0)])
    >>> cover(houses, np.array([100, 100]), 5)[0].tolist()
    [[40.0, 30.0], [900.0, 30.0]]
    """
    bounds = shapely.bounds(shapes)
    shapes, bounds = (array[np.isfinite(bounds[:, 0])] for array in (shapes, bounds))
    ways = [
        np.array([*_strips(shapes, bounds, size, margin, axis, slide)])
        for axis, slide in itertools.product((1, 0), _SLIDES)
    ]
    fewest = min(map(len, ways))
    return [way for way in ways if len(way) == fewest]


def most_whole(ways: list[Array], shapes: Array, size: Array) -> Array:
    """Return the way whose edges cut fewest shapes."""
    bounds = shapely.bounds(shapes)

    def whole(centres: Array) -> int:
        reaches = (np.abs(bounds - np.tile(centre, 2)) for centre in centres)
        return sum((reach <= np.tile(size, 2) / 2).all(axis=1).sum() for reach in reaches)

    return max(ways, key=whole)


def _strips(
    shapes: Array, bounds: Array, size: Array, margin: float, axis: int, slide: float
) -> Iterator[Array]:
    """Yield the windows of rows from the north, if `axis` is 1, or of columns from the west."""
    along, width = 1 - axis, size[axis]
    extent = np.array([bounds[:, :2].min(axis=0) - margin, bounds[:, 2:].max(axis=0) + margin])
    low, high = extent[:, axis]
    count = math.ceil((high - low) / width - 1e-9)
    edges = low + (slide - 1) * (count * width - (high - low)) / 2 + width * np.arange(count + 1)
    order = -1 if axis else 1
    for first, last in list(itertools.pairwise(edges))[::order]:
        strip = extent.copy()
        strip[:, axis] = first, last
        touching = (bounds[:, axis + 2] >= first) & (bounds[:, axis] <= last)
        within = (bounds[:, axis] >= first) & (bounds[:, axis + 2] <= last)
        cut = shapely.get_parts(shapely.clip_by_rect(shapes[touching & ~within], *strip.ravel()))
        held = np.vstack([bounds[within], shapely.bounds(cut[~shapely.is_empty(cut)])])
        spans = held[:, [along, along + 2]] + (-margin, margin)
        for middle in _middles(spans, size[along])[::-order]:
            yield np.array([middle, (first + last) / 2])[::-order]


def _merged(spans: Array) -> Iterator[tuple[float, float]]:
    """Join the spans that overlap, and yield them in order."""
    lows, highs = np.sort(spans, axis=0).T
    gaps = np.flatnonzero(lows[1:] > highs[:-1])
    if len(spans):
        yield from zip(lows[np.append(0, gaps + 1)], highs[np.append(gaps, -1)], strict=True)


def _middles(spans: Array, length: float) -> list[float]:
    """Cover spans of a line with windows. Each unbroken run of them is centred on what it shows."""
    runs: list[list[float]] = []  # where each starts, and where what it shows ends

    def count(start: float, end: float) -> int:
        return max(1, math.ceil((end - start) / length - 1e-9))

    for low, high in _merged(spans):
        if runs and low < runs[-1][0] + count(*runs[-1]) * length:
            runs[-1][1] = max(runs[-1][1], high)
        else:
            runs.append([low, high])
    middles, free = list[float](), -math.inf
    for start, end in runs:
        windows = count(start, end)
        first = max(free, (start + end - windows * length) / 2)
        middles += [first + (n + 0.5) * length for n in range(windows)]
        free = first + windows * length
    return middles
