"""Array type names, and the ragged-range trick that most vectorised code here leans on."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

__all__ = ["XY", "Array", "Bounds", "as_xy", "batches", "bounds_of", "chainage", "expand"]

Array = NDArray[Any]
XY = tuple[float, float]
Bounds = tuple[float, float, float, float]  # west, south, east, north


def expand(counts: Array) -> tuple[Array, Array]:
    """Return the owner of each item and its rank there, given how many items each owner has.

    >>> [part.tolist() for part in expand(np.array([2, 0, 1]))]
    [[0, 0, 2], [0, 1, 0]]
    """
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - np.repeat(np.cumsum(counts) - counts, counts)


def batches(counts: Array, size: int) -> Iterator[slice]:
    """Yield runs of owners that hold about `size` items each, to bound memory."""
    total = np.cumsum(counts)
    start = 0
    while start < len(counts):
        done = total[start - 1] if start else 0
        stop = max(start + 1, int(np.searchsorted(total, done + size, side="right")))
        yield slice(start, stop)
        start = stop


def chainage(vertices: Array) -> Array:
    """Return the horizontal distance along a polyline at each vertex."""
    return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(vertices[:, :2], axis=0).T))])


def bounds_of(vertices: Array, margin: float = 0.0) -> Bounds:
    low, high = vertices[:, :2].min(axis=0) - margin, vertices[:, :2].max(axis=0) + margin
    return float(low[0]), float(low[1]), float(high[0]), float(high[1])


def as_xy(vertex: Any) -> XY:
    return float(vertex[0]), float(vertex[1])
