"""The chapters that only a designed system has: rules, pumps, works, quantities and setting-out."""

import numpy as np

from aquagis.costs.quantities import pipe_totals
from aquagis.export.report.blocks import (
    FIRST_ROW,
    Block,
    Formula,
    Heading,
    Paragraph,
    Table,
    table_of,
    worksheet_blocks,
)
from aquagis.export.report.charts import gantt_chart
from aquagis.export.report.money import budget_blocks, chapter_name, impact_blocks, schedule_table
from aquagis.language import Words
from aquagis.results.outcome import Dossier
from aquagis.units import GRAVITY, LITRE
from aquagis.works.hydraulic_sheets import pump_sheet

__all__ = ["case_blocks", "cost_chapters", "rules_table", "stakeout_table", "works_chapter"]

_STAKE_SPACING = 20.0


def rules_table(dossier: Dossier, words: Words) -> Table:
    rows = [
        (
            words(f"rule-{v.rule}"),
            v.limit,
            v.worst,
            v.where,
            words("met" if v.met else "not-met" if v.binding else "advisory"),
        )
        for v in dossier.hydraulics.verdicts
    ]
    return table_of(words, "rules", "rule limit:2 worst:2 where verdict", rows)


def case_blocks(dossier: Dossier, words: Words) -> list[Block]:
    cases = (dossier.hydraulics.peak, *dossier.hydraulics.other_cases)
    if len(cases) == 1:
        return []
    network = dossier.hydraulics.model.network
    names = [
        words("case-peak"),
        *(
            words("case-fire", name=c.name[5:]) if c.name.startswith("fire N") else c.name
            for c in cases[1:]
        ),
    ]
    pressures = np.column_stack([case.solution.head - network.elevation for case in cases])
    rows = [
        [name, *values] for name, values in zip(network.node_ids, pressures.tolist(), strict=True)
    ]
    return [
        Table(
            "cases",
            words("table-cases"),
            [words("h-node"), *names],
            [None, *[2] * len(cases)],
            rows,
        )
    ]


def works_chapter(dossier: Dossier, words: Words) -> list[Block]:
    blocks: list[Block] = []
    settings = dossier.settings.pumping
    for pump in dossier.hydraulics.pumps:
        sheet = pump_sheet(
            flow_lps=pump.flow / LITRE,
            hours=pump.hours,
            lift=pump.lift,
            other_head=pump.head - pump.lift,
            efficiency=settings.efficiency,
            wave_speed=pump.wave_speed,
            velocity=pump.surge * GRAVITY / pump.wave_speed,
            npsh=None if pump.npsh is None else (pump.npsh, settings.npsh_required_m),
        )
        sheet.name = pump.line
        rows = [
            (
                c.size,
                c.velocity,
                c.head,
                c.pipe_cost,
                c.energy_cost,
                Formula("D#+E#", c.pipe_cost + c.energy_cost),
            )
            for c in pump.candidates
        ]
        columns = "size veloc_ms:2 total_head:2 pipe_cost:0 energy_cost:0 amount:0"
        blocks += [
            *worksheet_blocks(sheet, words),
            table_of(words, "economic", columns, rows, strong={pump.candidates.index(pump.chosen)}),
        ]
    for sheet in dossier.works.sheets:
        blocks += worksheet_blocks(sheet, words) if sheet.kind != "gauging" else []
    return [Heading(words("works"), new_page=True), *blocks] if blocks else []


def _column(sheet: str, letter: str, count: int) -> str:
    return f"{{{sheet}}}!${letter}${FIRST_ROW}:${letter}${FIRST_ROW + max(count, 1) - 1}"


