"""From the cheapest design of a looped network to the cheapest that keeps the buildable rules."""

from dataclasses import replace

import numpy as np

from aquagis.arrays import Array
from aquagis.sizing.buildable import LARGEST_SURCHARGE, Neighbours, common_sizes, rare_sizes
from aquagis.sizing.problem import Choice, Problem
from aquagis.sizing.search import LocalSearch
from aquagis.sizing.trial import Meter, Trial

__all__ = ["smoothed"]

_RAISINGS = 30  # larger pipes change the flows, and with them what the rules ask
_NARROWINGS = 4
_DEAR = 0.05  # the most, as a share of the cost, paid to do without a rare size


class _BuildableSearch(LocalSearch):
    """The local search among a few sizes, admitting only designs whose neighbours agree."""

    def __init__(self, problem: Problem, meter: Meter, sizes: list[float]) -> None:
        options, self._columns = problem.options.narrowed(problem.options.among(sizes))
        super().__init__(replace(problem, options=options), meter)
        self._neighbours = Neighbours(self.problem)

    def admits(self, trial: Trial) -> bool:
        choice = Choice.single(trial.taken)
        return trial.feasible and not self._neighbours.broken(choice, trial.flows[0]).any()

    def may_shrink(self, trial: Trial) -> Array:
        return self._neighbours.may_shrink(trial.taken, trial.flows[0])

    def finish_repair(self, trial: Trial) -> Trial:
        up_only = np.repeat([[True], [False]], len(trial.taken), axis=1)
        for _ in range(_RAISINGS):
            taken = self._neighbours.raised(Choice.single(trial.taken), trial.flows[0]).main
            if not trial.feasible or (taken == trial.taken).all():
                break
            trial = self.repair(self.evaluate(taken), most=50 + len(taken) // 10, barred=up_only)
        return trial

    def narrow(self, taken: Array) -> Array:
        """Return for each offer of the whole problem the next that is no smaller, if any."""
        smaller = (self._columns < taken[:, None]).sum(axis=1)
        return np.minimum(smaller, self.problem.options.largest)

    def widen(self, trial: Trial) -> Trial:
        return replace(trial, taken=self._columns[self.problem.links, trial.taken])


def smoothed(problem: Problem, cheapest: Trial, meter: Meter, budget: int) -> Trial:
    """Return a feasible design with no speckle, growth or rare size, or as near as can be found."""
    common = common_sizes(problem, Choice.single(cheapest.taken))
    best = _among(problem, cheapest, meter, common, budget)
    best = best or _among(
        problem, cheapest, meter, np.unique(problem.options.nominal).tolist(), budget
    )
    if best is None:
        return cheapest
    if best.cost > cheapest.cost * (1 + _DEAR):
        # Giving up a rare size has dragged whole streets up to the next: it is worth buying.
        in_use = problem.sizes_in(Choice.single(cheapest.taken))
        other = _among(problem, cheapest, meter, in_use, budget)
        if other and best.cost > other.cost * (1 + _DEAR):
            return other
    for _ in range(_NARROWINGS):
        choice = Choice.single(best.taken)
        if not (rare := rare_sizes(problem, choice)):
            break
        sizes = common_sizes(problem, choice)
        only_largest = rare == sizes[-1:]
        fewer = _among(problem, best, meter, sizes[:-1] if only_largest else sizes, 0)
        most = LARGEST_SURCHARGE if only_largest else _DEAR
        if fewer is None or fewer.cost > best.cost * (1 + most):
            break
        best = fewer
    return best


def _among(
    problem: Problem, start: Trial, meter: Meter, sizes: list[float], budget: int
) -> Trial | None:
    """Return a buildable design of these sizes alone, searched for with some effort."""
    searcher = _BuildableSearch(problem, meter, sizes)
    trial = searcher.settle(searcher.narrow(start.taken))
    if not searcher.admits(trial):
        return None
    return searcher.widen(searcher.anneal(trial, meter.spent + budget))
