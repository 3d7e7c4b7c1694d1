"""The one line that a file holds, or the one with a given name, to be followed by a profile."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from aquagis.arrays import Array
from aquagis.errors import InputError, Place, suggestion
from aquagis.findings import Findings, warning
from aquagis.geometry.noding import close_gaps, linestrings
from aquagis.ingest.drawing import Drawing, Stroke
from aquagis.ingest.drawing_file import read_drawing
from aquagis.ingest.formats import file_format
from aquagis.ingest.landxml import LandXml
from aquagis.ingest.plan_position import Siting, position_drawing
from aquagis.ingest.point_columns import columns_from_order
from aquagis.ingest.point_table import read_point_table
from aquagis.ingest.survey import Survey, SurveyOptions
from aquagis.ingest.survey_files import in_project, read_survey_file
from aquagis.ingest.table import Table, count_numbers, read_table
from aquagis.units import LENGTH_UNITS

__all__ = ["Line", "read_line"]

_LACKS_ELEVATIONS = ("no-points", "no-elevation-column", "order-too-long")
_JOINT = 0.02  # metres by which the pieces of one line may miss each other


@dataclass(frozen=True, eq=False)
class Line:
    """Vertices in the survey's coordinates, with stations where the file gives its own."""

    name: str
    xy: Array
    stations: Array | None = None
    findings: Findings = ()


def read_line(path: Path, name: str | None, survey: Survey, options: SurveyOptions) -> Line:
    kind = file_format(path)
    siting = Siting(project=survey.crs, local=survey.crs is None, survey_bounds=survey.bounds)
    if kind == "landxml":
        return _alignment(LandXml(path, options.units), name, siting)
    if kind in ("dxf", "layer"):
        units = options.units if kind == "dxf" else None
        return _drawn(read_drawing(path), name, replace(siting, units=units))
    options = replace(options, sheet=None)
    if kind == "table":
        points = _tabled(path, options, siting)
    else:
        points = read_survey_file(path, options, siting.project, local=siting.local)
    return Line(path.stem, points.xyz[:, :2], findings=points.findings)


def _tabled(path: Path, options: SurveyOptions, siting: Siting) -> Survey:
    table = read_table(path, numbers=2)
    # Under its headings "512 350.5,1 634 250.2" is two numbers, however it splits at spaces.
    shapes = {(len(row), count_numbers(row)) for row in table.rows}
    if any(shapes == {(width, 0), (width, 2)} for width, _ in shapes):
        return _vertices(table, options, siting)
    try:
        return read_survey_file(path, options, siting.project, local=siting.local)
    except InputError as fault:
        if fault.code not in _LACKS_ELEVATIONS:
            raise
        return _vertices(table, options, siting)


def _vertices(table: Table, options: SurveyOptions, siting: Siting) -> Survey:
    """Read a table that has no elevations as a point table, by lending it a column of them."""
    data = [row for row in table.rows if count_numbers(row) >= 2]
    filled = sorted({n for row in data for n, cell in enumerate(row) if cell.strip()})
    rows = [[row[n] if n < len(row) else "" for n in filled] for row in table.rows]
    rows = [[*row, "0" if count_numbers(row) else "Z"] for row in rows]
    points = read_point_table(
        replace(table, rows=rows), replace(options, order=None), siting.project
    )
    if options.order and points.order_assumed:  # --order is the survey's, which has more columns
        given = columns_from_order(options.order, table.place)
        if given.easting < given.northing:
            points = points.moved(lambda xyz: xyz[:, [1, 0, 2]])
        points = replace(
            points, findings=tuple(f for f in points.findings if f.code != "order-assumed")
        )
    return in_project(points, options, siting.project, local=siting.local)


def _alignment(document: LandXml, name: str | None, siting: Siting) -> Line:
    name = _chosen(document.names("Alignment"), name, document.place)
    figures = document.figures("Alignment", name)
    if not figures:
        raise InputError("no-lines", document.place, layers=[name])
    figure = figures[0]
    stroke = Stroke("", np.column_stack([figure.xy, np.zeros(len(figure.xy))]))
    drawing = Drawing(document.place, (stroke,), units=document.units, crs=document.crs, exact=True)
    drawing, _, findings = position_drawing(drawing, (), siting)
    if figure.restationed:
        findings.append(warning("station-equations", name=name))
    stations = figure.stations * LENGTH_UNITS[document.units]
    return Line(name, drawing.vertices[:, :2], stations, tuple(findings))


def _drawn(drawing: Drawing, name: str | None, siting: Siting) -> Line:
    strokes = [stroke for stroke in drawing.strokes if not stroke.face]
    names = list(dict.fromkeys(stroke.name or stroke.layer for stroke in strokes))
    name = _chosen(names, name, drawing.place)
    strokes = [stroke for stroke in strokes if name == (stroke.name or stroke.layer)]
    alone = replace(drawing, strokes=tuple(strokes), marks=(), labels=())
    placed, _, findings = position_drawing(alone, (), siting)
    xy = _joined([stroke.xyz[:, :2] for stroke in placed.strokes], name, drawing.place)
    return Line(name, xy, findings=(*drawing.findings, *findings))


def _joined(pieces: list[Array], name: str, place: Place) -> Array:
    """Join lines and arcs end to end, running the way that the first of them was drawn."""
    if len(pieces) == 1:
        return pieces[0]
    lines, _ = close_gaps(linestrings(pieces), _JOINT)
    merged = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines)))
    if len(merged) != 1:
        raise InputError("several-lines", place, name=name, count=len(merged))
    first, second = shapely.line_locate_point(merged[0], shapely.points(pieces[0][:2]))
    xy = shapely.get_coordinates(merged[0])
    return xy if first < second else xy[::-1]


def _chosen(names: list[str], name: str | None, place: Place) -> str:
    if not names:
        raise InputError("no-lines", place, layers=[Path(place.file).name])
    if name is None:
        if len(names) > 1:
            raise InputError("which-alignment", place, names=names)
        return names[0]
    for option in names:
        if option.casefold() == name.casefold():
            return option
    raise InputError("unknown-name", place, name=name, hint=suggestion(name, names))
