"""Contours by marching triangles, for ground or for any other value on a triangulation."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from aquagis.arrays import Array, batches, expand
from aquagis.errors import NOWHERE, Place
from aquagis.limits import check_limit
from aquagis.terrain.tin import Tin

__all__ = ["Contours", "contour_lines", "round_step"]

_MAJOR_EVERY = 5
_SEGMENTS_AT_ONCE = 1_000_000


@dataclass(frozen=True, eq=False)
class Contours:
    """Lines with the higher side on their left. Line k is ``xy[starts[k]:starts[k + 1]]``."""

    xy: Array
    starts: Array
    levels: Array
    interval: float

    def __len__(self) -> int:
        return len(self.levels)

    def __iter__(self) -> Iterator[tuple[float, Array]]:
        for level, start, end in zip(self.levels, self.starts, self.starts[1:], strict=False):
            yield float(level), self.xy[start:end]

    @property
    def major(self) -> Array:
        return np.rint(self.levels / self.interval) % _MAJOR_EVERY == 0

    @property
    def owner(self) -> Array:
        """The line that each vertex belongs to."""
        return np.repeat(np.arange(len(self)), np.diff(self.starts))

    @classmethod
    def joined(cls, parts: list["Contours"], interval: float) -> "Contours":
        sizes = np.concatenate([[0], *(np.diff(part.starts) for part in parts)])
        xy = np.vstack([np.empty((0, 2)), *(part.xy for part in parts)])
        levels = np.concatenate([[], *(part.levels for part in parts)])
        return cls(xy, np.cumsum(sizes).astype(np.int64), levels, interval)


def round_step(least: float) -> float:
    """Return the first of 1, 2, 5, 10... times a power of ten that is at least `least`.

    >>> round_step(0.3), round_step(2), round_step(11)
    (0.5, 2.0, 20.0)
    """
    power = 10.0 ** math.floor(math.log10(least))
    return next(
        round(step * power, 12) for step in (1, 2, 5, 10) if step * power >= least * 0.999999
    )


def contour_lines(tin: Tin, interval: float, place: Place = NOWHERE) -> Contours:
    """Return the contours at every multiple of the interval."""
    # A vertex exactly on a level counts as above it, so each crossed triangle has one segment.
    band = np.floor(np.nan_to_num(tin.xyz[:, 2]) / interval + 1e-9)[tin.faces]
    lowest = band.min()
    check_limit("contour-levels", band.max() - lowest, place)
    band = (band - lowest).astype(np.int32)
    low, high = band.min(axis=1), band.max(axis=1)
    size = int(high.max()) + 2
    per_level = np.cumsum(
        np.bincount(low + 1, minlength=size) - np.bincount(high + 1, minlength=size)
    )
    check_limit("contour-segments", per_level.sum(), place)
    parts = []
    for levels in batches(per_level, _SEGMENTS_AT_ONCE):
        first = np.maximum(low + 1, levels.start)
        counts = (np.minimum(high + 1, levels.stop) - first).clip(min=0)
        if counts.any():
            parts.append(_trace(tin, band, first, counts, lowest, interval))
    return Contours.joined(parts, interval)


def _trace(
    tin: Tin, band: Array, first: Array, counts: Array, lowest: float, interval: float
) -> Contours:
    face, rank = expand(counts)
    step = first[face] + rank
    above = band[face] >= step[:, None]
    after = np.roll(above, -1, axis=1)
    enters, leaves = (above & ~after).argmax(axis=1), (~above & after).argmax(axis=1)
    across = tin.neighbours[face, leaves]
    offset = np.cumsum(counts) - counts
    order, heads = _chains(np.where(across < 0, -1, offset[across] + step - first[across]))
    # Each segment gives its exit point, and the first of a line its entry too.
    segment = np.insert(order, heads, order[heads])
    starts = heads + np.arange(len(heads))
    edge = leaves[segment]
    edge[starts] = enters[order[heads]]
    one, other = tin.faces[face[segment], edge], tin.faces[face[segment], (edge + 1) % 3]
    start, end = tin.xyz[np.minimum(one, other)], tin.xyz[np.maximum(one, other)]
    level = (step[segment] + lowest) * interval
    share = ((level - start[:, 2]) / (end[:, 2] - start[:, 2])).clip(0, 1)
    xy = start[:, :2] + share[:, None] * (end[:, :2] - start[:, :2])
    fresh = np.append(True, (np.abs(np.diff(xy, axis=0)) > 1e-7).any(axis=1))
    fresh[starts] = True
    sizes = np.add.reduceat(fresh, starts, dtype=np.int64)
    fresh &= np.repeat(sizes > 1, np.diff(starts, append=len(xy)))
    ends = np.cumsum(np.append(0, sizes[sizes > 1]))
    return Contours(xy[fresh], ends, level[starts[sizes > 1]].round(9), interval)


def _chains(following: Array) -> tuple[Array, Array]:
    """Return items in the order that `following` links them, and where each chain starts."""
    is_head = np.ones(len(following), dtype=bool)
    is_head[following[following >= 0]] = False
    links, walked = following.tolist(), bytearray(len(following))
    order: list[int] = []
    starts = []
    # Open lines first, from their heads. What remains are rings, which start anywhere.
    for item in itertools.chain(np.flatnonzero(is_head).tolist(), range(len(links))):
        if not walked[item]:
            starts.append(len(order))
            while item >= 0 and not walked[item]:
                walked[item] = True
                order.append(item)
                item = links[item]
    return np.array(order), np.array(starts)
