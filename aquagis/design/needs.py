"""The head that each place needs: services, summits between nodes, and inlets."""

import numpy as np

from aquagis.arrays import Array
from aquagis.design.model import Model
from aquagis.layout.system import Pipe

__all__ = ["inlet_needs", "line_need", "pipe_needs", "upper_hull"]

_NEAR_OUTLET = 1.0
_UNREACHED = 2.0  # the friction allowed on the way to a lot that lies too high


def line_need(ground: Array | float, level: Array | float, cover: float) -> Array:
    """Return the least head over a pipe with no tap: the ground.

    The grade line starts at a water level that is itself on the ground, so within a metre of that
    level it may dip toward the pipe, but never below it.
    """
    return np.maximum(
        np.subtract(ground, cover), np.minimum(ground, np.subtract(level, _NEAR_OUTLET))
    )


def pipe_needs(model: Model, pipe: Pipe, pressure: float) -> tuple[Array, Array]:
    """Return shares of a pipe's length, in order, and the head needed at each."""
    level = model.lowest_static[pipe.start]
    stations = np.append(pipe.profile.stations, [service.station for service in pipe.services])

    def served(ground: float) -> float:
        # What gravity cannot give is not asked for, or it would hide the needs of its neighbours.
        if (head := ground + pressure) >= level:
            return level - _UNREACHED
        return head + min(model.riser_allowance[pipe.start], (level - head) / 2)

    heads = np.append(
        line_need(pipe.levels, level, model.basis.cover(pipe)),
        [served(service.ground) for service in pipe.services],
    )
    if pipe.role == "network":  # a node with demand is held to the service pressure too
        for row, node in ((0, pipe.start), (len(pipe.levels) - 1, pipe.end)):
            if model.consumption[node] > 0:
                heads[row] = served(pipe.levels[row])
    order = np.lexsort((heads, stations))
    return pipe.share(stations[order]), heads[order]


def upper_hull(x: Array, y: Array) -> list[int]:
    """Return the points, in order of x, that a straight line above them all could touch."""
    hull: list[int] = []
    xs, ys = x.tolist(), y.tolist()
    for n in range(len(xs)):
        while len(hull) > 1:
            a, b = hull[-2:]
            if (xs[b] - xs[a]) * (ys[n] - ys[a]) < (ys[b] - ys[a]) * (xs[n] - xs[a]):
                break
            hull.pop()
        hull.append(n)
    return hull


def inlet_needs(model: Model) -> dict[int, float]:
    """Return the head needed where a pipe discharges into a tank, a box or a chamber."""
    nodes, rules = model.system.nodes, model.basis.rules
    needs = {
        n: (nodes[node.feeds].top or 0) + rules.tank_inlet_m
        for n, node in enumerate(nodes)
        if node.feeds is not None
    }
    chambers = (device for device in model.system.devices if device.kind == "chamber")
    return needs | {device.start: device.setting + rules.chamber_inlet_m for device in chambers}
