"""`aquagis solve`, and what it shares with `size`. The docstring is the example in its --help."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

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
from aquagis.errors import InputError, Place
from aquagis.progress import Progress

if TYPE_CHECKING:
    from aquagis.pipeline.model_changes import LawChoice
    from aquagis.results.outcome import Outcome

__all__ = [
    "COMMANDS",
    "HazenC",
    "Model",
    "Roughness",
    "fire_flows",
    "model_choices",
    "numbers_within",
]

Model = Annotated[Path, argument("model")]
HazenC = Annotated[float | None, option("c", min=20, max=200)]
Roughness = Annotated[float | None, option("roughness", min=0, max=20)]

_MOST_TEMPERATURES = 12
_FIRE_LPS = (1e-3, 1e4)


def model_choices(given: dict[str, Any]) -> tuple["LawChoice", dict[str, Any]]:
    """Return the law asked for, and the coordinate system and language of the outputs."""
    from aquagis.geometry.crs import parse_crs
    from aquagis.pipeline.model_changes import LawChoice

    constants = numbers(given["constants"], "--constants", 3)
    law = LawChoice(given["friction"], given["temperature"], constants)
    return law, {"crs": parse_crs(given["crs"], Place(key="--crs")), "language": terminal.language}


def numbers_within(
    text: str | None, flag: str, bounds: tuple[float, float], *, most: int
) -> tuple[float, ...]:
    """Return the numbers of a list with commas, or none if it was not given."""
    values: tuple[float, ...] = numbers(text, flag) or ()
    if len(values) > most:
        raise InputError("bad-list", Place(key=flag), text=text, count=f"1-{most}")
    low, high = bounds
    for value in values:
        if not low <= value <= high:
            raise InputError("outside-range", Place(key=flag), value=value, low=low, high=high)
    return values


def fire_flows(text: str | None) -> dict[str, float]:
    flows: dict[str, float] = {}
    for item in listed(text):
        node, _, flow = (part.strip() for part in item.rpartition("="))
        if not node or node in flows:
            raise InputError("bad-fire", Place(key="--fire"), text=item)
        (flows[node],) = numbers_within(flow, "--fire", _FIRE_LPS, most=1)
    return flows


def solve(
    model: Model,
    out: Out,
    method: Annotated[str | None, option("method")] = None,
    friction: Friction = None,
    temperature: Temperature = None,
    constants: Constants = None,
    roughness: Roughness = None,
    c: HazenC = None,
    compare: Annotated[str | None, option("compare")] = None,
    min_pressure: Annotated[float | None, option("min-pressure", min=0)] = None,
    max_pressure: Annotated[float | None, positive("max-static")] = None,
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

    def compute(progress: Progress) -> "Outcome":
        from aquagis.pipeline.model_changes import Changes
        from aquagis.pipeline.solve import SolveOptions, solve_model

        progress("solving")
        law, presentation = model_choices(given)
        changes = Changes(
            c=c,
            roughness_mm=roughness,
            pipe_flows=pipe_flows,
            closed=listed(close),
            fire_lps=fire_flows(fire),
        )
        options = SolveOptions(
            law=law,
            changes=changes,
            methods=listed(method),
            compare=numbers_within(compare, "--compare", (0, 100), most=_MOST_TEMPERATURES),
            min_pressure=min_pressure,
            max_pressure=max_pressure,
            loops=loops,
            flows=flows,
            catalog=catalog,
        )
        return solve_model(model, options, **presentation)

    produce(compute, out, only, given)


COMMANDS = (solve,)
