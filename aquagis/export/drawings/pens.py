"""Layers, with their colours, weights and line types. Every sheet must read in monochrome."""

from typing import NamedTuple

__all__ = ["DASHES", "PENS", "Pen"]


class Pen(NamedTuple):
    number: int  # of its colour in AutoCAD
    colour: str  # as plotted
    weight: float  # mm
    dashes: str = "Continuous"
    meaning: str = ""  # the key of its entry in a legend


DASHES = {
    "TRAZOS": (4.0, 1.5),
    "TRAZOS-LARGOS": (10.0, 1.6),
    "TRAZO-PUNTO": (7.0, 1.2, 0.6, 1.2),
    "PUNTOS": (1.0, 1.0),
}
_BLACK, _GREY, _BLUE, _BROWN, _GREEN = "#000000", "#707070", "#0040c0", "#7a4818", "#00703c"

PENS = {
    "TOP-CURVA-MENOR": Pen(33, "#c4a484", 0.13, meaning="s-contour"),
    "TOP-CURVA-MAESTRA": Pen(34, "#a06e3c", 0.25, meaning="s-index-contour"),
    "TOP-CURVA-TEXTO": Pen(34, _BROWN, 0.18),
    "TOP-PUNTO": Pen(7, _BLACK, 0.18),
    "TOP-LIMITE": Pen(34, _BROWN, 0.18, "PUNTOS", "layer-surveyed"),
    "CAT-LOTE": Pen(8, _GREY, 0.18, meaning="s-lot"),
    "CAT-LOTE-TEXTO": Pen(7, "#404040", 0.18),
    "CAT-CALLE-TEXTO": Pen(7, "#303030", 0.18),
    "AP-CONDUCCION": Pen(5, _BLUE, 1.0, meaning="s-main"),
    "AP-ADUCCION": Pen(5, _BLUE, 1.0, "TRAZOS-LARGOS", "s-feeder"),
    "AP-RED": Pen(5, _BLUE, 0.6, meaning="s-network"),
    "AP-EXISTENTE": Pen(5, _BLUE, 0.5, "PUNTOS", "s-existing"),
    "AP-REVISAR": Pen(30, "#d55e00", 0.25, "PUNTOS", "s-review"),
    "AP-CONEXION": Pen(150, "#005a8c", 0.35, meaning="s-service"),
    "AP-ACCESORIO": Pen(7, _BLACK, 0.35),
    "AP-TUBERIA-TEXTO": Pen(5, "#002a80", 0.18),
    "AP-NUDO-TEXTO": Pen(7, _BLACK, 0.18),
    "AP-ZONA": Pen(202, "#7b3294", 0.25, "TRAZO-PUNTO", "s-zone"),
    "AP-ISOBARA": Pen(94, _GREEN, 0.7, "TRAZOS", "s-isobar"),
    "AP-ISOBARA-TEXTO": Pen(94, "#004423", 0.18),
    "PER-TERRENO": Pen(34, _BROWN, 0.35),
    "PER-TUBERIA": Pen(5, _BLUE, 0.7),
    "PER-RASANTE": Pen(7, _BLACK, 0.7),
    "PER-LGH": Pen(1, "#c00000", 0.35, "TRAZOS"),
    "PER-ESTATICA": Pen(94, _GREEN, 0.35, "TRAZO-PUNTO"),
    "DET-CONTORNO": Pen(7, _BLACK, 0.35),
    "DET-ACERO": Pen(1, "#c00000", 0.5),
    "DET-ESQUEMA": Pen(7, _BLACK, 0.25, "TRAZOS"),
    "DET-AGUA": Pen(150, "#0078b4", 0.25, "TRAZOS"),
    "DET-RELLENO": Pen(254, "#dcdcdc", 0.13),
    "DET-TRAMA": Pen(8, _GREY, 0.13),
    "GEN-COTA": Pen(7, _BLACK, 0.18),
    "GEN-EJE": Pen(1, "#c00000", 0.7, "TRAZO-PUNTO", "s-axis"),
    "GEN-GRILLA": Pen(9, "#bbbbbb", 0.13),
    "GEN-EMPALME": Pen(7, _BLACK, 0.5, "TRAZO-PUNTO"),
    "GEN-LAMINA": Pen(7, _BLACK, 0.25, "TRAZOS"),
    "GEN-TEXTO": Pen(7, _BLACK, 0.18),
    "GEN-MEMBRETE": Pen(7, _BLACK, 0.35),
    "GEN-MARCO": Pen(7, _BLACK, 0.7),
    "GEN-VENTANA": Pen(9, "#bbbbbb", 0.13),
}
