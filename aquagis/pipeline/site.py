"""The ingest and terrain stages of a project."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from aquagis.arrays import Array, as_xy, bounds_of
from aquagis.errors import InputError, Place, suggestion
from aquagis.findings import Finding, warning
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

_RASTER_MARGIN = 300.0


@dataclass(frozen=True, eq=False)
class Site:
    """A project with its survey and its plan."""

    project: Project
    survey: Survey
    plan: Plan
    inputs: dict[str, Path]
    _others: dict[str, Plan] = field(default_factory=dict)

    def position(self, at: str | Sequence[float], *keys: str | int) -> Array:
        """Return (easting, northing, elevation); bare coordinates have no elevation."""
        return (
            self.survey.find(at, self.project.place(*keys))
            if isinstance(at, str)
            else np.array([*at, np.nan])
        )

    def strokes(self, file: str | None, layers: Sequence[str], *keys: str | int) -> list[Stroke]:
        """Return the lines of some layers of a drawing, which is the plan unless one is named."""
        place = self.project.place(*keys)
        if file is None and self.project.settings.plan.file is None:
            raise InputError("missing-key", place, name="file")
        if file is not None and file not in self._others:
            self.inputs[file] = self.project.file.beside(file)
            siting = Siting(
                project=self.project.crs,
                local=self.project.crs is None,
                survey_bounds=self.survey.bounds,
            )
            self._others[file] = read_plan(self.inputs[file], PlanOptions(lot_layers=()), siting)
        return (self.plan if file is None else self._others[file]).lines(layers, place)

    def area(self, file: str | None, layers: Sequence[str], *keys: str | int) -> Any:
        """Return what the lines of some layers enclose, or None if no layer is named."""
        if not layers:
            return None
        lines = close_gaps(
            linestrings([stroke.xyz for stroke in self.strokes(file, layers, *keys)]), 1.0
        )[0]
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
    exclusions = {"numbers": settings.survey.exclude, "codes": settings.survey.exclude_codes}
    survey = read_surveys(
        sources,
        project.crs,
        local=project.crs is None,
        place=project.place("survey", "exclude"),
        **exclusions,
    )
    site = Site(project, survey, Plan(Drawing(project.place("plan"))), inputs)
    return replace(site, plan=_read_plan(site))


def _options(project: Project, entry: SurveyFile, index: int) -> SurveyOptions:
    shared = project.settings.survey
    values = {
        name: getattr(entry, name) or getattr(shared, name)
        for name in SurveyOptions.__dataclass_fields__
    }
    values["crs"] = parse_crs(
        values["crs"], project.place("survey", *(("files", index) if entry.crs else ()), "crs")
    )
    if Path(entry.file).suffix.lower() in (".tif", ".tiff"):  # a raster's units are not the points'
        values["units"] = entry.units
    return SurveyOptions(
        **values
        | {"layers": tuple(values["layers"]), "start": values["start"] and tuple(values["start"])}
    )


def _read_plan(site: Site) -> Plan:
    project, settings, plan = site.project, site.project.settings.plan, site.plan

    def place_of(key: str) -> Place:
        return project.place("plan", key)

    control = tuple(
        (as_xy(point.plan), as_xy(site.position(point.at, "plan", "control", n, "at")))
        for n, point in enumerate(settings.control)
    )
    crs = parse_crs(settings.crs, place_of("crs"))
    siting = Siting(
        settings.units,
        crs,
        project.crs,
        project.crs is None,
        site.survey.bounds,
        control,
        place_of("control"),
    )
    if settings.file:
        site.inputs[settings.file] = project.file.beside(settings.file)
        axes = () if settings.street_file else settings.street_layers
        options = PlanOptions(
            settings.lot_layers,
            settings.label_layers,
            axes,
            settings.house_layers,
            settings.house_blocks,
            settings.snap_m,
            place_of,
        )
        plan = read_plan(site.inputs[settings.file], options, siting)
    if settings.street_file:
        site.inputs[settings.street_file] = path = project.file.beside(settings.street_file)
        options = PlanOptions(
            lot_layers=(), street_layers=settings.street_layers or None, place_of=place_of
        )
        streets = read_plan(path, options, siting)
        plan = replace(plan, streets=streets.streets, findings=(*plan.findings, *streets.findings))
    if settings.house_codes:
        rows = np.flatnonzero(site.survey.coded(settings.house_codes))
        if not len(rows):
            raise InputError("no-houses", place_of("house_codes"), names=settings.house_codes)
        plan = with_houses(
            plan, [Lot("", site.survey.ids[n], shapely.Point(site.survey.xyz[n, :2])) for n in rows]
        )
    roads, dry = (
        _named(plan, getattr(settings, key), place_of(key))
        for key in ("road_lots", "unserved_lots")
    )
    lots = tuple(
        replace(lot, dwellings=0) if lot.id in dry else lot
        for lot in plan.lots
        if lot.id not in roads
    )
    if project.settings.networks and not any(lot.dwellings for lot in lots):
        raise InputError("no-users", project.place("plan"))
    return replace(plan, lots=lots)


def _named(plan: Plan, patterns: Sequence[str], place: Place) -> set[str]:
    chosen: set[str] = set()
    for pattern in patterns:
        found = {
            lot.id for lot in plan.lots if fnmatchcase(lot.label.casefold(), pattern.casefold())
        }
        found = found or {lot.id for lot in plan.lots if lot.id == pattern}
        if not found:
            raise InputError(
                "unknown-name",
                place,
                name=pattern,
                hint=suggestion(pattern, [lot.label or lot.id for lot in plan.lots]),
            )
        chosen |= found
    return chosen


def build_terrain(site: Site) -> Terrain:
    project, settings = site.project, site.project.settings.surface
    file, layers = settings.file, settings.breakline_layers
    options = SurfaceOptions(
        max_edge=settings.max_edge_m,
        breaklines=[s.xyz for s in site.strokes(file, layers, "surface", "breakline_layers")]
        if layers
        else (),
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


def _window(site: Site) -> tuple[float, float, float, float] | None:
    """Return where a raster is needed: round all that the project has, with room to route."""
    settings = site.project.settings
    spots = [
        item.at
        for item in (*settings.sources, *settings.boxes, *settings.tanks)
        if isinstance(item.at, list)
    ]
    spots += [
        at for main in settings.mains for at in main.route.points or () if isinstance(at, list)
    ]
    xy = np.vstack(
        [
            site.survey.vertices[:, :2],
            shapely.get_coordinates([lot.shape for lot in site.plan.lots]),
            np.reshape(spots, (-1, 2)),
        ]
    )
    if not len(xy):
        return None
    return bounds_of(xy, float(np.clip(0.35 * np.ptp(xy, axis=0).max(), _RASTER_MARGIN, 1500)))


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
