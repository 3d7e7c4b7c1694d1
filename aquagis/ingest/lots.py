"""Lots from linework: closed outlines as they are, loose lines by the faces that they enclose."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from aquagis.arrays import Array
from aquagis.errors import InputError, Place
from aquagis.findings import Finding, note, warning
from aquagis.geometry.noding import close_gaps, linestrings, loose_ends
from aquagis.ingest.drawing import Stroke
from aquagis.limits import check_limit

__all__ = ["Outline", "is_bubble", "lot_outlines", "shared_areas"]

_SMALLEST_AREA = 4.0  # m²
_LINES_AT_ONCE = 100
_LARGEST_BUBBLE = 100.0  # m²
_ROUND = 0.99  # of the area of the circle that has the same perimeter
_NARROWEST = 0.3  # m; a face thinner than this lies between two lines that were meant to be one


@dataclass(frozen=True)
class Outline:
    shape: Any
    stroke: Stroke | None = None  # what it was drawn as, unless it is a face of loose lines


def lot_outlines(
    strokes: Sequence[Stroke], place: Place, *, snap: float, exact: bool
) -> tuple[list[Outline], list[Finding]]:
    """Return the lots that the strokes bound, without block outlines, frames or slivers."""
    findings: list[Finding] = []
    _refuse_tangle(linestrings([stroke.xyz for stroke in strokes]), place)
    closed = [_is_ring(stroke, snap) for stroke in strokes]
    outlines = _rings([s for s, ring in zip(strokes, closed, strict=True) if ring], exact)
    specks = sum(outline.shape.area < _SMALLEST_AREA for outline in outlines)
    if specks > 50 and specks > 0.3 * len(outlines):
        raise InputError("implausible-lots", place, count=len(outlines), small=specks)
    outlines = _without_twins(_without_bubbles(outlines, findings), findings)
    if len({stroke.layer for stroke in strokes}) > 1:
        outlines = _without_sheet_frames(outlines, findings)
    loose = linestrings([s.xyz for s, ring in zip(strokes, closed, strict=True) if not ring])
    if len(loose):
        outlines = _with_faces(outlines, loose, snap, findings)
    sound = [outline for outline in outlines if not _is_sliver(outline.shape)]
    if len(sound) < len(outlines):
        findings.append(note("slivers-dropped", count=len(outlines) - len(sound)))
    lots = _without_containers(sound, findings)
    findings += _overlaps(lots, place)
    return lots, findings


def _refuse_tangle(lines: Array, place: Place) -> None:
    """A few thousand lines that all cross, as a pattern does, would make millions of faces."""
    tree, meetings = shapely.STRtree(lines), 0
    for start in range(0, len(lines), _LINES_AT_ONCE):
        line, other = tree.query(lines[start : start + _LINES_AT_ONCE], "intersects")
        meetings += int((start + line < other).sum())
        check_limit("crossings", meetings, place)


def _is_ring(stroke: Stroke, snap: float) -> bool:
    xy = stroke.xyz[:, :2]
    return len(xy) > 3 and np.hypot(*(xy[0] - xy[-1])) <= snap


def _is_sliver(shape: Any) -> bool:
    return bool(shape.area < _SMALLEST_AREA or 2 * shape.area / shape.length < _NARROWEST)


def _rings(strokes: Sequence[Stroke], exact: bool) -> list[Outline]:
    parts: dict[int, list[Any]] = {}
    first: dict[int, Stroke] = {}
    for stroke in strokes:
        shape = shapely.Polygon(stroke.xyz[:, :2], [hole[:, :2] for hole in stroke.holes])
        if not shape.is_valid:
            shape = shapely.make_valid(shape, method="structure", keep_collapsed=False)
        feature = id(stroke.fields if exact else stroke)
        parts.setdefault(feature, []).append(shape)
        first.setdefault(feature, stroke)
    shapes = {k: v[0] if len(v) == 1 else shapely.union_all(v) for k, v in parts.items()}
    return [Outline(shape, first[k]) for k, shape in shapes.items() if shape.area > 0]


def _shapes(outlines: Sequence[Outline]) -> Array:
    return np.array([outline.shape for outline in outlines], dtype=object)


def shared_areas(shapes: Array) -> tuple[Array, Array, Array]:
    """Return the pairs of shapes that meet, and the area that each pair shares."""
    one, other = shapely.STRtree(shapes).query(shapes, predicate="intersects")
    one, other = one[one < other], other[one < other]
    return one, other, shapely.area(shapely.intersection(shapes[one], shapes[other]))


def _without_bubbles(outlines: list[Outline], findings: list[Finding]) -> list[Outline]:
    kept = [outline for outline in outlines if not is_bubble(outline.shape, _LARGEST_BUBBLE)]
    if len(kept) < len(outlines):
        findings.append(note("circles-dropped", count=len(outlines) - len(kept)))
    return kept


def is_bubble(shape: Any, largest: float = math.inf) -> bool:
    """Tell a circle, such as those drawn round the numbers of lots and blocks."""
    return bool(_ROUND * shape.length**2 / (4 * math.pi) < shape.area < largest)


def _without_twins(outlines: list[Outline], findings: list[Finding]) -> list[Outline]:
    """Keep once a lot that is drawn twice, as a polyline under its own hatch is."""
    shapes = _shapes(outlines)
    one, other, shared = shared_areas(shapes)
    area = shapely.area(shapes)
    twins = set(other[shared > 0.97 * np.maximum(area[one], area[other])].tolist())
    if twins:
        findings.append(note("lots-drawn-twice", count=len(twins)))
    return [outline for n, outline in enumerate(outlines) if n not in twins]


def _without_sheet_frames(outlines: list[Outline], findings: list[Finding]) -> list[Outline]:
    """Drop a layer of equal rectangles that all overlap: sheets tiled across the plan."""
    by_layer: dict[str, list[Outline]] = {}
    for outline in outlines:
        by_layer.setdefault(outline.stroke.layer if outline.stroke else "", []).append(outline)
    frames: set[int] = set()
    for group in by_layer.values():
        shapes = _shapes(group)
        area, boxed = shapely.area(shapes), shapely.area(shapely.oriented_envelope(shapes))
        if np.allclose(area, area[0], rtol=0.01) and np.allclose(area, boxed, rtol=0.01):
            one, other, shared = shared_areas(shapes)
            overlap = shared > 0.02 * area[0]
            if len({*one[overlap], *other[overlap]}) == len(group):
                frames |= set(map(id, group))
    if frames:
        findings.append(note("outlines-dropped", count=len(frames)))
    return [outline for outline in outlines if id(outline) not in frames]


def _with_faces(
    outlines: list[Outline], loose: Array, snap: float, findings: list[Finding]
) -> list[Outline]:
    """Add the faces that loose lines enclose, among themselves or against closed outlines."""
    edges = shapely.boundary(_shapes(outlines))
    touched = np.unique(shapely.STRtree(edges).query(loose, "dwithin", distance=snap)[1])
    drawn = np.concatenate([loose, shapely.get_parts(edges[touched])])
    lines, gaps = close_gaps(drawn, snap, every=True)
    if gaps:
        findings.append(note("gaps-closed", count=gaps, snap=snap))
    faces, _, dangles, _ = shapely.polygonize_full(lines)
    stray = shapely.get_parts(
        shapely.line_merge(shapely.multilinestrings(shapely.get_parts(dangles)))
    )
    if len(stray := stray[shapely.length(stray) > max(3.0, 5 * snap)]):
        at = np.vstack([loose_ends(stray)[0], stray[0].coords])[0]
        findings.append(warning("open-lot-lines", at=at, count=len(stray), east=at[0], north=at[1]))
    found = shapely.get_parts(faces)
    # An outline that no loose line divides keeps its own exact shape in place of its face.
    rings = _shapes(outlines)[touched]
    face, ring = shapely.STRtree(rings).query(shapely.point_on_surface(found), "within")
    same = np.abs(shapely.area(found[face]) / shapely.area(rings[ring]) - 1) < 0.03
    divided = set(touched.tolist()) - set(touched[ring[same]].tolist())
    kept = [outline for n, outline in enumerate(outlines) if n not in divided]
    return kept + [Outline(shape) for shape in np.delete(found, face[same])]


def _without_holes(shape: Any) -> Any:
    parts = shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(shape)))
    return parts[0] if len(parts) == 1 else shapely.union_all(parts)


def _without_containers(outlines: list[Outline], findings: list[Finding]) -> list[Outline]:
    """Drop what surrounds lots (a block, a frame, the streets); cut islands out of real lots."""
    if not outlines:
        return outlines
    shapes = _shapes(outlines)
    filled = np.array([_without_holes(shape) for shape in shapes])
    area = shapely.area(filled)
    inner, outer = shapely.STRtree(filled).query(shapely.point_on_surface(shapes), "within")
    inner, outer = inner[area[inner] < area[outer]], outer[area[inner] < area[outer]]
    inside = shapely.area(shapely.intersection(filled[inner], filled[outer])) > 0.8 * area[inner]
    inner, outer = inner[inside], outer[inside]
    count = np.bincount(outer, minlength=len(shapes))
    cover = np.bincount(outer, shapely.area(shapes[inner]), minlength=len(shapes)) / area
    container = (count >= 4) | (cover > 0.6)
    container[outer[container[inner]]] = True
    if container.any():
        findings.append(note("outlines-dropped", count=int(container.sum())))
    hosts = np.flatnonzero((count > 0) & ~container)
    if len(hosts):
        at = shapely.point_on_surface(shapes[hosts[0]]).coords[0]
        findings.append(warning("lot-islands", at=at, count=len(hosts)))
    for host in hosts:
        shapes[host] = shapes[host].difference(shapely.union_all(shapes[inner[outer == host]]))
    return [
        Outline(shape, outline.stroke)
        for shape, outline, drop in zip(shapes, outlines, container, strict=True)
        if not drop and not shape.is_empty
    ]


def _overlaps(lots: list[Outline], place: Place) -> list[Finding]:
    shapes = _shapes(lots)
    one, other, shared = shared_areas(shapes)
    area = shapely.area(shapes)
    bad = shared > 0.1 * np.minimum(area[one], area[other])
    involved = len({*one[bad], *other[bad]})
    if involved > max(10, 0.3 * len(lots)):
        raise InputError("overlapping-lots", place, count=involved, total=len(lots))
    if not involved:
        return []
    at = shapely.point_on_surface(shapes[one[bad][0]]).coords[0]
    return [warning("lots-overlap", at=at, count=involved, east=at[0], north=at[1])]
