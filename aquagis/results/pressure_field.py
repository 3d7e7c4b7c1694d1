"""The head anywhere in a pressure zone, carried across from its pipes and meters."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from aquagis.arrays import Array, expand
from aquagis.results.layer import Layer

__all__ = ["Pieces", "areal", "network_pieces"]

_NEAREST = 12
_MOST_PIECES = 500  # of one pipe


@dataclass(frozen=True, eq=False)
class Pieces:
    """Short straight pieces of pipe, and meters as pieces of no length.

    Heads have a column for the peak hour and one for the static case.
    """

    middle: Array
    half: Array  # from the middle to the far end
    zone: Array
    heads: Array  # at the middle
    rise: Array  # of the heads, from the middle to the far end

    def where(self, keep: Array) -> "Pieces":
        return Pieces(*(column[keep] for column in vars(self).values()))

    def heads_at(self, xy: Array) -> Array:
        """Return a mean of the heads at the nearest point of each piece around.

        Weights go as the inverse square of the distance, so the mean is exact on a pipe. They
        fade out with the farthest piece (Franke and Little), so that it has no steps.
        """
        count = min(_NEAREST, len(self.middle))
        apart, near = KDTree(self.middle).query(xy, list(range(1, count + 1)))
        farthest = 1.001 * apart[:, -1] + 1e-12
        spots, middles, halves = (points @ [1, 1j] for points in (xy, self.middle, self.half))
        inverse = halves.conj() / np.maximum(np.abs(halves) ** 2, 1e-30)
        total, weights = np.zeros((len(xy), 2)), np.zeros(len(xy))
        for distance, piece in zip(apart.T, near.T, strict=True):
            offset = spots - middles[piece]
            along = (offset * inverse[piece]).real.clip(-1, 1)
            gap = np.abs(offset - along * halves[piece]) + 1e-4 * farthest
            weight = ((1 - distance / farthest) / gap) ** 2
            heads = self.heads.take(piece, 0) + along[:, None] * self.rise.take(piece, 0)
            total += weight[:, None] * heads
            weights += weight
        return total / weights[:, None]

    def regions(self, area: Any) -> dict[str, Any]:
        """Give each spot of an area to the zone of the nearest piece."""
        zones = sorted(set(self.zone), key=lambda name: (len(name), name))
        if len(zones) == 1:
            return {zones[0]: areal(area)}
        corner = self.middle.min(axis=0)  # the diagram loses precision far from the origin
        sites, frame = self.middle - corner, shapely.transform(area, lambda xy: xy - corner)
        cells = shapely.voronoi_polygons(shapely.multipoints(sites), extend_to=frame.envelope)
        cells = shapely.make_valid(shapely.get_parts(cells))
        inner = shapely.get_coordinates(shapely.point_on_surface(cells))
        owner = self.zone[KDTree(sites).query(inner)[1]]
        regions = {}
        for zone in zones:
            own = shapely.transform(shapely.union_all(cells[owner == zone]), lambda xy: xy + corner)
            regions[zone] = areal(shapely.make_valid(own).intersection(area))
        return {zone: region for zone, region in regions.items() if region.area}


def areal(shape: Any) -> Any:
    """Return the polygons of a shape, without the lines and points that cutting leaves."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))


def network_pieces(layers: dict[str, Layer], pipes: Layer, longest: float) -> Pieces:
    pieces = _along_pipes(layers["nodes"], pipes, longest)
    if layers.get("services"):
        columns = zip(vars(pieces).values(), vars(_at_meters(layers)).values(), strict=True)
        pieces = Pieces(*map(np.concatenate, columns))
    pieces = pieces.where(np.isfinite(pieces.heads[:, 0]))
    return pieces.where(np.unique(pieces.middle.round(6), axis=0, return_index=True)[1])


def _along_pipes(nodes: Layer, pipes: Layer, longest: float) -> Pieces:
    row = {name: n for n, name in enumerate(nodes["id"])}
    heads = np.column_stack([nodes["head_m"], nodes["static_m"] + nodes["ground_m"]])
    first, last = (heads[[row[name] for name in pipes[end]]] for end in ("from_node", "to_node"))
    counts = np.ceil(shapely.length(pipes.shapes) / longest).astype(int).clip(1, _MOST_PIECES)
    pipe, rank = expand(counts)

    def points(share: Array) -> Array:
        on_pipe = shapely.line_interpolate_point(pipes.shapes[pipe], share, normalized=True)
        return np.asarray(shapely.get_coordinates(on_pipe))

    start, end = points(rank / counts[pipe]), points((rank + 1) / counts[pipe])
    rise = ((last - first) / counts[:, None] / 2)[pipe]
    at_middle = first[pipe] + (2 * rank[:, None] + 1) * rise
    return Pieces((start + end) / 2, (end - start) / 2, pipes["zone"][pipe], at_middle, rise)


def _at_meters(layers: dict[str, Layer]) -> Pieces:
    services = layers["services"]
    zones = dict(zip(layers["pipes"]["id"], layers["pipes"]["zone"], strict=True))
    zone = np.array([zones[pipe] for pipe in services["pipe"]], dtype=object)
    meters = shapely.get_coordinates(shapely.get_point(services.shapes, -1))
    pressures = np.column_stack([services["press_m"], services["static_m"]])
    nothing = np.zeros_like(meters)
    return Pieces(meters, nothing, zone, pressures + services["ground_m"][:, None], nothing)
