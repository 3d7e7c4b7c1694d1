"""Single pipes as worked in the theses. `published/README.md` names the authors."""

import numpy as np
import pytest
from pytest import approx

from aquagis.hydraulics.corrected_c import GRID_BORES, GRID_VELOCITIES, corrected_c, loss_error
from aquagis.hydraulics.friction import HAZEN_WILLIAMS, area_of, friction_factor, friction_law
from aquagis.hydraulics.single_pipe import bore_for_loss, flow_for_loss, total_loss
from tests.hydraulics.theses import BOLIVIAN, GONZALEZ, GUATEMALA, INCH, column, table

DARCY_15 = friction_law("darcy-weisbach", temperature=15)
BOTH = {"darcy": DARCY_15, "hazen": BOLIVIAN}
PVC = {"c": 150, "roughness": 1.5e-6}
BOLIVIAN_WALLS = {
    "PVC": {"c": 140, "roughness": 2.5e-6},
    "PEAD": {"c": 140, "roughness": 1.5e-6},
    "FF": {"c": 130, "roughness": 1.5e-4},
    "FFD": {"c": 120, "roughness": 2.5e-4},
    "FG": {"c": 120, "roughness": 1.5e-4},
}


@pytest.mark.parametrize(
    ("flow", "length", "bore", "head", "needed", "loss", "velocity"),
    [(1.13, 125, 50.8, 8.6, 32, 0.877, 0.56), (1.62, 154.5, 63.5, 9.57, 38, 0.713, 0.51)],
    ids=["gravity main", "feeder"],
)
def test_guerras_lines(flow, length, bore, head, needed, loss, velocity):
    pipe, flow, bore = {"length": length, **PVC}, flow / 1000, bore / 1000
    assert 1000 * bore_for_loss(HAZEN_WILLIAMS, head, flow=flow, **pipe) == approx(needed, abs=1)
    assert total_loss(HAZEN_WILLIAMS, flow, bore=bore, **pipe) == approx(loss, abs=0.006)
    assert flow / area_of(bore) == approx(velocity, abs=0.005)


def test_guerras_pumped_main():
    loss = total_loss(HAZEN_WILLIAMS, 0.96e-3, length=75.78, bore=INCH, **PVC)
    assert loss == approx(11.44, abs=0.02)


@pytest.mark.parametrize(
    ("flow", "distance", "inches", "c", "roughness", "hazen", "reynolds", "factor", "darcy"),
    [
        (0.44, 32, 1.195, 150, 0.0015, 0.50, 18095.1, 0.02663, 0.54),
        (1.09, 27.76, 2.1417, 100, 0.15, 0.29, 25011.75, 0.0302, 0.18),
        (2.3272, 66, 2.537, 150, 0.0015, 0.57, 45081.01, 0.0214, 0.59),
    ],
)
def test_guzmans_first_reaches(
    flow, distance, inches, c, roughness, hazen, reynolds, factor, darcy
):
    law, bore, flow = friction_law("darcy-weisbach", temperature=20), inches * INCH, flow / 1000
    pipe = {"length": 1.03 * distance, "bore": bore, "c": c, "roughness": roughness / 1000}
    assert GUATEMALA.loss(flow, **pipe) == approx(hazen, abs=0.01)
    assert flow / area_of(bore) * bore / law.viscosity == approx(reynolds, rel=5e-4)
    assert friction_factor(reynolds, roughness / 1000 / bore) == approx(factor, abs=1e-4)
    assert law.loss(flow, **pipe) == approx(darcy, abs=0.01)


def test_batress_feeder_and_branch():
    """The printed velocities do not square the bore, and 1.139 is a slip for 1.39."""
    feeder, branch = {"length": 27, **PVC}, {"length": 61.5, **PVC}
    assert bore_for_loss(GUATEMALA, 0.42, flow=0.00948, **feeder) / INCH == approx(3.81, abs=0.006)
    assert total_loss(GUATEMALA, 0.00948, bore=4.386 * INCH, **feeder) == approx(0.2125, abs=5e-4)
    assert total_loss(GUATEMALA, 0.00948, bore=6.115 * INCH, **feeder) == approx(0.042, abs=5e-4)
    assert bore_for_loss(GUATEMALA, 3.25, flow=0.00129, **branch) / INCH == approx(1.39, abs=0.002)
    assert total_loss(GUATEMALA, 0.00129, bore=1.532 * INCH, **branch) == approx(2.02, abs=0.01)


