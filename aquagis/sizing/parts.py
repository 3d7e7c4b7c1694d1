"""Cutting a problem into parts that can be sized one by one."""

from collections.abc import Iterator
from dataclasses import fields, replace

import numpy as np

from aquagis.arrays import Array
from aquagis.hydraulics.network import Kind, Network, components
from aquagis.hydraulics.topology import spanning_forest
from aquagis.sizing.problem import Problem

__all__ = ["independent_parts"]


def independent_parts(problem: Problem) -> Iterator[tuple[Array, Problem]]:
    """Yield the links of each part and its own problem. Parts meet only at free surfaces."""
    network, loads = problem.network, problem.loads.copy()
    start, end, count = network.start, network.end, len(network.node_ids)
    forest = spanning_forest(count, start, end, np.flatnonzero(network.fixed), ~network.closed)
    chambers = (network.kind == Kind.CHAMBER) & ~forest.looped(start, end) & ~network.closed
    for load in loads:  # a chamber's inlet draws what lies beyond it; its outlet is a source
        np.add.at(load, start[chambers], forest.accumulate(load)[end[chambers]])
    head = network.head.copy()
    head[end[chambers]] = network.setting[chambers]
    fixed = np.isfinite(head)
    live = ~chambers & ~network.closed & np.isin(start, forest.order)
    inner = live & ~fixed[start] & ~fixed[end]
    part = components(count, start[inner], end[inner])
    of_link = np.where(fixed[start], part[end], part[start])
    limits = problem.limits
    of_limit = np.where(fixed[limits.first], part[limits.last], part[limits.first])
    for label in np.unique(of_link[live]):
        links = np.flatnonzero(live & (of_link == label))
        nodes = np.union1d(start[links], end[links])
        node_at, link_at = np.full(count, -1), np.full(len(start), -1)
        node_at[nodes], link_at[links] = np.arange(len(nodes)), np.arange(len(links))
        own = limits.rows(
            (of_limit == label) & (node_at[limits.first] >= 0) & (node_at[limits.last] >= 0)
        )
        pairs = link_at[problem.straight_on]
        yield (
            links,
            Problem(
                _subnetwork(
                    replace(network, head=head, start=node_at[start], end=node_at[end]),
                    nodes,
                    links,
                ),
                problem.law,
                problem.options.rows(links),
                problem.laid_length[links],
                loads[:, nodes] * ~fixed[nodes],
                replace(own, first=node_at[own.first], last=node_at[own.last]),
                problem.max_velocity[links],
                problem.max_unit_loss[links],
                pairs[(pairs >= 0).all(axis=1)],
            ),
        )


def _subnetwork(network: Network, nodes: Array, links: Array) -> Network:
    by_node = {"elevation", "demand", "head"}
    arrays = {
        field.name: getattr(network, field.name)[nodes if field.name in by_node else links]
        for field in fields(network)
        if not field.name.endswith("_ids")
    }
    node_ids, link_ids = (
        tuple(network.node_ids[n] for n in nodes),
        tuple(network.link_ids[n] for n in links),
    )
    return Network(node_ids=node_ids, link_ids=link_ids, **arrays)
