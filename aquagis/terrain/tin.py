"""A triangulated surface. It has no elevation outside its triangles."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from aquagis.arrays import Array
from aquagis.terrain.box_index import BoxIndex

__all__ = ["Tin"]

_ON_EDGE = 1e-6  # metres; UTM coordinates carry about 1e-9


def _signed_areas(xyz: Array, faces: Array) -> Array:
    x, y = xyz[:, 0][faces.T], xyz[:, 1][faces.T]
    return ((x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0])) / 2


@dataclass(frozen=True, eq=False)
class Tin:
    """Vertices as (easting, northing, elevation), and anticlockwise triangles of their indices.

    Edge k of a triangle runs from its corner k to the next.
    """

    xyz: Array
    faces: Array
    coarse: bool = False  # from a raster, not from a survey

    @classmethod
    def of(cls, xyz: Array, faces: Array, *, coarse: bool = False) -> "Tin":
        """Return a surface from triangles wound either way, without those that have no area."""
        area = _signed_areas(xyz, faces)
        if (area < 0).any():
            faces = np.where((area < 0)[:, None], faces[:, ::-1], faces)
        return cls(xyz, faces[np.abs(area) > 1e-9], coarse)

    @cached_property
    def area(self) -> float:
        return float(_signed_areas(self.xyz, self.faces).sum())

    @cached_property
    def edge_lengths(self) -> Array:
        x, y = self.xyz[:, 0][self.faces], self.xyz[:, 1][self.faces]
        return np.sqrt((np.roll(x, -1, axis=1) - x) ** 2 + (np.roll(y, -1, axis=1) - y) ** 2)

    @cached_property
    def neighbours(self) -> Array:
        """The triangle across each edge, or -1."""
        start, end = self.faces.astype(np.int64), np.roll(self.faces, -1, axis=1)
        keys = (np.minimum(start, end) * len(self.xyz) + np.maximum(start, end)).ravel()
        order = np.argsort(keys)
        pair = np.flatnonzero(keys[order[1:]] == keys[order[:-1]])
        one, other = order[pair], order[pair + 1]
        facing = start.ravel()[one] == end.ravel()[other]  # not so where given faces overlap
        across = np.full(len(keys), -1, dtype=np.int32)
        across[one[facing]], across[other[facing]] = other[facing] // 3, one[facing] // 3
        return across.reshape(-1, 3)

    @cached_property
    def outline(self) -> Any:
        """The area that the surface covers, as a shapely geometry."""
        import shapely

        face, edge = np.nonzero(self.neighbours < 0)
        ends = np.column_stack([self.faces[face, edge], self.faces[face, (edge + 1) % 3]])
        rim = shapely.node(shapely.multilinestrings(shapely.linestrings(self.xyz[ends, :2])))
        pieces = shapely.get_parts(shapely.polygonize(shapely.get_parts(rim)))
        if len(pieces) == 1:  # no hole to tell from ground, and so no index to build
            return pieces[0]
        probes = shapely.get_coordinates(shapely.point_on_surface(pieces))
        return shapely.union_all(pieces[np.isfinite(self.elevation(probes))])

    def keeping(self, keep: Array) -> "Tin":
        kept = Tin(self.xyz, self.faces[keep], self.coarse)
        if "neighbours" in vars(self):  # renumbering is much cheaper than matching edges again
            number = np.append(np.where(keep, np.cumsum(keep, dtype=np.int32) - 1, -1), -1)
            vars(kept)["neighbours"] = number[self.neighbours[keep]]
        return kept

    def elevation(self, xy: Array) -> Array:
        """Return the elevation at each position, or NaN off the surface."""
        xy = np.asarray(xy, dtype=float).reshape(-1, 2)
        result = np.full(len(xy), np.nan)
        for start in range(0, len(xy), 20_000):
            part = xy[start : start + 20_000]
            point, face = self._index.candidates(part, part)
            sides = self._sides(face, part[point])
            inside = (sides >= -_ON_EDGE * self.edge_lengths[face]).all(axis=1)
            weights = np.roll(sides[inside], -1, axis=1).clip(min=0)
            levels = self.xyz[:, 2][self.faces[face[inside]]]
            result[start + point[inside]] = (weights * levels).sum(axis=1) / weights.sum(axis=1)
        return result

    def crossings(self, starts: Array, ends: Array) -> tuple[Array, Array]:
        """Return the segments that meet triangle edges, and at what fraction of their length."""
        segment, face = self._index.along(starts, ends)
        first, last = self._sides(face, starts[segment]), self._sides(face, ends[segment])
        slack = _ON_EDGE * self.edge_lengths[face]
        along = (np.abs(first) <= slack) & (np.abs(last) <= slack)
        with np.errstate(divide="ignore", invalid="ignore"):
            cut = first / (first - last)
        enter = np.where((first < last) & ~along, cut, 0).max(axis=1).clip(min=0)
        leave = np.where((first > last) & ~along, cut, 1).min(axis=1).clip(max=1)
        hit = (enter <= leave) & ~((first < -slack) & (last < -slack)).any(axis=1)
        return np.tile(segment[hit], 2), np.concatenate([enter[hit], leave[hit]])

    def _sides(self, face: Array, xy: Array) -> Array:
        """Return twice the area that a point makes with each edge: positive on the inner side."""
        x = self.xyz[:, 0][self.faces[face]] - xy[:, :1]
        y = self.xyz[:, 1][self.faces[face]] - xy[:, 1:]
        return x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1)

    @cached_property
    def _index(self) -> BoxIndex:
        one, two, three = (self.xyz[corner, :2] for corner in self.faces.T)
        low, high = np.minimum(np.minimum(one, two), three), np.maximum(np.maximum(one, two), three)
        return BoxIndex(low - _ON_EDGE, high + _ON_EDGE)
