"""Cutting a problem into parts that can be sized one by one."""

from collections.abc import Iterator
from dataclasses import fields, replace

import numpy as np

from aquagis.arrays import Array
from aquagis.hydraulics.network import Kind, Network
from aquagis.sizing.problem import Limits, Problem

__all__ = ["independent_parts"]


def independent_parts(problem: Problem) -> Iterator[tuple[Array, Problem]]:
    """Yield the links of each part and its own problem. Parts meet only at free surfaces."""
    problem, live = _cut_at_chambers(problem)
    network, limits = problem.network, problem.limits
    start, end, fixed = network.start, network.end, network.fixed
    part = network.parts(live & ~fixed[start] & ~fixed[end])
    of_link = np.where(fixed[start], part[end], part[start])
    of_limit = np.where(fixed[limits.first], part[limits.last], part[limits.first])
    for label in np.unique(of_link[live]):
        links = np.flatnonzero(live & (of_link == label))
        yield links, _subproblem(problem, links, limits.rows(of_limit == label))


def _cut_at_chambers(problem: Problem) -> tuple[Problem, Array]:
    """Make a source of each chamber's outlet, its inlet drawing all that lies beyond it.

    Also mark the links that are left to size: open, fed, and not such a chamber.
    """
    network, loads = problem.network, problem.loads.copy()
    chambers = (network.kind == Kind.CHAMBER) & ~problem.looped & problem.outward
    inlets, outlets = network.start[chambers], network.end[chambers]
    for load in loads:
        np.add.at(load, inlets, problem.forest.accumulate(load)[outlets])
    head = network.head.copy()
    head[outlets] = network.setting[chambers]
    live = ~chambers & ~network.closed & np.isin(network.start, problem.forest.order)
    return replace(problem, network=replace(network, head=head), loads=loads), live


def _subproblem(problem: Problem, links: Array, limits: Limits) -> Problem:
    network = problem.network
    nodes = np.union1d(network.start[links], network.end[links])
    node_at, link_at = np.full(len(network.node_ids), -1), np.full(len(problem.links), -1)
    node_at[nodes], link_at[links] = np.arange(len(nodes)), np.arange(len(links))
    renumbered = replace(network, start=node_at[network.start], end=node_at[network.end])
    limits = replace(limits, first=node_at[limits.first], last=node_at[limits.last])
    pairs = link_at[problem.straight_on]
    return Problem(
        _subnetwork(renumbered, nodes, links),
        problem.law,
        problem.options.rows(links),
        laid_length=problem.laid_length[links],
        loads=problem.loads[:, nodes] * ~network.fixed[nodes],
        limits=limits.rows((limits.first >= 0) & (limits.last >= 0)),
        max_velocity=problem.max_velocity[links],
        max_unit_loss=problem.max_unit_loss[links],
        straight_on=pairs[(pairs >= 0).all(axis=1)],
    )


def _subnetwork(network: Network, nodes: Array, links: Array) -> Network:
    by_node = {"elevation", "demand", "head"}
    arrays = {
        field.name: getattr(network, field.name)[nodes if field.name in by_node else links]
        for field in fields(network)
        if not field.name.endswith("_ids")
    }
    return Network(
        node_ids=tuple(network.node_ids[n] for n in nodes),
        link_ids=tuple(network.link_ids[n] for n in links),
        **arrays,
    )
