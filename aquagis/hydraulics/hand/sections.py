"""Hazen's method of sections: can the pipes across each cut carry all that lies beyond it?"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from aquagis.arrays import Array
from aquagis.hydraulics.friction import Law, area_of
from aquagis.hydraulics.network import Network
from aquagis.hydraulics.single_pipe import bore_for_loss, flow_for_loss

__all__ = ["Cut", "method_of_sections"]

_CUTS = 6
_NO_GRADIENT = 1e-7
_NO_SHORTFALL = 1e-6  # m³/s


@dataclass(frozen=True)
class Cut:
    distance: float  # along the pipes from the supply
    links: list[int]
    demand: float
    gradient: float
    capacity: float
    extra_bore: float | None  # of one more pipe that would make up a shortfall


def method_of_sections(
    network: Network, law: Law, *, pressure: float, max_velocity: float
) -> list[Cut]:
    """Cut at even distances from the supply, at the gradient that the nodes beyond allow."""
    distance, supply = _nearest_supply(network)
    drawing = np.isfinite(distance) & (network.demand > 0) & ~network.fixed
    cuts: list[Cut] = []
    for reach in (np.arange(_CUTS) + 0.5) * distance[drawing].max(initial=0) / _CUTS:
        beyond = np.isfinite(distance) & (distance > reach)
        crossing = (beyond[network.start] != beyond[network.end]) & ~network.closed
        links, nodes = np.flatnonzero(crossing).tolist(), beyond & drawing
        if not nodes.any() or (cuts and links == cuts[-1].links):
            continue
        spare = network.head[supply[nodes]] - network.elevation[nodes] - pressure
        gradient = float((spare / distance[nodes]).min())
        demand, capacity, extra = float(network.demand[beyond].sum()), 0.0, None
        if gradient > _NO_GRADIENT:
            capacity = sum(_capacity(network, law, n, gradient, max_velocity) for n in links)
            if (lacking := demand - capacity) > _NO_SHORTFALL:
                by_loss = bore_for_loss(law, gradient, flow=lacking, **_metre_of(network, links[0]))
                extra = max(by_loss, (lacking / max_velocity / area_of(1.0)) ** 0.5)
        cuts.append(Cut(float(reach), links, demand, gradient, capacity, extra))
    return cuts


def _nearest_supply(network: Network) -> tuple[Array, Array]:
    """Return each node's distance along the pipes to the nearest fixed head, and that node."""
    pipes, count = np.flatnonzero(~network.closed), len(network.head)
    pipes = pipes[np.argsort(network.length[pipes], kind="stable")]
    # A sparse matrix would add up the lengths of parallel pipes, so only the shortest is kept.
    pipes = pipes[
        np.unique(network.start[pipes] * count + network.end[pipes], return_index=True)[1]
    ]
    ends = network.start[pipes], network.end[pipes]
    graph = csr_array((network.length[pipes] + 1e-9, ends), shape=(count, count))
    roots = np.flatnonzero(network.fixed)
    distance, _, supply = dijkstra(
        graph, directed=False, indices=roots, min_only=True, return_predecessors=True
    )
    return distance, supply


def _metre_of(network: Network, link: int) -> dict[str, float]:
    return {"length": 1.0, "c": network.c[link], "roughness": network.roughness[link]}


def _capacity(network: Network, law: Law, link: int, gradient: float, max_velocity: float) -> float:
    bore = network.bore[link]
    by_loss = flow_for_loss(law, gradient, bore=bore, **_metre_of(network, link))
    return float(min(by_loss, max_velocity * area_of(bore)))
