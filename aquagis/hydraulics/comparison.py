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
from aquagis.language import Phrase

__all__ = ["Comparison", "LawRun", "compare_laws"]

_SMALL, _LARGE, _FAST = 0.05, 1.83, 3.05  # the range of Hazen-Williams (Guzmán, 2019)
_MILD = (10.0, 20.0)
_WORTH_A_WARNING = 0.5  # metres of head


@dataclass(frozen=True, eq=False)
class LawRun:
    law: Law
    temperature: float | None
    solution: Solution
    margin: float  # metres to spare at the tightest limit

    @property
    def label(self) -> Phrase:
        if self.temperature is None:
            return Phrase("law-plain", {"name": self.law.name})
        return Phrase("law-at", {"name": self.law.name, "temperature": self.temperature})


@dataclass(frozen=True, eq=False)
class Comparison:
    """The first run is under the power law; `reference` is Darcy-Weisbach at the design's temperature."""

    runs: tuple[LawRun, ...]
    reference: LawRun
    findings: tuple[Finding, ...]

    @property
    def hazen(self) -> PowerLaw:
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
    solver: Callable[[Network, Law], Solution] = solve,
) -> Comparison:
    """Solve again under each law. `margin` gives the head that a solution has to spare."""

    def run(other: Law, degrees: float | None) -> LawRun:
        result = solution if other == law else solver(network, other)
        return LawRun(other, degrees, result, margin(result))

    first = run(HAZEN_WILLIAMS if isinstance(law, DarcyWeisbach) else law, None)
    darcy = {
        t: run(friction_law("darcy-weisbach", temperature=t), t)
        for t in sorted({temperature, *temperatures})
    }
    runs = (first, *darcy.values())
    findings = _range_findings(network, law, solution, temperature, darcy[temperature].solution)
    failing, passing = (
        [r for r in runs if r.margin < -0.005],
        [r for r in runs if r.margin >= -0.005],
    )
    if failing and passing:
        worst = min(failing, key=lambda r: r.margin)
        values = {"passing": [r.label for r in passing], "failing": [r.label for r in failing]}
        findings.append(warning("laws-disagree", short=-worst.margin, worst=worst.label, **values))
    return Comparison(runs, darcy[temperature], tuple(findings))


def _range_findings(
    network: Network, law: Law, solution: Solution, temperature: float, exact: Solution
) -> list[Finding]:
    """Say once where the law in use is out of its range, and what that costs."""
    velocity, bore = network.velocity(solution.flow), network.bore
    flowing = network.is_pipe & (velocity > 1e-3)
    reasons: dict[str, object] = {}
    if isinstance(law, DarcyWeisbach):
        reasons["slow"] = law.explicit & (velocity * bore / law.viscosity < 5000)
    else:
        if isinstance(law, PowerLaw):
            reasons["small" if law.uses_c else "large"] = (
                bore < _SMALL if law.uses_c else bore > _SMALL
            )
        reasons |= {
            "huge": bore > _LARGE,
            "fast": velocity > _FAST,
            "temperature": not _MILD[0] <= temperature <= _MILD[1],
        }
    counts = {name: int((flowing & np.asarray(mask)).sum()) for name, mask in reasons.items()}
    listed = [
        Phrase(f"range-{name}", {"count": n, "temperature": temperature})
        for name, n in counts.items()
        if n
    ]
    if not listed:
        return []
    difference = np.nan_to_num(solution.head - exact.head)
    node = int(np.abs(difference).argmax())
    make = warning if difference[node] > _WORTH_A_WARNING else note
    return [
        make(
            "law-out-of-range",
            name=law.name,
            reasons=listed,
            head=difference[node],
            node=network.node_ids[node],
        )
    ]
