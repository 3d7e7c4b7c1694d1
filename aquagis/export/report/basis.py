"""The design basis: its summary, the population, the supply and the sources."""

from aquagis.design.demand import base_year, projections
from aquagis.design.population import BY_RATE
from aquagis.export.report.blocks import Block, Formula, Heading, Table, table_of
from aquagis.export.report.quality import quality_table
from aquagis.export.report.worksheets import titled, worksheet_table
from aquagis.language import Words
from aquagis.results.outcome import Dossier
from aquagis.units import LITRE
from aquagis.works.demand_sheet import demand_sheet

__all__ = ["basis_chapter", "design_basis"]

_LISTED = 3  # sources or tanks that the summary names; more are added up
_DARCY_LAWS = ("darcy-weisbach", "swamee-jain")


def design_basis(dossier: Dossier, words: Words) -> list[tuple[str, str]]:
    """Return the rows that both the key plan and the report's first page show."""
    demand, works = dossier.demand, dossier.works
    given, flows, rules = dossier.settings.demand, demand.flows, dossier.settings.rules
    growth = words(f"growth-{given.growth}")
    if given.growth in BY_RATE:
        growth += f", {100 * demand.rate:.4g} %"
    peak_day = f"{words('q-peak-day')} (× {given.peak_day_factor:g})"
    peak_hour = f"{words('q-peak-hour')} (× {given.peak_hour_factor:g})"
    yields = {s.name: s.yield_lps for s in works.supplies if s.yield_lps}
    volumes = {sheet.name: sheet["V"] for sheet in works.sheets if sheet.kind == "storage"}
    return [
        (words("standard"), dossier.standard_name),
        *([(words("q-dwellings"), f"{demand.dwellings:g}")] if demand.dwellings else []),
        (words("q-present"), f"{demand.present:.0f}"),
        (words("growth"), growth),
        (words("q-years"), f"{given.years:g}"),
        (words("q-future"), str(demand.population)),
        (words("q-supply"), words("per-person", litres=given.supply_lpd)),
        (words("q-mean-flow"), f"{flows.mean / LITRE:.3f} L/s"),
        (peak_day, f"{flows.peak_day / LITRE:.3f} L/s"),
        (peak_hour, f"{flows.peak_hour / LITRE:.3f} L/s"),
        *_by_name(words("q-dry-flow"), yields, "{:.2f} L/s"),
        *_by_name(words("volume"), volumes, "{:g} m³"),
        (words("friction"), _friction(dossier)),
        (words("pressure-limits"), f"{rules.min_pressure_m:g} - {rules.max_static_pressure_m:g} m"),
    ]


def _by_name(label: str, amounts: dict[str, float], pattern: str) -> list[tuple[str, str]]:
    if len(amounts) > _LISTED:
        amounts = {f"Σ {len(amounts)}": sum(amounts.values())}
    return [(titled(label, name), pattern.format(amount)) for name, amount in amounts.items()]


def _friction(dossier: Dossier) -> str:
    law = dossier.hydraulics.model.basis.law.name
    if law in _DARCY_LAWS:
        return f"{law.title()}, {dossier.settings.hydraulics.temperature_c:g} °C"
    coefficients = sorted({pipe.laid.c for pipe in dossier.hydraulics.system.pipes})
    if law.startswith("fair-whipple"):
        return law.title()
    return f"{law.title()}, C = {' / '.join(f'{c:g}' for c in coefficients)}"


def basis_chapter(dossier: Dossier, words: Words) -> list[Block]:
    given, works = dossier.settings.demand, dossier.works
    blocks: list[Block] = [Heading(words("basis"))]
    if given.censuses:
        years, people = zip(*sorted(given.censuses), strict=True)
        headings = [words("h-year"), *(f"{year:g}" for year in years)]
        decimals = [None, *[0] * len(years)]
        rows = [[words("h-people"), *people]]
        blocks.append(Table("censuses", words("table-censuses"), headings, decimals, rows))
    if given.users:
        users = [
            (u.name, u.count, u.supply_lpd, Formula("B#*C#", u.count * (u.supply_lpd or 0)))
            for u in given.users
        ]
        blocks.append(table_of(words, "users", "name count:-1 litres_each:-1 litres:0", users))
    blocks.append(worksheet_table(demand_sheet(dossier.demand, given), words))
    blocks += _projection_blocks(dossier, words)
    blocks += [worksheet_table(sheet, words) for sheet in works.sheets if sheet.kind == "gauging"]
    if works.supplies:
        verdicts = {True: "met", False: "not-met", None: "no-yield"}
        supplies = [
            (s.name, s.yield_lps, s.needed_lps, words(verdicts[s.suffices])) for s in works.supplies
        ]
        columns = "name dry_yield:3 needed_flow:3 verdict"
        blocks.append(table_of(words, "supplies", columns, supplies, note=words("text-supplies")))
    blocks += [quality_table(name, found, words) for name, found in works.analyses.items() if found]
    return blocks


def _projection_blocks(dossier: Dossier, words: Words) -> list[Block]:
    from aquagis.export.report.charts import population_chart

    given, demand = dossier.settings.demand, dossier.demand
    if not given.years:
        return []
    ahead = [given.years * quarter / 4 for quarter in range(5)]
    found = [projections(demand.present, demand.dwellings, given, years) for years in ahead]
    curves = {
        words(f"growth-{method}"): [max(0, people[method]) for people in found]
        for method in found[0]
    }
    start, chosen = base_year(given), words(f"growth-{given.growth}")
    dates = [start + years for years in ahead]
    table = Table(
        "projections",
        words("table-projections"),
        [words("h-method"), *(f"{date:g}" if start else f"+{date:g}" for date in dates)],
        [None, *[0] * len(dates)],
        [[name, *people] for name, people in curves.items()],
        strong={list(curves).index(chosen)},
    )
    axis = words("h-year" if start else "years-ahead")
    return [table, population_chart(dates, curves, chosen, axis, words)]
