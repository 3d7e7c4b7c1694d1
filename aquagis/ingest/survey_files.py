"""Survey files of any kind, merged into one survey in the project's coordinates."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from pyproj import CRS

from aquagis.arrays import Array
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
from aquagis.ingest.book_headings import BOOK_HEADINGS, UNREAD_BOOK_HEADINGS
from aquagis.ingest.field_book import read_field_book
from aquagis.ingest.formats import file_format
from aquagis.ingest.instruments import read_gsi, read_sdr
from aquagis.ingest.landxml import LandXml
from aquagis.ingest.point_columns import names_coordinates
from aquagis.ingest.point_table import read_point_table
from aquagis.ingest.raster import read_raster
from aquagis.ingest.survey import Mesh, Survey, SurveyOptions, point_key
from aquagis.ingest.table import HEADING_ROWS, read_table
from aquagis.units import LENGTH_UNITS

__all__ = ["exclude_points", "in_project", "merge_surveys", "read_survey_file"]


def read_survey_file(
    path: Path, options: SurveyOptions, project: CRS | None, *, local: bool = False
) -> Survey:
    """Read one file into metres in the project's system.

    With no project system the file keeps its own, degrees going to their UTM zone; but where
    the project is declared `local`, a file in degrees has no place in it.
    """
    return in_project(_read(path, options, project), options, project, local=local)


def in_project(
    survey: Survey, options: SurveyOptions, project: CRS | None, *, local: bool
) -> Survey:
    """Return a survey that is in its file's units and system in the project's."""
    source = (survey.crs if survey.rasters else options.crs) or survey.crs or project
    if local and source is not None and source.is_geographic:
        raise InputError("degrees-in-local", survey.place)
    target = None if local else _metric_system(survey, source, project)
    if survey.rasters:
        return replace(survey, crs=target)
    findings = list(survey.findings)
    if units := options.units or survey.units:
        scale = LENGTH_UNITS[units]
    else:
        scale = unit_length(source) if source is not None and source.is_projected else 1.0
    if survey.units and abs(LENGTH_UNITS[survey.units] / scale - 1) > 1e-5:
        values = {"declared": survey.units, "used": units}
        findings.append(warning("units-against-file", file=survey.place, **values))

    def move(xyz: Array) -> Array:
        xy = xyz[:, :2] * metres_across(source, scale)
        if source is not None and target is not None:
            east, north = np.median(xy, axis=0)
            if not fits(in_metres(source), east, north):
                raise InputError("off-crs", survey.place, east=east, north=north, crs=source.name)
            xy, remarks = reproject(xy, in_metres(source), target, survey.place)
            findings.extend(remarks)
        return np.column_stack([xy, xyz[:, 2] * scale])

    moved = survey.moved(move)
    if scale != 1:
        findings.append(note("units-converted", file=survey.place, scale=scale))
    return replace(moved, crs=target, findings=tuple(findings))


def _metric_system(survey: Survey, source: CRS | None, project: CRS | None) -> CRS | None:
    target = project or source
    if source is None or target is None or keeps_lengths(target):
        return target and in_metres(target)
    xy = survey.rasters[0].corners(None) if survey.rasters else survey.vertices[:, :2]
    east, north = np.median(xy, axis=0)
    if not fits(source, east, north):
        raise InputError("off-crs", survey.place, east=east, north=north, crs=source.name)
    return utm_zone_at(source, east, north)


def _read(path: Path, options: SurveyOptions, project: CRS | None) -> Survey:
    kind = file_format(path)
    if kind == "gsi":
        return read_gsi(path)
    if kind == "sdr":
        return read_sdr(path)
    if kind == "landxml":
        return LandXml(path, options.units).survey(options.surface)
    if kind == "raster":
        scale = LENGTH_UNITS[options.units or "m"]
        raster = read_raster(path, crs=options.crs or project, metres_per_unit=scale)
        return Survey(raster.place, rasters=(raster,), crs=raster.crs)
    if kind in ("dxf", "layer"):
        from aquagis.ingest.drawing_file import read_drawing  # tables need no shapely
        from aquagis.ingest.drawn_ground import drawn_ground

        drawing = read_drawing(path, options.units)
        survey = drawn_ground(drawing, options)
        if drawing.units in (None, "m") or options.units:
            return survey
        doubt = warning("ground-units-assumed", file=survey.place, units=drawing.units)
        return replace(survey, findings=(*survey.findings, doubt))
    if kind == "model":
        raise InputError("no-ground", Place(path))
    return _read_table(path, options, project)


def _heads_a_book(row: list[str]) -> bool:
    return BOOK_HEADINGS.fit(row) or UNREAD_BOOK_HEADINGS.fit(row)


def _read_table(path: Path, options: SurveyOptions, project: CRS | None) -> Survey:
    table = read_table(path, sheet=options.sheet, is_heading=_heads_a_book)
    top = table.rows[:HEADING_ROWS]
    if not any(map(_heads_a_book, top)):
        return read_point_table(table, options, project)
    # A book that its surveyor has reduced already is read by its coordinates.
    is_reduced = any(names_coordinates([*upper, *lower]) for upper, lower in pairwise([[], *top]))
    if any(map(BOOK_HEADINGS.fit, top)) and (options.start is not None or not is_reduced):
        return read_field_book(table, options)
    if not (is_reduced or options.order):
        raise InputError("book-without-azimuths", table.place)
    return read_point_table(table, options, project)


def merge_surveys(surveys: Sequence[Survey]) -> Survey:
    """Join surveys that are in the same coordinates already."""
    meshes = [survey.mesh for survey in surveys if survey.mesh]
    starts = np.cumsum([0, *(len(mesh.xyz) for mesh in meshes)])
    faces = [mesh.faces + start for mesh, start in zip(meshes, starts, strict=False)]
    return replace(
        surveys[0],
        place=Place(", ".join(str(survey.place.file) for survey in surveys)),
        ids=np.concatenate([survey.ids for survey in surveys]),
        xyz=np.vstack([survey.xyz for survey in surveys]),
        codes=np.concatenate([survey.codes for survey in surveys]),
        breaklines=tuple(line for survey in surveys for line in survey.breaklines),
        mesh=Mesh(np.vstack([mesh.xyz for mesh in meshes]), np.vstack(faces)) if meshes else None,
        meshed=frozenset(tuple(xy) for s in surveys if s.mesh for xy in s.xyz[:, :2].tolist()),
        rasters=tuple(raster for survey in surveys for raster in survey.rasters),
        crs=next((survey.crs for survey in surveys if survey.crs), None),
        findings=tuple(finding for survey in surveys for finding in survey.findings),
    )


def exclude_points(
    survey: Survey, numbers: Sequence[str], codes: Sequence[str], place: Place = NOWHERE
) -> Survey:
    """Drop points by number, by a range such as 140-152, or by code."""
    if not numbers and not codes:
        return survey
    keys = np.array([point_key(number) for number in survey.ids], dtype=object)
    values = np.array([float(key) if key.isdecimal() else np.nan for key in keys])
    drop = survey.coded(codes)
    findings: list[Finding] = []
    if unused := [code for code in codes if not survey.coded([code]).any()]:
        findings.append(warning("codes-unused", codes=unused))
    for number in numbers:
        chosen = keys == point_key(number)
        first, _, last = (part.strip() for part in number.partition("-"))
        if not chosen.any() and first.isdecimal() and last.isdecimal():
            chosen = (values >= float(first)) & (values <= float(last))
        if not chosen.any():
            raise InputError("unknown-point", place, name=number)
        drop |= chosen
    findings.append(note("points-excluded", count=int(drop.sum()), points=list(survey.ids[drop])))
    return replace(survey.select(~drop), findings=(*survey.findings, *findings))
