"""The sheets of the hand methods, in the columns that a reviewer expects."""

import numpy as np

from aquagis.export.report.blocks import Block, Heading, Paragraph, Table, table_of
from aquagis.hydraulics.hand.cross import Balance
from aquagis.hydraulics.hand.loops import forest_of
from aquagis.hydraulics.hand.study import Study
from aquagis.language import Words
from aquagis.units import LITRE, MILLIMETRE

__all__ = ["hand_blocks"]

_MOST_ROWS = 30_000


def hand_blocks(study: Study, words: Words) -> list[Block]:
    network, reference, blocks = study.network, study.reference, list[Block]()
    if study.balances:
        rows = [
            (
                name,
                b.solution.iterations,
                words("yes" if b.converged else "no"),
                np.nanmax(np.abs(b.solution.head - reference.head)),
                np.abs(b.solution.flow - reference.flow)[~network.closed].max() / LITRE,
            )
            for name, b in study.balances.items()
        ]
        rows.insert(0, ("gradient", reference.iterations, words("yes"), 0, 0))
        blocks.append(
            table_of(
                words,
                "methods",
                "method iterations:0 converged head_difference:4 flow_difference:4",
                rows,
            )
        )
    for name, balance in study.balances.items():
        blocks.append(Paragraph(words(f"text-{name}")))
        blocks.append(
            _loop_table(study, name, balance, words)
            if name != "flow-balance"
            else _node_table(study, balance, words)
        )
    if study.adjustment:
        blocks += [Paragraph(words("text-gradient-adjustment")), _adjustment_table(study, words)]
    if study.equivalents:
        blocks += [
            Paragraph(words("text-equivalent-pipes", law=study.power_law.name)),
            _equivalent_table(study, words),
        ]
    if study.cuts:
        rows_of_cuts = [
            (
                cut.distance,
                words.spell([network.link_ids[n] for n in cut.links]),
                cut.demand / LITRE,
                1000 * cut.gradient,
                cut.capacity / LITRE,
                words("met" if cut.capacity >= cut.demand else "not-met"),
                cut.extra_bore and cut.extra_bore / MILLIMETRE,
            )
            for cut in study.cuts
        ]
        blocks += [
            Paragraph(words("text-sections")),
            table_of(
                words,
                "sections",
                "distance:0 pipe demand_lps:3 unit_loss:2 capacity:3 verdict extra_bore:0",
                rows_of_cuts,
            ),
        ]
    if (branched := _branch_table(study, words)).rows:
        blocks.append(branched)
    return [Heading(words("hand-methods")), *blocks] if blocks else []


def _loop_table(study: Study, name: str, balance: Balance, words: Words) -> Table:
    network, last = study.network, balance.solution.iterations
    columns = "sweep:0 loop pipe length_m:2 bore_mm:1 flow_lps:4 loss_m:4 slope:3 correction:4 neighbour:4 new_flow:4"
    table = table_of(words, name, columns, title=words("table-sheet", name=name))
    every = 1 + sum(len(step.flow) + 1 for step in balance.loop_steps) // _MOST_ROWS
    by_sweep: dict[int, list] = {}
    for step in balance.loop_steps:
        by_sweep.setdefault(step.sweep, []).append(step)
    printed = []
    for sweep, steps in by_sweep.items():
        if sweep not in (1, last) and sweep % every:
            continue
        total = np.zeros(len(network.start))
        for step in steps if name.endswith("simultaneous") else ():
            total[step.loop.links] += step.loop.signs * step.correction
        first = len(table.rows)
        for step in steps:
            for link, sign, flow, loss, slope in zip(
                step.loop.links, step.loop.signs, step.flow, step.loss, step.slope, strict=True
            ):
                other = sign * total[link] - step.correction if name.endswith("simultaneous") else 0
                pipe = [
                    network.link_ids[link],
                    network.length[link],
                    network.bore[link] / MILLIMETRE,
                ]
                flows = [
                    step.correction / LITRE,
                    other / LITRE,
                    (flow + step.correction + other) / LITRE,
                ]
                table.rows.append(
                    [sweep, step.loop.name, *pipe, flow / LITRE, loss, slope * LITRE, *flows]
                )
            table.strong.add(len(table.rows))
            closure = step.loss.sum() - step.loop.fall(network)
            table.rows.append(
                [
                    sweep,
                    step.loop.name,
                    "Σ",
                    None,
                    None,
                    None,
                    closure,
                    step.slope.sum() * LITRE,
                    step.correction / LITRE,
                    None,
                    None,
                ]
            )
        printed += list(range(first, len(table.rows)))[:70] * (sweep in (1, last))
    table.printed, table.hidden = printed, () if name.endswith("simultaneous") else (9,)
    return table


