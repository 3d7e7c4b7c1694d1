"""Placing labels so that they meet nothing, on a bitmap of what is taken."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from aquagis.arrays import Array, Bounds
from aquagis.export.drawings.canvas import TEXT, Canvas, Item, Text, upright
from aquagis.export.drawings.lettering import text_width
from aquagis.export.drawings.symbols import radius_of

__all__ = ["Placer", "label_size"]

_PIXEL = 0.5  # mm
_PAD = 0.7  # clear space round a label, for accents and descenders
_LEADING = 1.5
_TEXT, _LINE = 1, 2  # bits of the bitmap
_BEARINGS = np.radians(
    [45, 135, -45, -135, 0, 180, 90, -90, 22, 158, -22, -158, 68, 112, -68, -112]
)
_WAYS = np.column_stack([np.cos(_BEARINGS), np.sin(_BEARINGS)])
_TO_EDGE = _WAYS / np.abs(_WAYS).max(axis=1, keepdims=True)
_REACHES = np.array([2.0, 5.0, 9.0, 14.0, 20.0, 27.0])
_NEAR = 3.2  # this close to its point, a leader may cross the point's own symbols
_MOST_BOW = 2.5  # by which a line may leave the straight label that follows it
_SLIDES = np.array([0, 0.3, -0.3, 0.6, -0.6, 0.9, -0.9])


@lru_cache(maxsize=4096)
def _stencil(columns: int, rows: int) -> Array:
    """Return points that cover a box of so many pixels, however it is turned."""
    x, y = (np.linspace(-n / 2, n / 2, int(n / 0.7) + 2) * _PIXEL for n in (columns, rows))
    return (x[:, None] + 1j * y).ravel()


def _cover(width: float, height: float) -> Array:
    return _stencil(math.ceil(width / _PIXEL), math.ceil(height / _PIXEL))


def label_size(lines: Sequence[str], height: float = TEXT) -> tuple[float, float]:
    width = max(text_width(line, height) for line in lines)
    return width, height * (1 + _LEADING * (len(lines) - 1))


class Placer:
    """Works in paper millimetres inside one box. A spot is the middle of a label and its angle."""

    def __init__(self, canvas: Canvas, box: Bounds) -> None:
        self.canvas, self.box = canvas, box
        rows, columns = int((box[3] - box[1]) / _PIXEL) + 1, int((box[2] - box[0]) / _PIXEL) + 1
        self._taken = np.full((rows, columns), _TEXT, dtype=np.uint8)
        self._taken[2:-2, 2:-2] = 0

    def holds(self, xy: Any) -> bool:
        return bool(self.box[0] <= xy[0] < self.box[2] and self.box[1] <= xy[1] < self.box[3])

    def _cells(self, points: Array) -> tuple[Array, Array]:
        """Whatever is outside the box falls on its border, which is always taken."""
        rows, columns = self._taken.shape
        row = ((points.imag - self.box[1]) / _PIXEL).astype(int)
        column = ((points.real - self.box[0]) / _PIXEL).astype(int)
        row, column = np.maximum(row, 0), np.maximum(column, 0)  # faster than clip
        return np.minimum(row, rows - 1), np.minimum(column, columns - 1)

    def keep_off(self, lines: Any) -> None:
        """Keep labels from covering these lines."""
        inside = shapely.clip_by_rect(lines, *self.box)
        xy = shapely.get_coordinates(shapely.segmentize(inside, _PIXEL))
        self._taken[self._cells(xy[:, 0] + 1j * xy[:, 1])] |= _LINE

    def keep_clear_of(self, items: Iterable[Item]) -> None:
        """Reserve the space of texts that are already written."""
        for text in items:
            if isinstance(text, Text) and self.holds(text.at):
                cover = _cover(text.width + 2 * _PAD, text.height + 2 * _PAD)
                turn = np.exp(1j * math.radians(text.angle))
                centre = complex(*text.corners.mean(axis=0))
                self._taken[self._cells(centre + cover * turn)] |= _TEXT

    def symbol(self, name: str, at: Any, **look: Any) -> None:
        self.canvas.symbol(name, at, **look)
        side = 2 * radius_of(name) * look.get("scale", 1)
        self._taken[self._cells(_cover(side, side) + complex(*at))] |= _TEXT

    def put(
        self,
        lines: Sequence[str],
        spots: Any,
        layer: str,
        *,
        height: float = TEXT,
        masked: bool = True,
        over_lines: bool = False,
        accept: Callable[[Array], bool] | None = None,
    ) -> Array | None:
        """Write lines of text at the first spot that is free and accepted, and return it."""
        spots = np.array(spots, dtype=float).reshape(-1, 3)
        width, tall = label_size(lines, height)
        cover = _cover(width + 2 * _PAD, tall + 2 * _PAD)
        centres, turns = spots[:, 0] + 1j * spots[:, 1], np.exp(1j * np.radians(spots[:, 2]))
        avoided = _TEXT if over_lines else _TEXT | _LINE
        # A few points of every spot rule most of them out at once.
        probes = centres[:, None] + cover[::19] * turns[:, None]
        for n in np.flatnonzero(~(self._taken[self._cells(probes)] & avoided).any(axis=1)):
            cells = self._cells(centres[n] + cover * turns[n])
            if (self._taken[cells] & avoided).any() or (accept and not accept(spots[n, :2])):
                continue
            self._taken[cells] |= _TEXT
            look = {"layer": layer, "angle": float(spots[n, 2]), "align": 0.5, "masked": masked}
            for row, line in enumerate(lines):
                at = centres[n] + 1j * turns[n] * ((tall - height) / 2 - row * _LEADING * height)
                self.canvas.text((at.real, at.imag), line, height, **look)  # type: ignore[arg-type]
            return spots[n, :2]
        return None

    def beside(
        self,
        lines: Sequence[str],
        at: Any,
        layer: str,
        *,
        clear: float = 0.0,
        far: bool = True,
        pointed: bool = False,
        height: float = TEXT,
    ) -> bool:
        """Write beside a point. What may go `far` gets a leader, a longer one if `pointed`."""
        at, half = np.asarray(at, dtype=float), np.array(label_size(lines, height)) / 2
        reaches = _REACHES[int(pointed) : None if far else 1] + clear
        centres = (at + reaches[:, None, None] * _WAYS + half * _TO_EDGE).reshape(-1, 2)

        def edge(centre: Array) -> Array:
            return np.clip(at, centre - half - _PAD, centre + half + _PAD)

        def crosses_nothing(centre: Array) -> bool:
            leader = np.linspace(complex(*at), complex(*edge(centre)), 50)
            beyond = leader[np.abs(leader - complex(*at)) > clear + _NEAR]
            return not (self._taken[self._cells(beyond)] & _TEXT).any()

        spots = np.column_stack([centres, np.zeros(len(centres))])
        centre = self.put(lines, spots, layer, height=height, accept=crosses_nothing)
        if centre is None:
            return False
        end = edge(centre)
        if far:
            start = at + (end - at) * clear / math.dist(end, at)
            self.canvas.line(layer, [start, end])
            self._taken[self._cells(np.linspace(complex(*start), complex(*end), 70))] |= _LINE
        return True

    def along(
        self,
        lines: Sequence[str],
        line: Any,
        layer: str,
        *,
        offsets: Sequence[float] = (0,),
        height: float = TEXT,
        span: tuple[float, float] | None = None,
    ) -> bool:
        """Write along a line, or a `span` of it: on it, or `offsets` millimetres clear of it."""
        width, tall = label_size(lines, height)
        first, last = span or (0.0, line.length)
        if last - first < 0.85 * width:
            return False
        middles = (first + last) / 2 + _SLIDES * max(0.0, last - first - width) / 2
        stations = np.maximum(middles[:, None] + np.array([-0.5, 0, 0.5]) * width, 0)
        points = shapely.get_coordinates(shapely.line_interpolate_point(line, stations.ravel()))
        spots = []
        for start, centre, end in points.reshape(-1, 3, 2).tolist():
            bow = math.dist(centre, ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2))
            if bow > _MOST_BOW:
                continue
            angle = upright(math.degrees(math.atan2(end[1] - start[1], end[0] - start[0])))
            across = -math.sin(math.radians(angle)), math.cos(math.radians(angle))
            for offset in offsets:
                reach = offset and offset + math.copysign(tall / 2, offset)
                spots.append((centre[0] + across[0] * reach, centre[1] + across[1] * reach, angle))
        return self.put(lines, spots, layer, height=height) is not None
