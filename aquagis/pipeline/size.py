"""`aquagis size`: least-cost diameters for the layout of an existing model."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS

from aquagis.errors import InputError
from aquagis.findings import warning
from aquagis.hydraulics.epanet import head_difference
from aquagis.hydraulics.friction import Law
from aquagis.hydraulics.inp_text import inp_text
from aquagis.hydraulics.network import Network, Solution
from aquagis.ingest.inp import ModelFile, read_model
from aquagis.language import Phrase
from aquagis.pipeline.model_outcome import model_outcome
from aquagis.pipeline.size_checks import (
    class_findings,
    confirm,
    input_findings,
    reach_findings,
    source_findings,
)
from aquagis.pipeline.size_laying import lay_pipes
from aquagis.pipeline.size_problem import SizeOptions, held_nodes, offers_for, state_problem
from aquagis.progress import Progress
from aquagis.results.outcome import Analysis, Outcome
from aquagis.sizing.optimise import Sizing, optimise
from aquagis.standards.catalog import read_catalog

__all__ = ["SizeOptions", "size_model"]

_ATTEMPTS = 3
_FROZEN_AT_TIME_ZERO = ("controls", "tanks")  # a full or empty tank is a fixed head like any other


def size_model(
    path: Path, options: SizeOptions, *, crs: CRS | None, language: str, progress: Progress
) -> Outcome:
    model, catalog = _sizable_model(path, options), read_catalog(options.catalog)
    network, law = model.network, options.law.of(model)
    offers = offers_for(model, law, catalog, options)
    problem = aim = state_problem(network, law, offers, options)
    progress("sizing", 0)
    for _ in range(_ATTEMPTS):
        sizing = optimise(aim, options.method, lambda done: progress("sizing", done))
        laid, products = lay_pipes(model, offers, sizing.choice, problem.outward)
        confirmed = confirm(problem, laid.network, options)
        if not (sizing.feasible and confirmed.findings):
            break
        # Twin pipes are sized as one, which Darcy-Weisbach and minor losses make a little wrong.
        aim = replace(
            aim.tightened(2 * confirmed.head_missed),
            max_velocity=0.99 * aim.max_velocity,
            max_unit_loss=0.98 * aim.max_unit_loss,
        )

    findings = input_findings(model, law, catalog, offers, options)
    findings += confirmed.findings + class_findings(laid, confirmed.solution, products)
    findings += source_findings(laid.network, confirmed.solution)
    findings += reach_findings(problem) if confirmed.findings else []
    if len(sizing.untidy):
        findings.append(warning("not-buildable", count=len(sizing.untidy)))
    files = [
        file for file in (path, options.catalog, options.max_pressure) if isinstance(file, Path)
    ]
    analysis = _analysis(laid, law, confirmed.solution, options)
    outcome = model_outcome(
        laid, analysis, findings, files, crs=crs, language=language, products=products
    )
    assert outcome.analysis is not None
    totals = outcome.totals | {"currency": catalog.currency} | _costs(sizing, options)
    return replace(
        outcome,
        totals=totals | _critical(network, confirmed.solution, options),
        # Given only now, or a low node would be reported twice.
        analysis=replace(outcome.analysis, min_pressure=options.min_pressure),
    )


def _sizable_model(path: Path, options: SizeOptions) -> ModelFile:
    model = read_model(path)
    features: list[Phrase | str] = [
        Phrase(f"feature-{name}") for name in model.foreign if name not in _FROZEN_AT_TIME_ZERO
    ]
    if model.law.name == "chezy-manning":  # a catalogue gives no n
        features.append("Chezy-Manning")
    if features:
        raise InputError("cannot-size", model.place, features=features)
    demand = model.network.demand
    if options.max_pressure is None and (demand < 0).any():
        raise InputError(
            "inflow-unbounded", model.place, nodes=model.network.node_names(demand < 0)
        )
    demand = np.where(demand > 0, options.peak_factor * demand, demand)
    return replace(model, network=replace(model.network, demand=demand))


def _analysis(laid: ModelFile, law: Law, solution: Solution, options: SizeOptions) -> Analysis:
    title = Path(laid.place.file).stem
    text = inp_text(
        laid.network, law, solution.flow, title=title, positions=laid.positions, bends=laid.bends
    )
    return Analysis(
        laid.network,
        law,
        solution,
        inp=text,
        epanet_difference=head_difference(text, laid.network, solution),
        temperature=options.law.temperature_in(laid),
        min_pressure=None,
        max_static=None,
        comparison=None,
        study=None,
        make_isobars=lambda: None,
    )


def _costs(sizing: Sizing, options: SizeOptions) -> dict[str, Any]:
    extra, usual = sizing.cost - sizing.least_cost, sizing.usual_cost
    return {
        "pipe_cost": sizing.cost,
        "buildable_extra_cost": extra if options.method.buildable else None,
        "rule_of_thumb_cost": usual,
        "saving_percent": 100 * (1 - sizing.cost / usual) if usual else None,
        "evaluations": sizing.evaluations,
    }


def _critical(network: Network, solution: Solution, options: SizeOptions) -> dict[str, Any]:
    """Return the node of least pressure among those that the limit governs."""
    nodes = np.flatnonzero(held_nodes(network, options))
    if not len(nodes):
        return {}
    pressure = solution.head[nodes] - network.elevation[nodes]
    return {
        "min_pressure_m": float(pressure.min()),
        "critical_node": network.node_ids[nodes[pressure.argmin()]],
    }
