"""Tables as the sheets of a workbook, with live formulas and their cached values."""

import math
import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import cache
from io import BytesIO
from itertools import count
from pathlib import Path
from typing import Any

import xlsxwriter

from aquagis.export.report.blocks import FIRST_ROW, Formula, Table
from aquagis.export.safe_text import one_line
from aquagis.works.worksheet import figure

__all__ = ["write_workbook"]

_LONGEST_NAME = 31  # of a sheet, in Excel
_WIDEST_COLUMN = 60  # letters
_LINE = 15  # points
_HEADER = {"bold": True, "bg_color": "#dbe6f4", "bottom": 1, "text_wrap": True, "valign": "vcenter"}


def write_workbook(tables: Sequence[Table], path: Path) -> None:
    buffer, names = BytesIO(), _sheet_names(tables)
    references = {table.key: f"'{name}'" for table, name in zip(tables, names, strict=True)}
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # the same inputs, the same bytes
        for table, name in zip(tables, names, strict=True):
            sheet = book.add_worksheet(name)
            _write_frame(book, sheet, table)
            _write_rows(book, sheet, table, references)
    path.write_bytes(buffer.getvalue())


def _sheet_names(tables: Sequence[Table]) -> list[str]:
    """Return each table's title, cut and numbered to what Excel and our formulas allow."""
    names: dict[str, str] = {}
    for table in tables:
        title = " ".join(re.sub(r"[][:*?/\\'\"{}#!]", " ", one_line(table.title)).split())
        for number in count(1):
            suffix = f" {number}" if number > 1 else ""
            name = (title or table.key)[: _LONGEST_NAME - len(suffix)].strip() + suffix
            if name.casefold() not in names:
                names[name.casefold()] = name
                break
    return list(names.values())


def _write_frame(book: Any, sheet: Any, table: Table) -> None:
    title = ". ".join(filter(None, [table.title, table.caveat]))
    sheet.write_string(0, 0, one_line(title), book.add_format({"bold": True, "size": 12}))
    for n, heading in enumerate(table.headings):
        sheet.write_string(1, n, one_line(heading), book.add_format(_HEADER | _side(table, n)))
        longest = max((len(table.text(row[n], n)) for row in table.rows[:200]), default=0)
        sheet.set_column(n, n, min(_WIDEST_COLUMN, max(longest + 3, 11, len(heading) / 2 + 4)))
    if table.note:
        below = FIRST_ROW + len(table.rows)
        sheet.write_string(below, 0, one_line(table.note), book.add_format({"italic": True}))
    sheet.set_row(1, 32)
    sheet.freeze_panes(FIRST_ROW - 1, 0)
    sheet.repeat_rows(1)
    sheet.set_paper(9)  # A4
    sheet.fit_to_pages(1, 0)


def _side(table: Table, column: int) -> dict[str, Any]:
    """Text that follows a column of numbers stands off from it."""
    if table.decimals[column] is not None:
        return {"align": "right"}
    return {"align": "left", "indent": int(column > 0 and table.decimals[column - 1] is not None)}


def _look(table: Table, column: int, decimals: int | None) -> dict[str, Any]:
    look = _side(table, column) | {"valign": "top"}
    if decimals is None:
        return look | {"text_wrap": True}
    whole = "#,##0" if column in table.money else "0"
    pattern = "General" if decimals < 0 else f"{whole}.{'0' * decimals}".rstrip(".")
    return look | {"num_format": pattern}


def _decimals_of(value: Any) -> int:
    """Round a long number as the report does. A short one stays free, to show what is typed in.

    >>> [_decimals_of(value) for value in (6, 0.35, 2 / 3, 1000 / 3, "met")]
    [-1, -1, 5, 2, -1]
    """
    if not isinstance(value, float) or not math.isfinite(value):
        return -1
    text = figure(value)
    return -1 if float(text) == value or "e" in text else max(2, len(text.partition(".")[2]))


def _write_rows(book: Any, sheet: Any, table: Table, references: Mapping[str, str]) -> None:
    @cache
    def look_of(column: int, decimals: int | None, bold: bool) -> Any:
        return book.add_format(_look(table, column, decimals) | {"bold": bold})

    for number, row in enumerate(table.rows):
        at = FIRST_ROW - 1 + number
        # Not every program makes a row as tall as its wrapped text.
        longest = max((len(value) for value in row if isinstance(value, str)), default=0)
        if longest > _WIDEST_COLUMN:
            sheet.set_row(at, _LINE * math.ceil(1.15 * longest / _WIDEST_COLUMN))
        for n, value in enumerate(row):
            decimals = table.decimals[n]
            if decimals is not None and decimals < 0:
                decimals = _decimals_of(value.value if isinstance(value, Formula) else value)
            look = look_of(n, decimals, number in table.strong)
            if isinstance(value, str):
                if value:
                    sheet.write_string(at, n, one_line(value), look)
            elif isinstance(value, Formula):
                if isinstance(value.value, str) or math.isfinite(value.value):
                    text = value.text.replace("#", str(at + 1)).format_map(references)
                    sheet.write_formula(at, n, text, look, value.value)
            elif value is not None and math.isfinite(value):
                sheet.write_number(at, n, value, look)
