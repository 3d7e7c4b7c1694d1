"""Everything that governs a design besides its geometry."""

from dataclasses import dataclass, field
from functools import cached_property

from aquagis.errors import NOWHERE, Place
from aquagis.hydraulics.friction import Law
from aquagis.layout.system import Pipe
from aquagis.settings.design import DemandSettings, Hydraulics, PipeSettings, Pumping, Rules
from aquagis.settings.dossier import Costs
from aquagis.standards.catalog import Catalog, Product
from aquagis.units import MILLIMETRE

__all__ = ["Basis"]


@dataclass(frozen=True, eq=False)
class Basis:
    law: Law
    catalog: Catalog
    rules: Rules = field(default_factory=Rules)
    demand: DemandSettings = field(default_factory=DemandSettings)
    hydraulics: Hydraulics = field(default_factory=Hydraulics)
    pipes: PipeSettings = field(default_factory=PipeSettings)
    pumping: Pumping = field(default_factory=Pumping)
    zone_inlets: int = 2
    place: Place = NOWHERE  # of the pipe settings
    costs: Costs = field(default_factory=Costs)

    @cached_property
    def _by_material(self) -> tuple[list[Product], list[Product]]:
        buried = self.catalog.material(self.pipes.material, self.place)
        exposed = self.pipes.exposed_material
        if "exposed_material" in self.pipes.model_fields_set:
            exposed = self.catalog.material(exposed, self.place)
        return self.catalog.of_material(buried), self.catalog.of_material(exposed)

    def cover(self, pipe: Pipe) -> float:
        if pipe.crossing:
            return 0.0
        return self.rules.street_cover_m if pipe.role == "network" else self.rules.cover_m

    def least_nominal(self, pipe: Pipe, looped: bool) -> float:
        rules = self.rules
        if pipe.role == "main":
            return rules.min_main_mm * MILLIMETRE
        return (
            rules.min_loop_mm if looped or pipe.role == "feeder" else rules.min_branch_mm
        ) * MILLIMETRE

    def stock(self, pipe: Pipe, looped: bool) -> list[list[Product]]:
        """Return the products that a pipe may be, in groups by preference."""
        if pipe.given and not pipe.given.parallel:
            return [list(pipe.given.products)]
        buried, exposed = self._by_material
        least = self.least_nominal(pipe, looped) - 1e-9
        groups = [exposed or buried] if pipe.crossing else [buried, exposed]
        largest = max(product.nominal for product in groups[0])
        return [[p for p in group if p.nominal >= min(least, largest)] for group in groups]

    def holding(self, stock: list[list[Product]], pressure: float) -> list[Product]:
        """Return in each size the cheapest product that holds a static pressure.

        Where none does, the strongest are returned, for the checks to report.
        """
        strongest = max(product.rating for group in stock for product in group)
        needed = min(pressure / self.rules.rating_share - 1e-9, strongest)
        by_size: dict[float, Product] = {}
        for group in stock:
            largest = max(by_size, default=0.0)
            for product in sorted(group, key=lambda p: (p.price, -p.bore, -p.rating)):
                if product.rating >= needed and product.nominal > largest:
                    by_size.setdefault(product.nominal, product)
        return sorted(by_size.values(), key=lambda product: product.nominal)

    def class_limits(self, stock: list[list[Product]]) -> list[float]:
        """Return the static pressures at which some product stops being enough."""
        return sorted(
            {product.rating * self.rules.rating_share for group in stock for product in group}
        )
