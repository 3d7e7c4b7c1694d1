"""The design stage: from unsized pipes with their demands to a solved and checked system."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from aquagis.arrays import XY, Array
from aquagis.design.basis import Basis
from aquagis.design.cases import (
    Shift,
    fire_cases,
    fire_findings,
    fire_verdicts,
    place_hydrants,
    shift_case,
)
from aquagis.design.chambers import place_chambers
from aquagis.design.checks import Case, Verdict, check_rules, pressure_findings
from aquagis.design.fittings import Fitting, list_fittings
from aquagis.design.model import Model, oriented
from aquagis.design.numbering import numbered
from aquagis.design.pipe_choice import choose_pipes
from aquagis.design.pumps import Pump, design_pumps
from aquagis.design.reaches import cut_for_sizing, rejoined, with_last_taps
from aquagis.design.risers import riser_findings
from aquagis.design.vertical import invert_levels
from aquagis.design.zones import form_zones
from aquagis.errors import InputError, Place
from aquagis.findings import Findings
from aquagis.hydraulics.solver import solve
from aquagis.language import Phrase
from aquagis.layout.crossings import locate_on_pipes
from aquagis.layout.system import Draft, System
from aquagis.sizing.optimise import Sizing

__all__ = ["Hydraulics", "design_system"]

_MARGINS = (0.005, 0.1, 0.5)  # head to spare in sizing; more where the full solve falls short
_FIRES_SIZED = 4


@dataclass(frozen=True, eq=False)
class Hydraulics:
    """The sized system and its results."""

    peak: Case
    other_cases: tuple[Case, ...]
    pumps: tuple[Pump, ...]
    sizing: Sizing
    fittings: tuple[Fitting, ...]
    inverts: tuple[Array, ...]
    verdicts: tuple[Verdict, ...]
    findings: Findings

    @property
    def model(self) -> Model:
        return self.peak.model

    @property
    def system(self) -> System:
        return self.peak.model.system

    @property
    def pipe_cost(self) -> float:
        return sum(pipe.length * pipe.laid.price for pipe in self.system.pipes)


def design_system(
    system: System,
    basis: Basis,
    *,
    chambers: Sequence[tuple[XY, Place]] = (),
    no_chambers: Any = None,
    shifts: Sequence[Shift] = (),
    progress: Callable[[float], None] = lambda _: None,
) -> Hydraulics:
    def model(of: System) -> Model:
        return oriented(Model(of, basis))

    for at, place in chambers:
        system = _with_chamber(model(system), at, place)
    system, pumps = design_pumps(model(system))
    system = form_zones(model(system))
    system = place_chambers(model(system), no_chambers)
    system = with_last_taps(model(system))
    system = place_hydrants(model(system))
    system = cut_for_sizing(model(system))
    system, sizing = _sized(model(system), progress)

    sized = model(system)
    sized = oriented(sized, solve(sized.network, basis.law).flow)
    final = Model(numbered(rejoined(sized.system)), basis)
    peak = Case(final, solve(final.network, basis.law))
    verdicts, broken = check_rules(peak, pumps)
    findings = [
        *system.findings,
        *pressure_findings(peak, basis.rules.min_pressure_m, Phrase("case-peak")),
        *broken,
        *riser_findings(peak),
    ]
    fires = fire_cases(final)
    findings += fire_findings(fires)
    cases = [case for *_, case in fires[:1]]
    for shift in shifts:
        case, remarks = shift_case(final, shift)
        cases.append(case)
        findings += remarks
    inverts = tuple(invert_levels(pipe, basis.cover(pipe)) for pipe in final.system.pipes)
    return Hydraulics(
        peak,
        tuple(cases),
        pumps,
        sizing,
        list_fittings(final),
        inverts,
        (*verdicts, *fire_verdicts(fires)),
        tuple(findings),
    )


def _with_chamber(model: Model, at: XY, place: Place) -> System:
    draft = Draft(model.system)
    index, stations = locate_on_pipes(draft, [at], place)
    if model.looped[index] or draft.pipes[index].pumped:
        raise InputError("chamber-misplaced", place)
    draft.reduce_along(index, stations)
    return draft.done()


def _sized(model: Model, progress: Callable[[float], None]) -> tuple[System, Sizing]:
    """Size, confirm by a full solve, and size again for any fire or shortfall that it shows."""
    basis, hydrants, margins = model.basis, list[int](), list(_MARGINS)
    while True:
        system, sizing = choose_pipes(model, hydrants, margins[0], progress)
        laid = Model(system, basis)
        failing = [n for margin, n, _ in fire_cases(laid) if margin < -1e-3 and n not in hydrants]
        if failing and len(hydrants) < 3 * _FIRES_SIZED:
            hydrants += _far_apart(laid, failing)
            continue
        short = pressure_findings(
            Case(laid, solve(laid.network, basis.law)), basis.rules.min_pressure_m, ""
        )
        margins.pop(0)
        slightly = margins and any(finding.values["short"] < margins[-1] for finding in short)
        if not (slightly and sizing.feasible):
            return system, sizing


def _far_apart(model: Model, hydrants: list[int]) -> list[int]:
    """Pick the worst hydrant and those farthest from it, since near ones share their pipes."""
    xy, picked = np.array([model.system.nodes[n].xy for n in hydrants]), [0]
    while len(picked) < min(_FIRES_SIZED, len(hydrants)):
        picked.append(int(np.linalg.norm(xy[:, None] - xy[picked], axis=2).min(axis=1).argmax()))
    return [hydrants[n] for n in picked]
