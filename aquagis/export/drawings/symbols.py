"""The symbols of the plans, in millimetres about their centre. They become blocks in the DXF."""

from functools import cache

import numpy as np

from aquagis.export.drawings.canvas import Canvas, Item, Line

__all__ = ["radius_of", "symbol_items"]

_OWN = "0"  # drawn on the layer of the insertion


def _stroke(*xy: tuple[float, float]) -> Line:
    return Line(_OWN, np.array(xy, dtype=float))


def _shape(*xy: tuple[float, float], filled: bool = False) -> Line:
    return Line(_OWN, np.array(xy, dtype=float), closed=True, filled=filled)


def _solid(*xy: tuple[float, float]) -> Line:
    return _shape(*xy, filled=True)


def _box(x: float, y: float, *, filled: bool = False) -> Line:
    return _shape((-x, -y), (x, -y), (x, y), (-x, y), filled=filled)


def _circle(radius: float, y: float = 0.0, *, filled: bool = False) -> Item:
    pen = Canvas()
    pen.circle(_OWN, (0, y), radius, filled=filled)
    return pen.items[0]


_VALVE = _shape((-2, -1.2), (2, 1.2), (2, -1.2), (-2, 1.2))
_INLET, _OUTLET = _solid((-2, -1.2), (0, 0), (-2, 1.2)), _solid((2, -1.2), (0, 0), (2, 1.2))
_STEM = _stroke((0, 0), (0, 1.8))
_SOURCE = (_shape((-3.4, -2.2), (3.4, -2.2), (0, 3.6)), _circle(1.0, -0.2, filled=True))
_CHAMBER = (_box(3, 2.2), _solid((-3, -2.2), (3, -2.2), (-3, 2.2)))
_BRIDGE = (
    _stroke((-3.5, 2.4), (-2.3, 1.2), (2.3, 1.2), (3.5, 2.4)),
    _stroke((-3.5, -2.4), (-2.3, -1.2), (2.3, -1.2), (3.5, -2.4)),
)
_SYMBOLS: dict[str, tuple[Item, ...]] = {
    "source": _SOURCE,
    "spring": _SOURCE,
    "well": (_circle(3), _circle(1.5, filled=True)),
    "tank": (_box(3.6, 3.6), _box(2.4, 2.4, filled=True)),
    "elevated": (_box(3.6, 3.6), _circle(2.6, filled=True)),
    "chamber": _CHAMBER,
    "break": _CHAMBER,
    "collecting": (_box(3, 2.2), _solid((-3, 2.2), (3, 0), (-3, -2.2))),
    "splitting": (_box(3, 2.2), _solid((3, 2.2), (-3, 0), (3, -2.2))),
    "pump": (_circle(2.2), _solid((-1.1, -1.9), (2.2, 0), (-1.1, 1.9))),
    "gate-valve": (_VALVE,),
    "other": (_VALVE, _STEM),
    "boundary-valve": (_VALVE, _INLET, _OUTLET),
    "check-valve": (_VALVE, _INLET),
    "reducing-valve": (_VALVE, _INLET, _STEM, _circle(0.8, 2.6, filled=True)),
    "float-valve": (_VALVE, _STEM, _circle(0.8, 2.6)),
    "air-valve": (_circle(2), _shape((-1.7, -1), (1.7, -1), (0, 2))),
    "wash-out": (_circle(2), _solid((-1.7, 1), (1.7, 1), (0, -2))),
    "hydrant": (
        _circle(2.2),
        _stroke((-1, -1.3), (-1, 1.3)),
        _stroke((1, -1.3), (1, 1.3)),
        _stroke((-1, 0), (1, 0)),
    ),
    "gully": _BRIDGE,
    "suspended": (*_BRIDGE, _stroke((-2.3, 3.4), (0, 2), (2.3, 3.4))),
    "node": (_circle(0.9, filled=True),),
    "flow": (_solid((-1.6, -1.1), (1.8, 0), (-1.6, 1.1)),),
    "meter": (_box(0.6, 0.6, filled=True),),
    "service-reducer": (_circle(1.3), _box(0.6, 0.6, filled=True)),
    "socket": (_stroke((0.8, 1.5), (0, 1.5), (0, -1.5), (0.8, -1.5)),),
    "reducer": (_solid((-1.4, -1.5), (1.4, -0.5), (1.4, 0.5), (-1.4, 1.5)),),
    "adaptor": (_box(0.7, 1.4),),
    "cap": (_solid((0, -1.8), (1.2, -1.8), (1.2, 1.8), (0, 1.8)),),
    "thrust-block": (_shape((-1.3, -1.2), (1.3, -2.4), (1.3, 2.4), (-1.3, 1.2)),),
    "benchmark": (_solid((-2.2, -1.4), (2.2, -1.4), (0, 2.4)),),
    "point": (_stroke((-0.8, 0), (0.8, 0)), _stroke((0, -0.8), (0, 0.8))),
    "breach": (_circle(2.1), _stroke((-1.5, -1.5), (1.5, 1.5)), _stroke((-1.5, 1.5), (1.5, -1.5))),
    "north": (
        _solid((0, 11), (-4, -9), (0, -5)),
        _shape((0, 11), (4, -9), (0, -5)),
        _stroke((-1.6, 13), (-1.6, 17.5), (1.6, 13), (1.6, 17.5)),
    ),
}


def symbol_items(name: str) -> tuple[Item, ...]:
    return _SYMBOLS[name]


@cache
def radius_of(name: str) -> float:
    return float(max(np.abs(item.xy).max() for item in _SYMBOLS[name] if isinstance(item, Line)))
