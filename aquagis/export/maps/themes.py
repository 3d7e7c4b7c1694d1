"""The isobar, pipe and terrain maps."""

import numpy as np
import shapely
from matplotlib.colors import LightSource, LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from aquagis.export.colours import BREACH, CONTOUR, PIPE, ramp
from aquagis.export.maps.frame import MapFrame
from aquagis.results.outcome import Outcome, Terrain
from aquagis.terrain.contours import round_step

__all__ = ["isobar_map", "pipe_map", "terrain_map"]

_SPEEDS = (0, 0.3, 0.6, 1.0, 2.0, 3.0, np.inf)
_RELIEF = LinearSegmentedColormap.from_list(
    "relief", ["#a9cfa4", "#e9e6b6", "#dcb98b", "#b8957a", "#f2ece6"]
)


def isobar_map(outcome: Outcome, scenario: str) -> Figure:
    layers, words, analysis = outcome.layers, outcome.words, outcome.analysis
    assert analysis is not None and analysis.isobars is not None
    frame = MapFrame(
        outcome, words("map-isobars", case=words(f"case-{scenario}")), layers["zones"].shapes
    )
    bands, lines = (
        layers[name].where(layers[name]["scenario"] == scenario) for name in ("bands", "isobars")
    )
    levels = np.unique(layers["bands"]["from_m"])
    for level, colour in reversed(list(zip(levels, ramp(len(levels), whiten=0.25), strict=True))):
        if (chosen := bands["from_m"] == level).any():
            frame.areas(bands.shapes[chosen], facecolor=colour, linewidth=0, zorder=1)
            label = words("band", low=level, high=level + analysis.isobars.interval)
            frame.handles += [Patch(facecolor=colour, label=label)] * (len(levels) <= 30)
    frame.lots()
    frame.lines(lines.shapes, words("s-isobar"), color="#202020", linewidth=0.6, zorder=4)
    pipes = layers["pipes"].placed
    frame.lines(pipes.shapes, color="white", linewidth=2.4 if len(pipes) < 2000 else 0, zorder=5)
    frame.lines(
        pipes.shapes,
        words("layer-pipes"),
        color="#001a4d",
        linewidth=1.3 if len(pipes) < 2000 else 0.4,
        zorder=6,
    )
    if len(layers["zones"]) > 1:
        frame.lines(
            shapely.boundary(layers["zones"].shapes),
            words("s-zone"),
            color="#7b3294",
            linewidth=1.0,
            linestyle="--",
            zorder=4,
        )
    frame.structures()
    _mark_limits(
        frame, scenario, analysis.min_pressure if scenario == "peak" else analysis.max_static
    )
    frame.label_lines(lines.shapes, [f"{value:g}" for value in lines["press_m"]])
    return frame.finish()


def _mark_limits(frame: MapFrame, scenario: str, limit: float | None) -> None:
    layers, words, analysis = frame.outcome.layers, frame.words, frame.outcome.analysis
    assert analysis is not None and analysis.isobars is not None
    nodes = layers["nodes"].placed
    users = layers.get("services") or nodes.where(nodes["demand_lps"] > 0)
    values = users["press_m" if scenario == "peak" else "static_m"]
    xy = (
        shapely.get_coordinates(users.shapes)[1::2]
        if "services" in layers
        else shapely.get_coordinates(users.shapes)
    )
    if limit is not None:
        sign, grid = (-1 if scenario == "peak" else 1), analysis.isobars.grids[scenario]
        excess = np.ma.masked_invalid(sign * (grid.values - limit))
        text = words(f"limit-{scenario}", limit=limit)
        if (excess > 0).any():
            frame.axes.contourf(
                grid.eastings,
                grid.northings,
                excess,
                [0, np.inf],
                colors="none",
                hatches=["////"],
                zorder=2,
            ).set(edgecolor=BREACH, linewidth=0)
        frame.handles.append(Patch(facecolor="none", edgecolor=BREACH, hatch="////", label=text))
        frame.points(xy[sign * (values - limit) > 1e-3], words("s-breach"), "X", BREACH, 7)
    if np.isfinite(values).any():
        for key, row, marker in (
            ("lowest", np.nanargmin(values), "o"),
            ("highest", np.nanargmax(values), "p"),
        ):
            frame.points([xy[row]], words(f"pressure-{key}", value=values[row]), marker, "white", 7)
            frame.label(f"{values[row]:.1f} m", [xy[row]], size=8, beside=True, weight="bold")


