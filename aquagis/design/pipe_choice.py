"""Stating a system as a sizing problem, and laying the pipes that the optimiser chooses."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from aquagis.arrays import Array
from aquagis.design.model import Model
from aquagis.design.needs import inlet_needs, pipe_needs, upper_hull
from aquagis.layout.system import Draft, Pipe, System
from aquagis.sizing.optimise import Method, Sizing, optimise
from aquagis.sizing.problem import Limits, Offer, Options, Problem
from aquagis.units import MILLIMETRE

__all__ = ["choose_pipes", "heading"]

_STRAIGHT = math.cos(math.radians(35))


def choose_pipes(
    model: Model, hydrants: Sequence[int], margin: float, progress: Callable[[float], None]
) -> tuple[System, Sizing]:
    """Size for the peak hour and for a fire at each given hydrant, `margin` metres to spare."""
    system, basis = model.system, model.basis
    rules, settings = basis.rules, basis.pipes
    offers = _offers(model)

    pressures = [rules.min_pressure_m, *[rules.min_fire_pressure_m] * len(hydrants)]
    unit_loss = (
        math.inf if rules.max_unit_loss_m_km is None else rules.max_unit_loss_m_km * MILLIMETRE
    )
    free = np.array([len(row) > 1 for row in offers])
    problem = Problem(
        model.network,
        basis.law,
        Options.of(offers, basis.law, _one_size_only(system)),
        np.array([link.length if isinstance(link, Pipe) else 0 for link in system.links]),
        np.array([model.peak_demand, *map(model.fire_demand, hydrants)]),
        _limits(model, pressures, hydrants, margin),
        np.where(free, rules.max_velocity_ms, np.inf),
        np.where(free, unit_loss, np.inf),
        _straight_on(system),
    )
    method = Method(
        settings.effort, split=settings.split, sticks=True, buildable=settings.buildable
    )
    sizing = optimise(problem, method, progress)
    draft = Draft(system)
    for n, pipe in enumerate(system.pipes):
        main, small, tail = (
            offers[n][sizing.choice.main[n]],
            offers[n][sizing.choice.small[n]],
            sizing.choice.tail[n],
        )
        pieces = draft.split(
            n, [pipe.station((1 - tail) * pipe.length)] if tail else [], spare=True
        )
        for piece, offer in zip(pieces, (main, small), strict=False):
            draft.pipes[piece] = replace(draft.pipes[piece], product=offer.beside or offer.product)
        if main.beside and main.product:
            draft.pipes.append(replace(pipe, product=main.product, given=None, services=()))
    return draft.done(), sizing


def _one_size_only(system: System) -> Array:
    return np.array(
        [isinstance(link, Pipe) and bool(link.given or link.crossing) for link in system.links]
    )


def _offers(model: Model) -> list[list[Offer]]:
    basis, known = model.basis, dict[tuple[object, ...], list[Offer]]()
    offers = []
    for n, pipe in enumerate(model.system.pipes):
        if pipe.product:
            offers.append([Offer(pipe.product)])
            continue
        looped = bool(model.looped[n] or pipe.closed)
        stock = basis.stock(pipe, looped)
        pressure = float(model.static_pressure(pipe).max())
        kind = (
            id(pipe.given),
            pipe.role,
            looped,
            pipe.crossing,
            np.searchsorted(basis.class_limits(stock), pressure - 1e-9),
        )
        if kind not in known:
            old = pipe.given.products[0] if pipe.given and pipe.given.parallel else None
            known[kind] = [Offer(None, old)] * bool(old) + [
                Offer(p, old) for p in basis.holding(stock, pressure)
            ]
        offers.append(known[kind])
    return offers + [[Offer(None)]] * len(model.system.devices)


def _limits(model: Model, pressures: list[float], hydrants: Sequence[int], margin: float) -> Limits:
    rows: list[tuple[float, ...]] = []
    at_node: dict[tuple[int, int], float] = {}
    pumped = {pipe.end for pipe in model.system.pipes if pipe.pumped}
    for load, pressure in enumerate(pressures):
        at_node |= {
            (node, load): need for node, need in inlet_needs(model).items() if node not in pumped
        }
        if load:
            at_node[hydrants[load - 1], load] = (
                model.system.nodes[hydrants[load - 1]].ground + pressure
            )
        for pipe in model.system.pipes:
            if pipe.closed or pipe.pumped:
                continue
            shares, heads = pipe_needs(model, pipe, pressure)
            for n in upper_hull(shares, heads):
                if 1e-9 < shares[n] < 1 - 1e-9:
                    rows.append((pipe.start, pipe.end, shares[n], heads[n] + margin, 1, load))
                else:
                    key = (pipe.end if shares[n] > 0.5 else pipe.start, load)
                    at_node[key] = max(at_node.get(key, -np.inf), heads[n])
    nodes = model.system.nodes
    rows += [
        (n, n, 0, need + margin, 1, load)
        for (n, load), need in at_node.items()
        if nodes[n].kind == "junction"
    ]
    return Limits.of(rows)


def heading(pipe: Pipe, node: int) -> Array:
    """Return the unit vector along which a pipe leaves one of its ends."""
    xy = pipe.profile.alignment.xy
    run = xy[1] - xy[0] if node == pipe.start else xy[-2] - xy[-1]
    return run / np.hypot(*run)


def _straight_on(system: System) -> Array:
    pairs = []
    for node, links in enumerate(system.around):
        arms = {n: heading(system.pipes[n], node) for n in links if n < len(system.pipes)}
        for cosine, one, other in sorted(
            (arms[a] @ arms[b], a, b) for a, b in itertools.combinations(arms, 2)
        ):
            if (cosine < -_STRAIGHT or len(links) == 2) and one in arms and other in arms:
                pairs.append((one, other))
                del arms[one], arms[other]
    return np.array(pairs, dtype=int).reshape(-1, 2)