def test_gonzalezs_table_of_resistance():
    bores = INCH * np.array([4, 6, 8, 10, 12, 14])
    printed = {
        100: [0.40435, 0.05613, 0.01383, 0.00466, 0.00192, 0.00091],
        140: [0.21698, 0.03012, 0.00742, 0.0025, 0.00103, 0.00049],
    }
    for c, losses in printed.items():
        found = GONZALEZ.loss(0.001, length=1000, bore=bores, c=c, roughness=0)
        assert found == approx(losses, abs=2e-5)
    assert GONZALEZ.loss(0.075, length=600, bore=12 * INCH, c=100, roughness=0) == approx(
        3.39, 1e-3
    )


def test_bolivian_unit_losses():
    bore, velocity = column("pvc_losses", "inches") * INCH, column("pvc_losses", "velocity")
    for name, law in BOTH.items():
        found = law.loss(velocity * area_of(bore), length=1, bore=bore, **BOLIVIAN_WALLS["PVC"])
        assert found == approx(column("pvc_losses", name), abs=2e-4)
    assert velocity * bore / DARCY_15.viscosity == approx(column("pvc_losses", "reynolds"), abs=1)
    error = 100 * loss_error(bore, velocity, 2.5e-6, 140, **BOTH)
    assert error == approx(column("pvc_losses", "error"), abs=0.12)


def test_bolivian_corrected_c():
    bore, velocity = column("pvc_losses", "inches") * INCH, column("pvc_losses", "velocity")
    stated = friction_law("hazen-williams", constants=(10.67, 1.852, 4.87))
    found = corrected_c(bore, velocity, 2.5e-6, darcy=DARCY_15, hazen=stated)
    assert found["liou"] == approx(column("pvc_losses", "liou"), abs=0.55)
    assert found["diskin"] == approx(column("pvc_losses", "diskin"), abs=0.01)
    assert found["martinez-fernandez"] == approx(column("pvc_losses", "martinez"), abs=0.01)
    assert found["exact"] == approx(column("pvc_losses", "exact"), abs=0.01)


def test_bolivian_error_grid():
    for row in table("error_grid"):
        bore, wall = float(row["inches"]) * INCH, BOLIVIAN_WALLS[row["material"]]
        error = 100 * loss_error(bore, float(row["velocity"]), **wall, **BOTH)
        assert error == approx(float(row["error"]), abs=0.25)


@pytest.mark.parametrize(("roughness", "printed"), [(0.4, 110), (1.0, 95), (0.8, 99)])
def test_bolivian_aged_pipe(roughness, printed):
    found = corrected_c(GRID_BORES[:, None], GRID_VELOCITIES, roughness / 1000, **BOTH)
    assert found["liou"].mean() == approx(printed, abs=1)


def test_bolivian_capacities():
    for row in table("capacity"):
        pipe = {"length": 3000, "bore": float(row["inches"]) * INCH}
        for name, law in BOTH.items():
            flow = 1000 * flow_for_loss(law, 100, **pipe, **BOLIVIAN_WALLS[row["material"]])
            assert flow == approx(float(row[name]), abs=0.012, rel=2e-4)


def test_bolivian_main_takes_6_inches_by_one_law_and_8_by_the_other():
    pipe, bores = {"length": 3000, **BOLIVIAN_WALLS["PVC"]}, INCH * np.array([6, 8, 10, 12])
    assert DARCY_15.loss(0.045, bore=bores, **pipe) == approx([87.98, 21.95, 7.49, 3.12], abs=0.02)
    assert BOLIVIAN.loss(0.045, bore=bores, **pipe) == approx([103.32, 25.45, 8.59, 3.53], abs=0.02)
    needed = [1000 * bore_for_loss(law, 100, flow=0.045, **pipe) for law in BOTH.values()]
    assert needed == approx([148.42, 153.42], abs=0.01)
