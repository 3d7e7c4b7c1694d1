"""Typical walls of new pipe.

C and roughness follow Guerra (2015), Guzmán (2019) and the Bolivian thesis. The moduli are round
figures for a first estimate of the surge.
"""

from typing import Any, NamedTuple

import numpy as np

from aquagis.units import MILLIMETRE

__all__ = ["MATERIALS", "SPANISH_NAMES", "Material", "c_for_roughness", "roughness_for_c"]


class Material(NamedTuple):
    c: float
    roughness_mm: float
    modulus_gpa: float


MATERIALS = {
    "pvc": Material(150, 0.0015, 2.75),
    "hdpe": Material(140, 0.0015, 0.9),
    "copper": Material(140, 0.0015, 120),
    "grp": Material(140, 0.03, 20),
    "asbestos-cement": Material(140, 0.03, 24),
    "steel": Material(130, 0.046, 200),
    "cast-iron": Material(130, 0.15, 100),
    "ductile-iron": Material(120, 0.25, 170),
    "galvanised": Material(100, 0.15, 200),
    "concrete": Material(120, 1.0, 25),
}
SPANISH_NAMES = {
    "pead": "hdpe",
    "cobre": "copper",
    "prfv": "grp",
    "acero": "steel",
    "ff": "cast-iron",
    "ffd": "ductile-iron",
    "fg": "galvanised",
    "hg": "galvanised",
    "concreto": "concrete",
}
# For a pipe known by only one of the two: plastic, cement, cast and ductile iron, then aged pipe.
_ROUGHNESS_MM = (0.0015, 0.03, 0.15, 0.25, 0.4, 1.0, 10)
_C = (150, 140, 130, 120, 110, 95, 60)
_PLASTIC_C = 140  # designers give plastic anything from this up
_ROUGHEST = 0.05  # of the bore: the edge of the Moody chart


def roughness_for_c(c: Any, bore: Any = np.inf) -> Any:
    """Return the absolute roughness [m] that usually goes with a Hazen-Williams C.

    >>> round(float(roughness_for_c(120)) * 1000, 2)
    0.25
    """
    typical = np.where(
        c >= _PLASTIC_C, _ROUGHNESS_MM[0], np.interp(c, _C[::-1], _ROUGHNESS_MM[::-1])
    )
    return np.minimum(typical * MILLIMETRE, _ROUGHEST * bore)


def c_for_roughness(roughness: Any) -> Any:
    """Return the Hazen-Williams C that usually goes with an absolute roughness [m]."""
    return np.interp(roughness / MILLIMETRE, _ROUGHNESS_MM, _C)
