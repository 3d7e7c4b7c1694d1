"""Fitting one plane grid to another by shift, rotation and scale (Helmert)."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from aquagis.arrays import Array

__all__ = ["Similarity", "fit_similarity"]


@dataclass(frozen=True)
class Similarity:
    """The map z → factor · z + shift, on positions taken as complex numbers."""

    factor: complex = 1
    shift: complex = 0

    @property
    def scale(self) -> float:
        return abs(self.factor)

    @property
    def degrees(self) -> float:
        return math.degrees(cmath.phase(self.factor))

    def __call__(self, xy: Array) -> Array:
        moved = (xy[..., 0] + 1j * xy[..., 1]) * self.factor + self.shift
        return np.stack([moved.real, moved.imag], axis=-1)

    def inverse(self) -> "Similarity":
        return Similarity(1 / self.factor, -self.shift / self.factor)


def fit_similarity(source: Array, target: Array) -> Similarity:
    """Return the least-squares fit of two or more distinct points onto their targets.

    >>> fit = fit_similarity(np.array([[0, 0], [1, 0]]), np.array([[5, 5], [5, 7]]))
    >>> fit.scale, fit.degrees
    (2.0, 90.0)
    """
    here, there = source[:, 0] + 1j * source[:, 1], target[:, 0] + 1j * target[:, 1]
    spread = here - here.mean()
    factor = complex(np.vdot(spread, there - there.mean()) / np.vdot(spread, spread))
    return Similarity(factor, complex(there.mean() - factor * here.mean()))
