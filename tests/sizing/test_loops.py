"""Loops are searched: near the optimum, the same every time, and never from the file's sizes."""

from dataclasses import replace

import numpy as np
import pytest

from aquagis.hydraulics.friction import friction_law
from aquagis.hydraulics.network import Kind, Link, Node
from aquagis.hydraulics.solver import solve
from aquagis.sizing.optimise import Method, optimise
from aquagis.sizing.problem import Choice
from aquagis.sizing.rule_of_thumb import rule_of_thumb
from aquagis.sizing.trial import Evaluator
from tests.sizing.problems import (
    brute_force_loops,
    laid,
    least_slack,
    problem_of,
    product,
    random_problem,
    street_grid,
)

QUICK = Method("quick")
SIZES = [product(bore) for bore in (25, 32, 50, 75, 110)]


@pytest.mark.parametrize("seed", range(12))
def test_within_one_percent_of_brute_force(seed):
    problem = random_problem(seed, 5, chords=2, velocity=[np.inf, 1.3][seed % 2])
    sizing = optimise(problem, QUICK)
    assert 1 - 1e-9 <= sizing.cost / brute_force_loops(problem) <= 1.01


def test_the_same_design_whatever_bores_the_model_had():
    problem = street_grid(0, 4)
    bores = np.random.default_rng(0).uniform(0.01, 1, len(problem.links))
    other = replace(problem, network=replace(problem.network, bore=bores))
    one, two = optimise(problem, QUICK), optimise(other, QUICK)
    assert one.choice.main.tolist() == two.choice.main.tolist()
    assert one.evaluations == two.evaluations


def test_progress_rises_with_the_evaluations_to_one():
    seen = []
    sizing = optimise(street_grid(1, 4), QUICK, seen.append)
    assert 1500 <= sizing.evaluations < 1600
    assert seen == sorted(seen)
    assert seen[0] < 0.01 < seen[len(seen) // 2] < 0.9 < seen[-1] == 1


def test_every_fire_holds_and_costs_more_than_the_peak_alone():
    law = friction_law("darcy-weisbach")
    peak = random_problem(3, 8, chords=3, law=law)
    fires = random_problem(3, 8, chords=3, law=law, fires=[(4, 0.006), (8, 0.006)])
    for_peak, for_fires = optimise(peak, QUICK), optimise(fires, QUICK)
    assert least_slack(fires, for_fires.choice) >= 0 > least_slack(fires, for_peak.choice)
    assert for_fires.cost > for_peak.cost


def test_velocity_and_unit_loss_hold_in_every_pipe():
    problem = random_problem(5, 8, chords=3, velocity=0.9, unit_loss=0.008)
    network = laid(problem, optimise(problem, QUICK).choice)
    solution = solve(network, problem.law)
    fall = np.abs(solution.head[network.start] - solution.head[network.end])
    assert network.velocity(solution.flow).max() <= 0.9
    assert (fall / network.length).max() <= 0.008


@pytest.mark.parametrize(
    "device",
    [
        Link("V", 1, 2, kind=Kind.REDUCER, setting=35),
        Link("V", 1, 2, kind=Kind.PUMP, setting=20, droop=2e5),
        Link("V", 1, 2, 50, kind=Kind.CHECK),
    ],
)
def test_a_device_on_a_loop_is_sized_around(device):
    nodes = [Node("R", 50, head=50), *(Node(f"J{n}", 5, 0.002) for n in range(4))]
    ends = [(0, 1), (2, 3), (3, 4), (1, 4)]
    links = [device, *(Link(f"P{n}", *pair, 600) for n, pair in enumerate(ends))]
    problem = problem_of(nodes, links, SIZES)
    sizing = optimise(problem, replace(QUICK, split=True))
    assert least_slack(problem, sizing.choice) >= 0
    assert sizing.cost == pytest.approx(brute_force_loops(problem), rel=0.01)


def test_branches_off_a_line_between_two_sources_are_split():
    nodes = [Node("A", 40, head=40), Node("B", 41, head=41), Node("J", 0), Node("K", 0, 0.003)]
    links = [Link("a", 0, 2, 100), Link("b", 1, 2, 100), Link("branch", 2, 3, 1500)]
    problem = problem_of(nodes, links, SIZES)
    choice = optimise(problem, replace(QUICK, split=True)).choice
    assert (choice.tail > 0).tolist() == [False, False, True]
    assert 0 <= least_slack(problem, choice) < 1e-3


@pytest.mark.parametrize("step", [-1, 1])
def test_the_predicted_effect_of_a_step_is_near_the_solved_one(step):
    problem = random_problem(2, 6, chords=2, bores=(70, 75, 80))
    evaluate, middle = Evaluator(problem), np.ones(8, dtype=int)
    trial = evaluate(middle)
    predicted = evaluate.moves(trial, step).change[:6]
    solved = [evaluate(middle + step * (problem.links == n)).head_slack for n in range(8)]
    assert predicted == pytest.approx((solved - trial.head_slack).T, rel=0.05, abs=1e-3)


def test_the_rule_of_thumb_starts_from_ten_metres_a_kilometre_and_rises():
    def by_rule(level):  # 1 L/s loses 7.0 m/km in 50 mm, and 61 m/km in 32 mm
        nodes = [Node("R", level, head=level), Node("J", 0, 0.001)]
        return rule_of_thumb(problem_of(nodes, [Link("P", 0, 1, 1000)], SIZES)).taken[0]

    assert [by_rule(level) for level in (200, 18, 15, 10.5)] == [2, 2, 3, 4]


def test_the_saving_is_against_a_rule_of_thumb_that_holds():
    problem = street_grid(2, 5)
    usual, sizing = rule_of_thumb(problem), optimise(problem, QUICK)
    assert least_slack(problem, Choice.single(usual.taken)) >= 0
    assert sizing.cost < sizing.usual_cost == pytest.approx(usual.cost)


@pytest.mark.parametrize("chords", [0, 2])
def test_one_house_out_of_reach_neither_starves_the_rest_nor_takes_the_largest_pipes(chords):
    bores = (32, 50, 75, 110, 200, 400)
    others = random_problem(4, 6, chords=chords, bores=bores)
    sizing = optimise(
        random_problem(4, 6, chords=chords, bores=bores, limits=[(6, 6, 0, 48, 1, 0)]), QUICK
    )
    assert not sizing.feasible
    assert sizing.usual_cost is None
    assert least_slack(others, sizing.choice) >= 0
    assert sizing.choice.main.max() < 5


def test_a_pipe_too_fast_in_any_size_takes_the_largest():
    problem = random_problem(4, 6, velocity=0.3)
    sizing = optimise(problem, QUICK)
    assert not sizing.feasible
    assert sizing.choice.main[0] == 3
    assert least_slack(problem, sizing.choice) >= 0
