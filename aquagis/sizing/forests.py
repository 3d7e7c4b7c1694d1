"""Starting designs for looped networks: the optimum of a tree that concentrates the flow."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from aquagis.arrays import Array
from aquagis.hydraulics.network import Kind, Network
from aquagis.hydraulics.topology import Forest, spanning_forest
from aquagis.sizing.problem import Problem
from aquagis.sizing.programme import best_shares

__all__ = ["concentrated_forest", "forest_design", "tree_flows"]

_ROUNDS = 8
_CONCENTRATION = 0.3


def tree_flows(problem: Problem, members: Array) -> tuple[Forest, Array]:
    """Return the forest that some links make, and its flows under each load."""
    network = problem.network
    roots = np.flatnonzero(network.fixed)
    forest = spanning_forest(len(network.node_ids), network.start, network.end, roots, members)
    return forest, np.array([forest.link_flows(load, network.end) for load in problem.loads])


def concentrated_forest(problem: Problem, weights: Array) -> Array:
    """Mark the links of shortest paths from the sources, made shorter by the flow on them."""
    typical = max(float(np.abs(problem.loads[0]).mean()), 1e-9)
    members = _shortest_paths(problem.network, weights)
    for _ in range(_ROUNDS):
        flow = np.abs(tree_flows(problem, members)[1][0])
        before, members = (
            members,
            _shortest_paths(problem.network, weights / (flow + typical) ** _CONCENTRATION),
        )
        if (before == members).all():
            break
    return members


def _shortest_paths(network: Network, weights: Array) -> Array:
    count, both = len(network.node_ids), np.flatnonzero(network.kind == Kind.PIPE)
    link = np.append(np.arange(len(weights)), both)
    here, there = (
        np.append(network.start, network.end[both]),
        np.append(network.end, network.start[both]),
    )
    order = np.lexsort((weights[link], here * count + there))
    keys, first = np.unique(
        (here * count + there)[order], return_index=True
    )  # of twins, the lighter
    arcs = order[first]
    graph = csr_array((weights[link[arcs]] + 1e-9, (here[arcs], there[arcs])), shape=(count, count))
    previous = dijkstra(
        graph, indices=np.flatnonzero(network.fixed), min_only=True, return_predecessors=True
    )[1]
    reached = np.flatnonzero(previous >= 0)
    members = np.zeros(len(weights), dtype=bool)
    members[
        link[arcs[np.searchsorted(keys, previous[reached].astype(np.int64) * count + reached)]]
    ] = True
    return members


def forest_design(problem: Problem, members: Array) -> tuple[float, Array] | None:
    """Return the cost of the forest's optimum with the smallest chords, and that design rounded."""
    floors = replace(problem, limits=problem.limits.rows(problem.limits.sign > 0))
    shares = best_shares(floors, tree_flows(problem, members)[1], members)
    if shares is None:
        return None
    rounded = np.floor(shares @ np.arange(shares.shape[1]) + 0.8).astype(int)
    return float((shares * problem.costs).sum()), np.minimum(rounded, problem.options.count - 1)
