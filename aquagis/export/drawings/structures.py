"""Sources, tanks, chambers, pumps and valves, as they show on any plan."""

import math
from typing import Any

import numpy as np
import shapely

from aquagis.arrays import Array
from aquagis.export.drawings.lettering import fixed, titled
from aquagis.export.drawings.plan_view import PlanView, on_line
from aquagis.export.drawings.symbols import radius_of
from aquagis.language import Words
from aquagis.results.layer import Layer

__all__ = ["draw_structures", "structure_name"]

_IN_LINE = ("gate-valve", "boundary-valve")
_ON_TOP = ("air-valve", "wash-out", "hydrant")
_CLEAR_OF_NODE = 6.5  # mm
_PEN = "AP-NUDO-TEXTO"

_Named = tuple[Array, str, str, list[str]]  # place, symbol, id and lines of text


def structure_name(words: Words, node: dict[str, Any]) -> str:
    """Return its kind and name, and the id by which the tables know it."""
    name = titled(words(f"s-{node.get('use') or node['kind']}"), node["name"] or node["id"])
    return name if node["name"] in ("", node["id"]) else f"{name} ({node['id']})"


def draw_structures(view: PlanView, *, valves: bool = False) -> None:
    """Draw every symbol first, so that no name covers one."""
    named = [*_free_surfaces(view), *_devices(view)]
    if valves:
        _valves(view)
    crowded = []
    for at, symbol, identity, (title, *values) in named:
        clear = radius_of(symbol)
        if not view.placer.beside([title.upper(), *values], at, _PEN, clear=clear):
            view.placer.beside([identity], at, _PEN, clear=clear)
            crowded.append([title, "  ".join(values)])
    view.key_table("structures", ("name", "value"), crowded)
    if any(len(lines) > 2 for *_, lines in named):
        designed = view.studio.outcome.dossier is not None
        view.sheet.notes.append(view.words("note-structures" + ("" if designed else "-model")))


def _free_surfaces(view: PlanView) -> list[_Named]:
    words, named = view.words, []
    for at, node in view.spots("nodes"):
        if node["kind"] != "junction":
            symbol = node.get("use") or node["kind"]
            view.symbol(symbol, at, ID=node["id"])
            lines = [
                structure_name(words, node),
                f"{words('tag-ground')}={fixed(node['ground_m'])}",
                f"{words('tag-water')}={fixed(node['head_m'])}",
            ]
            named.append((at, symbol, node["id"], lines))
    return named


def _devices(view: PlanView) -> list[_Named]:
    named, pipes = [], view.visible("pipes")
    links = {
        name: view.inside(shapely.transform(line, view.to_paper))
        for name, line in view.studio.device_links.items()
    }
    for at, device in view.spots("devices"):
        if device["kind"] == "chamber":  # drawn as its node
            continue
        symbol, lines, angle = device["kind"], [device["id"]], _leaving(pipes, device["to_node"])
        link = links.get(device["id"])
        if link is not None and link.length:  # a model draws it between two places
            at, angle = on_line(link, link.length / 2)
        if symbol == "reducer":
            symbol = "reducing-valve"
            lines.append(f"P={fixed(device['setting_m'])} m")
        elif symbol == "pump":
            duty = f"Q={fixed(device['flow_lps'])} L/s"
            lines.append(f"{duty}  {view.words('tag-total-head')}={fixed(device['total_head'])} m")
            if link is None:  # clear of the well or tank that it draws from
                way = math.radians(angle)
                slid = at + 2 * _CLEAR_OF_NODE * np.array([math.cos(way), math.sin(way)])
                at = slid if view.placer.holds(slid) else at
        view.symbol(symbol, at, angle=angle, ID=device["id"])
        named.append((at, symbol, device["id"], lines))
    return named


def _leaving(pipes: Layer, node: str) -> float:
    """Return the direction of a pipe out of a node, in degrees."""
    for end in ("from_node", "to_node"):
        for line in pipes.shapes[pipes[end] == node] if pipes else ():
            return on_line(line if end == "from_node" else line.reverse(), 0)[1]
    return 0.0


def _valves(view: PlanView) -> None:
    pipes = {row["id"]: (shape, row) for shape, row in view.visible("pipes").rows()}
    for at, fitting in view.spots("fittings"):
        kind, angle = fitting["kind"], 0.0
        if kind in _IN_LINE and fitting["pipe"] in pipes:
            line = pipes[fitting["pipe"]][0]
            room = min(_CLEAR_OF_NODE, line.length / 2)
            station = np.clip(line.project(shapely.Point(at)), room, line.length - room)
            slid, angle = on_line(line, station)
            at = slid if view.placer.holds(slid) else at
        if kind in _IN_LINE + _ON_TOP:
            view.symbol(kind, at, angle=angle, ID=fitting["id"], SIZE=fitting["size"])
    for line, pipe in pipes.values():
        if pipe.get("crossing"):
            at, angle = on_line(line, line.length / 2)
            if view.placer.holds(at):
                view.symbol(pipe["crossing"], at, angle=angle)
