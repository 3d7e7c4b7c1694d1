"""A tank in section and in plan, from its worksheets."""

from dataclasses import dataclass

import numpy as np

from aquagis.export.drawings.detail import Detail
from aquagis.export.drawings.lettering import fixed
from aquagis.language import Words
from aquagis.layout.system import Node
from aquagis.works.worksheet import Worksheet

__all__ = ["TankParts", "tank_details"]

_COVER = 0.05  # of concrete over the bars
_UNDESIGNED = 0.02  # the thickness at which a wall that is not designed here is drawn
_STUB = 0.7  # of each pipe, outside the wall


@dataclass(frozen=True)
class TankParts:
    storage: Worksheet
    slab: Worksheet | None
    walls: Worksheet | None
    gravity_wall: Worksheet | None

    @property
    def wall(self) -> float:
        """Its thickness at the floor."""
        if self.walls:
            return self.walls["t"] / 100
        return self.gravity_wall["B"] if self.gravity_wall else _UNDESIGNED

    @property
    def roof(self) -> float:
        return self.slab["t"] / 100 if self.slab else _UNDESIGNED


def tank_details(words: Words, parts: TankParts, node: Node) -> list[Detail]:
    section, plan = _section(words, parts, node), _plan(words, parts)
    side, wall = parts.storage["b"], parts.wall
    for detail in (section, plan):
        detail.measure((0, 0), (side, 0), "below")
        if parts.walls or parts.gravity_wall:
            detail.measure((-wall, 0), (side + wall, 0), "below", 1)
    return [section, plan]


def _section(words: Words, parts: TankParts, node: Node) -> Detail:
    section, wall = Detail(words("view-section")), parts.wall
    side, depth, height = (parts.storage[symbol] for symbol in ("b", "h", "Ht"))
    floor = node.ground if node.level is None else node.level
    if parts.gravity_wall:
        _gravity_walls(section, words, parts, parts.gravity_wall)
    else:
        section.basin(side, height, wall, lid=parts.roof)
        if node.use != "elevated":
            section.ground((-wall - 0.6, node.ground - floor), (-wall, node.ground - floor))
    if parts.walls:
        _wall_steel(section, words, parts, parts.walls)
    if parts.slab:
        section.line("DET-ACERO", [(-0.1, height + 0.03), (side + 0.1, height + 0.03)])
        section.call((side * 0.7, height + 0.03), _roof_note(words, parts, parts.slab))
    section.water(0, side, depth)
    end = side + wall + _STUB
    section.pipe((side - 0.25, depth + 0.05), (side - 0.25, depth + 0.2), (end, depth + 0.2))
    section.pipe((side - 0.3, 0.1), (end, 0.1))
    section.box("DET-CONTORNO", side - 0.45, 0.05, side - 0.25, 0.15)
    section.valve(end - _STUB / 2, 0.1)
    section.call((end - 0.1, depth + 0.2), words("call-inlet"))
    section.call((end - 0.1, 0.1), words("call-strainer"))
    volume = words("call-volume", volume=parts.storage["V"], level=fixed(floor + depth))
    section.call((side * 0.6, depth), volume)
    standing = words("call-floor-level", level=fixed(floor))
    if node.use == "elevated":
        standing += f"; {words('call-support', height=floor - node.ground)}"
    section.call((side * 0.4, 0), standing)
    section.measure((0, 0), (0, depth), "left")
    section.measure((0, 0), (0, height), "left", 1)
    return section


def _gravity_walls(section: Detail, words: Words, parts: TankParts, wall: Worksheet) -> None:
    side, height = parts.storage["b"], parts.storage["Ht"]
    base, crest, buried = wall["B"], wall["a"], wall["Df"]
    at_ground = base - (base - crest) * buried / height
    for x, way in ((0, -1), (side, 1)):
        section.concrete((x, 0), (x + way * base, 0), (x + way * crest, height), (x, height))
        ends = sorted([x + way * at_ground, x + way * (base + 0.5)])
        section.ground(*((end, buried) for end in ends))
    section.slab(-base, -0.3, side + base, 0)
    section.slab(-crest, height, side + crest, height + parts.roof)
    section.call((side + crest, height * 0.6), words("call-cyclopean"))
    section.call((side + base + 0.3, buried), words("call-banked", depth=buried))
    section.measure((-crest, height + parts.roof), (0, height + parts.roof), "above")
    section.measure((-base, -0.3), (-base, 0), "left")


def _wall_steel(section: Detail, words: Words, parts: TankParts, walls: Worksheet) -> None:
    side, top, wall = parts.storage["b"], parts.storage["Ht"] - _COVER, parts.wall
    eighths = round(8 * np.sqrt(4 * walls["Ab"] / np.pi) / 2.54)
    bar = f'{eighths}/8"'
    for inset in (_COVER, wall - _COVER):
        left, right = -inset, side + inset
        section.line("DET-ACERO", [(left, top), (left, -inset), (right, -inset), (right, top)])
    for at, key, spacing in (
        ((side + _COVER, top / 2), "call-wall-steel", walls["s"]),
        ((side * 0.7, _COVER - wall), "call-floor-steel", walls["sm"]),
    ):
        section.call(at, words(key, bar=bar, spacing=spacing / 100, thickness=wall))


def _roof_note(words: Words, parts: TankParts, slab: Worksheet) -> str:
    return words("call-roof-steel", spacing=slab["s"] / 100, thickness=parts.roof)


def _plan(words: Words, parts: TankParts) -> Detail:
    plan, side, wall = Detail(words("view-plan")), parts.storage["b"], parts.wall
    plan.ring(side, side, wall)
    if parts.gravity_wall:
        crest = parts.gravity_wall["a"]
        plan.box("DET-CONTORNO", -crest, -crest, side + crest, side + crest)
    if parts.slab:  # a quarter of the roof's mesh
        spacing = parts.slab["s"] / 100
        for at in np.arange(spacing, side / 2, spacing):
            plan.line("DET-ACERO", [(at, 0), (at, side / 2)])
            plan.line("DET-ACERO", [(0, at), (side / 2, at)])
        plan.call((spacing, spacing), _roof_note(words, parts, parts.slab))
    plan.box("DET-CONTORNO", side - 0.7, side - 0.7, side - 0.1, side - 0.1)
    plan.call((side - 0.4, side - 0.4), words("call-hatch"))
    for share, key in ((0.55, "inlet"), (0.38, "strainer"), (0.21, "overflow")):
        y, end = share * side, side + wall + _STUB
        plan.pipe((side - 0.25, y), (end, y))
        plan.valve(end - _STUB / 2, y)
        plan.call((end - 0.1, y), words(f"call-{key}"))
    plan.measure((0, 0), (0, side), "left")
    return plan
