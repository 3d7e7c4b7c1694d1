"""The calculations of the pumps and the civil works."""

import numpy as np

from aquagis.design.pumps import Pump
from aquagis.export.report.blocks import Block, Formula, Heading, Paragraph, Table, table_of
from aquagis.export.report.worksheets import titled, worksheet_table
from aquagis.language import Words
from aquagis.results.outcome import Dossier
from aquagis.settings.dossier import Works
from aquagis.settings.file import Settings
from aquagis.units import GRAVITY, LITRE
from aquagis.works.hydraulic_sheets import pump_sheet
from aquagis.works.storage import mass_curve
from aquagis.works.worksheet import Worksheet

__all__ = ["works_chapter"]

_PRINTED_OF_A_KIND = 3  # crossings take two pages each; the workbook has the rest


def works_chapter(dossier: Dossier, words: Words) -> list[Block]:
    pumps, sheets = dossier.hydraulics.pumps, dossier.works.sheets
    blocks: list[Block] = []
    for pump in pumps:
        blocks += _pump_tables(pump, dossier.settings, words)
    crossings = [sheet for sheet in sheets if sheet.kind == "crossing"]
    crossings.sort(key=lambda sheet: (not sheet.failures, -sheet["S"]))
    unprinted = [sheet.name for sheet in crossings[_PRINTED_OF_A_KIND:]]
    for sheet in sheets:
        if sheet.kind != "gauging":
            blocks.append(table := worksheet_table(sheet, words))
            if sheet.kind == "crossing" and sheet.name in unprinted:
                table.printed = ()
        if sheet.kind == "storage" and dossier.settings.works.hourly_demand:
            blocks.append(_mass_curve_table(sheet, dossier.settings.works, words))
    if unprinted:
        blocks.append(Paragraph(words("text-more-crossings", names=unprinted)))
    if not blocks:
        return []
    heading = Heading(words("works" if pumps else "civil-works"))
    return [heading, Paragraph(words("text-notation")), *blocks]


def _mass_curve_table(tank: Worksheet, settings: Works, words: Words) -> Table:
    times, supplied, drawn = mass_curve(
        settings.hourly_demand or [], tank["N"], settings.pumping_starts
    )
    rows = [
        (time, inflow, outflow, Formula("B#-C#", inflow - outflow))
        for time, inflow, outflow in np.column_stack([times, supplied, drawn]).tolist()
    ]
    return table_of(
        words,
        "mass-curve",
        "hour:-1 supplied_share:4 drawn_share:4 surplus_share:4",
        rows,
        title=titled(words("table-mass-curve"), tank.name),
        strong={int(np.argmax(supplied - drawn)), int(np.argmin(supplied - drawn))},
        note=words("text-mass-curve"),
    )


def _pump_tables(pump: Pump, settings: Settings, words: Words) -> list[Table]:
    sheet = pump_sheet(
        flow_lps=pump.flow / LITRE,
        hours=pump.hours,
        lift=pump.lift,
        other_head=pump.head - pump.lift,
        efficiency=settings.pumping.efficiency,
        wave_speed=pump.wave_speed,
        velocity=pump.surge * GRAVITY / pump.wave_speed,
        npsh=None if pump.npsh is None else (pump.npsh, settings.pumping.npsh_required_m),
    )
    sheet.name = pump.line
    economic = table_of(
        words,
        "economic",
        "size veloc_ms:2 total_head:2 pipe_cost:0 energy_cost:0 amount:0",
        title=titled(words("table-economic"), pump.line),
        strong={pump.candidates.index(pump.chosen)},
        money=(3, 4, 5),
        note=words("text-economic", kwh=pump.yearly_kwh, rate=settings.costs.discount_percent),
    )
    for size in pump.candidates:
        costs = size.pipe_cost, size.energy_cost
        total = Formula("D#+E#", sum(costs))
        economic.rows.append([size.size, size.velocity, size.head, *costs, total])
    return [worksheet_table(sheet, words), economic]
