"""How a model's total demand varies through its patterns."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from epanet_plus import EpanetConstants as EN

from aquagis.hydraulics.epanet import Engine

__all__ = ["Peak", "peak_demand"]


@dataclass(frozen=True)
class Peak:
    flow: float
    seconds: int  # into the patterns

    @property
    def clock(self) -> str:
        """The time as [TIMES] takes it.

        >>> Peak(0.01, 27_000).clock
        '7:30'
        """
        return f"{self.seconds // 3600}:{self.seconds // 60 % 60:02}"


def peak_demand(engine: Engine) -> Peak | None:
    """Return the greatest draw of all consumers together, if the model has patterns."""
    api = engine.api
    if not api.getcount(EN.EN_PATCOUNT):
        return None
    default, by_pattern = int(api.getoption(EN.EN_DEMANDPATTERN)), defaultdict[int, float](float)
    for node in (np.flatnonzero(engine.node_types() == EN.EN_JUNCTION) + 1).tolist():
        for n in range(1, api.getnumdemands(node) + 1):
            pattern = api.getdemandpattern(node, n) or default
            by_pattern[pattern] += max(0.0, api.getbasedemand(node, n))
    steady = by_pattern.pop(0, 0.0)
    flows = [base * np.array(_factors(engine, pattern)) for pattern, base in by_pattern.items()]
    if not flows:
        return None
    periods = max(map(len, flows))  # a shorter pattern repeats
    total = steady + np.sum([np.resize(flow, periods).clip(min=0) for flow in flows], axis=0)
    seconds = int(total.argmax()) * api.gettimeparam(EN.EN_PATTERNSTEP)
    return Peak(float(total.max()) * engine.options.demand_unit, seconds)


def _factors(engine: Engine, pattern: int) -> list[float]:
    api = engine.api
    return [api.getpatternvalue(pattern, n + 1) for n in range(api.getpatternlen(pattern))] or [1.0]
