"""Checking a calculation's options, and printing it: as its working, or as JSON."""

import json
import math
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from aquagis.cli.options import option
from aquagis.cli.terminal import terminal
from aquagis.errors import InputError, Place

if TYPE_CHECKING:
    from collections.abc import Sequence

    from pydantic import BaseModel

    from aquagis.export.report.blocks import Block, Table
    from aquagis.works.worksheet import Worksheet

__all__ = ["Json", "checked", "show_blocks", "show_sheets"]

Json = Annotated[bool, option("json", "--json")]
_Section = TypeVar("_Section", bound="BaseModel")


def checked(section: type[_Section], **options: tuple[str, Any]) -> _Section:
    """Return a section of settings under the same bounds as in a pipeline file.

    Each key comes with the option that gave it, which an error then names, and its value.
    """
    from pathlib import Path

    from aquagis.settings.toml_file import TomlFile

    given = {key: value for key, (_, value) in options.items() if value is not None}
    try:
        return TomlFile(Path(), "").validate(section, given)
    except InputError as fault:
        flag, _ = options[fault.place.key.partition("[")[0]]
        if fault.code == "missing-key":
            raise InputError("missing-option", name=flag) from None
        raise InputError(fault.code, Place(key=flag), **fault.values) from None


def show_sheets(as_json: bool, *sheets: "Worksheet") -> None:
    """Exit with 3 if a check fails."""
    if as_json:
        by_kind = {sheet.kind: sheet.values for sheet in sheets}
        print(json.dumps(by_kind if len(sheets) > 1 else sheets[0].values, indent=2))
    else:
        for sheet in sheets:
            _print_sheet(sheet)
    if any(sheet.failures for sheet in sheets):
        raise typer.Exit(3)


def _print_sheet(sheet: "Worksheet") -> None:
    from aquagis.works.worksheet import figure

    words, rows = terminal.words, []
    for step in sheet.steps:
        verdict = "" if step.met is None else f": {words('met' if step.met else 'not-met')}"
        rows.append(
            (words.spell(step.what), figure(step.value), step.unit, step.equation + verdict)
        )
    print(words.spell(sheet.title))
    terminal.rows(rows, (False, True))
    print(" ".join([words("source", source=sheet.source), *map(words.spell, sheet.remarks)]))


def show_blocks(as_json: bool, blocks: "Sequence[Block]") -> None:
    from aquagis.export.report.blocks import Paragraph, Table

    if as_json:
        tables = {block.key: _plain_rows(block) for block in blocks if isinstance(block, Table)}
        print(json.dumps(tables, indent=2, default=float))
        return
    for block in blocks:
        if isinstance(block, Paragraph):
            print(block.text)
        elif isinstance(block, Table):
            rows = [[block.text(value, n) for n, value in enumerate(row)] for row in block.rows]
            print(block.title)
            terminal.rows([block.headings, *rows], [d is not None for d in block.decimals])
            if block.note:
                print(block.note)


def _plain_rows(table: "Table") -> list[list[Any]]:
    def plain(cell: Any) -> Any:
        value = getattr(cell, "value", cell)
        return None if isinstance(value, float) and not math.isfinite(value) else value

    return [table.headings, *([plain(cell) for cell in row] for row in table.rows)]
