"""The ingest and terrain stages of a project."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from aquagis.arrays import Array, Bounds, as_xy, bounds_of
from aquagis.errors import InputError, Place, suggestion
from aquagis.findings import Finding, Findings, warning
from aquagis.geometry.crs import parse_crs
from aquagis.geometry.noding import close_gaps, linestrings
from aquagis.ingest.drawing import Drawing, Stroke
from aquagis.ingest.plan import Lot, Plan, PlanOptions, read_plan, with_houses
from aquagis.ingest.plan_position import Siting, diagnose_offset
from aquagis.ingest.survey import Survey, SurveyOptions
from aquagis.pipeline.project import Project
from aquagis.pipeline.terrain import make_terrain, read_surveys
from aquagis.results.outcome import Terrain
from aquagis.settings.site import SurveyFile
from aquagis.terrain.surface import SurfaceOptions

__all__ = ["Site", "build_terrain", "read_site"]

_RASTER_MARGIN = (300.0, 1500.0)  # least and most, in metres
_AREA_GAP = 1.0  # metres closed in the outline of a boundary or a hole
_NEED_A_FILE = ("lot_layers", "street_layers", "house_layers", "house_blocks", "control")


@dataclass(frozen=True, eq=False)
class Site:
    """A project with its survey and its plan."""

    project: Project
    survey: Survey
    plan: Plan
    inputs: dict[str, Path]
    _others: dict[str, Plan] = field(default_factory=dict)

    @property
    def findings(self) -> Findings:
        """What is doubtful in the plan, and in any other drawing read so far."""
        return tuple(item for plan in (self.plan, *self._others.values()) for item in plan.findings)

    def position(self, at: str | Sequence[float], *keys: str | int) -> Array:
        """Return (easting, northing, elevation); bare coordinates have no elevation."""
        if isinstance(at, str):
            return self.survey.find(at, self.project.place(*keys))
        return np.array([*at, np.nan])

    def strokes(self, file: str | None, layers: Sequence[str], *keys: str | int) -> list[Stroke]:
        """Return the lines of some layers of a drawing, which is the plan unless one is named."""
        place, plan_file = self.project.place(*keys), self.project.settings.plan.file
        if not layers:
            return []
        if file is None and plan_file is None:
            raise InputError("missing-key", place, name="file")
        if file is None or file == plan_file:
            return self.plan.lines(layers, place)
        if file not in self._others:
            self._others[file] = _read_drawing(
                self, file, PlanOptions(lot_layers=()), _siting(self)
            )
        return self._others[file].lines(layers, place)

    def area(self, file: str | None, layers: Sequence[str], *keys: str | int) -> Any:
        """Return what the lines of some layers enclose, or None if no layer is named."""
        if not layers:
            return None
        drawn = linestrings([stroke.xyz for stroke in self.strokes(file, layers, *keys)])
        lines, _ = close_gaps(drawn, _AREA_GAP, every=True)
        area = shapely.union_all(shapely.get_parts(shapely.polygonize(lines)))
        if area.is_empty:
            raise InputError("no-area", self.project.place(*keys), layers=list(layers))
        return area


def read_site(project: Project) -> Site:
    settings, inputs = project.settings, dict(project.data_files)
    sources = []
    for n, entry in enumerate(settings.survey.files):
        inputs[entry.file] = project.file.beside(entry.file)
        sources.append((inputs[entry.file], _options(project, entry, n)))
    survey = read_surveys(
        sources,
        project.crs,
        local=project.crs is None,
        numbers=settings.survey.exclude,
        codes=settings.survey.exclude_codes,
        place=project.place("survey", "exclude"),
    )
    site = Site(project, survey, Plan(Drawing(project.place("plan"))), inputs)
    return replace(site, plan=_read_plan(site))


def _options(project: Project, entry: SurveyFile, index: int) -> SurveyOptions:
    shared = project.settings.survey
    values = {
        name: getattr(entry, name) or getattr(shared, name)
        for name in SurveyOptions.__dataclass_fields__
    }
    keys = ("files", index, "crs") if entry.crs else ("crs",)
    values["crs"] = parse_crs(values["crs"], project.place("survey", *keys))
    values["layers"] = tuple(values["layers"])
    values["start"] = values["start"] and tuple(values["start"])
    if Path(entry.file).suffix.lower() in (".tif", ".tiff"):  # a raster's units are not the points'
        values["units"] = entry.units
    return SurveyOptions(**values)


def _siting(site: Site) -> Siting:
    crs = site.project.crs
    return Siting(project=crs, local=crs is None, survey_bounds=site.survey.bounds)


def _plan_siting(site: Site) -> Siting:
    project, settings = site.project, site.project.settings.plan
    control = tuple(
        (as_xy(point.plan), as_xy(site.position(point.at, "plan", "control", n, "at")))
        for n, point in enumerate(settings.control)
    )
    return replace(
        _siting(site),
        units=settings.units,
        crs=parse_crs(settings.crs, project.place("plan", "crs")),
        control=control,
        control_place=project.place("plan", "control"),
    )


def _read_drawing(site: Site, file: str, options: PlanOptions, siting: Siting) -> Plan:
    site.inputs[file] = site.project.file.beside(file)
    return read_plan(site.inputs[file], options, siting)


def _read_plan(site: Site) -> Plan:
    settings, plan, siting = site.project.settings.plan, site.plan, _plan_siting(site)
    place_of = partial(site.project.place, "plan")
    if settings.file:
        options = PlanOptions(
            lot_layers=settings.lot_layers,
            label_layers=settings.label_layers,
            street_layers=() if settings.street_file else settings.street_layers,
            house_layers=settings.house_layers,
            house_blocks=settings.house_blocks,
            snap=settings.snap_m,
            place_of=place_of,
        )
        plan = _read_drawing(site, settings.file, options, siting)
    elif not settings.street_file:
        for key in _NEED_A_FILE:
            if getattr(settings, key):
                raise InputError("missing-key", place_of(key), name="file")
    if settings.street_file:
        axes = settings.street_layers or None
        options = PlanOptions(lot_layers=(), street_layers=axes, place_of=place_of)
        streets = _read_drawing(site, settings.street_file, options, siting)
        plan = replace(plan, streets=streets.streets, findings=(*plan.findings, *streets.findings))
    plan = with_houses(plan, _surveyed_houses(site))
    roads = _named(plan, settings.road_lots, place_of("road_lots"))
    unserved = _named(plan, settings.unserved_lots, place_of("unserved_lots"))
    lots = tuple(
        replace(lot, dwellings=0) if lot.id in unserved else lot
        for lot in plan.lots
        if lot.id not in roads
    )
    if site.project.settings.networks and not any(lot.dwellings for lot in lots):
        raise InputError("no-users", place_of())
    return replace(plan, lots=lots)


def _surveyed_houses(site: Site) -> list[Lot]:
    survey, codes = site.survey, site.project.settings.plan.house_codes
    if not codes:
        return []
    rows = np.flatnonzero(survey.coded(codes))
    if not len(rows):
        raise InputError("no-houses", site.project.place("plan", "house_codes"), names=codes)
    # A shot that was booked twice is still one house.
    firsts = np.sort(np.unique(survey.xyz[rows, :2].round(2), axis=0, return_index=True)[1])
    return [Lot("", survey.ids[n], shapely.Point(survey.xyz[n, :2])) for n in rows[firsts]]


def _named(plan: Plan, patterns: Sequence[str], place: Place) -> set[str]:
    chosen: set[str] = set()
    for pattern in patterns:
        found = {
            lot.id for lot in plan.lots if fnmatchcase(lot.label.casefold(), pattern.casefold())
        }
        found = found or {lot.id for lot in plan.lots if lot.id == pattern}
        if not found:
            hint = suggestion(pattern, [lot.label or lot.id for lot in plan.lots])
            raise InputError("unknown-name", place, name=pattern, hint=hint)
        chosen |= found
    return chosen


def build_terrain(site: Site) -> Terrain:
    project, settings = site.project, site.project.settings.surface
    file = settings.file
    breaklines = site.strokes(file, settings.breakline_layers, "surface", "breakline_layers")
    options = SurfaceOptions(
        max_edge=settings.max_edge_m,
        breaklines=[stroke.xyz for stroke in breaklines],
        breakline_codes=settings.breakline_codes,
        boundary=site.area(file, settings.boundary_layers, "surface", "boundary_layers"),
        holes=site.area(file, settings.hole_layers, "surface", "hole_layers"),
        window=_window(site),
        place=project.place("surface"),
    )
    if site.survey.rasters and site.plan.lots:
        _refuse_elsewhere(site, shapely.box(*site.survey.bounds))
    terrain = make_terrain(site.survey, options, interval=settings.contour_m, cell=settings.cell_m)
    remarks = _refuse_elsewhere(site, terrain.ground.outline) if site.plan.lots else []
    ground = replace(terrain.ground, findings=(*terrain.ground.findings, *remarks))
    return replace(
        terrain, ground=ground, benchmark_codes=tuple(project.settings.survey.benchmark_codes)
    )


def _window(site: Site) -> Bounds | None:
    """Return where a raster is needed: round all that the project has, with room to route."""
    settings = site.project.settings
    spots = [source.at for source in settings.sources] + [box.at for box in settings.boxes]
    spots += [tank.at for tank in settings.tanks if tank.at is not None]
    spots += [at for main in settings.mains for at in main.route.points or ()]
    given = np.reshape([at for at in spots if not isinstance(at, str)], (-1, 2))
    lots = shapely.get_coordinates([lot.shape for lot in site.plan.lots])
    xy = np.vstack([site.survey.vertices[:, :2], lots, given])
    if not len(xy):
        return None
    return bounds_of(xy, float(np.clip(0.35 * np.ptp(xy, axis=0).max(), *_RASTER_MARGIN)))


def _refuse_elsewhere(site: Site, known: Any) -> list[Finding]:
    """Refuse a plan that mostly misses the ground, and say why it may."""
    shapes = np.array([lot.shape for lot in site.plan.lots], dtype=object)
    shapely.prepare(known)
    off = ~shapely.dwithin(known, shapes, 10)
    xy = shapely.get_coordinates(shapely.point_on_surface(shapes))
    if off.mean() > 0.5:
        distance = float(np.median(shapely.distance(known, shapes[off][:200])))
        hint = diagnose_offset(xy, known.bounds)
        raise InputError(
            "plan-off-survey",
            site.plan.drawing.place,
            count=int(off.sum()),
            total=len(off),
            distance=distance,
            hint=hint,
        )
    return [warning("lots-off-survey", at=xy[off][0], count=int(off.sum()))] if off.any() else []
