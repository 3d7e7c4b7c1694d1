"""The exact optimum of pipes whose flows do not depend on their sizes."""

from dataclasses import dataclass, replace

import numpy as np

from aquagis.arrays import Array
from aquagis.hydraulics.network import Kind
from aquagis.sizing.buildable import LARGEST_SURCHARGE, Neighbours, in_whole_sticks, rare_sizes
from aquagis.sizing.frontiers import cheapest_whole_pipes
from aquagis.sizing.problem import Choice, Problem
from aquagis.sizing.programme import best_shares
from aquagis.sizing.trial import Evaluator, Trial

__all__ = ["Branches"]

_MOST_WHOLE = 100  # an integer programme with more pipes of one size may take minutes
_CAPPINGS = 8
_TREE_MARGIN = 1e-8  # metres: a tree's heads are known exactly
_LOOP_MARGIN = 1e-4  # those beyond a loop, only as well as it was solved


@dataclass(frozen=True, eq=False)
class Branches:
    """A problem with its flows known, and with its loops, if it has any, sized already."""

    problem: Problem
    flows: Array
    allowed: Array
    margin: float

    @classmethod
    def of_tree(cls, problem: Problem) -> "Branches":
        return cls(problem, problem.flows_in(problem.forest), problem.options.offered, _TREE_MARGIN)

    @classmethod
    def off_loops(cls, problem: Problem, trial: Trial, *, may_grow: bool) -> "Branches | None":
        """Return None if a valve or pump on a loop could answer other heads with other flows."""
        if (problem.network.kind[problem.looped] != Kind.PIPE).any():
            return None
        options, taken = problem.options, trial.taken[:, None]
        column, settled = np.arange(options.bore.shape[1]), problem.looped | options.whole
        free = options.offered & (may_grow | (column <= taken))
        allowed = np.where(settled[:, None], column == taken, free)
        return cls(problem, trial.flows, allowed, _LOOP_MARGIN)

    def has_design(self) -> bool:
        """Tell whether the limits can be met at all, were every pipe free to be split."""
        every = np.ones(len(self.problem.links), dtype=bool)
        return best_shares(self.problem, self.flows, every) is not None

    def cheapest(self, *, split: bool, sizes: list[float] | None = None) -> Choice | None:
        """Return the optimum, of the given nominal sizes if any, or None if none is found."""
        problem, allowed = self.problem, self.allowed
        if sizes is not None:
            allowed = allowed & (problem.options.among(sizes) | problem.looped[:, None])
        tight, whole = problem.tightened(self.margin), problem.options.whole | (not split)
        if not split and len(problem.loads) == 1:
            if (taken := cheapest_whole_pipes(tight.without_ceilings(), allowed)) is None:
                return None
            if (problem.limits.sign > 0).all() or Evaluator(problem).holds(Choice.single(taken)):
                return Choice.single(taken)
        if np.sum(whole & (allowed.sum(axis=1) > 1)) > _MOST_WHOLE:
            return None
        members = ~np.isin(problem.links, problem.forest.chords)
        optimum = best_shares(tight, self.flows, members, allowed=allowed, whole=whole)
        return None if optimum is None else optimum.two_sizes()

    def of_few_sizes(self, choice: Choice, *, split: bool) -> Choice:
        """Do without each rare size in turn, wherever the others can take its place."""
        problem, tried = self.problem, set[float]()
        while rare := [size for size in rare_sizes(problem, choice) if size not in tried]:
            tried.add(rare[0])
            others = [size for size in problem.sizes_in(choice) if size != rare[0]]
            ceiling = (
                np.inf if rare[0] < max(others) else (1 + LARGEST_SURCHARGE) * problem.cost(choice)
            )
            fewer = self.cheapest(split=split, sizes=others)
            if fewer and problem.cost(fewer) <= ceiling:
                choice = fewer
        return choice

    def buildable(self, choice: Choice, *, split: bool) -> Choice | None:
        """Return the cheapest design found that keeps the buildable rules.

        Growth ends either by enlarging the pipes above or by holding down the one below. The
        first alone would leave head unused, so the tree is sized again under ever more caps.
        """
        problem, tree, designs = self.problem, self, []
        sizes, columns = problem.sizes_in(choice), np.arange(self.allowed.shape[1])
        neighbours, listed = Neighbours(problem), problem.options.among(sizes)
        for _ in range(_CAPPINGS):
            designs.append(self.finished(choice, buildable=True))
            smaller = tree.allowed & listed & (columns < choice.main[:, None])
            capped = neighbours.growing(choice) & smaller.any(axis=1)
            tree = replace(tree, allowed=np.where(capped[:, None], smaller, tree.allowed))
            if not capped.any() or not (again := tree.cheapest(split=split, sizes=sizes)):
                break
            choice = again
        return min(filter(None, designs), key=problem.cost, default=None)

    def finished(self, choice: Choice, *, buildable: bool) -> Choice | None:
        """Round to sticks and apply the rules; return None if that breaks a ceiling or a loop."""
        problem = self.problem
        larger = in_whole_sticks(problem, choice, buildable=buildable)
        if buildable:
            larger = Neighbours(problem).raised(larger, self.flows[0])
        same_loops = (larger.main == choice.main)[problem.looped].all()
        return larger if same_loops and Evaluator(problem).holds(larger) else None
