"""The linework of model space, in metres at true coordinates."""

import numpy as np
import shapely

from aquagis.arrays import Array
from aquagis.export.drawings.canvas import Canvas, Line
from aquagis.results.layer import Layer, device_links
from aquagis.results.outcome import Outcome

__all__ = ["CONTOURS", "PIPES", "draw_model", "linework"]

_PIPE_LAYERS = {
    "main": "AP-CONDUCCION",
    "feeder": "AP-ADUCCION",
    "network": "AP-RED",
    "existing": "AP-EXISTENTE",
}
PIPES = tuple(_PIPE_LAYERS.values())
CONTOURS = ("TOP-CURVA-MENOR", "TOP-CURVA-MAESTRA", "TOP-LIMITE")
_OUTLINES = {"surveyed": "TOP-LIMITE", "lots": "CAT-LOTE", "zones": "AP-ZONA"}
_CONTOUR_TOLERANCE = 0.005
_REVIEW_OFFSET = 1.5


def _flat(shapes: Array) -> Layer:
    return Layer("LineString", shapes, {"elev_m": np.zeros(len(shapes))})


def linework(outcome: Outcome) -> dict[str, Layer]:
    """Return the lines of each CAD layer with their elevations, from the bottom to the top."""
    layers, found = outcome.layers, dict[str, Layer]()
    if contours := layers.get("contours"):
        shapes = shapely.simplify(contours.shapes, _CONTOUR_TOLERANCE, preserve_topology=False)
        contours = Layer(contours.kind, shapes, contours.fields)
        found["TOP-CURVA-MENOR"] = contours.where(~contours["major"])
        found["TOP-CURVA-MAESTRA"] = contours.where(contours["major"])
    for name, layer in _OUTLINES.items():
        if name in layers:
            found[layer] = _flat(shapely.boundary(layers[name].shapes))
    if isobars := layers.get("isobars"):
        found["AP-ISOBARA"] = _flat(isobars.shapes[isobars["scenario"] == "peak"])
    if services := layers.get("services"):
        found["AP-CONEXION"] = _flat(services.shapes)
    if "pipes" not in layers:
        axes = [shapely.LineString(line.profile.alignment.xy) for line in outcome.lines]
        return found | {"GEN-EJE": _flat(np.array(axes, dtype=object))}
    pipes = layers["pipes"].placed
    kinds = np.where(pipes["status"] == "existing", "existing", pipes["role"])
    found |= {layer: _flat(pipes.shapes[kinds == kind]) for kind, layer in _PIPE_LAYERS.items()}
    if links := device_links(layers):
        found["AP-RED"] = _flat(np.append(found["AP-RED"].shapes, list(links.values())))
    if "review" in pipes.fields:
        guessed = pipes.shapes[pipes["review"]]
        found["AP-REVISAR"] = _flat(shapely.offset_curve(guessed, _REVIEW_OFFSET))
    return found


def draw_model(lines: dict[str, Layer]) -> Canvas:
    model = Canvas()
    for name, layer in lines.items():
        parts, owner = shapely.get_parts(layer.shapes, return_index=True)
        for part, elevation in zip(parts, layer["elev_m"][owner].tolist(), strict=True):
            xy = shapely.get_coordinates(part)
            closed = len(xy) > 3 and bool((xy[0] == xy[-1]).all())
            if len(xy) > 1:
                model.items.append(Line(name, xy[:-1] if closed else xy, closed, False, elevation))
    return model
