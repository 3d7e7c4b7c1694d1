"""`aquagis size`: least-cost diameters for the layout of an existing model."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path

import numpy as np
from pyproj import CRS

from aquagis.arrays import Array
from aquagis.errors import InputError, Place, suggestion
from aquagis.findings import Finding, error, warning
from aquagis.hydraulics.epanet import head_difference
from aquagis.hydraulics.friction import DarcyWeisbach
from aquagis.hydraulics.hand.loops import link_index
from aquagis.hydraulics.inp_text import inp_text
from aquagis.hydraulics.network import Kind, Link, Network, Node, Solution
from aquagis.hydraulics.solver import solve
from aquagis.hydraulics.topology import static_heads
from aquagis.ingest.inp import ModelFile, read_model
from aquagis.ingest.numbers import is_number
from aquagis.ingest.records import read_records
from aquagis.pipeline.solve import LawChoice, model_outcome
from aquagis.progress import Progress
from aquagis.results.outcome import Analysis, Outcome
from aquagis.sizing.optimise import Method, optimise
from aquagis.sizing.problem import Choice, Limits, Offer, Options, Problem
from aquagis.standards.catalog import Catalog, Product, read_catalog
from aquagis.terrain.alignment import Alignment
from aquagis.units import MILLIMETRE

__all__ = ["SizeOptions", "size_model"]

_SLACK = 1e-4


@dataclass(frozen=True)
class SizeOptions:
    catalog: Path
    min_pressure: float
    max_pressure: str | None = None  # metres, or a CSV of node and limit
    max_velocity: float | None = None
    max_unit_loss: float | None = None  # m/km
    min_diameter: float = 0.0  # mm
    fixed: Sequence[str] = ()
    parallel: Sequence[str] = ()
    method: Method = field(default_factory=Method)
    law: LawChoice = field(default_factory=LawChoice)


def size_model(
    path: Path, options: SizeOptions, *, crs: CRS | None, language: str, progress: Progress
) -> Outcome:
    model, catalog = read_model(path), read_catalog(options.catalog)
    if unsolvable := [name for name in model.foreign if name != "controls"]:
        raise InputError("cannot-size", model.place, features=unsolvable)
    network, law, findings = model.network, options.law.of(model), list(model.findings)
    if ("roughness_mm" if isinstance(law, DarcyWeisbach) else "c") in catalog.assumed:
        findings.append(warning("catalog-assumed", file=catalog.place, columns=["roughness"]))
    offers = _offers(network, catalog, options)
    ceilings = _ceilings(network, options.max_pressure)
    junctions = np.flatnonzero(
        ~network.fixed
        & ~np.isin(np.arange(len(ceilings)), network.end[network.kind == Kind.CHAMBER])
    ).tolist()
    rows: list[tuple[float, ...]] = [
        (n, n, 0, network.elevation[n] + options.min_pressure, 1, 0) for n in junctions
    ]
    rows += [
        (n, n, 0, network.elevation[n] + ceilings[n], -1, 0)
        for n in junctions
        if np.isfinite(ceilings[n])
    ]
    chambers = np.flatnonzero(network.kind == Kind.CHAMBER)
    rows += [
        (n, n, 0, level, 1, 0)
        for n, level in zip(network.start[chambers], network.setting[chambers], strict=True)
    ]
    whole = np.array([any(offer.beside for offer in row) for row in offers])
    speed, loss = options.max_velocity or math.inf, (options.max_unit_loss or math.inf) * MILLIMETRE
    problem = Problem(
        network,
        law,
        Options.of(offers, law, whole),
        network.length * network.is_pipe,
        network.demand[None],
        Limits.of(rows),
        np.where(network.is_pipe, speed, np.inf),
        np.where(network.is_pipe, loss, np.inf),
        _pairs(network),
    )
    progress("sizing", 0)
    sizing = optimise(problem, options.method, lambda done: progress("sizing", done))
    laid, products = _laid(model, offers, sizing.choice)
    solution = solve(laid.network, law)
    findings += _unmet(laid.network, solution, junctions, ceilings, options)
    text = inp_text(
        laid.network,
        law,
        solution.flow,
        title=path.stem,
        positions=laid.positions,
        bends=laid.bends,
    )
    difference = head_difference(text, laid.network, solution)
    analysis = Analysis(
        laid.network,
        law,
        solution,
        text,
        difference,
        options.law.temperature or 20,
        None,
        None,
        None,
        None,
        lambda: None,
    )
    files = [
        path,
        options.catalog,
        *(
            [Path(options.max_pressure)]
            if options.max_pressure and not is_number(options.max_pressure)
            else []
        ),
    ]
    outcome = model_outcome(
        laid, analysis, findings, files, crs=crs, language=language, products=products
    )
    spare = (solution.head - laid.network.elevation)[junctions]
    totals = {
        "currency": catalog.currency,
        "pipe_cost": float(np.nansum(outcome.features["pipes"]["cost"])),
        "buildable_extra_cost": sizing.cost - sizing.least_cost
        if options.method.buildable
        else None,
        "rule_of_thumb_cost": sizing.usual_cost,
        "saving_percent": 100 * (1 - sizing.cost / sizing.usual_cost)
        if sizing.usual_cost
        else None,
        "evaluations": sizing.evaluations,
        "min_pressure_m": float(np.nanmin(spare)),
        "critical_node": network.node_ids[junctions[int(np.nanargmin(spare))]],
    }
    assert outcome.analysis is not None
    return replace(
        outcome,
        totals=outcome.totals | totals,
        analysis=replace(outcome.analysis, min_pressure=options.min_pressure),
    )


def _offers(network: Network, catalog: Catalog, options: SizeOptions) -> list[list[Offer]]:
    """Offer, where the catalogue has classes, only those that hold each pipe's static pressure."""
    products = sorted(
        (p for p in catalog.products if p.bore >= options.min_diameter * MILLIMETRE),
        key=lambda p: (p.bore, p.price),
    )
    if not products:
        raise InputError("no-rows", catalog.place)
    static = static_heads(network, network.head) - network.elevation
    pressure = np.nan_to_num(np.maximum(static[network.start], static[network.end]))
    ratings, shared = sorted({product.rating for product in products}), dict[float, list[Offer]]()
    offers = []
    for n in range(len(network.start)):
        rating = next((value for value in ratings if value >= pressure[n]), ratings[-1])
        if rating not in shared:
            by_size: dict[tuple[str, str], Product] = {}
            for product in sorted(products, key=lambda p: p.price):
                if product.rating >= rating:
                    by_size.setdefault((product.material, product.size), product)
            shared[rating] = [
                Offer(product) for product in sorted(by_size.values(), key=lambda p: p.bore)
            ]
        offers.append(shared[rating] if network.is_pipe[n] else [Offer(None)])
    for flag, names in (("--fixed", options.fixed), ("--parallel", options.parallel)):
        for n in (link_index(network, name, Place(key=flag)) for name in names):
            bore = network.bore[n]
            listed = (
                next((p for p in catalog.products if abs(p.bore - bore) < 1e-5), None)
                if flag == "--fixed"
                else None
            )
            own = Product(
                "",
                f"{bore / MILLIMETRE:.4g} mm",
                "",
                bore,
                bore,
                bore,
                math.inf,
                network.c[n],
                network.roughness[n],
                0,
            )
            own = replace(listed, c=own.c, roughness=own.roughness) if listed else own
            beside = [Offer(None, own), *(Offer(product, own) for product in products)]
            offers[n] = [Offer(own)] if flag == "--fixed" else beside
    return offers


