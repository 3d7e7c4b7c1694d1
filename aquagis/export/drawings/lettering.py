"""How wide text is, and how numbers and names are written. Height is that of a capital."""

import math
from functools import cache, lru_cache

from fontTools.ttLib import TTFont

from aquagis.export.typesetting import FONTS

__all__ = ["CAPITAL", "CONDENSED", "bar_spacing", "fixed", "text_width", "titled", "wrapped"]

CAPITAL = 0.729  # of DejaVu Sans, in ems
# The width factor. CAD's Arial is narrower than DejaVu, so what fits here fits there.
CONDENSED = 0.85


@cache
def _advances() -> dict[str, float]:
    with TTFont(FONTS / "DejaVuSans.ttf", lazy=True) as font:
        metrics, em = font["hmtx"].metrics, font["head"].unitsPerEm
        return {chr(code): metrics[glyph][0] / em for code, glyph in font.getBestCmap().items()}


@lru_cache(maxsize=4096)
def _ems(text: str) -> float:
    advances = _advances()
    return sum(advances.get(letter, 1.0) for letter in text)


def text_width(text: str, height: float) -> float:
    return _ems(text) * height / CAPITAL * CONDENSED


def wrapped(text: str, height: float, width: float) -> list[str]:
    lines = [""]
    for word in text.split():
        if lines[-1] and text_width(f"{lines[-1]} {word}", height) > width:
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".strip()
    return lines


def fixed(value: float, decimals: int = 2) -> str:
    """Write a number with no negative zero, and a dash where it is unknown.

    >>> fixed(-0.001), fixed(12.3456, 3), fixed(float("nan"))
    ('0.00', '12.346', '-')
    """
    return f"{value:z.{decimals}f}" if math.isfinite(value) else "-"


def bar_spacing(centimetres: float) -> str:
    """Write a spacing of bars in metres.

    >>> bar_spacing(20), bar_spacing(12.5)
    ('0.20', '0.125')
    """
    return fixed(centimetres / 100, 3).removesuffix("0")


def titled(kind: str, name: str) -> str:
    """Put a thing's kind before its name, unless the name already says it.

    >>> titled("Tanque", "R1"), titled("Caja de reunión", "Caja 2")
    ('Tanque R1', 'Caja 2')
    """
    repeats = kind.casefold().split()[0] in name.casefold().split()
    return name if repeats else f"{kind} {name}"
