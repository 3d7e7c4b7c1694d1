"""A solved model, checked against the limits given and gathered into layers."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from aquagis.arrays import Array
from aquagis.findings import Finding, by_severity, error, note, warning
from aquagis.hydraulics.network import Kind, Network
from aquagis.hydraulics.topology import bypassed_reducers, pressure_zones, static_heads
from aquagis.ingest.inp import ModelFile
from aquagis.results.isobars import Isobars, compute_isobars
from aquagis.results.layer import Layer
from aquagis.results.network_layers import model_layers
from aquagis.results.outcome import Analysis, Outcome
from aquagis.standards.catalog import Product
from aquagis.terrain.triangulate import triangulate

__all__ = ["consumers", "model_outcome"]

_SLACK = 1e-3  # a millimetre: below what any table prints
_AGREEMENT = 0.05  # metres of head, between our solver and EPANET
_DRAWN_SIZE = 1000.0  # a schematic may be drawn in any unit, and is triangulated at this size


def consumers(*loads: Network) -> Array:
    """Mark the nodes to which limits apply: those that draw water, or all if none does."""
    drawing = np.any([network.demand > 0 for network in loads], axis=0)
    return drawing if drawing.any() else ~loads[0].fixed


def model_outcome(
    model: ModelFile,
    analysis: Analysis,
    findings: list[Finding],
    files: Sequence[Path],
    *,
    crs: CRS | None,
    language: str,
    products: Sequence[Product | None] | None = None,
    users: Array | None = None,
) -> Outcome:
    """`users` are the nodes to check, if not those that draw water as solved."""
    network, solution = analysis.network, analysis.solution
    users = consumers(network) if users is None else users
    static = _static_heads(analysis, model.full_levels)
    still = np.abs(solution.flow) < 1e-9
    layers = model_layers(
        replace(network, demand=network.drawn(solution.flow), closed=network.closed & still),
        solution,
        static,
        tanks=model.tanks,
        positions=model.positions,
        bends=model.bends,
        products=products,
    )
    findings = [
        *findings,
        *_pressure_findings(model, analysis, users, static),
        *_valve_findings(model, analysis),
    ]
    if analysis.epanet_difference > _AGREEMENT:
        findings.append(warning("model-differs", difference=analysis.epanet_difference))
    if not len(layers["pipes"].placed):
        findings.append(note("model-unmapped"))
    totals: dict[str, Any] = {
        "pipe_length_m": float(layers["pipes"]["length_m"].sum()),
        "friction": analysis.law.name,
        "epanet_max_head_difference_m": analysis.epanet_difference,
    }
    pressure = np.where(users, solution.head - network.elevation, np.nan)
    if np.isfinite(pressure).any():
        totals["min_pressure_m"] = float(np.nanmin(pressure))
        totals["critical_node"] = network.node_ids[int(np.nanargmin(pressure))]
    return Outcome(
        title=Path(model.place.file).stem,
        language=language,
        crs=crs,
        findings=by_severity(findings),
        inputs={file.name: file for file in files},
        features=layers,
        totals=totals,
        analysis=replace(analysis, make_isobars=partial(_isobars, layers)),
    )


def _static_heads(analysis: Analysis, levels: Array) -> Array:
    """Return the heads at rest. A pump keeps its lift into a tank, or else is at shut-off."""
    network, head = analysis.network, analysis.solution.head
    gains = np.nan_to_num(head[network.end] - head[network.start]).clip(min=0)
    zone = pressure_zones(network)
    fills_a_tank = np.isin(zone[network.end], zone[network.fixed])
    lifts = np.where(fills_a_tank, gains, network.setting)
    return np.fmax(static_heads(network, levels, lifts), head)


def _position(model: ModelFile, node: int) -> Array | None:
    return model.positions[node] if np.isfinite(model.positions[node]).all() else None


def _pressure_findings(
    model: ModelFile, analysis: Analysis, users: Array, static: Array
) -> list[Finding]:
    network, least, most = analysis.network, analysis.min_pressure, analysis.max_static
    pressure, findings = analysis.solution.head - network.elevation, []
    checks = [(warning, "negative-pressure", 0.0, np.where(network.fixed, 0, -pressure))]
    if least is not None:
        checks.append((error, "nodes-low", least, np.where(users, least - pressure, 0)))
    if most is not None:
        over = static - network.elevation - most
        checks.append((error, "nodes-high", most, np.where(users, over, 0)))
    for make, code, limit, excess in checks:
        if len(nodes := np.flatnonzero(excess > _SLACK)):
            nodes = nodes[np.argsort(-excess[nodes], kind="stable")]
            values = {"count": len(nodes), "limit": limit, "by": excess[nodes[0]]}
            at = _position(model, nodes[0])
            findings.append(make(code, at=at, nodes=network.node_names(nodes), **values))
    return findings


def _valve_findings(model: ModelFile, analysis: Analysis) -> list[Finding]:
    network, findings = analysis.network, []
    for valve, path in bypassed_reducers(network):
        at, name = _position(model, network.start[valve]), network.link_ids[valve]
        findings.append(
            warning("reducer-bypassed", at=at, name=name, path=network.link_names(path))
        )
    lack = network.setting - analysis.solution.head[network.start]
    for chamber in np.flatnonzero(
        (network.kind == Kind.CHAMBER) & ~network.closed & (lack > _SLACK)
    ):
        at, name = _position(model, network.start[chamber]), network.link_ids[chamber]
        findings.append(error("chamber-starved", at=at, name=name, short=lack[chamber]))
    return findings


def _isobars(layers: dict[str, Layer]) -> Isobars | None:
    """A model has no survey, so the ground is taken as plane between its junctions."""
    nodes, pipes = layers["nodes"].placed, layers["pipes"].placed
    nodes = nodes.where(nodes["kind"] == "junction")
    if len(nodes) < 3 or not len(pipes):
        return None
    xy = shapely.get_coordinates(nodes.shapes)
    scale = _DRAWN_SIZE / max(np.ptp(xy, axis=0).max(), 1e-9)
    tin, _ = triangulate(np.column_stack([xy * scale, nodes["ground_m"]]))
    if not len(tin.faces):
        return None
    reach = max(float(np.median(shapely.length(pipes.shapes))) / 3, 4 / scale)
    known = shapely.transform(tin.outline, lambda points: points / scale)
    return compute_isobars(
        layers, lambda points: tin.elevation(points * scale), known, reach=reach, interval=None
    )
