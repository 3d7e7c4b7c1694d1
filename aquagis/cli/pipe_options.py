"""The options that describe a pipe's wall and friction law, shared by the `calc` commands."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from aquagis.cli.models import HazenC, Roughness
from aquagis.cli.options import Constants, numbers, one_of, option
from aquagis.errors import InputError, Place
from aquagis.units import MILLIMETRE

if TYPE_CHECKING:
    from aquagis.hydraulics.friction import Law
    from aquagis.hydraulics.materials import Material

__all__ = ["PipeOptions", "with_pipe_options"]

Command = Callable[..., None]


@dataclass(frozen=True)
class PipeOptions:
    friction: Annotated[str, option("friction")] = "hazen-williams"
    material: Annotated[str | None, option("material")] = None
    c: HazenC = None
    roughness: Roughness = None
    temperature: Annotated[float, option("temperature", min=0, max=100)] = 20
    constants: Constants = None
    minor: Annotated[float, option("minor", min=0, max=1e5)] = 0
    length_factor: Annotated[float, option("length-factor", min=1, max=2)] = 1

    @functools.cached_property
    def law(self) -> "Law":
        from aquagis.hydraulics.friction import friction_law

        return friction_law(
            self.friction,
            temperature=self.temperature,
            constants=numbers(self.constants, "--constants", 3),
            place=Place(key="--constants" if self.constants else "--friction"),
        )

    @functools.cached_property
    def wall(self) -> "Material":
        """The material, PVC by default. With none named, C and roughness imply each other."""
        from aquagis.hydraulics import materials

        name = (self.material or "pvc").lower()
        name = one_of(materials.SPANISH_NAMES.get(name, name), materials.MATERIALS, "--material")
        c, roughness, modulus = materials.MATERIALS[name]
        if self.material is None and self.c is not None:
            roughness = float(materials.roughness_for_c(self.c)) / MILLIMETRE
        if self.material is None and self.roughness is not None:
            c = float(materials.c_for_roughness(self.roughness * MILLIMETRE))
        roughness = roughness if self.roughness is None else self.roughness
        return materials.Material(self.c or c, roughness, modulus)

    def over(self, length: float) -> dict[str, float]:
        """Return a length of this pipe, as the formulas of a single pipe take it."""
        return {
            "length": length * self.length_factor,
            "c": self.wall.c,
            "roughness": self.wall.roughness_mm * MILLIMETRE,
            "minor": self.minor,
        }

    def bore(self, millimetres: float) -> float:
        """Return a bore in metres, provided that the wall leaves it open."""
        if self.wall.roughness_mm >= millimetres:
            pipes = [f"Ø {millimetres:g} mm"]
            raise InputError("roughness-over-bore", Place(key="--roughness"), pipes=pipes)
        return millimetres * MILLIMETRE


def with_pipe_options(*without: str, **defaults: Any) -> Callable[[Command], Command]:
    """Replace a command's first parameter, a `PipeOptions`, by the options that make one."""
    shared = {
        name: parameter.replace(default=defaults.get(name, parameter.default))
        for name, parameter in inspect.signature(PipeOptions).parameters.items()
        if name not in without
    }

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_options(**given: Any) -> None:
            pipe = PipeOptions(**{name: given.pop(name) for name in shared})
            command(pipe, **given)

        _, *own = inspect.signature(command).parameters.values()
        vars(with_options)["__signature__"] = inspect.Signature([*own, *shared.values()])
        return with_options

    return decorate
