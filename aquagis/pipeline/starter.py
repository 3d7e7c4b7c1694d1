"""`aquagis init`: a commented pipeline file for the files in a folder."""

import json
import os
from dataclasses import dataclass, field
from pathlib import Path

from aquagis.errors import InputError, Place
from aquagis.export.safe_text import one_line
from aquagis.geometry.crs import crs_name
from aquagis.ingest.drawing import guess_layers
from aquagis.ingest.survey import Survey
from aquagis.ingest.survey_files import merge_surveys
from aquagis.language import Words
from aquagis.pipeline.folder_codes import SPRING, TANK, WELL, house_codes, position_of
from aquagis.pipeline.folder_contents import Contents, look_through, users_in
from aquagis.settings.design import DemandSettings

__all__ = ["write_starter"]

_USUAL_SUPPLY = 100  # litres a day, shown as an example only


@dataclass
class _Draft:
    """Lines of TOML. What does not apply yet is written as a comment."""

    words: Words
    lines: list[str] = field(default_factory=list)
    active: bool = True

    def comment(self, text: str) -> None:
        self.lines.append("# " + " ".join(one_line(text).split()))

    def section(self, header: str, *, active: bool = True) -> None:
        self.active = active
        self.lines += ["", header if active else f"# {header}"]

    def put(self, key: str, value: object, hint: str = "", *, active: bool = True) -> None:
        line = f"{key} = {_toml(value)}" + self.hint(hint)
        self.lines.append(line if active and self.active else f"# {line}")

    def hint(self, key: str) -> str:
        return f"  # {self.words(f'init-{key}')}" if key else ""


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)


def write_starter(folder: Path, words: Words) -> tuple[Path, list[str]]:
    """Write ``<folder>/<folder's name>.toml``, never over an existing file.

    Also return what the user should know of it at once.
    """
    if not folder.is_dir():
        raise InputError("not-a-folder", Place(folder))
    name = folder.resolve().name or "project"
    target = folder / f"{name}.toml"
    if target.exists():
        raise InputError("file-exists", Place(target))
    contents = look_through(folder)
    unused = _unused(contents, folder, words)
    if not contents.surveys:
        details = "".join(f"\n    {text}" for text in unused)
        raise InputError("no-survey-found", Place(folder), details=details)
    draft = _Draft(words)
    draft.comment(words("init-head"))
    remarks = [f"{words('init-unread')} {text}" for text in unused]
    for text in remarks:
        draft.comment(text)
    draft.put("format", 1)
    _project(draft, name, contents)
    _ground(draft, contents)
    survey = merge_surveys(list(contents.surveys.values()))
    designing = _users(draft, contents, survey)
    _system(draft, name, contents, survey, designing=designing)
    target.write_text("\n".join(draft.lines) + "\n", encoding="utf-8")
    return target, remarks + [words("init-no-design")] * (not designing)


def _unused(contents: Contents, folder: Path, words: Words) -> list[str]:
    texts = [
        item.describe(words.language) if isinstance(item, InputError) else words.spell(item)
        for item in contents.unused
    ]
    texts = [text.removeprefix(f"{folder}{os.sep}").replace("\n", ";") for text in texts]
    return [" ".join(text.split()) for text in dict.fromkeys(texts)]


def _project(draft: _Draft, name: str, contents: Contents) -> None:
    draft.section("[project]")
    draft.put("name", name)
    draft.put("crs", crs_name(contents.crs), "crs-guessed" if contents.crs else "crs-unknown")
    draft.put("standard", "peru-rural", "standard")
    draft.put("language", draft.words.language, "language")


def _ground(draft: _Draft, contents: Contents) -> None:
    draft.section("[survey]")
    draft.lines.append("files = [")
    for origin, survey in contents.surveys.items():
        order = survey.order if survey.order_assumed else None
        given = {key: value for key, value in (("sheet", origin.sheet), ("order", order)) if value}
        entry = {"file": origin.file, **given} if given else origin.file
        draft.lines.append(f"  {_toml(entry)},{draft.hint('order' if order else '')}")
    draft.lines.append("]")
    draft.put("start", [1000, 1000, 100], "start", active=False)
    draft.put("exclude", ["1", "20-25"], "exclude", active=False)
    draft.section("[surface]")
    draft.put("contour_m", 1, active=False)
    draft.put("max_edge_m", 300, "max-edge", active=False)


def _users(draft: _Draft, contents: Contents, survey: Survey) -> bool:
    """Write where the lots or houses are, and tell whether there are any."""
    plan = contents.plan
    codes = [] if plan else house_codes(survey)
    designing = bool(plan or codes)
    draft.section("[plan]", active=designing)
    draft.put("file", contents.plan_file or "lotes.dxf", active=bool(plan))
    if codes:
        draft.put("house_codes", codes)
    if plan:
        if plan.lot_layers:
            draft.put("lot_layers", plan.lot_layers, "layers")
        elif (houses := users_in(plan.drawing)).house_layers:
            draft.put("house_layers", houses.house_layers, "layers")
        else:
            draft.put("house_blocks", houses.house_blocks)
        if contents.street_file:
            draft.put("street_file", contents.street_file)
        axes = contents.street_layers
        draft.put("street_layers", axes or ["EJES"], "streets", active=bool(axes))
    if contents.offset:
        draft.comment(f"{draft.words('init-plan-off')} {draft.words.spell(contents.offset)}")
        pairs = (_toml({"plan": [0, 0], "at": at}) for at in "123")
        draft.comment(f"control = [{', '.join(pairs)}]")
    draft.section("[demand]", active=designing)
    for key in ("persons_per_dwelling", "growth_percent"):
        draft.put(key, DemandSettings.model_fields[key].default, key, active=False)
    draft.put("supply_lpd", _USUAL_SUPPLY, "supply_lpd", active=False)
    return designing


def _system(
    draft: _Draft, name: str, contents: Contents, survey: Survey, *, designing: bool
) -> None:
    spring, well, tank = (
        position_of(codes, survey, contents.landmarks) for codes in (SPRING, WELL, TANK)
    )
    is_well, has_source = bool(well and not spring), designing and bool(spring or well)
    source = draft.words("init-well" if is_well else "init-source")
    draft.section("[[sources]]", active=has_source)
    draft.put("name", source)
    draft.put("at", spring or well or "1", "at")
    if is_well:
        draft.put("kind", "well")
        draft.put("depth_m", 30, "depth", active=False)
    draft.put("yield_lps", 1.0, "yield", active=False)
    draft.section("[[tanks]]", active=designing)
    draft.put("name", "T1")
    draft.put("at", tank or "2", "at" if tank else "tank-at", active=bool(tank))
    draft.put("height_m", 0, "height", active=False)
    draft.section("[[mains]]", active=has_source)
    draft.put("from", source)
    draft.put("to", "T1")
    if drawn := guess_layers(contents.plan.drawing, "main") if contents.plan else []:
        draft.put("route", {"layer": drawn[0]})
    else:
        draft.put("route", "auto", "route")
    draft.section("[[networks]]", active=designing)
    draft.put("name", name)
    draft.put("tank", "T1")
    has_lots = contents.plan and contents.plan.lot_layers
    draft.put("layout", "looped" if has_lots else "branched", "layout")
