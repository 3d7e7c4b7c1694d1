"""Running the chosen hand methods on one network, beside the gradient solver's answer."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from aquagis.arrays import Array
from aquagis.errors import NOWHERE, InputError, Place, suggestion
from aquagis.findings import Finding, note, warning
from aquagis.hydraulics.friction import HAZEN_WILLIAMS, Law, PowerLaw
from aquagis.hydraulics.hand.adjustment import Adjustment, adjust_gradients
from aquagis.hydraulics.hand.cross import Balance, balance_flows, balance_heads, starting_flows
from aquagis.hydraulics.hand.equivalent import Equivalent, equivalent_pipes
from aquagis.hydraulics.hand.loops import Loop, find_loops, forest_of, pipes_only, walk_heads
from aquagis.hydraulics.hand.sections import Cut, method_of_sections
from aquagis.hydraulics.network import Network, Solution
from aquagis.hydraulics.solver import link_curve

__all__ = [
    "BALANCES",
    "LOOP_METHODS",
    "METHODS",
    "HandOptions",
    "Study",
    "method_names",
    "study_by_hand",
]

LOOP_METHODS = ("hardy-cross", "hardy-cross-simultaneous", "average-flow")
BALANCES = (*LOOP_METHODS, "flow-balance")
# The most pipes for which a sheet is still of use to a reader. The balances count those in loops.
METHODS = {
    **dict.fromkeys(LOOP_METHODS, 600),
    "flow-balance": 120,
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
    adjustment: Adjustment | None = None
    equivalents: list[Equivalent] = field(default_factory=list)
    cuts: list[Cut] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def method_names(
    names: Sequence[str], place: Place = NOWHERE, *, beside: Sequence[str] = ()
) -> list[str]:
    """Return the hand methods named. Names in `beside` are allowed too, and left out."""
    known = [*beside, *METHODS, "all"]
    for name in names:
        if name not in known:
            raise InputError("unknown-name", place, name=name, hint=suggestion(name, known))
    chosen = METHODS if "all" in names else dict.fromkeys(names)
    return [name for name in chosen if name in METHODS]


def study_by_hand(
    network: Network, law: Law, solution: Solution, methods: Sequence[str], options: HandOptions
) -> Study:
    plain = pipes_only(network, solution)
    study = Study(plain, solution, law if isinstance(law, PowerLaw) else HAZEN_WILLIAMS)
    in_loops = int(forest_of(plain).looped(plain.start, plain.end).sum())
    for name in methods:
        size, limit = (
            in_loops if name in BALANCES else int((~plain.closed).sum()),
            METHODS[name],
        )
        if size > limit:
            study.findings.append(note("method-too-large", name=name, count=size, limit=limit))
        elif size:
            _apply(study, name, law, options)
    for name, balance in study.balances.items():
        if not balance.converged:
            sweeps = balance.solution.iterations
            study.findings.append(warning("method-unconverged", name=name, count=sweeps))
    return study


def _apply(study: Study, method: str, law: Law, options: HandOptions) -> None:
    network = study.network
    limits = {"pressure": options.pressure, "max_velocity": options.max_velocity}
    if method in BALANCES:
        study.balances[method] = _balance(network, method, law, options)
    elif method == "gradient-adjustment":
        flow = study.reference.flow if options.flows is None else options.flows
        bores = options.bores or sorted(set(network.bore[~network.closed].tolist()))
        study.adjustment = adjust_gradients(network, law, flow, bores, **limits)
        if study.adjustment is None:
            study.findings.append(warning("adjustment-failed"))
    elif method == "equivalent-pipes":
        study.equivalents = equivalent_pipes(network, study.power_law)
    else:
        study.cuts = method_of_sections(network, law, **limits)


def _balance(network: Network, method: str, law: Law, options: HandOptions) -> Balance:
    flow = starting_flows(network, law) if options.flows is None else options.flows
    if method == "flow-balance":
        return balance_flows(network, law, walk_heads(network, link_curve(network, law)(flow)[0]))
    return balance_heads(
        network,
        law,
        options.loops or find_loops(network),
        flow,
        together=method == "hardy-cross-simultaneous",
        average=method == "average-flow",
    )
