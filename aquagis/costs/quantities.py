"""The take-off (metrado): every quantity comes from the designed model."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from aquagis.costs.budget import Quantity
from aquagis.design.stage import Hydraulics
from aquagis.settings.dossier import Costs
from aquagis.settings.system import Tank
from aquagis.standards.catalog import Product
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
            depth = (
                float(np.trapezoid(pipe.levels - invert, pipe.profile.stations)) / run
                + settings.bedding_m
            )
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
    hydraulics: Hydraulics, works: CivilWorks, tanks: list[Tank], settings: Costs
) -> list[Quantity]:
    system, dug = hydraulics.system, trenches(hydraulics, settings)
    totals = pipe_totals(hydraulics)
    laid = sum(length for _, length, _ in totals)
    excavation, bedding = sum(t.excavation for t in dug), sum(t.bedding for t in dug)
    streets = sum(t.length * t.width for t in dug if system.pipes[t.pipe].role == "network")
    fittings = Counter((fitting.kind, fitting.size) for fitting in hydraulics.fittings)
    uses = Counter(node.use for node in system.nodes)
    by_name = {node.name: node for node in system.nodes}
    spans = {
        kind: sum(p.profile.length for p in system.pipes if p.crossing == kind)
        for kind in ("gully", "suspended")
    }
    items = [
        Quantity("preliminaries", "setting-out", "m", laid),
        Quantity("earthworks", "excavation", "m³", excavation),
        Quantity("earthworks", "bedding", "m³", bedding),
        Quantity(
            "earthworks", "backfill", "m³", excavation - bedding - sum(t.displaced for t in dug)
        ),
        Quantity("earthworks", "paving", "m²", streets * settings.paved_percent / 100),
        *(
            Quantity("pipes", "pipe", "m", length, product.label, product)
            for product, length, _ in totals
        ),
        Quantity("pipes", "laying", "m", laid),
        *(
            Quantity("fittings", kind, "u", count, size)
            for (kind, size), count in sorted(fittings.items())
        ),
        Quantity("services", "service", "u", len(system.services)),
        Quantity(
            "services", "service-pipe", "m", sum(service.length for _, service in system.services)
        ),
        Quantity("services", "service-reducer", "u", int(hydraulics.peak.needs_reducer.sum())),
        Quantity("structures", "intake", "u", uses["spring"]),
        Quantity("structures", "box", "u", uses["collecting"] + uses["splitting"]),
        Quantity("structures", "chamber", "u", uses["break"]),
        *(
            Quantity(
                "structures",
                "elevated-tank" if by_name[tank.name].use == "elevated" else "tank",
                "m³",
                sheet["V"],
                tank.name,
            )
            for tank in tanks
            if not tank.existing and (sheet := works.of("storage", tank.name))
        ),
        Quantity(
            "structures",
            "chlorinator",
            "u",
            sum(sheet.kind in ("tablets", "drip") for sheet in works.sheets),
        ),
        *(
            Quantity("structures", "pump", "HP", pump.motor_hp, pump.line)
            for pump in hydraulics.pumps
        ),
        Quantity("structures", "pump-house", "u", len(hydraulics.pumps)),
        *(Quantity("structures", f"{kind}-crossing", "m", span) for kind, span in spans.items()),
    ]
    return [item for item in items if item.amount > 0]
