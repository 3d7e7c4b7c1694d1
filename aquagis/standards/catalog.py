"""Commercial pipes: real bores, pressure classes and prices."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

from aquagis.errors import InputError, Place, suggestion
from aquagis.ingest.heading_units import METRES_OF_WATER, MILLIMETRES, in_units
from aquagis.ingest.records import Columns, Record, read_priced
from aquagis.ingest.text import plain
from aquagis.settings.system import GivenPipe
from aquagis.standards.pipe_names import class_rating, nominal_near, same_size
from aquagis.units import MILLIMETRE

__all__ = ["Catalog", "Product", "read_catalog"]

_BORES = ("bore", "inner diameter", "diametro interior", "diametro interno", "interior")
_OUTSIDES = ("outside", "outside diameter", "diametro exterior", "diametro externo", "exterior")
_RATINGS = ("rating", "presion de trabajo", "presion nominal", "presion")
_COLUMNS: Columns = {
    "material": (),
    "size": ("nominal", "diametro nominal"),
    "class": ("clase",),
    "nominal_mm": (),
    "outside_mm": in_units(_OUTSIDES, MILLIMETRES),
    "bore_mm": in_units(_BORES, MILLIMETRES) | {"diameter_mm": 1, "diametro_mm": 1},
    "rating_m": in_units(_RATINGS, METRES_OF_WATER, or_bare=False),
    "c": ("hazen_williams_c",),
    "roughness_mm": in_units(("roughness", "rugosidad"), MILLIMETRES, or_bare=False),
    "roughness": ("rugosidad",),  # C or millimetres, as the law in use needs
    "cost_per_m": (
        *("price_per_m", "precio_m", "precio por metro", "costo_m", "costo por metro"),
        *("price", "precio", "cost", "costo", "precio unitario", "costo unitario"),
        *("price per stick", "precio por tubo", "costo por tubo"),
    ),
    "unit": ("unidad", "und"),
    "currency": ("moneda",),
    "stick_m": in_units(("tubo", "longitud", "largo"), {"m": 1}, or_bare=False),
    "modulus_gpa": (),
    "source": ("fuente",),
    "confirmed": ("confirmado",),
    "price_source": (),
}
_BY_THE_PIECE = re.compile(r"\b(stick|tubo|barra|rollo|pieza|pza|u|und|unid|unidad|[2-9] ?m)\b")
_BY_THE_METRE = re.compile(r"\b((per|por|precio|costo) m|metro|ml)\b")
_PVC_WALL, _PVC_MODULUS_GPA = {"c": 150.0, "roughness_mm": 0.0015}, 2.75
_BORES_MM, _WALLS = (8, 5000), {"c": (40, 170), "roughness_mm": (0, 10)}
_STEEL = set(map(plain, ("steel", "acero", "HG", "FG", "F°G°", "FºGº", "FoGo")))
_LEAST_C = 20  # a "roughness" above this is a C, since no wall is that many millimetres rough


@dataclass(frozen=True)
class Product:
    """One pipe as it is sold. Lengths are in metres."""

    material: str
    size: str
    pipe_class: str
    nominal: float
    outside: float
    bore: float
    rating: float  # metres of water; infinite where none is known
    c: float
    roughness: float
    price: float  # per metre
    stick: float = 6.0
    modulus: float = 2.75e9
    confirmed: bool = False
    price_source: str = ""

    @property
    def label(self) -> str:
        return " ".join(filter(None, [self.material, f"Ø{self.size}", self.pipe_class]))


@dataclass(frozen=True)
class Catalog:
    place: Place
    products: tuple[Product, ...]  # by size, then price
    first_material: str
    currency: str = ""
    assumed: tuple[str, ...] = ()  # columns that the file lacks, taken as for PVC

    def of_material(self, name: str) -> list[Product]:
        """Return the products of a material, if any. Steel goes by several trade names."""
        names = [plain(product.material) for product in self.products]
        wanted = {plain(name)}
        if wanted.isdisjoint(names) and wanted <= _STEEL:
            wanted = _STEEL
        return [p for p, own in zip(self.products, names, strict=True) if own in wanted]

    def material(self, name: str | None, place: Place) -> str:
        """Return a material's name as the catalogue spells it; by default, its first."""
        if name is None:
            return self.first_material
        if not (found := self.of_material(name)):
            known = (product.material for product in self.products)
            raise InputError("unknown-name", place, name=name, hint=suggestion(name, known))
        return found[0].material

    def matching(self, given: GivenPipe, place: Place) -> tuple[Product, ...]:
        """Return the products that a fixed or existing pipe may be."""
        if given.bore_mm is not None:
            found = [self._unlisted(given, given.bore_mm, place)]
        elif given.size is not None:
            found = self._listed(given, given.size, place)
        else:
            raise InputError("missing-key", place, name="size")
        roughness = None if given.roughness_mm is None else given.roughness_mm * MILLIMETRE
        return tuple(
            replace(
                product,
                c=given.c or product.c,
                roughness=product.roughness if roughness is None else roughness,
                rating=given.rating_m or product.rating,
                price=0.0 if given.existing else product.price,
            )
            for product in found
        )

    def _listed(self, given: GivenPipe, size: str, place: Place) -> list[Product]:
        material = self.material(given.material, place)
        found = [product for product in self.products if product.material == material]
        for field, wanted in (("size", size), ("pipe_class", given.pipe_class)):
            if wanted is None:
                continue
            names = [getattr(product, field) for product in found]
            found = [product for product in found if same_size(getattr(product, field), wanted)]
            if not found:
                raise InputError("unknown-name", place, name=wanted, hint=suggestion(wanted, names))
        return found[:1] if given.existing else found

    def _unlisted(self, given: GivenPipe, bore_mm: float, place: Place) -> Product:
        """Return a pipe known by its bore, with the wall and price of the nearest of its kind."""
        material, bore = given.material or self.first_material, bore_mm * MILLIMETRE
        kin = self.of_material(material)
        if not kin and given.c is None:
            raise InputError("missing-key", place, name="c")
        nearest = min(kin or self.products, key=lambda product: abs(product.bore - bore))
        return replace(
            nearest,
            material=nearest.material if kin else material,
            size=given.size or f"{bore_mm:g} mm",
            pipe_class=given.pipe_class or "",
            outside=bore * nearest.outside / nearest.bore,
            bore=bore,
            rating=math.inf,
        )


