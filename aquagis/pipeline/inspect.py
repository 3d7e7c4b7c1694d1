"""`aquagis inspect`: what a file holds, and how it is read."""

from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from aquagis.arrays import Array
from aquagis.errors import InputError
from aquagis.findings import Finding, by_severity, warning
from aquagis.geometry.crs import WGS84, crs_name, transformer_for
from aquagis.ingest.drawing import Drawing, guess_layers
from aquagis.ingest.drawing_file import read_drawing
from aquagis.ingest.drawn_ground import holds_ground
from aquagis.ingest.formats import file_format
from aquagis.ingest.landxml import LandXml
from aquagis.ingest.plan import PlanOptions, plan_of
from aquagis.ingest.plan_position import Siting
from aquagis.ingest.survey import Survey, SurveyOptions
from aquagis.ingest.survey_checks import refuse_unusable, screen_survey
from aquagis.ingest.survey_files import merge_surveys, read_survey_file
from aquagis.terrain.surface import SurfaceOptions, build_ground
from aquagis.units import LENGTH_UNITS, LITRE

__all__ = ["inspect_file"]

Facts = dict[str, Any]
Report = tuple[Facts, list[Finding]]

_CODES_LISTED = 12
# What stops a surface from being built is only reported here, so that the rest can be seen.
_AS_FINDINGS = {
    "two-systems": "mixed-coordinates",
    "impossible-level": "wild-level",
    "no-surface": "no-triangles",
}


def inspect_file(path: Path, options: SurveyOptions) -> Report:
    """Return the facts of a file in metres, and what is doubtful in it."""
    readers = {"model": _model, "dxf": _drawing, "layer": _drawing, "landxml": _landxml}
    facts, findings = readers.get(file_format(path), _survey)(path, options)
    return facts, list(by_severity(findings))


def _span(values: Array) -> list[float] | None:
    known = values[np.isfinite(values)]
    return [round(float(known.min()), 6), round(float(known.max()), 6)] if len(known) else None


def _survey(path: Path, options: SurveyOptions) -> Report:
    read = merge_surveys([read_survey_file(path, options, None)])
    if read.rasters:
        return _raster_facts(read), []
    survey = screen_survey(read)
    findings = list(survey.findings)
    try:
        refuse_unusable(survey)
        findings += build_ground(survey, SurfaceOptions()).findings
    except InputError as fault:
        if fault.code not in _AS_FINDINGS:
            raise
        findings.append(warning(_AS_FINDINGS[fault.code], **fault.values))
    xyz = read.xyz if len(read.xyz) else read.vertices
    facts: Facts = {"kind": "survey", "points": len(xyz), "order": survey.order}
    facts |= dict(zip(("easting", "northing", "elevation"), map(_span, xyz.T), strict=True))
    facts["crs"] = survey.crs and crs_name(survey.crs)
    if survey.crs:
        to_degrees = transformer_for(survey.crs, WGS84, np.median(xyz[:, :2], axis=0))
        longitude, latitude = np.array(to_degrees.transform(xyz[:, 0], xyz[:, 1]))
        facts |= {"longitude": _span(longitude), "latitude": _span(latitude)}
    if survey.mesh:
        facts["faces"] = len(survey.mesh.faces)
    facts["codes"] = dict(Counter(filter(None, survey.codes)).most_common(_CODES_LISTED))
    return facts, findings


def _raster_facts(survey: Survey) -> Facts:
    raster = survey.rasters[0]
    (rows, columns), corners = raster.values.shape, raster.corners(survey.crs)
    voids = int(np.isnan(raster.values).sum())
    return {
        "kind": "survey",
        "points": rows * columns - voids,
        "order": None,
        "easting": _span(corners[:, 0]),
        "northing": _span(corners[:, 1]),
        "elevation": _span(raster.values),
        "crs": survey.crs and crs_name(survey.crs),
        "rows": rows,
        "columns": columns,
        "cell_m": round(raster.cell_size(survey.crs), 3),
        "voids": voids,
    }


def _plan(drawing: Drawing, options: SurveyOptions) -> Report:
    siting = Siting(units=options.units, crs=options.crs)
    plan = plan_of(drawing, PlanOptions(lot_layers=options.layers or None), siting)
    shapes = [lot.shape for lot in plan.lots]
    xy = shapely.get_coordinates(shapes) if shapes else plan.drawing.vertices[:, :2]
    facts = {
        "kind": "plan",
        "layers": drawing.layers,
        "lot_layers": list(plan.lot_layers),
        "lots": len(plan.lots),
        "lot_area_m2": round(sum(shape.area for shape in shapes), 3),
        "bounds": np.round([*xy.min(axis=0), *xy.max(axis=0)], 3).tolist() if len(xy) else None,
        "labels": [lot.label for lot in plan.lots if lot.label],
        "crs": plan.crs and crs_name(plan.crs),
    }
    return facts, list(plan.findings)


def _drawing(path: Path, options: SurveyOptions) -> Report:
    """A drawing is a survey where its chosen layers stand at several levels, and else a plan."""
    drawing = read_drawing(path)
    named_lots = set(guess_layers(drawing, "lots"))
    chosen = set(drawing.resolve(options.layers) or drawing.layers)
    if not named_lots & chosen and holds_ground(drawing, options.layers):
        facts, findings = _survey(path, options)
        return facts | {"layers": drawing.layers}, findings
    facts, findings = _plan(drawing, options)
    return facts, findings if facts["lots"] else [*findings, warning("no-lots-found")]


def _landxml(path: Path, options: SurveyOptions) -> Report:
    document = LandXml(path, options.units)
    lengths = {
        figure.name: round(float(np.ptp(figure.stations)) * LENGTH_UNITS[document.units], 4)
        for figure in document.figures("Alignment")
    }
    extra: Facts = {"surfaces": document.names("Surface"), "alignments": lengths}
    if options.layers or not (document.names("CgPoint") or document.names("P")):
        facts, findings = _plan(read_drawing(path, options.units), options)
        return facts | extra, findings
    facts, findings = _survey(path, options)
    if document.names("Parcel"):
        parcels, _ = _plan(read_drawing(path, options.units), options)
        extra |= {key: parcels[key] for key in ("lots", "lot_area_m2")}
    return facts | extra, findings


def _model(path: Path, _: SurveyOptions) -> Report:
    from aquagis.ingest.inp import read_model  # it brings the solver with it

    model = read_model(path)
    network = model.network
    facts = {
        "kind": "model",
        "nodes": len(network.node_ids),
        "links": len(network.link_ids),
        "pipes": int(network.is_pipe.sum()),
        "pipe_length_m": round(float(network.length[network.is_pipe].sum()), 3),
        "demand_lps": round(float(network.demand.sum()) / LITRE, 4),
        "friction": model.law.name,
        "left_to_epanet": list(model.foreign),
    }
    return facts, list(model.findings)
