"""Which layers of a drawing bound its lots, where the user has not said."""

from collections.abc import Sequence

import numpy as np
import shapely

from aquagis.arrays import Array, chainage
from aquagis.geometry.noding import linestrings, node_lines
from aquagis.ingest.drawing import Drawing, Stroke, guess_layers, on_layers
from aquagis.ingest.drawn_ground import ground_layers, holds_ground
from aquagis.ingest.lots import is_bubble, shared_areas

__all__ = ["guess_lot_layers"]

_NEARLY_CLOSED = 0.01  # the gap, as a share of the outline; the units are not known yet
_NEARLY_TOUCHING = 0.02  # the gap, as a share of a typical line
_BOX_VERTICES = 5
_MOST_LOOSE_LINES = 20_000


def guess_lot_layers(drawing: Drawing, street_layers: Sequence[str]) -> list[str]:
    """Go by layer names; else by what holds the labels: closed outlines, or loose lines."""
    if named := guess_layers(drawing, "lots"):
        drawn = on_layers(drawing.strokes, named)
        if sum(map(_is_nearly_closed, drawn)) < len(drawn) / 2:  # lines that divide the blocks
            around = guess_layers(drawing, "blocks") or _divided_by(drawn, drawing.strokes)
            named += [layer for layer in around if layer not in named]
        return named
    others = {*street_layers, *guess_layers(drawing, "streets"), *guess_layers(drawing, "houses")}
    others |= set(ground_layers(drawing)[0]) if holds_ground(drawing) else set()
    strokes = [s for s in drawing.strokes if s.layer not in others and not s.face]
    strokes = [s for s in strokes if s.layer not in drawing.hidden] or strokes
    rings = [stroke for stroke in strokes if _is_nearly_closed(stroke)]
    rings = [r for r, shape in zip(rings, _polygons(rings), strict=True) if not is_bubble(shape)]
    if not strokes or (drawing.exact and len(rings) < len(strokes) / 2):
        return []  # a GIS layer of lines, of which a few happen to close
    layers = sorted({stroke.layer for stroke in strokes})
    if len(layers) == 1:
        return layers
    labels = shapely.STRtree([shapely.Point(label.xyz[:2]) for label in drawing.labels])
    scores = _ring_scores(rings, labels)
    best = sorted(scores, key=lambda layer: (-scores[layer], layer))[:1]
    if drawing.labels and len(strokes) < _MOST_LOOSE_LINES:
        bounding, faces = _around_labels(strokes, labels)
        # Lines that cross a few closed lots make more faces of them, but not several times more.
        if faces > 3 * max(scores.values(), default=0):
            return bounding
    blocks = on_layers(rings, best)
    dividing = [n for n in layers if n not in best and _divides(on_layers(strokes, [n]), blocks)]
    return sorted(best + dividing)


def _divided_by(lines: Sequence[Stroke], strokes: Sequence[Stroke]) -> list[str]:
    """Return the layer of outlines that some lines divide, if there is one."""
    rings = [stroke for stroke in strokes if not stroke.face and _is_nearly_closed(stroke)]
    layers = sorted({ring.layer for ring in rings})
    return [layer for layer in layers if _divides(lines, on_layers(rings, [layer]))][:1]


def _divides(strokes: Sequence[Stroke], blocks: Sequence[Stroke]) -> bool:
    """Tell whether lines run inside outlines and end on them, several to each."""
    lines = linestrings([stroke.xyz for stroke in strokes if not _is_nearly_closed(stroke)])
    if not blocks or len(lines) < 2 * len(blocks):
        return False
    shapes = _polygons(blocks)
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    reach = _NEARLY_TOUCHING * np.median(shapely.length(lines))
    edges = shapely.STRtree(shapely.boundary(shapes))

    def near_edge(spots: Array) -> Array:
        rows = edges.query(spots, "dwithin", distance=reach)[0]
        return np.bincount(rows, minlength=len(lines)) > 0

    inside = np.bincount(shapely.STRtree(shapes).query(middles, "within")[0], minlength=len(lines))
    ending = near_edge(shapely.get_point(lines, 0)) | near_edge(shapely.get_point(lines, -1))
    return bool(((inside > 0) & ending & ~near_edge(middles)).mean() > 0.6)


def _polygons(rings: Sequence[Stroke]) -> Array:
    polygons = np.array([shapely.Polygon(ring.xyz[:, :2]) for ring in rings], dtype=object)
    return shapely.make_valid(polygons)


def _is_nearly_closed(stroke: Stroke) -> bool:
    gap = np.hypot(*(stroke.xyz[0, :2] - stroke.xyz[-1, :2]))
    return len(stroke.xyz) > 3 and gap <= _NEARLY_CLOSED * chainage(stroke.xyz)[-1]


def _ring_scores(rings: Sequence[Stroke], labels: shapely.STRtree) -> dict[str, float]:
    """Count each layer's labelled outlines. Bare ones count for little.

    Frames count for less: they surround other outlines, or overlap each other.
    """
    shapes = _polygons(rings)
    weights = np.where(_hold_labels(shapes, labels), 1.0, 0.01)
    weights[shapely.STRtree(shapes).query(shapes, "contains_properly")[0]] = 0.001
    boxes = np.flatnonzero([len(ring.xyz) == _BOX_VERTICES for ring in rings])
    one, other, shared = shared_areas(shapes[boxes])
    one, other = boxes[one], boxes[other]
    share = shared / np.maximum(shapely.area(shapes[one]), 1e-12)
    layers = np.array([ring.layer for ring in rings])
    tiled = (share > 0.02) & (share < 0.97) & (layers[one] == layers[other])
    weights[np.union1d(one[tiled], other[tiled])] = 0.001
    scores: dict[str, float] = {}
    for ring, weight in zip(rings, weights, strict=True):
        scores[ring.layer] = scores.get(ring.layer, 0.0) + weight
    return scores


def _hold_labels(shapes: Array, labels: shapely.STRtree) -> Array:
    return np.bincount(labels.query(shapes, "contains")[0], minlength=len(shapes)) > 0


def _around_labels(strokes: Sequence[Stroke], labels: shapely.STRtree) -> tuple[list[str], int]:
    """Return the layers whose loose lines enclose labels, and how many such faces they make."""
    loose = [stroke for stroke in strokes if not _is_nearly_closed(stroke)]
    lines = linestrings([stroke.xyz for stroke in loose])
    faces = shapely.get_parts(shapely.polygonize(node_lines(lines)))
    faces = faces[_hold_labels(faces, labels)]
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    bounding = shapely.STRtree(shapely.boundary(faces)).query(middles, "dwithin", distance=1e-3)[0]
    return sorted({loose[n].layer for n in bounding}), len(faces)
