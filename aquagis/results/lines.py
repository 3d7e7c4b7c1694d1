"""Long sections: a line's ground, pipe and water levels by station."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from aquagis.arrays import Array
from aquagis.design.fittings import Fitting
from aquagis.design.stage import Hydraulics
from aquagis.errors import InputError, Place, suggestion
from aquagis.language import Phrase
from aquagis.layout.system import Pipe, System
from aquagis.terrain.profile import Profile
from aquagis.terrain.sections import Section
from aquagis.units import LITRE

__all__ = ["Flag", "LongSection", "Run", "long_sections"]

_FLAGGED = ("air-valve", "wash-out", "reducing-valve", "gate-valve", "boundary-valve", "hydrant")


@dataclass(frozen=True)
class Run:
    """A stretch of one product and one flow."""

    start: float
    end: float
    product: str
    flow_lps: float


@dataclass(frozen=True)
class Flag:
    station: float
    symbol: str
    name: str
    level: float | None = None  # if it is not at the ground


@dataclass(frozen=True, eq=False)
class LongSection:
    """Without a pipe, only the ground is given.

    The water levels have their own stations, where one is repeated at each step.
    """

    title: Phrase
    profile: Profile
    invert: Array | None = None
    stations: Array = field(default_factory=lambda: np.empty(0))
    first: Array = field(default_factory=lambda: np.empty(0, dtype=int))  # the nodes between which
    last: Array = field(default_factory=lambda: np.empty(0, dtype=int))  # each station lies
    share: Array = field(default_factory=lambda: np.empty(0))
    laid: Array = field(default_factory=lambda: np.empty(0))  # the length of pipe up to each
    head: Array = field(default_factory=lambda: np.empty(0))
    static: Array = field(default_factory=lambda: np.empty(0))
    runs: tuple[Run, ...] = ()
    flags: tuple[Flag, ...] = ()
    sections: tuple[Section, ...] = ()
    is_street: bool = False

    def along(self, heads: Array) -> Array:
        """Return nodal heads carried to each of the water levels' stations."""
        return heads[self.first] + (heads[self.last] - heads[self.first]) * self.share

    def pipe_length(self, start: float, end: float) -> float:
        """Return the length along the slope between two stations."""
        return float(np.ptp(np.interp([start, end], self.stations, self.laid)))


def long_sections(
    hydraulics: Hydraulics, streets: Sequence[str], place: Place
) -> list[LongSection]:
    """Return every main and feeder, and the streets or networks asked for."""
    system, groups = hydraulics.system, defaultdict[tuple[str, str], list[int]](list)
    network = [pipe for pipe in system.pipes if pipe.role == "network"]
    known = {"all", *(pipe.street for pipe in network), *(pipe.line for pipe in network)} - {""}
    for name in streets:
        if name not in known:
            raise InputError("unknown-name", place, name=name, hint=suggestion(name, sorted(known)))
    for n, pipe in enumerate(system.pipes):
        if pipe.role != "network":
            groups["pumped" if pipe.pumped else pipe.role, pipe.line].append(n)
        elif {"all", pipe.street, pipe.line} & set(streets):
            groups["street", pipe.street or pipe.line].append(n)
    valves = defaultdict[int, list[Fitting]](list)
    for fitting in hydraulics.fittings:
        if fitting.kind in _FLAGGED:
            valves[fitting.pipe].append(fitting)
    found = []
    for (role, name), members in groups.items():
        chains = _chains(system, members)
        for number, chain in enumerate(chains, 1):
            numbered = f"{name} ({number})" if len(chains) > 1 else name
            title = Phrase(f"line-{role}", {"name": numbered})
            found.append(_section(hydraulics, title, chain, valves, is_street=role == "street"))
    return found


@dataclass(frozen=True, eq=False)
class _Link:
    """A pipe of a chain, turned to run with it."""

    index: int
    pipe: Pipe
    backwards: bool
    start: float

    @property
    def end(self) -> float:
        return self.start + self.pipe.profile.length


def _chains(system: System, members: list[int]) -> list[list[_Link]]:
    """Join pipes end to end, through devices, going as straight as each junction allows."""
    spot = list(range(len(system.nodes)))
    for device in system.devices:
        spot[device.end] = spot[device.start]
    unused = defaultdict[int, list[int]](list)
    for n in members:
        unused[spot[system.pipes[n].start]].append(n)
        unused[spot[system.pipes[n].end]].append(n)

    def leaving(node: int, index: int, station: float) -> _Link:
        pipe = system.pipes[index]
        backwards = spot[pipe.start] != node
        return _Link(index, pipe.reversed() if backwards else pipe, backwards, station)

    def follow(node: int) -> list[_Link]:
        chain: list[_Link] = []
        while onward := [leaving(node, n, chain[-1].end if chain else 0.0) for n in unused[node]]:
            link = max(onward, key=lambda it: _straightness(chain[-1], it) if chain else 0)
            chain.append(link)
            unused[node].remove(link.index)
            node = spot[link.pipe.end]
            unused[node].remove(link.index)
        return chain

    def priority(node: int) -> tuple[bool, bool]:
        """Chains start at loose ends and, of those, where the water comes from."""
        upstream = any(spot[system.pipes[n].start] == node for n in unused[node])
        return len(unused[node]) % 2 == 0, not upstream

    chains = []
    for node in sorted(sorted(unused), key=priority):
        while unused[node]:
            chains.append(follow(node))
    return chains


