"""The ground along a line."""

from dataclasses import dataclass

import numpy as np

from aquagis.arrays import Array
from aquagis.terrain.alignment import Alignment

__all__ = ["Profile"]


@dataclass(frozen=True, eq=False)
class Profile:
    """Ground at every bend and break of slope, so that straight lines between them are exact.

    It is NaN over a stretch with no known ground.
    """

    alignment: Alignment
    stations: Array
    ground: Array

    @property
    def length(self) -> float:
        return self.alignment.length

    @property
    def xy(self) -> Array:
        return self.alignment.position(self.stations)

    def ground_at(self, stations: Array | float) -> Array:
        return np.asarray(np.interp(stations, self.stations, self.ground))

    def known_stretches(self) -> list[tuple[float, float]]:
        edges = np.flatnonzero(np.diff(np.isfinite(self.ground), prepend=False, append=False))
        starts, ends = self.stations[edges[::2]].tolist(), self.stations[edges[1::2] - 1].tolist()
        return [(start, end) for start, end in zip(starts, ends, strict=True) if end > start]

    def between(self, start: float, end: float) -> "Profile":
        """Return a stretch, stationed from zero."""
        inner = (self.stations > start + 1e-6) & (self.stations < end - 1e-6)
        stations = np.concatenate([[start], self.stations[inner], [end]])
        line = Alignment.through(self.alignment.between(start, end))
        return Profile(
            line, (stations - start) * line.length / (end - start), self.ground_at(stations)
        )

    def reversed(self) -> "Profile":
        end = self.alignment.stations[-1]
        line = Alignment(self.alignment.xy[::-1], end - self.alignment.stations[::-1])
        return Profile(line, end - self.stations[::-1], self.ground[::-1])

    @classmethod
    def chained(cls, parts: "list[Profile]") -> "Profile":
        """Join profiles that each start from zero where the one before ends."""
        offsets = np.cumsum([0, *(part.length for part in parts)])
        placed = list(zip(parts, offsets, strict=False))
        line = Alignment(
            np.vstack([parts[0].alignment.xy[:1], *(part.alignment.xy[1:] for part in parts)]),
            np.concatenate([[0], *(part.alignment.stations[1:] + at for part, at in placed)]),
        )
        stations = np.concatenate([[0], *(part.stations[1:] + at for part, at in placed)])
        return cls(
            line, stations, np.concatenate([parts[0].ground[:1], *(p.ground[1:] for p in parts)])
        )
