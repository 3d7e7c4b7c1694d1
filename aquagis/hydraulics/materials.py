"""Typical walls of new pipe, from Guerra (2015), Guzmán (2019) and the Bolivian thesis."""

import numpy as np

from aquagis.arrays import Array
from aquagis.units import MILLIMETRE

__all__ = ["MATERIALS", "c_for_roughness", "roughness_for_c"]

# Hazen-Williams C, and absolute roughness in millimetres.
MATERIALS = {
    "pvc": (150, 0.0015),
    "hdpe": (140, 0.0015),
    "copper": (150, 0.0015),
    "grp": (150, 0.03),
    "asbestos-cement": (140, 0.03),
    "steel": (120, 0.046),
    "cast-iron": (130, 0.15),
    "ductile-iron": (120, 0.25),
    "galvanised": (100, 0.15),
    "concrete": (110, 1.0),
}
# For a model that gives only one of the two: plastic, cast iron, ductile iron, then aged pipe.
_C, _ROUGHNESS_MM = (60, 95, 110, 120, 130, 140), (10, 1.0, 0.4, 0.25, 0.15, 0.0015)


def roughness_for_c(c: Array) -> Array:
    return np.interp(c, _C, _ROUGHNESS_MM) * MILLIMETRE


def c_for_roughness(roughness: Array) -> Array:
    return np.interp(
        roughness / MILLIMETRE, (0.0015, 0.03, *_ROUGHNESS_MM[-2::-1]), (150, 140, *_C[-2::-1])
    )
