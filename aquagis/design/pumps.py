"""Pumped mains: the economic diameter, classes that hold the surge, and the pump."""

from dataclasses import dataclass, replace

import numpy as np

from aquagis.arrays import Array
from aquagis.design import pump_formulas as formulas
from aquagis.design.basis import Basis
from aquagis.design.model import Model
from aquagis.design.reaches import class_cuts
from aquagis.findings import error, warning
from aquagis.hydraulics.friction import area_of
from aquagis.hydraulics.single_pipe import total_loss
from aquagis.layout.system import Draft, Pipe, System
from aquagis.standards.catalog import Product

__all__ = ["Candidate", "Pump", "design_pumps"]

_NPSH_MARGIN = 0.5
_LEAST_HEAD = 1.0


@dataclass(frozen=True)
class Candidate:
    size: str
    velocity: float
    head: float
    pipe_cost: float
    energy_cost: float  # present value over the design period


@dataclass(frozen=True)
class Pump:
    line: str
    flow: float
    hours: float
    lift: float  # from the water drawn to the top of the tank
    head: float  # total dynamic head
    power: float
    motor_hp: float
    yearly_kwh: float
    surge: float
    wave_speed: float
    npsh: float | None  # available; None for a submerged pump
    chosen: Candidate
    candidates: tuple[Candidate, ...]


@dataclass(frozen=True, eq=False)
class _Layout:
    """One size along a main: its pieces with their products, and what they need."""

    draft: Draft
    outlet_head: float
    surge: float
    speed: float
    candidate: Candidate


def design_pumps(model: Model) -> tuple[System, tuple[Pump, ...]]:
    system, pumps = model.system, []
    for index, device in enumerate(model.system.devices):
        if device.kind == "pump":
            system, pump = _design_pump(system, index, model.basis)
            pumps.append(pump)
    return system, tuple(pumps)


def _chain(pipes: list[Pipe] | tuple[Pipe, ...], start: int) -> list[int]:
    leaving = {pipe.start: n for n, pipe in enumerate(pipes) if pipe.pumped}
    chain = []
    while start in leaving:
        chain.append(leaving[start])
        start = pipes[chain[-1]].end
    return chain


def _design_pump(system: System, index: int, basis: Basis) -> tuple[System, Pump]:
    device, settings = system.devices[index], basis.pumping
    chain = _chain(system.pipes, device.end)
    source, inlet = system.nodes[device.start], system.nodes[system.pipes[chain[-1]].end]
    assert source.level is not None and inlet.feeds is not None
    flow, top = inlet.draw, system.nodes[inlet.feeds].top or 0
    buried = next(
        (system.pipes[n] for n in chain if not system.pipes[n].crossing), system.pipes[chain[0]]
    )
    sizes = sorted({product.nominal for product in basis.stock(buried, looped=False)[0]})
    layouts = [_lay(system, index, nominal, flow, top, basis) for nominal in sizes]
    slow = [
        layout for layout in layouts if layout.candidate.velocity <= basis.rules.max_velocity_ms
    ] or layouts[-1:]
    best = min(slow, key=lambda layout: layout.candidate.pipe_cost + layout.candidate.energy_cost)
    draft, head = best.draft, best.candidate.head
    draft.devices[index] = replace(device, setting=best.outlet_head - source.level, flow=flow)
    npsh = None
    if source.use != "well":
        losses = {"lift": settings.suction_lift_m, "loss": settings.suction_loss_m}
        npsh = formulas.npsh_available(source.ground, basis.hydraulics.temperature_c, **losses)
        if npsh < (needed := settings.npsh_required_m + _NPSH_MARGIN):
            draft.findings.append(
                error("npsh-short", at=source.xy, name=device.line, have=npsh, need=needed)
            )
    elif source.level == source.ground:
        draft.findings.append(warning("well-depth-unknown", at=source.xy, name=source.name))
    power = formulas.shaft_power(flow, head, settings.efficiency)
    at = slow.index(best)
    return draft.done(), Pump(
        line=device.line,
        flow=flow,
        hours=settings.hours,
        lift=top - source.level,
        head=head,
        power=power,
        motor_hp=formulas.commercial_motor(power),
        yearly_kwh=_yearly_kwh(flow, head, basis),
        surge=best.surge,
        wave_speed=best.speed,
        npsh=npsh,
        chosen=best.candidate,
        candidates=tuple(layout.candidate for layout in slow[max(0, at - 2) : at + 3]),
    )


