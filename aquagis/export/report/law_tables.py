"""The same network under each friction law, and the C that would make them agree."""

import numpy as np

from aquagis.arrays import Array
from aquagis.export.report.blocks import Block, Heading, Paragraph, Table, table_of
from aquagis.hydraulics.comparison import Comparison
from aquagis.hydraulics.corrected_c import corrected_c
from aquagis.hydraulics.friction import DarcyWeisbach
from aquagis.language import Words
from aquagis.results.outcome import Analysis
from aquagis.units import MILLIMETRE

__all__ = ["comparison_chapter"]

_PRINTED = 12
_STILL = 0.01  # m/s; no C means anything in a slower pipe


def comparison_chapter(analysis: Analysis, comparison: Comparison, words: Words) -> list[Block]:
    summary = table_of(words, "laws", "method lowest_change:2 highest_change:2 margin:2 verdict")
    for run in comparison.runs:
        change = run.solution.head - analysis.solution.head
        verdict = words("met" if run.passes else "not-met")
        extremes = np.nanmin(change), np.nanmax(change)
        summary.rows.append([words.spell(run.label), *extremes, run.margin, verdict])
    if not any(np.isfinite(run.margin) for run in comparison.runs):  # no limit was given
        summary.hidden = (3, 4)
    return [
        Heading(summary.title),
        Paragraph(words("text-laws")),
        summary,
        _pressures(analysis, comparison, words),
        _corrected(analysis, comparison, words),
    ]


def _largest(values: Array) -> list[int]:
    return sorted(np.argsort(-np.nan_to_num(values), kind="stable")[:_PRINTED].tolist())


def _pressures(analysis: Analysis, comparison: Comparison, words: Words) -> Table:
    network, runs = analysis.network, comparison.runs
    free = np.flatnonzero(~network.fixed)
    pressures = np.column_stack([(run.solution.head - network.elevation)[free] for run in runs])
    labels = [words.spell(runs[0].label), *(f"D-W {run.temperature:g} °C" for run in runs[1:])]
    return Table(
        "laws-by-node",
        words("table-laws-by-node"),
        [words("h-node"), *labels],
        [None, *[2] * len(runs)],
        [[network.node_ids[n], *row] for n, row in zip(free, pressures.tolist(), strict=True)],
        printed=_largest(np.ptp(pressures, axis=1)),
        note=words("text-laws-nodes") if len(free) > _PRINTED else "",
    )


def _corrected(analysis: Analysis, comparison: Comparison, words: Words) -> Table:
    network, solution, darcy = analysis.network, analysis.solution, comparison.reference.law
    assert isinstance(darcy, DarcyWeisbach)
    velocity = network.velocity(solution.flow)
    pipes = np.flatnonzero(network.is_pipe & (velocity > _STILL))
    bore, velocity = network.bore[pipes], velocity[pipes]
    by_author = corrected_c(
        bore, velocity, network.roughness[pipes], darcy=darcy, hazen=comparison.hazen
    )
    numbers = np.column_stack([bore / MILLIMETRE, velocity, network.c[pipes], *by_author.values()])
    loss = np.abs(solution.head[network.start] - solution.head[network.end])[pipes]
    return table_of(
        words,
        "corrected-c",
        "pipe bore_mm:1 veloc_ms:2 c:0 liou:1 diskin:1 martinez-fernandez:1 exact:1",
        ([network.link_ids[n], *row] for n, row in zip(pipes, numbers.tolist(), strict=True)),
        printed=_largest(loss),
        note=words("text-laws-pipes") if len(pipes) > _PRINTED else "",
    )
