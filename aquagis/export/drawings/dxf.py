"""The drawing set as a DXF: model space, a layout per sheet, layers, blocks and dimensions."""

import cmath
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
from ezdxf.entities.lwpolyline import LWPolylinePoints
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new
from ezdxf.lldxf import const
from ezdxf.lldxf.types import DXFTag

from aquagis.arrays import Array
from aquagis.export.drawings.canvas import TEXT, Dimension, Item, Line, Symbol, Text, Viewport
from aquagis.export.drawings.lettering import CONDENSED
from aquagis.export.drawings.pens import DASHES, PENS
from aquagis.export.drawings.sheet import DrawingSet, Sheet
from aquagis.export.drawings.symbols import symbol_items

__all__ = ["write_dxf"]

_STYLE = "AQUAGIS"
_ALIGNMENTS = {
    0: TextEntityAlignment.MIDDLE_LEFT,
    0.5: TextEntityAlignment.MIDDLE_CENTER,
    1: TextEntityAlignment.MIDDLE_RIGHT,
}
_HIDDEN_TAGS = ("ID", "SIZE")
_DECIMALS = 4
_PARAGRAPH_CODES = re.compile(r"[\\{}%^]")
_DIMENSION_SIZES = {"dimtxt": TEXT, "dimtsz": 0.8, "dimexo": 1.0, "dimexe": 1.2, "dimgap": 0.9}
_DIMENSION_LOOK = {
    "dimtxsty": _STYLE,
    "dimdec": 2,
    "dimzin": 0,  # keep trailing zeros
    "dimdsep": ord("."),
    "dimtad": 1,  # text above the line, along it, and between the ticks
    "dimtih": 0,
    "dimtoh": 0,
    "dimtix": 1,
}


def write_dxf(drawings: DrawingSet, path: Path) -> None:
    # With no dates or random ids, the same input gives the same bytes.
    before = ezdxf.options.write_fixed_meta_data_for_testing
    ezdxf.options.write_fixed_meta_data_for_testing = True
    try:
        _Writer(drawings).document().saveas(path)
    finally:
        ezdxf.options.write_fixed_meta_data_for_testing = before


def _literal(text: str) -> str:
    """Disarm the codes that CAD would act on in a single-line text."""
    text = text.replace("^", "^ ")
    if "%%" in text or "%<" in text:
        text = text.replace("%", "%%%")
    return re.sub(r"(?i)\\(?=[UM]\+)", r"\\U+005C", text)


class _Vertices(LWPolylinePoints):
    """Written in one piece. Tag by tag, contours take ten times as long."""

    def __init__(self, xy: Array) -> None:
        self.values = xy.round(_DECIMALS)

    def dxftags(self) -> Iterator[DXFTag]:
        pairs = [f"{x}\n 20\n{y}" for x, y in self.values.tolist()]
        yield DXFTag(10, "\n 10\n".join(pairs))


