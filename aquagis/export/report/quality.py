"""Laboratory results against their limits."""

from aquagis.export.report.blocks import Table, table_of
from aquagis.language import Words
from aquagis.works.source import Analysis

__all__ = ["quality_table"]


def quality_table(name: str, analyses: list[Analysis], words: Words) -> Table:
    table = table_of(
        words,
        "quality",
        "parameter result unit limit source verdict",
        title=f"{words('table-quality')} {name}".strip(),
    )
    for analysis in analyses:
        limit = analysis.limit
        bounds = (
            ""
            if limit is None
            else f"≤ {limit.most:g}"
            if limit.least is None
            else f"{limit.least:g} - {limit.most:g}"
        )
        table.rows.append(
            [
                analysis.parameter,
                analysis.result,
                limit and limit.unit,
                bounds,
                limit and limit.source,
                words(f"quality-{analysis.verdict}"),
            ]
        )
    return table