def _ceilings(network: Network, limit: str | None) -> Array:
    ceilings = np.full(
        len(network.node_ids),
        float(limit.replace(",", ".")) if limit and is_number(limit) else np.inf,
    )
    if limit and not is_number(limit):
        index = {name: n for n, name in enumerate(network.node_ids)}
        columns = {
            "node": ("id", "nudo", "nodo"),
            "max_pressure_m": ("max_pressure", "presion maxima"),
        }
        for record in read_records(Path(limit), columns, required=columns):
            if (name := record.text("node")) not in index:
                raise InputError(
                    "unknown-name", record.place, name=name, hint=suggestion(name, index)
                )
            ceilings[index[name]] = record.number("max_pressure_m")
    return ceilings


def _pairs(network: Network) -> Array:
    """Pipes continue one another where they alone meet."""
    ends, links = np.append(network.start, network.end), np.tile(np.arange(len(network.start)), 2)
    twice = np.flatnonzero(np.bincount(ends)[ends] == 2)
    return links[twice[np.argsort(ends[twice], kind="stable")]].reshape(-1, 2)


def _laid(
    model: ModelFile, offers: list[list[Offer]], choice: Choice
) -> tuple[ModelFile, list[Product | None]]:
    """Return the model with its chosen pipes: a split one gains a node, and a doubled one a twin."""
    network, positions, bends = model.network, list(model.positions), dict(model.bends)
    nodes = [
        Node(name, network.elevation[n], network.demand[n], network.head[n])
        for n, name in enumerate(network.node_ids)
    ]
    names = [part.name for part in fields(Link)][1:]
    links = [
        Link(name, **{key: getattr(network, key)[n] for key in names})
        for n, name in enumerate(network.link_ids)
    ]
    products: list[Product | None] = [None] * len(links)
    taken, flow = {*network.node_ids, *network.link_ids}, None

    def fresh(base: str, mark: str) -> str:
        name = next(
            n for count in range(1, 99) if (n := base[:24] + "_" + mark * count) not in taken
        )
        taken.add(name)
        return name

    def lay(index: int, link: Link, product: Product | None) -> None:
        link = (
            replace(link, bore=product.bore, c=product.c, roughness=product.roughness)
            if product
            else link
        )
        links[index : index + 1], products[index : index + 1] = [link], [product]

    for n, link in enumerate(list(links)):
        main, small, tail = (
            offers[n][choice.main[n]],
            offers[n][choice.small[n]],
            float(choice.tail[n]),
        )
        lay(n, link, main.beside or main.product)
        if main.beside and main.product:
            lay(len(links), replace(link, id=fresh(link.id, "p")), main.product)
        elif tail > 0:
            flow = model.solution.flow if flow is None else flow
            share, order = (1 - tail, (main, small)) if flow[n] >= 0 else (tail, (small, main))
            ground = network.elevation[link.start] + share * (
                network.elevation[link.end] - network.elevation[link.start]
            )
            # Ground falls from a source to its first node; a source's own elevation is its water level.
            nodes.append(
                Node(
                    fresh(link.id, "s"),
                    min(ground, network.elevation[[link.start, link.end]].min())
                    if network.fixed[[link.start, link.end]].any()
                    else ground,
                )
            )
            line = np.vstack(
                [positions[link.start], bends.get(n, np.empty((0, 2))), positions[link.end]]
            )
            positions.append(line[0])
            if np.isfinite(line).all() and (drawn := Alignment.through(line)).length:
                cut = share * drawn.length
                positions[-1], bends[n], bends[len(links)] = (
                    drawn.position(cut),
                    drawn.between(0, cut)[1:-1],
                    drawn.between(cut, drawn.length)[1:-1],
                )
            for index, name, part, ends, offer in (
                (n, link.id, share, (link.start, len(nodes) - 1), order[0]),
                (len(links), fresh(link.id, "b"), 1 - share, (len(nodes) - 1, link.end), order[1]),
            ):
                lay(
                    index,
                    replace(
                        link,
                        id=name,
                        start=ends[0],
                        end=ends[1],
                        length=part * link.length,
                        minor=part * link.minor,
                    ),
                    offer.product,
                )
    tanks = np.append(model.tanks, np.zeros(len(nodes) - len(model.tanks), dtype=bool))
    return replace(
        model,
        network=Network.of(nodes, links),
        tanks=tanks,
        positions=np.array(positions),
        bends=bends,
    ), products


