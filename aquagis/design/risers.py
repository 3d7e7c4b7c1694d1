"""The pipe down an elevated tank's tower, which the network leaves out."""

import numpy as np

from aquagis.design.checks import Case
from aquagis.findings import Finding, note, warning

__all__ = ["riser_findings"]


def riser_findings(case: Case) -> list[Finding]:
    """Set each riser's loss against the pressure that the lots of its zone have to spare."""
    model, system, findings = case.model, case.model.system, []
    zones = np.array([model.zone[system.pipes[n].start] for n, _ in system.services])
    for index, height in model.towers.items():
        node, served = system.nodes[index], case.service_pressure[zones == model.zone[index]]
        if len(served):
            outlets = [n for n in system.around[index] if n < len(system.pipes)]
            loss = height * max(abs(case.loss[n]) / model.network.length[n] for n in outlets)
            spare = max(0.0, served.min() - model.basis.rules.min_pressure_m)
            values = {"name": node.name, "height": round(height, 2), "loss": loss, "spare": spare}
            findings.append((warning if loss > spare else note)("tower-riser", node.xy, **values))
    return findings
