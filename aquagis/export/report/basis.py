"""The design basis: its summary, population, supply, source, and every default that was used."""

from aquagis.design.demand import projections
from aquagis.export.report.blocks import (
    Block,
    Heading,
    Paragraph,
    Table,
    table_of,
    worksheet_blocks,
)
from aquagis.export.report.quality import quality_table
from aquagis.language import Words
from aquagis.results.outcome import Dossier
from aquagis.units import LITRE
from aquagis.works.hydraulic_sheets import demand_sheet

__all__ = ["basis_chapter", "defaults_chapter", "design_basis"]


def design_basis(dossier: Dossier, words: Words) -> list[tuple[str, str]]:
    """Return the rows that both the key plan and the report's first page show."""
    settings, demand, works = dossier.settings, dossier.demand, dossier.works
    given, flows, rules = settings.demand, demand.flows, settings.rules
    method = words(f"growth-{given.growth}")
    rows = [
        (words("standard"), dossier.standard_name),
        (words("q-dwellings"), f"{demand.dwellings:g}"),
        (words("q-present"), f"{demand.present:.0f}"),
        (
            words("growth"),
            f"{method}, {100 * demand.rate:.4g} %"
            if given.growth in ("simple", "arithmetic", "geometric")
            else method,
        ),
        (words("q-years"), f"{given.years:g}"),
        (words("q-future"), str(demand.population)),
        (words("q-supply"), f"{given.supply_lpd:g} L/d"),
        (words("q-mean-flow"), f"{flows.mean / LITRE:.3f} L/s"),
        (
            f"{words('q-peak-day')} (× {given.peak_day_factor:g})",
            f"{flows.peak_day / LITRE:.3f} L/s",
        ),
        (
            f"{words('q-peak-hour')} (× {given.peak_hour_factor:g})",
            f"{flows.peak_hour / LITRE:.3f} L/s",
        ),
    ]
    for source in settings.sources:
        gauged = works.of("gauging", source.name)
        if flow := source.yield_lps or (gauged and gauged["Qe"]):
            rows.append((f"{words('q-dry-flow')}, {source.name}", f"{flow:.2f} L/s"))
    rows += [
        (f"{words('s-tank')} {s.name}", f"{s['V']:g} m³")
        for s in works.sheets
        if s.kind == "storage"
    ]
    walls = sorted(
        {
            f"{pipe.laid.material} C={pipe.laid.c:g}".strip()
            for pipe in dossier.hydraulics.system.pipes
        }
    )
    law = dossier.hydraulics.model.basis.law.name
    detail = (
        f"{settings.hydraulics.temperature_c:g} °C"
        if law in ("darcy-weisbach", "swamee-jain")
        else ", ".join(walls)
    )
    return [
        *rows,
        (words("friction"), f"{law}; {detail}"),
        (words("pressure-limits"), f"{rules.min_pressure_m:g} - {rules.max_static_pressure_m:g} m"),
    ]


def basis_chapter(dossier: Dossier, words: Words) -> list[Block]:
    from aquagis.export.report.charts import population_chart

    given, demand = dossier.settings.demand, dossier.demand
    blocks: list[Block] = [
        Heading(words("basis"), new_page=True),
        *worksheet_blocks(demand_sheet(demand, given), words),
    ]
    years = [given.years * n / 4 for n in range(5)]
    series = [projections(demand.present, demand.dwellings, given, year) for year in years]
    curves = {
        words(f"growth-{method}"): [point[method] for point in series] for method in series[0]
    }
    headings = [words("h-method"), *(f"+{year:g}" for year in years)]
    blocks.append(
        Table(
            "projections",
            words("table-projections"),
            headings,
            [None, *[0] * 5],
            [[name, *values] for name, values in curves.items()],
        )
    )
    blocks.append(population_chart(years, curves, words(f"growth-{given.growth}"), words))
    if given.censuses:
        blocks.append(
            table_of(
                words,
                "censuses",
                "year people:0",
                [(f"{year:g}", people) for year, people in sorted(given.censuses)],
            )
        )
    if given.users:
        rows = [
            (user.name, user.count, user.supply_lpd, user.count * (user.supply_lpd or 0))
            for user in given.users
        ]
        blocks.append(table_of(words, "users", "name count:0 litres_each:0 litres:0", rows))
    for sheet in dossier.works.sheets:
        if sheet.kind == "gauging":
            blocks += worksheet_blocks(sheet, words)
    blocks += [
        quality_table(name, analyses, words)
        for name, analyses in dossier.works.analyses.items()
        if analyses
    ]
    return blocks


def defaults_chapter(dossier: Dossier, words: Words) -> list[Block]:
    def state(confirmed: bool, source: str) -> str:
        return words(
            "confirmed"
            if confirmed
            else "unconfirmed"
            if source not in ("", "aquagis")
            else "assumed"
        )

    def shown(value: object) -> str:
        return (
            f"{value:g}"
            if isinstance(value, float)
            else str(value).lower()
            if isinstance(value, bool)
            else str(value).replace("\\", "/").rpartition("/")[2]
        )

    rows = [
        (d.key, shown(d.value), d.source, state(d.confirmed, d.source)) for d in dossier.defaults
    ]
    products = dict.fromkeys(
        pipe.laid for pipe in dossier.hydraulics.system.pipes if not pipe.existing
    )
    rows += [
        (product.label, f"{1000 * product.bore:.1f} mm", words("catalogue"), state(False, "?"))
        for product in products
        if not product.confirmed
    ]
    blocks: list[Block] = [
        Heading(words("defaults")),
        Paragraph(words("text-defaults")),
        table_of(words, "defaults", "key value source status", rows),
    ]
    if omitted := [*dossier.works.omitted, *dossier.costing.omitted]:
        blocks += [
            Heading(words("omitted")),
            *(Paragraph(words.spell(phrase), "item") for phrase in omitted),
        ]
    return blocks
