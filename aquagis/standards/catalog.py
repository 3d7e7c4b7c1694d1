"""Commercial pipes: real bores, pressure classes and prices."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

from aquagis.errors import InputError, Place, suggestion
from aquagis.ingest.records import Record, read_records
from aquagis.settings.system import GivenPipe
from aquagis.units import MILLIMETRE

__all__ = ["Catalog", "Product", "nominal_size", "read_catalog", "same_size"]

_COLUMNS = {
    "material": (),
    "size": ("nominal", "diametro nominal"),
    "class": ("clase",),
    "nominal_mm": (),
    "outside_mm": ("exterior_mm",),
    "bore_mm": ("diameter_mm", "interior_mm", "diametro_mm"),
    "rating_m": ("presion_m",),
    "c": ("hazen_williams_c",),
    "roughness_mm": ("rugosidad_mm",),
    "roughness": ("rugosidad",),  # C or millimetres, as the law in use needs
    "cost_per_m": ("precio", "precio_m", "costo_m", "price", "cost"),
    "currency": ("moneda",),
    "stick_m": ("tubo_m",),
    "modulus_gpa": (),
    "source": ("fuente",),
    "confirmed": ("confirmado",),
    "price_source": (),
}
_PVC = {"c": 150.0, "roughness_mm": 0.0015, "modulus_gpa": 2.75}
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

    def material(self, name: str | None, place: Place) -> str:
        known = {product.material.casefold(): product.material for product in self.products}
        if name is not None and name.casefold() not in known:
            raise InputError(
                "unknown-name", place, name=name, hint=suggestion(name, known.values())
            )
        return self.first_material if name is None else known[name.casefold()]

    def matching(self, given: GivenPipe, place: Place) -> tuple[Product, ...]:
        """Return the products that a fixed or existing pipe may be."""
        if given.bore_mm is not None:
            bore = given.bore_mm * MILLIMETRE
            kin = [
                p
                for p in self.products
                if p.material.casefold() == (given.material or self.first_material).casefold()
            ]
            like = min(kin or self.products, key=lambda p: abs(p.bore - bore))
            if not kin and given.c is None:
                raise InputError("missing-key", place, name="c")
            size = given.size or f"{given.bore_mm:g} mm"
            found = [
                replace(
                    like, size=size, pipe_class=given.pipe_class or "", bore=bore, rating=math.inf
                )
            ]
            found = [
                replace(
                    found[0],
                    material=given.material or like.material,
                    outside=bore * like.outside / like.bore,
                )
            ]
        elif given.size is None:
            raise InputError("missing-key", place, name="size")
        else:
            material = self.material(given.material, place)
            found = [product for product in self.products if product.material == material]
            for field, wanted in (("size", given.size), ("pipe_class", given.pipe_class)):
                names = [getattr(product, field) for product in found]
                found = [
                    p
                    for p, n in zip(found, names, strict=True)
                    if wanted is None or same_size(n, wanted)
                ]
                if not found:
                    raise InputError(
                        "unknown-name", place, name=wanted, hint=suggestion(str(wanted), names)
                    )
            found = found[:1] if given.existing else found
        return tuple(
            replace(
                product,
                c=given.c or product.c,
                roughness=product.roughness
                if given.roughness_mm is None
                else given.roughness_mm * MILLIMETRE,
                rating=given.rating_m or product.rating,
                price=0.0 if given.existing else product.price,
            )
            for product in found
        )


def same_size(one: str, other: str) -> bool:
    """Tell whether two names are of one size or class, as 1 1/2" and 1.5 are."""
    return _bare(one) == _bare(other)


def _bare(name: str) -> str:
    name = name.casefold().replace("½", " 1/2").replace("¾", " 3/4").replace("¼", " 1/4")
    for unit in ('"', "mm", "psi", "c-", "in"):
        name = name.replace(unit, "")
    return " ".join(
        name.replace(".5", " 1/2").replace(".25", " 1/4").replace(".75", " 3/4").split()
    ).removeprefix("0 ")


def read_catalog(path: Path) -> Catalog:
    """Read a CSV or workbook. Only the bore and the price are required."""
    records = read_records(path, _COLUMNS, required=("bore_mm", "cost_per_m"), numbers=2)
    products = [_product(record) for record in records]
    first = records[0]
    given = (
        {"c" if first.number("roughness") > _LEAST_C else "roughness_mm"}
        if first.text("roughness")
        else set()
    )
    return Catalog(
        Place(path),
        tuple(sorted(products, key=lambda p: (p.nominal, p.price, -p.bore))),
        products[0].material,
        first.text("currency"),
        tuple(name for name in ("c", "roughness_mm") if not first.text(name) and name not in given),
    )


def _product(record: Record) -> Product:
    bore = record.positive("bore_mm")
    if not 3 <= bore <= 5000:
        raise InputError("bad-bore", record.place, value=bore)
    wall = dict(_PVC)
    if record.text("roughness"):
        either = record.number("roughness")
        wall["c" if either > _LEAST_C else "roughness_mm"] = either
    price, roughness = (
        record.number("cost_per_m"),
        record.number("roughness_mm", wall["roughness_mm"]),
    )
    for name, value in (("cost_per_m", price), ("roughness_mm", roughness)):
        if value < 0:
            raise InputError("not-positive", record.place, what=name, value=value)
    return Product(
        material=record.text("material"),
        size=record.text("size") or f"{bore:g} mm",
        pipe_class=record.text("class"),
        nominal=record.positive("nominal_mm", nominal_size(record.text("size")) or bore)
        * MILLIMETRE,
        outside=max(record.positive("outside_mm", 1.1 * bore), 1.01 * bore) * MILLIMETRE,
        bore=bore * MILLIMETRE,
        rating=record.positive("rating_m", math.inf),
        c=record.positive("c", wall["c"]),
        roughness=roughness * MILLIMETRE,
        price=price,
        stick=record.positive("stick_m", 6.0),
        modulus=record.positive("modulus_gpa", wall["modulus_gpa"]) * 1e9,
        confirmed=record.text("confirmed").casefold()
        in ("true", "yes", "si", "sí", "1", "verdadero"),
        price_source=record.text("price_source"),
    )


def nominal_size(size: str) -> float | None:
    """Return the millimetres that a size's name stands for; a bare number under 16 is inches.

    >>> nominal_size('1 1/2"'), nominal_size("63 mm"), nominal_size("DN?")
    (37.5, 63.0, None)
    """
    try:
        parts = [part.partition("/") for part in _bare(size).split()]
        value = sum(float(top) / float(bottom or 1) for top, _, bottom in parts)
    except (ValueError, ZeroDivisionError):
        return None
    return value * 25 if value < 16 else value
