"""A solved system against the rules. Nothing here trusts the optimiser."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aquagis.arrays import Array
from aquagis.design.model import Model
from aquagis.design.needs import inlet_needs
from aquagis.design.pumps import Pump
from aquagis.findings import Finding, error, note, warning
from aquagis.hydraulics.network import Solution
from aquagis.hydraulics.topology import bypassed_reducers
from aquagis.layout.system import lot_name
from aquagis.terrain.alignment import station_label

__all__ = ["Case", "Verdict", "check_rules", "least_margin", "pressure_findings"]

_SLACK = 1e-3  # a millimetre: below what any table prints


@dataclass(frozen=True, eq=False)
class Case:
    """A model under one load."""

    model: Model
    solution: Solution
    name: str = "peak"

    def at_services(self, head: Array) -> Array:
        """Return a head, interpolated along each service's pipe, less the ground at its meter."""
        values = [
            head[p.start]
            + (head[p.end] - head[p.start]) * p.share(np.array([s.station for s in p.services]))
            - [s.ground for s in p.services]
            for p in self.model.system.pipes
            if p.services
        ]
        return np.concatenate([[], *values])

    @cached_property
    def service_pressure(self) -> Array:
        return self.at_services(self.solution.head)

    @cached_property
    def service_static(self) -> Array:
        return self.at_services(self.model.static)

    @cached_property
    def needs_reducer(self) -> Array:
        return self.service_static > self.model.basis.rules.max_static_pressure_m + _SLACK

    @cached_property
    def velocity(self) -> Array:
        return self.model.network.velocity(self.solution.flow)[: len(self.model.system.pipes)]

    @cached_property
    def loss(self) -> Array:
        network, head = self.model.network, self.solution.head
        return np.where(network.closed, 0, head[network.start] - head[network.end])

    def grade_line(self, index: int) -> Array:
        """Return the head at each station of a pipe's profile."""
        pipe, head = self.model.system.pipes[index], self.solution.head
        return head[pipe.start] + (head[pipe.end] - head[pipe.start]) * pipe.share(
            pipe.profile.stations
        )


@dataclass(frozen=True)
class Verdict:
    """One row of the table of rules: the worst value found, against its limit."""

    rule: str
    limit: float
    worst: float
    where: str
    met: bool
    binding: bool = True  # a rule that is not binding gives a warning, not an error


def pressure_findings(case: Case, least: float, label: object) -> list[Finding]:
    """Name the services and inlets short of head, and the pipes above the grade line."""
    model, head, findings = case.model, case.solution.head, []
    services = [service for _, service in model.system.services]
    flowing = least - case.service_pressure
    resting = least - case.at_services(model.lowest_static)
    for code, short, rows in (
        ("beyond-gravity", resting, (flowing > _SLACK) & (resting > 0)),
        ("low-pressure", flowing, (flowing > _SLACK) & (resting <= 0)),
    ):
        if rows.any():
            order = np.flatnonzero(rows)[np.argsort(-short[rows], kind="stable")]
            lots = [lot_name(services[n].lot) for n in order]
            values = {
                "case": label,
                "count": len(lots),
                "lots": lots,
                "limit": least,
                "short": short[order[0]],
            }
            findings.append(error(code, at=services[order[0]].meter, **values))
    for index, need in inlet_needs(model).items():
        if head[index] < need - _SLACK:
            node = model.system.nodes[index]
            target = next((d.end for d in model.system.devices if d.start == index), node.feeds)
            fed = model.system.nodes[target or 0]
            findings.append(
                error(
                    "inlet-starved",
                    at=node.xy,
                    case=label,
                    name=fed.name or fed.id,
                    short=need - head[index],
                )
            )
    dips: dict[str, tuple[float, int, int]] = {}
    for n, pipe in enumerate(model.system.pipes):
        depth = pipe.levels - model.basis.cover(pipe) - case.grade_line(n)
        if not pipe.closed and depth.max() > max(_SLACK, dips.get(pipe.line, (0,))[0]):
            dips[pipe.line] = depth.max(), n, int(depth.argmax())
    for line, (dip, n, row) in dips.items():
        pipe = model.system.pipes[n]
        values = {
            "name": line,
            "pipe": pipe.id,
            "station": station_label(pipe.profile.stations[row]),
            "short": dip,
        }
        findings.append(error("grade-line-low", at=pipe.profile.xy[row], case=label, **values))
    return findings


