"""Outputs beyond the samples', each run once and shared by the drawing, map and GIS tests."""

from pathlib import Path

import ezdxf
import numpy as np
import pytest

from aquagis.cli import run_command
from tests.conftest import ROOT
from tests.export.drawings.reading import SAMPLES

AWKWARD = {
    "project": "Peña & <Hijos> $x$ #set \\P %%c ^J",
    "tank": "=1+1 {\\H9;}",
    "source": "Ñawi puquio",
}
_RECIFE = """
[project]
name = "Recife"
crs = "EPSG:31985"
standard = "peru-urban"
[survey]
files = ['{field}/dem/recife_srtm_4326.tif']
[plan]
file = '{field}/plans/recife_parcels.geojson'
[[tanks]]
name = "T"
[[networks]]
name = "Recife"
tank = "T"
"""
# Its coordinates are a sketch, a hundredth of its lengths.
_MODEL = """
[JUNCTIONS]
A 10 2
B 12 3
C 30 1
[RESERVOIRS]
R 60
[PIPES]
1 R A 500 100 140
2 A B 400 75 140
3 C B 300 50 140
4 A C 500 50 140
[COORDINATES]
R 0 0
A 5 0
B 9 0
C 9 3
[OPTIONS]
Units LPS
[END]
"""


def _own_title_block(path):
    doc = ezdxf.new(units=ezdxf.units.MM)
    space = doc.modelspace()
    space.add_lwpolyline([(0, 0), (160, 0), (160, 60), (0, 60)], close=True)
    space.add_line((120, 0), (120, 30))
    space.add_text("Consultora Andina", height=4).set_placement((4, 52))
    for tag, at in (("PROYECTO", (4, 38)), ("TITLE", (4, 18)), ("LÁMINA", (126, 12))):
        space.add_attdef(tag, at, height=4)
    space.add_attdef("RUC", (4, 4), "20100000001", height=4)
    doc.saveas(path)


def _variant(folder):
    """Lluta on A3, in English, on a local grid, with awkward names and the user's title block."""
    _own_title_block(folder / "block.dxf")
    options = "paper = 'A3'\nsections_m = 50\nprofiles = ['Jr. Colca']\ntitle_block = 'block.dxf'"
    text = (ROOT / "pipelines" / "lluta.toml").read_text("utf-8")
    for old, new in {
        '"../': f'"{ROOT.as_posix()}/',
        '"es"': '"en"',
        '"EPSG:32718"': '"local"',
        '"Agua potable de Lluta"': f"'{AWKWARD['project']}'",
        '"R1"': f"'{AWKWARD['tank']}'",
        '"Manantial"': f"'{AWKWARD['source']}'",
        "[drawings.title]": f"[drawings]\n{options}\n[drawings.title]",
    }.items():
        assert old in text
        text = text.replace(old, new)
    return ["run", _written(folder / "variant.toml", text)]


def _written(path, text):
    path.write_text(text, "utf-8")
    return path


def _slope(folder):
    """A plane that rises 0.5 m for each metre eastward, with one benchmark."""
    east, north = np.meshgrid(np.arange(0, 901, 30), np.arange(0, 121, 30))
    rows = [
        f"{n},{8_000_000 + y},{500_000 + x},{1000 + x / 2},{'BM1' if n == 40 else 'TN'}"
        for n, (x, y) in enumerate(zip(east.ravel(), north.ravel(), strict=True), 1)
    ]
    survey = _written(folder / "slope.csv", "\n".join(["P,N,E,Z,D", *rows]))
    return [survey, "--crs", "EPSG:32718"]


def _arguments(name, folder, request):
    if name == "variant":
        return _variant(folder)
    if name == "model":
        return ["solve", _written(folder / "model.inp", _MODEL)]
    if name == "surface":
        return ["surface", *_slope(folder)]
    if name == "profile":
        axis = _written(folder / "axis.csv", "E,N\n500010,8000050\n500890,8000070\n")
        return ["profile", *_slope(folder), "--along", axis, "--sections", 100]
    field = (request.getfixturevalue("corpus") / "field").resolve().as_posix()
    return ["run", _written(folder / "recife.toml", _RECIFE.format(field=field))]


@pytest.fixture(scope="session")
def output(delivered, tmp_path_factory, request):
    """Return the output folder of a sample, or of one of the cases in `_arguments`."""
    folders: dict[str, Path] = {}

    def folder_of(name):
        if name in SAMPLES:
            return delivered(name)
        if name not in folders:
            folder = tmp_path_factory.mktemp(name)
            arguments = [*_arguments(name, folder, request), "--out", folder / "out"]
            arguments += ["--only", "gis,drawings,maps"]
            assert run_command(["--lang", "en", "-v", *map(str, arguments)]) in (0, 3)
            folders[name] = folder / "out"
        return folders[name]

    return folder_of
