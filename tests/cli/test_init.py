import json
import shutil
import tomllib

import numpy as np
import pytest

from aquagis.pipeline.project import load_project
from aquagis.pipeline.site import build_terrain, read_site
from tests.field_files import (
    ORIGIN,
    SAMPLES,
    at,
    draw_lots,
    lattice,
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
