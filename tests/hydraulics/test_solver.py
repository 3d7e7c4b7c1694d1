from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from aquagis.errors import InputError
from aquagis.hydraulics.epanet import head_difference
from aquagis.hydraulics.friction import HAZEN_WILLIAMS, LAW_NAMES, friction_law
from aquagis.hydraulics.inp_text import epanet_walls, inp_text
from aquagis.hydraulics.network import Kind, Link, Network, Node
from aquagis.hydraulics.solver import Solver, link_curve, solve
from aquagis.hydraulics.topology import bypassed_reducers, static_heads
from tests.hydraulics.random_networks import hillside
from tests.hydraulics.theses import network_of


def law_for(seed):
    return friction_law(LAW_NAMES[seed % len(LAW_NAMES)], temperature=seed % 40)


def through(demand=0.002, lower_tank=np.nan, **device):
    """A tank at 100 m, a pipe, a device, a pipe, and a tap or a second tank."""
    nodes = [Node("T", 100, head=100), Node("in", 50), Node("out", 50)]
    nodes.append(Node("tap", 0, demand, lower_tank))
    links = [Link("a", 0, 1, 500, 0.05), Link("x", 1, 2, **device), Link("b", 2, 3, 500, 0.05)]
    return Network.of(nodes, links)


LOSS = 10.667 * 500 * (0.002 / 150) ** 1.852 / 0.05**4.871  # in each pipe of `through`


@pytest.mark.parametrize("seed", range(210))
def test_random_networks_match_epanet_under_every_law(seed):
    network, law = hillside(seed), law_for(seed)
    solution = solve(network, law)
    assert head_difference(inp_text(network, law, solution.flow), network, solution) < 0.01


@pytest.mark.parametrize("seed", [*range(1000, 1060), 1122, 1524, 1600])
def test_random_networks_obey_every_equation(seed):
    """This needs no second solver, and so covers the last three, on which EPANET fails."""
    network, law = hillside(seed), law_for(seed)
    found = solve(network, law)
    free, flow = ~network.fixed, found.flow
    assert network.inflow(flow)[free] == approx(network.demand[free], abs=1e-8)
    assert not flow[network.closed].any()
    assert flow[network.kind != Kind.PIPE].min(initial=0) > -1e-8
    outlet = found.head[network.end]
    throttled = found.head[network.start] - outlet - link_curve(network, law)(flow)[0]
    running, holding = flow > 1e-8, network.reduces & (outlet > network.setting - 1e-4)
    free_flowing = ~network.closed & ((network.kind == Kind.PIPE) | running) & ~holding
    assert throttled[free_flowing] == approx(0, abs=1e-6)
    assert (throttled[running & holding] > -1e-4).all()
    assert (outlet < network.setting + 1e-4)[running & network.reduces].all()
    assert (throttled[~network.closed & ~running & ~holding] < 1e-4).all()


@pytest.mark.parametrize("name", LAW_NAMES)
def test_loops_with_no_demand_come_to_rest(name):
    network = network_of("lluta")
    found = solve(replace(network, demand=0 * network.demand), friction_law(name))
    assert found.head == approx(3058.83, abs=1e-6)
    assert found.flow == approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("device", "beyond"),
    [
        ({"kind": Kind.REDUCER, "setting": 70}, 70),
        ({"kind": Kind.REDUCER, "setting": 95}, 100 - LOSS),
        ({"kind": Kind.CHAMBER, "setting": 50}, 50),
        ({"kind": Kind.PUMP, "setting": 40, "droop": 1e6}, 100 - LOSS + 36),
        ({"kind": Kind.CHECK, "length": 500, "bore": 0.05}, 100 - 2 * LOSS),
    ],
    ids=["regulating", "wide open", "chamber", "pump", "check valve"],
)
def test_head_beyond_a_device(device, beyond):
    head = solve(through(**device), HAZEN_WILLIAMS).head
    assert head[2:] == approx([beyond, beyond - LOSS], abs=1e-3)


@pytest.mark.parametrize(
    ("device", "level"),
    [
        ({"kind": Kind.REDUCER, "setting": 70}, 80),
        ({"kind": Kind.PUMP, "setting": 40, "droop": 1e6}, 141),
        ({"kind": Kind.CHECK, "length": 1}, 101),
    ],
)
def test_a_device_shuts_against_a_higher_tank(device, level):
    found = solve(through(0, level, **device), HAZEN_WILLIAMS)
    assert found.flow == approx(0, abs=1e-7)
    assert found.head == approx([100, 100, level, level])


