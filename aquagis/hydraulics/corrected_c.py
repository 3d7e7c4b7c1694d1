"""The C that makes Hazen-Williams agree with Darcy-Weisbach, and its error when uncorrected."""

from typing import Any

import numpy as np

from aquagis.arrays import Array
from aquagis.hydraulics.friction import DarcyWeisbach, PowerLaw, area_of, friction_factor
from aquagis.units import INCH

__all__ = ["GRID_BORES", "GRID_VELOCITIES", "corrected_c", "loss_error"]

GRID_BORES = INCH * np.array([1, 2, 3, 4, 6, 8, 10, 12])
GRID_VELOCITIES = np.append(0.2 + np.arange(7) * 6.4 / 9, 5)  # as in the Bolivian thesis


def corrected_c(
    bore: Any, velocity: Any, roughness: Any, *, darcy: DarcyWeisbach, hazen: PowerLaw
) -> dict[str, Array]:
    """Return C by Liou (1998), Diskin (1960), Martínez and Fernández (2005), and exactly.

    The three published forms have water near 15 °C built into their constants.
    """
    flow, reynolds = velocity * area_of(bore), velocity * bore / darcy.viscosity
    factor = friction_factor(reynolds, roughness / bore)
    excess_at_unit_c = loss_error(bore, velocity, roughness, 1.0, darcy=darcy, hazen=hazen)
    return {
        "liou": (129 * bore**0.129 / (factor * flow**0.148)) ** 0.54,
        "diskin": (1013.673 / (factor * bore**0.019 * reynolds**0.148)) ** 0.54,
        "martinez-fernandez": 13.79 * factor**-0.54 * flow**-0.08 * bore**0.0675,
        "exact": (1 + excess_at_unit_c) ** (1 / hazen.flow_power),
    }


def loss_error(
    bore: Any, velocity: Any, roughness: Any, c: Any, *, darcy: DarcyWeisbach, hazen: PowerLaw
) -> Array:
    """Return (Hazen-Williams − Darcy-Weisbach) / Darcy-Weisbach. Negative is the unsafe side."""
    flow = velocity * area_of(bore)
    pipe = {"length": 1.0, "bore": bore, "c": c, "roughness": roughness}
    return hazen.loss(flow, **pipe) / darcy.loss(flow, **pipe) - 1
