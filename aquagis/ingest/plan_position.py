"""Putting a plan on the survey: its units, its coordinate system, or a fit by control points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pyproj import CRS

from aquagis.arrays import XY, Array, Bounds, bounds_of, chainage
from aquagis.errors import NOWHERE, InputError, Place
from aquagis.findings import Finding, note, warning
from aquagis.geometry.crs import (
    fits,
    in_metres,
    keeps_lengths,
    metres_across,
    reproject,
    unit_length,
    utm_zone_at,
)
from aquagis.geometry.similarity import fit_similarity
from aquagis.ingest.drawing import Drawing, Stroke
from aquagis.language import Phrase
from aquagis.units import LENGTH_UNITS

__all__ = ["Siting", "diagnose_offset", "position_drawing"]

_LOT_SIDE = (4.0, 1000.0)  # metres
_USUAL_SIDE = 17.0
_GOOD_RESIDUAL, _WORST_RESIDUAL = 0.5, 5.0
_PSAD56_SHIFT = np.array([-225.0, -370.0])  # to WGS 84, across Peru, within about 30 m


@dataclass(frozen=True)
class Siting:
    """What is known of where a plan belongs."""

    units: str | None = None
    crs: CRS | None = None  # of the plan, where it is not the project's
    project: CRS | None = None
    local: bool = False
    survey_bounds: Bounds | None = None
    control: tuple[tuple[XY, XY], ...] = ()  # each as (in the plan, on the ground)
    control_place: Place = NOWHERE


def position_drawing(
    drawing: Drawing, telling: Sequence[Stroke], siting: Siting
) -> tuple[Drawing, CRS | None, list[Finding]]:
    """Return the drawing in project metres. `telling` strokes are those of a lot's size."""
    findings: list[Finding] = []
    if siting.control:
        return _fitted(drawing, siting, findings), siting.project, findings
    source, target = siting.crs or drawing.crs, siting.project
    if source is not None and source.is_geographic:
        scale = 1.0
        if siting.local:
            raise InputError("degrees-in-local", drawing.place)
    elif units := siting.units or (drawing.units if drawing.exact else None):
        scale = LENGTH_UNITS[units]
    elif source is not None and (drawing.exact or unit_length(source) != 1):
        scale = unit_length(source)
    else:
        scale = 1.0 if drawing.exact else _drawing_scale(drawing, telling, siting, findings)

    def move(xyz: Array) -> Array:
        nonlocal target
        xy = xyz[:, :2] * metres_across(source, scale)
        if source is not None and not siting.local:
            east, north = np.median(xy, axis=0)
            if not fits(in_metres(source), east, north):
                raise InputError("off-crs", drawing.place, east=east, north=north, crs=source.name)
            if target is None:
                target = in_metres(source)
                if not keeps_lengths(target):
                    target = utm_zone_at(target, east, north)
            xy, remarks = reproject(xy, in_metres(source), target, drawing.place)
            findings.extend(remarks)
        return np.column_stack([xy, xyz[:, 2] * scale])

    return drawing.moved(move), target, findings


