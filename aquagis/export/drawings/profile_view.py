"""One stretch of a long section: the grid with its stepped datum, the flags and the bands."""

import itertools
import math

import numpy as np
import shapely

from aquagis.arrays import Array, Bounds
from aquagis.export.drawings.canvas import TEXT
from aquagis.export.drawings.lettering import text_width
from aquagis.export.drawings.sheet import Sheet, scales_from
from aquagis.results.lines import LongSection
from aquagis.terrain.alignment import station_label
from aquagis.terrain.contours import round_step

__all__ = ["BAND_HEADINGS", "ProfileView", "bands_height"]

BAND_HEADINGS = 44.0
_PIPE_BANDS = {
    "station": 21,
    "ground": 17,
    "invert": 17,
    "cut": 12,
    "head": 17,
    "pressure": 15,
    "static": 15,
    "slope": 8,
    "pipe": 11,
}
_GROUND_BANDS = {"station": 21, "ground": 17}
_FLAG_ROOM, _COLUMN, _INSET = 44.0, 3.6, 12.0
_MOST_STEPS = 3


def _bands(line: LongSection) -> dict[str, int]:
    return _GROUND_BANDS if line.invert is None else _PIPE_BANDS


def bands_height(line: LongSection) -> float:
    return sum(_bands(line).values())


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
        self.sheet, self.line, self.span, self.per_metre, self.step = (
            sheet,
            line,
            span,
            per_metre,
            step,
        )
        self.left, self.bottom = box[:2]
        self.top = box[3] - (_FLAG_ROOM if line.flags else 0)
        self.right = self.x(span[1]) + _INSET
        stations = line.profile.stations
        self.curves = {"PER-TERRENO": (stations, line.profile.ground)}
        if line.invert is not None:
            self.curves |= {
                "PER-TUBERIA": (stations, line.invert),
                "PER-LGH": (line.stations, line.head),
                "PER-ESTATICA": (line.stations, line.static),
            }

    def x(self, station: Array | float) -> Array:
        return np.asarray(self.left + _INSET + np.subtract(station, self.span[0]) * self.per_metre)

    def _between(self, layer: str, start: float, end: float) -> Array:
        stations, levels = self.curves[layer]
        inner = (stations > start) & (stations < end)
        first, last = np.interp([start + 1e-7, end - 1e-7], stations, levels)
        return np.vstack(
            [(start, first), np.column_stack([stations[inner], levels[inner]]), (end, last)]
        )

    def _range(self, start: float, end: float) -> tuple[float, float]:
        levels = np.concatenate([self._between(layer, start, end)[:, 1] for layer in self.curves])
        levels = levels[np.isfinite(levels)]
        return (levels.min(), levels.max()) if len(levels) else (math.inf, -math.inf)

    def _panels(self, height: float) -> list[tuple[float, float]] | None:
        """Cut the stretch where the lines would leave a grid so many metres high."""
        marks = np.unique(
            np.clip(self.line.profile.alignment.round_stations(self.step), *self.span)
        )
        panels, start = [], marks[0]
        for here, there in itertools.pairwise(marks):
            if np.diff(self._range(here, there)) > height:
                return None
            if np.diff(self._range(start, there)) > height:
                panels.append((start, here))
                start = here
        return [*panels, (start, marks[-1])]

    def draw(self) -> float:
        """Draw everything, and return the vertical scale's denominator."""
        paper, height = self.sheet.paper, self.top - self.bottom
        # No more than tenfold exaggeration; a stepped datum before a scale too small to read.
        for vertical in scales_from(max(50, 100 / paper.shrink / self.per_metre)):
            per_level = paper.per_metre(vertical)
            spacing = round_step(9 / per_level)
            panels = self._panels((height - 8) / per_level - spacing)
            if (
                panels
                and len(panels) <= (_MOST_STEPS if vertical >= 500 else 1)
                and vertical not in (750, 1250)
            ):
                break
        datums = []
        for n, (start, end) in enumerate(panels):
            low, high = self._range(start, end)
            spare = (height / per_level - (high - low) - spacing) / 2 if low <= high else 0
            datums.append(
                math.floor((low - max(spare, 4 / per_level) if low <= high else 0) / spacing)
                * spacing
            )
            edges = (
                self.x(start) if n else self.left,
                self.x(end) if n < len(panels) - 1 else self.right,
            )
            self._panel((start, end), edges, datums[-1], per_level, spacing, first=not n)
        self.sheet.box("GEN-MEMBRETE", self.left, self.bottom, self.right, self.top)
        self.sheet.legend |= {layer: f"s-{layer.lower()}" for layer in self.curves}

        def y(station: float) -> float:
            datum = datums[min(sum(station > end for _, end in panels), len(panels) - 1)]
            return float(self.bottom + (self.line.profile.ground_at(station) - datum) * per_level)

        self._flags(y)
        self._value_bands()
        return vertical

    def _panel(
        self,
        span: tuple[float, float],
        edges: tuple[Array | float, Array | float],
        datum: float,
        per_level: float,
        spacing: float,
        *,
        first: bool,
    ) -> None:
        sheet = self.sheet
        for n in range(1, int((self.top - self.bottom - 2) / per_level / spacing) + 1):
            y = self.bottom + n * spacing * per_level
            sheet.line("GEN-GRILLA", [(edges[0], y), (edges[1], y)])
            label = f"{datum + n * spacing:g}"
            if first:
                sheet.text((edges[0] - 1.5, y), label, align=1)
            elif n % 2 == 0 and edges[1] - edges[0] > 14:
                sheet.text((edges[0] + 1.5, y), label, masked=True)
        sheet.text(
            (edges[0] + 1.5, self.bottom + 2.6),
            sheet.words("datum-level", level=datum),
            room=max(float(edges[1] - edges[0]) - 3, 4),
        )
        sheet.line("GEN-MEMBRETE", [(edges[0], self.bottom), (edges[0], self.top)])
        for layer in self.curves:
            points = self._between(layer, *span)
            xy = np.column_stack(
                [self.x(points[:, 0]), self.bottom + (points[:, 1] - datum) * per_level]
            )
            for run in np.split(xy, np.flatnonzero(np.isnan(xy[:, 1]))):
                sheet.line(layer, run[np.isfinite(run[:, 1])])

    def _flags(self, y: object) -> None:
        assert callable(y)
        sheet, pitch = self.sheet, 2 * _COLUMN + 1.5
        flags = [
            flag
            for flag in self.line.flags
            if self.span[0] - 1e-6 <= flag.station <= self.span[1] + 1e-6
        ]
        limit = sheet.paper.area[2] - pitch / 2
        listed = flags[int((limit - self.left) / pitch) :]
        flags = flags[: len(flags) - len(listed)]
        spots = [float(self.x(flag.station)) for flag in flags]
        for n in range(1, len(spots)):  # spread to the right, then back from the edge
            spots[n] = max(spots[n], spots[n - 1] + pitch)
        for n in reversed(range(len(spots))):
            spots[n] = min(spots[n], spots[n + 1] - pitch if n + 1 < len(spots) else limit)
        for flag, spot in zip(flags, spots, strict=True):
            x, level = float(self.x(flag.station)), float(self.line.profile.ground_at(flag.station))
            sheet.line(
                "GEN-TEXTO",
                [
                    (x, y(flag.station)),
                    (x, self.top),
                    (spot, self.top + 4),
                    (spot, self.top + _FLAG_ROOM),
                ],
            )
            sheet.symbol(flag.symbol, (x, y(flag.station)), scale=0.8)
            sheet.legend.setdefault(flag.symbol, f"s-{flag.symbol}")
            for offset, text in (
                (-2.1, sheet.words.spell(flag.text)),
                (2.1, f"{station_label(flag.station)}  {level:.2f}"),
            ):
                sheet.text((spot + offset, self.top + 5), text, angle=90.0, room=_FLAG_ROOM - 5)
        if listed:
            rows = [[station_label(flag.station), sheet.words.spell(flag.text)] for flag in listed]
            sheet.tables.append(
                (sheet.title, [[sheet.words("band-station"), sheet.words("h-item")], *rows])
            )

    def _columns(self) -> list[float]:
        """Return the stations to tabulate: ends and flags first, then round ones, changes and bends."""
        line, kept = self.line, list[float]()
        alignment = line.profile.alignment
        bends = alignment.stations if len(alignment.stations) < alignment.length / self.step else []
        wanted = [
            *self.span,
            *(f.station for f in line.flags),
            *(r.start for r in line.runs),
            *alignment.round_stations(self.step),
            *bends,
        ]
        for station in wanted:
            if self.span[0] <= station <= self.span[1] and all(
                abs(station - other) * self.per_metre >= _COLUMN for other in kept
            ):
                kept.append(float(station))
        return sorted(kept)

    def _value_bands(self) -> None:
        sheet, line, stations = self.sheet, self.line, np.array(self._columns())
        values = {"ground": line.profile.ground_at(stations)}
        if line.invert is not None:
            # At a chamber the water arriving is tabulated; what leaves is at the ground.
            head, static = (
                np.interp(stations - 1e-7, line.stations, level)
                for level in (line.head, line.static)
            )
            invert = np.interp(stations, line.profile.stations, line.invert)
            values |= {
                "invert": invert,
                "cut": (values["ground"] - invert).clip(min=0),
                "head": head,
            }
            values |= {"pressure": head - values["ground"], "static": static - values["ground"]}
        for x in self.x(stations):
            sheet.line("GEN-GRILLA", [(x, self.bottom), (x, self.top)])
        top = self.bottom
        for name, height in _bands(line).items():
            middle = top - height / 2
            sheet.box("GEN-TEXTO", self.left - BAND_HEADINGS, top - height, self.right, top)
            sheet.line("GEN-TEXTO", [(self.left, top), (self.left, top - height)])
            sheet.text(
                (self.left - BAND_HEADINGS + 1.5, middle),
                sheet.words(f"band-{name}").upper(),
                room=BAND_HEADINGS - 3,
            )
            if name in ("slope", "pipe"):
                self._stretch_band(name, top, height)
            else:
                texts = (
                    map(station_label, stations)
                    if name == "station"
                    else (f"{round(v, 2) + 0:.2f}" if v == v else "-" for v in values[name])
                )
                for x, text in zip(self.x(stations), texts, strict=True):
                    sheet.text((x, middle), text, angle=90.0, align=0.5, room=height - 1.5)
            top -= height

    def _stretch_band(self, name: str, top: float, height: float) -> None:
        sheet, stretches = self.sheet, list[tuple[float, float, list[str]]]()
        if name == "pipe":
            stretches = [
                (r.start, r.end, [r.product, f"L={r.length:.2f} m  Q={r.flow_lps:.2f} L/s"])
                for r in self.line.runs
            ]
        else:
            grades = np.array(
                shapely.LineString(self._between("PER-TUBERIA", *self.span)).simplify(0.05).coords
            )
            corners = [grades[0]]
            for corner in grades[
                1:-1
            ]:  # grades too short to letter are given together, as their mean
                if min(corner[0] - corners[-1][0], grades[-1, 0] - corner[0]) * self.per_metre > 13:
                    corners.append(corner)
            for (x0, z0), (x1, z1) in itertools.pairwise([*corners, grades[-1]]):
                stretches.append((x0, x1, [f"{100 * (z1 - z0) / (x1 - x0):+.1f}%"]))
        keyed = []
        for start, end, lines in stretches:
            first, last = self.x(np.clip([start, end], *self.span))
            if last - first < 0.01:
                continue
            for x in (first, last):
                sheet.line("GEN-TEXTO", [(x, top), (x, top - height)])
            if (
                name == "pipe"
                and 0.7 * max(text_width(text, TEXT) for text in lines) > last - first - 1
            ):
                keyed.append(
                    [str(len(keyed) + 1), station_label(start), station_label(end), *lines]
                )
                lines = [f"({len(keyed)})"] * bool(last - first > 4)
            for n, text in enumerate(lines):
                sheet.text(
                    ((first + last) / 2, top - height * (n + 0.5) / len(lines)),
                    text,
                    align=0.5,
                    room=last - first - 1,
                )
        if keyed:
            header = [
                "",
                *(sheet.words(f"h-{key}") for key in ("from_node", "to_node", "pipe", "value")),
            ]
            sheet.tables.append((sheet.words("short-stretches"), [header, *keyed]))
