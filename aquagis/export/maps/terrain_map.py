"""The hillshaded map of the terrain."""

import math

import numpy as np
import shapely
from matplotlib.colors import LightSource, LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from aquagis.arrays import Array
from aquagis.export.colours import PIPE
from aquagis.export.maps.frame import MapFrame
from aquagis.results.outcome import Outcome, Terrain
from aquagis.terrain.contours import round_step
from aquagis.terrain.grid import Grid

__all__ = ["terrain_map"]

_RELIEF = LinearSegmentedColormap.from_list(
    "relief", ["#a9cfa4", "#e9e6b6", "#dcb98b", "#b8957a", "#f2ece6"]
)
_CONTOUR = "#5a3c1e"
_MOST_PIXELS = 1400  # along a side
_MOST_POINTS = 3000
_FEWEST_INDEX = 3  # levels; with fewer, every contour is drawn


def terrain_map(outcome: Outcome, terrain: Terrain) -> Figure:
    layers, words = outcome.layers, outcome.words
    frame = MapFrame(outcome, words("map-terrain"), layers["surveyed"].shapes)
    _relief(frame, terrain)
    contours, step = layers["contours"], terrain.interval
    if len(set(contours["elev_m"][contours["major"]])) >= _FEWEST_INDEX:
        contours, step = contours.where(contours["major"]), 5 * step
    label = words("contours-every", step=step)
    frame.lines(contours.shapes, label, color=_CONTOUR, linewidth=0.3, zorder=2)
    frame.lots()
    if len(layers["points"]) <= _MOST_POINTS:
        points = shapely.get_coordinates(layers["points"].shapes)
        frame.points(points, words("layer-points"), ".", "black", 1.5)
    if pipes := layers.get("pipes"):
        frame.lines(pipes.shapes, words("layer-pipes"), color=PIPE, linewidth=1.2, zorder=5)
    elif outcome.lines:
        axes = [shapely.LineString(line.profile.alignment.xy) for line in outcome.lines]
        frame.lines(axes, words("s-axis"), color=PIPE, linewidth=1.2, zorder=5)
    frame.structures()
    levels = [f"{level:g}" for level in contours["elev_m"]]
    frame.label_lines(contours.shapes, levels, apart=0.6, size=6, color=_CONTOUR)
    return frame.finish()


def _relief(frame: MapFrame, terrain: Terrain) -> None:
    heights = terrain.dem.values[np.isfinite(terrain.dem.values)]
    # One bad shot must not take the whole range of colours.
    low, high = np.percentile(heights, [0.2, 99.8]) if len(heights) else terrain.ground.relief
    high = max(high, low + 1)
    west, south, east, north = terrain.dem.bounds
    image, extent = _shaded(terrain.dem, low, high), (west, east, south, north)
    frame.axes.imshow(image, extent=extent, aspect="auto", zorder=1, interpolation="none")
    step = round_step((high - low) / 10)
    for n in range(math.floor(high / step), math.ceil(low / step) - 1, -1):
        colour = _RELIEF((n * step - low) / (high - low))
        frame.handles.append(Patch(facecolor=colour, label=f"{n * step:g} m"))


def _shaded(dem: Grid, low: float, high: float) -> Array:
    """Return an image coloured by height and lit from the north-west."""
    thin = 1 + max(dem.values.shape) // _MOST_PIXELS
    values = dem.values[::thin, ::thin]
    image = _RELIEF((np.nan_to_num(values, nan=low) - low) / (high - low))
    if min(values.shape) > 1:
        southward, eastward = np.nan_to_num(np.gradient(values, dem.cell * thin))
        normal = np.dstack([-eastward, southward, np.ones_like(eastward)])
        light = normal @ LightSource(315, 45).direction / np.linalg.norm(normal, axis=2)
        image[..., :3] *= 0.55 + 0.6 * light[..., None]
    image[..., 3] = np.isfinite(values)
    return np.asarray(255 * image.clip(0, 1), dtype=np.uint8)
