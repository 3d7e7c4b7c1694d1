"""The drawing set as a DXF: model space, a layout per sheet, layers, blocks and dimensions."""

import math
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new

from aquagis.export.drawings.canvas import TEXT, Dimension, Item, Line, Symbol, Text, Viewport
from aquagis.export.drawings.lettering import CONDENSED
from aquagis.export.drawings.pens import DASHES, PENS
from aquagis.export.drawings.sheet import DrawingSet
from aquagis.export.drawings.symbols import symbol_items
from aquagis.export.safe_text import one_line

__all__ = ["write_dxf"]

_STYLE = "AQUAGIS"
_ALIGNMENTS = {
    0: TextEntityAlignment.MIDDLE_LEFT,
    0.5: TextEntityAlignment.MIDDLE_CENTER,
    1: TextEntityAlignment.MIDDLE_RIGHT,
}
_OFF_IN_MODEL = ("AP-ISOBARA-ESTATICA",)
_HIDDEN_TAGS = ("ID", "SIZE")


def _literal(text: str) -> str:
    """Disarm the codes that CAD would act on in a single-line text."""
    text = one_line(text).replace("^", "^ ")
    text = text.replace("%", "%%%") if "%%" in text or "%<" in text else text
    return text.replace("\\U+", "\\U+005CU+").replace("\\M+", "\\U+005CM+")[:2000]


def write_dxf(drawings: DrawingSet, path: Path) -> None:
    fixed = ezdxf.options.write_fixed_meta_data_for_testing
    ezdxf.options.write_fixed_meta_data_for_testing = (
        True  # no dates or random ids: same input, same bytes
    )
    try:
        _Writer(drawings).document().saveas(path)
    finally:
        ezdxf.options.write_fixed_meta_data_for_testing = fixed


