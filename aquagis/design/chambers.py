"""Break-pressure chambers on mains, feeders and branches, and reducing valves among houses."""

from typing import Any

import numpy as np

from aquagis.design.chamber_tree import Tree
from aquagis.design.model import Model
from aquagis.design.needs import pipe_needs
from aquagis.design.zone_levels import ALLOWANCE, allowance
from aquagis.layout.system import Draft, System

__all__ = ["place_chambers"]


def place_chambers(model: Model, barred: Any = None) -> System:
    """Add the chambers of least total cost to every tree of gravity pipes."""
    done: set[int] = set()
    while True:
        draft, stale = Draft(model.system), False
        onward = _onward_needs(model)
        flow = np.abs(model.forest.link_flows(model.peak_demand, model.system.ends[1]))
        for root, pipes in _trees(model):
            if pipes[0] in done:
                continue
            count = len(draft.pipes)
            sites = Tree(model, root, pipes, flow, onward, barred).sites()
            for index, stations in sites.items():
                for station, setting in reversed(stations):  # the first piece keeps its index
                    draft.reduce_along(index, [station], setting=setting)
            done.update(pipes, range(count, len(draft.pipes)))
            # Loops and valves beyond this tree now stand under another level.
            if stale := bool(sites) and any(model.system.pipes[n].end in onward for n in pipes):
                break
        model = Model(draft.done(), model.basis)
        if not stale:
            return model.system


def _trees(model: Model) -> list[tuple[int, list[int]]]:
    """Return each tree's first node and its pipes, every pipe after the one that feeds it."""
    pipes, forest = model.system.pipes, model.forest
    trees: list[tuple[int, list[int]]] = []
    tree_of: dict[int, int] = {}
    for node in forest.order:
        link, parent = int(forest.link[node]), int(forest.parent[node])
        if 0 <= link < len(pipes) and not model.looped[link] and not pipes[link].pumped:
            if parent not in tree_of:
                trees.append((parent, []))
            tree_of[node] = tree_of.get(parent, len(trees) - 1)
            trees[tree_of[node]][1].append(link)
    return trees


def _onward_needs(model: Model) -> dict[int, float]:
    """Return the head needed at nodes beyond which there are loops or a device."""
    system, forest = model.system, model.forest
    needs = {
        d.start: d.setting + model.basis.rules.chamber_inlet_m
        for d in system.devices
        if d.kind != "pump"
    }
    if not model.looped.any():
        return needs
    beyond = np.full(len(system.nodes), -np.inf)
    beyond[list(needs)] = np.add(list(needs.values()), ALLOWANCE)
    for pipe in system.pipes:
        node = pipe.end if forest.parent[pipe.end] == pipe.start else pipe.start
        shares, heads = pipe_needs(model, pipe, model.basis.rules.min_pressure_m)
        heads = heads + allowance(model, pipe, shares * pipe.profile.length)
        beyond[node] = max(beyond[node], heads.max())
    for node in reversed(forest.order):
        if (parent := forest.parent[node]) >= 0 and model.zone[parent] == model.zone[node]:
            beyond[parent] = max(beyond[parent], beyond[node])
    entries = np.union1d(*(ends[model.looped] for ends in system.ends)).tolist()
    return needs | {node: beyond[node] for node in entries}
