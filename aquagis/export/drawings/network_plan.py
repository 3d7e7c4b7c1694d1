"""The network plan. Its lettering goes into model space, where a draughtsman expects it."""

import itertools
from collections import defaultdict
from typing import Any

import numpy as np
import shapely

from aquagis.arrays import Array
from aquagis.export.drawings.lettering import fixed
from aquagis.export.drawings.model_space import PIPES
from aquagis.export.drawings.plan_view import PlanView, on_line
from aquagis.export.drawings.sheet import Sheet, Table
from aquagis.export.drawings.structures import draw_structures
from aquagis.export.drawings.studio import Studio
from aquagis.export.drawings.tiling import plan_views
from aquagis.results.layer import product_name

__all__ = ["network_plans"]

_PIPE_PEN, _NODE_PEN = "AP-TUBERIA-TEXTO", "AP-NUDO-TEXTO"
_LETTERING = (
    "AP-ACCESORIO",
    _PIPE_PEN,
    _NODE_PEN,
    "CAT-LOTE-TEXTO",
    "CAT-CALLE-TEXTO",
    "TOP-CURVA-TEXTO",
)
_PIPE_COLUMNS = ("pipe", "from_node", "to_node", "length_m", "size", "flow_lps")
_NODE_COLUMNS = ("node", "easting", "northing", "ground_m", "head_m", "press_m")
_USUAL_PIPE = 42.0  # mm of paper that a pipe needs to carry its label between its nodes'
_SIDES = (1.9, -1.9, 3.2, -3.2)
# Where a zone's name is tried, in mm from its middle, the nearest first.
_AROUND = np.array(sorted(itertools.product(range(-60, 61, 5), repeat=2), key=np.linalg.norm))
_STILL_LPS = 5e-4

Row = dict[str, Any]


def network_plans(studio: Studio) -> list[Sheet]:
    outcome, words, sheets = studio.outcome, studio.words, list[Sheet]()
    shapes, legible, most = _coverage(studio)
    zoned = len(outcome.layers.get("zones", ())) > 1
    title = words("sheet-network")
    for view in plan_views(studio, "RD", title, shapes, legible=legible, most_sheets=most):
        background = ["TOP-CURVA-MAESTRA", "CAT-LOTE", *(["AP-ZONA"] if zoned else [])]
        view.open([*background, *PIPES, "AP-REVISAR", *_LETTERING])
        view.sheet.notes += [
            words("note-nodes", case=outcome.case_name("peak").lower()),
            words("note-pipes"),
        ]
        if not sheets:
            view.sheet.tables.append(_quantities(studio))
        _letter(view)
        if zoned:
            _name_zones(view)
        view.street_names()
        view.contour_levels(minor_shown=False)
        view.lot_numbers()
        sheets.append(view.finish(in_model=_LETTERING))
    return sheets


def _coverage(studio: Studio) -> tuple[Array, float, int]:
    """Return what the sheets must show, the scale at which it reads, and the most sheets."""
    layers, designed = studio.outcome.layers, studio.outcome.dossier is not None
    pipes = layers["pipes"].placed
    is_network = pipes["role"] == "network"  # mains and feeders have sheets of their own
    shapes = pipes.shapes[is_network] if is_network.any() else pipes.shapes
    lengths = shapely.length(shapes)
    # Plans to build from are drawn for their shorter pipes, and a model's for its middling ones.
    usual = np.quantile(lengths[lengths > 0], 1 / 3 if designed else 1 / 2) if lengths.any() else 1
    legible = float(usual) * 1000 / studio.paper.shrink / _USUAL_PIPE
    if designed:
        return shapes, min(legible, 2000), 120
    return np.append(shapes, layers["nodes"].placed.shapes), legible, 12


def _quantities(studio: Studio) -> Table:
    words, totals = studio.words, defaultdict[str, float](float)
    pipes = studio.outcome.layers["pipes"]
    for _, pipe in pipes.where(np.argsort(pipes["bore_mm"], kind="stable")).rows():
        existing = f" ({words('s-existing').lower()})" if pipe["status"] == "existing" else ""
        totals[product_name(pipe) + existing] += pipe["length_m"]
    rows = [[name, fixed(length)] for name, length in totals.items()]
    total = [words("total"), fixed(sum(totals.values()))]
    return words("quantities"), [[words("h-pipe"), words("h-length_m")], *rows, total]


