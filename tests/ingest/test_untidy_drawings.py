"""Drawings that hold more than their lots, or more than their ground."""

import geopandas
import numpy as np
import pytest
import shapely

from aquagis.ingest.survey import SurveyOptions
from aquagis.pipeline.inspect import inspect_file
from tests.field_files import (
    ORIGIN,
    box,
    draw_lots,
    found,
    label,
    lattice,
    outline,
    plan,
    read,
    refusal,
    tilted,
    write,
    write_dem,
    write_dxf,
)

LOTS = [box(10 * n, 0) for n in range(4)]


@pytest.fixture
def dxf(tmp_path):
    return lambda draw, **saving: write_dxf(tmp_path / "plan.dxf", draw, **saving)


def areas(result):
    return [round(lot.shape.area, 2) for lot in result.lots]


@pytest.mark.parametrize(("lots", "circles"), [("LOTES", "LOTES"), ("A", "B")])
def test_circles_round_the_numbers_are_not_lots(dxf, lots, circles):
    def draw(space):
        for n, corners in enumerate(LOTS):
            outline(space, corners, lots)
            label(space, str(n), (10 * n + 4.6, 9.5))
            space.add_circle((10 * n + 5, 10), 2, dxfattribs={"layer": circles})

    assert areas(plan(dxf(draw))) == [200] * 4


@pytest.mark.parametrize(("lines", "block"), [("LOTEO", "MANZANEO"), ("LOTES", "B"), ("A", "B")])
def test_a_block_and_the_lines_that_divide_it_are_found_on_two_layers(dxf, lines, block):
    def draw(space):
        outline(space, box(0, 0, 40, 20), block)
        for east in (10, 20, 30):
            space.add_line((east, 0.05), (east, 20), dxfattribs={"layer": lines})

    assert areas(plan(dxf(draw))) == [200] * 4


@pytest.mark.parametrize("layer", ["LOTES ANTIGUOS", "CONSTRUCCION_PREDIO", "N° DE LOTE"])
def test_frozen_layers_buildings_and_numbers_are_not_guessed_as_lots(dxf, layer):
    def draw(space):
        draw_lots(space)
        outline(space, box(2, 2, 5, 5), layer)
        space.doc.layers.add("LOTES ANTIGUOS").freeze()

    assert plan(dxf(draw)).lot_layers == ("LOTES",)


def test_a_frontage_in_whole_metres_is_not_the_label(dxf):
    result = plan(dxf(lambda space: (label(space, "10", (4, 1), "MEDIDAS"), draw_lots(space))))
    assert result.lots[0].label == "Nº 1"


def test_feet_that_could_be_metres_are_doubted(dxf):
    assert "plan-units-doubtful" in found(plan(dxf(draw_lots, units=2)))


def raised_lots(space):
    for n, corners in enumerate(LOTS):
        style = {"layer": "CATASTRO", "elevation": 3000 + n}
        space.add_lwpolyline(np.add(corners, ORIGIN), close=True, dxfattribs=style)


def test_lots_at_several_elevations_are_still_a_plan(dxf):
    facts, _ = inspect_file(dxf(raised_lots), SurveyOptions(layers=("CATASTRO",)))
    assert (facts["kind"], facts["lots"]) == ("plan", 4)


def contours(space):
    for east in range(0, 101, 20):
        style = {"layer": "CURVAS", "elevation": 3000 + east / 20}
        space.add_lwpolyline(np.add([(east, 0), (east, 100)], ORIGIN), dxfattribs=style)


def a_roof(space):
    space.add_3dface([(*corner, 3004) for corner in box(*ORIGIN + 30, 5, 5)])


def a_tree(space):
    space.add_point((*ORIGIN + 50, 5), dxfattribs={"layer": "ARBOLES"})


def a_contour_label(space):
    space.doc.blocks.new("ETIQUETA").add_circle((0, 0), 1)
    space.add_blockref("ETIQUETA", (*ORIGIN + 20, 3001), dxfattribs={"layer": "CURVAS"})


@pytest.mark.parametrize("clutter", [raised_lots, a_roof, a_tree, a_contour_label])
def test_other_things_with_an_elevation_leave_the_ground_as_it_is(dxf, clutter):
    survey = read(dxf(lambda space: (contours(space), clutter(space))))
    east, _, level = (survey.vertices - [*ORIGIN, 3000]).T
    assert (len(survey.breaklines), level) == (6, pytest.approx(east / 20))


@pytest.mark.parametrize("raised", [True, False])
def test_point_blocks_give_their_number_level_and_code(dxf, raised):
    def draw(space):
        symbol = space.doc.blocks.new("PT")
        symbol.add_point((0, 0))
        for tag in ("ELEV", "PUNTO", "DESC"):
            symbol.add_attdef(tag, (0, 0))
        for n, xy in enumerate(lattice(40), 101):
            values = {"ELEV": f"{tilted(xy):.2f}", "PUNTO": str(n), "DESC": "TN"}
            space.add_blockref("PT", (*xy, raised * tilted(xy))).add_auto_attribs(values)

    survey = read(dxf(draw))
    assert (survey.ids[0], survey.codes[0]) == ("101", "TN")
    assert survey.xyz[:, 2] == pytest.approx(tilted(lattice(40)))


def lot_layer():
    shapes = [shapely.Polygon(np.add(corners, ORIGIN)) for corners in LOTS]
    return geopandas.GeoDataFrame({"COD_LOTE": ["Peña"] * 4}, geometry=shapes, crs=32718)


def test_lots_in_the_mercator_of_web_maps_keep_their_true_area(tmp_path):
    lot_layer().to_crs(3857).to_file(tmp_path / "a.shp")
    assert areas(plan(tmp_path / "a.shp")) == [200] * 4


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_geojson_is_read_as_windows_saves_it(tmp_path, encoding):
    text = lot_layer().to_json(to_wgs84=True, drop_id=True, ensure_ascii=False)
    result = plan(write(tmp_path / "a.geojson", text, encoding), lot_layers=["a"])
    assert [lot.label for lot in result.lots] == ["Peña"] * 4


def test_half_a_shapefile_and_an_archive_are_named_for_what_they_are(tmp_path):
    lot_layer().to_file(tmp_path / "a.shp")
    (tmp_path / "a.shx").unlink()
    assert refusal(plan, tmp_path / "a.shp").code == "shapefile-incomplete"
    assert refusal(plan, write(tmp_path / "a.zip", "PK")).code == "archive"


@pytest.mark.parametrize("field", ["COTA_M", "ELEV_MSNM", "Z_1"])
def test_a_field_of_elevations_may_carry_its_unit(tmp_path, field):
    xy = lattice(40)
    layer = geopandas.GeoDataFrame({field: tilted(xy)}, geometry=shapely.points(xy), crs=32718)
    layer.to_file(tmp_path / "a.shp")
    assert read(tmp_path / "a.shp").xyz[:, 2] == pytest.approx(tilted(xy))


@pytest.mark.parametrize(
    ("ground", "filler", "voids"), [(3000, 0, 4), (3000, -999, 4), (3000, 9999, 4), (2, 0, 0)]
)
def test_the_untagged_margin_of_a_raster_is_not_ground(tmp_path, ground, filler, voids):
    values = np.full((4, 4), float(ground))
    values[0] = filler
    survey = read(write_dem(tmp_path / "a.tif", values, *ORIGIN, 10))
    assert np.isnan(survey.rasters[0].values).sum() == voids
