"""Sharing the width of a page among a table's columns, so that no number is ever broken."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise

from matplotlib.ft2font import FT2Font

from aquagis.export.typesetting import FONTS

__all__ = ["fit_columns"]

_PAGE = 498.0  # points between the margins of report.typ
_PADDING, _STAND_OFF = 7.0, 5.0  # beside a cell's text, and before text that follows numbers
_SIZE, _WRAPPED_SIZE, _SMALLEST = 8.0, 7.5, 5.0
_LONGEST_WORD = 14.0  # ems; a longer one may be broken
_BOLD = 1.14  # its width over that of the regular face


@cache
def _font() -> FT2Font:
    font = FT2Font(str(FONTS / "DejaVuSans.ttf"))
    font.set_size(100, 72)
    return font


@cache
def _letter_ems(letter: str) -> float:
    if not _font().get_char_index(ord(letter)):
        return 1.0
    return _font().load_char(ord(letter)).linearHoriAdvance / 2**16 / 100


def _ems(text: str) -> float:
    return sum(map(_letter_ems, text))


def fit_columns(
    headings: Sequence[str],
    rows: Sequence[Sequence[str]],
    numeric: Sequence[bool],
    bold_rows: Sequence[int],
) -> tuple[float, list[float]]:
    """Return a table's type size and the width of each column, in points.

    Short columns get all that they need, and long ones share the rest and wrap.
    """
    least, wanted, usual = [], [], []
    for n, heading in enumerate(headings):
        texts = {row[n] for row in rows}
        widths = [*map(_ems, texts), *(_BOLD * _ems(rows[row][n]) for row in bold_rows)]
        words = {word for text in (heading, *texts) for word in text.split()}
        word = min(max(map(_ems, words), default=1.0), _LONGEST_WORD)
        wanted.append(max(word, *widths))
        usual.append(max(1.0, sum(widths) / len(widths)))
        least.append(wanted[-1] if wanted[-1] < _LONGEST_WORD * 0.7 else word)
    stands_off = [False, *(before and not after for before, after in pairwise(numeric))]
    padding = [_PADDING + _STAND_OFF * apart for apart in stands_off]
    room = max(_PAGE - sum(padding), _PAGE / 2)
    size = _SIZE if _SIZE * sum(wanted) <= room else _WRAPPED_SIZE
    size = max(_SMALLEST, min(size, room / sum(least)))
    ems = _shared(room / size, least, wanted, usual)
    return size, [size * width + beside for width, beside in zip(ems, padding, strict=True)]


def _shared(
    room: float, least: Sequence[float], wanted: Sequence[float], usual: Sequence[float]
) -> list[float]:
    spare = room - sum(wanted)
    if spare >= 0:
        return [width + spare / len(wanted) for width in wanted]
    # Lines wrap least, in all, when widths go with the square root of the text's length.
    low, high = 0.0, room
    widths = list(least)
    for _ in range(30):
        scale = (low + high) / 2
        widths = [
            min(max(scale * length**0.5, narrowest), widest)
            for narrowest, widest, length in zip(least, wanted, usual, strict=True)
        ]
        low, high = (scale, high) if sum(widths) < room else (low, scale)
    return widths
