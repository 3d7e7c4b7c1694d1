"""The pipe's own vertical alignment: straight grades that keep the cover."""

import numpy as np
import shapely

from aquagis.arrays import Array
from aquagis.layout.system import Pipe

__all__ = ["invert_levels"]

_RIPPLE = 0.25  # metres of unevenness that a trench cuts through and does not follow


def invert_levels(pipe: Pipe, cover: float) -> Array:
    """Return the level of the pipe's underside at each station of its profile."""
    stations, ground = pipe.profile.stations, pipe.levels
    if pipe.crossing:
        return ground
    outline = shapely.get_coordinates(
        shapely.LineString(np.column_stack([stations, ground])).simplify(_RIPPLE)
    )
    grade = np.interp(stations, *outline.T)
    # Each grade is lowered to clear the dips that it spans. The ends stay, to meet the next pipe.
    span = np.searchsorted(outline[:, 0], stations, side="right").clip(1, len(outline) - 1) - 1
    dip = np.zeros(len(outline) - 1)
    np.maximum.at(dip, span, grade - ground)
    lowered = outline[:, 1] - np.concatenate([[0], np.maximum(dip[1:], dip[:-1]), [0]])
    return (
        np.minimum(np.interp(stations, outline[:, 0], lowered), ground) - cover - pipe.laid.outside
    )
