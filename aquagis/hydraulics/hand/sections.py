"""Hazen's method of sections: can the pipes across each cut carry all that lies beyond it?"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from aquagis.hydraulics.friction import Law, area_of
from aquagis.hydraulics.network import Network
from aquagis.hydraulics.single_pipe import bore_for_loss, flow_for_loss

__all__ = ["Cut", "method_of_sections"]

_CUTS = 6


@dataclass(frozen=True)
class Cut:
    distance: float  # along the pipes from the supply
    links: tuple[int, ...]
    demand: float
    gradient: float
    capacity: float
    extra_bore: float | None  # of one more pipe that would make up a shortfall


def method_of_sections(
    network: Network, law: Law, *, pressure: float, max_velocity: float
) -> list[Cut]:
    """Cut at even distances from the supply, with the gradient that the tightest node beyond allows."""
    pipes, count = np.flatnonzero(~network.closed), len(network.head)
    order = pipes[np.argsort(network.length[pipes], kind="stable")]
    order = order[
        np.unique(network.start[order] * count + network.end[order], return_index=True)[1]
    ]
    graph = coo_array(
        (network.length[order] + 1e-9, (network.start[order], network.end[order])),
        shape=(count, count),
    )
    roots = np.flatnonzero(network.fixed)
    distance, _, source = dijkstra(
        graph.tocsr(), directed=False, indices=roots, min_only=True, return_predecessors=True
    )
    drawing = np.isfinite(distance) & (network.demand > 0) & ~network.fixed
    cuts: dict[tuple[int, ...], Cut] = {}
    for reach in (np.arange(_CUTS) + 0.5) * distance[drawing].max(initial=0) / _CUTS:
        beyond = np.isfinite(distance) & (distance > reach)
        links = tuple(pipes[beyond[network.start[pipes]] != beyond[network.end[pipes]]].tolist())
        nodes = beyond & drawing
        if not links or links in cuts or not nodes.any():
            continue
        gradient = float(
            (
                (network.head[source[nodes]] - network.elevation[nodes] - pressure)
                / distance[nodes]
            ).min()
        )
        demand, capacity, extra = float(network.demand[beyond].sum()), 0.0, None
        if gradient > 1e-7:
            for n in links:
                wall = {"length": 1.0, "c": network.c[n], "roughness": network.roughness[n]}
                capacity += min(
                    flow_for_loss(law, gradient, bore=network.bore[n], **wall),
                    max_velocity * area_of(network.bore[n]),
                )
            extra = (
                bore_for_loss(law, gradient, flow=max(demand - capacity, 1e-6), **wall)
                if capacity < demand
                else None
            )
        cuts[links] = Cut(float(reach), links, demand, gradient, capacity, extra)
    return list(cuts.values())
