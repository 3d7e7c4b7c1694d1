"""`aquagis profile`: the ground along a line, and its cross-sections."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from aquagis.arrays import bounds_of
from aquagis.errors import InputError, Place
from aquagis.findings import Finding, by_severity, warning
from aquagis.ingest.line_file import Line
from aquagis.ingest.plan_position import diagnose_offset
from aquagis.ingest.survey import Survey
from aquagis.language import Phrase
from aquagis.pipeline.terrain import make_terrain, terrain_outcome
from aquagis.results.lines import LongSection
from aquagis.results.outcome import Outcome
from aquagis.terrain.alignment import Alignment, station_label
from aquagis.terrain.ground import Ground
from aquagis.terrain.profile import Profile
from aquagis.terrain.sections import Platform, Section, cross_sections, earthwork_volumes
from aquagis.terrain.surface import SurfaceOptions

__all__ = ["SectionOptions", "profile_outcome"]

_RASTER_MARGIN = 300.0  # metres
_LONGEST = 1_000_000.0  # metres; a longer line has a mistyped vertex or the wrong units


@dataclass(frozen=True)
class SectionOptions:
    spacing: float
    reach: float
    platform: Platform
    levels: tuple[float, float] | None  # of the platform's two ends; else it follows the ground


def profile_outcome(
    survey: Survey,
    line: Line,
    along: Path,
    *,
    max_edge: float | None,
    sections: SectionOptions | None,
    language: str,
    inputs: dict[str, Path],
) -> Outcome:
    alignment = _alignment(line, Place(along))
    window = bounds_of(line.xy, _RASTER_MARGIN + (sections.reach if sections else 0))
    surface = SurfaceOptions(max_edge=max_edge, window=window)
    terrain = make_terrain(survey, surface, interval=None, cell=None)
    profile = terrain.ground.profile(alignment)
    if not profile.known_stretches():
        hint = diagnose_offset(line.xy, terrain.ground.bounds)
        raise InputError("line-misses-ground", Place(along), hint=hint)
    outcome = terrain_outcome(terrain, line.name, language, inputs)
    findings = [*outcome.findings, *line.findings, *_gaps(profile)]
    totals = outcome.totals | {"length_m": alignment.length}
    drawn = LongSection(Phrase("line-street", {"name": line.name}), profile)
    if sections:
        cuts = _sections(terrain.ground, profile, sections)
        cut, fill = np.nansum(earthwork_volumes(cuts), axis=0).tolist()
        drawn = replace(drawn, sections=tuple(cuts))
        totals |= {"cut_m3": cut, "fill_m3": fill}
        if open_ended := [station_label(item.station) for item in cuts if np.isnan(item.cut)]:
            findings.append(warning("sections-open", count=len(open_ended), stations=open_ended))
    return replace(outcome, findings=by_severity(findings), totals=totals, lines=(drawn,))


def _alignment(line: Line, place: Place) -> Alignment:
    if len(line.xy) < 2 or np.ptp(line.xy, axis=0).max() < 1e-3:
        raise InputError("no-lines", place, layers=[line.name])
    stations = line.stations
    alignment = Alignment.through(line.xy) if stations is None else Alignment(line.xy, stations)
    if alignment.length >= _LONGEST:
        raise InputError("line-too-long", place, length=alignment.length / 1000)
    return alignment


def _gaps(profile: Profile) -> list[Finding]:
    known = profile.known_stretches()
    missing = profile.length - sum(end - start for start, end in known)
    stretches = [f"{station_label(start)} - {station_label(end)}" for start, end in known]
    return [warning("profile-gaps", length=missing, stretches=stretches)] if missing > 1e-3 else []


def _sections(ground: Ground, profile: Profile, options: SectionOptions) -> list[Section]:
    line = profile.alignment
    stations = line.round_stations(options.spacing)
    if options.levels:
        levels = np.interp(stations, stations[[0, -1]], options.levels)
    else:
        levels = profile.ground_at(stations)
    return cross_sections(
        ground, line, stations, levels, reach=options.reach, platform=options.platform
    )