def _drawing_scale(
    drawing: Drawing, telling: Sequence[Stroke], siting: Siting, findings: list[Finding]
) -> float:
    """Believe $INSUNITS only where it puts the plan on the survey, or gives lots a sane size."""
    declared = drawing.units or "m"
    # Inches are what AutoCAD's own template declares, and no plan is drawn in them.
    likeliest = "m" if declared == "in" else declared
    options = list(dict.fromkeys([likeliest, declared, "m", "mm", "cm"]))
    chosen, on_site = None, []
    parts = [stroke.xyz[:, :2] for stroke in telling or drawing.strokes]
    parts += [] if telling else [mark.xyz[None, :2] for mark in drawing.marks]
    if telling:
        sides = np.array([chainage(s.xyz)[-1] / (4 if len(s.xyz) > 3 else 1) for s in telling])
        ordered = np.sort(sides)
        # Weighted by length, so that ticks and symbols do not outvote the boundaries.
        side = ordered[np.searchsorted(np.cumsum(ordered), ordered.sum() / 2)] or 1.0
        sane = [u for u in options if _LOT_SIDE[0] <= side * LENGTH_UNITS[u] <= _LOT_SIDE[1]]
        if sane and sane[0] not in (declared, "m"):
            sane.sort(key=lambda u: abs(math.log(side * LENGTH_UNITS[u] / _USUAL_SIDE)))
        options = sane or options
        chosen = options[0] if sane else None
    if siting.survey_bounds is not None and parts and siting.crs is None:
        spots, bounds = np.vstack(parts), siting.survey_bounds
        on_site = [unit for unit in options if _lies_on(spots * LENGTH_UNITS[unit], bounds)]
        chosen = next(iter(on_site), chosen)
    chosen = chosen or declared
    if chosen != declared:
        findings.append(
            warning("plan-units-overruled", file=drawing.place, declared=declared, used=chosen)
        )
    elif chosen in ("ft", "us-ft") and "m" in options and not on_site:
        findings.append(warning("plan-units-doubtful", file=drawing.place, units=chosen))
    elif chosen != "m":
        findings.append(note("units-converted", file=drawing.place, scale=LENGTH_UNITS[chosen]))
    return LENGTH_UNITS[chosen]


def _lies_on(xy: Array, bounds: Bounds) -> bool:
    """Tell whether linework is about the survey, and has not merely shrunk to a dot on it."""
    margin = max(bounds[2] - bounds[0], bounds[3] - bounds[1]) / 2
    around = bounds_of(np.reshape(bounds, (2, 2)), margin)
    return _share(xy, around) > 0.5 and np.ptp(xy, axis=0).max() > max(_LOT_SIDE[0], margin / 40)


def _fitted(drawing: Drawing, siting: Siting, findings: list[Finding]) -> Drawing:
    drawn, true = (np.array(side) for side in zip(*siting.control, strict=True))
    if len(drawn) < 2 or not np.ptp(drawn, axis=0).any() or not np.ptp(true, axis=0).any():
        raise InputError("few-control-points", siting.control_place)
    fit = fit_similarity(drawn, true)
    residuals = np.hypot(*(fit(drawn) - true).T)
    listed = [f"{value:.3f}" for value in residuals]
    if not fit.scale:
        raise InputError("control-misfit", siting.control_place, residuals=listed)
    unit = min(LENGTH_UNITS.values(), key=lambda length: abs(math.log(fit.scale / length)))
    if residuals.max() > _WORST_RESIDUAL:
        raise InputError("control-misfit", siting.control_place, residuals=listed)
    values = {"scale": fit.scale, "degrees": fit.degrees, "residuals": listed}
    if residuals.max() > _GOOD_RESIDUAL or abs(fit.scale / unit - 1) > 0.01:
        findings.append(warning("plan-fit-poor", **values))
    else:
        findings.append(note("plan-fitted" if len(drawn) > 2 else "plan-fit-unchecked", **values))
    return drawing.moved(lambda xyz: np.column_stack([fit(xyz), xyz[:, 2] * unit]))


def _share(xy: Array, bounds: Bounds) -> float:
    return float(((xy >= bounds[:2]) & (xy <= bounds[2:])).all(axis=1).mean())


def diagnose_offset(xy: Array, bounds: Bounds) -> Phrase:
    """Return the likeliest reason why positions miss the survey."""
    if _share(xy, bounds) < 0.5:
        if _share(xy[:, ::-1], bounds) > 0.5:
            return Phrase("offset-swapped")
        for unit, length in LENGTH_UNITS.items():
            if _share(xy * length, bounds) > 0.5:
                return Phrase("offset-units", {"units": unit})
            if _share(xy / length, bounds) > 0.5:
                return Phrase("offset-survey-units", {"units": unit})
    for sign, key in ((1, "offset-plan-psad56"), (-1, "offset-survey-psad56")):
        moved = _share(xy + sign * _PSAD56_SHIFT, bounds)
        if bounds[1] > 7e6 and moved > max(0.5, _share(xy, bounds)):
            return Phrase(key)
    return Phrase("offset-unknown")
