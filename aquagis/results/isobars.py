"""Pressure over the served area: head carried across from the network, less the real ground."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import contourpy
import numpy as np
import shapely
from scipy.ndimage import binary_dilation

from aquagis.arrays import Array
from aquagis.results.layer import Layer, layer_of
from aquagis.results.pressure_field import Pieces, areal, network_pieces
from aquagis.terrain.contours import round_step
from aquagis.terrain.grid import Grid, empty_grid

__all__ = ["SCENARIOS", "Isobars", "compute_isobars"]

SCENARIOS = ("peak", "static")
_CELLS, _MOST_CELLS = 120_000, 4_000_000  # in the served area, and in the box round it
_MESH = 2  # cells to a side of the mesh on which head is solved; the ground needs the finer one
_USUAL_INTERVAL = 5.0
_MOST_BANDS, _MOST_ASKED = 16, 500
_FEWEST_LINES = 2  # intervals that a zone must span, or it gets lines in between

Traced = tuple[Any, str, str, float]  # shape, scenario, zone and pressure


@dataclass(frozen=True, eq=False)
class Isobars:
    interval: float
    finer: dict[str, dict[str, float]]  # by scenario, the flat zones and their lines' interval
    grids: dict[str, Grid]
    layers: dict[str, Layer]  # isobars, bands and zones


@dataclass(frozen=True, eq=False)
class _Field:
    """The pressures of one zone and scenario, which run a little beyond its boundary."""

    zone: str
    scenario: str
    region: Any
    grid: Grid
    inside: Array

    @property
    def served(self) -> Array:
        values = self.grid.values[self.inside]
        return np.asarray(values[np.isfinite(values)])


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
    in_service = (pipes["role"] == "network") & (pipes["status"] != "closed")
    pipes = pipes.where(in_service & (shapely.length(pipes.shapes) > 0))
    if not pipes:
        return None
    coarse = network_pieces(layers, pipes, reach / 2)
    area = _served_area(layers, pipes, reach).intersection(known)
    if not len(coarse.middle) or not area.area:
        return None
    cell = round_step(math.sqrt(max(area.area / _CELLS, area.envelope.area / _MOST_CELLS)))
    west, south, east, north = area.bounds
    bounds = (west - cell, south - cell, east + cell, north + cell)
    grids = {scenario: empty_grid(bounds, cell) for scenario in SCENARIOS}
    regions, fields = coarse.regions(area), list[_Field]()
    pieces = network_pieces(layers, pipes, cell)
    for zone, region in regions.items():
        fields += _fill(grids, zone, region, pieces.where(pieces.zone == zone), elevation)
    fields = [field for field in fields if len(field.served)]
    if not fields:
        return None
    span = float(np.ptp(np.concatenate([field.served for field in fields])))
    step = interval if interval and span / interval < _MOST_ASKED else _interval(span)
    finer: dict[str, dict[str, float]] = {scenario: {} for scenario in SCENARIOS}
    lines, bands = list[Traced](), list[Traced]()
    for field in fields:
        line_step = step
        if not interval and step > 1 and np.ptp(field.served) < _FEWEST_LINES * step:
            line_step = finer[field.scenario][field.zone] = max(1.0, step / 5)
        lines += _lines(field, line_step)
        bands += _bands(field, step)
    traced = {
        "zones": layer_of("MultiPolygon", list(regions.values()), {"zone": (str, list(regions))}),
        "bands": _layer("MultiPolygon", bands, from_m=0, to_m=step),
        "isobars": _layer("LineString", lines, press_m=0),
    }
    return Isobars(step, finer, grids, traced)


def _served_area(layers: dict[str, Layer], pipes: Layer, reach: float) -> Any:
    """Return a margin round the pipes and the served lots, with the narrow gaps closed."""
    served = [*pipes.shapes]
    if services := layers.get("services"):
        lots = layers["lots"]
        served += [*lots.shapes[np.isin(lots["id"], services["lot"])], *services.shapes]
    grown = shapely.buffer(shapely.simplify(served, reach / 20), 2.5 * reach, quad_segs=3)
    return shapely.union_all(grown).buffer(-1.5 * reach, quad_segs=3)


def _interval(span: float) -> float:
    if 4 * _USUAL_INTERVAL < span <= _MOST_BANDS * _USUAL_INTERVAL:
        return _USUAL_INTERVAL
    return round_step(max(span / _MOST_BANDS, 0.5))


def _fill(
    grids: dict[str, Grid],
    zone: str,
    region: Any,
    pieces: Pieces,
    elevation: Callable[[Array], Array],
) -> list[_Field]:
    """Write one zone's pressures into the grids, and return them apart, to be traced alone."""
    whole, (west, south, east, north) = grids["peak"], region.bounds
    cell = whole.cell
    top, left = (max(0, int(gap / cell) - 2) for gap in (whole.north - north, west - whole.west))
    rows = slice(top, int((whole.north - south) / cell) + 3)
    columns = slice(left, int((east - whole.west) / cell) + 3)
    x, y = np.meshgrid(whole.eastings[columns], whole.northings[rows])
    shapely.prepare(region)
    inside = shapely.contains_xy(region, x, y)
    near = binary_dilation(inside, np.ones((3, 3)), iterations=2)
    xy = np.column_stack([x[near], y[near]])
    if not len(xy):
        return []
    # Rounded, or a level field that lies on an isobar would be traced as a speckle of noise.
    pressures = (pieces.heads_at(xy, _MESH * cell) - elevation(xy)[:, None]).round(5)
    fields = []
    for (scenario, grid), pressure in zip(grids.items(), pressures.T, strict=True):
        values = np.full(x.shape, np.nan)
        values[near] = pressure
        grid.values[rows, columns][inside] = values[inside]
        corner = {"west": whole.west + left * cell, "north": whole.north - top * cell}
        own = Grid(values=values, cell=cell, **corner)
        fields.append(_Field(zone, scenario, region, own, inside))
    return fields


