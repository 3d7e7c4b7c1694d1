"""Sheets of cross-sections, with the cut and fill of a platform along the line."""

import numpy as np

from aquagis.export.drawings.sheet import Sheet
from aquagis.export.drawings.tiling import Studio
from aquagis.results.lines import LongSection
from aquagis.terrain.alignment import station_label
from aquagis.terrain.sections import Section

__all__ = ["section_sheets"]

_CELL = (150.0, 105.0)


def section_sheets(studio: Studio, line: LongSection) -> list[Sheet]:
    words, (left, bottom, right, top) = studio.outcome.words, studio.paper.area
    sections = [section for section in line.sections if np.isfinite(section.ground).any()]
    if not sections:
        return []
    across, down = int((right - left) // _CELL[0]), int((top - bottom) // _CELL[1])
    tallest = max(np.ptp(_levels(section)) for section in sections)
    scale = studio.paper.fitting(
        (np.ptp(sections[0].offsets), tallest), (_CELL[0] - 24, _CELL[1] - 36)
    )
    sheets = []
    for n, section in enumerate(sections):
        row, column = divmod(n % (across * down), across)
        if row == column == 0:
            sheets.append(studio.sheet("ST", words("sheet-sections", name=words.spell(line.title))))
            sheets[-1].add_north_and_scale(scale, north=None)
            sheets[-1].legend |= {"PER-TERRENO": "s-per-terreno", "DET-CONTORNO": "s-platform"}
            sheets[-1].notes.append(words("note-sections"))
        _draw(
            sheets[-1],
            section,
            (left + (column + 0.5) * _CELL[0], top - row * _CELL[1]),
            studio.paper.per_metre(scale),
        )
    return sheets


def _levels(section: Section) -> np.ndarray:
    levels = np.append(section.ground, section.outline[:, 1])
    return levels[np.isfinite(levels)]


def _draw(sheet: Sheet, section: Section, corner: tuple[float, float], per_metre: float) -> None:
    x, top = corner
    levels, floor = _levels(section), top - _CELL[1] + 22
    origin = np.array([x, (top - 12 + floor) / 2 - (levels.min() + levels.max()) / 2 * per_metre])
    ground = np.column_stack([section.offsets, section.ground])
    for run in np.split(ground, np.flatnonzero(np.isnan(section.ground))):
        sheet.line("PER-TERRENO", origin + run[np.isfinite(run[:, 1])] * per_metre)
    sheet.line("DET-CONTORNO", origin + section.outline * per_metre)
    sheet.line("GEN-GRILLA", [(x, top - 11), (x, floor - 2)])
    sheet.line(
        "GEN-TEXTO", [(x + offset * per_metre, floor - 2) for offset in section.offsets[[0, -1]]]
    )
    for offset in (section.offsets[0], 0, section.offsets[-1]):
        sheet.text((x + offset * per_metre, floor - 5), f"{offset:g}", align=0.5)
    sheet.text((x, top - 6), station_label(section.station), 3.5, align=0.5)
    values = {
        "ground": np.interp(0, section.offsets, section.ground),
        "level": section.level,
        "cut": section.cut,
        "fill": section.fill,
    }
    texts = {name: f"{value:.2f}" if value == value else "-" for name, value in values.items()}
    sheet.text(
        (x, floor - 11), sheet.words("section-values", **texts), align=0.5, room=_CELL[0] - 8
    )
