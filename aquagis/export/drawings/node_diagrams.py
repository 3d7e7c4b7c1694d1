"""An unscaled sketch of each node's fittings, turned as in plan, and the schedule of them all."""

import math
from collections import Counter
from typing import Any

import numpy as np
import shapely

from aquagis.export.drawings.labels import Placer
from aquagis.export.drawings.sheet import Sheet
from aquagis.export.drawings.tiling import Studio

__all__ = ["fitting_schedule", "node_sheets"]

_WIDTH, _HEIGHT, _LEG = 76.0, 88.0, 17.0
_ON_LEG = ("gate-valve", "boundary-valve", "reducing-valve", "float-valve", "check-valve")
_AT_NODE = ("air-valve", "wash-out", "hydrant")

Leg = tuple[np.ndarray, dict[str, Any]]


def fitting_schedule(studio: Studio) -> tuple[str, list[list[str]]]:
    words, fittings = studio.outcome.words, studio.outcome.layers["fittings"]
    counts = Counter(zip(fittings["kind"], fittings["size"], strict=True))
    rows = [
        [words(f"s-{kind}"), size, str(count)] for (kind, size), count in sorted(counts.items())
    ]
    return words("fitting-schedule"), [
        [words(f"h-{key}") for key in ("kind", "size", "count")],
        *rows,
        [words("total"), "", str(len(fittings))],
    ]


def node_sheets(studio: Studio) -> list[Sheet]:
    layers, words = studio.outcome.layers, studio.outcome.words
    at_node: dict[str, list[dict[str, Any]]] = {}
    for _, row in layers["fittings"].rows():
        at_node.setdefault(row["node"], []).append(row)
    legs: dict[str, list[Leg]] = {}
    for shape, row in layers["pipes"].rows():
        xy = np.array(shape.coords)
        for node, run in ((row["from_node"], xy[1] - xy[0]), (row["to_node"], xy[-2] - xy[-1])):
            legs.setdefault(node, []).append((run / np.hypot(*run), row))
    left, bottom, right, top = studio.paper.area
    across, down = int((right - left) // _WIDTH), int((top - bottom) // _HEIGHT)
    sheets = []
    for n, node in enumerate(name for name in layers["nodes"]["id"] if name in at_node):
        row_number, column = divmod(n % (across * down), across)
        if row_number == column == 0:
            sheets.append(studio.sheet("DN", words("sheet-nodes")))
            sheets[-1].symbol(
                "north", (sheets[-1].left + 18, sheets[-1].cursor - 18), layer="GEN-TEXTO"
            )
            sheets[-1].cursor -= 38
            sheets[-1].notes.append(words("note-diagrams", count=len(at_node.get("", ()))))
        _sketch(
            sheets[-1],
            (left + column * _WIDTH, top - row_number * _HEIGHT),
            node,
            legs[node],
            at_node[node],
        )
    if sheets:
        sheets[0].tables.append(fitting_schedule(studio))
    return sheets


def _sketch(
    sheet: Sheet,
    corner: tuple[float, float],
    node: str,
    legs: list[Leg],
    fittings: list[dict[str, Any]],
) -> None:
    x, top = corner
    sheet.box("GEN-TEXTO", x, top - _HEIGHT, x + _WIDTH, top)
    sheet.text((x + 2, top - 4), node, 3.5)
    centre, placer = (
        np.array([x + _WIDTH / 2, top - 33]),
        Placer(sheet, (x, top - 61, x + _WIDTH, top - 6)),
    )
    ways = {row["id"]: way for way, row in legs}

    def put(name: str, at: np.ndarray, way: np.ndarray) -> None:
        placer.symbol(name, at, angle=math.degrees(math.atan2(way[1], way[0])))
        sheet.legend.setdefault(name, f"s-{name}")

    reduced = {row["size"].split(" x ")[-1] for row in fittings if row["kind"] == "reducer"}
    jointed = any(row["kind"].startswith(("tee", "cross", "bend")) for row in fittings)
    for way, row in legs:
        sheet.line("AP-RED", [centre, centre + _LEG * way])
        placer.keep_off(shapely.LineString([centre, centre + _LEG * way]))
        if jointed:  # the socket of a tee, cross or bend
            sheet.line(
                "AP-ACCESORIO",
                centre + 3.5 * way + 1.7 * np.array([[-way[1], way[0]], [way[1], -way[0]]]),
            )
        if row["size"] in reduced:
            put("reducer", centre + 7 * way, way)
    away = -np.sum(list(ways.values()), axis=0)
    away = away / np.hypot(*away) if np.hypot(*away) > 0.05 else legs[0][0][::-1] * [1, -1]
    for row in fittings:
        way = ways.get(row["pipe"], legs[0][0])
        if row["kind"] in _ON_LEG:
            put(
                row["kind"],
                centre + (12.5 if row["kind"].startswith(("gate", "boundary")) else 3) * way,
                way,
            )
        elif row["kind"] in _AT_NODE:
            put(row["kind"], centre + (5 * way if len(legs) == 1 else 0), np.array([1, 0]))
        elif row["kind"] in ("cap", "thrust-block"):
            put(row["kind"], centre + away * 3 * (row["kind"] != "cap"), away)
    for way, row in legs:
        placer.beside([f"Ø{row['size']}", row["id"]], centre + _LEG * way, "AP-TUBERIA-TEXTO")
    counts = Counter((row["kind"], row["size"]) for row in fittings)
    pitch = min(3.9, 25 / len(counts))
    for n, ((kind, size), count) in enumerate(counts.items()):
        sheet.text(
            (x + 2, top - 63.5 - n * pitch),
            f"{count} × {sheet.words(f's-{kind}')} {size}",
            min(2.5, pitch / 1.4),
            room=_WIDTH - 4,
        )
