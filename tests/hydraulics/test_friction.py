import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

from aquagis.errors import InputError
from aquagis.hydraulics.friction import LAW_NAMES, friction_factor, friction_law
from aquagis.hydraulics.materials import MATERIALS, c_for_roughness, roughness_for_c
from aquagis.hydraulics.single_pipe import bore_for_loss, flow_for_loss, total_loss
from aquagis.hydraulics.water import temperature_for, viscosity

PVC = {"c": 150, "roughness": 1.5e-6}
laws = st.sampled_from(LAW_NAMES).map(friction_law)
flows = st.floats(-7, -0.5).map(lambda power: 10**power)
bores = st.floats(0.012, 0.6)


@pytest.mark.parametrize("reynolds", [4000, 1e4, 1e5, 1e6, 1e8])
@pytest.mark.parametrize("relative", [0, 1e-6, 1e-3, 0.05])
def test_colebrook_is_the_root_of_its_equation(reynolds, relative):
    def residual(f):
        return f**-0.5 + 2 * math.log10(relative / 3.7 + 2.51 / reynolds / f**0.5)

    exact = brentq(residual, 1e-3, 1, xtol=1e-16)
    assert friction_factor(reynolds, relative) == approx(exact, rel=1e-12)
    explicit = 0.25 / math.log10(relative / 3.7 + 5.74 / reynolds**0.9) ** 2
    assert friction_factor(reynolds, relative, explicit=True) == approx(explicit)


def test_slow_flow_follows_poiseuille():
    flow, bore, law = 1e-5, 0.02, friction_law("darcy-weisbach", temperature=10)
    expected = 128 * 1.30e-6 * 100 * flow / (9.81 * math.pi * bore**4)
    assert law.loss(flow, length=100, bore=bore, **PVC) == approx(expected)


@pytest.mark.parametrize("explicit", [False, True])
@pytest.mark.parametrize("relative", [0, 0.01, 0.05])
def test_loss_rises_without_a_step_from_laminar_to_turbulent(explicit, relative):
    reynolds = np.arange(1500.0, 4500)
    loss = friction_factor(reynolds, relative, explicit=explicit) * reynolds**2
    growth = loss[1:] / loss[:-1] - 1
    assert 0 < growth.min() < growth.max() < 0.002


@given(laws, flows, bores)
def test_slope_is_the_derivative_of_a_loss_that_follows_the_flow(law, flow, bore):
    curve = law.curve(100, bore, **PVC)
    loss, slope = curve(np.array([flow * (1 - 1e-6), flow, flow * (1 + 1e-6), -flow, 0]))
    assert slope[1] == approx((loss[2] - loss[0]) / (2e-6 * flow), rel=1e-4)
    assert (loss[3], loss[4]) == (-loss[1], 0)


@pytest.mark.parametrize(
    ("name", "bore", "expected"),
    [
        ("hazen-williams", 0.04, 10.667 * 100 * (0.002 / 150) ** 1.852 / 0.04**4.871),
        ("hazen-williams-guatemala", 0.0508, 1743.811 * 100 * (2 / 150) ** 1.85 / 2**4.87),
        ("hazen-williams-peru", 0.04, 10.674 * 100 * (0.002 / 150) ** 1.852 / 0.04**4.86),
        ("fair-whipple", 0.04, 676.745 * 100 * 120**1.751 / 40**4.753),
        ("peru-rural", 0.05, 676.745 * 100 * 120**1.751 / 50**4.753),
        ("peru-rural", 0.0501, 10.674 * 100 * (0.002 / 150) ** 1.852 / 0.0501**4.86),
    ],
)
def test_each_form_matches_its_formula_in_its_own_units(name, bore, expected):
    assert friction_law(name).loss(0.002, length=100, bore=bore, **PVC) == approx(expected, 2e-5)


@pytest.mark.parametrize(
    ("name", "constants"),
    [("hazen-williams", (1743.811, 1.85, 4.87)), ("darcy-weisbach", (10.67, 1.852, 4.87))],
)
def test_constants_in_other_units_or_for_another_law_are_refused(name, constants):
    with pytest.raises(InputError, match="in SI units"):
        friction_law(name, constants=constants)


@given(laws, flows, bores, st.sampled_from([0, 7]))
def test_flow_and_bore_are_recovered_from_the_loss(law, flow, bore, minor):
    pipe = {"length": 300, "minor": minor, **PVC}
    loss = total_loss(law, flow, bore=bore, **pipe)
    assert flow_for_loss(law, loss, bore=bore, **pipe) == approx(flow)
    found = bore_for_loss(law, loss, flow=flow, **pipe)
    assert total_loss(law, flow, bore=found, **pipe) == approx(loss)


def test_minor_loss_is_k_velocity_heads():
    loss = total_loss(friction_law("hazen-williams"), 0.01, length=0, bore=0.1, minor=3, **PVC)
    assert loss == approx(3 * 1.27324**2 / 19.62, rel=1e-3)


@pytest.mark.parametrize(("degrees", "table"), [(0, 1.75), (10, 1.30), (22.5, 0.957), (40, 0.656)])
def test_viscosity_follows_guzmans_table_both_ways(degrees, table):
    assert viscosity(degrees) == approx(table * 1e-6)
    assert temperature_for(table * 1e-6) == approx(degrees)


def test_materials_keep_guzmans_roughness_and_a_published_c():
    published = {
        "pvc": (0.0015, 140, 150),
        "asbestos-cement": (0.03, 140, 140),
        "steel": (0.046, 100, 130),
        "cast-iron": (0.15, 130, 130),
        "galvanised": (0.15, 100, 120),
        "ductile-iron": (0.25, 120, 120),
    }
    for name, (roughness, least, most) in published.items():
        assert MATERIALS[name].roughness_mm == roughness
        assert least <= MATERIALS[name].c <= most


def test_a_typical_wall_is_plastic_from_c_140_and_never_fills_the_bore():
    assert roughness_for_c(np.array([150, 140, 130, 95])) == approx([1.5e-6, 1.5e-6, 1.5e-4, 1e-3])
    assert c_for_roughness(np.array([0, 1.5e-4, 4e-4])) == approx([150, 130, 110])
    assert roughness_for_c(60, bore=0.02) == approx(0.001)
