"""One size a pipe on a tree under one load, by dynamic programming from the tips to the source.

Each branch has a frontier: for each head at its top, the least that the branch can cost. The
programme with split pipes puts a price on each limit, and with those prices (a Lagrangian bound)
most of a frontier can be shown to lead to nothing cheaper than a design already known.
"""

from dataclasses import dataclass

import numpy as np

from aquagis.arrays import Array
from aquagis.sizing.problem import Problem
from aquagis.sizing.programme import best_shares

__all__ = ["cheapest_whole_pipes"]

# Each pass thins its frontiers to so many points. One that thins nothing has proved its optimum.
_WIDTHS = (64, 1024, 32_768)
_POINTS = 200_000_000  # the widest frontier times the links, at most
_ROUNDING = 1e-10  # metres


@dataclass(frozen=True, eq=False)
class _Frontier:
    """Heads, rising, and the falling cost that each allows. `offer` is for the link at the top."""

    head: Array
    cost: Array
    offer: Array

    def rows(self, keep: Array) -> "_Frontier":
        return _Frontier(self.head[keep], self.cost[keep], self.offer[keep])

    def efficient(self) -> "_Frontier":
        """Order the points, and drop each that a lower head matches in cost."""
        order = np.argsort(self.head, kind="stable")
        cost = self.cost[order]
        order = order[cost < np.minimum.accumulate(np.append(np.inf, cost))[:-1]]
        return self.rows(order[np.diff(self.head[order], append=np.inf) > 0])

    def row_at(self, head: Array | float) -> Array:
        return np.asarray(np.searchsorted(self.head, head, side="right") - 1)

    def joined(self, other: "_Frontier") -> "_Frontier":
        """Return the frontier of two branches that leave one node."""
        head = np.union1d(self.head, other.head)
        head = head[head >= max(self.head[0], other.head[0])]
        cost = self.cost[self.row_at(head)] + other.cost[other.row_at(head)]
        return _Frontier(head, cost, np.zeros(len(head), dtype=np.int16))


