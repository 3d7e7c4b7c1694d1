"""The report from first page to last."""

from collections.abc import Mapping
from dataclasses import replace

from aquagis.export.report.blocks import Block, Heading, Picture
from aquagis.export.report.summary import checks_chapter, summary_chapter
from aquagis.results.outcome import Analysis, Outcome

__all__ = ["compose_report"]


def compose_report(outcome: Outcome, maps: Mapping[str, bytes]) -> list[Block]:
    """A survey's report has only a summary, findings and maps, and loads no solver for them."""
    words, body = outcome.words, checks_chapter(outcome)
    if outcome.analysis:
        body += _hydraulic_chapters(outcome, outcome.analysis)
    if outcome.analysis or outcome.lines:
        from aquagis.export.report.grade_lines import profiles_chapter

        body += profiles_chapter(outcome)
    if dossier := outcome.dossier:
        from aquagis.export.report.basis import basis_chapter
        from aquagis.export.report.cost_chapters import cost_chapters
        from aquagis.export.report.defaults import closing_chapters
        from aquagis.export.report.works_chapter import works_chapter

        body = [
            *basis_chapter(dossier, words),
            *body,
            *works_chapter(dossier, words),
            *cost_chapters(dossier, words),
            *closing_chapters(dossier, words),
        ]
    if outcome.analysis and isinstance(body[0], Heading):  # the summary has its page to itself
        body[0] = replace(body[0], new_page=True)
    if maps:
        body.append(Heading(words("maps")))
        captions = {name: words(f"picture-{name}") for name in maps}
        if not dossier:
            captions["isobars"] = words("map-isobars", case=outcome.case_name("peak"))
        body += [Picture(svg, captions[name], "map") for name, svg in maps.items()]
    return summary_chapter(outcome) + body


def _hydraulic_chapters(outcome: Outcome, analysis: Analysis) -> list[Block]:
    from aquagis.export.report.hand_tables import hand_blocks
    from aquagis.export.report.law_tables import comparison_chapter
    from aquagis.export.report.network_tables import network_chapter

    blocks = network_chapter(outcome, analysis)
    if analysis.study:
        blocks += hand_blocks(analysis.study, outcome.words)
    if analysis.comparison:
        blocks += comparison_chapter(analysis, analysis.comparison, outcome.words)
    return blocks
