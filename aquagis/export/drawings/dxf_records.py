"""The entities that a set has by the thousand, written as the DXF reference lists their codes.

ezdxf checks every attribute of every entity twice, which took most of a drawing set's time.
"""

import math
import re
from collections.abc import Callable
from typing import Any

from ezdxf.entities.dxfentity import DXFEntity
from ezdxf.lldxf import const

from aquagis.arrays import XY, Array
from aquagis.export.drawings.canvas import Line, Symbol, Text
from aquagis.export.drawings.lettering import CONDENSED

__all__ = ["STYLE", "Records", "block_name", "literal"]

STYLE = "AQUAGIS"
_DECIMALS = 4
_PARAGRAPH_CODES = re.compile(r"[\\{}%^]")
_MIDDLE = 2  # the vertical alignment of all text
_MASK = " 45\n1.15\n 90\n3\n 63\n0\n"  # a little larger than its text, in the paper's colour


def block_name(symbol: str) -> str:
    return f"AP_{symbol.upper()}"


class Records(DXFEntity):
    """A run of entities of one layout or block, which ezdxf saves as if they were one."""

    def __init__(self, space: Any) -> None:
        super().__init__()
        self._next_handle: Callable[[], str] = space.doc.entitydb.next_handle
        self._owner = space.block_record_handle
        self._on_paper = " 67\n1\n" if space.is_any_paperspace else ""
        self._text: list[str] = []
        space.entity_space.add(self)

    def export_dxf(self, tagwriter: Any) -> None:
        tagwriter.write_str("".join(self._text))

    def add(self, item: Line | Text | Symbol) -> None:
        match item:
            case Line(filled=True):
                self._hatch(item)
            case Line():
                self._polyline(item)
            case Symbol():
                self._insert(item)
            # Only a paragraph can mask. Text that it would take for formatting goes unmasked.
            case Text(masked=True) if not _PARAGRAPH_CODES.search(item.text):
                self._paragraph(item)
            case Text():
                self._write("TEXT", item.layer, f"{_lettered(item)}100\nAcDbText\n 73\n{_MIDDLE}\n")

    def _write(self, kind: str, layer: str, body: str, owner: str = "") -> str:
        handle = self._next_handle()
        head = f"  0\n{kind}\n  5\n{handle}\n330\n{owner or self._owner}\n100\nAcDbEntity\n"
        self._text.append(f"{head}{self._on_paper}  8\n{layer}\n{body}")
        return handle

    def _polyline(self, line: Line) -> None:
        # Without this flag CAD restarts the dashes at each vertex, and a curve looks solid.
        flags = const.LWPOLYLINE_PLINEGEN | line.closed
        elevation = f" 38\n{line.elevation}\n" if line.elevation else ""
        head = f"100\nAcDbPolyline\n 90\n{len(line.xy)}\n 70\n{flags}\n{elevation}"
        self._write("LWPOLYLINE", line.layer, head + _vertices(line.xy))

    def _hatch(self, line: Line) -> None:
        """Fill one closed outline of straight sides."""
        plane = f"100\nAcDbHatch\n{_point((0, 0))}210\n0.0\n220\n0.0\n230\n1.0\n"
        outline = f" 91\n1\n 92\n3\n 72\n0\n 73\n1\n 93\n{len(line.xy)}\n{_vertices(line.xy)}"
        solid = f"  2\nSOLID\n 70\n1\n 71\n0\n{outline} 97\n0\n 75\n0\n 76\n1\n 98\n0\n"
        self._write("HATCH", line.layer, plane + solid)

    def _paragraph(self, text: Text) -> None:
        # Given as a vector: the reference has its angle in radians, and programs in degrees.
        turn = math.radians(text.angle)
        way = f" 11\n{math.cos(turn):z.8f}\n 21\n{math.sin(turn):z.8f}\n 31\n0.0\n"
        anchor = const.MTEXT_MIDDLE_LEFT + int(2 * text.align)
        place = f"{_point(text.at)} 40\n{text.height:.6f}\n 41\n0.0\n 71\n{anchor}\n"
        body = f"100\nAcDbMText\n{place}  1\n{text.text}\n  7\n{STYLE}\n{way}{_MASK}"
        self._write("MTEXT", text.layer, body)

    def _insert(self, symbol: Symbol) -> None:
        hidden = [
            Text(symbol.layer, symbol.at, value, symbol.scale, tag=tag)
            for tag, value in symbol.attributes.items()
        ]
        attributes = [*hidden, *symbol.texts]
        followed = " 66\n1\n" if attributes else ""
        scales = "".join(f" {code}\n{symbol.scale:.8g}\n" for code in (41, 42, 43))
        place = f"{_point(symbol.at)}{scales} 50\n{symbol.angle % 360:.8f}\n"
        body = f"100\nAcDbBlockReference\n{followed}  2\n{block_name(symbol.name)}\n{place}"
        handle = self._write("INSERT", symbol.layer, body)
        for n, text in enumerate(attributes):
            flags = const.ATTRIB_INVISIBLE if n < len(hidden) else 0
            tagged = f"  2\n{text.tag}\n 70\n{flags}\n 74\n{_MIDDLE}\n"
            body = f"{_lettered(text)}100\nAcDbAttribute\n{tagged}"
            self._write("ATTRIB", text.layer, body, handle)
        if attributes:
            self._write("SEQEND", symbol.layer, "", handle)


def _point(at: XY, code: int = 10) -> str:
    x, y = (round(float(value), _DECIMALS) for value in at)
    return f" {code}\n{x}\n {code + 10}\n{y}\n {code + 20}\n0.0\n"


def _vertices(xy: Array) -> str:
    return "".join([f" 10\n{x}\n 20\n{y}\n" for x, y in xy.round(_DECIMALS).tolist()])


def _lettered(text: Text) -> str:
    """Return what single-line texts and attributes have in common."""
    return (
        f"100\nAcDbText\n{_point(text.at)} 40\n{text.height:.6f}\n  1\n{literal(text.text)}\n"
        f" 50\n{text.angle % 360:.4f}\n 41\n{CONDENSED * text.squeeze:.4f}\n  7\n{STYLE}\n"
        f" 72\n{int(2 * text.align)}\n{_point(text.at, 11)}"
    )


def literal(text: str) -> str:
    """Disarm the codes that CAD would act on in a single-line text."""
    text = text.replace("^", "^ ")
    if "%%" in text or "%<" in text:
        text = text.replace("%", "%%%")
    return re.sub(r"(?i)\\(?=[UM]\+)", r"\\U+005C", text) if "\\" in text else text
