"""DXF entities as rows of (x, y, z). Arcs are exact, not Bézier approximations."""

import math
from typing import Any

import numpy as np
import shapely
from ezdxf.render import MeshBuilder

from aquagis.arrays import Array
from aquagis.geometry.arcs import arc_points, bulged_polyline

__all__ = ["face_outlines", "flatten", "hatch_outlines", "to_world"]

_SPLINE_FRAME_VERTEX = 16
_CURVE_STEPS = 48  # per span of a spline


def to_world(entity: Any, xyz: Any) -> Array:
    """Leave the entity's own axes, which mirroring turns over."""
    axes = entity.ocs()
    return np.asarray(xyz, dtype=float) @ np.array([axes.ux.xyz, axes.uy.xyz, axes.uz.xyz])


def _lifted(entity: Any, xy: Array, z: float) -> Array:
    return to_world(entity, np.column_stack([xy, np.full(len(xy), z)]))


def _arc(centre: Any, radius: float, start: float, end: float) -> Array:
    sweep = (end - start) % 360 or 360
    points = arc_points(np.array(tuple(centre)), radius, math.radians(start), math.radians(sweep))
    if sweep == 360:
        points[-1] = points[0]
    return points


def _smooth(tool: Any) -> Array:
    if hasattr(tool, "approximate"):
        points = tool.approximate(min(5000, _CURVE_STEPS * tool.count))
    else:
        points = tool.vertices(tool.params(361))
    return np.array([point.xyz for point in points])


def flatten(entity: Any) -> Array:
    kind, dxf = entity.dxftype(), entity.dxf
    if kind == "LINE":
        return np.array([dxf.start.xyz, dxf.end.xyz])
    if kind == "LWPOLYLINE":
        vertices = np.array(entity.get_points("xyb"), dtype=float).reshape(-1, 3)
        return _lifted(entity, bulged_polyline(vertices, closed=entity.closed), dxf.elevation)
    if kind == "POLYLINE":
        kept = [v.dxf for v in entity.vertices if not v.dxf.flags & _SPLINE_FRAME_VERTEX]
        if entity.is_3d_polyline:
            return np.array([v.location.xyz for v in kept + kept[: entity.is_closed]])
        vertices = np.array([(v.location.x, v.location.y, v.bulge) for v in kept]).reshape(-1, 3)
        level = dxf.elevation.z or (kept[0].location.z if kept else 0)
        return _lifted(entity, bulged_polyline(vertices, closed=entity.is_closed), level)
    if kind in ("ARC", "CIRCLE"):
        angles = (dxf.start_angle, dxf.end_angle) if kind == "ARC" else (0, 360)
        return _lifted(entity, _arc(dxf.center, dxf.radius, *angles), dxf.center.z)
    points = _smooth(entity.construction_tool())
    return np.vstack([points, points[:1]]) if kind == "SPLINE" and entity.closed else points


def _edge(edge: Any) -> Array:
    kind = type(edge).__name__
    if kind == "LineEdge":
        return np.array([tuple(edge.start), tuple(edge.end)])
    if kind == "ArcEdge":
        points = _arc(edge.center, edge.radius, edge.start_angle, edge.end_angle)
    else:
        points = _smooth(edge.construction_tool())[:, :2]
    return points if getattr(edge, "ccw", True) else points[::-1]


def _boundary(path: Any) -> Array:
    if hasattr(path, "vertices"):
        return bulged_polyline(np.array(path.vertices, dtype=float).reshape(-1, 3), closed=True)
    pieces: list[Array] = []
    for piece in map(_edge, path.edges):
        backwards = pieces and math.dist(pieces[-1][-1], piece[-1]) < math.dist(
            pieces[-1][-1], piece[0]
        )
        pieces.append(piece[::-1] if backwards else piece)
    return np.vstack([*pieces, pieces[0][:1]])


def hatch_outlines(entity: Any) -> list[list[Array]]:
    """Return each filled area as its outline and then its islands."""
    text_box = 8  # the gap that a hatch leaves round a label is no island
    rings = [_boundary(path) for path in entity.paths if not path.path_type_flags & text_box]
    rings = [ring for ring in rings if len(ring) > 3]
    shapes = [shapely.make_valid(shapely.Polygon(ring)) for ring in rings]
    tree = shapely.STRtree(shapes)
    inside = [
        {n for n in tree.query(shape, "covered_by").tolist() if shapes[n].area > shape.area}
        for shape in shapes
    ]
    level = entity.dxf.elevation.z
    areas = []
    for n, around in enumerate(inside):
        if len(around) % 2 == 0:  # filled and empty rings alternate inwards
            islands = [
                k for k, its in enumerate(inside) if n in its and len(its) == len(around) + 1
            ]
            areas.append([_lifted(entity, rings[k], level) for k in (n, *islands)])
    return areas


def face_outlines(entity: Any) -> list[Array]:
    if entity.dxftype() == "3DFACE":
        return [np.array([vertex.xyz for vertex in entity.wcs_vertices()])]
    is_mesh = entity.dxftype() == "MESH"
    mesh = MeshBuilder.from_mesh(entity) if is_mesh else MeshBuilder.from_polyface(entity)
    return [np.array([tuple(vertex) for vertex in face]) for face in mesh.faces_as_vertices()]
