"""Delimited text and workbooks, as rows of cells that remember their line numbers."""

import csv
import io
import re
import unicodedata
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any

from aquagis.errors import InputError, Place, suggestion
from aquagis.ingest.numbers import is_number
from aquagis.ingest.text import read_bytes, read_text
from aquagis.limits import check_limit

__all__ = [
    "HEADING_ROWS",
    "WORKBOOK_SUFFIXES",
    "Rows",
    "Table",
    "columns_of",
    "count_numbers",
    "read_table",
    "sample",
]

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
HEADING_ROWS = 30  # how far down a heading is looked for
_DELIMITERS = ("\t", ";", "|", ",", " ")
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_SPLIT_NUMBER = re.compile(r"\d+ \d+")

Rows = Sequence[list[str]]


@dataclass(frozen=True)
class _Lines(Rows):
    """Rows with no quoting, split only when asked for: a million lists take 400 MB."""

    lines: list[str]
    mark: str | None

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return _Lines(self.lines[index], self.mark)
        return self.lines[index].split(self.mark)


def columns_of(rows: Rows, place: Place) -> Sequence[Sequence[str]]:
    """Return the cells by column, with empty ones where a row is short."""
    if isinstance(rows, _Lines) and (mark := rows.mark):
        counts = {line.count(mark) for line in rows.lines}
        if len(counts) == 1:
            width, cells = counts.pop() + 1, mark.join(rows.lines).split(mark)
            return [cells[n::width] for n in range(width)]
    width = max(map(len, rows), default=0)
    check_limit("cells", width * len(rows), place)
    return list(zip_longest(*rows, fillvalue=""))


@dataclass(frozen=True)
class Table:
    """Rows that are not blank. Cells may still have spaces around them."""

    place: Place
    rows: Rows
    lines: list[int]
    delimiter: str  # empty for a workbook
    other_sheets: tuple[str, ...] = ()  # those that hold numbers too and were not read


