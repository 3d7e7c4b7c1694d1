"""Sorting out a user's folder: which files are the ground, which the plan, and which neither."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS

from aquagis.arrays import Array, Bounds, bounds_of
from aquagis.errors import InputError, Place
from aquagis.geometry.crs import fits
from aquagis.ingest.drawing import Drawing, Mark, guess_house_blocks, guess_layers
from aquagis.ingest.drawing_file import read_drawing
from aquagis.ingest.drawn_ground import holds_ground
from aquagis.ingest.formats import file_format
from aquagis.ingest.plan import Plan, PlanOptions, plan_of
from aquagis.ingest.plan_position import Siting, diagnose_offset, position_drawing
from aquagis.ingest.survey import Survey, SurveyOptions
from aquagis.ingest.survey_files import read_survey_file
from aquagis.ingest.text import plain
from aquagis.language import Phrase
from aquagis.pipeline.folder_codes import names_works
from aquagis.pipeline.folder_surveys import (
    SAME_SITE,
    Origin,
    gap_between,
    one_site,
    other_way,
    sheets_of,
)

__all__ = ["Contents", "look_through", "users_in"]

_IGNORED = {
    *(".toml", ".inp", ".md", ".pdf", ".doc", ".docx", ".png", ".jpg", ".jpeg", ".zip", ".rar"),
    *(".dbf", ".shx", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qmd", ".qgz", ".tfw", ".ovr"),
    *(".bak", ".dwl", ".dwl2", ".ini", ".db", ".lnk", ".log", ".qgs", ".sr$"),
}
_FOLDER_DEPTH = 2
_NOT_ELEVATIONS = r"\b(sombra\w*|hillshade|pendientes?|slope|aspect\w*|ort\w*foto)\b"


@dataclass
class Contents:
    """Files by their path from the folder. Everything is in the metres of `crs`."""

    crs: CRS | None = None
    surveys: dict[Origin, Survey] = field(default_factory=dict)
    plan_file: str | None = None
    plan: Plan | None = None
    street_file: str | None = None
    street_layers: list[str] = field(default_factory=list)
    landmarks: list[Mark] = field(default_factory=list)  # sources and tanks drawn in GIS
    offset: Phrase | None = None  # why the plan misses the survey, if it does
    unused: list[InputError | Phrase] = field(default_factory=list)


def look_through(folder: Path) -> Contents:
    contents = Contents()
    drawings = _read_all(contents, folder)
    if not contents.surveys:
        return contents
    others = _choose_plan(contents, drawings)
    main = max(contents.surveys, key=lambda origin: _merit(contents.surveys[origin], contents.plan))
    contents.crs = _system(contents, contents.surveys[main])
    grounds = {origin.file for origin in contents.surveys}
    _keep_one_site(contents, folder, main)
    if not contents.surveys:
        return contents
    _place_plan(contents, drawings)
    if contents.offset and contents.offset.key == "offset-swapped":
        contents.surveys = {origin: other_way(item) for origin, item in contents.surveys.items()}
        _place_plan(contents, drawings)
    used = grounds | _find_landmarks(contents, drawings)
    contents.unused += [Phrase("init-other-drawing", {"file": n}) for n in others if n not in used]
    return contents


def _read_all(contents: Contents, folder: Path) -> dict[str, Drawing]:
    """Put what reads as ground among the contents, and return the drawings."""
    drawings: dict[str, Drawing] = {}

    def read(origin: Origin) -> None:
        try:
            options = SurveyOptions(sheet=origin.sheet)
            contents.surveys[origin] = read_survey_file(folder / origin.file, options, None)
        except InputError as fault:
            if fault.code != "no-ground" or origin.file not in drawings:  # else it is only a plan
                contents.unused.append(fault)

    for path in _files(folder, _FOLDER_DEPTH):
        name = path.relative_to(folder).as_posix()
        try:
            kind = file_format(path)
            if kind in ("dxf", "layer", "landxml"):
                drawings[name] = read_drawing(path)
            if kind == "raster" and re.search(_NOT_ELEVATIONS, plain(path.stem)):
                raise InputError("not-a-dem", Place(path))
            if kind not in ("dxf", "layer"):
                for sheet in sheets_of(path):
                    read(Origin(name, sheet))
            elif holds_ground(drawings[name]) and not _is_only_houses(drawings[name]):
                read(Origin(name, drawn=True))
        except InputError as fault:
            contents.unused.append(fault)
    if not contents.surveys:  # a few contours among many lots are then the ground
        for name, drawing in drawings.items():
            if holds_ground(drawing, list(drawing.layers)):
                read(Origin(name, drawn=True))
    return drawings


def _is_only_houses(drawing: Drawing) -> bool:
    """Houses are often taken with a handheld GPS, whose elevations would spoil the ground."""
    return set(drawing.layers) <= set(guess_layers(drawing, "houses"))


def _files(folder: Path, depth: int) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "~", "__")) or path.name.lower().endswith(".aux.xml"):
            continue
        if path.is_file() and path.suffix.lower() not in _IGNORED:
            yield path
        elif path.is_dir() and depth and not (path / "summary.json").exists():  # not our outputs
            yield from _files(path, depth - 1)


def users_in(drawing: Drawing) -> PlanOptions:
    """Return options that find a drawing's lots, or where none is named so, its houses."""
    if guess_layers(drawing, "lots"):
        return PlanOptions()
    if layers := guess_layers(drawing, "houses"):
        return PlanOptions(house_layers=layers)
    return PlanOptions(house_blocks=guess_house_blocks(drawing))


