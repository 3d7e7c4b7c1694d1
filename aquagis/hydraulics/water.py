"""Properties of water, and of the air above it."""

import math

import numpy as np

__all__ = ["atmospheric_head", "temperature_for", "vapour_head", "viscosity"]

# Kinematic viscosity at 0, 5, ... 100 °C in 1e-6 m²/s, as tabulated by Guzmán (2019).
_VISCOSITY = (
    *(1.75, 1.52, 1.30, 1.15, 1.02, 0.894, 0.803, 0.722, 0.656, 0.600, 0.548),
    *(0.505, 0.467, 0.439, 0.411, 0.383, 0.360, 0.341, 0.322, 0.304, 0.294),
)
_TEMPERATURES = range(0, 101, 5)
_PASCALS_PER_METRE = 9806.65


def viscosity(temperature: float) -> float:
    """Return the kinematic viscosity [m²/s] between 0 and 100 °C.

    Handbooks differ from this table by up to 2 %, which is 0.5 % of a turbulent loss.

    >>> round(viscosity(15) * 1e6, 3)
    1.15
    """
    return float(np.interp(temperature, _TEMPERATURES, _VISCOSITY)) * 1e-6


def temperature_for(kinematic_viscosity: float) -> float:
    """Return the temperature [°C], from 0 to 100, at which water has that viscosity [m²/s]."""
    return float(np.interp(-kinematic_viscosity * 1e6, np.negative(_VISCOSITY), _TEMPERATURES))


def vapour_head(temperature: float) -> float:
    """Return the vapour pressure [m of water] by Tetens's formula, good from 0 to 50 °C.

    >>> round(vapour_head(20), 2)
    0.24
    """
    return 610.78 * math.exp(17.27 * temperature / (temperature + 237.3)) / _PASCALS_PER_METRE


def atmospheric_head(altitude: float) -> float:
    """Return the pressure [m of water] of the standard atmosphere, up to 11 km.

    >>> round(atmospheric_head(0), 2), round(atmospheric_head(3000), 2)
    (10.33, 7.15)
    """
    return float(101_325 * (1 - 2.25577e-5 * altitude) ** 5.25588 / _PASCALS_PER_METRE)
