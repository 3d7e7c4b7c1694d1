"""Shapefiles, GeoPackages, GeoJSON and KML, read as drawings."""

import codecs
import unicodedata
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from aquagis.arrays import Array
from aquagis.errors import InputError, Place
from aquagis.findings import warning
from aquagis.geometry.crs import WGS84
from aquagis.ingest.axis_order import looks_like_degrees
from aquagis.ingest.drawing import Drawing, Mark, Stroke, level_field
from aquagis.ingest.text import decode, plain, read_bytes
from aquagis.limits import check_limit

__all__ = ["read_gis_layers"]

_NAME_FIELDS = (
    *("label", "etiqueta", "lote", "lot", "cod lote", "num lote", "no lote", "n lote"),
    *("nombre", "name", "nome"),
    *("punto", "ponto", "point", "numero", "id"),
)


def read_gis_layers(path: Path) -> Drawing:
    """Read every layer of a file, in its own coordinate system."""
    import pyogrio

    strokes: list[Stroke] = []
    marks: list[Mark] = []
    systems, empty = [], 0
    source = _source(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for name, kind in pyogrio.list_layers(source):
                if kind is None:
                    continue
                meta, _, wkb, columns = pyogrio.raw.read(
                    source, layer=name if source is path else 0
                )
                name = name if source is path else path.stem
                check_limit("entities", len(wkb), Place(path))
                systems.append(CRS.from_user_input(meta["crs"]).to_2d() if meta["crs"] else None)
                keys = [plain(key) for key in meta["fields"]]
                for row, shape in enumerate(shapely.from_wkb(wkb, on_invalid="fix")):
                    fields = {key: column[row] for key, column in zip(keys, columns, strict=True)}
                    if shape is None or shape.is_empty:
                        empty += name != "findings"  # most of our own have no place
                    else:
                        _add(str(name), shape, fields, strokes, marks)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeError) as fault:
        raise InputError("file-unreadable", Place(path), detail=str(fault)[:200]) from None
    known = [crs for crs in systems if crs and (crs.is_projected or crs.is_geographic)]
    if any(crs != known[0] for crs in known):
        raise InputError("mixed-layer-crs", Place(path))
    findings = (warning("empty-features", file=Place(path), count=empty),) if empty else ()
    drawing = Drawing(Place(path), tuple(strokes), tuple(marks), exact=True, findings=findings)
    xy = drawing.vertices[:, :2]
    if not (np.abs(xy) < 1e13).all():
        raise InputError("missing-coordinate", Place(path))
    return replace(drawing, crs=_true_system(known[0] if known else None, xy))


def _source(path: Path) -> Path | bytes:
    """Return what GDAL is to open. It takes GeoJSON only in UTF-8."""
    suffix = path.suffix.lower()
    if suffix == ".shp" and not any(path.with_suffix(s).exists() for s in (".shx", ".SHX")):
        raise InputError("shapefile-incomplete", Place(path))
    if suffix in (".geojson", ".json"):
        data = read_bytes(path)
        if (recoded := decode(data).encode()) != data.removeprefix(codecs.BOM_UTF8):
            return recoded
    return path


def _true_system(declared: CRS | None, xy: Array) -> CRS | None:
    """See through GeoJSON in UTM, which GDAL calls degrees, and degrees that lost their .prj."""
    if declared is None:
        return WGS84 if looks_like_degrees(xy) else None
    if declared.is_geographic and len(xy) and np.median(np.abs(xy), axis=0).max() > 360:
        return None
    return declared


def _first(fields: dict[str, Any], keys: tuple[str, ...]) -> Any:
    values = (fields.get(key) for key in keys)
    return next((v for v in values if v is not None and v == v and v != ""), "")


def _add(
    layer: str, shape: Any, fields: dict[str, Any], strokes: list[Stroke], marks: list[Mark]
) -> None:
    value, level = _first(fields, _NAME_FIELDS), level_field(fields)
    name = f"{value:.12g}" if isinstance(value, float) else " ".join(str(value).split())
    name = unicodedata.normalize("NFC", name)

    def vertices(part: Any) -> Array:
        xyz = shapely.get_coordinates(part, include_z=True)
        if level is not None and not np.nan_to_num(xyz[:, 2]).any():
            xyz[:, 2] = level
        return xyz

    for part in shapely.get_parts(shapely.get_parts(shape)):
        # The parts of one feature share one `fields`, which is how they stay one lot.
        if part.geom_type == "Point":
            marks.append(Mark(layer, vertices(part)[0], name=name, fields=fields))
        elif part.geom_type == "Polygon":
            holes = tuple(vertices(ring) for ring in part.interiors)
            strokes.append(Stroke(layer, vertices(part.exterior), holes, name, fields))
        elif not part.is_empty:
            strokes.append(Stroke(layer, vertices(part), (), name, fields))