def _unmet(
    network: Network,
    solution: Solution,
    junctions: list[int],
    ceilings: Array,
    options: SizeOptions,
) -> list[Finding]:
    """Confirm the design by the full solve, and name each limit that it misses."""
    pressure = (solution.head - network.elevation)[junctions]
    nodes = [network.node_ids[n] for n in junctions]
    unit = (
        1000
        * np.abs(solution.head[network.start] - solution.head[network.end])
        / network.length.clip(min=1e-9)
    )
    findings = []
    for code, excess, names in (
        ("unmet-min-pressure", options.min_pressure - pressure, nodes),
        ("unmet-max-pressure", pressure - ceilings[junctions], nodes),
        (
            "unmet-velocity",
            network.velocity(solution.flow) * network.is_pipe - (options.max_velocity or np.inf),
            network.link_ids,
        ),
        (
            "unmet-unit-loss",
            unit * (network.is_pipe & ~network.closed) - (options.max_unit_loss or np.inf),
            network.link_ids,
        ),
    ):
        if len(rows := np.flatnonzero(excess > _SLACK)):
            rows = rows[np.argsort(-excess[rows], kind="stable")]
            findings.append(
                error(code, count=len(rows), items=[f"{names[n]} ({excess[n]:.2f})" for n in rows])
            )
    return findings
