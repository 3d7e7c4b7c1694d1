"""A sheet: its paper, the area for the drawing, and the panel of legend and notes beside it."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from aquagis.arrays import Bounds
from aquagis.export.drawings.canvas import TEXT, Canvas, Item
from aquagis.export.drawings.lettering import text_width
from aquagis.language import Words
from aquagis.terrain.contours import round_step

__all__ = ["PANEL", "TITLE_HEIGHT", "DrawingSet", "Paper", "Sheet", "scales_from", "table_sheets"]

PANEL, TITLE_HEIGHT = 170.0, 112.0
_SIZES = {
    "A0": (1189, 841, 1.0),
    "A1": (841, 594, 1.0),
    "A2": (594, 420, 0.8),
    "A3": (420, 297, 0.72),
}
_STEPS = (1, 1.25, 2, 2.5, 5, 7.5)


def scales_from(least: float) -> Iterator[float]:
    """Yield the standard scale denominators from a given one up.

    >>> list(itertools.islice(scales_from(600), 4))
    [750.0, 1000.0, 1250.0, 2000.0]
    """
    for power in itertools.count(math.floor(math.log10(least))):
        for step in _STEPS:
            scale = round(step * 10.0**power, 9)
            if scale >= least * 0.999999 and (
                scale >= 500 or step in (1, 2, 5) or (step == 2.5 and power > 0)
            ):
                yield scale


@dataclass(frozen=True)
class Paper:
    """Sheets are composed at the lettering of A1. On smaller paper all of it shrinks by `shrink`."""

    name: str

    @property
    def size(self) -> tuple[int, int]:
        return _SIZES[self.name][:2]

    @property
    def shrink(self) -> float:
        return _SIZES[self.name][2]

    @property
    def frame(self) -> Bounds:
        left, bottom, right, top = (
            mm / self.shrink for mm in (20, 10, self.size[0] - 10, self.size[1] - 10)
        )
        return left, bottom, right, top

    @property
    def area(self) -> Bounds:
        left, bottom, right, top = self.frame
        return left + 10, bottom + 10, right - PANEL - 10, top - 10

    def per_metre(self, scale: float) -> float:
        """Return the units of composition in a metre on the ground, at 1:`scale`."""
        return 1000 / scale / self.shrink

    def fitting(self, metres: Sequence[float], room: Sequence[float]) -> float:
        """Return the largest standard scale at which something fits a space."""
        needed = max(
            size * 1000 / self.shrink / space for size, space in zip(metres, room, strict=True)
        )
        return next(scales_from(max(needed, 1e-3)))


class Sheet(Canvas):
    def __init__(self, paper: Paper, words: Words, series: str, title: str) -> None:
        super().__init__()
        self.paper, self.words, self.series, self.title = paper, words, series, title
        self.code, self.scale = "", words("no-scale")
        self.legend: dict[str, str] = {}  # symbol or layer, and the key of its meaning
        self.notes: list[str] = []
        self.tables: list[tuple[str, list[list[str]]]] = []
        self.footprint: object = None  # on the ground, for the key plan
        self.left = paper.frame[2] - PANEL + 6
        self.cursor = paper.frame[3] - 6

    def add_north_and_scale(self, scale: float, *, north: float | None = 0.0) -> None:
        self.scale = f"1:{scale:g}" if scale < 1e6 else f"1:{scale:.0f}"
        if north is not None:
            self.symbol("north", (self.left + 18, self.cursor - 18), layer="GEN-TEXTO", angle=north)
        per_metre = self.paper.per_metre(scale)
        step = round_step(10 / per_metre)
        x, y = self.left + 48, self.cursor - 21
        self.text((x, y + 9), f"{self.words('scale')} {self.scale}", 3.5)
        for n in range(4):
            self.box(
                "GEN-TEXTO",
                x + n * step * per_metre,
                y,
                x + (n + 1) * step * per_metre,
                y + 2,
                filled=n % 2 == 0,
            )
        for n in (0, 2, 4):
            self.text(
                (x + n * step * per_metre, y - 3.5), f"{n * step:g}" + " m" * (n == 4), align=0.5
            )
        self.cursor -= 40

    def fill_panel(self) -> list[tuple[str, list[list[str]]]]:
        """Draw the legend, notes and tables, and return the tables that found no room."""
        width, floor = PANEL - 12, self.paper.frame[1] + TITLE_HEIGHT + 4
        if self.legend:
            self._heading("legend")
            for n, (name, key) in enumerate(self.legend.items()):
                x, y = self.left + n % 2 * width / 2, self.cursor - 4.2 - n // 2 * 8.4
                self.line(name, [(x, y), (x + 14, y)]) if name.isupper() else self.symbol(
                    name, (x + 7, y)
                )
                self.text((x + 17, y), self.words(key), room=width / 2 - 19)
            self.cursor -= 8.4 * math.ceil(len(self.legend) / 2) + 4
        if self.notes:
            self._heading("notes")
            for number, note in enumerate(self.notes, 1):
                self.text((self.left, self.cursor - 2), f"{number}.")
                self.cursor = self.paragraph(self.left + 6, self.cursor, width - 6, note) - 1
            self.cursor -= 4
        left_over = []
        for title, rows in self.tables:
            if self.cursor - 7.5 - 5 * len(rows) >= floor:
                self.cursor = self.table(self.left, self.cursor, width, rows, title=title) - 6
            else:
                left_over.append((title, rows))
        return left_over

    def _heading(self, key: str) -> None:
        self.text((self.left, self.cursor - 3), self.words(key).upper(), 3.5)
        self.cursor -= 8


def table_sheets(
    paper: Paper, words: Words, tables: Iterable[tuple[str, list[list[str]]]]
) -> list[Sheet]:
    """Flow tables down and across as many sheets as they need."""
    left, bottom, right, top = paper.area
    sheets: list[Sheet] = []
    x, y, widest = right, bottom, 0.0
    for title, (header, *rows) in tables:
        columns = zip(header, *rows, strict=True)
        width = min(
            right - left,
            max(110, sum(max(text_width(cell, TEXT) for cell in column) + 4 for column in columns)),
        )
        while rows:
            if y - bottom < 40 or x + width > right:
                x, y, widest = x + widest + 8, top, 0
            if x + width > right + 1e-6:
                sheets.append(Sheet(paper, words, "CU", words("sheet-tables")))
                x, y, widest = left, top, 0
            count = int((y - bottom - 12.5) // 5)
            y = sheets[-1].table(x, y, width, [header, *rows[:count]], title=title) - 8
            rows, widest = rows[count:], max(widest, width)
    return sheets


@dataclass
class DrawingSet:
    """Model space in metres, and sheets in true millimetres."""

    paper: Paper
    model: Canvas
    sheets: list[Sheet]
    title: str
    blocks: dict[str, tuple[Item, ...]] = field(default_factory=dict)  # beside the standard symbols
