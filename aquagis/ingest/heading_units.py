"""The units that a column's heading may state, as in "Presión (psi)"."""

from collections.abc import Iterable, Mapping

from aquagis.ingest.text import plain

__all__ = ["LITRES_A_SECOND", "METRES_OF_WATER", "MILLIMETRES", "in_units", "is_unit"]

Units = Mapping[str, float]  # each unit's spellings, and what one of it is worth

MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in|inch|inches|pulg|plg|pulgadas": 25.4}
METRES_OF_WATER = {
    "m|mca|m.c.a.|mH2O|metros": 1.0,
    "kg/cm2|kgf/cm2": 10.0,
    "bar|bares": 10.197,
    "psi|lb/pulg2": 0.7031,
    "kPa": 0.10197,
    "MPa": 101.97,
}
LITRES_A_SECOND = {
    "lps|L/s|lt/s|lts/s|L/seg|lt/seg|lts/seg": 1.0,
    "m3/s|m3/seg": 1000.0,
    "m3/h": 1 / 3.6,
    "L/min|lpm": 1 / 60,
    "gpm": 0.0630902,
}


def in_units(names: Iterable[str], units: Units, *, or_bare: bool = True) -> dict[str, float]:
    """Return every heading that a name and a unit make, with the factor for the cells under it.

    >>> in_units(["bore"], {"mm": 1, "in|pulg": 25.4})
    {'bore mm': 1, 'bore in': 25.4, 'bore pulg': 25.4, 'bore': 1.0}
    """
    factors = {unit: factor for spellings, factor in units.items() for unit in spellings.split("|")}
    if or_bare:
        factors[""] = 1.0
    return {f"{name} {unit}".strip(): factor for name in names for unit, factor in factors.items()}


_KNOWN = {
    plain(unit)
    for units in (MILLIMETRES, METRES_OF_WATER, LITRES_A_SECOND)
    for unit in in_units([""], units)
}


def is_unit(cell: str) -> bool:
    """Tell whether a cell could stand in a row of units under the headings."""
    return cell.strip().startswith(("(", "[")) or plain(cell) in _KNOWN
