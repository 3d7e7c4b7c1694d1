"""Each project, opened and rendered by QGIS itself after its folder has been moved."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pyogrio
import pytest
from PIL import Image

from tests.export.conftest import AWKWARD

PYTHON = os.environ.get("AQUAGIS_QGIS_PYTHON", "/usr/bin/python3")
SYSTEMS = {
    "lluta": "EPSG:32718",
    "aldea": "EPSG:32615",
    "pueblo": "EPSG:32720",
    "variant": "",
    "model": "",
    "surface": "EPSG:32718",
}


@pytest.fixture(scope="module")
def opened(output, tmp_path_factory):
    found = shutil.which(PYTHON)
    if (
        not found
        or subprocess.run([PYTHON, "-c", "import qgis.core"], capture_output=True).returncode
    ):
        pytest.skip("needs QGIS: set AQUAGIS_QGIS_PYTHON to a Python that can import it")
    home = tmp_path_factory.mktemp("qgis")
    folders = [shutil.copytree(output(name) / "gis", home / f"año {name}") for name in SYSTEMS]
    script = Path(__file__).with_name("open_in_qgis.py")
    apart = dict.fromkeys(("QGIS_CUSTOM_CONFIG_PATH", "XDG_RUNTIME_DIR"), str(home))
    printed = subprocess.check_output(
        [PYTHON, script, *(folder / "project.qgz" for folder in folders)],
        env=os.environ | apart | {"QT_QPA_PLATFORM": "offscreen"},
    )
    reports = json.loads(printed.splitlines()[-1])
    return dict(zip(SYSTEMS, zip(folders, reports, strict=True), strict=True))


@pytest.mark.parametrize("name", SYSTEMS)
def test_every_layer_opens_grouped_styled_and_aliased_from_the_new_folder(opened, name):
    folder, project = opened[name]
    assert project["opened"] and project["crs"] == SYSTEMS[name]
    features = 0
    for layer in project["layers"]:
        assert layer["valid"] and layer["group"] and layer["crs"] == SYSTEMS[name]
        assert layer["source"].startswith(folder.as_posix())
        assert layer["renderer"] in ("RuleRenderer", "hillshade", "singlebandpseudocolor")
        assert layer.get("label_is_valid", True)
        assert all(alias for field, alias in layer.get("aliases", {}).items() if field != "fid")
        features += layer.get("features", 0)
    package = folder / "design.gpkg"
    counts = (
        pyogrio.read_info(package, name)["features"] for name, _ in pyogrio.list_layers(package)
    )
    assert features == sum(counts)
    assert len({layer["name"] for layer in project["layers"]}) == len(project["layers"])


@pytest.mark.parametrize("name", SYSTEMS)
def test_the_opening_view_shows_the_work_with_labels(opened, name):
    folder, project = opened[name]
    image = np.array(Image.open(folder / "project.qgz.png").convert("RGB")).astype(int)
    assert not project["errors"]
    assert (np.ptp(image, axis=2) > 40).mean() > 0.003
    assert len(project["labels"]) > 3


@pytest.mark.parametrize(("name", "alias"), [("lluta", "Presión (m)"), ("variant", "Pressure (m)")])
def test_aliases_are_in_the_projects_language(opened, name, alias):
    nodes = next(it for it in opened[name][1]["layers"] if it["source"].endswith("=nodes"))
    assert nodes["aliases"]["press_m"] == alias


def test_awkward_names_stay_text(opened):
    project = opened["variant"][1]
    assert project["title"] == AWKWARD["project"]
    assert AWKWARD["tank"] in project["labels"]
