"""The global gradient method (Todini and Pilati, 1988), with pumps and regulating valves."""

import numpy as np

from aquagis.arrays import Array
from aquagis.errors import AquagisError, InputError
from aquagis.hydraulics.friction import Law, LossCurve, area_of, minor_resistance
from aquagis.hydraulics.network import Kind, Network, Solution
from aquagis.hydraulics.nodal_matrix import NodalMatrix
from aquagis.hydraulics.topology import require_supply

__all__ = ["SolveError", "Solver", "link_curve", "solve"]

_MAX_ITERATIONS = 600
_ALL_VALVES_AT_ONCE = 60  # iterations; valves that still chase each other then move one by one
# These two shape the Jacobian alone, so they change the path to the answer and not the answer.
_LEAST_SLOPE = 1e-5  # a power law has none at zero flow
_SHUT_CONDUCTANCE = 1e-9
_VALVE_SLOPE = 1e-4  # m per m³/s through a valve that is wide open
_HEAD_SLACK, _FLOW_SLACK = 1e-5, 1e-9
_FIRST_VELOCITY = 0.3
_RUNAWAY_HEAD = -1e4  # where a demand that nothing can meet drags its node
_OPEN, _SHUT, _ACTIVE = 0, 1, 2


class SolveError(AquagisError):
    """The network has no steady state that the solver can find."""


def link_curve(network: Network, law: Law) -> LossCurve:
    """Return the function from flows to the loss and its slope in every link, wide open."""
    if not (np.count_nonzero(network.kind) or np.count_nonzero(network.minor)):
        return law.curve(network.length, network.bore, network.c, network.roughness)
    pipes = network.is_pipe
    friction = law.curve(network.length * pipes, network.bore, network.c, network.roughness)
    minor = minor_resistance(network.minor, network.bore)
    linear = np.where(pipes, 0, _VALVE_SLOPE)
    pumps = np.flatnonzero(network.kind == Kind.PUMP)
    top, droop, power = network.setting[pumps], network.droop[pumps], network.droop_power[pumps]

    def losses(flow: Array) -> tuple[Array, Array]:
        loss, slope = friction(flow)
        local = minor * np.abs(flow)
        loss, slope = loss + (local + linear) * flow, slope + 2 * local + linear
        if len(pumps):
            secant = droop * np.maximum(np.abs(flow[pumps]), 1e-7) ** (power - 1)
            loss[pumps] = secant * flow[pumps] - top
            slope[pumps] = secant * power
        return loss, slope

    return losses


