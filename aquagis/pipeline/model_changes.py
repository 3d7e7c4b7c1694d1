"""What the options of `solve` change in a model: its law, its walls and its load."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from aquagis.errors import InputError, Place, suggestion
from aquagis.findings import Finding, note, warning
from aquagis.hydraulics.friction import MANNING, DarcyWeisbach, Law, PowerLaw, friction_law
from aquagis.hydraulics.hand.loops import forest_of
from aquagis.hydraulics.materials import c_for_roughness, roughness_for_c
from aquagis.hydraulics.network import Network
from aquagis.hydraulics.water import temperature_for
from aquagis.ingest.hand_files import read_flows
from aquagis.ingest.inp import ModelFile
from aquagis.units import LITRE, MILLIMETRE

__all__ = ["Changes", "LawChoice"]

_USUAL_TEMPERATURE = 20.0


@dataclass(frozen=True)
class LawChoice:
    friction: str | None = None
    temperature: float | None = None
    constants: tuple[float, float, float] | None = None

    def of(self, model: ModelFile) -> Law:
        """Return the law asked for, or else the model's own at the temperature asked for."""
        own = model.law
        name = self.friction or ("hazen-williams" if self.constants else own.name)
        if self.friction is None and name == MANNING.name:
            return own
        law = friction_law(
            name,
            temperature=self.temperature_in(model),
            constants=self.constants,
            place=Place(key="--constants" if self.constants else "--friction"),
        )
        if isinstance(law, DarcyWeisbach) and isinstance(own, DarcyWeisbach):
            return replace(law, viscosity=own.viscosity) if self.temperature is None else law
        return law

    def temperature_in(self, model: ModelFile) -> float:
        """Return the temperature asked for, or else the one that the model's viscosity implies."""
        if self.temperature is not None:
            return self.temperature
        if isinstance(model.law, DarcyWeisbach):
            return float(round(temperature_for(model.law.viscosity)))
        return _USUAL_TEMPERATURE


@dataclass(frozen=True)
class Changes:
    c: float | None = None
    roughness_mm: float | None = None
    pipe_flows: Path | None = None
    closed: Sequence[str] = ()
    fire_lps: Mapping[str, float] = field(default_factory=dict)

    def applied_to(self, model: ModelFile, law: Law) -> tuple[Network, list[Finding]]:
        network = self._with_walls(model, law)
        findings, wall = [], self._unstated_wall(model)
        if wall and wall == _wall_used_by(law):
            findings.append(warning(f"{wall}-assumed", values=_listed(network, wall)))
        if self.closed:
            closed = network.closed.copy()
            closed[[network.link_index(name, Place(key="--close")) for name in self.closed]] = True
            network = replace(network, closed=closed)
            if (dry := network.unfed() & ~model.network.unfed()).any():
                names = network.node_names(dry)
                findings.append(note("sector-closed", count=len(names), nodes=names))
                network = replace(network, demand=np.where(dry, 0, network.demand))
        if self.pipe_flows:
            network = _with_prescribed_flows(network, self.pipe_flows)
        return _with_fires(network, self.fire_lps), findings

    def _with_walls(self, model: ModelFile, law: Law) -> Network:
        """Set C and roughness. The one that neither the model nor the user gives is typical."""
        network, c, roughness = model.network, None, None
        if isinstance(model.law, DarcyWeisbach):
            roughness = network.roughness
        elif model.law != MANNING:
            c = network.c
        if self.c is not None:
            c = np.full(len(network.start), self.c)
        if self.roughness_mm is not None:
            roughness = np.full(len(network.start), self.roughness_mm * MILLIMETRE)
        unstated = c is None and roughness is None
        if model.law == MANNING and unstated != (law == MANNING):
            raise InputError("manning-model", model.place)
        if unstated:
            return network
        c = c_for_roughness(roughness) if c is None else c
        roughness = roughness_for_c(c, network.bore) if roughness is None else roughness
        if (choked := network.is_pipe & (roughness >= network.bore)).any():
            raise InputError("roughness-over-bore", model.place, pipes=network.link_names(choked))
        return replace(network, c=c, roughness=roughness)

    def assumed_to_compare(self, model: ModelFile, law: Law, network: Network) -> list[Finding]:
        """Note a typical value on which only the comparison of laws rests."""
        wall = self._unstated_wall(model)
        if wall is None or wall == _wall_used_by(law):
            return []
        return [note(f"{wall}-assumed-to-compare", values=_listed(network, wall))]

    def _unstated_wall(self, model: ModelFile) -> str | None:
        own = _wall_used_by(model.law)
        given = {"roughness": self.roughness_mm, "c": self.c}
        return next((wall for wall in given if given[wall] is None and wall != own), None)


def _wall_used_by(law: Law) -> str | None:
    if isinstance(law, DarcyWeisbach):
        return "roughness"
    return None if law == MANNING or (isinstance(law, PowerLaw) and not law.uses_c) else "c"


def _listed(network: Network, wall: str) -> list[str]:
    values = network.c.round() if wall == "c" else (network.roughness / MILLIMETRE).round(4)
    return [f"{value:g}" for value in np.unique(values[network.is_pipe])]


def _with_prescribed_flows(network: Network, path: Path) -> Network:
    """Such flows need not balance, so each node draws the difference, which may be negative."""
    forest = forest_of(network)
    if forest.chords:
        raise InputError("flows-need-tree", Place(path), name=network.link_ids[forest.chords[0]])
    flow, given = forest.link_flows(network.demand, network.end), read_flows(path, network)
    flow[list(given)] = list(given.values())
    return replace(network, demand=np.where(network.fixed, 0, network.inflow(flow).round(12)))


def _with_fires(network: Network, fire_lps: Mapping[str, float]) -> Network:
    junctions, demand = network.node_names(~network.fixed), network.demand.copy()
    for name, flow in fire_lps.items():
        if name not in junctions:
            hint = suggestion(name, junctions)
            raise InputError("unknown-name", Place(key="--fire"), name=name, hint=hint)
        demand[network.node_ids.index(name)] += flow * LITRE
    return replace(network, demand=demand)
