"""A medial axis redrawn as a draughtsman would: clean junctions and long straight runs."""

import itertools
import math

import numpy as np

from aquagis.arrays import Array, chainage
from aquagis.layout.graph import Graph
from aquagis.layout.street_space import StreetSpace
from aquagis.terrain.alignment import Alignment

__all__ = ["offset_axes", "straighten", "strokes_of"]

_ARM = 20.0  # metres of each street that give its direction at a junction
_THROUGH = math.cos(math.radians(35))
_CORNER = 14.0  # two bends nearer than this are one corner


def straighten(graph: Graph, space: StreetSpace) -> None:
    _merge_junctions(graph, space)
    _centre_junctions(graph, space)
    graph.fuse()
    frozen: set[int] = set()
    for stroke in sorted(
        strokes_of(graph), key=lambda s: -sum(graph.edges[k].length for k, _ in s)
    ):
        _straighten_stroke(graph, space, stroke, frozen)


def _trimmed(xy: Array, skip: float) -> Array:
    """Return a line with its first stretch replaced by a chord."""
    line = Alignment.through(xy)
    return np.vstack([xy[0], line.between(min(skip, line.length / 2), line.length)])


def _replace_junction(
    graph: Graph, space: StreetSpace, nodes: list[int], xy: Array, skip: float
) -> None:
    """Move a junction, unless that would take one of its streets into a block."""
    arms: list[tuple[int, Array | None]] = []
    for key in sorted({key for node in nodes for key in graph.at[node]}):
        edge = graph.edges[key]
        line = edge.line.xy
        if edge.start in nodes and edge.end in nodes and edge.length < 4 * skip:
            arms.append((key, None))
            continue
        for tip in (edge.start, edge.end):
            if tip in nodes:
                options = [
                    np.vstack([xy, _trimmed(line, reach)[1:]]) for reach in (skip, skip / 2, 0.3)
                ]
                clear = [option for option in options if space.clear(option[:2], 0.15)]
                if not clear:
                    return
                line = clear[0]
            line = line[::-1]
        arms.append((key, line))
    target = graph.add_node(xy)
    for key, moved in arms:
        edge = graph.remove(key)
        if moved is not None:
            start, end = (target if node in nodes else node for node in (edge.start, edge.end))
            graph.add(start, end, moved, edge)


def _merge_junctions(graph: Graph, space: StreetSpace) -> None:
    """Make one crossing of the two tees that the medial axis gives for it."""
    radius = space.radius(np.array(graph.xy))
    group = {node: [node] for node, keys in enumerate(graph.at) if len(keys) > 2}
    for edge in sorted(graph.edges.values(), key=lambda edge: edge.length):
        one, other = group.get(edge.start), group.get(edge.end)
        close = edge.length < 0.6 * (radius[edge.start] + radius[edge.end])
        if one and other and one is not other and close and len(one + other) <= 4:
            one += other
            group.update(dict.fromkeys(other, one))
    for node, nodes in group.items():
        if len(nodes) > 1 and node == nodes[0]:
            centre = np.mean([graph.xy[n] for n in nodes], axis=0)
            _replace_junction(graph, space, nodes, centre, float(radius[nodes].max()))


def _centre_junctions(graph: Graph, space: StreetSpace) -> None:
    """Put each junction where its streets' own lines meet; the medial axis dips beside it."""
    for node, radius in enumerate(space.radius(np.array(graph.xy))):
        if len(graph.at[node]) < 3:
            continue
        here, skip = graph.xy[node], 1.2 * radius
        normals, offsets = [], []
        for key in graph.at[node]:
            arm = Alignment.through(graph.edges[key].leaving(node))
            last = min(skip + _ARM, arm.length - skip)
            if last > skip + 3:
                points = arm.position(np.linspace(skip, last, 8)) - here
                normals.append(np.linalg.svd(points - points.mean(axis=0))[2][1])
                offsets.append(normals[-1] @ points.mean(axis=0))
        if len(normals) > 1:
            shift = np.linalg.lstsq(np.array(normals), np.array(offsets), rcond=0.2)[0]
            _replace_junction(
                graph, space, [node], here + shift * (np.hypot(*shift) < 1.3 * radius), skip
            )


