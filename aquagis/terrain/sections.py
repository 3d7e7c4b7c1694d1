"""Cross-sections, and the cut and fill between the ground and a platform along the line."""

import itertools
from dataclasses import dataclass

import numpy as np

from aquagis.arrays import Array
from aquagis.terrain.alignment import Alignment
from aquagis.terrain.ground import Ground

__all__ = ["Platform", "Section", "cross_sections", "earthwork_volumes"]


@dataclass(frozen=True)
class Platform:
    """A level bench, with side slopes given as horizontal run per unit of rise."""

    width: float = 3.0
    cut_slope: float = 0.5
    fill_slope: float = 1.5


@dataclass(frozen=True, eq=False)
class Section:
    """Offsets are positive to the right. Areas are NaN where the works leave the known ground."""

    station: float
    offsets: Array
    ground: Array
    level: float
    outline: Array  # of the finished works, as (offset, elevation)
    cut: float
    fill: float


def cross_sections(
    ground: Ground,
    line: Alignment,
    stations: Array,
    levels: Array,
    *,
    reach: float,
    platform: Platform,
) -> list[Section]:
    """Return the section at each station, `reach` to either side, for a platform at each level."""
    centres, right = line.position(stations), line.direction(stations) @ [[0, -1], [1, 0]]
    traces = [
        Alignment(np.array([c - reach * r, c + reach * r]), np.array([-reach, reach]))
        for c, r in zip(centres, right, strict=True)
    ]
    return [
        _section(float(station), profile.stations, profile.ground, float(level), platform)
        for station, profile, level in zip(stations, ground.profiles(traces), levels, strict=True)
    ]


def _section(
    station: float, offsets: Array, ground: Array, level: float, platform: Platform
) -> Section:
    left = _daylight(-offsets[::-1], ground[::-1], level, platform)
    right = _daylight(offsets, ground, level, platform)
    if left is None or right is None:
        return Section(station, offsets, ground, level, np.empty((0, 2)), np.nan, np.nan)
    edge = platform.width / 2
    outline = np.array([(-left[0], left[1]), (-edge, level), (edge, level), right])
    cut = fill = 0.0
    for (x0, z0), (x1, z1) in itertools.pairwise(outline):
        if x1 > x0:
            x = np.concatenate([[x0], offsets[(offsets > x0) & (offsets < x1)], [x1]])
            depth = np.interp(x, offsets, ground) - np.interp(x, [x0, x1], [z0, z1])
            cut, fill = cut + _area_above(x, depth), fill + _area_above(x, -depth)
    return Section(station, offsets, ground, level, outline, cut, fill)


def _daylight(
    offsets: Array, ground: Array, level: float, platform: Platform
) -> tuple[float, float] | None:
    """Return where the side slope from the platform's right edge meets the ground."""
    edge = platform.width / 2
    x = np.append(edge, offsets[offsets > edge])
    height = np.interp(x, offsets, ground) - level
    if np.isnan(height[0]) or edge > offsets[-1]:
        return None
    run = platform.cut_slope if height[0] > 0 else -platform.fill_slope
    inside = height * run - (x - edge)
    if inside[0] <= 1e-12:
        return edge, level + height[0]
    beyond = np.flatnonzero(~(inside > 0))
    if not len(beyond) or np.isnan(inside[beyond[0]]):
        return None
    n = beyond[0]
    meet = x[n - 1] + (x[n] - x[n - 1]) * inside[n - 1] / (inside[n - 1] - inside[n])
    return meet, level + (meet - edge) / run


def _area_above(x: Array, depth: Array) -> float:
    """Integrate the positive part of a broken line exactly."""
    near, far = depth[:-1], depth[1:]
    positive = near.clip(min=0) + far.clip(min=0)
    return float(
        (np.diff(x) * positive**2 / np.maximum(np.abs(near) + np.abs(far), 1e-300)).sum() / 2
    )


def earthwork_volumes(sections: list[Section]) -> Array:
    """Return (cut, fill) from the section before to each, by average end areas."""
    areas = np.array([(section.cut, section.fill) for section in sections])
    spacing = np.diff([section.station for section in sections])
    return np.vstack([[0, 0], (areas[1:] + areas[:-1]) / 2 * spacing[:, None]])
