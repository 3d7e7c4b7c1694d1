"""The chapters on quantities, budget, schedule, tariff and the environment."""

from aquagis.costs.quantities import pipe_totals
from aquagis.export.report.blocks import (
    FIRST_ROW,
    Block,
    Formula,
    Heading,
    Paragraph,
    Table,
    table_of,
)
from aquagis.export.report.charts import gantt_chart
from aquagis.export.report.money import budget_blocks, chapter_name, impact_blocks, schedule_table
from aquagis.export.report.network_tables import PIPE_COLUMNS
from aquagis.export.report.stakeout import STAKE_SPACING
from aquagis.export.report.worksheets import worksheet_table
from aquagis.language import Words
from aquagis.results.outcome import Dossier

__all__ = ["cost_chapters"]


def cost_chapters(dossier: Dossier, words: Words) -> list[Block]:
    costing = dossier.costing
    pipes, trenches = _pipe_table(dossier, words), _trench_table(dossier, words)
    blocks: list[Block] = [Heading(words("money")), pipes, *_sizing_text(dossier, words)]
    if costing.trenches:
        bedding = dossier.settings.costs.bedding_m
        text = words("text-trenches", bedding=bedding, spacing=STAKE_SPACING)
        blocks += [Paragraph(text), trenches]
    blocks += budget_blocks(costing.budget, words, _quantity_formulas(pipes, trenches))
    if costing.bars:
        bars = [(chapter_name(bar.name, words), bar.start, bar.end) for bar in costing.bars]
        blocks += [
            Heading(words("table-schedule")),
            schedule_table(costing.bars, words),
            gantt_chart(bars, words),
        ]
    if costing.tariff:
        blocks += [Heading(words("work-tariff")), worksheet_table(costing.tariff, words)]
    if costing.impacts:
        blocks += [Heading(words("environment")), *impact_blocks(costing.impacts, words)]
    return blocks


def _column(table_key: str, letter: str, rows: int) -> str:
    return f"{{{table_key}}}!${letter}${FIRST_ROW}:${letter}${FIRST_ROW + max(rows, 1) - 1}"


def _pipe_table(dossier: Dossier, words: Words) -> Table:
    count = len(dossier.hydraulics.system.pipes)
    label, length, new = (
        _column("pipes", PIPE_COLUMNS[name], count) for name in ("product", "length", "new")
    )
    rows = [
        (
            product.label,
            Formula(f"SUMPRODUCT(EXACT({label},A#)*{new}*{length})", metres),
            product.stick,
            Formula("ROUNDUP(ROUND(B#/C#,9),0)", sticks),
        )
        for product, metres, sticks in pipe_totals(dossier.hydraulics)
    ]
    table = table_of(words, "pipe-totals", "product length_m:2 stick:2 sticks:0", rows)
    table.note = words("text-sticks")
    return table


def _trench_table(dossier: Dossier, words: Words) -> Table:
    pipes, bed = dossier.hydraulics.system.pipes, dossier.settings.costs.bedding_m
    rows = [
        (
            pipes[trench.pipe].id,
            trench.length,
            trench.width,
            trench.depth,
            Formula("B#*C#*D#", trench.excavation),
            Formula(f"B#*C#*{bed!r}", trench.bedding),
            trench.displaced,
            Formula("E#-F#-G#", trench.backfill),
        )
        for trench in dossier.costing.trenches
    ]
    columns = "pipe plan_length:2 width:2 depth:2 excavation:2 bedding:2 displaced:3 backfill:2"
    return table_of(words, "trenches", columns, rows, printed=())


def _quantity_formulas(pipes: Table, trenches: Table) -> dict[tuple[str, str], str]:
    """Return, by an item's code and size, where the workbook measures it."""
    formulas = {
        ("pipe", row[0]): f"{{{pipes.key}}}!B{FIRST_ROW + n}" for n, row in enumerate(pipes.rows)
    }
    for code, table, letter in (
        ("setting-out", pipes, "B"),
        ("laying", pipes, "B"),
        ("excavation", trenches, "E"),
        ("bedding", trenches, "F"),
        ("backfill", trenches, "H"),
    ):
        formulas[code, ""] = f"SUM({_column(table.key, letter, len(table.rows))})"
    return formulas


def _sizing_text(dossier: Dossier, words: Words) -> list[Block]:
    sizing, currency = dossier.hydraulics.sizing, dossier.costing.budget.currency
    if not sizing.cost:
        return []
    extra = sizing.cost - sizing.least_cost
    sentences = [words("text-sizing", cost=f"{sizing.cost:,.2f} {currency}".strip())]
    if extra >= 0.005:
        sentences.append(words("text-buildable", extra=extra))
    if sizing.usual_cost:
        change = 100 * (sizing.cost / sizing.usual_cost - 1)
        key = "text-dearer" if change > 0 else "text-saving"
        sentences.append(words(key, usual=sizing.usual_cost, percent=abs(change)))
    return [Paragraph(" ".join(sentences))]
