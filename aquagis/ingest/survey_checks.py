"""Blunders that can be seen in a survey before it is triangulated."""

from collections import Counter
from dataclasses import replace

import numpy as np

from aquagis.arrays import Array
from aquagis.errors import InputError
from aquagis.findings import Finding, warning
from aquagis.ingest.survey import Survey, position_name

__all__ = ["refuse_unusable", "screen_survey", "separate_groups"]

_FAR_APART = 20_000.0  # metres of emptiness that no one survey spans
_WIDEST = 2_000_000.0  # metres
_EARTH = (-500.0, 9000.0)
_SENTINELS = (-99999.0, -9999.0, -999.0, 9999.0, 99999.0)


def screen_survey(survey: Survey) -> Survey:
    """Report repeated numbers, and take placeholder elevations out of the ground."""
    findings: list[Finding] = []
    if len(set(survey.ids)) < len(survey.ids):
        repeated = [number for number, count in Counter(survey.ids).items() if count > 1 and number]
        if repeated:
            findings.append(warning("repeated-number", count=len(repeated), points=repeated))
    xyz = survey.xyz.copy()
    for code, rows in (
        ("no-elevation", np.isnan(xyz[:, 2])),
        ("placeholder-level", _placeholders(xyz)),
    ):
        if rows.any():
            points = list(survey.ids[rows])
            findings.append(warning(code, at=xyz[rows][0], count=len(points), points=points))
            xyz[rows, 2] = np.nan
    levels = xyz[np.isfinite(xyz[:, 2]), 2]
    if len(levels) > 2 and not np.ptp(levels) and not (survey.breaklines or survey.mesh):
        findings.append(warning("one-level", level=levels[0]))
    screened = replace(survey, xyz=xyz, findings=(*survey.findings, *findings))
    failed = np.isnan(xyz[:, 2]) & ~survey.xyz.any(axis=1)  # 0, 0, 0 has no position either
    return screened.select(~failed) if failed.any() else screened


def _placeholders(xyz: Array) -> Array:
    """Mark sentinels, and zeros that the ground around them does not come near."""
    level = xyz[:, 2]
    suspect = np.isin(level, _SENTINELS)
    zero = np.flatnonzero(level == 0)
    real = xyz[(level != 0) & np.isfinite(level) & ~suspect]
    if len(zero) and len(real) >= 3:
        from scipy.spatial import KDTree

        count = min(6, len(real))
        distance, nearest = KDTree(real[:, :2]).query(xyz[zero, :2], count)
        around = real[nearest, 2]
        low, high = around.min(axis=1), around.max(axis=1)
        # Where the site itself reaches zero, a zero needs a cliff around it to be doubted.
        reaches = real[:, 2].min() <= 1 and real[:, 2].max() >= -1
        slack = np.maximum(3 * (high - low), 10 if reaches else 3)
        suspect[zero] = (low - slack > 0) | (high + slack < 0) | (np.abs(around).min(axis=1) > 50)
        # Instruments book a failed shot as 0, 0, 0.
        suspect[zero] |= ~xyz[zero].any(axis=1) & (
            distance[:, 0] > np.ptp(real[:, :2], axis=0).max()
        )
    return suspect


def separate_groups(survey: Survey) -> dict[str, object] | None:
    """Describe the points that lie impossibly far from the rest, if any do."""
    xy = survey.vertices[:, :2]
    if len(xy) < 2 or np.ptp(xy, axis=0).max() < _FAR_APART:
        return None
    for raster in survey.rasters:  # with ground between them, distant points are no blunder
        corners = raster.corners(survey.crs)
        if ((xy >= corners.min(axis=0)) & (xy <= corners.max(axis=0))).all():
            return None
    ordered = np.sort(xy, axis=0)
    gaps = np.diff(ordered, axis=0)
    row, axis = np.unravel_index(gaps.argmax(), gaps.shape)
    if gaps[row, axis] < max(_FAR_APART, 0.25 * np.ptp(xy[:, axis])):
        return None
    apart = xy[:, axis] > ordered[row, axis]
    apart = ~apart if apart.mean() > 0.5 else apart
    offset = np.median(xy[apart], axis=0) - np.median(xy[~apart], axis=0)
    return {
        "count": int(apart.sum()),
        "points": _names(survey, apart),
        "distance": float(np.hypot(*offset)) / 1000,
    }


def _names(survey: Survey, chosen: Array) -> list[str]:
    """Name some of a survey's vertices: points by their number, the rest by their position."""
    count = len(survey.ids)
    drawn = survey.vertices[count:][chosen[count:]]
    return [*survey.ids[chosen[:count]], *map(position_name, drawn[:100])]


def refuse_unusable(survey: Survey) -> None:
    """Refuse what would make a surface that means nothing."""
    if groups := separate_groups(survey):
        raise InputError("two-systems", survey.place, **groups)
    xyz = survey.vertices
    width = np.ptp(xyz[:, :2], axis=0).max() if len(xyz) else 0.0
    if width > _WIDEST or np.abs(xyz[:, :2]).max(initial=0) > 100 * _WIDEST:
        raise InputError("survey-too-wide", survey.place, width=width / 1000)
    wild = (xyz[:, 2] < _EARTH[0]) | (xyz[:, 2] > _EARTH[1])
    if wild.any():
        points = _names(survey, wild)
        raise InputError("impossible-level", survey.place, points=points, value=xyz[wild, 2][0])
