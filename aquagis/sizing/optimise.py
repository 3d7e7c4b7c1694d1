"""Least-cost sizing: exact on trees, searched on loops."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from aquagis.arrays import Array
from aquagis.sizing.branches import Branches
from aquagis.sizing.buildable import Neighbours
from aquagis.sizing.loops import search_loops
from aquagis.sizing.parts import independent_parts
from aquagis.sizing.problem import Choice, Problem
from aquagis.sizing.rule_of_thumb import rule_of_thumb
from aquagis.sizing.smoothing import smoothed
from aquagis.sizing.trial import Evaluator, Meter

__all__ = ["EFFORTS", "Method", "Sizing", "optimise"]

EFFORTS = {"quick": 0.25, "normal": 1.0, "thorough": 10.0}
# Normal effort is so many evaluations, and fewer on a very small or a very large network.
_EVALUATIONS, _PER_LINK, _TIMES_LINKS = 6000, 750, 5_000_000
_LEAST_EVALUATIONS = 100
_SMOOTHING_SHARE = 0.3
_EASING = 1.0  # metres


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
    least_cost: float  # before it was rounded to sticks and made buildable
    usual_cost: float | None  # by the rule of thumb, where that meets the limits
    evaluations: int
    feasible: bool
    untidy: Array  # the links where the limits would not let a buildable rule hold


@dataclass(frozen=True, eq=False)
class _Design:
    choice: Choice
    least_cost: float
    flow: Array


def optimise(
    problem: Problem, method: Method, progress: Callable[[float], None] = lambda _: None
) -> Sizing:
    """Return the cheapest design found. Limits that nothing can meet are eased, not chased."""
    parts = list(independent_parts(problem))
    budgets = _budgets([part for _, part in parts], method.effort)
    meter = Meter(lambda spent: progress(min(1.0, spent / max(1, sum(budgets)))))
    choice, untidy = Choice.single(problem.costs.argmin(axis=1)), []
    surcharge = saving = 0.0
    feasible = comparable = True
    for (links, part), budget in zip(parts, budgets, strict=True):
        design = _size(part, method, meter, budget)
        feasible &= design is not None
        design = design or _size_eased(part, method, meter, budget)
        own, usual = design.choice, rule_of_thumb(part)
        choice.main[links], choice.small[links], choice.tail[links] = own.main, own.small, own.tail
        if method.buildable:
            untidy += links[Neighbours(part).broken(own, design.flow)].tolist()
        comparable &= usual.feasible
        surcharge += max(0.0, part.cost(own) - design.least_cost)
        saving += usual.cost - part.cost(own)
    progress(1.0)
    cost = problem.cost(choice)
    return Sizing(
        choice,
        cost,
        least_cost=cost - surcharge,
        usual_cost=cost + saving if comparable and feasible else None,
        evaluations=meter.spent,
        feasible=feasible,
        untidy=np.array(untidy, dtype=int),
    )


def _budgets(parts: list[Problem], effort: str) -> list[int]:
    """Share the evaluations among the looped parts, by their number of links."""
    links = [len(part.links) if part.looped.any() else 0 for part in parts]
    total = max(1, sum(links))
    budget = _budget(total, effort)
    return [max(_LEAST_EVALUATIONS, budget * count // total) if count else 0 for count in links]


def _budget(links: int, effort: str) -> int:
    return int(EFFORTS[effort] * min(_EVALUATIONS, _PER_LINK * links, _TIMES_LINKS // links))


def _size(problem: Problem, method: Method, meter: Meter, budget: int) -> _Design | None:
    if problem.looped.any():
        return _size_by_search(problem, method, meter, budget)
    tree = Branches.of_tree(problem)
    if cheapest := tree.cheapest(split=method.split):
        return _finish_tree(tree, cheapest, method)
    if not tree.has_design():
        return None
    # Too many whole pipes for the exact methods, or ceilings that only split pipes can keep.
    return _size_by_search(problem, method, meter, _budget(len(problem.links), method.effort))


def _finish_tree(tree: Branches, cheapest: Choice, method: Method) -> _Design:
    choice: Choice | None = cheapest
    if method.buildable:
        choice = tree.buildable(tree.of_few_sizes(cheapest, split=method.split), split=method.split)
    if choice is None or (method.sticks and not method.buildable):
        choice = tree.finished(cheapest, buildable=False) or tree.cheapest(split=False)
    return _Design(choice or cheapest, tree.problem.cost(cheapest), tree.flows[0])


def _size_by_search(problem: Problem, method: Method, meter: Meter, budget: int) -> _Design | None:
    smoothing = int(_SMOOTHING_SHARE * budget) if method.buildable else 0
    cheapest = search_loops(problem, meter, budget - smoothing)
    if not cheapest.feasible:
        return None
    trial = smoothed(problem, cheapest, meter, smoothing) if method.buildable else cheapest
    choice, least_cost = Choice.single(trial.taken), cheapest.cost
    branches = (
        Branches.off_loops(problem, trial, may_grow=not method.buildable) if method.split else None
    )
    sizes = problem.sizes_in(choice) if method.buildable else None
    if branches and (split := branches.cheapest(split=True, sizes=sizes)):
        least_cost -= max(0.0, trial.cost - problem.cost(split))
        if method.sticks or method.buildable:
            split = branches.finished(split, buildable=method.buildable)
        choice = min(choice, split or choice, key=problem.cost)
    return _Design(choice, least_cost, trial.flows[0])


def _size_eased(problem: Problem, method: Method, meter: Meter, budget: int) -> _Design:
    for eased in _easings(problem):
        if design := _size(eased, method, meter, budget):
            return design
    largest = Evaluator(problem)(problem.options.largest)
    return _Design(Choice.single(largest.taken), largest.cost, largest.flows[0])


def _easings(problem: Problem) -> Iterator[Problem]:
    """Yield the problem without what the largest pipes miss; at first, keep its ceilings.

    A floor that is out of reach is lowered well past what they give, the more so the more
    hopeless it is: otherwise the whole way to one high house would take the largest pipe on offer.
    """
    options, limits = problem.options, problem.limits
    largest = Evaluator(problem)(options.largest)
    overload = (np.abs(largest.flows) / problem.capacity[:, problem.links, largest.taken]).max(
        axis=0
    )
    allowance = np.where(options.count > 1, 1.01 * overload, np.inf)
    allowance = np.where((largest.flow_slack < 0).any(axis=0), allowance, 1)
    eased = replace(
        problem,
        max_velocity=problem.max_velocity * allowance,
        max_unit_loss=problem.max_unit_loss * allowance**2,
    )
    missed, floor = largest.head_slack < 0, limits.sign > 0
    easing = np.where(missed, _EASING - 2 * largest.head_slack, 0)
    if (missed & floor).any() or (allowance > 1).any():
        yield eased.tightened(-easing * floor)
    if (missed & ~floor).any():
        # First the ceilings that even the smallest pipes leave broken, then all that are in doubt.
        smallest = Evaluator(problem)(np.zeros_like(options.count))
        if (hopeless := ~floor & (smallest.head_slack < 0)).any():
            yield eased.tightened(-easing * (floor | hopeless))
        yield eased.tightened(-easing)
