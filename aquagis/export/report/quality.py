"""Laboratory results against their limits."""

from collections.abc import Sequence

from aquagis.export.report.blocks import Table, table_of
from aquagis.export.report.worksheets import titled
from aquagis.language import Words
from aquagis.standards.standard import QualityLimit
from aquagis.works.source import Analysis

__all__ = ["quality_table"]


def quality_table(name: str, analyses: Sequence[Analysis], words: Words) -> Table:
    title = titled(words("table-quality"), name)
    table = table_of(words, "quality", "parameter value unit limit source verdict", title=title)
    for number, analysis in enumerate(analyses):
        limit, verdict = analysis.limit, words(f"quality-{analysis.verdict}")
        about = [limit.unit, _bounds(limit), _source(limit, words)] if limit else ["", "", ""]
        table.rows.append([words.spell(analysis.label), analysis.result, *about, verdict])
        if analysis.is_doubtful:
            table.strong.add(number)
    return table


def _bounds(limit: QualityLimit) -> str:
    return f"≤ {limit.most:g}" if limit.least is None else f"{limit.least:g} - {limit.most:g}"


def _source(limit: QualityLimit, words: Words) -> str:
    return limit.source if limit.confirmed else f"{limit.source} ({words('unconfirmed')})"
