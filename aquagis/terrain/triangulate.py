"""Constrained Delaunay triangulation of points and breaklines."""

from collections.abc import Sequence

import numpy as np
import pythoncdt as cdt

from aquagis.arrays import Array
from aquagis.findings import Finding, note, warning
from aquagis.ingest.survey import position_name
from aquagis.terrain.tin import Tin

__all__ = ["lattice_tin", "triangulate"]

_SAME_SPOT = 1e-3
_SAME_LEVEL = 0.05


def triangulate(
    xyz: Array, breaklines: Sequence[Array] = (), ids: Sequence[str] | Array = ()
) -> tuple[Tin, list[Finding]]:
    """Return the surface through all the vertices. Of several at one spot, the first is kept."""
    every = np.vstack([xyz, *breaklines])
    origin = every[:, :2].min(axis=0)
    cells = np.rint((every[:, :2] - origin) / _SAME_SPOT).astype(np.int64)
    keys = cells[:, 0] * (cells[:, 1].max() + 1) + cells[:, 1]
    _, first, vertex = np.unique(keys, return_index=True, return_inverse=True)
    findings = _duplicates(every, first[vertex], len(xyz), ids)
    vertices = every[first]
    if len(vertices) < 3:
        return Tin(vertices, np.empty((0, 3), dtype=np.int32)), findings
    ends = np.cumsum([len(xyz), *map(len, breaklines)])
    starts = np.setdiff1d(np.arange(len(xyz), len(every)), ends - 1)
    edges = np.sort(np.column_stack([vertex[starts], vertex[starts + 1]]), axis=1)
    edges = np.unique(edges[edges[:, 0] != edges[:, 1]], axis=0)

    mesh = cdt.Triangulation(
        cdt.VertexInsertionOrder.AUTO, cdt.IntersectingConstraintEdges.TRY_RESOLVE, 1e-6
    )
    mesh.insert_vertices(np.ascontiguousarray(vertices[:, :2] - origin))  # type: ignore[call-overload]
    if len(edges):
        mesh.insert_edges(np.ascontiguousarray(edges, dtype=np.uintc))  # type: ignore[call-overload]
    mesh.erase_super_triangle()
    faces = mesh.triangles_array(copy=False)["vertices"].astype(np.int32)
    added = mesh.vertices_array(copy=False)[len(vertices) :]
    if len(added):
        crossings = np.column_stack([added["x"], added["y"]]) + origin
        levels = _crossing_levels(crossings, vertices[edges], findings)
        vertices = np.vstack([vertices, np.column_stack([crossings, levels])])
    return Tin.of(vertices, _with_whole_hull(vertices, faces)), findings


def _with_whole_hull(xyz: Array, faces: Array) -> Array:
    """Fill the shallow bays that the library's finite enclosing triangle leaves in the hull."""
    if not len(faces):
        return faces
    # Round an inner vertex every neighbour comes once before it and once after.
    after, before = np.roll(faces, -1, axis=1).ravel(), np.roll(faces, 1, axis=1).ravel()
    on_rim = np.bincount(faces.ravel(), after - before, minlength=len(xyz)) != 0
    near = on_rim[faces.ravel()] & on_rim[after]
    edges = set(zip(faces.ravel()[near].tolist(), after[near].tolist(), strict=True))
    following = {start: end for start, end in edges if (end, start) not in edges}
    start = min(following, key=lambda n: (xyz[n, 0], xyz[n, 1]))
    hull, extra, vertex = [start], [], start
    for _ in following:
        vertex = following.get(vertex, start)
        while len(hull) > 1:
            one, other = xyz[hull[-1], :2] - xyz[hull[-2], :2], xyz[vertex, :2] - xyz[hull[-2], :2]
            if one[0] * other[1] - one[1] * other[0] > -1e-6:
                break
            extra.append((hull[-2], vertex, hull.pop()))
        hull.append(vertex)
        if vertex == start:
            break
    return np.vstack([faces, np.array(extra, dtype=faces.dtype).reshape(-1, 3)])


def _duplicates(
    every: Array, kept: Array, points: int, ids: Sequence[str] | Array
) -> list[Finding]:
    again = np.flatnonzero(kept != np.arange(len(every)))
    differ = np.abs(every[again, 2] - every[kept[again], 2])
    names = {n: ids[n] if n < len(ids) else position_name(every[n]) for n in again.tolist()}
    findings = []
    if len(same := again[(differ <= _SAME_LEVEL) & (again < points)]):
        listed = [names[n] for n in same]
        findings.append(note("duplicate-shot", at=every[same[0]], count=len(same), points=listed))
    if len(clash := again[differ > _SAME_LEVEL]):
        values = {"count": len(clash), "points": [names[n] for n in clash], "most": differ.max()}
        findings.append(warning("duplicate-conflict", at=every[clash[0]], **values))
    return findings


def _crossing_levels(crossings: Array, segments: Array, findings: list[Finding]) -> Array:
    """Give each crossing the mean of the levels that its breaklines have there."""
    import shapely

    tree = shapely.STRtree(shapely.linestrings(segments[:, :, :2]))
    point, segment = tree.query(shapely.points(crossings), "dwithin", distance=_SAME_SPOT)
    start, run = segments[segment, 0], segments[segment, 1] - segments[segment, 0]
    along = np.vecdot(crossings[point] - start[:, :2], run[:, :2])
    share = along / np.vecdot(run[:, :2], run[:, :2])
    level = start[:, 2] + share * run[:, 2]
    mean = np.bincount(point, level) / np.bincount(point)
    off = 2 * np.abs(level - mean[point])
    if off.max() > 2 * _SAME_LEVEL:
        count = len(set(point[off > 2 * _SAME_LEVEL]))
        at = crossings[point[off.argmax()]]
        findings.append(warning("breaklines-cross", at=at, count=count, most=off.max()))
    return mean


def lattice_tin(lattice: Array) -> Tin:
    """Return the surface through a raster's cell centres, with holes at its voids."""
    rows, columns, _ = lattice.shape
    corner = (
        np.arange(rows * columns, dtype=np.int32).reshape(rows, columns)[:-1, :-1].reshape(-1, 1)
    )
    faces = np.vstack(
        [np.add(corner, [0, columns, 1]), np.add(corner, [1, columns, columns + 1])]
    ).astype(np.int32)
    xyz = lattice.reshape(-1, 3)
    return Tin.of(xyz, faces[np.isfinite(xyz[:, 2][faces]).all(axis=1)], coarse=True)
