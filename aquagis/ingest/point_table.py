"""Point tables in any order, delimiter and number style."""

from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

import numpy as np
from pyproj import CRS

from aquagis.arrays import Array
from aquagis.errors import InputError
from aquagis.findings import Finding, note, warning
from aquagis.geometry.crs import WGS84, in_metres
from aquagis.ingest.axis_order import axes_verdict, looks_like_degrees
from aquagis.ingest.numbers import is_number, number_style, parse_column
from aquagis.ingest.point_columns import (
    Columns,
    columns_from_header,
    columns_from_order,
    columns_from_shape,
)
from aquagis.ingest.survey import Survey, SurveyOptions
from aquagis.ingest.table import Table, count_numbers, sample
from aquagis.language import Phrase
from aquagis.units import LENGTH_UNITS

__all__ = ["read_point_table"]

_NO_VALUE = {"-", "--", "?", "na", "n/a", "nan", "null", "<null>", "none", "#n/a", "#n/d", "s/d"}


def read_point_table(table: Table, options: SurveyOptions, project: CRS | None) -> Survey:
    """Return a table's points in the file's own units."""
    top = next((n for n, row in enumerate(table.rows) if count_numbers(row) >= 3), None)
    columns, top, findings = _columns(table, top, options)
    rows, lines, skipped = _data_rows(table, top, columns)
    if skipped:
        findings.append(warning("lines-skipped", file=table.place, lines=skipped))
    if table.other_sheets:
        findings.append(warning("sheets-unread", file=table.place, sheets=table.other_sheets))
    cells = list(zip_longest(*rows, fillvalue=""))
    if max(columns.easting, columns.northing, columns.elevation) >= len(cells):
        raise InputError("order-too-long", table.place, order=columns.order, count=len(cells))
    xyz = _coordinates(table, rows, cells, lines, columns, options)
    degrees = columns.degrees or (
        options.crs.is_geographic if options.crs else looks_like_degrees(xyz[:, :2])
    )
    units = options.units or columns.units or (None if degrees else columns.elevation_units)
    swap = _must_swap(xyz, columns, units, degrees, options, project, table, findings)
    if swap:
        columns, xyz = columns.swapped(), xyz[:, [1, 0, 2]]
    if degrees:
        units = options.units or columns.elevation_units
    elif units and columns.elevation_units and not options.units:
        xyz[:, 2] *= LENGTH_UNITS[columns.elevation_units] / LENGTH_UNITS[units]
    return Survey(
        table.place,
        ids=_numbers(cells, columns, len(rows)),
        xyz=xyz,
        codes=_codes(table, top, rows, cells, columns),
        crs=options.crs or (WGS84 if degrees else None),
        order=columns.order,
        units=units,
        findings=tuple(findings),
    )


def _header(table: Table, top: int, *, ask: bool) -> tuple[Columns | None, int]:
    """Return the nearest header above the data, and the row after it."""
    for n in range(top - 1, max(-1, top - 12), -1):
        row = table.rows[n]
        if table.delimiter == " ":  # "Norte (m)" is one heading
            row = " ".join(row).lstrip("# ").replace(" (", "(").replace(" [", "[").split() or [""]
        options = [row]
        if n:  # "COORDENADAS" over "ESTE" and "NORTE", with "COTA" on the upper row alone
            pairs = zip_longest(row, table.rows[n - 1], fillvalue="")
            options.append([lower.strip() or upper for lower, upper in pairs])
        place = table.place.at(table.lines[n])
        for strict in (False, ask):
            for option in options:
                if columns := columns_from_header(option, place, ask=strict):
                    return columns, n + 1
    return None, top


def _columns(
    table: Table, top: int | None, options: SurveyOptions
) -> tuple[Columns, int, list[Finding]]:
    if top is None:
        _header(table, min(len(table.rows), 11), ask=True)  # may name a more exact cause
        raise InputError("no-points", table.place)
    named, top = _header(table, top, ask=options.order is None)
    data = [row for row in sample(table.rows[top:]) if count_numbers(row) >= 3]
    if options.order is not None:
        given = columns_from_order(options.order, table.place)
        if named is None or "_" in options.order:
            return given, top, []
        if (given.easting < given.northing) == (named.easting < named.northing):
            return replace(named, firm=True), top, []
        doubt = warning("order-against-header", file=table.place, order=options.order)
        return replace(named.swapped(), firm=True), top, [doubt]
    if named is not None:
        _check_header_fits(table, top, data, named)
        return named, top, []
    columns = columns_from_shape(data, table.place.at(table.lines[top]))
    is_xyz = Path(table.place.file).suffix.lower() == ".xyz"
    return (columns.swapped() if is_xyz and columns.number is None else columns), top, []


def _check_header_fits(table: Table, top: int, data: list[list[str]], columns: Columns) -> None:
    """Refuse rows whose decimal commas have split each number into two cells."""
    width = len(table.rows[top - 1])
    used = (columns.easting, columns.northing, columns.elevation)
    split = [
        len(row) > width + 1
        and count_numbers(row) >= 5
        and all(row[n].lstrip("-").isdigit() for n in used)
        for row in data
    ]
    if table.delimiter == "," and sum(split) > len(data) / 2:
        raise InputError("too-many-cells", table.place.at(table.lines[top]))


