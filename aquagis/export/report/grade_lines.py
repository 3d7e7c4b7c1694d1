"""Profiles of the mains and feeders, or of a model's critical path, with their grade lines."""

from collections.abc import Mapping

import numpy as np

from aquagis.arrays import Array
from aquagis.export.report.blocks import Block, Heading, Paragraph, Picture
from aquagis.export.report.charts import profile_chart
from aquagis.language import Words
from aquagis.results.lines import LongSection
from aquagis.results.outcome import Analysis, Outcome

__all__ = ["profiles_chapter"]

_MOST_PROFILES = 12


def profiles_chapter(outcome: Outcome) -> list[Block]:
    words, analysis = outcome.words, outcome.analysis
    others = {}
    if analysis and analysis.comparison:
        runs = [run for run in analysis.comparison.runs if run.law != analysis.law]
        others = {words.spell(run.label): run.solution.head for run in runs}
    lines = [line for line in outcome.lines if not line.is_street]
    blocks: list[Block] = [_line_chart(line, others, words) for line in lines[:_MOST_PROFILES]]
    if len(lines) > _MOST_PROFILES:
        blocks.append(Paragraph(words("text-more-profiles", count=len(lines) - _MOST_PROFILES)))
    if analysis and not lines and (path := _critical_path(analysis)):
        nodes, distances = path[0], np.array(path[1])
        chart = profile_chart(
            words("chart-path", name=analysis.network.node_ids[nodes[-1]]),
            words,
            ground=(distances, analysis.network.elevation[nodes]),
            head=(distances, analysis.solution.head[nodes]),
            others={name: (distances, heads[nodes]) for name, heads in others.items()},
        )
        blocks.append(chart)
    heading = Heading(words("grade-lines" if analysis else "ground-profiles"))
    return [heading, *blocks] if blocks else []


def _line_chart(line: LongSection, others: Mapping[str, Array], words: Words) -> Picture:
    caption, ground = words.spell(line.title), (line.profile.stations, line.profile.ground)
    if line.invert is None:
        return profile_chart(caption, words, ground=ground, others={})
    return profile_chart(
        caption,
        words,
        ground=ground,
        head=(line.stations, line.head),
        static=(line.stations, line.static),
        others={name: (line.stations, line.along(heads)) for name, heads in others.items()},
    )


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
