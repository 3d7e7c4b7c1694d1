"""The tariffs of Batres (2022), whose yearly maintenance is 0.5 % of the cost over 20 years."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from aquagis.costs.tariff import internal_rate, tariff
from aquagis.settings.dossier import Costs

LOS_GATOS = {"investment": 1553666.15, "dwellings": 569, "treatment": 120 * 35}
XABAJ = {"investment": 2218475.33, "dwellings": 80, "treatment": 13 * 35}
YEARLY = 0.5 / 20
CHARGED_MONTHLY = 12 * YEARLY  # the thesis adds the year's maintenance to every month


def work_out(project, maintenance, **keys):
    keys = {"operator_per_month": 2959.24, "tariff_step": 5, "discount_percent": 11} | keys
    return tariff(Costs(maintenance_percent=maintenance, **keys), years=20, energy=0, **project)


@pytest.mark.parametrize(
    ("project", "cost", "charge"), [(LOS_GATOS, 15.7988, 20), (XABAJ, 54.0697, 55)]
)
def test_yearly_maintenance_is_divided_by_twelve(project, cost, charge):
    sheet = work_out(project, YEARLY)
    assert (sheet["T0"], sheet["T"]) == approx((cost, charge), abs=1e-4)


@pytest.mark.parametrize(
    ("project", "printed"),
    [
        (LOS_GATOS, [388.41, 1132.15, 754.77, 9434.57, 16.58, 20]),
        (XABAJ, [554.62, 595.33, 396.89, 4961.08, 62.01, 65]),
    ],
)
def test_the_printed_costs_follow_from_twelve_times_that_maintenance(project, printed):
    sheet = work_out(project, CHARGED_MONTHLY)
    assert [sheet[s] for s in ("CM", "CA", "CR", "C", "T0", "T")] == approx(printed, abs=0.01)


@pytest.mark.parametrize(("rate", "npv"), [(11, -1367760.98), (30, -1476258.41), (80, -1524484.93)])
def test_los_gatos_never_repays_its_investment(rate, npv):
    sheet = work_out(LOS_GATOS, CHARGED_MONTHLY, discount_percent=rate)
    assert sheet["NPV"] == approx(npv, abs=1)
    assert sheet["IRR"] == approx(-9.46, abs=0.005)


@given(st.floats(1e3, 1e7), st.floats(0.001, 50), st.integers(1, 100))
def test_at_the_internal_rate_the_returns_are_worth_the_investment(investment, share, years):
    rate = internal_rate(investment, 1.01 * share * investment, years)
    assert sum(1.01 * share / (1 + rate) ** n for n in range(1, years + 1)) == approx(1)


def test_a_tariff_below_cost_has_no_rate_of_return():
    sheet = work_out(XABAJ, YEARLY, tariff=10, discount_percent=0)
    assert sheet["NPV"] == approx(20 * 12 * 80 * (10 - 54.0697) - 2218475.33, abs=1)
    assert "IRR" not in sheet.values


def test_pumping_energy_is_a_running_cost():
    costs = Costs(operator_per_month=100, maintenance_percent=0)
    sheet = tariff(
        costs, investment=1, dwellings=10, years=20, treatment=(2, 10), energy=(100, 0.8)
    )
    assert sheet["T0"] == approx(1.25 * 200 / 10)
