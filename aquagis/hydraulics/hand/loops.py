"""Loops and starting flows: found automatically, or checked when a user gives them."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from aquagis.arrays import Array
from aquagis.errors import InputError, Place, suggestion
from aquagis.hydraulics.network import Kind, Network, Solution
from aquagis.hydraulics.topology import Forest, spanning_forest
from aquagis.units import LITRE

__all__ = [
    "Loop",
    "checked_flows",
    "checked_loops",
    "find_loops",
    "forest_of",
    "link_index",
    "pipes_only",
    "walk_heads",
]

_ROUNDING = 0.003  # of the total demand: what rounding in a printed table can explain


@dataclass(frozen=True, eq=False)
class Loop:
    """Links with 1 where they point round the loop. A path between two fixed heads is one too."""

    name: str
    links: Array
    signs: Array

    def fall(self, network: Network) -> float:
        """Return the head that the loop must lose: none, unless it joins two fixed heads."""
        known = np.nan_to_num(network.head)
        return float(
            self.signs @ (known[network.start[self.links]] - known[network.end[self.links]])
        )


def pipes_only(network: Network, solution: Solution) -> Network:
    """Stand in for each valve and pump by the flow that it takes and the head that it gives."""
    devices = ~network.is_pipe & ~network.closed & (np.abs(solution.flow) > 1e-9)
    demand, head = network.demand.copy(), network.head.copy()
    np.add.at(demand, network.start[devices], solution.flow[devices])
    head[network.end[devices]] = solution.head[network.end[devices]]
    closed = (
        network.closed | ~network.is_pipe | ((network.kind == Kind.CHECK) & (solution.flow <= 1e-9))
    )
    return replace(
        network, demand=demand, head=head, closed=closed, kind=np.zeros_like(network.kind)
    )


def forest_of(network: Network) -> Forest:
    roots = np.flatnonzero(network.fixed)
    return spanning_forest(
        len(network.node_ids), network.start, network.end, roots, ~network.closed
    )


def link_index(network: Network, name: str, place: Place) -> int:
    if name not in network.link_ids:
        raise InputError("unknown-name", place, name=name, hint=suggestion(name, network.link_ids))
    return network.link_ids.index(name)


def find_loops(network: Network) -> list[Loop]:
    """Close each chord by the fewest pipes laid before it, which gives the blocks of a town."""
    forest = forest_of(network)
    merged = np.where(
        network.fixed, -1, np.arange(len(network.head))
    )  # all fixed heads as one node
    start, end = merged[network.start].tolist(), merged[network.end].tolist()
    around: dict[int, list[tuple[int, int, int]]] = {node: [] for node in merged.tolist()}

    def lay(link: int) -> None:
        around[start[link]].append((link, end[link], 1))
        around[end[link]].append((link, start[link], -1))

    for link in forest.link[forest.link >= 0].tolist():
        lay(link)
    depth, loops = forest.depths(), list[Loop]()
    for chord in sorted(
        forest.chords, key=lambda n: depth[network.start[n]] + depth[network.end[n]]
    ):
        came: dict[int, tuple[int, int, int]] = {end[chord]: (chord, start[chord], 1)}
        queue = deque([end[chord]])
        while start[chord] not in came:
            node = queue.popleft()
            for link, other, sign in around[node]:
                if other not in came:
                    came[other] = link, node, sign
                    queue.append(other)
        steps, node = [], start[chord]
        while not steps or steps[-1][0] != chord:
            link, node, sign = came[node]
            steps.append((link, sign))
        loops.append(Loop(str(len(loops) + 1), *np.array(steps[::-1]).T))
        lay(chord)
    return loops


def checked_loops(
    network: Network, given: Mapping[str, Sequence[tuple[str, int]]], place: Place
) -> list[Loop]:
    """Return a user's loops, refusing any that does not close or whose signs fight its pipes."""
    loops, wrong = [], []
    for name, members in given.items():
        links = np.array([link_index(network, pipe, place) for pipe, _ in members])
        signs, true = np.array([sign for _, sign in members]), _signs_round(network, links)
        if true is None:
            raise InputError("loop-open", place, name=name)
        # Clockwise is the user's choice, so the sense that most signs share is taken as meant.
        true = true if (true == signs).sum() >= (true == -signs).sum() else -true
        wrong += [f"{network.link_ids[n]} ({name})" for n in links[(signs != true) & (signs != 0)]]
        loops.append(Loop(name, links, true))
    if wrong:
        raise InputError("loop-signs", place, count=len(wrong), pipes=wrong)
    matrix = np.zeros((len(loops), len(network.start)))
    for row, loop in zip(matrix, loops, strict=True):
        row[loop.links] = loop.signs
    rank, needed = int(np.linalg.matrix_rank(matrix)), len(forest_of(network).chords)
    if rank < needed:
        raise InputError("loops-missing", place, count=rank, needed=needed)
    return loops


def _signs_round(network: Network, links: Array) -> Array | None:
    merged = np.where(network.fixed, -1, np.arange(len(network.head)))
    start, end = merged[network.start[links]], merged[network.end[links]]
    signs, node = np.zeros(len(links), dtype=int), start[0]
    for _ in links:
        onward = np.flatnonzero((signs == 0) & ((start == node) | (end == node)))
        if not len(onward):
            return None
        signs[onward[0]] = 1 if start[onward[0]] == node else -1
        node = start[onward[0]] + end[onward[0]] - node
    distinct = len(set(links.tolist())) == len(links) and not network.closed[links].any()
    return signs if node == start[0] and distinct else None


def checked_flows(network: Network, given: Mapping[str, float], place: Place) -> Array:
    """Return a user's starting flows, refusing them unless every node balances.

    Pipes that are left out take what continuity gives them.
    """
    flow, listed = np.zeros(len(network.start)), np.zeros(len(network.start), dtype=bool)
    for name, value in given.items():
        index = link_index(network, name, place)
        flow[index], listed[index] = value, True
    forest = forest_of(network)
    missing = forest.link_flows(network.demand - network.inflow(flow), network.end)
    flow = np.where(listed, flow, missing)
    excess = np.where(network.fixed, 0, network.inflow(flow) - network.demand)
    slack = _ROUNDING * np.abs(network.demand).sum()
    if len(nodes := np.flatnonzero(np.abs(excess) > slack)):
        turned = (np.abs(excess[network.end] - 2 * flow) <= slack) | network.fixed[network.end]
        turned &= (np.abs(excess[network.start] + 2 * flow) <= slack) | network.fixed[network.start]
        suspects = [
            network.link_ids[n] for n in np.flatnonzero(turned & (2 * np.abs(flow) > slack))
        ]
        listing = [f"{network.node_ids[n]} ({excess[n] / LITRE:+.3f} L/s)" for n in nodes]
        raise InputError("flows-unbalanced", place, nodes=listing, pipes=suspects)
    return flow - forest.link_flows(excess, network.end)


def walk_heads(network: Network, loss: Array) -> Array:
    """Return heads by subtracting losses along a spanning tree from the fixed heads."""
    forest, head = forest_of(network), network.head.copy()
    for node in forest.order:
        if (link := forest.link[node]) >= 0:
            head[node] = head[forest.parent[node]] - loss[link] * (
                1 if network.end[link] == node else -1
            )
    return head
