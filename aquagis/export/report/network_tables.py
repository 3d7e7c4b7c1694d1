"""The network's results by line, node, pipe and service, with live head losses."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from aquagis.arrays import Array
from aquagis.export.report.blocks import Block, Formula, Heading, Paragraph, Table, table_of
from aquagis.hydraulics.friction import (
    EPANET_GRAVITY,
    BySize,
    DarcyWeisbach,
    Law,
    PowerLaw,
    friction_factor,
    minor_resistance,
)
from aquagis.language import Words
from aquagis.results.layer import product_name
from aquagis.results.outcome import Analysis, Dossier, Outcome
from aquagis.units import LITRE, MILLIMETRE

__all__ = ["PIPE_COLUMNS", "network_chapter"]

# Where other sheets find a pipe's data. F is its bore, G flow, H velocity, J its C or f,
# K its minor-loss coefficient and L the factor on its length.
PIPE_COLUMNS = {"product": "D", "length": "E", "new": "M"}
_PRINTED_WHOLE = 300  # nodes or pipes: five pages
_EXTREMES = 40  # rows printed for each extreme, where a table is too long to print whole
_EXTREME_SERVICES = 6
_PRINTED_CASES = 6
_STILL = 1e-9  # m/s


def network_chapter(outcome: Outcome, analysis: Analysis) -> list[Block]:
    words, law, dossier = outcome.words, analysis.law, outcome.dossier
    method = words("text-method", law=law.name.title(), formula=_law_formula(law, words))
    blocks: list[Block] = [Heading(words("hydraulics")), Paragraph(method)]
    if isinstance(law, DarcyWeisbach):
        walls = np.unique(analysis.network.roughness[analysis.network.is_pipe] / MILLIMETRE)
        blocks.append(Paragraph(words("text-roughness", values=[f"{mm:.4g} mm" for mm in walls])))
    if dossier:
        blocks.append(Paragraph(_loading_text(dossier, words)))
    if any(finding.code == "solved-by-epanet" for finding in outcome.findings):
        blocks.append(Paragraph(words("text-by-epanet")))
    elif np.isfinite(analysis.epanet_difference):
        blocks.append(Paragraph(words("text-epanet", difference=analysis.epanet_difference)))
    if dossier:
        blocks.append(_line_table(dossier, words))
    blocks += [_node_table(outcome), _pipe_table(outcome, analysis)]
    if not dossier and np.isfinite(outcome.features["pipes"]["cost"]).any():
        blocks.append(_product_table(outcome))
    if outcome.features["devices"]:
        blocks.append(_device_table(outcome))
    if outcome.features.get("services"):
        blocks.append(_service_table(outcome))
    if dossier and dossier.hydraulics.other_cases:
        blocks += _case_tables(dossier, words)
    return blocks


def _law_formula(law: Law, words: Words) -> str:
    if isinstance(law, BySize):
        small, large = _law_formula(law.small, words), _law_formula(law.large, words)
        return words("law-by-size", small=small, large=large)
    if isinstance(law, PowerLaw):
        wall = f"C^{law.flow_power:g} × " if law.uses_c else ""
        return f"hf = {law.constant:.6g} × L × Q^{law.flow_power:g} / ({wall}D^{law.bore_power:g})"
    assert isinstance(law, DarcyWeisbach)
    if law.explicit:
        factor = "f = 0.25 / log(ε / 3.7D + 5.74 / Re^0.9)²"
    else:
        factor = "1 / √f = −2 log(ε / 3.7D + 2.51 / (Re √f))"
    return f"hf = f × (L / D) × v² / 2g;  {factor};  ν = {law.viscosity:.3e} m²/s"


def _loading_text(dossier: Dossier, words: Words) -> str:
    settings = dossier.settings
    sentences = [words("text-loading")]
    if settings.demand.simultaneous_k:
        sentences.append(words("text-simultaneous", k=settings.demand.simultaneous_k))
    if settings.hydraulics.length_factor != 1:
        sentences.append(words("text-length-factor", factor=settings.hydraulics.length_factor))
    if settings.hydraulics.minor_losses:
        sentences.append(words("text-minor-losses"))
    return " ".join(sentences)


def _extremes(count: int, *measures: Array) -> list[int]:
    """Return the rows that have the largest values of any of the measures."""
    orders = (np.argsort(-measure, kind="stable")[:count].tolist() for measure in measures)
    return sorted({row for order in orders for row in order})


def _layer_table(outcome: Outcome, name: str, columns: str, **rest: Any) -> Table:
    layer = outcome.features[name]
    values = (layer[column.partition(":")[0]].tolist() for column in columns.split())
    return table_of(outcome.words, name, columns, zip(*values, strict=True), **rest)


def _device_table(outcome: Outcome) -> Table:
    words, kinds = outcome.words, outcome.features["devices"]["kind"]
    columns = "id kind from_node to_node setting_m:2 flow_lps:3 loss_m:2"
    pumped, designed = "pump" in kinds, outcome.dossier is not None
    table = _layer_table(outcome, "devices", columns + " total_head:2" * (pumped and designed))
    for row, kind in zip(table.rows, kinds, strict=True):
        row[1] = words(f"device-{kind if kind in ('pump', 'chamber', 'reducer') else 'other'}")
    if pumped:
        table.note = f"{words('text-devices')} {words('text-total-head') * designed}".strip()
    return table


def _service_table(outcome: Outcome) -> Table:
    """The plans know a lot by its label, where it has one."""
    words, services, lots = outcome.words, outcome.features["services"], outcome.features["lots"]
    labels = dict(zip(lots["id"], lots["label"], strict=True))
    columns = "lot label pipe length_m:2 ground_m:2 press_m:2 static_m:2"
    fields = [column.partition(":")[0] for column in columns.split()[2:]]
    rows = [
        [row["lot"], labels[row["lot"]], *(row[field] for field in fields)]
        for _, row in services.rows()
    ]
    printed = _extremes(_EXTREME_SERVICES, -services["press_m"], services["static_m"])
    table = table_of(words, "services", columns, rows, printed=printed)
    table.hidden = () if any(labels.values()) else (1,)
    table.note = words("text-extreme-pressures") if len(printed) < len(services) else ""
    return table


def _line_table(dossier: Dossier, words: Words) -> Table:
    system, flow = dossier.hydraulics.system, dossier.hydraulics.peak.solution.flow
    lines: dict[tuple[str, str], list[int]] = {}
    for n, pipe in enumerate(system.pipes):
        lines.setdefault(("pumped" if pipe.pumped else pipe.role, pipe.line), []).append(n)
    table = table_of(words, "lines", "line role length_m:2 greatest_flow:3 sizes")
    for (role, name), members in lines.items():
        pipes = [system.pipes[n] for n in members]
        products = sorted({pipe.laid for pipe in pipes}, key=lambda p: (-p.nominal, p.size))
        sizes = ", ".join(dict.fromkeys(product.size for product in products))
        length, greatest = sum(pipe.length for pipe in pipes), np.abs(flow[members]).max() / LITRE
        table.rows.append([name, words(f"carries-{role}"), length, greatest, sizes])
    return table


def _product_table(outcome: Outcome) -> Table:
    """What a sized model needs of each product, since it has no budget."""
    totals: dict[tuple[float, str], Array] = {}
    for _, pipe in outcome.features["pipes"].rows():
        if pipe["cost"] is not None and pipe["cost"] > 0:
            key = pipe["bore_mm"], product_name(pipe)
            totals[key] = totals.get(key, np.zeros(2)) + np.array([pipe["length_m"], pipe["cost"]])
    rows = [[name, bore, *totals[bore, name]] for bore, name in sorted(totals)]
    rows.append([outcome.words("total"), None, *sum(totals.values(), np.zeros(2))])
    columns = "product bore_mm:1 length_m:2 cost:2"
    return table_of(outcome.words, "pipe-totals", columns, rows, strong={len(totals)}, money=(3,))


def _node_table(outcome: Outcome) -> Table:
    nodes = outcome.features["nodes"]
    columns = "id name zone ground_m:2 demand_lps:3 head_m:2 press_m:2 static_m:2"
    table = _layer_table(outcome, "nodes", columns, hidden=() if any(nodes["name"]) else (1,))
    table.printed = range(len(nodes))
    if "well" in nodes.fields.get("use", ()):
        table.note = outcome.words("text-well-pressure")
    if len(nodes) > _PRINTED_WHOLE:
        is_structure = nodes["kind"] != "junction"
        pressure = np.where(nodes["demand_lps"] > 0, nodes["press_m"], np.nan)
        structures = np.flatnonzero(is_structure)[:_EXTREMES].tolist()
        table.printed = sorted({*structures, *_extremes(_EXTREMES, -pressure, nodes["static_m"])})
        table.note = f"{table.note} {outcome.words('text-extreme-pressures')}".strip()
    return table


def _loss_formula(law: Law, bore: float) -> str:
    if isinstance(law, BySize):
        law = law.small if bore <= law.limit + 1e-12 else law.large
    if isinstance(law, PowerLaw):
        wall = f"/J#^{law.flow_power}" if law.uses_c else ""
        flow, diameter = f"(ABS(G#)/1000)^{law.flow_power}", f"(F#/1000)^{law.bore_power}"
        friction = f"{law.constant!r}*E#*L#*{flow}{wall}/{diameter}"
    else:
        assert isinstance(law, DarcyWeisbach)
        friction = f"J#*E#*L#/(F#/1000)*H#^2/(2*{law.gravity!r})"
    return f"SIGN(G#)*({friction}+K#*H#^2/(2*{EPANET_GRAVITY!r}))"


def _pipe_results(analysis: Analysis, links: Array) -> tuple[Array, Array, Array]:
    """Return the velocity, head loss, and C or f of some pipes."""
    network, law = analysis.network, analysis.law
    flow, bore = analysis.solution.flow[links], network.bore[links]
    wall, roughness = network.c[links], network.roughness[links]
    velocity = np.abs(flow) / (np.pi / 4 * bore**2)
    friction = law.loss(flow, length=network.length[links], bore=bore, c=wall, roughness=roughness)
    minor = np.sign(flow) * minor_resistance(network.minor[links], bore) * flow**2
    if isinstance(law, DarcyWeisbach):
        reynolds = np.maximum(velocity, _STILL) * bore / law.viscosity
        factor = friction_factor(reynolds, roughness / bore, explicit=law.explicit)
        wall = np.where(velocity > _STILL, factor, 0)
    return velocity, friction + minor, wall


def _pipe_table(outcome: Outcome, analysis: Analysis) -> Table:
    network, law, layer = analysis.network, analysis.law, outcome.features["pipes"]
    links = np.flatnonzero(network.is_pipe)
    velocity, loss, wall = _pipe_results(analysis, links)
    columns = (
        "pipe from_node to_node product length_m:2 bore_mm:1 flow_lps:3 veloc_ms:2 loss_m:3 "
        f"{'f:4' if isinstance(law, DarcyWeisbach) else 'c:0'} minor:2 length_factor:2"
    )
    dossier = outcome.dossier
    says_something = {
        3: any(layer["material"]),
        9: not isinstance(law, PowerLaw) or law.uses_c,
        10: network.minor[links].any(),
        11: False,
        12: dossier and any(pipe.existing for pipe in dossier.hydraulics.system.pipes),
    }
    table = table_of(outcome.words, "pipes", columns + (" new_pipe:0" if dossier else ""))
    for n, (link, (_, row)) in enumerate(zip(links.tolist(), layer.rows(), strict=True)):
        bore = float(network.bore[link])
        pipe = dossier.hydraulics.system.pipes[n] if dossier else None
        table.rows.append(
            [
                *(row[field] for field in ("id", "from_node", "to_node")),
                pipe.laid.label if pipe else product_name(row),
                row["length_m"],
                bore / MILLIMETRE,
                analysis.solution.flow[link] / LITRE,
                Formula("ABS(G#)/1000/(PI()/4*(F#/1000)^2)", float(velocity[n])),
                Formula(_loss_formula(law, bore), float(loss[n])),
                wall[n],
                network.minor[link],
                network.length[link] / row["length_m"] if row["length_m"] else 1,
                *([int(not pipe.existing)] if pipe else []),
            ]
        )
    table.hidden = [column for column, shown in says_something.items() if not shown]
    table.printed = range(len(links))
    if len(links) > _PRINTED_WHOLE:
        flow = analysis.solution.flow[links]
        table.printed = _extremes(_EXTREMES, np.abs(flow), velocity, np.abs(loss))
        table.note = outcome.words("text-extreme-pipes")
    return table


def _case_tables(dossier: Dossier, words: Words) -> Sequence[Table]:
    hydraulics = dossier.hydraulics
    network, cases = hydraulics.model.network, (hydraulics.peak, *hydraulics.other_cases)
    names = [words("case-peak"), *(_case_name(case.name, words) for case in cases[1:])]
    pressures = np.column_stack([case.solution.head - network.elevation for case in cases])
    served = np.where(hydraulics.model.consumption[:, None] > 0, pressures, np.nan)
    lowest = table_of(words, "lowest-by-case", "scenario node press_m:2")
    for name, column in zip(names, served.T, strict=True):
        if np.isfinite(column).any():
            lowest.rows.append([name, network.node_ids[np.nanargmin(column)], np.nanmin(column)])
    by_node = Table(
        "cases",
        words("table-cases"),
        [words("h-node"), *names],
        [None, *[2] * len(cases)],
        [[node, *row] for node, row in zip(network.node_ids, pressures.tolist(), strict=True)],
    )
    if len(cases) > _PRINTED_CASES:
        by_node.printed = ()
    elif len(by_node.rows) > 2 * _EXTREMES:
        by_node.printed = _extremes(_EXTREMES // 3, *-served.T)
    return [lowest, by_node]


def _case_name(name: str, words: Words) -> str:
    is_fire = name.startswith("fire N")
    return words("case-fire", name=name.removeprefix("fire ")) if is_fire else name
