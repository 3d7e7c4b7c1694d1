"""Commands on EPANET models. Each docstring is the example in its --help."""

from pathlib import Path
from typing import Annotated, Any

from aquagis.cli.options import (
    Constants,
    Crs,
    Friction,
    Only,
    Out,
    Temperature,
    argument,
    listed,
    numbers,
    one_of,
    option,
    positive,
    produce,
)
from aquagis.cli.terminal import terminal
from aquagis.errors import Place
from aquagis.progress import Progress

__all__ = ["COMMANDS"]

Model = Annotated[Path, argument("model")]


def _common(given: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    from aquagis.geometry.crs import parse_crs
    from aquagis.pipeline.solve import LawChoice

    law = LawChoice(
        given["friction"], given["temperature"], numbers(given["constants"], "--constants", 3)
    )
    return law, {"crs": parse_crs(given["crs"], Place(key="--crs")), "language": terminal.language}


def solve(
    model: Model,
    out: Out,
    method: Annotated[str | None, option("method")] = None,
    friction: Friction = None,
    temperature: Temperature = None,
    constants: Constants = None,
    roughness: Annotated[float | None, option("roughness", min=0, max=20)] = None,
    c: Annotated[float | None, positive("c")] = None,
    compare: Annotated[str | None, option("compare")] = None,
    min_pressure: Annotated[float | None, option("min-pressure")] = None,
    max_pressure: Annotated[float | None, option("max-static")] = None,
    close: Annotated[str | None, option("close")] = None,
    fire: Annotated[str | None, option("fire")] = None,
    loops: Annotated[Path | None, option("loops")] = None,
    flows: Annotated[Path | None, option("flows")] = None,
    pipe_flows: Annotated[Path | None, option("pipe-flows")] = None,
    catalog: Annotated[Path | None, option("catalog")] = None,
    crs: Crs = None,
    only: Only = None,
) -> None:
    """aquagis solve network.inp --method hardy-cross --out check"""
    given = dict(locals())

    def compute(progress: Progress) -> Any:
        from aquagis.pipeline.solve import SolveOptions, solve_model

        progress("solving")
        law, rest = _common(given)
        fires = {
            node: numbers(flow, "--fire", 1)[0]
            for node, _, flow in (item.rpartition("=") for item in listed(fire))
        }
        degrees = numbers(compare, "--compare") or ()
        options = SolveOptions(
            law,
            listed(method),
            roughness,
            c,
            degrees,
            min_pressure,
            max_pressure,
            listed(close),
            fires,
            loops,
            flows,
            pipe_flows,
            catalog,
        )
        return solve_model(model, options, **rest)

    produce(compute, out, only, given)


def size(
    model: Model,
    catalog: Annotated[Path, option("catalog")],
    min_pressure: Annotated[float, option("min-pressure")],
    out: Out,
    max_pressure: Annotated[str | None, option("max-pressure")] = None,
    max_velocity: Annotated[float | None, positive("max-velocity")] = None,
    max_unit_loss: Annotated[float | None, positive("max-unit-loss")] = None,
    min_diameter: Annotated[float, option("min-diameter", min=0)] = 0.0,
    fixed: Annotated[str | None, option("fixed")] = None,
    parallel: Annotated[str | None, option("parallel")] = None,
    split: Annotated[bool, option("split", "--split")] = False,
    sticks: Annotated[bool, option("sticks", "--sticks")] = False,
    buildable: Annotated[bool, option("buildable", "--buildable")] = False,
    effort: Annotated[str, option("effort")] = "normal",
    friction: Friction = None,
    temperature: Temperature = None,
    constants: Constants = None,
    crs: Crs = None,
    only: Only = None,
) -> None:
    """aquagis size network.inp --catalog pipes.csv --min-pressure 10 --out sized"""
    given = dict(locals())

    def compute(progress: Progress) -> Any:
        from aquagis.pipeline.size import SizeOptions, size_model
        from aquagis.sizing.optimise import EFFORTS, Method

        law, rest = _common(given)
        method = Method(one_of(effort, EFFORTS, "--effort"), split, sticks, buildable)
        options = SizeOptions(
            catalog,
            min_pressure,
            max_pressure,
            max_velocity,
            max_unit_loss,
            min_diameter,
            listed(fixed),
            listed(parallel),
            method,
            law,
        )
        return size_model(model, options, progress=progress, **rest)

    produce(compute, out, only, given)


COMMANDS = (solve, size)
