"""Whatever a pipeline file holds, the outcome is a result or a clear error."""

import json
import random
import re
import typing

import pytest
from pydantic import BaseModel

import aquagis
from aquagis.settings.file import Settings
from tests.conftest import ROOT
from tests.sites import write_town

ODD = [
    "0",
    "-1",
    "1e308",
    "nan",
    "inf",
    '""',
    '"ñ"',
    "[]",
    "[0]",
    "[[1, 2]]",
    "{}",
    "true",
    "2026-01-01",
]


def outcome(call, path):
    try:
        call(path)
    except aquagis.InputError as fault:
        for language in ("es", "en"):
            assert len(fault.describe(language).splitlines()) >= 2
        return "refused"
    return "read"


def mutated(text, rng):
    lines = text.splitlines()
    for _ in range(rng.randint(1, 3)):
        n = rng.randrange(len(lines))
        line, cut = lines[n], rng.randrange(len(lines[n]) + 1)
        lines[n] = rng.choice(
            [
                "",
                rng.choice(lines),
                re.sub(r"= .*", f"= {rng.choice(ODD)}", line),
                re.sub(r'"[^"]*"|[\d.]+', rng.choice(ODD), line, count=1),
                line[:cut] + rng.choice("\"'[]{}=,.\\\0") + line[cut + 1 :],
            ]
        )
    return "\n".join(lines)


@pytest.mark.parametrize("sample", ["lluta", "aldea", "pueblo"])
def test_damaged_files_are_read_or_refused(tmp_path, sample):
    rng, text = random.Random(sample), (ROOT / f"pipelines/{sample}.toml").read_text("utf-8")
    outcomes = set()
    for _ in range(150):
        (tmp_path / "site.toml").write_text(mutated(text, rng), encoding="utf-8")
        outcomes.add(outcome(aquagis.load_project, tmp_path / "site.toml"))
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_notepads_encodings_read_the_same(tmp_path, encoding):
    text = (ROOT / "pipelines/lluta.toml").read_text("utf-8").replace("de Lluta", "de Peñón")
    (tmp_path / "site.toml").write_text(text, encoding=encoding, newline="\r\n")
    assert aquagis.load_project(tmp_path / "site.toml").settings.project.name.endswith("Peñón")


def extreme_settings():
    """Yield each number of each plain section at both ends of what the schema allows."""
    for section, field in Settings.model_fields.items():
        model = field.annotation
        if typing.get_origin(model) or not issubclass(model, BaseModel):
            continue
        for key, schema in model.model_json_schema()["properties"].items():
            bounds = schema.get("anyOf", [schema])[0]
            if bounds.get("type") in ("number", "integer"):
                low = bounds.get("minimum", bounds.get("exclusiveMinimum", -1e9) + 1e-6)
                for value in (low, bounds.get("maximum", 1e9)):
                    yield f"{section}.{key} = {json.dumps(value)}"


def run_with(folder, setting):
    main = '[[sources]]\nname = "S"\nat = "SPRING"\n[[mains]]\nfrom = "S"\nto = "T"\n'
    site = write_town(folder, main, columns=1, rows=1)
    section, _, line = setting.partition(".")
    text = site.read_text()
    text += "" if f"[{section}]" in text else f"\n[{section}]"
    site.write_text(text.replace(f"[{section}]", f"[{section}]\n{line}"))
    return outcome(lambda path: json.dumps(aquagis.run(path).summary, allow_nan=False), site)


@pytest.mark.parametrize("setting", random.Random(1).sample(sorted(extreme_settings()), 24))
def test_extreme_values_are_designed_or_refused(tmp_path, setting):
    assert run_with(tmp_path, setting) in ("read", "refused")