def sample(rows: Rows, size: int = 400) -> list[list[str]]:
    """Return trimmed rows spread evenly over a table."""
    return [[cell.strip() for cell in row] for row in rows[:: max(1, len(rows) // size)]]


def count_numbers(row: Sequence[str]) -> int:
    return sum(is_number(cell.strip()) for cell in row)


def read_table(
    path: Path,
    *,
    numbers: int = 3,
    sheet: str | None = None,
    is_heading: Callable[[list[str]], bool] = lambda _: False,
) -> Table:
    """Read a table by the delimiter that shows its heading, or else `numbers` numbers in a row."""
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        table = _read_workbook(path, numbers, sheet)
        if any(any(row[1:]) for row in table.rows):
            return table
        # Excel leaves each line whole in column A when it expects another separator.
        lines = [""] * max(table.lines, default=1)
        for row, line in zip(table.rows, table.lines, strict=True):
            lines[line - 1] = row[0]
        return _delimited(lines, table.place, numbers, is_heading)
    text = read_text(path)
    check_limit("points", text.count("\n"), Place(path))
    return _delimited(text.split("\n"), Place(path), numbers, is_heading)


def _delimited(
    lines: list[str], place: Place, numbers: int, is_heading: Callable[[list[str]], bool]
) -> Table:
    if re.fullmatch(r'"?sep=."?', lines[0].strip(" "), flags=re.IGNORECASE):  # Excel's hint
        lines[0] = ""
    numbered = [n for n, line in enumerate(lines, 1) if line.strip(' \t,;|"\u00a0\x1a')]
    lines = _unwrapped([lines[n - 1] for n in numbered])
    probe = lines[:: max(1, len(lines) // 200)]
    top = lines[:HEADING_ROWS]
    headed = [mark for mark in _DELIMITERS if any(is_heading(_split(line, mark)) for line in top)]
    delimiter = max(headed[:1] or _DELIMITERS, key=lambda mark: _data_lines(probe, mark, numbers))
    if not any('"' in line for line in lines):
        mark = None if delimiter == " " else delimiter
        return Table(place, _Lines(lines, mark), numbered, delimiter)
    lines, numbered = _join_quoted_breaks(lines, numbered, delimiter, numbers)
    return Table(place, [_split(line, delimiter) for line in lines], numbered, delimiter)


def _unwrapped(lines: list[str]) -> list[str]:
    """Undo what Excel adds on saving lines that it never split: empty cells, or quotes."""
    if all(line.endswith(";") and ";" not in line.rstrip(";") for line in lines):
        lines = [line.rstrip(";") for line in lines]
    if all(line[0] == line[-1] == '"' and line.count('"') == 2 for line in lines):
        return [line[1:-1] for line in lines]
    return lines


def _data_lines(lines: list[str], delimiter: str, numbers: int) -> int:
    """Count the lines in which a delimiter sets enough numbers apart."""
    rows = [_split(line, delimiter) for line in lines]
    if delimiter == ",":  # cut at its decimal commas, "10,250 200,125" would seem to hold 250 200
        rows = [[cell for cell in row if not _SPLIT_NUMBER.fullmatch(cell)] for row in rows]
    return sum(len(row) > 1 and count_numbers(row) >= numbers for row in rows)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [quoted or bare for quoted, bare in _WORD.findall(line)]
    if '"' not in line:
        return line.split(delimiter)
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return line.split(delimiter)


def _join_quoted_breaks(
    lines: list[str], numbered: list[int], delimiter: str, numbers: int
) -> tuple[list[str], list[int]]:
    """Rejoin cells that hold a line break, but never let a stray inch mark swallow a row."""
    joined: list[str] = []
    starts: list[int] = []
    for line, number in zip(lines, numbered, strict=True):
        last = joined[-1] if joined else ""
        if last.count('"') % 2 and f'{delimiter}"' in delimiter + last:
            complete = count_numbers(_split(last, delimiter)) >= numbers
            if not complete or count_numbers(line.split(delimiter)) < numbers:
                joined[-1] = f"{last} {line}"
                continue
        joined.append(line)
        starts.append(number)
    return joined, starts


def _read_workbook(path: Path, numbers: int, sheet: str | None) -> Table:
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    data = read_bytes(path)
    check_limit("file-bytes", _unpacked_size(data), Place(path))
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if sheet is not None and sheet not in book.sheet_names:
            hint = suggestion(sheet, book.sheet_names)
            raise InputError("unknown-sheet", Place(path), name=sheet, hint=hint)
        sheets = {}
        for name in [sheet] if sheet else book.sheet_names:
            cells = book.get_sheet_by_name(name)
            last_row, last_column = cells.end or (0, 0)
            check_limit("cells", (last_row + 1) * (last_column + 1), Place(path, key=name))
            sheets[name] = cells.to_python(skip_empty_area=False)
    except CalamineError as fault:
        raise InputError("bad-workbook", Place(path), detail=str(fault)) from None
    texts = {
        name: [[_cell(value) for value in row] for row in rows] for name, rows in sheets.items()
    }
    counts = {
        name: sum(count_numbers(row) >= numbers for row in sample(rows))
        for name, rows in texts.items()
    }
    hidden = {tab.name for tab in book.sheets_metadata if tab.visible != SheetVisibleEnum.Visible}
    # A cover sheet holds no more numbers than a date and a budget line.
    filled = sorted(filter(counts.get, counts), key=lambda name: (name in hidden, counts[name] < 3))
    chosen = next(iter(filled or texts), "")
    rows = texts.get(chosen, [])
    lines = [n for n, row in enumerate(rows, 1) if any(row)]
    place = Place(path, key=chosen if len(texts) > 1 else "")
    return Table(place, [rows[n - 1] for n in lines], lines, "", tuple(filled[1:]))


def _unpacked_size(data: bytes) -> int:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):  # an .xls, or a damaged file
        return len(data)


def _cell(value: object) -> str:
    if not isinstance(value, float):
        return unicodedata.normalize("NFC", str(value).strip())
    if value.is_integer():
        return str(int(value))
    text = repr(value)
    # A true number must never be mistaken for grouped thousands, as 1.234 could be.
    return text + "0" if re.fullmatch(r"-?\d{1,3}\.\d{3}", text) else text
