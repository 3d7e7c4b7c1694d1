"""Cutting pipes where class or size may change, and joining them again where it did not."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from aquagis.arrays import Array
from aquagis.design.model import Model
from aquagis.design.needs import pipe_needs, upper_hull
from aquagis.design.zone_levels import ALLOWANCE
from aquagis.layout.system import Draft, Pipe, System
from aquagis.terrain.profile import Profile

__all__ = ["class_cuts", "cut_for_sizing", "rejoined", "with_last_taps"]

_SHORTEST = 30.0
_STUB = 3.0  # less pipe than this beyond the last tap is not worth a node


def class_cuts(pipe: Pipe, pressure: Array, limits: Sequence[float]) -> list[float]:
    """Return where a weaker class starts or stops being enough, for a useful length."""
    stations, cuts = pipe.profile.stations, []
    if pipe.crossing or pipe.existing:
        return []
    for limit in limits:
        over = pressure > limit - 0.01
        rows = np.flatnonzero(over[1:] != over[:-1])
        share = (limit - 0.01 - pressure[rows]) / (pressure[rows + 1] - pressure[rows])
        bounds = np.concatenate(
            [[0], stations[rows] + share * np.diff(stations)[rows], stations[-1:]]
        )
        weak = np.flatnonzero(
            (np.arange(len(bounds) - 1) % 2 == over[0]) & (np.diff(bounds) >= _SHORTEST)
        )
        for first, last in zip(bounds[weak], bounds[weak + 1], strict=True):
            # The stronger pipe at either end is no stub either.
            first = max(first, _SHORTEST) if first > 0 else first
            last = min(last, stations[-1] - _SHORTEST) if last < stations[-1] else last
            cuts += [first, last] if last - first >= _SHORTEST else []
    return _spaced(cuts, stations[-1])


def _spaced(cuts: Sequence[float], length: float, kept: Sequence[float] = ()) -> list[float]:
    marks = [0.0, length, *kept]
    for cut in cuts:
        if min(abs(cut - mark) for mark in marks) >= _SHORTEST - 1e-6:
            marks.append(float(cut))
    return sorted(marks[2:])


def cut_for_sizing(model: Model) -> System:
    """Cut long untapped branches at changes of class and at the crests that may govern."""
    draft, basis = Draft(model.system), model.basis
    for n, pipe in enumerate(model.system.pipes):
        plain = not (
            model.looped[n] or pipe.services or pipe.product or pipe.crossing or pipe.existing
        )
        if plain and pipe.profile.length > 2 * _SHORTEST:
            cuts = class_cuts(
                pipe,
                model.static_pressure(pipe),
                basis.class_limits(basis.stock(pipe, looped=False)),
            )
            shares, heads = pipe_needs(model, pipe, 0)
            hull = upper_hull(shares, heads)
            outline = shapely.LineString(
                np.column_stack([pipe.profile.stations[hull], heads[hull]])
            )
            crests = (
                shapely.get_coordinates(outline.simplify(1.0))[1:-1, 0] if basis.pipes.split else []
            )
            draft.split(n, _spaced(list(crests), pipe.profile.length, cuts), spare=True)
    return draft.done()


def with_last_taps(model: Model) -> System:
    """Put a node at a pipe's last tap where its end is no fit place to draw the demand."""
    draft, rules = Draft(model.system), model.basis.rules
    for n, pipe in enumerate(model.system.pipes):
        if pipe.services and not model.looped[n]:
            ground = pipe.levels[-1]
            too_low = model.static[pipe.end] - ground > rules.max_static_pressure_m
            too_high = ground > max(service.ground for service in pipe.services) + 1
            at_chamber = any(
                link >= len(model.system.pipes) for link in model.system.around[pipe.end]
            )
            last = max(0.25, *(service.station for service in pipe.services))
            if at_chamber or ((too_low or too_high) and pipe.profile.length - last > _STUB):
                draft.split(n, [last])
        elif pipe.services:
            draft.split(n, _taps_near_unfit_ends(model, pipe))
    return draft.done()


def _taps_near_unfit_ends(model: Model, pipe: Pipe) -> list[float]:
    """In a loop both ends draw, and one may lie where no tap could have the right pressure."""
    rules, taps = model.basis.rules, [service.station for service in pipe.services]
    ends = (pipe.start, 0, min(taps)), (pipe.end, -1, max(taps))
    cuts = set()
    for node, row, tap in ends:
        ground = pipe.levels[row]
        too_high = model.lowest_static[node] - ground < rules.min_pressure_m + ALLOWANCE / 2
        too_low = model.static[node] - ground > rules.max_static_pressure_m
        if (too_high or too_low) and abs(tap - pipe.profile.stations[row]) > _STUB:
            cuts.add(tap)
    return sorted(cuts)


def rejoined(system: System) -> System:
    """Join untapped pipes of one product across the nodes that only the calculation needed."""
    pipes: dict[int, Pipe] = dict(enumerate(system.pipes))
    ending = {pipe.end: n for n, pipe in pipes.items()}
    starting = {pipe.start: n for n, pipe in pipes.items()}
    for index, node in enumerate(system.nodes):
        if node.spare and len(system.around[index]) == 2 and index in ending and index in starting:
            first, second = pipes[ending[index]], pipes[starting[index]]
            alike = (first.product, first.crossing, first.closed) == (
                second.product,
                second.crossing,
                second.closed,
            )
            if alike and not first.services and not second.services and first.start != second.end:
                profile = Profile.chained([first.profile, second.profile])
                pipes[ending[index]] = replace(first, end=second.end, profile=profile)
                ending[second.end] = ending[index]
                del pipes[starting[index]]
    return replace(system, pipes=tuple(pipes.values()))
