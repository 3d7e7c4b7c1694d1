"""A QGIS project that opens grouped, styled and labelled, wherever its folder is moved."""

from collections.abc import Mapping
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
import shapely
from pyproj import CRS

from aquagis.export.gis.qgis_labels import add_labels
from aquagis.export.gis.qgis_styles import add_raster_style, add_symbols
from aquagis.export.safe_text import one_line, write_zip
from aquagis.language import Words
from aquagis.results.layer import Layer
from aquagis.results.outcome import Outcome
from aquagis.terrain.grid import Grid

__all__ = ["write_project"]

# From the top of the legend down. A suffix picks one scenario of a layer.
_GROUPS = {
    "review": ("findings",),
    "network": ("nodes", "devices", "fittings", "pipes", "services"),
    "plan": ("streets", "lots", "zones"),
    "peak": ("isobars:peak", "bands:peak", "pressure"),
    "static": ("isobars:static", "bands:static", "pressure_static"),
    "terrain": ("points", "contours", "surveyed", "dem"),
}
_HIDDEN = {"pressure", "static", "pressure_static"}
# With no system at all QGIS does not know the units, and so shows no scale and no label.
_LOCAL_GRID = 'LOCAL_CS["Local grid",UNIT["metre",1],AXIS["Easting",EAST],AXIS["Northing",NORTH]]'
_GEOMETRY = {"Point": "Point", "LineString": "Line", "MultiPolygon": "Polygon"}


def write_project(outcome: Outcome, rasters: Mapping[str, Grid], path: Path) -> None:
    root = Element("qgis", version="3.22.0", projectname=one_line(outcome.title))
    _add_texts(root, title=one_line(outcome.title))
    _add_crs(root, "projectCrs", outcome.crs)
    tree = SubElement(root, "layer-tree-group")
    _add_view(root, outcome)
    listing = SubElement(root, "projectlayers")
    present = {*rasters, *(name for name, layer in outcome.layers.items() if layer)}
    for group, entries in _GROUPS.items():
        if shown := [entry for entry in entries if entry.partition(":")[0] in present]:
            look = {"name": outcome.words(f"group-{group}"), "checked": _checked(group)}
            branch = SubElement(tree, "layer-tree-group", look, expanded="1")
            for entry in shown:
                _add_layer(listing, branch, entry, outcome, rasters)
    properties = SubElement(root, "properties")
    SubElement(SubElement(properties, "Paths"), "Absolute", type="bool").text = "false"
    SubElement(SubElement(properties, "SpatialRefSys"), "ProjectionsEnabled", type="int").text = "1"
    declaration = '<?xml version="1.0" encoding="UTF-8"?>\n'
    write_zip(path, {"project.qgs": declaration + tostring(root, encoding="unicode")})


def _add_layer(
    listing: Element, branch: Element, entry: str, outcome: Outcome, rasters: Mapping[str, Grid]
) -> None:
    name, _, scenario = entry.partition(":")
    words, identity = outcome.words, f"aquagis_{name}_{scenario or 'all'}"
    title = words(f"layer-{name}")
    if name in rasters:
        element = SubElement(listing, "maplayer", type="raster")
        source, provider = f"./{name}.tif", "gdal"
        values = rasters[name].values[np.isfinite(rasters[name].values)]
        low, high = (values.min(), values.max()) if len(values) else (0, 1)
        add_raster_style(element, name, low, high)
    else:
        layer, source, provider = outcome.layers[name], f"./design.gpkg|layername={name}", "ogr"
        if scenario:
            layer = layer.where(layer["scenario"] == scenario)
            source += f"|subset=\"scenario\" = '{scenario}'"
            title += f": {outcome.case_name(scenario).lower()}"
        element = SubElement(listing, "maplayer", type="vector", geometry=_GEOMETRY[layer.kind])
        add_symbols(element, name, layer, words)
        add_labels(element, name)
        _add_aliases(element, layer, words)
    _add_texts(element, id=identity, datasource=source, layername=title, provider=provider)
    _add_crs(element, "srs", outcome.crs)
    node = {"id": identity, "name": title, "source": source, "providerKey": provider}
    SubElement(branch, "layer-tree-layer", node, checked=_checked(name), expanded="0")


def _add_aliases(element: Element, layer: Layer, words: Words) -> None:
    aliases = SubElement(element, "aliases")
    for index, field in enumerate(layer.fields, 1):  # the GeoPackage's own id comes first
        SubElement(aliases, "alias", field=field, index=str(index), name=words(f"h-{field}"))


def _add_texts(parent: Element, **texts: str) -> None:
    for tag, text in texts.items():
        SubElement(parent, tag).text = text


def _add_crs(parent: Element, tag: str, crs: CRS | None) -> None:
    system = SubElement(SubElement(parent, tag), "spatialrefsys", nativeFormat="Wkt")
    if crs is None:
        _add_texts(system, wkt=_LOCAL_GRID)
    else:
        authority = ":".join(crs.to_authority(min_confidence=100) or ())
        _add_texts(system, wkt=crs.to_wkt(), authid=authority, description=crs.name)


def _checked(name: str) -> str:
    return "Qt::Unchecked" if name in _HIDDEN else "Qt::Checked"


def _add_view(root: Element, outcome: Outcome) -> None:
    shapes = outcome.layers["pipes" if "pipes" in outcome.layers else "surveyed"].shapes
    low, high = np.reshape(shapely.total_bounds(shapes), (2, 2))
    margin = 0.05 * (high - low).max()
    canvas = SubElement(root, "mapcanvas", name="theMapCanvas")
    _add_texts(canvas, units="meters")
    edges = zip(("xmin", "ymin", "xmax", "ymax"), (*(low - margin), *(high + margin)), strict=True)
    _add_texts(SubElement(canvas, "extent"), **{tag: f"{value:.3f}" for tag, value in edges})
    _add_crs(canvas, "destinationsrs", outcome.crs)
