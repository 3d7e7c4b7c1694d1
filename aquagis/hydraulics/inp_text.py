"""A network as the text of an EPANET input file, with the same physics under any law."""

from collections.abc import Mapping

import numpy as np

from aquagis.arrays import Array
from aquagis.hydraulics.friction import HAZEN_WILLIAMS, DarcyWeisbach, Law, area_of
from aquagis.hydraulics.inp_rows import rows_of
from aquagis.hydraulics.network import Kind, Network
from aquagis.units import FOOT, LITRE, MILLIMETRE

__all__ = [
    "EPANET_VISCOSITY",
    "epanet_has",
    "epanet_walls",
    "friction_options",
    "inp_text",
    "law_stood_for",
]

EPANET_VISCOSITY = 1.1e-5 * FOOT**2  # what its relative viscosity of 1 stands for
_SMOOTHEST = 1e-10  # metres; EPANET refuses a roughness of zero
_NO_LOSS = 1e-6  # metres
_USUAL_VELOCITY = 1.0
_STAND_IN = ";C = C(Q) for "


def epanet_has(law: Law) -> bool:
    return law == HAZEN_WILLIAMS or (isinstance(law, DarcyWeisbach) and law.explicit)


def friction_options(law: Law) -> list[str]:
    """Return the lines of [OPTIONS] that go with `epanet_walls`."""
    if isinstance(law, DarcyWeisbach) and law.explicit:
        return ["Headloss D-W", f"Viscosity {law.viscosity / EPANET_VISCOSITY:.7f}"]
    return ["Headloss H-W" if epanet_has(law) else f"Headloss H-W {_STAND_IN}{law.name}"]


def law_stood_for(text: str) -> str | None:
    """Return the law for which a model that we wrote has an equivalent C in each pipe."""
    if _STAND_IN not in text:  # most models, which then need no splitting into rows
        return None
    formulas = [
        row.line
        for row in rows_of(text)
        if row.section == "OPTIONS" and row.words and row.words[0].upper() == "HEADLOSS"
    ]
    return "".join(formulas[-1:]).partition(_STAND_IN)[2].strip() or None


def epanet_walls(network: Network, law: Law, flow: Array, *, length_unit: float = 1.0) -> Array:
    """Return the roughness column of [PIPES].

    For a law that EPANET lacks it is the C with which Hazen-Williams loses the same at `flow`.
    """
    if law == HAZEN_WILLIAMS:
        return network.c
    if epanet_has(law):
        return np.maximum(network.roughness, _SMOOTHEST) / (MILLIMETRE * length_unit)
    pipe = {"length": 1.0, "bore": network.bore, "roughness": network.roughness}
    # A still pipe has no such C, and takes the one that will serve if a user gives it a flow.
    still = np.abs(law.loss(flow, c=network.c, **pipe)) * network.length < _NO_LOSS
    flow = np.where(still, _USUAL_VELOCITY * area_of(network.bore), np.abs(flow))
    ratio = HAZEN_WILLIAMS.loss(flow, c=1.0, **pipe) / law.loss(flow, c=network.c, **pipe)
    return ratio ** (1 / HAZEN_WILLIAMS.flow_power)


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
    placed = zip(network.node_ids, () if positions is None else positions, strict=False)
    sections = {
        "TITLE": [f"aquagis: {_remark(title)}", f"friction = {law.name}"],
        **_node_sections(network, names or {}),
        **_link_sections(network, epanet_walls(network, law, flow)),
        "OPTIONS": ["Units LPS", *friction_options(law), "Trials 200", "Accuracy 0.00001"],
        "TIMES": ["Duration 0"],
        "COORDINATES": [f"{name} {x:.3f} {y:.3f}" for name, (x, y) in placed if np.isfinite(x)],
        "VERTICES": [
            f"{network.link_ids[link]} {x:.3f} {y:.3f}"
            for link, vertices in (bends or {}).items()
            for x, y in vertices
        ],
    }
    blocks = ["\n".join([f"[{name}]", *rows]) for name, rows in sections.items() if rows]
    return "\n\n".join([*blocks, "[END]\n"])


def _remark(text: str) -> str:
    """Keep a user's text on one short line, where EPANET cannot take it for data."""
    return " ".join(text.split())[:70]


def _node_sections(network: Network, names: Mapping[int, str]) -> dict[str, list[str]]:
    junctions, reservoirs = [], []
    for n, node in enumerate(network.node_ids):
        remark = f" ;{_remark(names[n])}" if names.get(n) else ""
        if network.fixed[n]:
            reservoirs.append(f"{node} {network.head[n]:.5f}{remark}")
        else:
            demand = network.demand[n] / LITRE
            junctions.append(f"{node} {network.elevation[n]:.5f} {demand:.9g}{remark}")
    return {"JUNCTIONS": junctions, "RESERVOIRS": reservoirs}


def _link_sections(network: Network, walls: Array) -> dict[str, list[str]]:
    pipes, pumps, valves, curves = [], [], [], list[str]()
    for n, link in enumerate(network.link_ids):
        ends = f"{link} {network.node_ids[network.start[n]]} {network.node_ids[network.end[n]]}"
        bore, minor = f"{network.bore[n] / MILLIMETRE:.8g}", f"{network.minor[n]:.6g}"
        if network.is_pipe[n]:
            status = "CV" if network.kind[n] == Kind.CHECK else "Open"
            status = "Closed" if network.closed[n] else status
            pipes.append(f"{ends} {network.length[n]:.8g} {bore} {walls[n]:.8g} {minor} {status}")
        elif network.kind[n] == Kind.PUMP:
            pumps.append(f"{ends} HEAD {link}")
            curves += [f"{link} {q / LITRE:.9g} {h:.9g}" for q, h in _pump_points(network, n)]
        else:
            pressure = network.setting[n] - network.elevation[network.end[n]]
            valves.append(f"{ends} {bore} PRV {pressure:.5f} {minor}")
    shut = [f"{link} Closed" for link in network.link_names(network.closed & ~network.is_pipe)]
    return {"PIPES": pipes, "PUMPS": pumps, "VALVES": valves, "CURVES": curves, "STATUS": shut}


def _pump_points(network: Network, link: int) -> list[tuple[float, float]]:
    """Return three points from which EPANET recovers the curve; the middle one is the duty."""
    top, droop, power = network.setting[link], network.droop[link], network.droop_power[link]
    duty = float(network.rated_flow(link))
    return [(flow, top - droop * flow**power) for flow in (0, duty, 1.5 * duty)]
