"""The buildable rules, each checked here from its definition."""

from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from aquagis.hydraulics.network import Link, Node
from aquagis.hydraulics.solver import solve
from aquagis.sizing.buildable import Neighbours
from aquagis.sizing.optimise import Method, optimise
from aquagis.sizing.problem import Choice, Offer, Options
from tests.sizing.problems import laid, least_slack, problem_of, product, street_grid

BUILDABLE = Method("quick", split=True, sticks=True, buildable=True)
TOWNS = [(seed, looped) for seed in range(3) for looped in (True, False)]


@cache
def design(seed, looped, method=BUILDABLE):
    problem = street_grid(seed, 6, looped=looped)
    return problem, optimise(problem, method)


def growths(problem, sizing):
    """Count the nodes that a pipe leaves which is larger than the one that chiefly feeds them."""
    network = laid(problem, sizing.choice)
    flow = solve(
        replace(
            network, demand=np.pad(problem.loads[0], (0, np.count_nonzero(sizing.choice.tail)))
        ),
        problem.law,
    ).flow
    count = 0
    for node in range(1, len(network.head)):
        inflow = flow * (network.end == node) - flow * (network.start == node)
        count += (network.bore[inflow < 0] > network.bore[inflow.argmax()]).any()
    return count


def streets(problem, sizing):
    """Yield each street as its runs of one size: [bore, length, number of pipes]."""
    onward, choice = dict(problem.straight_on.tolist()), sizing.choice
    for link in sorted(set(onward) - set(onward.values())):
        runs = []
        while link is not None:
            pieces = [
                (choice.main[link], 1 - choice.tail[link]),
                (choice.small[link], choice.tail[link]),
            ]
            for offer, share in (piece for piece in pieces if piece[1]):
                bore = problem.options.bore[link, offer]
                if not runs or runs[-1][0] != bore:
                    runs.append([bore, 0, 0])
                runs[-1][1:] = runs[-1][1] + share * problem.laid_length[link], runs[-1][2] + 1
            link = onward.get(link)
        yield runs


def blemishes(problem, sizing):
    count = 0
    for runs in streets(problem, sizing):
        bores = [0, *(run[0] for run in runs), 0]
        for (bore, length, pipes), before, after in zip(runs, bores, bores[2:], strict=False):
            count += pipes == 1 and bore < min(before, after)
            count += length < 30 and bore < max(before, after)
    return count


@pytest.mark.parametrize(("seed", "looped"), TOWNS)
def test_no_growth_speckle_or_short_piece(seed, looped):
    problem, sizing = design(seed, looped)
    assert least_slack(problem, sizing.choice) >= 0
    assert (growths(problem, sizing), blemishes(problem, sizing), len(sizing.untidy)) == (0, 0, 0)


@pytest.mark.parametrize("looped", [True, False])
def test_the_cheapest_design_has_those_faults(looped):
    assert blemishes(*design(0, looped, Method("quick", split=True))) > 0


@pytest.mark.parametrize(("seed", "looped"), TOWNS)
def test_no_size_but_the_largest_is_bought_for_a_few_metres(seed, looped):
    problem, sizing = design(seed, looped)
    network, metres = laid(problem, sizing.choice), Counter()
    for bore, length in zip(network.bore, network.length, strict=True):
        metres[bore] += length
    del metres[max(metres)]
    assert min(metres.values()) >= 0.03 * network.length.sum()


def test_the_extra_cost_is_measured_from_the_cheapest_design():
    (_, buildable), (_, cheapest) = design(0, False), design(0, False, Method("quick", split=True))
    assert buildable.least_cost == pytest.approx(cheapest.cost)
    assert cheapest.cost < buildable.cost < 1.1 * cheapest.cost


def chain(lengths, products):
    nodes = [Node("R", 50, head=50), *(Node(f"J{n}", 0, 1e-4) for n in range(len(lengths)))]
    links = [Link(f"P{n}", n, n + 1, length) for n, length in enumerate(lengths)]
    return problem_of(
        nodes, links, products, straight_on=[(n, n + 1) for n in range(len(links) - 1)]
    )


def raised(problem, taken):
    flow = np.ones(len(taken))
    return Neighbours(problem).raised(Choice.single(np.array(taken)), flow).main.tolist()


def test_short_pipes_that_add_up_to_a_long_run_keep_their_size():
    sizes = [product(bore) for bore in (32, 50, 75)]
    assert raised(chain([100, 20, 20, 100], sizes), [2, 1, 1, 0]) == [2, 1, 1, 0]
    assert raised(chain([100, 10, 10, 100], sizes), [2, 1, 1, 0]) == [2, 2, 2, 0]


def test_materials_with_unlike_sizes_do_not_outbid_each_other():
    plastic, steel = ([Offer(product(b)) for b in row] for row in ((63, 75, 90), (50, 65, 80, 100)))
    problem = chain([100, 10], [product(63)])
    options = Options.of([plastic, steel], problem.law, np.zeros(2, dtype=bool))
    assert raised(replace(problem, options=options), [0, 1]) == [1, 1]


def test_a_rule_that_a_ceiling_forbids_is_given_up_and_reported():
    nodes = [Node("R", 100, head=100), Node("A", 0), Node("B", 0, 0.002)]
    links = [Link("burn", 0, 1, 200), Link("carry", 1, 2, 3000)]
    limits = [(1, 1, 0, 60, -1, 0), (2, 2, 0, 40, 1, 0)]
    problem = problem_of(nodes, links, [product(32), product(75)], limits=limits)
    sizing = optimise(problem, Method("quick", buildable=True))
    assert least_slack(problem, sizing.choice) >= 0
    assert sizing.untidy.tolist() == [0]


def test_growth_is_cured_downstream_where_that_is_cheaper():
    """Large pipe is cheap in the last reach alone, as where a siphon ends in a lighter class."""
    nodes = [Node("R", 40, head=40), Node("A", 0), Node("B", 0, 0.002)]
    links = [Link("long", 0, 1, 1000), Link("last", 1, 2, 300)]
    problem = problem_of(nodes, links, [product(40)], pressure=1)
    prices = [(10, 20, 40), (10, 10.5, 11)]
    offers = [[Offer(item) for item in map(product, (44, 50, 75), row)] for row in prices]
    problem = replace(problem, options=Options.of(offers, problem.law, np.zeros(2, dtype=bool)))
    sizing = optimise(problem, BUILDABLE)
    assert least_slack(problem, sizing.choice) >= 0
    assert growths(problem, sizing) == 0
    # 50 mm and then 44 mm lose 24.7 + 13.8 of the 39 m. With 75 mm all the way it costs 43,300.
    assert sizing.cost == pytest.approx(1000 * 20 + 300 * 10)
