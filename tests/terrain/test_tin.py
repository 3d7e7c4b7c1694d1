import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import LinearNDInterpolator

from aquagis.terrain.grid import rasterise
from aquagis.terrain.triangulate import triangulate
from tests.field_files import LLUTA_POINTS, ORIGIN, lattice, read, scatter, tilted


def tin_of(xy, levels=None, breaklines=()):
    xyz = np.column_stack([xy, tilted(xy) if levels is None else levels])
    return triangulate(xyz, breaklines)


def test_llutas_points_give_the_recomputed_delaunay_surface():
    """The 152 points of Guerra (2015), table 3.1."""
    survey = read(LLUTA_POINTS)
    tin, _ = triangulate(survey.xyz)
    assert survey.xyz.min(axis=0).tolist() == [818796.145, 8226653.47, 2957.171]
    assert survey.xyz.max(axis=0).tolist() == [819530.513, 8228337.47, 3177.641]
    assert sum("," in code for code in survey.codes) == 20
    assert (len(tin.xyz), len(tin.faces), (tin.neighbours < 0).sum()) == (152, 290, 12)
    assert tin.area == pytest.approx(787_979.5, abs=1)
    assert tin.edge_lengths.max() == pytest.approx(1465.16455, abs=0.01)
    probes = [(819200, 8227700), (819150, 8227600), (819250, 8227500), (819320, 8228140)]
    assert tin.elevation(probes) == pytest.approx([3023.24, 3024.284, 3001.57, 3063.129], abs=2e-3)


def test_no_point_is_lost_at_utm_magnitudes():
    """Shots 5 mm apart, where the squares of the coordinates no longer tell them apart."""
    rng = np.random.default_rng(0)
    xy = scatter(2000).round(1)
    xy = np.unique(np.vstack([xy, xy + np.array([0.005, 0])]), axis=0)
    levels = rng.uniform(3000, 3001, len(xy))
    tin, findings = tin_of(xy, levels)
    assert len(np.unique(tin.faces)) == len(xy)
    assert tin.elevation(xy) == pytest.approx(levels, abs=1e-6)
    assert not findings


@given(st.sets(st.tuples(st.integers(0, 12), st.integers(0, 12)), min_size=1, max_size=60))
def test_any_points_however_degenerate_cover_their_hull_and_nothing_more(spots):
    xy = np.array(sorted(spots)) * [7.3, 0.9] + ORIGIN
    tin, _ = tin_of(xy)
    hull = shapely.convex_hull(shapely.multipoints(xy))
    assert tin.area == pytest.approx(hull.area, abs=1e-4)
    if hull.area > 1e-3:
        probes = np.random.default_rng(1).uniform(-5, [95, 15], (200, 2)) + ORIGIN
        expected = np.where(shapely.contains_xy(hull, probes), tilted(probes), np.nan)
        assert tin.elevation(probes) == pytest.approx(expected, abs=1e-6, nan_ok=True)


@given(seed=st.integers(0, 1000))
def test_rough_ground_and_its_grid_agree_with_scipy_on_centred_coordinates(seed):
    xy = scatter(80, seed=seed)[4:]
    levels = np.random.default_rng(seed).uniform(0, 50, len(xy))
    tin, _ = tin_of(xy, levels)
    grid = rasterise([tin], (*ORIGIN, *ORIGIN + 200), 4)
    expected = LinearNDInterpolator(xy - ORIGIN, levels)(grid.centres - ORIGIN)
    np.testing.assert_allclose(grid.values, expected, atol=1e-5)
    np.testing.assert_allclose(tin.elevation(grid.centres), expected.ravel(), atol=1e-5)


def test_cell_centres_on_vertices_and_edges_leave_no_holes():
    tin, _ = tin_of(lattice(100, 10) + 2.5)
    grid = rasterise([tin], (*ORIGIN, *ORIGIN + 105), 5)
    np.testing.assert_allclose(grid.values, tilted(grid.centres), atol=1e-9, rtol=0)


def test_duplicate_shots_keep_the_first_and_say_whether_they_disagree():
    xy = np.vstack([lattice(20), ORIGIN, ORIGIN + 20])
    tin, findings = tin_of(xy, [1, 1, 1, 1, 1.01, 3])
    assert tin.xyz[:, 2].tolist() == [1, 1, 1, 1]
    assert [finding.code for finding in findings] == ["duplicate-shot", "duplicate-conflict"]


def ridge(start, end, level):
    return np.column_stack([ORIGIN + np.array([start, end]), [level, level]])


def test_a_breakline_is_an_edge_whatever_delaunay_would_choose():
    xy = scatter()
    tin, _ = tin_of(xy, np.zeros(len(xy)), [ridge((10, 33), (190, 177), 9)])
    along = ORIGIN + np.linspace((10, 33), (190, 177), 50)
    assert tin.elevation(along) == pytest.approx(9, abs=1e-4)


def test_crossing_breaklines_meet_at_their_mean_level_with_a_warning():
    lines = [ridge((10, 100), (190, 100), 4), ridge((100, 10), (100, 190), 6)]
    tin, findings = tin_of(lattice(200, 200), np.zeros(4), lines)
    assert tin.elevation(ORIGIN + 100) == pytest.approx([5])
    assert (findings[0].code, findings[0].values["most"]) == ("breaklines-cross", 2)


@given(st.lists(st.tuples(*[st.integers(0, 10)] * 4), min_size=1, max_size=12))
def test_any_tangle_of_breaklines_on_a_plane_leaves_the_plane(ends):
    lines = [ORIGIN + np.reshape(pair, (2, 2)) * 20 for pair in ends]
    tin, _ = tin_of(lattice(200, 50), None, [np.column_stack([xy, tilted(xy)]) for xy in lines])
    assert tin.area == pytest.approx(200**2)
    assert tin.xyz[:, 2] == pytest.approx(tilted(tin.xyz[:, :2]), abs=1e-5)
