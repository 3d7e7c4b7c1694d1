"""Sizing as it is usually done, to measure the saving against."""

import numpy as np

from aquagis.arrays import Array
from aquagis.sizing.problem import Problem
from aquagis.sizing.trial import Evaluator, Trial

__all__ = ["UNIT_LOSS", "rule_of_thumb"]

UNIT_LOSS = 0.010  # m per m
_SETTLING, _MOST_RAISES = 8, 400


def rule_of_thumb(problem: Problem) -> Trial:
    """Take the smallest size within the unit loss, then raise the steepest pipes until all holds."""
    evaluate, options = Evaluator(problem), problem.options
    largest = options.count - 1
    trial = evaluate(largest)
    for _ in range(_SETTLING):
        gentle = (
            np.abs(problem.losses(trial.flows[0])) <= UNIT_LOSS * problem.network.length[:, None]
        )
        fits = gentle & (np.abs(trial.flows[..., None]) <= problem.capacity).all(axis=0)
        taken = np.minimum(np.where(fits.any(axis=1), fits.argmax(axis=1), largest), largest)
        if (taken == trial.taken).all():
            break
        trial = evaluate(taken)
    for _ in range(_MOST_RAISES):
        raised = _to_raise(problem, trial) & (trial.taken < largest)
        if not raised.any():
            break
        trial = evaluate(trial.taken + raised)
    return trial


def _to_raise(problem: Problem, trial: Trial) -> Array:
    """Mark pipes that run too fast, and the steepest on the way to each load's worst shortfall."""
    network, limits = problem.network, problem.limits
    marked = (trial.slack[len(limits.bound) :].reshape(trial.flows.shape) < 0).any(axis=0)
    slack = np.where(limits.sign > 0, trial.slack[: len(limits.bound)], 0)
    for row in np.argsort(slack, kind="stable")[: 1 + len(marked) // 200]:
        if slack[row] >= 0:
            break
        flow, head = trial.flows[limits.load[row]], trial.heads[limits.load[row]]
        nose = np.where(flow < 0, network.start, network.end)
        feed = np.full(len(head), -1)
        by_flow = np.argsort(np.abs(flow), kind="stable")
        feed[nose[by_flow]] = by_flow
        node, path = min(limits.first[row], limits.last[row], key=lambda n: head[n]), []
        while not network.fixed[node] and feed[node] >= 0 and len(path) < len(flow):
            path.append(feed[node])
            node = network.start[path[-1]] + network.end[path[-1]] - node
        links = np.array(
            [link for link in path if trial.taken[link] < problem.options.count[link] - 1],
            dtype=int,
        )
        steepness = (
            np.abs(head[network.start[links]] - head[network.end[links]]) / network.length[links]
        )
        marked[links[np.argsort(-steepness, kind="stable")[: 1 + len(links) // 20]]] = True
    return marked
