"""EPANET itself, on the text of a model, in SI units."""

import ctypes
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from epanet_plus import EpanetAPI
from epanet_plus import EpanetConstants as EN

from aquagis.arrays import Array
from aquagis.errors import NOWHERE, InputError, Place
from aquagis.hydraulics.inp_rows import rows_of
from aquagis.hydraulics.network import Network, Solution, components
from aquagis.units import DAY, FOOT, LITRE

__all__ = ["Engine", "ModelOptions", "head_difference", "open_engine"]

_GALLON = 3.785411784e-3
# m³/s in each of EPANET's flow units, in the order of its codes.
_US_FLOWS = (FOOT**3, _GALLON / 60, 1e6 * _GALLON / DAY, 4546.09 / DAY, 43_560 * FOOT**3 / DAY)
_SI_FLOWS = (LITRE, LITRE / 60, 1000 / DAY, 1 / 3600, 1 / DAY, 1.0)
_WARNINGS = [1, 2, 3, 4, 5, 6]
_UNBALANCED, _UNSTABLE = 1, 2


@dataclass(frozen=True)
class ModelOptions:
    flow_unit: float  # in m³/s
    length_unit: float  # in metres
    demand_multiplier: float
    accuracy: float
    pressure_driven: bool

    @property
    def demand_unit(self) -> float:
        return self.flow_unit * self.demand_multiplier


class Engine:
    """An open model. Arrays follow EPANET's own order of nodes and links."""

    def __init__(self, api: Any, place: Place) -> None:
        self.api, self.place = api, place
        nodes = range(1, api.getcount(EN.EN_NODECOUNT) + 1)
        links = range(1, api.getcount(EN.EN_LINKCOUNT) + 1)
        self.node_ids = [api.getnodeid(n) for n in nodes]
        self.link_ids = [api.getlinkid(n) for n in links]
        units = api.getflowunits()
        self.options = ModelOptions(
            flow_unit=(*_US_FLOWS, *_SI_FLOWS)[units],
            length_unit=FOOT if units < len(_US_FLOWS) else 1.0,
            demand_multiplier=api.getoption(EN.EN_DEMANDMULT),
            accuracy=api.getoption(EN.EN_ACCURACY),
            pressure_driven=api.getdemandmodel()[0] == EN.EN_PDA,
        )
        self.unbalanced = self.unstable = self.power_mended = False
        self._started = False

    def nodes(self, code: int) -> Array:
        return np.array(self.api.getnodevalues(code), dtype=float)

    def links(self, code: int) -> Array:
        return np.array(self.api.getlinkvalues(code), dtype=float)

    def node_types(self) -> Array:
        return np.array([self.api.getnodetype(n + 1) for n in range(len(self.node_ids))])

    def link_ends(self) -> Array:
        """Return the starts and the ends, as two rows of indices from zero."""
        ends = [self.api.getlinknodes(n + 1) for n in range(len(self.link_ids))]
        return np.array(ends, dtype=int).reshape(-1, 2).T - 1

    def shut_links(self) -> Array:
        """Mark the links that were closed in the last run, for whatever reason."""
        return self.links(EN.EN_STATUS) == 0

    def tanks_at_limits(self) -> tuple[Array, Array]:
        """Mark the tanks that start empty, and those that start full. EPANET shuts them one way."""
        level, tanks = self.nodes(EN.EN_TANKLEVEL), self.node_types() == EN.EN_TANK
        empty = level < self.nodes(EN.EN_MINLEVEL) + 1e-3
        return tanks & empty, tanks & (level > self.nodes(EN.EN_MAXLEVEL) - 1e-3)

    def mend_pump_power(self, text: str) -> None:
        """Give each constant-power pump its stated kilowatts: EPANET 2.3 reads 1.341 times them."""
        if self.options.length_unit != 1 or not (read := self.links(EN.EN_PUMP_POWER)).any():
            return
        for row in rows_of(text):
            if row.section == "PUMPS":
                for keyword, value in zip(row.words[3::2], row.words[4::2], strict=False):
                    link = self.link_ids.index(row.words[0])
                    if keyword.upper().startswith("POWE") and read[link] > 1.3 * float(value):
                        self.api.setlinkvalue(link + 1, EN.EN_PUMP_POWER, float(value))
                        self.power_mended = True

    def run(self) -> Solution:
        """Solve at time zero. `runH`, unlike `solveH`, writes no file in the working folder."""
        try:
            if not self._started:
                self.api.openH()
                self._started = True
            self.api.initH(0)
            self.api.runH()
        except RuntimeError as fault:
            raise self._failure(str(fault)) from None
        warning = self.api.get_last_error_code()
        self.unbalanced, self.unstable = warning == _UNBALANCED, warning == _UNSTABLE
        head, flow = self.nodes(EN.EN_HEAD), self.links(EN.EN_FLOW)
        if not (np.isfinite(head).all() and np.isfinite(flow).all()):
            raise self._failure("NaN")
        return Solution(head * self.options.length_unit, flow * self.options.flow_unit)

    def _failure(self, detail: str) -> InputError:
        """EPANET says only that it cannot solve, where the cause is mostly a loose part."""
        part = components(len(self.node_ids), *self.link_ends())
        loose = np.flatnonzero(~np.isin(part, part[self.node_types() != EN.EN_JUNCTION]))
        if len(loose):
            return InputError("model-islands", self.place, nodes=[self.node_ids[n] for n in loose])
        return InputError("epanet-failed", self.place, detail=detail)

    def stop(self) -> None:
        if self._started:
            self.api.closeH()


