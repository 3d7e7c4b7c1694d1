"""Gauging, water quality and the intake, from Guerra (2015) and Batres (2022)."""

import math
from pathlib import Path

import pytest
from pytest import approx

from aquagis.errors import NOWHERE, InputError
from aquagis.settings.system import Gauging
from aquagis.standards import find_data
from aquagis.standards.standard import read_standard
from aquagis.works.intake import spring_intake
from aquagis.works.source import assess_quality, gauge

PARAMETERS = (
    "colour turbidity conductivity ph total_hardness calcium magnesium manganese iron nitrate "
    "nitrite total_coliforms e_coli"
)
LOS_GATOS = [0, 0.53, 130.5, 7.5, 36.8, 31, 6, 0.9, 0.07, 0.3, 0, 1, 1]
XABAJ = [5, 4, 125, 7.33, 38, 16, 4, 0.012, 0.09, 7, 0.003, 170, 11]


def assess(standard, results):
    limits = read_standard(find_data("rules", standard, Path(), NOWHERE)).quality
    return assess_quality(results, limits)


def test_llutas_spring_by_volume():
    sheet = gauge(Gauging(volume_l=18, times_s=[8.9, 9, 8.9, 9.1, 9, 9], dry_season_share=1))
    assert (sheet["t"], sheet["Qe"]) == approx((8.983333, 2.003711), abs=1e-6)


def test_the_well_of_los_gatos_by_a_drum():
    drum = 1000 * math.pi * 0.54**2 * 0.85 / 4
    sheet = gauge(Gauging(volume_l=drum, times_s=[40.97, 42.3, 41.8, 42.52]))
    assert (sheet["t"], sheet["Q"]) == approx((41.9, 4.65), abs=0.005)


def test_xabaj_keeps_three_quarters_in_the_dry_season():
    assert gauge(Gauging(volume_l=9.5, times_s=[10]))["Qe"] == approx(0.7125)


def test_a_float_runs_faster_than_the_mean_of_its_channel():
    assert gauge(Gauging(length_m=10, area_m2=0.05, times_s=[19, 21]))["Q"] == approx(20)


@pytest.mark.parametrize(
    "keys", [{}, {"length_m": 5}, {"volume_l": 9, "length_m": 5, "area_m2": 1}]
)
def test_a_gauging_has_exactly_one_method(keys):
    with pytest.raises(InputError, match="by vessel or by float"):
        gauge(Gauging(times_s=[10], **keys))


def test_times_cut_at_their_decimal_commas_are_refused():
    with pytest.raises(InputError, match="decimals with a point"):
        gauge(Gauging(volume_l=18, times_s=[8, 9, 9, 1]))


def test_llutas_water_needs_disinfection_and_nothing_more():
    sample = {"total_coliforms": "<2.1", "boron": "<0.2", "turbidity": 0.24, "arsenic": "<0.005"}
    analyses = assess("peru-rural", sample)
    assert [analysis.verdict for analysis in analyses] == ["unproven", "pass", "pass", "pass"]
    assert all(analysis.yields_to_chlorine for analysis in analyses if analysis.is_doubtful)


@pytest.mark.parametrize(
    ("values", "flagged"),
    [
        (LOS_GATOS, ["manganese", "total_coliforms", "e_coli"]),
        (XABAJ, ["total_coliforms", "e_coli"]),
    ],
)
def test_the_sources_of_quiche_against_coguanor(values, flagged):
    analyses = assess("guatemala-rural", dict(zip(PARAMETERS.split(), values, strict=True)))
    assert [a.parameter for a in analyses if a.verdict != "pass"] == flagged


@pytest.mark.parametrize(
    ("name", "result", "verdict"),
    [
        ("iron", 2, "tolerable"),
        ("Hierro", "2,01", "fail"),
        ("iron", "< 3", "unproven"),
        ("iron", ">2", "fail"),
        ("iron", "≥2", "unproven"),
        ("pH", 6.4, "fail"),
        ("ph", "<8", "unproven"),
        ("ph", "<6", "fail"),
        ("Coliformes totales", "Ausente", "pass"),
        ("E. coli", 100, "fail"),
        ("nitrato", 60, "fail"),
        ("Hierro total (mg/L)", 2.5, "fail"),
        ("Coliformes termotolerantes (NMP/100 mL)", 23, "fail"),
        ("Coliformes totales (UFC/100mL)", 0, "pass"),
        ("Conductividad eléctrica", 1600, "fail"),
        ("Turbidez", "1.250", "pass"),
        ("Hierro (µg/L)", 300, "no-limit"),
        ("uranio", 1, "no-limit"),
    ],
)
def test_results_as_laboratories_write_them(name, result, verdict):
    assert assess("guatemala-rural", {name: result})[0].verdict == verdict


@pytest.mark.parametrize("result", ["1,600", "1.600", "mucho", "", -1, "0.3 mg/L"])
def test_an_unclear_result_is_never_guessed(result):
    with pytest.raises(InputError, match="cannot be read"):
        assess("guatemala-rural", {"conductivity": result})


def test_one_parameter_under_two_names_is_refused():
    with pytest.raises(InputError, match="twice"):
        assess("peru-rural", {"iron": 0.1, "hierro": 0.9})


def test_llutas_intake():
    sheet = spring_intake(max_yield_lps=2.3, flow_lps=1.13, outlet_in=1.5)
    computed = {
        "h0": 0.01987768,
        "L": 1.433741,
        "A": 0.00575,
        "b": 1.4097,  # the thesis adds 55.5 inches up to 55
        "Ac": 0.001140092,
        "Hr": 0.07810931,
        "Ht": 0.7881,
        "Dr": 2.353617,
    }
    # 65.15 slots are rounded up here, and down in the thesis.
    adopted = {"D1": 3.5, "N": 7, "B": 1.5, "Hc": 1, "Dg": 3, "Lg": 0.2, "Nr": 66, "Dra": 2.5}
    assert {symbol: sheet[symbol] for symbol in computed} == approx(computed, rel=1e-6)
    assert {symbol: sheet[symbol] for symbol in adopted} == adopted
    assert not sheet.failures


def test_an_intake_cannot_deliver_more_than_its_spring():
    assert spring_intake(max_yield_lps=1, flow_lps=1.2, outlet_in=1).failures


@pytest.mark.parametrize(
    ("spring", "flow", "overflow", "outsize"),
    [(2.3, 1, 2.5, False), (5, 5, 4, True), (40, 1, 8, True)],
)
def test_a_large_intake_gets_a_real_overflow_and_says_that_it_is_beyond_the_method(
    spring, flow, overflow, outsize
):
    sheet = spring_intake(max_yield_lps=spring, flow_lps=flow, outlet_in=1)
    assert (sheet["Dra"], sheet.remarks[0].key == "remark-outsize") == (overflow, outsize)
