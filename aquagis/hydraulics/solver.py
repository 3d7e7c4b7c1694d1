"""The global gradient method (Todini and Pilati, 1988), with pumps and regulating valves."""

import numpy as np
import qdldl
from scipy.sparse import csc_matrix

from aquagis.arrays import Array
from aquagis.errors import AquagisError, InputError
from aquagis.hydraulics.friction import EPANET_GRAVITY, Law, LossCurve, area_of
from aquagis.hydraulics.network import Kind, Network, Solution

__all__ = ["SolveError", "Solver", "link_curve", "solve"]

_MAX_ITERATIONS = 600
# These three shape the Jacobian alone, so they change the path to the answer and not the answer.
_LEAST_SLOPE = 1e-5  # a power law has none at zero flow
_SHUT = 1e-9
_PINNED = 1e18
_VALVE_SLOPE = 1e-4  # m per m³/s through a valve that is wide open
_HEAD_SLACK, _FLOW_SLACK = 1e-5, 1e-9
_OPEN, _SHUT_OFF, _ACTIVE = 0, 1, 2


class SolveError(AquagisError):
    """The network has no steady state that the solver can find."""


def link_curve(network: Network, law: Law) -> LossCurve:
    """Return the function from flows to the loss and its slope in every link, wide open."""
    pipes = network.is_pipe
    friction = law.curve(network.length * pipes, network.bore, network.c, network.roughness)
    if pipes.all() and not network.minor.any():
        return friction
    minor = network.minor / (2 * EPANET_GRAVITY * area_of(network.bore) ** 2)
    linear = np.where(pipes, 0, _VALVE_SLOPE)
    pumps = np.flatnonzero(network.kind == Kind.PUMP)
    droop, power = network.droop[pumps], network.droop_power[pumps]

    def losses(flow: Array) -> tuple[Array, Array]:
        loss, slope = friction(flow)
        local = minor * np.abs(flow)
        loss, slope = loss + (local + linear) * flow, slope + 2 * local + linear
        if len(pumps):
            secant = droop * np.maximum(np.abs(flow[pumps]), 1e-7) ** (power - 1)
            loss[pumps], slope[pumps] = (
                secant * flow[pumps] - network.setting[pumps],
                secant * power,
            )
        return loss, slope

    return losses


