"""Ids in the order that the water goes, so that drawings and tables read from the source down."""

from collections import Counter
from dataclasses import replace
from graphlib import TopologicalSorter

from aquagis.layout.system import System

__all__ = ["numbered"]

_NODE_PREFIX = {"junction": "N", "source": "S", "tank": "T", "chamber": "C"}
_DEVICE_PREFIX = {"chamber": "FV", "reducer": "PRV", "pump": "PU"}


def numbered(system: System) -> System:
    """Return the system with ids, and without nodes that nothing uses."""
    origin = {link.line: link.start for link in system.links if link.start in system.surfaces}
    upstream: dict[int, list[int]] = {node: [] for node in system.surfaces}
    for pipe in system.pipes:
        if (target := system.nodes[pipe.end].feeds) is not None:
            upstream[target].append(origin[pipe.line])
    node_at: dict[int, int] = {}
    link_order: dict[int, None] = {}
    for root in TopologicalSorter(upstream).static_order():
        stack = [(root, -1)]
        while stack:
            node, via = stack.pop()
            if via >= 0:
                link_order.setdefault(via)
            if node not in node_at:
                node_at[node] = len(node_at)
                leaving = [
                    n
                    for n in system.around[node]
                    if n not in link_order and system.links[n].start == node
                ]
                stack += [(system.links[n].end, n) for n in reversed(leaving)]
    for n, link in enumerate(system.links):  # loop pipes that carry no flow may point any way
        link_order.setdefault(n)
        for node in (link.start, link.end):
            node_at.setdefault(node, len(node_at))
    counts: Counter[str] = Counter()

    def next_id(prefix: str) -> str:
        counts[prefix] += 1
        return f"{prefix}{counts[prefix]}"

    nodes = tuple(
        replace(
            node,
            id=next_id(_NODE_PREFIX[node.kind]),
            feeds=None if node.feeds is None else node_at[node.feeds],
        )
        for node in (system.nodes[n] for n in node_at)
    )
    first_device = len(system.pipes)
    pipes = tuple(
        replace(pipe, id=next_id("P"), start=node_at[pipe.start], end=node_at[pipe.end])
        for pipe in (system.pipes[n] for n in link_order if n < first_device)
    )
    devices = tuple(
        replace(
            device,
            id=next_id(_DEVICE_PREFIX[device.kind]),
            start=node_at[device.start],
            end=node_at[device.end],
        )
        for device in (system.devices[n - first_device] for n in link_order if n >= first_device)
    )
    return System(nodes, pipes, devices, system.findings)
