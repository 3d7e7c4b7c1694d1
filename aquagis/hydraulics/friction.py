"""Friction laws. Each gives the head loss [m], signed like the flow [m³/s], and its slope."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from aquagis.arrays import Array
from aquagis.errors import NOWHERE, InputError, Place, suggestion
from aquagis.hydraulics.water import viscosity
from aquagis.units import FOOT, GRAVITY, INCH

__all__ = [
    "EPANET_GRAVITY",
    "HAZEN_WILLIAMS",
    "LAW_NAMES",
    "MANNING",
    "BySize",
    "DarcyWeisbach",
    "Law",
    "LossCurve",
    "PowerLaw",
    "area_of",
    "friction_factor",
    "friction_law",
    "minor_resistance",
]

LossCurve = Callable[[Any], tuple[Array, Array]]

EPANET_GRAVITY = 32.2 * FOOT
_LAMINAR, _TURBULENT = 2000.0, 4000.0
_TO_LOG10 = 2 / math.log(10)


def area_of(bore: Any) -> Any:
    return math.pi / 4 * bore**2


def minor_resistance(coefficient: Any, bore: Any) -> Any:
    """Return r in h = r Q², for a loss of K v² / 2g."""
    return coefficient / (2 * EPANET_GRAVITY * area_of(bore) ** 2)


class Law(ABC):
    name: str

    @abstractmethod
    def curve(self, length: Any, bore: Any, c: Any, roughness: Any) -> LossCurve:
        """Return the function from flows to (losses, d loss / d flow) for these pipes."""

    def loss(self, flow: Any, *, length: Any, bore: Any, c: Any, roughness: Any) -> Any:
        return self.curve(length, bore, c, roughness)(flow)[0]


@dataclass(frozen=True)
class PowerLaw(Law):
    """h = k L Q^a / (C^a D^b) in SI units; without C where the wall is built into k.

    >>> round(float(HAZEN_WILLIAMS.loss(0.005, length=1000, bore=0.1, c=150, roughness=0)), 2)
    4.05
    """

    name: str
    constant: float
    flow_power: float
    bore_power: float
    uses_c: bool = True

    def resistance(self, length: Any, bore: Any, c: Any) -> Any:
        wall = np.power(c, self.flow_power) if self.uses_c else 1.0
        return self.constant * length / (wall * np.power(bore, self.bore_power))

    def curve(self, length: Any, bore: Any, c: Any, roughness: Any) -> LossCurve:
        return _power_curve(self.resistance(length, bore, c), self.flow_power)


def _power_curve(resistance: Any, power: Any) -> LossCurve:
    def losses(flow: Any) -> tuple[Array, Array]:
        secant = resistance * np.abs(flow) ** (power - 1)
        return secant * flow, secant * power

    return losses


@dataclass(frozen=True)
class BySize(Law):
    """One power law up to a bore and another above it."""

    name: str
    small: PowerLaw
    large: PowerLaw
    limit: float

    def curve(self, length: Any, bore: Any, c: Any, roughness: Any) -> LossCurve:
        small = np.less_equal(bore, self.limit + 1e-12)
        resistance = np.where(
            small, *(law.resistance(length, bore, c) for law in (self.small, self.large))
        )
        return _power_curve(
            resistance, np.where(small, self.small.flow_power, self.large.flow_power)
        )


@dataclass(frozen=True)
class DarcyWeisbach(Law):
    """h = f (L / D) v² / 2g, at any Reynolds number."""

    name: str
    viscosity: float
    explicit: bool = False  # Swamee-Jain in place of Colebrook-White
    gravity: float = GRAVITY

    def curve(self, length: Any, bore: Any, c: Any, roughness: Any) -> LossCurve:
        area = area_of(bore)
        resistance = length / (2 * self.gravity * bore * area**2)
        per_flow, relative = bore / (area * self.viscosity), roughness / bore

        def losses(flow: Any) -> tuple[Array, Array]:
            size = np.maximum(np.abs(flow), 1e-30)
            factor, power = _factor(size * per_flow, relative, self.explicit)
            secant = resistance * factor * size
            return secant * flow, secant * (2 + power)

        return losses


def friction_factor(reynolds: Any, relative_roughness: Any, *, explicit: bool = False) -> Any:
    """Return Darcy's f: 64/Re up to Re = 2000, and Colebrook-White from 4000.

    Between them a cubic joins the two with no step in value or slope (Dunlop, 1991).

    >>> round(float(friction_factor(1e5, 1e-4)), 5)
    0.01851
    """
    return _factor(np.asarray(reynolds, dtype=float), relative_roughness, explicit)[0]


def _factor(reynolds: Array, relative: Any, explicit: bool) -> tuple[Array, Array]:
    """Return f and d ln f / d ln Re."""
    factor, power = _turbulent(np.maximum(reynolds, _TURBULENT), relative, explicit)
    if np.min(reynolds, initial=np.inf) >= _TURBULENT:
        return factor, power
    t = np.clip(reynolds / _LAMINAR - 1, 0, 1)
    start, end_slope = 64 / _LAMINAR, factor * power * _LAMINAR / _TURBULENT
    square = 3 * (factor - start) + 2 * start - end_slope
    cube = 2 * (start - factor) - start + end_slope
    blend = start + t * (-start + t * (square + t * cube))
    blend_power = (1 + t) * (-start + t * (2 * square + 3 * t * cube)) / blend
    # The cubic ends on the turbulent f and starts with the laminar slope, so two cases suffice.
    return (
        np.where(reynolds <= _LAMINAR, 64 / reynolds, blend),
        np.where(reynolds >= _TURBULENT, power, blend_power),
    )


def _turbulent(reynolds: Array, relative: Any, explicit: bool) -> tuple[Array, Array]:
    rough, smooth = relative / 3.7, 5.74 * reynolds**-0.9
    root = -_TO_LOG10 * np.log(rough + smooth)  # 1 / sqrt(f) by Swamee and Jain (1976)
    if explicit:
        return root**-2, -1.8 * _TO_LOG10 * smooth / ((rough + smooth) * root)
    smooth = 2.51 / reynolds
    for _ in range(3):  # Newton's method reaches machine precision from that start
        inner = rough + smooth * root
        pull = _TO_LOG10 * smooth / inner
        root = root - (root + _TO_LOG10 * np.log(inner)) / (1 + pull)
    return root**-2, -2 * pull / (1 + pull)


# EPANET's 4.727 in feet, which is 10.667 in metres.
HAZEN_WILLIAMS = PowerLaw("hazen-williams", 4.727 * FOOT ** (4.871 - 3 * 1.852), 1.852, 4.871)
# 1743.811 for litres a second and inches (Batres, 2022).
_GUATEMALA = PowerLaw("hazen-williams-guatemala", 1743.811 * 1000**1.85 * INCH**4.87, 1.85, 4.87)
# RM 192-2018-VIVIENDA, unconfirmed; its Fair-Whipple takes litres a minute and millimetres.
_PERU = PowerLaw("hazen-williams-peru", 10.674, 1.852, 4.86)
_FAIR_WHIPPLE = PowerLaw("fair-whipple", 676.745 * 60_000**1.751 / 1000**4.753, 1.751, 4.753, False)
# Only for models that come with it: EPANET's Chezy-Manning, with 1/n in the place of C.
MANNING = PowerLaw(
    "chezy-manning", (4 / (1.49 * math.pi)) ** 2 * 4**1.333 * FOOT ** (5.333 - 6), 2, 5.333
)
_FIXED: tuple[Law, ...] = (
    HAZEN_WILLIAMS,
    _GUATEMALA,
    _PERU,
    _FAIR_WHIPPLE,
    BySize("peru-rural", _FAIR_WHIPPLE, _PERU, 0.05),
)
LAW_NAMES = (*(law.name for law in _FIXED), "darcy-weisbach", "swamee-jain")


def friction_law(
    name: str,
    *,
    temperature: float = 20.0,
    constants: tuple[float, float, float] | None = None,
    place: Place = NOWHERE,
) -> Law:
    """Return a law by name. `constants` are a user's own (k, a, b) for Hazen-Williams."""
    if name not in LAW_NAMES:
        raise InputError("unknown-name", place, name=name, hint=suggestion(name, LAW_NAMES))
    if constants is not None:
        k, a, b = constants
        if name != HAZEN_WILLIAMS.name or not (5 < k < 20 and 1.5 < a <= 2 and 4 < b < 5.5):
            raise InputError("bad-constants", place)
        return PowerLaw("hazen-williams-custom", k, a, b)
    if name == "darcy-weisbach":
        return DarcyWeisbach(name, viscosity(temperature))
    if name == "swamee-jain":
        return DarcyWeisbach(name, viscosity(temperature), explicit=True, gravity=EPANET_GRAVITY)
    return next(law for law in _FIXED if law.name == name)
