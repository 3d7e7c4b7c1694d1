"""Loads beside the peak hour: a fire at each hydrant, and supply by turns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from aquagis.arrays import XY
from aquagis.design.checks import Case, pressure_findings
from aquagis.design.model import Model
from aquagis.errors import NOWHERE, InputError, Place, suggestion
from aquagis.findings import Finding, error, note
from aquagis.geometry.noding import linestrings
from aquagis.hydraulics.solver import Solver, solve
from aquagis.language import Phrase
from aquagis.layout.system import Draft, System

__all__ = ["Shift", "fire_cases", "fire_findings", "place_hydrants", "shift_case"]

_FIRE_SPACING = 300.0  # where a fire flow is asked for and the standard sets no spacing


@dataclass(frozen=True)
class Shift:
    name: str
    closed: Sequence[str | XY]
    factor: float = 1.0
    place: Place = NOWHERE


def place_hydrants(model: Model) -> System:
    """Mark nodes as hydrants, so that every tap's node has one within half the spacing."""
    basis, draft = model.basis, Draft(model.system)
    spacing = basis.rules.hydrant_spacing_m or (_FIRE_SPACING if basis.demand.fire_lps else None)
    nodes = [
        n
        for n in np.flatnonzero(model.consumption > 0).tolist()
        if draft.nodes[n].kind == "junction"
    ]
    if spacing is None or not nodes:
        return model.system
    points = shapely.points([draft.nodes[n].xy for n in nodes])
    site, covered = shapely.STRtree(points).query(points, "dwithin", distance=spacing / 2)
    corner = (
        np.array([min(len(model.system.around[n]), 4) for n in nodes]) / 10
    )  # ties go to corners
    while len(site):
        best = int((np.bincount(site, minlength=len(nodes)) + corner).argmax())
        draft.nodes[nodes[best]] = replace(draft.nodes[nodes[best]], use="hydrant", spare=False)
        keep = ~np.isin(covered, covered[site == best])
        site, covered = site[keep], covered[keep]
    return draft.done()


def fire_cases(model: Model) -> list[tuple[float, int, Case]]:
    """Return for each hydrant the margin to the tightest limit, its node and its case; worst first."""
    if not model.basis.demand.fire_lps:
        return []
    solver, rules, found = Solver(model.network, model.basis.law), model.basis.rules, []
    for n, node in enumerate(model.system.nodes):
        if node.use == "hydrant":
            case = Case(model, solver.solve(demand=model.fire_demand(n)), f"fire {node.id}")
            pressure = min(case.service_pressure.min(), case.solution.head[n] - node.ground)
            margin = min(
                pressure - rules.min_fire_pressure_m,
                10 * (rules.max_velocity_ms - case.velocity.max()),
            )
            if margin >= 0 and pressure_findings(case, rules.min_fire_pressure_m, ""):
                margin = -0.01
            found.append((float(margin), n, case))
    return sorted(found, key=lambda item: item[:2])


def fire_findings(fires: list[tuple[float, int, Case]]) -> list[Finding]:
    if not fires:
        return []
    margin, index, case = fires[0]
    node, basis = case.model.system.nodes[index], case.model.basis
    values = {
        "name": node.id,
        "flow": basis.demand.fire_lps,
        "pressure": min(case.service_pressure.min(), case.solution.head[index] - node.ground),
        "velocity": case.velocity.max(),
    }
    if margin >= -1e-3:
        return [note("fire-met", at=node.xy, count=len(fires), **values)]
    failing = sum(item[0] < -1e-3 for item in fires)
    label = Phrase("case-fire", {"name": node.id})
    detail = pressure_findings(case, basis.rules.min_fire_pressure_m, label)
    return [error("fire-unmet", at=node.xy, count=failing, **values), *detail]


def shift_case(model: Model, shift: Shift) -> tuple[Case, list[Finding]]:
    """Shut some pipes, and supply what stays joined to a tank."""
    network, pipes = model.network, model.system.pipes
    ids = {pipe.id: n for n, pipe in enumerate(pipes)}
    lines = linestrings([pipe.profile.alignment.xy for pipe in pipes])
    closed = network.closed.copy()
    for item in shift.closed:
        if isinstance(item, str):
            if item not in ids:
                raise InputError("unknown-name", shift.place, name=item, hint=suggestion(item, ids))
            closed[ids[item]] = True
            continue
        distance = shapely.distance(lines, shapely.Point(item))
        if distance.min() > 30:
            raise InputError("not-on-a-pipe", shift.place, distance=distance.min())
        closed[distance.argmin()] = True
    shut = replace(network, closed=closed)
    demand = np.where(shut.unfed(), 0, model.consumption * shift.factor + model.draws)
    case = Case(model, solve(replace(shut, demand=demand), model.basis.law), shift.name)
    served = int(np.isfinite(case.service_pressure).sum())
    least = float(np.nanmin(case.service_pressure)) if served else 0.0
    summary = note(
        "turn-served",
        name=shift.name,
        count=served,
        total=len(case.service_pressure),
        pressure=least,
    )
    return case, [summary, *pressure_findings(case, model.basis.rules.min_pressure_m, shift.name)]
