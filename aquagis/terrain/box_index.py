"""A grid index of boxes, for finding the triangles near points and segments."""

import numpy as np

from aquagis.arrays import Array, batches, expand

__all__ = ["BoxIndex"]

_PIECES_AT_ONCE = 50_000


class BoxIndex:
    """Boxes filed by the square cells that they touch."""

    def __init__(self, low: Array, high: Array) -> None:
        self.count, self.origin = len(low), low.min(axis=0)
        extent = high.max(axis=0) - self.origin
        self.cell = max(float(np.median((high - low).max(axis=1))), extent.max() / 1e5)
        # Long thin triangles touch many cells; coarsen until the index stays small.
        while ((high - low) / self.cell + 1).prod(axis=1).sum() > 8 * len(low) + 100_000:
            self.cell *= 1.5
        self.shape = (extent // self.cell).astype(np.int64) + 1
        box, keys = self._cells(low, high)
        order = np.argsort(keys, kind="stable")
        self.keys, self.boxes = keys[order], box[order]

    def _cells(self, low: Array, high: Array) -> tuple[Array, Array]:
        first, last = (
            np.nan_to_num((corner - self.origin) / self.cell)
            .clip(0, self.shape - 1)
            .astype(np.int64)
            for corner in (low, high)
        )
        span = last - first + 1
        box, rank = expand(span.prod(axis=1))
        row, column = np.divmod(rank, span[box, 0])
        return box, (first[box, 1] + row) * self.shape[0] + first[box, 0] + column

    def candidates(self, low: Array, high: Array) -> tuple[Array, Array]:
        """Return pairs of a query box and a filed box that share a cell."""
        query, keys = self._cells(low, high)
        first = np.searchsorted(self.keys, keys)
        owner, rank = expand(np.searchsorted(self.keys, keys, side="right") - first)
        return query[owner], self.boxes[first[owner] + rank]

    def along(self, starts: Array, ends: Array) -> tuple[Array, Array]:
        """Return, once each, the pairs of a segment and a box filed in a cell on its way."""
        starts, run = self._within(starts, ends - starts)
        pieces = np.ceil(np.hypot(*run.T) / self.cell).astype(np.int64).clip(min=1)
        pairs = [np.empty(0, dtype=np.int64)]
        for part in batches(pieces, _PIECES_AT_ONCE):
            segment, rank = expand(pieces[part])
            segment += part.start
            step = run[segment] / pieces[segment, None]
            near = starts[segment] + step * rank[:, None]
            piece, box = self.candidates(
                np.minimum(near, near + step), np.maximum(near, near + step)
            )
            pairs.append(np.unique(segment[piece] * self.count + box))
        return np.divmod(np.concatenate(pairs), self.count)

    def _within(self, starts: Array, run: Array) -> tuple[Array, Array]:
        """Cut segments down to the grid, so that one running far beyond it costs no more."""
        corners = np.array([self.origin, self.origin + self.shape * self.cell])
        shares = (corners[:, None] - starts) / np.where(run == 0, 1e-12, run)
        enter = shares.min(axis=0).max(axis=1).clip(0, 1)
        leave = shares.max(axis=0).min(axis=1).clip(enter, 1)
        return starts + run * enter[:, None], run * (leave - enter)[:, None]
