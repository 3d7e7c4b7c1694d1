"""Mistakes in a user's files. A weakness of the design is a finding instead."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from aquagis.language import Phrase, Words, explain

__all__ = ["NOWHERE", "AquagisError", "InputError", "Place", "suggestion"]


@dataclass(frozen=True)
class Place:
    """A file, and where known the line and the key or option in it."""

    file: Path | str = ""
    line: int | None = None
    key: str = ""

    def __str__(self) -> str:
        where = f"{self.file}:{self.line}" if self.line else str(self.file)
        return ": ".join(filter(None, [where, self.key]))

    def at(self, line: int) -> "Place":
        return replace(self, line=int(line))


NOWHERE = Place()


class AquagisError(Exception):
    """The root of every error that aquagis raises on purpose.

    >>> print(InputError("not-a-number", Place("survey.csv", 48), what="Z", text="315O.23"))
    survey.csv:48: Z '315O.23' is not a number
      fix: use only digits and a decimal mark, as in 3150.23
    """

    def __init__(self, code: str, place: Place = NOWHERE, /, **values: Any) -> None:
        super().__init__(code, place)
        self.code, self.place, self.values = code, place, values

    def describe(self, language: str = "en") -> str:
        """Return the place, the cause and the remedy."""
        cause, remedy = explain("errors", self.code, self.values, language)
        where = f"{self.place}: " if str(self.place) else ""
        return f"{where}{cause}\n  {Words(language)('fix')}: {remedy}"

    def __str__(self) -> str:
        return self.describe()


class InputError(AquagisError):
    """A fault in a user's file or options."""


def suggestion(name: str, known: Iterable[str]) -> Phrase:
    """Return a remedy that offers the nearest known name, or else lists them."""
    by_lower = {option.lower(): option for option in known}
    close = get_close_matches(name.lower(), by_lower, n=1)
    options = list(by_lower.values())
    if close:
        return Phrase("did-you-mean", {"name": by_lower[close[0]], "options": options})
    return Phrase("choose-from", {"options": options})
