"""The price file: unit prices, their breakdowns, and production rates."""

from dataclasses import dataclass, replace
from pathlib import Path

from aquagis.errors import NOWHERE, InputError, Place, suggestion
from aquagis.ingest.records import Record, read_priced
from aquagis.ingest.text import plain
from aquagis.standards.pipe_names import nominal_size, same_size

__all__ = ["Part", "Price", "PriceList", "read_prices"]

_COLUMNS = {
    "code": ("codigo", "item"),
    "size": ("diametro", "medida"),
    "price": ("precio unitario", "unit price", "costo unitario", "p.u.", "precio"),
    "per_inch": ("por pulgada",),
    "per_day": ("rendimiento",),
    "currency": ("moneda",),
    "source": ("fuente",),
    "part": ("insumo", "recurso"),
    "quantity": ("cantidad", "metrado"),
    "unit": ("unidad", "und"),
    "description": ("descripcion",),
    "chapter": ("capitulo",),
}
_YES = ("yes", "si", "true", "verdadero", "1", "x")
_NO = ("", "no", "false", "falso", "0")
_AGREEMENT = 0.01  # between a quoted price and the sum of its breakdown, as a share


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
    place: Place = NOWHERE


@dataclass(frozen=True)
class PriceList:
    entries: dict[tuple[str, str], Price]  # by code and size
    currency: str = ""

    def find(self, code: str, size: str) -> Price:
        """Return the price for this size, or else the code's price for any size."""
        offered = {s: price for (c, s), price in self.entries.items() if plain(c) == plain(code)}
        for name, price in offered.items():
            if name and same_size(name, size):
                general = offered.get("", price)
                return replace(price, per_day=price.per_day or general.per_day)
        price = offered.get("", Price(None))
        if not price.per_inch or price.value is None:
            return price
        nominal = nominal_size(size.partition(" x ")[0])  # a reducer goes by its larger end
        if not nominal:
            return replace(price, value=None, parts=())
        inches = nominal / 25
        parts = tuple(replace(part, quantity=part.quantity * inches) for part in price.parts)
        value = _sum_of(parts) if parts else round(price.value * inches, 2)
        return replace(price, value=value, parts=parts)


def read_prices(path: Path) -> PriceList:
    """A row with a `part` is one line of its item's breakdown, whose sum is then the price."""
    items: dict[tuple[str, str], Record] = {}
    breakdowns: dict[tuple[str, str], list[Record]] = {}
    spellings: dict[str, str] = {}
    rows, currency = read_priced(path, _COLUMNS, required=("code", "price"), price="price")
    for record in rows:
        code = record.text("code")
        if not code:
            if any(record.text(column) for column in ("price", "quantity", "part")):
                raise InputError("empty-cell", record.place, column="code")
            continue  # a caption between the rows
        record.refuse_total("code")
        key = spellings.setdefault(plain(code) or code, code), record.text("size")
        if record.text("part"):
            breakdowns.setdefault(key, []).append(record)
        elif items.setdefault(key, record) is not record:
            raise InputError("repeated-row", record.place, name=" ".join(key).strip())
    entries = {key: _price(record) for key, record in items.items()}
    for key, records in breakdowns.items():
        quoted = entries.get(key, Price(None))
        entries[key] = _with_breakdown(quoted, records)
    return PriceList(entries, currency)


def _not_negative(record: Record, column: str) -> float:
    return record.positive(column) if record.number(column, 0) else 0.0


def _is_illustrative(record: Record) -> bool:
    return plain(record.text("source")) in ("illustrative", "ilustrativo")


def _price(record: Record) -> Price:
    per_inch = plain(record.text("per_inch"))
    if per_inch not in _YES + _NO:
        hint = suggestion(per_inch, ("yes", "no"))
        raise InputError("unknown-name", record.place, name=record.text("per_inch"), hint=hint)
    return Price(
        value=_not_negative(record, "price") or None,  # a zero is a price not yet known
        per_inch=per_inch in _YES,
        per_day=_not_negative(record, "per_day") or None,
        illustrative=_is_illustrative(record),
        description=record.text("description"),
        unit=record.text("unit"),
        quantity=_not_negative(record, "quantity"),
        chapter=record.text("chapter"),
        place=record.place,
    )


def _sum_of(parts: tuple[Part, ...]) -> float:
    return round(sum(part.quantity * part.price for part in parts), 2)


def _with_breakdown(quoted: Price, records: list[Record]) -> Price:
    parts = tuple(
        Part(row.text("part"), row.text("unit"), row.positive("quantity"), row.positive("price"))
        for row in records
    )
    total = _sum_of(parts)
    if quoted.value and not quoted.illustrative and abs(total / quoted.value - 1) > _AGREEMENT:
        raise InputError("breakdown-differs", records[0].place, total=total, price=quoted.value)
    illustrative = any(map(_is_illustrative, records))
    return replace(quoted, value=total or None, parts=parts, illustrative=illustrative)
