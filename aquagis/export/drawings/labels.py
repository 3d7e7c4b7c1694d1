"""Placing labels so that they meet nothing, on a bitmap of what is taken."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from aquagis.arrays import Array, Bounds
from aquagis.export.drawings.canvas import TEXT, Canvas, Text, upright
from aquagis.export.drawings.lettering import text_width
from aquagis.export.drawings.symbols import radius_of

__all__ = ["Placer"]

_PIXEL = 0.5  # mm
_PAD = 0.55
_LEADING = 1.45
_TEXT, _PIPE = 1, 2
_BEARINGS = np.radians(
    [45, 135, -45, -135, 0, 180, 90, -90, 22, 158, -22, -158, 68, 112, -68, -112]
)
_REACHES = (2.0, 6.0, 11.0, 17.0, 25.0, 34.0)

Spot = tuple[float, float, float]  # the middle of a label, and its angle


class Placer:
    """Works in paper millimetres inside one box."""

    def __init__(self, canvas: Canvas, box: Bounds) -> None:
        self.canvas, self.box = canvas, box
        shape = int((box[3] - box[1]) / _PIXEL) + 1, int((box[2] - box[0]) / _PIXEL) + 1
        self._taken = np.zeros(shape, dtype=np.uint8)
        self._taken[:3] = self._taken[-3:] = self._taken[:, :3] = self._taken[:, -3:] = _TEXT

    def holds(self, xy: Any) -> bool:
        return bool(self.box[0] <= xy[0] < self.box[2] and self.box[1] <= xy[1] < self.box[3])

    def _cells(self, points: Array) -> tuple[Array, Array]:
        rows, columns = self._taken.shape
        row = ((points.imag - self.box[1]) / _PIXEL).astype(int).clip(0, rows - 1)
        return row, ((points.real - self.box[0]) / _PIXEL).astype(int).clip(0, columns - 1)

    def _stencil(self, width: float, height: float) -> Array:
        x, y = (
            np.linspace(-size / 2, size / 2, int(size / (0.7 * _PIXEL)) + 2)
            for size in (width, height)
        )
        return (x[:, None] + 1j * y).ravel()

    def keep_off(self, lines: Any) -> None:
        """Keep labels from covering these lines."""
        xy = shapely.get_coordinates(shapely.segmentize(lines, _PIXEL))
        self._taken[self._cells(xy[:, 0] + 1j * xy[:, 1])] |= _PIPE

    def reserve(self, centre: Any, width: float, height: float) -> None:
        self._taken[self._cells(self._stencil(width, height) + complex(*centre))] |= _TEXT

    def symbol(self, name: str, at: Any, **look: Any) -> None:
        self.canvas.symbol(name, at, **look)
        self.reserve(at, *[2 * radius_of(name)] * 2)

    def put(
        self,
        lines: Sequence[str],
        spots: Iterable[Spot],
        layer: str,
        *,
        height: float = TEXT,
        masked: bool = False,
        over_pipes: bool = False,
    ) -> Spot | None:
        """Write lines of text at the first free spot, and return it."""
        width, tall = self._size(lines, height)
        stencil = self._stencil(width + 2 * _PAD, tall + 2 * _PAD)
        blocked = _TEXT if over_pipes else _TEXT | _PIPE
        for spot in spots:
            centre, turn = complex(spot[0], spot[1]), np.exp(1j * math.radians(spot[2]))
            if (self._taken[self._cells(centre + stencil[::23] * turn)] & blocked).any():
                continue
            cells = self._cells(centre + stencil * turn)
            if not (self._taken[cells] & blocked).any():
                self._taken[cells] |= _TEXT
                for n, line in enumerate(lines):
                    at = centre + 1j * turn * (tall / 2 - height / 2 - n * _LEADING * height)
                    self.canvas.text(
                        (at.real, at.imag),
                        line,
                        height,
                        layer=layer,
                        angle=spot[2],
                        align=0.5,
                        masked=masked,
                    )
                return spot
        return None

    def _size(self, lines: Sequence[str], height: float) -> tuple[float, float]:
        return max(text_width(line, height) for line in lines), height * (
            1 + _LEADING * (len(lines) - 1)
        )

    def beside(
        self,
        lines: Sequence[str],
        at: Any,
        layer: str,
        *,
        clear: float = 0.0,
        far: bool = True,
        height: float = TEXT,
        masked: bool = False,
    ) -> bool:
        """Write beside a point, with a leader if it has to go far."""
        half = np.array(self._size(lines, height)) / 2

        def spots() -> Iterator[Spot]:
            for reach, bearing in itertools.product(_REACHES if far else _REACHES[:1], _BEARINGS):
                way = np.array([math.cos(bearing), math.sin(bearing)])
                x, y = at + way * (reach + clear) + half * (way / np.abs(way).max()).round(1)
                edge = np.clip(at, [x, y] - half - _PAD, half + _PAD + np.array([x, y]))
                leader = np.linspace(complex(*at), complex(*edge), 40)
                crossed = (
                    self._taken[self._cells(leader[np.abs(leader - complex(*at)) > clear + 4])]
                    & _TEXT
                )
                if not crossed.any():
                    yield x, y, 0.0

        spot = self.put(lines, spots(), layer, height=height, masked=masked)
        if spot is not None:
            edge = np.clip(at, spot[:2] - half - _PAD, spot[:2] + half + _PAD)
            if math.dist(edge, at) > clear + 3.5:
                self.canvas.line(layer, [at, edge])
                self.keep_off(shapely.LineString([at, edge]))
        return spot is not None

    def along(
        self,
        lines: Sequence[str],
        line: Any,
        layer: str,
        *,
        offsets: Sequence[float] = (0,),
        height: float = TEXT,
        masked: bool = False,
        middle: float = 0.5,
    ) -> bool:
        """Write along a line: on it, or `offsets` millimetres clear of it."""
        width, tall = self._size(lines, height)
        if line.length < 0.8 * width:
            return False
        slack = max(0.0, line.length - width) / 2

        def spots() -> Iterator[Spot]:
            for slide, offset in itertools.product((0, 0.3, -0.3, 0.6, -0.6, 0.9, -0.9), offsets):
                station = middle * line.length + slide * slack
                reach = np.clip([station - width / 2, station, station + width / 2], 0, line.length)
                start, centre, end = shapely.get_coordinates(
                    shapely.line_interpolate_point(line, reach)
                )
                if math.dist(start, end) > 0.75 * width:
                    angle = upright(math.degrees(math.atan2(*(end - start)[::-1])))
                    normal = np.array(
                        [-math.sin(math.radians(angle)), math.cos(math.radians(angle))]
                    )
                    x, y = centre + normal * (offset + np.sign(offset) * tall / 2)
                    yield x, y, angle

        return self.put(lines, spots(), layer, height=height, masked=masked) is not None

    def keep_clear_of(self, items: Iterable[Any]) -> None:
        for item in items:
            if isinstance(item, Text):
                low, high = item.corners.min(axis=0), item.corners.max(axis=0)
                self.reserve((low + high) / 2, *(high - low + 2 * _PAD))
