"""Findings on a sized model: doubts about the input, and the limits that it misses."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from aquagis.arrays import Array
from aquagis.findings import Finding, error, note, warning
from aquagis.hydraulics.friction import DarcyWeisbach, Law
from aquagis.hydraulics.inp_rows import rows_of
from aquagis.hydraulics.network import Network, Solution
from aquagis.hydraulics.solver import solve
from aquagis.ingest.inp import ModelFile
from aquagis.pipeline.size_problem import SizeOptions, pressure_at_rest
from aquagis.sizing.problem import Offer, Problem
from aquagis.sizing.trial import Evaluator
from aquagis.standards.catalog import Catalog, Product
from aquagis.units import LITRE, MILLIMETRE

__all__ = [
    "Confirmation",
    "class_findings",
    "confirm",
    "input_findings",
    "reach_findings",
    "source_findings",
]

_ROUNDING = 1e-5


@dataclass(frozen=True, eq=False)
class Confirmation:
    solution: Solution  # under the ordinary load
    findings: list[Finding]
    head_missed: float


def confirm(problem: Problem, laid: Network, options: SizeOptions) -> Confirmation:
    """Solve the laid network afresh under every load, and name each limit that it misses."""
    added = len(laid.node_ids) - len(problem.network.node_ids)
    loads = np.pad(problem.loads, ((0, 0), (0, added)))
    solutions = [solve(replace(laid, demand=load), problem.law) for load in loads]
    limits, nodes = problem.limits, np.array(laid.node_ids)[problem.limits.first]
    missed = -limits.slack(np.array([solution.head for solution in solutions]))
    floor, ordinary = limits.sign > 0, limits.load == 0
    findings = _exceeded("unmet-min-pressure", missed * (floor & ordinary), nodes)
    findings += _exceeded("unmet-max-pressure", missed * ~floor, nodes)
    for load, hydrant in enumerate(options.fire, start=1):
        findings += _exceeded("unmet-in-fire", missed * (limits.load == load), nodes, name=hydrant)
    if options.max_velocity:
        fastest = np.max([laid.velocity(solution.flow) for solution in solutions], axis=0)
        excess = fastest * laid.is_pipe - options.max_velocity
        findings += _exceeded("unmet-velocity", excess, laid.link_ids)
    if options.max_unit_loss:
        wall = {"bore": laid.bore, "c": laid.c, "roughness": laid.roughness}
        per_km = problem.law.loss(np.abs(solutions[0].flow), length=1000.0, **wall)
        excess = per_km * laid.is_pipe - options.max_unit_loss
        findings += _exceeded("unmet-unit-loss", excess, laid.link_ids)
    return Confirmation(solutions[0], findings, float(np.nanmax(missed, initial=0)))


def _items(excess: Array, names: Sequence[str] | Array) -> list[str]:
    """List the names with an excess, worst first."""
    rows = np.flatnonzero(excess > _ROUNDING)
    rows = rows[np.argsort(-excess[rows], kind="stable")]
    return [f"{names[n]} ({excess[n]:.{2 if excess[n] > 0.01 else 5}f})" for n in rows.tolist()]


def _exceeded(
    code: str, excess: Array, names: Sequence[str] | Array, **values: str
) -> list[Finding]:
    items = _items(excess, names)
    return [error(code, count=len(items), items=items, **values)] if items else []


def reach_findings(problem: Problem) -> list[Finding]:
    """Name the nodes that lack pressure even with the largest pipes, and by how much."""
    limits, network = problem.limits, problem.network
    largest = Evaluator(problem)(problem.options.largest)
    if np.isinf(largest.violation):
        return []
    short = np.zeros(len(network.node_ids))
    np.fmax.at(short, limits.first, -limits.slack(largest.heads) * (limits.sign > 0))
    return _exceeded("out-of-reach", short, network.node_ids)


def class_findings(
    model: ModelFile, solution: Solution, products: Sequence[Product | None]
) -> list[Finding]:
    laid = model.network
    ratings = np.array([product.rating if product else np.inf for product in products])
    running = np.nan_to_num(solution.head - laid.elevation)  # the higher where water is injected
    highest = np.max([pressure_at_rest(model), running[laid.start], running[laid.end]], axis=0)
    return _exceeded("unmet-class", highest - ratings, laid.link_ids)


def source_findings(laid: Network, solution: Solution) -> list[Finding]:
    """Say how the sources share the demand, where the sizes decide it."""
    sources, part = np.flatnonzero(laid.fixed).tolist(), laid.parts(~laid.closed)
    joined = [n for n in sources if np.sum(part[sources] == part[n]) > 1]
    supply = -laid.inflow(solution.flow) / LITRE
    items = [f"{laid.node_ids[n]} ({supply[n]:.2f})" for n in joined]
    return [warning("sources-unlimited", items=items)] if items else []


def input_findings(
    model: ModelFile, law: Law, catalog: Catalog, offers: list[list[Offer]], options: SizeOptions
) -> list[Finding]:
    network, scaled = model.network, options.peak_factor != 1
    findings = [f for f in model.findings if not (scaled and f.code == "model-off-peak")]
    wall = "roughness_mm" if isinstance(law, DarcyWeisbach) else "c"
    if wall in catalog.assumed:
        findings.append(warning("catalog-assumed", file=catalog.place, columns=[wall]))
    if odd := _cheaper_than_smaller(catalog):
        findings.append(warning("price-falls", file=catalog.place, items=odd))
    demand = network.demand.clip(min=0).sum() / LITRE
    if not demand and not options.fire:
        findings.append(warning("nothing-drawn"))
    elif model.tanks.any() or model.foreign or _has_varying_pattern(model.text):
        findings.append(warning("sized-for-one-moment", flow=demand))
    if fixed := set(options.fixed).difference(options.existing, options.parallel):
        links = sorted(map(network.link_ids.index, fixed))
        costs = [pipe.price * network.length[n] for n in links if (pipe := offers[n][0].product)]
        findings.append(
            note("fixed-priced", count=len(costs), cost=sum(costs), free=costs.count(0))
        )
    return findings


def _cheaper_than_smaller(catalog: Catalog) -> list[str]:
    """Name the products that cost less than the next smaller of their kind: likely a misprint."""
    ordered = sorted(catalog.products, key=lambda p: (p.material, p.pipe_class, p.rating, p.bore))
    return [
        large.label
        for small, large in itertools.pairwise(ordered)
        if (small.material, small.pipe_class, small.rating)
        == (large.material, large.pipe_class, large.rating)
        and large.bore > small.bore + MILLIMETRE
        and large.price < small.price
    ]


def _has_varying_pattern(text: str) -> bool:
    factors = (word for row in rows_of(text) if row.section == "PATTERNS" for word in row.words[1:])
    return any(not re.fullmatch(r"1(\.0*)?", factor) for factor in factors)
