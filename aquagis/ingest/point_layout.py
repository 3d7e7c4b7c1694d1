"""Where a point table's header ends, which rows are points, and which column is which."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest
from pathlib import Path
from statistics import median_low

from aquagis.errors import InputError
from aquagis.findings import Findings, warning
from aquagis.ingest.numbers import is_number
from aquagis.ingest.point_columns import (
    Columns,
    columns_from_header,
    columns_from_order,
    columns_from_shape,
)
from aquagis.ingest.table import Table, columns_of, count_numbers, sample

__all__ = ["PointCells", "find_points"]

_HEADER_ROWS = 11  # how far above the first point a header may stand
_NUMERIC_TITLES = 3  # rows such as "Fecha 12 05 2019" that may stand above a header
_DECIMAL = re.compile(r"-?\d+[.,]\d+")
_SEXAGESIMAL = re.compile(r"\d\s*[°º]\s*\d+\s*['’′]")
_REMARK_MARKS = ("#", "//")
_SUMMARY = re.compile(
    r"(?i) *(total(es)?|suma?|promedio|m[eé]dia|average|m[aá]x(imo)?|m[ií]n(imo)?)[.: ]*"
)


@dataclass(frozen=True)
class PointCells:
    """The points of a table, still as text."""

    columns: Columns
    cells: Sequence[Sequence[str]]  # by column
    lines: list[int]
    heading: list[str]  # empty where no row names the columns
    findings: Findings


def find_points(table: Table, order: str | None) -> PointCells:
    """Set titles, headers and remarks aside. A row with any coordinate is a point."""
    first, titles = _first_point(table)
    if first is None:
        _header(table, min(len(table.rows), _HEADER_ROWS), ask=True)  # may name a closer cause
        if any(_SEXAGESIMAL.search(" ".join(row)) for row in sample(table.rows, 20)):
            raise InputError("sexagesimal-position", table.place)
        raise InputError("no-points", table.place)
    named, top = _header(table, first, ask=order is None)
    heading = _headings(table, top - 1) if named else []
    data = [row for row in sample(table.rows[first:]) if count_numbers(row) >= 3]
    if table.delimiter == "," and _has_split_decimals(data, heading):
        raise InputError("split-decimals", table.place.at(table.lines[first]))
    aligned = named and _aligned(table, named, heading, data, ask=order is None)
    columns, findings = _columns(table, aligned, data, order)
    # A first row with a mistyped number is still a point, not a title.
    while top and not named and _is_damaged_point(table.rows[top - 1], columns):
        top -= 1
    cells, lines = columns_of(table.rows[top:], table.place), table.lines[top:]
    if max(columns.easting, columns.northing, columns.elevation) >= len(cells):
        raise InputError("order-too-long", table.place, order=columns.order, count=len(cells))
    remarks = _remark_rows(cells, columns)
    for n in sorted(remarks):
        _refuse_other_layout(table, top + n, named or columns)
    if skipped := titles + [lines[n] for n in sorted(remarks)]:
        findings += (warning("lines-skipped", file=table.place, lines=skipped),)
    if remarks:
        keep = [n for n in range(len(lines)) if n not in remarks]
        cells, lines = [[column[n] for n in keep] for column in cells], [lines[n] for n in keep]
    if not lines:
        raise InputError("no-points", table.place)
    if (shifted := _shifted_row(cells, columns)) is not None:
        raise InputError("shifted-row", table.place.at(lines[shifted]))
    return PointCells(columns, cells, lines, heading, findings)


def _first_point(table: Table) -> tuple[int | None, list[int]]:
    """Return the first row of points, and the lines of titles above it that hold numbers."""
    numeric = (n for n, row in enumerate(table.rows) if count_numbers(row) >= 3)
    early = list(islice(numeric, _NUMERIC_TITLES + 1))
    for count, n in enumerate(early):
        named, top = _header(table, n, ask=False)
        if named is not None:
            titles = [k for k in early[:count] if k < top]
            if not any(_holds_position(table.rows[k], named) for k in titles):
                return n, [table.lines[k] for k in titles]
    return next(iter(early), None), []


def _holds_position(row: list[str], columns: Columns) -> bool:
    """Tell a point from a date, by its decimals."""
    cells = [row[n].strip() for n in (columns.easting, columns.northing) if n < len(row)]
    return any(is_number(cell) and not cell.isdigit() for cell in cells)


def _headings(table: Table, n: int) -> list[str]:
    if table.delimiter != " ":
        row, below = table.rows[n], table.rows[min(n + 1, len(table.rows) - 1)]
        typed = re.split(r"[\s;,]+", row[0].strip())  # by hand, with another separator
        return typed if len(row) == 1 and len(typed) == len(below) else row
    line = " ".join(table.rows[n]).lstrip("# ")
    return line.replace(" (", "(").replace(" [", "[").split() or [""]  # "Norte (m)" is one


def _header(table: Table, top: int, *, ask: bool) -> tuple[Columns | None, int]:
    """Return the nearest header above the data, and the row after it."""
    for n in reversed(range(max(0, top - _HEADER_ROWS), top)):
        row = _headings(table, n)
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


def _aligned(
    table: Table, named: Columns, heading: list[str], data: list[list[str]], *, ask: bool
) -> Columns | None:
    """Move headings onto the three columns of decimals, where they do not stand over them.

    That happens where the point's number has no heading, or spaces part "Nro Punto" in two.
    """
    width = median_low(len(row) for row in data)
    decimals = [
        n
        for n in range(width)
        if sum(n < len(row) and bool(_DECIMAL.fullmatch(row[n])) for row in data) > len(data) / 2
    ]
    headed = sorted((named.easting, named.northing, named.elevation))
    if len(decimals) != 3 or decimals == headed:
        return named
    slid = len(heading) < width and decimals[2] - decimals[0] == headed[2] - headed[0]
    if slid or (len(heading) > width and table.delimiter == " "):
        moved = dict(zip(headed, decimals, strict=True))
        return replace(
            named,
            easting=moved[named.easting],
            northing=moved[named.northing],
            elevation=moved[named.elevation],
            number=0 if decimals[0] else None,
            code=decimals[2] + 1 if decimals[2] + 1 < width else None,
        )
    if table.delimiter != " ":
        return named
    if ask:
        doubtful = [n + 1 for n in sorted({*headed, *decimals})]
        raise InputError("several-columns", table.place, columns=doubtful)
    return None


def _refuse_other_layout(table: Table, n: int, columns: Columns) -> None:
    """Refuse a row that begins a second file, pasted under the first and laid out otherwise."""
    row, place = table.rows[n], table.place.at(table.lines[n])
    again = columns_from_header(row, place, ask=False)
    if again and (again.easting < again.northing) != (columns.easting < columns.northing):
        raise InputError("header-changes", place)
    words = re.split(r"[\s;|]+|,(?=\d+\.)|(?<=\.\d{3}),", row[0])
    if sum(map(is_number, words)) > max(2, len(words) / 2):
        raise InputError("delimiter-changes", place)


def _columns(
    table: Table, named: Columns | None, data: list[list[str]], order: str | None
) -> tuple[Columns, Findings]:
    if order is not None:
        given = columns_from_order(order, table.place)
        if named is None or "_" in order:
            return given, ()
        if (given.easting < given.northing) == (named.easting < named.northing):
            return replace(named, firm=True), ()
        doubt = warning("order-against-header", file=table.place, order=order)
        return replace(named.swapped(), firm=True), (doubt,)
    if named is not None:
        return named, ()
    columns = columns_from_shape(data, table.place)
    is_xyz = Path(table.place.file).suffix.lower() == ".xyz"
    return (columns.swapped() if is_xyz and columns.number is None else columns), ()


def _has_split_decimals(data: list[list[str]], heading: list[str]) -> bool:
    """Tell whether commas are both separator and decimal mark, so that each number is two cells."""

    def is_split(row: list[str]) -> bool:
        whole = sum(cell.lstrip("-").isdigit() for cell in row)
        too_wide = len(row) > len(heading) + 1 if heading else whole >= 6
        return too_wide and whole >= 5 and whole == count_numbers(row)

    return sum(map(is_split, data)) > len(data) / 2


def _shifted_row(cells: Sequence[Sequence[str]], columns: Columns) -> int | None:
    """Find a row with a cell too many, from a name such as "BM 1" or one decimal comma.

    It shows as a whole number or a gap among the coordinates, and a decimal just after them where
    other rows have none.
    """
    used = (columns.easting, columns.northing, columns.elevation)
    if max(used) + 1 >= len(cells):
        return None
    after = cells[max(used) + 1]
    decimals = {cell for cell in set(after) if _DECIMAL.fullmatch(cell.strip())}
    rows = [n for n, cell in enumerate(after) if cell in decimals] if decimals else []
    if len(rows) > len(after) / 2:
        return None
    positions = (cells[columns.easting], cells[columns.northing])
    for n in rows:
        if any(axis[n].strip().isdigit() for axis in positions) or not cells[max(used)][n].strip():
            return n
    return None


def _is_damaged_point(row: list[str], columns: Columns) -> bool:
    positions = (columns.easting, columns.northing)
    if row[0].startswith(_REMARK_MARKS) or len(row) <= max(positions):
        return False
    return count_numbers([row[n] for n in (*positions, columns.elevation) if n < len(row)]) == 2


def _remark_rows(cells: Sequence[Sequence[str]], columns: Columns) -> set[int]:
    """Return the rows that are commented out, sum the others up, or have neither coordinate."""
    first, east, north = cells[0], cells[columns.easting], cells[columns.northing]
    all_digits = all(east) and "".join(east).replace(".", "").isdigit()  # as most large files are
    unlikely = [] if all_digits else [n for n, cell in enumerate(east) if not cell[-1:].isdigit()]
    rows = {n for n in unlikely if not (is_number(east[n].strip()) or is_number(north[n].strip()))}
    if any(mark in "\n".join(first) for mark in _REMARK_MARKS):
        marked = (n for n, cell in enumerate(first) if cell.startswith(_REMARK_MARKS))
        rows |= {n for n in marked if not first[n][1:].strip().isdigit()}  # "#12" is a number
    foot = range(max(0, len(first) - _HEADER_ROWS), len(first))
    return rows | {n for n in foot if _SUMMARY.fullmatch(first[n])}
