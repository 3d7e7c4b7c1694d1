"""Where a survey is a single string of shots, the ground is known only along the string."""

import numpy as np
from scipy.spatial import KDTree

from aquagis.arrays import Array
from aquagis.terrain.alignment import Alignment
from aquagis.terrain.tin import Tin

__all__ = ["ShotChain"]

_NEIGHBOURS = 6
# The sixth nearest shot is 3 times as far as the second on a line, and under 2 over an area.
_STRUNG_OUT = 2.3
_ON_IT, _OFF_IT = 2.0, 8.0  # metres from the string
_TOLL = 25.0  # enough that no ground which was only interpolated tempts a route


class ShotChain:
    def __init__(self, tin: Tin) -> None:
        self._tin = tin
        usable = not tin.coarse and len(tin.xyz) > 2 * _NEIGHBOURS
        self._shots = KDTree(tin.xyz[:, :2], balanced_tree=False) if usable else None

    def toll(self, xy: Array) -> Array:
        """Return what a metre of pipe costs extra at each spot, for cutting across a bend."""
        toll = np.zeros(len(xy))
        if self._shots is None:
            return toll
        shots, nearest = np.unique(self._shots.query(xy)[1], return_inverse=True)
        around = self._shots.query(self._shots.data[shots], _NEIGHBOURS + 1)[1]
        rows = np.flatnonzero(_strung_out(self._shots, self._tin.xyz[:, 2], around)[nearest])
        rows = rows[np.isfinite(self._tin.elevation(xy[rows]))]
        ends = (self._shots.data @ [1, 1j])[around[nearest[rows], :3]]
        spot, legs = (xy[rows] @ [1, 1j] - ends[:, 0])[:, None], ends[:, 1:] - ends[:, :1]
        along = ((spot * legs.conj()).real / np.maximum(np.abs(legs) ** 2, 1e-12)).clip(0, 1)
        toll[rows] = np.interp(
            np.abs(spot - along * legs).min(axis=1), [_ON_IT, _OFF_IT], [0, _TOLL]
        )
        return toll

    def strayed(self, line: Alignment) -> float:
        """Return the metres of a line that lie well off the string."""
        stations = np.arange(0, line.length, _OFF_IT)
        return float(_OFF_IT * (self.toll(line.position(stations)) >= _TOLL).sum())


def _strung_out(shots: KDTree, level: Array, around: Array) -> Array:
    """Tell for each group of neighbours whether it lies along a line other than a contour."""
    apart = shots.query(shots.data[around], [3, _NEIGHBOURS + 1])[0]
    ratio = np.median(apart[..., 1] / np.maximum(apart[..., 0], 1e-6), axis=1)
    return (ratio > _STRUNG_OUT) & (np.ptp(level[around[:, :3]], axis=1) > 0)
