"""A programme of works from production rates and precedences, in working days."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from aquagis.costs.budget import Budget
from aquagis.errors import NOWHERE, InputError, Place, suggestion
from aquagis.settings.dossier import Task

__all__ = ["Bar", "schedule"]

_AFTER = {"earthworks": ["preliminaries"], "structures": ["preliminaries"]}
# These go along the trench behind another task, starting and ending a little after it.
_BEHIND = {"pipes": "earthworks", "fittings": "pipes", "services": "fittings"}
_LAG = 3


@dataclass(frozen=True)
class Bar:
    name: str
    start: float
    end: float
    work: float  # days of work; a task that waits on another lasts longer


def schedule(budget: Budget, tasks: Sequence[Task], place: Place = NOWHERE) -> list[Bar]:
    """Return a bar for each task and each chapter with a production rate."""
    given = {task.name: task for task in tasks}
    days: dict[str, float] = {}
    for name in dict.fromkeys([*budget.chapters, *given]):
        task = given.get(name, Task(name=name))
        work = sum(
            line.item.amount / line.price.per_day
            for line in budget.lines
            if line.item.chapter == name and line.price.per_day
        )
        if task.days or work:
            days[name] = task.days or math.ceil(work / task.crews)
        elif name in given:
            raise InputError("missing-key", place, name=f"days ({name})")
    after: dict[str, list[str]] = {}
    behind: dict[str, list[str]] = {}
    for name in days:
        chosen = given[name].after if name in given else None
        for other in chosen or ():
            if other not in days:
                raise InputError("unknown-name", place, name=other, hint=suggestion(other, days))
        after[name] = (
            [other for other in _AFTER.get(name, []) if other in days] if chosen is None else chosen
        )
        behind[name] = [_BEHIND[name]] if chosen is None and _BEHIND.get(name) in days else []
    try:
        order = list(
            TopologicalSorter({name: after[name] + behind[name] for name in days}).static_order()
        )
    except CycleError as fault:
        raise InputError("cycle", place, names=fault.args[1]) from None
    bars: dict[str, Bar] = {}
    for name in order:
        start = max(
            [0, *(bars[n].end for n in after[name]), *(bars[n].start + _LAG for n in behind[name])]
        )
        bars[name] = Bar(
            name,
            start,
            max([start + days[name], *(bars[n].end + _LAG for n in behind[name])]),
            days[name],
        )
    return [bars[name] for name in days]
