"""Sizing inside a whole design."""

import pytest

import aquagis
from tests.sites import street_axes, write_town

THIRSTY = "[demand]\nsupply_lpd = 400\npersons_per_dwelling = 12\n"


@pytest.mark.parametrize("split", ["true", "false"])
def test_no_pipe_is_larger_than_its_feed_and_the_cost_is_that_of_the_pipes(tmp_path, split):
    design = aquagis.run(write_town(tmp_path, f"{THIRSTY}[pipes]\nsplit = {split}\n"))
    pipes, summary = design.pipes, design.summary
    forward = pipes["flow_lps"] >= 0
    pipes = pipes.assign(
        upper=pipes["from_node"].where(forward, pipes["to_node"]),
        lower=pipes["to_node"].where(forward, pipes["from_node"]),
    )
    feed, leaving = (pipes.groupby(end)["bore_mm"].max() for end in ("lower", "upper"))
    assert pipes["size"].nunique() > 1
    assert (feed - leaving).min() > -3  # classes of one size differ by less
    assert summary["pipe_cost"] == pytest.approx(pipes["cost"].sum())
    assert 0 <= summary["buildable_extra_cost"] < 0.1 * summary["pipe_cost"]
    assert design.services["press_m"].min() >= 5


def test_an_old_feeder_that_is_too_narrow_gets_a_twin(tmp_path):
    old = 'pipes = [{ layer = "OLD", bore_mm = 20, c = 110, existing = true, parallel = true }]\n'
    lines = {"AXES": street_axes(3, 2), "OLD": [[(-100, 50), (0, 50)]]}
    site = write_town(tmp_path, old + THIRSTY, plan='street_layers = ["AXES"]', lines=lines)
    design = aquagis.run(site)
    pipes = design.pipes
    kept = pipes[pipes["status"] == "existing"]
    twins = pipes[
        pipes["from_node"].isin(kept["from_node"]) & pipes["to_node"].isin(kept["to_node"])
    ]
    assert kept["cost"].sum() == 0 < twins["cost"].sum()
    assert len(twins) == 2 * len(kept)
    assert design.services["press_m"].min() >= 5
