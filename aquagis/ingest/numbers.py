"""Numbers as spreadsheets write them: either decimal mark, with or without grouped thousands."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from aquagis.arrays import Array
from aquagis.errors import InputError, Place

__all__ = ["NumberStyle", "is_number", "number_style", "parse_column"]

_SPACES = " \u00a0\u202f\u2009'’´"


def _pattern(decimal: str, groups: str) -> re.Pattern[str]:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{groups}{_SPACES}][0-9]{{3}})+)"
    digits = rf"(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)"
    return re.compile(rf"[-+−]?{digits}(?:[eE][-+]?[0-9]{{1,2}})?")


_WITH = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PLAIN = {
    ".": str.maketrans("−", "-", "," + _SPACES),
    ",": str.maketrans("−,", "-.", "." + _SPACES),
}


def is_number(cell: str) -> bool:
    return bool(_WITH["."].fullmatch(cell) or _WITH[","].fullmatch(cell))


@dataclass(frozen=True)
class NumberStyle:
    """How a file writes numbers, which settles cells such as 1,234 that can be read two ways."""

    decimal: str | None  # None where the file does not tell
    grouped: bool = False

    def parse(self, cell: str, what: object, place: Place) -> float:
        readings = {
            mark: float(cell.translate(_TO_PLAIN[mark]))
            for mark, pattern in _WITH.items()
            if pattern.fullmatch(cell)
        }
        if not readings:
            raise InputError("not-a-number", place, what=what, text=cell[:40])
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if self.decimal is None or (self.decimal not in cell and not self.grouped):
            raise InputError("ambiguous-number", place, what=what, text=cell)
        return readings[self.decimal]


def number_style(cells: Iterable[str], *, delimiter: str, decimal: str | None) -> NumberStyle:
    """Return the style shown by the cells that can be read in one way only."""
    if decimal:
        return NumberStyle(decimal, grouped=True)
    proven: set[str] = set()
    doubtful: set[str] = set()
    grouped = False
    for cell in cells:
        marks = [mark for mark, pattern in _WITH.items() if pattern.fullmatch(cell)]
        if len(marks) == 1:
            proven.add(marks[0])
            grouped |= ("," if marks[0] == "." else ".") in cell
        elif marks:
            doubtful.update(mark for mark in ".," if mark in cell)
    if proven:
        return NumberStyle(proven.pop(), grouped) if len(proven) == 1 else NumberStyle(None)
    if doubtful == {","}:
        # Excel separates with semicolons exactly where the comma is the decimal mark.
        return NumberStyle("," if delimiter == ";" else None)
    return NumberStyle(None if len(doubtful) == 2 else ".")


def parse_column(
    cells: Sequence[str], lines: Sequence[int], style: NumberStyle, what: object, place: Place
) -> Array:
    """Return a column as numbers, with NaN for empty cells."""
    joined = "\n".join(cells)
    if style.decimal and not joined.encode().translate(
        None, f"-0123456789\n {style.decimal}".encode()
    ):
        try:
            plain = cells if style.decimal == "." else joined.replace(",", ".").split("\n")
            values = np.fromiter(map(float, plain), dtype=float)
            if len(values) == len(cells) and np.isfinite(values).all():
                return values
        except ValueError:
            pass  # the slow way below finds the cell at fault
    return np.array(
        [
            style.parse(cell, what, place.at(line)) if cell else np.nan
            for cell, line in zip(map(str.strip, cells), lines, strict=True)
        ]
    )
