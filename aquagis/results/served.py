"""The pressures that consumers get: their extremes, and where they pass the limit."""

from dataclasses import dataclass

import numpy as np
import shapely

from aquagis.arrays import Array
from aquagis.results.outcome import Outcome

__all__ = ["Served", "served_pressures"]

_TOLERANCE = 1e-3  # metres


@dataclass(frozen=True, eq=False)
class Served:
    limit: float | None
    sign: int  # 1 where the limit is a maximum, -1 where it is a minimum
    breaches: Array
    extremes: dict[str, tuple[Array, float]]  # the place and pressure of the lowest and highest


def served_pressures(outcome: Outcome, scenario: str) -> Served:
    """Take them at the meters or, where there are none, at the nodes that have a demand."""
    analysis, nodes = outcome.analysis, outcome.layers["nodes"].placed
    assert analysis is not None
    if users := outcome.layers.get("services"):
        xy = shapely.get_coordinates(shapely.get_point(users.shapes, -1))
    else:
        users = nodes.where(nodes["demand_lps"] > 0)
        xy = shapely.get_coordinates(users.shapes)
    if scenario == "peak":
        pressures, limit, sign = users["press_m"], analysis.min_pressure, -1
    else:
        pressures, limit, sign = users["static_m"], analysis.max_static, 1
    breaches = xy[:0] if limit is None else xy[sign * (pressures - limit) > _TOLERANCE]
    rows = {}
    if np.isfinite(pressures).any():
        rows = {"lowest": np.nanargmin(pressures), "highest": np.nanargmax(pressures)}
    extremes = {key: (xy[row], float(pressures[row])) for key, row in rows.items()}
    return Served(limit, sign, breaches, extremes)
