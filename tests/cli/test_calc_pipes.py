import json

import pytest
from pytest import approx

BOLIVIAN = "--c 140 --roughness 0.0025 --temperature 15"
USUAL = {
    "loss": "--flow 1 --diameter 50 --length 100",
    "capacity": "--head 5 --diameter 50 --length 100",
    "diameter": "--flow 1 --head 5 --length 100",
    "corrected-c": "",
    "pump": "--flow 1 --lift 20 --diameter 50 --length 100",
}
WALL = "c roughness temperature constants"
NUMBERS = {
    "loss": f"flow diameter length minor length-factor {WALL}",
    "capacity": f"head diameter length minor length-factor {WALL}",
    "diameter": f"flow head length between minor length-factor {WALL}",
    "corrected-c": f"diameters velocities {WALL}",
    "pump": f"flow lift diameter length hours delivery efficiency wall modulus npsh minor {WALL}",
}
MAY_BE_ZERO = ("roughness", "temperature", "minor", "delivery", "npsh", "lift")


@pytest.fixture
def calc(cli):
    def call(line, status=0):
        reply = cli("calc", *line.split(), "--json")
        assert reply.status == status, reply.err
        return reply.err if status == 2 else json.loads(reply.out)

    return call


def test_loss_in_guerras_gravity_main(calc):
    found = calc("loss --flow 1.13 --diameter 50.8 --length 125")
    assert (found["loss_m"], found["velocity_ms"]) == approx((0.877, 0.56), abs=0.006)


def test_loss_in_guzmans_galvanised_reach_by_both_laws(calc):
    pipe = "loss --flow 1.09 --diameter 54.399 --length 27.76 --length-factor 1.03 --material HG"
    hazen = calc(f"{pipe} --friction hazen-williams-guatemala")
    assert (hazen["loss_m"], hazen["darcy_loss_m"]) == approx((0.28589, 0.17778), abs=1e-4)
    assert calc(f"{pipe} --friction darcy-weisbach")["f"] == approx(0.0302, abs=1e-4)


def test_capacity_of_the_bolivian_main(calc):
    pipe = f"capacity --head 100 --diameter 152.4 --length 3000 {BOLIVIAN}"
    assert calc(f"{pipe} --friction darcy-weisbach")["flow_lps"] == approx(48.28, abs=0.012)
    assert calc(f"{pipe} --constants 10.643,1.852,4.87")["flow_lps"] == approx(44.22, abs=0.012)


def test_two_diameters_use_up_the_head(calc):
    pipe = f"--flow 45 {BOLIVIAN} --friction darcy-weisbach --length-factor 1.05"
    found = calc(f"diameter --head 100 --length 3000 --between 152.4,101.6 {pipe}")
    lengths = {152.4: found["large_length_m"], 101.6: found["small_length_m"]}
    losses = [
        calc(f"loss --diameter {d} --length {m} {pipe}")["loss_m"] for d, m in lengths.items()
    ]
    assert (sum(lengths.values()), sum(losses)) == approx((3000, 100))


def test_two_diameters_must_lie_either_side(calc):
    assert "not between" in calc(f"diameter {USUAL['diameter']} --between 50,63", status=2)


def test_a_lone_c_is_not_compared_with_plastic(calc):
    found = calc(f"loss {USUAL['loss']} --c 110")
    aged = calc(f"loss {USUAL['loss']} --friction darcy-weisbach --roughness 0.4")
    assert found["darcy_loss_m"] == approx(aged["loss_m"])


def test_a_law_out_of_its_range_is_pointed_out(cli):
    pipe = "calc", "loss", "--flow", 2, "--diameter", 25, "--length", 9, "--temperature", 4
    told = cli(*pipe).err
    assert all(reason in told for reason in ("under 50 mm", "over 3.05 m/s", "water at 4 °C"))
    assert not cli(*pipe, "--friction", "darcy-weisbach").err


def test_corrected_c_of_aged_pvc_and_its_charts(calc, tmp_path):
    line = f"corrected-c --material pvc --roughness 0.4 --chart {tmp_path / 'c.pdf'}"
    assert calc(line)["corrected-c"][1] == [
        "Liou",
        *(approx(c, abs=0.01) for c in (110.47, 92.04, 131.42)),
    ]
    assert (tmp_path / "c.pdf").read_bytes().startswith(b"%PDF")
    assert "never overwritten" in calc(line, status=2)


def test_error_of_one_pipe_at_one_velocity(calc):
    found = calc(
        f"corrected-c --diameter 25.4 --velocity 0.2 {BOLIVIAN} --constants 10.643,1.852,4.87"
    )
    assert found["error-grid"][1] == approx([25.4, -15], abs=0.05)


def test_only_hazen_williams_has_a_c_to_correct(calc):
    assert "no C to correct" in calc("corrected-c --friction fair-whipple", status=2)


def test_every_material_listed_can_be_used(calc):
    _, *rows = calc("materials")["materials"]
    for name, _, c, *_ in rows:
        by_name, by_c = (
            calc(f"loss {USUAL['loss']} {o}") for o in (f"--material {name}", f"--c {c}")
        )
        assert by_name["loss_m"] == by_c["loss_m"]
    assert len(rows) == 10


def test_guerras_pump(calc):
    found = calc("pump --flow 0.08 --hours 2 --lift 26.22 --diameter 25.4 --length 75.78")
    assert (found["Qb"], found["D"], found["Pm"]) == approx((0.96, 21.641, 0.75), abs=1e-3)
    assert found["H"] == approx(39.66, abs=0.02)
    assert found["P"] == approx(0.72, abs=0.005)


def test_the_surge_in_steel_is_not_that_of_plastic(calc):
    pump = f"pump {USUAL['pump']} --wall 2.5"
    assert calc(pump)["a"] == approx(1 / (1000 * (1 / 2.15e9 + 20 / 2.75e9)) ** 0.5)
    assert calc(f"{pump} --material acero")["a"] == approx(1330, abs=1)


def test_a_pump_too_far_above_its_water_fails(calc):
    found = calc(f"pump {USUAL['pump']} --altitude 3000 --suction 5", status=3)
    assert found["NPSHa"] == approx(7.15 - 0.24 - 5, abs=0.01)


@pytest.mark.parametrize(
    ("command", "option"), [(name, o) for name, options in NUMBERS.items() for o in options.split()]
)
def test_no_impossible_number_is_accepted(calc, command, option):
    for value in ("nan", "inf", "-1", "1e11", *["0"] * (option not in MAY_BE_ZERO)):
        assert f"--{option}" in calc(f"{command} {USUAL[command]} --{option} {value}", status=2)