def _plan(drawing: Drawing, siting: Siting) -> Plan:
    return plan_of(drawing, users_in(drawing), siting)


def _has_users(plan: Plan) -> bool:
    """A topographic sheet has a frame and a legend, so its lots must be named or numbered."""
    drawing = plan.drawing
    if not plan.lot_layers or guess_layers(drawing, "lots") or not holds_ground(drawing):
        return bool(plan.lots)
    return sum(bool(re.search(r"\d", lot.label)) for lot in plan.lots) > max(3, len(plan.lots) / 2)


def _choose_plan(contents: Contents, drawings: dict[str, Drawing]) -> list[str]:
    """Take the drawing with most lots, and street axes from it or another. Return the rest."""
    plans = {}
    for name, drawing in drawings.items():
        try:
            plans[name] = _plan(drawing, Siting())
        except InputError as fault:
            is_ground = any(origin.file == name for origin in contents.surveys)
            contents.unused += [] if is_ground and not guess_layers(drawing, "lots") else [fault]
    inhabited = [name for name in plans if _has_users(plans[name])]
    if best := max(inhabited, key=lambda name: len(plans[name].lots), default=None):
        contents.plan_file, contents.plan = best, plans[best]
        for name in (best, *plans):
            if layers := guess_layers(drawings[name], "streets"):
                contents.street_file = None if name == best else name
                contents.street_layers = layers
                break
    return [name for name in plans if name not in (contents.plan_file, contents.street_file)]


def _lot_centres(plan: Plan) -> Array:
    return shapely.get_coordinates(shapely.centroid([lot.shape for lot in plan.lots]))


def _merit(survey: Survey, plan: Plan | None) -> tuple[bool, int]:
    """Rank surveys: those under the plan first, then by how much they measured."""
    under = plan is not None and not gap_between(survey.bounds, _plan_bounds(plan))
    return under and not survey.rasters, len(survey.vertices)


def _plan_bounds(plan: Plan) -> Bounds:
    return bounds_of(_lot_centres(plan))


def _system(contents: Contents, main: Survey) -> CRS | None:
    """Return the main survey's system, or that of another file which it evidently shares."""
    if main.crs is not None:
        return main.crs
    others = [(survey.crs, survey.bounds) for survey in contents.surveys.values()]
    if contents.plan is not None:
        others.insert(0, (contents.plan.crs, _plan_bounds(contents.plan)))
    west, south, east, north = main.bounds
    for crs, bounds in others:
        for own in ((west, south, east, north), (south, west, north, east)):
            if crs is not None and gap_between(own, bounds) < SAME_SITE and fits(crs, *own[:2]):
                return crs
    return None


def _keep_one_site(contents: Contents, folder: Path, main: Origin) -> None:
    """Read the surveys again in the project's system, and keep those that belong together."""
    surveys = {}
    for origin in contents.surveys:
        options, local = SurveyOptions(sheet=origin.sheet), contents.crs is None
        try:
            surveys[origin] = read_survey_file(
                folder / origin.file, options, contents.crs, local=local
            )
        except InputError as fault:
            contents.unused.append(fault)
    contents.surveys, reasons = one_site(surveys, main) if main in surveys else ({}, [])
    contents.unused += reasons


def _bounds(contents: Contents) -> Bounds:
    return bounds_of(np.reshape([survey.bounds for survey in contents.surveys.values()], (-1, 2)))


def _siting(contents: Contents) -> Siting:
    return Siting(project=contents.crs, local=contents.crs is None, survey_bounds=_bounds(contents))


def _place_plan(contents: Contents, drawings: dict[str, Drawing]) -> None:
    if contents.plan_file is None:
        return
    try:
        contents.plan = _plan(drawings[contents.plan_file], _siting(contents))
    except InputError:  # it is in degrees, and nothing ties the survey to them
        contents.offset = Phrase("offset-unknown")
        return
    centres = _lot_centres(contents.plan)
    on_site = _on_site(centres, contents).mean() > 0.5
    contents.offset = None if on_site else diagnose_offset(centres, _bounds(contents))


def _on_site(xy: Array, contents: Contents) -> Array:
    return shapely.contains_xy(shapely.box(*_bounds(contents)).buffer(10), xy)


def _find_landmarks(contents: Contents, drawings: dict[str, Drawing]) -> set[str]:
    """Gather the named points of GIS layers that lie on the survey, and return their files."""
    siting, files = _siting(contents), set()
    for name, drawing in drawings.items():
        marks = tuple(mark for mark in drawing.marks if mark.name and names_works(mark.name))
        if not (marks and drawing.exact):
            continue
        with suppress(InputError):
            placed, _, _ = position_drawing(replace(drawing, marks=marks), (), siting)
            here = [mark for mark in placed.marks if _on_site(mark.xyz[None, :2], contents)[0]]
            contents.landmarks += here
            files |= {name} if here else set()
    return files
