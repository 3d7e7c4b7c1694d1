"""Surfaces sampled at the centres of square cells."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from aquagis.arrays import Array, Bounds, batches, expand
from aquagis.errors import NOWHERE, Place
from aquagis.limits import check_limit
from aquagis.terrain.tin import Tin

__all__ = ["Grid", "empty_grid", "rasterise"]

_CELLS_AT_ONCE = 200_000  # few enough to stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Grid:
    """Values by row from the north and column from the west; NaN where there is none."""

    values: Array
    west: float
    north: float
    cell: float

    @property
    def bounds(self) -> Bounds:
        rows, columns = self.values.shape
        return self.west, self.north - rows * self.cell, self.west + columns * self.cell, self.north

    @property
    def eastings(self) -> Array:
        return self.west + (np.arange(self.values.shape[1]) + 0.5) * self.cell

    @property
    def northings(self) -> Array:
        return self.north - (np.arange(self.values.shape[0]) + 0.5) * self.cell

    @property
    def centres(self) -> Array:
        """Positions as (rows, columns, 2)."""
        return np.dstack(np.meshgrid(self.eastings, self.northings))


def empty_grid(bounds: Bounds, cell: float, place: Place = NOWHERE) -> Grid:
    """Return a grid over the bounds whose edges lie at multiples of the cell."""
    width, height = bounds[2] - bounds[0], bounds[3] - bounds[1]
    check_limit("raster-cells", (width / cell) * (height / cell), place)
    west, south = (math.floor(value / cell + 1e-9) for value in bounds[:2])
    east, north = (math.ceil(value / cell - 1e-9) for value in bounds[2:])
    shape = max(1, north - south), max(1, east - west)
    return Grid(np.full(shape, np.nan), west * cell, north * cell, cell)


def rasterise(surfaces: Sequence[Tin], bounds: Bounds, cell: float, place: Place = NOWHERE) -> Grid:
    """Sample surfaces by scanlines. Where they overlap, the earlier one shows."""
    grid = empty_grid(bounds, cell, place)
    for tin in reversed(surfaces):
        # In cells, and by corner then triangle: numpy is slow along an axis of three.
        corners = np.ascontiguousarray(tin.faces.T)
        x = ((tin.xyz[:, 0] - grid.west) / cell - 0.5)[corners]
        y = ((grid.north - tin.xyz[:, 1]) / cell - 0.5)[corners]
        z = tin.xyz[:, 2][corners]
        first = np.ceil(y.min(axis=0) - 1e-9).clip(min=0).astype(np.int64)
        last = np.floor(y.max(axis=0) + 1e-9).clip(max=len(grid.values) - 1).astype(np.int64)
        counts = (last - first + 1).clip(min=0)
        for part in batches(counts * (np.ptp(x, axis=0) + 4), _CELLS_AT_ONCE):
            _fill(grid.values, x[:, part], y[:, part], z[:, part], first[part], counts[part])
    return grid


def _fill(values: Array, x: Array, y: Array, z: Array, first: Array, counts: Array) -> None:
    """Paint triangles, each over `counts` rows from its `first`."""
    dx, dy, dz = (np.roll(part, -1, axis=0) - part for part in (x, y, z))
    twice_area = dx[0] * dy[1] - dx[1] * dy[0]
    by_x = (dz[0] * dy[1] - dz[1] * dy[0]) / twice_area
    by_y = (dx[0] * dz[1] - dx[1] * dz[0]) / twice_area
    lean = np.divide(dx, dy, out=np.zeros_like(dx), where=np.abs(dy) > 1e-9)
    face, rank = expand(counts)
    row, width = first[face] + rank, values.shape[1]
    west, east = np.zeros(len(row)), np.full(len(row), width - 1.0)
    for edge in range(3):
        cut = x[edge][face] + (row - y[edge][face]) * lean[edge][face]
        # Triangles are anticlockwise, so edges that run south bound them on the west.
        southward = dy[edge][face]
        west = np.maximum(west, np.where(southward > 1e-9, cut, 0))
        east = np.minimum(east, np.where(southward < -1e-9, cut, width))
    left, right = np.ceil(west - 1e-7).astype(np.int64), np.floor(east + 1e-7).astype(np.int64)
    slope = by_x[face]
    base = z[0][face] + by_y[face] * (row - y[0][face]) + slope * (left - x[0][face])
    span, step = expand((right - left + 1).clip(min=0))
    values.ravel()[(row * width + left)[span] + step] = base[span] + slope[span] * step