def _data_rows(
    table: Table, top: int, columns: Columns
) -> tuple[list[list[str]], list[int], list[int]]:
    """Set titles, repeated headers and remarks aside. A row with any coordinate is a point."""
    east, north = columns.easting, columns.northing
    reach = max(east, north)

    def is_point(row: list[str]) -> bool:
        if row[0].startswith(("#", "//")) and not row[0][1:].strip().isdigit():
            return False
        return any(n < len(row) and is_number(row[n].strip()) for n in (east, north))

    # A first row with one mistyped number is still a point, not a title.
    while top and count_numbers(table.rows[top - 1]) == 2 and is_point(table.rows[top - 1]):
        if len(table.rows[top - 1]) <= max(reach, columns.elevation):
            break
        top -= 1
    rows, lines = table.rows[top:], table.lines[top:]
    doubtful = [
        n
        for n, row in enumerate(rows)
        if len(row) <= reach or not row[east][-1:].isdigit() or row[0][:1] in "#/"
    ]
    other = {n for n in doubtful if not is_point(rows[n])}
    if not other:
        return rows, lines, []
    if len(other) == len(rows):
        raise InputError("no-points", table.place)
    keep = [n for n in range(len(rows)) if n not in other]
    return [rows[n] for n in keep], [lines[n] for n in keep], [lines[n] for n in sorted(other)]


def _coordinates(
    table: Table,
    rows: list[list[str]],
    cells: list[tuple[str, ...]],
    lines: list[int],
    columns: Columns,
    options: SurveyOptions,
) -> Array:
    used = {
        "easting": columns.easting,
        "northing": columns.northing,
        "elevation": columns.elevation,
    }
    probe = [row[n] for row in sample(rows, 2000) for n in used.values() if n < len(row)]
    style = number_style(probe, delimiter=table.delimiter, decimal=options.decimal)
    values = []
    for name, n in used.items():
        column = cells[n]
        if name == "elevation" and not "".join(column).replace(".", "").isdigit():
            column = tuple("" if c.strip().lower() in _NO_VALUE else c for c in column)
        what = Phrase("column-number", {"number": n + 1})
        values.append(parse_column(column, lines, style, what, table.place))
    xyz = np.column_stack(values)
    if len(blank := np.flatnonzero(np.isnan(xyz[:, :2]).any(axis=1))):
        raise InputError("missing-coordinate", table.place.at(lines[blank[0]]))
    return xyz


def _must_swap(
    xyz: Array,
    columns: Columns,
    units: str | None,
    degrees: bool,
    options: SurveyOptions,
    project: CRS | None,
    table: Table,
    findings: list[Finding],
) -> bool:
    """Weigh the order in hand against where the coordinates would fall."""
    crs = project if degrees else options.crs or project
    centre = np.median(xyz[:, :2], axis=0)
    if units and not degrees:
        centre, crs = centre * LENGTH_UNITS[units], crs and in_metres(crs)
    verdict = axes_verdict(*centre, crs, degrees=degrees)
    if columns.firm:
        if verdict is False and (crs is not None or degrees):
            raise InputError("axes-swapped", table.place, order=columns.swapped().order)
        if verdict is False:
            findings.append(
                warning("axes-doubtful", file=table.place, order=columns.swapped().order)
            )
        return False
    has_header = count_numbers(table.rows[0]) < 3 and _names_axes(table)
    if verdict is False:
        make = warning if has_header else note
        findings.append(make("order-from-range", file=table.place, order=columns.swapped().order))
    elif verdict is None and not has_header:
        other = columns.swapped().order
        findings.append(
            warning("order-assumed", file=table.place, order=columns.order, other=other)
        )
    return verdict is False


def _names_axes(table: Table) -> bool:
    top = next(n for n, row in enumerate(table.rows) if count_numbers(row) >= 3)
    return _header(table, top, ask=False)[0] is not None


def _numbers(cells: list[tuple[str, ...]], columns: Columns, count: int) -> Array:
    if columns.number is None or columns.number >= len(cells):
        return np.array([str(n) for n in range(1, count + 1)], dtype=object)
    return np.array([cell.strip() for cell in cells[columns.number]], dtype=object)


def _codes(
    table: Table, top: int, rows: list[list[str]], cells: list[tuple[str, ...]], columns: Columns
) -> Array:
    code = columns.code
    if code is None or code >= len(cells):
        return np.full(len(rows), "", dtype=object)
    heading = table.rows[top - 1] if top else []
    more_columns = table.delimiter != " " and any(cell.strip() for cell in heading[code + 1 :])
    if code < columns.elevation or code == len(cells) - 1 or more_columns or not table.delimiter:
        return np.array([cell.strip() for cell in cells[code]], dtype=object)
    # Instruments do not quote a description that holds the delimiter.
    mark = table.delimiter
    return np.array([mark.join(row[code:]).strip(mark + " ") for row in rows], dtype=object)
