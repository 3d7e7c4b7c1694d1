"""Sheets as CAD would show them, read back from the DXF with none of the code that drew them."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import ezdxf
import matplotlib
import numpy as np
import pyogrio
import shapely
from ezdxf.math import Matrix44
from PIL import ImageFont

SAMPLES = ("lluta", "aldea", "pueblo")
CENT = 0.00501  # half the last printed figure
_FONT = ImageFont.truetype(Path(matplotlib.get_data_path()) / "fonts/ttf/DejaVuSans.ttf", 1000)
_CAPITAL = -_FONT.getbbox("H", anchor="ls")[1]


@dataclass
class Label:
    text: str
    layer: str
    at: np.ndarray
    height: float
    box: shapely.Polygon


@dataclass
class Page:
    code: str
    layout: object
    labels: list[Label]
    title: dict[str, str]
    viewport: object

    @property
    def texts(self):
        return [label.text for label in self.labels]

    def on_paper(self, xy):
        return np.array(self.viewport.get_transformation_matrix().transform(xy).vec2)

    def on_ground(self, xy):
        matrix = self.viewport.get_transformation_matrix()
        matrix.inverse()
        return np.array(matrix.transform(xy).vec2)

    def row(self, label):
        """Return the texts from a label rightward on its line."""
        level = [it for it in self.labels if abs(it.at[1] - label.at[1]) < 0.01]
        onward = [it for it in level if it.at[0] >= label.at[0] - 0.01]
        return [it.text for it in sorted(onward, key=lambda it: it.at[0])]

    def rows(self, first):
        return [self.row(label) for label in self.labels if label.text == first]


@cache
def document(out):
    return ezdxf.readfile(out / "drawings" / "plans.dxf")


@cache
def layer(out, name):
    return pyogrio.read_dataframe(out / "gis" / "design.gpkg", layer=name)


@cache
def pages(out):
    doc = document(out)
    names = doc.layouts.names_in_taborder()[1:]
    in_model = list(doc.modelspace().query("TEXT MTEXT"))
    return [_page(doc.layouts.get(name), in_model) for name in names]


def series(out, letters):
    return [page for page in pages(out) if page.code.startswith(f"{letters}-")]


def _page(layout, in_model):
    block = layout.query("INSERT[name=='AP_TITLE']").first
    entities = [*layout.query("TEXT MTEXT"), *block.attribs]
    entities += [part for part in block.virtual_entities() if part.dxftype() == "TEXT"]
    for dimension in layout.query("DIMENSION"):
        entities += [part for part in dimension.virtual_entities() if part.dxftype() == "MTEXT"]
    labels = [_label(entity, Matrix44()) for entity in entities]
    viewport = layout.query("VIEWPORT[layer=='GEN-VENTANA']").first
    if viewport is not None:
        matrix, window = viewport.get_transformation_matrix(), window_of(viewport)
        for entity in in_model:
            if entity.dxf.layer not in viewport.frozen_layers:
                at = matrix.transform(_anchor(entity))
                if shapely.contains_xy(window, at.x, at.y):
                    labels.append(_label(entity, matrix))
    title = {attribute.dxf.tag: attribute.plain_text() for attribute in block.attribs}
    return Page(layout.name, layout, [it for it in labels if it.text], title, viewport)


def window_of(viewport):
    (x, y, _), width, height = viewport.dxf.center, viewport.dxf.width, viewport.dxf.height
    return shapely.box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)


def _anchor(entity):
    return entity.dxf.insert if entity.dxftype() == "MTEXT" else entity.get_placement()[1]


def _label(entity, matrix):
    dxf, text = entity.dxf, entity.plain_text()
    if entity.dxftype() == "MTEXT":
        height, align = dxf.char_height, (dxf.attachment_point - 1) % 3 / 2
        squeeze, angle = entity.doc.styles.get(dxf.style).dxf.width, entity.get_rotation()
    else:
        height, align, squeeze, angle = dxf.height, dxf.halign / 2, dxf.width, dxf.rotation
    width = _FONT.getlength(text) / _CAPITAL * height * squeeze
    box = (np.array([0, 1, 1, 0]) - align) * width + 0.5j * height * np.array([-1, -1, 1, 1])
    anchor = _anchor(entity)
    box = box * np.exp(1j * np.radians(angle)) + complex(anchor.x, anchor.y)
    corners = [matrix.transform((z.real, z.imag)).vec2 for z in box]
    at = np.array(matrix.transform(anchor).vec2)
    return Label(text, dxf.layer, at, height * matrix.ux.magnitude, shapely.Polygon(corners))


def colliding(page):
    """Return the texts that overlap another."""
    boxes = [label.box for label in page.labels]
    first, second = shapely.STRtree(boxes).query(boxes, "intersects")
    return [page.labels[n].text for n in set(first[first != second])]


def number(text):
    return float(re.search(r"-?\d+(\.\d+)?", text.rpartition("=")[2])[0])


def station(text):
    kilometres, metres = text.split("+")
    return 1000 * int(kilometres) + float(metres)
