"""A network's finished graph becomes pipes and services on the ground."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from aquagis.arrays import as_xy
from aquagis.findings import warning
from aquagis.ingest.plan import Lot
from aquagis.layout.graph import Graph
from aquagis.layout.services import Connection
from aquagis.layout.system import Draft, Node, Pipe, Service
from aquagis.terrain.ground import Ground
from aquagis.terrain.profile import Profile

__all__ = ["Feed", "add_pipes", "services_by_edge"]

_LONGEST_TAPPED = 120.0  # demand is lumped at nodes, so a longer pipe would misplace it
_SHORTEST_PIECE = 15.0


@dataclass(frozen=True)
class Feed:
    tank: int  # a node of the draft
    entry: int  # a node of the graph
    feeder: Profile | None  # none where the tank stands on the entry


def add_pipes(
    draft: Draft,
    name: str,
    graph: Graph,
    ground: Ground,
    services: dict[int, list[Service]],
    feed: Feed,
) -> None:
    profiles = map(_without_gaps, ground.profiles([edge.line for edge in graph.edges.values()]))
    node = {feed.entry: feed.tank} if feed.feeder is None else {}
    for (key, edge), profile in zip(graph.edges.items(), profiles, strict=True):
        for end, level in ((edge.start, profile.ground[0]), (edge.end, profile.ground[-1])):
            if end not in node:
                node[end] = draft.add(Node(as_xy(graph.xy[end]), float(level)))
        tapped = tuple(sorted(services.get(key, []), key=lambda service: service.station))
        is_feeder = feed.feeder is None and not tapped and list(graph.at[feed.entry]) == [key]
        draft.pipes.append(
            Pipe(
                node[edge.start],
                node[edge.end],
                "feeder" if is_feeder else "network",
                name,
                profile,
                tapped,
                given=edge.given,
                street=edge.name,
                review=edge.review,
            )
        )
        if tapped and profile.length > _LONGEST_TAPPED:
            draft.split(len(draft.pipes) - 1, _demand_nodes(tapped, profile.length))
    if feed.feeder is not None:
        draft.pipes.append(Pipe(feed.tank, node[feed.entry], "feeder", name, feed.feeder))


def _without_gaps(profile: Profile) -> Profile:
    """Only slivers can be missing: the streets were clipped to the ground."""
    known = np.isfinite(profile.ground)
    filled = np.interp(profile.stations, profile.stations[known], profile.ground[known])
    return replace(profile, ground=filled)


def _demand_nodes(services: Sequence[Service], length: float) -> list[float]:
    """Return the taps that divide a long pipe most evenly."""
    taps = np.array([service.station for service in services])
    wanted = np.linspace(0, length, int(length // _LONGEST_TAPPED) + 2)[1:-1]
    cuts = np.unique(taps[np.abs(taps - wanted[:, None]).argmin(axis=1)])
    return [cut for cut in cuts.tolist() if _SHORTEST_PIECE < cut < length - _SHORTEST_PIECE]


def services_by_edge(
    draft: Draft,
    graph: Graph,
    ground: Ground,
    lots: Sequence[Lot],
    connections: Sequence[Connection],
) -> dict[int, list[Service]]:
    meters, taps = (
        np.array([(c.meter, c.tap) for c in connections]).reshape(-1, 2, 2).swapaxes(0, 1)
    )
    level = ground.elevation(meters)
    off_ground = np.isnan(level)
    for share in np.linspace(0.1, 1, 10):  # back along the service to the last known ground
        rows = np.isnan(level)
        level[rows] = ground.elevation(meters[rows] + share * (taps[rows] - meters[rows]))
    services: dict[int, list[Service]] = {}
    for tie, z in zip(connections, level.tolist(), strict=True):
        if np.isfinite(z):
            line = shapely.LineString(graph.edges[tie.edge].line.xy)
            station = line.project(shapely.Point(tie.tap))
            service = Service(lots[tie.lot], tie.tap, tie.meter, z, station)
            services.setdefault(tie.edge, []).append(service)
    trespassing = np.array([tie.trespasses for tie in connections], dtype=bool)
    for code, rows in (("service-off-ground", off_ground), ("service-trespasses", trespassing)):
        if rows.any():
            names = [lots[connections[n].lot].id for n in np.flatnonzero(rows).tolist()]
            draft.findings.append(warning(code, at=meters[rows][0], count=len(names), lots=names))
    return services
