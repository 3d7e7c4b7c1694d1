"""Write the pages that repeat the code: the pipeline file, the commands and the findings."""

import json
import re
import typing
from pathlib import Path

import typer
from pydantic import BaseModel

from aquagis.cli.app import build_app
from aquagis.language import catalogue
from aquagis.settings.file import Settings
from aquagis.settings.toml_file import section_of

_MARK = "<!-- The rest of this page is written by `make docs`. -->"
_BOUNDS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}


def table(header, rows):
    def line(cells):
        return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"

    return "\n".join([line(header), "|" + "---|" * len(header), *map(line, rows)])


def allowed(field):
    options = [field.annotation, *typing.get_args(field.annotation)]
    choices = [typing.get_args(o) for o in options if typing.get_origin(o) is typing.Literal]
    bounds = [
        f"{sign} {getattr(rule, name):g}"
        for rule in field.metadata
        for name, sign in _BOUNDS.items()
        if hasattr(rule, name)
    ]
    return ", ".join([f"`{choice}`" for group in choices for choice in group] + bounds)


def default(field):
    if field.is_required():
        return "required"
    if isinstance(field.default, BaseModel) or field.default in (None, [], {}):
        return ""
    return f"`{json.dumps(field.default)}`"


def key_tables(heading, path, model, seen):
    rows = [
        (f"`{field.alias or name}`", default(field), allowed(field), field.description or "")
        for name, field in model.model_fields.items()
    ]
    yield heading
    yield model.__doc__
    yield table(["Key", "Default", "Allowed", "Meaning"], rows)
    for name, field in model.model_fields.items():
        if (inner := section_of(field.annotation)) and inner not in seen:
            seen.add(inner)
            yield from key_tables(f"### `{path}.{name}`", f"{path}.{name}", inner, seen)


def pipeline_file():
    seen = set()
    for name, field in Settings.model_fields.items():
        if model := section_of(field.annotation):
            title = f"[[{name}]]" if typing.get_origin(field.annotation) else f"[{name}]"
            yield from key_tables(f"## `{title}`", name, model, seen)


def commands(group=None, prefix="aquagis"):
    for name, command in (group or typer.main.get_command(build_app())).commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, f"{prefix} {name}")
            continue
        rows = [
            (
                f"`{p.opts[0] if p.opts[0].startswith('-') else p.name.upper()}`",
                "required"
                if p.required
                else ""
                if p.default in (None, False)
                else f"`{p.default}`",
                p.help or "",
            )
            for p in command.params
        ]
        yield f"## `{prefix} {name}`"
        yield command.help
        yield f"```text\n{command.epilog.removeprefix(chr(8)).strip()}\n```"
        if rows:
            yield table(["Argument", "Default", "Meaning"], rows)


def findings():
    def plain(text):
        return re.sub(r"\{(\w+)[^}]*\}", r"*\1*", text.replace("*", r"\*").replace("<", r"\<"))

    entries = sorted(catalogue("en")["findings"].items())
    rows = [(f"`{code}`", plain(cause), plain(remedy)) for code, (cause, remedy) in entries]
    yield table(["Code", "Message", "Remedy"], rows)


PAGES = {"pipeline-file.md": pipeline_file, "commands.md": commands, "findings.md": findings}


def page(name):
    """Return a page's own introduction, followed by what the code says today."""
    introduction = (Path(__file__).parent / name).read_text("utf-8").partition(_MARK)[0]
    return introduction + "\n\n".join([_MARK, *PAGES[name]()]) + "\n"


if __name__ == "__main__":
    for name in PAGES:
        (Path(__file__).parent / name).write_bytes(page(name).encode())
