"""Users' text, made safe for each kind of file without changing how it reads."""

import csv
import re
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

__all__ = ["one_line", "write_csv", "write_zip", "xml"]

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ufffe\uffff\u2028\u2029]")
_FORMULA = re.compile(r"[=@]|[-+](?![\d.]+$).")


def one_line(text: str) -> str:
    return _CONTROL.sub(" ", text)


def xml(text: object) -> str:
    return escape(one_line(str(text)), {'"': "&quot;"})


def write_csv(path: Path, rows: Iterable[Sequence[Any]]) -> None:
    """Write rows so that Excel shows accents, and runs nothing as a formula."""

    def cell(value: Any) -> str:
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, float):
            return f"{value:.7f}".rstrip("0").rstrip(".") if value == value else ""
        text = one_line(str(value))
        return f"'{text}" if _FORMULA.match(text.lstrip()) else text

    table = [[cell(value) for value in row] for row in rows]
    plain = all(text.isascii() for row in table for text in row)
    with path.open("w", newline="", encoding="ascii" if plain else "utf-8-sig") as file:
        csv.writer(file).writerows(table)


def write_zip(path: Path, members: Mapping[str, str]) -> None:
    """Write an archive whose bytes do not depend on the date or the system."""
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in members.items():
            entry = zipfile.ZipInfo(name)
            entry.create_system, entry.external_attr = 3, 0o644 << 16
            archive.writestr(entry, text, zipfile.ZIP_DEFLATED)
