"""Cases from Guerra (2015), Batres (2022) and Guzmán (2019); the curves are worked by hand."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from aquagis.design.population import census_curve, census_rate, growth_factor, whole_people

LLUTA_DISTRICT = [(1972, 2225), (1981, 2021), (1993, 1046), (2007, 1417)]


def test_lluta_grows_by_simple_interest_at_its_last_intercensal_rate():
    rate = census_rate("simple", LLUTA_DISTRICT[-2:])
    factor = growth_factor("simple", 20, rate=rate)
    assert 1000 * rate == approx(25.33, abs=0.005)
    assert 462 * factor == approx(696.05, abs=0.05)
    assert [whole_people(people * factor) for people in (462, 35, 497)] == [696, 53, 749]


def test_the_mean_of_all_of_llutas_intervals_is_negative():
    assert 1000 * census_rate("simple", LLUTA_DISTRICT) == approx(-8.351843, abs=1e-6)


@pytest.mark.parametrize(
    ("people", "rate", "years", "future"), [(226, 0.0469, 20, 565.2134), (528, 0.03, 21, 982.2355)]
)
def test_xabaj_and_sombrerito_grow_geometrically(people, rate, years, future):
    assert people * growth_factor("geometric", years, rate=rate) == approx(future, abs=0.001)


def test_the_arithmetic_method_adds_the_mean_yearly_gain():
    censuses = [(1990, 1000), (2000, 1200), (2020, 1800)]  # 20 and 30 people a year
    rate = census_rate("arithmetic", censuses)
    assert 1800 * growth_factor("arithmetic", 10, rate=rate) == approx(2050)


def test_the_geometric_rate_of_a_doubling_in_ten_years():
    assert census_rate("geometric", [(2000, 500), (2010, 1000)]) == approx(0.0717735, abs=1e-7)


def test_variable_increments_follow_the_mean_differences_of_decades():
    censuses = [(1980, 1000), (1990, 1200), (2000, 1500), (2010, 1900)]  # Δ1 = 300, Δ2 = 100
    factor = growth_factor("increments", 30, rate=0, censuses=censuses, base_year=2010)
    assert 1900 * factor == approx(1900 + 3 * 300 + 3 * 2 * 100 / 2)


@pytest.mark.parametrize(("method", "cubic_term"), [("parabola", 0), ("cubic", 0.01)])
def test_a_parabola_recovers_the_curve_behind_uneven_censuses(method, cubic_term):
    def people(year):
        t = year - 1970
        return 800 + 5 * t + 0.3 * t**2 + cubic_term * t**3

    censuses = [(year, people(year)) for year in (1972, 1981, 1993, 2007)]
    factor = growth_factor(method, 20, rate=0, censuses=censuses, base_year=2015)
    assert factor == approx(people(2035) / people(2015))


@given(st.sampled_from(["increments", "parabola", "cubic"]), st.integers(0, 50), st.integers(3, 15))
def test_steady_growth_is_a_straight_line_by_every_curve(method, gain, interval):
    censuses = [(1960 + interval * n, 1000 + gain * interval * n) for n in range(4)]
    last, slope, *bends = census_curve(method, censuses)
    assert (last, slope) == approx((censuses[-1][1], gain), abs=1e-6)
    assert bends == approx([0] * len(bends), abs=1e-6)
