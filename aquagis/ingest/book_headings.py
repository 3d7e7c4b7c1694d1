"""The columns of a field book, by the many ways in which surveyors head them."""

from dataclasses import replace
from itertools import product, zip_longest

from aquagis.ingest.numbers import is_number
from aquagis.ingest.records import Headings
from aquagis.ingest.table import Table

__all__ = ["BOOK_HEADINGS", "UNREAD_BOOK_HEADINGS", "unread_columns", "with_one_heading_row"]


def _spellings(*parts: str) -> tuple[str, ...]:
    """Return every choice of one word from each part.

    >>> _spellings("alt|h", "|de", "prisma")
    ('alt prisma', 'alt de prisma', 'h prisma', 'h de prisma')
    """
    choices = product(*(part.split("|") for part in parts))
    return tuple(" ".join(filter(None, words)) for words in choices)


_HEIGHT = ("altura|alt|a|h", "|de|del|de la|do|da")
_HAIR, _LENGTH, _ANGLE = "|hilos|hilo|fio|h|lectura", "distancia|dist|d", "|angulo|ang|a"
_STATION = ("est", "estacion", "estacao", "from", "de", "desde")
_POINT = (
    *("po", "p o", "pv", "p v", "ponto", "to", "a", "hasta"),
    *_spellings("punto|pto", "|observado|obs|visado"),
)
_COLUMNS = {
    "station": _STATION,
    "point": _POINT,
    "azimuth": ("azimut", "azimute", "acimut", "az"),
    "distance": ("distancia", "dist"),  # which does not say whether it is horizontal
    "level_distance": (
        *("dh", "hd", "horizontal distance"),
        *_spellings(_LENGTH, "horizontal|horiz|horz|hor|hz|h|reducida"),
    ),
    "slope_distance": ("di", "sd", *_spellings(_LENGTH, "inclinada|inclin|incl|inc|i|geometrica")),
    "upper": ("hs", "h s", "upper hair", "upper stadia", *_spellings(_HAIR, "superior|sup")),
    "lower": ("hinf", "lower hair", "lower stadia", *_spellings(_HAIR, "inferior|inf")),
    "target": (
        *("hm", "h m", "ht", "hp", "h p", "ap", "a p", "hr", "prisma"),
        *("middle", "middle hair", "target height", "prism height", "rod", "rod height"),
        *_spellings(_HAIR, "medio|med|central"),
        *_spellings(*_HEIGHT, "prisma|pris|baston|jalon|senal|mira|reflector"),
    ),
    "instrument": (
        *("ai", "a i", "ih", "instrument height"),
        *_spellings(*_HEIGHT, "instrumento|instrumental|instrum|instr|inst|ins|aparato|equipo"),
    ),
    "hi": ("h i",),  # "hilo inferior" beside an upper hair, else "height of instrument"
    "vertical": (
        *("av", "a v", "vertical angle", "zenith", "zenith angle"),
        *_spellings(_ANGLE, "vertical|vert|cenital|zenital|cenit|zenit"),
    ),
    "code": ("codigo", "descripcion", "description", "desc", "obs", "observaciones"),
}
BOOK_HEADINGS = Headings(_COLUMNS, required=("station", "point", "azimuth"))
_TURNED = ("rumbo", "rumo", "bearing", "deflexion", "horizontal angle", "ah")
UNREAD_BOOK_HEADINGS = Headings(
    {
        "station": _STATION,
        "point": _POINT,
        "angle": (*_TURNED, *_spellings("angulo|ang", "horizontal|horiz|hz|h|interno")),
    },
    required=("station", "point", "angle"),
)


def with_one_heading_row(table: Table) -> Table:
    """Join two rows of headings, such as HILOS over SUP, MED and INF."""
    top, _ = BOOK_HEADINGS.find(table)
    below = table.rows[top + 1] if top + 1 < len(table.rows) else []
    if any(map(str.isdigit, "".join(below))):
        return table
    joined = [
        next((text for text in (f"{upper} {lower}", upper, lower) if _is_known(text)), upper)
        for upper, lower in zip_longest(table.rows[top], below, fillvalue="")
    ]
    rows, lines = [joined, *table.rows[top + 2 :]], [table.lines[top], *table.lines[top + 2 :]]
    return replace(table, rows=rows, lines=lines)


def _is_known(heading: str) -> bool:
    return bool(BOOK_HEADINGS.positions([heading]))


def unread_columns(table: Table) -> list[str]:
    """Return the unknown headings that have decimals under them, as heights would."""
    top, _ = BOOK_HEADINGS.find(table)
    unread = []
    for heading, *cells in zip_longest(*table.rows[top:], fillvalue=""):
        measured = any(is_number(cell) and not cell.isdigit() for cell in map(str.strip, cells))
        if measured and len(heading.strip()) > 1 and not _is_known(heading):
            unread.append(heading.strip())
    return unread
