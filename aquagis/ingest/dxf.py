"""A DXF's model space, with blocks opened and every curve flattened."""

import logging
import math
import struct
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
from ezdxf import recover
from ezdxf.lldxf.encoding import decode_dxf_unicode

from aquagis.arrays import Array
from aquagis.errors import InputError, Place
from aquagis.findings import Finding, warning
from aquagis.ingest.drawing import Drawing, Label, Mark, Stroke, level_field
from aquagis.ingest.dxf_curves import face_outlines, flatten, hatch_outlines, to_world
from aquagis.ingest.text import plain, read_bytes, stray_bytes_as_windows
from aquagis.limits import check_limit

__all__ = ["load_dxf", "read_dxf", "readable"]

_INSUNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 21: "us-ft"}
_CURVES = {"LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE"}
_NUMBER_TAGS = ("punto", "pto", "point", "ponto", "numero", "num", "no")
_FARTHEST = 1e13  # beyond any coordinate, even in millimetres
# A damaged file can trip ezdxf in any of these ways.
_DAMAGE = (
    *(ezdxf.DXFError, struct.error, StopIteration, AssertionError, AttributeError),
    *(ValueError, LookupError, ArithmeticError, TypeError),
)


def read_dxf(path: Path) -> Drawing:
    """Read R12 to R2018, text or binary, in the file's own units."""
    document, findings = load_dxf(path)
    walker = _Walker(Place(path))
    try:
        check_limit("entities", walker.count(document.modelspace(), 0), Place(path))
        with np.errstate(all="ignore"):  # what is not finite is counted as unread
            walker.walk(document.modelspace(), np.eye(4), "0", 0)
    except _DAMAGE as fault:
        raise InputError("bad-dxf", Place(path), detail=str(fault)[:200]) from None
    if walker.unread:
        kinds = [f"{count} {kind}" for kind, count in sorted(walker.unread.items())]
        findings.append(warning("entities-unread", file=Place(path), kinds=kinds))
    return Drawing(
        Place(path),
        tuple(walker.strokes),
        tuple(walker.marks),
        tuple(walker.labels),
        units=_INSUNITS.get(document.header.get("$INSUNITS", 0)),
        hidden=frozenset(
            readable(layer.dxf.name)
            for layer in document.layers
            if layer.is_frozen() or layer.is_off()
        ),
        findings=tuple(findings),
    )


def load_dxf(path: Path) -> tuple[Any, list[Finding]]:
    read_bytes(path, 1)
    logging.getLogger("ezdxf").setLevel(logging.CRITICAL)  # its repairs become one finding
    try:
        return ezdxf.readfile(path), []
    except (OSError, *_DAMAGE):
        pass
    try:
        document, _ = recover.readfile(path)
        count = len(document.modelspace())
    except (OSError, *_DAMAGE) as fault:
        raise InputError("bad-dxf", Place(path), detail=str(fault)[:200] or "EOF") from None
    if not count:
        raise InputError("bad-dxf", Place(path), detail="ENTITIES = 0")
    return document, [warning("dxf-recovered", file=Place(path))]


def readable(text: str) -> str:
    """Undo CAD's escapes, and the bytes that a wrongly declared code page leaves undecoded."""
    text = stray_bytes_as_windows(decode_dxf_unicode(text))
    try:
        text = text.encode("cp1252").decode("utf-8")  # UTF-8 that was read as Windows-1252
    except UnicodeError:
        text = text.encode("utf-8", errors="replace").decode("utf-8")
    return " ".join(text.split())


