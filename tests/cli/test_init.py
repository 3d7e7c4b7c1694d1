import json
import shutil
import tomllib

import geopandas
import numpy as np
import pytest
import shapely
import xlsxwriter

from aquagis.pipeline.project import load_project
from aquagis.pipeline.site import build_terrain, read_site
from tests.field_files import (
    ORIGIN,
    SAMPLES,
    at,
    box,
    draw_lots,
    label,
    lattice,
    outline,
    refusal,
    scatter,
    tilted,
    write,
    write_dxf,
    write_points,
    write_tilted_dem,
)


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "Agua Peña"


@pytest.fixture
def init(cli, folder):
    """Return the settings written, having checked that the pipeline can read its ground."""

    def settings(*options):
        assert cli("init", folder, *options).status == 0
        path = folder / "Agua Peña.toml"
        build_terrain(read_site(load_project(path)))
        return tomllib.loads(path.read_text("utf-8"))

    return settings


def test_a_messy_folder_gives_a_file_that_runs(cli, init, folder, tmp_path):
    xy = np.vstack([lattice(), at(190, 15), at(150, 75)])
    codes = ["TN"] * (len(xy) - 2) + ["CAPTACIÓN", "TANQUE"]
    points = write_points(
        folder / "topo/puntos.csv", xy, lambda xy: 0.2 * (xy - ORIGIN)[:, 0], codes
    )
    shutil.copy(points, folder / "topo/puntos_copia.txt")
    write_dxf(
        folder / "planos/lotización.dxf", lambda space: draw_lots(space, ORIGIN + 20), units=4
    )
    write(folder / "presupuesto.csv", "item,cant,precio,total\n1,2.5,30.1,75.2\n2,4.5,10.2,45.9\n")
    write(folder / "plano.dwg", "AC1027")
    write(folder / "~$puntos.xlsx", "lock")
    write(folder / "out/old/summary.json", "{}")
    write_points(folder / "out/old/report.csv")
    settings = init("--lang", "es")
    assert settings["survey"]["files"] == ["topo/puntos.csv"]
    assert settings["plan"] == {"file": "planos/lotización.dxf", "lot_layers": ["LOTES"]}
    assert (settings["sources"][0]["at"], settings["tanks"][0]["at"]) == ("122", "123")
    text = (folder / "Agua Peña.toml").read_text("utf-8")
    assert all(name in text for name in ("puntos_copia.txt", "presupuesto.csv", "plano.dwg"))
    reply = cli("run", folder / "Agua Peña.toml", "--out", tmp_path / "out", "--only", "model")
    assert reply.status == 0, reply.err
    assert json.loads((tmp_path / "out/summary.json").read_text("utf-8"))["services"] == 4


def test_points_alone_give_a_topographic_project(init, folder):
    write_points(folder / "p.csv")
    assert init().keys() == {"format", "project", "survey", "surface"}


def test_what_was_left_out_or_not_found_is_said_at_once(cli, folder):
    write_points(folder / "p.csv")
    write(folder / "lotes.dwg", "AC1027")
    said = cli("init", folder).err
    assert "Not used: lotes.dwg" in said and "only the topography" in said


def test_houses_are_found_by_their_code(init, folder):
    shutil.copytree(SAMPLES / "aldea", folder)
    settings = init()
    assert settings["plan"] == {"house_codes": ["casa*"]}
    assert settings["networks"][0]["layout"] == "branched"


def test_a_raster_under_the_points_tells_their_system(init, folder):
    write_points(folder / "p.csv")
    write_tilted_dem(folder / "dem.tif")
    settings = init()
    assert settings["project"]["crs"] == "EPSG:32718"
    assert settings["survey"]["files"] == ["p.csv", "dem.tif"]


def test_the_plan_settles_an_order_that_the_points_cannot(init, folder):
    write(folder / "p.csv", "1,5000,1000,1.5\n2,5100,1000,2.5\n3,5100,1100,3\n4,5000,1100,4\n")
    write_dxf(folder / "lotes.dxf", lambda space: draw_lots(space, (5020, 1020)))
    assert init()["survey"]["files"] == [{"file": "p.csv", "order": "PENZ"}]


def test_a_local_plan_is_flagged_and_then_fitted_by_control_points(cli, folder):
    write_points(folder / "p.csv", lattice())
    write_dxf(folder / "lotes.dxf", draw_lots)
    cli("init", folder)
    path = folder / "Agua Peña.toml"
    text = path.read_text("utf-8")
    assert "does not lie on the survey" in text
    assert "control points" in cli("run", path, "--out", folder / "out").err
    control = 'control = [{ plan = [0, 0], at = "13" }, { plan = [40, 0], at = "15" }] #'
    site = read_site(load_project(write(path, text.replace("# control =", control))))
    assert site.plan.lots[0].shape.bounds == pytest.approx(
        (819020, 8227020, 819030, 8227040), 1e-12
    )