def read_catalog(path: Path) -> Catalog:
    """Read a CSV or workbook. Only the bore and the price are required."""
    required = ("bore_mm", "cost_per_m")
    records, currency = read_priced(
        path, _COLUMNS, required=required, price="cost_per_m", numbers=2
    )
    walls = [_wall(record) for record in records]
    spellings: dict[str, str] = {}  # PVC and pvc are one material
    products = []
    for record, wall in zip(records, walls, strict=True):
        material = spellings.setdefault(plain(record.text("material")), record.text("material"))
        products.append(_product(record, material, _PVC_WALL | wall))
    _refuse_unrated_choices(records, products)
    return Catalog(
        Place(path),
        tuple(sorted(products, key=lambda p: (p.nominal, p.price, -p.bore))),
        first_material=products[0].material,
        currency=currency,
        assumed=tuple(name for name in _PVC_WALL if any(name not in wall for wall in walls)),
    )


def _wall(record: Record) -> dict[str, float]:
    """Return whichever of C and absolute roughness a row gives."""
    wall = {}
    if record.text("roughness"):
        either = record.number("roughness")
        wall["c" if either > _LEAST_C else "roughness_mm"] = either
    wall |= {name: record.number(name) for name in _WALLS if record.text(name)}
    for name, value in wall.items():
        low, high = _WALLS[name]
        if not low <= value <= high:
            raise InputError("bad-wall", record.place, what=name, value=value, low=low, high=high)
    return wall


def _refuse_unrated_choices(records: list[Record], products: list[Product]) -> None:
    """Of two classes of one size, the one with no rating would be taken for any pressure."""
    classes = defaultdict(set)
    for product in products:
        classes[product.material, product.nominal].add(plain(product.pipe_class))
    for record, product in zip(records, products, strict=True):
        if math.isinf(product.rating) and len(classes[product.material, product.nominal]) > 1:
            raise InputError("class-unrated", record.place, name=product.label)


def _price_per_metre(record: Record) -> float:
    price, heading = record.positive("cost_per_m"), plain(record.headings["cost_per_m"])
    unit = f"{heading} {plain(record.text('unit'))}"
    if _BY_THE_METRE.search(heading) or not _BY_THE_PIECE.search(unit):
        return price
    if not record.text("stick_m"):
        raise InputError("price-by-piece", record.place)
    return price / record.positive("stick_m")


def _product(record: Record, material: str, wall: dict[str, float]) -> Product:
    bore, size = record.positive("bore_mm"), " ".join(record.text("size").split())
    nominal = record.positive("nominal_mm", nominal_near(size, bore))
    # Metric plastic pipe is named by its outside, which then gives the wall and so the surge.
    by_outside = size.casefold().removesuffix("mm").strip() == f"{nominal:g}"
    by_outside &= 1.03 * bore < nominal < 1.35 * bore
    outside = record.positive("outside_mm", nominal if by_outside else 1.1 * bore)
    if not _BORES_MM[0] <= bore <= _BORES_MM[1]:
        raise InputError("bad-bore", record.place, value=bore)
    if outside <= bore:
        raise InputError("bore-over-outside", record.place, bore=bore, outside=outside)
    return Product(
        material=material,
        size=size or f"{bore:g} mm",
        pipe_class=record.text("class"),
        nominal=nominal * MILLIMETRE,
        outside=outside * MILLIMETRE,
        bore=bore * MILLIMETRE,
        rating=record.positive("rating_m", class_rating(record.text("class"))),
        c=wall["c"],
        roughness=wall["roughness_mm"] * MILLIMETRE,
        price=_price_per_metre(record),
        stick=record.positive("stick_m", 6.0),
        modulus=record.positive("modulus_gpa", _PVC_MODULUS_GPA) * 1e9,
        confirmed=plain(record.text("confirmed")) in ("true", "yes", "si", "1", "verdadero"),
        price_source=record.text("price_source"),
    )
