"""A table of features. Drawings, GIS files and the report all take their numbers from these."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from aquagis.arrays import Array
from aquagis.findings import Findings
from aquagis.geometry.noding import linestrings
from aquagis.ingest.plan import Plan
from aquagis.ingest.survey import Survey
from aquagis.terrain.contours import Contours
from aquagis.terrain.ground import Ground

__all__ = [
    "Layer",
    "device_links",
    "findings_layer",
    "is_to_scale",
    "layer_of",
    "plan_layers",
    "product_name",
    "terrain_layers",
]


@dataclass(frozen=True, eq=False)
class Layer:
    kind: str  # Point, LineString or MultiPolygon
    shapes: Array
    fields: dict[str, Array]

    def __len__(self) -> int:
        return len(self.shapes)

    def __getitem__(self, field: str) -> Array:
        return self.fields[field]

    def where(self, keep: Array) -> "Layer":
        return Layer(
            self.kind,
            self.shapes[keep],
            {name: column[keep] for name, column in self.fields.items()},
        )

    @property
    def placed(self) -> "Layer":
        """The features that have a position."""
        return self.where(~shapely.is_missing(self.shapes))

    def rows(self) -> Iterator[tuple[Any, dict[str, Any]]]:
        columns = zip(*(column.tolist() for column in self.fields.values()), strict=True)
        for shape, values in zip(self.shapes, columns, strict=True):
            yield shape, dict(zip(self.fields, values, strict=True))


def layer_of(
    kind: str, shapes: Sequence[Any] | Array, fields: Mapping[str, tuple[type, Any]]
) -> Layer:
    """Return a layer from columns given as (type, values)."""
    columns: dict[str, Array] = {}
    for name, (of, values) in fields.items():
        column: Array = np.array(values, dtype=object if of is str else of)
        if of is float:  # adding zero removes the sign of a negative one
            column = np.where(np.isfinite(column), column, np.nan).round(7) + 0.0
        columns[name] = column
    return Layer(kind, np.array(shapes, dtype=object), columns)


def terrain_layers(survey: Survey, ground: Ground, contours: Contours) -> dict[str, Layer]:
    lines = shapely.linestrings(contours.xy, indices=contours.owner) if len(contours) else []
    points = {
        "id": (str, survey.ids),
        "elev_m": (float, survey.xyz[:, 2]),
        "code": (str, survey.codes),
    }
    sources = ["raster" if tin.coarse else "survey" for tin in ground.surfaces]
    return {
        "points": layer_of("Point", shapely.points(survey.xyz[:, :2]), points),
        "contours": layer_of(
            "LineString",
            lines,
            {"elev_m": (float, contours.levels), "major": (bool, contours.major)},
        ),
        "surveyed": layer_of(
            "MultiPolygon", [tin.outline for tin in ground.surfaces], {"source": (str, sources)}
        ),
    }


def plan_layers(plan: Plan) -> dict[str, Layer]:
    """A house with no lot is drawn as a small square, so that all lots share one layer."""
    lots = plan.lots
    shapes = [
        lot.shape if lot.shape.area else lot.shape.buffer(2, cap_style="square") for lot in lots
    ]
    fields = {
        "id": (str, [lot.id for lot in lots]),
        "label": (str, [lot.label for lot in lots]),
        "area_m2": (float, [lot.shape.area for lot in lots]),
        "dwellings": (float, [lot.dwellings for lot in lots]),
    }
    names = {"name": (str, [street.name for street in plan.streets])}
    return {
        "lots": layer_of("MultiPolygon", shapes, fields),
        "streets": layer_of(
            "LineString", linestrings([street.xy for street in plan.streets]), names
        ),
    }


def is_to_scale(layers: dict[str, Layer]) -> bool:
    """Whether coordinates are metres on the ground. A model's may be feet, or a mere sketch."""
    if "pipes" not in layers or "surveyed" in layers:
        return True
    pipes = layers["pipes"].placed
    return bool(0.8 < np.median(shapely.length(pipes.shapes) / pipes["length_m"]) < 1.25)


def product_name(pipe: Mapping[str, Any]) -> str:
    return " ".join(filter(None, [pipe["material"], f"Ø{pipe['size']}", pipe["class"]]))


def device_links(layers: dict[str, Layer]) -> dict[str, Any]:
    """Return a line for each pump or valve whose ends are apart, as a model's are."""
    nodes, links = layers["nodes"].placed, {}
    spots = dict(zip(nodes["id"].tolist(), nodes.shapes.tolist(), strict=True))
    for start, device in layers["devices"].placed.rows():
        if (end := spots.get(device["to_node"], start)) != start:
            links[device["id"]] = shapely.LineString([start, end])
    return links


def findings_layer(findings: Findings, language: str) -> Layer:
    fields = {
        "code": (str, [finding.code for finding in findings]),
        "severity": (str, [finding.severity for finding in findings]),
        "message": (str, [finding.message(language) for finding in findings]),
        "remedy": (str, [finding.remedy(language) for finding in findings]),
    }
    return layer_of(
        "Point", [finding.at and shapely.Point(finding.at) for finding in findings], fields
    )
