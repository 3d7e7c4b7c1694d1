"""From a survey to the ground: breaklines, trimming, boundaries, and a raster beyond."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from aquagis.arrays import Array, Bounds, bounds_of
from aquagis.errors import NOWHERE, InputError, Place
from aquagis.findings import Finding, note, warning
from aquagis.ingest.survey import Survey, code_matches, position_name
from aquagis.terrain.ground import Ground
from aquagis.terrain.spikes import find_spikes
from aquagis.terrain.tin import Tin
from aquagis.terrain.triangulate import lattice_tin, triangulate
from aquagis.terrain.trim import bridging_triangles, clip

__all__ = ["SurfaceOptions", "build_ground"]

_SPIKES_LISTED = 20
_RASTER_MARGIN = 500.0


@dataclass(frozen=True, eq=False)
class SurfaceOptions:
    max_edge: float | None = None  # None: trim by the spacing of the shots
    breaklines: Sequence[Array] = ()  # those drawn flat take the ground's level
    breakline_codes: Sequence[str] = ()
    boundary: Any = None  # shapely areas
    holes: Any = None
    window: Bounds | None = None  # where a raster is needed; else around the survey, or all of it
    place: Place = NOWHERE


def build_ground(survey: Survey, options: SurfaceOptions) -> Ground:
    findings: list[Finding] = []
    surfaces = []
    if survey.mesh:
        given = Tin.of(survey.mesh.xyz, survey.mesh.faces)
        surfaces.append(_trimmed(given, survey, options, findings) if options.max_edge else given)
    usable = np.isfinite(survey.xyz[:, 2])
    if survey.meshed:
        usable &= np.array([tuple(xy) not in survey.meshed for xy in survey.xyz[:, :2].tolist()])
    if usable.any() or survey.breaklines:
        surfaces.append(_surveyed(survey.select(usable), options, findings))
    elif options.breaklines or options.breakline_codes:
        findings.append(warning("breaklines-unused"))
    surfaces = [_bounded(tin, options, options.boundary) for tin in surfaces]
    surfaces = [tin for tin in surfaces if len(tin.faces)]
    window = options.window
    if window is None and len(survey.vertices):
        window = bounds_of(survey.vertices, _RASTER_MARGIN)
    # The boundary is the survey's; a raster goes on beyond it, unless it is all there is.
    boundary = None if surfaces else options.boundary
    for raster in survey.rasters:
        tin = _bounded(lattice_tin(raster.lattice(survey.crs, window)), options, boundary)
        if not len(tin.faces):
            raise InputError("raster-elsewhere", raster.place)
        surfaces.append(tin)
        values = {"file": raster.place, "cell": raster.cell_size(survey.crs)}
        gap = tin.elevation(survey.xyz[usable, :2]) - survey.xyz[usable, 2]
        if np.isfinite(gap).any():
            findings.append(warning("raster-beyond", offset=np.nanmedian(gap), **values))
        else:
            findings.append(warning("raster-ground", **values))
    if not surfaces:
        limited = options.max_edge or options.boundary or options.holes
        if limited:
            raise InputError("surface-trimmed-away", options.place)
        raise InputError("no-surface", survey.place, count=int(usable.sum()))
    return Ground(tuple(surfaces), tuple(findings))


def _surveyed(survey: Survey, options: SurfaceOptions, findings: list[Finding]) -> Tin:
    lines = [*survey.breaklines, *_coded_lines(survey, options.breakline_codes, findings)]
    flat = [line for line in options.breaklines if not np.nan_to_num(line[:, 2]).any()]
    lines += [line for line in options.breaklines if np.nan_to_num(line[:, 2]).any()]
    tin, remarks = triangulate(survey.xyz, lines, survey.ids)
    if flat and len(tin.faces):
        for line in flat:
            draped = np.column_stack([line[:, :2], tin.elevation(line[:, :2])])
            runs = np.split(draped, np.flatnonzero(np.isnan(draped[:, 2])))
            lines += [known for run in runs if len(known := run[np.isfinite(run[:, 2])]) > 1]
        tin, remarks = triangulate(survey.xyz, lines, survey.ids)
        findings.append(note("breaklines-draped", count=len(flat)))
    findings += remarks
    if not len(tin.faces):
        return tin
    findings += _spike_findings(tin, survey)
    return _trimmed(tin, survey, options, findings)


def _trimmed(tin: Tin, survey: Survey, options: SurfaceOptions, findings: list[Finding]) -> Tin:
    drop = np.zeros(len(tin.faces), dtype=bool)
    if options.max_edge is not None:
        drop = tin.edge_lengths.max(axis=1) > options.max_edge
    elif options.boundary is None:
        drop = bridging_triangles(tin)
    if not drop.any():
        return tin
    kept = tin.keeping(~drop)
    lost = tin.area - kept.area
    shortest = tin.edge_lengths[drop].max(axis=1).min()
    values = {"count": int(drop.sum()), "hectares": lost / 1e4, "share": lost / tin.area}
    findings.append(note("surface-trimmed", edge=shortest, **values))
    corners = np.unique(tin.faces[drop])
    lone = tin.xyz[corners[np.bincount(kept.faces.ravel(), minlength=len(tin.xyz))[corners] == 0]]
    if len(lone):
        names = [_name(survey, at) for at in lone[:_SPIKES_LISTED]]
        findings.append(warning("points-off-surface", at=lone[0], count=len(lone), points=names))
    return kept


def _coded_lines(survey: Survey, patterns: Sequence[str], findings: list[Finding]) -> list[Array]:
    """Join the points of each code in the order that they were shot. BORDE1 is not BORDE2."""
    if not patterns:
        return []
    strings: dict[str, list[int]] = {}
    for row in np.flatnonzero(survey.coded(patterns)).tolist():
        words = survey.codes[row].replace(",", " ").replace(";", " ").split()
        for word in [w for w in words if code_matches(w, patterns)] or [survey.codes[row]]:
            strings.setdefault(word.casefold(), []).append(row)
    if unused := [pattern for pattern in patterns if not survey.coded([pattern]).any()]:
        findings.append(warning("codes-unused", codes=unused))
    return [survey.xyz[rows] for rows in strings.values() if len(rows) > 1]


def _name(survey: Survey, at: Array) -> str:
    rows = np.flatnonzero((survey.xyz[:, 0] == at[0]) & (survey.xyz[:, 1] == at[1]))
    return survey.ids[rows[0]] if len(rows) else position_name(at)


def _spike_findings(tin: Tin, survey: Survey) -> list[Finding]:
    vertices, heights = find_spikes(tin)
    findings = []
    for vertex, height in zip(vertices[:_SPIKES_LISTED], heights, strict=False):
        at = tin.xyz[vertex]
        name = _name(survey, at)
        findings.append(warning("elevation-spike", at=at, name=name, level=at[2], height=height))
    if len(vertices) > _SPIKES_LISTED:
        findings.append(warning("more-spikes", count=len(vertices) - _SPIKES_LISTED))
    return findings


def _bounded(tin: Tin, options: SurfaceOptions, boundary: Any) -> Tin:
    if not len(tin.faces) or (boundary is None and options.holes is None):
        return tin
    region = tin.outline.envelope.buffer(1) if boundary is None else boundary
    return clip(tin, region if options.holes is None else region.difference(options.holes))
