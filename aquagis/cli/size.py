"""`aquagis size`. Its docstring is the example in its --help."""

import math
from pathlib import Path
from typing import Annotated, Any

from aquagis.cli.models import Model, fire_flows, model_choices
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
from aquagis.errors import InputError, Place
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
    material: Annotated[str | None, option("only-material")] = None,
    demand_only: Annotated[bool, option("demand-only", "--demand-only")] = False,
    peak_factor: Annotated[float, positive("demand-factor")] = 1.0,
    fire: Annotated[str | None, option("fire-cases")] = None,
    fire_pressure: Annotated[float | None, option("fire-pressure")] = None,
    fixed: Annotated[str | None, option("fixed")] = None,
    existing: Annotated[str | None, option("existing-pipes")] = None,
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
        options = SizeOptions(
            catalog=catalog,
            min_pressure=min_pressure,
            max_pressure=_ceiling(max_pressure, min_pressure),
            max_velocity=max_velocity,
            max_unit_loss=max_unit_loss,
            min_diameter=min_diameter,
            material=material,
            demand_only=demand_only,
            peak_factor=peak_factor,
            fire=fire_flows(fire),
            fire_pressure=fire_pressure,
            fixed=listed(fixed),
            existing=listed(existing),
            parallel=listed(parallel),
            method=Method(
                one_of(effort, EFFORTS, "--effort"), split=split, sticks=sticks, buildable=buildable
            ),
            law=law,
        )
        return size_model(model, options, progress=progress, **rest)

    produce(compute, out, only, given)


def _ceiling(text: str | None, floor: float) -> float | Path | None:
    """Return --max-pressure as metres or, if it is no number, as a file."""
    if text is None:
        return None
    try:
        metres = float(text.replace(",", "."))
    except ValueError:
        return Path(text)
    if not floor < metres < math.inf:
        raise InputError("ceiling-under-floor", Place(key="--max-pressure"), text=text, floor=floor)
    return metres


COMMANDS = (size,)
