"""The keys that add to the losses of a design, or limit them."""

import pytest

import aquagis
from tests.sites import position, write_town

CROWD = "[demand]\npopulation = 3000\n"
MAIN = '[[sources]]\nname = "S"\nat = "SPRING"\n[[mains]]\nfrom = "S"\nto = "T"\n'
STRAIGHT = "route = { points = [] }\npipe = { size = '3\"' }\n"


def main_loss(folder, text):
    pipes = aquagis.run(write_town(folder, CROWD + MAIN + text, columns=1, rows=1)).pipes
    return pipes.query("role == 'main'")["loss_m"].sum()


def test_the_length_factor_multiplies_a_loss(tmp_path):
    longer = main_loss(tmp_path, STRAIGHT + "[hydraulics]\nlength_factor = 1.25")
    assert longer == pytest.approx(1.25 * main_loss(tmp_path, STRAIGHT), rel=1e-4)


def test_a_bend_loses_head_when_minor_losses_are_asked_for(tmp_path):
    bent = STRAIGHT.replace("[]", f"[{position(-135, 25)}]")
    assert main_loss(tmp_path, bent + "[hydraulics]\nminor_losses = true") > main_loss(
        tmp_path, bent
    )


def test_a_limit_on_unit_loss_binds(tmp_path):
    def steepest(text):
        pipes = aquagis.run(write_town(tmp_path, CROWD + text)).pipes
        return 1000 * (pipes["loss_m"].abs() / pipes["length_m"]).max()

    assert steepest("[rules]\nmax_unit_loss_m_km = 5") <= 5 < steepest("")


def test_a_pump_too_far_above_its_water_is_an_error(tmp_path):
    text = MAIN.replace('"SPRING"', position(250, 0)) + "[pumping]\nsuction_lift_m = 7"
    design = aquagis.run(write_town(tmp_path, text))
    (short,) = [finding for finding in design.findings if finding.code == "npsh-short"]
    # At 990 m the air holds up 9.2 m of water, less 0.2 of vapour, the lift and 0.5 of loss.
    assert (short.severity, short.values["have"]) == ("error", pytest.approx(1.5, abs=0.1))
