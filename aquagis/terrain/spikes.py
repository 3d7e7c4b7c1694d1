"""Points far above or below all their neighbours: a wrong prism height, or a mistyped level."""

import numpy as np

from aquagis.arrays import Array
from aquagis.terrain.tin import Tin

__all__ = ["find_spikes"]

_LEAST = 3.0  # metres; walls and banks are lower
_STEEPER = 1.5  # times the slope of the ground beyond its neighbours


def find_spikes(tin: Tin) -> tuple[Array, Array]:
    """Return the vertices that stand out, worst first, and by how much, signed."""
    level = tin.xyz[:, 2]
    top, bottom = np.full(len(level), -np.inf), np.full(len(level), np.inf)
    nearest = np.full(len(level), np.inf)
    # Few vertices have no neighbour near their own level, and only those need a closer look.
    starts, ends = tin.faces, np.roll(tin.faces, -1, axis=1)
    suspect = np.ones(len(level), dtype=bool)
    suspect[starts[np.abs(level[starts] - level[ends]) <= _LEAST]] = False
    face = np.flatnonzero(suspect[starts].ravel()) // 3
    for corner in range(3):
        start, end = starts[face, corner], ends[face, corner]
        for here, there in ((start, end), (end, start)):
            np.maximum.at(top, here, level[there])
            np.minimum.at(bottom, here, level[there])
            np.minimum.at(nearest, here, tin.edge_lengths[face, corner])
    excess = np.maximum(level - top, bottom - level)
    found = np.flatnonzero(suspect & np.isfinite(nearest) & (excess > _LEAST))
    slope, relief = excess[found] / nearest[found], (top - bottom)[found]
    # A true summit is neither so steep, nor so much higher than the relief around it.
    steep = (slope > 0.5) & (excess[found] > 0.6 * relief)
    alone = (slope > 0.15) & (excess[found] > 2 * relief)
    found = found[(steep | alone) & (slope > _STEEPER * _slope_beyond(tin, found))]
    found = found[np.argsort(-excess[found], kind="stable")]
    return found, np.where(level > top, excess, -excess)[found]


def _slope_beyond(tin: Tin, vertices: Array) -> Array:
    """Return the mean slope, by area, of the triangles that face each vertex's own."""
    face, corner = np.nonzero(np.isin(tin.faces, vertices))
    beyond = tin.neighbours[face, (corner + 1) % 3]
    owner = np.searchsorted(vertices, tin.faces[face, corner])[beyond >= 0]
    one, two, three = tin.xyz[tin.faces[beyond[beyond >= 0]].T]
    normal = np.cross(two - one, three - one)
    rise = np.bincount(owner, np.hypot(normal[:, 0], normal[:, 1]), len(vertices))
    area = np.bincount(owner, normal[:, 2], len(vertices))
    return rise / np.maximum(area, 1e-12)
