"""The linework of model space, in metres at true coordinates."""

from typing import Any

import numpy as np
import shapely

from aquagis.export.drawings.canvas import Canvas, Line
from aquagis.results.layer import Layer
from aquagis.results.outcome import Outcome

__all__ = ["PIPE_LAYERS", "draw_model"]

PIPE_LAYERS = {
    "main": "AP-CONDUCCION",
    "feeder": "AP-ADUCCION",
    "network": "AP-RED",
    "existing": "AP-EXISTENTE",
}


def _add(model: Canvas, layer: str, shapes: Any, elevations: Any = None) -> None:
    parts, owner = shapely.get_parts(shapes, return_index=True)
    for part, n in zip(parts, owner, strict=True):
        xy = shapely.get_coordinates(part)
        closed = len(xy) > 3 and bool((xy[0] == xy[-1]).all())
        model.items.append(
            Line(
                layer,
                xy[:-1] if closed else xy,
                closed,
                elevation=0 if elevations is None else elevations[n],
            )
        )


def draw_model(outcome: Outcome) -> Canvas:
    model = Canvas()
    layers: dict[str, Layer] = outcome.layers
    if contours := layers.get("contours"):
        for layer, chosen in (
            ("TOP-CURVA-MENOR", ~contours["major"]),
            ("TOP-CURVA-MAESTRA", contours["major"]),
        ):
            _add(
                model,
                layer,
                shapely.simplify(contours.shapes[chosen], 0.005),
                contours["elev_m"][chosen],
            )
    for name, layer in (("surveyed", "TOP-LIMITE"), ("lots", "CAT-LOTE"), ("zones", "AP-ZONA")):
        if name in layers and (name != "zones" or len(layers[name]) > 1):
            _add(model, layer, shapely.boundary(layers[name].shapes))
    if isobars := layers.get("isobars"):
        for scenario, layer in (("peak", "AP-ISOBARA"), ("static", "AP-ISOBARA-ESTATICA")):
            _add(model, layer, isobars.shapes[isobars["scenario"] == scenario])
    if services := layers.get("services"):
        _add(model, "AP-CONEXION", services.shapes)
    if "pipes" in layers:
        pipes = layers["pipes"].placed
        kinds = np.where(pipes["status"] == "existing", "existing", pipes["role"])
        for kind, layer in PIPE_LAYERS.items():
            _add(model, layer, pipes.shapes[kinds == kind])
        if "review" in pipes.fields:
            _add(
                model,
                "AP-REVISAR",
                shapely.offset_curve(pipes.shapes[pipes["review"]], 1.2, join_style="mitre"),
            )
    else:
        for line in outcome.lines:
            model.line("AP-CONDUCCION", line.profile.alignment.xy)
    return model
