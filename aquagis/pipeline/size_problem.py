"""Stating an EPANET model, a catalogue and the user's limits as a sizing problem."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from aquagis.arrays import Array
from aquagis.errors import InputError, Place, suggestion
from aquagis.hydraulics.friction import Law
from aquagis.hydraulics.network import Kind, Network
from aquagis.hydraulics.single_pipe import flow_for_loss
from aquagis.hydraulics.topology import static_heads
from aquagis.ingest.heading_units import METRES_OF_WATER, in_units
from aquagis.ingest.inp import ModelFile
from aquagis.ingest.records import Columns, read_records
from aquagis.pipeline.model_changes import LawChoice
from aquagis.sizing.optimise import Method
from aquagis.sizing.problem import TYPICAL_UNIT_LOSS, Limits, Offer, Options, Problem
from aquagis.standards.catalog import Catalog, Product
from aquagis.units import LITRE, MILLIMETRE

__all__ = ["SizeOptions", "held_nodes", "offers_for", "pressure_at_rest", "state_problem"]

_SAME_BORE = 0.05 * MILLIMETRE
_CEILING_COLUMNS: Columns = {
    "node": ("nudo", "nodo", "id"),
    "max_pressure_m": in_units(("max pressure", "presion maxima", "presion max"), METRES_OF_WATER),
}


@dataclass(frozen=True, kw_only=True)
class SizeOptions:
    catalog: Path
    min_pressure: float
    max_pressure: float | Path | None = None  # metres, or a table of node and limit
    max_velocity: float | None = None
    max_unit_loss: float | None = None  # m/km
    min_diameter: float = 0.0  # mm
    material: str | None = None
    demand_only: bool = False  # a junction that draws nothing needs only to stay above zero
    peak_factor: float = 1.0
    fire: Mapping[str, float] = field(default_factory=dict)  # L/s by node, one fire at a time
    fire_pressure: float | None = None
    fixed: Sequence[str] = ()  # keep their bore, and are paid for
    existing: Sequence[str] = ()  # the same, at no cost
    parallel: Sequence[str] = ()  # existing, and may be given a twin
    method: Method = field(default_factory=Method)
    law: LawChoice = field(default_factory=LawChoice)


def state_problem(
    network: Network, law: Law, offers: list[list[Offer]], options: SizeOptions
) -> Problem:
    loads, rows = [network.demand], _floors(network, options, options.min_pressure, 0)
    for name, flow in options.fire.items():
        node = _junction(network, name, Place(key="--fire"))
        pressure = options.min_pressure if options.fire_pressure is None else options.fire_pressure
        rows += _floors(network, options, pressure, len(loads), hydrant=node)
        loads.append(network.demand.copy())
        loads[-1][node] += flow * LITRE
    for node, pressure in _ceilings(network, options.max_pressure).items():
        rows.append((node, node, 0, network.elevation[node] + pressure, -1, 0))
    whole = np.array([any(offer.beside for offer in row) for row in offers])
    velocity = options.max_velocity or math.inf
    unit_loss = (options.max_unit_loss or math.inf) * MILLIMETRE
    return Problem(
        network,
        law,
        Options.of(offers, law, whole),
        laid_length=network.length * network.is_pipe,
        loads=np.array(loads),
        limits=Limits.of(rows),
        max_velocity=np.where(network.is_pipe, velocity, np.inf),
        max_unit_loss=np.where(network.is_pipe, unit_loss, np.inf),
        straight_on=_meeting_alone(network),
    )


def held_nodes(network: Network, options: SizeOptions) -> Array:
    """Mark the junctions that are held to the least pressure."""
    return _pressurised(network) & ((network.demand > 0) | (not options.demand_only))


def _pressurised(network: Network) -> Array:
    """Mark the junctions that water reaches, other than the open water of a chamber."""
    marked = ~network.fixed & ~network.unfed()
    marked[network.end[network.kind == Kind.CHAMBER]] = False
    return marked


def _floors(
    network: Network, options: SizeOptions, pressure: float, load: int, hydrant: int | None = None
) -> list[tuple[float, ...]]:
    held = held_nodes(network, options)
    if hydrant is not None:
        held[hydrant] = True
    least = network.elevation + np.where(held, pressure, min(pressure, 0))
    chambers = (network.kind == Kind.CHAMBER) & ~network.closed
    np.maximum.at(least, network.start[chambers], network.setting[chambers])
    return [(n, n, 0, least[n], 1, load) for n in np.flatnonzero(_pressurised(network)).tolist()]


def _ceilings(network: Network, limit: float | Path | None) -> dict[int, float]:
    nodes = np.flatnonzero(_pressurised(network)).tolist()
    if not isinstance(limit, Path):
        return {} if limit is None else dict.fromkeys(nodes, limit)
    index, listed = {name: n for n, name in enumerate(network.node_ids)}, dict[int, float]()
    for record in read_records(limit, _CEILING_COLUMNS, required=_CEILING_COLUMNS):
        if (name := record.text("node")) not in index:
            raise InputError("unknown-name", record.place, name=name, hint=suggestion(name, index))
        pressure = record.number("max_pressure_m")
        if listed.setdefault(index[name], pressure) != pressure:
            raise InputError("two-ceilings", record.place, name=name)
    return {node: listed[node] for node in nodes if node in listed}


def _junction(network: Network, name: str, place: Place) -> int:
    return _index(network.node_ids, _pressurised(network), name, place)


def _index(names: Sequence[str], eligible: Array, name: str, place: Place) -> int:
    if name not in names or not eligible[names.index(name)]:
        known = [names[n] for n in np.flatnonzero(eligible).tolist()]
        raise InputError("unknown-name", place, name=name, hint=suggestion(name, known))
    return names.index(name)


def _meeting_alone(network: Network) -> Array:
    """Return the pairs of links that continue one another: a model has no streets to go by."""
    ends, links = np.append(network.start, network.end), np.tile(np.arange(len(network.start)), 2)
    twice = np.flatnonzero(np.bincount(ends)[ends] == 2)
    return links[twice[np.argsort(ends[twice], kind="stable")]].reshape(-1, 2)


def pressure_at_rest(model: ModelFile) -> Array:
    """Return each link's greatest pressure with no demand, tanks full and pumps at shut-off."""
    network = model.network
    ends = np.array([network.start, network.end])
    heads = static_heads(network, model.full_levels)[ends]
    # A pipe into a tank stands at its higher head as far as the float valve.
    heads = np.where(network.closed, heads, np.fmax(*heads))
    return np.nan_to_num(heads - network.elevation[ends]).max(axis=0)


