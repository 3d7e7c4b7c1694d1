"""The water system as nodes, pipes and devices, before and after it is sized."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from aquagis.arrays import XY, Array, as_xy
from aquagis.findings import Findings
from aquagis.ingest.plan import Lot
from aquagis.standards.catalog import Product
from aquagis.terrain.profile import Profile

__all__ = ["Device", "Draft", "Given", "Node", "Pipe", "Service", "System", "lot_name"]

_SHORTEST = 0.2  # metres of pipe; a cut nearer than this to a node is made at the node


def lot_name(lot: Lot) -> str:
    """Name a lot as the layers do and, where it has a label, as the plans do."""
    return f"{lot.id} ({lot.label})" if lot.label else lot.id


@dataclass(frozen=True)
class Node:
    """A junction or a structure.

    A pipe that discharges into a tank or box ends at a junction of its own, which `feeds` it.
    """

    xy: XY
    ground: float
    kind: Literal["junction", "source", "tank", "chamber"] = "junction"
    use: str = ""  # spring, well, tank, elevated, collecting, splitting, break; or hydrant
    name: str = ""
    level: float | None = None  # lowest water level of a free surface
    top: float | None = None  # its highest
    feeds: int | None = None
    draw: float = 0.0  # the design flow that it hands on to what it feeds
    spare: bool = False  # made only for the calculation
    id: str = ""


@dataclass(frozen=True)
class Service:
    """The connection from a pipe to the meter on a lot's frontage."""

    lot: Lot
    tap: XY
    meter: XY
    ground: float  # at the meter
    station: float = 0.0  # of the tap, along its pipe
    demand: float = 0.0  # at the peak hour

    @property
    def length(self) -> float:
        return float(np.hypot(*np.subtract(self.meter, self.tap)))


@dataclass(frozen=True)
class Given:
    """What the user fixed of a pipe."""

    products: tuple[Product, ...]
    existing: bool = False
    parallel: bool = False


@dataclass(frozen=True, eq=False)
class Pipe:
    start: int
    end: int
    role: Literal["main", "feeder", "network"]
    line: str  # the name of its main or network
    profile: Profile
    services: tuple[Service, ...] = ()
    product: Product | None = None
    given: Given | None = None
    street: str = ""
    review: bool = False  # along a street with lots on one side only: its position is a guess
    closed: bool = False  # holds the shut valve between two pressure zones
    crossing: str = ""  # gully or suspended
    pumped: bool = False
    id: str = ""

    @property
    def existing(self) -> bool:
        return self.given is not None and self.given.existing

    @cached_property
    def levels(self) -> Array:
        """The ground that the pipe follows; at a crossing, the chord between the banks."""
        stations, ground = self.profile.stations, self.profile.ground
        return np.interp(stations, stations[[0, -1]], ground[[0, -1]]) if self.crossing else ground

    @cached_property
    def _run(self) -> Array:
        return np.append(
            0, np.cumsum(np.hypot(np.diff(self.profile.stations), np.diff(self.levels)))
        )

    @property
    def length(self) -> float:
        """Along the slope."""
        return float(self._run[-1])

    def share(self, stations: Array | float) -> Array:
        """Return how much of the pipe's length lies before each station, from 0 to 1."""
        return np.asarray(np.interp(stations, self.profile.stations, self._run / self._run[-1]))

    def station(self, length: float) -> float:
        """Return the station that lies a given length of pipe from the start."""
        return float(np.interp(length, self._run, self.profile.stations))

    @property
    def laid(self) -> Product:
        assert self.product is not None
        return self.product

    def reversed(self) -> "Pipe":
        run = self.profile.length
        services = tuple(replace(s, station=run - s.station) for s in reversed(self.services))
        return replace(
            self, start=self.end, end=self.start, profile=self.profile.reversed(), services=services
        )


@dataclass(frozen=True)
class Device:
    """What joins two nodes at one spot."""

    start: int
    end: int
    kind: Literal["chamber", "reducer", "pump"]
    line: str
    setting: float = 0.0  # the head held downstream; for a pump, the head that it adds
    flow: float = 0.0  # a pump's duty
    id: str = ""


