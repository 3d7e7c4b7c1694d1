"""One network under Hazen-Williams and under Darcy-Weisbach at several temperatures."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from aquagis.findings import Finding, note, warning
from aquagis.hydraulics.friction import (
    HAZEN_WILLIAMS,
    BySize,
    DarcyWeisbach,
    Law,
    PowerLaw,
    friction_law,
)
from aquagis.hydraulics.network import Network, Solution
from aquagis.hydraulics.solver import solve
from aquagis.hydraulics.validity import outside_range
from aquagis.language import Phrase

__all__ = ["Comparison", "LawRun", "SolveBy", "compare_laws"]

SolveBy = Callable[[Network, Law], Solution]

_WORTH_A_WARNING = 0.5  # metres of head
_ROUNDING = 0.005  # a shortfall that no table would show


@dataclass(frozen=True, eq=False)
class LawRun:
    law: Law
    temperature: float | None
    solution: Solution
    margin: float  # metres to spare at the tightest limit

    @property
    def label(self) -> Phrase:
        values = {"name": self.law.name.title(), "temperature": self.temperature}
        return Phrase("law-plain" if self.temperature is None else "law-at", values)

    @property
    def passes(self) -> bool:
        return self.margin >= -_ROUNDING


@dataclass(frozen=True, eq=False)
class Comparison:
    runs: tuple[LawRun, ...]  # the first is under the power law
    reference: LawRun  # Darcy-Weisbach at the design's temperature
    findings: tuple[Finding, ...]

    @property
    def hazen(self) -> PowerLaw:
        """The form of Hazen-Williams whose C is to be corrected."""
        law = self.runs[0].law
        law = law.large if isinstance(law, BySize) else law
        return law if isinstance(law, PowerLaw) and law.uses_c else HAZEN_WILLIAMS


def compare_laws(
    network: Network,
    law: Law,
    solution: Solution,
    temperature: float,
    temperatures: Sequence[float],
    margin: Callable[[Solution], float],
    solver: SolveBy = solve,
) -> Comparison:
    """Solve again under each law. `margin` gives the head that a solution has to spare."""

    def run(other: Law, degrees: float | None) -> LawRun:
        result = solution if other == law else solver(network, other)
        return LawRun(other, degrees, result, margin(result))

    first = run(HAZEN_WILLIAMS if isinstance(law, DarcyWeisbach) else law, None)
    darcy = {
        degrees: run(friction_law("darcy-weisbach", temperature=degrees), degrees)
        for degrees in sorted({temperature, *temperatures})
    }
    runs, reference = (first, *darcy.values()), darcy[temperature]
    findings = _range_findings(network, law, solution, temperature, reference.solution)
    return Comparison(runs, reference, (*findings, *_disagreement(runs)))


def _disagreement(runs: Sequence[LawRun]) -> list[Finding]:
    passing = [run.label for run in runs if run.passes]
    failing = [run.label for run in runs if not run.passes]
    if not (passing and failing):
        return []
    worst = min(runs, key=lambda run: run.margin)
    values = {"passing": passing, "failing": failing, "worst": worst.label}
    return [warning("laws-disagree", short=-worst.margin, **values)]


def _range_findings(
    network: Network, law: Law, solution: Solution, temperature: float, exact: Solution
) -> list[Finding]:
    """Say once where the law in use is out of its range, and what that costs."""
    velocity = network.velocity(solution.flow)[network.is_pipe]
    reasons = outside_range(law, network.bore[network.is_pipe], velocity, temperature)
    if not reasons:
        return []
    difference = np.nan_to_num(solution.head - exact.head)
    # A grade line drawn too high is the risk, so that side is reported as soon as it matters.
    unsafe = difference.max() > _WORTH_A_WARNING
    node = int(difference.argmax() if unsafe else np.abs(difference).argmax())
    values = {"name": law.name.title(), "reasons": reasons, "node": network.node_ids[node]}
    return [(warning if unsafe else note)("law-out-of-range", head=difference[node], **values)]
