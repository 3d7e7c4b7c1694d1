"""Taking away triangles that stand for ground which nobody measured."""

from typing import Any

import numpy as np

from aquagis.arrays import Array
from aquagis.terrain.tin import Tin

__all__ = ["bridging_triangles", "clip"]

_SPACINGS = 4.0  # an edge this many times the local spacing of shots is a bridge
_NEVER_BELOW = 50.0  # metres
_LONE = 75.0  # metres of spacing that any shot may claim, however dense its neighbours
_ENCLOSED = 400.0  # an enclosed void must be wider than any town block


def bridging_triangles(tin: Tin) -> Array:
    """Mark triangles reached from outside across edges far longer than the shots' spacing.

    Spacing is judged at each end of an edge, so that a sparse part of a survey is kept beside a
    dense one.
    """
    longest = tin.edge_lengths.max(axis=1)
    spacing = np.full(len(tin.xyz), np.inf)
    for corner in tin.faces.T:
        np.minimum.at(spacing, corner, longest)
    # A lone control point far off has a wide spacing, but its neighbours do not.
    here, there = tin.faces.ravel(), np.roll(tin.faces, -1, axis=1).ravel()
    count = np.bincount(here, minlength=len(spacing)).clip(min=1)
    around = np.exp(np.bincount(here, np.log(spacing[there]), len(spacing)) / count)
    spacing = np.minimum(spacing, np.maximum(3 * around, _LONE))
    reach = np.maximum(_SPACINGS * np.maximum(spacing, np.median(longest)), _NEVER_BELOW)[tin.faces]
    limit = np.maximum(reach, np.roll(reach, -1, axis=1))
    face, edge = np.nonzero(tin.edge_lengths > limit)
    beyond: dict[int, list[int]] = {}
    across = tin.neighbours[face, edge]
    for one, other in zip(face.tolist(), across.tolist(), strict=True):
        beyond.setdefault(one, []).append(other)
    void = tin.edge_lengths[face, edge] > np.maximum(2 * limit[face, edge], _ENCLOSED)
    waiting = face[(across < 0) | void].tolist()
    bridging = np.zeros(len(tin.faces), dtype=bool)
    while waiting:
        one = waiting.pop()
        if one >= 0 and not bridging[one]:
            bridging[one] = True
            waiting += beyond[one]
    return bridging


def clip(tin: Tin, region: Any) -> Tin:
    """Return the surface inside a region. Triangles on its edge are cut, keeping their planes."""
    import shapely

    shapely.prepare(region)
    corners = tin.xyz[:, :2][tin.faces]
    triangles = shapely.polygons(corners)
    whole = shapely.covers(region, triangles)
    cut = np.flatnonzero(~whole & shapely.intersects(region, triangles))
    parts = shapely.get_parts(shapely.intersection(triangles[cut], region))
    pieces = shapely.get_parts(
        shapely.constrained_delaunay_triangles(parts[shapely.area(parts) > 1e-9])
    )
    xy = shapely.get_coordinates(pieces).reshape(-1, 4, 2)[:, :3].reshape(-1, 2)
    xyz = np.vstack([tin.xyz, np.column_stack([xy, tin.elevation(xy)])])
    faces = np.vstack([tin.faces[whole], len(tin.xyz) + np.arange(len(xy)).reshape(-1, 3)])
    _, first, same = np.unique(xyz[:, :2].round(6), axis=0, return_index=True, return_inverse=True)
    return Tin.of(xyz[first], same.ravel()[faces], coarse=tin.coarse)
