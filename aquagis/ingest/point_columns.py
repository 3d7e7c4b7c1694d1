"""Which column of a point table is which: from the header, the setting, or the data's shape."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from aquagis.errors import InputError, Place
from aquagis.ingest.numbers import is_number
from aquagis.ingest.text import plain

__all__ = [
    "LEVEL_WORDS",
    "Columns",
    "columns_from_header",
    "columns_from_order",
    "columns_from_shape",
    "names_coordinates",
]

_UNITS = {
    "m": "m|mts?|metros?|meters?|metres?|msnm|m s n m",
    "us-ft": "us ?ft|ftus|us survey f(?:ee|oo)t|sft",
    "ft": "ft|feet|foot|pies|pes",
    "mm": "mm",
    "cm": "cm",
}
# Pairs of headings, each as (easting, northing). Those that name a direction come first.
_PAIRS = {
    "named": (r"east|eastings?|este|leste|estes", r"north|northings?|norte|nortes"),
    "letters": ("e", "n"),
    "clipped": ("est", "nor|nort"),
    "axes": ("x|xx|abscisa", "y|yy|ordenada"),
    "degrees": (r"lon|long|lng|longitud|longitude", r"lat|latitud|latitude"),
}
LEVEL_WORDS = r"z|zz|cotas?|cot|elv|elev|elevat\w*|elevac\w*|altitude?|rl|msnm|m s n m"
_ELEVATION = (LEVEL_WORDS, r"h|alt|altura|height|el|nivel|level|terreno")
_NUMBER = (
    r"p|pt|pto|ptos|pnt|puntos?|pontos?|points?|pid|vertices?|p ?[ov]",
    r"id|no|nro|num|numero|number|n|item",
    r"name|nombre|nome|est|estacion|estacao|station",
)
_CODE = (
    r"d|desc|descr|descrip|descripcion|descricao|description|cod|code|codigo|detalle",
    r"ref|referencia|obs|observ|observacion|observaciones|observacao|remarks?|comment|tipo",
)
_NOT_A_POSITION = re.compile(
    r"\b(sigma|sd|std|rms|error|err|desv|precision|delta|dif|d|instrumento|instrument|prisma"
    r"|prism|antena|antenna|baston|target|base|parcial|parciales|codigo|descripcion)\b"
)
_ELLIPSOIDAL = r"ell?ip\w*"
_LARGEST_NUMBER = 100_000  # of a point; larger whole numbers may be coordinates


@dataclass(frozen=True)
class Columns:
    """Positions in a row. `firm` is false where easting and northing may be the other way round."""

    easting: int
    northing: int
    elevation: int
    number: int | None = None
    code: int | None = None
    firm: bool = False
    degrees: bool = False
    units: str | None = None
    elevation_units: str | None = None

    @property
    def order(self) -> str:
        """The logical order, such as PNEZD."""
        letters = {"E": self.easting, "N": self.northing, "Z": self.elevation}
        middle = "".join(sorted(letters, key=letters.__getitem__))
        return "P" * (self.number is not None) + middle + "D" * (self.code is not None)

    def swapped(self) -> "Columns":
        return replace(self, easting=self.northing, northing=self.easting)


def columns_from_order(order: str, place: Place) -> Columns:
    """Read an order such as PENZD. X and Y stand for E and N, and ``_`` skips a column."""
    letters = order.strip().upper().replace("X", "E").replace("Y", "N")
    counts = [letters.count(letter) for letter in "ENZPD"]
    if set(letters) - set("PNEZD_") or counts[:3] != [1, 1, 1] or max(counts) > 1:
        raise InputError("bad-order", place, order=order)
    number, code = (letters.index(c) if c in letters else None for c in "PD")
    east, north, level = (letters.index(letter) for letter in "ENZ")
    return Columns(east, north, level, number, code, firm=True)


def _heading(cell: str) -> tuple[str, str | None]:
    """Split a heading into its name and its unit."""
    name = plain(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d$)", " ", cell.strip()))
    name = re.sub(r"\b(coord|utm)(?=[xyzen]\b)|\b([xyzen])(?=coord|utm)", r"\1\2 ", name)
    for unit, spellings in _UNITS.items():
        if match := re.search(rf"(?:^| )({spellings})$", name):
            return (name[: match.start()], unit) if match.start() else (name, None)
    return name, None


def _matching(names: Sequence[str], words: str, among: Sequence[int]) -> list[int]:
    return [n for n in among if re.search(rf"\b({words})\b", names[n])]


def _best(names: Sequence[str], tiers: Sequence[str], among: Sequence[int]) -> list[int]:
    """Return the headings of the first tier that has any: whole ones, else those that hold it."""
    for words in tiers:
        whole = [n for n in among if re.fullmatch(words, names[n])]
        if found := whole or _matching(names, words, among):
            return found
    return []


def _usable(names: Sequence[str]) -> list[int]:
    return [n for n, name in enumerate(names) if not _NOT_A_POSITION.search(name)]


def _pairs(names: Sequence[str]) -> dict[str, tuple[list[int], list[int]]]:
    usable = _usable(names)
    pairs = {
        kind: (_matching(names, east, usable), _matching(names, north, usable))
        for kind, (east, north) in _PAIRS.items()
    }
    return {kind: pair for kind, pair in pairs.items() if all(pair) and pair[0] != pair[1]}


def names_coordinates(row: Sequence[str]) -> bool:
    """Tell whether a row heads an easting, a northing and an elevation."""
    names = [_heading(cell)[0] for cell in row]
    return bool(_pairs(names) and _levels(names, _usable(names)))


def _levels(names: Sequence[str], among: Sequence[int]) -> list[int]:
    """Return the headings of elevations: above the ellipsoid only where there is no other."""
    ellipsoidal = _matching(names, _ELLIPSOIDAL, among)
    others = [n for n in among if n not in ellipsoidal]
    return _best(names, _ELEVATION, others) or _best(names, _ELEVATION, among)


def columns_from_header(row: Sequence[str], place: Place, *, ask: bool = True) -> Columns | None:
    """Return the columns that a row names, or None if it is not a header.

    Where several could be the coordinates it refuses, or with `ask` false returns None.
    """
    names, units = zip(*map(_heading, row), strict=True)
    pairs = _pairs(names)
    if not pairs:
        return None
    kind, (east, north) = next(iter(pairs.items()))
    if kind == "letters" and len(north) == 2 and north[0] == 0:
        north = north[1:]  # the first N is the point's number
    level = _levels(names, [n for n in _usable(names) if n not in east + north])
    others = [pair for name, pair in pairs.items() if name not in (kind, "degrees")]
    rivals = {n for pair in others for side in pair for n in side}
    if len(east) > 1 or len(north) > 1 or len(level) > 1 or len(rivals - {*east, *north}) > 1:
        if not ask:
            return None
        doubtful = sorted({*east, *north, *level, *rivals})
        raise InputError("several-columns", place, columns=[row[n].strip() for n in doubtful])
    if not level:
        if not ask:
            return None
        raise InputError("no-elevation-column", place)
    rest = [n for n in range(len(names)) if n not in (east[0], north[0], level[0])]
    code = next(iter(_best(names, _CODE, rest)), None)
    rest = [n for n in rest if n != code]
    numbers = _best(names, _NUMBER, rest)
    numbers.sort(key=lambda n: not _matching(names, "|".join(_NUMBER[1:]), [n]))
    number = next(iter(numbers), 0 if 0 in rest and names[0] else None)
    if code is None and number is not None:
        code = next((n for n in _best(names, _NUMBER[2:], rest) if n != number), None)
    return Columns(
        east[0],
        north[0],
        level[0],
        number,
        code,
        firm=kind != "axes",
        degrees=kind == "degrees",
        units=units[east[0]] or units[north[0]],
        elevation_units=units[level[0]],
    )


def columns_from_shape(rows: Sequence[Sequence[str]], place: Place) -> Columns:
    """Find three columns of coordinates in rows with no header, taken as N, E, Z."""
    width = max(map(len, rows))
    cells = [[row[n] for row in rows if n < len(row) and row[n]] for n in range(width)]
    filled = [n for n in range(width) if cells[n]]
    numeric = [n for n in filled if sum(map(is_number, cells[n])) > 0.6 * len(rows)]
    first = filled[0]
    if all(cell.endswith(".0") for cell in cells[first]):  # point numbers saved as 1.0, 2.0
        cells[first] = [cell.removesuffix(".0") for cell in cells[first]]
    whole = [n for n in numeric if sum(c.isdigit() for c in cells[n]) > 0.9 * len(cells[n])]
    measures = [n for n in numeric if n not in whole]
    counts_up = first in whole and _counts_up(cells[first], with_gaps=len(measures) == 2)
    leads = first in whole and len(numeric) > 3
    # A column of names may be mostly numbers, with a BM-1 here and there.
    named = first in numeric and len(numeric) > 3 and not all(map(is_number, cells[first]))
    has_number = first not in numeric or counts_up or leads or named
    candidates = [n for n in numeric if n != first or not has_number]
    if len(candidates) < 3:
        raise InputError("no-elevation-column", place)
    chosen = candidates[:3]
    extra = candidates[3:]
    # Whole numbers after decimal coordinates are codes; after whole ones, only one can be.
    all_whole = not set(chosen[:2]) <= set(measures)
    large = leads and not counts_up and all(_is_large(cell) for cell in cells[first])
    if set(extra) & set(measures) or (all_whole and (len(extra) > 1 or large)):
        columns = [f"{n + 1} ({cells[n][0]})" for n in (numeric if large else candidates)]
        raise InputError("several-columns", place, columns=columns)
    after = [n for n in filled if n > chosen[2]]
    between = [n for n in filled if first < n < chosen[0]]
    code = next(iter(after + between), None)
    return Columns(chosen[1], chosen[0], chosen[2], first if has_number else None, code)


def _is_large(cell: str) -> bool:
    return cell.isdecimal() and float(cell) >= _LARGEST_NUMBER


def _counts_up(cells: Sequence[str], *, with_gaps: bool) -> bool:
    values = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 10]
    expected = sorted(set(values)) if with_gaps else list(range(1, len(values) + 1))
    return len(values) > 2 and values == expected
