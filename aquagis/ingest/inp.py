"""An existing EPANET model: its text made acceptable to EPANET, and its state at time zero."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from epanet_plus import EpanetConstants as EN

from aquagis.arrays import Array
from aquagis.errors import InputError, Place
from aquagis.findings import Finding, Findings, note, warning
from aquagis.hydraulics.epanet import Engine, open_engine
from aquagis.hydraulics.friction import EPANET_GRAVITY, HAZEN_WILLIAMS, DarcyWeisbach, Law, PowerLaw
from aquagis.hydraulics.inp_text import EPANET_VISCOSITY
from aquagis.hydraulics.materials import c_for_roughness, roughness_for_c
from aquagis.hydraulics.network import Kind, Network, Solution
from aquagis.ingest.text import plain, read_text
from aquagis.units import FOOT, GRAVITY, INCH, MILLIMETRE

__all__ = ["ModelFile", "read_model"]

_SECTIONS = {
    "TITLE": "titulo",
    "JUNCTIONS": "nudos nodos conexiones juntas nos",
    "RESERVOIRS": "embalses reservorios reservatorios",
    "TANKS": "depositos tanques",
    "PIPES": "tuberias tubulacoes tubos",
    "PUMPS": "bombas",
    "VALVES": "valvulas",
    "DEMANDS": "demandas consumos",
    "STATUS": "estado",
    "PATTERNS": "patrones padroes",
    "CURVES": "curvas",
    "CONTROLS": "controles",
    "OPTIONS": "opciones opcoes",
    "TIMES": "tiempos tempos",
    "COORDINATES": "coordenadas",
    "END": "fin fim",
}
_KEYWORDS = {
    "Open": "abierta abierto aberta aberto",
    "Closed": "cerrada cerrado fechada fechado",
    "None": "ninguno ninguna nenhum",
    "Units": "unidades",
    "Headloss": "perdidas perdas",
    "Duration": "duracion duracao",
}
_IGNORED = (
    "BACKDROP",
    "LABELS",
    "TAGS",
    "REPORT",
)  # no part of the hydraulics, and often localised
# EPANET's Chezy-Manning, with 1/n in the place of C.
_MANNING = PowerLaw(
    "chezy-manning", (4 / (1.49 * math.pi)) ** 2 * 4**1.333 * FOOT ** (5.333 - 6), 2, 5.333
)
_KILOWATT_FAULT = 1 / 0.7457


@dataclass(frozen=True, eq=False)
class ModelFile:
    place: Place
    text: str
    network: Network
    law: Law
    solution: Solution  # EPANET's
    tanks: Array
    positions: Array
    bends: dict[int, Array]
    foreign: tuple[str, ...]  # the features that only EPANET solves
    findings: Findings


def read_model(path: Path) -> ModelFile:
    place, text, findings = Place(path), _in_english(read_text(path)), list[Finding]()
    if not re.search(r"(?im)^\s*\[(PIPES|PUMPS|VALVES)\]", text):
        raise InputError("not-a-model", place)
    for _ in range(2):
        with open_engine(text, place) as engine:
            solution = engine.run()
            model = _read(engine, text, solution, findings)
        mended = _with_true_power(text, model) if engine.length_unit == 1 else text
        if mended == text:
            break
        text = mended
        findings.append(note("pump-power-mended"))
    return model


def _in_english(text: str) -> str:
    """Translate keywords and blank what EPANET need not see, keeping every line's number."""
    sections = {word: name for name, words in _SECTIONS.items() for word in words.split()}
    keywords = {word: name for name, words in _KEYWORDS.items() for word in words.split()}
    section, lines = "", []
    for line in text.split("\n"):
        data, _, remark = line.partition(";")
        if header := re.match(r"\s*\[([^\]]+)\]", data):
            section = sections.get(plain(header[1]), header[1].strip().upper())
            line = f"[{section}]"
        elif section in _IGNORED or (
            section == "OPTIONS" and re.match(r"(?i)\s*(hydraulics|map)\s", data)
        ):
            line = ""  # the last two name other files to read or write
        elif section in ("OPTIONS", "TIMES"):
            line = re.sub(
                r"(?i)^units si$",
                "Units LPS",
                " ".join(keywords.get(plain(word), word) for word in data.split()),
            )
        elif section in ("PIPES", "STATUS") and len(words := data.split()) > (
            5 if section == "PIPES" else 1
        ):
            line = (
                " ".join([*words[:-1], keywords.get(plain(words[-1]), words[-1])])
                if words[-1].isalpha()
                else line
            )
        elif len(remark) > 200:
            line = f"{data};{remark[:200]}"
        lines.append(line)
    return "\n".join(lines)


