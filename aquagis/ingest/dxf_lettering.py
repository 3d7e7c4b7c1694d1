"""A user's title block: its linework, and its texts with their size and alignment."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from aquagis.arrays import Array
from aquagis.errors import InputError, Place
from aquagis.ingest.dxf import load_dxf, read_dxf, readable
from aquagis.ingest.formats import file_format

__all__ = ["Lettering", "read_lettered_block"]


@dataclass(frozen=True, eq=False)
class Lettering:
    at: Array  # at the height of its middle
    text: str
    height: float
    angle: float
    align: float
    tag: str


def read_lettered_block(path: Path) -> tuple[list[Array], list[Lettering]]:
    if file_format(path) != "dxf":
        raise InputError("not-a-plan", Place(path))
    strokes = [stroke.xyz[:, :2] for stroke in read_dxf(path).strokes]
    entities = list(load_dxf(path)[0].modelspace())
    for entity in entities:
        if entity.dxftype() == "INSERT" and entity.block() is not None:
            entities += [*entity.attribs, *entity.virtual_entities()]
    return strokes, [text for entity in entities for text in _lettering(entity)]


def _lettering(entity: Any) -> list[Lettering]:
    dxf = entity.dxf
    if entity.dxftype() == "MTEXT":
        lines, (row, column) = entity.plain_text(split=True), divmod(dxf.attachment_point - 1, 3)
        top = (1.6 * len(lines) - 0.6) * row / 2
        anchor, height, angle = dxf.insert, dxf.char_height, entity.get_rotation()
        align, tag = column / 2, ""
        rises = [top - 0.5 - 1.6 * n for n in range(len(lines))]
    elif entity.dxftype() in ("TEXT", "ATTDEF", "ATTRIB"):
        lines, height, angle = [entity.plain_text()], dxf.height, dxf.rotation
        anchor, align = entity.get_placement()[1], {1: 0.5, 2: 1, 4: 0.5}.get(dxf.halign, 0)
        rises = [0 if dxf.halign == 4 else {2: 0, 3: -0.5}.get(dxf.valign, 0.5)]
        tag = dxf.tag.upper() if entity.dxftype() != "TEXT" else ""
    else:
        return []
    up = height * np.array([-math.sin(math.radians(angle)), math.cos(math.radians(angle))])
    return [
        Lettering(np.array(anchor.vec2) + rise * up, readable(line), height, angle, align, tag)
        for line, rise in zip(lines, rises, strict=True)
    ]