def _letter(view: PlanView) -> None:
    """Those with the fewest places to go are lettered first."""
    junctions = [(at, node) for at, node in view.spots("nodes") if node["kind"] == "junction"]
    for at, node in junctions:
        if not node.get("feeds") and not node.get("use"):  # else a tank or hydrant stands on it
            view.symbol("node", at, ID=node["id"])
    draw_structures(view, valves=True)
    pipes = _pipes_to_letter(view)
    for line, pipe in pipes:
        _flow_arrow(view, line, pipe["flow_lps"])
    short = [(line, pipe) for line, pipe in pipes if not _letter_along(view, line, pipe)]
    crowded_nodes = [(at, node) for at, node in junctions if not _letter_node(view, at, node)]
    crowded_pipes = [
        (line, pipe) for line, pipe in short if not _point_at(view, line, _pipe_label(view, pipe))
    ]
    view.key_table("layer-nodes", _NODE_COLUMNS, [_key_node(view, *it) for it in crowded_nodes])
    view.key_table("layer-pipes", _PIPE_COLUMNS, [_key_pipe(view, *it) for it in crowded_pipes])


def _pipes_to_letter(view: PlanView) -> list[tuple[Any, Row]]:
    """A pipe is lettered on the sheet that holds its middle, and on any that holds much of it."""
    pipes = []
    for shape, pipe in view.visible("pipes").rows():
        middle = shapely.get_coordinates(shape.interpolate(0.5, normalized=True))[0]
        line = view.inside(shape)
        if line.length > _USUAL_PIPE or view.placer.holds(middle):
            # A model may draw both ends of a pipe at one spot.
            pipes.append((line if line.length else shape, pipe))
    return pipes


def _flow_arrow(view: PlanView, line: Any, flow: float) -> None:
    if line.length > 5 and abs(flow) > _STILL_LPS:
        runs = np.hypot(*np.diff(shapely.get_coordinates(line), axis=0).T)
        on_straight = runs[: runs.argmax()].sum() + runs.max() / 2
        at, angle = on_line(line, on_straight if runs.max() > line.length / 4 else line.length / 2)
        view.marks.symbol("flow", at, layer=_PIPE_PEN, angle=angle + 180 * (flow < 0))
        view.sheet.legend.setdefault("flow", "s-flow")


def _pipe_label(view: PlanView, pipe: Row) -> list[str]:
    closed = f" ({view.words('s-closed')})" if pipe["status"] == "closed" else ""
    return [f"{pipe['id']} L={fixed(pipe['length_m'])}", product_name(pipe) + closed]


def _letter_along(view: PlanView, line: Any, pipe: Row) -> bool:
    lines = _pipe_label(view, pipe)
    forms = (["  ".join(lines)], lines)
    return any(view.placer.along(form, line, _PIPE_PEN, offsets=_SIDES) for form in forms)


def _point_at(view: PlanView, line: Any, lines: list[str]) -> bool:
    return view.placer.beside(lines, on_line(line, line.length / 2)[0], _PIPE_PEN, pointed=True)


def _letter_node(view: PlanView, at: Array, node: Row) -> bool:
    lines = [
        f"{node['id']} P={fixed(node['press_m'])}",
        f"{view.words('tag-ground')}={fixed(node['ground_m'])}",
        f"{view.words('tag-head')}={fixed(node['head_m'])}",
    ]
    return view.placer.beside(lines, at, _NODE_PEN, clear=0.8)


def _key_node(view: PlanView, at: Array, node: Row) -> list[str]:
    view.placer.beside([node["id"]], at, _NODE_PEN, clear=0.8)
    position = [fixed(value, 1) for value in view.to_paper.inverse()(at)]
    return [node["id"], *position, *(fixed(node[column]) for column in _NODE_COLUMNS[3:])]


def _key_pipe(view: PlanView, line: Any, pipe: Row) -> list[str]:
    if not view.placer.along([pipe["id"]], line, _PIPE_PEN, offsets=_SIDES):
        _point_at(view, line, [pipe["id"]])
    ends = [pipe["from_node"], pipe["to_node"]]
    _, product = _pipe_label(view, pipe)
    return [pipe["id"], *ends, fixed(pipe["length_m"]), product, fixed(pipe["flow_lps"], 3)]


def _name_zones(view: PlanView) -> None:
    for shape, zone in view.visible("zones").rows():
        shown = shapely.make_valid(shapely.clip_by_rect(shape, *view.box))
        if shown.area:
            name = f"{view.words('h-zone').upper()} {zone['zone']}"
            at = shapely.get_coordinates(shown.point_on_surface())
            spots = at + _AROUND
            spots = spots[shapely.contains_xy(shown, spots)]
            upright = np.column_stack([spots, np.zeros(len(spots))])
            if view.placer.put([name], upright, _NODE_PEN, height=3.5) is None:
                view.placer.beside([name], at[0], _NODE_PEN, pointed=True, height=3.5)
