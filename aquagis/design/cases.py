"""Loads beside the peak hour: a fire at each hydrant, and supply by turns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely

from aquagis.arrays import XY
from aquagis.design.checks import Case, Verdict, pressure_findings
from aquagis.design.model import Model
from aquagis.errors import NOWHERE, InputError, Place
from aquagis.findings import Finding, error, note
from aquagis.geometry.noding import linestrings
from aquagis.hydraulics.solver import Solver, solve
from aquagis.language import Phrase
from aquagis.layout.system import Draft, System

__all__ = [
    "Fire",
    "Shift",
    "fire_cases",
    "fire_findings",
    "fire_verdicts",
    "place_hydrants",
    "shift_case",
]

_FIRE_SPACING = 300.0  # where a fire flow is asked for and the standard sets no spacing
_METRES_PER_VELOCITY = 10.0  # ranks a fire that is too fast among those short of head
_NEAR_A_PIPE = 30.0
_SLACK = 1e-3


class Fire(NamedTuple):
    """A fire at one hydrant."""

    margin: float  # metres to spare at the tightest limit; negative if it fails
    node: int
    case: Case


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
    drawing = np.flatnonzero(model.consumption > 0).tolist()
    nodes = [n for n in drawing if draft.nodes[n].kind == "junction"]
    if spacing is None or not nodes:
        return model.system
    points = shapely.points([draft.nodes[n].xy for n in nodes])
    site, covered = shapely.STRtree(points).query(points, "dwithin", distance=spacing / 2)
    # Under one node's worth, so that it only breaks ties, in favour of street corners.
    corner = np.array([min(len(model.system.around[n]), 4) for n in nodes]) / 10
    while len(site):
        best = int((np.bincount(site, minlength=len(nodes)) + corner).argmax())
        draft.nodes[nodes[best]] = replace(draft.nodes[nodes[best]], use="hydrant", spare=False)
        keep = ~np.isin(covered, covered[site == best])
        site, covered = site[keep], covered[keep]
    return draft.done()


def fire_cases(model: Model) -> list[Fire]:
    """Return a fire at each hydrant, the worst first."""
    if not model.basis.demand.fire_lps:
        return []
    solver, rules, fires = Solver(model.network, model.basis.law), model.basis.rules, []
    for n, node in enumerate(model.system.nodes):
        if node.use == "hydrant":
            case = Case(model, solver.solve(demand=model.fire_demand(n)), f"fire {node.id}")
            margin = min(
                _least_pressure(case, n) - rules.min_fire_pressure_m,
                _METRES_PER_VELOCITY * (rules.max_velocity_ms - case.velocity.max()),
            )
            if margin >= -_SLACK:  # an inlet or a summit may still be short of head
                broken = pressure_findings(case, rules.min_fire_pressure_m, "")
                margin = min([margin, *(-finding.values["short"] for finding in broken)])
            fires.append(Fire(float(margin), n, case))
    return sorted(fires, key=lambda fire: (fire.margin, fire.node))


def _least_pressure(case: Case, hydrant: int) -> float:
    at_hydrant = case.solution.head[hydrant] - case.model.system.nodes[hydrant].ground
    return float(case.service_pressure.min(initial=at_hydrant))


def fire_findings(fires: list[Fire]) -> list[Finding]:
    if not fires:
        return []
    worst = fires[0]
    node, basis = worst.case.model.system.nodes[worst.node], worst.case.model.basis
    values = {
        "name": node.id,
        "flow": basis.demand.fire_lps,
        "pressure": _least_pressure(worst.case, worst.node),
        "velocity": worst.case.velocity.max(),
    }
    if not (failing := sum(fire.margin < -_SLACK for fire in fires)):
        return [note("fire-met", at=node.xy, count=len(fires), **values)]
    label = Phrase("case-fire", {"name": node.id})
    detail = pressure_findings(worst.case, basis.rules.min_fire_pressure_m, label)
    return [error("fire-unmet", at=node.xy, count=failing, **values), *detail]


def fire_verdicts(fires: list[Fire]) -> list[Verdict]:
    if not fires:
        return []
    nodes, rules = fires[0].case.model.system.nodes, fires[0].case.model.basis.rules
    low, dry = min((_least_pressure(fire.case, fire.node), fire.node) for fire in fires)
    fast, hydrant = max((float(fire.case.velocity.max()), fire.node) for fire in fires)
    least, most = rules.min_fire_pressure_m, rules.max_velocity_ms
    return [
        Verdict("fire-pressure", least, low, nodes[dry].id, low >= least - _SLACK),
        Verdict("fire-velocity", most, fast, nodes[hydrant].id, fast <= most + _SLACK),
    ]


def shift_case(model: Model, shift: Shift) -> tuple[Case, list[Finding]]:
    """Shut some pipes, and supply what stays joined to a tank."""
    closed = model.network.closed.copy()
    closed[[_pipe_to_shut(model, item, shift.place) for item in shift.closed]] = True
    shut = replace(model.network, closed=closed)
    demand = np.where(shut.unfed(), 0, model.consumption * shift.factor + model.draws)
    case = Case(model, solve(replace(shut, demand=demand), model.basis.law), shift.name)
    served = case.service_pressure[np.isfinite(case.service_pressure)]
    summary = note(
        "turn-served",
        name=shift.name,
        count=len(served),
        total=len(case.service_pressure),
        pressure=float(served.min()) if len(served) else 0.0,
    )
    label = Phrase("case-turn", {"name": shift.name})
    return case, [summary, *pressure_findings(case, model.basis.rules.min_pressure_m, label)]


def _pipe_to_shut(model: Model, item: str | XY, place: Place) -> int:
    if isinstance(item, str):
        return model.network.link_index(item, place)
    lines = linestrings([pipe.profile.alignment.xy for pipe in model.system.pipes])
    distance = shapely.distance(lines, shapely.Point(item))
    if distance.min() > _NEAR_A_PIPE:
        raise InputError("not-on-a-pipe", place, distance=distance.min())
    return int(distance.argmin())
