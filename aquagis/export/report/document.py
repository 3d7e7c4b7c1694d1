"""Blocks typeset as a PDF."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from aquagis._version import __version__
from aquagis.export.report.blocks import Block, Heading, Paragraph, Picture, Table
from aquagis.export.report.column_widths import fit_columns
from aquagis.export.safe_text import one_line
from aquagis.export.typesetting import typeset
from aquagis.language import Words

__all__ = ["write_document"]

_PRINTED_ROWS = 150  # of one table; the workbook has the rest
_UNBROKEN_ROWS = 12  # a table of no more rows stays on one page
_CONTENTS_FROM = 4  # chapters


def write_document(
    blocks: Sequence[Block], title: str, words: Words, path: Path, subtitle: str = ""
) -> None:
    """The table of contents closes the first page, if a later chapter asks for a new one."""
    files: dict[str, bytes] = {}
    items: list[dict[str, Any]] = []
    contents_due = sum(isinstance(block, Heading) for block in blocks) >= _CONTENTS_FROM
    chapter = ""
    for block in blocks:
        match block:
            case Heading():
                if block.new_page and contents_due:
                    items.append({"kind": "contents"})
                    contents_due = False
                chapter = block.text
                items.append({"kind": "heading", "text": one_line(chapter), "page": block.new_page})
            case Paragraph():
                items.append({"kind": block.style, "text": one_line(block.text)})
            case Picture():
                name = f"{len(files)}.svg"
                files[name] = block.svg
                items.append({"kind": block.kind, "file": name, "text": one_line(block.caption)})
            case Table():
                items += _printed(block, chapter, words)
    data = {
        "title": one_line(title),
        "subtitle": one_line(" · ".join(filter(None, [words("report"), subtitle]))),
        "language": words.language,
        "footer": f"aquagis {__version__}",
        "items": items,
    }
    typeset(Path(__file__).with_name("report.typ"), data, files, path)


def _printed(table: Table, chapter: str, words: Words) -> list[dict[str, Any]]:
    chosen = range(len(table.rows))[:_PRINTED_ROWS] if table.printed is None else table.printed
    if not chosen:
        return []
    columns = [n for n in range(len(table.headings)) if n not in table.hidden]
    cells = [[one_line(table.text(table.rows[row][n], n)) for n in columns] for row in chosen]
    headings = [one_line(table.headings[n]) for n in columns]
    strong = [n for n, row in enumerate(chosen) if row in table.strong]
    numeric = [table.decimals[n] is not None for n in columns]
    size, widths = fit_columns(headings, cells, numeric, strong)
    notes = [table.note]
    if len(chosen) < len(table.rows):
        notes.append(words("text-rows", shown=len(chosen), total=len(table.rows)))
    item = {
        "kind": "table",
        "text": "" if table.title == chapter else one_line(table.title),
        "headings": headings,
        "right": numeric,
        "widths": widths,
        "size": size,
        "rows": cells,
        "strong": strong,
        "note": one_line(" ".join(filter(None, notes))),
        "breakable": len(cells) > _UNBROKEN_ROWS or sum(len("".join(row)) for row in cells) > 1500,
    }
    return [item]
