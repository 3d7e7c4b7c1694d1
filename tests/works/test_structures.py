"""Soil, tank and crossing, from Guerra (2015) and Batres (2022), with their errata corrected."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from aquagis.settings.dossier import Soil, Works
from aquagis.works.crossing import hanger_lengths, suspended_crossing
from aquagis.works.soil import bearing_capacity, friction_from_density
from aquagis.works.tank_structure import gravity_wall, reinforced_walls, roof_slab, shrinkage_steel
from aquagis.works.worksheet import Worksheet

XABAJ_SOIL = Soil(unit_weight_kg_m3=1700, friction_deg=30, bearing_t_m2=15)
XABAJ = Works(concrete_kgf_cm2=210, steel_kgf_cm2=2810, soil=XABAJ_SOIL)
POUND = 1 / 2.205


def assert_values(sheet, expected, rel=1e-4):
    assert {symbol: sheet[symbol] for symbol in expected} == approx(expected, rel=rel)


@pytest.mark.parametrize(
    ("densities", "square_depth", "friction", "factors", "strip", "square"),
    [
        ((1.84, 1.6, 2.06), 1.5, 30.76181, (20.06863, 32.03876, 25.07899), 48.46261, 73.84755),
        ((1.93, 1.54, 2.0), 1.0, 35.17864, (34.05102, 46.88754, 49.41491), 89.56115, 103.8668),
        ((1.95, 1.58, 2.06), 1.2, 34.21474, (30.20462, 42.95717, 42.42921), 79.58326, 103.7736),
    ],
)
def test_llutas_three_pits(densities, square_depth, friction, factors, strip, square):
    assert friction_from_density(*densities) == approx(friction, abs=1e-5)
    soil = Soil(unit_weight_kg_m3=1000 * densities[0], friction_deg=round(friction, 2))
    sheet = bearing_capacity(soil, width=0.5, depth=1, square=False)
    assert_values(sheet, dict(zip(("Nq", "Nc", "Nγ"), factors, strict=True)))
    assert_values(sheet, {"qu": strip, "qa": strip / 3})
    assert_values(bearing_capacity(soil, width=1, depth=square_depth, square=True), {"qu": square})


def test_cohesion_counts_for_more_under_a_square_footing():
    def gain(square):
        soils = (Soil(unit_weight_kg_m3=1800, friction_deg=30, cohesion_t_m2=c) for c in (0, 1))
        plain, cohesive = (bearing_capacity(s, width=1, depth=1, square=square) for s in soils)
        return cohesive["qu"] - plain["qu"]

    assert (gain(False), gain(True)) == approx((30.14, 1.3 * 30.14), abs=0.01)  # Nc, as tabulated


@pytest.mark.parametrize(
    ("thickness", "ratio", "layers", "steel", "spacing"),
    [
        (20, 0.0028, 2, 5.6, 25),
        (12, 0.0018, 1, 2.16, 30),
        (15, 0.0028, 1, 4.2, 15),
        (10, 0.0018, 1, 1.8, 30),
    ],
)
def test_the_least_steel_of_llutas_tanks(thickness, ratio, layers, steel, spacing):
    sheet = Worksheet("walls", "-", values={"t": thickness, "Ab": 0.71})
    shrinkage_steel(sheet, ratio=ratio, layers=layers)
    assert_values(sheet, {"Asm": steel, "sm": spacing})


def test_the_least_steel_does_govern_llutas_walls():
    sheet = reinforced_walls(4.1, 1.55, 12, Works(), 16.1)
    assert_values(sheet, {"t": 20, "Asm": 5.6, "s": 25, "sm": 25})
    # By hand: the moment is 1.7 × 1.55³ / 6 t·m, and the concrete a box less its hollow.
    concrete = 2.4 * (4.5**2 * 2.17 - 4.1**2 * 1.85)
    assert_values(sheet, {"Mu": 1055.1, "q": (concrete + 26.0555) / 4.5**2 + 0.29})
    assert not sheet.failures


def test_xabajs_roof_takes_half_the_printed_moment():
    sheet = roof_slab(3.5, XABAJ)
    assert_values(sheet, {"t": 10, "d": 7.0237, "CM": 330, "W": 802, "Mu": 384.6472, "s": 20})
    assert_values(sheet, {"Asf": 2.2207, "Asm": 3.5244, "Vu": 1463.65, "Vc": 4585.36})
    assert not sheet.failures


def test_xabajs_wall_keeps_the_passive_thrust_out_of_the_vertical_load():
    sheet = gravity_wall(1.7, 10, XABAJ_SOIL, 15, base=1.2)
    assert_values(sheet, {"Df": 0.7, "Kp": 3, "Pp": 1249.5, "Pa": 1445, "Ma": 1252.333})
    assert_values(sheet, {"R": 4062, "Mr": 3544.15, "FSv": 2.83, "FSd": 2.3254, "e": 0.035791})
    assert_values(sheet, {"qmax": 3990.7639, "qmin": 2779.2361})
    assert not sheet.failures


@given(st.floats(0.5, 4))
def test_the_chosen_gravity_wall_is_the_narrowest_that_stands(depth):
    sheet = gravity_wall(depth, 10, XABAJ_SOIL, 15)
    narrower = gravity_wall(depth, 10, XABAJ_SOIL, 15, base=sheet["B"] - 0.1)
    assert not sheet.failures
    assert narrower.failures or sheet["B"] == 0.6


def test_no_wall_stands_on_mud():
    assert gravity_wall(3, 10, XABAJ_SOIL, 2).failures


@given(
    st.floats(0.5, 7), st.floats(0.3, 4), st.sampled_from([175, 280]), st.sampled_from([2810, 4200])
)
def test_every_tank_within_the_limits_gets_bars_that_can_be_placed(side, depth, concrete, steel):
    works = Works(concrete_kgf_cm2=concrete, steel_kgf_cm2=steel)
    roof = roof_slab(side, works)
    walls = reinforced_walls(side, depth, roof["t"], works, 20)
    assert not roof.failures + walls.failures
    assert min(roof["s"], walls["s"]) >= 5


@pytest.fixture(scope="module")
def crossing():
    return suspended_crossing(30, bore_in=1, pipe_kgf_m=2.5, settings=XABAJ, bearing=15)


def test_the_cable_of_xabajs_crossing(crossing):
    assert_values(crossing, {"Dc": 0.375, "ww": 0.506707, "CM": 4.1437, "CV": 13.2275, "W": 3.0988})
    assert_values(crossing, {"U": 28.288, "f": 2.5, "TH": 2806.8731 * POUND, "FSc": 3.7702})
    assert_values(crossing, {"T": 2958.7041 * POUND, "Tv": 935.6244 * POUND, "Tp": 56.5759})
    # The backstay is that of the anchor's geometry, 6 by 3 m.
    assert_values(crossing, {"Lc": 1.15 * (30.5556 + 2 * 6.7082), "Lp": 19.6778})
    assert not crossing.failures


def test_the_hangers_of_xabajs_crossing():
    half = [2.7344, 2.1211, 1.61, 1.2011, 0.894444, 0.69, 0.587778]
    spots, lengths = zip(*hanger_lengths(30, 2.5), strict=True)
    assert list(spots) == list(range(2, 30, 2))
    assert list(lengths) == approx(half + half[::-1], abs=1e-4)


def test_the_tower_carries_the_backstay_too(crossing):
    assert_values(crossing, {"P": 1024.3978, "a": 0.3, "λ": 69.282, "E": 218819.79, "n": 4})
    assert_values(crossing, {"Pe": 404937.14, "Pn": 121788.8})


def test_the_footing_is_the_printed_one_under_the_corrected_load(crossing):
    more = (2429.1 + 600.078) / 2429.1  # the thesis leaves out the backstay's 600 kgf
    assert_values(crossing, {"B": 0.75, "d": 16.865, "Vc": 8257.566, "Vcp": 20639.51})
    as_in_thesis = {"q": 4318.3, "wu": 7032.2, "Vu": 297.197, "Vup": 2411.1, "Mu": 178.0015}
    assert_values(crossing, {symbol: value * more for symbol, value in as_in_thesis.items()})
    # 14.97 cm is the most that the least steel allows, so the thesis's 15 cm is too wide.
    assert_values(crossing, {"Asm": 6.3469 / 0.75, "sz": 12.5})


def test_the_anchor_of_xabajs_crossing(crossing):
    assert_values(crossing, {"α": 26.5651, "Tx": 1200.2, "Ty": 600.078, "h0": 0.904088, "h": 1})
    assert_values(crossing, {"FSv": 2.1115, "FSd": 2.3844})


@given(st.floats(3, 120))
def test_no_stretch_of_pipe_hangs_free_for_more_than_two_metres(span):
    spots = [0, *(x for x, _ in hanger_lengths(span, span / 12)), span]
    assert all(0 < b - a <= 2 + 1e-9 for a, b in pairwise(spots))


def test_a_longer_span_takes_a_heavier_cable_and_an_absurd_one_fails():
    def design(span, bore):
        return suspended_crossing(
            span, bore_in=bore, pipe_kgf_m=3 * bore, settings=XABAJ, bearing=15
        )

    assert (design(60, 2)["Dc"], design(60, 2).failures) == (0.625, [])
    assert design(300, 12).failures


def test_without_a_soil_no_foundation_is_invented():
    sheet = suspended_crossing(30, bore_in=1, pipe_kgf_m=2.5, settings=Works())
    assert not {"B", "h"} & sheet.values.keys()
    assert "needs-soil" in [remark.key for remark in sheet.remarks]


def test_a_footing_that_no_steel_can_hold_fails_its_check_instead_of_stopping_the_run():
    sheet = suspended_crossing(150, bore_in=1, pipe_kgf_m=2.5, settings=XABAJ, bearing=2.5)
    assert "q-bending" in [step.what.key for step in sheet.failures]
