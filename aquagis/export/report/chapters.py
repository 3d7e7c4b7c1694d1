"""The report from first page to last."""

from collections.abc import Mapping

import numpy as np

from aquagis.export.report.basis import basis_chapter, defaults_chapter, design_basis
from aquagis.export.report.blocks import Block, Heading, Paragraph, Picture, table_of
from aquagis.export.report.charts import curves_chart, grade_line_chart
from aquagis.export.report.design_chapters import (
    case_blocks,
    cost_chapters,
    rules_table,
    stakeout_table,
    works_chapter,
)
from aquagis.export.report.hand_tables import hand_blocks
from aquagis.export.report.network_tables import comparison_blocks, network_blocks
from aquagis.results.headlines import headlines
from aquagis.results.outcome import Analysis, Outcome

__all__ = ["compose_report"]

_ON_FIRST_PAGE = 5
_MOST_PROFILES = 12


def compose_report(outcome: Outcome, maps: Mapping[str, bytes]) -> list[Block]:
    words, analysis, dossier = outcome.words, outcome.analysis, outcome.dossier
    blocks = _summary(outcome)
    if dossier:
        blocks += basis_chapter(dossier, words)
    if outcome.findings or dossier:
        rows = [
            (
                words(f"severity-{f.severity}"),
                f.code,
                f.message(words.language),
                f.remedy(words.language),
            )
            for f in outcome.findings
        ]
        blocks += [Heading(words("checks")), *([rules_table(dossier, words)] if dossier else [])]
        blocks += [table_of(words, "findings", "severity code message remedy", rows)] * bool(rows)
    if analysis:
        blocks += network_blocks(outcome, analysis) + (
            case_blocks(dossier, words) if dossier else []
        )
        blocks += hand_blocks(analysis.study, words) if analysis.study else []
        blocks += (
            comparison_blocks(analysis, analysis.comparison, words) if analysis.comparison else []
        )
        blocks += _grade_lines(outcome, analysis)
    if dossier:
        blocks += (
            works_chapter(dossier, words)
            + cost_chapters(dossier, words)
            + defaults_chapter(dossier, words)
        )
        blocks.append(stakeout_table(dossier, words))
    if maps:
        blocks.append(Heading(words("maps"), new_page=True))
        blocks += [
            Picture(content, "png", words(f"picture-{name}")) for name, content in maps.items()
        ]
    return blocks


def _summary(outcome: Outcome) -> list[Block]:
    words = outcome.words
    errors = sum(finding.severity == "error" for finding in outcome.findings)
    serious = [finding for finding in outcome.findings if finding.severity != "note"]
    blocks: list[Block] = [Heading(words("summary"))]
    if outcome.analysis:
        blocks.append(
            Paragraph(words("verdict-bad", count=errors), "bad")
            if errors
            else Paragraph(words("verdict-good", count=len(serious)), "good")
        )
    rows = [
        *(design_basis(outcome.dossier, words) if outcome.dossier else []),
        *headlines(outcome, with_demand=False),
    ]
    half = (len(rows) + 1) // 2
    rows += [("", "")] * (len(rows) % 2)
    blocks.append(
        table_of(
            words,
            "summary",
            "item value item value",
            [(*one, *other) for one, other in zip(rows[:half], rows[half:], strict=True)],
        )
    )
    for finding in serious[:_ON_FIRST_PAGE]:
        blocks.append(
            Paragraph(
                f"{words(f'severity-{finding.severity}')}: {finding.message(words.language)}",
                "item",
            )
        )
    if len(serious) > _ON_FIRST_PAGE:
        blocks.append(Paragraph(words("and-more", count=len(serious) - _ON_FIRST_PAGE), "item"))
    return blocks


def _grade_lines(outcome: Outcome, analysis: Analysis) -> list[Block]:
    words, runs = outcome.words, analysis.comparison.runs if analysis.comparison else ()
    others = {words.spell(run.label): run.solution.head for run in runs if run.law != analysis.law}
    lines = [line for line in outcome.lines if not line.is_street][:_MOST_PROFILES]
    charts: list[Block] = [grade_line_chart(line, others, words) for line in lines]
    if not lines and (path := _critical_path(analysis)):
        nodes, distance = np.array(path[0]), np.array(path[1])
        curves = {
            words("s-per-terreno"): analysis.network.elevation,
            analysis.law.name: analysis.solution.head,
        } | others
        caption = words("chart-path", name=analysis.network.node_ids[nodes[-1]])
        charts.append(
            curves_chart(
                distance,
                {name: heads[nodes] for name, heads in curves.items()},
                (words("h-distance"), words("h-elev_m")),
                caption,
            )
        )
    return [Heading(words("grade-lines")), *charts] if charts else []


def _critical_path(analysis: Analysis) -> tuple[list[int], list[float]] | None:
    """Return the nodes by which most water reaches the lowest pressure, and their distances."""
    network, solution = analysis.network, analysis.solution
    pressure = np.where(network.demand > 0, solution.head - network.elevation, np.nan)
    if not np.isfinite(pressure).any():
        return None
    nose = np.where(solution.flow < 0, network.start, network.end)
    nodes, lengths = [int(np.nanargmin(pressure))], [0.0]
    while (
        not network.fixed[nodes[-1]]
        and len(feeds := np.flatnonzero(nose == nodes[-1]))
        and len(nodes) <= len(nose)
    ):
        link = feeds[np.abs(solution.flow[feeds]).argmax()]
        nodes.append(int(network.start[link] + network.end[link] - nodes[-1]))
        lengths.append(lengths[-1] + network.length[link])
    return nodes[::-1], [lengths[-1] - length for length in lengths[::-1]]
