"""The plan of house connections: each lot's number and the length of its service."""

import math
from typing import Any

import numpy as np
import shapely

from aquagis.arrays import Array
from aquagis.export.drawings.canvas import TEXT, upright
from aquagis.export.drawings.lettering import fixed, text_width
from aquagis.export.drawings.model_space import PIPES
from aquagis.export.drawings.plan_view import PlanView
from aquagis.export.drawings.sheet import Sheet, Table
from aquagis.export.drawings.structures import draw_structures
from aquagis.export.drawings.studio import Studio
from aquagis.export.drawings.tiling import plan_views

__all__ = ["connection_plans"]

_PEN = "CAT-LOTE-TEXTO"
_LONG_SERVICE = 6.0
_USUAL_LOT = 11.0  # mm of paper between the middles of neighbouring lots
_COLUMNS = ("lot", "label", "pipe", "length_m", "easting", "northing")


def connection_plans(studio: Studio) -> list[Sheet]:
    layers, words, sheets = studio.outcome.layers, studio.words, list[Sheet]()
    lots = layers["lots"]
    parcels = dict(zip(lots["id"], zip(lots.shapes, lots["label"], strict=True), strict=True))
    served = lots.shapes[np.isin(lots["id"], layers["services"]["lot"])]
    shapes = np.append(served, layers["services"].shapes)
    title, legible = words("sheet-connections"), _legible(studio, served)
    for view in plan_views(studio, "CD", title, shapes, legible=legible, most_sheets=120):
        view.open(["CAT-LOTE", *PIPES, "AP-CONEXION"])
        view.sheet.notes.append(words("note-connections"))
        if not sheets:
            view.sheet.tables.append(_summary(studio))
        _letter(view, parcels)
        view.street_names()
        sheets.append(view.finish())
    return sheets


def _legible(studio: Studio, lots: Array) -> float:
    centres = shapely.centroid(lots)
    _, spacing = shapely.STRtree(centres).query_nearest(
        centres, exclusive=True, return_distance=True, all_matches=False
    )
    usual = float(np.median(spacing)) if len(spacing) else 10.0
    return float(np.clip(usual * 1000 / studio.paper.shrink / _USUAL_LOT, 250, 2000))


def _summary(studio: Studio) -> Table:
    words, services = studio.words, studio.outcome.layers["services"]
    lengths = services["length_m"]
    groups = {
        "short": lengths[lengths <= _LONG_SERVICE],
        "long": lengths[lengths > _LONG_SERVICE],
        "all": lengths,
        "reducer": lengths[services["reducer"]],
    }
    rows = [
        [words(f"services-{key}", limit=_LONG_SERVICE), str(len(group)), fixed(group.sum())]
        for key, group in groups.items()
    ]
    header = [words("h-kind"), words("h-count"), words("h-length_m")]
    return words("layer-services"), [header, *rows]


def _letter(view: PlanView, parcels: dict[str, tuple[Any, str]]) -> None:
    services = [
        (shapely.get_coordinates(shape), row) for shape, row in view.visible("services").rows()
    ]
    services = [(xy, row) for xy, row in services if view.placer.holds(xy[-1])]
    for (_, meter), service in services:
        symbol = "service-reducer" if service["reducer"] else "meter"
        view.symbol(symbol, meter, layer="AP-CONEXION")
    draw_structures(view)
    outside, crowded = [], []
    for (tap, meter), service in services:
        shape, label = parcels[service["lot"]]
        lines = [label or service["lot"], f"{fixed(service['length_m'], 1)} m"]
        if not _letter_inside(view, lines, tap, meter, shapely.transform(shape, view.to_paper)):
            outside.append((meter, service, label, lines))
    for meter, service, label, lines in outside:
        if not view.placer.beside(lines, meter, _PEN, clear=1):
            view.placer.beside(lines[:1], meter, _PEN, clear=1)
            position = [fixed(value, 1) for value in view.to_paper.inverse()(meter)]
            length = fixed(service["length_m"], 1)
            crowded.append([service["lot"], label, service["pipe"], length, *position])
    view.key_table("layer-services", _COLUMNS, crowded)


def _letter_inside(view: PlanView, lines: list[str], tap: Array, meter: Array, lot: Any) -> bool:
    """Write within the lot, so that it is never read as its neighbour's."""
    bearing = math.atan2(meter[1] - tap[1], meter[0] - tap[0])
    inward, centre = np.exp(1j * bearing), complex(*lot.point_on_surface().coords[0])
    for form in (lines, ["  ".join(lines)]):
        width = max(text_width(line, TEXT) for line in form)
        corners = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j])
        corners = corners.real * width / 2 + 1j * corners.imag * TEXT * (0.75 * len(form) - 0.25)
        behind_meter = complex(*meter) + inward * (width / 2 + 2)
        spots = []
        for at, way in ((behind_meter, inward), (centre, inward), (centre, 1j * inward)):
            outline = at + corners * way
            if shapely.contains_xy(lot, outline.real, outline.imag).all():
                spots.append((at.real, at.imag, upright(math.degrees(np.angle(way)))))
        if spots and view.placer.put(form, spots, _PEN, masked=False) is not None:
            return True
    return False
