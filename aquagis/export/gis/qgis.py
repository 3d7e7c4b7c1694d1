"""A QGIS project that opens grouped, styled and labelled, wherever its folder is moved."""

from collections.abc import Mapping
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
import shapely
from pyproj import CRS

from aquagis.export.gis.qgis_styles import add_labels, add_raster_style, add_symbols
from aquagis.export.safe_text import one_line, write_zip
from aquagis.results.outcome import Outcome
from aquagis.terrain.grid import Grid

__all__ = ["write_project"]

# From the top of the legend down. A suffix picks one scenario of a layer.
_GROUPS = {
    "review": ("findings",),
    "network": ("devices", "nodes", "fittings", "pipes", "services"),
    "plan": ("streets", "lots"),
    "peak": ("zones", "isobars:peak", "bands:peak", "pressure"),
    "static": ("isobars:static", "bands:static", "pressure_static"),
    "terrain": ("points", "contours", "surveyed", "dem"),
}
_HIDDEN = {"fittings", "pressure", "static", "pressure_static"}
_GEOMETRY = {"Point": "Point", "LineString": "Line", "MultiPolygon": "Polygon"}


def _add_crs(parent: Element, tag: str, crs: CRS | None) -> None:
    system = SubElement(SubElement(parent, tag), "spatialrefsys", nativeFormat="Wkt")
    if crs is not None:
        authority = crs.to_authority()
        for name, text in (
            ("wkt", crs.to_wkt()),
            ("authid", ":".join(authority or ())),
            ("description", crs.name),
        ):
            SubElement(system, name).text = text


def write_project(outcome: Outcome, rasters: Mapping[str, Grid], path: Path) -> None:
    words, layers = outcome.words, outcome.layers
    root = Element("qgis", version="3.22.0", projectname=one_line(outcome.title))
    SubElement(root, "title").text = one_line(outcome.title)
    _add_crs(root, "projectCrs", outcome.crs)
    tree = SubElement(root, "layer-tree-group")
    _add_view(root, outcome)
    listing = SubElement(root, "projectlayers")
    for group, entries in _GROUPS.items():
        branch = None
        for entry in entries:
            name, _, scenario = entry.partition(":")
            if name not in rasters and not len(layers.get(name, ())):
                continue
            if branch is None:
                branch = SubElement(
                    tree,
                    "layer-tree-group",
                    name=words(f"group-{group}"),
                    checked=_checked(group),
                    expanded="1",
                )
            title, identity = words(f"layer-{name}"), f"aquagis_{name}_{scenario or 'all'}"
            element = SubElement(
                listing, "maplayer", type="raster" if name in rasters else "vector"
            )
            if name in rasters:
                source, provider = f"./{name}.tif", "gdal"
                values = rasters[name].values[np.isfinite(rasters[name].values)]
                add_raster_style(
                    element, name, *((values.min(), values.max()) if len(values) else (0, 1))
                )
            else:
                source, provider = f"./design.gpkg|layername={name}", "ogr"
                source += f"|subset=\"scenario\" = '{scenario}'" * bool(scenario)
                element.set("geometry", _GEOMETRY[layers[name].kind])
                add_symbols(element, name, layers[name], words)
                add_labels(element, name)
                aliases = SubElement(element, "aliases")
                for index, field in enumerate(layers[name].fields, 1):
                    SubElement(
                        aliases, "alias", field=field, index=str(index), name=words(f"h-{field}")
                    )
            for tag, text in (
                ("id", identity),
                ("datasource", source),
                ("layername", title),
                ("provider", provider),
            ):
                SubElement(element, tag).text = text
            _add_crs(element, "srs", outcome.crs)
            SubElement(
                branch,
                "layer-tree-layer",
                id=identity,
                name=title,
                source=source,
                providerKey=provider,
                checked=_checked(name),
                expanded="0",
            )
    properties = SubElement(root, "properties")
    SubElement(SubElement(properties, "Paths"), "Absolute", type="bool").text = "false"
    SubElement(SubElement(properties, "SpatialRefSys"), "ProjectionsEnabled", type="int").text = "1"
    write_zip(
        path,
        {
            "project.qgs": '<?xml version="1.0" encoding="UTF-8"?>\n'
            + tostring(root, encoding="unicode")
        },
    )


def _checked(name: str) -> str:
    return "Qt::Unchecked" if name in _HIDDEN else "Qt::Checked"


def _add_view(root: Element, outcome: Outcome) -> None:
    west, south, east, north = shapely.total_bounds(
        outcome.layers["pipes" if "pipes" in outcome.layers else "surveyed"].shapes
    )
    margin = 0.05 * max(east - west, north - south)
    canvas = SubElement(root, "mapcanvas", name="theMapCanvas")
    SubElement(canvas, "units").text = "meters"
    extent = SubElement(canvas, "extent")
    for tag, value in (
        ("xmin", west - margin),
        ("ymin", south - margin),
        ("xmax", east + margin),
        ("ymax", north + margin),
    ):
        SubElement(extent, tag).text = f"{value:.3f}"
    _add_crs(canvas, "destinationsrs", outcome.crs)
