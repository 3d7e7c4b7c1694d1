"""Sharing streets and lots among several networks."""

from collections.abc import Sequence

import numpy as np
import shapely

from aquagis.arrays import Array
from aquagis.ingest.plan import Lot
from aquagis.layout.brief import NetworkBrief
from aquagis.layout.graph import Graph
from aquagis.layout.services import connect_lots
from aquagis.layout.system import Node
from aquagis.terrain.ground import Ground

__all__ = ["share_out"]

_ALLOWANCE = 5.0  # head kept for friction when judging what a tank can serve
_SAME_STREET = 6.0
_PER_METRE_OF_HEAD = 30.0  # a higher tank must be this much nearer to be preferred


def share_out(
    networks: Sequence[NetworkBrief],
    tanks: Sequence[Node],
    graphs: Sequence[Graph],
    streets: Graph,
    lots: Sequence[Lot],
    ground: Ground,
    *,
    pressure: float,
    longest: float,
) -> list[tuple[Graph, list[Lot]]]:
    """Return each network's pipes and lots.

    An outlined area decides first, then a drawn pipe that a lot fronts. The rest goes street by
    street to the lowest near tank that can serve the street's highest point.
    """
    if len(networks) == 1 and networks[0].area is None:
        return [(graphs[0], list(lots))]
    shapes = np.array([lot.shape for lot in lots], dtype=object)
    centres = shapely.get_coordinates(shapely.point_on_surface(shapes))
    owner = _by_area(networks, centres)
    drawn = [
        n
        for n, network in enumerate(networks)
        if network.layout == "drawn" and network.area is None
    ]
    free = [
        n
        for n, network in enumerate(networks)
        if network.layout != "drawn" and network.area is None
    ]
    if drawn:
        away = np.array(
            [
                shapely.distance(shapely.multilinestrings(graphs[n].geometry()[1]), shapes)
                for n in drawn
            ]
        )
        within = away <= (min(25.0, longest) if free else longest)
        # A feeder may pass lots that lie too high for its tank, on its way to its own.
        spare = np.array([tanks[n].level for n in drawn])[:, None] - ground.elevation(centres)
        cost = np.where(within, away + longest * (spare < pressure + _ALLOWANCE), np.inf)
        claimed = (owner < 0) & within.any(axis=0)
        owner[claimed] = np.array(drawn)[cost.argmin(axis=0)][claimed]

    def by_level(xy: Array, top: Array) -> Array:
        if not free:
            return np.full(len(xy), -1)
        spare = (
            np.array([tanks[n].level for n in free])[:, None]
            - np.nan_to_num(top)
            - pressure
            - _ALLOWANCE
        )
        distance = np.array([np.hypot(*(xy - tanks[n].xy).T) for n in free])
        return np.array(free)[
            (distance + np.where(spare < 0, 1e6 - 1e4 * spare, _PER_METRE_OF_HEAD * spare)).argmin(
                axis=0
            )
        ]

    keys = list(streets.edges)
    profiles = ground.profiles([edge.line for edge in streets.edges.values()])
    top = dict(zip(keys, (np.nanmax(profile.ground) for profile in profiles), strict=True))
    connections = connect_lots(lots, streets, longest=longest)
    for connection, level in zip(
        connections, ground.elevation([c.meter for c in connections]), strict=True
    ):
        top[connection.edge] = np.fmax(top[connection.edge], level)
    middles = np.array(
        [edge.line.position(edge.length / 2) for edge in streets.edges.values()]
    ).reshape(-1, 2)
    street_owner = _by_area(networks, middles)
    street_owner = np.where(
        street_owner < 0, by_level(middles, np.array(list(top.values()))), street_owner
    )
    for n in drawn:
        street_owner[_beside(streets, graphs[n])] = n
    of_edge = dict(zip(keys, street_owner.tolist(), strict=True))
    needed: list[set[int]] = [
        {key for key in keys if of_edge[key] == n} for n in range(len(networks))
    ]
    for connection in connections:
        if owner[connection.lot] < 0 and of_edge[connection.edge] in free:
            owner[connection.lot] = of_edge[connection.edge]
    owner = np.where(owner < 0, by_level(centres, ground.elevation(centres)), owner)
    for connection in connections:
        if owner[connection.lot] >= 0:
            needed[owner[connection.lot]].add(connection.edge)
    return [
        (
            graphs[n] if network.layout == "drawn" else streets.copy(sorted(needed[n])),
            [lot for lot, mine in zip(lots, owner == n, strict=True) if mine],
        )
        for n, network in enumerate(networks)
    ]


def _beside(streets: Graph, drawn: Graph) -> Array:
    """Mark the streets along most of which a pipe is drawn."""
    band = shapely.multilinestrings(drawn.geometry()[1]).buffer(_SAME_STREET)
    lines = streets.geometry()[1]
    return np.asarray(
        shapely.length(shapely.intersection(lines, band)) > 0.8 * shapely.length(lines)
    )


def _by_area(networks: Sequence[NetworkBrief], xy: Array) -> Array:
    owner = np.full(len(xy), -1)
    for n, network in enumerate(networks):
        if network.area is not None:
            owner[(owner < 0) & shapely.intersects_xy(network.area, *xy.T)] = n
    return owner
