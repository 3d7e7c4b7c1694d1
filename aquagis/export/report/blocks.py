"""What a report is made of."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from aquagis.language import Words
from aquagis.works.worksheet import Worksheet, figure

__all__ = [
    "FIRST_ROW",
    "Block",
    "Formula",
    "Heading",
    "Paragraph",
    "Picture",
    "Table",
    "table_of",
    "worksheet_blocks",
]

FIRST_ROW = 3  # of data in a workbook's sheet, under the title and the header


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1
    new_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: str = "plain"  # or small, item, good, bad


@dataclass(frozen=True)
class Picture:
    content: bytes
    suffix: str
    caption: str


@dataclass(frozen=True)
class Formula:
    """A live cell. In `text`, ``#`` is the cell's own row and ``{key}`` the sheet of another table."""

    text: str
    value: float


@dataclass
class Table:
    key: str
    title: str
    headings: list[str]
    decimals: list[int | None]  # None for text
    rows: list[list[Any]] = field(default_factory=list)
    strong: set[int] = field(default_factory=set)  # rows of totals
    printed: Sequence[int] | None = None  # the rows worth printing, where not all are
    hidden: Sequence[int] = ()  # columns that only the workbook has

    def text(self, value: Any, column: int, *, grouped: bool = False) -> str:
        value = value.value if isinstance(value, Formula) else value
        if value is None or value != value:
            return ""
        if isinstance(value, str):
            return value
        decimals = self.decimals[column]
        if decimals is None or decimals < 0:
            return figure(value)
        return f"{round(value, decimals) + 0:{',' if grouped and abs(value) >= 10_000 else ''}.{decimals}f}"


Block = Heading | Paragraph | Picture | Table


def table_of(
    words: Words, key: str, columns: str, rows: Any = (), *, title: str = "", **rest: Any
) -> Table:
    """Return a table whose columns are written as "id length_m:2": a heading's key, and decimals."""
    parts = [column.partition(":") for column in columns.split()]
    headings, decimals = (
        [words(f"h-{name}") for name, *_ in parts],
        [int(d) if d else None for *_, d in parts],
    )
    return Table(
        key, title or words(f"table-{key}"), headings, decimals, [list(row) for row in rows], **rest
    )


def worksheet_blocks(sheet: Worksheet, words: Words) -> list[Block]:
    """Set a calculation out as formula, values, result and source."""
    table = table_of(
        words,
        sheet.kind,
        "item formula working result:-1 unit",
        title=f"{words.spell(sheet.title)} {sheet.name}".strip(),
    )
    for step in sheet.steps:
        formula = " = ".join(filter(None, [step.symbol, step.formula]))
        verdict = (
            ""
            if step.met is None
            else f"  {'✓' if step.met else '✗'} {words('met' if step.met else 'not-met')}"
        )
        table.rows.append(
            [words.spell(step.what), formula, step.working + verdict, step.value, step.unit]
        )
        if step.met is not None:
            table.strong.add(len(table.rows) - 1)
    remarks = [words("source", source=sheet.source), *map(words.spell, sheet.remarks)]
    return [table, Paragraph(" ".join(remarks), "small")]
