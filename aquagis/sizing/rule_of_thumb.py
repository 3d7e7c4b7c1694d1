"""Sizing as it is usually done, to measure the saving against."""

import numpy as np

from aquagis.arrays import Array
from aquagis.sizing.problem import Problem
from aquagis.sizing.trial import Evaluator, Trial

__all__ = ["rule_of_thumb"]

_UNIT_LOSS = 0.010  # m per m
_SETTLING, _MOST_RAISES = 8, 400


def rule_of_thumb(problem: Problem) -> Trial:
    """Take the smallest size within the unit loss, then raise steep pipes until all holds."""
    evaluate, largest = Evaluator(problem), problem.options.largest
    trial = evaluate(largest)
    for _ in range(_SETTLING):  # in loops, the sizes change the flows that chose them
        losses = np.abs(problem.losses(trial.flows[0]))
        fits = losses <= _UNIT_LOSS * problem.network.length[:, None]
        fits &= problem.carrying(trial.flows)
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
    """Mark the pipes that run too fast, and the steepest on the way to the worst shortfalls."""
    network, limits = problem.network, problem.limits
    marked = trial.flow_slack.min(axis=0) < 0
    short = np.flatnonzero((limits.sign > 0) & (trial.head_slack < 0))
    worst = short[np.argsort(trial.head_slack[short], kind="stable")]
    feeds = [_chief_feeds(problem, flow) for flow in trial.flows]
    for row in worst[: 1 + len(marked) // 200]:
        head = trial.heads[limits.load[row]]
        node = min(limits.first[row], limits.last[row], key=lambda n: head[n])
        links = _way_to(node, *feeds[limits.load[row]])
        links = links[trial.taken[links] < problem.options.count[links] - 1]
        fall = np.abs(head[network.start[links]] - head[network.end[links]]) / network.length[links]
        marked[links[np.argsort(-fall, kind="stable")[: 1 + len(links) // 20]]] = True
    return marked


def _chief_feeds(problem: Problem, flow: Array) -> tuple[list[int], list[int]]:
    """Return the link that brings most water to each node, -1 at a source, and its far end."""
    network = problem.network
    by_flow = np.argsort(np.abs(flow), kind="stable")
    by_flow = by_flow[np.abs(flow[by_flow]) > 1e-9]
    feed = problem.forest.link.copy()  # serves where nothing flows
    feed[np.where(flow < 0, network.start, network.end)[by_flow]] = by_flow
    feed[network.fixed] = -1
    above = network.start[feed] + network.end[feed] - np.arange(len(feed))
    return feed.tolist(), above.tolist()


def _way_to(node: int, feed: list[int], above: list[int]) -> Array:
    path: list[int] = []
    while feed[node] >= 0 and len(path) < len(feed):
        path.append(feed[node])
        node = above[node]
    return np.array(path, dtype=int)
