from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from aquagis.errors import NOWHERE, InputError
from aquagis.export.report.blocks import Table
from aquagis.export.report.hand_tables import hand_blocks
from aquagis.hydraulics.friction import HAZEN_WILLIAMS, LAW_NAMES, friction_law
from aquagis.hydraulics.hand.adjustment import adjust_gradients
from aquagis.hydraulics.hand.cross import balance_flows, balance_heads
from aquagis.hydraulics.hand.equivalent import equivalent_pipes
from aquagis.hydraulics.hand.given import LoopMember, checked_flows, checked_loops
from aquagis.hydraulics.hand.loops import Loop, find_loops
from aquagis.hydraulics.hand.sections import method_of_sections
from aquagis.hydraulics.hand.study import BALANCES, METHODS, HandOptions, study_by_hand
from aquagis.hydraulics.network import Link, Network, Node
from aquagis.hydraulics.single_pipe import smaller_length
from aquagis.hydraulics.solver import solve
from aquagis.language import Words
from tests.hydraulics.random_networks import hillside
from tests.hydraulics.theses import (
    GONZALEZ,
    GUATEMALA,
    INCH,
    column,
    largest_gap,
    network_of,
    table,
)

FOUR_LOOPS = ("abed", "bcfe", "dehg", "efih")
SIZES = INCH * np.array([4, 6, 8, 10, 12, 14])


def ring(network, nodes):
    """Return the loop through González's nodes, whose pipes are named for their ends."""
    steps = [
        (f"{a}-{b}", 1) if f"{a}-{b}" in network.link_ids else (f"{b}-{a}", -1)
        for a, b in pairwise(nodes + nodes[0])
    ]
    links = [network.link_ids.index(name) for name, _ in steps]
    return Loop(nodes, np.array(links), np.array([sign for _, sign in steps]))


def by_loops(case, rings, **mode):
    network, start = network_of(case), column(f"{case}_pipes", "start_flow") / 1000
    return balance_heads(network, GONZALEZ, [ring(network, r) for r in rings], start, **mode)


def given_loops(network, rows, heading):
    loops = {}
    for row in rows:
        member = LoopMember(network.link_ids.index(row["pipe"]), int(row[heading]), NOWHERE)
        loops.setdefault(row["loop"], []).append(member)
    return loops


def given_flows(case, heading):
    flows = column(f"{case}_pipes", heading) / 1000
    return {link: flow for link, flow in enumerate(flows) if np.isfinite(flow)}


def first_corrections(balance):
    return [1000 * step.correction for step in balance.loop_steps if step.sweep == 1]


def sheets(network, law, methods, **options):
    study = study_by_hand(network, law, solve(network, law), methods, HandOptions(**options))
    blocks = hand_blocks(study, Words("en"))
    return study, {block.key: block for block in blocks if isinstance(block, Table)}


@pytest.mark.parametrize(
    ("mode", "sweeps", "printed", "slack"),
    [
        ({}, 4, "printed", 0.75),
        ({"together": True}, 7, "printed", 0.75),
        ({"average": True}, 6, "printed_by_average", 0.95),
    ],
)
def test_gonzalezs_four_loops_by_head_balance(mode, sweeps, printed, slack):
    found = by_loops("gonzalez", FOUR_LOOPS, **mode).solution
    assert found.iterations == sweeps
    assert largest_gap(found.head, column("gonzalez_nodes", "head")) < 0.005
    assert largest_gap(1000 * found.flow, column("gonzalez_pipes", "flow")) < 0.01
    assert largest_gap(found.head, column("gonzalez_nodes", printed)) < slack


def test_gonzalezs_first_corrections():
    together = by_loops("gonzalez", FOUR_LOOPS, together=True)
    assert first_corrections(together) == approx([-4.656, 0.532, 2.089, -1.145], abs=0.001)
    outer = by_loops("gonzalez", ("abcfihgd", *FOUR_LOOPS))
    assert first_corrections(outer)[0] == approx(0.89, abs=0.05)
    assert outer.solution.iterations == 3


def test_gonzalezs_four_loops_by_flow_balance():
    network = network_of("gonzalez")
    found = balance_flows(network, GONZALEZ, network.elevation + 30).solution
    assert largest_gap(found.head, column("gonzalez_nodes", "head")) < 0.005
    assert largest_gap(found.head, column("gonzalez_nodes", "printed_by_flows")) < 0.3


