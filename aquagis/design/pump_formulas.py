"""Formulas of a pumped main, in SI units."""

import math

from aquagis.hydraulics.water import atmospheric_head, vapour_head
from aquagis.units import GRAVITY

__all__ = [
    "HORSEPOWER",
    "annuity",
    "commercial_motor",
    "joukowsky_surge",
    "npsh_available",
    "shaft_power",
    "wave_speed",
]

HORSEPOWER = 745.7  # watts
_DENSITY, _BULK_MODULUS = 1000.0, 2.15e9
_MOTORS_HP = (0.5, 0.75, 1, 1.5, 2, 3, 5, 7.5, 10, 15, 20, 25, 30, 40, 50, 60, 75, 100, 125, 150)
_LARGE_MOTOR_STEP_HP = 50


def shaft_power(flow: float, head: float, efficiency: float) -> float:
    """Return the watts that a pump takes."""
    return _DENSITY * GRAVITY * flow * head / efficiency


def commercial_motor(power: float) -> float:
    """Return the smallest standard motor, in horsepower, that gives so many watts.

    >>> commercial_motor(400)
    0.75
    """
    needed = power / HORSEPOWER
    beyond_the_list = math.ceil(needed / _LARGE_MOTOR_STEP_HP) * _LARGE_MOTOR_STEP_HP
    return next((size for size in _MOTORS_HP if size >= needed), beyond_the_list)


def wave_speed(bore: float, wall: float, modulus: float) -> float:
    """Return the speed of a pressure wave in a thin elastic pipe (Korteweg).

    >>> round(wave_speed(0.0542, 0.0029, 2.75e9))
    371
    """
    return 1 / math.sqrt(_DENSITY * (1 / _BULK_MODULUS + bore / (modulus * wall)))


def joukowsky_surge(speed: float, velocity: float) -> float:
    """Return the rise in head when the flow stops at once."""
    return speed * velocity / GRAVITY


def npsh_available(altitude: float, temperature: float, *, lift: float, loss: float) -> float:
    """Return the head over vapour pressure at the pump's inlet."""
    return atmospheric_head(altitude) - vapour_head(temperature) - lift - loss


def annuity(rate: float, years: float) -> float:
    """Return the present value of one unit paid at the end of every year.

    >>> round(annuity(0.11, 20), 4), annuity(0, 20)
    (7.9633, 20)
    """
    return years if abs(rate) < 1e-12 else float((1 - (1 + rate) ** -years) / rate)
