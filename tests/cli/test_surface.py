import json
from xml.etree import ElementTree

import numpy as np
import pyogrio
import pytest
import rasterio
import shapely

from aquagis.terrain.surface import SurfaceOptions, build_ground
from tests.field_files import LLUTA_POINTS, ORIGIN, lattice, read, tilted, write, write_points


def test_a_tilted_plane_reaches_the_disk_exactly(cli, tmp_path):
    options = ["--crs", "EPSG:32718", "--interval", 0.5, "--cell", 2, "--only", "gis"]
    points, out = write_points(tmp_path / "p.csv"), tmp_path / "out"
    assert cli("surface", points, "--out", out, "--max-edge", 500, *options).status == 0
    with rasterio.open(out / "gis/dem.tif") as dem:
        assert (dem.crs.to_epsg(), dem.shape) == (32718, (100, 100))
        centres = np.column_stack(dem.xy(*np.indices(dem.shape).reshape(2, -1)))
        np.testing.assert_allclose(dem.read(1).ravel(), tilted(centres), rtol=1e-7)  # float32
    contours = pyogrio.read_dataframe(out / "gis/design.gpkg", layer="contours")
    xy, line = shapely.get_coordinates(contours.geometry, return_index=True)
    np.testing.assert_allclose(tilted(xy), contours.elev_m[line], atol=1e-5, rtol=0)
    assert set(contours.elev_m) >= set(np.arange(2996.5, 3010, 0.5))
    assert len(pyogrio.read_dataframe(out / "gis/shp/points.shp")) == 304


def test_the_landxml_holds_the_same_surface_northing_first(cli, tmp_path):
    cli("surface", LLUTA_POINTS, "--crs", "EPSG:32718", "--out", tmp_path, "--only", "model")
    path = tmp_path / "model/surface.xml"
    first = ElementTree.parse(path).find(".//{*}CgPoint")
    assert (first.get("name"), first.text) == ("1", "8227120.0200 818901.0260 3173.9890")
    before, after = (build_ground(read(file), SurfaceOptions()) for file in (LLUTA_POINTS, path))
    probes = np.random.default_rng(0).uniform(before.bounds[:2], before.bounds[2:], (500, 2))
    np.testing.assert_allclose(after.elevation(probes), before.elevation(probes), atol=1e-5, rtol=0)
    assert read(path).crs.to_epsg() == 32718


def test_landxml_names_are_unique_and_users_text_stays_text(cli, tmp_path):
    rows = 'P,N,E,Z,D\n1,0,0,1,<a> & b\n1,0,9,2,Peña 2"\n1_2,9,0,3,\n'
    out = tmp_path / "out"
    cli("surface", write(tmp_path / "p.csv", rows), "--out", out, "--only", "model")
    points = ElementTree.parse(out / "model/surface.xml").findall(".//{*}CgPoint")
    assert len({point.get("name") for point in points}) == 3
    assert points[2].get("name") == "1_2"
    assert [point.get("code") for point in points] == ["<a> & b", 'Peña 2"', ""]


def test_by_default_the_topographic_plan_is_drawn_too(cli, tmp_path):
    out = tmp_path / "out"
    assert cli("surface", write_points(tmp_path / "p.csv", lattice(60)), "--out", out).status == 0
    summary = json.loads((out / "summary.json").read_text("utf-8"))
    assert (summary["points"], summary["triangles"], summary["crs"]) == (16, 18, "local")
    drawn = pyogrio.read_dataframe(out / "drawings/plans.dxf")
    assert drawn.intersects(shapely.Point(ORIGIN + 20).buffer(1)).any()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--order", "PNZ"], "not a column order"),
        (["--order", "PENZD", "--crs", "EPSG:32718"], "swapped"),
        (["--units", "yd"], "--units"),
        (["--crs", "EPSG:1"], "not a known coordinate system"),
        (["--exclude", "9999"], "--exclude"),
        (["--interval", "0"], "interval"),
        (["--max-edge", "0.01"], "no triangle is left"),
    ],
)
def test_a_bad_option_writes_nothing(cli, tmp_path, options, cause):
    reply = cli("surface", LLUTA_POINTS, "--out", tmp_path / "out", *options)
    assert reply.status == 2
    assert cause in reply.err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("layer", ["shp/points.shp", "design.gpkg"])
def test_points_keep_their_accents_and_their_missing_levels(cli, tmp_path, layer):
    rows = "P,N,E,Z,D\nÑ1,0,0,1.125,Peña\n2,0,9,-2.5,TN\n3,9,0,3,TN\n4,5,4,,CASA\n"
    cli("surface", write(tmp_path / "p.csv", rows), "--out", tmp_path / "out", "--only", "gis")
    path = tmp_path / "out/gis" / layer
    points = pyogrio.read_dataframe(path, layer="points")
    assert (points.id[0], points.code[0], points.code[3]) == ("Ñ1", "Peña", "CASA")
    np.testing.assert_array_equal(points.elev_m, [1.125, -2.5, 3, np.nan])
    assert shapely.get_coordinates(points.geometry).tolist() == [[0, 0], [9, 0], [0, 9], [4, 5]]
    info = pyogrio.read_info(path, layer="points")
    assert (info["features"], info["total_bounds"]) == (4, (0, 0, 9, 9))
