"""Every valve, tee, bend, reducer, cap and thrust block, with its size and its place."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from aquagis.arrays import XY, as_xy
from aquagis.design.isolation import isolation_spots
from aquagis.design.model import Model, deflections
from aquagis.design.pipe_choice import heading
from aquagis.design.valves import air_and_drain_spots
from aquagis.layout.system import Pipe
from aquagis.standards.catalog import Product
from aquagis.units import GRAVITY

__all__ = ["Fitting", "commercial_bends", "list_fittings"]

_BENDS = (90.0, 45.0, 22.5, 11.25)
_TEST_PRESSURE = 1.5  # times the static pressure
_HELD_BY_SOIL = 1000.0  # newtons that a buried joint takes with no block
_LEAST_BLOCK = 0.3  # metres square
_SMALL_MAIN = 0.05  # up to this size a wash-out is as large as its pipe


@dataclass(frozen=True)
class Fitting:
    kind: str
    size: str
    xy: XY
    pipe: int
    station: float
    node: int | None = None
    thrust: float = 0.0  # newtons, on a thrust block
    side: float = 0.0  # of a block's square face
    id: str = ""


def commercial_bends(angle: float) -> list[float]:
    """Return the stock bends that come nearest to an angle; the joints take up the rest.

    >>> commercial_bends(4), commercial_bends(88), commercial_bends(65)
    ([], [90.0], [45.0, 22.5])
    """
    sets = [
        chosen
        for count in range(3)
        for chosen in itertools.combinations_with_replacement(_BENDS, count)
    ]
    return list(
        min(
            sets,
            key=lambda chosen: (
                max(abs(sum(chosen) - angle), 6.0),
                len(chosen),
                abs(sum(chosen) - angle),
            ),
        )
    )


def list_fittings(model: Model) -> tuple[Fitting, ...]:
    system, found = model.system, []
    for node in range(len(system.nodes)):
        found += _at_node(model, node)
    for n, pipe in enumerate(system.pipes):
        line = pipe.profile.alignment
        for station, angle in zip(line.stations[1:-1].tolist(), deflections(line.xy), strict=True):
            if not pipe.existing and angle < 179:
                base = Fitting("", pipe.laid.size, as_xy(line.position(station)), n, station)
                found += _bends(model, base, angle)
    for spot in [*isolation_spots(model), *air_and_drain_spots(model)]:
        pipe = system.pipes[spot.pipe]
        if pipe.existing and spot.kind != "boundary-valve":
            continue
        ends = {0.0: pipe.start, pipe.profile.length: pipe.end}
        near = [node for at, node in ends.items() if abs(at - spot.station) <= 2.0 + 1e-6]
        xy = as_xy(pipe.profile.alignment.position(spot.station))
        size = _valve_size(model, spot.kind, pipe.laid)
        found.append(Fitting(spot.kind, size, xy, spot.pipe, spot.station, next(iter(near), None)))
    found.sort(key=lambda fitting: (fitting.pipe, round(fitting.station, 3)))
    return tuple(replace(fitting, id=f"F{n}") for n, fitting in enumerate(found, 1))


def _valve_size(model: Model, kind: str, product: Product) -> str:
    if kind == "air-valve":  # about an eighth of the pipe, and never under half an inch
        return next(
            (
                size
                for size, most in (('1/2"', 0.11), ('3/4"', 0.16), ('1"', 0.21))
                if product.nominal <= most
            ),
            '2"',
        )
    if kind == "wash-out" and product.nominal > _SMALL_MAIN:
        sizes = [p for p in model.basis.catalog.products if p.material == product.material]
        return next(
            (p.size for p in sizes if p.nominal >= max(_SMALL_MAIN, product.nominal / 2)),
            product.size,
        )
    return product.size


def _bends(model: Model, base: Fitting, angle: float) -> list[Fitting]:
    bends = [replace(base, kind=f"bend-{size:g}") for size in commercial_bends(angle)]
    return bends + _block(model, base, 2 * math.sin(math.radians(angle) / 2)) if bends else []


def _block(model: Model, base: Fitting, factor: float) -> list[Fitting]:
    """Return a block for a thrust of `factor` times pressure times area, if it needs one."""
    pipe = model.system.pipes[base.pipe]
    pressure = np.interp(base.station, pipe.profile.stations, model.static_pressure(pipe))
    thrust = (
        factor * _TEST_PRESSURE * pressure * 1000 * GRAVITY * math.pi / 4 * pipe.laid.outside**2
    )
    if thrust <= _HELD_BY_SOIL:
        return []
    side = math.sqrt(thrust / (model.basis.rules.soil_bearing_kpa * 1000))
    side = max(_LEAST_BLOCK, math.ceil(side / 0.05) * 0.05)
    return [
        replace(base, kind="thrust-block", size=f"{side:.2f} m", thrust=float(thrust), side=side)
    ]


def _at_node(model: Model, index: int) -> list[Fitting]:
    system, node = model.system, model.system.nodes[index]
    legs: list[tuple[int, Pipe]] = [
        (n, system.pipes[n]) for n in system.around[index] if n < len(system.pipes)
    ]
    devices = [
        system.devices[n - len(system.pipes)]
        for n in system.around[index]
        if n >= len(system.pipes)
    ]
    if not legs or (
        all(pipe.existing for _, pipe in legs) and not devices and node.use != "hydrant"
    ):
        return []
    legs.sort(key=lambda leg: -leg[1].laid.nominal)
    number, chief = legs[0]
    base = Fitting(
        "",
        chief.laid.size,
        node.xy,
        number,
        0.0 if chief.start == index else chief.profile.length,
        index,
    )
    found = [replace(base, kind="hydrant")] if node.use == "hydrant" else []
    for device in devices:
        if device.kind == "pump" and device.end == index:
            found.append(replace(base, kind="check-valve"))
        elif device.kind != "pump" and device.start == index:
            found.append(
                replace(base, kind="float-valve" if device.kind == "chamber" else "reducing-valve")
            )
    if node.feeds is not None and not chief.pumped and system.nodes[node.feeds].kind == "tank":
        found.append(replace(base, kind="float-valve"))
    if node.kind != "junction" or node.feeds is not None:
        return found
    count = len(legs) + len(devices)
    if count == 1:
        found += [replace(base, kind="cap"), *_block(model, base, 1)]
    elif count > 2:
        found += [replace(base, kind="cross")] * (count > 3) + [replace(base, kind="tee")] * (
            count - 4 if count > 3 else 1
        )
        found += (
            _block(model, base, (legs[-1][1].laid.outside / chief.laid.outside) ** 2)
            if count == 3
            else []
        )
    elif not devices:
        cosine = float(heading(chief, index) @ heading(legs[1][1], index))
        found += _bends(model, base, 180 - math.degrees(math.acos(max(-1, min(1, cosine)))))
    for _, pipe in legs[1:]:
        if pipe.laid.material != chief.laid.material:
            found.append(replace(base, kind="adaptor", size=pipe.laid.size))
        if pipe.laid.nominal != chief.laid.nominal:
            found.append(
                replace(base, kind="reducer", size=f"{chief.laid.size} x {pipe.laid.size}")
            )
    return found
