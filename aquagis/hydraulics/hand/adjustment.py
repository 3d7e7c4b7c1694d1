"""Bustamante's gradient adjustment: keep the flows, and pick diameters that close every loop."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array, eye_array, hstack, vstack

from aquagis.arrays import Array
from aquagis.hydraulics.friction import Law, area_of, minor_resistance
from aquagis.hydraulics.hand.loops import forest_of
from aquagis.hydraulics.network import Network
from aquagis.hydraulics.single_pipe import smaller_length

__all__ = ["AdjustedPipe", "Adjustment", "adjust_gradients"]

_SAME_LOSS = 1e-6  # metres


@dataclass(frozen=True)
class AdjustedPipe:
    link: int
    loss: float
    large: float  # bores; the larger goes upstream
    small: float
    small_length: float


@dataclass(frozen=True, eq=False)
class Adjustment:
    pipes: list[AdjustedPipe]
    head: Array
    flow: Array


def adjust_gradients(
    network: Network,
    law: Law,
    flow: Array,
    bores: Sequence[float],
    *,
    pressure: float,
    max_velocity: float,
) -> Adjustment | None:
    """Size the pipes for pressures at or just above `pressure`; None if no sizes close the loops.

    Outward from the source each pipe takes the single size that best keeps the pressure, if the
    loops can then still close. The pipes that close them take two sizes.
    """
    sizes = np.sort(bores)[::-1]
    losses, offered = _losses_by_size(network, law, flow, sizes, max_velocity)
    sense, target = np.where(flow < 0, -1, 1), network.elevation + pressure
    widest = np.column_stack([losses[:, 0], losses[np.arange(len(flow)), offered - 1]])
    programme, falls = _HeadProgramme(network, sense, target), widest.copy()
    if (head := programme.heads(falls)) is None:
        return None
    forest = forest_of(network)
    for node in forest.order:
        if (link := forest.link[node]) < 0:
            continue
        onward = sense[link] * (1 if network.end[link] == node else -1)
        reached = head[forest.parent[node]] - onward * losses[link, : offered[link]]
        shortfall = programme.shortfall(head)
        for size in np.argsort(np.abs(reached - head[node]), kind="stable"):
            falls[link] = losses[link, size]
            found = programme.heads(falls)
            if found is not None and programme.shortfall(found) <= shortfall + _SAME_LOSS:
                head = found
                break
        else:
            falls[link] = widest[link]
    fall = sense * (head[network.start] - head[network.end])
    pipes = [
        _sized(link, fall[link], network.length[link], losses[link, : offered[link]], sizes)
        for link in np.flatnonzero(~network.closed).tolist()
    ]
    return Adjustment(pipes, head, flow)


def _losses_by_size(
    network: Network, law: Law, flow: Array, sizes: Array, max_velocity: float
) -> tuple[Array, Array]:
    """Return each pipe's loss in each size, largest first, and how many sizes are slow enough."""
    column = np.abs(flow)[:, None]
    pipe = {name: getattr(network, name)[:, None] for name in ("length", "c", "roughness")}
    losses = law.loss(column, bore=sizes, **pipe)
    losses += minor_resistance(network.minor[:, None], sizes) * column**2
    return losses, np.maximum((column <= max_velocity * area_of(sizes)).sum(axis=1), 1)


def _sized(link: int, fall: float, length: float, losses: Array, sizes: Array) -> AdjustedPipe:
    """Return the size, or the two neighbouring sizes, that lose exactly `fall`."""
    large = max(0, int(np.searchsorted(losses, fall + _SAME_LOSS)) - 1)
    if fall - losses[large] < _SAME_LOSS or large == len(losses) - 1:
        return AdjustedPipe(link, fall, sizes[large], sizes[large], 0.0)
    lower = smaller_length(length, fall, large_loss=losses[large], small_loss=losses[large + 1])
    return AdjustedPipe(link, fall, sizes[large], sizes[large + 1], lower)


class _HeadProgramme:
    """The heads nearest their targets, with the fall along each pipe between two bounds."""

    _SHORT_WEIGHT = 1e4  # a metre under the target, against a metre over it

    def __init__(self, network: Network, sense: Array, target: Array) -> None:
        self._pipes = pipes = np.flatnonzero(~network.closed)
        self._free, self._target = ~network.fixed & ~network.unfed(), target
        count, rows = len(target), np.tile(np.arange(len(pipes)), 2)
        ends = np.append(network.start[pipes], network.end[pipes])
        # The unknowns are the heads, and then how far each is under its target.
        fall = coo_array(
            (np.append(sense[pipes], -sense[pipes]), (rows, ends)), shape=(len(pipes), 2 * count)
        )
        self._rows = vstack([fall, -fall, -hstack([eye_array(count), eye_array(count)])])
        self._costs = np.append(self._free, self._SHORT_WEIGHT * self._free)
        self._bounds = [(h, h) if np.isfinite(h) else (None, None) for h in network.head]
        self._bounds += [(0, None)] * count

    def heads(self, falls: Array) -> Array | None:
        least, most = falls[self._pipes].T
        limits = np.concatenate([most, -least, -self._target])
        result = linprog(self._costs, self._rows, limits, bounds=self._bounds)
        return result.x[: len(self._target)] if result.success else None

    def shortfall(self, head: Array) -> float:
        return float((self._target - head)[self._free].clip(min=0).sum())