def _node_table(study: Study, balance: Balance, words: Words) -> Table:
    steps = balance.node_steps[:_MOST_ROWS]
    rows = [
        (
            s.sweep,
            study.network.node_ids[s.node],
            s.head,
            s.imbalance / LITRE,
            s.conductance / LITRE,
            s.correction,
            s.head + s.correction,
        )
        for s in steps
    ]
    printed = [n for n, step in enumerate(steps) if step.sweep in (1, 2, steps[-1].sweep)]
    columns = "sweep:0 node head_m:4 imbalance:4 conductance:3 head_correction:4 new_head:4"
    return table_of(
        words,
        "flow-balance",
        columns,
        rows,
        title=words("table-sheet", name="flow-balance"),
        printed=printed,
    )


def _adjustment_table(study: Study, words: Words) -> Table:
    assert study.adjustment is not None
    network, (pipes, head, flow), rows = study.network, study.adjustment, []
    for pipe in pipes:
        n, split = pipe.link, pipe.small_length > 0
        low = network.end[n] if flow[n] >= 0 else network.start[n]
        sizes = [
            pipe.large / MILLIMETRE,
            network.length[n] - pipe.small_length,
            *((pipe.small / MILLIMETRE, pipe.small_length) if split else (None, None)),
        ]
        rows.append(
            [
                network.link_ids[n],
                flow[n] / LITRE,
                *sizes,
                pipe.loss,
                network.node_ids[low],
                head[low],
                head[low] - network.elevation[low],
            ]
        )
    return table_of(
        words,
        "gradient-adjustment",
        "pipe flow_lps:3 bore_mm:1 length_m:1 second_bore:1 length_m:1 loss_m:3 node head_m:2 press_m:2",
        rows,
    )


def _equivalent_table(study: Study, words: Words) -> Table:
    network, rows = study.network, []
    for pipe in study.equivalents:
        if len(pipe.shares) > 1:
            widest = max(pipe.shares, key=lambda n: network.bore[n])
            bore, c = network.bore[widest], network.c[widest]
            shares = words.spell(
                [
                    f"{network.link_ids[n]} {share:.1%}"
                    for n, share in pipe.shares.items()
                    if share < 1
                ]
            )
            rows.append(
                [
                    pipe.name,
                    network.node_ids[pipe.start],
                    network.node_ids[pipe.end],
                    bore / MILLIMETRE,
                    c,
                    pipe.length(study.power_law, bore=bore, c=c),
                    shares,
                ]
            )
    return table_of(
        words, "equivalent-pipes", "pipe from_node to_node bore_mm:1 c:0 length_m:1 shares", rows
    )


def _branch_table(study: Study, words: Words) -> Table:
    """The fourteen columns of a branched network, for every pipe outside the loops."""
    network, solution = study.network, study.reference
    forest = forest_of(network)
    looped, velocity, rows = (
        forest.looped(network.start, network.end),
        network.velocity(solution.flow),
        [],
    )
    for node in forest.order:
        if (n := forest.link[node]) >= 0 and not looped[n]:
            ends = [forest.parent[node], node]
            heads, grounds = solution.head[ends], network.elevation[ends]
            pipe = [
                network.length[n],
                network.bore[n] / MILLIMETRE,
                velocity[n],
                1000 * (heads[0] - heads[1]) / network.length[n],
                heads[0] - heads[1],
            ]
            rows.append(
                [
                    network.link_ids[n],
                    network.demand[node] / LITRE,
                    abs(solution.flow[n]) / LITRE,
                    *pipe,
                    *heads,
                    *grounds,
                    *(heads - grounds),
                ]
            )
    columns = "pipe own_flow:3 flow_lps:3 l:1 d:1 v:2 unit_loss:2 hf:3 head_start:2 head_end:2 ground_start:2 ground_end:2 press_start:2 press_end:2"
    return table_of(words, "branches", columns, rows)
