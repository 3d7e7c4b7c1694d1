import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aquagis.ingest.plan_position import Siting, diagnose_offset
from tests.field_files import (
    ORIGIN,
    SAMPLES,
    at,
    box,
    crs,
    draw_lots,
    found,
    label,
    outline,
    plan,
    refusal,
    write,
    write_dxf,
)

ON_LOTS = {"layer": "LOTES"}
SITE = (*ORIGIN - 50, *ORIGIN + 200)


@pytest.fixture
def dxf(tmp_path):
    return lambda draw, **saving: write_dxf(tmp_path / "plan.dxf", draw, **saving)


def areas(result):
    return sorted(lot.shape.area for lot in result.lots)


def loose_grid(space, ends=lambda: 0.0, layer="LOTES"):
    """Draw four lots as seven lines, each end moved along its line by `ends()`."""
    for north in (0, 20):
        space.add_line((ends(), north), (40 + ends(), north), dxfattribs={"layer": layer})
    for east in range(0, 41, 10):
        space.add_line((east, ends()), (east, 20 + ends()), dxfattribs={"layer": layer})


@pytest.mark.parametrize("version", ["R12", "R2000", "R2004", "R2007", "R2013", "R2018"])
@pytest.mark.parametrize("form", ["asc", "bin"])
def test_every_version_gives_the_same_lots_and_labels(dxf, version, form):
    result = plan(dxf(draw_lots, version=version, form=form), lot_layers=["lotes"])
    assert [(lot.label, lot.shape.area) for lot in result.lots] == [
        (f"Nº {n}", 200) for n in (1, 2, 3, 4)
    ]
    assert not result.findings


def test_the_lluta_plan_has_its_labels_and_street_names():
    result = plan(SAMPLES / "lluta" / "lots.dxf", lot_layers=["LOTES"], street_layers=["EJES"])
    assert sum(bool(lot.label) for lot in result.lots) == len(result.lots) == 181
    assert any(street.name for street in result.streets)
    assert not result.findings


def test_a_file_cut_short_is_recovered_and_flagged(dxf):
    path = dxf(draw_lots)
    text = path.read_text()
    result = plan(write(path, text[: text.index("OBJECTS") + 60].rpartition("\n")[0]))
    assert areas(result) == [200] * 4
    assert "dxf-recovered" in found(result)


@given(st.lists(st.floats(-0.2, 0.2), min_size=28, max_size=28))
def test_loose_lines_with_gaps_overshoots_and_duplicates_make_the_lots(tmp_path_factory, slips):
    def draw(space):
        ends = iter(slips).__next__
        loose_grid(space, ends)
        space.add_line((10, ends()), (10, 20 + ends()), dxfattribs=ON_LOTS)

    path = write_dxf(tmp_path_factory.mktemp("dxf") / "a.dxf", draw, version="R12")
    assert areas(plan(path, lot_layers=["LOTES"])) == pytest.approx([200] * 4, abs=0.1)


@given(seed=st.integers(0, 1000))
def test_lots_each_drawn_freehand_with_four_lines_of_their_own_stay_apart(tmp_path_factory, seed):
    def draw(space):
        rng = np.random.default_rng(seed)
        for corners in (np.array(box(x, y)) for x in range(0, 60, 10) for y in (0, 20)):
            for ends in zip(corners, np.roll(corners, -1, axis=0), strict=True):
                space.add_line(*(ends + rng.uniform(-0.06, 0.06, (2, 2))), dxfattribs=ON_LOTS)

    path = write_dxf(tmp_path_factory.mktemp("dxf") / "a.dxf", draw, version="R12")
    assert areas(plan(path)) == pytest.approx([200] * 12, abs=60 * 0.06)


def test_a_wide_gap_is_reported_where_it_is(dxf):
    def draw(space):
        outline(space, box(0, 0, 20, 20))
        space.add_line((10, 0), (10, 18), dxfattribs=ON_LOTS)

    result = plan(dxf(draw))
    assert areas(result) == [400]
    assert found(result)["open-lot-lines"]["east"] == 10


def half_disc_by_bulge(space):
    space.add_lwpolyline([(0, 0, 1), (20, 0, 0)], "xyb", close=True, dxfattribs=ON_LOTS)


def half_disc_by_arc(space):
    space.add_arc((10, 0), 10, 180, 360, dxfattribs=ON_LOTS)
    space.add_line((0, 0), (20, 0), dxfattribs=ON_LOTS)


def half_disc_by_hatch(space):
    edges = space.add_hatch(dxfattribs=ON_LOTS).paths.add_edge_path()
    edges.add_arc((10, 0), 10, 180, 360)
    edges.add_line((20, 0), (0, 0))