@contextmanager
def open_engine(text: str, place: Place = NOWHERE) -> Iterator[Engine]:
    api = EpanetAPI(use_project=True, ignore_error_codes=_WARNINGS)
    api.createproject()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder, engine = _narrow(Path(name)), None
        model, report = folder / "model.inp", folder / "model.rpt"
        try:
            model.write_bytes(text.encode("utf-8"))
            try:
                api.open(str(model), str(report), "")
            except (RuntimeError, ValueError) as fault:
                with suppress(RuntimeError):
                    api.close()  # which completes the report
                raise _rejection(report, text, str(fault), place) from None
            engine = Engine(api, place)
            engine.mend_pump_power(text)
            yield engine
        finally:
            with suppress(RuntimeError):
                if engine:
                    engine.stop()
                api.deleteproject()


def _narrow(folder: Path) -> Path:
    """Return a path that EPANET's C library can open on Windows under a user named Peña."""
    windows = getattr(ctypes, "windll", None)
    if windows is not None and not str(folder).isascii():
        short = ctypes.create_unicode_buffer(1024)
        if windows.kernel32.GetShortPathNameW(str(folder), short, len(short)):
            return Path(short.value)
    return folder


def _rejection(report: Path, text: str, summary: str, place: Place) -> InputError:
    """Return EPANET's first complaint, at the line that it quotes."""
    lines = report.read_text("utf-8", errors="replace").splitlines() if report.exists() else []
    for line, quoted in zip(lines, [*lines[1:], ""], strict=False):
        if re.match(r"\s*Error 2\d\d", line):
            numbers = [row.number for row in rows_of(text) if row.line.split() == quoted.split()]
            if quoted.strip() and numbers:
                # Of two equal lines, a duplicate id is at fault in the later.
                place = place.at(numbers[-1 if "Error 215" in line else 0])
            return InputError("bad-model", place, detail=" ".join(line.split()).rstrip(":"))
    return InputError("bad-model", place, detail=summary)


def head_difference(text: str, network: Network, solution: Solution) -> float:
    """Return the largest difference in head between a solution and EPANET's of the model text."""
    with open_engine(text) as engine:
        heads = dict(zip(engine.node_ids, engine.run().head, strict=True))
    theirs = np.array([heads[name] for name in network.node_ids])
    return float(np.nanmax(np.abs(theirs - solution.head)))
