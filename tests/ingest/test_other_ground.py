import geopandas
import numpy as np
import pytest
import shapely

from aquagis.terrain.surface import SurfaceOptions, build_ground
from tests.field_files import (
    ORIGIN,
    box,
    draw_lots,
    found,
    lattice,
    outline,
    read,
    refusal,
    tilted,
    write_dem,
    write_dxf,
    write_points,
    write_tilted_dem,
)

PROBES = ORIGIN + np.array([[33, 47], [71, 12]])


def ground_of(*paths):
    return build_ground(read(*paths), SurfaceOptions())


def as_points(space):
    for xy in lattice(100):
        space.add_point((*xy, tilted(xy)), dxfattribs={"layer": "PUNTOS"})


def as_faces(space):
    space.add_3dface(
        [(*xy, tilted(xy)) for xy in box(*ORIGIN, 100, 100)], dxfattribs={"layer": "T"}
    )


def as_contours(space):
    for east in range(0, 101, 20):
        line = ORIGIN + np.array([[east, 0], [east + 40, 100]])
        space.add_lwpolyline(line, dxfattribs={"elevation": tilted(line[0]), "layer": "CURVAS"})


@pytest.mark.parametrize("draw", [as_points, as_faces, as_contours])
def test_a_drawing_gives_its_ground_and_its_flat_drafting_is_left_out(tmp_path, draw):
    def with_drafting(space):
        draw(space)
        outline(space, box(*ORIGIN + 30))

    ground = ground_of(write_dxf(tmp_path / "topo.dxf", with_drafting))
    assert ground.elevation(PROBES) == pytest.approx(tilted(PROBES), abs=1e-6)


@pytest.mark.parametrize(("levels", "lowest"), [((0, 1, 2, 3), 0), ((0, 11, 12, 13), 11)])
def test_a_line_at_zero_is_a_contour_only_where_the_others_come_down_to_it(
    tmp_path, levels, lowest
):
    def draw(space):
        for n, level in enumerate(levels):
            space.add_line((10 * n, 0, level), (10 * n, 30, level))

    assert ground_of(write_dxf(tmp_path / "a.dxf", draw)).relief[0] == lowest


def test_a_flat_drawing_has_no_ground(tmp_path):
    assert refusal(read, write_dxf(tmp_path / "a.dxf", draw_lots)).code == "no-ground"


def test_a_contour_with_a_mistyped_level_is_refused_by_its_position(tmp_path):
    def draw(space):
        as_contours(space)
        space.add_lwpolyline(box(*ORIGIN), dxfattribs={"elevation": 30010, "layer": "CURVAS"})

    assert "(819000.0, 8227000.0)" in str(refusal(read, write_dxf(tmp_path / "a.dxf", draw)))


def test_a_shapefile_gives_its_levels_by_a_field_and_its_system_by_its_prj(tmp_path):
    fields = {"PUNTO": range(121), "COTA": tilted(lattice()), "CODIGO": "TN"}
    layer = geopandas.GeoDataFrame(fields, geometry=shapely.points(lattice()), crs=32718)
    layer.to_file(tmp_path / "p.shp")
    survey = read(tmp_path / "p.shp")
    assert (survey.crs.to_epsg(), survey.ids[0], survey.codes[0]) == (32718, "0", "TN")
    assert survey.xyz[:, 2] == pytest.approx(tilted(lattice()), abs=1e-9)


def test_a_rasters_values_lie_at_its_cell_centres(tmp_path):
    ground = ground_of(write_tilted_dem(tmp_path / "dem.tif"))
    assert ground.elevation(PROBES) == pytest.approx(tilted(PROBES), abs=1e-6)
    assert "raster-ground" in found(ground)


def test_a_raster_serves_only_beyond_the_survey_and_says_how_far_off_it_is(tmp_path):
    dem = write_tilted_dem(tmp_path / "dem.tif", lift=7)
    ground = ground_of(write_points(tmp_path / "p.csv"), dem)
    probes = ORIGIN + np.array([[100, 100], [400, 100]])
    assert ground.elevation(probes) - tilted(probes) == pytest.approx([0, 7], abs=1e-5)
    assert ground.from_raster(probes).tolist() == [False, True]
    assert found(ground)["raster-beyond"]["offset"] == pytest.approx(7)


def test_a_rasters_contours_and_profile_stop_at_the_survey(tmp_path):
    dem = write_tilted_dem(tmp_path / "dem.tif", lift=7)
    ground = ground_of(write_points(tmp_path / "p.csv", lattice()), dem)
    for level, line in ground.contours(1):
        middle = (line[1:] + line[:-1]) / 2
        assert ground.elevation(middle) == pytest.approx(level, abs=1e-5)
    profile = ground.profile(ORIGIN + np.array([[100, 110], [400, 110]]))
    lift = profile.ground - tilted(profile.xy)
    assert lift == pytest.approx(7 * (profile.stations > 100 + 1e-6), abs=1e-5)


def test_voids_are_not_ground_even_without_a_nodata_tag(tmp_path):
    values = np.full((9, 9), -5.0)
    values[4, 4] = -32768
    ground = ground_of(write_dem(tmp_path / "dem.tif", values, ORIGIN[0], ORIGIN[1] + 90, 10))
    probes = ORIGIN + np.array([[45, 45], [15, 15]])
    assert ground.elevation(probes) == pytest.approx([np.nan, -5], nan_ok=True)


def test_a_raster_of_another_place_is_refused(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", np.ones((5, 5)), 300_000, 8_500_000, 30)
    assert refusal(ground_of, write_points(tmp_path / "p.csv"), dem).code == "raster-elsewhere"
