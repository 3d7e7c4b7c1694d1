"""The title block (membrete, cajetín): ours, or the user's own from a DXF."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from aquagis.arrays import as_xy
from aquagis.errors import InputError, Place
from aquagis.export.drawings.canvas import Canvas, Item, Line, Symbol, Text, moved
from aquagis.export.drawings.lettering import text_width, wrapped
from aquagis.export.drawings.sheet import PANEL, TITLE_HEIGHT, Sheet
from aquagis.geometry.similarity import Similarity
from aquagis.language import Words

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


@dataclass(frozen=True)
class TitleBlock:
    """Drawn about its lower right corner. `rooms` is the width that each attribute may take."""

    items: tuple[Item, ...]
    rooms: Mapping[str, float]

    @classmethod
    def standard(cls, words: Words) -> "TitleBlock":
        pen, rooms = Canvas(), {}
        for tag, (left, bottom, right, top, height) in _FIELDS.items():
            left, right = left - PANEL, right - PANEL
            pen.box("0", left, bottom, right, top)
            pen.text((left + 1.5, top - 2.3), words(f"title-{tag.lower()}").upper(), 1.8, layer="0")
            rows = (
                {tag: top - 8.2, f"{tag}2": top - 15}
                if tag in _TWO_LINES
                else {tag: (bottom + top - 3.4) / 2}
            )
            for name, y in rows.items() if height else ():
                pen.items.append(
                    Text("0", ((left + right) / 2, y), "", height, align=0.5, tag=name)
                )
                rooms[name] = right - left - 4
        return cls(tuple(pen.items), rooms)

    @classmethod
    def read(cls, path: Path) -> "TitleBlock":
        """Take the lines, texts and attribute definitions of a DXF, shrunk if need be to fit."""
        from aquagis.ingest.dxf_lettering import read_lettered_block

        strokes, texts = read_lettered_block(path)
        if not strokes or not any(text.tag for text in texts):
            raise InputError("bad-title-block", Place(path), tags=list(_FIELDS))
        items: list[Item] = [Line("0", xy) for xy in strokes]
        items += [
            Text("0", as_xy(t.at), t.text, t.height, t.angle, t.align, tag=t.tag) for t in texts
        ]
        low, high = np.vstack(strokes).min(axis=0), np.vstack(strokes).max(axis=0)
        scale = min(1.0, *(np.array([PANEL, TITLE_HEIGHT]) / (high - low).clip(min=1e-9)))
        placed = tuple(
            moved(item, Similarity(scale, -scale * complex(high[0], low[1]))) for item in items
        )
        width = scale * (high[0] - low[0])
        fields = [item for item in placed if isinstance(item, Text) and item.tag]
        rooms = {
            t.tag: min(-t.at[0] / max(1 - t.align, 1e-6), (width + t.at[0]) / max(t.align, 1e-6))
            - 2
            for t in fields
        }
        return cls(placed, rooms)

    def insert(self, sheet: Sheet, values: Mapping[str, str]) -> None:
        values, texts = dict(values), []
        slots = {item.tag: item for item in self.items if isinstance(item, Text) and item.tag}
        for tag in _TWO_LINES:
            if f"{tag}2" in slots and tag in slots:
                room = max(self.rooms[tag], 0.56 * text_width(values[tag], slots[tag].height))
                values[tag], *rest = wrapped(values[tag], slots[tag].height, room)
                values[f"{tag}2"] = " ".join(rest)
        corner = sheet.paper.frame[2], sheet.paper.frame[1]
        for tag, slot in slots.items():
            pen = Canvas()
            pen.text(
                np.add(slot.at, corner),
                values.get(tag, slot.text),
                slot.height,
                room=max(self.rooms[tag], 5),
                align=slot.align,
                angle=slot.angle,
                tag=tag,
            )
            blank = replace(slot, layer="GEN-TEXTO", at=as_xy(np.add(slot.at, corner)), text="")
            texts.append(next((item for item in pen.items if isinstance(item, Text)), blank))
        sheet.items.append(Symbol("GEN-MEMBRETE", corner, BLOCK_NAME, texts=tuple(texts)))
