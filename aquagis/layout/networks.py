"""One distribution network: its share of the streets, joined up and fed from its tank."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from aquagis.arrays import Array
from aquagis.errors import InputError
from aquagis.findings import error, warning
from aquagis.geometry.noding import linestrings
from aquagis.ingest.plan import Lot
from aquagis.layout.brief import Brief, NetworkBrief
from aquagis.layout.drawn import graph_of_lines, with_given
from aquagis.layout.graph import Graph
from aquagis.layout.house_tree import house_tree
from aquagis.layout.laying import Feed, add_pipes, services_by_edge
from aquagis.layout.pruning import open_loops, trim_dead_ends
from aquagis.layout.services import Connection, connect_lots
from aquagis.layout.system import Draft, Node
from aquagis.layout.ways import Tracer
from aquagis.settings.system import LayoutSettings
from aquagis.terrain.alignment import Alignment
from aquagis.terrain.profile import Profile

__all__ = ["NetworkLayer"]

_CHEAP_LOOP = 40.0  # metres of pipe for which a combined layout closes a loop
_HOUSE_REACH = 30.0
_SPOT_SPACING = 5.0


def _spots(graph: Graph, keys: Sequence[int]) -> Array:
    lines = linestrings([graph.edges[key].line.xy for key in keys])
    return shapely.get_coordinates(shapely.segmentize(lines, _SPOT_SPACING))


@dataclass(frozen=True)
class NetworkLayer:
    """Lays networks into a draft."""

    draft: Draft
    tracer: Tracer
    brief: Brief
    settings: LayoutSettings

    def lay(self, network: NetworkBrief, tank: int, graph: Graph, lots: Sequence[Lot]) -> None:
        """Lay a network along `graph`, which is its share of the streets or its drawn pipes."""
        drawn = network.layout == "drawn"
        source, ground = self.draft.nodes[tank], self.tracer.router.ground
        if network.given:
            graph = with_given(graph, network.given, self.settings.snap_m)
        if not drawn:
            graph = self._with_house_tree(graph, lots, network, source)
        connections = self._connect(lots, graph)
        if not connections:
            raise InputError("network-empty", network.place, name=network.name)
        graph = self._joined(graph, connections, network, source)
        entry, feeder = self._feeder(graph, network, source)
        if not drawn:
            taps = np.array([connection.tap for connection in self._connect(lots, graph)])
            if network.layout != "looped":
                cheap = _CHEAP_LOOP * (network.layout == "combined")
                open_loops(graph, taps, entry, ground.elevation(graph.xy), keep_within=cheap)
            trim_dead_ends(graph, taps, [entry])
        graph.fuse([entry])
        for key, edge in list(graph.edges.items()):
            if edge.start == edge.end:  # a pipe needs two different ends
                graph.split(key, edge.length / 2)
        services = services_by_edge(self.draft, graph, ground, lots, self._connect(lots, graph))
        add_pipes(self.draft, network.name, graph, ground, services, Feed(tank, entry, feeder))

    def _connect(self, lots: Sequence[Lot], graph: Graph) -> list[Connection]:
        return connect_lots(
            lots, graph, longest=self.settings.max_service_m, sides=self.brief.service_sides
        )

    def _with_house_tree(
        self, graph: Graph, lots: Sequence[Lot], network: NetworkBrief, tank: Node
    ) -> Graph:
        """Run pipe out to the houses that stand far from any street."""
        houses = np.array(
            [lot.shape for lot in lots if lot.shape.geom_type == "Point"], dtype=object
        )
        keys, lines = graph.geometry()
        reach = min(_HOUSE_REACH, self.settings.max_service_m)
        houses = np.delete(
            houses, shapely.STRtree(lines).query(houses, "dwithin", distance=reach)[0]
        )
        router = self.tracer.router
        xy = shapely.get_coordinates(houses)
        xy = xy[np.isfinite(router.ground.elevation(xy))]
        if not len(xy):
            return graph
        start = np.array([network.entry or tank.xy])
        area = router.open_ground(np.vstack([start, xy]), 200, ends=start)
        anchors = _spots(graph, keys)[::3] if keys else start
        tree = house_tree(xy, anchors, router.ground, area, tank.level or 0)
        if not keys:
            return graph_of_lines(tree, snap=0)
        branches = graph_of_lines(tree, snap=0)
        tips = [n for n, at in enumerate(branches.at) if at]
        on_street = shapely.distance(
            shapely.multilinestrings(lines), shapely.points([branches.xy[n] for n in tips])
        )
        node = {
            n: graph.node_near(branches.xy[n]) if gap < 0.01 else graph.add_node(branches.xy[n])
            for n, gap in zip(tips, on_street, strict=True)
        }
        for edge in branches.edges.values():
            graph.add(node[edge.start], node[edge.end], edge.line.xy)
        return graph

    def _joined(
        self, graph: Graph, connections: list[Connection], network: NetworkBrief, tank: Node
    ) -> Graph:
        """Drop the parts that serve nobody, and link the others to the one nearest the tank."""
        tapped = {connection.edge for connection in connections}
        root = shapely.Point(network.entry or tank.xy)
        parts = []
        for part in graph.components():
            lines = shapely.multilinestrings(
                linestrings([graph.edges[key].line.xy for key in part])
            )
            at = graph.edges[part[0]].line.xy[0]
            if tapped & set(part) or (network.layout == "drawn" and lines.distance(root) < 3):
                parts.append((part, lines))
                continue
            if network.layout == "drawn" or any(graph.edges[key].name for key in part):
                values = {"length": lines.length, "east": at[0], "north": at[1]}
                self.draft.findings.append(warning("island-dropped", at=at, **values))
            for key in part:
                graph.remove(key)
        parts.sort(key=lambda item: item[1].distance(root))
        joined = parts.pop(0)[1]
        while parts:
            part, lines = parts.pop(
                int(shapely.distance(joined, [lines for _, lines in parts]).argmin())
            )
            if self._link(graph, part, lines, joined, network, tank):
                rest = {key for other, _ in parts for key in other}
                joined = shapely.multilinestrings(
                    linestrings([e.line.xy for k, e in graph.edges.items() if k not in rest])
                )
        return graph

    def _link(
        self,
        graph: Graph,
        part: list[int],
        lines: object,
        joined: object,
        network: NetworkBrief,
        tank: Node,
    ) -> bool:
        start, near = shapely.get_coordinates(shapely.shortest_line(lines, joined))
        gap = float(np.hypot(*(start - near)))
        values = {"length": shapely.length(lines), "gap": gap, "east": start[0], "north": start[1]}
        goals = shapely.get_coordinates(shapely.segmentize(joined, _SPOT_SPACING))
        route = None
        if network.layout != "drawn":
            route = self.tracer.router.route(start, np.vstack([near, goals]), head=tank.level)
        if route is None:
            self.draft.findings.append(error("network-island", at=start, **values))
            for key in part:
                graph.remove(key)
            return False
        keys, edges = graph.geometry()
        others = [
            k
            for k, hit in zip(
                keys, shapely.dwithin(edges, shapely.Point(route[-1]), 1), strict=True
            )
            if hit and k not in part
        ]
        end = graph.node_near(route[-1], among=others)
        graph.add(graph.node_near(start, among=part), end, route)
        self.draft.findings.append(warning("island-linked", at=start, **values))
        return True

    def _feeder(
        self, graph: Graph, network: NetworkBrief, tank: Node
    ) -> tuple[int, Profile | None]:
        """Return the node where water enters, and the line to it unless the tank stands there."""
        start, way = np.array(tank.xy), network.feeder
        streets = shapely.multilinestrings(graph.geometry()[1])

        def nearest(xy: Array) -> Array:
            return shapely.get_coordinates(shapely.shortest_line(streets, shapely.Point(xy)))[:1]

        if network.entry is not None:
            goals = nearest(np.array(network.entry))
            if (distance := float(np.hypot(*(goals[0] - network.entry)))) > 50:
                raise InputError(
                    "not-on-a-pipe",
                    replace(network.place, key=f"{network.place.key}.entry"),
                    distance=distance,
                )
        elif way.drawn:
            goals = np.vstack([nearest(tip) for line in way.drawn for tip in line[[0, -1], :2]])
        elif way.points is not None and len(way.points):
            goals = nearest(way.points[-1, :2])
        else:
            goals = np.vstack([nearest(start), _spots(graph, list(graph.edges))])
        if way.automatic and np.hypot(*(goals[0] - start)) <= max(self.settings.snap_m, 0.5):
            return graph.node_near(goals[0]), None
        profile = self.tracer.trace(network.name, way, start, goals, head=tank.level)
        entry = graph.node_near(profile.alignment.xy[-1], snap=2.0)
        line = Alignment.through(np.vstack([profile.alignment.xy[:-1], graph.xy[entry]]))
        moved = self.tracer.router.ground.profile(line) if line.length > 0.5 else profile
        return entry, moved if np.isfinite(moved.ground).all() else profile
