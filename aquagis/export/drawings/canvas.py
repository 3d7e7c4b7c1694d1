"""Drawing primitives, independent of the file that they end up in."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from aquagis.arrays import XY, Array, Bounds, as_xy
from aquagis.export.drawings.lettering import text_width, wrapped
from aquagis.export.safe_text import one_line
from aquagis.geometry.similarity import Similarity

__all__ = [
    "TEXT",
    "Canvas",
    "Dimension",
    "Item",
    "Line",
    "Symbol",
    "Text",
    "Viewport",
    "moved",
    "upright",
]

TEXT = 2.5  # mm; the least that still reads when an A1 sheet is printed on A3
_LEADING = 1.6


@dataclass(frozen=True, eq=False)
class Line:
    layer: str
    xy: Array
    closed: bool = False
    filled: bool = False
    elevation: float = 0.0


@dataclass(frozen=True)
class Text:
    """One line, at the height of its middle. `align` is 0 for left, 0.5 for centre, 1 for right."""

    layer: str
    at: XY
    text: str
    height: float = TEXT
    angle: float = 0.0
    align: float = 0.0
    masked: bool = False  # blanks what lies under it
    squeeze: float = 1.0
    tag: str = ""  # in a block, the attribute that fills it

    @property
    def corners(self) -> Array:
        width = text_width(self.text, self.height) * self.squeeze
        x, y = (
            np.array([0, 1, 1, 0]) * width - self.align * width,
            np.array([-1, -1, 1, 1]) * self.height / 2,
        )
        turned = (x + 1j * y) * np.exp(1j * math.radians(self.angle)) + complex(*self.at)
        return np.column_stack([turned.real, turned.imag])


@dataclass(frozen=True)
class Symbol:
    layer: str
    at: XY
    name: str
    scale: float = 1.0
    angle: float = 0.0
    attributes: Mapping[str, str] = field(default_factory=dict)
    texts: tuple[Text, ...] = ()  # attributes that show, where they stand on the sheet


@dataclass(frozen=True)
class Dimension:
    """Measures level or plumb between two points, on a line through `base`."""

    start: XY
    end: XY
    base: XY
    vertical: bool
    metres_per_unit: float
    layer: str = "GEN-COTA"

    @property
    def text(self) -> Text:
        axis = int(self.vertical)
        at = [0.0, 0.0]
        at[axis], at[1 - axis] = (
            (self.start[axis] + self.end[axis]) / 2,
            self.base[1 - axis] + (-2.2 if axis else 2.2),
        )
        return Text(
            self.layer,
            as_xy(at),
            f"{abs(self.end[axis] - self.start[axis]) * self.metres_per_unit:.2f}",
            TEXT,
            90 * axis,
            0.5,
        )


@dataclass(frozen=True)
class Viewport:
    box: Bounds
    to_paper: Similarity
    layers: frozenset[str]
    layer: str = "GEN-VENTANA"


Item = Line | Text | Symbol | Dimension | Viewport


def upright(angle: float) -> float:
    """Return the direction of text along a line, so that it reads from the bottom or the right."""
    return -((-angle + 90) % 180 - 90)


def moved(item: Item, by: Similarity) -> Item:
    def point(xy: XY) -> XY:
        spot = complex(*xy) * by.factor + by.shift
        return spot.real, spot.imag

    match item:
        case Line():
            return replace(item, xy=by(item.xy))
        case Text():
            return replace(
                item,
                at=point(item.at),
                height=item.height * by.scale,
                angle=item.angle + by.degrees,
            )
        case Symbol():
            texts = tuple(text for old in item.texts if isinstance(text := moved(old, by), Text))
            return replace(
                item,
                at=point(item.at),
                scale=item.scale * by.scale,
                angle=item.angle + by.degrees,
                texts=texts,
            )
        case Dimension():
            ends = {name: point(getattr(item, name)) for name in ("start", "end", "base")}
            return Dimension(
                vertical=item.vertical, metres_per_unit=item.metres_per_unit / by.scale, **ends
            )  # type: ignore[arg-type]
        case Viewport():
            composed = Similarity(
                item.to_paper.factor * by.factor, item.to_paper.shift * by.factor + by.shift
            )
            return replace(
                item, box=(*point(item.box[:2]), *point(item.box[2:])), to_paper=composed
            )


class Canvas:
    def __init__(self) -> None:
        self.items: list[Item] = []

    def line(self, layer: str, xy: Any, *, closed: bool = False, filled: bool = False) -> None:
        if len(xy) > 1:
            self.items.append(Line(layer, np.array(xy, dtype=float), closed or filled, filled))

    def box(
        self,
        layer: str,
        left: float,
        bottom: float,
        right: float,
        top: float,
        *,
        filled: bool = False,
    ) -> None:
        self.line(
            layer,
            [(left, bottom), (right, bottom), (right, top), (left, top)],
            closed=True,
            filled=filled,
        )

    def circle(self, layer: str, centre: Any, radius: float, *, filled: bool = False) -> None:
        angles = np.linspace(0, math.tau, 24, endpoint=False)
        self.line(
            layer,
            np.add(centre, radius * np.column_stack([np.cos(angles), np.sin(angles)])),
            closed=True,
            filled=filled,
        )

    def text(
        self,
        at: Any,
        text: str,
        height: float = TEXT,
        *,
        layer: str = "GEN-TEXTO",
        room: float = math.inf,
        **look: Any,
    ) -> None:
        """Write one line; if it is wider than `room`, narrower and then smaller."""
        if text := one_line(text):
            share = min(1.0, room / max(text_width(text, height), 1e-9))
            squeeze = max(share, 0.7)
            self.items.append(
                Text(layer, as_xy(at), text, height * share / squeeze, squeeze=squeeze, **look)
            )

    def paragraph(
        self, left: float, top: float, width: float, text: str, height: float = TEXT
    ) -> float:
        """Write wrapped text downward, and return where it ends."""
        for line in wrapped(text, height, width):
            self.text((left, top - height * _LEADING / 2), line, height, room=width)
            top -= height * _LEADING
        return top

    def symbol(
        self,
        name: str,
        at: Any,
        *,
        layer: str = "AP-ACCESORIO",
        scale: float = 1.0,
        angle: float = 0.0,
        **attributes: str,
    ) -> None:
        self.items.append(Symbol(layer, as_xy(at), name, scale, angle, attributes))

    def table(
        self,
        left: float,
        top: float,
        width: float,
        rows: Sequence[Sequence[str]],
        *,
        title: str = "",
        pitch: float = 5.0,
    ) -> float:
        """Draw a ruled table whose first row is its header, and return its bottom."""
        if title:
            self.text((left, top - 3), title.upper(), 3.5, room=width)
            top -= 7.5
        columns = list(zip(*rows, strict=True))
        needs = np.array(
            [
                min(max(text_width(cell, TEXT) for cell in column), width / 1.6) + 3
                for column in columns
            ]
        )
        edges = left + np.append(0, np.cumsum(needs * width / needs.sum()))
        bottom = top - pitch * len(rows)
        for column, first, last in zip(columns, edges, edges[1:], strict=False):
            numeric = all(
                cell.replace(".", "").replace(",", "").lstrip("-+").isdigit() or not cell
                for cell in column[1:]
            )
            for n, cell in enumerate(column):
                at = (last - 1.2 if numeric else first + 1.2, top - pitch * (n + 0.5))
                self.text(at, cell, align=float(numeric), room=last - first - 2.4)
            self.line("GEN-GRILLA", [(first, top), (first, bottom)])
        for n in range(1, len(rows)):
            self.line(
                "GEN-GRILLA" if n > 1 else "GEN-TEXTO",
                [(left, top - pitch * n), (left + width, top - pitch * n)],
            )
        self.box("GEN-TEXTO", left, bottom, left + width, top)
        return bottom