@dataclass(frozen=True, eq=False)
class System:
    nodes: tuple[Node, ...] = ()
    pipes: tuple[Pipe, ...] = ()
    devices: tuple[Device, ...] = ()
    findings: Findings = ()

    @cached_property
    def links(self) -> tuple[Pipe | Device, ...]:
        """Pipes and then devices: the order of links in the hydraulic network."""
        return (*self.pipes, *self.devices)

    @cached_property
    def ends(self) -> tuple[Array, Array]:
        pairs = np.array([(link.start, link.end) for link in self.links], dtype=int).reshape(-1, 2)
        return pairs[:, 0], pairs[:, 1]

    @cached_property
    def surfaces(self) -> list[int]:
        """The nodes whose head is a water level."""
        return [n for n, node in enumerate(self.nodes) if node.level is not None]

    @cached_property
    def around(self) -> list[list[int]]:
        """The links at each node."""
        links: list[list[int]] = [[] for _ in self.nodes]
        for n, link in enumerate(self.links):
            links[link.start].append(n)
            links[link.end].append(n)
        return links

    @cached_property
    def services(self) -> list[tuple[int, Service]]:
        return [(n, service) for n, pipe in enumerate(self.pipes) for service in pipe.services]


class Draft:
    """A system being edited. Indices stay valid: edits only replace and append."""

    def __init__(self, system: System | None = None) -> None:
        system = system or System()
        self.nodes, self.pipes = list(system.nodes), list(system.pipes)
        self.devices, self.findings = list(system.devices), list(system.findings)

    def done(self) -> System:
        return System(
            tuple(self.nodes), tuple(self.pipes), tuple(self.devices), tuple(self.findings)
        )

    def add(self, node: Node) -> int:
        self.nodes.append(node)
        return len(self.nodes) - 1

    def twin(self, node: int) -> int:
        """Add a junction at the same spot as a node."""
        return self.add(Node(self.nodes[node].xy, self.nodes[node].ground))

    def split(
        self, index: int, stations: Sequence[float] | Array, *, spare: bool = False
    ) -> list[int]:
        """Cut a pipe, and return its pieces in order. The first keeps the index."""
        pipe = self.pipes[index]
        run, cuts = pipe.profile.length, [0.0]
        for station in sorted(stations):
            if cuts[-1] + _SHORTEST <= station <= run - _SHORTEST:
                cuts.append(float(station))
        if len(cuts) == 1:
            return [index]
        cuts.append(run)
        spots = pipe.profile.alignment.position(np.array(cuts[1:-1]))
        levels = pipe.profile.ground_at(np.array(cuts[1:-1])).tolist()
        joints = [
            self.add(Node(as_xy(xy), z, spare=spare)) for xy, z in zip(spots, levels, strict=True)
        ]
        ends = [pipe.start, *joints, pipe.end]
        owner = np.searchsorted(cuts[1:-1], [s.station - 1e-6 for s in pipe.services])
        pieces = [
            replace(
                pipe,
                start=ends[n],
                end=ends[n + 1],
                profile=pipe.profile.between(cuts[n], cuts[n + 1]),
                services=tuple(
                    replace(service, station=service.station - cuts[n])
                    for service, piece in zip(pipe.services, owner, strict=True)
                    if piece == n
                ),
            )
            for n in range(len(cuts) - 1)
        ]
        self.pipes[index] = pieces[0]
        self.pipes += pieces[1:]
        return [index, *range(len(self.pipes) - len(pieces) + 1, len(self.pipes))]

    def reduce(self, inlet: int, onward: Sequence[int], *, setting: float | None = None) -> None:
        """Put a reducing valve, or with no setting a chamber, between a node and some pipes."""
        outlet = self.twin(inlet)
        if setting is None:
            self.nodes[outlet] = replace(self.nodes[outlet], kind="chamber", use="break")
        self.nodes[inlet] = replace(self.nodes[inlet], spare=False)
        for index in onward:
            pipe = self.pipes[index]
            self.pipes[index] = (
                replace(pipe, start=outlet) if pipe.start == inlet else replace(pipe, end=outlet)
            )
        line = self.pipes[onward[0]].line
        if setting is None:
            self.devices.append(Device(inlet, outlet, "chamber", line, self.nodes[outlet].ground))
        else:
            self.devices.append(Device(inlet, outlet, "reducer", line, setting))

    def reduce_along(
        self, index: int, stations: Sequence[float], *, setting: float | None = None
    ) -> None:
        """Put chambers or a valve on a pipe that runs with the flow."""
        run = self.pipes[index].profile.length
        inner = [min(max(station, 1.5 * _SHORTEST), run - 1.5 * _SHORTEST) for station in stations]
        pieces = self.split(index, inner)
        for piece in pieces[1:] or pieces:
            self.reduce(self.pipes[piece].start, [piece], setting=setting)
