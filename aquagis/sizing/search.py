"""Iterated local search on a looped network: repair, descend, kick, and again."""

import math

import numpy as np

from aquagis.arrays import Array
from aquagis.sizing.problem import Problem
from aquagis.sizing.trial import Evaluator, Meter, Trial

__all__ = ["LocalSearch"]

_KICK_REPAIRS = 15
_LINKS_PER_STEP = 500  # a larger network takes several steps between solves
_HEAT = 0.1  # at first, a design dearer by this share of a mean pipe's cost is often accepted


class LocalSearch:
    """Changes sizes a step at a time. Predictions choose the step; only a solve accepts it."""

    def __init__(self, problem: Problem, meter: Meter) -> None:
        self.problem, self.meter, self.evaluate = problem, meter, Evaluator(problem, meter)
        self.random = np.random.default_rng(0)
        self._free = np.flatnonzero(problem.options.count > 1)
        self._batch = 1 + len(problem.links) // _LINKS_PER_STEP
        self._around: list[list[int]] = [[] for _ in problem.network.node_ids]
        for link in self._free.tolist():
            self._around[problem.network.start[link]].append(link)
            self._around[problem.network.end[link]].append(link)

    def admits(self, trial: Trial) -> bool:
        return trial.feasible

    def may_shrink(self, trial: Trial) -> Array:
        return trial.taken > 0

    def finish_repair(self, trial: Trial) -> Trial:
        """Make admissible a design that is feasible, where the two differ."""
        return trial

    def settle(self, taken: Array) -> Trial:
        """Return the local optimum that a design leads to, or else the design that fell short."""
        trial = self.repair(self.evaluate(taken), most=50 + 3 * len(taken))
        trial = self.finish_repair(trial) if trial.feasible else trial
        return self.descend(trial) if self.admits(trial) else trial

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
            scores = np.zeros(barred.shape)
            if not (noisy and self._only_short_of_head(trial) and self.random.random() < 0.7):
                scores[0] = self._relief(trial, -1)
            scores[1] = self._relief(trial, 1)
            scores *= ~barred * (self.random.uniform(0.7, 1, scores.shape) if noisy else 1)
            broken = int((trial.head_slack < 0).sum() + (trial.flow_slack < 0).sum())
            batch = 1 if noisy else min(self._batch, 1 + broken // 20)
            useful = np.flatnonzero(scores)
            best = useful[np.argsort(-scores.flat[useful], kind="stable")[:batch]]
            if not len(best):
                break
            upward, links = np.divmod(best, len(trial.taken))
            taken = trial.taken.copy()
            taken[links] += 2 * upward - 1
            barred[1 - upward, links] = True
            trial = self.evaluate(taken)
        return trial

    def _only_short_of_head(self, trial: Trial) -> bool:
        """A smaller pipe seldom mends this, though in a loop it may mend too much speed."""
        too_high = self.problem.limits.sign[trial.head_slack < 0] < 0
        return trial.flow_slack.min() >= 0 and not too_high.any()

    def _relief(self, trial: Trial, step: int) -> Array:
        """Return the violation that a step of each link would remove, for a unit of cost."""
        moves = self.evaluate.moves(trial, step)
        after = np.minimum(moves.slack[:, None] + moves.change, 0).sum(axis=0)
        gain = after + np.minimum(moves.own, 0) - np.minimum(moves.slack, 0).sum()
        useful = moves.possible & (gain > 1e-3 * min(trial.violation, 1))
        next_to_nothing = 1e-9 * trial.cost + 1e-12  # puts first the steps that also save
        return np.where(useful, gain / np.maximum(moves.extra_cost, next_to_nothing), 0)

    def descend(self, trial: Trial, *, held: Array | None = None) -> Trial:
        """Take the smaller pipes that save most for the slack they use, while a solve agrees."""
        refused = np.zeros(len(trial.taken), dtype=bool) if held is None else held.copy()
        while True:
            moves = self.evaluate.moves(trial, -1)
            used = (-moves.change / (moves.slack[:, None] + 1e-9)).max(axis=0)
            safe = (used < 1) & (moves.own >= 0) & (moves.extra_cost < 0)
            links = np.flatnonzero(safe & ~refused & self.may_shrink(trial))
            merit = moves.extra_cost[links] / np.maximum(used[links], 1e-3)
            smaller = self._first_confirmed(trial, links[np.argsort(merit, kind="stable")], refused)
            if smaller is None:
                return trial
            trial = smaller

    def _first_confirmed(self, trial: Trial, links: Array, refused: Array) -> Trial | None:
        """Shrink the first links, fewer after each failure; mark those that fail alone."""
        batch = self._batch
        while len(links):
            batch = min(batch, len(links))
            taken = trial.taken.copy()
            taken[links[:batch]] -= 1
            if self.admits(tried := self.evaluate(taken)):
                return tried
            if batch == 1:
                refused[links[0]], links = True, links[1:]
            batch = max(1, batch // 2)
        return None

    def anneal(self, trial: Trial, until: int) -> Trial:
        """Kick a design until the meter reads `until`, and return the cheapest that was seen."""
        best = current = trial
        span = until - self.meter.spent
        while len(self._free) and (left := until - self.meter.spent) > 0:
            if kicked := self._kick(current):
                heat = _HEAT * current.cost / len(current.taken) * left / span
                if kicked.cost <= current.cost - heat * math.log(1 - self.random.random()):
                    current = kicked
                best = kicked if kicked.cost < best.cost else best
        return best

    def _kick(self, trial: Trial) -> Trial | None:
        """Move a short random path up or down, and make a feasible local optimum of the result."""
        path, taken = self._random_path(), trial.taken.copy()
        step = (-1 if self.random.random() < 0.6 else 1) * (2 if self.random.random() < 0.25 else 1)
        taken[path] = np.clip(taken[path] + step, 0, self.problem.options.largest[path])
        if (taken == trial.taken).all():
            return None
        kicked = self.evaluate(taken)
        kicked = self.repair(
            kicked,
            most=_KICK_REPAIRS,
            ceiling=max(trial.cost, kicked.cost) * (1 + 4 / len(taken)),
            barred=np.array([taken > trial.taken, taken < trial.taken]),
            noisy=True,
        )
        if not kicked.feasible or not self.admits(kicked := self.finish_repair(kicked)):
            return None
        return self.descend(self.descend(kicked, held=kicked.taken > trial.taken))

    def _random_path(self) -> list[int]:
        network, random = self.problem.network, self.random
        link = int(self._free[random.integers(len(self._free))])
        path, node = [link], (network.start[link], network.end[link])[random.integers(2)]
        for _ in range(random.geometric(0.5) - 1):
            if not (onward := [other for other in self._around[node] if other not in path]):
                break
            path.append(onward[random.integers(len(onward))])
            node = network.start[path[-1]] + network.end[path[-1]] - node
        return path
