"""The cheapest design of a looped network that a given effort can find."""

import numpy as np

from aquagis.sizing.forests import concentrated_forest, forest_design
from aquagis.sizing.problem import Problem
from aquagis.sizing.rerouting import rerouted
from aquagis.sizing.search import LocalSearch
from aquagis.sizing.trial import Meter, Trial

__all__ = ["search_loops"]

_EVALUATIONS_PER_LINK = 50  # what one start is worth, before a fresh one is better
_ROUTE_SHARE = 0.45  # of a start's effort, at most
_HOPELESS = 3  # starts with nothing feasible


def search_loops(problem: Problem, meter: Meter, budget: int) -> Trial:
    """Return the best design found in about `budget` evaluations; infeasible only if all were."""
    searcher, opening = LocalSearch(problem, meter), meter.spent
    best = searcher.evaluate(problem.costs.argmin(axis=1))
    if best.feasible or problem.options.count.max() == 1:
        return best
    starts = max(1, budget // (_EVALUATIONS_PER_LINK * len(problem.links) * len(problem.loads)))
    number = 0
    while number < (starts if best.feasible else _HOPELESS):
        trial = _start(searcher, scatter=0.5 if number else 0)
        number += 1
        if trial.feasible:
            until = opening + budget * min(number, starts) // starts
            trial = rerouted(searcher, trial, until - int((1 - _ROUTE_SHARE) * budget / starts))
            trial = searcher.anneal(trial, until)
        best = min(best, trial, key=lambda t: t.rank)
    return best


def _start(searcher: LocalSearch, scatter: float) -> Trial:
    """Return a first design: from a forest's optimum, or failing that from the largest pipes."""
    problem = searcher.problem
    weights = problem.network.length * np.exp(
        searcher.random.normal(0, scatter, len(problem.links))
    )
    taken = forest_design(problem, concentrated_forest(problem, weights))
    if taken is not None and (trial := searcher.settle(taken)).feasible:
        return trial
    return searcher.settle(problem.options.largest)
