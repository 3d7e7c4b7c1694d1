"""A window from a sheet onto the ground, and the lettering that plans have in common."""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from aquagis.arrays import Array, Bounds
from aquagis.export.drawings.canvas import TEXT, Canvas, Text, Viewport, moved
from aquagis.export.drawings.coordinate_grid import draw_grid
from aquagis.export.drawings.labels import Placer
from aquagis.export.drawings.lettering import text_width
from aquagis.export.drawings.model_space import PIPES
from aquagis.export.drawings.pens import PENS
from aquagis.export.drawings.sheet import Sheet
from aquagis.export.drawings.studio import Studio
from aquagis.geometry.similarity import Similarity
from aquagis.results.layer import Layer

__all__ = ["PlanView", "letter_levels", "on_line"]

_STREET_OFFSETS = (1.4, -1.4, 0, 5.5, -5.5, 10, -10)
_SHORTEST_LABELLED = 9.0  # mm of contour or isobar


class PlanView:
    """Lettering goes to `marks`, in paper millimetres, until the view is finished."""

    def __init__(
        self,
        studio: Studio,
        sheet: Sheet,
        box: Bounds,
        centre: Any,
        scale: float,
        *,
        turn: float = 0.0,
    ) -> None:
        self.studio, self.sheet, self.box, self.words = studio, sheet, box, studio.words
        factor = sheet.paper.per_metre(scale) * np.exp(-1j * math.radians(turn))
        middle = complex(box[0] + box[2], box[1] + box[3]) / 2
        self.to_paper = Similarity(factor, middle - factor * complex(*centre))
        self.window = shapely.transform(shapely.box(*box), self.to_paper.inverse())
        shapely.prepare(self.window)
        self.marks = Canvas()
        self.placer = Placer(self.marks, box)
        sheet.footprint = self.window
        sheet.add_north(-turn)
        crs = studio.outcome.crs
        sheet.notes.append(self.words("datum", name=crs.name) if crs else self.words("datum-local"))
        if studio.to_scale:
            sheet.add_scale(scale)
        else:
            sheet.notes.append(self.words("schematic"))

    def open(self, layers: Sequence[str]) -> None:
        """Show some layers of model space. Those with a line in the window enter the legend."""
        self.sheet.items.append(Viewport(self.box, self.to_paper, frozenset(layers)))
        self.sheet.box("GEN-MEMBRETE", *self.box)
        for name in layers:
            if name in self.studio.linework and (lines := self._cut(self.studio.linework[name])):
                self.sheet.legend[name] = PENS[name].meaning
                if name in (*PIPES, "AP-CONEXION", "GEN-EJE"):
                    self.placer.keep_off(lines.shapes)

    def finish(self, *, in_model: Collection[str] = ()) -> Sheet:
        """Rule the grid and hand over the marks: those of some layers go to model space."""
        texts = [item for item in self.marks.items if isinstance(item, Text)]
        draw_grid(self.sheet, self.box, self.to_paper, texts)
        to_ground = self.to_paper.inverse()
        for item in self.marks.items:
            if item.layer in in_model:
                self.studio.model.items.append(moved(item, to_ground))
            else:
                self.sheet.items.append(item)
        return self.sheet

    def _cut(self, layer: Layer) -> Layer:
        layer = layer.where(shapely.intersects(self.window, layer.shapes))
        return Layer(layer.kind, shapely.transform(layer.shapes, self.to_paper), layer.fields)

    def visible(self, name: str) -> Layer:
        """Return the features of a layer that touch the window, in paper coordinates."""
        nothing = Layer("Point", np.empty(0, dtype=object), {})
        return self._cut(self.studio.outcome.layers.get(name, nothing))

    def spots(self, name: str) -> Iterator[tuple[Array, dict[str, Any]]]:
        for shape, row in self.visible(name).rows():
            yield shapely.get_coordinates(shape)[0], row

    def inside(self, line: Any) -> Any:
        """Return the longest part of a line that is in the window."""
        parts = shapely.get_parts(shapely.clip_by_rect(line, *self.box))
        return max(parts, key=lambda part: part.length, default=shapely.LineString())

    def symbol(self, name: str, at: Any, **look: Any) -> None:
        self.placer.symbol(name, at, **look)
        self.sheet.legend.setdefault(name, f"s-{name}")

    def key_table(self, title: str, columns: Sequence[str], rows: list[list[str]]) -> None:
        """List the values whose labels found no room."""
        if rows:
            header = [self.words(f"h-{column}") for column in columns]
            title = f"{self.words(title)} {self.sheet.code}"
            self.sheet.tables.append((title, [header, *rows]))
            if (note := self.words("note-keyed")) not in self.sheet.notes:
                self.sheet.notes.append(note)

    def street_names(self) -> None:
        """A street drawn in many pieces is named once on a sheet, on the longest with room."""
        named = {""}
        for shape, row in sorted(self.visible("streets").rows(), key=lambda row: -row[0].length):
            if row["name"] not in named and self.placer.along(
                [row["name"].upper()],
                self.inside(shape),
                "CAT-CALLE-TEXTO",
                offsets=_STREET_OFFSETS,
                height=3.0,
            ):
                named.add(row["name"])

    def lot_numbers(self) -> None:
        """Number the lots that are large enough; the connection plans number them all."""
        lots = self.visible("lots")
        centres = shapely.get_coordinates(shapely.point_on_surface(lots.shapes))
        sizes = shapely.bounds(lots.shapes).reshape(-1, 2, 2)
        for (_, row), (x, y), (low, high) in zip(lots.rows(), centres, sizes, strict=True):
            if row["label"] and min(high - low) > 1.6 * TEXT:
                level, plumb = high - low > text_width(row["label"], TEXT) + 2
                spots = [(x, y + rise, 0) for rise in (0, 3, -3) if level]
                spots += [(x, y, 90)] if plumb else []
                self.placer.put([row["label"]], spots, "CAT-LOTE-TEXTO", masked=False)

    def contour_levels(self, *, minor_shown: bool) -> None:
        """Label index contours, and the others too where those are too few to show the slope."""
        if contours := self.visible("contours"):
            few = len(set(contours["elev_m"][contours["major"]])) < 2
            labelled = contours.where(contours["major"] | (few and minor_shown))
            letter_levels(self.placer, labelled, "elev_m", "TOP-CURVA-TEXTO", spacing=260)


def letter_levels(placer: Placer, layer: Layer, field: str, pen: str, *, spacing: float) -> None:
    """Write the values of contours or isobars on their lines, every so many millimetres."""
    clipped = shapely.clip_by_rect(layer.shapes, *placer.box)
    parts, owner = shapely.get_parts(clipped, return_index=True)
    for part, value in zip(parts, layer[field][owner].tolist(), strict=True):
        if (length := part.length) > _SHORTEST_LABELLED:
            count = 1 + int(length // spacing)
            for n in range(count):
                span = n * length / count, (n + 1) * length / count
                placer.along([f"{value:g}"], part, pen, span=span)


def on_line(line: Any, station: float) -> tuple[Array, float]:
    """Return a point of a line and its direction there, in degrees."""
    stations = np.maximum(station + np.array([-0.1, 0, 0.1]), 0)
    before, at, after = shapely.get_coordinates(shapely.line_interpolate_point(line, stations))
    east, north = after - before
    return at, math.degrees(math.atan2(north, east))
