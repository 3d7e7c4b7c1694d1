import numpy as np
import pytest
import shapely

from aquagis.terrain.surface import SurfaceOptions, build_ground
from tests.field_files import (
    LLUTA_POINTS,
    ORIGIN,
    SAMPLES,
    found,
    ground,
    lattice,
    plan,
    read,
    refusal,
    scatter,
    tilted,
)


def known(surface, *spots):
    return np.isfinite(surface.elevation(ORIGIN + np.array(spots))).tolist()


def area(*corners):
    return shapely.box(*np.tile(ORIGIN, 2) + corners)


@pytest.mark.parametrize(("side", "step"), [(200, 10), (600, 20), (2000, 40)])
def test_a_u_shaped_corridor_has_no_ground_between_its_arms(side, step):
    east, north = (lattice(side, step) - ORIGIN).T
    corridor = (east <= 2 * step) | (east >= side - 2 * step) | (north <= 2 * step)
    xy = lattice(side, step)[corridor]
    surface = ground(xy)
    assert known(surface, (side / 2, side / 2), (side / 2, side - 1)) == [False, False]
    assert surface.elevation(xy) == pytest.approx(tilted(xy))
    assert found(surface)["surface-trimmed"]["share"] > 0.5


def test_town_blocks_between_surveyed_streets_are_ground():
    east, north = (lattice(400, 10) - ORIGIN).T
    surface = ground(lattice(400, 10)[(east % 100 == 0) | (north % 100 == 0)])
    assert surface.outline.area == pytest.approx(400**2)


def test_the_sparse_village_of_lluta_is_kept():
    survey = read(LLUTA_POINTS)
    surface = build_ground(survey, SurfaceOptions())
    lots = [lot.shape for lot in plan(SAMPLES / "lluta" / "lots.dxf").lots]
    assert shapely.intersects(surface.outline, lots).all()
    assert np.isfinite(surface.elevation(survey.xyz[:, :2])).all()
    assert found(surface)["elevation-spike"]["name"] == "152"


def test_a_lone_distant_shot_gives_no_ground_and_is_named():
    xy = np.vstack([lattice(), ORIGIN + 5000])
    assert found(ground(xy))["points-off-surface"]["points"] == ["122"]
    assert known(ground(xy), (1000, 1000)) == [False]
    assert known(ground(xy, max_edge=9000), (1000, 1000)) == [True]
    assert refusal(ground, xy, max_edge=1).code == "surface-trimmed-away"


def test_a_boundary_and_a_hole_cut_the_surface_exactly():
    surface = ground(scatter(), boundary=area(15, 15, 115, 115), holes=area(40, 40, 60, 70))
    assert surface.outline.area == pytest.approx(100**2 - 600)
    assert known(surface, (14.9, 50), (15.1, 50), (40.1, 50)) == [False, True, False]
    tin = surface.surfaces[0]
    assert tin.xyz[:, 2] == pytest.approx(tilted(tin.xyz[:, :2]), abs=1e-6)
    assert surface.contours(1).levels.tolist().count(3000) == 1


def kite(**options):
    """A ridge along the long diagonal, which Delaunay would cut across."""
    xy = ORIGIN + np.array([[0, 0], [20, -5], [40, 0], [20, 5]])
    surface = ground(xy, [10, 8, 10, 8], ["LOMA 1", "TN", "loma", "TN"], **options)
    return surface.elevation(ORIGIN + np.array([20, 0]))[0]


def test_breaklines_come_from_codes_or_from_lines_drawn_flat():
    flat = np.column_stack([ORIGIN + np.array([[0, 0], [40, 0]]), [0, 0]])
    assert kite() == pytest.approx(8)
    assert kite(breakline_codes=["LOMA"]) == pytest.approx(10)
    assert kite(breaklines=[flat]) == pytest.approx(10)


def test_a_spike_is_named_and_a_summit_is_not():
    xy = lattice()
    cone = 3000 - 0.4 * np.hypot(*(xy - ORIGIN - 100).T)
    assert not ground(xy, cone).findings
    blunder = tilted(xy) + 10 * (np.arange(len(xy)) == 60)
    assert found(ground(xy, blunder))["elevation-spike"]["name"] == "61"


@pytest.mark.parametrize("count", [1, 2, 10])
def test_points_in_one_line_make_no_surface(count):
    assert refusal(ground, ORIGIN + np.outer(range(count), [3, 4])).code == "no-surface"
