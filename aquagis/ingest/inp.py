"""An existing EPANET model, and its state at time zero."""

import math
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from epanet_plus import EpanetConstants as EN

from aquagis.arrays import Array
from aquagis.errors import Place
from aquagis.findings import Findings
from aquagis.hydraulics.epanet import Engine, ModelOptions, open_engine
from aquagis.hydraulics.friction import EPANET_GRAVITY, HAZEN_WILLIAMS, MANNING, DarcyWeisbach, Law
from aquagis.hydraulics.inp_text import EPANET_VISCOSITY
from aquagis.hydraulics.materials import c_for_roughness, roughness_for_c
from aquagis.hydraulics.network import Kind, Network, Solution
from aquagis.ingest.inp_doubts import doubts
from aquagis.ingest.inp_wording import standard_text
from aquagis.ingest.text import read_text
from aquagis.units import INCH, MILLIMETRE

__all__ = ["ModelFile", "read_model"]

_KINDS = {
    EN.EN_PIPE: Kind.PIPE,
    EN.EN_CVPIPE: Kind.CHECK,
    EN.EN_PUMP: Kind.PUMP,
    EN.EN_PRV: Kind.REDUCER,
}
_STARTS_CLOSED, _HELD_OPEN = 0, 1
_PUMP_BORE = 0.1  # a pump has none, but every link needs one
_ONE_POINT_CURVE = np.array([[0, 1.33334], [1, 1], [2, 0]])  # what EPANET makes of a duty point


@dataclass(frozen=True, eq=False)
class ModelFile:
    place: Place
    text: str
    options: ModelOptions
    network: Network
    law: Law
    solution: Solution  # EPANET's
    tanks: Array
    full_levels: Array  # the head of each free surface, with tanks full
    positions: Array
    bends: dict[int, Array]
    foreign: tuple[str, ...]  # the features that only EPANET solves
    findings: Findings


def read_model(path: Path) -> ModelFile:
    place = Place(path)
    text = standard_text(read_text(path), place)
    with open_engine(text, place) as engine:
        solution = engine.run()
        tanks = engine.node_types() == EN.EN_TANK
        law = _law(engine)
        network, foreign = _network(engine, law, solution)
        full = network.elevation + engine.nodes(EN.EN_MAXLEVEL) * engine.options.length_unit
        return ModelFile(
            place=place,
            text=text,
            options=engine.options,
            network=network,
            law=law,
            solution=solution,
            tanks=tanks,
            full_levels=np.where(tanks, full, network.head),
            positions=_positions(engine),
            bends=_bends(engine),
            foreign=foreign,
            findings=tuple(doubts(engine, text, network, law)),
        )


def _law(engine: Engine) -> Law:
    formula = int(engine.api.getoption(EN.EN_HEADLOSSFORM))
    if formula == EN.EN_DW:
        viscosity = engine.api.getoption(EN.EN_SP_VISCOS) * EPANET_VISCOSITY
        return DarcyWeisbach("swamee-jain", viscosity, explicit=True, gravity=EPANET_GRAVITY)
    return MANNING if formula == EN.EN_CM else HAZEN_WILLIAMS


