"""Solving a design, and predicting from that solve what each change of one size would do."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from aquagis.arrays import Array
from aquagis.errors import AquagisError
from aquagis.hydraulics.solver import Solver
from aquagis.sizing.problem import Choice, Problem

__all__ = ["Evaluator", "Meter", "Moves", "Trial"]

_WATCHED = 24  # the tightest limits, whose response is predicted
_METRES_PER_EXCESS = 10.0  # weighs relative excess flow against metres of head
_TOLERANCE = 2e-5
# Kept to spare, so that a design holds in any solver: metres of head, and a share of capacity.
_HEAD_MARGIN, _FLOW_MARGIN = 2e-4, 1e-4


@dataclass(eq=False)
class Meter:
    """Effort spent, in evaluations: solves of one load. Seconds would not give the same design."""

    report: Callable[[int], None] = lambda _: None
    spent: int = 0

    def add(self, evaluations: int) -> None:
        self.spent += evaluations
        self.report(self.spent)


@dataclass(frozen=True, eq=False)
class Trial:
    taken: Array
    cost: float
    heads: Array  # by load and node
    flows: Array  # by load and link
    head_slack: Array  # by limit
    flow_slack: Array  # by load and link, weighed as metres
    violation: float

    @property
    def feasible(self) -> bool:
        return self.violation == 0

    @property
    def rank(self) -> tuple[float, float]:
        """Lower is better."""
        return self.violation, self.cost


@dataclass(frozen=True, eq=False)
class Moves:
    """For each link, the predicted result of taking the next offer up or down."""

    possible: Array
    extra_cost: Array
    change: Array  # of each watched slack, by watched limit and link
    slack: Array  # those slacks now
    own: Array  # the link's own slack of capacity afterwards


@dataclass(frozen=True, eq=False)
class _Watch:
    """The tightest limits of a trial, and how each answers a metre more of loss in each link."""

    slack: Array
    load: Array
    link: Array  # whose capacity it is, or -1 for a limit on head
    response: Array


class Evaluator:
    """Solves designs of one problem, each from the answer to the last."""

    def __init__(self, problem: Problem, meter: Meter | None = None) -> None:
        self.problem, self.meter = problem, meter or Meter()
        largest = problem.network_with(problem.options.largest)
        self._solvers = [Solver(replace(largest, demand=q), problem.law) for q in problem.loads]
        # The rest of the network, seen from a link, is one conductance beside it.
        self._bypass = np.zeros((len(problem.loads), len(problem.links)))
        self._bypass_age = np.inf
        self._current: Trial | None = None
        self._watch: _Watch | None = None

    def __call__(self, taken: Array) -> Trial:
        problem = self.problem
        self.meter.add(len(self._solvers))
        self._bypass_age += 1
        self._current = self._watch = None
        curve, cost = problem.curve(taken), float(problem.costs[problem.links, taken].sum())
        try:
            solutions = [solver.solve(curve, tolerance=_TOLERANCE) for solver in self._solvers]
        except AquagisError:  # a design so poor that its valves never settle
            heads, flows = np.zeros(problem.loads.shape), np.zeros(self._bypass.shape)
            return Trial(
                taken, cost, heads, flows, np.zeros(len(problem.limits.bound)), flows, np.inf
            )
        heads, flows = np.array([s.head for s in solutions]), np.array([s.flow for s in solutions])
        head_slack = problem.limits.slack(heads) - _HEAD_MARGIN
        flow_slack = _flow_slack(flows, problem.capacity[:, problem.links, taken])
        violation = -np.minimum(head_slack, 0).sum() - np.minimum(flow_slack, 0).sum()
        self._current = Trial(taken, cost, heads, flows, head_slack, flow_slack, float(violation))
        return self._current

    def holds(self, choice: Choice) -> bool:
        """Tell whether a design with split links meets the limits on head."""
        main, small = self.problem.curve(choice.main), self.problem.curve(choice.small)

        def curve(flow: Array) -> tuple[Array, Array]:
            loss, slope = (1 - choice.tail) * main(flow) + choice.tail * small(flow)
            return loss, slope

        self._current = None
        heads = np.array([solver.solve(curve).head for solver in self._solvers])
        return bool((self.problem.limits.slack(heads) > -_TOLERANCE).all())

    def moves(self, trial: Trial, step: int) -> Moves:
        """Predict a step of every link from the factorised matrix, with no further solve."""
        problem, network = self.problem, self.problem.network
        if trial is not self._current:
            self(trial.taken)
            self._current = trial
        watch = self._watch = self._watch or self._tightest(trial)
        after = trial.taken + step
        possible = (after >= 0) & (after < problem.options.count)
        after = np.where(possible, after, trial.taken)
        curve, pushes, flows = problem.curve(after), [], []
        for load, solver in enumerate(self._solvers):
            before, bypass = trial.flows[load], self._bypass[load]
            drop = trial.heads[load, network.start] - trial.heads[load, network.end]
            flow = before
            for _ in range(3):  # Newton's method on how the link and its bypass share the flow
                loss, slope = curve(flow)
                excess = (flow - before + bypass * (loss - drop)) / (1 + bypass * slope)
                flow = flow - excess
            pushes.append((bypass + solver.conductance) * (loss - slope * excess - drop) * possible)
            flows.append(flow)
        own = _flow_slack(np.array(flows), problem.capacity[:, problem.links, after]).min(axis=0)
        change = watch.response * np.array(pushes)[watch.load]
        rows = np.flatnonzero(watch.link >= 0)
        change[rows, watch.link[rows]] = np.maximum(own[watch.link[rows]], 0) - watch.slack[rows]
        extra = problem.costs[problem.links, after] - problem.costs[problem.links, trial.taken]
        return Moves(possible, extra, change, watch.slack, own)

    def _tightest(self, trial: Trial) -> _Watch:
        problem, limits = self.problem, self.problem.limits
        start, end = problem.network.start, problem.network.end
        if self._bypass_age > max(4, len(start) // 20):
            self._measure_bypasses()
        slack = np.append(trial.head_slack, trial.flow_slack)
        count = min(_WATCHED, len(slack))
        watched = np.sort(np.argpartition(slack, count - 1)[:count])
        loads, links, answers = [], [], np.zeros((count, len(problem.network.node_ids)))
        for probe, row in zip(answers, watched.tolist(), strict=True):
            if row < len(limits.bound):
                load, link, share = limits.load[row], -1, limits.share[row]
                probe[limits.first[row]] = limits.sign[row] * (1 - share)
                probe[limits.last[row]] += limits.sign[row] * share
            else:
                load, link = divmod(row - len(limits.bound), len(start))
                capacity = problem.capacity[load, link, trial.taken[link]]
                weight = _METRES_PER_EXCESS * self._solvers[load].conductance[link] / capacity
                weight = weight if trial.flows[load, link] < 0 else -weight
                probe[start[link]], probe[end[link]] = weight, -weight
            # The matrix is symmetric, so one back-solve gives the limit's answer to every link.
            probe[:] = self._solvers[load].respond(probe)
            loads.append(load)
            links.append(link)
        response = answers.take(start, axis=1) - answers.take(end, axis=1)
        return _Watch(slack[watched], np.array(loads), np.array(links), response)

    def _measure_bypasses(self) -> None:
        problem, network = self.problem, self.problem.network
        self._bypass_age = 0
        links = np.flatnonzero(problem.looped & (problem.options.count > 1))
        ends = list(zip(network.start[links].tolist(), network.end[links].tolist(), strict=True))
        probe = np.zeros(len(network.node_ids))
        for solver, bypass in zip(self._solvers, self._bypass, strict=True):
            resistance = []
            for one, other in ends:
                probe[one], probe[other] = 1, -1
                rise = solver.respond(probe)
                probe[one] = probe[other] = 0
                resistance.append(rise[one] - rise[other])
            together = 1 / np.maximum(resistance, 1e-12)
            bypass[links] = np.maximum(together - solver.conductance[links], 0)


def _flow_slack(flows: Array, capacity: Array) -> Array:
    return _METRES_PER_EXCESS * (1 - _FLOW_MARGIN - np.abs(flows) / capacity)
