"""`aquagis solve`: an existing model under a chosen law, method and load."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from aquagis.errors import InputError, Place, suggestion
from aquagis.findings import Finding, by_severity, error, note, warning
from aquagis.hydraulics.comparison import compare_laws
from aquagis.hydraulics.delegated import Delegate
from aquagis.hydraulics.epanet import head_difference
from aquagis.hydraulics.friction import DarcyWeisbach, Law, friction_law
from aquagis.hydraulics.hand.loops import (
    checked_flows,
    checked_loops,
    forest_of,
    link_index,
    pipes_only,
)
from aquagis.hydraulics.hand.study import HandOptions, method_names, study_by_hand
from aquagis.hydraulics.network import Kind, Network, Solution
from aquagis.hydraulics.solver import solve
from aquagis.hydraulics.topology import bypassed_reducers, static_heads
from aquagis.ingest.inp import ModelFile, read_model
from aquagis.ingest.records import read_records
from aquagis.results.isobars import Isobars, compute_isobars
from aquagis.results.layer import Layer
from aquagis.results.network_layers import model_layers
from aquagis.results.outcome import Analysis, Outcome
from aquagis.standards.catalog import Product, read_catalog
from aquagis.terrain.triangulate import triangulate
from aquagis.units import LITRE, MILLIMETRE

__all__ = ["LawChoice", "SolveOptions", "model_outcome", "solve_model"]

_TEMPERATURES = (5.0, 10.0, 20.0, 30.0)
_COMPARED_UP_TO = 5000  # pipes, unless temperatures are asked for


@dataclass(frozen=True)
class LawChoice:
    friction: str | None = None
    temperature: float | None = None
    constants: tuple[float, float, float] | None = None

    def of(self, model: ModelFile) -> Law:
        """Return the law asked for, or else the model's own at the temperature asked for."""
        if (
            self.friction is None
            and self.constants is None
            and (self.temperature is None or not isinstance(model.law, DarcyWeisbach))
        ):
            return model.law
        name = self.friction or ("hazen-williams" if self.constants else model.law.name)
        law = friction_law(
            name,
            temperature=20 if self.temperature is None else self.temperature,
            constants=self.constants,
            place=Place(key="--friction"),
        )
        if (
            isinstance(law, DarcyWeisbach)
            and isinstance(model.law, DarcyWeisbach)
            and self.temperature is None
        ):
            return replace(law, viscosity=model.law.viscosity)
        return law


@dataclass(frozen=True)
class SolveOptions:
    law: LawChoice = field(default_factory=LawChoice)
    methods: Sequence[str] = ()
    roughness_mm: float | None = None
    c: float | None = None
    compare: Sequence[float] = ()
    min_pressure: float | None = None
    max_pressure: float | None = None
    closed: Sequence[str] = ()
    fire: Mapping[str, float] = field(default_factory=dict)
    loops: Path | None = None
    flows: Path | None = None
    pipe_flows: Path | None = None
    catalog: Path | None = None


def solve_model(path: Path, options: SolveOptions, *, crs: CRS | None, language: str) -> Outcome:
    model, by_epanet = read_model(path), "epanet" in options.methods
    methods = method_names(
        [name for name in options.methods if name not in ("gradient", "epanet")],
        Place(key="--method"),
    )
    methods = methods or ["hardy-cross"] * bool(
        options.loops or options.flows or not options.methods
    )
    law, findings = options.law.of(model), list(model.findings)
    network = _changed(model, law, options, findings)
    delegate = Delegate(model.text, model.place, model.network, model.law, model.solution)
    solver: Callable[[Network, Law], Solution] = (
        delegate.solve if model.foreign or by_epanet else solve
    )
    if model.foreign:
        findings.append(note("solved-by-epanet", features=model.foreign))
        if (stranded := network.unfed() & (network.demand != 0)).any():
            findings.append(
                warning(
                    "model-disconnected",
                    nodes=[network.node_ids[n] for n in np.flatnonzero(stranded)],
                )
            )
    solution = solver(network, law)
    plain = pipes_only(network, solution)
    hand = HandOptions(
        loops=options.loops
        and checked_loops(plain, _read_loops(options.loops), Place(options.loops)),
        flows=options.flows
        and checked_flows(plain, _read_flows(options.flows), Place(options.flows)),
        bores=sorted({p.bore for p in read_catalog(options.catalog).products})
        if options.catalog
        else (),
        pressure=10.0 if options.min_pressure is None else options.min_pressure,
    )
    study = study_by_hand(network, law, solution, methods, hand)
    users, least = ~network.fixed & (network.demand > 0), options.min_pressure or 0
    temperature, comparison = (
        20.0 if options.law.temperature is None else options.law.temperature,
        None,
    )
    if options.compare or (len(network.start) <= _COMPARED_UP_TO and law.name != "chezy-manning"):

        def margin(other: Solution) -> float:
            return (
                float(np.nanmin((other.head - network.elevation - least)[users], initial=1e9))
                if users.any()
                else 0.0
            )

        comparison = compare_laws(
            network, law, solution, temperature, options.compare or _TEMPERATURES, margin, solver
        )
    text = delegate.text_for(network, law)
    limits = options.min_pressure, options.max_pressure
    analysis = Analysis(
        network,
        law,
        solution,
        text,
        head_difference(text, network, solution),
        temperature,
        *limits,
        comparison,
        study,
        lambda: None,
    )
    files = [
        path,
        *filter(None, (options.loops, options.flows, options.pipe_flows, options.catalog)),
    ]
    findings += [*study.findings, *(comparison.findings if comparison else ())]
    return model_outcome(model, analysis, findings, files, crs=crs, language=language)


