"""The pipeline file's system, with its points, layers and pipes looked up."""

import re

import numpy as np

from aquagis.arrays import XY, Array, as_xy
from aquagis.errors import InputError, suggestion
from aquagis.ingest.drawing import Stroke
from aquagis.layout.brief import Brief, MainBrief, NetworkBrief, Way, Work
from aquagis.layout.system import Given
from aquagis.pipeline.site import Site
from aquagis.settings.system import GivenPipe, NetworkSettings, Route

__all__ = ["make_brief"]

Key = str | int

_RANGE = re.compile(r"(\D*)(\d{1,9})-\1(\d{1,9})")


def make_brief(site: Site) -> Brief:
    settings, place = site.project.settings, site.project.place

    def spot(at: str | list[float], *keys: Key) -> XY:
        return as_xy(site.position(at, *keys))

    works = [
        Work(
            s.name, s.kind, spot(s.at, "sources", n, "at"), -s.depth_m, 0, place("sources", n, "at")
        )
        for n, s in enumerate(settings.sources)
    ]
    works += [
        Work(b.name, "box", spot(b.at, "boxes", n, "at"), 0, 0, place("boxes", n, "at"))
        for n, b in enumerate(settings.boxes)
    ]
    works += [
        Work(
            t.name,
            "tank",
            None if t.at is None else spot(t.at, "tanks", n, "at"),
            t.height_m,
            t.water_depth_m,
            place("tanks", n, "at"),
        )
        for n, t in enumerate(settings.tanks)
    ]
    mains = tuple(
        MainBrief(
            m.start,
            m.end,
            _way(site, m.route, "main", "mains", n, "route"),
            m.pumped,
            _given(site, m.pipe, "mains", n, "pipe") if m.pipe else None,
        )
        for n, m in enumerate(settings.mains)
    )
    layout, sides = settings.layout, {}
    for n, side in enumerate(layout.services):
        lots = [lot.id for lot in site.plan.lots if side.lot in (lot.label, lot.id)]
        if not lots:
            hint = suggestion(side.lot, [lot.label or lot.id for lot in site.plan.lots])
            raise InputError(
                "unknown-name", place("layout", "services", n, "lot"), name=side.lot, hint=hint
            )
        at = spot(side.at, "layout", "services", n, "at")
        near = min(
            (lot for lot in site.plan.lots if lot.id in lots),
            key=lambda lot: np.hypot(*np.subtract(lot.shape.centroid.coords[0], at)),
        )
        sides[near.id] = at
    return Brief(
        tuple(works),
        mains,
        tuple(_network(site, network, n) for n, network in enumerate(settings.networks)),
        forbidden=site.area(None, layout.forbidden_layers, "layout", "forbidden_layers"),
        no_chambers=site.area(None, layout.no_chamber_layers, "layout", "no_chamber_layers"),
        chambers=tuple(
            (spot(c.at, "chambers", n, "at"), place("chambers", n, "at"))
            for n, c in enumerate(settings.chambers)
        ),
        crossings=tuple(
            (
                spot(c.start, "crossings", n, "from"),
                spot(c.end, "crossings", n, "to"),
                place("crossings", n),
            )
            for n, c in enumerate(settings.crossings)
        ),
        service_sides=sides,
        user_sites=tuple(
            None if u.at is None else spot(u.at, "demand", "users", n, "at")
            for n, u in enumerate(settings.demand.users)
        ),
    )


def _of_role(strokes: list[Stroke], roles: tuple[str, ...]) -> tuple[np.ndarray, ...]:
    """Our own `pipes` layer, fed back, holds mains and networks together."""
    own = [stroke for stroke in strokes if stroke.fields.get("role", roles[0]) in roles]
    return tuple(stroke.xyz[:, :2] for stroke in own or strokes)


def _way(site: Site, route: Route, role: str, *keys: Key) -> Way:
    place = site.project.place(*keys)
    if route.layer is not None and route.points is not None:
        raise InputError("two-routes", place)
    if route.layer is not None:
        return Way(
            drawn=_of_role(site.strokes(route.file, [route.layer], *keys, "layer"), (role,)),
            place=place,
        )
    if route.points is not None:
        spots = [at for item in route.points for at in _spelt_out(item, site.survey.ids)]
        xyz = np.array([site.position(at, *keys, "points") for at in spots])
        return Way(xyz.reshape(-1, 3), place=place)
    return Way(place=place)


def _spelt_out(at: str | list[float], ids: Array) -> list[str | list[float]]:
    """Return the points of a range such as "12-40" or "E57-E1", or else the one position."""
    if not isinstance(at, str) or not (found := _RANGE.fullmatch(at)) or at in ids:
        return [at]
    prefix, first, last = found[1], int(found[2]), int(found[3])
    numbered = (re.fullmatch(rf"{re.escape(prefix)}(\d{{1,9}})", name) for name in ids)
    names = {int(match[1]): match[0] for match in numbered if match}
    if not {first, last} <= names.keys():
        return [at]
    between = (n for n in names if min(first, last) <= n <= max(first, last))
    return [names[n] for n in sorted(between, reverse=first > last)]


def _given(site: Site, pipe: GivenPipe, *keys: Key) -> Given:
    if pipe.parallel and not pipe.existing:
        raise InputError("missing-key", site.project.place(*keys), name="existing = true")
    return Given(
        site.project.basis.catalog.matching(pipe, site.project.place(*keys)),
        pipe.existing,
        pipe.parallel,
    )


def _network(site: Site, network: NetworkSettings, n: int) -> NetworkBrief:
    keys, file = ("networks", n), network.file
    drawn = site.strokes(file, network.layers, *keys, "layers") if network.layers else []
    mine = [stroke for stroke in drawn if stroke.fields.get("line") == network.name]
    given = []
    for k, pipe in enumerate(network.pipes):
        spec = _given(site, pipe, *keys, "pipes", k)
        given += [
            (stroke.xyz[:, :2], spec)
            for stroke in site.strokes(pipe.file or file, [pipe.layer], *keys, "pipes", k, "layer")
        ]
    return NetworkBrief(
        network.name,
        network.tank,
        network.layout,
        _of_role(mine or drawn, ("network", "feeder")),
        None if network.entry is None else as_xy(site.position(network.entry, *keys, "entry")),
        _way(site, network.feeder, "feeder", *keys, "feeder"),
        site.area(file, [network.area_layer] if network.area_layer else [], *keys, "area_layer"),
        tuple(given),
        site.project.place(*keys),
    )
