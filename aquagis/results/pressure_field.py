"""The head anywhere in a pressure zone, carried across from its pipes and meters."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.spatial import KDTree

from aquagis.arrays import Array, expand
from aquagis.results.layer import Layer

__all__ = ["Pieces", "areal", "network_pieces"]

_MOST_PIECES = 2000  # of one pipe
# How firmly a mesh point keeps to the nearest piece's head: round a piece, and elsewhere, which
# only settles a patch that has no piece of its own.
_HELD, _TETHERED = 1e6, 1e-9
_BEYOND = 5.0  # half lengths from its middle to which a piece's slope is carried
_ROW = 2**32  # a mesh point's key is its row times this, plus its column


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

    def heads_at(self, xy: Array, mesh: float) -> Array:
        """Return the heads on a membrane that the pieces hold, over the area that `xy` fills.

        That is Laplace's equation, on a square mesh: it slopes evenly from one pipe to the next,
        and has no peak or pit but on the network.
        """
        points = np.vstack([self.middle, xy])
        corner, count = points.min(axis=0), len(self.middle)
        keys, weights = _bilinear((points - corner) / mesh)
        level = self.heads[0]  # taken off, so that a level field comes out exactly level
        nearest = self._nearest_heads(corner + mesh * np.column_stack(np.divmod(keys, _ROW)[::-1]))
        hold = np.full(len(keys), _TETHERED)
        hold[weights[:count].indices] = _HELD
        slopes = _differences(keys)
        matrix = (slopes.T @ slopes + sparse.diags_array(hold)).tocsc()
        factors = splu(matrix, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
        heads = level + weights[count:] @ factors.solve(hold[:, None] * (nearest - level))
        ends = np.vstack([self.heads - self.rise, self.heads + self.rise])
        return np.asarray(heads.clip(ends.min(axis=0), ends.max(axis=0)))

    def _nearest_heads(self, xy: Array) -> Array:
        """Return the head of the nearest piece abreast of each point."""
        piece = KDTree(self.middle).query(xy)[1]
        offset, half = xy - self.middle[piece], self.half[piece]
        along = (offset * half).sum(axis=1) / np.maximum((half**2).sum(axis=1), 1e-30)
        return np.asarray(
            self.heads[piece] + along.clip(-_BEYOND, _BEYOND)[:, None] * self.rise[piece]
        )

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


def _bilinear(points: Array) -> tuple[Array, Any]:
    """Return the keys of the mesh points around some points, and each point's weights on them."""
    whole, part = np.divmod(points, 1)
    corners = (whole.astype(np.int64) @ [1, _ROW])[:, None] + [0, 1, _ROW, _ROW + 1]
    keys, columns = np.unique(corners.ravel(), return_inverse=True)
    east, north = part.T
    shares = [(1 - east) * (1 - north), east * (1 - north), (1 - east) * north, east * north]
    starts = 4 * np.arange(len(points) + 1)
    return keys, sparse.csr_array((np.column_stack(shares).ravel(), columns, starts))


def _differences(keys: Array) -> Any:
    """Return the matrix that subtracts each mesh point from its neighbours east and north."""
    own = sparse.eye_array(len(keys), format="csr")
    joined = (np.flatnonzero(np.isin(keys + step, keys)) for step in (1, _ROW))
    return sparse.vstack(
        [
            own[np.searchsorted(keys, keys[rows] + step)] - own[rows]
            for rows, step in zip(joined, (1, _ROW), strict=True)
        ]
    )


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
