"""Tank volumes and chlorination, from Guerra (2015) and Batres (2022)."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from aquagis.errors import InputError
from aquagis.settings.dossier import Works
from aquagis.works.chlorination import chlorination
from aquagis.works.storage import mass_curve, storage

LLUTA = {"mean_lps": 696 * 100 / 86400, "peak_day_factor": 1.3, "depth": 1.55, "sump_lps": 0.08}


def test_llutas_tank_is_also_a_sump_and_counts_the_upper_village_once():
    sheet = storage(Works(), **LLUTA)
    assert [sheet[s] for s in ("Vr", "Vb", "Vn", "V", "Ht")] == approx(
        [17.4, 6.912, 24.312, 25, 1.85]
    )


def test_the_sides_of_llutas_two_tanks_as_built():
    assert storage(Works(), **LLUTA, volume=26)["b"] == 4.1
    upper = storage(
        Works(),
        mean_lps=53 * 100 / 86400,
        peak_day_factor=1.3,
        depth=1.52,
        pumping_hours=2,
        volume=7,
    )
    assert (upper["Vr"], upper["b"], upper["Ht"]) == approx((1.59, 2.15, 1.82))


def test_xabajs_tank_is_rounded_up_to_five_cubic_metres():
    works = Works(storage_percent=35, volume_step_m3=5)
    sheet = storage(works, mean_lps=0.578993, peak_day_factor=1.2, depth=1.7)
    assert (sheet["Vn"], sheet["V"]) == approx((17.5088, 20), abs=1e-4)
    assert 20 <= sheet["b"] ** 2 * 1.7 <= 20.825


@pytest.mark.parametrize(("percent", "needed", "holds"), [(25, 102.42, True), (40, 163.872, False)])
def test_the_existing_tank_of_los_gatos_is_checked(percent, needed, holds):
    works = Works(storage_percent=percent)
    sheet = storage(works, mean_lps=3414 * 120 / 86400, peak_day_factor=1.2, depth=4, volume=130)
    assert sheet["Vn"] == approx(needed)
    assert (not sheet.failures) == holds


def test_fire_reserve_and_sump_are_added():
    works = Works(fire_m3=50, reserve_percent=10, sump_percent=25)
    sheet = storage(works, mean_lps=1, peak_day_factor=1.3, depth=2, sump_lps=0.5)
    assert sheet["Vn"] == approx(21.6 + 50 + 8.64 + 10.8)


def test_the_mass_curve_is_that_of_the_peak_day():
    by_day_only = Works(hourly_demand=[0] * 6 + [1] * 12 + [0] * 6)
    sheet = storage(by_day_only, mean_lps=1, peak_day_factor=1.5, depth=2)
    assert sheet["Vr"] == approx(0.5 * 1.5 * 86.4)


@given(
    st.lists(st.integers(1, 9), min_size=24, max_size=24), st.integers(1, 48), st.integers(0, 23)
)
def test_the_mass_curve_agrees_with_a_tank_followed_through_the_day(hourly, half_hours, starts):
    drawn = np.repeat(hourly, 2) / (2 * sum(hourly))
    pumped = np.roll(np.arange(48) < half_hours, 2 * starts) / half_hours
    works = Works(hourly_demand=hourly, pumping_starts=starts)
    sheet = storage(works, mean_lps=1, peak_day_factor=1, depth=2, pumping_hours=half_hours / 2)
    assert sheet["s"] == approx(np.ptp(np.cumsum(pumped - drawn)), abs=1e-12)


def test_a_day_without_demand_has_no_mass_curve():
    with pytest.raises(InputError, match="hourly_demand"):
        mass_curve([0] * 24, 24, 0)


def test_xabaj_needs_nineteen_tablets_and_not_thirteen():
    sheet = chlorination(0.71, Works(chlorination="tablets"))
    assert (sheet["Fc"], sheet["n"]) == approx((5.112, 19))
    assert chlorination(0.71, Works(chlorination="tablets", chlorine_percent=100))["n"] == 13


@given(st.floats(0.05, 50), st.floats(2, 24))
def test_a_drip_delivers_the_dose_from_a_tank_that_can_hold_it(flow, hours):
    sheet = chlorination(flow, Works(chlorination="drip"), hours=hours)
    milligrams_a_second = sheet["q"] / 60 / 1000 * sheet["Cs"]
    assert milligrams_a_second / flow == approx(2)
    assert not sheet.failures


def test_a_solution_tank_that_is_too_small_fails():
    assert chlorination(10, Works(chlorination="drip", drip_tank_l=100)).failures


def test_a_share_too_small_for_one_daily_run_of_the_pump_says_what_that_would_need():
    def remarks(hours):
        data = {"mean_lps": 1, "peak_day_factor": 1.3, "depth": 2, "pumping_hours": hours}
        return [remark.values["volume"] for remark in storage(Works(), **data).remarks]

    assert remarks(8) == approx([1.3 * 16 * 3.6])
    assert remarks(20) == remarks(None) == []