def _network(engine: Engine, law: Law, solution: Solution) -> tuple[Network, tuple[str, ...]]:
    """Return the model at time zero, and those of its features that our solver lacks."""
    api, metre = engine.api, engine.options.length_unit
    junction = engine.node_types() == EN.EN_JUNCTION
    elevation = engine.nodes(EN.EN_ELEVATION) * metre
    start, end = engine.link_ends()
    kind = np.array([_KINDS.get(api.getlinktype(n + 1), Kind.OTHER) for n in range(len(start))])
    initial, shut = engine.links(EN.EN_INITSTATUS), engine.shut_links()
    given = engine.links(EN.EN_SETTING)  # a valve's pressure, or a pump's speed
    # A valve that a control has opened or shut reads as set to zero, like a chamber's.
    overridden = (kind == Kind.REDUCER) & (given == 0) & (engine.links(EN.EN_INITSETTING) != 0)
    initial[overridden] = np.where(shut, _STARTS_CLOSED, _HELD_OPEN)[overridden]
    kind[(kind == Kind.REDUCER) & (initial == _HELD_OPEN)] = Kind.OTHER
    valves, pumps = kind == Kind.REDUCER, kind == Kind.PUMP

    pressure = np.where(valves, given, 0) / _pressure_unit(engine, solution, elevation, junction)
    kind[valves & ~(shut & (initial == _STARTS_CLOSED)) & (np.abs(pressure) < 1e-6)] = Kind.CHAMBER
    curves = np.tile([0.0, 0.0, 2.0], (len(kind), 1))
    curves[valves, 0] = (elevation[end] + pressure)[valves]
    odd_pumps = False
    for n in np.flatnonzero(pumps).tolist():
        curve = _pump_curve(engine, n + 1, speed=given[n] or 1.0)
        curves[n] = curve or (max(0, solution.head[end[n]] - solution.head[start[n]]), 0, 2)
        odd_pumps |= curve is None

    at_limit = np.logical_or(*engine.tanks_at_limits())
    features = {
        "controls": api.getcount(EN.EN_CONTROLCOUNT) + api.getcount(EN.EN_RULECOUNT),
        "emitters": engine.nodes(EN.EN_EMITTER).any() or engine.links(EN.EN_LEAK_AREA).any(),
        "pressure-driven": engine.options.pressure_driven,
        "pumps": odd_pumps,
        "tanks": (shut & (initial != _STARTS_CLOSED) & (at_limit[start] | at_limit[end])).any(),
        "valves": (kind == Kind.OTHER).any(),
    }
    # A link that only the heads have shut may open again under another load.
    by_heads = (initial != _STARTS_CLOSED) & ((kind != Kind.PIPE) | at_limit[start] | at_limit[end])
    bore = engine.links(EN.EN_DIAMETER) * (MILLIMETRE if metre == 1 else INCH)
    bore[pumps] = _PUMP_BORE
    c, roughness = _walls(engine, law, kind <= Kind.CHECK, bore)
    network = Network(
        node_ids=tuple(engine.node_ids),
        elevation=elevation,
        demand=np.where(junction, engine.nodes(EN.EN_FULLDEMAND) * engine.options.flow_unit, 0),
        head=np.where(junction, np.nan, solution.head),
        link_ids=tuple(engine.link_ids),
        start=start,
        end=end,
        length=engine.links(EN.EN_LENGTH) * metre,
        bore=bore,
        c=c,
        roughness=roughness,
        minor=engine.links(EN.EN_MINORLOSS),
        kind=kind,
        closed=shut & (~by_heads | (pumps & (given == 0))),
        setting=curves[:, 0],
        droop=curves[:, 1],
        droop_power=curves[:, 2],
    )
    return network, tuple(name for name, present in features.items() if present)


def _walls(engine: Engine, law: Law, pipes: Array, bore: Array) -> tuple[Array, Array]:
    """Return each link's C and roughness. The one that the model lacks is typical of the other."""
    given = engine.links(EN.EN_ROUGHNESS)
    if isinstance(law, DarcyWeisbach):
        roughness = np.where(pipes, given, 0) * MILLIMETRE * engine.options.length_unit
        return c_for_roughness(roughness), roughness
    c = np.where(pipes, 1 / np.maximum(given, 1e-6) if law == MANNING else given, 150)
    return c, roughness_for_c(c, bore)


def _pressure_unit(engine: Engine, solution: Solution, elevation: Array, junction: Array) -> float:
    """Return the model's units of pressure in a metre of head, whatever its specific gravity."""
    head = np.where(junction, solution.head - elevation, 0)
    node = int(np.abs(head).argmax())
    return float(engine.nodes(EN.EN_PRESSURE)[node] / head[node]) if abs(head[node]) > 1e-9 else 1.0


def _pump_curve(engine: Engine, link: int, *, speed: float) -> tuple[float, float, float] | None:
    """Return (a, b, c) of h = a − b·Qᶜ, for a curve of one point or of three."""
    api = engine.api
    if api.getpumptype(link) != EN.EN_POWER_FUNC:
        return None
    curve = api.getheadcurveindex(link)
    points = np.array([api.getcurvevalue(curve, n + 1) for n in range(api.getcurvelen(curve))])
    if len(points) == 1:
        points = _ONE_POINT_CURVE * points[0]
    by_affinity = [engine.options.flow_unit * speed, engine.options.length_unit * speed**2]
    (_, top), (first_flow, upper), (second_flow, lower) = points * by_affinity
    power = math.log((top - lower) / (top - upper)) / math.log(second_flow / first_flow)
    return top, (top - upper) / first_flow**power, power


def _positions(engine: Engine) -> Array:
    positions = np.full((len(engine.node_ids), 2), np.nan)
    for n in range(len(positions)):
        with suppress(RuntimeError):  # a node with no coordinates
            positions[n] = engine.api.getcoord(n + 1)
    return positions


def _bends(engine: Engine) -> dict[int, Array]:
    api = engine.api
    return {
        link: np.array([api.getvertex(link + 1, n + 1) for n in range(count)])
        for link in range(len(engine.link_ids))
        if (count := api.getvertexcount(link + 1))
    }
