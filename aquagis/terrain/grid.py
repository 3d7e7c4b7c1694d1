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
    check_limit(
        "raster-cells", (bounds[2] - bounds[0]) * (bounds[3] - bounds[1]) / cell / cell, place
    )
    west, south = (math.floor(value / cell + 1e-9) for value in bounds[:2])
    east, north = (math.ceil(value / cell - 1e-9) for value in bounds[2:])
    shape = max(1, north - south), max(1, east - west)
    return Grid(np.full(shape, np.nan), west * cell, north * cell, cell)


def rasterise(surfaces: Sequence[Tin], bounds: Bounds, cell: float, place: Place = NOWHERE) -> Grid:
    """Sample surfaces by scanlines. Where they overlap, the earlier one shows."""
    grid = empty_grid(bounds, cell, place)
    for tin in reversed(surfaces):
        x = (tin.xyz[:, 0] - grid.west) / cell - 0.5
        y = (grid.north - tin.xyz[:, 1]) / cell - 0.5
        rows = y[tin.faces]
        first = np.ceil(rows.min(axis=1) - 1e-9).clip(min=0).astype(np.int64)
        last = np.floor(rows.max(axis=1) + 1e-9).clip(max=len(grid.values) - 1).astype(np.int64)
        counts = (last - first + 1).clip(min=0)
        for part in batches(counts * (np.ptp(x[tin.faces], axis=1) + 4), 2_000_000):
            faces = tin.faces[part]
            _fill(grid.values, x[faces], y[faces], tin.xyz[:, 2][faces], first[part], counts[part])
    return grid


def _fill(values: Array, x: Array, y: Array, z: Array, first: Array, counts: Array) -> None:
    dx, dy, dz = (np.roll(part, -1, axis=1) - part for part in (x, y, z))
    twice = dx[:, 0] * dy[:, 1] - dx[:, 1] * dy[:, 0]
    by_x = (dz[:, 0] * dy[:, 1] - dz[:, 1] * dy[:, 0]) / twice
    by_y = (dx[:, 0] * dz[:, 1] - dx[:, 1] * dz[:, 0]) / twice
    lean = np.divide(dx, dy, out=np.zeros_like(dx), where=np.abs(dy) > 1e-9)
    face, rank = expand(counts)
    row = first[face] + rank
    # Triangles are anticlockwise, so edges that run south bound them on the west.
    cut = x[face] + (row[:, None] - y[face]) * lean[face]
    left = np.ceil(np.where(dy[face] > 1e-9, cut, 0).max(axis=1).clip(min=0) - 1e-7).astype(
        np.int64
    )
    edge = values.shape[1] - 1
    right = np.floor(np.where(dy[face] < -1e-9, cut, edge).min(axis=1).clip(max=edge) + 1e-7)
    base = z[face, 0] + by_y[face] * (row - y[face, 0]) + by_x[face] * (left - x[face, 0])
    span, step = expand((right.astype(np.int64) - left + 1).clip(min=0))
    values[row[span], left[span] + step] = base[span] + by_x[face[span]] * step
