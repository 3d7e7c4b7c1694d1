"""Small tables with named columns: catalogues, limits, field books, loops."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path

from aquagis.errors import InputError, Place
from aquagis.ingest.heading_units import is_unit
from aquagis.ingest.money import may_be_thousands, one_currency, split_sign
from aquagis.ingest.numbers import NumberStyle, number_style
from aquagis.ingest.table import HEADING_ROWS, Table, read_table
from aquagis.ingest.text import plain

__all__ = ["Columns", "Headings", "Record", "read_priced", "read_records", "records_of"]

# Our name for a column, and the other headings that it may have, the surest first. Those of a
# measure each come with the factor to our unit.
Columns = Mapping[str, Sequence[str] | Mapping[str, float]]

_TOTALS = ("total", "totales", "subtotal", "sub total", "suma", "sum", "costo directo")
_COMMENT = re.compile(r"\s*#(?!\S*[!?]\s*$|N/[AD]\s*$|\d)")  # but not Excel's #DIV/0!, nor a #12
_ANGLE_PART = re.compile(r"(m|min|minut[eo]s|s|se[cg]|seconds|segundos)?")


@dataclass(frozen=True)
class Record:
    """One row, by column name."""

    cells: Mapping[str, str]
    place: Place
    style: NumberStyle
    headings: Mapping[str, str]  # as the file has them
    factors: Mapping[str, float]

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def number(self, column: str, default: float | None = None) -> float:
        """Return a cell's number. An empty cell is an error unless there is a default."""
        if not self.text(column) and default is not None:
            return default
        value = self.style.parse(self.text(column), self.headings.get(column, column), self.place)
        return value * self.factors.get(column, 1)

    def positive(self, column: str, default: float | None = None) -> float:
        value = self.number(column, default)
        if value <= 0:
            heading = self.headings.get(column, column)
            raise InputError("not-positive", self.place, what=heading, value=value)
        return value

    def refuse_total(self, column: str) -> None:
        """Refuse a row that sums the others, where it would pass for one more of them."""
        if plain(self.text(column)) in _TOTALS:
            raise InputError("total-row", self.place, name=self.text(column))


class Headings:
    """The columns that a kind of table may have, and those that it must."""

    def __init__(self, columns: Columns, *, required: Collection[str]) -> None:
        self.required = list(required)
        self._names = {
            plain(alias): name for name, aliases in columns.items() for alias in (name, *aliases)
        }
        self._ranks = {alias: rank for rank, alias in enumerate(self._names)}
        self._factors = {
            plain(alias): factor
            for name, aliases in columns.items()
            if isinstance(aliases, Mapping)
            for alias, factor in {name: 1.0, **aliases}.items()
        }

    def _alias(self, cell: str) -> str | None:
        """A remark in brackets is passed over, except on a measure: it may be an unknown unit."""
        whole, stem = plain(cell), plain(re.split(r"[(\[]", cell)[0])
        if whole in self._names:
            return whole
        return stem if stem in self._names and stem not in self._factors else None

    def positions(self, row: Sequence[str]) -> dict[str, int]:
        found = [(alias, n) for n, cell in enumerate(row) if (alias := self._alias(cell))]
        positions: dict[str, int] = {}
        for alias, position in sorted(found, key=lambda item: self._ranks[item[0]]):
            positions.setdefault(self._names[alias], position)
        return positions

    def factor(self, cell: str) -> float:
        return self._factors.get(plain(cell), 1)

    def refuse_twins(self, row: Sequence[str], place: Place) -> None:
        """Refuse a required column that is headed twice, as are prices with and without tax."""
        for name, position in self.positions(row).items():
            twins = [
                cell.strip() for cell in row if self._alias(cell) == self._alias(row[position])
            ]
            if name in self.required and len(twins) > 1:
                raise InputError("twin-columns", place, name=name, headings=twins)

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
    return records_of(_headed_table(path, headings, numbers), headings)


def read_priced(
    path: Path, columns: Columns, *, required: Collection[str], price: str, numbers: int = 1
) -> tuple[list[Record], str]:
    """Return the rows of a file with a column of prices, and their one currency."""
    headings = Headings(columns, required=required)
    table = _headed_table(path, headings, numbers)
    records, stated = [], []
    for record in records_of(table, headings):
        sign, number = split_sign(record.text(price))
        stated += [(record.text("currency"), record.place), (sign, record.place)]
        records.append(replace(record, cells={**record.cells, price: number}))
    cells = (cell for record in records for cell in record.cells.values())
    style = number_style(cells, delimiter=table.delimiter, decimal=None)
    # Semicolons come from an Excel whose point groups thousands, whatever codes like 01.02 suggest.
    dotted = may_be_thousands(record.text(price) for record in records)
    if dotted and table.delimiter == ";" and style.decimal == ".":
        style = NumberStyle(None)
    return [replace(record, style=style) for record in records], one_currency(stated)


def _headed_table(path: Path, headings: Headings, numbers: int) -> Table:
    """Read a table, and join to its heading a row of units that stands under it."""
    table = read_table(path, numbers=numbers, is_heading=headings.fit)
    top, _ = headings.find(table)
    rows, lines = list(table.rows), list(table.lines)
    if top + 1 < len(rows) and all(map(is_unit, rows[top + 1])):
        pairs = zip_longest(rows[top], rows.pop(top + 1), fillvalue="")
        rows[top] = [_with_unit(cell, unit) for cell, unit in pairs]
        del lines[top + 1]
    if rows:
        headings.refuse_twins(rows[top], table.place.at(lines[top]))
    return replace(table, rows=rows, lines=lines)


def _with_unit(heading: str, unit: str) -> str:
    stated = not plain(unit) or plain(heading).endswith(f" {plain(unit)}")
    return heading if stated else f"{heading} ({unit.strip(' ()[]')})"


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
        if row != heading and not _COMMENT.match(row[0]):
            cells = {name: " ".join(map(str.strip, row[s])).strip() for name, s in spans.items()}
            rows.append((cells, line))
    if not rows:
        raise InputError("no-rows", table.place)
    numbers = (cell for cells, _ in rows for name, cell in cells.items() if name not in angles)
    style = number_style(numbers, delimiter=table.delimiter, decimal=decimal)
    titles = {name: heading[n].strip() for name, n in positions.items()}
    factors = {name: headings.factor(title) for name, title in titles.items()}
    return [Record(cells, table.place.at(line), style, titles, factors) for cells, line in rows]


def _angle_end(heading: Sequence[str], start: int) -> int:
    end = start + 1
    while end < min(start + 3, len(heading)) and _ANGLE_PART.fullmatch(plain(heading[end])):
        end += 1
    return end
