"""What a drawing holds, layer by layer, whether it came from CAD, GIS or LandXML."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np
from pyproj import CRS

from aquagis.arrays import Array
from aquagis.errors import InputError, Place, suggestion
from aquagis.findings import Findings
from aquagis.ingest.point_columns import LEVEL_WORDS
from aquagis.ingest.text import plain

__all__ = [
    "LAYER_WORDS",
    "Drawing",
    "Label",
    "Mark",
    "Stroke",
    "guess_house_blocks",
    "guess_layers",
    "holds_dimensions",
    "level_field",
    "number_field",
    "on_layers",
]

LAYER_WORDS = {
    "lots": r"\b(lote?s?|lote[oa]\w*|loti[zf]\w*|parcel\w*|predios?|solar(es)?|linderos?)\d*\b",
    "blocks": r"\b(manzan\w*|mzas?|mz|quadras?|cuadras?|blocks?)\b",
    "streets": r"\b(ejes?|eixos?|axis|axes|centerlines?|centrelines?|streets?|alignments)\b",
    "houses": r"\b(casas?|viviendas?|viv|houses?|domicilios?)\d*\b",
    "main": r"\b(conduccion|impulsion)\b",
}
_DIMENSIONS = r"\b(cotas?|acot\w*|dim\w*|medidas?|distancias?|areas?)\b"
_ANNOTATION = r"\b(text\w*|txt|num\w*|nro|no|cotas?|acot\w*|dim\w*|medidas?|etiquetas?)\b"
_LEVEL_FIELD = re.compile(rf"(point )?({LEVEL_WORDS}|contour)( ?(m|msnm|\d|ter|terreno))?")
_BUILDINGS = r"\b(constru\w*|edifi\w*|build\w*)\b"


@dataclass(frozen=True, eq=False)
class Stroke:
    """A line as (x, y, z) rows. An outline repeats its first vertex, and may have holes."""

    layer: str
    xyz: Array
    holes: tuple[Array, ...] = ()
    name: str = ""
    fields: dict[str, object] = field(default_factory=dict)
    face: bool = False  # a 3D face, not linework
    block: str = ""  # the block that draws it

    @property
    def closed(self) -> bool:
        return len(self.xyz) > 3 and bool((self.xyz[0, :2] == self.xyz[-1, :2]).all())


@dataclass(frozen=True, eq=False)
class Mark:
    """A point, or where a block is inserted."""

    layer: str
    xyz: Array
    block: str = ""
    name: str = ""
    fields: dict[str, object] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Label:
    """Text, at its middle."""

    layer: str
    xyz: Array
    text: str


_Item = TypeVar("_Item", Stroke, Mark, Label)


def number_field(fields: Mapping[str, object], keys: Sequence[str]) -> float | None:
    """Return the first of some fields that holds a number, even one stored as text."""
    texts = (str(fields.get(key)).strip().replace(",", ".") for key in keys)
    return next((float(text) for text in texts if re.fullmatch(r"-?\d+(\.\d*)?", text)), None)


def level_field(fields: Mapping[str, object]) -> float | None:
    """Return the elevation that a feature's fields, or a block's attributes, give."""
    named = [key for key in fields if _LEVEL_FIELD.fullmatch(key)]
    return number_field(fields, sorted(named, key=len))


def on_layers(items: Iterable[_Item], layers: Iterable[str]) -> list[_Item]:
    names = set(layers)
    return [item for item in items if item.layer in names]


@dataclass(frozen=True, eq=False)
class Drawing:
    place: Place
    strokes: tuple[Stroke, ...] = ()
    marks: tuple[Mark, ...] = ()
    labels: tuple[Label, ...] = ()
    units: str | None = None  # as declared, which is often wrong in a DXF
    crs: CRS | None = None
    exact: bool = False  # GIS and LandXML outlines are parcels as they stand, in known units
    hidden: frozenset[str] = frozenset()  # layers that are frozen or off
    findings: Findings = ()

    @property
    def layers(self) -> dict[str, int]:
        """How many things each layer holds."""
        items: list[Stroke | Mark | Label] = [*self.strokes, *self.marks, *self.labels]
        return dict(sorted(Counter(item.layer for item in items).items()))

    def resolve(self, names: Sequence[str], place: Place | None = None) -> list[str]:
        """Return the layers as the drawing spells them; CAD ignores case."""
        known = {layer.casefold(): layer for layer in self.layers}
        for name in names:
            if name.strip().casefold() not in known:
                hint = suggestion(name, known.values())
                where = place if place and str(place) else self.place
                raise InputError("unknown-layer", where, name=name, file=self.place, hint=hint)
        return [known[name.strip().casefold()] for name in names]

    @property
    def vertices(self) -> Array:
        return np.vstack([np.empty((0, 3)), *self._parts()])

    def _parts(self) -> list[Array]:
        spots: list[Mark | Label] = [*self.marks, *self.labels]
        parts = [part for stroke in self.strokes for part in (stroke.xyz, *stroke.holes)]
        return parts + [spot.xyz[None] for spot in spots]

    def moved(self, move: Callable[[Array], Array]) -> "Drawing":
        """Return the drawing with all its vertices passed through `move` at once."""
        if not (parts := self._parts()):
            return self
        done = iter(np.split(move(np.vstack(parts)), np.cumsum([len(part) for part in parts])))
        strokes = tuple(
            replace(stroke, xyz=next(done), holes=tuple(next(done) for _ in stroke.holes))
            for stroke in self.strokes
        )
        marks = tuple(replace(mark, xyz=next(done)[0]) for mark in self.marks)
        labels = tuple(replace(label, xyz=next(done)[0]) for label in self.labels)
        return replace(self, strokes=strokes, marks=marks, labels=labels)


def guess_layers(drawing: Drawing, role: str) -> list[str]:
    """Return the layers whose names suggest one of the roles of `LAYER_WORDS`."""
    drawn = {stroke.layer for stroke in drawing.strokes}
    drawn |= {mark.layer for mark in drawing.marks} if role == "houses" else set()
    others = f"{_ANNOTATION}|{_BUILDINGS}" if role == "lots" else _ANNOTATION
    named = [layer for layer in sorted(drawn) if re.search(LAYER_WORDS[role], plain(layer))]
    named = [layer for layer in named if not re.search(others, plain(layer))]
    return [layer for layer in named if layer not in drawing.hidden] or named


def holds_dimensions(layer: str) -> bool:
    return bool(re.search(_DIMENSIONS, plain(layer)))


def guess_house_blocks(drawing: Drawing) -> list[str]:
    names = {mark.block for mark in drawing.marks}
    return sorted(name for name in names if re.search(LAYER_WORDS["houses"], plain(name)))
