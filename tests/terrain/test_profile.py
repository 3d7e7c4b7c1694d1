import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from aquagis.terrain.alignment import Alignment
from aquagis.terrain.profile import Profile
from aquagis.terrain.sections import Platform, cross_sections, earthwork_volumes
from tests.field_files import ORIGIN, ground, lattice, scatter, tilted

BENT = ORIGIN + np.array([[10, 10], [130, 60], [130, 190]])


@pytest.mark.parametrize("xy", [scatter(), lattice(200, 10)], ids=["across", "along edges"])
def test_a_tilted_plane_gives_an_exact_profile(xy):
    profile = ground(xy).profile(BENT)
    assert profile.length == pytest.approx(260)
    assert (np.diff(profile.stations) > 0).all()
    assert profile.ground == pytest.approx(tilted(profile.xy), abs=1e-6)


@given(seed=st.integers(0, 1000))
def test_straight_lines_between_a_profiles_rows_are_the_ground(seed):
    rng, xy = np.random.default_rng(seed), scatter(100, seed=seed)
    surface = ground(xy, rng.uniform(0, 30, len(xy)), max_edge=500)
    profile = surface.profile(ORIGIN + rng.uniform(0, 200, (4, 2)))
    stations = rng.uniform(0, profile.length, 300)
    expected = surface.elevation(profile.alignment.position(stations))
    assert profile.ground_at(stations) == pytest.approx(expected, abs=1e-4)


def test_no_ground_is_invented_over_a_hole_or_beyond_the_edge():
    surface = ground(lattice(), holes=shapely.box(*ORIGIN + 90, *ORIGIN + 110))
    profile = surface.profile(ORIGIN + np.array([[-50, 100], [900_000, 100]]))
    assert np.array(profile.known_stretches()) == pytest.approx(np.array([[50, 140], [160, 250]]))
    assert np.isnan(profile.ground_at([25, 150, 300])).all()


def test_a_profile_can_be_cut_reversed_and_joined_again():
    whole = ground(scatter()).profile(BENT)
    joined = Profile.chained([whole.between(0, 77), whole.between(77, 260)]).reversed()
    assert joined.ground_at([0, 100, 260]) == pytest.approx(whole.ground_at([260, 160, 0]))
    assert joined.xy[0] == pytest.approx(BENT[-1], abs=1e-6)


def test_round_stations_include_both_ends():
    line = Alignment(BENT[:2], np.array([1005.0, 1135.0]))
    assert line.round_stations(50).tolist() == [1005, 1050, 1100, 1135]


def sections(levels, slope=0.0, platform=None, reach=20):
    """Along a line that runs north, on ground that rises to its right."""
    surface = ground(scatter(), lambda xy: 100 + slope * (xy[:, 0] - ORIGIN[0] - 100))
    line = Alignment.through(ORIGIN + np.array([[100, 50], [100, 150]]))
    stations = np.linspace(0, 100, len(levels))
    bench = platform or Platform(4, 0.5, 1.5)
    return cross_sections(surface, line, stations, np.array(levels), reach=reach, platform=bench)


def test_cut_and_fill_on_level_ground_are_trapezoids_and_volumes_their_end_areas():
    cuts = sections([98, 100, 103])
    areas = [(section.cut, section.fill) for section in cuts]
    assert np.array(areas) == pytest.approx(np.array([[10, 0], [0, 0], [0, 25.5]]), abs=1e-6)
    assert earthwork_volumes(cuts).sum(axis=0) == pytest.approx([250, 637.5])


def test_a_bench_on_a_hillside_cuts_uphill_and_fills_downhill():
    """Each is a triangle of area b² s / 2 (1 - s m), for half-width b, slope s and batter m."""
    (section,) = sections([100], slope=0.2)
    assert (section.cut, section.fill) == pytest.approx((0.4 / 0.9, 0.4 / 0.7))
    assert section.ground[[0, -1]] == pytest.approx([96, 104])


def test_a_slope_that_never_meets_known_ground_has_no_area():
    assert np.isnan(sections([110], reach=5)[0].fill)
