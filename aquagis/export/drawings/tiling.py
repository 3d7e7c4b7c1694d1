"""Cutting a plan into sheets at a standard scale, with match lines between them."""

import itertools
import math
from collections.abc import Iterator

import numpy as np
import shapely

from aquagis.arrays import Array
from aquagis.errors import NOWHERE
from aquagis.export.drawings.plan_view import PlanView
from aquagis.export.drawings.sheet import PANEL, Paper, Sheet, scales_from
from aquagis.export.drawings.studio import Studio
from aquagis.limits import check_limit

__all__ = ["plan_views"]

Cell = tuple[int, int]  # row from the south, and column from the west

_MARGIN = 14.0  # mm kept round a plan, for its labels
_WORTH_ONE_SHEET = 1.26  # how much smaller a plan may be drawn if then it is not cut
_MOST_ACROSS = 40
_LOCATOR = (PANEL - 12, 48.0)


def plan_views(
    studio: Studio, series: str, title: str, shapes: Array, *, legible: float, most_sheets: int
) -> Iterator[PlanView]:
    """Yield a view on each sheet. `legible` is the smallest scale that holds the lettering."""
    scale = studio.settings.plan_scale or _choose_scale(studio.paper, shapes, legible, most_sheets)
    tiles = _tiles(studio.paper, shapes, scale)
    check_limit("sheets", len(tiles), NOWHERE)
    codes = {cell: f"{series}-{n}" for n, cell in enumerate(tiles, 1)}
    for cell, centre in tiles.items():
        sheet = studio.sheet(series, title)
        sheet.code = codes[cell]
        view = PlanView(studio, sheet, studio.paper.area, centre, scale)
        if len(tiles) > 1:
            _match_lines(sheet, cell, codes)
            _locator(sheet, cell, list(codes))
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
    counts = {scale: len(_tiles(paper, shapes, scale)) for scale in scales}
    readable = max([scales[0], *(scale for scale in scales if scale <= 1.1 * legible)])
    allowed = min(counts[readable], most_sheets)
    # The sheets that it takes anyway are filled with the largest drawing that they hold.
    return next((scale for scale in scales if counts[scale] <= allowed), whole)


def _tiles(paper: Paper, shapes: Array, scale: float) -> dict[Cell, Array]:
    """Return the centre of each sheet that shows something, with the grid slid to need fewest."""
    size, margin = _room(paper) / paper.per_metre(scale), _MARGIN / paper.per_metre(scale)
    low, high = np.reshape(shapely.total_bounds(shapes), (2, 2))
    counts = np.ceil((high - low + 2 * margin) / size - 1e-9).astype(int)
    check_limit("sheets", math.sqrt(counts.prod()), NOWHERE)
    slack = (counts * size - (high - low) - 2 * margin) / 2
    cells = list(itertools.product(reversed(range(counts[1])), range(counts[0])))
    centred = (low + high) / 2 + size * (np.array(cells)[:, ::-1] - (counts - 1) / 2)
    index, options = shapely.STRtree(shapes), []
    for slide in itertools.product((0, 1, -1), repeat=2):
        centres = centred + slack * slide
        windows = shapely.box(*(centres - size / 2).T, *(centres + size / 2).T)
        used = np.unique(index.query(windows, "intersects")[0])
        options.append({cells[n]: centres[n] for n in used})
    return min(options, key=len)


def _match_lines(sheet: Sheet, cell: Cell, codes: dict[Cell, str]) -> None:
    left, bottom, right, top = sheet.paper.area
    sides = {
        (0, -1): ((left, bottom), (left, top)),
        (0, 1): ((right, bottom), (right, top)),
        (1, 0): ((left, top), (right, top)),
        (-1, 0): ((left, bottom), (right, bottom)),
    }
    for (up, across), ends in sides.items():
        if neighbour := codes.get((cell[0] + up, cell[1] + across)):
            outward = np.array([across, up])
            sheet.line("GEN-EMPALME", ends + 5.2 * outward)
            text = sheet.words("match-line", code=neighbour)
            at = np.mean(ends, axis=0) + 7.6 * outward
            sheet.text(at, text, align=0.5, angle=90.0 * (up == 0))
            sheet.legend["GEN-EMPALME"] = "s-match-line"


def _locator(sheet: Sheet, own: Cell, cells: list[Cell]) -> None:
    """Draw the sheets of the series in small, with this one shaded."""
    rows, columns = np.array(cells).T
    side = min(12.0, _LOCATOR[0] / (np.ptp(columns) + 1), _LOCATOR[1] / (np.ptp(rows) + 1))
    sheet.heading("locator")
    for number, (row, column) in enumerate(cells, 1):
        x = sheet.left + (column - columns.min()) * side
        y = sheet.cursor - (rows.max() - row + 1) * side
        if (row, column) == own:
            sheet.box("DET-RELLENO", x, y, x + side, y + side, filled=True)
        sheet.box("GEN-MARCO" if (row, column) == own else "GEN-TEXTO", x, y, x + side, y + side)
        if side >= 5:
            sheet.text((x + side / 2, y + side / 2), str(number), align=0.5)
    sheet.cursor -= side * (np.ptp(rows) + 1) + 5
