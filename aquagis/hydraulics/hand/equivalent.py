"""Pipes in series and in parallel, reduced to single pipes that lose the same head."""

from dataclasses import dataclass

import numpy as np

from aquagis.hydraulics.friction import PowerLaw
from aquagis.hydraulics.network import Network

__all__ = ["Equivalent", "equivalent_pipes"]


@dataclass(frozen=True)
class Equivalent:
    """h = resistance · Qⁿ between two nodes."""

    name: str  # + joins pipes in series, and | in parallel
    start: int
    end: int
    resistance: float
    shares: dict[int, float]  # of its flow, in each original pipe

    def length(self, law: PowerLaw, *, bore: float, c: float) -> float:
        return float(self.resistance / law.resistance(1.0, bore, c))


def equivalent_pipes(network: Network, law: PowerLaw) -> list[Equivalent]:
    """Reduce as far as cross-connections and draw-offs allow."""
    resistance, power = law.resistance(network.length, network.bore, network.c), law.flow_power
    pipes = [
        Equivalent(
            network.link_ids[n],
            int(network.start[n]),
            int(network.end[n]),
            float(resistance[n]),
            {n: 1.0},
        )
        for n in np.flatnonzero(~network.closed).tolist()
    ]
    plain = set(np.flatnonzero(~network.fixed & (network.demand == 0)).tolist())
    while True:
        count, twins = len(pipes), dict[frozenset[int], list[Equivalent]]()
        for pipe in pipes:
            twins.setdefault(frozenset((pipe.start, pipe.end)), []).append(pipe)
        pipes = _in_series([_in_parallel(group, power) for group in twins.values()], plain)
        if len(pipes) == count:
            return pipes


def _in_parallel(group: list[Equivalent], power: float) -> Equivalent:
    if len(group) == 1:
        return group[0]
    ease = [pipe.resistance ** (-1 / power) for pipe in group]
    shares = {
        n: share * own / sum(ease)
        for pipe, own in zip(group, ease, strict=True)
        for n, share in pipe.shares.items()
    }
    name = " | ".join(f"({pipe.name})" if len(pipe.shares) > 1 else pipe.name for pipe in group)
    return Equivalent(f"[{name}]", group[0].start, group[0].end, sum(ease) ** -power, shares)


def _in_series(pipes: list[Equivalent], plain: set[int]) -> list[Equivalent]:
    live, at = dict(enumerate(pipes)), dict[int, list[int]]()
    for n, pipe in live.items():
        for node in (pipe.start, pipe.end):
            at.setdefault(node, []).append(n)
    for node in sorted(plain):
        if len(set(at.get(node, ()))) == 2 == len(at[node]):
            first, second = at[node]
            one, other = live[first], live[second]
            start, end = one.start + one.end - node, other.start + other.end - node
            if start != end:
                total = one.resistance + other.resistance
                live[first] = Equivalent(
                    f"{one.name} + {other.name}", start, end, total, one.shares | other.shares
                )
                at[end][at[end].index(second)] = first
                del live[second]
    return list(live.values())
