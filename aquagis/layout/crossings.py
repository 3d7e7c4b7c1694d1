"""Stretches where the pipe leaves the ground to span a gully."""

from dataclasses import replace

import numpy as np
import shapely

from aquagis.arrays import XY
from aquagis.errors import InputError, Place
from aquagis.findings import note
from aquagis.geometry.noding import linestrings
from aquagis.layout.system import Draft
from aquagis.terrain.profile import Profile

__all__ = ["find_gullies", "locate_on_pipes", "span"]

_GULLY_SPAN = 12.0  # a longer crossing hangs from a cable (Batres, 2022)
_LONGEST = 80.0
_STEEP_BANK = 0.7
_LEAST_DEPTH = 2.0
_NEAR = 30.0


def locate_on_pipes(draft: Draft, spots: list[XY], place: Place) -> tuple[int, list[float]]:
    """Return the pipe that passes nearest to all the spots, and their stations on it."""
    lines, points = (
        linestrings([pipe.profile.alignment.xy for pipe in draft.pipes]),
        shapely.points(spots),
    )
    distance = shapely.distance(lines[:, None], points[None, :]).max(axis=1)
    if distance.min() > _NEAR:
        raise InputError("not-on-a-pipe", place, distance=distance.min())
    index = int(distance.argmin())
    return index, sorted(shapely.line_locate_point(lines[index], points).tolist())


def find_gullies(profile: Profile) -> list[tuple[float, float]]:
    """Return the stations of the banks of each dip whose two sides are too steep to trench."""
    stations, ground = profile.stations, profile.ground
    slope = np.diff(ground) / np.diff(stations)
    falls, rises = np.flatnonzero(slope < -_STEEP_BANK), np.flatnonzero(slope > _STEEP_BANK)
    spans: list[tuple[float, float]] = []
    for first in falls:
        if spans and stations[first] < spans[-1][1] + 1:
            continue
        for last in (
            rises[(rises > first) & (stations[rises + 1] <= stations[first] + _LONGEST)][::-1] + 1
        ):
            inner = slice(first, last + 1)
            below = (
                np.interp(stations[inner], stations[[first, last]], ground[[first, last]])
                - ground[inner]
            )
            depth = min(ground[first], ground[last]) - ground[inner].min()
            if below.min() > -1e-6 and depth >= max(
                _LEAST_DEPTH, 0.15 * (stations[last] - stations[first])
            ):
                spans.append((float(stations[first]), float(stations[last])))
                break
    return spans


def span(draft: Draft, index: int, first: float, last: float) -> None:
    """Make a stretch of a pipe a crossing."""
    middle = draft.pipes[index].profile.alignment.position((first + last) / 2)
    pieces = draft.split(index, [first, last])
    piece = min(
        pieces,
        key=lambda n: shapely.LineString(draft.pipes[n].profile.alignment.xy).distance(
            shapely.Point(middle)
        ),
    )
    pipe = draft.pipes[piece]
    width = pipe.profile.length
    draft.pipes[piece] = replace(pipe, crossing="gully" if width <= _GULLY_SPAN else "suspended")
    draft.findings.append(note("crossing", at=middle, name=pipe.line, span=width))
