"""Sheets of cross-sections, with the cut and fill of a platform along the line."""

import numpy as np

from aquagis.arrays import Array, Bounds
from aquagis.export.drawings.lettering import fixed
from aquagis.export.drawings.sheet import Sheet
from aquagis.export.drawings.studio import Studio
from aquagis.results.lines import LongSection
from aquagis.terrain.alignment import station_label
from aquagis.terrain.sections import Section

__all__ = ["section_sheets"]

_CELL = (150.0, 105.0)
_HEADING, _FOOT = 12.0, 22.0


def section_sheets(studio: Studio, line: LongSection) -> list[Sheet]:
    words, sheets = studio.words, list[Sheet]()
    sections = [section for section in line.sections if np.isfinite(section.ground).any()]
    if not sections:
        return []
    size = (
        max(np.ptp(section.offsets) for section in sections),
        max(np.ptp(_levels(section)) for section in sections),
    )
    scale = studio.paper.fitting(size, (_CELL[0] - 24, _CELL[1] - _HEADING - _FOOT - 2))
    cells = studio.paper.cells(*_CELL)
    for n, section in enumerate(sections):
        if n % len(cells) == 0:
            sheet = studio.sheet("ST", words("sheet-sections", name=line.title))
            sheet.add_scale(scale)
            sheet.legend |= {"PER-TERRENO": "s-per-terreno", "PER-RASANTE": "s-platform"}
            sheet.notes.append(words("note-sections"))
            if missing := len(line.sections) - len(sections):
                sheet.notes.append(words("note-sections-missing", count=missing))
            sheets.append(sheet)
        _draw(sheets[-1], section, cells[n % len(cells)], studio.paper.per_metre(scale))
    return sheets


def _levels(section: Section) -> Array:
    levels = np.append(section.ground, section.outline[:, 1])
    return levels[np.isfinite(levels)]


def _draw(sheet: Sheet, section: Section, cell: Bounds, per_metre: float) -> None:
    left, bottom, right, top = cell
    axis, floor, levels = (left + right) / 2, bottom + _FOOT, _levels(section)
    middle = (levels.min() + levels.max()) / 2
    origin = np.array([axis, (top - _HEADING + floor) / 2 - middle * per_metre])
    ground = np.column_stack([section.offsets, section.ground])
    sheet.box("GEN-GRILLA", *cell)
    sheet.line("GEN-GRILLA", [(axis, top - _HEADING + 1), (axis, floor - 2)])
    sheet.broken_line("PER-TERRENO", origin + ground * per_metre)
    sheet.broken_line("PER-RASANTE", origin + section.outline * per_metre)
    offsets = (section.offsets[0], 0, section.offsets[-1])
    sheet.line("GEN-TEXTO", [(axis + offset * per_metre, floor - 2) for offset in offsets])
    for offset in offsets:
        x = axis + offset * per_metre
        sheet.line("GEN-TEXTO", [(x, floor - 3), (x, floor - 1)])
        sheet.text((x, floor - 5.5), f"{offset:g}", align=0.5)
    sheet.text((axis, top - 6), station_label(section.station), 3.5, align=0.5)
    values = sheet.words(
        "section-values",
        ground=fixed(float(np.interp(0, section.offsets, section.ground))),
        level=fixed(section.level),
        cut=fixed(section.cut),
        fill=fixed(section.fill),
    )
    sheet.text((axis, floor - 13), values, align=0.5, room=right - left - 8)