def _with_true_power(text: str, model: ModelFile) -> str:
    """EPANET 2.3.5 turns kilowatts into horsepower twice. Where it has, hand it a smaller figure."""
    network, solution = model.network, model.solution

    def mend(found: re.Match[str]) -> str:
        if found[2] not in network.link_ids:
            return found[0]
        n, power = network.link_ids.index(found[2]), float(found[3])
        given = (
            GRAVITY
            * solution.flow[n]
            * (solution.head[network.end[n]] - solution.head[network.start[n]])
        )
        return (
            f"{found[1]}{power / _KILOWATT_FAULT:.8g}"
            if abs(given - power * _KILOWATT_FAULT) < 0.02 * power
            else found[0]
        )

    return re.sub(r"(?im)^([ \t]*(\S+)[ \t]+\S+[ \t]+\S+[ \t]+POWER[ \t]+)(\d+\.?\d*)", mend, text)


def _read(engine: Engine, text: str, solution: Solution, findings: list[Finding]) -> ModelFile:
    api, metre, links = engine.api, engine.length_unit, range(1, len(engine.link_ids) + 1)
    node_types = np.array([api.getnodetype(n + 1) for n in range(len(engine.node_ids))])
    types = np.array([api.getlinktype(n) for n in links], dtype=int)
    start, end = (np.array([api.getlinknodes(n) for n in links], dtype=int).reshape(-1, 2) - 1).T
    junction = node_types == EN.EN_JUNCTION
    elevation = engine.nodes(EN.EN_ELEVATION) * metre
    kinds = {
        EN.EN_PIPE: Kind.PIPE,
        EN.EN_CVPIPE: Kind.CHECK,
        EN.EN_PUMP: Kind.PUMP,
        EN.EN_PRV: Kind.REDUCER,
    }
    kind = np.array([kinds.get(code, Kind.OTHER) for code in types.tolist()], dtype=int)
    law, c, roughness = _walls(engine, kind <= Kind.CHECK)
    foreign = _foreign(engine, kind)
    setting, droop, power = np.zeros(len(kind)), np.zeros(len(kind)), np.full(len(kind), 2.0)
    per_metre = _pressure_unit(engine, solution, elevation, junction)
    initial = engine.links(EN.EN_INITSTATUS)
    for n in np.flatnonzero(kind == Kind.REDUCER).tolist():
        pressure = api.getlinkvalue(n + 1, EN.EN_INITSETTING) / per_metre
        setting[n], kind[n] = (
            elevation[end[n]] + pressure,
            Kind.REDUCER if abs(pressure) > 1e-6 else Kind.CHAMBER,
        )
        if initial[n] == 1:  # held open
            kind[n], foreign = Kind.OTHER, foreign | {"valves"}
    for n in np.flatnonzero(kind == Kind.PUMP).tolist():
        curve = _pump_curve(engine, n + 1)
        setting[n], droop[n], power[n] = curve or (
            max(0, solution.head[end[n]] - solution.head[start[n]]),
            0,
            2,
        )
        foreign |= set() if curve else {"pumps"}
    shut = engine.links(EN.EN_STATUS) == 0
    network = Network(
        node_ids=tuple(engine.node_ids),
        elevation=elevation,
        demand=np.where(junction, engine.nodes(EN.EN_DEMAND) * engine.flow_unit, 0),
        head=np.where(junction, np.nan, solution.head),
        link_ids=tuple(engine.link_ids),
        start=start,
        end=end,
        length=engine.links(EN.EN_LENGTH) * metre,
        bore=np.where(
            kind == Kind.PUMP,
            0.1,
            engine.links(EN.EN_DIAMETER) * (MILLIMETRE if metre == 1 else INCH),
        ),
        c=c,
        roughness=roughness,
        minor=engine.links(EN.EN_MINORLOSS),
        kind=kind,
        closed=shut
        & ((initial == 0) | (kind == Kind.PIPE) | ((kind == Kind.PUMP) & bool(foreign))),
        setting=setting,
        droop=droop,
        droop_power=power,
    )
    positions = np.full((len(junction), 2), np.nan)
    for n in range(len(junction)):
        with suppress(RuntimeError):
            positions[n] = api.getcoord(n + 1)
    bends = {
        n - 1: np.array([api.getvertex(n, k + 1) for k in range(count)])
        for n in links
        if (count := api.getvertexcount(n))
    }
    remarks = (*findings, *_doubts(network, engine))
    return ModelFile(
        engine.place,
        text,
        network,
        law,
        solution,
        node_types == EN.EN_TANK,
        positions,
        bends,
        tuple(sorted(foreign)),
        remarks,
    )


