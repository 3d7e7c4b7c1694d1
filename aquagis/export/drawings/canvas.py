"""Drawing primitives, independent of the file that they end up in."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import shapely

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
_UNIT_BOX = np.array([-0.5j, 1 - 0.5j, 1 + 0.5j, 0.5j])
_NARROWEST = 0.7
_LONGEST_TEXT = 240  # characters; older CAD programs read no more than 255 in a line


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
    def width(self) -> float:
        return text_width(self.text, self.height) * self.squeeze

    def fitted(self, room: float) -> "Text":
        """Return it as one plain line and, if that is wider than `room`, narrower and smaller."""
        text = one_line(self.text)
        if len(text) > _LONGEST_TEXT:
            text = text[: _LONGEST_TEXT - 1] + "…"
        share = min(1.0, room / max(text_width(text, self.height), 1e-9))
        if share == 1 and text == self.text:
            return self
        squeeze = max(share, _NARROWEST)
        return replace(self, text=text, height=self.height * share / squeeze, squeeze=squeeze)

    @property
    def corners(self) -> Array:
        box = (_UNIT_BOX.real - self.align) * self.width + 1j * _UNIT_BOX.imag * self.height
        turned = box * cmath.rect(1, math.radians(self.angle)) + complex(*self.at)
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
    size: float = 1.0  # of its text and ticks
    layer: str = "GEN-COTA"

    def _ends(self) -> Array:
        ends, across = np.array([self.start, self.end]), int(not self.vertical)
        ends[:, across] = self.base[across]
        return ends

    @property
    def strokes(self) -> list[Array]:
        """The line, its extension lines and its ticks, as CAD draws them."""
        feet, ends = np.array([self.start, self.end]), self._ends()
        outward, tick = self.size * np.sign(ends - feet), 0.8 * self.size
        extensions = np.stack([feet + outward, ends + 1.2 * outward], axis=1)
        return [ends, *extensions, *np.stack([ends - tick, ends + tick], axis=1)]

    @property
    def text(self) -> Text:
        ends, above = self._ends(), np.array([-1, 0] if self.vertical else [0, 1])
        at = as_xy(ends.mean(axis=0) + 2.2 * self.size * above)
        metres = math.dist(*ends) * self.metres_per_unit
        return Text(self.layer, at, f"{metres:.2f}", TEXT * self.size, 90 * self.vertical, 0.5)


@dataclass(frozen=True)
class Viewport:
    box: Bounds
    to_paper: Similarity
    layers: frozenset[str]
    layer: str = "GEN-VENTANA"


Item = Line | Text | Symbol | Dimension | Viewport


def upright(angle: float) -> float:
    """Return the direction of text along a line, so that it reads from the bottom or the right."""
    return 100 - (100 - angle) % 180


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
            return replace(
                item,
                start=point(item.start),
                end=point(item.end),
                base=point(item.base),
                metres_per_unit=item.metres_per_unit / by.scale,
                size=item.size * by.scale,
            )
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

    def broken_line(self, layer: str, xy: Array) -> None:
        """Draw a line with a gap wherever its height is unknown."""
        for run in np.split(xy, np.flatnonzero(np.isnan(xy[:, 1]))):
            self.line(layer, run[np.isfinite(run[:, 1])])

    def lines(self, layer: str, shapes: Any) -> None:
        for part in shapely.get_parts(shapes):
            self.line(layer, shapely.get_coordinates(part))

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
        if text.strip():
            self.items.append(Text(layer, as_xy(at), text, height, **look).fitted(room))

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
        attributes = {tag: one_line(value) for tag, value in attributes.items()}
        self.items.append(Symbol(layer, as_xy(at), name, scale, angle, attributes))
