"""Least-cost sizing: exact on trees, searched on loops."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from aquagis.arrays import Array
from aquagis.sizing.buildable import in_whole_sticks, rare_sizes, smoothed, without_growth
from aquagis.sizing.forests import tree_flows
from aquagis.sizing.parts import independent_parts
from aquagis.sizing.problem import Choice, Problem
from aquagis.sizing.programme import best_shares, two_sizes
from aquagis.sizing.rule_of_thumb import rule_of_thumb
from aquagis.sizing.search import LocalSearch, search
from aquagis.sizing.trial import Evaluator

__all__ = ["EFFORTS", "Method", "Sizing", "optimise"]

EFFORTS = {"quick": 0.15, "normal": 1.0, "thorough": 10.0}
_SOLVES, _LINK_SOLVES = 10_000, 16_000_000
_TREE_MARGIN = 1e-6


@dataclass(frozen=True)
class Method:
    effort: str = "normal"
    split: bool = False
    sticks: bool = False
    buildable: bool = False


@dataclass(frozen=True, eq=False)
class Sizing:
    choice: Choice
    cost: float
    least_cost: float  # before it was made buildable
    usual_cost: float | None  # by the rule of thumb, where that meets the limits
    evaluations: int


def optimise(
    problem: Problem, method: Method, progress: Callable[[float], None] = lambda _: None
) -> Sizing:
    """Return the cheapest design found. Limits that nothing can meet are eased, not chased."""
    choice = Choice.single(problem.costs.argmin(axis=1))
    parts = list(independent_parts(problem))
    loops = [len(links) * (len(links) > (~part.network.fixed).sum()) for links, part in parts]
    budget = EFFORTS[method.effort] * min(_SOLVES, _LINK_SOLVES // max(1, sum(loops)))
    surcharge = saving = done = 0.0
    evaluations, comparable = 0, True
    for (links, part), size in zip(parts, loops, strict=True):
        share = size / max(1, sum(loops))
        solves = max(100, int(budget * share))

        def report(count: int, done: float = done, step: float = share / solves) -> None:
            progress(min(1.0, done + step * count))

        for attempt in (part, None):
            attempt = attempt or _eased(part)
            found = (
                _size_loops(attempt, method, solves, report)
                if size
                else _size_tree(attempt, method)
            )
            if found:
                break
        own, least, spent = found or (Choice.single(part.options.count - 1), 0.0, 0)
        choice.main[links], choice.small[links], choice.tail[links] = own.main, own.small, own.tail
        usual = rule_of_thumb(part)
        comparable &= usual.feasible
        surcharge += part.cost(own) - (least or part.cost(own))
        saving += usual.cost - part.cost(own)
        evaluations += spent
        done += share
    progress(1.0)
    cost = problem.cost(choice)
    return Sizing(
        choice, cost, cost - surcharge, cost + saving if comparable else None, evaluations
    )


def _eased(problem: Problem) -> Problem:
    """Ease each limit that the largest pipes miss, and the more so the more hopeless it is."""
    trial = Evaluator(problem)(problem.options.count - 1)
    limits, slack = problem.limits, trial.slack[: len(problem.limits.bound)]
    easing = np.where(slack < 0, 2 - 2 * slack, 0)
    fast = (trial.slack[len(slack) :].reshape(trial.flows.shape) < 0).any(axis=0)
    return replace(
        problem,
        limits=replace(limits, bound=limits.bound - limits.sign * easing),
        max_velocity=np.where(fast, np.inf, problem.max_velocity),
        max_unit_loss=np.where(fast, np.inf, problem.max_unit_loss),
    )


def _with_margin(problem: Problem) -> Problem:
    limits = problem.limits
    return replace(problem, limits=replace(limits, bound=limits.bound + limits.sign * _TREE_MARGIN))


def _size_tree(problem: Problem, method: Method) -> tuple[Choice, float, int] | None:
    every = np.ones(len(problem.links), dtype=bool)
    forest, flows = tree_flows(problem, every)
    whole, allowed = problem.options.whole | (not method.split), problem.options.offered
    tight = _with_margin(problem)
    shares = best_shares(tight, flows, every, whole=whole)
    if shares is None:
        return None
    least = problem.cost(two_sizes(problem, shares, flows[0]))
    kept: list[float] = []
    while method.buildable and (rare := [s for s in rare_sizes(problem, shares) if s not in kept]):
        kept.append(rare[0])
        used = np.isin(problem.options.nominal, problem.options.nominal[shares > 1e-7])
        fewer = (
            allowed
            & used
            & ((problem.options.nominal != rare[0]) | (problem.options.count == 1)[:, None])
        )
        if (other := best_shares(tight, flows, every, allowed=fewer, whole=whole)) is not None:
            shares, allowed = other, fewer
    choice = _finished(problem, two_sizes(problem, shares, flows[0]), method)
    return (
        (without_growth(problem, choice, forest, ~every) if method.buildable else choice),
        least,
        0,
    )


def _finished(problem: Problem, choice: Choice, method: Method) -> Choice:
    rounds = method.sticks or method.buildable
    return in_whole_sticks(problem, choice, buildable=method.buildable) if rounds else choice


def _size_loops(
    problem: Problem, method: Method, budget: int, report: Callable[[int], None]
) -> tuple[Choice, float, int] | None:
    searcher = LocalSearch(problem)
    trial = search(searcher, budget, report)
    if not trial.feasible:
        return None
    least = trial.cost
    if method.buildable:
        trial = smoothed(searcher, trial)
    choice = Choice.single(trial.taken)
    if method.split and problem.network.is_pipe.all():
        choice = _split_branches(
            problem, trial.taken, trial.flows, searcher.evaluate.looped, method
        )
    return choice, least - (trial.cost - problem.cost(choice)), searcher.evaluate.count


def _split_branches(
    problem: Problem, taken: Array, flows: Array, looped: Array, method: Method
) -> Choice:
    """Let the pipes outside loops take two sizes. Flows, and so the loops' losses, do not change."""
    options, column = problem.options, np.arange(problem.costs.shape[1])
    allowed = options.offered
    if method.buildable:
        allowed = (column <= taken[:, None]) & np.isin(
            options.nominal, options.nominal[problem.links, taken]
        )
    allowed = np.where((looped | options.whole)[:, None], column == taken[:, None], allowed)
    forest, _ = tree_flows(problem, np.ones(len(taken), dtype=bool))
    members = ~np.isin(problem.links, forest.chords)
    if problem.network.fixed.sum() > 1:  # heads between two sources are set by the chords too
        return Choice.single(taken)
    shares = best_shares(
        replace(
            problem,
            limits=replace(problem.limits, bound=problem.limits.bound + 1e-4 * problem.limits.sign),
        ),
        flows,
        members,
        allowed=allowed,
    )
    if shares is None:
        return Choice.single(taken)
    shares[~members] = (column == taken[:, None])[~members]
    choice = _finished(problem, two_sizes(problem, shares, flows[0]), method)
    choice = without_growth(problem, choice, forest, looped) if method.buildable else choice
    return min(choice, Choice.single(taken), key=problem.cost)
