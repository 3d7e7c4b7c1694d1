"""The map of pipes: width shows size, and colour velocity."""

import itertools
import math
from collections.abc import Iterator

import numpy as np
import shapely
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from aquagis.arrays import Array
from aquagis.export.colours import ramp
from aquagis.export.maps.frame import MapFrame
from aquagis.results.layer import Layer
from aquagis.results.outcome import Outcome

__all__ = ["pipe_maps"]

_SPEEDS = (0, 0.3, 0.6, 1.0, 2.0, math.inf)
_MOST_WIDTHS = 12
_MANY_PIPES = 1000
_DWARFED = 2.2  # how many times the network's extent the whole system may have, on one map


def pipe_maps(outcome: Outcome) -> Iterator[tuple[str, Figure]]:
    """Where long mains would shrink the network to a blot, it gets a map of its own."""
    pipes = outcome.layers["pipes"].placed
    network = pipes.shapes[pipes["role"] == "network"]
    if len(network) and _extent(pipes.shapes) > _DWARFED * _extent(network):
        yield "system", _map(outcome, "map-mains", pipes, pipes.shapes)
        yield "pipes", _map(outcome, "map-pipes", pipes, network)
    else:
        yield "pipes", _map(outcome, "map-pipes", pipes, pipes.shapes)


def _extent(shapes: Array) -> float:
    west, south, east, north = shapely.total_bounds(shapes)
    return float(max(east - west, north - south))


def _map(outcome: Outcome, title: str, pipes: Layer, framed: Array) -> Figure:
    frame = MapFrame(outcome, outcome.words(title, case=outcome.case_name("peak")), framed)
    sizes = list(dict.fromkeys(pipes["size"][np.argsort(pipes["bore_mm"], kind="stable")]))
    groups = np.array_split(np.array(sizes, dtype=object), min(len(sizes), _MOST_WIDTHS))
    widths = np.linspace(1.6, min(0.6 + 1.2 * len(groups), 6), len(groups))
    widths *= 1 if len(pipes) < _MANY_PIPES else 0.45
    members = [np.isin(pipes["size"], group) for group in groups]
    speeds, colours = itertools.pairwise(_SPEEDS), ramp(len(_SPEEDS) - 1)
    for (low, high), colour in zip(speeds, colours, strict=True):
        chosen = (pipes["veloc_ms"] >= low) & (pipes["veloc_ms"] < high)
        for of_size, width in zip(members, widths, strict=True):
            frame.lines(pipes.shapes[chosen & of_size], color=colour, linewidth=width, zorder=5)
        if chosen.any():
            label = f"{low:g} - {high:g} m/s" if high < math.inf else f"> {low:g} m/s"
            frame.handles.append(Patch(facecolor=colour, edgecolor="#333333", label=label))
    for group, of_size, width in zip(groups, members, widths, strict=True):
        # A dark casing keeps the palest colour visible, on paper too.
        frame.lines(pipes.shapes[of_size], color="#333333", linewidth=width + 0.7, zorder=4)
        label = f"Ø{group[0]}" if len(group) == 1 else f"Ø{group[0]} - {group[-1]}"
        frame.handles.append(Line2D([], [], color="#777777", linewidth=width + 0.7, label=label))
    frame.lots("#999999")
    frame.structures()
    frame.label_lines(pipes.shapes, [f"Ø{size}" for size in pipes["size"]], apart=0.7)
    return frame.finish()
