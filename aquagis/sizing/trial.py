"""Solving a design, and predicting from that solve what each change of one size would do."""

from dataclasses import dataclass, replace

import numpy as np

from aquagis.arrays import Array
from aquagis.errors import AquagisError
from aquagis.hydraulics.solver import Solver
from aquagis.hydraulics.topology import spanning_forest
from aquagis.sizing.problem import Problem

__all__ = ["Evaluator", "Moves", "Trial"]

_WATCHED = 24  # the tightest limits, whose response is predicted
_METRES_PER_EXCESS = 10.0  # weighs relative excess flow against metres of head
_TOLERANCE = 2e-5
_MARGIN = 2e-4  # metres kept to spare, so that a design holds in any solver


@dataclass(frozen=True, eq=False)
class Trial:
    taken: Array
    cost: float
    heads: Array
    flows: Array
    slack: Array  # at each limit, then at each load's each link
    violation: float

    @property
    def feasible(self) -> bool:
        return self.violation == 0


@dataclass(frozen=True, eq=False)
class Moves:
    """For each link, the predicted result of taking the next offer up or down."""

    possible: Array
    extra_cost: Array
    change: Array  # of each watched slack, by watched limit and link
    slack: Array  # those slacks now
    own: Array  # the link's own slack of capacity afterwards


class Evaluator:
    """Counts solves, which is how the search measures its effort."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.count = problem, 0
        network = problem.network
        self._solvers = [
            Solver(replace(network, demand=load), problem.law) for load in problem.loads
        ]
        forest = spanning_forest(
            len(network.node_ids), network.start, network.end, np.flatnonzero(network.fixed)
        )
        self.looped = forest.looped(network.start, network.end)
        self._bypass = np.zeros((len(problem.loads), len(problem.links)))
        self._refreshed = -np.inf
        self._current: Trial | None = None
        self._watch: tuple[Array, Array, Array] | None = None

    def __call__(self, taken: Array) -> Trial:
        problem = self.problem
        self.count += 1
        curve = problem.curve(taken)
        cost = float(problem.costs[problem.links, taken].sum())
        try:
            solutions = [solver.solve(curve, tolerance=_TOLERANCE) for solver in self._solvers]
        except AquagisError:  # a design so poor that its valves never settle
            if self._current is None:
                raise
            return replace(self._current, taken=taken, cost=cost, violation=np.inf)
        heads, flows = np.array([s.head for s in solutions]), np.array([s.flow for s in solutions])
        spare = 1 - np.abs(flows) / problem.capacity[:, problem.links, taken]
        slack = np.concatenate(
            [problem.limits.slack(heads) - _MARGIN, _METRES_PER_EXCESS * (spare.ravel() - 1e-4)]
        )
        self._current, self._watch = (
            Trial(taken, cost, heads, flows, slack, float(-slack[slack < 0].sum())),
            None,
        )
        return self._current

    def moves(self, trial: Trial, step: int) -> Moves:
        """Predict a step of every link from the factorised matrix, with no further solve."""
        problem = self.problem
        if trial is not self._current:
            self(trial.taken)
            self._current = trial
        if self._watch is None:
            self._watch = self._responses(trial)
        watched, load_of, response = self._watch
        after = trial.taken + step
        possible = (after >= 0) & (after < problem.options.count)
        after = np.where(possible, after, trial.taken)
        curve = problem.curve(after)
        network, push, own = problem.network, [], []
        for load, solver in enumerate(self._solvers):
            # The rest of the network, seen from the link, is one conductance beside it.
            flow, bypass = trial.flows[load], self._bypass[load]
            old = trial.heads[load, network.start] - trial.heads[load, network.end]
            new = flow
            for _ in range(3):
                loss, slope = curve(new)
                step_flow = (new - flow + bypass * (loss - old)) / (1 + bypass * slope)
                new = new - step_flow
            push.append((bypass + solver.conductance) * (loss - slope * step_flow - old) * possible)
            own.append(1 - np.abs(new) / problem.capacity[load, problem.links, after])
        change = response * np.array(push)[load_of]
        own_slack = _METRES_PER_EXCESS * (np.min(own, axis=0) - 1e-4)
        rows = np.flatnonzero(watched >= len(problem.limits.bound))
        links = (watched[rows] - len(problem.limits.bound)) % len(problem.links)
        change[rows, links] = np.maximum(own_slack[links], 0) - trial.slack[watched[rows]]
        extra = problem.costs[problem.links, after] - problem.costs[problem.links, trial.taken]
        return Moves(possible, extra, change, trial.slack[watched], own_slack)

    def _responses(self, trial: Trial) -> tuple[Array, Array, Array]:
        """Return the tightest limits, their loads, and how each answers a push across each link."""
        problem, network, limits = self.problem, self.problem.network, self.problem.limits
        start, end = network.start, network.end
        if self.count - self._refreshed > max(4, len(start) // 20):
            self._refresh()
        count = min(_WATCHED, len(trial.slack))
        watched = np.sort(np.argpartition(trial.slack, count - 1)[:count])
        load_of, answers = np.empty(count, dtype=int), np.zeros((count, len(network.node_ids)))
        for n, row in enumerate(watched.tolist()):
            probe = answers[n]
            if row < len(limits.bound):
                load, sign, share = limits.load[row], limits.sign[row], limits.share[row]
                probe[limits.first[row]] = sign * (1 - share)
                probe[limits.last[row]] += sign * share
            else:
                load, link = divmod(row - len(limits.bound), len(start))
                weight = (
                    self._solvers[load].conductance[link]
                    / problem.capacity[load, link, trial.taken[link]]
                )
                weight *= _METRES_PER_EXCESS if trial.flows[load, link] < 0 else -_METRES_PER_EXCESS
                probe[start[link]], probe[end[link]] = weight, -weight
            load_of[n], answers[n] = load, self._solvers[load].respond(probe)
        return watched, load_of, answers[:, start] - answers[:, end]

    def _refresh(self) -> None:
        network = self.problem.network
        self._refreshed = self.count
        links = np.flatnonzero(self.looped & (self.problem.options.count > 1))
        ends = list(zip(network.start[links].tolist(), network.end[links].tolist(), strict=True))
        probe = np.zeros(len(network.node_ids))
        for solver, bypass in zip(self._solvers, self._bypass, strict=True):
            resistance = []
            for one, other in ends:
                probe[one], probe[other] = 1, -1
                rise = solver.respond(probe)
                probe[one] = probe[other] = 0
                resistance.append(rise[one] - rise[other])
            bypass[links] = (1 / np.maximum(resistance, 1e-12) - solver.conductance[links]).clip(
                min=0
            )
