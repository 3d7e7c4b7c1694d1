"""Running the chosen hand methods on one network, beside the gradient solver's answer."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from aquagis.arrays import Array
from aquagis.errors import NOWHERE, InputError, Place, suggestion
from aquagis.findings import Finding, note, warning
from aquagis.hydraulics.friction import HAZEN_WILLIAMS, Law, PowerLaw
from aquagis.hydraulics.hand.adjustment import AdjustedPipe, adjust_gradients
from aquagis.hydraulics.hand.cross import Balance, balance_flows, balance_heads
from aquagis.hydraulics.hand.equivalent import Equivalent, equivalent_pipes
from aquagis.hydraulics.hand.loops import Loop, find_loops, forest_of, pipes_only
from aquagis.hydraulics.hand.sections import Cut, method_of_sections
from aquagis.hydraulics.network import Network, Solution

__all__ = ["METHODS", "HandOptions", "Study", "method_names", "study_by_hand"]

# The most pipes in loops for which each method's sheet is still of use to a reader.
METHODS = {
    "hardy-cross": 600,
    "hardy-cross-simultaneous": 600,
    "flow-balance": 120,
    "average-flow": 600,
    "gradient-adjustment": 200,
    "equivalent-pipes": 20_000,
    "sections": 20_000,
}


@dataclass(frozen=True, eq=False)
class HandOptions:
    loops: Sequence[Loop] | None = None
    flows: Array | None = None
    bores: Sequence[float] = ()  # for gradient adjustment; the network's own by default
    pressure: float = 10.0
    max_velocity: float = 3.0


@dataclass(eq=False)
class Study:
    network: Network  # with plain pipes only
    reference: Solution
    power_law: PowerLaw
    balances: dict[str, Balance] = field(default_factory=dict)
    adjustment: tuple[list[AdjustedPipe], Array, Array] | None = None  # pipes, heads, flows
    equivalents: list[Equivalent] = field(default_factory=list)
    cuts: list[Cut] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def method_names(names: Sequence[str], place: Place = NOWHERE) -> list[str]:
    for name in names:
        if name != "all" and name not in METHODS:
            raise InputError(
                "unknown-name", place, name=name, hint=suggestion(name, [*METHODS, "all"])
            )
    return list(METHODS if "all" in names else dict.fromkeys(names))


def study_by_hand(
    network: Network, law: Law, solution: Solution, methods: Sequence[str], options: HandOptions
) -> Study:
    plain = pipes_only(network, solution)
    study = Study(plain, solution, law if isinstance(law, PowerLaw) else HAZEN_WILLIAMS)
    forest = forest_of(plain)
    in_loops = int(forest.looped(plain.start, plain.end).sum())
    for name in methods:
        size = (
            int((~plain.closed).sum())
            if name in ("flow-balance", "gradient-adjustment")
            else in_loops
        )
        if size > METHODS[name]:
            study.findings.append(
                note("method-too-large", name=name, count=size, limit=METHODS[name])
            )
        elif name == "flow-balance":
            spare = np.nanmean((solution.head - plain.elevation)[~plain.fixed])
            study.balances[name] = balance_flows(plain, law, plain.elevation + spare)
        elif name == "gradient-adjustment":
            _adjust(study, law, options)
        elif name == "equivalent-pipes":
            study.equivalents = equivalent_pipes(plain, study.power_law)
        elif name == "sections":
            study.cuts = method_of_sections(
                plain, law, pressure=options.pressure, max_velocity=options.max_velocity
            )
        elif forest.chords:
            flow = (
                forest.link_flows(plain.demand, plain.end)
                if options.flows is None
                else options.flows
            )
            mode = {"together": name.endswith("simultaneous"), "average": name == "average-flow"}
            study.balances[name] = balance_heads(
                plain, law, options.loops or find_loops(plain), flow, **mode
            )
    for name, balance in study.balances.items():
        if not balance.converged:
            study.findings.append(
                warning("method-unconverged", name=name, count=balance.solution.iterations)
            )
    return study


def _adjust(study: Study, law: Law, options: HandOptions) -> None:
    network = study.network
    flow = study.reference.flow if options.flows is None else options.flows
    bores = options.bores or sorted(set(network.bore[~network.closed].tolist()))
    try:
        study.adjustment = (*adjust_gradients(network, law, flow, bores, options.pressure), flow)
    except InputError:
        study.findings.append(warning("adjustment-failed"))
