"""The budget, schedule and Leopold matrix as tables, with formulas that a reviewer can follow."""

from collections.abc import Mapping, Sequence

from aquagis.costs.budget import CHAPTERS, Budget, Line
from aquagis.costs.leopold import Impact
from aquagis.costs.schedule import LAG_DAYS, Bar
from aquagis.export.report.blocks import FIRST_ROW, Block, Formula, Paragraph, Table, table_of
from aquagis.language import Words, catalogue

__all__ = ["budget_blocks", "budget_caveats", "chapter_name", "impact_blocks", "schedule_table"]

_ACTIONS_BY_NAME = 6  # more columns than this are numbered, and named under the matrix


def chapter_name(name: str, words: Words) -> str:
    return words(f"chapter-{name}") if name in (*CHAPTERS, "other") else name


def _description(line: Line, words: Words) -> str:
    item, known = line.item, catalogue(words.language)["words"]
    keys = [key for key in (f"item-{item.code}", f"s-{item.code}") if key in known]
    name = line.price.description or (words(keys[0]) if keys else item.code)
    if item.size in ("", name):
        return name
    is_diameter = item.chapter == "fittings" and item.code != "thrust-block"
    return f"{name} Ø{item.size}" if is_diameter else f"{name}: {item.size}"


def _next_row(table: Table) -> int:
    return FIRST_ROW + len(table.rows)


def budget_blocks(
    budget: Budget, words: Words, measured: Mapping[tuple[str, str], str]
) -> list[Block]:
    """`measured` gives, by an item's code and size, the formula of its quantity."""
    currency = f" ({budget.currency})" if budget.currency else ""
    table = table_of(
        words,
        "budget",
        "number description unit quantity:2 unit_price:2 amount:2",
        title=words("table-budget") + currency,
        money=(3, 4, 5),
        note=words("text-budget"),
        caveat=" ".join(budget_caveats(budget, words)),
    )
    columns = "description unit quantity:4 unit_price:2 amount:2"
    breakdowns = table_of(words, "breakdowns", columns, money=(3, 4))
    chapter_cells = []
    for number, chapter in enumerate(budget.chapters, 1):
        lines = [line for line in budget.lines if line.item.chapter == chapter]
        cells = f"F{_next_row(table) + 1}:F{_next_row(table) + len(lines)}"
        amount = Formula(f"SUM({cells})", budget.of_chapter(chapter))
        if all(line.amount is None for line in lines):
            unpriced = words("unpriced")
            amount = Formula(f'IF(COUNT({cells})>0,SUM({cells}),"{unpriced}")', unpriced)
        chapter_cells.append(_add_total(table, str(number), chapter_name(chapter, words), amount))
        for n, line in enumerate(lines, 1):
            item, name = line.item, _description(line, words)
            formula = None if item.added else measured.get((item.code, item.size))
            quantity = Formula(formula, item.amount) if formula else item.amount
            costs = _price_and_amount(line, name, breakdowns, words)
            table.rows.append([f"{number}.{n:02}", name, item.unit, quantity, *costs])
    _add_totals(table, budget, chapter_cells, words)
    table.printed, breakdowns.printed = range(len(table.rows)), range(len(breakdowns.rows))
    caveats = [Paragraph(caveat, "bad") for caveat in budget_caveats(budget, words)]
    return [*caveats, table, breakdowns] if breakdowns.rows else [*caveats, table]


def budget_caveats(budget: Budget, words: Words) -> list[str]:
    caveats = [words("text-illustrative")] if budget.illustrative else []
    if budget.unpriced:
        caveats.append(words("text-unpriced", count=len(budget.unpriced)))
    return caveats


