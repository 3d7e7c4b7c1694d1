"""All that is known of the ground: the survey, and beyond it any raster."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from aquagis.arrays import Array, Bounds, bounds_of
from aquagis.errors import NOWHERE, Place
from aquagis.findings import Findings
from aquagis.terrain.alignment import Alignment
from aquagis.terrain.contours import Contours, contour_lines
from aquagis.terrain.profile import Profile
from aquagis.terrain.tin import Tin

__all__ = ["Ground"]

_SAME_STATION = 1e-6  # metres


@dataclass(frozen=True, eq=False)
class Ground:
    """Surfaces in order of trust. Off all of them the elevation is NaN, never a guess."""

    surfaces: tuple[Tin, ...]
    findings: Findings = ()

    @cached_property
    def _vertices(self) -> Array:
        used = (np.bincount(t.faces.ravel(), minlength=len(t.xyz)) > 0 for t in self.surfaces)
        return np.vstack([tin.xyz[mask] for tin, mask in zip(self.surfaces, used, strict=True)])

    @cached_property
    def bounds(self) -> Bounds:
        return bounds_of(self._vertices)

    @property
    def relief(self) -> tuple[float, float]:
        return float(self._vertices[:, 2].min()), float(self._vertices[:, 2].max())

    @cached_property
    def outline(self) -> Any:
        import shapely

        return shapely.union_all([tin.outline for tin in self.surfaces])

    def elevation(self, xy: Any) -> Array:
        """Return the elevation at each (easting, northing)."""
        return self._sample(xy)[0]

    def from_raster(self, xy: Any) -> Array:
        """Tell where the elevation comes from a raster and not from the survey."""
        return np.array([*(tin.coarse for tin in self.surfaces), False])[self._sample(xy)[1]]

    def _sample(self, xy: Any) -> tuple[Array, Array]:
        xy = np.asarray(xy, dtype=float).reshape(-1, 2)
        level, source = np.full(len(xy), np.nan), np.full(len(xy), len(self.surfaces))
        for n, tin in enumerate(self.surfaces):
            if len(rest := np.flatnonzero(np.isnan(level))):
                level[rest] = tin.elevation(xy[rest])
                source[rest[np.isfinite(level[rest])]] = n
        return level, source

    def profile(self, line: Alignment | Any) -> Profile:
        """Return the ground along an alignment or a list of vertices."""
        return self.profiles([line if isinstance(line, Alignment) else Alignment.through(line)])[0]

    def profiles(self, lines: Sequence[Alignment]) -> list[Profile]:
        """Return a profile for each line, with a vertex at every triangle edge that it crosses."""
        if not lines:
            return []
        # The lines are laid end to end on one axis, a metre apart, and sampled together.
        shifts = np.cumsum([0, *(line.length + 1 for line in lines)])
        own = [
            line.stations - line.stations[0] + at for line, at in zip(lines, shifts, strict=False)
        ]
        whole = Alignment(np.vstack([line.xy for line in lines]), np.concatenate(own))
        ends = np.cumsum([len(line.xy) for line in lines]) - 1
        stations = self._breaks(whole, np.delete(np.arange(len(whole.xy)), ends))
        # A stretch with no ground may lie between two edges; a station in it marks it as unknown.
        middles = (stations[1:] + stations[:-1]) / 2
        gaps = middles[np.isnan(self.elevation(whole.position(middles)))]
        stations = np.sort(np.concatenate([stations, gaps]))
        level = self.elevation(whole.position(stations))
        profiles = []
        for line, mine in zip(lines, own, strict=True):
            rows = slice(
                np.searchsorted(stations, mine[0]), np.searchsorted(stations, mine[-1], "right")
            )
            local = stations[rows] - mine[0] + line.stations[0]
            local[-1] = line.stations[-1]
            profiles.append(Profile(line, local, level[rows]))
        return profiles

    def _breaks(self, line: Alignment, first: Array) -> Array:
        """Return a line's stations, and those where its segments from `first` cross an edge."""
        found = [np.empty(0)]
        for n, tin in enumerate(self.surfaces):
            segment, share = tin.crossings(line.xy[first], line.xy[first + 1])
            cuts = line.stations[first][segment] + share * np.diff(line.stations)[first][segment]
            uncovered = self._sample(line.position(cuts))[1] >= n if n else slice(None)
            found.append(cuts[uncovered])
        cuts = np.sort(np.concatenate(found))
        cuts = cuts[np.diff(cuts, prepend=-1) > _SAME_STATION]
        beside = np.searchsorted(line.stations, cuts).clip(1, len(line.stations) - 1)
        to_bend = np.minimum(cuts - line.stations[beside - 1], line.stations[beside] - cuts)
        return np.sort(np.concatenate([line.stations, cuts[to_bend > _SAME_STATION]]))

    def contours(self, interval: float, place: Place = NOWHERE) -> Contours:
        """Return the contours of each surface where no better one covers it."""
        parts = [contour_lines(self.surfaces[0], interval, place)]
        for n, tin in enumerate(self.surfaces[1:], 1):
            better = Ground(self.surfaces[:n]).outline
            parts.append(_outside(contour_lines(tin, interval, place), better))
        return parts[0] if len(parts) == 1 else Contours.joined(parts, interval)


def _outside(contours: Contours, region: Any) -> Contours:
    import shapely

    if not len(contours):
        return contours
    lines = shapely.difference(shapely.linestrings(contours.xy, indices=contours.owner), region)
    pieces, line = shapely.get_parts(lines, return_index=True)
    pieces, line = pieces[~shapely.is_empty(pieces)], line[~shapely.is_empty(pieces)]
    starts = np.append(0, np.cumsum(shapely.get_num_coordinates(pieces)))
    return Contours(
        shapely.get_coordinates(pieces), starts, contours.levels[line], contours.interval
    )