def test_gonzalezs_two_loops_in_percent():
    balance = by_loops("gonzalez_percent", FOUR_LOOPS[:2], together=True)
    assert first_corrections(balance) == approx([4.557, 4.945], abs=0.001)
    assert first_corrections(balance) == approx([4.3, 5.1], abs=0.3)
    # At 100 L/s these pipes lose decimetres, so closing within a millimetre leaves this much.
    assert (
        largest_gap(1000 * balance.solution.flow, column("gonzalez_percent_pipes", "flow")) < 0.05
    )


def test_lluta_starting_flows_are_refused_for_the_sign_of_p_21():
    with pytest.raises(InputError, match=r"opposite sign in P-21\n") as refusal:
        checked_flows(network_of("lluta"), given_flows("lluta", "start_flow"), NOWHERE)
    assert sorted(refusal.value.values["nodes"]) == ["F (+0.290 L/s)", "G (-0.290 L/s)"]


def test_lluta_from_its_printed_start_repeats_the_printed_sheet():
    network = network_of("lluta")
    loops = checked_loops(network, given_loops(network, table("lluta_loops"), "sign"), NOWHERE)
    start = np.nan_to_num(column("lluta_pipes", "start_flow"), nan=1.62) / 1000
    balance = balance_heads(network, HAZEN_WILLIAMS, loops, start, together=True)
    printed = [0.0167, 0.0041, 0.056, 0.0428, 0.0052, 0.0224, -0.0176, 0.0339, -0.0362]
    assert first_corrections(balance) == approx(printed, abs=1e-4)


def test_lluta_with_that_sign_corrected_reaches_watercads_flows():
    network, flows = network_of("lluta"), given_flows("lluta", "start_flow")
    flows[network.link_ids.index("P-21")] *= -1
    start = checked_flows(network, flows, NOWHERE)
    found = balance_heads(network, HAZEN_WILLIAMS, find_loops(network), start).solution
    assert largest_gap(found.head, column("lluta_nodes", "hazen")) < 0.01
    assert largest_gap(1000 * found.flow, column("lluta_pipes", "hazen")) < 0.005


def test_los_gatos_loops_are_refused_for_their_six_wrong_signs():
    network = network_of("gatos_loops")
    with pytest.raises(InputError) as refusal:
        checked_loops(network, given_loops(network, table("gatos_signs"), "printed"), NOWHERE)
    assert set(refusal.value.values["pipes"].split(", ")) == {"11", "18", "51", "59", "87", "91"}


def test_los_gatos_with_the_right_signs():
    network = network_of("gatos_loops")
    loops = checked_loops(network, given_loops(network, table("gatos_signs"), "right"), NOWHERE)
    start = checked_flows(network, given_flows("gatos_loops", "start_flow"), NOWHERE)
    balance = balance_heads(network, GUATEMALA, loops, start, together=True)
    assert first_corrections(balance) == approx([0.8923, 0.1380, -0.1717, -0.9695], abs=1e-4)
    assert largest_gap(balance.solution.head, column("gatos_loops_nodes", "head")) < 0.02


def test_rounding_in_starting_flows_is_absorbed():
    network = network_of("gatos_loops")
    start = checked_flows(network, given_flows("gatos_loops", "printed_start"), NOWHERE)
    assert network.inflow(start)[1:] == approx(network.demand[1:], abs=1e-12)


def test_one_guess_for_each_loop_settles_the_other_flows():
    network, start = network_of("gonzalez"), column("gonzalez_pipes", "start_flow") / 1000
    guessed = [network.link_ids.index(name) for name in ("a-b", "b-c", "d-g", "e-h")]
    assert checked_flows(network, {n: start[n] for n in guessed}, NOWHERE) == approx(start)


@pytest.mark.parametrize("row", range(17))
def test_any_single_wrong_sign_is_named_alone(row):
    network, rows = network_of("gatos_loops"), table("gatos_signs")
    rows[row]["right"] = -int(rows[row]["right"])
    with pytest.raises(InputError) as refusal:
        checked_loops(network, given_loops(network, rows, "right"), NOWHERE)
    assert refusal.value.values["pipes"] == rows[row]["pipe"]


@pytest.mark.parametrize(
    ("kept", "code"), [(slice(1, None), "loop-open"), (slice(13), "loops-missing")]
)
def test_incomplete_loops_are_refused(kept, code):
    network = network_of("gatos_loops")
    with pytest.raises(InputError) as refusal:
        checked_loops(network, given_loops(network, table("gatos_signs")[kept], "right"), NOWHERE)
    assert refusal.value.code == code


