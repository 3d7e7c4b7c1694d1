"""The published problems, through the command, each design judged by EPANET."""

import pytest

from benchmarks.sizing_cases import BRANCHED, LOOPED, Case


@pytest.mark.parametrize("name", LOOPED)
def test_quick_effort_comes_within_half_a_percent(cli, corpus, tmp_path, name):
    case = Case(corpus, name)
    assert cli(*case.arguments(tmp_path), "--effort", "quick").status == 0
    cost, violation = case.verdict(tmp_path)
    assert violation == 0
    assert cost <= case.best * (1 if name in ("modena", "fossolo") else 1.005)


@pytest.mark.parametrize("name", BRANCHED)
@pytest.mark.parametrize(
    ("flags", "optimum"), [(["--split"], "split_pipe_cost"), ([], "one_diameter_per_pipe_cost")]
)
def test_trees_reach_their_exact_optima(cli, corpus, tmp_path, name, flags, optimum):
    case = Case(corpus, name)
    assert cli(*case.arguments(tmp_path), *flags).status == 0
    cost, violation = case.verdict(tmp_path)
    assert cost == pytest.approx(case.facts["exact_optimum"][optimum], abs=0.1)
    assert violation < 1e-4
