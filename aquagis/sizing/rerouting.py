"""Choosing the routes that the water takes, which changes of one size at a time cannot do.

Routes are compared by their cost with split pipes: a few linear programmes on the whole network,
in which the flows may move a little less each time.
"""

from dataclasses import dataclass

import numpy as np

from aquagis.arrays import Array
from aquagis.hydraulics.network import Kind
from aquagis.sizing.forests import forest_design, shortest_paths, typical_demand
from aquagis.sizing.problem import Problem
from aquagis.sizing.programme import Leeway, Optimum, best_shares
from aquagis.sizing.search import LocalSearch
from aquagis.sizing.trial import Trial

__all__ = ["rerouted"]

_LEEWAYS = (0.3, 0.2, 0.1, 0.05, 0.01)  # of each flow, in one programme after another
_MOST_LINKS = 800  # beyond this the programmes are too slow for what they gain
_ROUTES_PER_LOOP = 10
_NUDGE = 1e-7  # m³/s


@dataclass(frozen=True, eq=False)
class _Route:
    optimum: Optimum
    flow: Array


def rerouted(searcher: LocalSearch, trial: Trial, until: int) -> Trial:
    """Try other routes until the meter reads `until`; return the best design, or the one given."""
    problem, meter = searcher.problem, searcher.meter
    links, plain = len(problem.links), (problem.network.kind == Kind.PIPE).all()
    if links > _MOST_LINKS or len(problem.loads) > 1 or not plain:
        return trial
    route_effort = (1 + len(_LEEWAYS)) * (8 + links // 15)  # solves that take about as long
    best, route = trial, None
    for _ in range(_ROUTES_PER_LOOP * len(problem.forest.chords)):
        if meter.spent + route_effort > until:
            break
        meter.add(route_effort)
        flow = route.flow if route else trial.flows[0]
        members = _busiest_forest(problem, flow, searcher.random if route else None)
        other = _relaxed(searcher, members)
        if other and (route is None or other.optimum.cost < route.optimum.cost * (1 - 1e-6)):
            route = other
            best = min(best, searcher.settle(route.optimum.rounded()), key=lambda t: t.rank)
        elif route is None:
            break
    return best


def _busiest_forest(problem: Problem, flow: Array, random: np.random.Generator | None) -> Array:
    """Mark the forest that carries most of the flow; given `random`, with one quiet link cut."""
    flow = np.abs(flow) / typical_demand(problem)
    weights = (flow + 0.01) ** -2.0
    members = shortest_paths(problem.network, weights)
    odds = (members & problem.looped) / (flow + 1)
    if random is None or not odds.any():
        return members
    weights[random.choice(len(odds), p=odds / odds.sum())] = weights.sum()
    return shortest_paths(problem.network, weights)


def _relaxed(searcher: LocalSearch, members: Array) -> _Route | None:
    """Start from a forest's design with its loops closed, and let its flows move."""
    problem = searcher.problem
    if (taken := forest_design(problem, members)) is None:
        return None
    flow = searcher.evaluate(taken).flows[0]
    slope, floors = problem.curve(taken)(flow)[1], problem.without_ceilings()
    every, route = np.ones(len(taken), dtype=bool), None
    for share in _LEEWAYS:
        reach = share * problem.looped * (np.abs(flow) + 3 * typical_demand(problem))
        optimum = best_shares(floors, flow[None], every, leeway=Leeway(reach, slope))
        if optimum is None:
            return None
        flow = flow + optimum.shift
        gain = problem.losses(flow + _NUDGE) - problem.losses(flow)
        slope, route = (optimum.shares * gain).sum(axis=1) / _NUDGE, _Route(optimum, flow)
    return route
