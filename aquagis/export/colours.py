"""Colours shared by the maps and the QGIS project. All can be told apart without red and green."""

import numpy as np

__all__ = ["BREACH", "CONTOUR", "PIPE", "ROLES", "ZONE", "ramp"]

PIPE, CONTOUR, BREACH, ZONE = "#0050b4", "#9a6a3a", "#d55e00", "#7b3294"
ROLES = {"main": "#00306e", "feeder": "#007c8c", "network": PIPE}
# Stops of the viridis scale (van der Walt and Smith, CC0), light to dark.
_STOPS = np.array(
    [(253, 231, 37), (144, 215, 67), (53, 183, 121), (33, 145, 140), (49, 104, 142), (68, 57, 131)]
)


def ramp(count: int, *, whiten: float = 0.0) -> list[str]:
    """Return colours that darken evenly, so that they also read in monochrome."""
    at = np.linspace(0, len(_STOPS) - 1, max(count, 1))
    rgb = np.column_stack([np.interp(at, np.arange(len(_STOPS)), channel) for channel in _STOPS.T])
    return ["#" + bytes(row.round().astype(np.uint8)).hex() for row in rgb + whiten * (255 - rgb)]
