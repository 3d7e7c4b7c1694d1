"""A tank in section and in plan, from its worksheets."""

import math
from dataclasses import dataclass

import numpy as np

from aquagis.export.drawings.detail import Detail
from aquagis.export.drawings.lettering import bar_spacing, fixed
from aquagis.language import Words
from aquagis.layout.system import Node
from aquagis.works.worksheet import Worksheet

__all__ = ["TankParts", "tank_details"]

_COVER = 0.05  # of concrete over the bars
_UNDESIGNED = 0.15  # the thickness at which a wall that is not designed here is sketched
_STOREY = 4.0  # between the ties of a sketched tower, at most
_STUB = 0.7  # of each pipe, outside the wall


@dataclass(frozen=True)
class TankParts:
    storage: Worksheet
    slab: Worksheet | None
    walls: Worksheet | None
    gravity_wall: Worksheet | None
    inlets: str  # their sizes
    outlets: str

    @property
    def is_designed(self) -> bool:
        return bool(self.walls or self.gravity_wall)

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
        if parts.is_designed:
            detail.measure((-wall, 0), (side + wall, 0), "below", 1)
    return [section, plan, *([_tower(words, parts, node)] if node.use == "elevated" else [])]


def _section(words: Words, parts: TankParts, node: Node) -> Detail:
    section, wall = Detail(words("view-section"), "tank"), parts.wall
    side, depth, height = (parts.storage[symbol] for symbol in ("b", "h", "Ht"))
    floor = node.ground if node.level is None else node.level
    if parts.gravity_wall:
        _gravity_walls(section, words, parts, parts.gravity_wall)
    else:
        if parts.walls:
            section.basin(side, height, wall, lid=parts.roof)
        else:
            _sketch_walls(section, side, height)
            section.call((side + wall, height / 2), words("call-sketched-walls"))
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
    section.call((end - 0.1, depth + 0.2), words("call-inlet", sizes=parts.inlets))
    section.call((end - 0.1, 0.1), words("call-tank-outlet", sizes=parts.outlets))
    volume = words("call-volume", volume=parts.storage["V"], level=fixed(floor + depth))
    section.call((side * 0.6, depth), volume)
    section.call((side * 0.4, 0), words("call-floor-level", level=fixed(floor)))
    section.measure((0, 0), (0, depth), "left")
    section.measure((0, 0), (0, height), "left", 1)
    return section


def _sketch_walls(detail: Detail, width: float, height: float) -> None:
    detail.box("DET-CONTORNO", 0, 0, width, height)
    detail.box("DET-ESQUEMA", -_UNDESIGNED, -_UNDESIGNED, width + _UNDESIGNED, height + _UNDESIGNED)


def _tower(words: Words, parts: TankParts, node: Node) -> Detail:
    """The levels are the design's. The frame is only a sketch."""
    tower, wall = Detail(words("view-elevation")), _UNDESIGNED
    side, depth, height = (parts.storage[symbol] for symbol in ("b", "h", "Ht"))
    floor = node.level or 0.0
    ground, column = node.ground - floor, min(0.4, side / 6)
    _sketch_walls(tower, side, height)
    tower.water(0, side, depth)
    tower.ground((-1.5, ground), (side + 2.5, ground))
    for x in (-wall, side + wall - column):
        tower.box("DET-ESQUEMA", x, ground, x + column, -wall)
    for y in np.linspace(ground, 0, math.ceil(-ground / _STOREY) + 1)[1:-1]:
        tower.box("DET-ESQUEMA", column - wall, y - column, side + wall - column, y)
    riser, buried = side + wall + 0.4, ground - 1
    tower.pipe(
        (side + 2.5, buried + 0.3),
        (riser, buried + 0.3),
        (riser, depth + 0.2),
        (side - 0.25, depth + 0.2),
    )
    tower.pipe((side / 2, 0), (side / 2, buried), (side + 2.5, buried))
    volume = words("call-volume", volume=parts.storage["V"], level=fixed(floor + depth))
    tower.call((side * 0.7, depth), volume)
    tower.call((side * 0.8, 0), words("call-floor-level", level=fixed(floor)))
    tower.call((riser, ground * 0.25), words("call-inlet", sizes=parts.inlets))
    tower.call((side / 2, ground * 0.45), words("call-outlet"))
    tower.call((side + wall, ground * 0.7), words("call-support"))
    tower.call((side + 2, ground), words("call-ground-level", level=fixed(node.ground)))
    tower.measure((0, ground), (0, 0), "left")
    tower.measure((0, 0), (0, depth), "left")
    tower.measure((0, height), (side, height), "above")
    return tower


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
        section.call(at, words(key, bar=bar, spacing=bar_spacing(spacing), thickness=wall))


def _roof_note(words: Words, parts: TankParts, slab: Worksheet) -> str:
    return words("call-roof-steel", spacing=bar_spacing(slab["s"]), thickness=parts.roof)


def _plan(words: Words, parts: TankParts) -> Detail:
    plan, side, wall = Detail(words("view-plan"), "tank"), parts.storage["b"], parts.wall
    if parts.is_designed:
        plan.ring(side, side, wall)
    else:
        _sketch_walls(plan, side, side)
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
    for share, text in (
        (0.55, words("call-inlet", sizes=parts.inlets)),
        (0.38, words("call-tank-outlet", sizes=parts.outlets)),
        (0.21, words("call-overflow")),
    ):
        y, end = share * side, side + wall + _STUB
        plan.pipe((side - 0.25, y), (end, y))
        plan.valve(end - _STUB / 2, y)
        plan.call((end - 0.1, y), text)
    plan.measure((0, 0), (0, side), "left")
    return plan