def strokes_of(graph: Graph) -> list[list[tuple[int, int]]]:
    """Return runs of edges that carry straight on at junctions, each as (edge, node it leaves)."""
    onward: dict[tuple[int, int], int] = {}
    for node, keys in enumerate(graph.at):
        arms = {}
        for key in keys:
            edge = graph.edges[key]
            if edge.start != edge.end and edge.length > 0:
                ahead = Alignment.through(edge.leaving(node)).position(_ARM) - graph.xy[node]
                arms[key] = ahead / max(np.hypot(*ahead), 1e-9)
        for cosine, one, other in sorted(
            (arms[a] @ arms[b], a, b) for a, b in itertools.combinations(arms, 2)
        ):
            if cosine < -_THROUGH and (node, one) not in onward and (node, other) not in onward:
                onward[node, one], onward[node, other] = other, one
    seen: set[int] = set()
    strokes = []
    tips = [
        (k, n) for k, e in graph.edges.items() for n in (e.start, e.end) if (n, k) not in onward
    ]
    for key, node in [*tips, *((k, e.start) for k, e in graph.edges.items())]:
        stroke = []
        while key and key not in seen:
            seen.add(key)
            stroke.append((key, node))
            node = graph.edges[key].other(node)
            key = onward.get((node, key), 0)
        if stroke:
            strokes.append(stroke)
    return strokes


def _straighten_stroke(
    graph: Graph, space: StreetSpace, stroke: list[tuple[int, int]], frozen: set[int]
) -> None:
    edges = [graph.edges[key] for key, _ in stroke]
    nodes = [node for _, node in stroke] + [edges[-1].other(stroke[-1][1])]
    parts = [edge.leaving(node) for edge, node in zip(edges, nodes, strict=False)]
    xy = np.vstack([parts[0][:1], *(part[1:] for part in parts)])
    joints = np.cumsum([0, *(len(part) - 1 for part in parts)])
    if len(xy) < 2:
        return
    radius = space.radius(xy)
    fixed = [
        int(at)
        for at, node in zip(joints, nodes, strict=True)
        if node in frozen or nodes.count(node) > 1
    ]
    kept = _simplified(xy, radius, space, sorted({0, len(xy) - 1, *fixed}), set(joints.tolist()))
    along = chainage(xy)
    for at, node in zip(joints, nodes, strict=True):
        if at not in kept:  # slide the junction onto the chord that now passes it
            after = int(np.searchsorted(kept, at))
            start, run = xy[kept[after - 1]], xy[kept[after]] - xy[kept[after - 1]]
            spot = start + run * np.clip((xy[at] - start) @ run / (run @ run), 0.01, 0.99)
            others = [key for key in graph.at[node] if key not in dict(stroke)]
            if all(
                space.clear(np.array([spot, graph.edges[k].leaving(node)[1]]), 0.05) for k in others
            ):
                graph.xy[node] = spot
            for key in others:
                _redraw(graph, key, graph.edges[key].line.xy)
    for (key, node), first, last in zip(stroke, joints, joints[1:], strict=False):
        line = xy[[first, *(k for k in kept if first < k < last), last]]
        old = graph.edges[key].line.xy
        line = line if node == graph.edges[key].start else line[::-1]
        line[[0, -1]] = graph.xy[graph.edges[key].start], graph.xy[graph.edges[key].end]
        line = _sharpened(line, space)
        _redraw(graph, key, line if along[-1] and space.clear(line, 0.05) else old)
    frozen.update(nodes)


def _redraw(graph: Graph, key: int, xy: Array) -> None:
    edge = graph.edges[key]
    line = Alignment.through(np.vstack([graph.xy[edge.start], xy[1:-1], graph.xy[edge.end]]))
    graph.edges[key] = type(edge)(edge.start, edge.end, line, edge.name, edge.review, edge.given)


