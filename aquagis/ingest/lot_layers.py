"""Which layers of a drawing bound its lots, where the user has not said."""

from collections.abc import Sequence

import numpy as np
import shapely

from aquagis.arrays import Array, chainage
from aquagis.geometry.noding import linestrings, node_lines
from aquagis.ingest.drawing import Drawing, Stroke, guess_layers, on_layers

__all__ = ["guess_lot_layers"]

_NEARLY_CLOSED = 0.01  # the gap, as a share of the outline; the units are not known yet
_MOST_LOOSE_LINES = 20_000


def guess_lot_layers(drawing: Drawing, street_layers: Sequence[str]) -> list[str]:
    """Go by layer names; else by what holds the labels: closed outlines, or loose lines."""
    if named := guess_layers(drawing, "lots"):
        drawn = on_layers(drawing.strokes, named)
        if sum(map(_is_nearly_closed, drawn)) < len(drawn) / 2:  # lines that divide the blocks
            named += [layer for layer in guess_layers(drawing, "blocks") if layer not in named]
        return named
    others = {*street_layers, *guess_layers(drawing, "streets"), *guess_layers(drawing, "houses")}
    strokes = [s for s in drawing.strokes if s.layer not in others and not s.face]
    rings = [stroke for stroke in strokes if _is_nearly_closed(stroke)]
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
    return best


def _is_nearly_closed(stroke: Stroke) -> bool:
    gap = np.hypot(*(stroke.xyz[0, :2] - stroke.xyz[-1, :2]))
    return len(stroke.xyz) > 3 and gap <= _NEARLY_CLOSED * chainage(stroke.xyz)[-1]


def _ring_scores(rings: Sequence[Stroke], labels: shapely.STRtree) -> dict[str, float]:
    """Count each layer's labelled outlines. Bare ones count for little, and frames for less."""
    polygons = np.array([shapely.Polygon(ring.xyz[:, :2]) for ring in rings], dtype=object)
    shapes = shapely.make_valid(polygons)
    weights = np.where(_hold_labels(shapes, labels), 1.0, 0.01)
    weights[shapely.STRtree(shapes).query(shapes, "contains_properly")[0]] = 0.001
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
