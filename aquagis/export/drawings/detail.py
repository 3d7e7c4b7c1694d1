"""A detail drawn in metres, fitted into a cell of a sheet at a standard scale."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from aquagis.arrays import Bounds, as_xy
from aquagis.export.drawings.canvas import TEXT, Canvas, Dimension, Line, moved
from aquagis.export.drawings.lettering import wrapped
from aquagis.export.drawings.sheet import Sheet
from aquagis.export.drawings.tiling import Studio
from aquagis.geometry.similarity import Similarity

__all__ = ["Detail", "detail_sheets"]

_CALLOUTS = 62.0  # mm beside the drawing
_DIMENSIONS = 17.0


class Detail(Canvas):
    def __init__(self, title: str) -> None:
        super().__init__()
        self.title = title
        self._callouts: list[tuple[Any, str]] = []
        self._dimensions: list[tuple[Any, Any, str, int]] = []

    def concrete(self, *polygon: Any) -> None:
        self.line("DET-RELLENO", polygon, filled=True)
        self.line("DET-CONTORNO", polygon, closed=True)

    def slab(self, left: float, bottom: float, right: float, top: float) -> None:
        self.concrete((left, bottom), (right, bottom), (right, top), (left, top))

    def basin(
        self,
        width: float,
        height: float,
        wall: float,
        *,
        floor: float | None = None,
        lid: float = 0.0,
    ) -> None:
        """Draw an open box in section, its inner floor from (0, 0) to (width, 0)."""
        low, out = -(floor or wall), width + wall
        self.concrete(
            (-wall, low),
            (out, low),
            (out, height),
            (width, height),
            (width, 0),
            (0, 0),
            (0, height),
            (-wall, height),
        )
        if lid:
            self.slab(-wall, height, out, height + lid)

    def ring(self, width: float, length: float, wall: float) -> None:
        """Draw the walls of a box in plan."""
        self.box("DET-CONTORNO", 0, 0, width, length)
        self.box("DET-CONTORNO", -wall, -wall, width + wall, length + wall)

    def pipe(self, *xy: Any) -> None:
        self.line("PER-TUBERIA", xy)

    def ground(self, *xy: Any) -> None:
        self.line("PER-TERRENO", xy)

    def water(self, left: float, right: float, level: float) -> None:
        self.line("DET-AGUA", [(left, level), (right, level)])

    def valve(self, x: float, y: float, size: float = 0.08) -> None:
        self.line(
            "DET-CONTORNO",
            np.array([(-1, -0.6), (1, 0.6), (1, -0.6), (-1, 0.6)]) * size + (x, y),
            closed=True,
        )

    def call(self, at: Any, text: str) -> None:
        self._callouts.append((at, text))

    def measure(self, start: Any, end: Any, side: str, tier: int = 0) -> None:
        """Dimension two points, on the "left", "below" or "above" of the whole drawing."""
        self._dimensions.append((start, end, side, tier))

    def place(self, sheet: Sheet, cell: Bounds) -> None:
        left, bottom, right, top = cell
        xy = np.vstack([item.xy for item in self.items if isinstance(item, Line)])
        low, high = xy.min(axis=0), xy.max(axis=0)
        room = np.array(
            [right - left - _CALLOUTS - _DIMENSIONS - 14, top - bottom - 2 * _DIMENSIONS - 26]
        )
        scale = sheet.paper.fitting(high - low, room)
        per_metre = sheet.paper.per_metre(scale)
        centre = complex(
            left + _DIMENSIONS + 4 + room[0] / 2, bottom + _DIMENSIONS + 20 + room[1] / 2
        )
        to_paper = Similarity(per_metre, centre - per_metre * complex(*(low + high) / 2))
        sheet.items += [moved(item, to_paper) for item in self.items]
        (x0, y0), (x1, y1) = to_paper(low), to_paper(high)
        for start, end, side, tier in self._dimensions:
            gap = 7 + 7 * tier
            base = {
                "left": (x0 - gap + 2, y0),
                "below": (x0, y0 - gap),
                "above": (x0, y1 + gap - 2),
            }[side]
            ends = (as_xy(to_paper(np.array(point, dtype=float))) for point in (start, end))
            sheet.items.append(
                Dimension(next(ends), next(ends), as_xy(base), side == "left", 1 / per_metre)
            )
        self._place_callouts(sheet, to_paper, x1 + 8, (bottom + 20, top - 4))
        sheet.text(
            ((left + right) / 2, bottom + 12),
            self.title.upper(),
            3.5,
            align=0.5,
            room=right - left - 8,
        )
        sheet.text(
            ((left + right) / 2, bottom + 6), f"{sheet.words('scale')} 1:{scale:g}", align=0.5
        )
        sheet.box("GEN-GRILLA", *cell)

    def _place_callouts(
        self, sheet: Sheet, to_paper: Similarity, x: float, limits: tuple[float, float]
    ) -> None:
        notes = [
            (to_paper(np.array(at, dtype=float)), wrapped(text, TEXT, _CALLOUTS - 2))
            for at, text in self._callouts
        ]
        notes.sort(key=lambda note: (-note[0][1], note[0][0]))
        heights, tops, ceiling = [4.0 * len(lines) + 2.5 for _, lines in notes], [], limits[1]
        for (at, _), height in zip(notes, heights, strict=True):
            tops.append(min(at[1] + 2, ceiling))
            ceiling = tops[-1] - height
        floor = limits[0]
        for n in reversed(range(len(notes))):
            floor = tops[n] = max(tops[n], floor + heights[n])
        for (at, lines), top in zip(notes, tops, strict=True):
            sheet.line("GEN-TEXTO", [at, (x - 4, top - 2), (x - 1, top - 2)])
            sheet.circle("GEN-TEXTO", at, 0.4, filled=True)
            sheet.paragraph(x, top, _CALLOUTS - 2, " ".join(lines))


def detail_sheets(
    studio: Studio, series: str, title: str, details: Sequence[Detail]
) -> list[Sheet]:
    left, bottom, right, top = studio.paper.area
    across, down = max(1, int((right - left) // 270)), max(1, int((top - bottom) // 175))
    down = (
        min(down, math.ceil(len(details) / across)) if len(details) > 2 else min(down, len(details))
    )
    across = across if len(details) > down else 1
    width, height, sheets = (right - left) / across, (top - bottom) / down, []
    for n, detail in enumerate(details):
        row, column = divmod(n % (across * down), across)
        if row == column == 0:
            sheets.append(studio.sheet(series, title))
            sheets[-1].scale = studio.outcome.words("as-shown")
            sheets[-1].notes.append(studio.outcome.words("note-metres"))
        x, y = left + column * width, top - row * height
        detail.place(sheets[-1], (x, y - height, x + width, y))
    return sheets
