"""Changes and other friction laws applied to a model that EPANET itself must solve."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from epanet_plus import EpanetConstants as EN

from aquagis.errors import Place
from aquagis.hydraulics.epanet import Engine, narrow_path, open_engine
from aquagis.hydraulics.friction import Law
from aquagis.hydraulics.inp_text import equivalent_c
from aquagis.hydraulics.network import Network, Solution

__all__ = ["Delegate"]

_SETTLED = 2e-4  # metres of head between one choice of C and the next
_ROUNDS = 25
_CONSTANT = "aquagis"


@dataclass(frozen=True, eq=False)
class Delegate:
    """A model's text, with the network, law and solution that were read from it."""

    text: str
    place: Place
    network: Network
    law: Law
    solution: Solution

    def solve(self, network: Network, law: Law) -> Solution:
        with open_engine(self.text, self.place) as engine:
            return self._run(engine, network, law)

    def text_for(self, network: Network, law: Law) -> str:
        """Return the whole model, patterns and controls included, as changed."""
        if network is self.network and law == self.law:
            return self.text
        with open_engine(self.text, self.place) as engine, tempfile.TemporaryDirectory() as folder:
            self._run(engine, network, law)
            engine.stop()
            engine.api.saveinpfile(narrow_path(Path(folder), "changed.inp"))
            return (Path(folder) / "changed.inp").read_text("utf-8", errors="replace")

    def _run(self, engine: Engine, network: Network, law: Law) -> Solution:
        api = engine.api
        for link in np.flatnonzero(network.closed & ~self.network.closed).tolist():
            api.setlinkvalue(link + 1, EN.EN_INITSTATUS, 0)
        extra = (
            (network.demand - self.network.demand)
            / engine.flow_unit
            / api.getoption(EN.EN_DEMANDMULT)
        )
        if extra.any():
            api.addpattern(_CONSTANT)
        for node in np.flatnonzero(extra).tolist():
            api.adddemand(node + 1, float(extra[node]), _CONSTANT, "")
        if law == self.law:
            return engine.run()
        # Any law is Hazen-Williams with a C that depends on the flow, so iterate on that C.
        api.setoption(EN.EN_HEADLOSSFORM, EN.EN_HW)
        api.setoption(EN.EN_ACCURACY, min(api.getoption(EN.EN_ACCURACY), 1e-4))
        solution, pipes = self.solution, np.flatnonzero(network.is_pipe).tolist()
        for _ in range(_ROUNDS):
            c = equivalent_c(network, law, solution.flow).tolist()
            for link in pipes:
                api.setlinkvalue(link + 1, EN.EN_ROUGHNESS, c[link])
            before, solution = solution, engine.run()
            if np.abs(solution.head - before.head).max() < _SETTLED:
                break
        return solution
