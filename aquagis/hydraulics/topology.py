"""What the graph alone shows: trees, bridges, pressure zones and bypassed valves."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from aquagis.arrays import Array
from aquagis.errors import InputError
from aquagis.hydraulics.network import Kind, Network

__all__ = [
    "Forest",
    "bypassed_reducers",
    "pressure_zones",
    "require_supply",
    "spanning_forest",
    "static_heads",
]


@dataclass(frozen=True, eq=False)
class Forest:
    """Trees grown from roots. `parent` and `link` are -1 at a root and where nothing reaches."""

    order: list[int]  # every node after its parent
    parent: Array
    link: Array
    chords: list[int]  # links that close a loop, or join two trees

    def accumulate(self, values: Array) -> Array:
        """Return at each node the sum of its own value and all those beyond it."""
        total, parent = values.astype(float).tolist(), self.parent.tolist()
        for node in reversed(self.order):
            if parent[node] >= 0:
                total[parent[node]] += total[node]
        return np.array(total)

    def link_flows(self, demand: Array, end: Array) -> Array:
        """Return the flows that meet the demands with none in the chords."""
        flow, nodes = np.zeros(len(end)), np.flatnonzero(self.link >= 0)
        links = self.link[nodes]
        flow[links] = self.accumulate(demand)[nodes] * np.where(end[links] == nodes, 1, -1)
        return flow

    def depth_first(self) -> list[int]:
        """Return the nodes as one would walk them: each branch to its end before the next."""
        children: dict[int, list[int]] = {}
        for node in reversed(self.order):
            children.setdefault(int(self.parent[node]), []).append(node)
        waiting, walked = children.get(-1, []), []
        while waiting:
            walked.append(waiting.pop())
            waiting += children.get(walked[-1], [])
        return walked

    def depths(self) -> list[int]:
        depth, parent = [0] * len(self.parent), self.parent.tolist()
        for node in self.order:
            depth[node] = depth[parent[node]] + 1 if parent[node] >= 0 else 0
        return depth

    def looped(self, start: Array, end: Array) -> Array:
        """Mark the links that lie on a loop, or on a path between two roots."""
        on_loop = np.zeros(len(start), dtype=bool)
        on_loop[self.chords] = True
        depth, parent = self.depths(), self.parent.tolist()
        above = list(range(len(parent)))  # skips stretches that are marked already

        def top(node: int) -> int:
            while above[node] != node:
                above[node] = above[above[node]]
                node = above[node]
            return node

        for chord in self.chords:
            one, other = top(int(start[chord])), top(int(end[chord]))
            while one != other and max(depth[one], depth[other]):
                if depth[one] < depth[other]:
                    one, other = other, one
                on_loop[self.link[one]] = True
                above[one] = parent[one]
                one = top(one)
        return on_loop


def spanning_forest(
    count: int, start: Array, end: Array, roots: Iterable[int], usable: Array | None = None
) -> Forest:
    """Grow trees breadth first from the roots, along the usable links."""
    around: list[list[tuple[int, int]]] = [[] for _ in range(count)]
    for link, (one, other) in enumerate(zip(start.tolist(), end.tolist(), strict=True)):
        if usable is None or usable[link]:
            around[one].append((link, other))
            around[other].append((link, one))
    order = [int(root) for root in roots]
    parent, via, seen = np.full(count, -1), np.full(count, -1), set(order)
    queue, chords = deque(order), set()
    while queue:
        node = queue.popleft()
        for link, other in around[node]:
            if other not in seen:
                seen.add(other)
                parent[other], via[other] = node, link
                order.append(other)
                queue.append(other)
            elif link != via[node]:
                chords.add(link)
    return Forest(order, parent, via, sorted(chords))


def _arcs(network: Network, usable: Array) -> tuple[Array, Array, Array]:
    """Return every way that water can pass a usable link: from where, to where, and the link."""
    forward = np.flatnonzero(usable)
    backward = np.flatnonzero(usable & np.isin(network.kind, (Kind.PIPE, Kind.OTHER)))
    tails = np.append(network.start[forward], network.end[backward])
    tips = np.append(network.end[forward], network.start[backward])
    return tails, tips, np.append(forward, backward)


def _graph(tails: Array, tips: Array, count: int) -> csr_array:
    return csr_array((np.ones(len(tails)), (tails, tips)), shape=(count, count))


def require_supply(network: Network) -> None:
    """Refuse demands that no water can reach, through open links and valves that face them."""
    count = len(network.node_ids)
    tails, tips, _ = _arcs(network, ~network.closed)
    supplies = np.flatnonzero(network.fixed | (network.demand < 0))
    # One more node, joined to every supply, lets a single search start from them all.
    tails, tips = np.append(tails, np.full(len(supplies), count)), np.append(tips, supplies)
    order, _ = breadth_first_order(_graph(tails, tips, count + 1), count)
    reached = np.isin(np.arange(count), order)
    stranded = (~reached & (network.demand > 0)) | (network.unfed() & (network.demand != 0))
    if stranded.any():
        raise InputError("disconnected", nodes=network.node_names(stranded))


def _within_zones(network: Network) -> Array:
    return ~network.closed & ~network.reduces & (network.kind != Kind.PUMP)


def pressure_zones(network: Network) -> Array:
    """Return each node's zone: what stays joined with reducers, pumps and closed pipes cut."""
    return network.parts(_within_zones(network))


def static_heads(network: Network, levels: Array, lifts: Array | None = None) -> Array:
    """Return the head at rest: in each body of water the highest that any of its inlets can hold.

    `levels` is the top water level of each free surface, and `lifts` what each pump then adds.
    A free surface breaks the pressure: what fills a tank does not bear on the pipes beyond it.
    """
    fixed, pumps = network.fixed, network.kind == Kind.PUMP
    two_way = ~network.closed & np.isin(network.kind, (Kind.PIPE, Kind.OTHER))
    body = network.parts(two_way & ~fixed[network.start] & ~fixed[network.end])
    level = np.full(body.max() + 1, -np.inf)
    level[body[fixed]] = levels[fixed]
    tails, tips, links = _arcs(network, ~network.closed)
    inlets = (body[tails] != body[tips]) & ~fixed[tips]
    above, below, links = body[tails[inlets]], body[tips[inlets]], links[inlets]
    lift = np.where(pumps, network.setting if lifts is None else lifts, 0)[links]
    ceiling = np.where(network.reduces, network.setting, np.inf)[links]
    for _ in links:  # each round carries the levels through one more inlet
        before = level.copy()
        np.maximum.at(level, below, np.minimum(level[above] + lift, ceiling))
        if (level == before).all():
            break
    return np.where(np.isfinite(level), level, np.nan)[body]


def bypassed_reducers(network: Network) -> list[tuple[int, list[int]]]:
    """Return each reducer that open pipes lead round, with the shortest such path of links."""
    zone = pressure_zones(network)
    inner = network.reduces & ~network.closed & (zone[network.start] == zone[network.end])
    tails, tips, links = _arcs(network, _within_zones(network))
    found = []
    for valve in np.flatnonzero(inner).tolist():
        onward = ~(network.head[tails] <= network.setting[valve])  # a tank so low reduces as much
        graph = _graph(tails[onward], tips[onward], len(zone))
        _, before = breadth_first_order(graph, network.start[valve])
        node, path = network.end[valve], list[int]()
        while before[node] >= 0:
            path.insert(0, int(links[(tails == before[node]) & (tips == node)][0]))
            node = before[node]
        if path:  # or else a check valve bars the way
            found.append((valve, path))
    return found