def _simplified(
    xy: Array, radius: Array, space: StreetSpace, kept: list[int], joints: set[int]
) -> list[int]:
    """Douglas-Peucker with a tolerance that follows the street's width, and clear of the blocks."""
    tolerance, along = np.clip(0.55 * radius, 0.6, 2.5), chainage(xy)
    spans = list(itertools.pairwise(kept))
    while spans:
        first, last = spans.pop()
        if last - first < 2:
            continue
        run, inner = xy[last] - xy[first], xy[first + 1 : last] - xy[first]
        share = np.clip(inner @ run / max(run @ run, 1e-12), 0, 1)
        off = np.hypot(*(inner - share[:, None] * run).T)
        margin = min(1.0, 0.3 * radius[first : last + 1].min())
        if (off <= tolerance[first + 1 : last]).all() and space.clear(xy[[first, last]], margin):
            continue
        worst = first + 1 + int(off.argmax())
        # A bend near a junction is better made at the junction.
        near = [j for j in joints if first < j < last and abs(along[j] - along[worst]) < _ARM]
        near = [j for j in near if off[j - first - 1] > 0.6 * off.max()]
        worst = min(near, key=lambda j: abs(along[j] - along[worst]), default=worst)
        kept.append(worst)
        spans += [(first, worst), (worst, last)]
    return sorted(kept)


def _sharpened(xy: Array, space: StreetSpace) -> Array:
    """Replace two bends close together by the one corner where their straights meet."""
    n = 1
    while n < len(xy) - 2:
        before, link, after = np.diff(xy[n - 1 : n + 3], axis=0)
        turn = before[0] * after[1] - before[1] * after[0]
        if np.hypot(*link) < _CORNER and abs(turn) > 1e-6:
            corner = xy[n] + before * (link[0] * after[1] - link[1] * after[0]) / turn
            near = np.hypot(*(corner - xy[n] - link / 2)) < 0.8 * np.hypot(*link)
            if near and space.clear(np.array([xy[n - 1], corner, xy[n + 2]]), 0.5):
                xy = np.vstack([xy[:n], corner, xy[n + 2 :]])
                continue
        n += 1
    return xy


def offset_axes(graph: Graph, distance: float, space: StreetSpace) -> None:
    """Move every street sideways, to its north or east, by less where it is too narrow."""
    side = np.array([math.sin(0.35), math.cos(0.35)])  # askew, so that no usual street is edge on

    def shift(runs: list[Array]) -> Array:
        normals = np.array([run[::-1] * [1, -1] / np.hypot(*run) for run in runs])
        normals *= np.where(normals @ side < 0, -1, 1)[:, None]
        return np.linalg.lstsq(normals, np.full(len(runs), distance), rcond=0.3)[0]

    steps = {  # all taken first, while the streets still have their own directions
        node: shift([np.diff(graph.edges[k].leaving(node)[:2], axis=0)[0] for k in keys])
        for node, keys in enumerate(graph.at)
        if keys
    }
    drawn = {key: edge.line.xy for key, edge in graph.edges.items()}
    for node, step in steps.items():
        old, keys = graph.xy[node], graph.at[node]
        for share in (1, 0.5, 0.25):
            spot = old + share * step
            if all(
                space.clear(np.array([spot, graph.edges[k].leaving(node)[1]]), 0.3) for k in keys
            ):
                graph.xy[node] = spot
                for key in keys:
                    _redraw(graph, key, graph.edges[key].line.xy)
                break
    for key, edge in list(graph.edges.items()):
        xy, runs = edge.line.xy.copy(), np.diff(drawn[key], axis=0)
        for n in range(1, len(xy) - 1):
            spot = xy[n] + shift([runs[n - 1], runs[n]])
            if space.clear(np.array([xy[n - 1], spot, xy[n + 1]]), 0.3):
                xy[n] = spot
        _redraw(graph, key, xy)
