"""Outputs appear whole or not at all, and nothing of the user's is lost."""

import errno
import json
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from aquagis.errors import InputError
from aquagis.export.folder import OutputError, publish
from tests.conftest import ROOT

FIRST = {"gis/a.txt": "first a", "drawings/b.txt": "first b"}
SECOND = {"gis/a.txt": "second a", "drawings/b.txt": "second b", "maps/c.txt": "second c"}


def put(out, files, inputs=(), fault=None):
    def write(folder):
        for name, text in files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text)
        if fault:
            raise fault

    summary = {"version": "1", "inputs": {"survey": str(files)}, "options": {}}
    return [finding.code for finding in publish(out, write, summary, inputs)]


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


@pytest.fixture
def out(tmp_path):
    put(tmp_path / "out", FIRST)
    return tmp_path / "out"


@pytest.mark.parametrize(
    ("fault", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), OutputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
        (ZeroDivisionError(), ZeroDivisionError),
    ],
)
def test_a_failed_run_leaves_the_last_output_as_it_was(out, fault, raised):
    before = contents(out.parent)
    with pytest.raises(raised):
        put(out, SECOND, fault=fault)
    assert contents(out.parent) == before


def test_a_librarys_own_error_on_a_full_disk_is_put_plainly(out, monkeypatch):
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=0))
    with pytest.raises(OutputError, match="No space left"):
        put(out, SECOND, fault=RuntimeError("Failed to prepare SQL"))


def test_a_failed_first_run_leaves_no_folder(tmp_path):
    with pytest.raises(OutputError):
        put(tmp_path / "deep/out", FIRST, fault=OSError(errno.ENOSPC, "full"))
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("locked", ["gis/a.txt", "drawings/b.txt", "summary.json"])
def test_a_file_held_open_is_named_and_nothing_changes(out, monkeypatch, locked):
    before, move = contents(out.parent), Path.replace

    def refusing(source, target):
        if source == out / locked:
            raise PermissionError(errno.EACCES, "in use", str(source))
        return move(source, target)

    monkeypatch.setattr(Path, "replace", refusing)
    with pytest.raises(OutputError, match=rf"(?s){Path(locked).name}.*AutoCAD"):
        put(out, SECOND)
    assert contents(out.parent) == before
    assert sorted(path.name for path in out.iterdir()) == ["drawings", "gis", "summary.json"]


KILLED = """
import os, pathlib, sys
from tests.export.test_folder import SECOND, put
move, left = pathlib.Path.replace, [int(sys.argv[2])]
def dying(source, target):
    left[0] -= 1
    return move(source, target) if left[0] >= 0 else os._exit(9)
pathlib.Path.replace = dying
put(pathlib.Path(sys.argv[1]), SECOND)
"""


@pytest.mark.parametrize("moves", [0, 2, 5])
def test_what_a_killed_run_moved_is_put_back_by_the_next(out, moves):
    before = contents(out)
    killed = subprocess.run([sys.executable, "-c", KILLED, out, str(moves)], cwd=ROOT, check=False)
    assert killed.returncode == 9
    assert (out / "summary.json").exists() <= (contents(out) == before)
    with pytest.raises(ZeroDivisionError):
        put(out, SECOND, fault=ZeroDivisionError())
    assert contents(out) == before
    assert list(out.parent.iterdir()) == [out]


def test_an_edited_output_is_kept_and_a_users_file_is_left_alone(out):
    (out / "drawings/b.txt").write_text("my edit")
    (out / "drawings/notes.txt").write_text("mine")
    assert put(out, SECOND) == ["edit-kept"]
    kept = {"drawings/b.kept-1.txt": "my edit", "drawings/notes.txt": "mine"}
    assert contents(out).items() >= (SECOND | kept).items()


def test_our_stale_outputs_are_removed_unless_edited(out):
    put(out, SECOND)
    (out / "drawings/b.txt").write_text("my edit")
    assert put(out, {"gis/a.txt": "third"}) == ["stale-removed"]
    assert set(contents(out)) == {"gis/a.txt", "drawings/b.txt", "summary.json"}
    assert not (out / "maps").exists()


def test_an_input_is_never_overwritten(out):
    with pytest.raises(InputError, match=r"a\.txt"):
        put(out, SECOND, inputs=[out / "gis/a.txt"])
    assert contents(out)["gis/a.txt"] == "first a"


def test_a_summary_cannot_name_files_outside_its_folder(out):
    outside = out.parent / "thesis.txt"
    outside.write_text("first a")
    summary = json.loads((out / "summary.json").read_text())
    summary["files"]["../thesis.txt"] = summary["files"]["gis/a.txt"]
    (out / "summary.json").write_text(json.dumps(summary))
    put(out, SECOND)
    assert outside.exists()
