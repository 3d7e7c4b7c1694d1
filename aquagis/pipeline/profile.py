"""`aquagis profile`: the ground along a line, and its cross-sections."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from aquagis.arrays import bounds_of
from aquagis.errors import InputError, Place, suggestion
from aquagis.findings import by_severity, warning
from aquagis.geometry.crs import in_metres, reproject
from aquagis.geometry.noding import linestrings
from aquagis.ingest.formats import file_format
from aquagis.ingest.landxml import LandXml
from aquagis.ingest.plan import PlanOptions, read_plan
from aquagis.ingest.plan_position import Siting, diagnose_offset
from aquagis.ingest.records import find_columns, read_records
from aquagis.ingest.survey import Survey, SurveyOptions
from aquagis.ingest.survey_files import read_survey_file
from aquagis.ingest.table import read_table
from aquagis.language import Phrase
from aquagis.pipeline.terrain import make_terrain, terrain_outcome
from aquagis.results.lines import LongSection
from aquagis.results.outcome import Outcome
from aquagis.terrain.alignment import Alignment, station_label
from aquagis.terrain.sections import Platform, cross_sections, earthwork_volumes
from aquagis.terrain.surface import SurfaceOptions

__all__ = ["SectionOptions", "profile_outcome"]


@dataclass(frozen=True)
class SectionOptions:
    spacing: float
    reach: float
    platform: Platform
    levels: (
        tuple[float, float] | None
    )  # of the platform at the two ends; else it follows the ground


def profile_outcome(
    survey: Survey,
    along: Path,
    name: str | None,
    *,
    reading: SurveyOptions,
    max_edge: float | None,
    sections: SectionOptions | None,
    language: str,
    inputs: dict[str, Path],
) -> Outcome:
    name, line = _alignment(along, name, survey, reading)
    surface = SurfaceOptions(
        max_edge=max_edge, window=bounds_of(line.xy, 300 + (sections.reach if sections else 0))
    )
    terrain = make_terrain(survey, surface, interval=None, cell=None)
    profile = terrain.ground.profile(line)
    known = profile.known_stretches()
    if not known:
        raise InputError(
            "line-misses-ground", Place(along), hint=diagnose_offset(line.xy, terrain.ground.bounds)
        )
    outcome = terrain_outcome(terrain, name, language, inputs)
    findings, totals = list(outcome.findings), outcome.totals | {"length_m": line.length}
    if (missing := line.length - sum(end - start for start, end in known)) > 1e-3:
        stretches = [f"{station_label(start)} - {station_label(end)}" for start, end in known]
        findings.append(warning("profile-gaps", length=missing, stretches=stretches))
    section = LongSection(Phrase("line-street", {"name": name}), profile)
    if sections:
        stations = line.round_stations(sections.spacing)
        levels = (
            np.interp(stations, stations[[0, -1]], sections.levels)
            if sections.levels
            else profile.ground_at(stations)
        )
        cuts = cross_sections(
            terrain.ground, line, stations, levels, reach=sections.reach, platform=sections.platform
        )
        volumes = np.nansum(earthwork_volumes(cuts), axis=0)
        section, totals = (
            replace(section, sections=tuple(cuts)),
            totals | {"cut_m3": float(volumes[0]), "fill_m3": float(volumes[1])},
        )
        if open_ended := [station_label(cut.station) for cut in cuts if np.isnan(cut.cut)]:
            findings.append(warning("sections-open", count=len(open_ended), stations=open_ended))
    return replace(outcome, findings=by_severity(findings), totals=totals, lines=(section,))


def _alignment(
    path: Path, name: str | None, survey: Survey, reading: SurveyOptions
) -> tuple[str, Alignment]:
    """Return the one line of a file, or the one with a given name or layer."""
    kind = file_format(path)
    if kind == "landxml":
        document = LandXml(path)
        name = _chosen(document.names("Alignment"), name, path)
        figure = next(iter(document.figures("Alignment", name)), None)
        if figure is None:
            raise InputError("no-lines", Place(path), layers=[name])
        xy = (
            reproject(figure.xy, in_metres(document.crs), survey.crs, Place(path))[0]
            if document.crs and survey.crs
            else figure.xy
        )
        return name, Alignment(xy, figure.stations)
    if kind in ("dxf", "layer"):
        siting = Siting(project=survey.crs, local=survey.crs is None, survey_bounds=survey.bounds)
        groups: dict[str, list[np.ndarray]] = {}
        for stroke in read_plan(path, PlanOptions(lot_layers=()), siting).drawing.strokes:
            groups.setdefault(stroke.name or stroke.layer, []).append(stroke.xyz[:, :2])
        name = _chosen(list(groups), name, path)
        parts = groups[name]
        merged = shapely.get_parts(
            shapely.line_merge(
                shapely.set_precision(shapely.multilinestrings(linestrings(parts)), 1e-3)
            )
        )
        if len(parts) > 1 and len(merged) != 1:
            raise InputError("several-lines", Place(path), name=name, count=len(merged))
        xy = parts[0] if len(parts) == 1 else shapely.get_coordinates(merged[0])
        station = (
            shapely.LineString(xy).project(shapely.Point(parts[0][0])),
            shapely.LineString(xy).project(shapely.Point(parts[0][1])),
        )
        xy = (
            xy if len(parts) == 1 or station[0] < station[1] else xy[::-1]
        )  # as its first piece was drawn
    else:
        name, xy = path.stem, _vertices(path, survey, reading)
    line = Alignment.through(xy)
    if len(line.xy) < 2:
        raise InputError("no-lines", Place(path), layers=[name])
    return name, line


def _vertices(path: Path, survey: Survey, reading: SurveyOptions) -> np.ndarray:
    columns = {
        "easting": ("x", "e", "este", "east", "easting_m"),
        "northing": ("y", "n", "norte", "north", "northing_m"),
    }
    if (
        any(len(find_columns(row, columns)) == 2 for row in read_table(path, numbers=2).rows[:5])
        and not reading.units
    ):
        records = read_records(path, columns, required=columns, numbers=2)
        return np.array(
            [(record.number("easting"), record.number("northing")) for record in records]
        )
    return read_survey_file(
        path, replace(reading, surface=None, sheet=None), survey.crs, local=survey.crs is None
    ).xyz[:, :2]


def _chosen(names: list[str], name: str | None, path: Path) -> str:
    if not names:
        raise InputError("no-lines", Place(path), layers=[path.name])
    if name is None and len(names) > 1:
        raise InputError("which-alignment", Place(path), names=names)
    match = [option for option in names if name is None or option.casefold() == name.casefold()]
    if not match:
        raise InputError("unknown-name", Place(path), name=name, hint=suggestion(name or "", names))
    return match[0]
