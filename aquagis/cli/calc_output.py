"""Printing a calculation: as its working, or with --json as plain values."""

import json
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from aquagis.cli.options import option
from aquagis.cli.terminal import terminal

if TYPE_CHECKING:
    from pydantic import BaseModel

    from aquagis.export.report.blocks import Block
    from aquagis.works.worksheet import Worksheet

__all__ = ["Json", "checked", "show_blocks", "show_sheets"]

Json = Annotated[bool, option("json", "--json")]
_Section = TypeVar("_Section", bound="BaseModel")


def checked(section: type[_Section], **values: Any) -> _Section:
    """Return a section of settings from options, under the same bounds as in a pipeline file."""
    from pathlib import Path

    from aquagis.settings.toml_file import TomlFile

    given = {name: value for name, value in values.items() if value is not None}
    return TomlFile(Path("calc"), "").validate(section, given)


def show_sheets(as_json: bool, *sheets: "Worksheet") -> None:
    """Exit with 3 if a check fails."""
    from aquagis.works.worksheet import figure

    words = terminal.words
    if as_json:
        print(
            json.dumps(
                sheets[0].values
                if len(sheets) == 1
                else {sheet.kind: sheet.values for sheet in sheets},
                indent=2,
            )
        )
    for sheet in () if as_json else sheets:
        print(words.spell(sheet.title))
        rows = []
        for step in sheet.steps:
            verdict = "" if step.met is None else f": {words('met' if step.met else 'not-met')}"
            formula = " = ".join(filter(None, [step.symbol, step.formula])) + verdict
            rows.append((words.spell(step.what), figure(step.value), step.unit, formula))
        terminal.rows(rows, (False, True))
        print(" ".join([words("source", source=sheet.source), *map(words.spell, sheet.remarks)]))
    if any(sheet.failures for sheet in sheets):
        raise typer.Exit(3)


def show_blocks(as_json: bool, blocks: "list[Block]") -> None:
    from aquagis.export.report.blocks import Paragraph, Table

    if as_json:
        tables = [block for block in blocks if isinstance(block, Table)]
        print(
            json.dumps(
                {
                    t.key: [
                        t.headings,
                        *([getattr(cell, "value", cell) for cell in row] for row in t.rows),
                    ]
                    for t in tables
                },
                indent=2,
            )
        )
        return
    for block in blocks:
        if isinstance(block, Paragraph):
            print(block.text)
        elif isinstance(block, Table):
            rows = [[block.text(value, n) for n, value in enumerate(row)] for row in block.rows]
            print(block.title)
            terminal.rows([block.headings, *rows], [d is not None for d in block.decimals])
