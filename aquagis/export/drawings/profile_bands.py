"""The bands of values under a long section (guitarra)."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely

from aquagis.arrays import Array, Bounds
from aquagis.export.drawings.canvas import TEXT
from aquagis.export.drawings.lettering import fixed, text_width
from aquagis.export.drawings.sheet import Sheet
from aquagis.results.lines import LongSection
from aquagis.terrain.alignment import station_label

__all__ = ["BAND_HEADINGS", "Bands", "bands_height"]

BAND_HEADINGS = 44.0
_GROUND_BANDS = {"station": 21, "ground": 17}
_PIPE_BANDS = _GROUND_BANDS | {
    "invert": 17,
    "cut": 12,
    "head": 17,
    "pressure": 15,
    "static": 15,
    "slope": 11,
    "pipe": 11,
}
_COLUMN = 3.8  # mm between two columns of values, at least
_LEADING = 4.2  # mm
_SHORTEST_GRADE = 17.0  # mm
_GRADE_TOLERANCE = 0.05  # metres


def _heights(line: LongSection) -> dict[str, int]:
    return _GROUND_BANDS if line.invert is None else _PIPE_BANDS


def bands_height(line: LongSection) -> float:
    return sum(_heights(line).values())


class Bands:
    """They hang from the bottom of `grid`. `x` gives the place of a station on the sheet."""

    def __init__(
        self,
        sheet: Sheet,
        line: LongSection,
        span: tuple[float, float],
        grid: Bounds,
        x: Callable[[Any], Array],
    ) -> None:
        self.sheet, self.line, self.span, self.grid, self.x = sheet, line, span, grid, x

    def columns(self, step: float) -> Array:
        """Return the stations to tabulate, as far as there is room, the most needed first."""
        line, alignment = self.line, self.line.profile.alignment
        few_bends = len(alignment.stations) < alignment.length / step + 2
        wanted = np.concatenate(
            [
                self.span,
                [flag.station for flag in line.flags],
                [run.start for run in line.runs],
                alignment.round_stations(step),
                alignment.stations if few_bends else [],
            ]
        )
        wanted = wanted[(wanted >= self.span[0]) & (wanted <= self.span[1])]
        kept: dict[float, float] = {}
        for station, x in zip(wanted.tolist(), self.x(wanted).tolist(), strict=True):
            if all(abs(x - other) >= _COLUMN for other in kept.values()):
                kept[station] = x
        return np.array(sorted(kept))

    def draw(self, stations: Array) -> None:
        sheet, (left, top, right, _) = self.sheet, self.grid
        texts = {name: map(fixed, values) for name, values in self._values(stations).items()}
        for name, height in _heights(self.line).items():
            middle, heading = top - height / 2, sheet.words(f"band-{name}").upper()
            sheet.box("GEN-TEXTO", left - BAND_HEADINGS, top - height, right, top)
            sheet.line("GEN-TEXTO", [(left, top), (left, top - height)])
            sheet.text((left - BAND_HEADINGS + 1.5, middle), heading, room=BAND_HEADINGS - 3)
            if name == "slope":
                self._slopes(top, height)
            elif name == "pipe":
                self._pipes(top, height)
            else:
                column = texts.get(name) or map(station_label, stations)
                for x, text in zip(self.x(stations), column, strict=True):
                    sheet.text((x, middle), text, angle=90.0, align=0.5, room=height - 1.5)
            top -= height

    def _values(self, stations: Array) -> dict[str, Array]:
        line, ground = self.line, self.line.profile.ground_at(stations)
        if line.invert is None:
            return {"ground": ground}
        # At a chamber the water that arrives is tabulated; what leaves is at the ground.
        head = np.interp(stations - 1e-7, line.stations, line.head)
        static = np.interp(stations - 1e-7, line.stations, line.static)
        invert = np.interp(stations, line.profile.stations, line.invert)
        surface = np.maximum(ground, invert)  # over a gully, the pressure is that in the pipe
        return {
            "ground": ground,
            "invert": invert,
            "cut": (ground - invert).clip(min=0),
            "head": head,
            "pressure": head - surface,
            "static": static - surface,
        }

    def _slopes(self, top: float, height: float) -> None:
        """Grades that are too short to letter are given together, as their mean."""
        profile, invert = self.line.profile, np.asarray(self.line.invert)
        stations = np.unique(np.clip(profile.stations, *self.span))
        pipe = shapely.linestrings(stations, np.interp(stations, profile.stations, invert))
        first, *breaks, last = pipe.simplify(_GRADE_TOLERANCE).coords
        corners = [first]
        for corner in breaks:
            before, here, end = self.x([corners[-1][0], corner[0], last[0]])
            if min(here - before, end - here) > _SHORTEST_GRADE:
                corners.append(corner)
        for (start, low), (end, high) in itertools.pairwise([*corners, last]):
            lines = [f"{100 * (high - low) / (end - start):+z.2f} %", f"{end - start:.2f} m"]
            self._stretch(start, end, lines, top, height)

    def _pipes(self, top: float, height: float) -> None:
        words, keyed = self.sheet.words, list[list[str]]()
        for run in self.line.runs:
            start, end = max(run.start, self.span[0]), min(run.end, self.span[1])
            if end - start < 1e-6:
                continue
            length = self.line.pipe_length(start, end)  # on this sheet, so that the sheets add up
            lines = [run.product, f"L={length:.2f} m  Q={run.flow_lps:.2f} L/s"]
            if not self._stretch(start, end, lines, top, height):
                number = str(len(keyed) + 1)
                self._stretch(start, end, [f"({number})"], top, height)
                ends = station_label(start), station_label(end)
                keyed.append([number, *ends, run.product, fixed(length), fixed(run.flow_lps)])
        if keyed:
            columns = ("number", "from_node", "to_node", "pipe", "length_m", "flow_lps")
            header = [words(f"h-{column}") for column in columns]
            title = f"{words('short-stretches')} {self.sheet.code}"
            self.sheet.tables.append((title, [header, *keyed]))

    def _stretch(
        self, start: float, end: float, lines: list[str], top: float, height: float
    ) -> bool:
        """Rule off a stretch of a band, and letter it if there is room."""
        first, last = self.x([start, end])
        for x in (first, last):
            self.sheet.line("GEN-TEXTO", [(x, top), (x, top - height)])
        room = last - first - 2
        if 0.8 * max(text_width(text, TEXT) for text in lines) > room:
            return False
        for n, text in enumerate(lines):
            at = (first + last) / 2, top - height / 2 + _LEADING * ((len(lines) - 1) / 2 - n)
            self.sheet.text(at, text, align=0.5, room=room)
        return True
