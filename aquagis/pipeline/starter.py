"""`aquagis init`: a commented pipeline file for the files in a folder."""

import json
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS

from aquagis.errors import InputError, Place
from aquagis.geometry.crs import crs_name
from aquagis.ingest.drawing import guess_layers
from aquagis.ingest.drawing_file import read_drawing
from aquagis.ingest.drawn_ground import holds_ground
from aquagis.ingest.formats import file_format
from aquagis.ingest.plan import Plan, PlanOptions, read_plan
from aquagis.ingest.plan_position import Siting, diagnose_offset
from aquagis.ingest.survey import Survey, SurveyOptions
from aquagis.ingest.survey_files import merge_surveys, read_survey_file
from aquagis.language import Words
from aquagis.settings.design import DemandSettings

__all__ = ["write_starter"]

_IGNORED = (
    ".toml",
    ".dbf",
    ".shx",
    ".prj",
    ".cpg",
    ".qmd",
    ".qgz",
    ".pdf",
    ".png",
    ".jpg",
    ".md",
    ".docx",
    ".bak",
    ".inp",
    ".tfw",
)
_CODES = {
    "source": (
        "capt*",
        "manant*",
        "nac",
        "nac?",
        "nacimiento*",
        "nascente",
        "fuente*",
        "vertiente*",
        "ojo",
        "spring",
    ),
    "well": ("pozo*", "poco", "well"),
    "tank": ("tanq*", "reserv*", "tank*", "tq", "td", "deposito"),
    "houses": ("casa*", "viv*", "house*"),
}


@dataclass
class _Found:
    surveys: dict[str, Survey] = field(default_factory=dict)
    plans: dict[str, Plan] = field(default_factory=dict)
    unread: dict[str, str] = field(default_factory=dict)


def write_starter(folder: Path, words: Words) -> Path:
    """Write ``<folder>/<folder's name>.toml``, never over an existing file."""
    if not folder.is_dir():
        raise InputError("not-a-folder", Place(folder))
    target = folder / f"{folder.resolve().name or 'project'}.toml"
    if target.exists():
        raise InputError("file-exists", Place(target))
    found = _look(folder, words)
    if not found.surveys:
        raise InputError(
            "no-survey-found",
            Place(folder),
            details="".join(f"\n    {text}" for text in found.unread.values()),
        )
    target.write_text(_compose(folder.resolve().name, found, words), encoding="utf-8")
    return target