def _straightness(arriving: _Link, leaving: _Link) -> float:
    """Return the cosine of the turn from one pipe to the next."""
    before, after = arriving.pipe.profile.alignment.xy, leaving.pipe.profile.alignment.xy
    return math.cos(
        np.angle((after[1] - after[0]) @ [1, 1j] / ((before[-1] - before[-2]) @ [1, 1j]))
    )


def _section(
    hydraulics: Hydraulics,
    title: Phrase,
    chain: list[_Link],
    valves: Mapping[int, list[Fitting]],
    *,
    is_street: bool,
) -> LongSection:
    pipes = [link.pipe for link in chain]
    inverts = [hydraulics.inverts[link.index][:: -1 if link.backwards else 1] for link in chain]
    counts = [len(pipe.profile.stations) for pipe in pipes]
    share = np.concatenate([pipe.share(pipe.profile.stations) for pipe in pipes])
    lengths = np.array([pipe.length for pipe in pipes])
    flags: dict[tuple[float, str], Flag] = {}
    for link, invert in zip(chain, inverts, strict=True):
        at_nodes = _node_flags(hydraulics.system, link, is_street)
        for flag in (*at_nodes, *_pipe_flags(link, invert, valves.get(link.index, []))):
            flags.setdefault((round(flag.station, 2), flag.symbol), flag)
    line = LongSection(
        title,
        Profile.chained([pipe.profile for pipe in pipes]),
        invert=np.concatenate([inverts[0][:1], *(invert[1:] for invert in inverts)]),
        stations=np.concatenate([link.pipe.profile.stations + link.start for link in chain]),
        first=np.repeat([pipe.start for pipe in pipes], counts),
        last=np.repeat([pipe.end for pipe in pipes], counts),
        share=share,
        laid=np.repeat(np.cumsum(lengths), counts) - (1 - share) * np.repeat(lengths, counts),
        runs=_runs(chain, hydraulics.peak.solution.flow),
        flags=tuple(sorted(flags.values(), key=lambda flag: flag.station)),
        is_street=is_street,
    )
    head, static = hydraulics.peak.solution.head, hydraulics.model.static
    return replace(line, head=line.along(head), static=line.along(static))


def _runs(chain: list[_Link], flows: Array) -> tuple[Run, ...]:
    runs: list[Run] = []
    for link in chain:
        product, flow = link.pipe.laid.label, abs(flows[link.index]) / LITRE
        if runs and runs[-1].product == product and abs(runs[-1].flow_lps - flow) < 1e-4:
            runs[-1] = replace(runs[-1], end=link.end)
        else:
            runs.append(Run(link.start, link.end, product, flow))
    return tuple(runs)


def _node_flags(system: System, link: _Link, is_street: bool) -> Iterator[Flag]:
    for number, station in ((link.pipe.start, link.start), (link.pipe.end, link.end)):
        node, branches = system.nodes[number], len(system.around[number])
        pump = next((d for d in system.devices if d.kind == "pump" and d.end == number), None)
        # A pump's outlet and a tank's inlet stand for the structure beside them.
        beside = pump.start if pump else node.feeds
        structure = node if beside is None else system.nodes[beside]
        if structure.kind != "junction":
            floor = structure.level if structure.use == "elevated" else None
            yield Flag(station, structure.use, structure.name or structure.id, floor)
        elif branches > 2 or (is_street and branches == 1):
            yield Flag(station, "node", node.id)
        if pump:
            yield Flag(station, "pump", pump.id)


def _pipe_flags(link: _Link, invert: Array, valves: list[Fitting]) -> Iterator[Flag]:
    def flag(station: float, symbol: str, name: str) -> Flag:
        level = np.interp(station - link.start, link.pipe.profile.stations, invert)
        return Flag(station, symbol, name, float(level))

    if link.pipe.crossing:
        span = f"L={link.pipe.profile.length:.1f} m"
        yield flag((link.start + link.end) / 2, link.pipe.crossing, span)
    for valve in valves:
        station = link.end - valve.station if link.backwards else link.start + valve.station
        yield flag(station, valve.kind, f"Ø{valve.size}")
