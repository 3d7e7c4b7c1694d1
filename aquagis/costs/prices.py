"""The price file: unit prices, their breakdowns, and production rates."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

from aquagis.errors import InputError
from aquagis.ingest.records import read_records
from aquagis.standards.catalog import nominal_size, same_size

__all__ = ["Part", "Price", "PriceList", "read_prices"]

_COLUMNS = {
    "code": ("codigo",),
    "size": ("diametro", "medida"),
    "price": ("precio", "precio unitario", "unit price"),
    "per_inch": ("por pulgada",),
    "per_day": ("rendimiento",),
    "currency": ("moneda",),
    "source": ("fuente",),
    "part": ("insumo", "recurso"),
    "quantity": ("cantidad",),
    "unit": ("unidad",),
    "description": ("descripcion",),
    "chapter": ("capitulo",),
}


@dataclass(frozen=True)
class Part:
    """Labour, material or plant in one unit of an item."""

    name: str
    unit: str
    quantity: float
    price: float


@dataclass(frozen=True)
class Price:
    value: float | None
    per_inch: bool = False
    per_day: float | None = None
    illustrative: bool = False
    parts: tuple[Part, ...] = ()
    description: str = ""
    unit: str = ""
    quantity: float = 0.0  # of an item that the user adds to the budget
    chapter: str = ""


@dataclass(frozen=True)
class PriceList:
    entries: dict[tuple[str, str], Price]  # by code and size
    currency: str = ""

    def find(self, code: str, size: str) -> Price:
        """Return the price for this size, or else the code's price for any size."""
        sized = (
            price
            for (c, s), price in self.entries.items()
            if c == code and s and same_size(s, size)
        )
        price = next(sized, None) or self.entries.get((code, ""), Price(None))
        if price.per_inch and price.value is not None:
            nominal = nominal_size(size.split(" x ")[0])
            return replace(price, value=nominal and round(price.value * nominal / 25, 2), parts=())
        return price


def read_prices(path: Path) -> PriceList:
    """A row with a `part` is one line of its item's breakdown, whose sum is then the price."""
    entries: dict[tuple[str, str], Price] = {}
    currency = ""
    for record in read_records(path, _COLUMNS, required=("code", "price")):
        key, currency = (
            (record.text("code"), record.text("size")),
            currency or record.text("currency"),
        )
        value, old = record.number("price", math.nan), entries.get(key, Price(None))
        if value < 0:
            raise InputError("not-positive", record.place, what="price", value=value)
        if record.text("part"):
            part = Part(
                record.text("part"),
                record.text("unit"),
                record.positive("quantity"),
                record.number("price"),
            )
            entries[key] = replace(old, parts=(*old.parts, part))
        elif key in entries and (old.value is not None or not old.parts):
            raise InputError("repeated-row", record.place, name=" ".join(key).strip())
        else:
            entries[key] = Price(
                value
                if value > 0
                else None,  # an item is never free: a zero is a price not yet known
                record.text("per_inch").casefold() in ("yes", "si", "sí", "true", "1", "x"),
                record.positive("per_day") if record.text("per_day") else None,
                record.text("source").casefold() in ("illustrative", "ilustrativo"),
                old.parts,
                record.text("description"),
                record.text("unit"),
                record.number("quantity", 0),
                record.text("chapter"),
            )
    for key, price in entries.items():
        if price.parts:
            total = round(sum(part.quantity * part.price for part in price.parts), 2)
            entries[key] = replace(price, value=total, illustrative=False)
    return PriceList(entries, currency)
