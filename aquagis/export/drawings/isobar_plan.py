"""The isobar plans, at the peak hour and at rest."""

import math

import shapely

from aquagis.export.drawings.canvas import Canvas, Text, moved
from aquagis.export.drawings.labels import Placer
from aquagis.export.drawings.model_space import PIPES
from aquagis.export.drawings.plan_view import PlanView, letter_levels
from aquagis.export.drawings.sheet import Sheet
from aquagis.export.drawings.structures import draw_structures
from aquagis.export.drawings.studio import Studio
from aquagis.export.drawings.tiling import plan_views
from aquagis.results.isobars import Isobars
from aquagis.results.layer import Layer
from aquagis.results.served import Served, served_pressures

__all__ = ["isobar_plans"]

_LINES, _VALUES = "AP-ISOBARA", "AP-ISOBARA-TEXTO"
_SPACING = 140.0  # mm between the values on one line


def isobar_plans(studio: Studio, isobars: Isobars, scenario: str) -> list[Sheet]:
    """Model space holds the peak case alone, since two sets of isobars could not be told apart."""
    words, sheets = studio.words, []
    series, in_model = ("IS", (_LINES,)) if scenario == "peak" else ("IE", ())
    title = words("map-isobars", case=studio.outcome.case_name(scenario))
    served, area = served_pressures(studio.outcome, scenario), isobars.layers["zones"].shapes
    legible = 2500 if studio.outcome.layers.get("lots") else math.inf  # only lots need more sheets
    for view in plan_views(studio, series, title, area, legible=legible, most_sheets=6):
        view.open(["CAT-LOTE", "AP-ZONA", *PIPES, *in_model])
        lines = view.visible("isobars")
        lines = lines.where(lines["scenario"] == scenario)
        if lines and not in_model:
            view.sheet.lines(_LINES, shapely.clip_by_rect(lines.shapes, *view.box))
            view.sheet.legend[_LINES] = "s-isobar"
        view.sheet.notes.append(words("note-isobars", step=isobars.interval))
        if finer := isobars.finer[scenario]:
            steps = [f"{zone}: {step:g} m" for zone, step in finer.items()]
            view.sheet.notes.append(words("note-flat-zones", steps=steps))
        _mark_breaches(view, served, scenario)
        draw_structures(view)
        _mark_extremes(view, served)
        view.street_names()
        letter_levels(view.placer, lines, "press_m", _VALUES, spacing=_SPACING)
        if in_model:
            _letter_model(view, lines)
        sheets.append(view.finish())
    return sheets


def _letter_model(view: PlanView, lines: Layer) -> None:
    """Write the values in model space as well, wherever the network's lettering leaves room."""
    model, marks = view.studio.model, Canvas()
    placer = Placer(marks, view.box)
    placer.keep_off(view.visible("pipes").shapes)
    placer.keep_clear_of(moved(it, view.to_paper) for it in model.items if isinstance(it, Text))
    letter_levels(placer, lines, "press_m", _VALUES, spacing=_SPACING)
    model.items += [moved(mark, view.to_paper.inverse()) for mark in marks.items]


def _mark_breaches(view: PlanView, served: Served, scenario: str) -> None:
    if served.limit is not None:
        view.sheet.notes.append(view.words(f"note-limit-{scenario}", limit=served.limit))
    for at in filter(view.placer.holds, view.to_paper(served.breaches)):
        view.symbol("breach", at)


def _mark_extremes(view: PlanView, served: Served) -> None:
    for key, (xy, pressure) in served.extremes.items():
        text = view.words(f"pressure-{key}", value=pressure)
        view.sheet.notes.append(f"{text}.")
        if view.placer.holds(at := view.to_paper(xy)):
            view.placer.symbol("node", at)
            view.placer.beside([text], at, "GEN-TEXTO", clear=0.8, pointed=True, height=3.5)
