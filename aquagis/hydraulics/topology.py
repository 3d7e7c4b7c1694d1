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

__all__ = ["Forest", "bypassed_reducers", "pressure_zones", "require_supply", "spanning_forest", "static_heads"]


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


def require_supply(network: Network) -> None:
    """Refuse demands that no water can reach, through open links and valves that face them."""
    count, is_open = len(network.node_ids), ~network.closed
    two_way = is_open & np.isin(network.kind, (Kind.PIPE, Kind.OTHER))
    supplies = np.flatnonzero(network.fixed | (network.demand < 0))
    # One more node, joined to every supply, lets a single search start from them all.
    tails = [network.start[is_open], network.end[two_way], np.full(len(supplies), count)]
    heads = [network.end[is_open], network.start[two_way], supplies]
    arcs = np.concatenate(tails), np.concatenate(heads)
    graph = csr_array((np.ones(len(arcs[0])), arcs), shape=(count + 1, count + 1))
    reached = np.isin(np.arange(count), breadth_first_order(graph, count)[0])
    stranded = (~reached & (network.demand > 0)) | (network.unfed() & (network.demand != 0))
    if stranded.any():
        raise InputError("disconnected", nodes=network.node_names(stranded))


def pressure_zones(network: Network) -> Array:
    """Return each node's zone: what stays joined with reducers, pumps and closed pipes cut."""
    return network.parts(~network.closed & ~network.reduces & (network.kind != Kind.PUMP))


def static_heads(network: Network, levels: Array, lifts: Array | None = None) -> Array:
    """Return the head at rest: in each zone the highest that any of its inlets can hold.

    `levels` is the top water level of each free surface, and `lifts` what each pump then adds.
    """
    zone = pressure_zones(network)
    level = np.full(zone.max() + 1, -np.inf)
    np.maximum.at(level, zone[network.fixed], levels[network.fixed])
    gates = np.flatnonzero((network.reduces | (network.kind == Kind.PUMP)) & ~network.closed)
    lift = (network.setting if lifts is None else lifts)[gates]
    for _ in range(len(gates)):
        inlet, before = level[zone[network.start[gates]]], level.copy()
        passed = np.where(
            network.reduces[gates], np.minimum(inlet, network.setting[gates]), inlet + lift
        )
        inner = zone[network.start[gates]] == zone[network.end[gates]]
        np.maximum.at(level, zone[network.end[gates]][~inner], passed[~inner])
        if (level == before).all():
            break
    return np.where(np.isfinite(level), level, np.nan)[zone]


def bypassed_reducers(network: Network) -> list[tuple[int, list[int]]]:
    """Return each reducer that open pipes lead round, with the shortest such path of links."""
    zone = pressure_zones(network)
    inner = network.reduces & ~network.closed & (zone[network.start] == zone[network.end])
    usable = ~network.closed & ~network.reduces & (network.kind != Kind.PUMP)
    found = []
    for valve in np.flatnonzero(inner).tolist():
        forest = spanning_forest(
            len(zone), network.start, network.end, [network.end[valve]], usable
        )
        node, path = network.start[valve], []
        while forest.link[node] >= 0:
            path.append(int(forest.link[node]))
            node = forest.parent[node]
        found.append((valve, path))
    return found
