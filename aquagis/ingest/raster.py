"""Elevation rasters. Cell centres become ground as they are, without resampling."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pyproj import CRS

from aquagis.arrays import Array, Bounds, bounds_of
from aquagis.errors import InputError, Place
from aquagis.geometry.crs import transformer_for
from aquagis.limits import check_limit

__all__ = ["Raster", "read_raster"]

_VOID_BELOW = -900  # voids such as -999 and -32768 often lack their nodata tag
_NEAR = 50  # where no ground comes this near to 0 or 9999, that value fills a clipped margin


@dataclass(frozen=True, eq=False)
class Raster:
    """Elevations in metres, NaN in voids, and the affine map from (column, row, 1) to position."""

    place: Place
    values: Array
    affine: Array
    crs: CRS | None

    def corners(self, crs: CRS | None) -> Array:
        rows, columns = self.values.shape
        return self._positions(np.array([[0, 0], [columns, 0], [columns, rows], [0, rows]]), crs)

    def cell_size(self, crs: CRS | None) -> float:
        corner, along, _, down = self.corners(crs)
        rows, columns = self.values.shape
        return float(max(np.hypot(*(along - corner)) / columns, np.hypot(*(down - corner)) / rows))

    def lattice(self, crs: CRS | None, window: Bounds | None) -> Array:
        """Return cell centres over a window as (rows, columns, 3), in the given system."""
        first, last = np.zeros(2, dtype=int), np.array(self.values.shape[::-1])
        if window is not None:
            west, south, east, north = window
            box = np.array([[west, south], [east, south], [east, north], [west, north]])
            if self.crs and crs:
                box = np.column_stack(transformer_for(crs, self.crs, box[0]).transform(*box.T))
            if not np.isfinite(box).all():
                return np.empty((0, 0, 3))
            cells = bounds_of(np.linalg.solve(self.affine[:, :2], (box - self.affine[:, 2]).T).T, 2)
            first, last = (np.clip(part, 0, last).astype(int) for part in (cells[:2], cells[2:]))
        values = self.values[first[1] : last[1], first[0] : last[0]]
        check_limit("points", values.size, self.place)
        cells_at = np.indices(values.shape)[::-1].reshape(2, -1).T + first + 0.5
        return np.dstack([self._positions(cells_at, crs).reshape(*values.shape, 2), values])

    def _positions(self, cells: Array, crs: CRS | None) -> Array:
        xy = cells @ self.affine[:, :2].T + self.affine[:, 2]
        if self.crs is None or crs is None or self.crs == crs:
            return xy
        return np.column_stack(transformer_for(self.crs, crs, self.affine[:, 2]).transform(*xy.T))


def _untagged_voids(values: Array) -> Array:
    void = ~((values >= _VOID_BELOW) & (values <= 32000))
    for filler in (0, 9999):
        filled = values == filler
        near = (values > filler - _NEAR) & (values < filler + _NEAR)
        if not (near & ~filled).any():
            void |= filled
    return void


def read_raster(path: Path, *, crs: CRS | None, metres_per_unit: float) -> Raster:
    """Read a GeoTIFF or an ESRI ASCII grid. `crs` is for a file that declares none."""
    import rasterio

    place = Place(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            # Naming the drivers keeps a file from pointing GDAL at other files or hosts.
            driver = "GTiff" if path.suffix.lower() in (".tif", ".tiff") else "AAIGrid"
            with rasterio.open(path, driver=driver) as source:
                check_limit("raster-cells", source.width * source.height, place)
                if source.transform.is_identity or source.count > 2:
                    raise InputError("not-a-dem", place)
                values = source.read(1, masked=True).astype(float).filled(np.nan)
                values[_untagged_voids(values)] = np.nan
                values = values * source.scales[0] + source.offsets[0]
                affine = np.array(source.transform[:6]).reshape(2, 3)
                own = CRS.from_wkt(source.crs.to_wkt()).to_2d() if source.crs else None
    except rasterio.errors.RasterioError as fault:
        raise InputError("file-unreadable", place, detail=str(fault)) from None
    if np.isnan(values).all():
        raise InputError("not-a-dem", place)
    if own is not None and not (own.is_projected or own.is_geographic):
        own = None
    if (own or crs) is None:
        affine = affine * metres_per_unit
    return Raster(place, values * metres_per_unit, affine, own or crs)