class _Walker:
    """Gathers strokes, marks and labels, opening each block where it is inserted."""

    def __init__(self, place: Place) -> None:
        self.place = place
        self.strokes: list[Stroke] = []
        self.marks: list[Mark] = []
        self.labels: list[Label] = []
        self.unread: Counter[str] = Counter()
        self._vertices = 0
        self._sizes: dict[str, int] = {}
        self._layers: dict[str, str] = {}

    def count(self, entities: Iterable[Any], depth: int) -> int:
        """Return how many entities opening the blocks would give, without opening them."""
        check_limit("block-depth", depth, self.place)
        total = 0
        for entity in entities:
            total += 1
            if entity.dxftype() == "INSERT" and entity.dxf.name:
                name = entity.dxf.name
                if name not in self._sizes:
                    self._sizes[name] = self.count(entity.block() or (), depth + 1)
                total += (self._sizes[name] + 1) * max(1, entity.mcount)
        return total

    def walk(self, entities: Iterable[Any], matrix: Array, inherited: str, depth: int) -> None:
        check_limit("block-depth", depth, self.place)
        for entity in entities:
            try:
                if not entity.dxf.get("invisible", 0):
                    self._add(entity, matrix, self._layer(entity, inherited), depth)
            except _DAMAGE:
                self.unread[entity.dxftype()] += 1

    def _layer(self, entity: Any, inherited: str) -> str:
        name = entity.dxf.get("layer", "0")
        if name == "0":  # inside a block, layer 0 takes the layer of the insertion
            return inherited
        if name.casefold() not in self._layers:
            self._layers[name.casefold()] = readable(name)
        return self._layers[name.casefold()]

    def _add(self, entity: Any, matrix: Array, layer: str, depth: int) -> None:
        def placed(xyz: Any) -> Array:
            moved = np.asarray(xyz, dtype=float) @ matrix[:3, :3] + matrix[3, :3]
            if not (np.abs(moved) < _FARTHEST).all():
                raise ValueError("not a position")
            self._vertices += moved.size // 3
            check_limit("vertices", self._vertices, self.place)
            return moved

        kind = entity.dxftype()
        is_mesh = kind == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh)
        if kind in ("3DFACE", "MESH") or is_mesh:
            self.strokes += [Stroke(layer, placed(xyz), face=True) for xyz in face_outlines(entity)]
        elif kind in _CURVES:
            if len(xyz := flatten(entity)) > 1:
                self.strokes.append(Stroke(layer, placed(xyz)))
        elif kind in ("HATCH", "MPOLYGON"):
            for shell, *holes in hatch_outlines(entity):
                self.strokes.append(Stroke(layer, placed(shell), tuple(map(placed, holes))))
        elif kind == "POINT":
            self.marks.append(Mark(layer, placed(entity.dxf.location.xyz)))
        elif kind in ("TEXT", "ATTRIB", "MTEXT"):
            if text := readable(entity.plain_text()):
                self.labels.append(Label(layer, placed(_text_middle(entity, text)), text))
        elif kind == "INSERT":
            at = placed(to_world(entity, entity.dxf.insert.xyz))
            self._insert(entity, matrix, layer, at, depth)
        elif kind.startswith(("AECC", "ACAD_PROXY")) or kind == "REGION":
            self.unread[kind] += 1

    def _insert(self, entity: Any, matrix: Array, layer: str, at: Array, depth: int) -> None:
        symbol = readable(entity.dxf.name)
        fields: dict[str, object] = {
            plain(readable(item.dxf.tag)): readable(item.plain_text()) for item in entity.attribs
        }
        if not at[2]:  # survey programs insert their points flat, with the level as an attribute
            at[2] = level_field(fields) or 0
        name = next(filter(None, [*map(fields.get, _NUMBER_TAGS), *fields.values()]), "")
        self.marks.append(Mark(layer, at, symbol, str(name), fields))
        block = entity.block()
        if block is None or block.block.is_xref:
            self.unread[f"XREF {entity.dxf.name}"] += 1
            return
        first = len(self.strokes)
        for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
            self.walk(copy.attribs, matrix, layer, depth)
            self.walk(block, np.array(list(copy.matrix44().rows())) @ matrix, layer, depth + 1)
        drawn = self.strokes[first:]
        self.strokes[first:] = [
            item if item.block else replace(item, block=symbol) for item in drawn
        ]


def _text_middle(entity: Any, text: str) -> Array:
    """Return roughly the middle of a text: its insertion point often lies outside its lot."""
    if entity.dxftype() == "MTEXT":
        lines = entity.plain_text(split=True)
        height, attachment = entity.dxf.char_height, entity.dxf.attachment_point - 1
        along = 0.35 * height * max(map(len, lines)) * (1 - attachment % 3)
        up = height * (1.6 * len(lines) - 0.6) / 2 * (attachment // 3 - 1)
        anchor, degrees = entity.dxf.insert, entity.get_rotation()
    else:
        height, across, rise = entity.dxf.height, entity.dxf.halign, entity.dxf.valign
        aligned = (across or rise) and across not in (3, 5) and entity.dxf.hasattr("align_point")
        along = 0.35 * height * len(text) * {1: 0, 2: -1, 4: 0}.get(across, 1)
        up = 0 if across == 4 else height / 2 * {2: 0, 3: -1}.get(rise, 1)
        anchor = entity.dxf.align_point if aligned else entity.dxf.insert
        degrees = entity.dxf.rotation
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    middle = np.add(anchor.xyz, [along * cos - up * sin, along * sin + up * cos, 0])
    return middle if entity.dxftype() == "MTEXT" else to_world(entity, [middle])[0]
