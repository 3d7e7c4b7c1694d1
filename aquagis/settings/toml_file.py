"""A TOML file checked against a schema, whose errors name their line and key."""

import os
import re
import tomllib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from aquagis.errors import InputError, Place, suggestion
from aquagis.ingest.text import read_text
from aquagis.language import Phrase

__all__ = ["TomlFile", "section_of"]

Keys = tuple[str | int, ...]
_Model = TypeVar("_Model", bound=BaseModel)
_BOUNDS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}
_EXPECTED = {
    "float": "number",
    "finite": "number",
    "int": "whole",
    "string": "text",
    "bool": "boolean",
    "list": "list",
    "too": "length",
}


def section_of(annotation: Any) -> type[BaseModel] | None:
    """Return the model inside an annotation such as ``list[Tank]``, if there is one."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(section_of, get_args(annotation))), None)


@dataclass(frozen=True)
class TomlFile:
    path: Path
    text: str

    @classmethod
    def read(cls, path: Path) -> "TomlFile":
        # Text pasted from a web page or from Word brings no-break spaces between its words.
        return cls(path, read_text(path).replace("\xa0", " "))

    @cached_property
    def data(self) -> dict[str, Any]:
        try:
            return tomllib.loads(self.text)
        except (tomllib.TOMLDecodeError, RecursionError, ValueError) as fault:
            found = re.search(r"\(at line (\d+)", str(fault))
            lines = self.text.split("\n")
            number = int(found[1]) if found else len(lines)
            line, hint = lines[number - 1], "toml-syntax"
            for pattern, name in (
                (r"\\", "backslash"),
                (r"[“”‘’]", "quotes"),
                (r"=\s*-?\d+,\d", "comma"),
            ):
                hint = f"toml-{name}" if re.search(pattern, line) else hint
            detail = str(fault).split(" (at ")[0]
            raise InputError(
                "bad-toml", Place(self.path, number), detail=detail, hint=Phrase(hint)
            ) from None

    def beside(self, name: str) -> Path:
        """Return a path written in this file, which is relative to it and must exist."""
        path = self.path.parent / name.replace("\\", "/")
        if os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a name that is too long)
            return path
        lines = enumerate(self.text.split("\n"), 1)
        line = next((n for n, text in lines if f'{path.name}"' in text.replace("'", '"')), None)
        folder = path.parent if os.path.isdir(path.parent) else self.path.parent  # noqa: PTH112
        hint = suggestion(path.name, sorted(entry.name for entry in folder.iterdir()))
        raise InputError("named-file-missing", Place(self.path, line), name=name, hint=hint)

    def place(self, *keys: str | int) -> Place:
        """Return where a key is written or, failing that, the table that should hold it."""
        name = "".join(f"[{k + 1}]" if isinstance(k, int) else f".{k}" for k in keys).lstrip(".")
        known = (self._lines.get(keys[:n]) for n in range(len(keys), 0, -1))
        return Place(self.path, next(filter(None, known), None), name)

    @cached_property
    def _lines(self) -> dict[Keys, int]:
        lines: dict[Keys, int] = {}
        counts: dict[Keys, int] = {}
        table: Keys = ()
        for number, line in enumerate(self.text.split("\n"), 1):
            if header := re.match(r"\s*(\[\[?)\s*([^\W\d][\w.-]*)\s*\]", line):
                table = ()
                *parents, last = header[2].split(".")
                for part in parents:
                    table = (*table, part)
                    table = (*table, counts[table]) if table in counts else table
                table = (*table, last)
                lines.setdefault(table, number)
                if header[1] == "[[":
                    counts[table] = counts.get(table, -1) + 1
                    table = (*table, counts[table])
                    lines[table] = number
            elif entry := re.match(r'\s*"?([\w-]+)"?\s*[=.]', line):
                lines.setdefault((*table, entry[1]), number)
        return lines

    def validate(self, model: type[_Model], data: Any = None, under: Keys = ()) -> _Model:
        """Return the file, or some data found `under` a key of it, as a model."""
        try:
            return model.model_validate(self.data if data is None else data)
        except ValidationError as faults:
            # A misspelt key is also a missing one; the spelling is the more useful news.
            fault = min(faults.errors(), key=lambda f: f["type"] != "extra_forbidden")
            raise self._explained(model, dict(fault), under) from None

    def _explained(self, model: type[BaseModel], fault: dict[str, Any], under: Keys) -> InputError:
        keys: list[str | int] = []
        section: type[BaseModel] | None = model
        names: list[str] = []
        is_union = False
        for part in fault["loc"]:
            if isinstance(part, str):
                if section is None:  # pydantic's name for one member of a union
                    is_union = True
                    break
                fields = {
                    field.alias or name: field for name, field in section.model_fields.items()
                }
                names = list(fields)
                section = section_of(fields[part].annotation) if part in fields else None
            keys.append(part)
        place, kind = self.place(*under, *keys), fault["type"]
        if kind == "extra_forbidden":
            return InputError(
                "unknown-key", place, name=keys[-1], hint=suggestion(str(keys[-1]), names)
            )
        if kind == "missing":
            return InputError("missing-key", place, name=keys[-1])
        context = fault.get("ctx", {})
        if kind == "literal_error":
            options = re.findall(r"'([^']*)'", context["expected"]) or [context["expected"]]
            quoted = str(fault["input"]) in options  # as in format = "1"
            hint = suggestion(str(fault["input"]), options)
            expected = Phrase("expected-whole") if quoted else hint
        elif bound := next((name for name in _BOUNDS if name in context), None):
            expected = Phrase("expected-bound", {"sign": _BOUNDS[bound], "limit": context[bound]})
        elif keys and keys[-1] in ("route", "feeder"):
            expected = Phrase("expected-route")
        else:
            what = "position" if is_union else _EXPECTED.get(kind.split("_")[0], "table")
            expected = Phrase(f"expected-{what}")
        return InputError("bad-value", place, value=repr(fault["input"])[:60], expected=expected)