def _yearly_kwh(flow: float, head: float, basis: Basis) -> float:
    """The pump runs its full hours only on the peak day."""
    settings = basis.pumping
    watts = formulas.shaft_power(flow, head, settings.efficiency * settings.motor_efficiency)
    return watts / 1000 * settings.hours / basis.demand.peak_day_factor * 365


def _surge(product: Product, flow: float) -> tuple[float, float]:
    speed = formulas.wave_speed(product.bore, (product.outside - product.bore) / 2, product.modulus)
    return formulas.joukowsky_surge(speed, flow / area_of(product.bore)), speed


def _lay(
    system: System, index: int, nominal: float, flow: float, top: float, basis: Basis
) -> _Layout:
    """Lay a main in one size. Class sets bore, and so head and surge, so this is repeated."""
    device, share = system.devices[index], basis.rules.rating_share
    source = system.nodes[device.start]
    level = source.level or 0
    outlet, surge, speed = top, 0.0, 0.0
    for _ in range(6):
        # The class holds the working head with its margin, and the surge or the shut-off without.
        peak = max(outlet + surge, level + (outlet - level) * 4 / 3)

        def pressure(pipe: Pipe, outlet: float = outlet, peak: float = peak) -> Array:
            return np.maximum(outlet - pipe.levels, (peak - pipe.levels) * share)

        draft = Draft(system)
        for n in _chain(system.pipes, device.end):
            pipe = system.pipes[n]
            stock = basis.stock(pipe, looped=False)
            for piece in draft.split(
                n, class_cuts(pipe, pressure(pipe), basis.class_limits(stock)), spare=True
            ):
                offers = basis.holding(stock, float(pressure(draft.pipes[piece]).max()))
                product = next((p for p in offers if p.nominal >= nominal - 1e-9), offers[-1])
                draft.pipes[piece] = replace(draft.pipes[piece], product=product)
        pipes = [draft.pipes[n] for n in _chain(draft.pipes, device.end)]
        network = Model(draft.done(), basis).network if basis.hydraulics.minor_losses else None
        needed, lost = level + _LEAST_HEAD, 0.0
        for n, pipe in zip(_chain(draft.pipes, device.end), pipes, strict=True):
            loss = _loss(basis, pipe.laid, flow, pipe.length, network.minor[n] if network else 0)
            needed = max(
                needed, float((pipe.levels + lost + loss * pipe.share(pipe.profile.stations)).max())
            )
            lost += loss
        needed = max(needed, top + basis.rules.tank_inlet_m + lost) + 0.01
        longest = max(pipes, key=lambda pipe: pipe.length).laid
        new_surge, speed = _surge(pipes[0].laid if not pipes[0].crossing else longest, flow)
        settled = needed <= outlet + 1e-6 and new_surge <= surge + 1e-6
        outlet, surge = (
            (needed, new_surge) if settled else (max(outlet, needed), max(surge, new_surge))
        )
        if settled:
            break
    riser = _loss(basis, pipes[0].laid, flow, max(0, source.ground - level), 0)
    head = outlet - level + (riser if source.use == "well" else basis.pumping.suction_loss_m)
    worth = formulas.annuity(basis.costs.discount_percent / 100, basis.demand.years)
    energy = _yearly_kwh(flow, head, basis) * basis.pumping.energy_per_kwh * worth
    velocity = max(flow / area_of(pipe.laid.bore) for pipe in pipes)
    cost = sum(pipe.length * pipe.laid.price for pipe in pipes)
    return _Layout(
        draft, outlet, surge, speed, Candidate(longest.size, velocity, head, cost, energy)
    )


def _loss(basis: Basis, product: Product, flow: float, length: float, minor: float) -> float:
    wall = {"bore": product.bore, "c": product.c, "roughness": product.roughness}
    return total_loss(
        basis.law, flow, length=length * basis.hydraulics.length_factor, minor=minor, **wall
    )
