"""`aquagis run`: the stages in order, and what they found gathered for the outputs."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from aquagis.costs.stage import cost_design
from aquagis.design.checks import Case, least_margin
from aquagis.design.stage import Hydraulics
from aquagis.findings import Finding, by_severity, error
from aquagis.hydraulics.comparison import compare_laws
from aquagis.hydraulics.epanet import head_difference
from aquagis.hydraulics.hand.study import HandOptions, method_names, study_by_hand
from aquagis.hydraulics.inp_text import inp_text
from aquagis.pipeline.project import load_project
from aquagis.pipeline.site import Site, build_terrain, read_site
from aquagis.pipeline.stages import Loading, assign_demand, design_pipes, lay_out
from aquagis.pipeline.terrain import terrain_outcome
from aquagis.progress import Progress, silent
from aquagis.results.isobars import compute_isobars
from aquagis.results.layer import Layer, plan_layers
from aquagis.results.lines import LongSection, long_sections
from aquagis.results.network_layers import design_layers
from aquagis.results.outcome import Analysis, Dossier, Outcome, Terrain
from aquagis.terrain.sections import Platform, cross_sections
from aquagis.units import LITRE
from aquagis.works.source import assess_quality
from aquagis.works.stage import design_works

__all__ = ["complete", "run_pipeline"]

_SERVED_BESIDE = 12.0  # metres to either side of a pipe
_SECTION_REACH = 10.0
_AGREEMENT = 0.05  # metres of head, between our solver and EPANET


def run_pipeline(path: Path | str, progress: Progress = silent) -> Outcome:
    progress("ingest")
    site = read_site(load_project(path))
    progress("terrain")
    terrain = build_terrain(site)
    if not site.project.has_system:
        return _site_outcome(site, terrain)
    progress("layout")
    loading = assign_demand(lay_out(site, terrain))
    progress("sizing", 0)
    hydraulics = design_pipes(loading, progress)
    progress("dossier")
    return complete(loading, hydraulics)


def _site_outcome(site: Site, terrain: Terrain) -> Outcome:
    settings, block = site.project.settings, site.project.settings.drawings.title_block
    if block:
        site.inputs[block] = site.project.file.beside(block)
    outcome = terrain_outcome(
        terrain, settings.project.name, settings.project.language, site.inputs
    )
    return replace(
        outcome,
        features=outcome.features
        | (
            plan_layers(site.plan)
            if site.plan.lots or site.plan.streets or site.project.has_system
            else {}
        ),
        findings=by_severity([*outcome.findings, *site.findings]),
        drawings=settings.drawings,
        title_block=site.inputs[block] if block else None,
    )


def complete(loading: Loading, hydraulics: Hydraulics) -> Outcome:
    """Add the works, the costs and the cross-checks to a sized system."""
    site, terrain = loading.layout.site, loading.layout.terrain
    project, settings, outcome = site.project, site.project.settings, _site_outcome(site, terrain)
    samples = {
        s.name: assess_quality(
            s.quality, project.standard.quality, project.place("sources", n, "quality")
        )
        for n, s in enumerate(settings.sources)
    }
    works = design_works(hydraulics, settings, loading.through, loading.gaugings, samples)
    costing = cost_design(
        hydraulics,
        works,
        settings,
        project.prices,
        project.impacts,
        loading.demand.dwellings,
        project.place("costs", "tasks"),
    )
    defaults = tuple(
        d
        for d in project.defaults
        if hydraulics.pumps or not d.key.startswith(("pumping.", "works.pumped"))
    )
    dossier = Dossier(
        settings, project.standard.name, defaults, loading.demand, hydraulics, works, costing
    )
    features = outcome.features | design_layers(hydraulics)
    analysis, remarks = _analyse(dossier, features, terrain)
    findings = [
        *outcome.findings,
        *project.findings,
        *hydraulics.findings,
        *loading.findings,
        *remarks,
        *works.findings,
        *costing.findings,
    ]
    lines = long_sections(
        hydraulics, settings.drawings.profiles, project.place("drawings", "profiles")
    )
    if spacing := settings.drawings.sections_m:
        lines = [_with_sections(line, terrain, spacing) for line in lines]
    totals = outcome.totals | _totals(dossier, analysis, features)
    return replace(
        outcome,
        findings=by_severity(findings),
        features=features,
        totals=totals,
        analysis=analysis,
        dossier=dossier,
        lines=tuple(lines),
    )


def _analyse(
    dossier: Dossier, features: dict[str, Layer], terrain: Terrain
) -> tuple[Analysis, list[Finding]]:
    model, solution, settings = (
        dossier.hydraulics.model,
        dossier.hydraulics.peak.solution,
        dossier.settings,
    )
    network, law, system, rules, options = (
        model.network,
        model.basis.law,
        model.system,
        settings.rules,
        settings.hydraulics,
    )
    text = inp_text(
        network,
        law,
        solution.flow,
        title=settings.project.name,
        names={n: node.name for n, node in enumerate(system.nodes)},
        positions=np.array([node.xy for node in system.nodes]),
        bends={n: pipe.profile.alignment.xy[1:-1] for n, pipe in enumerate(system.pipes)},
    )
    difference = head_difference(text, network, solution)
    comparison = compare_laws(
        network,
        law,
        solution,
        options.temperature_c,
        options.compare_temperatures_c,
        lambda other: least_margin(Case(model, other)),
    )
    bores = sorted({pipe.laid.bore for pipe in system.pipes})
    hand = HandOptions(
        bores=bores, pressure=rules.min_pressure_m, max_velocity=rules.max_velocity_ms
    )
    study = study_by_hand(network, law, solution, method_names(options.methods), hand)
    ground = terrain.ground
    isobars = partial(
        compute_isobars,
        features,
        ground.elevation,
        ground.outline,
        reach=_SERVED_BESIDE,
        interval=settings.drawings.isobar_m,
    )
    limits = rules.min_pressure_m, rules.max_static_pressure_m
    findings = [*comparison.findings, *study.findings] + [
        error("epanet-differs", difference=difference)
    ] * (difference > _AGREEMENT)
    return Analysis(
        network,
        law,
        solution,
        text,
        difference,
        options.temperature_c,
        *limits,
        comparison,
        study,
        isobars,
    ), findings


def _with_sections(line: LongSection, terrain: Terrain, spacing: float) -> LongSection:
    if line.is_street:
        return line
    stations = line.profile.alignment.round_stations(spacing)
    levels = line.profile.ground_at(stations)
    return replace(
        line,
        sections=tuple(
            cross_sections(
                terrain.ground,
                line.profile.alignment,
                stations,
                levels,
                reach=_SECTION_REACH,
                platform=Platform(),
            )
        ),
    )


def _totals(dossier: Dossier, analysis: Analysis, features: dict[str, Layer]) -> dict[str, Any]:
    hydraulics, flows, services = dossier.hydraulics, dossier.demand.flows, features["services"]
    sizing, budget = hydraulics.sizing, dossier.costing.budget
    totals = {
        "population": dossier.demand.population,
        "dwellings": float(dossier.demand.dwellings),
        "flows_lps": {name: flow / LITRE for name, flow in vars(flows).items()},
        "services": len(services),
        "pipe_length_m": float(features["pipes"]["length_m"].sum()),
        "loops": len(hydraulics.model.forest.chords),
        "chambers": sum(node.use == "break" for node in hydraulics.system.nodes),
        "currency": budget.currency,
        "pipe_cost": float(features["pipes"]["cost"].sum()),
        "buildable_extra_cost": sizing.cost - sizing.least_cost,
        "rule_of_thumb_cost": sizing.usual_cost,
        "saving_percent": 100 * (1 - sizing.cost / sizing.usual_cost)
        if sizing.usual_cost
        else None,
        "budget_total": float(budget.total),
        "epanet_max_head_difference_m": analysis.epanet_difference,
    }
    if len(services):
        worst, pipes, nodes = (
            int(services["press_m"].argmin()),
            features["pipes"],
            features["nodes"],
        )
        drawing = nodes.where(nodes["demand_lps"] > 0)
        totals |= {
            "pressure_zones": len(set(pipes["zone"][np.isin(pipes["id"], services["pipe"])])),
            "min_pressure_m": float(services["press_m"][worst]),
            "max_static_m": float(services["static_m"].max()),
            "critical_lot": services["lot"][worst],
            "critical_node": drawing["id"][drawing["press_m"].argmin()] if len(drawing) else None,
        }
    return totals
