"""Points far above or below all their neighbours: a wrong prism height, or a mistyped level."""

import numpy as np

from aquagis.arrays import Array
from aquagis.terrain.tin import Tin

__all__ = ["find_spikes"]

_LEAST = 3.0  # metres; walls and banks are lower


def find_spikes(tin: Tin) -> tuple[Array, Array]:
    """Return the vertices that stand out, worst first, and by how much, signed."""
    level = tin.xyz[:, 2]
    top, bottom = np.full(len(level), -np.inf), np.full(len(level), np.inf)
    nearest = np.full(len(level), np.inf)
    for corner in range(3):
        start, end = tin.faces[:, corner], tin.faces[:, (corner + 1) % 3]
        for here, there in ((start, end), (end, start)):
            np.maximum.at(top, here, level[there])
            np.minimum.at(bottom, here, level[there])
            np.minimum.at(nearest, here, tin.edge_lengths[:, corner])
    used = np.flatnonzero(np.isfinite(nearest))
    level, top, bottom, nearest = level[used], top[used], bottom[used], nearest[used]
    excess = np.maximum(level - top, bottom - level)
    # A true summit is neither so steep, nor so much higher than the relief around it.
    steep = (excess > 0.5 * nearest) & (excess > 0.6 * (top - bottom))
    alone = (excess > 0.15 * nearest) & (excess > 2 * (top - bottom))
    found = np.flatnonzero((excess > _LEAST) & (steep | alone))
    found = found[np.argsort(-excess[found], kind="stable")]
    return used[found], np.where(level > top, excess, -excess)[found]
