"""Layers and grids through GDAL. The same data always gives the same bytes."""

import errno
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import rasterio
import shapely
from pyproj import CRS

from aquagis.export.survey_points import fill_geopackage, fill_shapefile
from aquagis.results.layer import Layer
from aquagis.terrain.grid import Grid

__all__ = ["write_geopackage", "write_raster", "write_shapefiles"]

_DATE = "2000-01-01"
_DBF_BYTES = 254
_NO_DATA = -9999.0


def _write(
    path: Path, name: str, layer: Layer, crs: CRS | None, columns: list[Any], **options: Any
) -> None:
    try:
        pyogrio.raw.write(
            path,
            shapely.to_wkb(layer.shapes),
            columns,
            list(layer.fields),
            layer=name,
            geometry_type=layer.kind,
            crs=crs and crs.to_wkt(),
            promote_to_multi=layer.kind.startswith("Multi"),
            **options,
        )
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as fault:
        raise OSError(errno.EIO, str(fault), str(path)) from None


def write_geopackage(layers: Mapping[str, Layer], crs: CRS | None, path: Path) -> None:
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": f"{_DATE}T00:00:00.000Z"})
    for name, layer in layers.items():
        # Version 1.2 opens without a warning in the QGIS that offices still run.
        options = {
            "dataset_options": {"VERSION": "1.2"},
            "layer_options": {"SPATIAL_INDEX": "NO" if name == "points" else "YES"},
        }
        first = _by_gdal(name, layer)
        _write(path, name, first, crs, list(first.fields.values()), driver="GPKG", **options)
        if first is not layer:
            fill_geopackage(path, name, shapely.get_coordinates(layer.shapes), layer.fields)


def write_shapefiles(layers: Mapping[str, Layer], crs: CRS | None, folder: Path) -> None:
    for name, layer in layers.items():
        columns = [
            _fitting(column) if column.dtype == object else column
            for column in layer.fields.values()
        ]
        options = {"DBF_DATE_LAST_UPDATE": _DATE, "ENCODING": "UTF-8"}
        path, first = folder / f"{name}.shp", _by_gdal(name, layer)
        rows = [column[: len(first)] for column in columns]
        _write(path, name, first, crs, rows, driver="ESRI Shapefile", layer_options=options)
        if first is not layer:
            fields = dict(zip(layer.fields, columns, strict=True))
            fill_shapefile(path, shapely.get_coordinates(layer.shapes), fields)


def _by_gdal(name: str, layer: Layer) -> Layer:
    """Return the features that GDAL writes: of the survey's points none, as they go in bulk."""
    return (
        layer.where(np.zeros(len(layer), dtype=bool)) if name == "points" and len(layer) else layer
    )


def _fitting(texts: Any) -> Any:
    """Shorten what a dBASE field cannot hold, visibly; the GeoPackage has it whole."""
    longest = max(map(len, texts), default=0)
    if longest <= _DBF_BYTES // 4:
        return texts.astype(f"U{max(longest, 1)}") if "".join(texts).isascii() else texts
    cut = [
        text
        if len(text.encode()) <= _DBF_BYTES
        else text.encode()[: _DBF_BYTES - 3].decode(errors="ignore") + "…"
        for text in texts
    ]
    return np.array(cut, dtype=object)


def write_raster(grid: Grid, crs: CRS | None, path: Path) -> None:
    rows, columns = grid.values.shape
    transform = rasterio.Affine(grid.cell, 0, grid.west, 0, -grid.cell, grid.north)
    # Written through memory, because GDAL does not report a full disk when it closes a TIFF.
    with rasterio.MemoryFile() as memory:
        profile = {
            "dtype": "float32",
            "nodata": _NO_DATA,
            "compress": "deflate",
            "zlevel": 1,
            "predictor": 3,
        }
        with memory.open(
            driver="GTiff",
            width=columns,
            height=rows,
            count=1,
            crs=crs and crs.to_wkt(),
            transform=transform,
            **profile,
        ) as target:
            target.write(np.nan_to_num(grid.values, nan=_NO_DATA).astype(np.float32), 1)
        path.write_bytes(memory.read())
