"""Stating a system as a sizing problem, and laying the pipes that the optimiser chooses."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from aquagis.arrays import Array
from aquagis.design.model import Model
from aquagis.design.needs import inlet_needs, pipe_needs, upper_hull
from aquagis.findings import warning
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
    offers, settings = _offers(model), model.basis.pipes
    method = Method(
        settings.effort, split=settings.split, sticks=True, buildable=settings.buildable
    )
    sizing = optimise(_problem(model, offers, hydrants).tightened(margin), method, progress)
    return _laid(model.system, offers, sizing), sizing


def _problem(model: Model, offers: list[list[Offer]], hydrants: Sequence[int]) -> Problem:
    system, law, rules = model.system, model.basis.law, model.basis.rules
    unit_loss = (rules.max_unit_loss_m_km or math.inf) * MILLIMETRE
    free = np.array([len(row) > 1 for row in offers])
    return Problem(
        model.network,
        law,
        Options.of(offers, law, _one_size_only(system)),
        laid_length=np.array(
            [link.length if isinstance(link, Pipe) else 0 for link in system.links]
        ),
        loads=np.array([model.peak_demand, *map(model.fire_demand, hydrants)]),
        limits=_limits(model, hydrants),
        max_velocity=np.where(free, rules.max_velocity_ms, np.inf),
        max_unit_loss=np.where(free, unit_loss, np.inf),
        straight_on=_straight_on(system),
    )


def _laid(system: System, offers: list[list[Offer]], sizing: Sizing) -> System:
    draft, choice = Draft(system), sizing.choice
    for n, pipe in enumerate(system.pipes):
        main, small = offers[n][choice.main[n]], offers[n][choice.small[n]]
        cuts = [pipe.station((1 - choice.tail[n]) * pipe.length)] if choice.tail[n] else []
        for piece, offer in zip(draft.split(n, cuts, spare=True), (main, small), strict=False):
            draft.pipes[piece] = replace(draft.pipes[piece], product=offer.beside or offer.product)
        if main.beside and main.product:
            draft.pipes.append(replace(pipe, product=main.product, given=None, services=()))
    if len(sizing.untidy):
        first = system.nodes[system.pipes[sizing.untidy[0]].start]
        draft.findings.append(warning("not-buildable", at=first.xy, count=len(sizing.untidy)))
    return draft.done()


def _one_size_only(system: System) -> Array:
    return np.array(
        [isinstance(link, Pipe) and bool(link.given or link.crossing) for link in system.links]
    )


def _offers(model: Model) -> list[list[Offer]]:
    """Return each link's offers. Pipes of a kind share one list, which is then tabulated once."""
    basis, known = model.basis, dict[tuple[object, ...], list[Offer]]()
    offers = []
    for n, pipe in enumerate(model.system.pipes):
        if pipe.product:
            offers.append([Offer(pipe.product)])
            continue
        looped = bool(model.looped[n] or pipe.closed)
        stock = basis.stock(pipe, looped)
        pressure = float(model.static_pressure(pipe).max())
        strength = np.searchsorted(basis.class_limits(stock), pressure - 1e-9)
        kind = (id(pipe.given), pipe.role, looped, pipe.crossing, strength)
        if kind not in known:
            old = pipe.given.products[0] if pipe.given and pipe.given.parallel else None
            new = [Offer(product, old) for product in basis.holding(stock, pressure)]
            known[kind] = [Offer(None, old), *new] if old else new
        offers.append(known[kind])
    return offers + [[Offer(None)]] * len(model.system.devices)


def _limits(model: Model, hydrants: Sequence[int]) -> Limits:
    rules = model.basis.rules
    rows = [(*floor, 1, 0) for floor in _floors(model, rules.min_pressure_m)]
    in_fire = _floors(model, rules.min_fire_pressure_m) if hydrants else []
    for load, node in enumerate(hydrants, start=1):
        own = (node, node, 0, model.system.nodes[node].ground + rules.min_fire_pressure_m)
        rows += [(*floor, 1, load) for floor in (*in_fire, own)]
    return Limits.of(rows)


def _floors(model: Model, pressure: float) -> list[tuple[int, int, float, float]]:
    """Return the least heads that may govern: two nodes, a share of the way, and the head."""
    pipes, nodes = model.system.pipes, model.system.nodes
    pumped = {pipe.end for pipe in pipes if pipe.pumped}
    at_node = {node: need for node, need in inlet_needs(model).items() if node not in pumped}
    along = []
    for pipe in pipes:
        if pipe.closed or pipe.pumped:
            continue
        shares, heads = pipe_needs(model, pipe, pressure)
        for n in upper_hull(shares, heads):
            if 1e-9 < shares[n] < 1 - 1e-9:
                along.append((pipe.start, pipe.end, shares[n], heads[n]))
            else:
                node = pipe.end if shares[n] > 0.5 else pipe.start
                at_node[node] = max(at_node.get(node, -np.inf), heads[n])
    return along + [(n, n, 0, need) for n, need in at_node.items() if nodes[n].kind == "junction"]


def heading(pipe: Pipe, node: int) -> Array:
    """Return the unit vector along which a pipe leaves one of its ends."""
    xy = pipe.profile.alignment.xy
    run = xy[1] - xy[0] if node == pipe.start else xy[-2] - xy[-1]
    return run / np.hypot(*run)


def _straight_on(system: System) -> Array:
    """Pair the pipes at each node that run nearly straight through it, or that meet there alone."""
    pairs = []
    for node, links in enumerate(system.around):
        arms = {n: heading(system.pipes[n], node) for n in links if n < len(system.pipes)}
        bends = sorted((arms[a] @ arms[b], a, b) for a, b in itertools.combinations(arms, 2))
        for cosine, one, other in bends:
            if (cosine < -_STRAIGHT or len(links) == 2) and one in arms and other in arms:
                pairs.append((one, other))
                del arms[one], arms[other]
    return np.array(pairs, dtype=int).reshape(-1, 2)
