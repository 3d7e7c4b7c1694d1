"""Fires and supply by turns, on a small town of six blocks."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from aquagis.errors import InputError
from aquagis.hydraulics.inp_text import inp_text
from aquagis.pipeline.run import run_pipeline
from tests.hydraulics.models import epanet_heads
from tests.sites import codes, position, write_town

FIRE = "[demand]\nfire_lps = {}\npeak_day_factor = 1.3\npeak_hour_factor = 2\n"
EAST_SHUT = ", ".join(position(175, y) for y in (0, 50, 100))


def turn(closed, factor=1):
    return f'[[turns]]\nname = "morning"\nclosed = [{closed}]\nfactor = {factor}\n'


def finding(outcome, code):
    [found] = [finding for finding in outcome.findings if finding.code == code]
    return found.values


def test_pipes_are_sized_for_a_fire_at_every_hydrant(tmp_path):
    rules = "[rules]\nhydrant_spacing_m = 150\nmin_fire_pressure_m = 7\n"
    outcome = run_pipeline(write_town(tmp_path, FIRE.format(15) + rules))
    model = outcome.dossier.hydraulics.model
    network, law = model.network, model.basis.law
    hydrants = [n for n, node in enumerate(model.system.nodes) if node.use == "hydrant"]
    assert not codes(outcome, "error")
    assert finding(outcome, "fire-met")["count"] == len(hydrants) > 1
    for hydrant in hydrants:
        demand = network.demand * 1.3 / 2
        demand[hydrant] += 0.015
        heads = epanet_heads(inp_text(replace(network, demand=demand), law, 0 * network.length))
        assert heads[network.node_ids[hydrant]] - network.elevation[hydrant] > 7 - 0.01
    xy = np.array([node.xy for node in model.system.nodes])
    to_hydrants = np.linalg.norm(xy[network.demand > 0, None] - xy[hydrants], axis=2)
    assert to_hydrants.min(axis=1).max() <= 75


def test_a_fire_that_no_pipe_can_serve_is_an_error(tmp_path):
    outcome = run_pipeline(
        write_town(tmp_path, FIRE.format(15) + "[rules]\nmin_fire_pressure_m = 60")
    )
    assert "fire-unmet" in codes(outcome, "error")
    assert finding(outcome, "fire-unmet")["pressure"] < 60


def test_a_turn_supplies_only_the_open_sector_at_its_own_factor(tmp_path):
    outcome = run_pipeline(write_town(tmp_path, turn(EAST_SHUT, factor=2)))
    hydraulics, served = outcome.dossier.hydraulics, finding(outcome, "turn-served")
    [case], network = hydraulics.other_cases, hydraulics.model.network
    wet = np.isfinite(case.solution.head)
    assert 0 < served["count"] < served["total"] == 60
    assert served["pressure"] == approx(np.nanmin(case.service_pressure))
    from_tank = -network.inflow(case.solution.flow)[network.fixed].sum()
    assert from_tank == approx(2 * network.demand[wet].sum(), rel=1e-4)
    assert from_tank < 2 * network.demand.sum()


def test_a_turn_that_overloads_the_pipes_is_an_error(tmp_path):
    outcome = run_pipeline(write_town(tmp_path, turn(EAST_SHUT, factor=24)))
    assert finding(outcome, "low-pressure")["case"].values == {"name": "morning"}


@pytest.mark.parametrize(
    ("closed", "code"), [('"nowhere"', "unknown-name"), (position(260, 155), "not-on-a-pipe")]
)
def test_a_turn_must_name_pipes_of_the_design(tmp_path, closed, code):
    with pytest.raises(InputError) as refusal:
        run_pipeline(write_town(tmp_path, turn(closed)))
    assert (refusal.value.code, refusal.value.place.key) == (code, "turns[1].closed")
