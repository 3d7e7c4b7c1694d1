"""The layout stage: from the ground, the plan and the brief to a system of unsized pipes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from aquagis.arrays import Array, chainage
from aquagis.errors import InputError
from aquagis.findings import error, note, warning
from aquagis.ingest.plan import Lot, Plan
from aquagis.layout.brief import Brief, MainBrief, Work
from aquagis.layout.crossings import find_gullies, locate_on_pipes, span
from aquagis.layout.drawn import clip_to, graph_of_lines
from aquagis.layout.graph import Graph
from aquagis.layout.networks import NetworkLayer
from aquagis.layout.routing import Router
from aquagis.layout.services import frontage_options
from aquagis.layout.sharing import share_out
from aquagis.layout.straighten import offset_axes
from aquagis.layout.street_space import StreetSpace, blocks_of
from aquagis.layout.streets import derive_streets
from aquagis.layout.system import Device, Draft, Node, Pipe, System, lot_name
from aquagis.layout.tank_site import spots_to_serve, suggest_tank
from aquagis.layout.ways import Tracer
from aquagis.settings.design import Rules
from aquagis.settings.system import LayoutSettings
from aquagis.terrain.ground import Ground

__all__ = ["lay_system"]

_LANDLOCKED_SHARE = 0.3


def lay_system(
    ground: Ground, plan: Plan, brief: Brief, settings: LayoutSettings, rules: Rules
) -> System:
    draft = Draft()
    lots = [lot for lot in plan.lots if lot.dwellings > 0]
    parcels = np.array([lot.shape for lot in plan.lots if lot.shape.area > 0], dtype=object)
    streets = Graph()
    if any(network.layout != "drawn" for network in brief.networks):
        streets = _streets(plan, parcels, ground, brief, settings, draft)
    obstacles = np.append(parcels, shapely.get_parts(brief.forbidden))
    tracer = Tracer(
        Router(ground, obstacles, streets.geometry()[1]), settings.snap_m, draft.findings
    )
    index: dict[str, int] = {}
    for work in sorted(brief.works, key=lambda work: work.xy is None):
        if work.xy is None:
            spots = spots_to_serve(lots, streets.geometry()[1])
            work = _sited(work, brief, spots, tracer.router, draft, index, rules)
        index[work.name] = draft.add(_structure(work, brief, ground))
    for main in brief.mains:
        _lay_main(draft, main, index[main.start], index[main.end], tracer, rules)
    if brief.networks:
        graphs = [
            _on_ground(
                graph_of_lines(n.drawn, snap=settings.snap_m, findings=draft.findings),
                ground,
                draft,
            )
            if n.layout == "drawn"
            else streets.copy(streets.edges)
            for n in brief.networks
        ]
        tanks = [index[network.tank] for network in brief.networks]
        limits = {"pressure": rules.min_pressure_m, "longest": settings.max_service_m}
        shares = share_out(
            brief.networks, [draft.nodes[n] for n in tanks], graphs, streets, lots, ground, **limits
        )
        layer = NetworkLayer(draft, tracer, brief, settings)
        for network, tank, (graph, own) in zip(brief.networks, tanks, shares, strict=True):
            if lots and not own and len(shares) > 1:
                raise InputError("network-outbid", network.place, name=network.name)
            layer.lay(network, tank, graph, own)
        _report_unserved(draft, lots, settings)
        if length := sum(pipe.profile.length for pipe in draft.pipes if pipe.review):
            draft.findings.append(note("one-sided-streets", length=length))
    _add_crossings(draft, brief, ground, settings)
    _report_raster_ground(draft, ground)
    return draft.done()


def _streets(
    plan: Plan, parcels: Array, ground: Ground, brief: Brief, settings: LayoutSettings, draft: Draft
) -> Graph:
    if not plan.streets and not len(parcels):
        return Graph()
    needs_space = len(parcels) and (not plan.streets or settings.offset_m)
    space = StreetSpace.around(blocks_of(parcels), settings.street_width_m) if needs_space else None
    if plan.streets or space is None:
        lines, names = (
            [street.xy for street in plan.streets],
            [street.name for street in plan.streets],
        )
        graph = graph_of_lines(lines, names, snap=settings.snap_m, findings=draft.findings)
    else:
        lots = [lot for lot in plan.lots if lot.shape.area > 0 and lot.dwellings > 0]
        graph = derive_streets(lots, space, settings.street_width_m)
        locked = len(lots) - len({option.lot for option in frontage_options(lots, graph)})
        if locked > max(3, _LANDLOCKED_SHARE * len(lots)):
            raise InputError(
                "roads-are-parcels",
                plan.drawing.place,
                count=locked,
                total=len(lots),
                likely=_road_like(lots),
            )
        draft.findings.append(note("streets-derived"))
    if space is not None and settings.offset_m:
        offset_axes(graph, settings.offset_m, space)
    if brief.forbidden is not None:
        clip_to(graph, ground.outline.envelope.buffer(1e4).difference(brief.forbidden))
    return _on_ground(graph, ground, draft)


def _road_like(lots: Sequence[Lot]) -> list[str]:
    """Name the long thin parcels."""
    thinness = {lot.label or lot.id: lot.shape.length**2 / lot.shape.area for lot in lots}
    return sorted(
        (name for name in thinness if thinness[name] > 50), key=lambda name: -thinness[name]
    )


def _on_ground(graph: Graph, ground: Ground, draft: Draft) -> Graph:
    removed = clip_to(graph, ground.outline.buffer(1e-7, join_style="mitre"))
    if (length := sum(chainage(piece)[-1] for piece in removed)) > 0.5:
        east, north = at = max(removed, key=lambda piece: chainage(piece)[-1])[0]
        draft.findings.append(
            warning("streets-off-ground", at=at, length=length, east=east, north=north)
        )
    return graph


def _structure(work: Work, brief: Brief, ground: Ground) -> Node:
    assert work.xy is not None
    level = float(ground.elevation(work.xy)[0])
    if np.isnan(level):
        distance = ground.outline.distance(shapely.Point(work.xy))
        raise InputError(
            "off-ground",
            work.place,
            name=work.name,
            east=work.xy[0],
            north=work.xy[1],
            distance=distance,
        )
    water = level + (work.height or 0)
    node = Node(work.xy, level, "source", work.use, work.name, water, water + work.depth)
    if work.use == "tank":
        return replace(node, kind="tank", use="elevated" if work.height else "tank")
    if work.use == "box":
        splits = sum(main.start == work.name for main in brief.mains) > 1
        return replace(node, kind="chamber", use="splitting" if splits else "collecting")
    return node


def _sited(
    work: Work,
    brief: Brief,
    xy: Array,
    router: Router,
    draft: Draft,
    index: dict[str, int],
    rules: Rules,
) -> Work:
    areas = [network.area for network in brief.networks if network.tank == work.name]
    if areas and all(area is not None for area in areas):
        xy = xy[shapely.intersects_xy(shapely.union_all(areas), *xy.T)]
    served = np.column_stack([xy, router.ground.elevation(xy)])
    served = served[np.isfinite(served[:, 2])]
    if not areas or not len(served):
        raise InputError("missing-key", work.place, name="at")
    feeding = [
        draft.nodes[index[m.start]] for m in brief.mains if m.end == work.name and m.start in index
    ]
    sources = np.array([(*node.xy, node.level) for node in feeding]).reshape(-1, 3)
    at, height = suggest_tank(
        router, served, sources, pressure=rules.min_pressure_m, height=work.height
    )
    values = {"name": work.name, "east": at[0], "north": at[1], "height": height}
    draft.findings.append(
        warning("tank-suggested", at=at, level=router.ground.elevation(at)[0], **values)
    )
    return replace(work, xy=at, height=height)


def _lay_main(
    draft: Draft, main: MainBrief, start: int, end: int, tracer: Tracer, rules: Rules
) -> None:
    source, target = draft.nodes[start], draft.nodes[end]
    assert source.level is not None and target.top is not None
    arrival = target.top + rules.tank_inlet_m
    pumped = (
        source.use == "well" or source.level <= target.top if main.pumped is None else main.pumped
    )
    levels = (
        {"head": arrival, "arrival": None} if pumped else {"head": source.level, "arrival": arrival}
    )
    profile = tracer.trace(
        main.name, main.way, np.array(source.xy), np.array([target.xy]), **levels
    )
    if pumped:
        outlet = draft.twin(start)
        draft.devices.append(Device(start, outlet, "pump", main.name))
        start = outlet
    inlet = draft.add(Node(target.xy, target.ground, feeds=end))
    draft.pipes.append(
        Pipe(start, inlet, "main", main.name, profile, given=main.given, pumped=pumped)
    )


def _report_unserved(draft: Draft, lots: Sequence[Lot], settings: LayoutSettings) -> None:
    served = {service.lot.id for pipe in draft.pipes for service in pipe.services}
    if missed := [lot for lot in lots if lot.id not in served]:
        at = missed[0].shape.representative_point().coords[0]
        names = [lot_name(lot) for lot in missed]
        draft.findings.append(
            error(
                "lots-unserved", at=at, count=len(missed), lots=names, reach=settings.max_service_m
            )
        )


def _add_crossings(draft: Draft, brief: Brief, ground: Ground, settings: LayoutSettings) -> None:
    for first, last, place in brief.crossings:
        index, stations = locate_on_pipes(draft, [first, last], place)
        if stations[1] - stations[0] < 1:
            raise InputError("empty-crossing", place)
        span(draft, index, *stations)
    for index, pipe in enumerate(list(draft.pipes)):
        if settings.find_crossings and not pipe.crossing and not pipe.existing:
            for first_bank, last_bank in reversed(find_gullies(pipe.profile)):
                tapped = any(first_bank < service.station < last_bank for service in pipe.services)
                if (
                    not tapped
                    and not ground.from_raster(pipe.profile.alignment.position(first_bank))[0]
                ):
                    span(draft, index, first_bank, last_bank)


def _report_raster_ground(draft: Draft, ground: Ground) -> None:
    if len({tin.coarse for tin in ground.surfaces}) < 2 or not draft.pipes:
        return
    middles = np.vstack([(pipe.profile.xy[1:] + pipe.profile.xy[:-1]) / 2 for pipe in draft.pipes])
    lengths = np.concatenate([np.diff(pipe.profile.stations) for pipe in draft.pipes])
    if (coarse := ground.from_raster(middles)).any():
        draft.findings.append(
            warning("pipes-on-raster", at=middles[coarse][0], length=lengths[coarse].sum())
        )