def _changed(model: ModelFile, law: Law, options: SolveOptions, findings: list[Finding]) -> Network:
    network = model.network
    for name, value in (
        ("roughness", options.roughness_mm and options.roughness_mm * MILLIMETRE),
        ("c", options.c),
    ):
        network = (
            network
            if value is None
            else replace(network, **{name: np.full(len(network.start), value)})
        )
    to_darcy = isinstance(law, DarcyWeisbach)
    if (
        to_darcy != isinstance(model.law, DarcyWeisbach)
        and (options.roughness_mm if to_darcy else options.c) is None
    ):
        used = np.unique(
            (network.roughness / MILLIMETRE if to_darcy else network.c)[network.is_pipe].round(4)
        )
        findings.append(
            warning(
                "roughness-assumed" if to_darcy else "c-assumed",
                values=[f"{value:g}" for value in used],
            )
        )
    if (
        model.law.name == "chezy-manning"
        and law != model.law
        and (options.roughness_mm if to_darcy else options.c) is None
    ):
        raise InputError("missing-key", model.place, name="--roughness" if to_darcy else "--c")
    if options.pipe_flows:
        plain = pipes_only(network, model.solution)
        if (forest := forest_of(plain)).chords:
            raise InputError(
                "flows-need-tree",
                Place(options.pipe_flows),
                name=network.link_ids[forest.chords[0]],
            )
        flow = model.solution.flow.copy()
        for name, value in _read_flows(options.pipe_flows).items():
            flow[link_index(network, name, Place(options.pipe_flows))] = value
        network = replace(network, demand=np.where(network.fixed, 0, network.inflow(flow)))
    if options.closed:
        closed = network.closed.copy()
        closed[[link_index(network, name, Place(key="--close")) for name in options.closed]] = True
        network = replace(network, closed=closed)
        if (dry := network.unfed()).any():
            findings.append(
                note(
                    "sector-closed",
                    count=int(dry.sum()),
                    nodes=[network.node_ids[n] for n in np.flatnonzero(dry)],
                )
            )
            network = replace(network, demand=np.where(dry, 0, network.demand))
    for name, flow_lps in options.fire.items():
        junctions = [
            node for node, fixed in zip(network.node_ids, network.fixed, strict=True) if not fixed
        ]
        if name not in junctions:
            raise InputError(
                "unknown-name", Place(key="--fire"), name=name, hint=suggestion(name, junctions)
            )
        network = replace(
            network, demand=network.demand + flow_lps * LITRE * (np.array(network.node_ids) == name)
        )
    return network


def _read_loops(path: Path) -> dict[str, list[tuple[str, int]]]:
    columns = {
        "loop": ("circuito", "malla"),
        "pipe": ("tramo", "tuberia"),
        "sign": ("signo", "clockwise_sign"),
    }
    loops: dict[str, list[tuple[str, int]]] = {}
    for record in read_records(path, columns, required=("loop", "pipe")):
        loops.setdefault(record.text("loop"), []).append(
            (record.text("pipe"), int(np.sign(record.number("sign", 0))))
        )
    return loops


def _read_flows(path: Path) -> dict[str, float]:
    columns = {
        "pipe": ("id", "tramo", "tuberia"),
        "flow_lps": ("caudal", "caudal_lps", "flow", "q", "initial_flow_lps"),
    }
    return {
        r.text("pipe"): r.number("flow_lps") * LITRE
        for r in read_records(path, columns, required=columns)
    }


