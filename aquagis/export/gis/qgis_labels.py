"""The labels of each layer in QGIS, as project XML."""

from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from aquagis.export.colours import BREACH, CONTOUR, PIPE, ZONE

__all__ = ["add_labels"]

# QGIS's numbers for a placement and its flags.
_AROUND, _OVER, _BESIDE_LINE, _ON_LINE = ("0", "10"), ("1", "10"), ("2", "14"), ("2", "9")


class _Label(NamedTuple):
    expression: str
    colour: str
    placement: tuple[str, str]
    smallest_scale: int
    priority: int = 3  # up to 10


# Structures are named from afar, and junctions only once they stand apart.
_NODE = """if("kind" != 'junction', coalesce(nullif("name", ''), "id"),
 if(@map_scale < 4000, "id" || '\\n' || round("press_m", 1) || ' m', NULL))"""
_PIPE = """'Ø' || "size" || '  ' || round("length_m") || ' m'"""
_LABELS = {
    "points": _Label(""""id" || '\\n' || round("elev_m", 2)""", "#444444", _AROUND, 1500),
    "contours": _Label('if("major", "elev_m", NULL)', CONTOUR, _ON_LINE, 10_000, 1),
    "lots": _Label('"label"', "#444444", _OVER, 1500, 2),
    "streets": _Label('"name"', "#333333", _BESIDE_LINE, 5000),
    "zones": _Label('"zone"', ZONE, _OVER, 50_000),
    "isobars": _Label(""""press_m" || ' m'""", "#101010", _ON_LINE, 25_000, 5),
    "pipes": _Label(_PIPE, PIPE, _BESIDE_LINE, 5000, 7),
    "services": _Label("""round("press_m", 1) || ' m'""", PIPE, _BESIDE_LINE, 400),
    "nodes": _Label(_NODE, "#000000", _AROUND, 100_000, 9),
    "devices": _Label("""if("kind" = 'chamber', NULL, "id")""", "#000000", _AROUND, 5000, 8),
    "fittings": _Label('"size"', "#000000", _AROUND, 500),
    "findings": _Label('"code"', BREACH, _AROUND, 2500),
}
_HALO = {
    "bufferDraw": "1",
    "bufferSize": "0.6",
    "bufferSizeUnits": "MM",
    "bufferColor": "#ffffff",
    "bufferOpacity": "1",
}


def add_labels(element: Element, name: str) -> None:
    if name not in _LABELS:
        return
    label = _LABELS[name]
    element.set("labelsEnabled", "1")
    settings = SubElement(SubElement(element, "labeling", type="simple"), "settings")
    text = {"fieldName": label.expression, "isExpression": "1", "textColor": label.colour}
    font = {"fontFamily": "Arial", "fontSize": "8", "fontWeight": "50", "textOpacity": "1"}
    SubElement(SubElement(settings, "text-style", text | font), "text-buffer", _HALO)
    placement = dict(zip(("placement", "placementFlags"), label.placement, strict=True))
    placement |= {"priority": str(label.priority), "quadOffset": "4"}
    SubElement(settings, "placement", placement, dist="1", distUnits="MM")
    scales = {"scaleVisibility": "1", "scaleMin": "0", "scaleMax": str(label.smallest_scale)}
    SubElement(settings, "rendering", scales, drawLabels="1", obstacle="0")
