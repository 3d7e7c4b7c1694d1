import json
import math

import numpy as np
import pytest

from tests.field_files import (
    ORIGIN,
    at,
    landxml,
    outline,
    tilted,
    write,
    write_dxf,
    write_points,
    write_tilted_dem,
)

START, END = ORIGIN + 20, ORIGIN + np.array([140, 180])


@pytest.fixture
def profile(cli, tmp_path):
    def run(along, *options, surface=None, only="model"):
        surface = surface or write_points(tmp_path / "points.csv")
        out = ["--out", tmp_path / "out", *(["--only", only] if only else [])]
        return cli("profile", surface, "--along", along, *out, *options)

    return run


def table(tmp_path, name="profile"):
    return np.genfromtxt(tmp_path / f"out/{name}.csv", delimiter=",", skip_header=1)


def axis(tmp_path, *ends, units=6):
    def draw(space):
        outline(space, ends or [START, END], "EJE", close=False)

    return write_dxf(tmp_path / "axis.dxf", draw, units=units)


def as_table(tmp_path):
    return write(tmp_path / "axis.csv", "Este;Norte\n819020,0;8227020,0\n819140;8227180\n")


def as_survey(tmp_path):
    return write_points(tmp_path / "axis.txt", np.array([START, END]))


def in_a_template_of_millimetres(tmp_path):
    return axis(tmp_path, units=4)


@pytest.mark.parametrize("along", [axis, in_a_template_of_millimetres, as_table, as_survey])
def test_a_line_from_any_file_gives_the_planes_profile(profile, tmp_path, along):
    assert profile(along(tmp_path)).status == 0
    rows = table(tmp_path)
    assert rows[[0, -1], :3].tolist() == [[0, *START], [200, *END]]
    np.testing.assert_allclose(rows[:, 3], tilted(rows[:, 1:3]), atol=1e-5, rtol=0)


def test_the_sheets_and_the_table_are_written_by_default(profile, tmp_path):
    assert (
        profile(axis(tmp_path), surface=write_tilted_dem(tmp_path / "d.tif"), only="").status == 0
    )
    header = (tmp_path / "out/profile.csv").read_text().splitlines()[0]
    assert header == "station_m,easting_m,northing_m,ground_m"
    assert "0+020" in (tmp_path / "out/drawings/plans.dxf").read_text("utf-8")


def test_loose_lines_and_arcs_join_in_the_direction_of_the_first(profile, tmp_path):
    def draw(space):
        space.add_line(at(190, 50), at(100.004, 50))
        space.add_arc(at(100, 100), 50, 180, 270)

    assert profile(write_dxf(tmp_path / "axis.dxf", draw)).status == 0
    rows = table(tmp_path)
    assert rows[0, 1:3].tolist() == [819190, 8227050]
    assert rows[-1, 0] == pytest.approx(90 + 25 * math.pi, abs=1e-3)


def test_a_landxml_alignment_keeps_its_stations(profile, tmp_path):
    line = "<Line><Start>8227020 819020</Start><End>8227180 819140</End></Line>"
    alignments = "".join(
        f'<Alignment name="{name}" staStart="500"><CoordGeom>{line}</CoordGeom>{more}</Alignment>'
        for name, more in (("A", ""), ("B", '<StaEquation staAhead="900"/>'))
    )
    path = write(tmp_path / "axes.xml", landxml(alignments))
    assert "--alignment" in profile(path).err
    assert "station-equations" in profile(path, "--alignment", "b").err
    assert table(tmp_path)[[0, -1], 0].tolist() == [500, 700]


def test_unknown_ground_is_left_blank_and_said(profile, tmp_path):
    reply = profile(axis(tmp_path, at(-30, 100), at(100, 100)), "--max-edge", 500)
    assert "30.0 m of the line has no known ground" in reply.err
    rows = table(tmp_path)
    assert (np.isnan(rows[:, 3]) == (rows[:, 0] < 30 - 1e-6)).all()


def test_a_trench_of_constant_depth_has_its_volume(profile, tmp_path):
    levels = ",".join(str(level - 2) for level in tilted([START, END]))
    assert profile(axis(tmp_path), "--platform", "1,0,0", "--levels", levels).status == 0
    summary = json.loads((tmp_path / "out/summary.json").read_text("utf-8"))
    assert (summary["cut_m3"], summary["fill_m3"]) == pytest.approx((400, 0), abs=0.01)
    assert table(tmp_path, "earthworks")[:, 0].tolist() == list(range(0, 201, 20))


@pytest.mark.parametrize(
    ("ends", "options", "cause"),
    [
        ((START[::-1], END[::-1]), [], "swapped"),
        ((START, END * (1, 10)), [], "km long"),
        ((START, START), [], "no lines"),
        ((), ["--alignment", "EJES"], "EJE"),
        ((), ["--platform", "-3,1,1"], "not a platform"),
    ],
)
def test_a_bad_line_writes_nothing(profile, tmp_path, ends, options, cause):
    reply = profile(axis(tmp_path, *ends), *options)
    assert reply.status == 2
    assert cause in reply.err
    assert not (tmp_path / "out").exists()
