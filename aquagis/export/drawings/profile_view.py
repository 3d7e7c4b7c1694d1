"""One stretch of a long section: the grid with its stepped datum, the lines and the flags."""

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from aquagis.arrays import Array, Bounds
from aquagis.export.drawings.lettering import fixed, titled
from aquagis.export.drawings.profile_bands import Bands
from aquagis.export.drawings.sheet import Sheet, profile_scales_from
from aquagis.export.drawings.symbols import radius_of
from aquagis.results.lines import Flag, LongSection
from aquagis.terrain.alignment import station_label
from aquagis.terrain.contours import round_step

__all__ = ["FLAG_ROOM", "INSET", "ProfileView"]

INSET = 12.0  # mm between the grid's sides and the ends of the line
FLAG_ROOM, _FLAG_PITCH, _FLAG_SCALE = 52.0, 9.0, 0.8
_HEADROOM = 5.0  # mm over and under the lines
_MOST_STEPS = 3


@dataclass(frozen=True)
class _Panel:
    """A stretch that is drawn from one datum."""

    start: float
    end: float
    datum: float


class ProfileView:
    def __init__(
        self,
        sheet: Sheet,
        line: LongSection,
        span: tuple[float, float],
        box: Bounds,
        per_metre: float,
        step: float,
    ) -> None:
        self.sheet, self.line, self.span = sheet, line, span
        self.per_metre, self.step = per_metre, step
        self.left, self.bottom, self.right, top = box
        self.top = top - FLAG_ROOM if line.flags else top
        self.curves = {"PER-TERRENO": (line.profile.stations, line.profile.ground)}
        if line.invert is not None:
            self.curves["PER-TUBERIA"] = line.profile.stations, line.invert
            self.curves["PER-LGH"] = line.stations, line.head
            self.curves["PER-ESTATICA"] = line.stations, line.static
        self.vertical_scale, stretches = self._choose_vertical_scale()
        self.per_level = sheet.paper.per_metre(self.vertical_scale)
        self.spacing = _level_spacing(self.per_level)
        self.panels = [_Panel(*stretch, self._datum(*stretch)) for stretch in stretches]

    def draw(self) -> None:
        sheet, grid = self.sheet, (self.left, self.bottom, self.right, self.top)
        bands = Bands(sheet, self.line, self.span, grid, self.x)
        stations = bands.columns(self.step)
        for x in self.x(stations):
            sheet.line("GEN-GRILLA", [(x, self.bottom), (x, self.top)])
        for panel in self.panels:
            self._draw_panel(panel)
        sheet.box("GEN-MEMBRETE", *grid)
        sheet.legend |= {layer: f"s-{layer.lower()}" for layer in self.curves}
        self._draw_flags()
        bands.draw(stations)

    def x(self, station: Any) -> Array:
        return np.asarray(self.left + INSET + np.subtract(station, self.span[0]) * self.per_metre)

    def _y(self, level: Any, panel: _Panel) -> Any:
        return self.bottom + (level - panel.datum) * self.per_level

    def _between(self, layer: str, start: float, end: float) -> Array:
        stations, levels = self.curves[layer]
        inner = slice(np.searchsorted(stations, start, "right"), np.searchsorted(stations, end))
        first, last = np.interp([start + 1e-7, end - 1e-7], stations, levels)
        points = np.column_stack([stations[inner], levels[inner]])
        return np.vstack([(start, first), points, (end, last)])

    def _range(self, start: float, end: float) -> tuple[float, float]:
        """Return the lowest and highest level; with no ground at all, an inverted range."""
        levels = np.concatenate([self._between(layer, start, end)[:, 1] for layer in self.curves])
        levels = levels[np.isfinite(levels)]
        return (levels.min(), levels.max()) if len(levels) else (math.inf, -math.inf)

    def _choose_vertical_scale(self) -> tuple[float, list[tuple[float, float]]]:
        """Exaggerate tenfold at most, and step the datum before the scale gets too small."""
        paper, alignment = self.sheet.paper, self.line.profile.alignment
        marks = np.unique(np.clip(alignment.round_stations(self.step), *self.span)).tolist()
        pieces = [
            (start, end, *self._range(start, end)) for start, end in itertools.pairwise(marks)
        ]
        scales = profile_scales_from(max(50, 100 / paper.shrink / self.per_metre))
        while True:
            scale = next(scales)
            per_level = paper.per_metre(scale)
            room = (self.top - self.bottom - 2 * _HEADROOM) / per_level - _level_spacing(per_level)
            stretches = _stretches(pieces, room)
            most = _MOST_STEPS if scale >= 500 else 1
            if 0 < len(stretches) <= most:
                return scale, stretches

    def _datum(self, start: float, end: float) -> float:
        """Return the round level that brings the lines nearest to the middle of the grid."""
        low, high = self._range(start, end)
        if low > high:
            return 0.0
        spare = (self.top - self.bottom) / self.per_level - (high - low) - self.spacing
        return math.floor((low - spare / 2) / self.spacing) * self.spacing

    def _draw_panel(self, panel: _Panel) -> None:
        sheet, first = self.sheet, panel is self.panels[0]
        left = self.left if first else float(self.x(panel.start))
        right = self.right if panel is self.panels[-1] else float(self.x(panel.end))
        decimals = max(0, -math.floor(math.log10(self.spacing)))
        for n in range(1, int((self.top - self.bottom - 2) / self.per_level / self.spacing) + 1):
            level = panel.datum + n * self.spacing
            y = self._y(level, panel)
            sheet.line("GEN-GRILLA", [(left, y), (right, y)])
            if first:
                sheet.text((left - 1.5, y), fixed(level, decimals), align=1)
            elif n % 2 == 0 and right - left > 14:
                sheet.text((left + 1.5, y), fixed(level, decimals), masked=True)
        if right - left > 30:
            datum = sheet.words("datum-level", level=fixed(panel.datum, decimals))
            sheet.text((left + 1.5, self.bottom + 2.6), datum, masked=True)
        sheet.line("GEN-MEMBRETE", [(left, self.bottom), (left, self.top)])
        for layer in self.curves:
            stations, levels = self._between(layer, panel.start, panel.end).T
            sheet.broken_line(layer, np.column_stack([self.x(stations), self._y(levels, panel)]))

    def _draw_flags(self) -> None:
        sheet, (start, end) = self.sheet, self.span
        flags = [flag for flag in self.line.flags if start - 1e-6 <= flag.station <= end + 1e-6]
        first, last = sheet.paper.area[0] + _FLAG_PITCH, sheet.paper.area[2] - _FLAG_PITCH / 2
        room = int((last - first) / _FLAG_PITCH)
        places = _spread(self.x([flag.station for flag in flags[:room]]), last)
        for flag, place in zip(flags, places, strict=False):
            self._draw_flag(flag, place)
        if rows := [[station_label(flag.station), self._name(flag)] for flag in flags[room:]]:
            header = [sheet.words("band-station"), sheet.words("h-item")]
            sheet.tables.append((f"{sheet.words('structures')} {sheet.code}", [header, *rows]))

    def _name(self, flag: Flag) -> str:
        return titled(self.sheet.words(f"s-{flag.symbol}"), flag.name)

    def _draw_flag(self, flag: Flag, place: float) -> None:
        sheet, level = self.sheet, float(self.line.profile.ground_at(flag.station))
        panel = next((p for p in self.panels if flag.station <= p.end), self.panels[-1])
        x, y = float(self.x(flag.station)), self._y(level, panel)
        if flag.level is not None:  # on the pipe, or on a tower
            ground, y = y, min(self._y(flag.level, panel), self.top - _HEADROOM)
            if flag.symbol == "elevated":
                sheet.box("DET-CONTORNO", x - 1.5, ground, x + 1.5, y)
                y += _FLAG_SCALE * radius_of(flag.symbol)
        foot = y + _FLAG_SCALE * radius_of(flag.symbol)
        pole = [(x, foot), (x, self.top), (place, self.top + 4), (place, self.top + FLAG_ROOM)]
        sheet.line("GEN-TEXTO", pole)
        sheet.symbol(flag.symbol, (x, y), scale=_FLAG_SCALE)
        sheet.legend.setdefault(flag.symbol, f"s-{flag.symbol}")
        values = f"{station_label(flag.station)}  {sheet.words('tag-ground')}={fixed(level)}"
        for side, text in ((-2.1, self._name(flag)), (2.1, values)):
            sheet.text((place + side, self.top + 5), text, angle=90.0, room=FLAG_ROOM - 5)


def _level_spacing(per_level: float) -> float:
    return round_step(9 / per_level)


def _stretches(
    pieces: list[tuple[float, float, float, float]], room: float
) -> list[tuple[float, float]]:
    """Join pieces while their levels fit a grid so many metres high; none if one alone does not."""
    stretches, start, lowest, highest = [], pieces[0][0], math.inf, -math.inf
    for here, _, low, high in pieces:
        if high - low > room:
            return []
        lowest, highest = min(lowest, low), max(highest, high)
        if highest - lowest > room:
            stretches.append((start, here))
            start, lowest, highest = here, low, high
    return [*stretches, (start, pieces[-1][1])]


def _spread(places: Array, last: float) -> list[float]:
    """Push flags apart to the right, and then back from the edge of the sheet."""
    spread = places.tolist()
    for n in range(1, len(spread)):
        spread[n] = max(spread[n], spread[n - 1] + _FLAG_PITCH)
    for n in reversed(range(len(spread))):
        spread[n] = min(spread[n], last)
        last = spread[n] - _FLAG_PITCH
    return list(spread)
