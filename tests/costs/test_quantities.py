import math

import pytest
from pytest import approx

from aquagis.costs.quantities import Trench, pipe_totals, trench_width
from aquagis.settings.dossier import Costs
from tests.hillside import SIMPLE, design_hillside


@pytest.fixture(scope="module")
def dossier(tmp_path_factory):
    costs = "[costs]\npaved_percent = 50\n"
    return design_hillside(tmp_path_factory.mktemp("hillside"), SIMPLE + costs).dossier


def amounts(budget):
    found = {}
    for line in budget.lines:
        found[line.item.code] = found.get(line.item.code, 0) + line.item.amount
    return found


@pytest.mark.parametrize(
    ("length", "width", "volume"),
    [(3216.06, 0.7, 2251.24), (6096.22, 1, 6096.22), (7843.25 + 5239.26, 0.5, 6541.26)],
)
def test_the_excavation_of_los_gatos_and_xabaj_after_batres(length, width, volume):
    assert Trench(0, length, width, 1, 0, 0).excavation == approx(volume, abs=0.01)


def test_a_trench_widens_to_leave_room_beside_a_large_pipe():
    assert [trench_width(d, Costs()) for d in (0.033, 0.1, 0.11, 0.315)] == approx(
        [0.4, 0.4, 0.45, 0.65]
    )


def test_a_main_is_bought_along_the_slope_and_dug_in_plan(dossier):
    pipes = dossier.hydraulics.system.pipes
    dug = [trench for trench in dossier.costing.trenches if pipes[trench.pipe].role == "main"]
    (outside,) = {pipes[trench.pipe].laid.outside for trench in dug}
    run, slope = math.hypot(100, 30), math.hypot(100, 30, 10)
    excavation = run * 0.4 * (0.8 + outside + 0.1)
    assert sum(pipes[trench.pipe].length for trench in dug) == approx(slope)
    assert sum(trench.excavation for trench in dug) == approx(excavation, rel=1e-3)
    voids = run * 0.4 * 0.1 + slope * math.pi * outside**2 / 4
    assert sum(trench.backfill for trench in dug) == approx(excavation - voids, rel=1e-3)


def test_sticks_cover_each_products_length_with_less_than_one_to_spare(dossier):
    for product, metres, sticks in pipe_totals(dossier.hydraulics):
        assert 0 <= sticks * product.stick - metres < product.stick


def test_structures_and_paving_are_counted_on_the_model(dossier):
    found, system = amounts(dossier.costing.budget), dossier.hydraulics.system
    streets = sum(pipe.profile.length for pipe in system.pipes if pipe.role == "network")
    assert (found["intake"], found["service"], found["tank"]) == (1, 10, 3)
    assert found["paving"] == approx(streets * 0.4 / 2)
    assert found["pipe"] == approx(found["laying"]) == sum(pipe.length for pipe in system.pipes)


def test_a_price_file_that_lacks_items_flags_them(tmp_path):
    (tmp_path / "mine.csv").write_text(
        "code,price,quantity\nexcavation,10,7\npipe,3,\nsign,500,2\n"
    )
    outcome = design_hillside(tmp_path, SIMPLE + '[costs]\nprices = "mine.csv"\n')
    budget = outcome.dossier.costing.budget
    codes = {finding.code for finding in outcome.findings}
    assert {"unpriced", "pipe-price-unused", "counted-twice"} <= codes
    assert "tank" in [line.item.code for line in budget.unpriced]
    assert budget.of_chapter("other") == 1070
