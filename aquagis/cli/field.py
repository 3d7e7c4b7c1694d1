"""Commands on field files. Each docstring is the example in its --help."""

import json
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from aquagis.cli.options import (
    Crs,
    Only,
    Out,
    argument,
    listed,
    numbers,
    option,
    positive,
    produce,
    survey_options,
)
from aquagis.cli.terminal import terminal
from aquagis.errors import InputError, Place
from aquagis.progress import Progress

if TYPE_CHECKING:  # --help must load no GIS library, so commands import what they need
    from aquagis.ingest.survey import Survey, SurveyOptions
    from aquagis.results.outcome import Outcome

__all__ = ["COMMANDS"]

Order = Annotated[str | None, option("order")]
Units = Annotated[str | None, option("units")]
Layers = Annotated[str | None, option("layers")]
Decimal = Annotated[str | None, option("decimal")]
Sheet = Annotated[str | None, option("sheet")]
Surface = Annotated[str | None, option("surface")]
Start = Annotated[str | None, option("start")]
Angles = Annotated[str | None, option("angles")]
Exclude = Annotated[str | None, option("exclude")]
ExcludeCodes = Annotated[str | None, option("exclude-codes")]
FromCrs = Annotated[str | None, option("from-crs")]
MaxEdge = Annotated[float | None, positive("max-edge")]
_READING = ("order", "units", "layers", "decimal", "sheet", "surface", "start", "angles")
_USUAL_SPACING = 20.0  # metres between cross-sections
_UPRIGHT = 1e-6  # the run of a vertical side


def _reading(given: dict[str, Any], crs: str | None) -> "SurveyOptions":
    return survey_options(crs=crs, **{name: given.get(name) for name in _READING})


def inspect(
    file: Annotated[Path, argument("file")],
    as_json: Annotated[bool, option("json", "--json")] = False,
    order: Order = None,
    units: Units = None,
    layers: Layers = None,
    crs: Crs = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    surface: Surface = None,
    start: Start = None,
    angles: Angles = None,
) -> None:
    """aquagis inspect points.csv"""
    reading = _reading(locals(), crs)
    from aquagis.pipeline.inspect import inspect_file

    facts, findings = inspect_file(file, reading)
    if as_json:
        records = [finding.record(terminal.language) for finding in findings]
        print(json.dumps(facts | {"findings": records}, indent=2))
        return
    words = terminal.words

    def shown(value: Any) -> str:
        if isinstance(value, dict):
            return ", ".join(f"{name} ({item})" for name, item in value.items())
        return str(words.spell(value))

    known = {key: value for key, value in facts.items() if value not in (None, [], {})}
    known["kind"] = words(f"fact-kind-{facts['kind']}")
    terminal.rows([(words(f"fact-{key}"), shown(value)) for key, value in known.items()])
    terminal.findings(findings)


def _read(files: list[Path], given: dict[str, Any]) -> "Survey":
    from aquagis.geometry.crs import parse_crs
    from aquagis.pipeline.terrain import read_surveys

    crs, reading = given["crs"], _reading(given, given["from_crs"])
    return read_surveys(
        [(file, reading) for file in files],
        parse_crs(crs, Place(key="--crs")),
        local=(crs or "").lower() == "local",
        numbers=listed(given["exclude"]),
        codes=listed(given["exclude_codes"]),
        place=Place(key="--exclude"),
    )


def _inputs(files: list[Path]) -> dict[str, Path]:
    """Name each file without its folder, unless two would then share a name."""
    names = Counter(file.name for file in set(files))
    return {file.name if names[file.name] == 1 else file.as_posix(): file for file in files}


def surface(
    files: Annotated[list[Path], argument("surveys")],
    out: Out,
    crs: Crs = None,
    order: Order = None,
    units: Units = None,
    interval: Annotated[float | None, positive("interval")] = None,
    cell: Annotated[float | None, positive("cell")] = None,
    max_edge: MaxEdge = None,
    from_crs: FromCrs = None,
    exclude: Exclude = None,
    exclude_codes: ExcludeCodes = None,
    breakline_codes: Annotated[str | None, option("breakline-codes")] = None,
    layers: Layers = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    surface: Surface = None,
    start: Start = None,
    angles: Angles = None,
    only: Only = None,
) -> None:
    """aquagis surface points.csv --crs EPSG:32718 --out topo"""
    given = dict(locals())

    def compute(progress: Progress) -> "Outcome":
        from aquagis.pipeline.terrain import make_terrain, terrain_outcome
        from aquagis.terrain.surface import SurfaceOptions

        progress("ingest")
        survey = _read(files, given)
        progress("terrain")
        options = SurfaceOptions(max_edge=max_edge, breakline_codes=listed(breakline_codes))
        terrain = make_terrain(survey, options, interval=interval, cell=cell)
        return terrain_outcome(terrain, files[0].stem, terminal.language, _inputs(files))

    produce(compute, out, only, given)


def profile(
    file: Annotated[Path, argument("surveys", metavar="SURFACE")],
    along: Annotated[Path, option("along")],
    out: Out,
    surface: Surface = None,
    alignment: Annotated[str | None, option("alignment")] = None,
    crs: Crs = None,
    order: Order = None,
    units: Units = None,
    max_edge: MaxEdge = None,
    from_crs: FromCrs = None,
    exclude: Exclude = None,
    exclude_codes: ExcludeCodes = None,
    layers: Layers = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    start: Start = None,
    angles: Angles = None,
    sections: Annotated[float | None, positive("sections")] = None,
    reach: Annotated[float, positive("reach")] = 10.0,
    platform: Annotated[str, option("platform")] = "3,0.5,1.5",
    levels: Annotated[str | None, option("levels")] = None,
    only: Only = None,
) -> None:
    """aquagis profile points.csv --along axis.dxf --out profile"""
    given = dict(locals())

    def compute(progress: Progress) -> "Outcome":
        from aquagis.ingest.line_file import read_line
        from aquagis.pipeline.profile import SectionOptions, profile_outcome
        from aquagis.terrain.sections import Platform

        progress("ingest")
        width, *slopes = numbers(platform, "--platform", 3)
        if width <= 0 or min(slopes) < 0:
            raise InputError("bad-platform", Place(key="--platform"), text=platform)
        bench = Platform(width, *(max(slope, _UPRIGHT) for slope in slopes))
        ends = numbers(levels, "--levels", 2)
        spacing = sections or (_USUAL_SPACING if ends else None)
        survey = _read([file], given)
        line = read_line(along, alignment, survey, _reading(given, None))
        progress("terrain")
        return profile_outcome(
            survey,
            line,
            along,
            max_edge=max_edge,
            sections=SectionOptions(spacing, reach, bench, ends) if spacing else None,
            language=terminal.language,
            inputs=_inputs([file, along]),
        )

    def tables(outcome: "Outcome", folder: Path) -> None:
        from aquagis.export.tables import write_profile

        write_profile(outcome.lines[0], folder)

    produce(compute, out, only or "drawings", given, tables)


COMMANDS = (inspect, surface, profile)
