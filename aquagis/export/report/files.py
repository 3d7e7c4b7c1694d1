"""Writing the report folder: the PDF, the workbook and the CSV tables."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from io import BytesIO
from pathlib import Path
from typing import Any

import xlsxwriter

from aquagis._version import __version__
from aquagis.export.report.blocks import (
    FIRST_ROW,
    Block,
    Formula,
    Heading,
    Paragraph,
    Picture,
    Table,
)
from aquagis.export.safe_text import one_line, write_csv
from aquagis.export.typesetting import typeset
from aquagis.language import Words
from aquagis.results.outcome import Outcome

__all__ = ["write_document", "write_report", "write_workbook"]

_PRINTED_ROWS = 150  # the workbook has the rest


def write_report(outcome: Outcome, folder: Path, maps: Mapping[str, bytes]) -> None:
    from aquagis.export.report.chapters import compose_report

    folder.mkdir(parents=True)

    blocks = compose_report(outcome, maps)
    tables = [block for block in blocks if isinstance(block, Table)]
    for table in tables:
        if table.key == "stakeout":
            write_csv(
                folder / "stakeout.csv",
                ([table.text(value, n) for n, value in enumerate(row[:5])] for row in table.rows),
            )
    write_workbook(tables, folder / "calculations.xlsx")
    write_document(blocks, outcome.title, outcome.words, folder / "report.pdf")


def write_document(blocks: Sequence[Block], title: str, words: Words, path: Path) -> None:
    files: dict[str, bytes] = {}
    items: list[dict[str, Any]] = []
    for block in blocks:
        match block:
            case Heading():
                items.append(
                    {"kind": "heading", "text": one_line(block.text), "page": block.new_page}
                )
            case Paragraph():
                items.append({"kind": block.style, "text": one_line(block.text)})
            case Picture():
                files[name := f"{len(files)}.{block.suffix}"] = block.content
                items.append(
                    {
                        "kind": "picture",
                        "file": name,
                        "text": one_line(block.caption),
                        "tall": block.suffix == "png",
                    }
                )
            case Table():
                items += _printed(block, words)
    data = {
        "title": one_line(title),
        "subtitle": words("report"),
        "language": words.language,
        "footer": f"aquagis {__version__}",
        "items": items,
    }
    typeset(Path(__file__).with_name("report.typ"), data, files, path)


def _printed(table: Table, words: Words) -> list[dict[str, Any]]:
    chosen = list(
        range(min(len(table.rows), _PRINTED_ROWS)) if table.printed is None else table.printed
    )
    if not chosen:
        return []
    columns = [n for n in range(len(table.headings)) if n not in table.hidden]
    cells = [
        [one_line(table.text(table.rows[row][n], n, grouped=True)) for n in columns]
        for row in chosen
    ]
    headings = [one_line(table.headings[n]) for n in columns]
    widths = [
        max(
            min(max(len(row[n]) for row in cells), 40),
            *(
                len(word)
                for row in (headings, *cells)
                for word in row[n].split()[:50]
                if len(word) < 30
            ),
            2,
        )
        + 2
        for n in range(len(columns))
    ]
    item = {
        "kind": "table",
        "text": one_line(table.title),
        "headings": headings,
        "right": [table.decimals[n] is not None for n in columns],
        "widths": widths,
        "size": 8 if sum(widths) < 105 or max(widths) > 30 else max(5.5, 8 * 105 / sum(widths)),
        "rows": cells,
        "strong": [n for n, row in enumerate(chosen) if row in table.strong],
    }
    rest = {"kind": "small", "text": words("text-rows", shown=len(chosen), total=len(table.rows))}
    return [item] + [rest] * (len(chosen) < len(table.rows))


def _sheet_names(tables: Sequence[Table]) -> list[str]:
    names: list[str] = []
    for table in tables:
        base = (
            " ".join(re.sub(r"[][:*?/\\'\"{}#]", " ", one_line(table.title)).split())[:28].strip()
            or table.key
        )
        taken = {name.lower() for name in names}
        names.append(
            next(
                name
                for n in range(1, 1000)
                if (name := base if n == 1 else f"{base[:27]} {n}").lower() not in taken
            )
        )
    return names


def write_workbook(tables: Sequence[Table], path: Path) -> None:
    buffer, names = BytesIO(), _sheet_names(tables)
    references = {table.key: f"'{name}'" for table, name in zip(tables, names, strict=True)}
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})
        title = book.add_format({"bold": True, "font_size": 13})
        header = book.add_format(
            {
                "bold": True,
                "bg_color": "#dbe6f4",
                "bottom": 1,
                "text_wrap": True,
                "valign": "vcenter",
            }
        )
        looks = {
            (decimals, strong): book.add_format(
                {
                    "bold": strong,
                    "num_format": "General"
                    if decimals is None or decimals < 0
                    else f"{0:.{decimals}f}",
                }
            )
            for decimals in (None, *range(-1, 7))
            for strong in (False, True)
        }
        for table, name in zip(tables, names, strict=True):
            sheet = book.add_worksheet(name)
            sheet.write_string(0, 0, one_line(table.title), title)
            sheet.freeze_panes(FIRST_ROW - 1, 0)
            for n, heading in enumerate(table.headings):
                sheet.write_string(1, n, one_line(heading), header)
                longest = max((len(table.text(row[n], n)) for row in table.rows[:200]), default=0)
                sheet.set_column(n, n, min(70, max(longest + 2, 11, len(heading) / 2 + 3)))
            sheet.set_row(1, 32)
            for number, row in enumerate(table.rows):
                at = number + FIRST_ROW - 1
                for n, value in enumerate(row):
                    look = looks[table.decimals[n], number in table.strong]
                    if isinstance(value, Formula):
                        sheet.write_formula(
                            at,
                            n,
                            "=" + value.text.replace("#", str(at + 1)).format_map(references),
                            look,
                            value.value,
                        )
                    elif isinstance(value, str):
                        sheet.write_string(at, n, one_line(value), look)
                    elif value is not None and abs(value) < float("inf"):
                        sheet.write_number(at, n, value, look)
    path.write_bytes(buffer.getvalue())
