"""A site for a tank whose position the user left open."""

from collections.abc import Sequence

import numpy as np
import shapely

from aquagis.arrays import XY, Array, as_xy
from aquagis.ingest.plan import Lot
from aquagis.layout.routing import Router

__all__ = ["spots_to_serve", "suggest_tank"]

_SEARCH = 1500.0  # metres round the lots and the sources
_FALL = 0.004  # the flattest gravity main worth building
_FRICTION = 0.005  # head allowed per metre of the way to the farthest lot
_TOWER = 60.0  # metres of pipe that one metre of tower is worth
_ROOM, _OFF_STREET = 4.0, 12.0
_FRONTAGE = 15.0


def spots_to_serve(lots: Sequence[Lot], streets: Array) -> Array:
    """Return the lots' middles, fronts and streets: on a slope, any may be the highest."""
    shapes = np.array([lot.shape for lot in lots], dtype=object)
    spots = [shapely.get_coordinates(shapely.point_on_surface(shapes))]
    for these, others in ((shapes, streets), (streets, shapes)):
        xy = shapely.get_coordinates(shapely.segmentize(these, _FRONTAGE))
        near = shapely.STRtree(others).query(shapely.points(xy), "dwithin", distance=_FRONTAGE)[0]
        spots.append(xy[np.unique(near)])
    return np.vstack(spots)


def suggest_tank(
    router: Router, lots: Array, sources: Array, *, pressure: float, height: float | None
) -> tuple[XY, float]:
    """Return the nearest site high enough for the lots and, if it can be, low enough for gravity.

    `lots` and `sources` are rows of (easting, northing, level). With no `height` given, the tank
    is raised on a tower where no ground is high enough.
    """
    area = router.open_ground(np.vstack([lots[:, :2], sources[:, :2]]), _SEARCH)
    xy, feeder = router.distances(area, lots[:, :2])
    roomy = shapely.contains_xy(area.buffer(-_ROOM), *xy.T) & (feeder > _OFF_STREET)
    xy, feeder = (xy[roomy], feeder[roomy]) if roomy.any() else (xy, feeder)
    level = router.ground.elevation(xy)
    highest = lots[lots[:, 2].argmax()]
    needed = highest[2] + pressure + 2 + _FRICTION * np.hypot(*(xy - highest[:2]).T)
    short = needed - level - (height or 0)
    tower = np.where(short > 0, np.ceil(short), 0) if height is None else np.full(len(xy), height)
    cost = feeder + 0.5 * np.hypot(*(xy - lots[:, :2].mean(axis=0)).T)
    cost += np.where(short > 0, 1000 + (_TOWER if height is None else 1e4) * short, -5 * short)
    for source in sources:
        distance = np.hypot(*(xy - source[:2]).T)
        lift = level + tower + 3 + _FALL * distance - source[2]
        cost += 0.5 * distance + np.where(lift > 0, 5000 + 10 * lift, 0)
    best = int(np.nanargmin(cost))
    return as_xy(xy[best]), float(tower[best])
