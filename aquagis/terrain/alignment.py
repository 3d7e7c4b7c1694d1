"""A line in plan with stations (progresivas) along it."""

from dataclasses import dataclass

import numpy as np

from aquagis.arrays import Array, chainage
from aquagis.errors import NOWHERE
from aquagis.limits import check_limit

__all__ = ["Alignment", "station_label"]


def station_label(station: float) -> str:
    """Write a station as kilometres plus metres.

    >>> station_label(20), station_label(1347.52), station_label(999.999), station_label(-5)
    ('0+020', '1+347.52', '1+000', '-0+005')
    """
    kilometres, centimetres = divmod(round(abs(station) * 100), 100_000)
    text = f"{kilometres}+{centimetres / 100:06.2f}".removesuffix(".00")
    return f"-{text}" if station < -0.005 else text


@dataclass(frozen=True, eq=False)
class Alignment:
    xy: Array
    stations: Array

    @classmethod
    def through(cls, vertices: Array) -> "Alignment":
        """Return the alignment along a polyline, from station zero."""
        xy = np.asarray(vertices, dtype=float)[:, :2]
        xy = xy[np.append(True, np.diff(chainage(xy)) > 1e-7)]
        return cls(xy, chainage(xy))

    @property
    def length(self) -> float:
        return float(self.stations[-1] - self.stations[0])

    def position(self, stations: Array | float) -> Array:
        return np.stack([np.interp(stations, self.stations, axis) for axis in self.xy.T], axis=-1)

    def direction(self, stations: Array | float) -> Array:
        """Return the unit vector ahead; at a bend, the bisector."""
        ahead = self.position(np.add(stations, 0.01)) - self.position(np.subtract(stations, 0.01))
        return ahead / np.maximum(np.linalg.norm(ahead, axis=-1, keepdims=True), 1e-12)

    def round_stations(self, spacing: float) -> Array:
        """Return the multiples of `spacing` along the line, and its two ends."""
        check_limit("stations", self.length / spacing, NOWHERE)
        first, last = self.stations[[0, -1]]
        inner = np.arange(np.ceil(first / spacing), last / spacing) * spacing
        return np.concatenate(
            [[first], inner[(inner > first + 0.005) & (inner < last - 0.005)], [last]]
        )

    def between(self, start: float, end: float) -> Array:
        """Return the vertices from one station to another."""
        inner = (self.stations > start + 1e-6) & (self.stations < end - 1e-6)
        return np.vstack([self.position(start), self.xy[inner], self.position(end)])
