"""Ground from a drawing: points, 3D faces, contours and breaklines."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from aquagis.arrays import Array
from aquagis.errors import InputError
from aquagis.findings import note, warning
from aquagis.ingest.drawing import Drawing, Mark, Stroke, on_layers
from aquagis.ingest.survey import Mesh, Survey, SurveyOptions, survey_of

__all__ = ["drawn_ground", "ground_layers", "holds_ground"]

_CODE_FIELDS = ("code", "codigo", "descripcion", "descripcio", "descrip", "description", "desc")
_ANOTHER_LEVEL = 10.0  # metres above or below all the ground, at the least


def _has_level(xyz: Array) -> bool:
    return bool(np.isfinite(xyz[..., 2]).all() and xyz[..., 2].any())


def _raised(drawing: Drawing) -> dict[str, list[Array]]:
    """Return by layer what has an elevation. Flat drafting lies at level 0."""
    raised: dict[str, list[Array]] = {}
    items: list[Stroke | Mark] = [*_without_symbols(drawing), *drawing.marks]
    for item in items:
        if _has_level(item.xyz):
            raised.setdefault(item.layer, []).append(item.xyz.reshape(-1, 3))
    return raised


def _without_symbols(drawing: Drawing) -> list[Stroke]:
    """A point's block draws its symbol at the point's level; that linework is not ground."""
    symbols = {mark.block for mark in drawing.marks if mark.block and _has_level(mark.xyz)}
    return [stroke for stroke in drawing.strokes if stroke.block not in symbols]


def _are_parcels(strokes: Sequence[Stroke]) -> bool:
    """Tell lots at an elevation from closed contours, which never share a corner."""
    rings = [s.xyz[1:, :2] for s in strokes if s.closed and not s.face and len(s.xyz) > 4]
    rings = list({ring.tobytes(): ring for ring in rings}.values())
    if len(rings) <= len(strokes) / 2:
        return False
    corners = [set(map(tuple, ring.round(2).tolist())) for ring in rings]
    uses = Counter(corner for ring in corners for corner in ring)
    return sum(any(uses[corner] > 1 for corner in ring) for ring in corners) > len(rings) / 2


def holds_ground(drawing: Drawing, layers: Sequence[str] = ()) -> bool:
    """Tell whether some layers, or any, stand at several levels as a survey does."""
    chosen = drawing.resolve(layers) or drawing.layers
    raised = [
        xyz
        for layer, parts in _raised(drawing).items()
        if layer in chosen and not _are_parcels(on_layers(drawing.strokes, [layer]))
        for xyz in parts
    ]
    levels = {round(float(z), 2) for xyz in raised for z in xyz[:4, 2]}
    drawn = len(_without_symbols(drawing)) + len(drawing.marks)
    return len(levels) > 2 and (bool(layers) or len(raised) > drawn / 10)


def ground_layers(drawing: Drawing) -> tuple[list[str], list[str]]:
    """Return the layers that are ground, and those that have elevations but are not.

    The layer with most levels is ground. Lots are not, nor is what floats above or below it.
    """
    raised = {layer: np.vstack(parts) for layer, parts in sorted(_raised(drawing).items())}
    layers = [n for n in raised if not _are_parcels(on_layers(drawing.strokes, [n]))] or [*raised]
    if layers:
        main = raised[max(layers, key=lambda layer: len(np.unique(raised[layer][:, 2])))]
        layers = [layer for layer in layers if not _floats(raised[layer], main)]
    return layers, [layer for layer in raised if layer not in layers]


def _floats(xyz: Array, ground: Array) -> bool:
    low, high = np.percentile(ground, [1, 99], axis=0)
    over = ((xyz[:, :2] >= low[:2]) & (xyz[:, :2] <= high[:2])).all(axis=1)
    slack = max(_ANOTHER_LEVEL, high[2] - low[2])
    apart = (xyz[:, 2] < low[2] - slack) | (xyz[:, 2] > high[2] + slack)
    return bool(over.any() and apart[over].mean() >= 0.5)


def drawn_ground(drawing: Drawing, options: SurveyOptions) -> Survey:
    """Return what has an elevation on the chosen layers, or on those that look like ground."""
    layers, others = drawing.resolve(options.layers), list[str]()
    if not layers:
        layers, others = ground_layers(drawing)
    strokes = [s for s in on_layers(_without_symbols(drawing), layers) if np.isfinite(s.xyz).all()]
    marks = [m for m in on_layers(drawing.marks, layers) if not m.block or _has_level(m.xyz)]
    # A point's block may hold a point of its own, at the same place.
    symbols = {tuple(mark.xyz[:2]) for mark in marks if mark.block}
    marks = [mark for mark in marks if mark.block or tuple(mark.xyz[:2]) not in symbols]
    lines = [stroke.xyz for stroke in strokes if not stroke.face]
    if not _zero_is_a_contour([line[0, 2] for line in lines if _has_level(line)]):
        lines = [line for line in lines if _has_level(line)]
    faces = [stroke.xyz for stroke in strokes if stroke.face and len(stroke.xyz) > 2]
    if faces and _extent(faces) < _extent([*lines, *(mark.xyz for mark in marks)]) / 10:
        faces = []  # a roof or a slab, and not the surface
    lines = [] if faces else lines
    points = [(mark.name or str(n), *mark.xyz, _code(mark)) for n, mark in enumerate(marks, 1)]
    if not (points or lines or faces):
        raise InputError("no-ground", drawing.place)
    counts = {"points": len(points), "lines": len(lines), "faces": len(faces)}
    findings = [
        *drawing.findings,
        note("drawn-ground", file=drawing.place, layers=layers, **counts),
    ]
    if others:
        findings.append(warning("layers-not-ground", file=drawing.place, layers=others))
    return survey_of(
        drawing.place,
        points,
        breaklines=tuple(lines),
        mesh=_mesh(faces) if faces else None,
        crs=drawing.crs,
        order="PENZD",
        findings=tuple(findings),
    )


def _extent(parts: list[Array]) -> float:
    """Return the area of the box around most of the vertices."""
    if not parts:
        return 0.0
    low, high = np.percentile(np.vstack(parts)[:, :2], [5, 95], axis=0)
    return float((high - low).prod())


def _zero_is_a_contour(line_levels: list[float]) -> bool:
    """Tell whether the other lines come down to zero; if not, lines at zero are drafting."""
    levels = np.unique(line_levels)
    return len(levels) > 1 and np.abs(levels).min() <= 1.5 * np.median(np.diff(levels))


def _code(mark: Mark) -> str:
    return str(next(filter(None, map(mark.fields.get, _CODE_FIELDS)), mark.layer))


def _mesh(faces: list[Array]) -> Mesh:
    corners = np.array([face[[0, n, n + 1]] for face in faces for n in range(1, len(face) - 1)])
    xyz, index = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)
    return Mesh(xyz, index.reshape(-1, 3))
