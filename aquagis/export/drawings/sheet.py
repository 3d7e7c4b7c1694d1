"""A sheet: its paper, the area for the drawing, and the panel of legend and notes beside it."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from aquagis.arrays import Bounds
from aquagis.export.drawings.canvas import Canvas, Item
from aquagis.export.drawings.pens import PENS
from aquagis.export.drawings.ruled_table import RuledTable
from aquagis.language import Words
from aquagis.terrain.contours import round_step

__all__ = [
    "PANEL",
    "TITLE_HEIGHT",
    "DrawingSet",
    "Paper",
    "Sheet",
    "Table",
    "assign_codes",
    "profile_scales_from",
    "scales_from",
    "table_sheets",
]

PANEL, TITLE_HEIGHT = 170.0, 112.0
_PANEL_TEXT = PANEL - 12
_LEGEND_PITCH = 8.4
_SIZES = {
    "A0": (1189, 841, 1.0),
    "A1": (841, 594, 1.0),
    "A2": (594, 420, 0.8),
    "A3": (420, 297, 0.72),
}
# The leading figures of the scales in use, and the largest scale at which each is.
_STEPS = {1: 0, 1.25: 125, 1.5: 15, 2: 0, 2.5: 25, 3: 30, 4: 40, 5: 0, 6: 6000, 7.5: 75}
_PLAIN = ("1", "2", "25", "5")

Table = tuple[str, list[list[str]]]  # a title, and rows of which the first is the header


def scales_from(least: float) -> Iterator[float]:
    """Yield the standard scale denominators from a given one up.

    >>> list(itertools.islice(scales_from(600), 5))
    [750.0, 1000.0, 1250.0, 1500.0, 2000.0]
    """
    for power in itertools.count(math.floor(math.log10(least))):
        for step, first in _STEPS.items():
            scale = round(step * 10.0**power, 9)
            if scale >= max(first, least * 0.999999):
                yield scale


def profile_scales_from(least: float) -> Iterator[float]:
    """Levels are read off a profile by eye, so it keeps to the plainest scales."""
    return (scale for scale in scales_from(least) if f"{scale:.0f}".rstrip("0") in _PLAIN)


@dataclass(frozen=True)
class Paper:
    """Sheets are composed at the lettering of A1. On smaller paper it all shrinks by `shrink`."""

    name: str

    @property
    def size(self) -> tuple[int, int]:
        return _SIZES[self.name][:2]

    @property
    def shrink(self) -> float:
        return _SIZES[self.name][2]

    @property
    def frame(self) -> Bounds:
        (width, height), shrink = self.size, self.shrink
        return 20 / shrink, 10 / shrink, (width - 10) / shrink, (height - 10) / shrink

    @property
    def area(self) -> Bounds:
        left, bottom, right, top = self.frame
        return left + 10, bottom + 10, right - PANEL - 10, top - 10

    def cells(self, width: float, height: float) -> list[Bounds]:
        """Divide the area, in reading order, into as many cells as fit of at least this size."""
        left, bottom, right, top = self.area
        xs = np.linspace(left, right, int((right - left) / width + 1e-9) + 1).tolist()
        ys = np.linspace(top, bottom, int((top - bottom) / height + 1e-9) + 1).tolist()
        cells = itertools.product(itertools.pairwise(ys), itertools.pairwise(xs))
        return [(west, south, east, north) for (north, south), (west, east) in cells]

    def largest_zoom(self, count: int, width: float, height: float) -> float:
        """Return how much a cell can grow, if the area is still to hold so many."""
        left, bottom, right, top = self.area
        return max(
            min(
                (right - left) / across / width, (top - bottom) / math.ceil(count / across) / height
            )
            for across in range(1, count + 1)
        )

    def per_metre(self, scale: float) -> float:
        """Return the units of composition in a metre on the ground, at 1:`scale`."""
        return 1000 / scale / self.shrink

    def fitting(self, metres: Iterable[float], room: Iterable[float]) -> float:
        """Return the largest standard scale at which something fits a space."""
        needed = max(size / space for size, space in zip(metres, room, strict=True))
        return next(scales_from(max(needed * 1000 / self.shrink, 1e-3)))


class Sheet(Canvas):
    def __init__(self, paper: Paper, words: Words, series: str, title: str) -> None:
        super().__init__()
        self.paper, self.words, self.series, self.title = paper, words, series, title
        self.code, self.scale = "", words("no-scale")
        self.part = ""  # which stretch of its subject it shows
        self.legend: dict[str, str] = {}  # symbol or layer, and the key of its meaning
        self.notes: list[str] = []
        self.tables: list[Table] = []
        self.footprint: Any = None  # on the ground, for the key plan
        self.left = paper.frame[2] - PANEL + 6
        self.cursor = paper.frame[3] - 6  # how far down the panel is filled

    @property
    def full_title(self) -> str:
        return f"{self.title} [{self.part}]" if self.part else self.title

    def add_north(self, angle: float = 0.0) -> None:
        top = self.paper.frame[3]
        self.symbol("north", (self.left + 18, top - 24), layer="GEN-TEXTO", angle=angle)
        self.cursor = min(self.cursor, top - 46)

    def add_scale(self, scale: float) -> None:
        self.scale = f"1:{scale:.10g}"
        step = round_step(10 / self.paper.per_metre(scale))
        length, top = step * self.paper.per_metre(scale), self.paper.frame[3]
        x, y = self.left + 48, top - 27
        self.text((x, y + 9), f"{self.words('scale')} {self.scale}", 3.5)
        for n in range(4):
            part = ("GEN-TEXTO", x + n * length, y, x + (n + 1) * length, y + 2)
            self.box(*part, filled=n % 2 == 0)
        for n, unit in ((0, ""), (2, ""), (4, " m")):
            self.text((x + n * length, y - 3.5), f"{n * step:.10g}{unit}", align=0.5)
        self.cursor = min(self.cursor, top - 46)

    def heading(self, key: str) -> None:
        self.text((self.left, self.cursor - 3), self.words(key).upper(), 3.5)
        self.cursor -= 8

    def fill_panel(self) -> list[Table]:
        """Draw the legend, notes and tables, and return the tables that found no room."""
        if self.legend:
            self._draw_legend()
        if self.notes:
            self._draw_notes()
        left_over, floor = [], self.paper.frame[1] + TITLE_HEIGHT + 4
        for title, rows in self.tables:
            table = RuledTable(title, rows, _PANEL_TEXT)
            if table.rows_within(self.cursor - floor) == table.count:
                self.cursor = table.draw(self, self.left, self.cursor) - 6
            else:
                left_over.append((title, rows))
        if left_over and self.cursor - floor > 8:
            titles = [title for title, _ in left_over]
            text = self.words("tables-elsewhere", titles=titles)
            self.paragraph(self.left, self.cursor, _PANEL_TEXT, text)
        return left_over

    def _draw_legend(self) -> None:
        self.heading("legend")
        for n, (name, key) in enumerate(self.legend.items()):
            row, column = divmod(n, 2)
            x, y = self.left + column * _PANEL_TEXT / 2, self.cursor - (row + 0.5) * _LEGEND_PITCH
            if name in PENS:
                self.line(name, [(x, y), (x + 14, y)])
            else:
                self.symbol(name, (x + 7, y))
            self.text((x + 17, y), self.words(key), room=_PANEL_TEXT / 2 - 19)
        self.cursor -= _LEGEND_PITCH * math.ceil(len(self.legend) / 2) + 4

    def _draw_notes(self) -> None:
        self.heading("notes")
        for number, note in enumerate(self.notes, 1):
            self.text((self.left, self.cursor - 2), f"{number}.")
            self.cursor = self.paragraph(self.left + 6, self.cursor, _PANEL_TEXT - 6, note) - 1
        self.cursor -= 4


def table_sheets(paper: Paper, words: Words, tables: Iterable[Table], series: str) -> list[Sheet]:
    """Flow tables down and across as many sheets as they need."""
    left, bottom, right, top = paper.area
    across = int((right - left + 8) // (_PANEL_TEXT + 2))
    width = (right - left + 8) / across - 8
    sheets: list[Sheet] = []
    column, y = -1, bottom
    for title, rows in tables:
        table, done = RuledTable(title, rows, width), 0
        while done < table.count:
            if y - bottom < 45:
                column, y = (column + 1) % across, top
                if column == 0:
                    sheets.append(Sheet(paper, words, series, words("sheet-tables")))
            part = slice(done, done + max(1, table.rows_within(y - bottom, first=done)))
            y = table.draw(sheets[-1], left + column * (width + 8), y, part) - 8
            done = part.stop
    return sheets


def assign_codes(sheets: Iterable[Sheet]) -> None:
    counts = Counter[str]()
    for sheet in sheets:
        counts[sheet.series] += 1
        sheet.code = f"{sheet.series}-{counts[sheet.series]}"


@dataclass
class DrawingSet:
    """Model space in metres, and sheets in true millimetres."""

    paper: Paper
    model: Canvas
    sheets: list[Sheet]
    title: str
    blocks: dict[str, tuple[Item, ...]] = field(default_factory=dict)  # beside the standard symbols