def test_the_loops_found_are_the_blocks():
    network = network_of("gonzalez")
    found = {frozenset(loop.links) for loop in find_loops(network)}
    assert found == {frozenset(ring(network, nodes).links) for nodes in FOUR_LOOPS}


def test_three_reservoirs_by_hand():
    """With the junction at 80 m, pipes sized for these falls carry 30 = 10 + 20 L/s."""
    nodes = [Node(name, level, head=level) for name, level in (("A", 100), ("B", 75), ("C", 60))]
    per_metre = HAZEN_WILLIAMS.loss(
        np.array([0.03, 0.01, 0.02]), length=1, bore=0.15, c=150, roughness=0
    )
    lengths = np.array([20, 5, 20]) / per_metre
    network = Network.of(
        [*nodes, Node("J", 0)], [Link(str(n), n, 3, lengths[n], 0.15) for n in range(3)]
    )
    study, _ = sheets(network, HAZEN_WILLIAMS, list(METHODS))
    assert len(study.balances) == 4
    for balance in study.balances.values():
        assert 1000 * balance.solution.flow == approx([30, -10, -20], abs=0.01)


@pytest.mark.parametrize("seed", range(42))
def test_head_balance_agrees_with_the_solver_among_valves_pumps_and_tanks(seed):
    network, law = hillside(seed), friction_law(LAW_NAMES[seed % len(LAW_NAMES)])
    study, tables = sheets(network, law, ["hardy-cross", "equivalent-pipes", "sections"])
    for balance in study.balances.values():
        assert balance.converged
        assert largest_gap(balance.solution.head, study.reference.head) < 0.01
    assert all(len(row) == len(t.headings) for t in tables.values() for row in t.rows)


@pytest.mark.parametrize(
    ("pipes", "inches", "c", "length", "share"),
    [
        (
            [("AB", 1000, 12), ("BD", 1400, 16), ("AC", 1400, 10), ("CD", 1000, 8)],
            *(14, 100, 1686.954, 40.151 / 53.3),
        ),
        (
            [("AC", 609.6, 12), ("CD", 304.8, 8), ("AD", 914.4, 10)],
            *(12, 140, 2263.8764 * 0.3048, 0.506 / 1.08),
        ),
    ],
    ids=["printed 1670 m", "printed 2250 ft"],
)
def test_gonzalezs_equivalent_pipes(pipes, inches, c, length, share):
    nodes = [Node("A", 0, head=100), Node("B", 0), Node("C", 0), Node("D", 0, 0.05)]
    links = [
        Link(ends, *map("ABCD".index, ends), metres, size * INCH, c) for ends, metres, size in pipes
    ]
    [single] = equivalent_pipes(Network.of(nodes, links), GONZALEZ)
    assert single.length(GONZALEZ, bore=inches * INCH, c=c) == approx(length, rel=1e-3)
    assert single.shares[0] == approx(share, rel=1e-3)


def test_draw_offs_stop_the_reduction():
    assert len(equivalent_pipes(network_of("gonzalez"), GONZALEZ)) == 12


@pytest.mark.parametrize(
    ("flow", "length", "sizes", "fall", "recomputed", "printed"),
    [
        (19, 500, (8, 6), 124.4 - 122.142, 66.6, 70),
        (9, 500, (6, 4), 127.496 - 125.028, 41.1, 40),
        (6, 600, (6, 4), 125.842 - 124.4, 53.8, 60),
        (25, 400, (8, 6), 130.886 - 126.823, 118.3, 110),
    ],
)
def test_gonzalezs_closing_pipes(flow, length, sizes, fall, recomputed, printed):
    bores = INCH * np.array(sizes)
    large, small = GONZALEZ.loss(flow / 1000, length=length, bore=bores, c=100, roughness=0)
    found = smaller_length(length, fall, large_loss=large, small_loss=small)
    assert found == approx(recomputed, abs=0.15)
    assert found == approx(printed, abs=15)