class Solver:
    """Solves one layout again and again, each time from the last answer."""

    def __init__(self, network: Network, law: Law) -> None:
        self.network, self.law = network, law
        self._dry = network.unfed()
        if (thirsty := self._dry & (network.demand != 0)).any():
            raise InputError(
                "disconnected", nodes=[network.node_ids[n] for n in np.flatnonzero(thirsty)]
            )
        self._held = network.fixed | self._dry
        self._closed = network.closed | self._dry[network.start]
        self._switching = np.flatnonzero((network.kind != Kind.PIPE) & ~self._closed)
        self._any_shut = bool(self._closed.any() or len(self._switching))
        self._lay_out_matrix()
        self._factor: qdldl.Solver | None = None
        self.curve = link_curve(network, law)
        self.conductance = np.zeros(len(network.start))
        self.reset()

    def reset(self) -> None:
        """Forget the last answer."""
        network = self.network
        self._state = np.where(self._closed, _SHUT_OFF, np.where(network.reduces, _ACTIVE, _OPEN))
        self.flow = np.where(self._closed, 0, 0.3 * area_of(network.bore))
        pumps = (network.kind == Kind.PUMP) & ~self._closed & (network.droop > 0)
        rated = network.setting[pumps] / 4 / network.droop[pumps]
        self.flow[pumps] = rated ** (1 / network.droop_power[pumps])
        self.head = np.where(network.fixed, network.head, np.nanmax(network.head))

    def _lay_out_matrix(self) -> None:
        """Fix the pattern of the upper triangle. Fixed heads keep a row, and are pinned."""
        start, end, count = self.network.start, self.network.end, len(self.network.node_ids)
        nodes = np.arange(count)
        rows = np.concatenate([nodes, start, end, np.minimum(start, end)])
        columns = np.concatenate([nodes, start, end, np.maximum(start, end)])
        keys, slots = np.unique(columns * count + rows, return_inverse=True)
        self._diagonal, self._slots = slots[:count], slots[count:]
        self._pins = self._diagonal[self._held]
        self._signs = np.array([[1.0], [1.0], [-1.0]]) * (start != end)
        pointers = np.searchsorted(keys // count, np.arange(count + 1))
        self._matrix = csc_matrix(
            (np.ones(len(keys)), keys % count, pointers), shape=(count, count)
        )

    def respond(self, inflow: Array) -> Array:
        """Return the change of heads that small extra inflows would make, at the last answer."""
        assert self._factor is not None
        return self._factor.solve(inflow)

    def solve(
        self,
        curve: LossCurve | None = None,
        demand: Array | None = None,
        *,
        tolerance: float = 1e-6,
    ) -> Solution:
        """Iterate until every link's loss matches its heads within `tolerance` metres.

        `curve` and `demand` stand in for the network's own, for other pipes or another load.
        """
        network, curve = self.network, curve or self.curve
        start, end = network.start, network.end
        demand = network.demand if demand is None else demand
        flow, head, state = self.flow, self.head.copy(), self._state
        settled, switched = False, 0
        for iteration in range(_MAX_ITERATIONS):
            if len(self._switching):
                active = np.flatnonzero(state == _ACTIVE)
                # Of several valves into one node, the highest setting governs.
                active = active[np.argsort(network.setting[active], kind="stable")]
                head[end[active]] = network.setting[active]
            loss, slope = curve(flow)
            error = loss - head[start] + head[end]
            conductance = 1 / np.maximum(slope, _LEAST_SLOPE)
            if self._any_shut:
                error[state != _OPEN], conductance[state != _OPEN] = 0, _SHUT
            converged = settled and np.abs(error).max(initial=0) < tolerance
            # Valves are judged on flows that have had time to settle, and later one by one.
            due = len(self._switching) and (converged or iteration - switched > 4 + iteration // 10)
            if due and self._switch(flow, head, loss, one_at_a_time=iteration > 60):
                flow, settled, switched = np.where(state == _SHUT_OFF, 0, flow), False, iteration
                continue
            if converged:
                self.flow, self.head = flow, head
                return self._solution(iteration)
            flow, head, settled = self._advance(flow, head, error, conductance, demand)
        excess = np.where(self._held, 0, np.abs(network.inflow(flow) - demand))
        self.reset()
        if excess.max() > 1e-7 and head.min() < -1e4:  # only a valve's wrong side reaches them
            dry = np.flatnonzero((head < -1e4) & (demand != 0))
            raise InputError("disconnected", nodes=[network.node_ids[n] for n in dry])
        raise SolveError("no-convergence", link=network.link_ids[int(np.abs(error).argmax())])

    def _advance(
        self, flow: Array, head: Array, error: Array, conductance: Array, demand: Array
    ) -> tuple[Array, Array, bool]:
        """Take one Newton step; return the new flows and heads, and whether nodes balance."""
        network = self.network
        flow = flow - conductance * error
        data = np.bincount(self._slots, (self._signs * conductance).ravel(), len(self._matrix.data))
        data[self._pins] = _PINNED
        active = np.flatnonzero(self._state == _ACTIVE) if len(self._switching) else ()
        if len(active):
            data[self._diagonal[network.end[active]]] = _PINNED
        self._matrix.data[:] = data
        if self._factor is None:
            self._factor = qdldl.Solver(self._matrix, upper=True)
        else:
            self._factor.update(self._matrix, upper=True)
        self.conductance = conductance
        rise = self._factor.solve(network.inflow(flow) - demand)
        change = conductance * (rise[network.start] - rise[network.end])
        if not self._any_shut:
            return flow + change, head + rise, True
        flow = flow + np.where(self._state == _OPEN, change, 0)
        excess = network.inflow(flow) - demand
        if len(active):
            # A regulating valve passes whatever its outlet lacks; its inlet learns of it next time.
            outlets = network.end[active]
            flow[active] -= excess[outlets] / np.bincount(outlets)[outlets]
        excess[self._held] = 0
        return (
            flow,
            head + rise,
            bool(np.abs(excess).max() < _FLOW_SLACK * (1 + 100 * np.abs(flow).max())),
        )

    def _switch(self, flow: Array, head: Array, loss: Array, *, one_at_a_time: bool) -> bool:
        """Open, shut or activate each valve and pump as its flow and heads demand."""
        network, links = self.network, self._switching
        old = self._state[links]
        up, down, target = (
            head[network.start[links]],
            head[network.end[links]],
            network.setting[links],
        )
        reduces = network.reduces[links]
        lift = np.where(network.kind[links] == Kind.PUMP, target, 0)
        wants_flow = (up + lift > down + _HEAD_SLACK) & (~reduces | (down < target - _HEAD_SLACK))
        new = old.copy()
        new[(old == _SHUT_OFF) & wants_flow] = _OPEN
        new[(old == _SHUT_OFF) & wants_flow & reduces & (up > target)] = _ACTIVE
        new[(old == _ACTIVE) & (up - loss[links] < target - _HEAD_SLACK)] = _OPEN
        new[(old == _OPEN) & reduces & (down > target + _HEAD_SLACK)] = _ACTIVE
        new[(old != _SHUT_OFF) & (flow[links] < -_FLOW_SLACK)] = _SHUT_OFF
        new[(old == _ACTIVE) & (down > target + _HEAD_SLACK)] = _SHUT_OFF
        changed = np.flatnonzero(new != old)[: 1 if one_at_a_time else None]
        self._state[links[changed]] = new[changed]
        return bool(len(changed))

    def _solution(self, iterations: int) -> Solution:
        starved: tuple[int, ...] = ()
        if len(self._switching):
            network = self.network
            low = self.head[network.start] < network.setting - 1e-3
            starved = tuple(
                np.flatnonzero((network.kind == Kind.CHAMBER) & low & ~self._closed).tolist()
            )
        return Solution(np.where(self._dry, np.nan, self.head), self.flow, iterations, starved)


def solve(network: Network, law: Law) -> Solution:
    """Return the steady heads and flows of a network."""
    return Solver(network, law).solve(tolerance=1e-8)
