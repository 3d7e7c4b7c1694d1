"""Profiles of the mains and feeders, or of a model's critical path, with their grade lines."""

import numpy as np

from aquagis.export.report.blocks import Block, Heading, Paragraph
from aquagis.export.report.charts import curves_chart, grade_line_chart
from aquagis.results.outcome import Analysis, Outcome

__all__ = ["grade_lines_chapter"]

_MOST_PROFILES = 12


def grade_lines_chapter(outcome: Outcome, analysis: Analysis) -> list[Block]:
    words = outcome.words
    runs = analysis.comparison.runs if analysis.comparison else ()
    others = {words.spell(run.label): run.solution.head for run in runs if run.law != analysis.law}
    lines = [line for line in outcome.lines if not line.is_street]
    blocks: list[Block] = [grade_line_chart(line, others, words) for line in lines[:_MOST_PROFILES]]
    if len(lines) > _MOST_PROFILES:
        blocks.append(Paragraph(words("text-more-profiles", count=len(lines) - _MOST_PROFILES)))
    if not lines and (path := _critical_path(analysis)):
        nodes, distances = path
        levels = {
            words("s-per-terreno"): analysis.network.elevation,
            words("s-per-lgh"): analysis.solution.head,
            **others,
        }
        curves = {name: level[nodes] for name, level in levels.items()}
        caption = words("chart-path", name=analysis.network.node_ids[nodes[-1]])
        labels = words("h-distance"), words("h-elev_m")
        blocks.append(curves_chart(np.array(distances), curves, labels, caption))
    return [Heading(words("grade-lines")), *blocks] if blocks else []


def _critical_path(analysis: Analysis) -> tuple[list[int], list[float]] | None:
    """Return the nodes by which most water reaches the lowest pressure, and their distances."""
    network, solution = analysis.network, analysis.solution
    pressure = np.where(network.demand > 0, solution.head - network.elevation, np.nan)
    if not np.isfinite(pressure).any():
        return None
    forward = solution.flow >= 0
    upstream = np.where(forward, network.start, network.end)
    downstream = np.where(forward, network.end, network.start)
    nodes, lengths = [int(np.nanargmin(pressure))], [0.0]
    while not network.fixed[nodes[-1]]:
        feeding = np.flatnonzero(downstream == nodes[-1])
        if not len(feeding):
            break
        link = feeding[np.abs(solution.flow[feeding]).argmax()]
        if upstream[link] in nodes:  # round a pump's loop
            break
        nodes.append(int(upstream[link]))
        lengths.append(lengths[-1] + network.length[link])
    return nodes[::-1], [lengths[-1] - length for length in lengths[::-1]]
