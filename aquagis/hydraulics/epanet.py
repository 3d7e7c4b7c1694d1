"""EPANET itself, on the text of a model, in SI units."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from epanet_plus import EpanetAPI
from epanet_plus import EpanetConstants as EN

from aquagis.arrays import Array
from aquagis.errors import NOWHERE, InputError, Place
from aquagis.hydraulics.network import Network, Solution
from aquagis.units import DAY, FOOT, LITRE

__all__ = ["Engine", "head_difference", "narrow_path", "open_engine"]

_GALLON = 3.785411784e-3
# m³/s in each of EPANET's flow units, in the order of its codes. The first five go with feet.
_FLOW_UNITS = (
    *(FOOT**3, _GALLON / 60, 1e6 * _GALLON / DAY, 4546.09 / DAY, 43_560 * FOOT**3 / DAY),
    *(LITRE, LITRE / 60, 1000 / DAY, 1 / 3600, 1 / DAY, 1.0),
)
_WARNINGS = [1, 2, 3, 4, 5, 6]


class Engine:
    """An open model. Arrays follow EPANET's own order of nodes and links."""

    def __init__(self, api: Any, place: Place) -> None:
        self.api, self.place = api, place
        self.node_ids = [api.getnodeid(n + 1) for n in range(api.getcount(EN.EN_NODECOUNT))]
        self.link_ids = [api.getlinkid(n + 1) for n in range(api.getcount(EN.EN_LINKCOUNT))]
        self.flow_unit = _FLOW_UNITS[api.getflowunits()]
        self.length_unit = FOOT if api.getflowunits() < 5 else 1.0
        self.warning = 0
        self._started = False

    def nodes(self, code: int) -> Array:
        return np.array(self.api.getnodevalues(code), dtype=float)

    def links(self, code: int) -> Array:
        return np.array(self.api.getlinkvalues(code), dtype=float)

    def run(self) -> Solution:
        """Solve at time zero. `runH`, unlike `solveH`, writes no file in the working folder."""
        try:
            if not self._started:
                self.api.openH()
                self._started = True
            self.api.initH(0)
            self.api.runH()
        except RuntimeError as fault:
            raise InputError("epanet-failed", self.place, detail=str(fault)) from None
        self.warning = self.api.get_last_error_code()
        head, flow = self.nodes(EN.EN_HEAD), self.links(EN.EN_FLOW)
        return Solution(head * self.length_unit, flow * self.flow_unit, iterations=0)

    def stop(self) -> None:
        """End the hydraulic run, as EPANET needs before some of its settings change."""
        if self._started:
            self.api.closeH()
            self._started = False


@contextmanager
def open_engine(text: str, place: Place = NOWHERE) -> Iterator[Engine]:
    api = EpanetAPI(use_project=True, ignore_error_codes=_WARNINGS)
    api.createproject()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / "model.inp").write_bytes(text.encode("utf-8"))
        engine = None
        try:
            try:
                api.open(*(narrow_path(folder, file) for file in ("model.inp", "model.rpt")), "")
            except (RuntimeError, ValueError) as fault:
                with suppress(RuntimeError):
                    api.close()
                raise _rejection(folder / "model.rpt", text, str(fault), place) from None
            engine = Engine(api, place)
            yield engine
        finally:
            with suppress(RuntimeError):
                if engine:
                    engine.stop()
                api.deleteproject()


def narrow_path(folder: Path, file: str) -> str:
    """Return a path that EPANET's C library can open on Windows under a user named Peña."""
    import ctypes

    windows = getattr(ctypes, "windll", None)
    if windows is not None and not str(folder).isascii():
        short = ctypes.create_unicode_buffer(1024)
        if windows.kernel32.GetShortPathNameW(str(folder), short, len(short)):
            folder = Path(short.value)
    return str(folder / file)


def _rejection(report: Path, text: str, summary: str, place: Place) -> InputError:
    """Return EPANET's first complaint, at the line that it quotes."""
    lines = report.read_text("utf-8", errors="replace").splitlines() if report.exists() else []
    for line, quoted in zip(lines, [*lines[1:], ""], strict=False):
        if re.match(r"\s*Error 2\d\d", line):
            rows = [row.split() for row in text.split("\n")]
            if quoted.split() and quoted.split() in rows:
                place = place.at(rows.index(quoted.split()) + 1)
            return InputError("bad-model", place, detail=line.strip().rstrip(":"))
    return InputError("bad-model", place, detail=summary)


def head_difference(text: str, network: Network, solution: Solution) -> float:
    """Return the largest difference in head between a solution and EPANET's of the model text."""
    with open_engine(text) as engine:
        heads = dict(zip(engine.node_ids, engine.run().head, strict=True))
    return float(np.nanmax(np.abs([heads[name] for name in network.node_ids] - solution.head)))
