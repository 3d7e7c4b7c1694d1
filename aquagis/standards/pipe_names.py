"""What the trade names of sizes and classes stand for."""

import math
import re

__all__ = ["class_rating", "nominal_near", "nominal_size", "same_size"]

_MOST_INCHES = 16  # a bare size below this is in inches
_FRACTIONS = {"½": " 1/2", "¾": " 3/4", "¼": " 1/4"}
_SIZE = re.compile(
    r"(?:ø|dn|c|clase|class|pn)?[ -]*"
    r"(?P<whole>\d+(?:[.,]\d+)?(?![\d/]))?[ -]*(?:(?P<top>\d+)/(?P<bottom>[1-9]\d*))?"
    r" *(?P<unit>mm|psi|bar|\"|”|″|''|in|inch|pulg|plg|pulgadas?)?\.?"
)
_MOST_BARS = 64  # a class with a higher bare number is in psi, or is no pressure at all
_PER_BAR, _PER_PSI = 10.0, 0.703  # metres of water, as makers round them


def nominal_near(size: str, bore: float) -> float:
    """Return what a size's name stands for, in millimetres or inches, whichever fits the bore."""
    number = _number_in(size)
    readings = (number[0], 25 * number[0]) if number else ()
    return next((value for value in readings if 0.5 * bore < value < 2 * bore), bore)


def _number_in(name: str) -> tuple[float, str] | None:
    """Return the number in the name of a size or class, and its unit if it has one."""
    found = _SIZE.fullmatch(name.casefold().translate(str.maketrans(_FRACTIONS)).strip())
    if not found or not (found["whole"] or found["top"]):
        return None
    whole = float((found["whole"] or "0").replace(",", "."))
    return whole + float(found["top"] or 0) / float(found["bottom"] or 1), found["unit"] or ""


def same_size(one: str, other: str) -> bool:
    """Tell whether two names are of one size or class.

    >>> same_size('1 1/2"', "1.5"), same_size("C-7.5", "7,5"), same_size('20"', "20 mm")
    (True, True, False)
    """
    first, second = _number_in(one), _number_in(other)
    if first is None or second is None:
        return one.casefold().split() == other.casefold().split()
    metric = {unit == "mm" for _, unit in (first, second) if unit}
    return first[0] == second[0] and len(metric) < 2


def nominal_size(size: str) -> float | None:
    """Return the millimetres that a size's name stands for; a bare number under 16 is inches.

    >>> nominal_size('1 1/2"'), nominal_size("63 mm"), nominal_size("DN?")
    (37.5, 63.0, None)
    """
    if (number := _number_in(size)) is None:
        return None
    value, unit = number
    in_inches = unit not in ("mm", "psi", "bar") if unit else value < _MOST_INCHES
    return 25 * value if in_inches else value


def class_rating(name: str) -> float:
    """Return the metres of water that a class holds, or infinity if its name does not say.

    A bare number may be a dimension ratio, and so says nothing.

    >>> [class_rating(name) for name in ("C-7.5", "PN 16", "160 psi", "SDR 26", "26")]
    [75.0, 160.0, 112.5, inf, inf]
    """
    value, unit = _number_in(name) or (0, "")
    if unit == "psi" and value:
        return round(value * _PER_PSI, 1)
    in_bars = unit == "bar" or (not unit and name.casefold().startswith(("c", "pn")))
    return value * _PER_BAR if in_bars and 0 < value <= _MOST_BARS else math.inf
