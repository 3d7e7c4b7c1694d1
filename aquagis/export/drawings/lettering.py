"""How wide text is. Height is that of a capital, as in CAD."""

from functools import cache

from fontTools.ttLib import TTFont

from aquagis.export.typesetting import FONTS

__all__ = ["CAPITAL", "CONDENSED", "text_width", "wrapped"]

CAPITAL = 0.729  # of DejaVu Sans, in ems
CONDENSED = (
    0.85  # the width factor. CAD's Arial is narrower than DejaVu, so what fits here fits there
)


@cache
def _advances() -> dict[str, float]:
    with TTFont(FONTS / "DejaVuSans.ttf", lazy=True) as font:
        metrics, em = font["hmtx"].metrics, font["head"].unitsPerEm
        return {chr(code): metrics[glyph][0] / em for code, glyph in font.getBestCmap().items()}


def text_width(text: str, height: float) -> float:
    advances = _advances()
    return sum(advances.get(letter, 1.0) for letter in text) * height / CAPITAL * CONDENSED


def wrapped(text: str, height: float, width: float) -> list[str]:
    lines = [""]
    for word in text.split():
        if lines[-1] and text_width(f"{lines[-1]} {word}", height) > width:
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".strip()
    return lines
