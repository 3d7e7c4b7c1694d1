"""The matrix of the gradient method: how the flows at nodes answer a change of heads."""

import numpy as np
import qdldl
from scipy.sparse import csc_matrix

from aquagis.arrays import Array

__all__ = ["NodalMatrix"]

_PINNED = 1e18  # on the diagonal, it keeps a node's head where it is


class NodalMatrix:
    """The upper triangle, ordered once for a layout and factorised again for each step.

    Nodes of known head keep their rows, so that a valve can pin and free its outlet without
    changing the pattern.
    """

    def __init__(self, start: Array, end: Array, held: Array) -> None:
        count = len(held)
        nodes = np.arange(count)
        rows = np.concatenate([nodes, start, end, np.minimum(start, end)])
        columns = np.concatenate([nodes, start, end, np.maximum(start, end)])
        keys, slots = np.unique(columns * count + rows, return_inverse=True)
        self._diagonal, self._slots = slots[:count], slots[count:]
        self._held = self._diagonal[held]
        self._signs = np.array([[1.0], [1.0], [-1.0]]) * (start != end)
        pointers = np.searchsorted(keys // count, np.arange(count + 1))
        self._matrix = csc_matrix((np.ones(len(keys)), keys % count, pointers), (count, count))
        self._factor: qdldl.Solver | None = None

    def factorise(self, conductance: Array, pinned: Array | None = None) -> None:
        """Take each link's dQ/dh, and any nodes to hold beside those that always are."""
        matrix = self._matrix
        data = np.bincount(self._slots, (self._signs * conductance).ravel(), len(matrix.data))
        data[self._held] = _PINNED
        if pinned is not None:
            data[self._diagonal[pinned]] = _PINNED
        matrix.data = data
        if self._factor is None:
            self._factor = qdldl.Solver(matrix, upper=True)
        else:
            self._factor.update(matrix, upper=True)

    def rise(self, inflow: Array) -> Array:
        """Return the rise of each head that carries away the given inflows."""
        assert self._factor is not None
        return self._factor.solve(inflow)
