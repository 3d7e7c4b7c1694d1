"""The first page, and the chapter of rules and findings that backs its verdict."""

from dataclasses import replace
from itertools import zip_longest
from textwrap import shorten

from aquagis.export.report.blocks import Block, Heading, Paragraph, Table, table_of
from aquagis.language import Words
from aquagis.results.headlines import headlines
from aquagis.results.outcome import Analysis, Dossier, Outcome

__all__ = ["checks_chapter", "summary_chapter"]

_FINDINGS_SHOWN, _LETTERS_SHOWN = 5, 300  # more would push the contents off the first page
_OF_THE_SURVEY = ("points", "triangles", "contour_m")


def summary_chapter(outcome: Outcome) -> list[Block]:
    words = outcome.words
    serious = [finding for finding in outcome.findings if finding.severity != "note"]
    blocks: list[Block] = [Heading(words("summary"))]
    if outcome.analysis:
        blocks.append(_verdict(outcome, len(serious)))
    blocks.append(_main_figures(outcome))
    if not outcome.analysis:  # the findings follow in full on the same page
        return blocks
    for finding in serious[:_FINDINGS_SHOWN]:
        message = shorten(finding.message(words.language), _LETTERS_SHOWN, placeholder=" …")
        blocks.append(Paragraph(f"{words(f'severity-{finding.severity}')}: {message}", "item"))
    if len(serious) > _FINDINGS_SHOWN:
        blocks.append(Paragraph(words("and-more", count=len(serious) - _FINDINGS_SHOWN), "item"))
    if outcome.dossier:
        from aquagis.export.report.money import budget_caveats

        caveats = budget_caveats(outcome.dossier.costing.budget, words)
        blocks += [Paragraph(caveat, "item") for caveat in caveats]
    return blocks


def _verdict(outcome: Outcome, serious: int) -> Paragraph:
    if errors := sum(finding.severity == "error" for finding in outcome.findings):
        key = "verdict-bad" if outcome.dossier else "verdict-model-bad"
        return Paragraph(outcome.words(key, count=errors), "bad")
    key = "verdict-good" if outcome.dossier else "verdict-model"
    return Paragraph(outcome.words(key, count=serious), "good")


def _main_figures(outcome: Outcome) -> Table:
    words = outcome.words
    if not outcome.dossier:
        names = [name.replace("\\", "/").rpartition("/")[2] for name in outcome.inputs]
        rows = [(words("input-files"), words.spell(names)), *_site(outcome), *headlines(outcome)]
        rows += _limits(outcome.analysis, words) if outcome.analysis else []
        note = words("text-terrain") if outcome.terrain and not outcome.analysis else ""
        return table_of(words, "summary", "item value", rows, note=note)
    from aquagis.export.report.basis import design_basis

    totals = {key: value for key, value in outcome.totals.items() if key not in _OF_THE_SURVEY}
    results = headlines(replace(outcome, totals=totals), with_demand=False)
    costing = outcome.dossier.costing
    if costing.bars and {bar.name for bar in costing.bars}.issuperset(costing.budget.chapters):
        results.append((words("working-days"), f"{max(bar.end for bar in costing.bars):g}"))
    if costing.tariff:
        results.append((words("q-tariff"), f"{costing.tariff['T']:.2f} {costing.budget.currency}"))
    pairs = zip_longest(design_basis(outcome.dossier, words), results, fillvalue=("", ""))
    headings = [words("basis"), "", words("results"), ""]
    cells = [[*left, *right] for left, right in pairs]
    return Table("summary", words("table-summary"), headings, [None] * 4, cells)


def _limits(analysis: Analysis, words: Words) -> list[tuple[str, str]]:
    limits = {"least-allowed": analysis.min_pressure, "most-allowed": analysis.max_static}
    return [(words(key), f"{limit:g} m") for key, limit in limits.items() if limit is not None]


def _site(outcome: Outcome) -> list[tuple[str, str]]:
    words, rows = outcome.words, []
    if outcome.crs:
        rows.append((words("coordinate-system"), outcome.crs.name))
    if outcome.terrain:
        ground = outcome.terrain.ground
        west, south, east, north = ground.bounds
        for key, (low, high) in (
            ("h-easting", (west, east)),
            ("h-northing", (south, north)),
            ("h-elev_m", ground.relief),
        ):
            rows.append((words(key), words("from-to", low=low, high=high)))
    return rows


def checks_chapter(outcome: Outcome) -> list[Block]:
    words, language = outcome.words, outcome.language
    tables = [_rules_table(outcome, outcome.dossier)] if outcome.dossier else []
    if outcome.findings:
        rows = [
            (words(f"severity-{f.severity}"), f.code, f.message(language), f.remedy(language))
            for f in outcome.findings
        ]
        columns = "severity code message remedy"
        tables.append(table_of(words, "findings", columns, rows, hidden=(1,)))
    return [Heading(words("checks")), *tables] if tables else []


def _rules_table(outcome: Outcome, dossier: Dossier) -> Table:
    words, lots = outcome.words, outcome.features.get("lots")
    labels = dict(zip(lots["id"], lots["label"], strict=True)) if lots else {}
    table = table_of(words, "rules", "rule limit:2 worst:2 where verdict")
    for number, verdict in enumerate(dossier.hydraulics.verdicts):
        result = "met" if verdict.met else "not-met" if verdict.binding else "advisory"
        rule, where = words(f"rule-{verdict.rule}"), verdict.where
        if label := labels.get(where):  # by which the plans know the lot
            where = f"{where} ({label})"
        table.rows.append([rule, verdict.limit, verdict.worst, where, words(result)])
        if result == "not-met":
            table.strong.add(number)
    return table
