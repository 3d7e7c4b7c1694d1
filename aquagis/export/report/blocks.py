"""What a report is made of."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from aquagis.language import Words
from aquagis.works.worksheet import figure

__all__ = ["FIRST_ROW", "Block", "Formula", "Heading", "Paragraph", "Picture", "Table", "table_of"]

FIRST_ROW = 3  # of data in a workbook's sheet, under the title and the header


@dataclass(frozen=True)
class Heading:
    text: str
    new_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: str = "plain"  # or small, item, good, bad


@dataclass(frozen=True)
class Picture:
    svg: bytes
    caption: str
    kind: str = "chart"  # or map


@dataclass(frozen=True)
class Formula:
    """A live cell. In `text`, ``#`` is its own row and ``{key}`` the sheet of another table."""

    text: str
    value: float | str


@dataclass
class Table:
    key: str
    title: str
    headings: list[str]
    decimals: list[int | None]  # None for text; -1 for as many as each number needs
    rows: list[list[Any]] = field(default_factory=list)
    strong: set[int] = field(default_factory=set)  # rows of totals or checks
    printed: Sequence[int] | None = None  # the rows worth printing, where not all are
    hidden: Sequence[int] = ()  # columns that only the workbook has
    money: Sequence[int] = ()  # columns whose thousands are grouped
    note: str = ""
    caveat: str = ""  # for the workbook, which has none of the report's paragraphs

    def text(self, value: Any, column: int) -> str:
        if isinstance(value, Formula):
            value = value.value
        if isinstance(value, str):
            return value
        if value is None or not math.isfinite(value):
            return ""
        decimals = self.decimals[column]
        if decimals is None or decimals < 0:
            return figure(value)
        return f"{value:z{',' if column in self.money else ''}.{decimals}f}"


Block = Heading | Paragraph | Picture | Table


def table_of(
    words: Words,
    key: str,
    columns: str,
    rows: Iterable[Iterable[Any]] = (),
    *,
    title: str = "",
    **rest: Any,
) -> Table:
    """Return a table whose columns are written "id length_m:2": a heading's key, and decimals."""
    parts = [column.partition(":") for column in columns.split()]
    headings = [words(f"h-{name}") for name, _, _ in parts]
    decimals = [int(places) if places else None for _, _, places in parts]
    cells = [list(row) for row in rows]
    return Table(key, title or words(f"table-{key}"), headings, decimals, cells, **rest)
