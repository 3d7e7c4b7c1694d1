"""Bustamante's gradient adjustment: keep the flows, and pick diameters that close every loop."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array, eye_array, hstack, vstack

from aquagis.arrays import Array
from aquagis.errors import InputError
from aquagis.hydraulics.friction import Law
from aquagis.hydraulics.hand.loops import forest_of
from aquagis.hydraulics.network import Network
from aquagis.hydraulics.single_pipe import smaller_length

__all__ = ["AdjustedPipe", "adjust_gradients"]


@dataclass(frozen=True)
class AdjustedPipe:
    link: int
    loss: float
    large: float  # bores; the larger goes upstream
    small: float
    small_length: float


def adjust_gradients(
    network: Network, law: Law, flow: Array, bores: Sequence[float], pressure: float
) -> tuple[list[AdjustedPipe], Array]:
    """Return each pipe's sizes and the heads, with pressures as near `pressure` as sizes allow.

    Outward from the source each pipe takes the single size that best keeps the pressure, if the
    loops can then still close. The pipes that close them take two sizes.
    """
    sizes = np.sort(bores)[::-1]
    pipes = np.flatnonzero(~network.closed)
    losses = law.loss(
        np.abs(flow)[:, None],
        length=network.length[:, None],
        bore=sizes,
        c=network.c[:, None],
        roughness=network.roughness[:, None],
    )
    sense, target = np.where(flow < 0, -1, 1), network.elevation + pressure
    low, high = losses[:, 0].copy(), losses[:, -1].copy()

    def heads() -> Array | None:
        return _nearest_heads(network, pipes, sense, low, high, target)

    head = heads()
    if head is None:
        raise InputError("no-adjustment")
    forest = forest_of(network)
    for node in forest.order:
        if (link := forest.link[node]) < 0:
            continue
        reached = head[forest.parent[node]] - losses[link] * sense[link] * (
            1 if network.end[link] == node else -1
        )
        for size in np.argsort(np.abs(reached - target[node]), kind="stable"):
            low[link] = high[link] = losses[link, size]
            if (found := heads()) is not None:
                head = found
                break
        else:
            low[link], high[link] = losses[link, [0, -1]]
    adjusted = []
    for link in pipes.tolist():
        fall = float(sense[link] * (head[network.start[link]] - head[network.end[link]]))
        large = max(0, int(np.searchsorted(losses[link], fall + 1e-6)) - 1)
        small = large if fall - losses[link, large] < 1e-6 else min(large + 1, len(sizes) - 1)
        ends = {"large_loss": losses[link, large], "small_loss": losses[link, small]}
        length = smaller_length(network.length[link], fall, **ends) if small != large else 0.0
        adjusted.append(AdjustedPipe(link, fall, sizes[large], sizes[small], length))
    return adjusted, head


def _nearest_heads(
    network: Network, pipes: Array, sense: Array, low: Array, high: Array, target: Array
) -> Array | None:
    count, rows = len(target), np.tile(np.arange(len(pipes)), 2)
    ends = np.append(network.start[pipes], network.end[pipes])
    fall = coo_array(
        (np.append(sense[pipes], -sense[pipes]), (rows, ends)), shape=(len(pipes), 2 * count)
    )
    same = eye_array(count)
    result = linprog(
        np.append(np.zeros(count), ~network.fixed),
        vstack([fall, -fall, hstack([same, -same]), hstack([-same, -same])]),
        np.concatenate([high[pipes], -low[pipes], target, -target]),
        bounds=[(h, h) if np.isfinite(h) else (None, None) for h in network.head]
        + [(0, None)] * count,
    )
    return result.x[:count] if result.success else None