def least_margin(case: Case) -> float:
    """Return the head to spare at the tightest service, inlet or summit."""
    model, head = case.model, case.solution.head
    margins = [case.service_pressure - model.basis.rules.min_pressure_m]
    # An inlet may lose its allowance and still deliver; under its water level it does not.
    levels = {d.start: d.setting for d in model.system.devices if d.kind == "chamber"}
    levels |= {
        n: model.system.nodes[node.feeds].top or 0
        for n, node in enumerate(model.system.nodes)
        if node.feeds is not None
    }
    margins.append(np.array([head[node] - level for node, level in levels.items()]))
    for n, pipe in enumerate(model.system.pipes):
        if not pipe.closed and pipe.role != "network":
            margins.append((case.grade_line(n) - pipe.levels)[1:] + model.basis.cover(pipe))
    return float(np.concatenate(margins).min())


def check_rules(case: Case, pumps: tuple[Pump, ...]) -> tuple[list[Verdict], list[Finding]]:
    """Return the table of rules, and a finding for each one broken that is not about low head."""
    model = case.model
    system, rules = model.system, model.basis.rules
    pipes, services = system.pipes, [service for _, service in system.services]
    lots = [(service.lot.id, service.meter) for service in services]
    lines = [(pipe.id, pipe.profile.alignment.position(pipe.profile.length / 2)) for pipe in pipes]
    verdicts: list[Verdict] = []
    findings: list[Finding] = []

    def judge(
        rule: str, values: Array, places: list, limit: float, *, most: bool, make: object = error
    ) -> None:
        excess = (values - limit) * (1 if most else -1)
        order = np.flatnonzero(np.isfinite(excess))
        order = order[np.argsort(-excess[order], kind="stable")]
        if len(order):
            broken = [places[n][0] for n in order if excess[n] > _SLACK]
            worst = float(values[order[0]])
            verdicts.append(
                Verdict(rule, limit, worst, places[order[0]][0], not broken, make in (error, None))
            )
            if broken and callable(make):
                findings.append(
                    make(
                        rule,
                        at=places[order[0]][1],
                        count=len(broken),
                        items=broken,
                        limit=limit,
                        worst=worst,
                    )
                )

    judge("low-pressure", case.service_pressure, lots, rules.min_pressure_m, most=False, make=None)
    judge(
        "service-reducers",
        case.service_static,
        lots,
        rules.max_static_pressure_m,
        most=True,
        make=warning,
    )
    opened = np.array([np.nan if pipe.closed else 1 for pipe in pipes])
    clearance = np.array(
        [(case.grade_line(n) - p.levels).min() + model.basis.cover(p) for n, p in enumerate(pipes)]
    )
    judge("grade-line-low", clearance * opened, lines, 0, most=False, make=None)
    judge("too-fast", case.velocity, lines, rules.max_velocity_ms, most=True)
    judge(
        "too-slow", case.velocity * opened, lines, rules.min_velocity_ms, most=False, make=warning
    )
    if rules.max_unit_loss_m_km is not None:
        unit = 1000 * np.abs(case.loss / model.network.length.clip(min=1e-9))[: len(pipes)]
        judge("unit-loss", unit, lines, rules.max_unit_loss_m_km, most=True)
    rating = np.array(
        [pipe.laid.rating if np.isfinite(pipe.laid.rating) else np.nan for pipe in pipes]
    )
    held = np.array(
        [
            max(model.static_pressure(p).max(), (case.grade_line(n) - p.levels).max() * p.pumped)
            for n, p in enumerate(pipes)
        ]
    )
    judge("class-exceeded", 100 * held / rating, lines, 100 * rules.rating_share, most=True)
    surges = {pump.line: pump.surge for pump in pumps}
    judge(
        "surge-exceeded",
        100 * (held + [surges.get(p.line, np.nan) for p in pipes]) / rating,
        lines,
        100,
        most=True,
    )
    inlets = [n for n in inlet_needs(model) if not any(p.pumped and p.end == n for p in pipes)]
    on_floats = np.array([model.static[n] - system.nodes[n].ground for n in inlets])
    places = [(system.nodes[n].id, system.nodes[n].xy) for n in inlets]
    judge("float-overloaded", on_floats, places, rules.max_float_pressure_m, most=True)
    if unrated := [pipe.id for pipe, value in zip(pipes, rating, strict=True) if np.isnan(value)]:
        findings.append(note("class-unchecked", count=len(unrated), items=unrated))
    network = model.network
    for valve, path in bypassed_reducers(network):
        at, round_it = system.nodes[network.start[valve]].xy, [network.link_ids[n] for n in path]
        findings.append(
            error("reducer-bypassed", at=at, name=network.link_ids[valve], path=round_it)
        )
    return verdicts, findings
