"""Quantities, budget, schedule and environment, with formulas that a reviewer can follow."""

from collections.abc import Mapping, Sequence

from aquagis.costs.budget import CHAPTERS, Budget, Line
from aquagis.costs.leopold import Impact
from aquagis.costs.schedule import Bar
from aquagis.export.report.blocks import FIRST_ROW, Block, Formula, Paragraph, Table, table_of
from aquagis.language import Words, catalogue

__all__ = ["budget_blocks", "chapter_name", "impact_blocks", "schedule_table"]


def chapter_name(name: str, words: Words) -> str:
    return words(f"chapter-{name}") if name in (*CHAPTERS, "other") else name


def _description(line: Line, words: Words) -> str:
    key = next(
        (
            k
            for k in (f"item-{line.item.code}", f"s-{line.item.code}")
            if k in catalogue(words.language)["words"]
        ),
        None,
    )
    return " ".join(
        filter(
            None,
            [line.price.description or (words(key) if key else line.item.code), line.item.size],
        )
    )


def budget_blocks(
    budget: Budget, words: Words, sources: Mapping[tuple[str, str], str]
) -> list[Block]:
    """`sources` gives, by an item's code and size, the formula of its quantity."""
    table = table_of(
        words,
        "budget",
        "number description unit quantity:2 unit_price:2 amount:2",
        title=f"{words('table-budget')} {budget.currency}".strip(),
    )
    chapter_rows = []

    def total(
        text: str, formula: str, value: float, number: str = "", percent: float | None = None
    ) -> str:
        table.strong.add(len(table.rows))
        table.rows.append(
            [number, text, "%" * (percent is not None), percent, None, Formula(formula, value)]
        )
        return f"F{FIRST_ROW + len(table.rows) - 1}"

    for number, chapter in enumerate(budget.chapters, 1):
        lines = [line for line in budget.lines if line.item.chapter == chapter]
        first = FIRST_ROW + len(table.rows) + 1
        chapter_rows.append(
            total(
                chapter_name(chapter, words),
                f"SUM(F{first}:F{first + len(lines) - 1})",
                budget.of_chapter(chapter),
                str(number),
            )
        )
        for n, line in enumerate(lines, 1):
            item, source = line.item, sources.get((line.item.code, line.item.size))
            priced = (
                [words("unpriced"), None]
                if line.amount is None
                else [line.price.value, Formula("D#*E#", line.amount)]
            )
            table.rows.append(
                [
                    f"{number}.{n:02}",
                    _description(line, words),
                    item.unit,
                    Formula(source, item.amount) if source else item.amount,
                    *priced,
                ]
            )
    rates = budget.settings
    direct = total(words("direct-cost"), "+".join(chapter_rows) or "0", budget.direct)
    overhead = total(
        words("overhead"), f"{direct}*D#/100", budget.overhead, percent=rates.overhead_percent
    )
    profit = total(words("profit"), f"{direct}*D#/100", budget.profit, percent=rates.profit_percent)
    subtotal = total(words("subtotal"), f"{direct}+{overhead}+{profit}", budget.subtotal)
    tax = total(words("tax"), f"{subtotal}*D#/100", budget.tax, percent=rates.tax_percent)
    total(words("total"), f"{subtotal}+{tax}", budget.total)
    table.printed = range(len(table.rows))
    blocks: list[Block] = [Paragraph(words("text-illustrative"), "bad")] * budget.illustrative + [
        table
    ]
    if budget.unpriced:
        blocks.append(Paragraph(words("text-unpriced", count=len(budget.unpriced)), "bad"))
    parts = [
        [
            _description(line, words),
            part.name,
            part.unit,
            part.quantity,
            part.price,
            Formula("D#*E#", part.quantity * part.price),
        ]
        for line in budget.lines
        for part in line.price.parts
    ]
    return blocks + [
        table_of(
            words, "breakdowns", "description part unit quantity:4 unit_price:2 amount:2", parts
        )
    ] * bool(parts)


def schedule_table(bars: Sequence[Bar], words: Words) -> Table:
    return table_of(
        words,
        "schedule",
        "task work_days:0 start_day:0 end_day:0",
        [(chapter_name(b.name, words), b.work, b.start, b.end) for b in bars],
    )


def impact_blocks(impacts: Sequence[Impact], words: Words) -> list[Block]:
    actions, factors = (
        list(dict.fromkeys(getattr(impact, side) for impact in impacts))
        for side in ("action", "factor")
    )
    matrix = Table(
        "leopold",
        words("table-leopold"),
        [words("h-factor"), *actions, "Σ"],
        [None, *[None] * len(actions), 0],
    )
    for factor in factors:
        own = [impact for impact in impacts if impact.factor == factor]
        cells = [
            "; ".join(f"{i.magnitude:+d}/{i.importance}" for i in own if i.action == action)
            for action in actions
        ]
        matrix.rows.append([factor, *cells, sum(impact.score for impact in own)])
    sums = [
        sum(impact.score for impact in impacts if impact.action == action) for action in actions
    ]
    matrix.strong.add(len(factors))
    matrix.rows.append(["Σ", *sums, sum(sums)])
    harmful = sorted(
        (impact for impact in impacts if impact.score < 0), key=lambda impact: impact.score
    )
    rows = [(i.action, i.factor, i.score, i.mitigation or words("no-measure")) for i in harmful]
    return [
        Paragraph(words("text-leopold")),
        matrix,
        table_of(words, "mitigation", "action factor score:0 mitigation", rows),
    ]
