"""Long sections: a line's ground, pipe and water levels by station."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from aquagis.arrays import Array
from aquagis.design.stage import Hydraulics
from aquagis.errors import InputError, Place, suggestion
from aquagis.language import Phrase
from aquagis.layout.system import Pipe
from aquagis.terrain.profile import Profile
from aquagis.terrain.sections import Section
from aquagis.units import LITRE

__all__ = ["Flag", "LongSection", "Run", "long_sections"]

_FLAGGED = ("air-valve", "wash-out", "reducing-valve", "gate-valve")


@dataclass(frozen=True)
class Run:
    """A stretch of one product and one flow."""

    start: float
    end: float
    product: str
    length: float
    flow_lps: float


@dataclass(frozen=True)
class Flag:
    station: float
    symbol: str
    text: Phrase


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
    head: Array = field(default_factory=lambda: np.empty(0))
    static: Array = field(default_factory=lambda: np.empty(0))
    runs: tuple[Run, ...] = ()
    flags: tuple[Flag, ...] = ()
    sections: tuple[Section, ...] = ()
    is_street: bool = False

    def along(self, heads: Array) -> Array:
        """Return nodal heads carried to each of the water levels' stations."""
        return heads[self.first] + (heads[self.last] - heads[self.first]) * self.share


def long_sections(
    hydraulics: Hydraulics, streets: Sequence[str], place: Place
) -> list[LongSection]:
    """Return every main and feeder, and the streets or networks asked for."""
    pipes, groups = hydraulics.system.pipes, dict[tuple[str, str], list[int]]()
    known = {
        "all",
        *(
            name
            for pipe in pipes
            if pipe.role == "network"
            for name in (pipe.street, pipe.line)
            if name
        ),
    }
    for name in streets:
        if name not in known:
            raise InputError("unknown-name", place, name=name, hint=suggestion(name, sorted(known)))
    for n, pipe in enumerate(pipes):
        if pipe.role != "network":
            groups.setdefault(("pumped" if pipe.pumped else pipe.role, pipe.line), []).append(n)
        elif {"all", pipe.street, pipe.line} & set(streets):
            groups.setdefault(("street", pipe.street or pipe.line), []).append(n)
    found = []
    for (role, name), members in groups.items():
        chains = _chains(hydraulics, members)
        for number, chain in enumerate(chains, 1):
            title = Phrase(
                f"line-{role}", {"name": f"{name} ({number})" if len(chains) > 1 else name}
            )
            found.append(_section(hydraulics, title, chain, role == "street"))
    return found


def _chains(hydraulics: Hydraulics, members: list[int]) -> list[list[tuple[int, bool]]]:
    """Join pipes end to end, through devices, each as (index, runs backwards)."""
    system = hydraulics.system
    spot = list(range(len(system.nodes)))
    for device in system.devices:
        spot[device.end] = spot[device.start]
    at: dict[int, list[int]] = {}
    for n in members:
        for node in (system.pipes[n].start, system.pipes[n].end):
            at.setdefault(spot[node], []).append(n)
    left, chains = set(members), []
    for node in sorted(at, key=lambda node: (len(at[node]) % 2 == 0, node)) * 2:
        chain = []
        while onward := [n for n in at[node] if n in left]:
            pipe = system.pipes[onward[0]]
            backwards = spot[pipe.start] != node
            chain.append((onward[0], backwards))
            left.remove(onward[0])
            node = spot[pipe.start if backwards else pipe.end]
        chains += [chain] * bool(chain)
    return chains


def _section(
    hydraulics: Hydraulics, title: Phrase, chain: list[tuple[int, bool]], is_street: bool
) -> LongSection:
    system, solution = hydraulics.system, hydraulics.peak.solution
    pipes = [system.pipes[n].reversed() if backwards else system.pipes[n] for n, backwards in chain]
    offsets = np.cumsum([0, *(pipe.profile.length for pipe in pipes)]).tolist()
    inverts = [hydraulics.inverts[n][:: -1 if backwards else 1] for n, backwards in chain]
    counts = [len(pipe.profile.stations) for pipe in pipes]
    first, last = (
        np.repeat([getattr(pipe, end) for pipe in pipes], counts) for end in ("start", "end")
    )
    share = np.concatenate([pipe.share(pipe.profile.stations) for pipe in pipes])
    runs: list[Run] = []
    flags: dict[tuple[float, str], Flag] = {}
    for (n, backwards), pipe, start in zip(chain, pipes, offsets, strict=False):
        run = Run(
            start,
            start + pipe.profile.length,
            pipe.laid.label,
            pipe.length,
            abs(solution.flow[n]) / LITRE,
        )
        if (
            runs
            and runs[-1].product == run.product
            and abs(runs[-1].flow_lps - run.flow_lps) < 1e-4
        ):
            before = runs.pop()
            run = Run(before.start, run.end, run.product, before.length + run.length, run.flow_lps)
        runs.append(run)
        for flag in _flags(hydraulics, n, pipe, backwards, start, is_street):
            flags.setdefault((round(flag.station, 2), flag.symbol), flag)
    head, static = solution.head, hydraulics.model.static
    return LongSection(
        title,
        Profile.chained([pipe.profile for pipe in pipes]),
        np.concatenate([inverts[0][:1], *(invert[1:] for invert in inverts)]),
        np.concatenate(
            [pipe.profile.stations + at for pipe, at in zip(pipes, offsets, strict=False)]
        ),
        first,
        last,
        share,
        head[first] + (head[last] - head[first]) * share,
        static[first] + (static[last] - static[first]) * share,
        tuple(runs),
        tuple(sorted(flags.values(), key=lambda flag: flag.station)),
        is_street=is_street,
    )


def _flags(
    hydraulics: Hydraulics, index: int, pipe: Pipe, backwards: bool, start: float, is_street: bool
) -> list[Flag]:
    system, run, flags = hydraulics.system, pipe.profile.length, []
    for number, station in ((pipe.start, start), (pipe.end, start + run)):
        node = system.nodes[number]
        pump = next((d for d in system.devices if d.kind == "pump" and d.end == number), None)
        if pump:
            flags.append(
                Flag(station, "pump", Phrase("flag", {"what": Phrase("s-pump"), "name": pump.id}))
            )
        node = (
            system.nodes[pump.start]
            if pump
            else node
            if node.feeds is None
            else system.nodes[node.feeds]
        )
        if node.kind != "junction":
            flags.append(
                Flag(
                    station,
                    node.use,
                    Phrase("flag", {"what": Phrase(f"s-{node.use}"), "name": node.name or node.id}),
                )
            )
        elif len(system.around[number]) > 2 or (is_street and len(system.around[number]) == 1):
            flags.append(
                Flag(station, "node", Phrase("flag", {"what": Phrase("s-node"), "name": node.id}))
            )
    if pipe.crossing:
        what = Phrase(f"s-{pipe.crossing}")
        flags.append(
            Flag(
                start + run / 2,
                pipe.crossing,
                Phrase("flag", {"what": what, "name": f"L={run:.1f} m"}),
            )
        )
    for fitting in hydraulics.fittings:
        if fitting.pipe == index and fitting.kind in _FLAGGED[: 4 if is_street else 3]:
            station = start + (run - fitting.station if backwards else fitting.station)
            flags.append(
                Flag(
                    station,
                    fitting.kind,
                    Phrase(
                        "flag", {"what": Phrase(f"s-{fitting.kind}"), "name": f"Ø{fitting.size}"}
                    ),
                )
            )
    return flags
