"""Circular arcs as polylines, close enough to keep their length and area."""

import itertools
import math

import numpy as np

from aquagis.arrays import Array

__all__ = ["arc_between", "arc_points", "bulged_polyline"]

# Chords of half a degree lose 3 parts in a million of an arc's length and 13 of its sector's area.
_STEP = math.radians(0.5)


def arc_points(centre: Array, radius: float, start: float, sweep: float) -> Array:
    """Return points along an arc. Angles are in radians, anticlockwise from east."""
    angles = start + np.linspace(0, sweep, max(2, math.ceil(abs(sweep) / _STEP) + 1))
    return np.asarray(centre[:2]) + radius * np.column_stack([np.cos(angles), np.sin(angles)])


def arc_between(start: Array, end: Array, sweep: float) -> Array:
    """Return the arc from one point to another that turns through `sweep` radians."""
    chord = end - start
    if abs(sweep) < 1e-9 or not chord.any():
        return np.array([start, end])
    centre = (start + end) / 2 + np.array([-chord[1], chord[0]]) / (2 * math.tan(sweep / 2))
    east, north = start - centre
    points = arc_points(centre, math.hypot(east, north), math.atan2(north, east), sweep)
    points[0], points[-1] = start, end
    return points


def bulged_polyline(vertices: Array, *, closed: bool) -> Array:
    """Flatten rows of (x, y, bulge), the bulge being the tangent of a quarter of the sweep."""
    if closed and len(vertices):
        vertices = np.vstack([vertices, vertices[:1]])
    if not vertices[:-1, 2].any():
        return vertices[:, :2]
    pieces = [
        arc_between(here[:2], there[:2], 4 * math.atan(here[2]))[:-1]
        for here, there in itertools.pairwise(vertices)
    ]
    return np.vstack([*pieces, vertices[-1:, :2]])
