"""The take-off (metrado): every quantity comes from the designed model."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from aquagis.costs.budget import Quantity
from aquagis.design.stage import Hydraulics
from aquagis.settings.dossier import Costs
from aquagis.settings.file import Settings
from aquagis.settings.system import Tank
from aquagis.standards.catalog import Product
from aquagis.standards.pipe_names import nominal_size
from aquagis.works.chlorination import CHLORINATORS
from aquagis.works.stage import CivilWorks

__all__ = ["Trench", "pipe_totals", "take_off", "trench_width", "trenches"]


_CLEARANCE = 0.3  # beside the pipe, in all


@dataclass(frozen=True)
class Trench:
    """The trench of one pipe. Volumes are in m³."""

    pipe: int
    length: float
    width: float
    depth: float  # mean, to the underside of the bed
    bedding: float
    displaced: float

    @property
    def excavation(self) -> float:
        return self.length * self.width * self.depth

    @property
    def backfill(self) -> float:
        return self.excavation - self.bedding - self.displaced


def trench_width(outside: float, settings: Costs) -> float:
    return max(settings.trench_width_m, math.ceil((outside + _CLEARANCE) / 0.05 - 1e-9) * 0.05)


def trenches(hydraulics: Hydraulics, settings: Costs) -> list[Trench]:
    found = []
    for n, (pipe, invert) in enumerate(
        zip(hydraulics.system.pipes, hydraulics.inverts, strict=True)
    ):
        if not pipe.crossing and not pipe.existing:
            # Depths are vertical, so the volume goes with the length in plan.
            run, width = pipe.profile.length, trench_width(pipe.laid.outside, settings)
            side_area = float(np.trapezoid(pipe.levels - invert, pipe.profile.stations))
            depth = side_area / run + settings.bedding_m
            displaced = math.pi / 4 * pipe.laid.outside**2 * pipe.length
            found.append(Trench(n, run, width, depth, run * width * settings.bedding_m, displaced))
    return found


def pipe_totals(hydraulics: Hydraulics) -> list[tuple[Product, float, int]]:
    """Return each new product's length, and the sticks to buy."""
    lengths: dict[Product, float] = {}
    for pipe in hydraulics.system.pipes:
        if not pipe.existing:
            lengths[pipe.laid] = lengths.get(pipe.laid, 0) + pipe.length
    order = sorted(lengths, key=lambda p: (p.material, p.nominal, p.rating))
    return [
        (product, lengths[product], math.ceil(lengths[product] / product.stick - 1e-9))
        for product in order
    ]


def take_off(
    hydraulics: Hydraulics, dug: Sequence[Trench], works: CivilWorks, settings: Settings
) -> list[Quantity]:
    """Return every item of which the design has some."""
    totals = pipe_totals(hydraulics)
    laid = sum(length for _, length, _ in totals)
    fittings = Counter((fitting.kind, fitting.size) for fitting in hydraulics.fittings)
    services = [service for _, service in hydraulics.system.services]
    items = [
        Quantity("preliminaries", "setting-out", "m", laid),
        *_earthworks(hydraulics, dug, settings.costs),
        *(Quantity("pipes", "pipe", "m", metres, pipe.label, pipe) for pipe, metres, _ in totals),
        Quantity("pipes", "laying", "m", laid),
        *(
            Quantity("fittings", kind, "u", fittings[kind, size], size)
            for kind, size in sorted(fittings, key=_by_kind_and_size)
        ),
        Quantity("services", "service", "u", len(services)),
        Quantity("services", "service-pipe", "m", sum(service.length for service in services)),
        Quantity("services", "service-reducer", "u", int(hydraulics.peak.needs_reducer.sum())),
        *_structures(hydraulics, works, settings.tanks),
    ]
    return [item for item in items if item.amount > 0]


def _by_kind_and_size(fitting: tuple[str, str]) -> tuple[str, list[float], str]:
    kind, size = fitting
    return kind, [nominal_size(end) or 0 for end in size.split(" x ")], size


def _earthworks(hydraulics: Hydraulics, dug: Sequence[Trench], settings: Costs) -> list[Quantity]:
    pipes = hydraulics.system.pipes
    in_streets = [trench for trench in dug if pipes[trench.pipe].role == "network"]
    street_area = sum(trench.length * trench.width for trench in in_streets)
    return [
        Quantity("earthworks", "excavation", "m³", sum(trench.excavation for trench in dug)),
        Quantity("earthworks", "bedding", "m³", sum(trench.bedding for trench in dug)),
        Quantity("earthworks", "backfill", "m³", sum(trench.backfill for trench in dug)),
        Quantity("earthworks", "paving", "m²", street_area * settings.paved_percent / 100),
    ]


def _structures(
    hydraulics: Hydraulics, works: CivilWorks, tanks: Sequence[Tank]
) -> Iterator[Quantity]:
    system, item = hydraulics.system, partial(Quantity, "structures")
    uses = Counter(node.use for node in system.nodes)
    elevated = {node.name for node in system.nodes if node.use == "elevated"}
    yield item("intake", "u", uses["spring"])
    yield item("box", "u", uses["collecting"] + uses["splitting"])
    yield item("chamber", "u", uses["break"])
    for tank in tanks:
        if not tank.existing and (sheet := works.of("storage", tank.name)):
            code = "elevated-tank" if tank.name in elevated else "tank"
            yield item(code, "m³", sheet["V"], tank.name)
    yield item("chlorinator", "u", sum(sheet.kind in CHLORINATORS for sheet in works.sheets))
    for pump in hydraulics.pumps:
        yield item("pump", "HP", pump.motor_hp, pump.line)
    yield item("pump-house", "u", len(hydraulics.pumps))
    for kind in ("gully", "suspended"):
        new = [pipe for pipe in system.pipes if pipe.crossing == kind and not pipe.existing]
        yield item(f"{kind}-crossing", "m", sum(pipe.profile.length for pipe in new))
