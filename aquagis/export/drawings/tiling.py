"""Cutting a plan into sheets at a standard scale, with match lines between them."""

import itertools
from collections.abc import Iterator

import numpy as np
import shapely

from aquagis.arrays import Array
from aquagis.errors import NOWHERE
from aquagis.export.drawings.plan_view import PlanView
from aquagis.export.drawings.sheet import PANEL, Paper, Sheet, scales_from
from aquagis.export.drawings.sheet_layout import cover, most_whole
from aquagis.export.drawings.studio import Studio
from aquagis.limits import check_limit

__all__ = ["plan_views"]

_MARGIN = 14.0  # mm kept round a plan, for its labels
_WORTH_ONE_SHEET = 1.26  # how much smaller a plan may be drawn if then it is not cut
_MOST_ACROSS = 40
_SHORTEST_MATCH = 45.0  # mm of edge that two sheets must share for a match line to be named
_LOCATOR = (PANEL - 12, 48.0)


def plan_views(
    studio: Studio, series: str, title: str, shapes: Array, *, legible: float, most_sheets: int
) -> Iterator[PlanView]:
    """Yield a view on each sheet. `legible` is the smallest scale that holds the lettering."""
    scale = studio.settings.plan_scale or _choose_scale(studio.paper, shapes, legible, most_sheets)
    size, per_metre = _room(studio.paper), studio.paper.per_metre(scale)
    centres = most_whole(_covers(studio.paper, shapes, scale), shapes, size / per_metre)
    check_limit("sheets", len(centres), NOWHERE)
    for own, centre in enumerate(centres):
        sheet = studio.sheet(series, title)
        sheet.code = f"{series}-{own + 1}"
        view = PlanView(studio, sheet, studio.paper.area, centre, scale)
        if len(centres) > 1:
            offsets = (centres - centre) * per_metre
            _match_lines(sheet, offsets)
            _locator(sheet, offsets / size, own)
        yield view


def _room(paper: Paper) -> Array:
    left, bottom, right, top = paper.area
    return np.array([right - left, top - bottom])


def _choose_scale(paper: Paper, shapes: Array, legible: float, most_sheets: int) -> float:
    low, high = np.reshape(shapely.total_bounds(shapes), (2, 2))
    whole = paper.fitting(np.maximum(high - low, 1), _room(paper) - 2 * _MARGIN)
    if whole <= _WORTH_ONE_SHEET * legible:
        return whole
    largest = max(legible / 2.5, whole / _MOST_ACROSS)
    scales = list(itertools.takewhile(lambda scale: scale <= whole, scales_from(largest)))
    counts = {scale: len(_covers(paper, shapes, scale)[0]) for scale in scales}
    readable = max([scales[0], *(scale for scale in scales if scale <= 1.1 * legible)])
    allowed = min(counts[readable], most_sheets)
    # The sheets that it takes anyway are filled with the largest drawing that they hold.
    return next((scale for scale in scales if counts[scale] <= allowed), whole)


def _covers(paper: Paper, shapes: Array, scale: float) -> list[Array]:
    size, margin = _room(paper) / paper.per_metre(scale), _MARGIN / paper.per_metre(scale)
    low, high = np.reshape(shapely.total_bounds(shapes), (2, 2))
    check_limit("sheets", ((high - low) / size).max(), NOWHERE)
    return cover(shapes, size, margin)


def _match_lines(sheet: Sheet, offsets: Array) -> None:
    """Mark the stretch of its edge that it shares with each sheet, so many millimetres away."""
    size, centre = _room(sheet.paper), np.reshape(sheet.paper.area, (2, 2)).mean(axis=0)
    for number, offset in enumerate(offsets, 1):
        shared = size - np.abs(offset)
        across = int(np.abs(shared).argmin())
        if abs(shared[across]) > 1e-3 or shared[1 - across] < 1:
            continue
        outward = np.sign(offset) * np.eye(2)[across]
        middle, half = centre + offset / 2, shared / 2 * np.eye(2)[1 - across]
        sheet.line("GEN-EMPALME", middle + 5.2 * outward + [-half, half])
        sheet.legend["GEN-EMPALME"] = "s-match-line"
        if shared[1 - across] > _SHORTEST_MATCH:
            text = sheet.words("match-line", code=f"{sheet.series}-{number}")
            sheet.text(middle + 7.6 * outward, text, align=0.5, angle=90.0 * (across == 0))


def _locator(sheet: Sheet, places: Array, own: int) -> None:
    """Draw the sheets of the series in small, with this one shaded. `places` are in sheets."""
    extent = np.ptp(places, axis=0) + 1
    side = min(12.0, *(_LOCATOR / extent))
    sheet.heading("locator")
    sheet.cursor -= side * extent[1]
    corners = (places - places.min(axis=0)) * side + (sheet.left, sheet.cursor)
    for n, (x, y) in enumerate(corners.tolist()):
        if n == own:
            sheet.box("DET-RELLENO", x, y, x + side, y + side, filled=True)
        sheet.box("GEN-MARCO" if n == own else "GEN-TEXTO", x, y, x + side, y + side)
        if side >= 5:
            sheet.text((x + side / 2, y + side / 2), str(n + 1), align=0.5)
    sheet.cursor -= 5