class Solver:
    """Solves one layout again and again, each time from the last answer."""

    def __init__(self, network: Network, law: Law) -> None:
        require_supply(network)
        self.network = network
        self.curve = link_curve(network, law)
        self.conductance = np.zeros(len(network.start))  # dQ/dh of each link in the last step
        dry = network.unfed()
        self._dry = np.flatnonzero(dry)
        self._held = network.fixed | dry
        self._closed = network.closed | dry[network.start]
        self._switching = np.flatnonzero((network.kind != Kind.PIPE) & ~self._closed)
        self._any_shut = bool(self._closed.any() or len(self._switching))
        self._matrix = NodalMatrix(network.start, network.end, self._held)
        self._start_afresh()

    def _start_afresh(self) -> None:
        network = self.network
        self._state = np.select([self._closed, network.reduces], [_SHUT, _ACTIVE], _OPEN)
        self._flow = np.where(self._closed, 0, _FIRST_VELOCITY * area_of(network.bore))
        pumps = (network.kind == Kind.PUMP) & ~self._closed & (network.droop > 0)
        self._flow[pumps] = network.rated_flow(pumps)
        self._head = np.where(network.fixed, network.head, np.nanmax(network.head))

    def respond(self, inflow: Array) -> Array:
        """Return the change of heads that small extra inflows would make, at the last answer."""
        return self._matrix.rise(inflow)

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
        flow, head, state = self._flow, self._head.copy(), self._state
        has_valves, active = bool(len(self._switching)), None
        balanced, last_switch = False, 0
        for iteration in range(_MAX_ITERATIONS):
            if has_valves:
                active = self._hold_outlets(head)
            loss, slope = curve(flow)
            error = loss - head[start] + head[end]
            if self._any_shut:
                error[state != _OPEN] = 0
            converged = balanced and np.count_nonzero(np.abs(error) < tolerance) == len(error)
            # Valves are judged only on flows that have had time to settle.
            if has_valves and (converged or iteration - last_switch > 4 + iteration // 10):
                one_only = iteration > _ALL_VALVES_AT_ONCE
                if self._switch(flow, head, loss, one_only=one_only):
                    flow = np.where(state == _SHUT, 0, flow)
                    balanced, last_switch = False, iteration
                    continue
            if converged:
                self._flow, self._head = flow, head.copy()
                head[self._dry] = np.nan
                return Solution(head, flow, iteration)
            flow, balanced = self._step(flow, head, error, slope, demand, active)
        self._start_afresh()
        if (stranded := (head < _RUNAWAY_HEAD) & (demand > 0)).any() and not balanced:
            raise InputError("disconnected", nodes=network.node_names(stranded))
        raise SolveError("no-convergence", link=network.link_ids[int(np.abs(error).argmax())])

    def _hold_outlets(self, head: Array) -> Array:
        """Set the head beyond each regulating valve, and return those valves."""
        network = self.network
        active = np.flatnonzero(self._state == _ACTIVE)
        # Of several valves into one node, the highest setting governs.
        active = active[np.argsort(network.setting[active], kind="stable")]
        head[network.end[active]] = network.setting[active]
        return active

    def _step(
        self,
        flow: Array,
        head: Array,
        error: Array,
        slope: Array,
        demand: Array,
        active: Array | None,
    ) -> tuple[Array, bool]:
        """Take a Newton step, on `head` in place. Return the flows, and whether nodes balance."""
        network = self.network
        self.conductance = conductance = np.reciprocal(np.maximum(slope, _LEAST_SLOPE))
        if self._any_shut:
            not_open = self._state != _OPEN
            conductance[not_open] = _SHUT_CONDUCTANCE
        outlets = None if active is None else network.end[active]
        self._matrix.factorise(conductance, outlets)
        flow = flow - conductance * error
        rise = self._matrix.rise(network.inflow(flow) - demand)
        head += rise
        change = conductance * (rise[network.start] - rise[network.end])
        if not self._any_shut:
            return flow + change, True
        change[not_open] = 0
        flow += change
        excess = network.inflow(flow) - demand
        if outlets is not None:
            # A regulating valve passes whatever its outlet lacks; its inlet learns of it next time.
            flow[active] -= excess[outlets] / np.bincount(outlets)[outlets]
        excess[self._held] = 0
        return flow, bool(np.abs(excess).max() < _FLOW_SLACK * (1 + 100 * np.abs(flow).max()))

    def _switch(self, flow: Array, head: Array, loss: Array, *, one_only: bool) -> bool:
        """Open, shut or activate each valve and pump as its flow and heads demand."""
        network, links = self.network, self._switching
        up, down = head[network.start[links]], head[network.end[links]]
        setting, reduces = network.setting[links], network.reduces[links]
        lift = np.where(network.kind[links] == Kind.PUMP, setting, 0)
        over, under = down > setting + _HEAD_SLACK, down < setting - _HEAD_SLACK
        old = self._state[links]
        opens = (old == _SHUT) & (up + lift > down + _HEAD_SLACK) & (~reduces | under)
        new = old.copy()
        new[opens] = _OPEN
        new[opens & reduces & (up > setting)] = _ACTIVE
        new[(old == _ACTIVE) & (up - loss[links] < setting - _HEAD_SLACK)] = _OPEN
        new[(old == _OPEN) & reduces & over] = _ACTIVE
        new[(old != _SHUT) & (flow[links] < -_FLOW_SLACK)] = _SHUT
        new[(old == _ACTIVE) & over] = _SHUT
        changed = np.flatnonzero(new != old)[: 1 if one_only else None]
        self._state[links[changed]] = new[changed]
        return bool(len(changed))


def solve(network: Network, law: Law) -> Solution:
    """Return the steady heads and flows of a network."""
    return Solver(network, law).solve(tolerance=1e-8)