def _look(folder: Path, words: Words) -> _Found:
    found = _Found()
    for path in sorted(folder.iterdir()):
        if (
            not path.is_file()
            or path.suffix.lower() in _IGNORED
            or path.name.startswith((".", "~"))
        ):
            continue
        try:
            kind = file_format(path)
            drawn = kind in ("dxf", "layer")
            drawing = read_drawing(path) if drawn or kind == "landxml" else None
            has_ground = drawing is None or not drawn or holds_ground(drawing)
            if drawing is not None and (
                guess_layers(drawing, "lots") or (drawn and not has_ground)
            ):
                houses = [] if guess_layers(drawing, "lots") else guess_layers(drawing, "houses")
                found.plans[path.name] = read_plan(path, PlanOptions(house_layers=houses), Siting())
            if has_ground:
                found.surveys[path.name] = read_survey_file(path, SurveyOptions(), None)
        except InputError as fault:
            found.unread[path.name] = " ".join(
                fault.describe(words.language).replace(str(path), path.name).split()
            )
    return found


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _compose(name: str, found: _Found, words: Words) -> str:
    lines = [
        f"# {words('init-head')}",
        *(f"# {words('init-unread')} {text}" for text in found.unread.values()),
        "format = 1",
    ]

    def put(key: str, value: object, hint: str = "", *, active: bool = True) -> None:
        lines.append(
            f"{'' if active else '# '}{key} = {_toml(value)}"
            + (f"  # {words(f'init-{hint}')}" if hint else "")
        )

    def section(header: str, *, active: bool = True) -> None:
        lines.extend(["", header if active else f"# {header}"])

    plan_name = max(found.plans, key=lambda key: len(found.plans[key].lots), default=None)
    plan = found.plans.get(plan_name or "")
    known: list[CRS | None] = [
        item.crs for item in (*found.plans.values(), *found.surveys.values())
    ]  # type: ignore[attr-defined]
    crs, survey = next(filter(None, known), None), merge_surveys(list(found.surveys.values()))
    section("[project]")
    put("name", name)
    put("crs", crs_name(crs), "crs" if crs else "crs-unknown")
    put("standard", "peru-rural", "standard")
    put("language", words.language, "language")
    section("[survey]")
    lines.append("files = [")
    for file, one in found.surveys.items():
        assumed = any(finding.code == "order-assumed" for finding in one.findings)
        order = one.order or ""
        if assumed and plan and plan.lots and _swapped(plan, one):
            order = order.translate(str.maketrans("NE", "EN"))
        entry = (
            f"{{ file = {_toml(file)}, order = {_toml(order)} }},  # {words('init-order')}"
            if assumed
            else f"{_toml(file)},"
        )
        lines.append(f"  {entry}")
    lines.append("]")
    put("exclude", ["1", "20-25"], "exclude", active=False)
    section("[surface]")
    put("contour_m", 1, active=False)
    put("max_edge_m", 300, "max-edge", active=False)
    houses = (
        sorted(set(survey.codes[survey.coded(_CODES["houses"])]))
        if not (plan and plan.lots)
        else []
    )
    house_codes = [
        pattern for pattern in _CODES["houses"] if houses and survey.coded([pattern]).any()
    ]
    designing = bool(plan and plan.lots) or bool(house_codes)
    section("[plan]", active=designing)
    put("file", plan_name or "lotes.dxf", active=bool(plan and plan.lots))
    if plan and plan.lots:
        put(
            *(
                ("lot_layers", list(plan.lot_layers))
                if plan.lot_layers
                else ("house_layers", guess_layers(plan.drawing, "houses"))
            ),
            "layers",
        )
        axes = guess_layers(plan.drawing, "streets")
        put("street_layers", axes or ["EJES"], "streets", active=bool(axes))
    if house_codes:
        put("house_codes", house_codes)
    section("[demand]", active=designing)
    for key in ("persons_per_dwelling", "growth_percent", "supply_lpd"):
        put(key, DemandSettings.model_fields[key].default, key, active=False)
    spring, well, tank = (_highest(survey, _CODES[role]) for role in ("source", "well", "tank"))
    source = (spring or well) if designing else None
    section("[[sources]]", active=bool(source))
    put("name", words("init-source"), active=bool(source))
    put("at", source or "1", "at", active=bool(source))
    if well and not spring:
        put("kind", "well", active=bool(source))
        put("depth_m", 30, "depth", active=False)
    put("yield_lps", 1.0, "yield", active=False)
    section("[[tanks]]", active=designing)
    put("name", "T1", active=designing)
    put("at", tank or "2", "at" if tank else "tank-at", active=designing and bool(tank))
    put("height_m", 0, "height", active=False)
    section("[[mains]]", active=bool(source))
    drawn = guess_layers(plan.drawing, "main") if plan and plan.lots else []
    for key, value in (("from", words("init-source")), ("to", "T1")):
        put(key, value, active=bool(source))
    lines.append(
        "# " * (not source)
        + (
            f"route = {{ layer = {_toml(drawn[0])} }}"
            if drawn
            else f'route = "auto"  # {words("init-route")}'
        )
    )
    section("[[networks]]", active=designing)
    for key, value, hint in (
        ("name", name, ""),
        ("tank", "T1", ""),
        ("layout", "branched" if house_codes else "looped", "layout"),
    ):
        put(key, value, hint, active=designing)
    return "\n".join(lines) + "\n"


def _swapped(plan: Plan, survey: Survey) -> bool:
    centres = shapely.get_coordinates(shapely.centroid([lot.shape for lot in plan.lots]))
    return diagnose_offset(centres, survey.bounds).key == "offset-swapped"


def _highest(survey: Survey, patterns: tuple[str, ...]) -> str | None:
    rows = np.flatnonzero(survey.coded(patterns) & np.isfinite(survey.xyz[:, 2]))
    return str(survey.ids[rows[survey.xyz[rows, 2].argmax()]]) if len(rows) else None
