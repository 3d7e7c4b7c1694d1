"""Pressure over the served area: head carried across from the network, less the real ground."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import contourpy
import numpy as np
import shapely
from scipy.ndimage import binary_dilation
from scipy.spatial import KDTree

from aquagis.arrays import Array, expand
from aquagis.results.layer import Layer, layer_of
from aquagis.terrain.contours import round_step
from aquagis.terrain.grid import Grid, empty_grid

__all__ = ["SCENARIOS", "Isobars", "compute_isobars"]

SCENARIOS = ("peak", "static")
_CELLS, _MOST_CELLS = 120_000, 4_000_000
_NEAREST = 8
_MOST_BANDS = 14


@dataclass(frozen=True, eq=False)
class Isobars:
    interval: float
    grids: dict[str, Grid]
    layers: dict[str, Layer]  # isobars, bands and zones


@dataclass(frozen=True, eq=False)
class _Samples:
    xy: Array
    zone: Array
    heads: Array  # a column for each scenario


def compute_isobars(
    layers: dict[str, Layer],
    elevation: Callable[[Array], Array],
    known: Any,
    *,
    reach: float,
    interval: float | None,
) -> Isobars | None:
    """`reach` is how far beside a pipe counts as served; `known` is where there is ground."""
    pipes = layers["pipes"].placed
    pipes = pipes.where(
        (pipes["role"] == "network")
        & (pipes["status"] != "closed")
        & (shapely.length(pipes.shapes) > 0)
    )
    samples = _samples(layers, pipes, reach) if len(pipes) else None
    if samples is None or not len(samples.xy):
        return None
    served = [*pipes.shapes]
    if "services" in layers:
        lots = layers["lots"]
        served += [
            *lots.shapes[np.isin(lots["id"], layers["services"]["lot"])],
            *layers["services"].shapes,
        ]
    area = shapely.union_all(
        shapely.buffer(shapely.simplify(served, reach / 20), 2.5 * reach, quad_segs=3)
    )
    area = area.buffer(-1.5 * reach, quad_segs=3).intersection(known)
    if not area.area:
        return None
    cell = round_step(math.sqrt(max(area.area / _CELLS, area.envelope.area / _MOST_CELLS)))
    west, south, east, north = area.bounds
    grids = {
        name: empty_grid((west - cell, south - cell, east + cell, north + cell), cell)
        for name in SCENARIOS
    }
    regions = _regions(samples, area)
    fields = {
        zone: _field(grids["peak"], region, samples, zone, elevation)
        for zone, region in regions.items()
    }
    for rows, columns, inside, values in fields.values():
        for n, grid in enumerate(grids.values()):
            grid.values[rows, columns][inside] = values[..., n][inside]
    every = np.concatenate([grid.values[np.isfinite(grid.values)] for grid in grids.values()])
    if not len(every):
        return None
    span = float(np.ptp(every))
    step = 5.0 if 20 < span <= 5 * _MOST_BANDS + 10 else round_step(max(span / _MOST_BANDS, 0.5))
    step = interval if interval and span / interval < 500 else step
    return Isobars(step, grids, _traced(grids["peak"], fields, regions, step))


def _samples(layers: dict[str, Layer], pipes: Layer, reach: float) -> _Samples:
    nodes = layers["nodes"]
    row = {name: n for n, name in enumerate(nodes["id"])}
    heads = np.column_stack([nodes["head_m"], nodes["static_m"] + nodes["ground_m"]])
    first, last = (heads[[row[name] for name in pipes[end]]] for end in ("from_node", "to_node"))
    counts = np.ceil(shapely.length(pipes.shapes) / (reach / 2)).astype(int).clip(1, 500)
    pipe, rank = expand(counts)
    share = (rank + 0.5) / counts[pipe]
    xy = shapely.get_coordinates(
        shapely.line_interpolate_point(pipes.shapes[pipe], share, normalized=True)
    )
    samples = _Samples(xy, pipes["zone"][pipe], first[pipe] + (last - first)[pipe] * share[:, None])
    if len(services := layers.get("services", ())):
        assert isinstance(services, Layer)
        zone = dict(zip(layers["pipes"]["id"], layers["pipes"]["zone"], strict=True))
        at_meters = (
            np.column_stack([services["press_m"], services["static_m"]])
            + services["ground_m"][:, None]
        )
        samples = _Samples(
            np.vstack([xy, shapely.get_coordinates(services.shapes)[1::2]]),
            np.append(samples.zone, [zone[name] for name in services["pipe"]]),
            np.vstack([samples.heads, at_meters]),
        )
    keep = np.unique(samples.xy.round(6), axis=0, return_index=True)[1]
    keep = keep[np.isfinite(samples.heads[keep, 0])]
    return replace(samples, xy=samples.xy[keep], zone=samples.zone[keep], heads=samples.heads[keep])


def _regions(samples: _Samples, area: Any) -> dict[str, Any]:
    """Give each spot to the zone of the nearest pipe or meter."""
    zones = sorted(set(samples.zone), key=lambda name: (len(name), name))
    if len(zones) == 1:
        return {zones[0]: area}
    cells = shapely.get_parts(
        shapely.voronoi_polygons(shapely.multipoints(samples.xy), extend_to=area.envelope)
    )
    cells = shapely.make_valid(cells)
    owner = samples.zone[
        KDTree(samples.xy).query(shapely.get_coordinates(shapely.point_on_surface(cells)))[1]
    ]
    regions = {
        zone: _areal(shapely.union_all(cells[owner == zone]).intersection(area)) for zone in zones
    }
    return {zone: region for zone, region in regions.items() if region.area}


def _areal(shape: Any) -> Any:
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))


_Field = tuple[slice, slice, Array, Array]


def _field(
    grid: Grid, region: Any, samples: _Samples, zone: str, elevation: Callable[[Array], Array]
) -> _Field:
    """Return a window of the grid, its cells in the region, and pressures there and just beyond."""
    west, south, east, north = region.bounds
    rows = slice(
        max(0, int((grid.north - north) / grid.cell) - 2), int((grid.north - south) / grid.cell) + 3
    )
    columns = slice(
        max(0, int((west - grid.west) / grid.cell) - 2), int((east - grid.west) / grid.cell) + 3
    )
    x, y = np.meshgrid(grid.eastings[columns], grid.northings[rows])
    shapely.prepare(region)
    inside = shapely.contains_xy(region, x, y)
    near = binary_dilation(inside, np.ones((3, 3)), iterations=2)
    xy, own = np.column_stack([x[near], y[near]]), samples.zone == zone
    distance, index = KDTree(samples.xy[own]).query(
        xy, list(range(1, min(_NEAREST, own.sum()) + 1))
    )
    weight = 1 / (distance + 0.01 * grid.cell) ** 2
    values = np.full((*x.shape, len(SCENARIOS)), np.nan)
    heads = (samples.heads[own][index] * weight[..., None]).sum(axis=1) / weight.sum(axis=1)[
        :, None
    ]
    values[near] = heads - elevation(xy)[:, None]
    return rows, columns, inside, values


def _traced(
    grid: Grid, fields: dict[str, _Field], regions: dict[str, Any], step: float
) -> dict[str, Layer]:
    lines: list[tuple[Any, str, str, float]] = []
    bands: list[tuple[Any, str, str, float]] = []
    for zone, (rows, columns, _, values) in fields.items():
        for n, scenario in enumerate(SCENARIOS):
            pressure = values[::-1, :, n]
            if not np.isfinite(pressure).any() or min(pressure.shape) < 2:
                continue
            tracer = contourpy.contour_generator(
                grid.eastings[columns],
                grid.northings[rows][::-1],
                np.ma.masked_invalid(pressure),
                fill_type="OuterOffset",
            )
            for level in (
                np.arange(math.floor(np.nanmin(pressure) / step), np.nanmax(pressure) / step) * step
            ):
                traced = shapely.MultiLineString(tracer.lines(level)).simplify(grid.cell / 20)
                pieces = shapely.get_parts(traced.intersection(regions[zone]))
                lines += [
                    (piece, scenario, zone, level) for piece in pieces if piece.length > grid.cell
                ]
                filled = zip(*tracer.filled(level, level + step), strict=True)
                rings = [np.split(xy, offsets[1:-1]) for xy, offsets in filled]
                whole = shapely.MultiPolygon([(shell, holes) for shell, *holes in rings]).simplify(
                    grid.cell / 20
                )
                band = _areal(
                    shapely.make_valid(whole, method="structure").intersection(regions[zone])
                )
                bands += [(band, scenario, zone, level)] * (not band.is_empty)

    def layer(kind: str, rows: list[tuple[Any, str, str, float]], **columns: float) -> Layer:
        fields: dict[str, tuple[type, Any]] = {
            "scenario": (str, [r[1] for r in rows]),
            "zone": (str, [r[2] for r in rows]),
        }
        fields |= {name: (float, [r[3] + offset for r in rows]) for name, offset in columns.items()}
        return layer_of(kind, [row[0] for row in rows], fields)

    return {
        "zones": layer_of(
            "MultiPolygon", [_areal(r) for r in regions.values()], {"zone": (str, list(regions))}
        ),
        "bands": layer("MultiPolygon", bands, from_m=0, to_m=step),
        "isobars": layer("LineString", lines, press_m=0),
    }