def pipe_map(outcome: Outcome) -> Figure:
    """Width shows size, and colour velocity."""
    pipes, words = outcome.layers["pipes"].placed, outcome.words
    frame = MapFrame(outcome, words("map-pipes"), pipes.shapes)
    frame.lots()
    sizes = sorted(
        set(pipes["size"]), key=lambda size: (pipes["bore_mm"][pipes["size"] == size].max(), size)
    )
    widths = dict(
        zip(
            sizes,
            np.linspace(1.2, min(1.2 + len(sizes), 5.5), len(sizes))
            * (1 if len(pipes) < 2000 else 0.4),
            strict=True,
        )
    )
    for low, high, colour in zip(_SPEEDS, _SPEEDS[1:], ramp(len(_SPEEDS))[1:], strict=False):
        chosen = (pipes["veloc_ms"] >= low) & (pipes["veloc_ms"] < high)
        for size in sizes:
            frame.lines(
                pipes.shapes[chosen & (pipes["size"] == size)],
                color=colour,
                linewidth=widths[size],
                zorder=5,
            )
        if chosen.any():
            frame.handles.append(
                Patch(
                    facecolor=colour,
                    label=f"{low:g} - {high:g} m/s" if high < np.inf else f"> {low:g} m/s",
                )
            )
    for size in sizes[:: 1 + len(sizes) // 16]:
        frame.handles += frame.axes.plot(
            [], [], color="#555555", linewidth=widths[size], label=f"Ø{size}"
        )
    frame.structures()
    frame.label_lines(pipes.shapes, pipes["size"].tolist())
    return frame.finish()


def terrain_map(outcome: Outcome, terrain: Terrain) -> Figure:
    layers, words, dem = outcome.layers, outcome.words, terrain.dem
    frame = MapFrame(outcome, words("map-terrain"), layers["surveyed"].shapes)
    thin = 1 + max(dem.values.shape) // 1600
    values, (low, high) = dem.values[::thin, ::thin], terrain.ground.relief
    high = max(high, low + 1)
    image = _RELIEF((np.nan_to_num(values, nan=low) - low) / (high - low))
    if min(values.shape) > 1:
        north, east = np.nan_to_num(np.gradient(values, dem.cell * thin))
        normal = np.dstack([-east, north, np.ones_like(east)])
        light = normal @ LightSource(315, 45).direction / np.linalg.norm(normal, axis=2)
        image[..., :3] = (image[..., :3] * (0.5 + 0.68 * light[..., None])).clip(0, 1)
    image[..., 3] = np.isfinite(values)
    west, south, east_edge, top = dem.bounds
    frame.axes.imshow(
        (255 * image).astype(np.uint8),
        extent=(west, east_edge, south, top),
        aspect="auto",
        zorder=1,
        interpolation="none",
    )
    step = round_step((high - low) / 8)
    for level in np.arange(np.floor(high / step), np.ceil(low / step) - 1, -1) * step:
        frame.handles.append(
            Patch(facecolor=_RELIEF((level - low) / (high - low)), label=f"{level + 0:g} m")
        )
    index = layers["contours"].where(layers["contours"]["major"])
    frame.lines(
        index.shapes,
        words("contours-every", step=5 * terrain.interval),
        color="#6b4a28",
        linewidth=0.35,
        zorder=2,
    )
    frame.lots()
    if 0 < len(layers["points"]) <= 3000:
        frame.points(
            shapely.get_coordinates(layers["points"].shapes),
            words("layer-points"),
            ".",
            "black",
            1.5,
        )
    if "pipes" in layers:
        frame.lines(
            layers["pipes"].shapes, words("layer-pipes"), color=PIPE, linewidth=1.2, zorder=5
        )
    frame.structures()
    frame.label_lines(
        index.shapes, [f"{level:g}" for level in index["elev_m"]], size=6, color=CONTOUR
    )
    return frame.finish()
