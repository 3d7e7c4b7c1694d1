"""The symbols of the plans, in millimetres about their centre. They become blocks in the DXF."""

from functools import cache

import numpy as np

from aquagis.export.drawings.canvas import Canvas, Item

__all__ = ["radius_of", "symbol_items"]

_OWN = "0"  # drawn on the layer of the insertion
_BOW = [(-2, -1.2), (2, 1.2), (2, -1.2), (-2, 1.2)]
_LETTERED = {"collecting": "CR", "splitting": "CD", "break": "RP", "chamber": "RP"}


@cache
def symbol_items(name: str) -> tuple[Item, ...]:
    pen = Canvas()
    if name in _LETTERED:
        pen.box(_OWN, -3, -2.2, 3, 2.2)
        pen.line(
            _OWN,
            {
                "CR": [(-3, 2.2), (3, 0), (-3, -2.2)],
                "CD": [(3, 2.2), (-3, 0), (3, -2.2)],
                "RP": [(-3, -2.2), (3, -2.2), (-3, 2.2)],
            }[_LETTERED[name]],
            filled=True,
        )
    elif name in ("spring", "source"):
        pen.line(_OWN, [(-3.4, -2.2), (3.4, -2.2), (0, 3.6)], closed=True)
        pen.circle(_OWN, (0, -0.2), 1.0, filled=True)
    elif name == "well":
        pen.circle(_OWN, (0, 0), 3)
        pen.circle(_OWN, (0, 0), 1.5, filled=True)
    elif name in ("tank", "elevated"):
        pen.box(_OWN, -3.6, -3.6, 3.6, 3.6)
        pen.box(_OWN, -2.4, -2.4, 2.4, 2.4, filled=True) if name == "tank" else pen.circle(
            _OWN, (0, 0), 2.6, filled=True
        )
    elif name == "pump":
        pen.circle(_OWN, (0, 0), 2.2)
        pen.line(_OWN, [(-1.1, -1.9), (2.2, 0), (-1.1, 1.9)], filled=True)
    elif name in (
        "gate-valve",
        "boundary-valve",
        "reducing-valve",
        "float-valve",
        "check-valve",
        "other",
    ):
        pen.line(_OWN, _BOW, closed=True)
        for half in ([(-2, -1.2), (0, 0), (-2, 1.2)], [(2, -1.2), (0, 0), (2, 1.2)])[
            : {"boundary-valve": 2, "reducing-valve": 1, "check-valve": 1}.get(name, 0)
        ]:
            pen.line(_OWN, half, filled=True)
        if name in ("reducing-valve", "float-valve"):
            pen.line(_OWN, [(0, 0), (0, 1.8)])
            pen.circle(_OWN, (0, 2.6), 0.8, filled=name == "reducing-valve")
    elif name in ("air-valve", "wash-out"):
        sign = 1 if name == "air-valve" else -1
        pen.circle(_OWN, (0, 0), 2)
        pen.line(_OWN, [(-1.7, -sign), (1.7, -sign), (0, 2 * sign)], closed=True, filled=sign < 0)
    elif name == "hydrant":
        pen.circle(_OWN, (0, 0), 2.2)
        for stroke in (
            [(-0.9, -1.3), (-0.9, 1.3)],
            [(0.9, -1.3), (0.9, 1.3)],
            [(-0.9, 0), (0.9, 0)],
        ):
            pen.line(_OWN, stroke)
    elif name in ("gully", "suspended"):
        for sign in (1, -1):
            pen.line(
                _OWN, [(-3.5, 2.4 * sign), (-2.3, 1.2 * sign), (2.3, 1.2 * sign), (3.5, 2.4 * sign)]
            )
    elif name in ("point", "breach"):
        arms = (
            [[(-0.8, 0), (0.8, 0)], [(0, -0.8), (0, 0.8)]]
            if name == "point"
            else [[(-1.5, -1.5), (1.5, 1.5)], [(-1.5, 1.5), (1.5, -1.5)]]
        )
        for arm in arms:
            pen.line(_OWN, arm)
    elif name == "north":
        pen.line(_OWN, [(0, 11), (-4, -9), (0, -5)], filled=True)
        pen.line(_OWN, [(0, 11), (4, -9), (0, -5)], closed=True)
        pen.line(_OWN, [(-1.6, 13), (-1.6, 17.5), (1.6, 13), (1.6, 17.5)])
    elif name in ("node", "service-reducer"):
        pen.circle(_OWN, (0, 0), 0.8 if name == "node" else 1.3, filled=name == "node")
    else:
        outline = {
            "benchmark": [(-2.2, -1.4), (2.2, -1.4), (0, 2.4)],
            "flow": [(-1.6, -1.0), (1.8, 0), (-1.6, 1.0)],
            "meter": [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)],
            "reducer": [(-1.6, -1.5), (1.6, -0.6), (1.6, 0.6), (-1.6, 1.5)],
            "cap": [(0, -1.8), (1.2, -1.8), (1.2, 1.8), (0, 1.8)],
            "thrust-block": [(-1.3, -1.2), (1.3, -2.4), (1.3, 2.4), (-1.3, 1.2)],
        }[name]
        pen.line(_OWN, outline, closed=True, filled=name != "thrust-block")
    return tuple(pen.items)


@cache
def radius_of(name: str) -> float:
    return float(max(np.abs(getattr(item, "xy", 0)).max() for item in symbol_items(name)))
