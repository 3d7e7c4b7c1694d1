import numpy as np
import pytest

from aquagis.pipeline.project import load_project
from aquagis.pipeline.site import build_terrain, read_site
from tests.field_files import (
    ORIGIN,
    at,
    box,
    draw_lots,
    found,
    lattice,
    outline,
    refusal,
    write,
    write_dxf,
    write_points,
)

HEAD = 'format = 1\n[project]\nname = "A"\ncrs = "EPSG:32718"\n[survey]\nfiles = ["p.csv"]\n'


@pytest.fixture
def site(tmp_path):
    def read(settings, draw=None, units=6):
        write_points(tmp_path / "p.csv", lattice(), codes=["CASA", "CASA", *["TN"] * 119])
        write_dxf(tmp_path / "a.dxf", draw or (lambda s: draw_lots(s, ORIGIN + 20)), units=units)
        return read_site(load_project(write(tmp_path / "a.toml", HEAD + settings)))

    return read


def test_a_drawing_gives_breaklines_a_boundary_and_holes(site):
    def draw(space):
        outline(space, box(*ORIGIN + 10, 150, 150), "LIMITE")
        outline(space, box(*ORIGIN + 100, 20, 20), "LAGUNA")
        wall = [(*at(25, 31), 3020), (*at(95, 31), 3020)]
        space.add_polyline3d(wall, dxfattribs={"layer": "MURO"})

    layers = 'boundary_layers = ["LIMITE"]\nhole_layers = ["LAGUNA"]\nbreakline_layers = ["MURO"]'
    read = site(f'[surface]\nfile = "a.dxf"\n{layers}', draw, units=4)
    ground = build_terrain(read).ground
    assert ground.outline.area == pytest.approx(150**2 - 20**2)
    assert ground.elevation(ORIGIN + np.array([60, 31])) == pytest.approx([3020])
    assert "plan-units-overruled" in found(read)


def test_lots_may_be_roads_or_unserved_and_houses_may_be_survey_codes(site):
    keys = 'road_lots = ["Nº 1"]\nunserved_lots = ["n* 2"]\nhouse_codes = ["casa"]'
    lots = site(f'[plan]\nfile = "a.dxf"\n{keys}').plan.lots
    expected = [("Nº 2", 0), ("Nº 3", 1), ("Nº 4", 1), ("1", 1), ("2", 1)]
    assert [(lot.label, lot.dwellings) for lot in lots] == expected


def test_a_plan_on_the_old_datum_is_diagnosed_and_its_crs_brings_it_home(site):
    def draw(space):
        draw_lots(space, ORIGIN + np.array([80 + 225, 80 + 370]))

    fault = refusal(build_terrain, site('[plan]\nfile = "a.dxf"', draw))
    assert "PSAD56" in str(fault)
    terrain = build_terrain(site('[plan]\nfile = "a.dxf"\ncrs = "EPSG:24878"', draw))
    assert "lots-off-survey" not in found(terrain.ground)


def test_a_wrong_layer_names_its_line_and_the_nearest_layer(site):
    fault = refusal(site, '[plan]\nfile = "a.dxf"\nlot_layers = ["LOTE"]')
    assert fault.place.line == 9
    assert "LOTES" in str(fault)


def test_layers_without_a_file_are_refused(site):
    assert refusal(site, '[plan]\nlot_layers = ["LOTES"]').code == "missing-key"


def test_points_are_excluded_by_number_range_and_code(site):
    survey = site('exclude = ["7", "20-25"]\nexclude_codes = ["casa"]').survey
    assert set(range(1, 122)) - set(map(int, survey.ids)) == {1, 2, 7, *range(20, 26)}
    assert refusal(site, 'exclude = ["500"]').code == "unknown-point"
