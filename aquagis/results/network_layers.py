"""The layers of a solved network, designed here or read from a model."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from aquagis.arrays import Array
from aquagis.design.stage import Hydraulics
from aquagis.geometry.noding import linestrings
from aquagis.hydraulics.network import Kind, Network, Solution
from aquagis.hydraulics.topology import pressure_zones
from aquagis.results.layer import Layer, layer_of
from aquagis.standards.catalog import Product
from aquagis.units import LITRE, MILLIMETRE

__all__ = ["design_layers", "model_layers"]

Fields = dict[str, tuple[type, Any]]


def _zone_names(network: Network, demand: Array) -> Array:
    """Name the pressure zones Z1, Z2... from the source down, those with consumers first."""
    zone = pressure_zones(network)
    _, first, index = np.unique(zone, return_index=True, return_inverse=True)
    order = np.lexsort((first, np.bincount(index, demand > 0) == 0))
    return np.array([f"Z{n + 1}" for n in np.argsort(order)], dtype=object)[index]


def _node_fields(
    network: Network, solution: Solution, static: Array, demand: Array, names: Any, kinds: Any
) -> Fields:
    return {
        "id": (str, network.node_ids),
        "name": (str, names),
        "kind": (str, kinds),
        "zone": (str, _zone_names(network, demand)),
        "ground_m": (float, network.elevation),
        "demand_lps": (float, demand / LITRE),
        "head_m": (float, solution.head),
        "press_m": (float, solution.head - network.elevation),
        "static_m": (float, static - network.elevation),
    }


def _link_fields(network: Network, solution: Solution, links: Array) -> tuple[Fields, Fields]:
    """Return the columns that name links, and those of their results."""
    ids = np.array(network.node_ids, dtype=object)
    loss = np.where(network.closed, 0, solution.head[network.start] - solution.head[network.end])
    return {
        "id": (str, np.array(network.link_ids, dtype=object)[links]),
        "from_node": (str, ids[network.start[links]]),
        "to_node": (str, ids[network.end[links]]),
    }, {
        "flow_lps": (float, solution.flow[links] / LITRE),
        "veloc_ms": (float, network.velocity(solution.flow)[links]),
        "loss_m": (float, loss[links]),
    }


def _pipe_fields(
    network: Network,
    solution: Solution,
    roles: Any,
    length: Array,
    products: Sequence[Product | None],
    status: Any,
    nodes: Fields,
) -> Fields:
    links = np.flatnonzero(network.is_pipe)
    naming, results = _link_fields(network, solution, links)
    bore = network.bore[links] / MILLIMETRE
    return {
        **naming,
        "role": (str, roles),
        "length_m": (float, length),
        "material": (str, [p.material if p else "" for p in products]),
        "size": (
            str,
            [p.size if p else f"{mm:.4g} mm" for p, mm in zip(products, bore, strict=True)],
        ),
        "class": (str, [p.pipe_class if p else "" for p in products]),
        "rating_m": (float, [p.rating if p else np.nan for p in products]),
        "bore_mm": (float, bore),
        **results,
        "cost": (float, length * np.array([p.price if p else np.nan for p in products])),
        "status": (str, status),
        "zone": (str, nodes["zone"][1][network.end[links]]),
    }


def _device_layer(
    network: Network, solution: Solution, spots: Array, total_heads: Sequence[float] | None = None
) -> Layer:
    """A designed pump's total head also has its suction or riser, which the network leaves out."""
    links = np.flatnonzero(~network.is_pipe)
    naming, results = _link_fields(network, solution, links)
    kinds = [Kind(kind).name.lower() for kind in network.kind[links]]
    setting = np.where(network.reduces, network.setting - network.elevation[network.end], np.nan)[
        links
    ]
    added = np.where(np.isin(kinds, "pump"), -results["loss_m"][1], np.nan)
    fields = {**naming, "kind": (str, kinds), "setting_m": (float, setting), **results}
    fields["total_head"] = (float, added if total_heads is None else total_heads)
    return layer_of("Point", spots[network.start[links]], fields)