def model_outcome(
    model: ModelFile,
    analysis: Analysis,
    findings: list[Finding],
    files: Sequence[Path],
    *,
    crs: CRS | None,
    language: str,
    products: Sequence[Product | None] | None = None,
) -> Outcome:
    """Check a solved model against the limits given, and gather its layers."""
    network, solution = analysis.network, analysis.solution
    gains = (solution.head[network.end] - solution.head[network.start]).clip(min=0)
    static = np.fmax(
        static_heads(
            network, network.head, np.where(network.kind == Kind.PUMP, np.nan_to_num(gains), 0)
        ),
        solution.head,
    )
    layers = model_layers(
        network,
        solution,
        static,
        tanks=model.tanks,
        positions=model.positions,
        bends=model.bends,
        products=products,
    )
    findings = [*findings, *_check(model, analysis, static)]
    if not len(layers["pipes"].placed):
        findings.append(note("model-unmapped"))
    pressure = np.where(network.fixed, np.nan, solution.head - network.elevation)
    pressure = (
        np.where(network.demand > 0, pressure, np.nan) if (network.demand > 0).any() else pressure
    )
    totals: dict[str, Any] = {
        "pipe_length_m": float(layers["pipes"]["length_m"].sum()),
        "friction": analysis.law.name,
        "epanet_max_head_difference_m": analysis.epanet_difference,
    }
    if np.isfinite(pressure).any():
        totals |= {
            "min_pressure_m": float(np.nanmin(pressure)),
            "critical_node": network.node_ids[int(np.nanargmin(pressure))],
        }
    analysis = replace(analysis, make_isobars=partial(_isobars, layers))
    title = Path(model.place.file).stem
    return Outcome(
        title,
        language,
        crs,
        by_severity(findings),
        {file.name: file for file in files},
        layers,
        totals,
        analysis=analysis,
    )


def _check(model: ModelFile, analysis: Analysis, static: np.ndarray) -> list[Finding]:
    network, solution, findings = analysis.network, analysis.solution, []
    users = ~network.fixed & (network.demand > 0)

    def at(node: int) -> Any:
        return model.positions[node] if np.isfinite(model.positions[node]).all() else None

    pressure = solution.head - network.elevation
    for make, code, excess, limit in (
        (warning, "negative-pressure", np.where(network.fixed, 0, -pressure), 0),
        (
            error,
            "nodes-low",
            np.where(users, (analysis.min_pressure or 0) - pressure, 0),
            analysis.min_pressure,
        ),
        (
            error,
            "nodes-high",
            np.where(users, static - network.elevation - (analysis.max_static or 0), 0),
            analysis.max_static,
        ),
    ):
        rows = np.flatnonzero(excess > 1e-3)
        if limit is not None and len(rows):
            rows = rows[np.argsort(-excess[rows], kind="stable")]
            findings.append(
                make(
                    code,
                    at=at(rows[0]),
                    count=len(rows),
                    nodes=[network.node_ids[n] for n in rows],
                    limit=limit,
                    by=excess[rows[0]],
                )
            )
    for valve, path in bypassed_reducers(network)[:20]:
        findings.append(
            warning(
                "reducer-bypassed",
                at=at(network.start[valve]),
                name=network.link_ids[valve],
                path=[network.link_ids[n] for n in path],
            )
        )
    lack = network.setting - solution.head[network.start]
    for n in np.flatnonzero((network.kind == Kind.CHAMBER) & ~network.closed & (lack > 1e-3)):
        findings.append(
            error(
                "chamber-starved", at=at(network.start[n]), name=network.link_ids[n], short=lack[n]
            )
        )
    return findings


def _isobars(layers: dict[str, Layer]) -> Isobars | None:
    """A model has no survey, so the ground is taken as plane between its junctions."""
    nodes, pipes = layers["nodes"].placed, layers["pipes"].placed
    nodes = nodes.where(nodes["kind"] == "junction")
    if len(nodes) < 3 or not len(pipes):
        return None
    xy = shapely.get_coordinates(nodes.shapes)
    scale = 1000 / max(np.ptp(xy, axis=0).max(), 1e-9)  # a schematic may be drawn in any unit
    tin, _ = triangulate(np.column_stack([xy * scale, nodes["ground_m"]]))
    if not len(tin.faces):
        return None
    reach = max(float(np.median(shapely.length(pipes.shapes))) / 3, 4 / scale)
    known = shapely.transform(tin.outline, lambda points: points / scale)
    return compute_isobars(
        layers, lambda points: tin.elevation(points * scale), known, reach=reach, interval=None
    )
