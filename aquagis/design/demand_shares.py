"""Each lot's and each main's share of the design flows."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from graphlib import TopologicalSorter

import numpy as np

from aquagis.arrays import XY
from aquagis.design.demand import Demand
from aquagis.errors import InputError
from aquagis.findings import error, note, warning
from aquagis.layout.system import Draft, System
from aquagis.units import LITRE

__all__ = ["share_demand"]


def share_demand(
    system: System,
    demand: Demand,
    user_sites: Sequence[XY | None],
    *,
    yields: Mapping[str, float],
    given_flows: Mapping[str, float],
    pumping_hours: float,
) -> tuple[System, dict[int, float]]:
    """Give each service its peak-hour flow and each main its design flow.

    Also return the mean flow that passes through each source, box and tank.
    """
    draft, services = Draft(system), [service for _, service in system.services]
    sited = [
        (at, flow)
        for at, flow in zip(user_sites, demand.user_flows, strict=True)
        if at and services
    ]
    mean = np.array([service.lot.dwellings for service in services], dtype=float)
    mean *= (demand.flows.mean - sum(flow for _, flow in sited)) / (mean.sum() or 1)
    for at, flow in sited:
        mean[np.hypot(*(np.array([service.meter for service in services]) - at).T).argmin()] += flow
    peaks = iter((mean * demand.flows.peak_hour / demand.flows.mean).tolist())
    for n, pipe in enumerate(system.pipes):
        draft.pipes[n] = replace(
            pipe, services=tuple(replace(s, demand=next(peaks)) for s in pipe.services)
        )

    origin = {link.line: link.start for link in system.links if link.start in system.surfaces}
    origin |= {link.line: link.end for link in system.pipes if link.end in system.surfaces}
    through = dict.fromkeys(system.surfaces, 0.0)
    for (n, _), flow in zip(system.services, mean.tolist(), strict=True):
        through[origin[system.pipes[n].line]] += flow
    arriving: dict[int, list[int]] = {node: [] for node in system.surfaces}
    for n, pipe in enumerate(system.pipes):
        if (target := system.nodes[pipe.end].feeds) is not None:
            arriving[target].append(n)
    if not services:  # mains alone: the people are shared among the last tanks
        last = [node for node in system.surfaces if node not in origin.values() and arriving[node]]
        through.update(dict.fromkeys(last, demand.flows.mean / max(1, len(last))))
    upstream = {
        node: [origin[system.pipes[n].line] for n in mains] for node, mains in arriving.items()
    }
    order = list(TopologicalSorter(upstream).static_order())
    supply: dict[int, float] = {}
    for node in order:
        supply[node] = (
            sum(supply[n] for n in upstream[node])
            if upstream[node]
            else yields.get(system.nodes[node].name, np.nan)
        )
    peak_day = demand.flows.peak_day / demand.flows.mean
    taken = dict.fromkeys(system.surfaces, 0.0)  # the flow that leaves while all its mains run
    for node in reversed(order):
        weights = np.array([supply[n] for n in upstream[node]])
        weights = weights if np.isfinite(weights).all() else np.ones(len(weights))
        # A box stores nothing, so it must be fed as fast as it is drawn from.
        needed = max(through[node] * peak_day, taken[node] * (system.nodes[node].kind == "chamber"))
        for n, source, weight in zip(
            arriving[node], upstream[node], weights / (weights.sum() or 1), strict=True
        ):
            pipe = system.pipes[n]
            through[source] += through[node] * weight
            flow = given_flows.get(pipe.line) or needed * weight * (
                24 / pumping_hours if pipe.pumped else 1
            )
            taken[source] += flow
            draft.nodes[pipe.end] = replace(system.nodes[pipe.end], draw=float(flow))
            if not flow:
                raise InputError("idle-main", name=pipe.line)
        _check_supply(draft, node, arriving[node], through[node] * peak_day, taken[node], yields)
    return draft.done(), through


def _check_supply(
    draft: Draft,
    index: int,
    mains: list[int],
    needed: float,
    taken: float,
    yields: Mapping[str, float],
) -> None:
    node = draft.nodes[index]

    def short(code: str, have: float, need: float) -> None:
        if have < need * (1 - 1e-6):
            values = {"have": have / LITRE, "need": need / LITRE, "short": (need - have) / LITRE}
            draft.findings.append(error(code, at=node.xy, name=node.name, **values))

    drawn = taken if node.use == "well" else needed  # a well must keep up with its pump
    if node.kind == "source" and node.name in yields:
        short("source-short", yields[node.name], drawn)
    elif node.kind == "source":
        draft.findings.append(warning("yield-unknown", node.xy, name=node.name, need=drawn / LITRE))
    elif mains:
        inflow = sum(draft.nodes[draft.pipes[n].end].draw for n in mains)
        short("inflow-short", inflow, max(needed, taken * (node.kind == "chamber")))
    elif needed:
        draft.findings.append(note("tank-unfed", at=node.xy, name=node.name, need=needed / LITRE))
