"""The first sheet: the whole system, the frames of the other sheets, the index and the basis."""

import copy
import itertools

import numpy as np
import shapely

from aquagis.export.drawings.lettering import fixed
from aquagis.export.drawings.model_space import PIPES
from aquagis.export.drawings.plan_view import PlanView
from aquagis.export.drawings.sheet import Sheet, Table, assign_codes, table_sheets
from aquagis.export.drawings.structures import draw_structures, structure_name
from aquagis.export.drawings.studio import Studio
from aquagis.export.report.basis import design_basis

__all__ = ["key_sheets"]

_SERIES = "PC"
_FRAMES = {"RD": ("GEN-EMPALME", "s-plan-frame"), "PP": ("GEN-LAMINA", "s-profile-frame")}
_MARGIN = 60.0  # mm, for the names of the structures at the ends


def key_sheets(studio: Studio, others: list[Sheet]) -> list[Sheet]:
    """Return the key plan, and the sheets that take the tables for which it has no room."""
    key = _key_plan(studio, others)
    tables = key.tables + _structures(studio)
    if dossier := studio.outcome.dossier:
        header = [studio.words("h-item"), studio.words("h-value")]
        rows = [list(row) for row in design_basis(dossier, studio.words)]
        tables.insert(0, (studio.words("basis"), [header, *rows]))

    def filled(own: list[Sheet]) -> list[Sheet]:
        sheet = copy.copy(key)
        sheet.items, sheet.tables = list(key.items), [_index(studio, own + others), *tables]
        sheets = [sheet, *table_sheets(studio.paper, studio.words, sheet.fill_panel(), _SERIES)]
        assign_codes(sheets)
        return sheets

    # The index lists these sheets too, and the first pass tells how many they are.
    return filled(filled([key]))


def _key_plan(studio: Studio, others: list[Sheet]) -> Sheet:
    sheet, box = studio.sheet(_SERIES, studio.words("sheet-key")), studio.paper.area
    sheet.code = f"{_SERIES}-1"
    framed = [other for other in others if other.series in _FRAMES and other.footprint is not None]
    layers = studio.outcome.layers
    shapes = np.append(layers["pipes"].shapes, layers["nodes"].shapes)
    low, high = np.reshape(shapely.total_bounds(shapes), (2, 2))
    scale = studio.paper.fitting(high - low, np.subtract(box[2:], box[:2]) - _MARGIN)
    view = PlanView(studio, sheet, box, (low + high) / 2, scale)
    view.open(["TOP-CURVA-MAESTRA", "CAT-LOTE", *PIPES])
    draw_structures(view)
    for other in framed:
        _frame(view, other)
    view.contour_levels(minor_shown=False)
    return view.finish()


def _frame(view: PlanView, other: Sheet) -> None:
    frame = shapely.transform(other.footprint, view.to_paper)
    corners = shapely.get_coordinates(frame)[:-1].clip(view.box[:2], view.box[2:])
    layer, meaning = _FRAMES[other.series]
    view.sheet.lines(layer, shapely.clip_by_rect(frame.boundary, *view.box))
    view.sheet.legend[layer] = meaning
    if other.series == "RD":
        inward = np.sign(corners.mean(axis=0) - corners)
        spots = [(x, y, 0) for step in (9, 16, 24) for x, y in corners + inward * step]
        if view.placer.put([other.code], spots, "GEN-TEXTO", height=3.5) is None:
            x, y = corners.mean(axis=0)
            spots.insert(0, (x, y, 0))  # in a town, pipes leave no room
            view.placer.put([other.code], spots, "GEN-TEXTO", height=5.0, over_lines=True)
        return
    for side in (corners + np.roll(corners, 1, axis=0)) / 2:
        if view.placer.beside([other.code], side, "GEN-TEXTO", pointed=True, height=3.5):
            return


def _structures(studio: Studio) -> list[Table]:
    words, nodes = studio.words, studio.outcome.layers["nodes"].placed
    rows = [
        [structure_name(words, node), *map(fixed, (*shape.coords[0], node["ground_m"]))]
        for shape, node in nodes.where(nodes["kind"] != "junction").rows()
    ]
    header = [words(f"h-{column}") for column in ("name", "easting", "northing", "ground_m")]
    return [(words("structure-places"), [header, *rows])] if rows else []


def _index(studio: Studio, sheets: list[Sheet]) -> Table:
    """List the sheets; a run with one title is one row."""
    words, rows = studio.words, []
    for (_, title), run in itertools.groupby(sheets, lambda sheet: (sheet.series, sheet.title)):
        first, *rest = run
        rows.append([f"{first.code} … {rest[-1].code}" if rest else first.code, title])
    return words("index"), [[words("title-sheet"), words("title-title")], *rows]
