"""The design, or the survey alone, for Google Earth."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from aquagis.export.colours import CONTOUR, ROLES
from aquagis.export.safe_text import write_zip, xml
from aquagis.geometry.crs import WGS84, transformer_for
from aquagis.language import Words
from aquagis.results.layer import Layer
from aquagis.results.outcome import Outcome

__all__ = ["write_kmz"]

# Colour and width, by layer or by a pipe's role.
_STYLES = {role: (colour, 4) for role, colour in ROLES.items()} | {
    "lots": ("#ffffff", 1),
    "services": ("#56b4e9", 1),
    "surveyed": ("#ffffff", 2),
    "contours": (CONTOUR, 1.5),
}
_WHOLE = ("lots", "services", "pipes")
_NAMING = ("name", "label", "id", "lot", "elev_m")


def write_kmz(outcome: Outcome, crs: CRS, path: Path) -> None:
    layers = _chosen(outcome.features)
    somewhere = shapely.get_coordinates(next(iter(layers.values())).shapes[0])[0]
    to_degrees = transformer_for(crs, WGS84, somewhere)
    parts = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<kml xmlns="http://www.opengis.net/kml/2.2"><Document>',
        f"<name>{xml(outcome.title)}</name>",
    ]
    for name, (colour, width) in _STYLES.items():
        backwards = bytes.fromhex(colour[1:])[::-1].hex()  # KML writes blue, green, red
        line = f"<LineStyle><color>ff{backwards}</color><width>{width}</width></LineStyle>"
        parts.append(f'<Style id="{name}">{line}</Style>')
    for name, layer in layers.items():
        shapes = shapely.boundary(layer.shapes) if layer.kind == "MultiPolygon" else layer.shapes
        shapes = shapely.transform(shapes, lambda xy: np.column_stack(to_degrees.transform(*xy.T)))
        parts += _folder(outcome.words, name, Layer(layer.kind, shapes, layer.fields))
    write_zip(path, {"doc.kml": "\n".join([*parts, "</Document></kml>\n"])})


def _chosen(layers: dict[str, Layer]) -> dict[str, Layer]:
    chosen: dict[str, Layer] = {name: layers[name] for name in _WHOLE if name in layers}
    if "pipes" in layers:
        chosen["nodes"] = layers["nodes"].where(layers["nodes"]["kind"] != "junction")
    else:
        chosen["surveyed"] = layers["surveyed"]
        chosen["contours"] = layers["contours"].where(layers["contours"]["major"])
    return {name: placed for name, layer in chosen.items() if (placed := layer.placed)}


def _folder(words: Words, name: str, layer: Layer) -> Iterator[str]:
    title = words(f"layer-{name}")
    yield f"<Folder><name>{xml(title)}</name>"
    aliases = {field: xml(words(f"h-{field}")) for field in layer.fields}
    for shape, row in layer.rows():
        own = next((row[field] for field in _NAMING if row.get(field, "") != ""), title)
        style = "" if layer.kind == "Point" else f"<styleUrl>#{row.get('role', name)}</styleUrl>"
        data = "".join(
            f'<Data name="{field}"><displayName>{aliases[field]}</displayName>'
            f"<value>{_value(value)}</value></Data>"
            for field, value in row.items()
        )
        yield f"<Placemark><name>{_value(own)}</name>{style}<ExtendedData>{data}</ExtendedData>"
        yield f"{_geometry(shape)}</Placemark>"
    yield "</Folder>"


def _value(value: Any) -> str:
    if isinstance(value, float):
        return str(round(value, 3)) if math.isfinite(value) else ""
    return xml(value)


def _geometry(shape: Any) -> str:
    if shape.geom_type == "MultiLineString":
        return f"<MultiGeometry>{''.join(map(_geometry, shape.geoms))}</MultiGeometry>"
    points = " ".join([f"{x:.7f},{y:.7f}" for x, y in shapely.get_coordinates(shape).tolist()])
    if shape.geom_type == "Point":
        return f"<Point><coordinates>{points}</coordinates></Point>"
    return f"<LineString><tessellate>1</tessellate><coordinates>{points}</coordinates></LineString>"
