"""Small tables with named columns: catalogues, limits, field books, loops."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from aquagis.errors import InputError, Place
from aquagis.ingest.numbers import NumberStyle, number_style
from aquagis.ingest.table import HEADING_ROWS, Table, read_table
from aquagis.ingest.text import plain

__all__ = ["Headings", "Record", "read_records", "records_of"]

Columns = Mapping[str, Sequence[str]]  # our name for a column, and other headings that it may have

_ANGLE_PART = re.compile(r"(m|min|minut[eo]s|s|se[cg]|seconds|segundos)?")


@dataclass(frozen=True)
class Record:
    """One row, by column name."""

    cells: Mapping[str, str]
    place: Place
    style: NumberStyle

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def number(self, column: str, default: float | None = None) -> float:
        """Return a cell's number. An empty cell is an error unless there is a default."""
        if not self.text(column) and default is not None:
            return default
        return self.style.parse(self.text(column), column, self.place)

    def positive(self, column: str, default: float | None = None) -> float:
        value = self.number(column, default)
        if value <= 0:
            raise InputError("not-positive", self.place, what=column, value=value)
        return value


class Headings:
    """The columns that a kind of table may have, and those that it must."""

    def __init__(self, columns: Columns, *, required: Collection[str]) -> None:
        self.required = list(required)
        self._names = {
            plain(alias): name for name, aliases in columns.items() for alias in (name, *aliases)
        }

    def positions(self, row: Sequence[str]) -> dict[str, int]:
        found: dict[str, int] = {}
        for position, cell in enumerate(row):
            if name := self._names.get(plain(cell)) or self._names.get(plain(cell.split("(")[0])):
                found.setdefault(name, position)
        return found

    def fit(self, row: Sequence[str]) -> bool:
        """Tell whether a row of several cells has every required heading."""
        return len(row) > 1 and set(self.required) <= self.positions(row).keys()

    def find(self, table: Table) -> tuple[int, dict[str, int]]:
        """Return the first row with most of the required headings, and the columns in it."""
        rows = enumerate(map(self.positions, table.rows[:HEADING_ROWS]))
        return max(rows, key=lambda row: len(row[1].keys() & self.required), default=(0, {}))


def read_records(
    path: Path, columns: Columns, *, required: Collection[str], numbers: int = 1
) -> list[Record]:
    """Return the rows of a file under the first heading row that has the required columns."""
    headings = Headings(columns, required=required)
    return records_of(read_table(path, numbers=numbers, is_heading=headings.fit), headings)


def records_of(
    table: Table, headings: Headings, *, angles: Collection[str] = (), decimal: str | None = None
) -> list[Record]:
    """Return a table's rows. Columns of `angles` may run on into ones of minutes and seconds."""
    top, positions = headings.find(table)
    if missing := [name for name in headings.required if name not in positions]:
        raise InputError("missing-columns", table.place, missing=missing, needed=headings.required)
    heading = table.rows[top]
    spans = {
        name: slice(n, _angle_end(heading, n) if name in angles else n + 1)
        for name, n in positions.items()
    }
    width = max(len(heading), *(span.stop for span in spans.values()))
    rows = []
    for row, line in zip(table.rows[top + 1 :], table.lines[top + 1 :], strict=True):
        if any(cell.strip() for cell in row[width:]) and table.delimiter != " ":
            raise InputError("too-many-cells", table.place.at(line))
        if row != heading and not row[0].lstrip().startswith("#"):
            cells = {name: " ".join(map(str.strip, row[s])).strip() for name, s in spans.items()}
            rows.append((cells, line))
    if not rows:
        raise InputError("no-rows", table.place)
    numbers = (cell for cells, _ in rows for name, cell in cells.items() if name not in angles)
    style = number_style(numbers, delimiter=table.delimiter, decimal=decimal)
    return [Record(cells, table.place.at(line), style) for cells, line in rows]


def _angle_end(heading: Sequence[str], start: int) -> int:
    end = start + 1
    while end < min(start + 3, len(heading)) and _ANGLE_PART.fullmatch(plain(heading[end])):
        end += 1
    return end