@pytest.mark.parametrize(
    "link", [Link("x", 1, 2, 1, closed=True), Link("x", 2, 1, 1, kind=Kind.CHECK)]
)
def test_a_demand_that_no_water_reaches_is_named_before_solving(link):
    nodes = [Node("T", 9, head=9), Node("near", 0, 1e-3), Node("far", 0, 1e-3)]
    with pytest.raises(InputError, match=r"every source: far\n"):
        Solver(Network.of(nodes, [Link("a", 0, 1, 10), link]), HAZEN_WILLIAMS)


def test_a_shut_part_that_draws_nothing_has_no_head():
    head = solve(through(0, length=1, closed=True), HAZEN_WILLIAMS).head
    assert head == approx([100, 100, np.nan, np.nan], nan_ok=True)


@pytest.mark.parametrize("seed", range(20))
def test_solving_again_gives_what_a_fresh_solver_does(seed):
    network = hillside(seed)
    solver = Solver(network, HAZEN_WILLIAMS)
    first = solver.solve()
    kept = first.head.copy(), first.flow.copy()
    for load, size in ((3, 1), (0.2, 0.8), (1, 1.5)):
        other = replace(network, demand=load * network.demand, bore=size * network.bore)
        again = solver.solve(link_curve(other, HAZEN_WILLIAMS), other.demand)
        assert again.flow == approx(solve(other, HAZEN_WILLIAMS).flow, abs=1e-5)
    assert np.array_equal(first.head, kept[0]) and np.array_equal(first.flow, kept[1])


def test_the_response_to_a_small_inflow_predicts_the_next_solve():
    network = network_of("lluta")
    solver, extra = Solver(network, HAZEN_WILLIAMS), 1e-7 * (np.arange(19) == 12)
    before = solver.solve(tolerance=1e-10).head
    predicted = solver.respond(extra)
    after = solver.solve(demand=network.demand - extra, tolerance=1e-10).head
    assert after - before == approx(predicted, rel=0.01, abs=1e-9)


def test_heads_at_rest_step_down_at_a_valve():
    network = through(kind=Kind.REDUCER, setting=70)
    assert static_heads(network, network.head) == approx([100, 100, 70, 70])
    assert not bypassed_reducers(network)


@pytest.mark.parametrize(("ends", "paths"), [((0, 1), [[1]]), ((1, 0), [])])
def test_a_check_valve_is_a_bypass_only_downhill(ends, paths):
    links = [Link("v", 0, 1, kind=Kind.REDUCER), Link("c", *ends, 5, kind=Kind.CHECK)]
    network = Network.of([Node("T", 9, head=9), Node("A", 0)], links)
    assert [path for _, path in bypassed_reducers(network)] == paths


def test_a_check_valve_keeps_a_higher_source_off_the_pipes_behind_it():
    nodes = [Node("low", 50, head=50), Node("A", 0), Node("B", 0), Node("high", 90, head=90)]
    links = [Link("a", 0, 1, 9), Link("c", 1, 2, 9, kind=Kind.CHECK), Link("b", 2, 3, 9)]
    network = Network.of(nodes, links)
    assert static_heads(network, network.head) == approx([50, 50, 90, 90])


@pytest.mark.parametrize(("level", "paths"), [(65, []), (80, [[1, 2]])])
def test_a_path_through_a_tank_is_a_bypass_only_above_the_valves_setting(level, paths):
    nodes = [Node("R", 100, head=100), Node("A", 0), Node("T", level, head=level)]
    links = [Link("v", 0, 1, kind=Kind.REDUCER, setting=70), Link("a", 0, 2, 9), Link("b", 2, 1, 9)]
    assert [path for _, path in bypassed_reducers(Network.of(nodes, links))] == paths


def test_a_still_pipe_is_written_with_a_c_fit_for_use():
    network = through(0, length=1)
    walls = epanet_walls(network, friction_law("darcy-weisbach"), np.zeros(3))
    assert walls == approx(148, abs=4)


def test_names_and_titles_cannot_become_data():
    network, text = through(length=1), "x\n[JUNCTIONS]\nghost 0 99" + "y" * 2000
    solution = solve(network, HAZEN_WILLIAMS)
    written = inp_text(network, HAZEN_WILLIAMS, solution.flow, title=text, names={1: text})
    assert head_difference(written, network, solution) < 1e-3
