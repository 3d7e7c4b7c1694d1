"""The network for Google Earth."""

from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS

from aquagis.export.colours import ROLES
from aquagis.export.safe_text import write_zip, xml
from aquagis.geometry.crs import WGS84, transformer_for
from aquagis.results.outcome import Outcome

__all__ = ["write_kmz"]

_STYLES = {
    **{role: (colour, 4) for role, colour in ROLES.items()},
    "lots": ("#ffffff", 1),
    "services": ("#56b4e9", 1),
}


def write_kmz(outcome: Outcome, crs: CRS, path: Path) -> None:
    words, layers = outcome.words, outcome.features
    to_degrees = transformer_for(crs, WGS84, shapely.get_coordinates(layers["nodes"].shapes)[0])
    parts = [
        f'<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>{xml(outcome.title)}</name>'
    ]
    for name, (colour, width) in _STYLES.items():
        line = f"<color>ff{colour[5:7]}{colour[3:5]}{colour[1:3]}</color><width>{width}</width>"
        parts.append(f'<Style id="{name}"><LineStyle>{line}</LineStyle></Style>')
    for name in ("lots", "services", "pipes", "nodes"):
        if name not in layers:
            continue
        layer = layers[name].placed
        layer = layer.where(layer["kind"] != "junction") if name == "nodes" else layer
        shapes = shapely.boundary(layer.shapes) if name == "lots" else layer.shapes
        shapes = shapely.transform(shapes, lambda xy: np.column_stack(to_degrees.transform(*xy.T)))
        parts.append(f"<Folder><name>{xml(words(f'layer-{name}'))}</name>")
        for shape, (_, row) in zip(shapes, layer.rows(), strict=True):
            tag = "Point" if name == "nodes" else "LineString"
            geometry = "".join(
                f"<{tag}><coordinates>{' '.join(f'{x:.7f},{y:.7f}' for x, y in part.coords)}</coordinates></{tag}>"
                for part in shapely.get_parts(shape)
            )
            data = "".join(
                f'<Data name="{key}"><value>{xml(round(value, 3) if isinstance(value, float) else value)}</value></Data>'
                for key, value in row.items()
            )
            title = row.get("name") or row.get("label") or row.get("id") or row["lot"]
            style = f"<styleUrl>#{row.get('role', name)}</styleUrl>" * (name != "nodes")
            parts.append(
                f"<Placemark><name>{xml(title)}</name>{style}<ExtendedData>{data}</ExtendedData><MultiGeometry>{geometry}</MultiGeometry></Placemark>"
            )
        parts.append("</Folder>")
    write_zip(path, {"doc.kml": "\n".join([*parts, "</Document></kml>\n"])})
