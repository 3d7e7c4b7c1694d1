"""The report's charts, as SVG."""

import io
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from aquagis.arrays import Array
from aquagis.export.colours import BREACH, CONTOUR, PIPE, ramp
from aquagis.export.report.blocks import Picture
from aquagis.export.safe_text import one_line
from aquagis.language import Words

if TYPE_CHECKING:
    from aquagis.results.lines import LongSection

__all__ = ["curves_chart", "error_chart", "gantt_chart", "grade_line_chart", "population_chart"]

matplotlib.rcParams.update({"text.parse_math": False, "font.size": 8, "svg.hashsalt": "aquagis"})


def _axes(x: str, y: str, height: float = 2.4, left: float = 0.10) -> Any:
    axes = Figure(figsize=(7.0, height)).add_axes(
        (left, 0.48 / height, 0.73 - left, 1 - 0.56 / height)
    )
    axes.set(xlabel=x, ylabel=y)
    axes.grid(color="#dddddd", linewidth=0.4)
    axes.set_axisbelow(True)
    axes.ticklabel_format(useOffset=False)
    return axes


def _picture(axes: Any, caption: str) -> Picture:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=7)
    buffer = io.BytesIO()
    axes.figure.savefig(buffer, format="svg", metadata={"Date": None})
    return Picture(buffer.getvalue(), "svg", caption)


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
        axes.plot(
            years,
            people,
            marker=marker,
            markersize=3.5,
            label=name,
            linewidth=2.4 if name == chosen else 0.8,
        )
    return _picture(axes, words("chart-population"))


def grade_line_chart(line: "LongSection", others: Mapping[str, Array], words: Words) -> Picture:
    """`others` are nodal heads under other laws, to be laid over the design's grade line."""
    axes = _axes(f"{words('band-station')} (m)", words("h-elev_m"))
    axes.plot(
        line.profile.stations, line.profile.ground, color=CONTOUR, label=words("s-per-terreno")
    )
    if line.invert is not None:
        axes.plot(
            line.stations,
            line.static,
            color="#00703c",
            linestyle="-.",
            linewidth=0.8,
            label=words("s-per-estatica"),
        )
        for (name, heads), colour in zip(
            others.items(), ramp(len(others) + 1)[:0:-1], strict=False
        ):
            axes.plot(line.stations, line.along(heads), color=colour, linewidth=0.7, label=name)
        axes.plot(
            line.stations,
            line.head,
            color=BREACH,
            linestyle="--",
            linewidth=1.4,
            label=words("s-per-lgh"),
        )
    return _picture(axes, words.spell(line.title))


def curves_chart(
    x: Array, curves: Mapping[str, Array], labels: tuple[str, str], caption: str
) -> Picture:
    axes = _axes(*labels)
    for (name, values), colour in zip(curves.items(), ramp(len(curves) + 1)[1:], strict=False):
        axes.plot(x, values, color=colour, linewidth=1.1, label=name)
    return _picture(axes, caption)


def error_chart(velocities: Array, bores_mm: Array, errors: Array, words: Words) -> Picture:
    axes = _axes(words("h-veloc_ms"), words("h-bore_mm"))
    reach = max(float(np.abs(errors).max()), 1.0)
    axes.grid(False)
    axes.pcolormesh(
        np.arange(len(velocities)),
        np.arange(len(bores_mm)),
        errors,
        cmap="RdBu",
        vmin=-1.7 * reach,
        vmax=1.7 * reach,
    )
    axes.set_xticks(range(len(velocities)), [f"{v:.1f}" for v in velocities])
    axes.set_yticks(range(len(bores_mm)), [f"{bore:.0f}" for bore in bores_mm])
    for (row, column), value in np.ndenumerate(errors):
        axes.text(column, row, f"{value:+.1f}", ha="center", va="center", size=7)
    return _picture(axes, words("chart-error"))


def gantt_chart(bars: Sequence[tuple[str, float, float]], words: Words) -> Picture:
    axes = _axes(words("working-days"), "", 0.9 + 0.26 * len(bars), left=0.24)
    axes.set_position((0.24, axes.get_position().y0, 0.73, axes.get_position().height))
    axes.barh(
        range(len(bars)),
        [end - start for _, start, end in bars],
        left=[start for _, start, _ in bars],
        color=PIPE,
        height=0.55,
    )
    axes.set_yticks(range(len(bars)), [one_line(name)[:26] for name, *_ in bars])
    axes.invert_yaxis()
    return _picture(axes, words("chart-gantt"))