def design_layers(hydraulics: Hydraulics) -> dict[str, Layer]:
    case, model, system = hydraulics.peak, hydraulics.model, hydraulics.system
    nodes, pipes, network = system.nodes, system.pipes, model.network
    spots = shapely.points([node.xy for node in nodes])
    names, kinds = [node.name for node in nodes], [node.kind for node in nodes]
    node_fields = _node_fields(
        network, case.solution, model.static, model.consumption, names, kinds
    ) | {
        "use": (str, [node.use for node in nodes]),
        "feeds": (str, ["" if node.feeds is None else nodes[node.feeds].id for node in nodes]),
    }
    status = ["closed" if pipe.closed else "existing" if pipe.existing else "new" for pipe in pipes]
    lengths, products = np.array([pipe.length for pipe in pipes]), [pipe.product for pipe in pipes]
    pipe_fields = _pipe_fields(
        network,
        case.solution,
        [pipe.role for pipe in pipes],
        lengths,
        products,
        status,
        node_fields,
    ) | {
        "line": (str, [pipe.line for pipe in pipes]),
        "street": (str, [pipe.street for pipe in pipes]),
        "crossing": (str, [pipe.crossing for pipe in pipes]),
        "pumped": (bool, [pipe.pumped for pipe in pipes]),
        "review": (bool, [pipe.review for pipe in pipes]),
    }
    services = [service for _, service in system.services]
    service_fields: Fields = {
        "lot": (str, [service.lot.id for service in services]),
        "pipe": (str, [pipes[n].id for n, _ in system.services]),
        "length_m": (float, [service.length for service in services]),
        "ground_m": (float, [service.ground for service in services]),
        "press_m": (float, case.service_pressure),
        "static_m": (float, case.service_static),
        "reducer": (bool, case.needs_reducer),
        "demand_lps": (float, [service.demand / LITRE for service in services]),
    }
    duties = {pump.line: pump.head for pump in hydraulics.pumps}
    total_heads = [duties[d.line] if d.kind == "pump" else np.nan for d in system.devices]
    fittings = hydraulics.fittings
    fitting_fields: Fields = {
        "id": (str, [fitting.id for fitting in fittings]),
        "kind": (str, [fitting.kind for fitting in fittings]),
        "size": (str, [fitting.size for fitting in fittings]),
        "pipe": (str, [pipes[fitting.pipe].id for fitting in fittings]),
        "node": (
            str,
            ["" if fitting.node is None else nodes[fitting.node].id for fitting in fittings],
        ),
    }
    return {
        "services": layer_of(
            "LineString",
            linestrings([np.array([s.tap, s.meter]) for s in services]),
            service_fields,
        ),
        "pipes": layer_of(
            "LineString", linestrings([pipe.profile.alignment.xy for pipe in pipes]), pipe_fields
        ),
        "nodes": layer_of("Point", spots, node_fields),
        "devices": _device_layer(network, case.solution, spots, total_heads),
        "fittings": layer_of(
            "Point", [shapely.Point(fitting.xy) for fitting in fittings], fitting_fields
        ),
    }


def model_layers(
    network: Network,
    solution: Solution,
    static: Array,
    *,
    tanks: Array,
    positions: Array,
    bends: dict[int, Array],
    products: Sequence[Product | None] | None = None,
) -> dict[str, Layer]:
    """A node without coordinates, and its pipes, have no geometry."""
    known = np.asarray(np.isfinite(positions).all(axis=1))
    spots = np.where(known, shapely.points(np.nan_to_num(positions)), np.array(None))
    kinds = np.where(tanks, "tank", np.where(network.fixed, "source", "junction")).tolist()
    links = np.flatnonzero(network.is_pipe)
    lines = [
        shapely.LineString(
            np.vstack([positions[start], bends.get(link, np.empty((0, 2))), positions[end]])
        )
        if known[start] and known[end]
        else None
        for link, start, end in zip(
            links.tolist(), network.start[links], network.end[links], strict=True
        )
    ]
    status = np.where(network.closed[links], "closed", "open").tolist()
    laid = [products[n] if products else None for n in links.tolist()]
    node_fields = _node_fields(network, solution, static, network.demand, [""] * len(kinds), kinds)
    return {
        "pipes": layer_of(
            "LineString",
            lines,
            _pipe_fields(
                network,
                solution,
                ["network"] * len(links),
                network.length[links],
                laid,
                status,
                node_fields,
            ),
        ),
        "nodes": layer_of("Point", spots, node_fields),
        "devices": _device_layer(network, solution, spots),
    }
