"""A network as the text of an EPANET input file, with the same physics under any law."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from aquagis.arrays import Array
from aquagis.hydraulics.friction import HAZEN_WILLIAMS, DarcyWeisbach, Law, area_of
from aquagis.hydraulics.network import Kind, Network
from aquagis.units import FOOT, LITRE, MILLIMETRE

__all__ = ["EPANET_VISCOSITY", "equivalent_c", "inp_text"]

EPANET_VISCOSITY = 1.1e-5 * FOOT**2  # what its relative viscosity of 1 stands for
_SLOWEST = 1e-3  # m/s; below this no law loses a measurable head


def equivalent_c(network: Network, law: Law, flow: Array) -> Array:
    """Return for each pipe the C with which EPANET's Hazen-Williams loses what `law` does."""
    flow = np.maximum(np.abs(flow), _SLOWEST * area_of(network.bore))
    pipe = {"length": 1.0, "bore": network.bore, "roughness": network.roughness}
    ratio = HAZEN_WILLIAMS.loss(flow, c=1.0, **pipe) / law.loss(flow, c=network.c, **pipe)
    return ratio ** (1 / HAZEN_WILLIAMS.flow_power)


def _remark(text: str) -> str:
    """Keep a user's text on one short line, where EPANET cannot take it for data."""
    return " ".join(text.split())[:70]


def inp_text(
    network: Network,
    law: Law,
    flow: Array,
    *,
    title: str = "",
    names: Mapping[int, str] | None = None,
    positions: Array | None = None,
    bends: Mapping[int, Array] | None = None,
) -> str:
    """Return the file. A law that EPANET lacks becomes a C per pipe, exact at the given flows."""
    nodes, links = network.node_ids, network.link_ids
    as_darcy = isinstance(law, DarcyWeisbach) and law.explicit
    heading = [f"aquagis: {_remark(title)}", f"friction = {law.name}"]
    if not as_darcy and law != HAZEN_WILLIAMS:
        network = replace(network, c=equivalent_c(network, law, flow))
        heading[1] += ": C = C(Q), Hazen-Williams"
    wall = network.roughness / MILLIMETRE if as_darcy else network.c
    sections: dict[str, list[str]] = {
        name: []
        for name in ("JUNCTIONS", "RESERVOIRS", "PIPES", "PUMPS", "VALVES", "CURVES", "STATUS")
    }
    for n, name in enumerate(nodes):
        remark = f" ;{_remark(names[n])}" if names and names.get(n) else ""
        if network.fixed[n]:
            sections["RESERVOIRS"].append(f"{name} {network.head[n]:.5f}{remark}")
        else:
            demand = network.demand[n] / LITRE
            sections["JUNCTIONS"].append(f"{name} {network.elevation[n]:.5f} {demand:.9g}{remark}")
    for n, name in enumerate(links):
        ends = f"{name} {nodes[network.start[n]]} {nodes[network.end[n]]}"
        bore, minor = f"{network.bore[n] / MILLIMETRE:.8g}", f"{network.minor[n]:.6g}"
        if network.is_pipe[n]:
            status = (
                "Closed" if network.closed[n] else "CV" if network.kind[n] == Kind.CHECK else "Open"
            )
            sections["PIPES"].append(
                f"{ends} {network.length[n]:.8g} {bore} {wall[n]:.8g} {minor} {status}"
            )
            continue
        if network.kind[n] == Kind.PUMP:
            sections["PUMPS"].append(f"{ends} HEAD {name}")
            sections["CURVES"] += [
                f"{name} {q / LITRE:.9g} {h:.9g}" for q, h in _pump_points(network, n)
            ]
        else:
            pressure = network.setting[n] - network.elevation[network.end[n]]
            sections["VALVES"].append(f"{ends} {bore} PRV {pressure:.5f} {minor}")
        if network.closed[n]:
            sections["STATUS"].append(f"{name} Closed")
    sections["OPTIONS"] = [
        "Units LPS",
        f"Headloss {'D-W' if as_darcy else 'H-W'}",
        "Trials 200",
        "Accuracy 0.00001",
    ]
    if isinstance(law, DarcyWeisbach) and as_darcy:
        sections["OPTIONS"].append(f"Viscosity {law.viscosity / EPANET_VISCOSITY:.7f}")
    sections["TIMES"] = ["Duration 0"]
    if positions is not None:
        placed = zip(nodes, positions, strict=True)
        sections["COORDINATES"] = [f"{name} {x:.3f} {y:.3f}" for name, (x, y) in placed if x == x]
    sections["VERTICES"] = [
        f"{links[n]} {x:.3f} {y:.3f}" for n, vertices in (bends or {}).items() for x, y in vertices
    ]
    blocks = [[f"[{name}]", *rows] for name, rows in {"TITLE": heading, **sections}.items() if rows]
    return "\n\n".join("\n".join(block) for block in blocks) + "\n\n[END]\n"


def _pump_points(network: Network, link: int) -> list[tuple[float, float]]:
    """Return three points from which EPANET recovers the curve; the middle one is the duty."""
    top, droop, power = network.setting[link], network.droop[link], network.droop_power[link]
    duty = (top / 4 / droop) ** (1 / power)
    return [(flow, top - droop * flow**power) for flow in (0, duty, 1.5 * duty)]
