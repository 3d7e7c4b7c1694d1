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
    option,
    positive,
    produce,
)
from aquagis.cli.terminal import terminal
from aquagis.errors import Place
from aquagis.progress import Progress

__all__ = ["COMMANDS", "Model", "model_choices"]

Model = Annotated[Path, argument("model")]


def model_choices(given: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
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
        law, rest = model_choices(given)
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


COMMANDS = (solve,)
