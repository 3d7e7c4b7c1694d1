"""The same sheets as one vector PDF, through SVG."""

from pathlib import Path

import numpy as np
import shapely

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


def plot_pdf(drawings: DrawingSet, path: Path) -> None:
    plotter = _Plotter(drawings)
    pages = {
        f"{n}.svg": plotter.page(sheet.items).encode() for n, sheet in enumerate(drawings.sheets)
    }
    titles = [one_line(f"{sheet.code} {sheet.title}") for sheet in drawings.sheets]
    data = {"title": one_line(drawings.title), "size": drawings.paper.size, "sheets": titles}
    typeset(Path(__file__).with_name("sheets.typ"), data, pages, path)


class _Plotter:
    def __init__(self, drawings: DrawingSet) -> None:
        self.drawings, self.height = drawings, drawings.paper.size[1]
        items = drawings.model.items
        self._shapes = np.array([self._shape(item) for item in items], dtype=object)
        self._index = shapely.STRtree(self._shapes)

    @staticmethod
    def _shape(item: Item) -> object:
        if isinstance(item, Line):
            return shapely.LineString(np.vstack([item.xy, item.xy[:1]]) if item.closed else item.xy)
        assert isinstance(item, Text | Symbol)
        return shapely.Point(item.at)

    def page(self, items: list[Item]) -> str:
        width = self.drawings.paper.size[0]
        head = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {self.height}" font-family="DejaVu Sans" stroke-linejoin="round" stroke-linecap="round" xml:space="preserve">'
        # Text goes last, so that its masks blank the linework and nothing strikes it through.
        parts: tuple[list[str], list[str]] = ([], [])
        for item in items:
            self._draw(item, item.layer, *parts)
        return "\n".join([head, *parts[0], *parts[1], "</svg>"])

    def _path(self, xy: np.ndarray) -> str:
        return "M" + " ".join(f"{x:.2f},{self.height - y:.2f}" for x, y in xy.tolist())

    def _stroke(self, layer: str, path: str) -> str:
        pen, shrink = PENS[layer], self.drawings.paper.shrink
        dashes = (
            f' stroke-linecap="butt" stroke-dasharray="{" ".join(map(str, DASHES[pen.dashes]))}"'
            if pen.dashes in DASHES
            else ""
        )
        return f'<path d="{path}" fill="none" stroke="{pen.colour}" stroke-width="{pen.weight * shrink:.3f}"{dashes}/>'

    def _draw(self, item: Item, layer: str, lines: list[str], texts: list[str]) -> None:
        match item:
            case Line(filled=True):
                lines.append(f'<path d="{self._path(item.xy)}Z" fill="{PENS[layer].colour}"/>')
            case Line():
                lines.append(self._stroke(layer, self._path(item.xy) + "Z" * item.closed))
            case Text() if item.text:
                if item.masked:
                    texts.append(
                        f'<path d="{self._path(item.corners)}Z" fill="white" stroke="white" stroke-width="0.6"/>'
                    )
                place = f"translate({item.at[0]:.2f},{self.height - item.at[1]:.2f}) rotate({-item.angle:.2f}) scale({CONDENSED * item.squeeze:.3f},1)"
                look = f'font-size="{item.height / CAPITAL:.3f}" text-anchor="{_ANCHORS[item.align]}" fill="{PENS[layer].colour}"'
                texts.append(
                    f'<text transform="{place}" y="{item.height / 2:.2f}" {look}>{xml(item.text)}</text>'
                )
            case Symbol():
                to_place = Similarity(
                    item.scale * np.exp(1j * np.radians(item.angle)), complex(*item.at)
                )
                for part in self.drawings.blocks.get(item.name) or symbol_items(item.name):
                    if not getattr(part, "tag", ""):
                        self._draw(moved(part, to_place), layer, lines, texts)
                for text in item.texts:
                    self._draw(text, text.layer, lines, texts)
            case Dimension():
                self._dimension(item, lines, texts)
            case Viewport():
                self._viewport(item, lines, texts)

    def _dimension(self, item: Dimension, lines: list[str], texts: list[str]) -> None:
        across, feet = int(not item.vertical), np.array([item.start, item.end])
        ends = feet.copy()
        ends[:, across] = item.base[across]
        outward = np.sign(ends - feet)
        strokes = [
            ends,
            *np.stack([feet + outward, ends + 1.2 * outward], axis=1),
            *np.stack([ends - 0.8, ends + 0.8], axis=1),
        ]
        lines.append(self._stroke(item.layer, "".join(map(self._path, strokes))))
        self._draw(item.text, item.layer, lines, texts)

    def _viewport(self, view: Viewport, lines: list[str], texts: list[str]) -> None:
        items = self.drawings.model.items
        window = shapely.transform(shapely.box(*view.box), view.to_paper.inverse())
        by_layer: dict[str, list[int]] = {}
        for n in np.sort(self._index.query(window, "intersects")).tolist():
            item = items[n]
            if item.layer in view.layers:
                if isinstance(item, Line):
                    by_layer.setdefault(item.layer, []).append(n)
                else:
                    self._draw(moved(item, view.to_paper), item.layer, texts, texts)
        for layer, members in by_layer.items():
            clipped = shapely.clip_by_rect(
                shapely.transform(self._shapes[members], view.to_paper), *view.box
            )
            parts = shapely.get_parts(shapely.simplify(clipped, 0.03, preserve_topology=False))
            if path := "".join(
                self._path(shapely.get_coordinates(part)) for part in parts if not part.is_empty
            ):
                lines.append(self._stroke(layer, path))
