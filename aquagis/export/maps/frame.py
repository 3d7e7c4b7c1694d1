"""What every map has: a page, coordinates, a scale, north, a legend and the system's outline."""

import textwrap
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from aquagis.export.safe_text import one_line
from aquagis.results.outcome import Outcome
from aquagis.terrain.contours import round_step

__all__ = ["MapFrame"]

matplotlib.rcParams.update({"text.parse_math": False, "font.size": 8, "pdf.fonttype": 42})
warnings.filterwarnings("ignore", message="Glyph .* missing from font")
_HALO = [withStroke(linewidth=2.2, foreground="white")]
_STRUCTURES = {"source": ("^", "#56b4e9"), "tank": ("s", "#0072b2"), "chamber": ("D", "#e69f00")}
_LEGEND_INCHES = 2.3


class MapFrame:
    def __init__(self, outcome: Outcome, title: str, shapes: Any) -> None:
        self.outcome, self.words = outcome, outcome.words
        west, south, east, north = shapely.total_bounds(shapes)
        span = max(east - west, north - south, 1e-6)
        width, height = (11.7, 8.3) if east - west > 0.9 * (north - south) else (8.3, 11.7)
        self.figure = Figure(figsize=(width, height))
        across, up = width - _LEGEND_INCHES - 0.75, height - 1.45
        self.axes = axes = self.figure.add_axes(
            (0.6 / width, 0.55 / height, across / width, up / height)
        )
        self.per_inch = max(
            (east - west + 0.12 * span) / across, (north - south + 0.12 * span) / up
        )
        half = np.array([across, up]) * self.per_inch / 2
        centre = np.array([west + east, south + north]) / 2
        self.bounds = (*(centre - half), *(centre + half))
        axes.set(xlim=self.bounds[::2], ylim=self.bounds[1::2], autoscale_on=False)
        axes.ticklabel_format(useOffset=False, style="plain")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axes.tick_params(labelsize=7)
        for label in axes.get_yticklabels():
            label.set(rotation=90, verticalalignment="center")
        axes.grid(color="#cccccc", linewidth=0.3)
        axes.set_axisbelow(True)
        self.figure.text(0.6 / width, 1 - 0.42 / height, title, size=14, weight="bold")
        self.figure.text(
            0.6 / width, 1 - 0.68 / height, textwrap.shorten(one_line(outcome.title), 105), size=9.5
        )
        self.figure.text(
            0.6 / width,
            0.15 / height,
            outcome.crs.name if outcome.crs else self.words("local-grid"),
            size=7,
        )
        self.handles: list[Any] = []
        self._taken = [self._scale_bar(), self._north()]

    def _scale_bar(self) -> Any:
        length = round_step(self.per_inch * 0.9)
        x, y = np.array(self.bounds[:2]) + 0.25 * self.per_inch
        self.axes.plot(
            [x, x + length],
            [y, y],
            color="black",
            linewidth=3,
            solid_capstyle="butt",
            zorder=9,
            path_effects=[withStroke(linewidth=5, foreground="white")],
        )
        self.axes.text(
            x + length / 2,
            y + 0.07 * self.per_inch,
            f"{length:g} m",
            ha="center",
            zorder=9,
            path_effects=_HALO,
        )
        return shapely.box(x, y, x + length, y + 0.25 * self.per_inch)

    def _north(self) -> Any:
        x, y = np.array(self.bounds[2:]) - np.array([0.35, 0.2]) * self.per_inch
        arrow = {
            "facecolor": "black",
            "width": 2,
            "headwidth": 9,
            "edgecolor": "white",
            "linewidth": 0.5,
        }
        self.axes.annotate(
            "N",
            (x, y),
            (x, y - 0.62 * self.per_inch),
            arrowprops=arrow,
            ha="center",
            size=11,
            weight="bold",
            zorder=9,
        )
        return shapely.Point(x, y - 0.3 * self.per_inch).buffer(0.35 * self.per_inch)

    def lines(self, shapes: Any, label: str = "", **look: Any) -> None:
        shapes = shapely.simplify(shapely.clip_by_rect(shapes, *self.bounds), self.per_inch / 600)
        xy, owner = shapely.get_coordinates(shapely.get_parts(shapes), return_index=True)
        if len(xy):
            self.axes.add_collection(
                LineCollection(np.split(xy, np.flatnonzero(np.diff(owner)) + 1), **look)
            )
            if label:
                self.handles.append(
                    Line2D([], [], label=label, **{k: v for k, v in look.items() if k != "zorder"})
                )

    def areas(self, shapes: Any, **look: Any) -> None:
        rings = shapely.get_rings(shapely.orient_polygons(shapely.get_parts(shapes)))
        if len(rings):
            path = Path.make_compound_path(
                *(Path(np.array(ring.coords), closed=True) for ring in rings)
            )
            self.axes.add_artist(PathPatch(path, **look))

    def points(self, xy: Any, label: str, marker: str, colour: str, size: float = 8) -> None:
        if len(xy):
            look = {
                "marker": marker,
                "color": colour,
                "markersize": size,
                "markeredgecolor": "black",
                "markeredgewidth": 0.6,
            }
            self.handles += self.axes.plot(
                *np.array(xy).T, linestyle="", label=label, zorder=7, **look
            )

    def label(
        self, text: str, spots: Sequence[Any], *, size: float = 7, beside: bool = False, **look: Any
    ) -> None:
        """Write a text at the first spot where it fits and meets no other."""
        half = np.array([0.33 * len(text) + 0.2, 0.65]) * size / 72 * self.per_inch
        gap = 0.08 * self.per_inch
        shifts = np.array(
            [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1)] if beside else [(0, 0)]
        ) * (half + gap)
        page = shapely.box(*self.bounds)
        for centre in (np.array(spot) + shift for spot in spots for shift in shifts):
            box = shapely.box(*(centre - half), *(centre + half))
            if page.contains(box) and not shapely.intersects(self._taken, box).any():
                self._taken.append(box)
                self.axes.text(
                    *centre,
                    one_line(text),
                    size=size,
                    ha="center",
                    va="center",
                    zorder=8,
                    path_effects=_HALO,
                    **look,
                )
                return

    def label_lines(self, lines: Any, texts: Sequence[str], **look: Any) -> None:
        for n in np.argsort(-shapely.length(lines), kind="stable")[:150]:
            if lines[n].length > 0.5 * self.per_inch:
                spots = shapely.line_interpolate_point(
                    lines[n], [0.5, 0.3, 0.7, 0.15, 0.85], normalized=True
                )
                self.label(texts[n], list(shapely.get_coordinates(spots)), **look)

    def lots(self) -> None:
        if "lots" in self.outcome.layers:
            self.lines(
                shapely.boundary(self.outcome.layers["lots"].shapes),
                self.words("layer-lots"),
                color="#555555",
                linewidth=0.3,
                zorder=3,
            )

    def structures(self) -> None:
        layers = self.outcome.layers
        if "nodes" not in layers:
            return
        nodes, devices = layers["nodes"].placed, layers["devices"].placed
        nodes = nodes.where(shapely.intersects(shapely.box(*self.bounds), nodes.shapes))
        for kind, (marker, colour) in _STRUCTURES.items():
            chosen = nodes.where(nodes["kind"] == kind)
            self.points(
                shapely.get_coordinates(chosen.shapes),
                self.words(f"s-{kind}"),
                marker,
                colour,
                6 if kind == "chamber" else 8,
            )
            for shape, row in chosen.rows():
                self.label(
                    row["name"] or row["id"], shape.coords, size=8, beside=True, weight="bold"
                )
        self.points(
            shapely.get_coordinates(devices.shapes[devices["kind"] == "reducer"]),
            self.words("s-reducing-valve"),
            "v",
            "white",
            7,
        )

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
