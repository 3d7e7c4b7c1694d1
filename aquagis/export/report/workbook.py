"""Tables as the sheets of a workbook, with live formulas and their cached values."""

import math
import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from io import BytesIO
from itertools import count
from pathlib import Path
from typing import Any

import xlsxwriter

from aquagis.export.report.blocks import FIRST_ROW, Formula, Table
from aquagis.export.safe_text import one_line

__all__ = ["write_workbook"]

_LONGEST_NAME = 31  # of a sheet, in Excel
_WIDEST_COLUMN = 60  # letters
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
        side = "left" if table.decimals[n] is None else "right"
        sheet.write_string(1, n, one_line(heading), book.add_format(_HEADER | {"align": side}))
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


def _look(table: Table, column: int, *, bold: bool) -> dict[str, Any]:
    decimals = table.decimals[column]
    if decimals is None:
        return {"bold": bold, "text_wrap": True, "valign": "top"}
    whole = "#,##0" if column in table.money else "0"
    pattern = "General" if decimals < 0 else f"{whole}.{'0' * decimals}".rstrip(".")
    return {"bold": bold, "num_format": pattern, "align": "right", "valign": "top"}


def _write_rows(book: Any, sheet: Any, table: Table, references: Mapping[str, str]) -> None:
    regular, strong = (
        [book.add_format(_look(table, n, bold=bold)) for n in range(len(table.headings))]
        for bold in (False, True)
    )
    for number, row in enumerate(table.rows):
        at, looks = FIRST_ROW - 1 + number, strong if number in table.strong else regular
        for n, value in enumerate(row):
            if isinstance(value, str):
                if value:
                    sheet.write_string(at, n, one_line(value), looks[n])
            elif isinstance(value, Formula):
                if isinstance(value.value, str) or math.isfinite(value.value):
                    text = value.text.replace("#", str(at + 1)).format_map(references)
                    sheet.write_formula(at, n, text, looks[n], value.value)
            elif value is not None and math.isfinite(value):
                sheet.write_number(at, n, value, looks[n])
