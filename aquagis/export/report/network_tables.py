"""The network's results, with live head losses, and the comparison of friction laws."""

import numpy as np

from aquagis.export.report.blocks import Block, Formula, Heading, Paragraph, Table, table_of
from aquagis.hydraulics.comparison import Comparison
from aquagis.hydraulics.corrected_c import corrected_c
from aquagis.hydraulics.friction import (
    EPANET_GRAVITY,
    BySize,
    DarcyWeisbach,
    Law,
    PowerLaw,
    friction_factor,
)
from aquagis.language import Words
from aquagis.results.outcome import Analysis, Outcome
from aquagis.units import LITRE, MILLIMETRE

__all__ = ["comparison_blocks", "law_formula", "network_blocks"]


def law_formula(law: Law, words: Words) -> str:
    if isinstance(law, BySize):
        return words(
            "law-by-size", small=law_formula(law.small, words), large=law_formula(law.large, words)
        )
    if isinstance(law, PowerLaw):
        wall = f"C^{law.flow_power:g} × " * law.uses_c
        return f"hf = {law.constant:.6g} × L × Q^{law.flow_power:g} / ({wall}D^{law.bore_power:g})"
    assert isinstance(law, DarcyWeisbach)
    factor = (
        "f = 0.25 / log(ε / 3.7D + 5.74 / Re^0.9)²"
        if law.explicit
        else "1 / √f = −2 log(ε / 3.7D + 2.51 / (Re √f))"
    )
    return f"hf = f × (L / D) × v² / 2g;  {factor};  ν = {law.viscosity:.3e} m²/s"


def _loss_formula(law: Law, bore: float) -> str:
    """Columns: E length, F bore, G flow, H velocity, J C or f, K minor-loss K, L length factor."""
    if isinstance(law, BySize):
        law = law.small if bore <= law.limit + 1e-12 else law.large
    if isinstance(law, PowerLaw):
        wall = f"/J#^{law.flow_power}" * law.uses_c
        friction = f"{law.constant!r}*E#*L#*(ABS(G#)/1000)^{law.flow_power}{wall}/(F#/1000)^{law.bore_power}"
    else:
        assert isinstance(law, DarcyWeisbach)
        friction = f"J#*E#*L#/(F#/1000)*H#^2/(2*{law.gravity!r})"
    return f"SIGN(G#)*({friction}+K#*H#^2/(2*{EPANET_GRAVITY!r}))"


def _pipe_table(outcome: Outcome, analysis: Analysis) -> Table:
    network, law, words = analysis.network, analysis.law, outcome.words
    darcy = isinstance(law, DarcyWeisbach)
    columns = f"pipe from_node to_node product length_m:2 bore_mm:1 flow_lps:3 veloc_ms:2 loss_m:3 {'f:4' if darcy else 'c:0'} minor:2 length_factor:2 status"
    table = table_of(words, "pipes", columns, hidden=(10, 11, 12))
    for n, (_, row) in zip(
        np.flatnonzero(network.is_pipe), outcome.layers["pipes"].rows(), strict=True
    ):
        flow, bore, wall = analysis.solution.flow[n], network.bore[n], network.c[n]
        velocity = abs(flow) / (np.pi / 4 * bore**2)
        if isinstance(law, DarcyWeisbach):
            wall = friction_factor(
                max(velocity, 1e-9) * bore / law.viscosity,
                network.roughness[n] / bore,
                explicit=law.explicit,
            ) * (velocity > 1e-9)
        loss = law.loss(
            flow,
            length=network.length[n],
            bore=bore,
            c=network.c[n],
            roughness=network.roughness[n],
        )
        loss += np.sign(flow) * network.minor[n] * velocity**2 / (2 * EPANET_GRAVITY)
        product = " ".join(filter(None, [row["material"], f"Ø{row['size']}", row["class"]]))
        live = [
            Formula("ABS(G#)/1000/(PI()/4*(F#/1000)^2)", velocity),
            Formula(_loss_formula(law, bore), float(loss)),
        ]
        factor = network.length[n] / row["length_m"]
        table.rows.append(
            [
                row["id"],
                row["from_node"],
                row["to_node"],
                product,
                row["length_m"],
                bore / MILLIMETRE,
                flow / LITRE,
                *live,
                float(wall),
                network.minor[n],
                factor,
                row["status"],
            ]
        )
    return table


