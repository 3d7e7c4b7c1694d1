"""The network as the hand methods see it: plain pipes, a spanning tree and its loops."""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from aquagis.arrays import Array
from aquagis.hydraulics.network import Kind, Network, Solution
from aquagis.hydraulics.topology import Forest, spanning_forest

__all__ = ["Loop", "find_loops", "forest_of", "merged_supplies", "pipes_only", "walk_heads"]

_NO_FLOW = 1e-9
_Exits = dict[int, list[tuple[int, int, int]]]  # from a node: link, other end, and sign that way


@dataclass(frozen=True, eq=False)
class Loop:
    """Links with 1 where they point round the loop. A path between two fixed heads is one too."""

    name: str
    links: Array
    signs: Array

    def fall(self, network: Network) -> float:
        """Return the head that the loop must lose: none, unless it joins two fixed heads."""
        falls = np.nan_to_num(network.head[network.start[self.links]])
        falls -= np.nan_to_num(network.head[network.end[self.links]])
        return float(self.signs @ falls)


def pipes_only(network: Network, solution: Solution) -> Network:
    """Stand in for each valve and pump by the flow that it takes and the head that it gives."""
    flow = solution.flow
    devices = ~network.is_pipe & ~network.closed & (np.abs(flow) > _NO_FLOW)
    inlets = np.where(flow > 0, network.start, network.end)[devices]
    outlets = np.where(flow > 0, network.end, network.start)[devices]
    demand, head = network.drawn(flow), network.head.copy()
    np.add.at(demand, inlets, np.abs(flow[devices]))
    head[outlets] = solution.head[outlets]
    plain = replace(
        network,
        demand=demand,
        head=head,
        closed=network.closed | ~network.is_pipe | _held_shut(network, solution),
        kind=np.zeros_like(network.kind),
    )
    return replace(plain, closed=plain.closed | plain.unfed()[network.start])


def _held_shut(network: Network, solution: Solution) -> Array:
    """Mark the pipes that a check valve, a control or a full tank keeps still."""
    fall = solution.head[network.start] - solution.head[network.end]
    still = np.abs(solution.flow) <= _NO_FLOW
    return still & ((network.kind == Kind.CHECK) | (np.abs(fall) > 1e-3))


def forest_of(network: Network) -> Forest:
    roots = np.flatnonzero(network.fixed)
    return spanning_forest(len(network.head), network.start, network.end, roots, ~network.closed)


def merged_supplies(network: Network) -> Array:
    """Number the nodes with all fixed heads as one, so that a path between two is a ring."""
    return np.where(network.fixed, -1, np.arange(len(network.head)))


def find_loops(network: Network) -> list[Loop]:
    """Close each chord by the fewest pipes laid before it, which gives the blocks of a town."""
    forest, merged = forest_of(network), merged_supplies(network)
    start, end = merged[network.start].tolist(), merged[network.end].tolist()
    exits: _Exits = {node: [] for node in merged.tolist()}

    def lay(link: int) -> None:
        exits[start[link]].append((link, end[link], 1))
        exits[end[link]].append((link, start[link], -1))

    for link in forest.link[forest.link >= 0].tolist():
        lay(link)
    depth, loops = np.array(forest.depths()), list[Loop]()
    nearness = depth[network.start] + depth[network.end]
    for chord in sorted(forest.chords, key=nearness.__getitem__):
        links, signs = np.array([(chord, 1), *_shortest_way(exits, end[chord], start[chord])]).T
        loops.append(Loop(str(len(loops) + 1), links, signs))
        lay(chord)
    return loops


def _shortest_way(exits: _Exits, origin: int, goal: int) -> list[tuple[int, int]]:
    """Return the links from one node to another, each with the sign in which it is passed."""
    came = {origin: (-1, -1, 0)}
    queue = deque([origin])
    while goal not in came:
        node = queue.popleft()
        for link, other, sign in exits[node]:
            if other not in came:
                came[other] = link, node, sign
                queue.append(other)
    steps, node = [], goal
    while node != origin:
        link, node, sign = came[node]
        steps.append((link, sign))
    return steps[::-1]


def walk_heads(network: Network, loss: Array) -> Array:
    """Return heads by subtracting losses along a spanning tree from the fixed heads."""
    forest, head = forest_of(network), network.head.copy()
    for node in forest.order:
        if (link := forest.link[node]) >= 0:
            onward = 1 if network.end[link] == node else -1
            head[node] = head[forest.parent[node]] - onward * loss[link]
    return head
