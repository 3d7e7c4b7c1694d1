"""One pipe solved for its flow or its bore, or split between two sizes, under any law."""

import math
from collections.abc import Callable

from aquagis.errors import InputError
from aquagis.hydraulics.friction import Law, minor_resistance

__all__ = ["bore_for_loss", "flow_for_loss", "smaller_length", "total_loss"]


def total_loss(
    law: Law,
    flow: float,
    *,
    length: float,
    bore: float,
    c: float,
    roughness: float,
    minor: float = 0,
) -> float:
    """Return friction plus K v² / 2g, for a flow that is not negative."""
    local = minor_resistance(minor, bore) * flow**2
    return float(law.loss(flow, length=length, bore=bore, c=c, roughness=roughness) + local)


def _bisect(too_small: Callable[[float], bool], low: float, high: float) -> float:
    if not too_small(low) or too_small(high):
        raise InputError("no-solution")
    for _ in range(60):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if too_small(middle) else (low, middle)
    return high


def flow_for_loss(law: Law, loss: float, **pipe: float) -> float:
    """Return the flow [m³/s] that uses up a head; `pipe` is as for `total_loss`."""
    return _bisect(lambda flow: total_loss(law, flow, **pipe) < loss, 1e-12, 1e4)


def bore_for_loss(law: Law, loss: float, *, flow: float, **pipe: float) -> float:
    """Return the least bore [m] that carries a flow within a head."""
    least = max(1e-3, 3 * pipe["roughness"])
    return _bisect(lambda bore: total_loss(law, flow, bore=bore, **pipe) > loss, least, 20)


def smaller_length(length: float, head: float, *, large_loss: float, small_loss: float) -> float:
    """Return how much of the smaller pipe uses up the head, given each size's loss over all of it.

    >>> smaller_length(1000, 20, large_loss=10, small_loss=50)
    250.0
    """
    return length * (head - large_loss) / (small_loss - large_loss)