def offers_for(
    model: ModelFile, law: Law, catalog: Catalog, options: SizeOptions
) -> list[list[Offer]]:
    """Offer each pipe the classes that hold its pressure at rest, or failing that the strongest."""
    network = model.network
    products = sorted(
        _stock(catalog, options), key=lambda p: (-_carried(p, law), p.price, -p.rating)
    )
    ratings = sorted({product.rating for product in products})
    by_class = [
        [Offer(p) for p in _worth_buying([p for p in products if p.rating >= rating])]
        for rating in ratings
    ]
    needed = np.searchsorted(ratings[:-1], pressure_at_rest(model) - 1e-9)
    new = [
        by_class[n] if pipe else [Offer(None)]
        for n, pipe in zip(needed, network.is_pipe, strict=True)
    ]
    offers = list(new)
    for name in options.fixed:
        link = _index(network.link_ids, network.is_pipe, name, Place(key="--fixed"))
        offers[link] = [Offer(_as_modelled(network, link, catalog.products))]
    for name in options.existing:
        link = _index(network.link_ids, network.is_pipe, name, Place(key="--existing"))
        offers[link] = [Offer(_as_modelled(network, link, ()))]
    for name in options.parallel:
        link = _index(network.link_ids, network.is_pipe, name, Place(key="--parallel"))
        old = _as_modelled(network, link, ())
        offers[link] = [Offer(None, old), *(Offer(offer.product, old) for offer in new[link])]
    return offers


def _stock(catalog: Catalog, options: SizeOptions) -> list[Product]:
    material = options.material and catalog.material(options.material, Place(key="--material"))
    products = [p for p in catalog.products if not material or p.material == material]
    widest = max(product.bore for product in products) / MILLIMETRE
    if widest < options.min_diameter - 1e-6:
        raise InputError("none-so-wide", Place(key="--min-diameter"), widest=widest)
    return [p for p in products if p.bore / MILLIMETRE >= options.min_diameter - 1e-6]


def _carried(pipe: Product, law: Law) -> float:
    wall = {"c": pipe.c, "roughness": pipe.roughness}
    return flow_for_loss(law, TYPICAL_UNIT_LOSS, length=1, bore=pipe.bore, **wall)


def _worth_buying(most_carried_first: list[Product]) -> list[Product]:
    """Drop each product that another beats in flow, bore and price; return the smallest first."""
    kept: list[Product] = []
    for product in most_carried_first:
        if not any(other.price <= product.price and other.bore >= product.bore for other in kept):
            kept.append(product)
    return kept[::-1]


def _as_modelled(network: Network, link: int, priced: Sequence[Product]) -> Product:
    """Return a pipe as the model has it, at the price of a product of its bore if there is one."""
    bore, c, roughness = (float(a[link]) for a in (network.bore, network.c, network.roughness))
    if alike := [product for product in priced if abs(product.bore - bore) < _SAME_BORE]:
        return replace(min(alike, key=lambda p: p.price), bore=bore, c=c, roughness=roughness)
    return Product(
        material="",
        size=f"{bore / MILLIMETRE:.5g} mm",
        pipe_class="",
        nominal=bore,
        outside=bore,
        bore=bore,
        rating=math.inf,
        c=c,
        roughness=roughness,
        price=0.0,
    )
