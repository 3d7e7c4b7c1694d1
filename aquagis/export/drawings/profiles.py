"""Plan-and-profile sheets: the plan strip above, turned to follow the line."""

import math

import numpy as np
import shapely

from aquagis.errors import NOWHERE
from aquagis.export.drawings.canvas import upright
from aquagis.export.drawings.plan_view import CONTOURS, PIPES, PlanView
from aquagis.export.drawings.profile_view import BAND_HEADINGS, ProfileView, bands_height
from aquagis.export.drawings.sheet import Sheet, scales_from
from aquagis.export.drawings.tiling import Studio
from aquagis.limits import check_limit
from aquagis.results.lines import LongSection
from aquagis.terrain.alignment import Alignment, station_label
from aquagis.terrain.contours import round_step

__all__ = ["profile_sheets"]

_STRIP_SHARE = 0.29
_END_ROOM = 12.0


def profile_sheets(studio: Studio, line: LongSection, first_number: int) -> list[Sheet]:
    paper, words, alignment = studio.paper, studio.outcome.words, line.profile.alignment
    left, bottom, right, top = paper.area
    strip = (left, top - _STRIP_SHARE * (top - bottom), right, top)
    room = right - left - BAND_HEADINGS - 2 * _END_ROOM
    settings = studio.outcome.drawings
    scale = settings and settings.profile_scale
    scale = scale or next(
        s
        for s in scales_from(200)
        if s not in (750, 1250) and (s >= 2000 or alignment.length * paper.per_metre(s) <= room)
    )
    per_metre = paper.per_metre(scale)
    step = round_step(9.9 / per_metre)
    spans = _spans(alignment, room / per_metre, (strip[3] - strip[1] - 16) / per_metre, step)
    check_limit("sheets", len(spans), NOWHERE)
    sheets = []
    for n, (start, end) in enumerate(spans):
        title = words.spell(line.title) + f" [{station_label(start)} - {station_label(end)}]"
        sheet = studio.sheet("PP", words("sheet-profile", name=title))
        centre, turn, _ = _chord(alignment, start, end)
        view = PlanView(studio.outcome, sheet, strip, centre, scale, turn=turn)
        view.open([*CONTOURS, "CAT-LOTE", *PIPES], studio.drawn)
        neighbours = {start: first_number + n - 1} if n else {}
        neighbours |= {end: first_number + n + 1} if n < len(spans) - 1 else {}
        _letter_strip(view, alignment, (start, end), step, neighbours)
        grid = (left + BAND_HEADINGS, bottom + bands_height(line), right, strip[1] - 6)
        vertical = ProfileView(sheet, line, (start, end), grid, per_metre, step).draw()
        sheet.scale = f"H {sheet.scale}  V 1:{vertical:g}"
        sheet.notes.append(words("note-profile", horizontal=scale, vertical=vertical))
        sheet.notes += [words("note-profile-water")] * (line.invert is not None)
        sheets.append(sheet)
    return sheets


def _chord(line: Alignment, start: float, end: float) -> tuple[np.ndarray, float, float]:
    """Return the middle of a stretch, the direction of its chord, and its width across that."""
    points = line.between(start, end) @ [1, 1j]
    way = np.exp(1j * np.angle(points[-1] - points[0]))
    turned = (points - points[0]) / way
    middle = (
        complex(turned.real.min() + turned.real.max(), turned.imag.min() + turned.imag.max())
        / 2
        * way
        + points[0]
    )
    return (
        np.array([middle.real, middle.imag]),
        math.degrees(np.angle(way)),
        float(np.ptp(turned.imag)),
    )


def _spans(
    line: Alignment, longest: float, widest: float, step: float
) -> list[tuple[float, float]]:
    """Cut at round stations into even stretches that fit the sheet and stay inside the strip."""
    start, last = float(line.stations[0]), float(line.stations[-1])
    spans = []
    while start < last - 1e-6:
        even = (last - start) / math.ceil((last - start) / longest - 1e-9)
        end = (
            last
            if last - start <= longest
            else min(math.ceil((start + even) / step), (start + longest) // step) * step
        )
        while _chord(line, start, end)[2] > widest and end - start > 2 * step:
            end = (math.ceil(end / step) - 1) * step
        spans.append((start, end))
        start = end
    return spans


def _letter_strip(
    view: PlanView,
    line: Alignment,
    span: tuple[float, float],
    step: float,
    neighbours: dict[float, int],
) -> None:
    view.placer.keep_off(
        shapely.clip_by_rect(shapely.LineString(view.to_paper(line.xy)), *view.box)
    )
    view.structures(valves=True)
    stations = line.round_stations(step)
    stations = stations[(stations >= span[0] - 1e-6) & (stations <= span[1] + 1e-6)]
    points = view.to_paper(line.position(stations))
    across = (
        (view.to_paper(line.position(stations) + line.direction(stations)) - points)[:, ::-1]
        * [-1, 1]
        / view.to_paper.scale
    )
    for station, at, normal in zip(stations.tolist(), points, across, strict=True):
        angle = upright(math.degrees(math.atan2(normal[1], normal[0])))
        view.marks.line("GEN-TEXTO", [at - normal, at + normal])
        if station in neighbours:
            match = view.inside(shapely.LineString([at - 45 * normal, at + 45 * normal]))
            view.marks.line("GEN-EMPALME", match.coords)
            text = [view.sheet.words("match-line", code=f"PP-{neighbours[station]}")]
            view.placer.keep_off(match)
            _ = view.placer.along(
                text, match, "GEN-TEXTO", offsets=(1.5, -1.5)
            ) or view.placer.beside(text, at, "GEN-TEXTO")
        if round(station / step, 6) % 5 == 0 or station in span:
            spots = [(*(at + normal * reach), angle) for reach in (10, -10, 16, -16)]
            view.placer.put([station_label(station)], spots, "GEN-TEXTO", masked=True)
    view.street_names()
    view.contour_levels()
    view.sheet.items += view.marks.items
    band = shapely.LineString(line.between(*span)).buffer(
        12 / view.to_paper.scale, cap_style="flat"
    )
    view.sheet.footprint = band.minimum_rotated_rectangle if band.area else None
