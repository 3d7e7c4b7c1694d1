"""`aquagis solve`: an existing model under a chosen law, method and load."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from pyproj import CRS

from aquagis.arrays import Array
from aquagis.errors import InputError, Place
from aquagis.findings import Finding, note
from aquagis.hydraulics.comparison import Comparison, SolveBy, compare_laws
from aquagis.hydraulics.delegated import Delegate
from aquagis.hydraulics.epanet import head_difference
from aquagis.hydraulics.friction import MANNING
from aquagis.hydraulics.hand.given import checked_flows, checked_loops
from aquagis.hydraulics.hand.loops import pipes_only
from aquagis.hydraulics.hand.study import (
    BALANCES,
    LOOP_METHODS,
    HandOptions,
    method_names,
    study_by_hand,
)
from aquagis.hydraulics.inp_text import law_stood_for
from aquagis.hydraulics.network import Network, Solution
from aquagis.hydraulics.solver import SolveError, solve
from aquagis.ingest.hand_files import read_flows, read_loops
from aquagis.ingest.inp import ModelFile, read_model
from aquagis.language import Phrase
from aquagis.pipeline.model_changes import Changes, LawChoice
from aquagis.pipeline.model_outcome import consumers, model_outcome
from aquagis.results.outcome import Analysis, Outcome
from aquagis.standards.catalog import read_catalog

__all__ = ["SolveOptions", "solve_model"]

_SOLVERS = ("gradient", "epanet")
_TEMPERATURES = (5.0, 10.0, 20.0, 30.0)
_COMPARED_UP_TO = 5000  # links; a larger model is compared at its own temperature alone


@dataclass(frozen=True)
class SolveOptions:
    law: LawChoice = field(default_factory=LawChoice)
    changes: Changes = field(default_factory=Changes)
    methods: Sequence[str] = ()
    compare: Sequence[float] = ()
    min_pressure: float | None = None
    max_pressure: float | None = None
    loops: Path | None = None
    flows: Path | None = None
    catalog: Path | None = None

    @property
    def files(self) -> list[Path]:
        named = (self.loops, self.flows, self.changes.pipe_flows, self.catalog)
        return [path for path in named if path]


def solve_model(path: Path, options: SolveOptions, *, crs: CRS | None, language: str) -> Outcome:
    methods = _hand_methods(options)
    model = read_model(path)
    law = options.law.of(model)
    network, findings = options.changes.applied_to(model, law)
    delegate = Delegate(
        model.text, model.place, model.options, model.network, model.law, model.solution
    )
    solver: SolveBy = delegate.solve if model.foreign or "epanet" in options.methods else solve
    if model.foreign:
        features = [Phrase(f"feature-{name}") for name in model.foreign]
        findings.append(note("solved-by-epanet", features=features))
    try:
        solution = solver(network, law)
    except (InputError, SolveError) as fault:
        raise type(fault)(fault.code, model.place, **fault.values) from None

    hand = _hand_options(options, network, solution)
    study = study_by_hand(network, law, solution, methods, hand)
    text = delegate.text_for(network, law, solution.flow)
    analysis = Analysis(
        network=network,
        law=law,
        solution=solution,
        inp=text,
        epanet_difference=head_difference(text, network, solution),
        temperature=options.law.temperature_in(model),
        min_pressure=options.min_pressure,
        max_static=options.max_pressure,
        comparison=None,
        study=study,
        make_isobars=lambda: None,
    )
    users = consumers(model.network, network)
    comparison, remarks = _compared(model, analysis, options.compare, users, solver)
    if comparison:
        findings += options.changes.assumed_to_compare(model, law, network)
    return model_outcome(
        model,
        replace(analysis, comparison=comparison),
        [*model.findings, *findings, *study.findings, *remarks],
        [path, *options.files],
        crs=crs,
        language=language,
        users=users,
    )


def _hand_methods(options: SolveOptions) -> list[str]:
    """Hardy Cross is the default, and joins in where a file would otherwise go unused."""
    methods = method_names(options.methods, Place(key="--method"), beside=_SOLVERS)
    unused_loops = options.loops and not set(methods) & set(LOOP_METHODS)
    unused_flows = options.flows and not set(methods) & {*BALANCES, "gradient-adjustment"}
    if not options.methods or unused_loops or unused_flows:
        methods.append("hardy-cross")
    if options.catalog and "gradient-adjustment" not in methods:
        methods.append("gradient-adjustment")
    return methods


def _hand_options(options: SolveOptions, network: Network, solution: Solution) -> HandOptions:
    plain, hand = pipes_only(network, solution), HandOptions()
    if options.loops:
        loops = checked_loops(plain, read_loops(options.loops, network), Place(options.loops))
        hand = replace(hand, loops=loops)
    if options.flows:
        given = read_flows(options.flows, network)
        # Valves and pumps keep the flows of the solution.
        in_pipes = {link: flow for link, flow in given.items() if not plain.closed[link]}
        hand = replace(hand, flows=checked_flows(plain, in_pipes, Place(options.flows)))
    if options.catalog:
        products = read_catalog(options.catalog).products
        hand = replace(hand, bores=sorted({product.bore for product in products}))
    return hand if options.min_pressure is None else replace(hand, pressure=options.min_pressure)


def _compared(
    model: ModelFile, analysis: Analysis, asked: Sequence[float], users: Array, solver: SolveBy
) -> tuple[Comparison | None, Sequence[Finding]]:
    network, law = analysis.network, analysis.law
    if law == MANNING:
        if asked:
            raise InputError("manning-model", model.place)
        return None, ()
    if law_stood_for(model.text) and not asked:  # such a C says nothing of the pipe's roughness
        return None, ()
    needed = network.elevation + (analysis.min_pressure or 0)

    def margin(solution: Solution) -> float:
        spare = (solution.head - needed)[users & np.isfinite(solution.head)]
        return float(spare.min()) if len(spare) else 0.0

    temperatures = asked or (_TEMPERATURES if len(network.start) <= _COMPARED_UP_TO else ())
    try:
        comparison = compare_laws(
            network, law, analysis.solution, analysis.temperature, temperatures, margin, solver
        )
    except (InputError, SolveError):
        return None, [note("comparison-failed")]
    return comparison, comparison.findings
