"""What the user asks to be laid out, with every name resolved to a position."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from aquagis.arrays import XY, Array
from aquagis.errors import NOWHERE, Place
from aquagis.layout.system import Given

__all__ = ["Brief", "MainBrief", "NetworkBrief", "Way", "Work"]


@dataclass(frozen=True)
class Work:
    """A source, box or tank."""

    name: str
    use: str  # spring, well, box or tank
    xy: XY | None  # None asks for a suggested site
    height: float | None = None  # lowest water level over the ground; negative in a well
    depth: float = 0.0
    place: Place = NOWHERE


@dataclass(frozen=True, eq=False)
class Way:
    """A route: through given points, along drawn lines, or with neither, automatic."""

    points: Array | None = None  # (easting, northing, surveyed elevation or NaN)
    drawn: tuple[Array, ...] = ()
    place: Place = NOWHERE

    @property
    def automatic(self) -> bool:
        return self.points is None and not self.drawn


@dataclass(frozen=True)
class MainBrief:
    start: str
    end: str
    way: Way = field(default_factory=Way)
    pumped: bool | None = None
    given: Given | None = None

    @property
    def name(self) -> str:
        return f"{self.start} - {self.end}"


@dataclass(frozen=True, eq=False)
class NetworkBrief:
    name: str
    tank: str
    layout: str = "looped"
    drawn: tuple[Array, ...] = ()
    entry: XY | None = None
    feeder: Way = field(default_factory=Way)
    area: Any = None
    given: tuple[tuple[Array, Given], ...] = ()
    place: Place = NOWHERE


@dataclass(frozen=True, eq=False)
class Brief:
    works: tuple[Work, ...] = ()
    mains: tuple[MainBrief, ...] = ()
    networks: tuple[NetworkBrief, ...] = ()
    forbidden: Any = None
    no_chambers: Any = None
    chambers: tuple[tuple[XY, Place], ...] = ()
    crossings: tuple[tuple[XY, XY, Place], ...] = ()
    service_sides: Mapping[str, XY] = field(default_factory=dict)  # by lot id
    user_sites: tuple[XY | None, ...] = ()  # of the other users, in the order of their settings