@pytest.mark.parametrize("draw", [half_disc_by_bulge, half_disc_by_arc, half_disc_by_hatch])
def test_arcs_keep_their_true_area(dxf, draw):
    (lot,) = plan(dxf(draw)).lots
    assert lot.shape.area == pytest.approx(50 * math.pi, rel=2e-5)
    assert lot.shape.bounds == pytest.approx((0, -10, 20, 0), abs=1e-3)


def test_a_parabolic_spline_encloses_two_thirds_of_its_box(dxf):
    def draw(space):
        space.add_open_spline([(0, 0), (15, 40), (30, 0)], degree=2, dxfattribs=ON_LOTS)
        space.add_line((0, 0), (30, 0), dxfattribs=ON_LOTS)

    assert areas(plan(dxf(draw))) == pytest.approx([400], rel=1e-4)


def test_a_hatch_keeps_its_island_and_is_not_counted_again_over_its_outline(dxf):
    def draw(space):
        hatch = space.add_hatch(dxfattribs=ON_LOTS)
        hatch.paths.add_polyline_path(box(0, 0, 30, 30))
        hatch.paths.add_polyline_path(box(10, 10, 10, 10))
        space.add_hatch(dxfattribs=ON_LOTS).paths.add_polyline_path(box(50, 0))
        outline(space, box(50, 0))

    assert areas(plan(dxf(draw))) == [200, 800]


def test_nested_and_mirrored_blocks_are_opened_with_their_attributes(dxf):
    def draw(space):
        lot, block = space.doc.blocks.new("LOTE"), space.doc.blocks.new("MANZANA")
        outline(lot, box(0, 0), layer="0")
        block.add_blockref("LOTE", (5, 0)).add_attrib("N", "Peña", (8, 10), {"height": 1})
        space.add_blockref("MANZANA", (100, 0), dxfattribs={"xscale": -1} | ON_LOTS)
        space.add_blockref("MANZANA", (200, 0), dxfattribs={"extrusion": (0, 0, -1)} | ON_LOTS)

    lots = plan(dxf(draw)).lots
    assert [lot.shape.bounds for lot in lots] == [(-215, 0, -205, 20), (85, 0, 95, 20)]
    assert [lot.label for lot in lots] == ["Peña", "Peña"]


def test_a_lot_number_is_preferred_to_its_area_and_loses_its_formatting(dxf):
    def draw(space):
        outline(space, box(0, 0))
        label(space, "200.00 m2", (1, 5))
        text = r"{\fArial|b1;Lote \U+00D1}\P7"
        space.add_mtext(text, dxfattribs={"insert": (2, 15), "char_height": 1})

    assert plan(dxf(draw, version="R2000")).lots[0].label == "Lote Ñ 7"


def test_block_outlines_and_frames_are_not_lots(dxf):
    def draw(space):
        draw_lots(space)
        outline(space, box(0, 0, 40, 20))
        outline(space, box(-50, -50, 200, 150))
        for west in (-5, 15):  # two sheets that overlap, and cut across the lots
            outline(space, box(west, -5, 30, 20), layer="HOJAS")

    assert areas(plan(dxf(draw), lot_layers=["LOTES", "HOJAS"])) == [200] * 4


def test_an_island_is_cut_out_of_the_lot_around_it(dxf):
    def draw(space):
        outline(space, box(0, 0, 50, 50))
        outline(space, box(20, 20))

    assert areas(plan(dxf(draw))) == [200, 2300]


def test_lines_that_divide_a_block_bring_its_layer_with_them(dxf):
    def draw(space):
        outline(space, box(0, 0, 40, 20), layer="MANZANAS")
        for east in (10, 20, 30):
            space.add_line((east, 0.1), (east, 20.1), dxfattribs=ON_LOTS)

    assert areas(plan(dxf(draw))) == pytest.approx([200] * 4)


def test_with_no_layer_named_the_lines_around_the_labels_are_taken(dxf):
    def draw(space):
        loose_grid(space, layer="21900")
        space.add_circle((60, 60), 2, dxfattribs={"layer": "404"})
        space.add_line((70, 0), (70, 30), dxfattribs={"layer": "300"})
        for east in range(3, 40, 10):
            label(space, str(east), (east, 10))

    result = plan(dxf(draw))
    assert (result.lot_layers, areas(result)) == (("21900",), [200] * 4)
    assert "lot-layers-assumed" in found(result)


@pytest.mark.parametrize(("scale", "declared"), [(1000, 4), (1000, 6), (1, 4), (1, 1), (1, 0)])
def test_units_follow_the_size_of_the_lots_whatever_is_declared(dxf, scale, declared):
    result = plan(dxf(lambda space: draw_lots(space, scale=scale), units=declared))
    assert areas(result) == pytest.approx([200] * 4)


