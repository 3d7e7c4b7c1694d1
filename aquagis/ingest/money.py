"""Prices as a spreadsheet saves them: with a currency sign, and grouped thousands."""

import re
from collections.abc import Iterable

from aquagis.errors import InputError, Place
from aquagis.ingest.text import plain

__all__ = ["may_be_thousands", "one_currency", "split_sign"]

_SIGN = re.compile(r"(S/\.?|Q\.?|Bs\.?|US\$|\$|USD|PEN|GTQ|BOB)\s*(?=\d)", re.IGNORECASE)
_CODES = {
    **dict.fromkeys(["s", "sol", "soles", "pen"], "PEN"),
    **dict.fromkeys(["q", "quetzal", "quetzales", "gtq"], "GTQ"),
    **dict.fromkeys(["bs", "bolivianos", "bob"], "BOB"),
    **dict.fromkeys(["us", "dolares", "usd"], "USD"),
}
_DOTTED_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")


def split_sign(cell: str) -> tuple[str, str]:
    """Return a price's currency sign, if it tells which currency, and its number.

    >>> split_sign("S/. 1,250.50"), split_sign("$12")
    (('S/.', '1,250.50'), ('', '12'))
    """
    sign = _SIGN.match(cell)
    return (sign[1].removeprefix("$"), cell[sign.end() :]) if sign else ("", cell)


def may_be_thousands(cells: Iterable[str]) -> bool:
    """Tell whether every point in a column of prices may group thousands, as in 12.500."""
    dotted = [cell for cell in cells if "." in cell]
    return bool(dotted) and all(map(_DOTTED_THOUSANDS.fullmatch, dotted))


def one_currency(stated: Iterable[tuple[str, Place]]) -> str:
    """Return the currency of a file's rows, by its ISO code where that is known."""
    first = ""
    for name, place in stated:
        currency = _CODES.get(plain(name), name)
        first = first or currency
        if currency and currency.casefold().rstrip(".") != first.casefold().rstrip("."):
            raise InputError("two-currencies", place, first=first, other=currency)
    return first
