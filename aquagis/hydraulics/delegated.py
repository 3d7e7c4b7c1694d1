"""A user's model under other loads and laws: as text, and solved by EPANET itself."""

from dataclasses import dataclass, replace

import numpy as np
from epanet_plus import EpanetConstants as EN

from aquagis.arrays import Array
from aquagis.errors import InputError, Place
from aquagis.hydraulics.epanet import Engine, ModelOptions, open_engine
from aquagis.hydraulics.friction import DarcyWeisbach, Law
from aquagis.hydraulics.inp_edits import Edits
from aquagis.hydraulics.inp_text import epanet_has, epanet_walls, friction_options
from aquagis.hydraulics.network import Network, Solution
from aquagis.hydraulics.solver import SolveError

__all__ = ["Delegate"]

_ROUNDS = 30
_SETTLED, _TOLERABLE = 5e-4, 5e-3  # metres of head between one choice of C and the next
_ACCURACY = 1e-4  # at EPANET's usual one, those heads would never settle


@dataclass(frozen=True, eq=False)
class Delegate:
    """A model's text, with what was read from it."""

    text: str
    place: Place
    options: ModelOptions
    network: Network
    law: Law
    solution: Solution

    def text_for(self, network: Network, law: Law, flow: Array) -> str:
        """Return the whole model as changed. A law that EPANET lacks is exact at `flow`."""
        extra = (network.demand - self.network.demand) / self.options.demand_unit
        dry = self._dried(network)
        edits = Edits(
            closed=frozenset(network.link_names(network.closed & ~self.network.closed)),
            dry=frozenset(network.node_names(dry)),
            extra_demands={network.node_ids[n]: extra[n] for n in np.flatnonzero(extra * ~dry)},
        )
        if self._friction_differs(network, law):
            walls = epanet_walls(network, law, flow, length_unit=self.options.length_unit)
            options = friction_options(law)
            if not epanet_has(law):
                options.append(f"Accuracy {min(self.options.accuracy, _ACCURACY):.8f}")
            walls_by_id = dict(zip(network.link_ids, walls.tolist(), strict=True))
            edits = replace(edits, walls=walls_by_id, options=options)
        return edits.applied_to(self.text)

    def solve(self, network: Network, law: Law) -> Solution:
        with open_engine(self.text_for(network, law, self.solution.flow), self.place) as engine:
            solution = engine.run()
            if self._friction_differs(network, law) and not epanet_has(law):
                solution = _with_settled_c(engine, network, law, solution)
            if engine.unbalanced:
                raise SolveError("epanet-unbalanced", self.place)
            cut_off = replace(network, closed=engine.shut_links()).unfed()
            empty, _ = engine.tanks_at_limits()
        # EPANET would drag such a demand through the closed link, and spoil every head upstream.
        stranded = cut_off & (network.demand != 0)
        if stranded.any() and not self.options.pressure_driven:
            part = network.parts(~network.closed)
            if (empty := empty & np.isin(part, part[stranded])).any():
                raise InputError("tank-empty", self.place, names=network.node_names(empty))
            raise InputError("disconnected", self.place, nodes=network.node_names(stranded))
        return replace(solution, head=np.where(self._dried(network), np.nan, solution.head))

    def _dried(self, network: Network) -> Array:
        return network.unfed() & ~self.network.unfed()

    def _friction_differs(self, network: Network, law: Law) -> bool:
        wall = "roughness" if isinstance(law, DarcyWeisbach) else "c"
        same_walls = np.array_equal(getattr(network, wall), getattr(self.network, wall))
        return law != self.law or not same_walls


def _with_settled_c(engine: Engine, network: Network, law: Law, solution: Solution) -> Solution:
    """Any law is Hazen-Williams with a C that depends on the flow, so iterate on that C."""
    pipes, change = np.flatnonzero(network.is_pipe).tolist(), np.inf
    for _ in range(_ROUNDS):
        c = epanet_walls(network, law, solution.flow).tolist()
        for link in pipes:
            engine.api.setlinkvalue(link + 1, EN.EN_ROUGHNESS, c[link])
        before, solution = solution, engine.run()
        fed = ~replace(network, closed=engine.shut_links()).unfed()
        last_change, change = change, np.abs(solution.head - before.head)[fed].max()
        if change < _SETTLED or last_change <= change < _TOLERABLE:  # down to EPANET's own noise
            break
    if change > _TOLERABLE:
        raise SolveError("epanet-unbalanced", engine.place)
    return solution