def cost_chapters(dossier: Dossier, words: Words) -> list[Block]:
    costing, pipes = dossier.costing, dossier.hydraulics.system.pipes
    totals, dug = pipe_totals(dossier.hydraulics), costing.trenches
    label, length, status = (_column("pipes", letter, len(pipes)) for letter in "DEM")
    rows = [
        (
            product.label,
            Formula(f'SUMPRODUCT(({label}=A#)*({status}<>"existing")*{length})', metres),
            product.stick,
            Formula("ROUNDUP(ROUND(B#/C#,6),0)", sticks),
        )
        for product, metres, sticks in totals
    ]
    bed = dossier.settings.costs.bedding_m
    earth = [
        (
            pipes[t.pipe].id,
            t.length,
            t.width,
            t.depth,
            Formula("B#*C#*D#", t.excavation),
            Formula(f"B#*C#*{bed!r}", t.bedding),
            t.displaced,
            Formula("E#-F#-G#", t.excavation - t.bedding - t.displaced),
        )
        for t in dug
    ]
    sources = {
        ("pipe", product.label): f"{{pipe-totals}}!B{FIRST_ROW + n}"
        for n, (product, *_) in enumerate(totals)
    }
    sources |= {
        (code, ""): f"SUM({_column('pipe-totals', 'B', len(totals))})"
        for code in ("setting-out", "laying")
    }
    sources |= {
        (code, ""): f"SUM({_column('trenches', letter, len(dug))})"
        for code, letter in (("excavation", "E"), ("bedding", "F"), ("backfill", "H"))
    }
    sizing = dossier.hydraulics.sizing
    blocks: list[Block] = [
        Heading(words("money"), new_page=True),
        table_of(words, "pipe-totals", "product length_m:2 stick:1 sticks:0", rows),
        Paragraph(words("text-sizing", cost=sizing.cost, extra=sizing.cost - sizing.least_cost)),
        *(
            [
                Paragraph(
                    words(
                        "text-saving",
                        usual=sizing.usual_cost,
                        saving=1 - sizing.cost / sizing.usual_cost,
                    )
                )
            ]
            if sizing.usual_cost
            else []
        ),
        table_of(
            words,
            "trenches",
            "pipe plan_length:2 width:2 depth:2 excavation:2 bedding:2 displaced:3 backfill:2",
            earth,
            printed=(),
        ),
        *budget_blocks(costing.budget, words, sources),
    ]
    if costing.bars:
        bars = [(chapter_name(bar.name, words), bar.start, bar.end) for bar in costing.bars]
        blocks += [
            Heading(words("table-schedule")),
            schedule_table(costing.bars, words),
            gantt_chart(bars, words),
        ]
    if costing.tariff:
        blocks += [Heading(words("work-tariff")), *worksheet_blocks(costing.tariff, words)]
    if costing.impacts:
        blocks += [Heading(words("environment")), *impact_blocks(costing.impacts, words)]
    return blocks


def stakeout_table(dossier: Dossier, words: Words) -> Table:
    """Every node and bend, and a stake at every round station between them."""
    table = table_of(
        words,
        "stakeout",
        "point:0 northing:3 easting:3 invert:3 description ground_m:3 cut:2",
        printed=(),
    )
    system, seen = dossier.hydraulics.system, set()
    for pipe, invert in zip(system.pipes, dossier.hydraulics.inverts, strict=True):
        line = pipe.profile.alignment
        stations = np.union1d(line.stations, line.round_stations(_STAKE_SPACING))
        levels = zip(
            np.interp(stations, pipe.profile.stations, invert),
            pipe.profile.ground_at(stations),
            strict=True,
        )
        for n, (station, (east, north), (level, ground)) in enumerate(
            zip(stations, line.position(stations), levels, strict=True)
        ):
            name = {
                0: system.nodes[pipe.start].id,
                len(stations) - 1: system.nodes[pipe.end].id,
            }.get(n, f"{pipe.id}+{station:.1f}")
            if name not in seen:
                seen.add(name)
                table.rows.append(
                    [len(table.rows) + 1, north, east, level, name, ground, max(0, ground - level)]
                )
    return table