class _Writer:
    def __init__(self, drawings: DrawingSet) -> None:
        self.drawings = drawings
        self.doc: Any = new("R2013", units=ezdxf.units.M)
        for variable in ("$PSLTSCALE", "$LWDISPLAY", "$MEASUREMENT"):
            self.doc.header[variable] = 1
        self.doc.styles.add(_STYLE, font="arial.ttf", dxfattribs={"width": CONDENSED})
        sizes = {name: size * drawings.paper.shrink for name, size in _DIMENSION_SIZES.items()}
        self.doc.dimstyles.new(_STYLE, dxfattribs=sizes | _DIMENSION_LOOK)
        self._add_layers()
        self._model_layers = {item.layer for item in drawings.model.items}

    def _add_layers(self) -> None:
        for name, pattern in DASHES.items():
            signed = [dash if n % 2 == 0 else -dash for n, dash in enumerate(pattern)]
            self.doc.linetypes.add(name, [sum(pattern), *signed])
        for name, pen in PENS.items():
            weight = round(100 * pen.weight)
            self.doc.layers.add(name, color=pen.number, linetype=pen.dashes, lineweight=weight)
        self.doc.layers.get("GEN-VENTANA").dxf.plot = 0
        # A monochrome plot style turns indexed colours black, and leaves true colours alone.
        self.doc.layers.get("DET-RELLENO").rgb = bytes.fromhex(PENS["DET-RELLENO"].colour[1:])

    def document(self) -> Any:
        doc = self.doc
        self._fill_model()
        for sheet in self.drawings.sheets:
            self._add_layout(sheet)
        doc.layouts.delete("Layout1")
        # ezdxf registers these from a set, in an order that changes from run to run.
        doc.classes.add_required_classes(doc.dxfversion)
        for kind in sorted(doc.entitydb.dxf_types_in_use()):
            doc.classes.add_class(kind)
        doc.classes.classes = dict(sorted(doc.classes.classes.items()))
        return doc

    def _fill_model(self) -> None:
        model, items = self.doc.modelspace(), self.drawings.model.items
        for item in items:
            self._add(model, item)
        xy = np.vstack([item.xy for item in items if isinstance(item, Line)])
        low, high = xy.min(axis=0), xy.max(axis=0)
        model.dxf.extmin, model.dxf.extmax = (*low, 0), (*high, 0)
        width, height = high - low
        self.doc.set_modelspace_vport(1.1 * max(height, width / 1.6, 1), tuple((low + high) / 2))

    def _add_layout(self, sheet: Sheet) -> None:
        paper, layout = self.drawings.paper, self.doc.layouts.new(sheet.code)
        name = f"ISO_full_bleed_{paper.name}"
        layout.page_setup(paper.size, margins=(0, 0, 0, 0), units="mm", name=name)
        layout.draw_viewports_first(True)
        for item in sheet.items:
            self._add(layout, item)

    def _add(self, space: Any, item: Item) -> None:
        match item:
            case Line(filled=True):
                hatch = space.add_hatch(const.BYLAYER, dxfattribs={"layer": item.layer})
                hatch.paths.add_polyline_path(item.xy.round(_DECIMALS).tolist())
            case Line():
                look = {"layer": item.layer, "elevation": item.elevation, "flags": int(item.closed)}
                space.new_entity("LWPOLYLINE", look).lwpoints = _Vertices(item.xy)
            # Only a paragraph can mask. Text that it would take for formatting goes unmasked.
            case Text(masked=True) if not _PARAGRAPH_CODES.search(item.text):
                self._masked_text(space, item)
            case Text():
                _letter(space.new_entity("TEXT", {}), item)
            case Symbol():
                self._insert(space, item)
            case Dimension():
                self._dimension(space, item)
            case Viewport():
                self._viewport(space, item)

    def _masked_text(self, space: Any, item: Text) -> None:
        look = {
            "layer": item.layer,
            "style": _STYLE,
            "char_height": round(item.height, 6),
            "rotation": round(item.angle % 360, _DECIMALS),
            "insert": _rounded(item.at),
            "attachment_point": const.MTEXT_MIDDLE_LEFT + int(2 * item.align),
        }
        space.add_mtext(item.text, dxfattribs=look).set_bg_color("canvas", scale=1.15)

    def _block(self, name: str) -> str:
        title = f"AP_{name.upper()}"
        if title not in self.doc.blocks:
            block = self.doc.blocks.new(title)
            for item in self.drawings.blocks.get(name) or symbol_items(name):
                if isinstance(item, Text) and item.tag:
                    _letter(block.add_attdef(item.tag), item)
                else:
                    self._add(block, item)
            if name not in self.drawings.blocks:
                for tag in _HIDDEN_TAGS:
                    block.add_attdef(tag, dxfattribs=_hidden("0", 1))
        return title

    def _insert(self, space: Any, item: Symbol) -> None:
        at = _rounded(item.at)
        look = {"layer": item.layer, "rotation": item.angle % 360}
        look |= dict.fromkeys(("xscale", "yscale", "zscale"), item.scale)
        insert = space.add_blockref(self._block(item.name), at, dxfattribs=look)
        for tag, value in item.attributes.items():
            insert.add_attrib(tag, _literal(value), at, dxfattribs=_hidden(item.layer, item.scale))
        for shown in item.texts:
            _letter(insert.add_attrib(shown.tag, ""), shown)

    def _dimension(self, space: Any, item: Dimension) -> None:
        space.add_linear_dim(
            item.base,
            item.start,
            item.end,
            angle=90 * item.vertical,
            dimstyle=_STYLE,
            override={"dimlfac": item.metres_per_unit},
            dxfattribs={"layer": item.layer},
        ).render()

    def _viewport(self, layout: Any, view: Viewport) -> None:
        left, bottom, right, top = view.box
        centre = np.array([left + right, bottom + top]) / 2
        # The view's centre is given in display coordinates, which turn with the twist.
        twist = cmath.rect(1, math.radians(view.to_paper.degrees))
        seen = complex(*view.to_paper.inverse()(centre)) * twist
        viewport = layout.add_viewport(
            tuple(centre),
            (right - left, top - bottom),
            (seen.real, seen.imag),
            (top - bottom) / view.to_paper.scale,
            dxfattribs={"layer": view.layer},
        )
        viewport.dxf.view_twist_angle = view.to_paper.degrees % 360
        viewport.dxf.flags |= const.VSF_LOCK_ZOOM
        viewport.frozen_layers = sorted(self._model_layers - view.layers)


def _rounded(at: tuple[float, float]) -> tuple[float, float]:
    return round(at[0], _DECIMALS), round(at[1], _DECIMALS)


def _hidden(layer: str, height: float) -> dict[str, Any]:
    return {"layer": layer, "flags": const.ATTRIB_INVISIBLE, "height": height, "style": _STYLE}


def _letter(entity: Any, text: Text) -> None:
    look = {
        "layer": text.layer,
        "style": _STYLE,
        "text": _literal(text.text),
        "height": round(text.height, 6),
        "rotation": round(text.angle % 360, _DECIMALS),
        "width": round(CONDENSED * text.squeeze, _DECIMALS),
    }
    entity.dxf.update(look)
    entity.set_placement(_rounded(text.at), align=_ALIGNMENTS[text.align])
