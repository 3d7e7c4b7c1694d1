"""The report's charts, as SVG whose text stays text."""

from collections.abc import Mapping, Sequence
from textwrap import shorten
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from aquagis.arrays import Array
from aquagis.export.colours import BREACH, CONTOUR, PIPE, ramp
from aquagis.export.figures import svg_of, svg_style
from aquagis.export.report.blocks import Picture
from aquagis.export.safe_text import one_line
from aquagis.language import Words

__all__ = ["curves_chart", "error_chart", "gantt_chart", "population_chart", "profile_chart"]

Curve = tuple[Array, Array]  # distances and levels

_WIDTH = 7.0  # inches
_STATIC = "#00703c"


def _axes(x: str, y: str, height: float = 2.4, left: float = 0.10, right: float = 0.73) -> Any:
    """The room beyond `right` is the legend's."""
    box = (left, 0.48 / height, right - left, 1 - 0.56 / height)
    axes = Figure(figsize=(_WIDTH, height)).add_axes(box)
    axes.set(xlabel=x, ylabel=y)
    # Fixed places spare matplotlib from measuring every tick to find them.
    axes.xaxis.set_label_coords(0.5, -0.27 / (height - 0.56))
    axes.yaxis.set_label_coords(-0.55 / _WIDTH / (right - left), 0.5)
    axes.set_title("", y=1)
    axes.locator_params(nbins=6)
    axes.grid(color="#dddddd", linewidth=0.4)
    axes.set_axisbelow(True)
    axes.ticklabel_format(useOffset=False, style="plain")
    return axes


def _picture(axes: Any, caption: str) -> Picture:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=7)
    return Picture(svg_of(axes.figure), caption)


@svg_style()
def population_chart(
    years: Sequence[float],
    curves: Mapping[str, Sequence[float]],
    chosen: str,
    axis: str,
    words: Words,
) -> Picture:
    axes = _axes(axis, words("h-people"), 2.1)
    axes.set_xticks(years, [f"{year:g}" for year in years])
    for (name, people), marker in zip(curves.items(), "osD^vP*X", strict=False):
        width = 2.4 if name == chosen else 0.8
        axes.plot(years, people, marker=marker, markersize=3.5, label=name, linewidth=width)
    return _picture(axes, words("chart-population"))


@svg_style()
def profile_chart(
    caption: str,
    words: Words,
    *,
    ground: Curve,
    head: Curve | None = None,
    static: Curve | None = None,
    others: Mapping[str, Curve],
) -> Picture:
    """`others` are the grade lines under other laws, to be laid beside the design's."""
    axes = _axes(words("h-distance"), words("h-elev_m"))
    axes.plot(*ground, color=CONTOUR, label=words("s-per-terreno"))
    if static:
        label = words("s-per-estatica")
        axes.plot(*static, color=_STATIC, linestyle="-.", linewidth=0.8, label=label)
    for (name, curve), colour in zip(others.items(), ramp(len(others) + 1)[::-1], strict=False):
        axes.plot(*curve, color=colour, linewidth=0.7, label=name)
    if head:
        axes.plot(*head, color=BREACH, linestyle="--", linewidth=1.4, label=words("s-per-lgh"))
    return _picture(axes, caption)


@svg_style()
def curves_chart(
    x: Array, curves: Mapping[str, Array], labels: tuple[str, str], caption: str
) -> Picture:
    axes = _axes(*labels, height=2.7)
    for (name, values), colour in zip(curves.items(), ramp(len(curves) + 1)[1:], strict=False):
        axes.plot(x, values, color=colour, linewidth=1.1, label=name)
    return _picture(axes, caption)


@svg_style()
def error_chart(velocities: Array, bores_mm: Array, errors: Array, words: Words) -> Picture:
    axes = _axes(words("h-veloc_ms"), words("h-bore_mm"), height=2.7, right=0.97)
    reach = 1.7 * max(float(np.abs(errors).max()), 1.0)  # pale enough to write on
    columns, rows = np.arange(len(velocities)), np.arange(len(bores_mm))
    axes.grid(False)
    axes.pcolormesh(columns, rows, errors, cmap="RdBu", vmin=-reach, vmax=reach)
    axes.set_xticks(columns, [f"{velocity:.1f}" for velocity in velocities])
    axes.set_yticks(rows, [f"{bore:.0f}" for bore in bores_mm])
    for (row, column), value in np.ndenumerate(errors):
        axes.text(column, row, f"{value:+.1f}", ha="center", va="center", size=7)
    return _picture(axes, words("chart-error"))


@svg_style()
def gantt_chart(bars: Sequence[tuple[str, float, float]], words: Words) -> Picture:
    height = min(0.8 + 0.22 * len(bars), 9.0)
    axes = _axes(words("working-days"), "", height, left=0.26, right=0.97)
    names, starts, ends = zip(*bars, strict=True)
    rows = range(len(bars))
    axes.barh(rows, np.subtract(ends, starts), left=starts, color=PIPE, height=0.55)
    axes.set_yticks(rows, [shorten(one_line(name), 28, placeholder="…") for name in names])
    axes.invert_yaxis()
    return _picture(axes, words("chart-gantt"))
