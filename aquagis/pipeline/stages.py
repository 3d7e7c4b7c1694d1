"""The main job, stage by stage."""

from dataclasses import dataclass

from aquagis.arrays import as_xy
from aquagis.design.cases import Shift
from aquagis.design.demand import Demand, estimate_demand
from aquagis.design.demand_shares import share_demand
from aquagis.design.stage import Hydraulics, design_system
from aquagis.findings import Findings, note, warning
from aquagis.layout.brief import Brief
from aquagis.layout.stage import lay_system
from aquagis.layout.system import System
from aquagis.pipeline.brief import make_brief
from aquagis.pipeline.site import Site
from aquagis.progress import Progress, silent
from aquagis.results.outcome import Terrain
from aquagis.units import LITRE
from aquagis.works.source import gauge
from aquagis.works.worksheet import Worksheet

__all__ = ["Layout", "Loading", "assign_demand", "design_pipes", "lay_out"]

_DECISIVE = ("demand.persons_per_dwelling", "demand.growth_percent")


@dataclass(frozen=True, eq=False)
class Layout:
    """Where everything runs, before any size is chosen."""

    site: Site
    terrain: Terrain
    brief: Brief
    system: System


@dataclass(frozen=True, eq=False)
class Loading:
    """A layout whose services and mains have their flows."""

    layout: Layout
    demand: Demand
    system: System
    through: dict[str, float]  # the mean flow by each source, box and tank
    gaugings: dict[str, Worksheet]
    findings: Findings


def lay_out(site: Site, terrain: Terrain) -> Layout:
    settings, brief = site.project.settings, make_brief(site)
    return Layout(
        site,
        terrain,
        brief,
        lay_system(terrain.ground, site.plan, brief, settings.layout, settings.rules),
    )


def assign_demand(layout: Layout) -> Loading:
    project, system = layout.site.project, layout.system
    settings = project.settings
    lots = [service.lot for _, service in system.services] or layout.site.plan.lots
    demand = estimate_demand(
        sum(lot.dwellings for lot in lots), settings.demand, project.place("demand")
    )
    gaugings = {
        s.name: gauge(s.gauging, project.place("sources", n, "gauging"))
        for n, s in enumerate(settings.sources)
        if s.gauging
    }
    yields = {name: sheet["Qe"] * LITRE for name, sheet in gaugings.items()}
    yields |= {
        source.name: source.yield_lps * LITRE for source in settings.sources if source.yield_lps
    }
    flows = {
        brief.name: main.flow_lps * LITRE
        for brief, main in zip(layout.brief.mains, settings.mains, strict=True)
        if main.flow_lps
    }
    system, through = share_demand(
        system,
        demand,
        layout.brief.user_sites,
        yields=yields,
        given_flows=flows,
        pumping_hours=settings.pumping.hours,
    )
    findings = list(demand.findings)
    if guessed := [f"{d.key} = {d.value:g}" for d in project.defaults if d.key in _DECISIVE]:
        findings.append(warning("demand-assumed", keys=guessed))
    if unsure := [
        d.key.partition(".")[2]
        for d in project.defaults
        if not d.confirmed and d.key.startswith("rules.")
    ]:
        findings.append(note("limits-unconfirmed", count=len(unsure), keys=unsure))
    if shallow := [
        tank.name for tank in settings.tanks if "water_depth_m" not in tank.model_fields_set
    ]:
        findings.append(note("depth-assumed", names=shallow))
    return Loading(
        layout,
        demand,
        system,
        {system.nodes[n].name: flow for n, flow in through.items()},
        gaugings,
        tuple(findings),
    )


def design_pipes(loading: Loading, progress: Progress = silent) -> Hydraulics:
    project, brief = loading.layout.site.project, loading.layout.brief
    shifts = [
        Shift(
            turn.name,
            [at if isinstance(at, str) else as_xy(at) for at in turn.closed],
            turn.factor,
            project.place("turns", n, "closed"),
        )
        for n, turn in enumerate(project.settings.turns)
    ]
    return design_system(
        loading.system,
        project.basis,
        chambers=brief.chambers,
        no_chambers=brief.no_chambers,
        shifts=shifts,
        progress=lambda done: progress("sizing", done),
    )