def test_an_existing_file_is_never_overwritten(cli, folder):
    write_points(folder / "p.csv")
    mine = write(folder / "Agua Peña.toml", "mine")
    assert (cli("init", folder).status, mine.read_text()) == (2, "mine")


def test_with_no_survey_it_says_why_each_file_failed(cli, folder):
    write(folder / "job.rw5", "JB,NMobra\n")
    reply = cli("init", folder)
    assert reply.status == 2
    assert "job.rw5: this is a Carlson" in reply.err
    assert not list(folder.glob("*.toml"))


def test_each_sheet_of_a_workbook_is_judged_alone(init, folder):
    folder.mkdir()
    sheets = {"Metrado": [(2.5, 3.5, 8.75), (1.5, 2.5, 3.75)], "BM": [(*at(5, 5), 3000.15)]}
    sheets["Puntos"] = [(*xy, tilted(xy)) for xy in lattice() + 0.5]
    with xlsxwriter.Workbook(folder / "topo.xlsx") as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for n, row in enumerate(rows):
                sheet.write_row(n, 0, [f"P{n}", *row])
    assert [entry["sheet"] for entry in init()["survey"]["files"]] == ["Puntos", "BM"]


def draw_contours(space):
    for east in range(0, 101, 10):
        style = {"layer": "CURVAS", "elevation": 3000 + east / 20}
        space.add_lwpolyline([at(east, 0), at(east, 100)], dxfattribs=style)


def test_one_drawing_gives_the_ground_and_lots_on_a_layer_of_any_name(init, folder):
    def draw(space):
        draw_contours(space)
        for n in range(4):
            outline(space, box(*at(10 * n, 20)), "C-PROP")
            label(space, str(n), at(10 * n + 4, 30))

    write_dxf(folder / "todo.dxf", draw)
    assert init()["plan"] == {"file": "todo.dxf", "lot_layers": ["C-PROP"]}


def test_a_table_outranks_the_drawing_made_from_it(init, folder):
    def draw(space):
        draw_contours(space)
        for xy in scatter():
            space.add_point((*xy.round(2), tilted(xy)))
        outline(space, box(*at(-20, -20), 300, 300), "MARCO")

    write_points(folder / "p.csv")
    write_dxf(folder / "topo.dxf", draw)
    settings = init()
    assert (settings["survey"]["files"], "plan" in settings) == (["p.csv"], False)


def test_a_copy_in_the_other_order_is_not_merged_as_a_mirror_image(init, folder):
    rows = "1,10.5,20.5,5.5\n2,90.5,30.5,6.5\n3,40.5,80.5,7.5\n"
    write(folder / "a.txt", rows)
    write(folder / "b.csv", "P,Este,Norte,Cota\n" + rows)
    assert init()["survey"]["files"] == ["b.csv"]


def test_houses_are_found_by_the_name_of_their_block(init, folder):
    def draw(space):
        space.doc.blocks.new("VIVIENDA").add_lwpolyline(box(0, 0, 6, 6), close=True)
        for east in (20, 90):
            space.add_blockref("VIVIENDA", at(east, 50), dxfattribs={"layer": "SIMBOLOS"})

    write_points(folder / "p.csv")
    write_dxf(folder / "casas.dxf", draw)
    assert init()["plan"] == {"file": "casas.dxf", "house_blocks": ["VIVIENDA"]}


def test_codes_that_only_begin_like_ours_are_passed_over(init, folder):
    codes = ["CASA 1", "VIVERO", "T.D.", "RESERVA", "POZO SÉPTICO", "TANQUE SEPTICO"]
    xy = np.array([at(30 * n, n % 2 * 40) for n in range(6)])
    write_points(folder / "p.csv", xy, codes=codes)
    settings = init()
    assert (settings["plan"], settings["tanks"][0]["at"]) == ({"house_codes": ["casa*"]}, "3")
    assert "sources" not in settings


def test_a_dem_takes_its_works_from_named_points_and_leaves_its_hillshade(init, folder):
    write_dxf(folder / "lotes.dxf", lambda space: draw_lots(space, ORIGIN))
    write_tilted_dem(folder / "dem.tif")
    write_tilted_dem(folder / "dem_sombras.tif", lift=-2900)
    spots = shapely.points([at(900, 0), at(500, 0)])
    works = geopandas.GeoDataFrame({"Name": ["Captación", "Reservorio"]}, geometry=spots, crs=32718)
    works.to_crs(4326).to_file(folder / "obras.kml")
    settings = init()
    assert settings["survey"]["files"] == ["dem.tif"]
    assert settings["sources"][0]["at"] == pytest.approx(at(900, 0), abs=0.01)
    assert settings["tanks"][0]["at"] == pytest.approx(at(500, 0), abs=0.01)


def test_a_project_cannot_be_in_the_mercator_of_web_maps(folder):
    text = '[project]\nname = "a"\ncrs = "EPSG:3857"\n[survey]\nfiles = ["p.csv"]\n'
    assert refusal(load_project, write(folder / "a.toml", text)).code == "crs-stretches"
