import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

from aquagis.arrays import chainage
from aquagis.terrain.contours import contour_lines
from aquagis.terrain.triangulate import triangulate
from tests.field_files import LLUTA_POINTS, ORIGIN, ground, lattice, read, scatter, tilted


@pytest.mark.parametrize("xy", [scatter(), lattice()], ids=["scattered", "levels on vertices"])
def test_a_tilted_plane_gives_one_exact_straight_line_per_level(xy):
    contours = ground(xy).contours(1)
    lines = {level: line for level, line in contours if 2996 < level < 3010}
    assert len(lines) == ((contours.levels > 2996) & (contours.levels < 3010)).sum() == 13
    for level, line in lines.items():
        assert tilted(line) == pytest.approx(level, abs=1e-6)
        assert chainage(line)[-1] == pytest.approx(np.hypot(*(line[-1] - line[0])))
    assert contours.levels[contours.major & (contours.levels < 3010)].tolist() == [3000, 3005]


def test_a_pyramid_gives_closed_squares_with_the_high_side_on_the_left():
    xy = np.vstack([lattice(100, 100), ORIGIN + 50])
    contours = ground(xy, [0.5, 0.5, 0.5, 0.5, 5.5]).contours(1)
    assert sorted(contours.levels) == [1, 2, 3, 4, 5]
    for level, line in contours:
        assert (line[0] == line[-1]).all()
        assert shapely.LinearRing(line).is_ccw
        assert shapely.Polygon(line).area == pytest.approx((20 * (5.5 - level)) ** 2)


def test_level_ground_has_no_contours():
    assert len(ground(lattice(), lambda xy: np.full(len(xy), 7.0)).contours(1)) == 0


def test_lluta_has_220_levels_of_which_44_are_major():
    contours = contour_lines(triangulate(read(LLUTA_POINTS).xyz)[0], 1)
    assert (len(set(contours.levels)), len(set(contours.levels[contours.major]))) == (220, 44)


@given(seed=st.integers(0, 1000))
def test_rough_ground_gives_the_lines_that_matplotlib_does(seed):
    xy = scatter(60, seed=seed) - ORIGIN
    tin, _ = triangulate(np.column_stack([xy, np.random.default_rng(seed).uniform(0, 4, len(xy))]))
    axes = Figure().add_subplot()
    theirs = axes.tricontour(*tin.xyz[:, :2].T, tin.faces, tin.xyz[:, 2], levels=[1, 2, 3])
    for level, lines in zip([1, 2, 3], theirs.allsegs, strict=True):
        ours = [chainage(line)[-1] for at, line in contour_lines(tin, 1) if at == level]
        assert sorted(ours) == pytest.approx(sorted(chainage(line)[-1] for line in lines))
