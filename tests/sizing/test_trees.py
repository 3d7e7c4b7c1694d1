"""Trees get their exact optimum."""

from dataclasses import replace

import numpy as np
import pytest

from aquagis.hydraulics.friction import LAW_NAMES, friction_law
from aquagis.hydraulics.network import Kind, Link, Node
from aquagis.sizing.optimise import Method, optimise
from aquagis.sizing.programme import best_shares
from tests.sizing.problems import (
    STICK,
    brute_force_tree,
    least_slack,
    problem_of,
    product,
    random_problem,
)

WHOLE, SPLIT = Method("quick"), Method("quick", split=True)
SIZES = [product(bore) for bore in (32, 50, 75, 110)]


def hazen_williams(flow, bore):
    """Metres lost in a metre of pipe with C = 140."""
    return 10.667 * flow**1.852 / (140**1.852 * bore**4.871)


def one_main(**rest):
    """3 L/s down 1,000 m, with 30 m of head to spend."""
    nodes = [Node("R", 40, head=40), Node("J", 0, 0.003)]
    return problem_of(nodes, [Link("P", 0, 1, 1000)], SIZES, **rest)


def assert_matches_brute_force(problem):
    sizing, least = optimise(problem, WHOLE), brute_force_tree(problem)
    assert sizing.feasible == (least is not None)
    assert least is None or sizing.cost == pytest.approx(least, rel=1e-9)


@pytest.mark.parametrize("seed", range(30))
def test_one_size_a_pipe_equals_brute_force(seed):
    limits = [{}, {"velocity": 1.2}, {"unit_loss": 0.02}][seed % 3]
    assert_matches_brute_force(random_problem(seed, 7, **limits))


@pytest.mark.parametrize("name", LAW_NAMES)
def test_any_friction_law_equals_brute_force(name):
    assert_matches_brute_force(random_problem(1, 6, law=friction_law(name), unit_loss=0.03))


@pytest.mark.parametrize("seed", range(8))
def test_fires_and_the_peak_together_equal_brute_force(seed):
    assert_matches_brute_force(random_problem(seed, 6, fires=[(3, 0.003), (6, 0.002)]))


@pytest.mark.parametrize("seed", range(8))
def test_a_ceiling_equals_brute_force(seed):
    assert_matches_brute_force(random_problem(seed, 6, limits=[(3, 3, 0, 31, -1, 0)]))


@pytest.mark.parametrize("seed", range(8))
def test_summits_between_nodes_equal_brute_force(seed):
    network = random_problem(seed, 6).network
    summits = [(network.start[n], network.end[n], 0.3, 34 - n, 1, 0) for n in (1, 3, 5)]
    assert_matches_brute_force(random_problem(seed, 6, limits=summits))


@pytest.mark.parametrize("seed", range(3))
def test_a_larger_tree_equals_the_integer_programme(seed):
    problem = random_problem(seed, 60, bores=(20, 25, 32, 40, 50, 63, 75, 90, 110, 160))
    every = np.ones(60, dtype=bool)
    optimum = best_shares(problem, problem.flows_in(problem.forest), every, whole=every)
    assert optimise(problem, WHOLE).cost == pytest.approx(optimum.cost, rel=1e-7)


def test_a_tree_too_large_for_the_integer_programme_is_searched():
    problem = random_problem(0, 150, bores=(20, 32, 50, 75, 110, 160), fires=[(150, 0.002)])
    sizing = optimise(problem, WHOLE)
    assert least_slack(problem, sizing.choice) >= 0
    assert 1 <= sizing.cost / optimise(problem, SPLIT).cost < 1.02


def test_two_sizes_share_a_main_as_by_hand():
    large, small = hazen_williams(0.003, 0.075), hazen_williams(0.003, 0.05)
    choice = optimise(one_main(), SPLIT).choice
    assert (choice.main[0], choice.small[0]) == (2, 1)
    assert 1000 * choice.tail[0] == pytest.approx((30 - 1000 * large) / (small - large), abs=0.05)


def test_the_larger_pipe_is_rounded_up_to_whole_sticks():
    exact = 1000 * (1 - optimise(one_main(), SPLIT).choice.tail[0])
    rounded = 1000 * (1 - optimise(one_main(), replace(SPLIT, sticks=True)).choice.tail[0])
    assert rounded == pytest.approx(STICK * np.ceil(exact / STICK))


def test_rounding_to_sticks_never_breaks_a_ceiling():
    problem = one_main(limits=[(1, 1, 0, 10.001, -1, 0)])
    sizing = optimise(problem, replace(SPLIT, sticks=True, buildable=True))
    assert least_slack(problem, sizing.choice) > -1e-6


@pytest.mark.parametrize("seed", range(10))
def test_split_pipes_hold_and_cost_no_more(seed):
    problem = random_problem(seed, 7)
    split = optimise(problem, SPLIT)
    assert least_slack(problem, split.choice) == pytest.approx(0, abs=1e-6)
    assert split.cost <= brute_force_tree(problem)


def test_a_branch_that_flows_only_in_a_fire_is_split_large_end_first():
    nodes = [Node("R", 40, head=40), Node("J", 0)]
    problem = problem_of(nodes, [Link("P", 0, 1, 1000)], SIZES, fires=[(1, 0.003)])
    choice, by_day = optimise(problem, SPLIT).choice, optimise(one_main(), SPLIT).choice
    assert (choice.main[0], choice.small[0]) == (2, 1)
    assert choice.tail == pytest.approx(by_day.tail)


@pytest.mark.parametrize("method", [WHOLE, SPLIT])
@pytest.mark.parametrize(
    "device",
    [
        Link("V", 1, 2, kind=Kind.REDUCER, setting=40),
        Link("V", 1, 2, kind=Kind.PUMP, setting=20, droop=10 / 0.003**2),
    ],
)
def test_a_valve_or_pump_sets_the_head_that_the_pipe_beyond_may_spend(device, method):
    level = 30 if device.kind == Kind.PUMP else 90  # either way, 40 m at the outlet
    nodes = [Node("R", level, head=level), Node("in", 0), Node("out", 0), Node("J", 0, 0.003)]
    links = [Link("stub", 0, 1, 1e-4), device, Link("P", 2, 3, 1000)]
    choice = optimise(problem_of(nodes, links, SIZES), method).choice
    alone = optimise(one_main(), method).choice
    assert choice.main[2] == alone.main[0]
    assert choice.tail[2] == pytest.approx(alone.tail[0], abs=1e-4)


def test_the_pipe_above_a_chamber_carries_what_lies_below_it():
    nodes = [Node("R", 70, head=70), Node("in", 30), Node("out", 40), Node("J", 0, 0.003)]
    chamber = Link("C", 1, 2, kind=Kind.CHAMBER, setting=40)
    problem = problem_of(nodes, [Link("A", 0, 1, 1000), chamber, Link("B", 2, 3, 1000)], SIZES)
    problem = replace(problem, limits=problem.limits.rows(problem.limits.first != 2))
    assert optimise(problem, SPLIT).cost == pytest.approx(2 * optimise(one_main(), SPLIT).cost)
