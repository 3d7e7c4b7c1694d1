"""The plan of house connections: each lot's number and the length of its service."""

import cmath
import math
from typing import Any

import numpy as np
import shapely

from aquagis.arrays import Array
from aquagis.export.drawings.canvas import upright
from aquagis.export.drawings.labels import label_size
from aquagis.export.drawings.lettering import fixed
from aquagis.export.drawings.model_space import PIPES
from aquagis.export.drawings.plan_view import PlanView
from aquagis.export.drawings.sheet import Sheet, Table
from aquagis.export.drawings.structures import draw_structures
from aquagis.export.drawings.studio import Studio
from aquagis.export.drawings.tiling import plan_views

__all__ = ["connection_plans"]

_PEN = "CAT-LOTE-TEXTO"
_LONG_SERVICE = 6.0
_USUAL_LOT = 13.0  # mm of paper between the middles of neighbouring lots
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
    small, crowded = [], []
    for (tap, meter), service in services:
        shape, label = parcels[service["lot"]]
        lot, length = shapely.transform(shape, view.to_paper), fixed(service["length_m"], 1)
        lines = [label or service["lot"], f"{length} m"]
        position = [fixed(value, 1) for value in view.to_paper.inverse()(meter)]
        row = [service["lot"], label, service["pipe"], length, *position]
        if any(_letter_inside(view, form, tap, meter, lot) for form in (lines, ["  ".join(lines)])):
            continue
        if _letter_inside(view, lines[:1], tap, meter, lot):
            crowded.append(row)
        else:
            small.append((meter, lot, lines, row))
    for _, lot, _, _ in small:
        view.placer.keep_off(lot.boundary)
    for meter, _, lines, row in small:
        if not view.placer.beside(lines, meter, _PEN, clear=0.6):
            view.placer.beside(lines[:1], meter, _PEN, clear=0.6)
            crowded.append(row)
    view.key_table("layer-services", _COLUMNS, crowded)


def _long_axis(lot: Any) -> complex:
    sides = np.diff(shapely.get_coordinates(shapely.oriented_envelope(lot)) @ [1, 1j])
    return cmath.rect(1, cmath.phase(sides[np.abs(sides).argmax()]))


def _letter_inside(view: PlanView, lines: list[str], tap: Array, meter: Array, lot: Any) -> bool:
    """Write within the lot, so that it is never read as its neighbour's."""
    inward = cmath.rect(1, math.atan2(meter[1] - tap[1], meter[0] - tap[0]))
    centre = complex(*shapely.get_coordinates(lot.point_on_surface())[0])
    width, height = label_size(lines)
    corners = np.array([-1, 1, 1, -1]) * width / 2 + np.array([-1j, -1j, 1j, 1j]) * (height + 1) / 2
    behind_meter = complex(*meter) + inward * (width / 2 + 2)
    spots = []
    ways = (inward, _long_axis(lot), 1j * inward)
    for at, way in (*((centre, way) for way in ways), (behind_meter, inward)):
        outline = at + corners * way
        if shapely.contains_xy(lot, outline.real, outline.imag).all():
            spots.append((at.real, at.imag, upright(math.degrees(cmath.phase(way)))))
    return bool(spots) and view.placer.put(lines, spots, _PEN, masked=False) is not None
