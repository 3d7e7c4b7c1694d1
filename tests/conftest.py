import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from aquagis.cli import run_command

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


@dataclass
class Reply:
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Run a command in English. With -v, an internal fault raises instead of being reported."""

    def call(*arguments):
        status = run_command(["--lang", "en", "-v", *map(str, arguments)])
        out, err = capsys.readouterr()
        return Reply(status, out, " ".join(err.split()))

    return call


@pytest.fixture(scope="session")
def corpus():
    """Third-party field files and models, which are not ours to redistribute."""
    folder = Path(os.environ.get("AQUAGIS_CORPUS", "-"))
    if not (folder / "field").is_dir():
        pytest.skip("set AQUAGIS_CORPUS to the folder that holds field/ and networks/")
    return folder


@pytest.fixture(scope="session")
def delivered(tmp_path_factory):
    """Return the output folder of a bundled sample, run once. Tests must not change it."""
    folders = {}

    def folder_of(name):
        if name not in folders:
            out = tmp_path_factory.mktemp(name) / "out"
            pipeline = ROOT / "pipelines" / f"{name}.toml"
            assert run_command(["-v", "run", str(pipeline), "--out", str(out)]) == 0
            folders[name] = out
        return folders[name]

    return folder_of
