"""Plan-and-profile sheets: the plan strip above, turned to follow the line."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from aquagis.arrays import Array
from aquagis.errors import NOWHERE
from aquagis.export.drawings.canvas import upright
from aquagis.export.drawings.model_space import CONTOURS, PIPES
from aquagis.export.drawings.plan_view import PlanView
from aquagis.export.drawings.profile_bands import BAND_HEADINGS, bands_height
from aquagis.export.drawings.profile_view import FLAG_ROOM, INSET, ProfileView
from aquagis.export.drawings.sheet import Paper, Sheet, profile_scales_from
from aquagis.export.drawings.structures import draw_structures
from aquagis.export.drawings.studio import Studio
from aquagis.limits import check_limit
from aquagis.results.lines import LongSection
from aquagis.terrain.alignment import Alignment, station_label
from aquagis.terrain.contours import round_step

__all__ = ["profile_sheets"]

_STRIP_SHARE = 0.42  # of the height that the bands and flags leave
_LARGEST, _USUAL = 100, 2000  # scales, unless the user sets one
_SMALLEST = 2500  # if the line then takes one sheet
_MATCH_LINE = 45.0  # mm to each side of the line

Span = tuple[float, float]


class _Chord(NamedTuple):
    """The box round a stretch, set along the line between its ends."""

    middle: Array
    degrees: float
    width: float


def profile_sheets(studio: Studio, line: LongSection, first_number: int) -> list[Sheet]:
    paper, words, alignment = studio.paper, studio.words, line.profile.alignment
    left, bottom, right, top = paper.area
    depth = _STRIP_SHARE * (top - bottom - bands_height(line) - FLAG_ROOM)
    strip = (left, top - depth, right, top)
    room = right - left - BAND_HEADINGS - 2 * INSET
    scale = studio.settings.profile_scale or _choose_scale(paper, alignment.length, room)
    per_metre = paper.per_metre(scale)
    step = round_step(9.9 / per_metre)
    check_limit("sheets", alignment.length * per_metre / room, NOWHERE)
    spans = _spans(alignment, room / per_metre, (depth - 16) / per_metre, step)
    sheets = []
    for number, (start, end) in enumerate(spans, first_number):
        sheet = studio.sheet("PP", words("sheet-profile", name=line.title))
        sheet.code, sheet.part = f"PP-{number}", f"{station_label(start)}–{station_label(end)}"
        chord = _chord(alignment, start, end)
        view = PlanView(studio, sheet, strip, chord.middle, scale, turn=chord.degrees)
        view.open([*CONTOURS, "CAT-LOTE", *PIPES, "GEN-EJE"])
        neighbours = {start: number - 1} if start != spans[0][0] else {}
        neighbours |= {end: number + 1} if end != spans[-1][1] else {}
        _letter_strip(view, alignment, (start, end), step, neighbours)
        # The profile stands under its plan, as far as the headings of its bands allow.
        width = (end - start) * per_metre + 2 * INSET
        x = max(left + BAND_HEADINGS, (left + right - width) / 2)
        grid = (x, bottom + bands_height(line), x + width, strip[1] - 7)
        profile = ProfileView(sheet, line, (start, end), grid, per_metre, step)
        profile.draw()
        sheet.scale = f"H {sheet.scale}  V 1:{profile.vertical_scale:g}"
        sheet.notes.append(words("note-profile", horizontal=scale, vertical=profile.vertical_scale))
        if line.invert is not None:
            sheet.notes.append(words("note-profile-water"))
        sheets.append(sheet)
    return sheets


def _choose_scale(paper: Paper, length: float, room: float) -> float:
    whole = next(profile_scales_from(max(_LARGEST, length * paper.per_metre(1) / room)))
    return whole if whole <= _SMALLEST else _USUAL


def _chord(line: Alignment, start: float, end: float) -> _Chord:
    points = line.between(start, end) @ [1, 1j]
    way = np.exp(1j * np.angle(points[-1] - points[0]))
    turned = (points - points[0]) / way
    low = complex(turned.real.min(), turned.imag.min())
    high = complex(turned.real.max(), turned.imag.max())
    middle = points[0] + way * (low + high) / 2
    degrees = math.degrees(np.angle(way))
    return _Chord(np.array([middle.real, middle.imag]), degrees, (high - low).imag)


def _spans(line: Alignment, longest: float, widest: float, step: float) -> list[Span]:
    """Cut at round stations into even stretches that fit the sheet and stay inside the strip."""
    start, last = float(line.stations[0]), float(line.stations[-1])
    spans = []
    while start < last - 1e-6:
        end = last
        if last - start > longest:
            even = (last - start) / math.ceil((last - start) / longest)
            end = step * min(math.ceil((start + even) / step), (start + longest) // step)
        while _chord(line, start, end).width > widest and end - start > 2 * step:
            end = (math.ceil(end / step - 1e-9) - 1) * step
        spans.append((start, end))
        start = end
    return spans


def _letter_strip(
    view: PlanView, line: Alignment, span: Span, step: float, neighbours: dict[float, int]
) -> None:
    stations = line.round_stations(step)
    stations = stations[(stations >= span[0] - 1e-6) & (stations <= span[1] + 1e-6)]
    points = view.to_paper(line.position(stations))
    ahead = view.to_paper(line.position(stations) + line.direction(stations)) - points
    normals = ahead[:, ::-1] * [-1, 1] / view.to_paper.scale
    for station, at, normal in zip(stations.tolist(), points, normals, strict=True):
        view.marks.line("GEN-TEXTO", [at - 1.4 * normal, at + 1.4 * normal])
        if station in neighbours:
            _match_line(view, at, normal, f"PP-{neighbours[station]}")
    draw_structures(view, valves=True)
    for station, at, normal in zip(stations.tolist(), points, normals, strict=True):
        if round(station / step, 6) % 5 == 0 or station in span:
            angle = upright(math.degrees(math.atan2(normal[1], normal[0])))
            spots = [(*(at + normal * reach), angle) for reach in (9, -9, 12, -12, 17, -17)]
            view.placer.put([station_label(station)], spots, "GEN-TEXTO")
    view.street_names()
    view.contour_levels(minor_shown=True)
    view.finish()
    stretch = shapely.LineString(line.between(*span))
    band = stretch.buffer(12 / view.to_paper.scale, cap_style="flat")
    view.sheet.footprint = band.minimum_rotated_rectangle if band.area else None


def _match_line(view: PlanView, at: Array, normal: Array, code: str) -> None:
    match = view.inside(shapely.LineString([at - _MATCH_LINE * normal, at + _MATCH_LINE * normal]))
    view.marks.lines("GEN-EMPALME", match)
    view.sheet.legend["GEN-EMPALME"] = "s-match-line"
    view.placer.keep_off(match)
    text = [view.words("match-line", code=code)]
    if not view.placer.along(text, match, "GEN-TEXTO", offsets=(1.5, -1.5)):
        view.placer.beside(text, at, "GEN-TEXTO", pointed=True)