def _walls(engine: Engine, pipes: Array) -> tuple[Law, Array, Array]:
    """Return the model's law, and each pipe's C and roughness; the one that it lacks is typical."""
    given, formula = engine.links(EN.EN_ROUGHNESS), int(engine.api.getoption(EN.EN_HEADLOSSFORM))
    if formula == EN.EN_DW:
        roughness = np.where(pipes, given, 0) * MILLIMETRE * engine.length_unit
        viscosity = engine.api.getoption(EN.EN_SP_VISCOS) * EPANET_VISCOSITY
        return (
            DarcyWeisbach("swamee-jain", viscosity, explicit=True, gravity=EPANET_GRAVITY),
            c_for_roughness(roughness),
            roughness,
        )
    c = np.where(pipes, 1 / np.maximum(given, 1e-6) if formula == EN.EN_CM else given, 150)
    return _MANNING if formula == EN.EN_CM else HAZEN_WILLIAMS, c, roughness_for_c(c)


def _foreign(engine: Engine, kind: Array) -> set[str]:
    api = engine.api
    features = {
        "controls": api.getcount(EN.EN_CONTROLCOUNT) + api.getcount(EN.EN_RULECOUNT),
        "emitters": engine.nodes(EN.EN_EMITTER).any() or engine.links(EN.EN_LEAK_AREA).any(),
        "PDA": api.getdemandmodel()[0] == EN.EN_PDA,
        "valves": (kind == Kind.OTHER).any(),
    }
    return {name for name, present in features.items() if present}


def _pressure_unit(engine: Engine, solution: Solution, elevation: Array, junction: Array) -> float:
    """Return the model's units of pressure in a metre of head, whatever they and its gravity are."""
    head = np.where(junction, solution.head - elevation, 0)
    node = int(np.abs(head).argmax())
    return float(engine.nodes(EN.EN_PRESSURE)[node] / head[node]) if abs(head[node]) > 1e-9 else 1.0


def _pump_curve(engine: Engine, link: int) -> tuple[float, float, float] | None:
    """Return (a, b, c) of h = a − b·Qᶜ, for a curve of one point or of three."""
    api = engine.api
    if api.getpumptype(link) != EN.EN_POWER_FUNC or api.getlinkvalue(link, EN.EN_SETTING) not in (
        0,
        1,
    ):
        return None
    index = api.getheadcurveindex(link)
    points = np.array([api.getcurvevalue(index, n + 1) for n in range(api.getcurvelen(index))]) * [
        engine.flow_unit,
        engine.length_unit,
    ]
    if len(points) == 1:
        points = np.array([[0, 1.33334], [1, 1], [2, 0]]) * points[0]
    (_, top), (one, upper), (two, lower) = points
    power = math.log((top - lower) / (top - upper)) / math.log(two / one)
    return top, (top - upper) / one**power, power


def _doubts(network: Network, engine: Engine) -> list[Finding]:
    findings, lengths = [], network.length[network.is_pipe]
    if (~network.fixed).sum() > 5 and not network.elevation[~network.fixed].any():
        findings.append(warning("model-flat", file=engine.place))
    if len(lengths) > 20 and not np.ptp(lengths):
        findings.append(warning("model-same-lengths", file=engine.place, length=lengths[0]))
    if engine.warning in (1, 2):
        findings.append(warning("model-unbalanced", file=engine.place))
    return findings
