"""All human text, in one catalogue per language. The rest of the code holds only keys."""

import locale
import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import resources
from typing import Any

__all__ = ["LANGUAGES", "Phrase", "Words", "catalogue", "explain", "system_language"]

LANGUAGES = ("es", "en")
_LISTED = 8  # items of a list that a message shows before it counts the rest


@dataclass(frozen=True)
class Phrase:
    """Text to be put into words later, when the reader's language is known."""

    key: str
    values: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Words:
    """The phrases of one language.

    >>> Words("es")("and-more", count=3)
    'y 3 más'
    """

    language: str

    def __call__(self, key: str, /, **values: Any) -> str:
        return self.fill(catalogue(self.language)["words"][key], values)

    def fill(self, template: str, values: Mapping[str, Any]) -> str:
        return template.format_map({name: self.spell(value) for name, value in values.items()})

    def spell(self, value: Any) -> Any:
        """Turn phrases and lists into text, and leave numbers to the template's format."""
        if isinstance(value, Phrase):
            return self(value.key, **value.values)
        if isinstance(value, list | tuple):
            shown = ", ".join(str(self.spell(item)) for item in value[:_LISTED]) or "-"
            rest = len(value) - _LISTED
            return f"{shown} {self('and-more', count=rest)}" if rest > 0 else shown
        return value


@cache
def catalogue(language: str) -> dict[str, dict[str, Any]]:
    """Return a language's errors, findings and words. The first two are [cause, remedy]."""
    merged: dict[str, dict[str, Any]] = {"errors": {}, "findings": {}, "words": {}}
    for file in (resources.files(__name__) / language).iterdir():
        for section, entries in tomllib.loads(file.read_text("utf-8")).items():
            merged[section] |= entries
    return merged


def explain(section: str, code: str, values: Mapping[str, Any], language: str) -> tuple[str, str]:
    """Return the cause and the remedy of an error or a finding."""
    cause, remedy = catalogue(language)[section][code]
    words = Words(language)
    return words.fill(cause, values), words.fill(remedy, values)


def system_language() -> str:
    """Return "es" under a Spanish locale, otherwise "en"."""
    names = (os.environ.get(key) for key in ("LC_ALL", "LC_MESSAGES", "LANG", "LANGUAGE"))
    name = next(filter(None, names), None)
    if name is None:
        try:
            name = locale.getlocale()[0] or ""  # Windows: "Spanish_Peru" or "es_PE"
        except ValueError:
            name = ""
    return (
        "es" if name.lower().startswith(("es_", "es.", "es-", "spanish")) or name == "es" else "en"
    )
