"""Which sheets a project gets, their order, and their frames and title blocks."""

from aquagis.errors import NOWHERE
from aquagis.export.drawings.canvas import moved
from aquagis.export.drawings.connection_plan import connection_plans
from aquagis.export.drawings.cross_sections import section_sheets
from aquagis.export.drawings.isobar_plan import isobar_plans
from aquagis.export.drawings.key_plan import key_sheets
from aquagis.export.drawings.network_plan import network_plans
from aquagis.export.drawings.node_diagrams import node_sheets
from aquagis.export.drawings.profiles import profile_sheets
from aquagis.export.drawings.sheet import PANEL, DrawingSet, Sheet, assign_codes, table_sheets
from aquagis.export.drawings.studio import Studio
from aquagis.export.drawings.title_block import BLOCK_NAME, TitleBlock
from aquagis.export.drawings.topographic_plan import topographic_plans
from aquagis.export.drawings.typical_details import typical_sheets
from aquagis.export.drawings.works_details import works_sheets
from aquagis.geometry.similarity import Similarity
from aquagis.limits import check_limit
from aquagis.results.outcome import Outcome

__all__ = ["compose_set"]


def compose_set(outcome: Outcome) -> DrawingSet:
    studio, words, own_block = Studio(outcome), outcome.words, outcome.title_block
    block = TitleBlock.read(own_block) if own_block else TitleBlock.standard(words)
    sheets = _sheets(studio)
    left_over = [table for sheet in sheets for table in sheet.fill_panel()]
    sheets += table_sheets(studio.paper, words, left_over, "CU")
    check_limit("sheets", len(sheets), NOWHERE)
    assign_codes(sheets)
    if outcome.analysis:
        sheets = key_sheets(studio, sheets) + sheets
    for number, sheet in enumerate(sheets, 1):
        _frame(studio, sheet, block, words("n-of", n=number, total=len(sheets)))
    return DrawingSet(studio.paper, studio.model, sheets, outcome.title, {BLOCK_NAME: block.items})


def _sheets(studio: Studio) -> list[Sheet]:
    outcome, sheets = studio.outcome, list[Sheet]()
    if outcome.terrain and (outcome.analysis or not outcome.lines):
        sheets += topographic_plans(studio, outcome.terrain)
    profiles: list[Sheet] = []
    for line in outcome.lines:
        profiles += profile_sheets(studio, line, len(profiles) + 1)
        check_limit("sheets", len(profiles), NOWHERE)
    sheets += profiles
    for line in outcome.lines:
        sheets += section_sheets(studio, line)
    if outcome.analysis:
        sheets += network_plans(studio)
        if isobars := outcome.analysis.isobars:
            for scenario in isobars.grids:
                sheets += isobar_plans(studio, isobars, scenario)
    if outcome.dossier:
        if outcome.layers["services"]:
            sheets += connection_plans(studio)
        sheets += node_sheets(studio)
        sheets += typical_sheets(studio, outcome.dossier)
        sheets += works_sheets(studio, outcome.dossier)
    return sheets


def _frame(studio: Studio, sheet: Sheet, block: TitleBlock, number: str) -> None:
    """Add the border and the title block, and bring the sheet to its paper's true size."""
    left, bottom, right, top = studio.paper.frame
    sheet.box("GEN-MARCO", left, bottom, right, top)
    sheet.line("GEN-MEMBRETE", [(right - PANEL, bottom), (right - PANEL, top)])
    fields = {name.upper(): value for name, value in studio.settings.title if value}
    fields |= {
        "PROJECT": studio.outcome.title,
        "TITLE": sheet.full_title,
        "SCALE": sheet.scale,
        "SHEET": sheet.code,
        "NUMBER": number,
    }
    block.insert(sheet, fields)
    if studio.paper.shrink != 1:
        sheet.items = [moved(item, Similarity(studio.paper.shrink)) for item in sheet.items]