def _price_and_amount(line: Line, name: str, breakdowns: Table, words: Words) -> list[object]:
    """A price that has a breakdown adds it to `breakdowns`, and is taken from there."""
    price, parts = line.price.value, line.price.parts
    if price is None or line.amount is None:
        # The amount appears once a reviewer types a price over the flag.
        return [words("unpriced"), Formula('IF(ISNUMBER(E#),D#*E#,"-")', "-")]
    if not parts:
        return [price, Formula("D#*E#", line.amount)]
    row = _next_row(breakdowns)
    total = Formula(f"ROUND(SUM(E{row + 1}:E{row + len(parts)}),2)", price)
    breakdowns.strong.add(len(breakdowns.rows))
    breakdowns.rows.append([name, line.item.unit, None, None, total])
    for part in parts:
        amount = Formula("C#*D#", part.quantity * part.price)
        breakdowns.rows.append([part.name, part.unit, part.quantity, part.price, amount])
    return [Formula(f"{{breakdowns}}!E{row}", price), Formula("D#*E#", line.amount)]


def _add_total(
    table: Table, number: str, text: str, amount: Formula, percent: float | None = None
) -> str:
    """Return the cell that holds the amount."""
    cell = f"F{_next_row(table)}"
    if percent is None:
        table.strong.add(len(table.rows))
    table.rows.append([number, text, "" if percent is None else "%", percent, None, amount])
    return cell


def _add_totals(table: Table, budget: Budget, chapter_cells: Sequence[str], words: Words) -> None:
    def add(key: str, formula: str, value: float, percent: float | None = None) -> str:
        return _add_total(table, "", words(key), Formula(formula, value), percent)

    rates = budget.settings
    direct = add("direct-cost", f"SUM({','.join(chapter_cells) or 0})", budget.direct)
    overhead = add("overhead", f"{direct}*D#/100", budget.overhead, rates.overhead_percent)
    profit = add("profit", f"{direct}*D#/100", budget.profit, rates.profit_percent)
    subtotal = add("subtotal", f"{direct}+{overhead}+{profit}", budget.subtotal)
    tax = add("tax", f"{subtotal}*D#/100", budget.tax, rates.tax_percent)
    add("total", f"{subtotal}+{tax}", budget.total)


def schedule_table(bars: Sequence[Bar], words: Words) -> Table:
    columns = "task work_days:-1 start_day:-1 end_day:-1 follows"
    table = table_of(words, "schedule", columns, note=words("text-schedule"))
    for bar in bars:
        follows = [chapter_name(name, words) for name in bar.after]
        follows += [
            words("behind", name=chapter_name(name, words), days=LAG_DAYS) for name in bar.behind
        ]
        name = chapter_name(bar.name, words)
        table.rows.append([name, bar.work, bar.start, bar.end, "; ".join(follows)])
    return table


def impact_blocks(impacts: Sequence[Impact], words: Words) -> list[Block]:
    harmful = sorted((i for i in impacts if i.score < 0), key=lambda impact: impact.score)
    rows = [(i.action, i.factor, i.score, i.mitigation or words("no-measure")) for i in harmful]
    mitigation = table_of(words, "mitigation", "action factor score:0 mitigation", rows)
    blocks: list[Block] = [Paragraph(words("text-leopold")), _matrix(impacts, words)]
    return [*blocks, mitigation] if harmful else blocks


def _matrix(impacts: Sequence[Impact], words: Words) -> Table:
    actions = list(dict.fromkeys(impact.action for impact in impacts))
    factors = list(dict.fromkeys(impact.factor for impact in impacts))
    labels, key = actions, ""
    if len(actions) > _ACTIONS_BY_NAME:
        labels = [f"A{number}" for number in range(1, len(actions) + 1)]
        key = "; ".join(f"{a}: {b}" for a, b in zip(labels, actions, strict=True)) + "."
    headings = [words("h-factor"), *labels, "Σ"]
    decimals = [None, *[0] * (len(actions) + 1)]
    matrix = Table("leopold", words("table-leopold"), headings, decimals, note=key)
    for factor in factors:
        own = [impact for impact in impacts if impact.factor == factor]
        cells = [
            "; ".join(f"{i.magnitude:+d}/{i.importance}" for i in own if i.action == action)
            for action in actions
        ]
        matrix.rows.append([factor, *cells, sum(impact.score for impact in own)])
    sums = [sum(i.score for i in impacts if i.action == action) for action in actions]
    matrix.strong.add(len(factors))
    matrix.rows.append(["Σ", *sums, sum(sums)])
    return matrix
