"""Isobars of small networks on grounds whose pressures are known exactly."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from aquagis.results.isobars import compute_isobars
from aquagis.results.layer import layer_of

ORIGIN = np.array([800_000.0, 8_200_000.0])
EVERYWHERE = shapely.Point(ORIGIN).buffer(5000)
REACH = 20


def isobars_of(pipes, ground, *, known=EVERYWHERE, interval=None):
    """Each pipe is (start, end, head at the start, head at the end, static head, zone)."""

    def elevation(xy):
        return np.where(shapely.contains_xy(known, xy), ground(*(xy - ORIGIN).T), np.nan)

    ends = ORIGIN + np.array([pipe[:2] for pipe in pipes]).reshape(-1, 2)
    levels, names = ground(*(ends - ORIGIN).T), [f"N{n}" for n in range(len(ends))]
    nodes = {
        "id": (str, names),
        "ground_m": (float, levels),
        "head_m": (float, np.ravel([pipe[2:4] for pipe in pipes])),
        "static_m": (float, np.repeat([pipe[4] for pipe in pipes], 2) - levels),
    }
    lines = {
        "from_node": (str, names[::2]),
        "to_node": (str, names[1::2]),
        "role": (str, ["network"] * len(pipes)),
        "status": (str, ["new"] * len(pipes)),
        "zone": (str, [pipe[5] for pipe in pipes]),
    }
    layers = {
        "nodes": layer_of("Point", shapely.points(ends), nodes),
        "pipes": layer_of("LineString", shapely.linestrings(ends.reshape(-1, 2, 2)), lines),
    }
    return compute_isobars(layers, elevation, known, reach=REACH, interval=interval)


def chosen(isobars, name, scenario):
    layer = isobars.layers[name]
    return layer.where(layer["scenario"] == scenario)


def level(x, y):
    return np.zeros_like(x)


def test_a_hilltop_between_two_nodes_shows_its_low_pressure():
    def cone(x, y):
        return 100 + np.maximum(0, 28 - np.hypot(x - 200, y) / 2)

    isobars = isobars_of([((0, 0), (400, 0), 130, 130, 140, "Z1")], cone)
    assert np.nanmin(isobars.grids["peak"].values) == pytest.approx(2, abs=0.2)  # the nodes have 30
    lines = chosen(isobars, "isobars", "peak")
    (ring,) = lines.shapes[lines["press_m"] == 5]
    assert ring.is_closed
    assert np.hypot(*(shapely.get_coordinates(ring) - ORIGIN - (200, 0)).T) == pytest.approx(
        6, abs=0.05
    )


@settings(max_examples=6)
@given(st.floats(-0.2, 0.2), st.floats(-0.2, 0.2), st.floats(0, 30))
def test_on_a_plane_the_pressure_is_head_along_the_pipe_less_the_ground(east, north, loss):
    def plane(x, y):
        return east * x + north * y

    isobars = isobars_of([((0, 0), (60, 0), 50, 50 - loss, 60, "Z1")], plane, interval=5)
    for scenario, first, last in (("peak", 50, 50 - loss), ("static", 60, 60)):
        grid = isobars.grids[scenario]
        row = np.abs(grid.northings - ORIGIN[1]).argmin()
        x, y = grid.eastings - ORIGIN[0], grid.northings[row] - ORIGIN[1]
        truth, on_pipe = np.interp(x, [0, 60], [first, last]) - plane(x, y), (x > 0) & (x < 60)
        assert grid.values[row][on_pipe] == pytest.approx(truth[on_pipe], abs=0.05)
    lines = chosen(isobars, "isobars", "static")
    for shape, pressure in zip(lines.shapes, lines["press_m"], strict=True):
        x, y = (shapely.get_coordinates(shape) - ORIGIN).T
        assert 60 - plane(x, y) == pytest.approx(pressure, abs=0.01)


def test_between_two_streets_the_head_slopes_evenly_and_isobars_are_straight():
    pipes = [((0, 0), (600, 0), 50, 50, 60, "Z1"), ((0, 50), (600, 50), 40, 40, 60, "Z1")]
    isobars = isobars_of(pipes, level, interval=2)
    lines, mesh = chosen(isobars, "isobars", "peak"), 2 * isobars.grids["peak"].cell
    between = shapely.box(*(ORIGIN + np.array([150, 2])), *(ORIGIN + np.array([450, 48])))
    for pressure in (42, 44, 46, 48):
        (line,) = shapely.intersection(lines.shapes[lines["press_m"] == pressure], between)
        y = shapely.get_coordinates(line)[:, 1] - ORIGIN[1]
        assert y == pytest.approx(5 * (50 - pressure), abs=mesh)
        assert np.ptp(y) < 0.01


def test_lines_and_bands_stop_at_a_zone_boundary():
    pipes = [((0, 0), (300, 0), 80, 80, 80, "Z1"), ((0, 30), (300, 30), 42, 42, 42, "Z2")]
    isobars = isobars_of(pipes, lambda x, y: x / 10)
    for name in ("isobars", "bands"):
        layer = isobars.layers[name]
        for zone, side in (("Z1", -1), ("Z2", 1)):
            y = shapely.get_coordinates(layer.shapes[layer["zone"] == zone])[:, 1] - ORIGIN[1]
            assert (side * (y - 15)).min() == pytest.approx(0, abs=1e-6)
    # The step of 38 m between the zones is not smeared into lines along their boundary.
    lines = chosen(isobars, "isobars", "peak")
    for shape, row in lines.rows():
        x = shapely.get_coordinates(shape)[:, 0] - ORIGIN[0]
        assert {"Z1": 80, "Z2": 42}[row["zone"]] - x / 10 == pytest.approx(row["press_m"], abs=0.01)


def test_bands_tile_the_served_area_which_ends_with_the_known_ground():
    known = shapely.box(*(ORIGIN - 100), *(ORIGIN + np.array([250, 100])))
    isobars = isobars_of([((0, 0), (400, 0), 60, 20, 60, "Z1")], level, known=known)
    (served,) = isobars.layers["zones"].shapes
    bands = chosen(isobars, "bands", "peak").shapes
    assert np.reshape(served.bounds, (2, 2)) - ORIGIN == pytest.approx(
        np.array([[-REACH, -REACH], [250, REACH]]), abs=1.5
    )
    assert served.buffer(1e-6).contains(shapely.union_all(bands))
    assert shapely.area(bands).sum() == pytest.approx(served.area, rel=0.005)


def test_a_level_field_on_an_isobar_is_one_band_and_no_line():
    isobars = isobars_of([((0, 0), (400, 300), 100, 60, 100, "Z1")], level)
    (band,) = chosen(isobars, "bands", "static").shapes
    assert len(band.geoms) == 1 and not band.geoms[0].interiors
    assert not chosen(isobars, "isobars", "static")


def test_a_flat_zone_beside_a_steep_one_gets_closer_lines_unless_the_user_chose():
    pipes = [((0, 0), (300, 0), 24.5, 20.5, 25, "Z1"), ((0, 99), (300, 99), 60, 10, 60, "Z2")]
    lines = chosen(isobars_of(pipes, level), "isobars", "peak")
    assert sorted(lines["press_m"][lines["zone"] == "Z1"]) == [21, 22, 23, 24]
    assert set(lines["press_m"][lines["zone"] == "Z2"] % 5) == {0}
    assert set(isobars_of(pipes, level, interval=10).layers["isobars"]["press_m"] % 10) == {0}


def test_a_mistyped_interval_does_not_make_endless_lines():
    assert isobars_of([((0, 0), (300, 0), 900, 10, 900, "Z1")], level, interval=0.1).interval == 100


def test_there_are_none_off_the_known_ground():
    assert (
        isobars_of([((0, 0), (9, 0), 9, 9, 9, "Z1")], level, known=shapely.box(0, 0, 1, 1)) is None
    )
