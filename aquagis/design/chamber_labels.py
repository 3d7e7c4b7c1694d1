"""The labels of the dynamic programme that places chambers.

A label says: under this static level, with this head here, all that lies beyond can be built for
this cost. Its tag leads back to the chambers that it assumes.
"""

from dataclasses import dataclass

import numpy as np

from aquagis.arrays import Array

__all__ = ["Labels", "Tags"]

_BIN = 0.2  # metres of head within which only the cheapest label is kept
_SPAN = 1e5  # above any head, so that one number sorts by level and then by head


class Tags:
    """Sets of chambers that share their history. Tag 0 is the empty set."""

    def __init__(self) -> None:
        self._parts: list[tuple[int, int, int]] = [(0, 0, -1)]

    def with_site(self, tag: int, site: int) -> int:
        self._parts.append((tag, 0, site))
        return len(self._parts) - 1

    def joined(self, one: Array, other: Array) -> Array:
        both = (one > 0) & (other > 0)
        pairs, index = np.unique(one[both] * (1 << 31) + other[both], return_inverse=True)
        result = np.maximum(one, other)
        result[both] = len(self._parts) + index
        self._parts += [(pair >> 31, pair & (1 << 31) - 1, -1) for pair in pairs.tolist()]
        return result

    def sites(self, tag: int) -> list[int]:
        found, pending = [], [tag]
        while pending:
            one, other, site = self._parts[pending.pop()]
            found += [site] * (site >= 0)
            pending += filter(None, (one, other))
        return found


@dataclass(frozen=True, eq=False)
class Labels:
    level: Array  # the station whose water level governs
    head: Array
    cost: Array
    tag: Array

    @classmethod
    def uniform(cls, levels: Array, head: float, cost: Array | float, tag: int) -> "Labels":
        count = len(levels)
        return cls(levels, np.full(count, head), np.zeros(count) + cost, np.full(count, tag))

    def rows(self, keep: Array) -> "Labels":
        return Labels(self.level[keep], self.head[keep], self.cost[keep], self.tag[keep])

    def plus(self, other: "Labels") -> "Labels":
        parts = zip(vars(self).values(), vars(other).values(), strict=True)
        return Labels(*(np.concatenate(part) for part in parts))

    @property
    def _key(self) -> Array:
        return self.level * _SPAN + self.head

    def pruned(self) -> "Labels":
        """Keep what no other label beats, thinned, but always each level's lowest head."""
        if not len(self.level):
            return self
        labels = self.rows(np.argsort(self._key, kind="stable"))
        opens = np.diff(labels.level, prepend=-1) != 0
        falling = labels.cost - np.cumsum(opens) * (np.ptp(labels.cost) + 1)
        better = np.append(True, falling[1:] < np.minimum.accumulate(falling)[:-1])
        labels, opens = labels.rows(better), opens[better]
        last_in_bin = np.append(np.diff(np.floor(labels._key / _BIN)) != 0, True)
        return labels.rows(opens | last_in_bin)

    def joined(self, other: "Labels", tags: Tags) -> "Labels":
        """Return the labels of two branches that leave one station. Both must be pruned."""
        if not len(self.level) or not len(other.level):
            return self.rows(np.arange(0))
        keys = np.union1d(self._key, other._key)
        one, two = (np.searchsorted(part._key, keys, side="right") - 1 for part in (self, other))
        valid = (one >= 0) & (two >= 0) & (self.level[one] == other.level[two])
        one, two = one[valid], two[valid]
        head, cost = np.maximum(self.head[one], other.head[two]), self.cost[one] + other.cost[two]
        kept = Labels(self.level[one], head, cost, np.arange(len(one))).pruned()
        return Labels(
            kept.level,
            kept.head,
            kept.cost,
            tags.joined(self.tag[one[kept.tag]], other.tag[two[kept.tag]]),
        )