class _Writer:
    def __init__(self, drawings: DrawingSet) -> None:
        self.drawings = drawings
        self.doc: Any = new("R2013", units=6)
        self.doc.header["$PSLTSCALE"] = self.doc.header["$LWDISPLAY"] = self.doc.header[
            "$MEASUREMENT"
        ] = 1
        self.doc.styles.add(_STYLE, font="arial.ttf", dxfattribs={"width": CONDENSED})
        for name, pattern in DASHES.items():
            self.doc.linetypes.add(
                name, [sum(pattern), *(dash * (-1) ** n for n, dash in enumerate(pattern))]
            )
        for name, pen in PENS.items():
            self.doc.layers.add(
                name, color=pen.index, linetype=pen.dashes, lineweight=round(100 * pen.weight)
            )
        self.doc.layers.get("GEN-VENTANA").dxf.plot = 0
        shrink = drawings.paper.shrink
        sizes = {"dimtxt": TEXT, "dimtsz": 1.0, "dimexo": 1.0, "dimexe": 1.2, "dimgap": 0.9}
        look = {
            "dimtxsty": _STYLE,
            "dimdec": 2,
            "dimzin": 0,
            "dimdsep": ord("."),
            "dimtad": 1,
            "dimtih": 0,
            "dimtoh": 0,
            "dimtix": 1,
        }
        self.doc.dimstyles.new(
            _STYLE, dxfattribs={name: size * shrink for name, size in sizes.items()} | look
        )
        self._model_layers = {item.layer for item in drawings.model.items}

    def document(self) -> Any:
        doc, drawings = self.doc, self.drawings
        model = doc.modelspace()
        for item in drawings.model.items:
            self._add(model, item)
        xy = np.vstack([item.xy for item in drawings.model.items if isinstance(item, Line)])
        low, high = xy.min(axis=0), xy.max(axis=0)
        model.dxf.extmin, model.dxf.extmax = (*low, 0), (*high, 0)
        doc.set_modelspace_vport(
            1.1 * max(high[1] - low[1], (high[0] - low[0]) / 1.6, 1), tuple((low + high) / 2)
        )
        for sheet in drawings.sheets:
            layout = doc.layouts.new(sheet.code)
            layout.page_setup(
                drawings.paper.size,
                margins=(0, 0, 0, 0),
                units="mm",
                name=f"ISO_full_bleed_{drawings.paper.name}",
            )
            for item in sheet.items:
                self._add(layout, item)
        doc.layouts.delete("Layout1")
        # ezdxf registers these from a set, in an order that changes from run to run.
        doc.classes.add_required_classes(doc.dxfversion)
        doc.classes.classes = dict(sorted(doc.classes.classes.items()))
        return doc

    def _block(self, name: str) -> str:
        title = f"AP_{name.upper()}"
        if title not in self.doc.blocks:
            block = self.doc.blocks.new(title)
            for item in self.drawings.blocks.get(name) or symbol_items(name):
                if isinstance(item, Text) and item.tag:
                    self._letter(block.add_attdef(item.tag), item)
                else:
                    self._add(block, item)
            for tag in _HIDDEN_TAGS if name not in self.drawings.blocks else ():
                block.add_attdef(tag, dxfattribs={"flags": 1, "height": 1, "style": _STYLE})
        return title

    def _letter(self, entity: Any, text: Text) -> None:
        look = {
            "layer": text.layer,
            "height": text.height,
            "rotation": text.angle % 360,
            "style": _STYLE,
        }
        entity.dxf.update(
            look | {"text": _literal(text.text), "width": round(CONDENSED * text.squeeze, 4)}
        )
        entity.set_placement(text.at, align=_ALIGNMENTS[text.align])

    def _add(self, space: Any, item: Item) -> None:
        on_layer = {"layer": item.layer}
        match item:
            case Line(filled=True):
                space.add_hatch(256, dxfattribs=on_layer).paths.add_polyline_path(
                    item.xy.round(4).tolist()
                )
            case Line():
                line = space.add_lwpolyline(
                    [], close=item.closed, dxfattribs=on_layer | {"elevation": item.elevation}
                )
                line.lwpoints.values = np.column_stack(
                    [item.xy.round(4), np.zeros((len(item.xy), 3))]
                )
            case Text(
                masked=True
            ):  # only numbers and our own words are masked, so none holds a code
                look = {"char_height": item.height, "style": _STYLE, "rotation": item.angle % 360}
                text = space.add_mtext(item.text, dxfattribs=on_layer | look)
                text.set_location(item.at, attachment_point=4 + int(2 * item.align)).set_bg_color(
                    "canvas", scale=1.15
                )
            case Text():
                self._letter(space.add_text(""), item)
            case Symbol():
                look = {"xscale": item.scale, "yscale": item.scale, "rotation": item.angle % 360}
                insert = space.add_blockref(
                    self._block(item.name), item.at, dxfattribs=on_layer | look
                )
                for tag, value in item.attributes.items():
                    insert.add_attrib(
                        tag,
                        _literal(value),
                        item.at,
                        dxfattribs=on_layer | {"flags": 1, "height": item.scale, "style": _STYLE},
                    )
                for shown in item.texts:
                    self._letter(insert.add_attrib(shown.tag, ""), shown)
            case Dimension():
                scale = {"dimlfac": item.metres_per_unit}
                space.add_linear_dim(
                    item.base,
                    item.start,
                    item.end,
                    angle=90 * item.vertical,
                    dimstyle=_STYLE,
                    override=scale,
                    dxfattribs=on_layer,
                ).render()
            case Viewport():
                self._viewport(space, item)

    def _viewport(self, layout: Any, view: Viewport) -> None:
        left, bottom, right, top = view.box
        centre = np.array([left + right, bottom + top]) / 2
        # The view's centre is given in display coordinates, which turn with the twist.
        seen = complex(*view.to_paper.inverse()(centre)) * np.exp(
            1j * math.radians(view.to_paper.degrees)
        )
        viewport = layout.add_viewport(
            tuple(centre),
            (right - left, top - bottom),
            (seen.real, seen.imag),
            (top - bottom) / view.to_paper.scale,
            dxfattribs={"layer": view.layer},
        )
        viewport.dxf.view_twist_angle = view.to_paper.degrees % 360
        viewport.dxf.flags |= 16384  # locked, so that zooming does not change its scale
        viewport.frozen_layers = sorted(self._model_layers - view.layers)
