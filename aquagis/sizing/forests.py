"""Starting designs for looped networks: the optimum of a tree that concentrates the flow."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from aquagis.arrays import Array
from aquagis.hydraulics.network import Kind, Network
from aquagis.sizing.problem import Problem
from aquagis.sizing.programme import best_shares

__all__ = ["concentrated_forest", "forest_design", "shortest_paths", "typical_demand"]

_ROUNDS = 8
_CONCENTRATION = 0.3  # a pipe's price grows about as this power of its flow


def typical_demand(problem: Problem) -> float:
    return max(float(np.abs(problem.loads[0]).mean()), 1e-9)


def concentrated_forest(problem: Problem, weights: Array) -> Array:
    """Mark the links of shortest paths from the sources, made shorter by the flow on them."""
    members = shortest_paths(problem.network, weights)
    for _ in range(_ROUNDS):
        flow = np.abs(problem.flows_in(problem.forest_of(members))[0]) + typical_demand(problem)
        before, members = members, shortest_paths(problem.network, weights / flow**_CONCENTRATION)
        if (before == members).all():
            break
    return members


def shortest_paths(network: Network, weights: Array) -> Array:
    """Mark the links that reach each node from its nearest source. Only pipes run both ways."""
    count, two_way = len(network.node_ids), np.flatnonzero(network.kind == Kind.PIPE)
    link = np.append(np.arange(len(weights)), two_way)
    here = np.append(network.start, network.end[two_way])
    there = np.append(network.end, network.start[two_way])
    # Of two links between the same nodes, the graph takes the lighter.
    order = np.lexsort((weights[link], here * count + there))
    keys, first = np.unique((here * count + there)[order], return_index=True)
    arcs = order[first]
    graph = csr_array((weights[link[arcs]] + 1e-9, (here[arcs], there[arcs])), shape=(count, count))
    sources = np.flatnonzero(network.fixed)
    previous = dijkstra(graph, indices=sources, min_only=True, return_predecessors=True)[1]
    reached = np.flatnonzero(previous >= 0)
    used = np.searchsorted(keys, previous[reached].astype(np.int64) * count + reached)
    members = np.zeros(len(weights), dtype=bool)
    members[link[arcs[used]]] = True
    return members


def forest_design(problem: Problem, members: Array) -> Array | None:
    """Return the forest's optimum, rounded to one size a link, with the smallest size elsewhere."""
    flows = problem.flows_in(problem.forest_of(members))
    optimum = best_shares(problem.without_ceilings(), flows, members)
    return None if optimum is None else optimum.rounded()
