"""Sorting out a user's folder: which files are the ground, which the plan, and which neither."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS

from aquagis.arrays import Array, Bounds, bounds_of
from aquagis.errors import InputError
from aquagis.geometry.crs import fits
from aquagis.ingest.drawing import Drawing, guess_layers
from aquagis.ingest.drawing_file import read_drawing
from aquagis.ingest.drawn_ground import holds_ground
from aquagis.ingest.formats import file_format
from aquagis.ingest.plan import Plan, PlanOptions, plan_of
from aquagis.ingest.plan_position import Siting, diagnose_offset
from aquagis.ingest.survey import Survey, SurveyOptions
from aquagis.ingest.survey_files import read_survey_file
from aquagis.language import Phrase

__all__ = ["Contents", "look_through"]

_IGNORED = {
    *(".toml", ".inp", ".md", ".pdf", ".doc", ".docx", ".png", ".jpg", ".jpeg", ".zip", ".rar"),
    *(".dbf", ".shx", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qmd", ".qgz", ".tfw", ".ovr"),
    *(".bak", ".dwl", ".dwl2", ".ini", ".db", ".lnk", ".log"),
}
_FOLDER_DEPTH = 2
_SAME_SITE = 10_000.0  # metres between the files of one survey


@dataclass
class Contents:
    """Files by their path from the folder. Everything is in the metres of `crs`."""

    crs: CRS | None = None
    surveys: dict[str, Survey] = field(default_factory=dict)
    plan_file: str | None = None
    plan: Plan | None = None
    street_file: str | None = None
    street_layers: list[str] = field(default_factory=list)
    offset: Phrase | None = None  # why the plan misses the survey, if it does
    unused: list[InputError | Phrase] = field(default_factory=list)


def look_through(folder: Path) -> Contents:
    contents = Contents()
    drawings: dict[str, Drawing] = {}
    for path in _files(folder, _FOLDER_DEPTH):
        name = path.relative_to(folder).as_posix()
        try:
            kind = file_format(path)
            is_ground = kind not in ("dxf", "layer")
            if kind in ("dxf", "layer", "landxml"):
                drawing = read_drawing(path)
                is_ground = is_ground or holds_ground(drawing)
                if guess_layers(drawing, "lots") or not is_ground:
                    drawings[name] = drawing
            if is_ground:
                contents.surveys[name] = read_survey_file(path, SurveyOptions(), None)
        except InputError as fault:
            contents.unused.append(fault)
    if not contents.surveys:
        return contents
    _choose_plan(contents, drawings)
    main = max(contents.surveys, key=lambda name: _merit(contents.surveys[name], contents.plan))
    contents.crs = _system(contents, contents.surveys[main])
    _keep_one_site(contents, folder, main)
    _place_plan(contents, drawings)
    if contents.offset and contents.offset.key == "offset-swapped":
        contents.surveys = {name: _other_way(item) for name, item in contents.surveys.items()}
        _place_plan(contents, drawings)
    return contents


def _files(folder: Path, depth: int) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "~", "__")) or path.name.lower().endswith(".aux.xml"):
            continue
        if path.is_file() and path.suffix.lower() not in _IGNORED:
            yield path
        elif path.is_dir() and depth and not (path / "summary.json").exists():  # not our outputs
            yield from _files(path, depth - 1)


def _plan(drawing: Drawing, siting: Siting) -> Plan:
    houses = [] if guess_layers(drawing, "lots") else guess_layers(drawing, "houses")
    return plan_of(drawing, PlanOptions(house_layers=houses), siting)


def _choose_plan(contents: Contents, drawings: dict[str, Drawing]) -> None:
    """Take the drawing with most lots, and street axes from it or else from another."""
    plans = {}
    for name, drawing in drawings.items():
        try:
            plans[name] = _plan(drawing, Siting())
        except InputError as fault:
            contents.unused.append(fault)
    best = max(plans, key=lambda name: len(plans[name].lots), default=None)
    if best is not None and plans[best].lots:
        contents.plan_file, contents.plan = best, plans[best]
        for name in (best, *plans):
            if layers := guess_layers(drawings[name], "streets"):
                contents.street_file = None if name == best else name
                contents.street_layers = layers
                break
    used = {contents.plan_file, contents.street_file, *contents.surveys}
    contents.unused += [Phrase("init-other-drawing", {"file": n}) for n in plans if n not in used]


def _lot_centres(plan: Plan) -> Array:
    return shapely.get_coordinates(shapely.centroid([lot.shape for lot in plan.lots]))


def _gap(one: Bounds, other: Bounds) -> float:
    return float(shapely.box(*one).distance(shapely.box(*other)))


def _merit(survey: Survey, plan: Plan | None) -> tuple[bool, int]:
    """Rank surveys: those under the plan first, then by how much they measured."""
    under = plan is not None and not _gap(survey.bounds, _plan_bounds(plan))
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
            if crs is not None and _gap(own, bounds) < _SAME_SITE and fits(crs, *own[:2]):
                return crs
    return None


def _keep_one_site(contents: Contents, folder: Path, main: str) -> None:
    """Leave out copies of a survey, and tables of other things that merely hold numbers."""
    kept: dict[str, Survey] = {}
    for name in dict.fromkeys([main, *contents.surveys]):
        try:
            survey = read_survey_file(
                folder / name, SurveyOptions(), contents.crs, local=contents.crs is None
            )
        except InputError as fault:
            contents.unused.append(fault)
            continue
        first = next(iter(kept), None)
        if twin := next((other for other in kept if _repeats(survey, kept[other])), None):
            contents.unused.append(Phrase("init-repeats", {"file": name, "other": twin}))
        elif first and _gap(survey.bounds, kept[first].bounds) > _reach(contents.crs, kept[first]):
            contents.unused.append(Phrase("init-elsewhere", {"file": name, "other": first}))
        else:
            kept[name] = survey
    contents.surveys = kept


def _reach(crs: CRS | None, survey: Survey) -> float:
    # Any table of small numbers lies within a few kilometres of a local grid's origin.
    return _SAME_SITE if crs or max(map(abs, survey.bounds)) > 10 * _SAME_SITE else 0.0


def _repeats(survey: Survey, other: Survey) -> bool:
    if survey.rasters or other.rasters:
        return False
    mine, theirs = (set(map(tuple, item.vertices.round(2).tolist())) for item in (survey, other))
    return mine <= theirs


def _other_way(survey: Survey) -> Survey:
    """Swap easting and northing, if their order was only assumed."""
    if not (survey.order and survey.order_assumed):
        return survey
    order = survey.order.translate(str.maketrans("NE", "EN"))
    return replace(survey.moved(lambda xyz: xyz[:, [1, 0, 2]]), order=order)


def _place_plan(contents: Contents, drawings: dict[str, Drawing]) -> None:
    if contents.plan_file is None or not contents.surveys:
        return
    corners = np.reshape([survey.bounds for survey in contents.surveys.values()], (-1, 2))
    bounds = bounds_of(corners)
    siting = Siting(project=contents.crs, local=contents.crs is None, survey_bounds=bounds)
    try:
        contents.plan = _plan(drawings[contents.plan_file], siting)
    except InputError:  # it is in degrees, and nothing ties the survey to them
        contents.offset = Phrase("offset-unknown")
        return
    centres = _lot_centres(contents.plan)
    on_site = shapely.contains_xy(shapely.box(*bounds).buffer(10), centres).mean() > 0.5
    contents.offset = None if on_site else diagnose_offset(centres, bounds)