def test_large_fields_in_a_template_of_inches_stay_in_metres(dxf):
    result = plan(dxf(lambda space: draw_lots(space, scale=20), units=1))
    assert areas(result) == [80_000] * 4
    assert found(result)["plan-units-overruled"]["used"] == "m"


def test_houses_are_points_or_blocks_and_count_as_dwellings_inside_a_lot(dxf):
    def draw(space):
        outline(space, box(0, 0))
        space.doc.blocks.new("CASA").add_circle((0, 0), 1)
        space.add_blockref("CASA", (5, 5))
        for spot in ((5, 15), (50, 50)):
            space.add_point(spot, dxfattribs={"layer": "VIV"})

    result = plan(dxf(draw), lot_layers=["LOTES"], house_layers=["VIV"], house_blocks=["casa"])
    assert [(lot.shape.area, lot.dwellings) for lot in result.lots] == [(200, 2), (0, 1)]


def geojson(path, corners):
    geometry = {"type": "Polygon", "coordinates": [np.vstack([corners, corners[0]]).tolist()]}
    feature = {
        "type": "Feature",
        "properties": {"Lote": "Ñ1", "viviendas": "3"},
        "geometry": geometry,
    }
    return write(path, json.dumps({"type": "FeatureCollection", "features": [feature]}))


def test_a_gis_layer_in_degrees_is_projected_with_its_fields(tmp_path):
    """At the equator a thousandth of a degree is 111.319 by 110.574 m, times UTM's 0.9996."""
    path = geojson(tmp_path / "a.geojson", box(-75, -0.001, 0.001, 0.001))
    (lot,) = plan(path, Siting(project=crs("EPSG:32718"))).lots
    assert (lot.label, lot.dwellings) == ("Ñ1", 3)
    assert lot.shape.area == pytest.approx(111.319 * 110.574 * 0.9996**2, rel=1e-4)
    assert refusal(plan, path, Siting(local=True)).code == "degrees-in-local"


def test_geojson_in_utm_is_not_taken_for_degrees(tmp_path):
    path = geojson(tmp_path / "a.geojson", box(*ORIGIN))
    assert areas(plan(path, Siting(project=crs("EPSG:32718")))) == [200]


def control(*slips):
    """Pair three corners with their places after a quarter turn to the left."""
    corners = [(0, 0), (40, 0), (40, 20)]
    moved = [at(-y + slip, x) for (x, y), slip in zip(corners, slips, strict=False)]
    return Siting(control=tuple(zip(corners, map(tuple, moved), strict=False)))


def test_control_points_turn_and_shift_a_local_plan(dxf):
    result = plan(dxf(draw_lots), control(0, 0, 0))
    first = next(lot for lot in result.lots if lot.label == "Nº 1")
    assert first.shape.bounds == pytest.approx((*ORIGIN - (20, 0), *at(0, 10)), abs=1e-6)
    fit = found(result)["plan-fitted"]
    assert (fit["scale"], fit["degrees"]) == pytest.approx((1, 90))
    assert fit["residuals"] == ["0.000"] * 3


def test_control_points_that_disagree_are_flagged_or_refused(dxf):
    path = dxf(draw_lots)
    assert "plan-fit-unchecked" in found(plan(path, control(0, 0)))
    assert "plan-fit-poor" in found(plan(path, control(0, 2, 0)))
    assert refusal(plan, path, control(0, 30, 0)).code == "control-misfit"
    assert refusal(plan, path, control(0)).code == "few-control-points"


@pytest.mark.parametrize(
    ("xy", "cause"),
    [
        (ORIGIN[::-1], "offset-swapped"),
        (ORIGIN / 0.3048, "offset-units"),
        (ORIGIN + np.array([225, 370]), "offset-plan-psad56"),
        (np.array([100, 100]), "offset-unknown"),
    ],
)
def test_a_plan_off_the_survey_is_diagnosed(xy, cause):
    assert diagnose_offset(xy[None], SITE).key == cause


def exploded_text(space):
    draw_lots(space)
    for n in range(80):
        outline(space, box(n / 2, 30, 0.2, 0.3))


def two_versions(space):
    for n in range(12):
        outline(space, box(10 * n, 0))
        outline(space, box(10 * n + 4, 3))


@pytest.mark.parametrize(
    ("draw", "layer", "code"),
    [
        (exploded_text, "LOTES", "implausible-lots"),
        (two_versions, "LOTES", "overlapping-lots"),
        (draw_lots, "TEXTOS", "no-lots"),
        (draw_lots, "LOTE", "unknown-layer"),
    ],
)
def test_an_implausible_plan_is_refused(dxf, draw, layer, code):
    assert refusal(plan, dxf(draw), lot_layers=[layer]).code == code
