"""Point tables in any order, delimiter and number style."""

from dataclasses import replace

import numpy as np
from pyproj import CRS

from aquagis.arrays import Array
from aquagis.errors import InputError, Place
from aquagis.findings import Finding, note, warning
from aquagis.geometry.crs import WGS84, in_metres
from aquagis.ingest.axis_order import axes_verdict, looks_like_degrees
from aquagis.ingest.numbers import number_style, parse_column
from aquagis.ingest.point_layout import PointCells, find_points
from aquagis.ingest.survey import Survey, SurveyOptions
from aquagis.ingest.table import Table
from aquagis.language import Phrase
from aquagis.units import LENGTH_UNITS

__all__ = ["read_point_table"]

_NO_VALUE = {"-", "--", "?", "na", "n/a", "nan", "null", "<null>", "none", "#n/a", "#n/d", "s/d"}
_STYLE_ROWS = 1000  # enough to tell how a file writes its numbers


def read_point_table(table: Table, options: SurveyOptions, project: CRS | None) -> Survey:
    """Return a table's points in the file's own units."""
    points = find_points(table, options.order)
    columns, findings = points.columns, list(points.findings)
    if table.other_sheets:
        findings.append(warning("sheets-unread", file=table.place, sheets=table.other_sheets))
    xyz = _coordinates(table, points, options.decimal)
    centre = np.median(xyz[:, :2], axis=0)
    if columns.degrees and np.abs(centre).max() > 360:  # UTM under "Latitud" and "Longitud"
        columns = replace(columns, degrees=False, firm=options.order is not None)
        points = replace(points, columns=columns)
    degrees = columns.degrees or (
        options.crs.is_geographic if options.crs else looks_like_degrees(xyz[:, :2])
    )
    if degrees:
        units, crs = options.units or columns.elevation_units, project
    else:
        units = options.units or columns.units or columns.elevation_units
        crs = options.crs or project
        if units not in (None, "m") and not (options.units or columns.units):
            findings.append(warning("units-from-elevation", file=table.place, units=units))
        if units:
            centre, crs = centre * LENGTH_UNITS[units], crs and in_metres(crs)
        if columns.units and columns.elevation_units and not options.units:
            xyz[:, 2] *= LENGTH_UNITS[columns.elevation_units] / LENGTH_UNITS[columns.units]
    verdict = axes_verdict(centre[0], centre[1], crs, degrees=degrees)
    findings += _order_findings(points, verdict, table.place, proven=degrees or crs is not None)
    if verdict is False and not columns.firm:
        columns, xyz = columns.swapped(), xyz[:, [1, 0, 2]]
    return Survey(
        table.place,
        ids=_numbers(points),
        xyz=xyz,
        codes=_codes(points, table.delimiter),
        crs=options.crs or (WGS84 if degrees else None),
        order=columns.order,
        units=units,
        findings=tuple(findings),
    )


def _coordinates(table: Table, points: PointCells, decimal: str | None) -> Array:
    columns = points.columns
    used = (columns.easting, columns.northing, columns.elevation)
    step = max(1, len(points.lines) // _STYLE_ROWS)
    probe = [cell.strip() for n in used for cell in points.cells[n][::step]]
    style = number_style(probe, delimiter=table.delimiter, decimal=decimal)
    values = []
    for n in used:
        cells = points.cells[n]
        if n == columns.elevation and not "".join(cells).replace(".", "").isdigit():
            cells = ["" if cell.strip().lower() in _NO_VALUE else cell for cell in cells]
        what = Phrase("column-number", {"number": n + 1})
        values.append(parse_column(cells, points.lines, style, what, table.place))
    xyz = np.column_stack(values)
    if len(blank := np.flatnonzero(np.isnan(xyz[:, :2]).any(axis=1))):
        raise InputError("missing-coordinate", table.place.at(points.lines[blank[0]]))
    return xyz


def _order_findings(
    points: PointCells, verdict: bool | None, place: Place, *, proven: bool
) -> list[Finding]:
    """Weigh the order in hand against where the coordinates would fall."""
    columns = points.columns
    other = columns.swapped().order
    if verdict is False and columns.firm:
        if proven:
            raise InputError("axes-swapped", place, order=other)
        return [warning("axes-doubtful", file=place, order=other)]
    if verdict is False:
        return [(warning if points.heading else note)("order-from-range", file=place, order=other)]
    if verdict is None and not (columns.firm or points.heading):
        return [warning("order-assumed", file=place, order=columns.order, other=other)]
    return []


def _numbers(points: PointCells) -> Array:
    number = points.columns.number
    if number is None or number >= len(points.cells):
        return np.array(list(map(str, range(1, len(points.lines) + 1))), dtype=object)
    numbers = list(map(str.strip, points.cells[number]))
    if all(text.endswith(".0") for text in numbers):
        numbers = [text.removesuffix(".0") for text in numbers]
    return np.array(numbers, dtype=object)


def _codes(points: PointCells, delimiter: str) -> Array:
    code = points.columns.code
    if code is None or code >= len(points.cells):
        return np.full(len(points.lines), "", dtype=object)
    more_columns = delimiter != " " and any(cell.strip() for cell in points.heading[code + 1 :])
    is_last = code == len(points.cells) - 1
    if code < points.columns.elevation or is_last or more_columns or not delimiter:
        return np.array(list(map(str.strip, points.cells[code])), dtype=object)
    # Instruments do not quote a description that holds the delimiter.
    pieces = zip(*points.cells[code:], strict=True)
    return np.array([delimiter.join(row).strip(delimiter + " ") for row in pieces], dtype=object)
