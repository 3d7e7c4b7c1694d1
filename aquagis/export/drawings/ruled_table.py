"""A ruled table of a given width. Long cells wrap, so that the lettering keeps its size."""

import itertools
import re
from collections.abc import Sequence

import numpy as np

from aquagis.arrays import Array
from aquagis.export.drawings.canvas import TEXT, Canvas
from aquagis.export.drawings.lettering import text_width, wrapped

__all__ = ["RuledTable"]

_TITLE, _LINE, _INSET = 7.5, 3.9, 1.2
_NUMBER = re.compile(r"[-+]?[\d.,]*")


class RuledTable:
    def __init__(self, title: str, rows: Sequence[Sequence[str]], width: float) -> None:
        """The first row is the header."""
        self.title, self.count = title, len(rows) - 1
        columns = list(zip(*rows, strict=True))
        self.widths = _widths(columns, width)
        self.numeric = [all(map(_NUMBER.fullmatch, column[1:])) for column in columns]
        rooms = (self.widths - 2 * _INSET + 1e-6).tolist()
        self.cells = [
            [wrapped(cell, TEXT, room) for cell, room in zip(row, rooms, strict=True)]
            for row in rows
        ]
        self.heights = np.array([_LINE * max(map(len, row)) + 1.1 for row in self.cells])

    def rows_within(self, height: float, *, first: int = 0) -> int:
        """Return how many rows fit under the title and the header, from a given one on."""
        room = height - _TITLE - self.heights[0]
        return int((np.cumsum(self.heights[1 + first :]) <= room).sum())

    def draw(self, canvas: Canvas, left: float, top: float, part: slice = slice(None)) -> float:
        """Draw the header and some or all of the rows, and return the bottom."""
        edges = (left + np.append(0, np.cumsum(self.widths))).tolist()
        canvas.text((left, top - 3), self.title.upper(), 3.5, room=edges[-1] - left)
        y = top = top - _TITLE
        for n in [0, *range(1, self.count + 1)[part]]:
            if n:
                rule = "GEN-TEXTO" if y == top - self.heights[0] else "GEN-GRILLA"
                canvas.line(rule, [(left, y), (edges[-1], y)])
            self._draw_row(canvas, self.cells[n], edges, y)
            y -= self.heights[n]
        for x in edges[1:-1]:
            canvas.line("GEN-GRILLA", [(x, top), (x, y)])
        canvas.box("GEN-TEXTO", left, y, edges[-1], top)
        return float(y)

    def _draw_row(
        self, canvas: Canvas, cells: list[list[str]], edges: list[float], top: float
    ) -> None:
        spans = itertools.pairwise(edges)
        for lines, numeric, (left, right) in zip(cells, self.numeric, spans, strict=True):
            for n, line in enumerate(lines):
                at = (right - _INSET if numeric else left + _INSET, top - 2.5 - n * _LINE)
                canvas.text(at, line, align=float(numeric), room=right - left - 2 * _INSET)


def _widths(columns: list[tuple[str, ...]], width: float) -> Array:
    """Give each column its longest word, then its values unbroken, then its heading too."""

    def widest(texts: Sequence[str]) -> float:
        return max((text_width(text, TEXT) for text in texts), default=0) + 2 * _INSET

    given = np.array([widest(" ".join(column).split()) for column in columns])
    for texts in ([column[1:] for column in columns], columns):
        lacking = (np.array([widest(column) for column in texts]) - given).clip(min=0)
        if lacking.any():
            given += lacking * np.clip((width - given.sum()) / lacking.sum(), 0, 1)
    return np.asarray(given * width / given.sum())
