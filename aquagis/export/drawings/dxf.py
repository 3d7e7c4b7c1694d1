"""The drawing set as a DXF: model space, a layout per sheet, layers, blocks and dimensions."""

import cmath
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new
from ezdxf.lldxf import const

from aquagis.export.drawings.canvas import TEXT, Dimension, Item, Line, Symbol, Text, Viewport
from aquagis.export.drawings.dxf_records import STYLE, Records, block_name, literal
from aquagis.export.drawings.lettering import CONDENSED
from aquagis.export.drawings.pens import DASHES, PENS
from aquagis.export.drawings.sheet import DrawingSet, Sheet
from aquagis.export.drawings.symbols import symbol_items

__all__ = ["write_dxf"]

_ALIGNMENTS = {
    0: TextEntityAlignment.MIDDLE_LEFT,
    0.5: TextEntityAlignment.MIDDLE_CENTER,
    1: TextEntityAlignment.MIDDLE_RIGHT,
}
_HIDDEN_TAGS = ("ID", "SIZE")
_DIMENSION_SIZES = {"dimtxt": TEXT, "dimtsz": 0.8, "dimexo": 1.0, "dimexe": 1.2, "dimgap": 0.9}
_DIMENSION_LOOK = {
    "dimtxsty": STYLE,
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


class _Writer:
    def __init__(self, drawings: DrawingSet) -> None:
        self.drawings = drawings
        self.doc: Any = new("R2013", units=ezdxf.units.M)
        for variable in ("$PSLTSCALE", "$LWDISPLAY", "$MEASUREMENT"):
            self.doc.header[variable] = 1
        self.doc.styles.add(STYLE, font="arial.ttf", dxfattribs={"width": CONDENSED})
        sizes = {name: size * drawings.paper.shrink for name, size in _DIMENSION_SIZES.items()}
        self.doc.dimstyles.new(STYLE, dxfattribs=sizes | _DIMENSION_LOOK)
        self._add_layers()
        self._defined: set[str] = set()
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
        self._fill(model, items)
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
        self._fill(layout, sheet.items)

    def _fill(self, space: Any, items: Iterable[Item]) -> None:
        """Keep the items' order, in which CAD draws them."""
        records = None
        for item in items:
            if isinstance(item, Dimension):
                self._dimension(space, item)
                records = None
            elif isinstance(item, Viewport):
                self._viewport(space, item)
                records = None
            else:
                if isinstance(item, Symbol) and item.name not in self._defined:
                    self._define_block(item.name)
                records = records or Records(space)
                records.add(item)

    def _define_block(self, name: str) -> None:
        self._defined.add(name)
        block = self.doc.blocks.new(block_name(name))
        items = self.drawings.blocks.get(name) or symbol_items(name)
        attributes = [item for item in items if isinstance(item, Text) and item.tag]
        self._fill(block, (item for item in items if item not in attributes))
        for text in attributes:
            look = {"style": STYLE, "width": CONDENSED}
            definition = block.add_attdef(
                text.tag,
                text=literal(text.text),
                height=text.height,
                rotation=text.angle,
                dxfattribs=look,
            )
            definition.set_placement(text.at, align=_ALIGNMENTS[text.align])
        if name not in self.drawings.blocks:
            for tag in _HIDDEN_TAGS:
                block.add_attdef(tag, dxfattribs={"style": STYLE, "flags": const.ATTRIB_INVISIBLE})

    def _dimension(self, space: Any, item: Dimension) -> None:
        space.add_linear_dim(
            item.base,
            item.start,
            item.end,
            angle=90 * item.vertical,
            dimstyle=STYLE,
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
