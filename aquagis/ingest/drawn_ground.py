"""Ground from a drawing: points, 3D faces, contours and breaklines."""

from collections.abc import Sequence

import numpy as np

from aquagis.arrays import Array
from aquagis.errors import InputError
from aquagis.findings import note
from aquagis.ingest.drawing import Drawing, Mark, Stroke, on_layers
from aquagis.ingest.survey import Mesh, Survey, SurveyOptions, survey_of

__all__ = ["drawn_ground", "holds_ground"]

_CODE_FIELDS = ("code", "codigo", "descripcion", "descripcio", "description", "desc")


def _has_level(xyz: Array) -> bool:
    return bool(np.isfinite(xyz[..., 2]).all() and xyz[..., 2].any())


def holds_ground(drawing: Drawing, layers: Sequence[str] = ()) -> bool:
    """Tell whether some layers, or any, stand at several levels as a survey does."""
    chosen = drawing.resolve(layers) or drawing.layers
    items: list[Stroke | Mark] = [*on_layers(drawing.strokes, chosen)]
    items += on_layers(drawing.marks, chosen)
    raised = [item.xyz for item in items if _has_level(item.xyz)]
    levels = {round(float(z), 2) for xyz in raised for z in xyz.reshape(-1, 3)[:4, 2]}
    return len(levels) > 2 and (bool(layers) or len(raised) > len(items) / 10)


def drawn_ground(drawing: Drawing, options: SurveyOptions) -> Survey:
    """Return what has an elevation on the chosen layers, or on any layer.

    Flat drafting lies at level 0, so a layer with nothing above or below that is not ground.
    """
    layers = drawing.resolve(options.layers) or sorted(
        {stroke.layer for stroke in drawing.strokes if _has_level(stroke.xyz)}
        | {mark.layer for mark in drawing.marks if _has_level(mark.xyz)}
    )
    strokes = [s for s in on_layers(drawing.strokes, layers) if np.isfinite(s.xyz).all()]
    marks = on_layers(drawing.marks, layers)
    # A point's block draws its symbol at the point's level; that linework is not ground.
    symbols = {mark.layer for mark in marks if mark.block and _has_level(mark.xyz)}
    marks = [mark for mark in marks if not mark.block or _has_level(mark.xyz)]
    lines = [s.xyz for s in strokes if not s.face and s.layer not in symbols]
    if not _zero_is_a_contour([line[0, 2] for line in lines if _has_level(line)]):
        lines = [line for line in lines if _has_level(line)]
    faces = [s.xyz for s in strokes if s.face and len(s.xyz) > 2]
    points = [(mark.name or str(n), *mark.xyz, _code(mark)) for n, mark in enumerate(marks, 1)]
    if not (points or lines or faces):
        raise InputError("no-ground", drawing.place)
    counts = {"points": len(points), "lines": len(lines), "faces": len(faces)}
    return survey_of(
        drawing.place,
        points,
        breaklines=() if faces else tuple(lines),
        mesh=_mesh(faces) if faces else None,
        crs=drawing.crs,
        order="PENZD",
        findings=(
            *drawing.findings,
            note("drawn-ground", file=drawing.place, layers=layers, **counts),
        ),
    )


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
