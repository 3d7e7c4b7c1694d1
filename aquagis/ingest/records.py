"""Small tables with named columns: catalogues, limits, field books, loops."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from aquagis.errors import InputError, Place
from aquagis.ingest.numbers import NumberStyle, number_style
from aquagis.ingest.table import read_table
from aquagis.ingest.text import plain

__all__ = ["Record", "find_columns", "read_records"]

Columns = Mapping[str, Sequence[str]]  # our name for a column, and other headings that it may have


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


def find_columns(row: Sequence[str], columns: Columns) -> dict[str, int]:
    """Return the position of each known column in a row of headings."""
    names = {plain(alias): name for name, aliases in columns.items() for alias in (name, *aliases)}
    found: dict[str, int] = {}
    for position, cell in enumerate(row):
        name = names.get(plain(cell)) or names.get(plain(cell.split("(")[0]))
        if name:
            found.setdefault(name, position)
    return found


def read_records(
    path: Path, columns: Columns, *, required: Collection[str], numbers: int = 1
) -> list[Record]:
    """Return the rows under the first heading row that has the required columns."""
    table = read_table(path, numbers=numbers)
    headings = [find_columns(row, columns) for row in table.rows[:30]] or [{}]
    top = max(range(len(headings)), key=lambda n: len(headings[n].keys() & set(required)))
    positions = headings[top]
    if missing := [name for name in required if name not in positions]:
        raise InputError("missing-columns", table.place, missing=missing, needed=list(required))
    rows = []
    for row, line in zip(table.rows[top + 1 :], table.lines[top + 1 :], strict=True):
        if any(cell.strip() for cell in row[len(table.rows[top]) :]) and table.delimiter != " ":
            raise InputError("too-many-cells", table.place.at(line))
        if row != table.rows[top] and not row[0].lstrip().startswith("#"):
            rows.append(({k: row[n].strip() for k, n in positions.items() if n < len(row)}, line))
    if not rows:
        raise InputError("no-rows", table.place)
    every = (cell for cells, _ in rows for cell in cells.values())
    style = number_style(every, delimiter=table.delimiter, decimal=None)
    return [Record(cells, table.place.at(line), style) for cells, line in rows]
