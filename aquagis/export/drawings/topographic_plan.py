"""The topographic plan: contours, spot levels, benchmarks, lots and street names."""

import math

import numpy as np
import shapely

from aquagis.arrays import Array
from aquagis.export.drawings.lettering import fixed
from aquagis.export.drawings.model_space import CONTOURS
from aquagis.export.drawings.plan_view import PlanView
from aquagis.export.drawings.sheet import Sheet
from aquagis.export.drawings.studio import Studio
from aquagis.export.drawings.tiling import plan_views
from aquagis.results.layer import Layer
from aquagis.results.outcome import Terrain

__all__ = ["topographic_plans"]

_PEN = "TOP-PUNTO"
_LETTERING = (_PEN, "CAT-LOTE-TEXTO", "CAT-CALLE-TEXTO", "TOP-CURVA-TEXTO")
_SPOT_CELL = (16.0, 8.0)  # mm of paper that one spot level needs
_MOST_SPOTS = 900  # on a sheet; more would hide the contours


def topographic_plans(studio: Studio, terrain: Terrain) -> list[Sheet]:
    layers, words, sheets = studio.outcome.layers, studio.words, []
    known = layers["surveyed"]
    surveyed = known["source"] == "survey"
    shapes = known.shapes[surveyed]
    if not surveyed.any():  # a raster may reach far beyond the project
        project = [layers[name].shapes for name in ("lots", "pipes") if layers.get(name)]
        shapes = np.concatenate(project or [known.shapes])
    benchmarks = terrain.survey.ids[terrain.survey.coded(terrain.benchmark_codes)]
    # With a network, model space is lettered for that instead.
    lettering = () if "pipes" in layers else _LETTERING
    title = words("sheet-topography")
    for view in plan_views(studio, "TP", title, shapes, legible=2000, most_sheets=6):
        view.open([*CONTOURS, "CAT-LOTE", *lettering])
        view.sheet.notes.append(
            words("note-contours", step=terrain.interval, index=5 * terrain.interval)
        )
        if not surveyed.all():
            view.sheet.notes.append(words("note-raster"))
        points = view.visible("points")
        is_benchmark = np.isin(points["id"], benchmarks)
        _benchmarks(view, points.where(is_benchmark))
        shots = _thinned(points.where(~is_benchmark))
        places = shapely.get_coordinates(shots.shapes)
        for at in places:
            view.symbol("point", at, layer=_PEN)
        view.street_names()
        view.contour_levels(minor_shown=True)
        shown = is_benchmark.sum() + _spot_levels(view, shots, places)
        if shown < len(points):
            view.sheet.notes.append(words("note-spot-levels", shown=shown, total=len(points)))
        if lettering:
            view.lot_numbers()
        sheets.append(view.finish(in_model=lettering))
    return sheets


def _benchmarks(view: PlanView, marks: Layer) -> None:
    rows = []
    for shape, row in marks.rows():
        at = np.array(shape.coords[0])
        view.symbol("benchmark", at, layer=_PEN, ID=row["id"])
        east, north = view.to_paper.inverse()(at)
        rows.append([row["id"], row["code"], *(fixed(v, 3) for v in (north, east, row["elev_m"]))])
    for shape, row in marks.rows():
        view.placer.beside([row["code"], fixed(row["elev_m"], 3)], shape.coords[0], _PEN, clear=2.4)
    if rows:
        columns = ("point", "code", "northing", "easting", "elev_m")
        header = [view.words(f"h-{column}") for column in columns]
        view.sheet.tables.append((view.words("benchmarks"), [header, *rows]))


def _thinned(points: Layer) -> Layer:
    """Of a dense survey, keep one point in each cell of an even grid."""
    xy, growth = shapely.get_coordinates(points.shapes), 1.0
    kept = np.arange(len(points))
    while len(kept) > _MOST_SPOTS:
        cells = (xy // np.multiply(_SPOT_CELL, growth)) @ [1, 1e6]
        kept = np.sort(np.unique(cells, return_index=True)[1])
        growth *= max(1.1, math.sqrt(len(kept) / _MOST_SPOTS))
    return points.where(kept)


def _spot_levels(view: PlanView, shots: Layer, places: Array) -> int:
    """Write each point's number and level, or its level alone, and return how many had room."""
    written = 0
    for at, (_, row) in zip(places, shots.rows(), strict=True):
        level = fixed(row["elev_m"])
        written += any(
            view.placer.beside([text], at, _PEN, far=False)
            for text in (f"{row['id']}: {level}", level)
        )
    return written
