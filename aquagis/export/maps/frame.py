"""What every map has: a page, coordinates, a scale, north, a legend and the system's outline."""

import textwrap
from typing import Any

import numpy as np
import shapely
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch, Polygon, Rectangle
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from aquagis.arrays import Array
from aquagis.export.safe_text import one_line
from aquagis.results.layer import is_to_scale
from aquagis.results.outcome import Outcome
from aquagis.terrain.contours import round_step

__all__ = ["MapFrame"]

_A4 = (11.7, 8.3)  # inches, as are the margins
_LEFT, _BOTTOM, _RIGHT, _TOP = 0.6, 0.55, 2.45, 0.9
_STRUCTURES = {"source": ("^", "#56b4e9"), "tank": ("s", "#0072b2"), "chamber": ("D", "#e69f00")}
_PLATE = {"boxstyle": "square,pad=0.12", "facecolor": "white", "alpha": 0.85, "linewidth": 0}
_AROUND = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1), (1, -1), (-1, 1)])
_MOST_NAMED = 40
_DOTS_PER_INCH = 600  # detail finer than this is dropped


class MapFrame:
    """Works in metres on the ground; `per_inch` is how many make an inch of the page."""

    def __init__(self, outcome: Outcome, title: str, shapes: Any) -> None:
        self.outcome, self.words = outcome, outcome.words
        low, high = np.reshape(shapely.total_bounds(shapes), (2, 2))
        extent = high - low + max(0.12 * (high - low).max(), 1e-6)
        page = np.array(_A4 if extent[0] > 0.9 * extent[1] else _A4[::-1])
        room = page - (_LEFT + _RIGHT, _BOTTOM + _TOP)
        self.per_inch = float((extent / room).max())
        centre, half = (low + high) / 2, room * self.per_inch / 2
        self.bounds = (*(centre - half), *(centre + half))
        self.figure = Figure(figsize=tuple(page))
        self.axes = self.figure.add_axes((*(np.array([_LEFT, _BOTTOM]) / page), *(room / page)))
        self.handles: list[Any] = []
        self._taken: list[Any] = []
        self._add_coordinates()
        self._add_titles(title, page)
        if is_to_scale(outcome.layers):
            self._add_scale_bar()
        self._add_north()

    def _add_coordinates(self) -> None:
        axes, (west, south, east, north) = self.axes, self.bounds
        axes.set(xlim=(west, east), ylim=(south, north), autoscale_on=False, axisbelow=True)
        axes.ticklabel_format(useOffset=False, style="plain")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axes.tick_params(labelsize=7)
        for label in axes.get_yticklabels():
            label.set(rotation=90, verticalalignment="center")
        axes.grid(color="#cccccc", linewidth=0.3)

    def _add_titles(self, title: str, page: Array) -> None:
        crs, letters = self.outcome.crs, int(12 * page[0])
        project = textwrap.shorten(one_line(self.outcome.title), letters, placeholder="…")
        x, inch = _LEFT / page[0], 1 / page[1]
        self.figure.text(x, 1 - 0.42 * inch, title, size=14, weight="bold")
        self.figure.text(x, 1 - 0.68 * inch, project, size=9.5)
        grid = self.words("local-grid" if is_to_scale(self.outcome.layers) else "schematic")
        self.figure.text(x, 0.15 * inch, crs.name if crs else grid, size=7)

    def _add_scale_bar(self) -> None:
        inch, length = self.per_inch, round_step(0.9 * self.per_inch)
        x, y = np.array(self.bounds[:2]) + 0.2 * inch
        for start, colour in ((x, "black"), (x + length / 2, "white")):
            look: dict[str, Any] = {"facecolor": colour, "edgecolor": "black", "zorder": 9}
            self.axes.add_artist(Rectangle((start, y), length / 2, 0.05 * inch, lw=0.6, **look))
        self._write((x + length / 2, y + 0.15 * inch), f"{length:.10g} m")
        self._taken.append(shapely.box(x, y, x + length, y + 0.25 * inch))

    def _add_north(self) -> None:
        tip = np.array(self.bounds[2:]) - np.array([0.3, 0.15]) * self.per_inch
        arrow = tip + np.array([(0, 0), (0.09, -0.4), (0, -0.32), (-0.09, -0.4)]) * self.per_inch
        self.axes.add_artist(Polygon(arrow, facecolor="black", edgecolor="white", lw=0.5, zorder=9))
        self._write(tip - (0, 0.52 * self.per_inch), "N", size=11, weight="bold")
        self._taken.append(shapely.Point(arrow[2]).buffer(0.33 * self.per_inch))

    def _write(self, at: Any, text: str, **look: Any) -> None:
        x, y = at
        self.axes.text(x, y, text, ha="center", va="center_baseline", zorder=8, bbox=_PLATE, **look)

    def _visible(self, shapes: Any) -> Any:
        clipped = shapely.clip_by_rect(shapes, *self.bounds)
        return shapely.simplify(clipped, self.per_inch / _DOTS_PER_INCH, preserve_topology=False)

    def lines(self, shapes: Any, label: str = "", *, zorder: float, **look: Any) -> None:
        """Draw them as one path, which plots many times faster than a path for each."""
        parts = shapely.get_parts(self._visible(shapes))
        if path := _path(parts):
            style = {"fill": False, "capstyle": "round", "joinstyle": "round", "zorder": zorder}
            self.axes.add_artist(PathPatch(path, **(style | look)))
            if label:
                self.handles.append(Line2D([], [], label=label, **look))

    def areas(self, shapes: Any, **look: Any) -> None:
        rings = shapely.get_rings(shapely.orient_polygons(shapely.get_parts(shapes)))
        if path := _path(rings):
            self.axes.add_artist(PathPatch(path, **look))

    def points(self, xy: Any, label: str, marker: str, colour: str, size: float = 8) -> None:
        if len(xy):
            x, y = np.array(xy).T
            look: dict[str, Any] = {"markersize": size, "mec": "black", "mew": 0.6, "zorder": 7}
            self.handles += self.axes.plot(x, y, marker, color=colour, label=label, **look)
            if len(xy) <= _MOST_NAMED:
                radius = size / 144 * self.per_inch
                self._taken += list(shapely.buffer(shapely.points(xy), radius, quad_segs=2))

    def label(
        self, text: str, spots: Any, *, size: float = 7, beside: bool = False, **look: Any
    ) -> Array | None:
        """Write a text at the first spot where it fits and meets no other, and return that."""
        half = np.array([0.34 * len(text) + 0.2, 0.65]) * size / 72 * self.per_inch
        shifts = _AROUND * (half + 0.08 * self.per_inch) if beside else np.zeros((1, 2))
        page = shapely.box(*self.bounds)
        for centre in (np.array(spots)[:, None] + shifts).reshape(-1, 2):
            box = shapely.box(*(centre - half), *(centre + half))
            if page.contains(box) and not shapely.intersects(self._taken, box).any():
                self._taken.append(box)
                self._write(centre, one_line(text), size=size, **look)
                return np.asarray(centre)
        return None

    def label_lines(self, lines: Any, texts: list[str], *, apart: float, **look: Any) -> None:
        """Label the longest first, and no two nearer than so many inches."""
        lines, written = self._visible(lines), np.full((1, 2), np.inf)
        lengths = shapely.length(lines)
        for n in np.argsort(-lengths, kind="stable")[:200]:
            if lengths[n] < 0.4 * self.per_inch:
                break
            shares = [0.5, 0.35, 0.65, 0.2, 0.8]
            on_line = shapely.line_interpolate_point(lines[n], shares, normalized=True)
            spots = shapely.get_coordinates(on_line)
            nearest = np.linalg.norm(spots[:, None] - written, axis=2).min(axis=1)
            at = self.label(texts[n], spots[nearest > apart * self.per_inch], **look)
            if at is not None:
                written = np.vstack([written, at])

    def lots(self, colour: str = "#555555") -> None:
        if lots := self.outcome.layers.get("lots"):
            outlines, label = shapely.boundary(lots.shapes), self.words("layer-lots")
            self.lines(outlines, label, color=colour, linewidth=0.3, zorder=3)

    def structures(self) -> None:
        if "nodes" not in self.outcome.layers:
            return
        page, layers = shapely.box(*self.bounds), self.outcome.layers
        nodes, devices = (
            layers[name].where(shapely.intersects(page, layers[name].shapes))
            for name in ("nodes", "devices")
        )
        for kind, (marker, colour) in _STRUCTURES.items():
            xy = shapely.get_coordinates(nodes.shapes[nodes["kind"] == kind])
            self.points(xy, self.words(f"s-{kind}"), marker, colour, 6 if kind == "chamber" else 8)
        reducers = shapely.get_coordinates(devices.shapes[devices["kind"] == "reducer"])
        self.points(reducers, self.words("s-reducing-valve"), "v", "white", 7)
        named = nodes.where(np.flatnonzero(nodes["kind"] != "junction")[:_MOST_NAMED])
        for shape, node in named.rows():
            self.label(node["name"] or node["id"], shape.coords, size=8, beside=True, weight="bold")

    def finish(self) -> Figure:
        for handle in self.handles:
            handle.set_label(textwrap.fill(handle.get_label(), 26))
        self.axes.legend(
            handles=self.handles,
            loc="upper left",
            bbox_to_anchor=(1.01, 1),
            frameon=False,
            borderaxespad=0,
            labelspacing=0.55,
        )
        return self.figure


def _path(lines: Array) -> Path | None:
    xy, owner = shapely.get_coordinates(lines, return_index=True)
    codes = np.where(np.diff(owner, prepend=-1), Path.MOVETO, Path.LINETO)
    return Path(xy, codes) if len(xy) else None
