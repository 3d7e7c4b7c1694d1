"""An unscaled sketch of each node's fittings, turned as in plan, and the schedule of them all."""

import math
from collections import Counter, defaultdict
from typing import Any

import numpy as np
import shapely

from aquagis.arrays import Array, Bounds
from aquagis.export.drawings.canvas import TEXT
from aquagis.export.drawings.labels import Placer
from aquagis.export.drawings.sheet import Sheet, Table
from aquagis.export.drawings.studio import Studio

__all__ = ["node_sheets"]

_CELL = (76.0, 88.0)
_LEAST_ZOOM, _MOST_ZOOM = 0.85, 1.8  # of a cell and its sketch; the lettering keeps its size
_LEG, _SYMBOL, _LIST = 20.0, 1.25, 22.0
# How far out along its pipe each kind is drawn, in mm.
_ON_LEG = {
    "reducing-valve": 3.0,
    "float-valve": 3.0,
    "check-valve": 7.0,
    "gate-valve": 15.5,
    "boundary-valve": 15.5,
}
_SOCKET, _REDUCER, _ADAPTOR = 4.5, 8.0, 11.5
_PIPE_PEN = "AP-TUBERIA-TEXTO"
_BRANCHING = ("air-valve", "wash-out", "hydrant")

Row = dict[str, Any]
Leg = tuple[Array, Row]  # the direction in which a pipe leaves, and the pipe


def node_sheets(studio: Studio) -> list[Sheet]:
    layers, words, paper = studio.outcome.layers, studio.words, studio.paper
    sheets: list[Sheet] = []
    fittings = defaultdict[str, list[Row]](list)
    for _, fitting in layers["fittings"].rows():
        fittings[fitting["node"]].append(fitting)
    legs = defaultdict[str, list[Leg]](list)
    for shape, pipe in layers["pipes"].rows():
        xy = shapely.get_coordinates(shape)
        for node, run in ((pipe["from_node"], xy[1] - xy[0]), (pipe["to_node"], xy[-2] - xy[-1])):
            legs[node].append((run / np.hypot(*run), pipe))
    nodes = [node for _, node in layers["nodes"].rows() if node["id"] in fittings]
    if not nodes:
        return []
    most = len(paper.cells(*np.multiply(_CELL, _LEAST_ZOOM)))
    each = math.ceil(len(nodes) / math.ceil(len(nodes) / most))
    zoom = min(paper.largest_zoom(each, *_CELL), _MOST_ZOOM)
    cells = paper.cells(*np.multiply(_CELL, zoom))
    for n, node in enumerate(nodes):
        if n % len(cells) == 0:
            sheets.append(studio.sheet("DN", words("sheet-nodes")))
            sheets[-1].add_north()
            sheets[-1].notes.append(words("note-diagrams", count=len(fittings[""])))
        own = legs[node["id"]], fittings[node["id"]]
        _Sketch(sheets[-1], cells[n % len(cells)], zoom, *own).draw(node)
    sheets[0].tables.append(_schedule(studio))
    return sheets


def _schedule(studio: Studio) -> Table:
    words, fittings = studio.words, studio.outcome.layers["fittings"]
    counts = Counter(zip(fittings["kind"], fittings["size"], strict=True))
    rows = sorted([words(f"s-{kind}"), size, str(n)] for (kind, size), n in counts.items())
    header = [words(f"h-{column}") for column in ("kind", "size", "count")]
    return words("fitting-schedule"), [header, *rows, [words("total"), "", str(len(fittings))]]


