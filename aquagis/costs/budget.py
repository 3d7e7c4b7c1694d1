"""Quantities times prices, by chapter, with overhead, profit and tax."""

from collections.abc import Sequence
from dataclasses import dataclass

from aquagis.costs.prices import Price, PriceList
from aquagis.errors import InputError
from aquagis.ingest.text import plain
from aquagis.language import LANGUAGES, Words
from aquagis.settings.dossier import Costs
from aquagis.standards.catalog import Product

__all__ = ["CHAPTERS", "Budget", "Line", "Quantity", "price_quantities"]

CHAPTERS = ("preliminaries", "earthworks", "pipes", "fittings", "services", "structures")
# Any other unit is a count: und, pza, glb...
_MEASURES = {
    **dict.fromkeys(["m", "ml", "m l", "metro", "metros", "metro lineal"], "m"),
    **dict.fromkeys(["m2", "m 2", "metro cuadrado"], "m²"),
    **dict.fromkeys(["m3", "m 3", "metro cubico"], "m³"),
    "hp": "HP",
}


@dataclass(frozen=True)
class Quantity:
    chapter: str
    code: str
    unit: str
    amount: float
    size: str = ""
    product: Product | None = None  # a pipe, priced by the catalogue
    added: bool = False  # by the user, and not measured on the model


@dataclass(frozen=True)
class Line:
    item: Quantity
    price: Price

    @property
    def amount(self) -> float | None:
        return None if self.price.value is None else self.item.amount * self.price.value


@dataclass(frozen=True)
class Budget:
    """Unpriced lines are in no total."""

    lines: tuple[Line, ...]
    settings: Costs
    currency: str = ""

    @property
    def chapters(self) -> list[str]:
        present = dict.fromkeys(line.item.chapter for line in self.lines)
        return [name for name in CHAPTERS if name in present] + [
            name for name in present if name not in CHAPTERS
        ]

    @property
    def unpriced(self) -> list[Line]:
        return [line for line in self.lines if line.amount is None]

    @property
    def illustrative(self) -> bool:
        return any(line.price.illustrative for line in self.lines)

    def of_chapter(self, chapter: str) -> float:
        return sum(line.amount or 0 for line in self.lines if line.item.chapter == chapter)

    @property
    def direct(self) -> float:
        return sum(line.amount or 0 for line in self.lines)

    @property
    def overhead(self) -> float:
        return self.direct * self.settings.overhead_percent / 100

    @property
    def profit(self) -> float:
        return self.direct * self.settings.profit_percent / 100

    @property
    def subtotal(self) -> float:
        return self.direct + self.overhead + self.profit

    @property
    def tax(self) -> float:
        return self.subtotal * self.settings.tax_percent / 100

    @property
    def total(self) -> float:
        return self.subtotal + self.tax


def _chapters_by_name() -> dict[str, str]:
    """A user may name a chapter by its key, or as a budget prints it in either language."""
    return {
        plain(name): chapter
        for chapter in (*CHAPTERS, "other")
        for name in (chapter, *(Words(language)(f"chapter-{chapter}") for language in LANGUAGES))
    }


def _price_in_its_unit(item: Quantity, prices: PriceList) -> Price:
    """Refuse, say, a tank's lump sum, which would be multiplied by its cubic metres."""
    price = prices.find(item.code, item.size)
    if price.value and price.unit and _MEASURES.get(plain(price.unit), "u") != item.unit:
        units = {"given": price.unit, "unit": item.unit}
        raise InputError("price-unit", price.place, name=item.code, **units)
    return price


def price_quantities(
    quantities: Sequence[Quantity], prices: PriceList, settings: Costs, currency: str = ""
) -> Budget:
    """Price the take-off, and add the items to which the price file gives a quantity."""
    lines = []
    for item in quantities:
        if item.product:
            illustrative = item.product.price_source == "illustrative"
            lines.append(Line(item, Price(item.product.price or None, illustrative=illustrative)))
        else:
            lines.append(Line(item, _price_in_its_unit(item, prices)))
    chapters = _chapters_by_name()
    for (code, size), price in prices.entries.items():
        if price.quantity:
            name = price.chapter or "other"
            chapter = chapters.setdefault(plain(name) or name, name)
            item = Quantity(chapter, code, price.unit, price.quantity, size, added=True)
            lines.append(Line(item, price))
    return Budget(tuple(lines), settings, prices.currency or currency)
