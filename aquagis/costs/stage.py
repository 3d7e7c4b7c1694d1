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
from aquagis.findings import Finding, Findings, note, warning
from aquagis.ingest.text import plain
from aquagis.language import Phrase
from aquagis.settings.file import Settings
from aquagis.works.chlorination import CHLORINATORS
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
    dug = trenches(hydraulics, options)
    quantities = take_off(hydraulics, dug, works, settings)
    budget = price_quantities(quantities, prices, options, hydraulics.model.basis.catalog.currency)
    bars = schedule(budget, options.tasks, place)
    sheet = _tariff(hydraulics, works, settings, budget, dwellings)
    omitted = []
    scheduled = {bar.name for bar in bars}
    if unscheduled := [name for name in budget.chapters if name not in scheduled]:
        omitted.append(Phrase("omitted-schedule", {"names": unscheduled}))
    if sheet is None:
        omitted.append(Phrase("omitted-tariff"))
    if not impacts:
        omitted.append(Phrase("omitted-leopold"))
    findings = _findings(budget, prices, sheet)
    return Costing(dug, budget, bars, sheet, impacts, tuple(omitted), tuple(findings))


def _tariff(
    hydraulics: Hydraulics, works: CivilWorks, settings: Settings, budget: Budget, dwellings: float
) -> Worksheet | None:
    """Return None where a running cost has no price, or nobody is there to pay."""
    options = settings.costs
    product_kg = sum(sheet["P"] for sheet in works.sheets if sheet.kind in CHLORINATORS)
    chlorine_unpriced = product_kg and options.chlorine_per_kg is None
    if options.operator_per_month is None or chlorine_unpriced or not dwellings:
        return None
    sheet = tariff(
        options,
        investment=budget.total,
        dwellings=dwellings,
        years=settings.demand.years,
        treatment=(product_kg, options.chlorine_per_kg or 0),
        energy=(
            sum(pump.yearly_kwh for pump in hydraulics.pumps) / 12,
            settings.pumping.energy_per_kwh,
        ),
        currency=budget.currency,
    )
    sheet.remarks.insert(0, Phrase("remark-tariff"))
    if budget.unpriced:
        sheet.remarks.append(Phrase("text-unpriced", {"count": len(budget.unpriced)}))
    return sheet


def _findings(budget: Budget, prices: PriceList, sheet: Worksheet | None) -> list[Finding]:
    findings = []
    if budget.unpriced:
        items = [f"{line.item.code} {line.item.size}".strip() for line in budget.unpriced]
        findings.append(warning("unpriced", count=len(items), items=items))
    if any(code == "pipe" and not price.quantity for (code, _), price in prices.entries.items()):
        findings.append(warning("pipe-price-unused"))
    measured = {plain(line.item.code) for line in budget.lines if not line.item.added}
    added = [line.item.code for line in budget.lines if line.item.added]
    if twice := [code for code in added if plain(code) in measured]:
        findings.append(warning("counted-twice", items=twice))
    if sheet and sheet["T"] < sheet["T0"] - 0.005:
        findings.append(warning("tariff-short", tariff=sheet["T"], cost=sheet["T0"]))
    if budget.illustrative:
        findings.append(note("prices-illustrative"))
    return findings
