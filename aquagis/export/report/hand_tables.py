"""The sheets of the hand methods, in the columns that a reviewer expects."""

from itertools import groupby
from typing import Any

import numpy as np

from aquagis.arrays import Array
from aquagis.export.report.blocks import Block, Heading, Paragraph, Table, table_of
from aquagis.hydraulics.hand.adjustment import Adjustment
from aquagis.hydraulics.hand.cross import Balance, LoopStep
from aquagis.hydraulics.hand.loops import forest_of
from aquagis.hydraulics.hand.study import Study
from aquagis.hydraulics.network import Network
from aquagis.language import Words
from aquagis.units import LITRE, MILLIMETRE

__all__ = ["hand_blocks"]

_MOST_ROWS = 5000  # of a sheet in the workbook; past them, only some sweeps are kept
_PRINTED_WHOLE, _PRINTED_PER_SWEEP = 200, 70  # of a longer sheet, the first and last sweeps
_LOOP_COLUMNS = (
    "sweep:0 loop pipe length_m:2 bore_mm:1 flow_lps:4 loss_m:4 slope:3"
    " correction:4 neighbour:4 new_flow:4"
)
_NEIGHBOUR_COLUMN = 9
_BRANCH_COLUMNS = (
    "pipe own_flow:3 flow_lps:3 l:1 d:1 v:2 unit_loss:2 hf:3"
    " head_start:2 head_end:2 ground_start:2 ground_end:2 press_start:2 press_end:2"
)


def hand_blocks(study: Study, words: Words) -> list[Block]:
    network, blocks = study.network, list[Block]()
    if study.balances:
        blocks.append(_comparison_table(study, words))
    for name, balance in study.balances.items():
        sheet = _node_table if name == "flow-balance" else _loop_table
        blocks += [Paragraph(words(f"text-{name}")), sheet(network, name, balance, words)]
    if study.adjustment:
        table = _adjustment_table(network, study.adjustment, words)
        blocks += [Paragraph(words("text-gradient-adjustment")), table]
    if study.equivalents:
        blocks.append(Paragraph(words("text-equivalent-pipes", law=study.power_law.name.title())))
        table = _equivalent_table(study, words)
        blocks.append(table if table.rows else Paragraph(words("nothing-equivalent")))
    if study.cuts:
        blocks += [Paragraph(words("text-sections")), _section_table(study, words)]
    if (branches := _branch_table(study, words)).rows:
        blocks.append(branches)
    return [Heading(words("hand-methods")), *blocks] if blocks else []


def _comparison_table(study: Study, words: Words) -> Table:
    reference, pipes = study.reference, ~study.network.closed
    # EPANET's count of iterations is not available.
    first = (
        [words("method-gradient"), reference.iterations]
        if reference.iterations
        else ["EPANET", None]
    )
    rows: list[list[Any]] = [[*first, words("yes"), 0, 0]]
    for name, balance in study.balances.items():
        found = balance.solution
        heads = np.nanmax(np.abs(found.head - reference.head))
        flows = np.abs(found.flow - reference.flow)[pipes].max() / LITRE
        converged = words("yes" if balance.converged else "no")
        rows.append([words(f"method-{name}"), found.iterations, converged, heads, flows])
    columns = "method iterations:0 converged head_difference:4 flow_difference:4"
    return table_of(words, "methods", columns, rows)


def _loop_table(network: Network, name: str, balance: Balance, words: Words) -> Table:
    together, last = name == "hardy-cross-simultaneous", balance.solution.iterations
    table = table_of(words, name, _LOOP_COLUMNS, title=words(f"method-{name}"))
    every = 1 + sum(len(step.flow) + 1 for step in balance.loop_steps) // _MOST_ROWS
    printed: list[int] = []
    for sweep, group in groupby(balance.loop_steps, key=lambda step: step.sweep):
        if sweep not in (1, last) and sweep % every:
            continue
        steps, first_row = list(group), len(table.rows)
        corrections = np.zeros(len(network.start))
        for step in steps:
            corrections[step.loop.links] += step.loop.signs * step.correction
        for step in steps:
            from_others = step.loop.signs * corrections[step.loop.links] - step.correction
            table.rows += _loop_rows(network, step, from_others * together)
            table.strong.add(len(table.rows) - 1)
            if sweep in (1, last) and len(table.rows) - first_row <= _PRINTED_PER_SWEEP:
                printed += range(len(table.rows) - len(step.flow) - 1, len(table.rows))
    table.printed = range(len(table.rows))
    if len(table.rows) > _PRINTED_WHOLE:
        table.printed, table.note = printed, words("text-first-and-last")
    table.hidden = () if together else (_NEIGHBOUR_COLUMN,)
    return table


