"""Cases from Guerra (2015), Batres (2022) and Guzmán (2019), without their early rounding."""

import pytest
from pytest import approx

from aquagis.design.demand import design_flows, estimate_demand, projections
from aquagis.errors import InputError
from aquagis.settings.design import DemandSettings, User
from aquagis.works.demand_sheet import demand_sheet

CENSUSES = [[1994, 221], [2002, 262], [2018, 341], [2025, 384]]


def litres(flows):
    return [1000 * flow for flow in (flows.mean, flows.peak_day, flows.peak_hour)]


@pytest.mark.parametrize(
    ("people", "expected"),
    [
        (749, [0.8668981, 1.126968, 1.733796]),
        (696, [0.8055556, 1.047222, 1.611111]),
        (53, [0.06134259, 0.07974537, 0.1226852]),
    ],
)
def test_llutas_peaks_both_multiply_the_mean(people, expected):
    settings = DemandSettings(supply_lpd=100, peak_day_factor=1.3, peak_hour_factor=2)
    assert litres(design_flows(people, settings)) == approx(expected, rel=1e-6)


def test_xabaj_adds_its_school_and_church():
    users = [User(name="school", supply_lpd=1500), User(name="church", supply_lpd=500)]
    settings = DemandSettings(
        population=226, growth_percent=4.69, supply_lpd=85, peak_day_factor=1.2, users=users
    )
    demand = estimate_demand(0, settings)
    assert demand.population == 565
    assert litres(demand.flows) == approx([0.578993, 0.694792, 1.158], abs=2e-5)
    assert [1000 * flow for flow in demand.user_flows] == approx([0.017361, 0.005787], abs=1e-6)


def test_los_gatos_is_designed_for_every_lot_built_up():
    settings = DemandSettings(
        growth="saturation", persons_per_dwelling=6, supply_lpd=120, peak_day_factor=1.2
    )
    demand = estimate_demand(569, settings)
    assert demand.population == 3414
    assert litres(demand.flows) == approx([4.74, 5.69, 9.48], abs=0.005)
    assert litres(estimate_demand(142, settings).flows)[2] == approx(2.37, abs=0.005)


def test_sombreritos_design_basis():
    settings = DemandSettings(
        persons_per_dwelling=6, growth_percent=3, years=21, supply_lpd=120, peak_day_factor=1.5
    )
    demand = estimate_demand(88, settings)
    assert (demand.present, demand.population) == (528, 982)
    assert 1000 * demand.flows.peak_day == approx(2.05, abs=0.005)
    assert 50 / (demand.flows.mean * 86400) == approx(0.4243041, abs=1e-6)  # its tank's share


def test_losses_are_a_share_of_the_water_produced():
    flows = design_flows(864, DemandSettings(supply_lpd=100, losses_percent=20))
    assert flows.mean == approx(0.00125)


def test_the_balance_adds_births_and_migration_to_todays_people():
    settings = DemandSettings(
        population=500, growth="balance", births=14, deaths=5, net_migration=-3, years=20
    )
    assert estimate_demand(0, settings).population == 620


def test_a_rate_that_is_given_overrides_the_censuses():
    settings = DemandSettings(population=100, growth="simple", growth_percent=1, censuses=CENSUSES)
    assert estimate_demand(0, settings).population == 120


def test_no_method_is_compared_on_a_rate_that_nobody_gave():
    settings = DemandSettings(growth="balance", births=10)
    assert list(projections(500, 0, settings, 20)) == ["balance"]


@pytest.mark.parametrize(("rate", "code"), [(-1, "population-falls"), (9, "population-soars")])
def test_an_unlikely_projection_is_a_warning(rate, code):
    demand = estimate_demand(100, DemandSettings(growth_percent=rate))
    assert [finding.code for finding in demand.findings] == [code]


@pytest.mark.parametrize(
    ("keys", "code"),
    [
        ({"censuses": [[2000, 10], [2000, 20]]}, "bad-censuses"),
        ({"censuses": [[1046, 1993], [1417, 2007]]}, "bad-censuses"),
        ({"censuses": [[1993, 0], [2007, 5]]}, "bad-censuses"),
        ({"censuses": [[1993, 1], [1994, 1e8]], "years": 100}, "bad-censuses"),
        ({"growth": "cubic", "censuses": CENSUSES[:3]}, "missing-key"),
        ({"growth": "balance"}, "missing-key"),
        ({"growth": "simple", "growth_percent": -5, "years": 30}, "no-population"),
    ],
)
def test_impossible_data_are_refused(keys, code):
    with pytest.raises(InputError) as fault:
        estimate_demand(100, DemandSettings(**keys))
    assert fault.value.code == code


@pytest.mark.parametrize(
    "growth",
    [
        "simple",
        "arithmetic",
        "geometric",
        "increments",
        "parabola",
        "cubic",
        "balance",
        "saturation",
    ],
)
def test_the_printed_working_gives_the_flows_that_the_design_uses(growth):
    settings = DemandSettings(
        growth=growth,
        censuses=CENSUSES,
        base_year=2027,
        births=12,
        deaths=3,
        saturation_persons=7,
        losses_percent=15,
        users=[User(name="shop", count=3, supply_lpd=250)],
    )
    demand = estimate_demand(64, settings)
    sheet = demand_sheet(demand, settings)
    assert sheet["P"] == demand.population
    assert [sheet["Qm"], sheet["Qmd"], sheet["Qmh"]] == approx(litres(demand.flows))


def test_a_census_with_a_point_for_thousands_is_refused():
    settings = DemandSettings(population=500, censuses=[[1993, 1.046], [2007, 1.417]])
    with pytest.raises(InputError, match="whole numbers"):
        estimate_demand(0, settings)