def _layer_table(outcome: Outcome, name: str, columns: str, **rest: object) -> Table:
    fields = [column.partition(":")[0] for column in columns.split()]
    rows = ([row[field] for field in fields] for _, row in outcome.layers[name].rows())
    return table_of(outcome.words, name, columns, rows, **rest)  # type: ignore[arg-type]


def network_blocks(outcome: Outcome, analysis: Analysis) -> list[Block]:
    words = outcome.words
    blocks: list[Block] = [
        Heading(words("hydraulics"), new_page=True),
        Paragraph(
            words("text-method", law=analysis.law.name, formula=law_formula(analysis.law, words))
        ),
        Paragraph(words("text-epanet", difference=analysis.epanet_difference)),
        _layer_table(
            outcome, "nodes", "id name zone ground_m:2 demand_lps:3 head_m:2 press_m:2 static_m:2"
        ),
        _pipe_table(outcome, analysis),
    ]
    if outcome.layers["devices"]:
        blocks.append(
            _layer_table(outcome, "devices", "id from_node to_node setting_m:2 flow_lps:3 loss_m:2")
        )
    if services := outcome.layers.get("services"):
        extremes = {
            *np.argsort(services["press_m"], kind="stable")[:6].tolist(),
            *np.argsort(-services["static_m"], kind="stable")[:6].tolist(),
        }
        blocks.append(
            _layer_table(
                outcome,
                "services",
                "lot pipe length_m:2 ground_m:2 press_m:2 static_m:2",
                printed=sorted(extremes),
            )
        )
    return blocks


def comparison_blocks(analysis: Analysis, comparison: Comparison, words: Words) -> list[Block]:
    network, runs, design = analysis.network, comparison.runs, analysis.solution
    labels = [words.spell(run.label) for run in runs]
    summary = [
        (
            label,
            np.nanmin(run.solution.head - design.head),
            np.nanmax(run.solution.head - design.head),
            run.margin,
            words("met" if run.margin >= -0.005 else "not-met"),
        )
        for label, run in zip(labels, runs, strict=True)
    ]
    free = np.flatnonzero(~network.fixed)
    pressures = np.column_stack([(run.solution.head - network.elevation)[free] for run in runs])
    short = [labels[0], *(f"D-W {run.temperature:g} °C" for run in runs[1:])]
    spread = np.argsort(-np.nan_to_num(np.ptp(pressures, axis=1)), kind="stable")[:15]
    rows = [
        [network.node_ids[n], *values] for n, values in zip(free, pressures.tolist(), strict=True)
    ]
    by_node = Table(
        "laws-by-node",
        words("table-laws-by-node"),
        [words("h-node"), *short],
        [None, *[2] * len(runs)],
        rows,
        printed=sorted(spread.tolist()),
    )
    velocity = network.velocity(design.flow)
    pipes = np.flatnonzero(network.is_pipe & (velocity > 0.01))
    darcy = comparison.reference.law
    assert isinstance(darcy, DarcyWeisbach)
    values = corrected_c(
        network.bore[pipes],
        velocity[pipes],
        network.roughness[pipes],
        darcy=darcy,
        hazen=comparison.hazen,
    )
    corrected = zip(
        [network.link_ids[n] for n in pipes],
        network.bore[pipes] / MILLIMETRE,
        velocity[pipes],
        network.c[pipes],
        *values.values(),
        strict=True,
    )
    chief = np.argsort(
        -np.abs(design.head[network.start] - design.head[network.end])[pipes], kind="stable"
    )[:15]
    return [
        Heading(words("laws")),
        Paragraph(words("text-laws")),
        table_of(
            words, "laws", "method lowest_change:2 highest_change:2 margin:2 verdict", summary
        ),
        by_node,
        table_of(
            words,
            "corrected-c",
            "pipe bore_mm:1 veloc_ms:2 c:0 liou:1 diskin:1 martinez-fernandez:1 exact:1",
            corrected,
            printed=sorted(chief.tolist()),
        ),
    ]
