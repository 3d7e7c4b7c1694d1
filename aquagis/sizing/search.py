"""Iterated local search on a looped network: repair, descend, kick, and again."""

import math
from collections.abc import Callable

import numpy as np

from aquagis.arrays import Array
from aquagis.sizing.forests import concentrated_forest, forest_design
from aquagis.sizing.problem import Problem
from aquagis.sizing.trial import Evaluator, Trial

__all__ = ["LocalSearch", "search"]

_KICK_REPAIRS = 15
_SOLVES_PER_LINK = 100  # what one start is worth, before a fresh one is better


class LocalSearch:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.evaluate = problem, Evaluator(problem)
        self.random = np.random.default_rng(0)
        self._around: list[list[int]] = [[] for _ in problem.network.node_ids]
        self._free = np.flatnonzero(problem.options.count > 1)
        for link in self._free.tolist():
            self._around[problem.network.start[link]].append(link)
            self._around[problem.network.end[link]].append(link)

    def repair(
        self,
        trial: Trial,
        *,
        most: int,
        ceiling: float = math.inf,
        barred: Array | None = None,
        noisy: bool = False,
    ) -> Trial:
        """Take the steps that remove most violation for their cost, never undoing one.

        `barred` marks steps not to take, in a row for down and a row for up.
        """
        barred = np.zeros((2, len(trial.taken)), dtype=bool) if barred is None else barred.copy()
        for _ in range(most):
            if trial.feasible or trial.cost > ceiling or math.isinf(trial.violation):
                break
            scores = np.empty(barred.shape)
            # A larger pipe in a loop draws more flow, so too much speed may need a smaller one.
            only_heads = trial.slack[len(self.problem.limits.bound) :].min() >= 0 and noisy
            only_heads = (
                only_heads
                and (
                    self.problem.limits.sign[trial.slack[: len(self.problem.limits.bound)] < 0] > 0
                ).all()
            )
            for row, step in enumerate((-1, 1)):
                if step < 0 and only_heads and self.random.random() < 0.7:
                    scores[row] = 0
                    continue
                moves = self.evaluate.moves(trial, step)
                after = np.minimum(moves.slack[:, None] + moves.change, 0).sum(axis=0) + np.minimum(
                    moves.own, 0
                )
                gain = after - np.minimum(moves.slack, 0).sum()
                useful = moves.possible & ~barred[row] & (gain > 1e-3 * min(trial.violation, 1))
                scores[row] = np.where(
                    useful, gain / np.maximum(moves.extra_cost, 1e-9 * trial.cost + 1e-12), 0
                )
            if noisy:
                scores *= self.random.uniform(0.7, 1, scores.shape)
            batch = (
                1
                if noisy
                else min(1 + len(trial.taken) // 500, 1 + int((trial.slack < 0).sum()) // 20)
            )
            best = (
                np.argsort(-scores, axis=None, kind="stable")[:batch]
                if batch > 1
                else scores.argmax(keepdims=True).ravel()
            )
            row, link = np.divmod(best[scores.ravel()[best] > 0], len(trial.taken))
            if not len(link):
                break
            taken = trial.taken.copy()
            taken[link] += 2 * row - 1
            barred[1 - row, link] = True
            trial = self.evaluate(taken)
        return trial

    def descend(
        self,
        trial: Trial,
        *,
        held: Array | None = None,
        veto: Callable[[Array], Array] | None = None,
    ) -> Trial:
        """Take the smaller pipes that save most for the slack that they use, while a solve agrees."""
        refused = np.zeros(len(trial.taken), dtype=bool) if held is None else held.copy()
        batch = 1 if veto else max(1, len(trial.taken) // 500)
        while True:
            moves = self.evaluate.moves(trial, -1)
            used = (-moves.change / (moves.slack[:, None] + 1e-9)).max(axis=0)
            safe = (
                moves.possible & ~refused & (used < 1) & (moves.own >= 0) & (moves.extra_cost < 0)
            )
            if veto:
                safe &= ~veto(trial.taken)
            order = np.flatnonzero(safe)
            order = order[
                np.argsort(moves.extra_cost[order] / np.maximum(used[order], 1e-3), kind="stable")
            ]
            size = batch
            while len(order):
                taken = trial.taken.copy()
                taken[order[:size]] -= 1
                if (tried := self.evaluate(taken)).feasible:
                    trial = tried
                    break
                if min(size, len(order)) == 1:
                    refused[order[0]], order = True, order[1:]
                size = max(1, min(size, len(order)) // 2)
            else:
                return trial

    def kick(self, trial: Trial) -> Trial | None:
        """Move a short random path up or down, and make a feasible local optimum of the result."""
        network, random = self.problem.network, self.random
        link = int(random.choice(self._free))
        path, node = [link], (network.start[link], network.end[link])[random.integers(2)]
        for _ in range(random.geometric(0.5) - 1):
            if not (onward := [other for other in self._around[node] if other not in path]):
                break
            path.append(onward[random.integers(len(onward))])
            node = network.start[path[-1]] + network.end[path[-1]] - node
        step = (-1 if random.random() < 0.6 else 1) * (2 if random.random() < 0.25 else 1)
        taken = trial.taken.copy()
        taken[path] = np.clip(taken[path] + step, 0, self.problem.options.count[path] - 1)
        if (taken == trial.taken).all():
            return None
        barred = np.array([taken > trial.taken, taken < trial.taken])
        ceiling = max(trial.cost, self.problem.costs[self.problem.links, taken].sum()) * (
            1 + 4 / len(taken)
        )
        kicked = self.repair(
            self.evaluate(taken), most=_KICK_REPAIRS, ceiling=ceiling, barred=barred, noisy=True
        )
        if not kicked.feasible:
            return None
        return self.descend(self.descend(kicked, held=kicked.taken > trial.taken))

    def start(self, number: int) -> Trial:
        """Return a first design: from a forest's optimum, or failing that from the largest pipes."""
        problem = self.problem
        weights = problem.network.length * np.exp(
            self.random.normal(0, 0.5 * bool(number), len(problem.links))
        )
        most = 50 + 3 * len(weights)
        if design := forest_design(problem, concentrated_forest(problem, weights)):
            trial = self.repair(self.evaluate(design[1]), most=most)
            if trial.feasible:
                return self.descend(trial)
        trial = self.repair(self.evaluate(problem.options.count - 1), most=most)
        return self.descend(trial) if trial.feasible else trial


def search(searcher: LocalSearch, budget: int, report: Callable[[int], None]) -> Trial:
    """Return the best design found in about `budget` solves; infeasible only if all were."""
    problem, evaluate = searcher.problem, searcher.evaluate
    links = len(problem.links)
    smallest = evaluate(problem.costs.argmin(axis=1))
    if smallest.feasible or problem.options.count.max() == 1:
        return smallest
    starts = max(1, budget // (_SOLVES_PER_LINK * links))
    best = smallest
    for number in range(starts):
        current = searcher.start(number)
        best = min(best, current, key=lambda trial: (trial.violation, trial.cost))
        if not best.feasible and number > 1:
            break
        first, last = evaluate.count, budget * (number + 1) // starts
        for _ in range(20 * budget):
            if not current.feasible or evaluate.count >= last:
                break
            if kicked := searcher.kick(current):
                heat = 0.1 * current.cost / links * max(0, last - evaluate.count) / (last - first)
                if kicked.cost <= current.cost - heat * math.log(1 - searcher.random.random()):
                    current = kicked
                best = min(best, kicked, key=lambda trial: trial.cost)
            report(evaluate.count)
    return best
