"""What EPANET accepts, but a finished model is unlikely to mean."""

from pathlib import Path

import numpy as np

from aquagis.findings import Finding, note, warning
from aquagis.hydraulics.demand_patterns import peak_demand
from aquagis.hydraulics.epanet import Engine
from aquagis.hydraulics.friction import DarcyWeisbach, Law
from aquagis.hydraulics.inp_text import EPANET_VISCOSITY, law_stood_for
from aquagis.hydraulics.network import Network
from aquagis.ingest.inp_wording import has_units
from aquagis.units import LITRE

__all__ = ["doubts"]

_LEAST_C, _MOST_C, _MOST_ROUGHNESS = 20, 200, 0.02
_THINNEST, _THICKEST = 0.25, 2  # relative viscosities, just beyond boiling and freezing water
_OFF_PEAK = 0.95  # of the greatest demand
_FAR_ABOVE_ZERO = 100  # metres


def doubts(engine: Engine, text: str, network: Network, law: Law) -> list[Finding]:
    findings, file = [], Path(engine.place.file).name
    lengths, junctions = network.length[network.is_pipe], ~network.fixed
    if not has_units(text):
        findings.append(warning("model-units-assumed", file=file))
    unset = junctions & (network.elevation == 0)
    levelled = junctions & ~unset
    if junctions.sum() > 5 and not levelled.any():
        findings.append(warning("model-flat", file=file))
    elif unset.any() and levelled.any() and network.elevation[levelled].min() > _FAR_ABOVE_ZERO:
        findings.append(warning("model-unlevelled", file=file, nodes=network.node_names(unset)))
    if len(lengths) > 20 and not np.ptp(lengths):
        findings.append(warning("model-same-lengths", file=file, length=lengths[0]))
    if isinstance(law, DarcyWeisbach):
        odd = network.roughness > _MOST_ROUGHNESS
        if not _THINNEST < (relative := law.viscosity / EPANET_VISCOSITY) < _THICKEST:
            findings.append(warning("model-odd-viscosity", file=file, value=relative))
    else:
        odd = (network.c < _LEAST_C) | (network.c > _MOST_C)
    if (odd := odd & network.is_pipe).any():
        pipes = network.link_names(odd)
        findings.append(warning("model-odd-walls", file=file, name=law.name, pipes=pipes))
    peak, drawn = peak_demand(engine), network.demand.clip(min=0).sum()
    if peak and drawn < _OFF_PEAK * peak.flow:
        flows = {"flow": drawn / LITRE, "peak": peak.flow / LITRE}
        findings.append(warning("model-off-peak", file=file, time=peak.clock, **flows))
    if other_law := law_stood_for(text):
        findings.append(note("model-equivalent-c", name=other_law))
    if engine.unstable:
        findings.append(warning("model-unstable", file=file))
    if engine.power_mended:
        findings.append(note("pump-power-mended"))
    return findings
