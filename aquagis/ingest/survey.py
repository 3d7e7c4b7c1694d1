"""The survey as every reader delivers it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from typing import Any

import numpy as np
from pyproj import CRS

from aquagis.arrays import Array, Bounds, bounds_of
from aquagis.errors import NOWHERE, InputError, Place
from aquagis.findings import Findings
from aquagis.ingest.raster import Raster

__all__ = [
    "Mesh",
    "Survey",
    "SurveyOptions",
    "code_matches",
    "point_key",
    "position_name",
    "survey_of",
]

_UNACCENTED = str.maketrans("áéíóúüâêôãõç", "aeiouuaeoaoc")
_LETTER_DOT = re.compile(r"(?<=[a-z])\.")


@dataclass(frozen=True)
class SurveyOptions:
    """What a user can tell the readers where a file does not."""

    order: str | None = None
    units: str | None = None
    crs: CRS | None = None  # of the file, where it is not the project's
    decimal: str | None = None
    sheet: str | None = None
    surface: str | None = None
    layers: tuple[str, ...] = ()
    start: tuple[float, float, float] | None = None  # a field book's first station
    angles: str | None = None


@dataclass(frozen=True, eq=False)
class Mesh:
    """Triangles that came ready made, and are kept as they are."""

    xyz: Array
    faces: Array


def _no_text() -> Array:
    return np.empty(0, dtype=object)


@dataclass(frozen=True, eq=False)
class Survey:
    """Points as (easting, northing, elevation), and any other ground that came with them.

    A point whose elevation is NaN has a position only: it can be named, but is not ground.
    """

    place: Place = NOWHERE
    ids: Array = field(default_factory=_no_text)
    xyz: Array = field(default_factory=lambda: np.empty((0, 3)))
    codes: Array = field(default_factory=_no_text)
    breaklines: tuple[Array, ...] = ()
    mesh: Mesh | None = None
    meshed: frozenset[tuple[float, ...]] = frozenset()  # points whose own file gave the faces
    rasters: tuple[Raster, ...] = ()
    crs: CRS | None = None
    order: str | None = None
    units: str | None = None  # as the file declares them
    findings: Findings = ()

    @property
    def vertices(self) -> Array:
        """Every position that was measured, rasters apart."""
        return np.vstack([self.xyz, *self.breaklines, *([self.mesh.xyz] if self.mesh else [])])

    @property
    def bounds(self) -> Bounds:
        corners = [raster.corners(self.crs) for raster in self.rasters]
        return bounds_of(np.vstack([self.vertices[:, :2], *corners]))

    @property
    def order_assumed(self) -> bool:
        return any(finding.code == "order-assumed" for finding in self.findings)

    def moved(self, move: Callable[[Array], Array]) -> "Survey":
        """Return the survey with all its vertices passed through `move` at once."""
        sizes = [len(self.xyz), *map(len, self.breaklines)]
        xyz, *lines, corners = np.split(move(self.vertices), np.cumsum(sizes))
        mesh = self.mesh and Mesh(corners, self.mesh.faces)
        return replace(self, xyz=xyz, breaklines=tuple(lines), mesh=mesh)

    def select(self, keep: Array) -> "Survey":
        return replace(self, ids=self.ids[keep], xyz=self.xyz[keep], codes=self.codes[keep])

    def coded(self, patterns: Sequence[str]) -> Array:
        """Return a mask of the points whose code matches any pattern."""
        matches = {code: code_matches(code, patterns) for code in set(self.codes)}
        return np.array([matches[code] for code in self.codes], dtype=bool)

    def find(self, name: str, place: Place) -> Array:
        """Return the point that has this number or, failing that, this code alone."""
        key = point_key(name)
        rows = np.flatnonzero(self.ids == name.strip())
        if not len(rows):
            rows = np.flatnonzero([point_key(number) == key for number in self.ids])
        if not len(rows):
            rows = np.flatnonzero([code.casefold() == key for code in self.codes])
        if not len(rows):
            rows = np.flatnonzero(self.coded([name]))
        if not len(rows):
            raise InputError("unknown-point", place, name=name)
        if np.ptp(self.xyz[rows, :2], axis=0).max() > 0.05:
            raise InputError("ambiguous-point", place, name=name, points=list(self.ids[rows]))
        return self.xyz[rows[0]]


def survey_of(place: Place, points: Sequence[tuple[Any, ...]], **rest: Any) -> Survey:
    """Return a survey of rows (number, easting, northing, elevation, code)."""
    return Survey(
        place,
        ids=np.array([point[0] for point in points], dtype=object),
        xyz=np.array([point[1:4] for point in points], dtype=float).reshape(-1, 3),
        codes=np.array([point[4] for point in points], dtype=object),
        **rest,
    )


def position_name(xy: Array) -> str:
    """Name a vertex that has no number."""
    return f"({xy[0]:.1f}, {xy[1]:.1f})"


def point_key(number: str) -> str:
    """Return a point's number as it is compared: 007 is 7, and bm-1 is BM-1."""
    number = number.strip()
    return (number.lstrip("0") or "0") if number.isdigit() else number.casefold()


def code_matches(code: str, patterns: Sequence[str]) -> bool:
    """Tell whether a description, or any word of it, matches a pattern. ``*`` is a wildcard.

    >>> code_matches("ECALL,BZ", ["bz"]), code_matches("BM2", ["BM*"]), code_matches("BM2", ["BM"])
    (True, True, False)
    """
    whole = _folded(code)
    words = [whole, *whole.replace(",", " ").replace(";", " ").split()]
    return any(fnmatchcase(word, _folded(pattern)) for pattern in patterns for word in words)


def _folded(text: str) -> str:
    """Codes are typed in any case, with or without their accents and the dots of T.D."""
    return _LETTER_DOT.sub("", text.casefold().translate(_UNACCENTED))