def cheapest_whole_pipes(problem: Problem, allowed: Array) -> Array | None:
    """Return each link's offer in a tree with no ceilings, or None if nothing meets the limits."""
    flows = problem.flows_in(problem.forest)
    relaxed = best_shares(problem, flows, np.ones(len(problem.links), dtype=bool), allowed=allowed)
    if relaxed is None:
        return None
    tree = _Tree(problem, flows[0], allowed, relaxed.limit_prices)
    best, known = None, np.inf
    for width in _WIDTHS:
        taken, thinned = tree.search(min(width, _POINTS // len(problem.links)), known)
        if taken is not None and (cost := problem.costs[problem.links, taken].sum()) < known:
            best, known = taken, cost
        if not thinned:
            break
    return best


class _Tree:
    """The tree seen from its source. A branch is named by the node that its top link feeds."""

    def __init__(self, problem: Problem, flow: Array, allowed: Array, prices: Array) -> None:
        network, forest = problem.network, problem.forest
        self.problem, self.parent, self.link = problem, forest.parent, forest.link
        self.branches = [node for node in forest.order if forest.link[node] >= 0]
        self.usable = allowed & problem.carrying(flow[None])
        self.fall = problem.losses(flow) * np.where(problem.outward, 1, -1)[:, None]
        self.setting = np.where(network.reduces, network.setting, np.inf)
        self.lowest = self._heads(np.where(self.usable, self.fall, -np.inf).max(axis=1))
        self.highest = self._heads(np.where(self.usable, self.fall, np.inf).min(axis=1))
        self._place_limits(prices)

    def _heads(self, fall: Array) -> Array:
        heads = self.problem.network.head.copy()
        for node in self.branches:
            link = self.link[node]
            heads[node] = min(heads[self.parent[node]] - fall[link], self.setting[link])
        return heads

    def _place_limits(self, prices: Array) -> None:
        """Turn each limit into a head needed at the top of a link, and price the branches."""
        problem, limits, count = self.problem, self.problem.limits, len(self.parent)
        last_is_lower = self.parent[limits.last] == limits.first
        node = np.where(last_is_lower, limits.last, limits.first)
        share = np.where(last_is_lower, limits.share, 1 - limits.share)
        link, prices = self.link[node], prices * (self.link[node] >= 0)
        self.needed = np.full(self.fall.shape, -np.inf)
        needs = limits.bound[:, None] + share[:, None] * self.fall[link]
        np.maximum.at(self.needed, link[link >= 0], needs[link >= 0])

        # A branch's cost plus its price times the head at its top is never under its bound.
        self.price = problem.forest.accumulate(np.bincount(node, prices, count))
        weight = self.price - np.bincount(node, prices * (1 - share), count)
        priced = problem.costs[self.link] + weight[:, None] * self.fall[self.link]
        least = np.where(self.usable[self.link], priced, np.inf).min(axis=1) * (self.link >= 0)
        self.bound = problem.forest.accumulate(
            least + np.bincount(node, prices * limits.bound, count)
        )
        sources = self.link < 0
        self.least_cost = (self.bound - self.price * self.highest)[sources].sum()

    def search(self, width: int, known: float) -> tuple[Array | None, bool]:
        """Return the best design that `known` does not rule out, and whether thinning cut any."""
        frontiers: dict[int, _Frontier] = {}
        beyond: dict[int, _Frontier] = {}  # of all the finished branches that leave a node
        proven = np.zeros(len(self.parent))  # how far those branches must exceed their bounds
        room, thinned = known * (1 + 1e-9) - self.least_cost, False
        for node in reversed(self.branches):
            parent, frontier = self.parent[node], self._up_the_link(node, beyond.pop(node, None))
            excess = frontier.cost + self.price[node] * frontier.head - self.bound[node]
            room += proven[node]
            frontier, excess = frontier.rows(excess <= room), excess[excess <= room]
            if not len(excess):
                return None, thinned
            room -= excess.min()
            proven[parent] += excess.min()
            if len(excess) > width:
                frontier, thinned = frontier.rows(_spread(frontier.head, excess, width)), True
            frontiers[node] = frontier
            beyond[parent] = frontier.joined(beyond[parent]) if parent in beyond else frontier
        return self._traced(frontiers), thinned

    def _up_the_link(self, node: int, beyond: _Frontier | None) -> _Frontier:
        link, parent = self.link[node], self.parent[node]
        head, cost = (beyond.head, beyond.cost) if beyond else (np.array([-np.inf]), np.zeros(1))
        offers = np.flatnonzero(self.usable[link]).astype(np.int16)
        fall, needed = self.fall[link, offers, None], self.needed[link, offers, None]
        top = np.maximum(head + fall, np.maximum(needed, self.lowest[parent]))
        possible = top <= self.highest[parent] + _ROUNDING
        possible &= np.maximum(head, needed - fall) <= self.setting[link] + _ROUNDING
        rows, points = np.nonzero(possible)
        cost = cost[points] + self.problem.costs[link, offers][rows]
        return _Frontier(top[possible], cost, offers[rows]).efficient()

    def _traced(self, frontiers: dict[int, _Frontier]) -> Array:
        """Go down from the source, giving each branch the cheapest design that its head allows."""
        taken, heads = np.zeros(len(self.fall), dtype=int), self.problem.network.head.copy()
        for node in self.branches:
            link, head, frontier = self.link[node], heads[self.parent[node]], frontiers[node]
            taken[link] = frontier.offer[max(0, int(frontier.row_at(head + 2 * _ROUNDING)))]
            heads[node] = min(head - self.fall[link, taken[link]], self.setting[link])
        return taken


def _spread(head: Array, excess: Array, width: int) -> Array:
    """Return the lowest head's row, and the most promising row in each of some bands of head."""
    band = ((head - head[0]) / (head[-1] - head[0]) * (width - 1)).astype(int)
    least = np.full(width, np.inf)
    np.minimum.at(least, band, excess)
    return np.union1d([0], np.flatnonzero(excess == least[band]))
