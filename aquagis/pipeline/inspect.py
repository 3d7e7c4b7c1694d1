"""`aquagis inspect`: what a file holds, and how it is read."""

from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from aquagis.errors import InputError
from aquagis.findings import Finding, by_severity, warning
from aquagis.geometry.crs import WGS84, crs_name, transformer_for
from aquagis.ingest.drawing_file import read_drawing
from aquagis.ingest.drawn_ground import holds_ground
from aquagis.ingest.formats import file_format
from aquagis.ingest.landxml import LandXml
from aquagis.ingest.plan import Plan, PlanOptions, read_plan
from aquagis.ingest.plan_position import Siting
from aquagis.ingest.survey import SurveyOptions
from aquagis.ingest.survey_checks import screen_survey, separate_groups
from aquagis.ingest.survey_files import read_survey_file
from aquagis.terrain.surface import SurfaceOptions, build_ground

__all__ = ["inspect_file"]

Report = tuple[dict[str, Any], list[Finding]]


def inspect_file(path: Path, options: SurveyOptions) -> Report:
    """Return the facts of a file in metres, and what is doubtful in it."""
    kind = file_format(path)
    if kind == "model":
        facts, findings = _model(path)
    elif kind in ("dxf", "layer"):
        facts, findings = _drawing(path, options)
    elif kind == "landxml":
        facts, findings = _landxml(path, options)
    else:
        facts, findings = _survey(path, options)
    return facts, list(by_severity(findings))


def _span(values: np.ndarray) -> list[float] | None:
    known = values[np.isfinite(values)]
    return [round(float(known.min()), 6), round(float(known.max()), 6)] if len(known) else None


def _survey(path: Path, options: SurveyOptions) -> Report:
    raw = read_survey_file(path, options, None)
    survey = screen_survey(raw)
    findings = list(survey.findings)
    if survey.rasters:
        raster, (west, south, east, north) = survey.rasters[0], survey.bounds
        rows, columns = raster.values.shape
        facts = {
            "kind": "survey",
            "points": int(np.isfinite(raster.values).sum()),
            "order": None,
            "easting": [west, east],
            "northing": [south, north],
        }
        grid = {
            "rows": rows,
            "columns": columns,
            "cell_m": raster.cell_size(survey.crs),
            "voids": int(np.isnan(raster.values).sum()),
        }
        return facts | {
            "elevation": _span(raster.values),
            **grid,
            "crs": crs_name(raster.crs),
        }, findings
    if groups := separate_groups(survey):
        findings.append(warning("mixed-coordinates", **groups))
    else:
        try:
            findings += build_ground(survey, SurfaceOptions()).findings
        except InputError:
            findings.append(warning("no-triangles"))
    xyz = raw.xyz if len(raw.xyz) else raw.vertices
    spans = dict(zip(("easting", "northing", "elevation"), map(_span, xyz.T), strict=True))
    facts = {
        "kind": "survey",
        "points": len(xyz),
        "order": survey.order,
        **spans,
        "crs": crs_name(survey.crs) if survey.crs else None,
    }
    return facts | _in_degrees(survey.crs, xyz) | {"codes": _commonest(survey.codes)}, findings


def _in_degrees(crs: CRS | None, xyz: np.ndarray) -> dict[str, Any]:
    if crs is None:
        return {}
    degrees = transformer_for(crs, WGS84, xyz[0]).transform(xyz[:, 0], xyz[:, 1])
    return {"longitude": _span(np.array(degrees[0])), "latitude": _span(np.array(degrees[1]))}


def _commonest(codes: np.ndarray) -> dict[str, int]:
    return dict(Counter(filter(None, codes)).most_common(12))


def _plan_facts(plan: Plan) -> dict[str, Any]:
    drawing = plan.drawing
    shapes = [lot.shape for lot in plan.lots] or [
        shapely.multipoints(stroke.xyz[:, :2]) for stroke in drawing.strokes
    ]
    shapes = shapes or [shapely.Point(item.xyz[:2]) for item in (*drawing.marks, *drawing.labels)]  # type: ignore[attr-defined]
    return {
        "kind": "plan",
        "layers": drawing.layers,
        "lot_layers": list(plan.lot_layers),
        "lots": len(plan.lots),
        "lot_area_m2": round(sum(lot.shape.area for lot in plan.lots), 3),
        "bounds": shapely.total_bounds(shapes).round(3).tolist() if shapes else None,
        "labels": [lot.label for lot in plan.lots if lot.label],
        "crs": crs_name(plan.crs) if plan.crs else None,
    }


def _read_plan(path: Path, options: SurveyOptions) -> Plan:
    return read_plan(
        path,
        PlanOptions(lot_layers=options.layers or None),
        Siting(units=options.units, crs=options.crs),
    )


def _drawing(path: Path, options: SurveyOptions) -> Report:
    """A drawing is a survey where its chosen layers stand at several levels, and else a plan."""
    if holds_ground(read_drawing(path), options.layers, unless_lots=True):
        return _survey(path, options)
    plan = _read_plan(path, options)
    return _plan_facts(plan), [*plan.findings, *[warning("no-lots-found")] * (not plan.lots)]


def _landxml(path: Path, options: SurveyOptions) -> Report:
    document = LandXml(path, options.units)
    lengths = {
        f.name: round(float(f.stations[-1] - f.stations[0]), 4)
        for f in document.figures("Alignment")
    }
    extra: dict[str, Any] = {"surfaces": document.names("Surface"), "alignments": lengths}
    if not options.layers and (document.names("CgPoint") or extra["surfaces"]):
        facts, findings = _survey(path, options)
        parcels = _plan_facts(_read_plan(path, options)) if document.names("Parcel") else {}
        return facts | extra | {
            key: parcels[key] for key in ("lots", "lot_area_m2") if parcels
        }, findings
    plan = _read_plan(path, options)
    return _plan_facts(plan) | extra, list(plan.findings)


def _model(path: Path) -> Report:
    from aquagis.ingest.inp import read_model

    model = read_model(path)
    network = model.network
    facts = {
        "kind": "model",
        "nodes": len(network.node_ids),
        "links": len(network.link_ids),
        "pipes": int(network.is_pipe.sum()),
        "pipe_length_m": round(float(network.length[network.is_pipe].sum()), 3),
        "demand_lps": round(1000 * float(network.demand.sum()), 4),
        "friction": model.law.name,
        "left_to_epanet": list(model.foreign),
    }
    return facts, list(model.findings)
