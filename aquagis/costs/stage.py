"""The money and time of a designed system."""

from collections.abc import Sequence
from dataclasses import dataclass

from aquagis.costs.budget import Budget, price_quantities
from aquagis.costs.leopold import Impact
from aquagis.costs.prices import PriceList
from aquagis.costs.quantities import Trench, take_off, trenches
from aquagis.costs.schedule import Bar, schedule
from aquagis.costs.tariff import tariff
from aquagis.design.stage import Hydraulics
from aquagis.errors import Place
from aquagis.findings import Findings, note, warning
from aquagis.language import Phrase
from aquagis.settings.file import Settings
from aquagis.works.stage import CivilWorks
from aquagis.works.worksheet import Worksheet

__all__ = ["Costing", "cost_design"]


@dataclass(frozen=True)
class Costing:
    trenches: list[Trench]
    budget: Budget
    bars: list[Bar]
    tariff: Worksheet | None
    impacts: Sequence[Impact]
    omitted: tuple[Phrase, ...]
    findings: Findings


def cost_design(
    hydraulics: Hydraulics,
    works: CivilWorks,
    settings: Settings,
    prices: PriceList,
    impacts: Sequence[Impact],
    dwellings: float,
    place: Place,
) -> Costing:
    options = settings.costs
    quantities = take_off(hydraulics, works, settings.tanks, options)
    budget = price_quantities(quantities, prices, options, hydraulics.model.basis.catalog.currency)
    findings, omitted = [], []
    if budget.unpriced:
        items = [f"{line.item.code} {line.item.size}".strip() for line in budget.unpriced]
        findings.append(warning("unpriced", count=len(items), items=items))
    if budget.illustrative:
        findings.append(note("prices-illustrative"))
    bars = schedule(budget, options.tasks, place)
    if unscheduled := [name for name in budget.chapters if name not in {bar.name for bar in bars}]:
        omitted.append(Phrase("omitted-schedule", {"names": unscheduled}))
    product = sum(sheet["P"] for sheet in works.sheets if sheet.kind in ("tablets", "drip"))
    sheet = None
    if (
        options.operator_per_month is None
        or (product and options.chlorine_per_kg is None)
        or not dwellings
    ):
        omitted.append(Phrase("omitted-tariff"))
    else:
        sheet = tariff(
            options,
            investment=budget.total,
            dwellings=dwellings,
            years=settings.demand.years,
            treatment=product * (options.chlorine_per_kg or 0),
            energy=sum(pump.yearly_kwh for pump in hydraulics.pumps)
            * settings.pumping.energy_per_kwh
            / 12,
            currency=budget.currency,
        )
    if not impacts:
        omitted.append(Phrase("omitted-leopold"))
    return Costing(
        trenches(hydraulics, options), budget, bars, sheet, impacts, tuple(omitted), tuple(findings)
    )
