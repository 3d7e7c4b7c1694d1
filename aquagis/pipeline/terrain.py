"""From survey files to terrain, with or without a pipeline file."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from pyproj import CRS

from aquagis.errors import NOWHERE, InputError, Place
from aquagis.findings import Finding, by_severity, warning
from aquagis.ingest.survey import Survey, SurveyOptions
from aquagis.ingest.survey_checks import refuse_unusable, screen_survey
from aquagis.ingest.survey_files import exclude_points, merge_surveys, read_survey_file
from aquagis.limits import check_limit
from aquagis.results.layer import terrain_layers
from aquagis.results.outcome import Outcome, Terrain
from aquagis.terrain.contours import round_step
from aquagis.terrain.grid import rasterise
from aquagis.terrain.ground import Ground
from aquagis.terrain.surface import SurfaceOptions, build_ground

__all__ = ["make_terrain", "read_surveys", "terrain_outcome"]

_MOST_LEVELS = 400
_MOST_RASTER_SEGMENTS = 300_000
_LEVEL_STEP = 0.5  # metres between two files, over most of their overlap
_FEWEST_COMPARED = 5
_DEM_CELLS = 1500  # along the longer side


def read_surveys(
    sources: Sequence[tuple[Path, SurveyOptions]],
    crs: CRS | None,
    *,
    local: bool,
    numbers: Sequence[str] = (),
    codes: Sequence[str] = (),
    place: Place = NOWHERE,
) -> Survey:
    """Read and merge files. With no `crs`, the first file that has one sets it."""
    surveys = []
    for path, options in sources:
        surveys.append(read_survey_file(path, options, crs, local=local))
        if crs is None or crs.is_geographic:
            crs = surveys[-1].crs or crs
    survey = screen_survey(exclude_points(merge_surveys(surveys), numbers, codes, place))
    check_limit("points", len(survey.xyz), survey.place)
    refuse_unusable(survey)
    return replace(survey, findings=(*survey.findings, *_level_steps(surveys, survey)))


def _level_steps(files: Sequence[Survey], merged: Survey) -> list[Finding]:
    """Report files that stand above or below the largest where they overlap it."""
    files = [file for file in files if len(file.vertices)]
    if len(files) < 2:
        return []
    grounded = merged.xyz[np.isfinite(merged.xyz[:, 2])] @ [1, 1j, 0]  # east + i north, as keys
    files = [file.select(np.isin(file.xyz[:, :2] @ [1, 1j], grounded)) for file in files]
    main, *others = sorted(files, key=lambda file: -len(file.vertices))
    try:
        ground = build_ground(main, SurfaceOptions())
    except InputError:  # alone it makes no surface to compare with
        return []
    findings = []
    for file in others:
        steps = file.vertices[:, 2] - ground.elevation(file.vertices[:, :2])
        if len(steps := steps[np.isfinite(steps)]) >= _FEWEST_COMPARED:
            low, step, high = np.percentile(steps, [20, 50, 80])
            if low > _LEVEL_STEP or high < -_LEVEL_STEP:
                values = {"file": file.place, "other": main.place, "step": step}
                findings.append(warning("levels-disagree", **values))
    return findings


def _default_interval(ground: Ground) -> float:
    """Return 1 m, or more where that would give too many lines to draw."""
    low, high = ground.relief
    least = max(1.0, (high - low) / _MOST_LEVELS)
    if any(tin.coarse for tin in ground.surfaces):
        climb = sum(np.ptp(tin.xyz[:, 2][tin.faces], axis=1).sum() for tin in ground.surfaces)
        least = max(least, climb / _MOST_RASTER_SEGMENTS)
    return round_step(least)


def make_terrain(
    survey: Survey, options: SurfaceOptions, *, interval: float | None, cell: float | None
) -> Terrain:
    ground = build_ground(survey, options)
    (low, high), (west, south, east, north) = ground.relief, ground.bounds
    interval = interval or _default_interval(ground)
    check_limit("contour-levels", (high - low) / interval, options.place)
    cell = cell or round_step(max(max(east - west, north - south) / _DEM_CELLS, 0.1))
    check_limit("raster-cells", (east - west) / cell * (north - south) / cell, options.place)
    return Terrain(
        survey,
        ground,
        interval,
        partial(rasterise, ground.surfaces, ground.bounds, cell, options.place),
    )


def terrain_outcome(
    terrain: Terrain, title: str, language: str, inputs: dict[str, Path]
) -> Outcome:
    survey, ground = terrain.survey, terrain.ground
    totals = {
        "points": len(survey.xyz),
        "triangles": sum(len(tin.faces) for tin in ground.surfaces),
        "contour_m": terrain.interval,
    }
    features = terrain_layers(survey, ground, ground.contours(terrain.interval))
    findings = by_severity([*survey.findings, *ground.findings])
    return Outcome(title, language, survey.crs, findings, inputs, features, totals, terrain=terrain)