def _tracer(grid: Grid) -> Any:
    values = np.ma.masked_invalid(grid.values[::-1])
    return contourpy.contour_generator(
        grid.eastings, grid.northings[::-1], values, fill_type="OuterOffset"
    )


def _levels(grid: Grid, step: float) -> list[float]:
    """Return the lower edge of each band. A pressure on an edge belongs to the band below."""
    low, high = np.nanmin(grid.values), np.nanmax(grid.values)
    return [round(n * step, 9) for n in range(math.ceil(low / step) - 1, math.ceil(high / step))]


def _lines(field: _Field, step: float) -> Iterator[Traced]:
    tracer, cell = _tracer(field.grid), field.grid.cell
    for level in _levels(field.grid, step):
        traced = shapely.MultiLineString(tracer.lines(level)).simplify(cell / 20)
        for piece in shapely.get_parts(traced.intersection(field.region)):
            if piece.length > cell:
                yield piece, field.scenario, field.zone, level


def _bands(field: _Field, step: float) -> Iterator[Traced]:
    tracer = _tracer(field.grid)
    for level in _levels(field.grid, step):
        polygons = zip(*tracer.filled(level, level + step), strict=True)
        rings = [np.split(xy, offsets[1:-1]) for xy, offsets in polygons]
        whole = shapely.MultiPolygon([(shell, holes) for shell, *holes in rings])
        whole = shapely.make_valid(whole.simplify(field.grid.cell / 20), method="structure")
        band = areal(whole.intersection(field.region))
        if not band.is_empty:
            yield band, field.scenario, field.zone, level


def _layer(kind: str, traced: list[Traced], **offsets: float) -> Layer:
    """Each offset names a field, which holds the pressure plus that much."""
    fields: dict[str, tuple[type, Any]] = {
        "scenario": (str, [scenario for _, scenario, _, _ in traced]),
        "zone": (str, [zone for _, _, zone, _ in traced]),
    }
    for name, offset in offsets.items():
        fields[name] = (float, [level + offset for *_, level in traced])
    return layer_of(kind, [shape for shape, *_ in traced], fields)