class _Sketch:
    def __init__(
        self, sheet: Sheet, cell: Bounds, zoom: float, legs: list[Leg], fittings: list[Row]
    ) -> None:
        self.sheet, self.cell, self.legs, self.fittings = sheet, cell, legs, fittings
        left, bottom, right, top = cell
        self.zoom = zoom
        self.centre = np.array([left + right, bottom + _LIST + top]) / 2
        self.placer = Placer(sheet, (left, bottom + _LIST, right, top))

    def draw(self, node: Row) -> None:
        left, _, _, top = self.cell
        self.sheet.box("GEN-TEXTO", *self.cell)
        self.sheet.text((left + 2, top - 4), node["id"], 3.5)
        self.placer.keep_clear_of(self.sheet.items[-1:])
        self._draw_legs()
        if node["kind"] != "junction":
            self._put(node["use"] or node["kind"], self.centre, np.array([1, 0]))
        self._draw_fittings()
        for way, pipe in self.legs:
            lines, end = [f"Ø{pipe['size']}", pipe["id"]], self._out(_LEG, way)
            if not self.placer.beside(lines, end + way, _PIPE_PEN, far=False):
                self.placer.beside(lines, end, _PIPE_PEN)
        self._list_fittings()

    def _out(self, distance: float, way: Array) -> Array:
        return np.asarray(self.centre + self.zoom * distance * way)

    def _put(self, name: str, at: Array, way: Array) -> None:
        angle = math.degrees(math.atan2(way[1], way[0]))
        self.placer.symbol(name, at, angle=angle, scale=_SYMBOL * self.zoom)
        self.sheet.legend.setdefault(name, f"s-{name}")

    def _draw_legs(self) -> None:
        jointed = any(row["kind"].startswith(("tee", "cross", "bend")) for row in self.fittings)
        reduced = {r["size"].split(" x ")[-1] for r in self.fittings if r["kind"] == "reducer"}
        # An adaptor is listed under the pipe in whose material the node is made.
        materials = {pipe["id"]: pipe["material"] for _, pipe in self.legs}
        adapted = {materials.get(r["pipe"]) for r in self.fittings if r["kind"] == "adaptor"}
        for way, pipe in self.legs:
            ends = [self.centre, self._out(_LEG, way)]
            self.sheet.line("AP-RED", ends)
            self.placer.keep_off(shapely.LineString(ends))
            if jointed:
                self._put("socket", self._out(_SOCKET, way), way)
            if pipe["size"] in reduced:
                self._put("reducer", self._out(_REDUCER, way), way)
            if adapted and pipe["material"] not in adapted:
                self._put("adaptor", self._out(_ADAPTOR, way), way)

    def _draw_fittings(self) -> None:
        ways = {pipe["id"]: way for way, pipe in self.legs}
        for fitting in self.fittings:
            kind, way = fitting["kind"], ways.get(fitting["pipe"], self.legs[0][0])
            if kind in _ON_LEG:
                self._put(kind, self._out(_ON_LEG[kind], way), way)
            elif kind in _BRANCHING:
                foot = self._out(7 if len(self.legs) == 1 else 0, way)
                head = foot + 9 * self.zoom * self._open_side(turned=len(self.legs) == 1)
                self.sheet.line("AP-ACCESORIO", [foot, head + (foot - head) * 0.28])
                self._put(kind, head, np.array([1, 0]))
            elif kind == "cap":
                self._put(kind, self.centre, -way)
            elif kind == "thrust-block":
                self._put(kind, self._out(3, self._open_side()), self._open_side())

    def _open_side(self, *, turned: bool = False) -> Array:
        """Return the middle of the widest gap between legs: the side to which water thrusts."""
        bearings = np.sort([math.atan2(way[1], way[0]) for way, _ in self.legs])
        gaps = np.diff(bearings, append=bearings[0] + math.tau)
        middle = (bearings + gaps / 2)[gaps.argmax()] + (math.pi / 2 if turned else 0)
        return np.array([math.cos(middle), math.sin(middle)])

    def _list_fittings(self) -> None:
        left, bottom, right, _ = self.cell
        counts = Counter((row["kind"], row["size"]) for row in self.fittings)
        pitch = min(3.7, (_LIST - 1) / len(counts))
        for n, ((kind, size), count) in enumerate(counts.items()):
            at = left + 2, bottom + _LIST - (n + 0.5) * pitch
            text = f"{count} × {self.sheet.words(f's-{kind}')} {size}"
            self.sheet.text(at, text, min(TEXT, pitch / 1.3), room=right - left - 4)
