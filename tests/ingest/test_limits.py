"""Mistakes that would exhaust a machine are refused, in a process with little memory and time."""

import re
import subprocess
import sys
import zipfile

import pytest
import rasterio
import xlsxwriter

from aquagis.limits import LIMITS
from tests.field_files import (
    ORIGIN,
    SAMPLES,
    outline,
    read,
    refusal,
    write,
    write_dxf,
    write_points,
)

resource = pytest.importorskip("resource", reason="caps on a process need POSIX")


def capped(*arguments):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (1_500_000_000,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))

    command = [sys.executable, "-m", "aquagis", "--lang", "en", *map(str, arguments)]
    done = subprocess.run(command, preexec_fn=cap, capture_output=True, text=True)
    return done.returncode, " ".join(done.stderr.split())


def points(folder):
    return write_points(folder / "points.csv")


def stray_point(folder):
    return [write(folder / "p.csv", points(folder).read_text() + "999,7227000,819000,3000,X\n")]


def block_bomb(folder):
    def draw(space):
        space.doc.blocks.new("B0").add_point((0, 0, 1))
        for level in range(1, 12):
            block = space.doc.blocks.new(f"B{level}")
            for n in range(10):
                block.add_blockref(f"B{level - 1}", (n, 0))
        space.add_blockref("B11", (0, 0))

    return [write_dxf(folder / "bomb.dxf", draw)]


def block_in_itself(folder):
    def draw(space):
        space.doc.blocks.new("B").add_blockref("B", (1, 0))
        space.add_blockref("B", (0, 0))

    return [write_dxf(folder / "loop.dxf", draw)]


def huge_raster(folder):
    shape = {"width": 100_000, "height": 100_000, "count": 1, "dtype": "int16"}
    transform = rasterio.Affine(1, 0, 5, 0, -1, 5)
    sparse = {"tiled": True, "sparse_ok": True}
    rasterio.open(folder / "dem.tif", "w", "GTiff", transform=transform, **shape, **sparse).close()
    return [folder / "dem.tif"]


def workbook_with_a_far_cell(folder):
    with xlsxwriter.Workbook(folder / "far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, [1, 8227000.5, 819000.5, 3000.5])
        sheet.write("XFD1048576", "x")
    return [folder / "far.xlsx"]


def one_very_wide_row(folder):
    rows = points(folder).read_text() * 10
    return [write(folder / "wide.csv", rows + "1,8227000,819000,3000" + "," * 100_000)]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (stray_point, "1,000 km from the rest"),
        (lambda folder: [points(folder), "--interval", "0.000001"], "contour levels"),
        (lambda folder: [points(folder), "--cell", "0.001"], "raster cells"),
        (block_bomb, "entities"),
        (block_in_itself, "blocks inside blocks"),
        (huge_raster, "raster cells"),
        (workbook_with_a_far_cell, "cells"),
        (one_very_wide_row, "table cells"),
    ],
)
def test_a_surface_past_a_limit_is_refused(tmp_path, arguments, cause):
    status, message = capped("surface", *arguments(tmp_path), "--out", tmp_path / "out")
    assert status == 2, message
    assert cause in message
    assert not (tmp_path / "out").exists()


def test_a_mistyped_spacing_of_sections_is_refused(tmp_path):
    axis = write_dxf(tmp_path / "axis.dxf", lambda s: outline(s, [ORIGIN + 10, ORIGIN + 190]))
    options = ["--along", axis, "--sections", "0.0001", "--out", tmp_path / "out"]
    status, message = capped("profile", points(tmp_path), *options)
    assert (status, "stations" in message) == (2, True)


@pytest.mark.parametrize("limit", ["points", "file-bytes"])
def test_a_table_past_a_limit_is_refused(tmp_path, monkeypatch, limit):
    monkeypatch.setitem(LIMITS, limit, 100)
    assert refusal(read, points(tmp_path)).values["limit"] == 100


def test_a_workbook_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/sharedStrings.xml", " " * 100_000)
    monkeypatch.setitem(LIMITS, "file-bytes", 10_000)
    assert refusal(read, tmp_path / "a.xlsx").code == "over-limit"


def test_a_drawing_with_too_many_vertices_is_refused(tmp_path, monkeypatch):
    monkeypatch.setitem(LIMITS, "vertices", 1000)
    path = write_dxf(tmp_path / "a.dxf", lambda s: [s.add_circle((0, 0), r) for r in (1, 2)])
    assert "vertices" in str(refusal(read, path))


def test_the_manual_states_every_limit():
    manual = (SAMPLES.parent / "docs" / "inputs.md").read_text("utf-8").partition("## Limits")[2]
    stated = re.findall(r"\| ([\d,]+) \|", manual)
    assert stated == [f"{limit:,}" for limit in LIMITS.values()]


def test_a_pattern_of_crossing_lines_is_refused(tmp_path):
    def draw(space):
        for n in range(0, 4500, 3):
            space.add_line((n, 0), (n, 4500))
            space.add_line((0, n), (4500, n))

    status, message = capped("inspect", write_dxf(tmp_path / "a.dxf", draw))
    assert (status, "lot lines" in message) == (2, True)
