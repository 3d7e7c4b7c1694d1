"""Hardy Cross's two methods, and Ruiz Altuna's shortcut for the first."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from aquagis.arrays import Array
from aquagis.hydraulics.friction import Law, LossCurve, area_of
from aquagis.hydraulics.hand.loops import Loop, forest_of, walk_heads
from aquagis.hydraulics.network import Network, Solution
from aquagis.hydraulics.solver import Solver, link_curve

__all__ = ["Balance", "LoopStep", "NodeStep", "balance_flows", "balance_heads", "starting_flows"]

_CLOSURE = 1e-3  # metres
_IMBALANCE = 1e-6  # m³/s, or a part in 2,000 of a small network's demand
_MOST_SWEEPS = 500
_DIVERGED = 1e3  # m³/s
_UNDAMPED_SWEEPS = 20
_PLAIN_SWEEPS, _OVER_RELAXATION = 50, 1.9
_STILL, _GENTLE_VELOCITY = 1e-9, 0.3


@dataclass(frozen=True, eq=False)
class LoopStep:
    """One loop in one sweep. Flows and losses are positive round the loop."""

    sweep: int
    loop: Loop
    flow: Array
    loss: Array
    slope: Array  # n h / Q
    divisor: float  # of the loop's closing error: the sum of the slopes, or what stands for it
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
    chosen = {name: getattr(network, name)[links] for name in names}
    return link_curve(replace(network, **chosen), law)


def starting_flows(network: Network, law: Law) -> Array:
    """Guess flows that balance at every node, sharing them as if loss were proportional to flow."""
    gentle = _GENTLE_VELOCITY * area_of(network.bore)
    resistance = link_curve(network, law)(gentle)[0] / gentle
    return Solver(network, law).solve(lambda flow: (resistance * flow, resistance)).flow


def _representative_flow(flows: Array) -> float:
    """Return Ruiz Altuna's mean flow, in which a flow of several times the mean counts as several.

    >>> _representative_flow(np.array([75, 9, 4, 17, 19, 6, 9, 25]))
    16.4
    """
    sizes = np.abs(flows)
    extra = (np.ceil(sizes / sizes.mean()) - 2).clip(min=0).sum()
    return float(sizes.sum() / (len(sizes) + extra))


class _Circuit:
    """A loop with its pipes' losses at hand."""

    def __init__(self, network: Network, law: Law, loop: Loop) -> None:
        self.loop, self.fall = loop, loop.fall(network)
        self._curve = _curve_of(network, law, loop.links)
        gentle = _GENTLE_VELOCITY * area_of(network.bore[loop.links])
        self._gentle_slope = float(self._curve(gentle)[1].sum())

    def step(self, sweep: int, flow: Array, *, average: bool, damping: int) -> LoopStep:
        round_it = self.loop.signs * flow[self.loop.links]
        loss, slope = self._curve(round_it)
        error = float(loss.sum() - self.fall)
        if np.abs(round_it).max() < _STILL:  # as a path between two levels is at the start
            divisor = self._gentle_slope
        elif average:
            divisor = float(slope @ np.abs(round_it)) / _representative_flow(round_it)
        else:
            divisor = damping * float(slope.sum())
        # Cross's own step needs no such care, except from a trickle between two levels.
        while (average or self.fall) and self._overshoots(round_it - error / divisor, error):
            divisor *= 2
        return LoopStep(sweep, self.loop, round_it, loss, slope, divisor, -error / divisor)

    def _overshoots(self, round_it: Array, error: float) -> bool:
        after = float(self._curve(round_it)[0].sum() - self.fall)
        return after * error < 0 and abs(after) > abs(error) / 2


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

    `together` corrects all loops from the same flows, by half steps if their errors stop falling.
    `average` takes Ruiz Altuna's denominator, and halves any correction that overshoots. Neither
    converges reliably without that care.
    """
    circuits, curve = [_Circuit(network, law, loop) for loop in loops], link_curve(network, law)
    flow, steps, sweep = flow.copy(), list[LoopStep](), 0
    damping, last_worst = 1, np.inf
    while True:
        loss = curve(flow)[0]
        errors = (one.loop.signs @ loss[one.loop.links] - one.fall for one in circuits)
        worst = float(max(map(abs, errors)))
        closed = worst < _CLOSURE
        if together and sweep >= _UNDAMPED_SWEEPS and worst > 0.99 * last_worst:
            damping = 2
        last_worst = worst
        # Flows that close from the start still get one sweep, which shows that they do.
        if (closed and sweep) or sweep == _MOST_SWEEPS or np.abs(flow).max() > _DIVERGED:
            return Balance(Solution(walk_heads(network, loss), flow, sweep), closed, tuple(steps))
        sweep += 1
        basis = flow.copy() if together else flow
        for circuit in circuits:
            steps.append(circuit.step(sweep, basis, average=average, damping=damping))
            flow[circuit.loop.links] += circuit.loop.signs * steps[-1].correction


def _flows_for(curve: LossCurve, fall: Array) -> tuple[Array, Array]:
    """Return the flows that falls of head drive, and dQ/dh."""
    size, flow = np.maximum(np.abs(fall), 1e-12), np.full(len(fall), 1e-3)
    for _ in range(30):  # Newton's method on logarithms: one step for a power law
        loss, slope = curve(flow)
        if np.abs(loss / size - 1).max() < 1e-9:
            break
        flow = flow * (size / loss) ** (loss / (slope * flow))
    return np.sign(fall) * flow, 1 / slope


class _Junction:
    """A node with its pipes' flows at hand."""

    def __init__(self, network: Network, law: Law, node: int) -> None:
        links = np.flatnonzero(((network.start == node) | (network.end == node)) & ~network.closed)
        self.node, self._demand = node, network.demand[node]
        self._neighbours = network.start[links] + network.end[links] - node
        self._curve = _curve_of(network, law, links)

    def _imbalance(self, head: Array, rise: float) -> tuple[float, float]:
        flows, conductance = _flows_for(
            self._curve, head[self._neighbours] - head[self.node] - rise
        )
        return float(flows.sum() - self._demand), float(conductance.sum())

    def step(self, sweep: int, head: Array) -> NodeStep:
        excess, conductance = self._imbalance(head, 0)
        rise = excess / conductance * (_OVER_RELAXATION if sweep > _PLAIN_SWEEPS else 1)
        while abs(rise) > 1e-12 and abs(self._imbalance(head, rise)[0]) > abs(excess):
            rise /= 2
        return NodeStep(sweep, self.node, float(head[self.node]), excess, conductance, rise)


