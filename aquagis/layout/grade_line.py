"""The heights that a route should keep below, before its pipes are sized."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aquagis.arrays import Array
from aquagis.terrain.profile import Profile

__all__ = ["GradeLine", "Overshoot"]

_TAPER = 300.0
_FLATTEST = 0.002  # the least slope that a main of reasonable size needs
_IMPASSABLE = 100.0  # times the toll of ground that only asks for a larger pipe
_IN_TRENCH = 0.5  # metres by which the ground may stand above the water


class Overshoot(NamedTuple):
    """Metres by which a route's ground rises above each height. Less is better."""

    beyond_reach: float  # no pipe would carry water over it
    above_even: float


@dataclass(frozen=True, eq=False)
class GradeLine:
    """From the `head` at the start to the one needed on `arrival`; either may be unknown."""

    ends: Array
    head: float | None
    arrival: float | None
    lowering: float = 0.0  # of the even line, away from its ends

    def toll(self, xy: Array, level: Array) -> Array:
        """Return what a metre of pipe costs extra at each spot, in metres of pipe."""
        if self.head is None:
            return np.zeros(len(xy))
        behind, ahead = (np.hypot(*(xy - end).T) for end in self.ends)
        even = np.full(len(xy), self.head)
        if self.arrival is not None:
            taper = np.minimum(np.minimum(behind, ahead) / _TAPER, 1)
            even -= (self.head - self.arrival) * behind / (behind + ahead) + self.lowering * taper
        above, beyond = (np.nan_to_num(level - top).clip(0) for top in (even, self._reach(behind)))
        return 2 * (above + _IMPASSABLE * beyond)

    def overshoot(self, profile: Profile) -> Overshoot:
        if self.head is None:
            return Overshoot(0.0, 0.0)
        beyond = max(0.0, float(np.nanmax(profile.ground - self._reach(profile.stations))))
        if self.arrival is None:
            return Overshoot(beyond, 0.0)
        even = np.interp(profile.stations, [0, profile.length], [self.head, self.arrival])
        return Overshoot(beyond, float(np.nanmax(profile.ground - even)))

    def _reach(self, distance: Array) -> Array:
        assert self.head is not None
        top = self.head + _IN_TRENCH
        if self.arrival is None:
            return np.full(len(distance), top)
        return np.maximum(top - _FLATTEST * distance, min(top, self.arrival))
