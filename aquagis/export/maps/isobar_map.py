"""The isobar map: filled bands, with the limit and its breaches marked."""

import numpy as np
import shapely
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from aquagis.export.colours import BREACH, ZONE, ramp
from aquagis.export.maps.frame import MapFrame
from aquagis.results.isobars import Isobars
from aquagis.results.outcome import Outcome
from aquagis.results.served import Served, served_pressures
from aquagis.terrain.grid import Grid

__all__ = ["isobar_map"]

_MOST_IN_LEGEND = 24
_MANY_PIPES = 2000
_HATCH, _VEIL = "/////", "#ffffffa0"


def isobar_map(outcome: Outcome, isobars: Isobars, scenario: str) -> Figure:
    words, zones, lines = outcome.words, isobars.layers["zones"], isobars.layers["isobars"]
    frame = MapFrame(outcome, words("map-isobars", case=outcome.case_name(scenario)), zones.shapes)
    lines = lines.where(lines["scenario"] == scenario)
    served = served_pressures(outcome, scenario)
    _bands(frame, isobars, scenario)
    frame.lots()
    frame.lines(lines.shapes, words("s-isobar"), color="#101010", linewidth=0.7, zorder=4)
    _pipes(frame)
    if len(zones) > 1:
        edges = shapely.boundary(zones.shapes)
        frame.lines(edges, words("s-zone"), color=ZONE, linewidth=1.0, linestyle="--", zorder=4)
    frame.structures()
    _limit(frame, isobars.grids[scenario], served, scenario)
    for (key, (xy, pressure)), marker in zip(served.extremes.items(), "op", strict=False):
        frame.points([xy], words(f"pressure-{key}", value=pressure), marker, "white", 7)
        frame.label(f"{pressure:.1f} m", [xy], size=8, beside=True, weight="bold")
    frame.label_lines(lines.shapes, [f"{value:g}" for value in lines["press_m"]], apart=0.3)
    return frame.finish()


def _bands(frame: MapFrame, isobars: Isobars, scenario: str) -> None:
    bands = isobars.layers["bands"]
    bands = bands.where(bands["scenario"] == scenario)
    levels = np.unique(bands["from_m"])
    listed = levels[:: 1 + len(levels) // _MOST_IN_LEGEND]
    for level, colour in reversed(list(zip(levels, ramp(len(levels), whiten=0.3), strict=True))):
        frame.areas(bands.shapes[bands["from_m"] == level], facecolor=colour, lw=0, zorder=1)
        if level in listed:
            label = frame.words("band", low=level, high=level + isobars.interval)
            frame.handles.append(Patch(facecolor=colour, label=label))


def _pipes(frame: MapFrame) -> None:
    pipes = frame.outcome.layers["pipes"].placed.shapes
    width = 1.3 if len(pipes) < _MANY_PIPES else 0.4
    frame.lines(pipes, color="white", linewidth=1.9 * width, zorder=5)
    frame.lines(pipes, frame.words("layer-pipes"), color="#001a4d", linewidth=width, zorder=6)


def _limit(frame: MapFrame, pressure: Grid, served: Served, scenario: str) -> None:
    if served.limit is None:
        return
    excess = np.ma.masked_invalid(served.sign * (pressure.values - served.limit))
    if (excess > 0).any():
        x, y = pressure.eastings, pressure.northings
        # A veil under the hatching lets it show on the darkest bands too.
        beyond = frame.axes.contourf(x, y, excess, [0, np.inf], colors=[_VEIL], hatches=[_HATCH])
        beyond.set(edgecolor=BREACH, linewidth=0.8, zorder=2)
    label = frame.words(f"limit-{scenario}", limit=served.limit)
    frame.handles.append(Patch(facecolor="none", edgecolor=BREACH, hatch=_HATCH, label=label))
    frame.points(served.breaches, frame.words("s-breach"), "X", BREACH, 7)