def balance_flows(network: Network, law: Law, head: Array) -> Balance:
    """Correct each node's head by ΔH = ΣQ / Σ(Q / n h) until every node balances.

    Pipes outside the loops have known flows, so the heads beyond them are only carried along.
    Nodes that hold each other back creep, so late corrections are enlarged (over-relaxation).
    """
    forest = forest_of(network)
    looped = forest.looped(network.start, network.end)
    flow = np.where(looped, 0, forest.link_flows(network.demand, network.end))
    known_loss = link_curve(network, law)(flow)[0]
    loops_alone = replace(network, closed=~looped, demand=network.demand - network.inflow(flow))
    nodes = [node for node in forest.order if forest.link[node] >= 0]
    junctions = {n: _Junction(loops_alone, law, n) for n in nodes if looped[forest.link[n]]}
    head = np.select([network.fixed, network.unfed()], [network.head, np.nan], head)
    tolerance = min(_IMBALANCE, 5e-4 * np.abs(network.demand).sum()) or _IMBALANCE
    steps, worst, sweep = [], np.inf, 0
    while worst >= tolerance and sweep < _MOST_SWEEPS:
        sweep, worst = sweep + 1, 0.0
        for node in nodes:
            if node in junctions:
                steps.append(junctions[node].step(sweep, head))
                head[node] += steps[-1].correction
                worst = max(worst, abs(steps[-1].imbalance))
            else:
                link = forest.link[node]
                onward = 1 if network.end[link] == node else -1
                head[node] = head[forest.parent[node]] - onward * known_loss[link]
    falls = (head[network.start] - head[network.end])[looped]
    flow[looped] = _flows_for(_curve_of(network, law, looped), falls)[0]
    return Balance(Solution(head, flow, sweep), bool(worst < tolerance), node_steps=tuple(steps))
