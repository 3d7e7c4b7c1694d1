"""Which sheets a project gets, their order, and their frames and title blocks."""

from collections import Counter

from aquagis.errors import NOWHERE
from aquagis.export.drawings.canvas import Canvas, moved
from aquagis.export.drawings.cross_sections import section_sheets
from aquagis.export.drawings.key_plan import key_plan, with_index
from aquagis.export.drawings.model_space import draw_model
from aquagis.export.drawings.node_diagrams import node_sheets
from aquagis.export.drawings.plans import (
    connection_plans,
    isobar_plans,
    network_plans,
    topographic_plans,
)
from aquagis.export.drawings.profiles import profile_sheets
from aquagis.export.drawings.sheet import PANEL, DrawingSet, Paper, Sheet, table_sheets
from aquagis.export.drawings.tiling import Studio
from aquagis.export.drawings.title_block import BLOCK_NAME, TitleBlock
from aquagis.export.drawings.typical_details import typical_sheets
from aquagis.export.drawings.works_details import works_sheets
from aquagis.geometry.similarity import Similarity
from aquagis.limits import check_limit
from aquagis.results.outcome import Outcome
from aquagis.settings.drawings import DrawingSettings

__all__ = ["compose_set"]


def compose_set(outcome: Outcome) -> DrawingSet:
    settings, words = outcome.drawings or DrawingSettings(), outcome.words
    paper, model = Paper(settings.paper), draw_model(outcome)
    studio = Studio(outcome, paper, {item.layer for item in model.items})
    block = (
        TitleBlock.read(outcome.title_block) if outcome.title_block else TitleBlock.standard(words)
    )
    sheets = _sheets(studio, model)
    check_limit("sheets", len(sheets), NOWHERE)
    sheets += table_sheets(
        paper, words, [table for sheet in sheets for table in sheet.fill_panel()]
    )
    _assign_codes(sheets)
    if outcome.analysis:
        key = key_plan(studio, sheets)
        sheets.insert(0, key)
        _assign_codes(sheets)
        with_index(key, sheets)
        extra = table_sheets(paper, words, key.fill_panel())
        for sheet in extra:
            sheet.series = key.series
        sheets[1:1] = extra
        _assign_codes(sheets)
    fields = {name.upper(): value or "" for name, value in settings.title}
    left, bottom, right, top = paper.frame
    for number, sheet in enumerate(sheets, 1):
        sheet.box("GEN-MARCO", left, bottom, right, top)
        sheet.line("GEN-MEMBRETE", [(right - PANEL, bottom), (right - PANEL, top)])
        own = {
            "PROJECT": outcome.title,
            "TITLE": sheet.title,
            "SCALE": sheet.scale,
            "SHEET": sheet.code,
        }
        block.insert(sheet, fields | own | {"NUMBER": words("n-of", n=number, total=len(sheets))})
        if paper.shrink != 1:
            sheet.items = [moved(item, Similarity(paper.shrink)) for item in sheet.items]
    return DrawingSet(paper, model, sheets, outcome.title, {BLOCK_NAME: block.items})


def _sheets(studio: Studio, model: Canvas) -> list[Sheet]:
    outcome, sheets = studio.outcome, list[Sheet]()
    if outcome.terrain and (outcome.analysis or not outcome.lines):
        sheets += topographic_plans(studio, outcome.terrain, model)
    profiles: list[Sheet] = []
    for line in outcome.lines:
        profiles += profile_sheets(studio, line, len(profiles) + 1)
    sheets += profiles + [sheet for line in outcome.lines for sheet in section_sheets(studio, line)]
    if outcome.analysis:
        sheets += network_plans(studio, model)
        if outcome.analysis.isobars:
            sheets += isobar_plans(studio, "peak", model) + isobar_plans(studio, "static", model)
    if outcome.dossier:
        sheets += connection_plans(studio) if outcome.layers["services"] else []
        sheets += (
            node_sheets(studio)
            + typical_sheets(studio, outcome.dossier)
            + works_sheets(studio, outcome.dossier.works)
        )
    return sheets


def _assign_codes(sheets: list[Sheet]) -> None:
    counts = Counter[str]()
    for sheet in sheets:
        counts[sheet.series] += 1
        sheet.code = f"{sheet.series}-{counts[sheet.series]}"
