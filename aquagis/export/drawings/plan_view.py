"""A window from a sheet onto the ground, and the lettering that plans have in common."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import shapely

from aquagis.arrays import Array, Bounds
from aquagis.export.drawings.canvas import TEXT, Canvas, Viewport, upright
from aquagis.export.drawings.labels import Placer
from aquagis.export.drawings.lettering import text_width
from aquagis.export.drawings.model_space import PIPE_LAYERS
from aquagis.export.drawings.sheet import Sheet
from aquagis.export.drawings.symbols import radius_of
from aquagis.geometry.similarity import Similarity
from aquagis.results.layer import Layer
from aquagis.results.outcome import Outcome
from aquagis.terrain.contours import round_step

__all__ = ["CONTOURS", "PIPES", "PlanView"]

CONTOURS = ("TOP-CURVA-MENOR", "TOP-CURVA-MAESTRA", "TOP-LIMITE")
PIPES = tuple(PIPE_LAYERS.values())
_MEANINGS = {
    "TOP-CURVA-MENOR": "s-contour",
    "TOP-CURVA-MAESTRA": "s-index-contour",
    "TOP-LIMITE": "layer-surveyed",
    "CAT-LOTE": "s-lot",
    "AP-CONDUCCION": "s-main",
    "AP-ADUCCION": "s-feeder",
    "AP-RED": "s-network",
    "AP-EXISTENTE": "s-existing",
    "AP-REVISAR": "s-review",
    "AP-CONEXION": "s-service",
    "AP-ZONA": "s-zone",
    "AP-ISOBARA": "s-isobar",
    "AP-ISOBARA-ESTATICA": "s-isobar",
}
_VALVES = ("gate-valve", "boundary-valve", "air-valve", "wash-out", "hydrant")


class PlanView:
    """Lettering goes to `marks`, in paper millimetres, for the caller to put on paper or model."""

    def __init__(
        self,
        outcome: Outcome,
        sheet: Sheet,
        box: Bounds,
        centre: Any,
        scale: float,
        *,
        turn: float = 0.0,
    ) -> None:
        self.outcome, self.sheet, self.box, self.scale = outcome, sheet, box, scale
        factor = sheet.paper.per_metre(scale) * np.exp(-1j * math.radians(turn))
        self.to_paper = Similarity(
            factor, complex(box[0] + box[2], box[1] + box[3]) / 2 - factor * complex(*centre)
        )
        self.window = shapely.transform(shapely.box(*box), self.to_paper.inverse())
        self.marks = Canvas()
        self.placer = Placer(self.marks, box)
        sheet.footprint = self.window
        sheet.add_north_and_scale(scale, north=-turn)
        sheet.notes.append(
            sheet.words("datum", name=outcome.crs.name)
            if outcome.crs
            else sheet.words("datum-local")
        )

    def open(self, layers: Iterable[str], drawn: set[str]) -> None:
        """Show some layers of model space. Those that are `drawn` enter the legend."""
        shown = list(layers)
        self.sheet.items.append(Viewport(self.box, self.to_paper, frozenset(shown)))
        self.sheet.legend |= {
            name: _MEANINGS[name] for name in shown if name in drawn and name in _MEANINGS
        }
        self.sheet.box("GEN-MEMBRETE", *self.box)
        self._grid()
        if "pipes" in self.outcome.layers and set(shown) & set(PIPES):
            self.placer.keep_off(shapely.clip_by_rect(self.visible("pipes").shapes, *self.box))

    def visible(self, name: str) -> Layer:
        """Return the features of a layer that touch the window, in paper coordinates."""
        layer = self.outcome.layers.get(name) or Layer("Point", np.empty(0, dtype=object), {})
        layer = layer.where(shapely.intersects(self.window, layer.shapes))
        return Layer(layer.kind, shapely.transform(layer.shapes, self.to_paper), layer.fields)

    def spots(self, name: str) -> Iterator[tuple[Array, dict[str, Any]]]:
        for shape, row in self.visible(name).rows():
            yield np.array(shape.coords[0]), row

    def inside(self, line: Any) -> Any:
        """Return the longest part of a line that is in the window."""
        return max(
            shapely.get_parts(shapely.clip_by_rect(line, *self.box)),
            key=lambda part: part.length,
            default=shapely.LineString(),
        )

    def symbol(self, name: str, at: Any, meaning: str = "", **look: Any) -> None:
        self.placer.symbol(name, at, **look)
        self.sheet.legend.setdefault(name, meaning or f"s-{name}")

    def _grid(self) -> None:
        """Rule the coordinate grid, and write its values along the lines, just inside the frame."""
        step = round_step(80 / self.to_paper.scale)
        low, high = np.reshape(self.window.bounds, (2, 2))
        lettering = Canvas()
        placer = Placer(lettering, self.box)
        for axis, letter in enumerate("EN"):
            for value in np.arange(math.ceil(low[axis] / step), high[axis] / step) * step:
                ends = np.array([low, high])
                ends[:, axis] = value
                line = self.inside(shapely.LineString(self.to_paper(ends)))
                text = f"{letter} {value + 0:.{max(0, -math.floor(math.log10(step)))}f}"
                if line.length > 2 * (width := text_width(text, TEXT)):
                    self.sheet.line("GEN-GRILLA", line.coords)
                    start, end = np.array(line.coords)[[0, -1]]
                    way, angle = (
                        (end - start) / line.length,
                        upright(math.degrees(math.atan2(*(end - start)[::-1]))),
                    )
                    for origin, sign in ((start, 1), (end, -1)):
                        spots = [
                            (*(origin + sign * way * (width / 2 + gap)), angle)
                            for gap in (3, 8, 14)
                        ]
                        placer.put([text], spots, "GEN-TEXTO", masked=True)
        self.sheet.items += lettering.items
        self.placer.keep_clear_of(lettering.items)

    def structures(self, *, valves: bool = False) -> None:
        """Draw and name the sources, tanks and chambers, and on request the valves."""
        words, named = self.sheet.words, []
        for at, row in self.spots("devices"):
            if row["kind"] != "chamber":
                name = {"reducer": "reducing-valve"}.get(row["kind"], row["kind"])
                at = at + np.array([6.5, 0]) * (name == "pump" and self.outcome.dossier is not None)
                self.symbol(name, at, ID=row["id"])
                setting = [f"P={row['setting_m']:.2f} m"] * (row["kind"] == "reducer")
                named.append((at, name, [row["id"], *setting]))
        for at, row in self.spots("nodes"):
            if row["kind"] != "junction":
                name = row.get("use") or row["kind"]
                self.symbol(name, at, ID=row["id"])
                title = f"{words(f's-{name}')} {row['name'] or row['id']}".upper()
                named.insert(
                    0,
                    (
                        at,
                        name,
                        [
                            title,
                            f"{words('tag-ground')}={row['ground_m']:.2f}",
                            f"{words('tag-water')}={row['head_m']:.2f}",
                        ],
                    ),
                )
        if valves:
            self._valves()
        for at, name, lines in named:
            self.placer.beside(lines, at, "AP-NUDO-TEXTO", clear=radius_of(name))

    def _valves(self) -> None:
        lines = {row["id"]: (shape, row) for shape, row in self.visible("pipes").rows()}
        for at, row in self.spots("fittings"):
            if row["kind"] in _VALVES and row["pipe"] in lines:
                line, angle = lines[row["pipe"]][0], 0.0
                if (
                    row["kind"].endswith("valve") and row["kind"] != "air-valve"
                ):  # slid clear of its node
                    room = min(6.5, line.length / 2)
                    at, angle = _on_line(
                        line, np.clip(line.project(shapely.Point(at)), room, line.length - room)
                    )
                if self.placer.holds(at):
                    self.symbol(row["kind"], at, angle=angle, ID=row["id"], SIZE=row["size"])
        for line, row in lines.values():
            at, angle = _on_line(line, line.length / 2)
            if row.get("crossing") and self.placer.holds(at):
                self.symbol(row["crossing"], at, angle=angle)

    def flow_arrow(self, line: Any, flow: float) -> None:
        if line.length > 9 and abs(flow) > 1e-6:
            at, angle = _on_line(line, line.length / 2)
            self.marks.symbol("flow", at, layer="AP-TUBERIA-TEXTO", angle=angle + 180 * (flow < 0))
            self.sheet.legend.setdefault("flow", "s-flow")

    def street_names(self) -> None:
        for shape, row in self.visible("streets").rows():
            if row["name"]:
                name = [row["name"].upper()]
                self.placer.along(
                    name,
                    self.inside(shape),
                    "CAT-CALLE-TEXTO",
                    offsets=(1.2, -1.2, 0, 5, -5, 9, -9),
                    height=2.8,
                )

    def lot_numbers(self) -> None:
        lots = self.visible("lots")
        for (shape, row), centre in zip(
            lots.rows(), shapely.get_coordinates(shapely.point_on_surface(lots.shapes)), strict=True
        ):
            if row["label"] and shape.area > 30 and self.placer.holds(centre):
                spots = [(*(centre + shift), 0.0) for shift in ((0, 0), (0, 3), (0, -3))] + [
                    (*centre, 90.0)
                ]
                fits = [
                    s
                    for s in spots
                    if text_width(row["label"], 2) < 1.1 * np.ptp(shape.bounds[int(s[2] > 0) :: 2])
                ]
                self.placer.put([row["label"]], fits, "CAT-LOTE-TEXTO", height=2.0)

    def levels(self, layer: Layer, field: str, pen: str, *, spacing: float = 160.0) -> None:
        """Write the value of contours or isobars on their lines."""
        for shape, row in layer.rows():
            for part in shapely.get_parts(shapely.clip_by_rect(shape, *self.box)):
                count = int(part.length // spacing) + (part.length > 14)
                for n in range(count):
                    middle = (n + 0.5) / count
                    piece = shapely.LineString(
                        shapely.line_interpolate_point(
                            part,
                            np.linspace(middle - 0.5 / count, middle + 0.5 / count, 40),
                            normalized=True,
                        )
                    )
                    self.placer.along([f"{row[field]:g}"], piece, pen, masked=True)

    def contour_levels(self) -> None:
        if contours := self.visible("contours"):
            labelled = contours["major"] | (len(set(contours["elev_m"][contours["major"]])) < 2)
            self.levels(contours.where(labelled), "elev_m", "TOP-CURVA-TEXTO", spacing=260)


def _on_line(line: Any, station: float) -> tuple[Array, float]:
    before, at, after = shapely.get_coordinates(
        shapely.line_interpolate_point(line, np.clip(station + np.array([-0.1, 0, 0.1]), 0, None))
    )
    return at, math.degrees(math.atan2(*(after - before)[::-1]))
