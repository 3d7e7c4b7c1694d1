"""The same sheets as one vector PDF, through SVG."""

import cmath
import math
from collections import defaultdict
from pathlib import Path

import numpy as np
import shapely

from aquagis.arrays import Array
from aquagis.export.drawings.canvas import Dimension, Item, Line, Symbol, Text, Viewport, moved
from aquagis.export.drawings.lettering import CAPITAL, CONDENSED
from aquagis.export.drawings.pens import DASHES, PENS
from aquagis.export.drawings.sheet import DrawingSet
from aquagis.export.drawings.symbols import symbol_items
from aquagis.export.safe_text import one_line, xml
from aquagis.export.typesetting import typeset
from aquagis.geometry.similarity import Similarity

__all__ = ["plot_pdf"]

_ANCHORS = {0: "start", 0.5: "middle", 1: "end"}
_TOLERANCE = 0.03  # mm by which a plotted line may depart from the drawn one


def plot_pdf(drawings: DrawingSet, path: Path) -> None:
    plotter, sheets = _Plotter(drawings), drawings.sheets
    pages = {f"{n}.svg": plotter.page(sheet.items).encode() for n, sheet in enumerate(sheets)}
    titles = [one_line(f"{sheet.code} {sheet.full_title}") for sheet in sheets]
    data = {"title": one_line(drawings.title), "size": drawings.paper.size, "sheets": titles}
    typeset(Path(__file__).with_name("sheets.typ"), data, pages, path)


def _shape(item: Item) -> object:
    if isinstance(item, Line):
        return shapely.LineString(np.vstack([item.xy, item.xy[:1]]) if item.closed else item.xy)
    assert isinstance(item, Text | Symbol)
    return shapely.Point(item.at)


class _Plotter:
    def __init__(self, drawings: DrawingSet) -> None:
        self.drawings, (self.width, self.height) = drawings, drawings.paper.size
        self._shapes = np.array([_shape(item) for item in drawings.model.items], dtype=object)
        self._index = shapely.STRtree(self._shapes)
        self._linework: list[str] = []
        self._masks: list[str] = []
        self._lettering: list[str] = []

    def page(self, items: list[Item]) -> str:
        self._linework, self._masks, self._lettering = [], [], []
        for item in items:
            self._draw(item, item.layer)
        head = (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {self.width} {self.height}" '
            'font-family="DejaVu Sans" stroke-linejoin="round" stroke-linecap="round" '
            'xml:space="preserve">'
        )
        # Text goes last, so that its masks blank the linework.
        return "\n".join([head, *self._linework, *self._masks, *self._lettering, "</svg>"])

    def _path(self, xy: Array) -> str:
        return "M" + " ".join([f"{x:.2f},{self.height - y:.2f}" for x, y in xy.tolist()])

    def _stroke(self, layer: str, path: str) -> None:
        pen = PENS[layer]
        look = f'fill="none" stroke="{pen.colour}" stroke-width="{pen.weight}"'
        if pen.dashes in DASHES:
            pattern = " ".join(map(str, DASHES[pen.dashes]))
            look += f' stroke-linecap="butt" stroke-dasharray="{pattern}"'
        self._linework.append(f'<path d="{path}" {look}/>')

    def _draw(self, item: Item, layer: str) -> None:
        match item:
            case Line(filled=True):
                colour = PENS[layer].colour
                self._linework.append(f'<path d="{self._path(item.xy)}Z" fill="{colour}"/>')
            case Line():
                self._stroke(layer, self._path(item.xy) + ("Z" if item.closed else ""))
            case Text() if item.text:
                self._text(item, layer)
            case Symbol():
                self._symbol(item)
            case Dimension():
                self._stroke(layer, "".join(map(self._path, item.strokes)))
                self._text(item.text, layer)
            case Viewport():
                self._viewport(item)

    def _text(self, item: Text, layer: str) -> None:
        if item.masked:
            mask = f'fill="white" stroke="white" stroke-width="{0.5 * item.height:.2f}"'
            self._masks.append(f'<path d="{self._path(item.corners)}Z" {mask}/>')
        place = (
            f"translate({item.at[0]:.2f},{self.height - item.at[1]:.2f}) "
            f"rotate({-item.angle:.2f}) scale({CONDENSED * item.squeeze:.3f},1)"
        )
        look = (
            f'y="{item.height / 2:.2f}" font-size="{item.height / CAPITAL:.3f}" '
            f'text-anchor="{_ANCHORS[item.align]}" fill="{PENS[layer].colour}"'
        )
        self._lettering.append(f'<text transform="{place}" {look}>{xml(item.text)}</text>')

    def _symbol(self, item: Symbol) -> None:
        to_place = Similarity(cmath.rect(item.scale, math.radians(item.angle)), complex(*item.at))
        for part in self.drawings.blocks.get(item.name) or symbol_items(item.name):
            if not (isinstance(part, Text) and part.tag):
                self._draw(moved(part, to_place), item.layer)
        for text in item.texts:
            self._draw(text, text.layer)

    def _viewport(self, view: Viewport) -> None:
        window = shapely.transform(shapely.box(*view.box), view.to_paper.inverse())
        lines, marks = defaultdict[str, list[int]](list), []
        for n in np.sort(self._index.query(window, "intersects")).tolist():
            item = self.drawings.model.items[n]
            if item.layer in view.layers:
                if isinstance(item, Line):
                    lines[item.layer].append(n)
                else:
                    marks.append(moved(item, view.to_paper))
        for layer, members in lines.items():
            on_paper = shapely.transform(self._shapes[members], view.to_paper)
            clipped = shapely.clip_by_rect(on_paper, *view.box)
            parts = shapely.get_parts(
                shapely.simplify(clipped, _TOLERANCE, preserve_topology=False)
            )
            parts = parts[~shapely.is_empty(parts)]
            if path := "".join(self._path(shapely.get_coordinates(part)) for part in parts):
                self._stroke(layer, path)
        for mark in marks:
            self._draw(mark, mark.layer)