def _loop_rows(network: Network, step: LoopStep, from_others: Array) -> list[list[Any]]:
    """Return a row for each pipe, and one with the closing error and the correction."""
    links, lead = step.loop.links, [step.sweep, step.loop.name]
    columns = [
        network.length[links],
        network.bore[links] / MILLIMETRE,
        step.flow / LITRE,
        step.loss,
        step.slope * LITRE,
        np.full(len(links), step.correction / LITRE),
        from_others / LITRE,
        (step.flow + step.correction + from_others) / LITRE,
    ]
    pipes = zip(network.link_names(links), np.column_stack(columns).tolist(), strict=True)
    rows = [[*lead, pipe, *values] for pipe, values in pipes]
    fall = step.loop.fall(network)
    label = f"Σ {'−' if fall > 0 else '+'} {abs(fall):.3f} m" if fall else "Σ"
    totals = [step.loss.sum() - fall, step.divisor * LITRE, step.correction / LITRE]
    return [*rows, [*lead, label, None, None, None, *totals, None, None]]


def _node_table(network: Network, name: str, balance: Balance, words: Words) -> Table:
    last, every = balance.solution.iterations, 1 + len(balance.node_steps) // _MOST_ROWS
    steps = [s for s in balance.node_steps if s.sweep in (1, last) or not s.sweep % every]
    rows = [
        (
            step.sweep,
            network.node_ids[step.node],
            step.head,
            step.imbalance / LITRE,
            step.conductance / LITRE,
            step.correction,
            step.head + step.correction,
        )
        for step in steps
    ]
    printed = [n for n, step in enumerate(steps) if step.sweep in (1, last)]
    columns = "sweep:0 node head_m:4 imbalance:4 conductance:3 head_correction:4 new_head:4"
    return table_of(words, name, columns, rows, title=words(f"method-{name}"), printed=printed)


def _adjustment_table(network: Network, adjustment: Adjustment, words: Words) -> Table:
    rows = []
    for pipe in adjustment.pipes:
        link, flow = pipe.link, adjustment.flow[pipe.link]
        outlet = network.end[link] if flow >= 0 else network.start[link]
        head = adjustment.head[outlet]
        first = pipe.large / MILLIMETRE, network.length[link] - pipe.small_length
        second = (pipe.small / MILLIMETRE, pipe.small_length) if pipe.small_length else (None, None)
        arrival = network.node_ids[outlet], head, head - network.elevation[outlet]
        rows.append([network.link_ids[link], flow / LITRE, *first, *second, pipe.loss, *arrival])
    columns = "pipe flow_lps:3 bore_mm:1 length_m:1 second_bore:1 length_m:1 loss_m:3"
    return table_of(words, "gradient-adjustment", f"{columns} node head_m:2 press_m:2", rows)


def _equivalent_table(study: Study, words: Words) -> Table:
    """Each is given in the bore and C of the widest pipe that it replaces."""
    network, rows = study.network, []
    for pipe in study.equivalents:
        if len(pipe.shares) > 1:
            widest = max(pipe.shares, key=lambda link: network.bore[link])
            bore, c = network.bore[widest], network.c[widest]
            length = pipe.length(study.power_law, bore=bore, c=c)
            parted = [(n, share) for n, share in pipe.shares.items() if share < 1]
            shares = words.spell([f"{network.link_ids[n]} {share:.1%}" for n, share in parted])
            ends = network.node_ids[pipe.start], network.node_ids[pipe.end]
            rows.append([pipe.name, *ends, bore / MILLIMETRE, c, length, shares])
    columns = "pipe from_node to_node bore_mm:1 c:0 length_m:1 shares"
    return table_of(words, "equivalent-pipes", columns, rows)


def _section_table(study: Study, words: Words) -> Table:
    rows = [
        (
            cut.distance,
            words.spell(study.network.link_names(cut.links)),
            cut.demand / LITRE,
            1000 * cut.gradient,
            cut.capacity / LITRE,
            words("met" if cut.capacity >= cut.demand else "not-met"),
            cut.extra_bore and cut.extra_bore / MILLIMETRE,
        )
        for cut in study.cuts
    ]
    columns = "distance:0 pipe demand_lps:3 unit_loss:2 capacity:3 verdict extra_bore:0"
    return table_of(words, "sections", columns, rows)


def _branch_table(study: Study, words: Words) -> Table:
    """The fourteen columns of a branched network, for every pipe outside the loops."""
    network, solution, rows = study.network, study.reference, []
    forest, velocity = forest_of(network), network.velocity(solution.flow)
    looped = forest.looped(network.start, network.end)
    for node in forest.depth_first():
        if (link := forest.link[node]) >= 0 and not looped[link]:
            ends = [forest.parent[node], node]
            heads, grounds = solution.head[ends], network.elevation[ends]
            length, loss = network.length[link], heads[0] - heads[1]
            onward = solution.flow[link] * (1 if network.end[link] == node else -1)
            flows = network.demand[node] / LITRE, onward / LITRE
            pipe = (
                length,
                network.bore[link] / MILLIMETRE,
                velocity[link],
                1000 * loss / length,
                loss,
            )
            rows.append(
                [network.link_ids[link], *flows, *pipe, *heads, *grounds, *(heads - grounds)]
            )
    unbalanced = any(own_flow < 0 for _, own_flow, *_ in rows)
    remark = words("own-flow-negative") if unbalanced else ""
    return table_of(words, "branches", _BRANCH_COLUMNS, rows, note=remark)