def test_an_adjusted_network_carries_the_chosen_flows_at_the_target_pressure():
    network, chosen = network_of("gonzalez"), column("gonzalez_pipes", "start_flow") / 1000
    adjusted = adjust_gradients(network, GONZALEZ, chosen, SIZES, pressure=30, max_velocity=3)
    resistance = [
        GONZALEZ.resistance(network.length[pipe.link] - pipe.small_length, pipe.large, 100)
        + GONZALEZ.resistance(pipe.small_length, pipe.small, 100)
        for pipe in adjusted.pipes
    ]
    same_loss = np.array(resistance) / GONZALEZ.resistance(1, network.bore, 100)
    built = solve(replace(network, length=same_loss), GONZALEZ)
    assert built.flow == approx(chosen, abs=1e-6)
    assert built.head == approx(adjusted.head, abs=1e-3)
    pressure = built.head - network.elevation
    assert 30 - 1e-3 < pressure.min() < pressure.max() < 35
    assert sum(pipe.small_length > 0 for pipe in adjusted.pipes) <= len(FOUR_LOOPS)


def test_flows_that_circle_cannot_be_adjusted():
    network, flows = network_of("gonzalez"), column("gonzalez_pipes", "start_flow") / 1000
    loop = ring(network, "efih")
    flows[loop.links] += 0.05 * loop.signs
    study, _ = sheets(network, GONZALEZ, ["gradient-adjustment"], flows=flows)
    assert [finding.code for finding in study.findings] == ["adjustment-failed"]


def test_a_section_sets_capacity_against_all_that_lies_beyond():
    nodes = [Node("T", 30, head=30), Node("A", 0, 0.05)]
    network = Network.of(nodes, [Link(name, 0, 1, 1000, 4 * INCH, 100) for name in "pq"])
    [cut] = method_of_sections(network, GONZALEZ, pressure=20, max_velocity=3)
    each = (10 / 0.40435) ** (1 / 1.85) / 1000  # by González's table of resistance
    assert (cut.gradient, cut.demand, cut.capacity) == approx((0.01, 0.05, 2 * each), rel=1e-4)
    extra = GONZALEZ.loss(0.05 - 2 * each, length=1, bore=cut.extra_bore, c=100, roughness=0)
    assert extra == approx(0.01, rel=1e-3)


@pytest.mark.parametrize("method", ["hardy-cross", "hardy-cross-simultaneous", "average-flow"])
def test_a_reviewer_can_recompute_every_line_of_the_sheet(method):
    _, tables = sheets(network_of("lluta"), HAZEN_WILLIAMS, [method])
    losses, slopes = [], []
    for _, _, pipe, length, bore, flow, loss, slope, own, other, new in tables[method].rows:
        if pipe == "Σ":
            assert (loss, own) == approx((sum(losses), -loss / slope))
            assert method == "average-flow" or slope == approx(sum(slopes))
            losses, slopes = [], []
        else:
            size = 10.667 * length * (abs(flow) / 150_000) ** 1.852 / (bore / 1000) ** 4.871
            assert (loss, new) == approx((np.sign(flow) * size, flow + own + other), rel=1e-4)
            losses.append(loss)
            slopes.append(slope)


def test_the_fourteen_columns_of_alto_calvario():
    _, tables = sheets(network_of("calvario"), HAZEN_WILLIAMS, ["hardy-cross"])
    assert list(tables) == ["branches"]
    name, *values = tables["branches"].rows[1]
    pipe = [0.06, 0.12, 75.02, 25.4, 0.237, 3.213, 0.241]
    levels = [3084.937, 3084.696, 3075.6, 3076.35, 9.337, 8.346]
    assert (name, values) == ("A-B", approx(pipe + levels, abs=0.003))


def test_a_network_too_large_for_a_sheet_says_so():
    nodes = [Node("T", 50, head=50), *(Node(str(n), 0, 1e-5) for n in range(210))]
    chain = Network.of(nodes, [Link(str(n), n, n + 1, 10) for n in range(210)])
    study, _ = sheets(chain, HAZEN_WILLIAMS, ["gradient-adjustment"])
    assert [finding.code for finding in study.findings] == ["method-too-large"]


@pytest.mark.parametrize("case", ["lluta", "gatos"])
def test_every_balance_finds_its_own_start_and_reaches_the_solvers_heads(case):
    study, tables = sheets(network_of(case), GUATEMALA, BALANCES)
    assert not study.findings
    for _, _, converged, head_difference, _ in tables["methods"].rows:
        assert (converged, head_difference) == ("yes", approx(0, abs=0.005))
    assert len(tables["methods"].rows) == 1 + len(BALANCES)
