"""The title block (membrete, cajetín): ours, or the user's own from a DXF."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path

import numpy as np
import shapely

from aquagis.arrays import as_xy
from aquagis.errors import InputError, Place
from aquagis.export.drawings.canvas import Canvas, Item, Line, Symbol, Text, moved
from aquagis.export.drawings.lettering import text_width, wrapped
from aquagis.export.drawings.sheet import PANEL, TITLE_HEIGHT, Sheet
from aquagis.export.safe_text import one_line
from aquagis.geometry.similarity import Similarity
from aquagis.ingest.text import plain
from aquagis.language import LANGUAGES, Words

__all__ = ["BLOCK_NAME", "TitleBlock"]

BLOCK_NAME = "title"
# Each field's box, from the block's lower left corner, and the height of its text.
_FIELDS = {
    "AGENCY": (0, 100, 110, 112, 3.5),
    "PROGRAMME": (110, 100, 170, 112, 2.5),
    "PROJECT": (0, 80, 170, 100, 3.5),
    "PLACE": (0, 68, 125, 80, 2.5),
    "CODE": (125, 68, 170, 80, 2.5),
    "TITLE": (0, 48, 170, 68, 4.5),
    "SURVEYED": (0, 36, 42.5, 48, 2.5),
    "DESIGNED": (42.5, 36, 85, 48, 2.5),
    "CHECKED": (85, 36, 127.5, 48, 2.5),
    "APPROVED": (127.5, 36, 170, 48, 2.5),
    "SEAL": (0, 0, 62, 36, 0),
    "SCALE": (62, 24, 127.5, 36, 2.5),
    "DATE": (62, 12, 127.5, 24, 2.5),
    "REVISION": (62, 0, 127.5, 12, 2.5),
    "SHEET": (127.5, 12, 170, 36, 7),
    "NUMBER": (127.5, 0, 170, 12, 2.5),
}
_TWO_LINES = ("PROJECT", "TITLE")
_CAPTION = 2.0


@dataclass(frozen=True)
class TitleBlock:
    """Drawn about its lower right corner."""

    items: tuple[Item, ...]

    @classmethod
    def standard(cls, words: Words) -> "TitleBlock":
        pen = Canvas()
        for tag, (left, bottom, right, top, height) in _FIELDS.items():
            left, right = left - PANEL, right - PANEL
            pen.box("0", left, bottom, right, top)
            caption = words(f"title-{tag.lower()}").upper()
            pen.text((left + 1.5, top - 2.4), caption, _CAPTION, layer="0")
            rows = {tag: (bottom + top - 3.6) / 2} if height else {}
            if tag in _TWO_LINES:
                rows = {tag: top - 8.4, f"{tag}2": top - 15.2}
            for name, y in rows.items():
                pen.items.append(
                    Text("0", ((left + right) / 2, y), "", height, align=0.5, tag=name)
                )
        return cls(tuple(pen.items))

    @classmethod
    def read(cls, path: Path) -> "TitleBlock":
        """Take the lines, texts and attribute definitions of a DXF, shrunk if need be to fit."""
        from aquagis.ingest.dxf_lettering import read_lettered_block

        strokes, texts = read_lettered_block(path)
        if not strokes or not any(_field_of(text.tag) in _FIELDS for text in texts):
            tags = ", ".join(tag for tag, (*_, height) in _FIELDS.items() if height)
            raise InputError("bad-title-block", Place(path), tags=tags)
        items: list[Item] = [Line("0", xy) for xy in strokes]
        for text in texts:
            look = text.height, text.angle, text.align
            items.append(Text("0", as_xy(text.at), one_line(text.text), *look, tag=text.tag))
        low, high = np.vstack(strokes).min(axis=0), np.vstack(strokes).max(axis=0)
        scale = min(1.0, *(np.array([PANEL, TITLE_HEIGHT]) / (high - low).clip(min=1e-9)))
        to_corner = Similarity(scale, -scale * complex(high[0], low[1]))
        return cls(tuple(moved(item, to_corner) for item in items))

    @cached_property
    def _slots(self) -> list[tuple[Text, float]]:
        """Each attribute, and the width that it may take before it meets a line."""
        lines = [item for item in self.items if isinstance(item, Line)]
        rules = shapely.MultiLineString([np.vstack([it.xy, it.xy[: it.closed]]) for it in lines])
        slots = [item for item in self.items if isinstance(item, Text) and item.tag]
        return [(slot, _room(slot, rules)) for slot in slots]

    def insert(self, sheet: Sheet, values: Mapping[str, str]) -> None:
        """An attribute for which there is no value keeps the block's own text."""
        values, slots = dict(values), {_field_of(slot.tag): (slot, r) for slot, r in self._slots}
        for field in _TWO_LINES:
            if field in slots and f"{field}2" in slots:
                slot, room = slots[field]
                room = max(room, 0.56 * text_width(values[field], slot.height))
                values[field], *rest = wrapped(values[field], slot.height, room)
                values[f"{field}2"] = " ".join(rest)
        corner, texts = (sheet.paper.frame[2], sheet.paper.frame[1]), []
        for slot, room in self._slots:
            text = values.get(_field_of(slot.tag), slot.text)
            placed = replace(slot, layer="GEN-TEXTO", at=as_xy(np.add(slot.at, corner)), text=text)
            texts.append(placed.fitted(room))
        sheet.items.append(Symbol("GEN-MEMBRETE", corner, BLOCK_NAME, texts=tuple(texts)))


@cache
def _field_of(tag: str) -> str:
    """A tag may also be a field's caption in any language, as PROYECTO or LÁMINA."""
    if tag in _FIELDS:
        return tag
    for language, field in itertools.product(LANGUAGES, _FIELDS):
        caption = Words(language)(f"title-{field.lower()}")
        if plain(tag) in (plain(caption), plain(caption).split()[0]):
            return field
    return tag


def _room(slot: Text, rules: shapely.MultiLineString) -> float:
    way = np.array([math.cos(math.radians(slot.angle)), math.sin(math.radians(slot.angle))])
    rooms = []
    for sign, share in ((-1, slot.align), (1, 1 - slot.align)):
        if share:
            met = shapely.LineString([slot.at, slot.at + sign * PANEL * way]).intersection(rules)
            free = PANEL if met.is_empty else met.distance(shapely.Point(slot.at))
            rooms.append((free - 2) / share)
    return max(min(rooms), 5)
