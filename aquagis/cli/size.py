"""`aquagis size`. Its docstring is the example in its --help."""

from pathlib import Path
from typing import Annotated, Any

from aquagis.cli.models import Model, model_choices
from aquagis.cli.options import (
    Constants,
    Crs,
    Friction,
    Only,
    Out,
    Temperature,
    listed,
    one_of,
    option,
    positive,
    produce,
)
from aquagis.progress import Progress

__all__ = ["COMMANDS"]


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

        law, rest = model_choices(given)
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


COMMANDS = (size,)
