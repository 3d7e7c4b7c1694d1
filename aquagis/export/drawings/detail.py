"""A detail drawn in metres, fitted into a cell of a sheet at a standard scale."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import shapely

from aquagis.arrays import Array, Bounds, as_xy
from aquagis.export.drawings.canvas import TEXT, Canvas, Dimension, Line, moved
from aquagis.export.drawings.lettering import wrapped
from aquagis.export.drawings.sheet import Paper, Sheet
from aquagis.export.drawings.studio import Studio
from aquagis.geometry.similarity import Similarity

__all__ = ["Detail", "detail_sheets"]

_CALLOUTS = 64.0  # mm beside the drawing
_DIMENSIONS = 17.0
_TITLE = 20.0
_LEAST_CELL = (270.0, 175.0)
_LEADER_RISE = 7.0  # so that a leader is never taken for a level line of the drawing

Side = Literal["left", "below", "above"]
Texture = Literal["earth", "selected", "gravel"]


class Detail(Canvas):
    """Views of one `subject` are drawn at one scale."""

    def __init__(self, title: str, subject: str = "") -> None:
        super().__init__()
        self.title, self.subject = title, subject or title
        self._callouts: list[tuple[Any, str]] = []
        self._dimensions: list[tuple[Any, Any, Side, int]] = []
        self._textures: list[tuple[Any, Texture]] = []

    def concrete(self, *polygon: Any) -> None:
        self.line("DET-RELLENO", polygon, filled=True)
        self.line("DET-CONTORNO", polygon, closed=True)

    def slab(self, left: float, bottom: float, right: float, top: float) -> None:
        self.concrete((left, bottom), (right, bottom), (right, top), (left, top))

    def basin(self, width: float, height: float, wall: float, *, lid: float) -> None:
        """Draw a covered box in section, its inner floor from (0, 0) to (width, 0)."""
        outside = [(-wall, height), (-wall, -wall), (width + wall, -wall), (width + wall, height)]
        self.concrete(*outside, (width, height), (width, 0), (0, 0), (0, height))
        self.slab(-wall, height, width + wall, height + lid)

    def ring(self, width: float, length: float, wall: float) -> None:
        """Draw the walls of a box in plan."""
        right, top = width + wall, length + wall
        for strip in ((-wall, -wall, right, 0), (-wall, length, right, top)):
            self.box("DET-RELLENO", *strip, filled=True)
        for strip in ((-wall, 0, 0, length), (width, 0, right, length)):
            self.box("DET-RELLENO", *strip, filled=True)
        self.box("DET-CONTORNO", 0, 0, width, length)
        self.box("DET-CONTORNO", -wall, -wall, right, top)

    def pipe(self, *xy: Any) -> None:
        self.line("PER-TUBERIA", xy)

    def ground(self, *xy: Any) -> None:
        """Draw the surface, with the earth to the right of its direction."""
        self.line("PER-TERRENO", xy)
        self._textures.append((shapely.LineString(xy), "earth"))

    def fill(self, shape: Any, texture: Texture) -> None:
        self._textures.append((shape, texture))

    def water(self, left: float, right: float, level: float) -> None:
        self.line("DET-AGUA", [(left, level), (right, level)])

    def valve(self, x: float, y: float, size: float = 0.08) -> None:
        bow = np.array([(-1, -0.6), (1, 0.6), (1, -0.6), (-1, 0.6)])
        self.line("DET-CONTORNO", bow * size + (x, y), closed=True)

    def call(self, at: Any, text: str) -> None:
        self._callouts.append((at, text))

    def measure(self, start: Any, end: Any, side: Side, tier: int = 0) -> None:
        """Dimension two points, on one side of the whole drawing."""
        self._dimensions.append((start, end, side, tier))

    def _extent(self) -> Array:
        xy = np.vstack([item.xy for item in self.items if isinstance(item, Line)])
        return np.array([xy.min(axis=0), xy.max(axis=0)])

    def largest_scale(self, paper: Paper, cell: Bounds) -> float:
        return paper.fitting(np.ptp(self._extent(), axis=0), np.ptp(_room(cell), axis=0))

    def place(self, sheet: Sheet, cell: Bounds, scale: float) -> None:
        left, bottom, right, top = cell
        low, high = self._extent()
        per_metre = sheet.paper.per_metre(scale)
        shift = _room(cell).mean(axis=0) - per_metre * (low + high) / 2
        to_paper = Similarity(per_metre, complex(*shift))
        for shape, texture in self._textures:
            sheet.lines("DET-TRAMA", _hatched(shapely.transform(shape, to_paper), texture))
        sheet.items += [moved(item, to_paper) for item in self.items]
        self._place_dimensions(sheet, to_paper, to_paper(low), to_paper(high))
        self._place_callouts(sheet, to_paper, to_paper(high)[0] + 12, bottom + _TITLE, top - 4)
        middle, width = (left + right) / 2, right - left - 8
        sheet.text((middle, bottom + 12), self.title.upper(), 4.0, align=0.5, room=width)
        sheet.text((middle, bottom + 6), f"{sheet.words('scale')} 1:{scale:g}", align=0.5)
        sheet.box("GEN-GRILLA", *cell)

    def _place_dimensions(
        self, sheet: Sheet, to_paper: Similarity, low: Array, high: Array
    ) -> None:
        for start, end, side, tier in self._dimensions:
            gap = 7 + 7 * tier
            bases = {"left": low - (gap - 2, 0), "below": low - (0, gap), "above": high + gap - 2}
            first, last = map(as_xy, to_paper(np.array([start, end], dtype=float)))
            vertical, base = side == "left", as_xy(bases[side])
            sheet.items.append(Dimension(first, last, base, vertical, 1 / to_paper.scale))

    def _place_callouts(
        self, sheet: Sheet, to_paper: Similarity, x: float, floor: float, ceiling: float
    ) -> None:
        """Stack them in the order of their points, each as near to its own as the others allow."""
        notes = [(to_paper(np.array(at, dtype=float)), text) for at, text in self._callouts]
        notes.sort(key=lambda note: (-note[0][1], note[0][0]))
        heights = [4.0 * len(wrapped(text, TEXT, _CALLOUTS - 2)) + 2.5 for _, text in notes]
        tops = []
        for (at, _), height in zip(notes, heights, strict=True):
            tops.append(min(at[1] + 2 + _LEADER_RISE, ceiling))
            ceiling = tops[-1] - height
        for n in reversed(range(len(notes))):
            floor = tops[n] = max(tops[n], floor + heights[n])
        for (at, text), top in zip(notes, tops, strict=True):
            knee = min(at[0] + max(abs(top - 2 - at[1]), 3), x - 3)
            sheet.line("GEN-TEXTO", [at, (knee, top - 2), (x - 1, top - 2)])
            sheet.circle("GEN-TEXTO", at, 0.5, filled=True)
            sheet.paragraph(x, top, _CALLOUTS - 2, text)


def _room(cell: Bounds) -> Array:
    """Return the corners of what the dimensions, callouts and title leave of a cell."""
    taken = _DIMENSIONS + 4, _DIMENSIONS + _TITLE, -_CALLOUTS - 14, -_DIMENSIONS
    return np.add(cell, taken).reshape(2, 2)


def _hatched(shape: Any, texture: Texture) -> Any:
    """Return the strokes of a texture, at a size that suits the paper whatever the scale."""
    if not shape.area:
        shape = shape.buffer(-3, single_sided=True, join_style="mitre")
    left, bottom, right, top = shape.bounds
    if texture == "earth":
        rise = top - bottom
        strokes = [[(x, bottom), (x + rise, top)] for x in np.arange(left - rise, right, 3)]
        return shapely.MultiLineString(strokes).intersection(shape)
    pitch = 6.0 if texture == "gravel" else 4.0
    x, y = np.meshgrid(np.arange(left, right, pitch), np.arange(bottom, top, pitch))
    x[::2] += pitch / 2
    inside = shapely.contains_xy(shape.buffer(-1.5), x, y)
    x, y = x[inside], y[inside]
    if texture == "gravel":
        return shapely.boundary(shapely.buffer(shapely.points(x, y), 1.4, quad_segs=2))
    return shapely.linestrings(np.stack([x - 0.6, y, x + 0.6, y], axis=1).reshape(-1, 2, 2))


def detail_sheets(
    studio: Studio, series: str, title: str, details: Sequence[Detail]
) -> list[Sheet]:
    """Share details evenly among the fewest sheets, in cells as large as their number allows."""
    paper, sheets = studio.paper, []
    each = math.ceil(len(details) / math.ceil(len(details) / len(paper.cells(*_LEAST_CELL))))
    for first in range(0, len(details), each):
        sheet = studio.sheet(series, title)
        sheet.scale = studio.words("as-shown")
        sheet.notes.append(studio.words("note-metres"))
        own = details[first : first + each]
        cells = paper.cells(*np.multiply(_LEAST_CELL, paper.largest_zoom(len(own), *_LEAST_CELL)))
        scales = defaultdict[str, float](float)
        for detail in own:
            scales[detail.subject] = max(
                scales[detail.subject], detail.largest_scale(paper, cells[0])
            )
        for detail, cell in zip(own, cells, strict=False):
            detail.place(sheet, cell, scales[detail.subject])
        sheets.append(sheet)
    return sheets
