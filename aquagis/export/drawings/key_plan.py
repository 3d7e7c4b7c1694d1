"""The first sheet: the whole system, the frames of the other sheets, the index and the basis."""

import itertools

import numpy as np
import shapely

from aquagis.export.drawings.plan_view import PIPES, PlanView
from aquagis.export.drawings.sheet import Sheet
from aquagis.export.drawings.tiling import Studio
from aquagis.export.report.basis import design_basis

__all__ = ["key_plan", "with_index"]


def key_plan(studio: Studio, others: list[Sheet]) -> Sheet:
    outcome, words, box = studio.outcome, studio.outcome.words, studio.paper.area
    sheet = studio.sheet("PC", words("sheet-key"))
    framed = [
        other for other in others if other.series in ("RD", "PP") and other.footprint is not None
    ]
    shapes = [*outcome.layers["pipes"].placed.shapes, *(other.footprint for other in framed)]
    low, high = np.reshape(shapely.total_bounds(shapes), (2, 2))
    scale = studio.paper.fitting(high - low, (box[2] - box[0] - 30, box[3] - box[1] - 30))
    view = PlanView(outcome, sheet, box, (low + high) / 2, scale)
    view.open(["TOP-CURVA-MAESTRA", "CAT-LOTE", *PIPES], studio.drawn)
    view.structures()
    for other in framed:
        corners = view.to_paper(shapely.get_coordinates(other.footprint))[:-1]
        sheet.line("GEN-EMPALME" if other.series == "RD" else "GEN-COTA", corners, closed=True)
        inward = (corners.mean(axis=0) - corners) / np.hypot(*(corners.mean(axis=0) - corners).T)[
            :, None
        ]
        spots = [
            (*(corner + way * step), 0.0)
            for step in (12, 20, 30)
            for corner, way in zip(corners, inward, strict=True)
        ]
        view.placer.put([other.code], spots, "GEN-TEXTO", height=3.5, masked=True)
    sheet.legend |= {
        "GEN-EMPALME": "s-plan-frame",
        **({"GEN-COTA": "s-profile-frame"} if outcome.lines else {}),
    }
    view.contour_levels()
    sheet.items += view.marks.items
    if outcome.dossier:
        rows = [
            [words("h-item"), words("h-value")],
            *map(list, design_basis(outcome.dossier, words)),
        ]
        sheet.tables.append((words("basis"), rows))
    return sheet


def with_index(key: Sheet, sheets: list[Sheet]) -> None:
    """List the sheets; a run of one kind is one row."""
    words, rows = key.words, []
    for _, group in itertools.groupby(
        sheets, lambda sheet: (sheet.series, sheet.title.split(", 0+")[0].split(" [")[0])
    ):
        first, *rest = group
        codes = f"{first.code} … {rest[-1].code}" if rest else first.code
        rows.append([codes, first.title.split(" [")[0] if rest else first.title])
    key.tables.insert(0, (words("index"), [[words("title-sheet"), words("title-title")], *rows]))
