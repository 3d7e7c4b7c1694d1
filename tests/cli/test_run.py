"""`example` and `run`, as a user meets them."""

import hashlib
import json
import os
import subprocess
import sys

import pytest

from tests.sites import write_town

OUTPUTS = [
    "drawings/plans.dxf",
    "drawings/plans.pdf",
    "maps/isobars.png",
    "maps/isobars.pdf",
    "gis/design.gpkg",
    "gis/shp/pipes.shp",
    "gis/shp/pipes.prj",
    "gis/shp/pipes.cpg",
    "gis/dem.tif",
    "gis/pressure.tif",
    "gis/project.qgz",
    "model/network.inp",
    "report/report.pdf",
    "report/calculations.xlsx",
    "report/nodes.csv",
    "report/pipes.csv",
]


def summary_of(out):
    return json.loads((out / "summary.json").read_text("utf-8"))


@pytest.mark.parametrize("sample", ["lluta", "aldea", "pueblo"])
def test_each_sample_is_delivered_whole_and_agrees_with_epanet(delivered, sample):
    out = delivered(sample)
    summary = summary_of(out)
    assert set(OUTPUTS) <= set(summary["files"])
    assert summary["epanet_max_head_difference_m"] < 0.01
    written = {p.relative_to(out).as_posix() for p in out.rglob("*") if p.is_file()}
    assert written == {*summary["files"], "summary.json"}
    for name, digest in summary["files"].items():
        assert hashlib.sha256((out / name).read_bytes()).hexdigest() == digest


def test_outputs_are_the_same_bytes_in_another_folder_console_and_process(delivered, tmp_path):
    folder = tmp_path / "Agua de Peñón y más"
    console = {"PYTHONIOENCODING": "cp1252", "PYTHONHASHSEED": "7", "LANG": "es_PE", "TZ": "PET5"}
    for arguments in (["example", "lluta", folder], ["run", folder / "lluta.toml"]):
        command = [sys.executable, "-m", "aquagis", *arguments]
        done = subprocess.run(
            command, cwd=tmp_path, env=os.environ | console, capture_output=True, check=False
        )
        assert done.returncode == 0, done.stderr.decode("cp1252")
    assert summary_of(tmp_path / "out/lluta")["files"] == summary_of(delivered("lluta"))["files"]


@pytest.mark.parametrize(
    ("file", "old", "new", "said"),
    [
        ("lluta.toml", '"points.csv"', '"puntos.csv"', ["puntos.csv", "lluta.toml:11"]),
        ("lluta.toml", "years = 20", 'years = "veinte"', ["lluta.toml:26", "demand.years"]),
        ("lluta.toml", "supply_lpd", "suply_lpd", ["lluta.toml:27", "supply_lpd"]),
        ("lluta.toml", '["LOTES"]', '["LOTS"]', ["LOTS", "LOTES"]),
        ("lluta.toml", 'at = "114"', "at = [818000, 8228000]", ["tanks", "R1", " m "]),
        ("lluta.toml", 'at = "117"', 'at = "1170"', ["sources", "1170"]),
        ("lluta.toml", 'tank = "R1"', 'tank = "R2"', ["networks", "R1"]),
        ("lluta.toml", "format = 1", "format = 2", ["lluta.toml:2", "2"]),
        ("lluta.toml", "[rules]", "[rules", ["lluta.toml:29"]),
        ("points.csv", "\n48,8", "\n48,x8", ["points.csv:48"]),
    ],
)
def test_bad_input_exits_2_with_place_cause_and_remedy(cli, tmp_path, file, old, new, said):
    cli("example", "lluta", tmp_path)
    text = (tmp_path / file).read_bytes()
    assert old.encode() in text
    (tmp_path / file).write_bytes(text.replace(old.encode(), new.encode()))
    before = set(tmp_path.iterdir())
    reply = cli("run", tmp_path / "lluta.toml", "--out", tmp_path / "out")
    assert reply.status == 2
    assert [words for words in [*said, "fix:"] if words not in reply.err] == []
    assert set(tmp_path.iterdir()) == before


def test_a_broken_rule_exits_3_with_the_outputs_written(cli, tmp_path):
    reply = cli("run", write_town(tmp_path, slope=-0.2), "--out", tmp_path / "o", "--only", "model")
    assert reply.status == 3
    assert "beyond-gravity" in reply.err
    assert "model/network.inp" in summary_of(tmp_path / "o")["files"]
    assert not (tmp_path / "o/drawings").exists()


def test_a_survey_alone_gives_the_topographic_deliverables(cli, tmp_path):
    site = write_town(tmp_path, system="")
    site.write_text(site.read_text().partition("[plan]")[0])
    assert cli("run", site, "--out", tmp_path / "out").status == 0
    assert {"drawings/plans.dxf", "gis/dem.tif"} <= set(summary_of(tmp_path / "out")["files"])


def test_messages_come_in_spanish(cli, tmp_path):
    assert "no existe" in cli("--lang", "es", "run", tmp_path / "falta.toml").err


def test_example_does_not_overwrite_an_edited_file(cli, tmp_path):
    (tmp_path / "aldea.toml").write_text("mine")
    assert cli("example", "aldea", tmp_path).status == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize("jobs", [1, 2])
def test_one_failure_does_not_stop_a_programme(cli, tmp_path, jobs):
    files = [write_town(tmp_path / "a"), tmp_path / "none.toml", write_town(tmp_path / "b", rows=1)]
    reply = cli("run", *files, "--out", tmp_path / "out", "--only", "model", "--jobs", jobs)
    assert reply.status == 2
    assert [line.split()[0] for line in reply.out.splitlines()[1:]] == ["a-site", "none", "b-site"]
    assert [summary_of(tmp_path / "out" / f"{n}-site")["services"] for n in "ab"] == [60, 30]


def test_a_copied_standard_can_be_edited_and_used(cli, tmp_path):
    assert cli("data", "rules/peru-rural", tmp_path).status == 0
    rules = tmp_path / "rules-peru-rural.toml"
    text = rules.read_text("utf-8")
    rules.write_text(
        text.replace("min_pressure_m = { value = 5", "min_pressure_m = { value = 45"), "utf-8"
    )
    site = write_town(tmp_path)
    site.write_text(site.read_text().replace("[survey]", f'standard = "{rules.name}"\n[survey]'))
    reply = cli("run", site, "--out", tmp_path / "out", "--only", "model")
    assert reply.status == 3
    assert "45 m" in reply.err


@pytest.mark.parametrize("arguments", [["--help"], ["calc", "materials"], ["calc", "--help"]])
def test_help_and_calc_load_no_gis_library(arguments):
    script = (
        "import sys; from aquagis.cli import run_command; status = run_command(sys.argv[1:]);"
        "print(status, *{'shapely', 'pyproj', 'pyogrio', 'rasterio', 'ezdxf'} & set(sys.modules))"
    )
    printed = subprocess.check_output([sys.executable, "-c", script, *arguments], text=True)
    assert printed.splitlines()[-1] == "0"
