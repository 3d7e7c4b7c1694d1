"""Hardy Cross's two methods, and Ruiz Altuna's shortcut for the first."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from aquagis.arrays import Array
from aquagis.hydraulics.friction import Law, LossCurve, area_of
from aquagis.hydraulics.hand.loops import Loop, walk_heads
from aquagis.hydraulics.network import Network, Solution
from aquagis.hydraulics.solver import link_curve

__all__ = [
    "Balance",
    "LoopStep",
    "NodeStep",
    "balance_flows",
    "balance_heads",
    "representative_flow",
]

_CLOSURE = 1e-3  # metres
_IMBALANCE = 1e-6  # m³/s, or a part in 100,000 of a small network's demand
_MOST_SWEEPS = 500


@dataclass(frozen=True, eq=False)
class LoopStep:
    """One loop in one sweep. Flows and losses are positive round the loop."""

    sweep: int
    loop: Loop
    flow: Array
    loss: Array
    slope: Array  # n h / Q
    correction: float


@dataclass(frozen=True)
class NodeStep:
    sweep: int
    node: int
    head: float
    imbalance: float
    conductance: float  # the sum of Q / (n h)
    correction: float


@dataclass(frozen=True, eq=False)
class Balance:
    solution: Solution
    converged: bool
    loop_steps: tuple[LoopStep, ...] = ()
    node_steps: tuple[NodeStep, ...] = ()


def _curve_of(network: Network, law: Law, links: Array) -> LossCurve:
    names = ("length", "bore", "c", "roughness", "minor", "kind")
    return link_curve(
        replace(network, **{name: getattr(network, name)[links] for name in names}), law
    )


def representative_flow(flows: Array) -> float:
    """Return Ruiz Altuna's mean flow, in which a flow of several times the mean counts as several.

    >>> representative_flow(np.array([75, 9, 4, 17, 19, 6, 9, 25]))
    16.4
    """
    sizes = np.abs(flows)
    extra = (np.ceil(sizes / sizes.mean()) - 2).clip(min=0).sum()
    return float(sizes.sum() / (len(sizes) + extra))


def balance_heads(
    network: Network,
    law: Law,
    loops: Sequence[Loop],
    flow: Array,
    *,
    together: bool = False,
    average: bool = False,
) -> Balance:
    """Correct each loop by ΔQ = −Σh / Σ(n h / Q) until all close within a millimetre.

    `together` corrects all loops from the same flows. `average` takes Ruiz Altuna's denominator,
    halving any correction that overshoots, without which it often fails to converge.
    """
    curves = [_curve_of(network, law, loop.links) for loop in loops]
    falls = [loop.fall(network) for loop in loops]
    flow, steps, sweep = flow.copy(), [], 0

    def closure(n: int, extra: float = 0) -> float:
        return float(curves[n](loops[n].signs * flow[loops[n].links] + extra)[0].sum() - falls[n])

    while (
        not (closed := all(abs(closure(n)) < _CLOSURE for n in range(len(loops))))
        and sweep < _MOST_SWEEPS
    ):
        sweep += 1
        basis = flow.copy() if together else flow
        for n, loop in enumerate(loops):
            round_it = loop.signs * basis[loop.links]
            loss, slope = curves[n](round_it)
            error = float(loss.sum() - falls[n])
            moving = np.abs(round_it).max() > 1e-9
            # A path between two levels has no slope while it is still, so take that of a gentle flow.
            stiffness = (
                slope.sum()
                if moving
                else curves[n](0.3 * area_of(network.bore[loop.links]))[1].sum()
            )
            if average and moving:
                stiffness = (slope * np.abs(round_it)).sum() / representative_flow(round_it)
            correction = -error / float(stiffness)
            while (
                average
                and (after := closure(n, correction)) * error < 0
                and abs(after) > abs(error) / 2
            ):
                correction /= 2
            steps.append(LoopStep(sweep, loop, round_it, loss, slope, correction))
            flow[loop.links] += loop.signs * correction
        if np.abs(flow).max() > 1e3:
            break
    head = walk_heads(network, link_curve(network, law)(flow)[0])
    return Balance(Solution(head, flow, sweep), closed, loop_steps=tuple(steps))


def _flows_for(curve: LossCurve, fall: Array) -> tuple[Array, Array]:
    """Return the flows that falls of head drive, and dQ/dh."""
    size, flow = np.maximum(np.abs(fall), 1e-9), np.full(len(fall), 1e-3)
    for _ in range(30):  # Newton's method on logarithms: one step for a power law
        loss, slope = curve(flow)
        if np.abs(loss / size - 1).max() < 1e-9:
            break
        flow = flow * (size / loss) ** (loss / (slope * flow))
    return np.sign(fall) * flow, 1 / slope


def balance_flows(network: Network, law: Law, head: Array) -> Balance:
    """Correct each node's head by ΔH = n ΣQ / Σ|Q / h| until every node balances."""
    head = np.where(network.fixed, network.head, head)
    free = np.flatnonzero(~network.fixed & ~network.unfed()).tolist()
    links = {
        n: np.flatnonzero(((network.start == n) | (network.end == n)) & ~network.closed)
        for n in free
    }
    others = {n: network.start[links[n]] + network.end[links[n]] - n for n in free}
    curves = {n: _curve_of(network, law, links[n]) for n in free}
    tolerance = min(_IMBALANCE, 1e-4 * np.abs(network.demand).sum()) or _IMBALANCE

    def imbalance(node: int, level: float) -> tuple[float, float]:
        flows, conductance = _flows_for(curves[node], head[others[node]] - level)
        return float(flows.sum() - network.demand[node]), float(conductance.sum())

    steps, worst, sweep = [], np.inf, 0
    while worst >= tolerance and sweep < _MOST_SWEEPS:
        sweep, worst = sweep + 1, 0.0
        for node in free:
            excess, conductance = imbalance(node, head[node])
            correction = excess / conductance
            while abs(correction) > 1e-12 and abs(
                imbalance(node, head[node] + correction)[0]
            ) > abs(excess):
                correction /= 2
            steps.append(NodeStep(sweep, node, float(head[node]), excess, conductance, correction))
            head[node] += correction
            worst = max(worst, abs(excess))
    pipes = np.flatnonzero(~network.closed)
    flow = np.zeros(len(network.start))
    flow[pipes] = _flows_for(
        _curve_of(network, law, pipes), head[network.start[pipes]] - head[network.end[pipes]]
    )[0]
    return Balance(Solution(head, flow, sweep), worst < tolerance, node_steps=tuple(steps))
