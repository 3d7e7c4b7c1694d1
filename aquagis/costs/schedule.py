"""A programme of works from production rates and precedences, in working days."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from aquagis.costs.budget import Budget
from aquagis.errors import NOWHERE, InputError, Place, suggestion
from aquagis.ingest.records import read_records
from aquagis.settings.dossier import Task

__all__ = ["LAG_DAYS", "Bar", "read_tasks", "schedule"]

# These follow one another along the trench, each starting and ending a little after the last.
_ALONG_TRENCH = ("earthworks", "pipes", "fittings", "services")
LAG_DAYS = 3
_LONGEST = 10_000
_COLUMNS = {
    "task": ("tarea", "actividad", "name"),
    "days": ("dias", "duracion"),
    "quantity": ("cantidad", "metrado"),
    "per_day": ("rendimiento",),
    "after": ("despues de", "predecesoras"),
}


@dataclass(frozen=True)
class Bar:
    name: str
    start: float
    end: float
    work: float  # days of work; a task that waits on another lasts longer
    after: tuple[str, ...] = ()  # must end before it starts
    behind: tuple[str, ...] = ()  # runs ahead of it along the trench


def schedule(budget: Budget, tasks: Sequence[Task], place: Place = NOWHERE) -> list[Bar]:
    """Return a bar for each task and each chapter with a production rate."""
    given: dict[str, Task] = {}
    for task in tasks:
        if given.setdefault(task.name, task) is not task:
            raise InputError("repeated-row", place, name=task.name)
    days = _days_of_work(budget, given, place)
    links = {name: _links(name, given.get(name), days, place) for name in days}
    waits_on = {name: after + behind for name, (after, behind) in links.items()}
    try:
        order = list(TopologicalSorter(waits_on).static_order())
    except CycleError as fault:
        raise InputError("cycle", place, names=fault.args[1]) from None
    bars: dict[str, Bar] = {}
    for name in order:
        after, behind = links[name]
        ready = [bars[other].end for other in after]
        start = max([0, *ready, *(bars[other].start + LAG_DAYS for other in behind)])
        end = max([start + days[name], *(bars[other].end + LAG_DAYS for other in behind)])
        bars[name] = Bar(name, start, end, days[name], after, behind)
    return [bars[name] for name in days]


def _whole_days(days: float) -> int:
    return max(1, math.ceil(days - 1e-9))


def _days_of_work(budget: Budget, given: dict[str, Task], place: Place) -> dict[str, float]:
    days: dict[str, float] = {}
    for name in dict.fromkeys([*budget.chapters, *given]):
        task = given.get(name, Task(name=name))
        work = sum(
            line.item.amount / line.price.per_day
            for line in budget.lines
            if line.item.chapter == name and line.price.per_day
        )
        if task.days or work:
            days[name] = task.days or _whole_days(work / task.crews)
        elif name in given:
            raise InputError("task-days", place, name=name, chapters=budget.chapters)
    return days


def _links(
    name: str, task: Task | None, names: Collection[str], place: Place
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the tasks that one comes after, and the one that it goes behind."""
    if task and task.after is not None:
        for other in task.after:
            if other not in names:
                raise InputError("unknown-name", place, name=other, hint=suggestion(other, names))
        return tuple(task.after), ()
    along = [chapter for chapter in _ALONG_TRENCH if chapter in names]
    if name in along[1:]:
        return (), (along[along.index(name) - 1],)
    if name in (*along, "structures") and "preliminaries" in names:
        return ("preliminaries",), ()
    return (), ()


def read_tasks(path: Path) -> list[Task]:
    """Read tasks that give their days, or a quantity and what is done in a day."""
    tasks = []
    for row in read_records(path, _COLUMNS, required=("task",)):
        if not row.text("task"):
            raise InputError("empty-cell", row.place, column="task")
        row.refuse_total("task")
        if row.text("days") or not row.text("quantity"):
            days = row.positive("days")
        else:
            days = _whole_days(row.positive("quantity") / row.positive("per_day"))
        if days > _LONGEST:
            raise InputError("task-too-long", row.place, days=days, most=_LONGEST)
        after = [name.strip() for name in row.text("after").split("+") if name.strip()]
        tasks.append(Task(name=row.text("task"), days=days, after=after))
    return tasks
