import numpy as np
import pytest

from aquagis.errors import Place
from tests.field_files import (
    at,
    found,
    lattice,
    read,
    refusal,
    scatter,
    tilted,
    write,
    write_dem,
    write_points,
)


def with_rows(tmp_path, rows):
    path = write_points(tmp_path / "points.csv", lattice(80))
    return write(path, path.read_text() + rows)


def test_repeated_numbers_are_reported_and_kept(tmp_path):
    survey = read(with_rows(tmp_path, "3,8227005,819005,3000.1,X\n"))
    assert len(survey.xyz) == 26
    assert found(survey)["repeated-number"]["points"] == ["3"]
    assert refusal(survey.find, "3", Place()).code == "ambiguous-point"


@pytest.mark.parametrize("level", ["0", "-9999", "", "N/A"])
def test_a_placeholder_level_keeps_its_position_but_is_not_ground(tmp_path, level):
    survey = read(with_rows(tmp_path, f"99,8227005,819005,{level},CASA\n"))
    east, north, elevation = survey.find("CASA", Place())
    assert (east, north, np.isnan(elevation)) == (819005, 8227005, True)
    assert {"placeholder-level", "no-elevation"} & found(survey).keys()


def test_real_zero_and_negative_levels_are_ground(tmp_path):
    survey = read(write_points(tmp_path / "p.csv", lattice(80), lambda xy: tilted(xy) - 3000))
    assert survey.xyz[0, 2] == 0
    assert survey.xyz[:, 2].min() == pytest.approx(-1.6)
    assert not survey.findings


def test_a_survey_all_at_one_level_is_doubted(tmp_path):
    assert "one-level" in found(read(write_points(tmp_path / "p.csv", lattice(20), [0, 0, 0, 0])))


def test_a_failed_shot_at_the_origin_is_dropped_and_named(tmp_path):
    survey = read(with_rows(tmp_path, "99,0,0,0,\n"))
    assert len(survey.xyz) == 25
    assert found(survey)["placeholder-level"]["points"] == ["99"]


def test_a_stray_point_is_named_and_can_be_excluded(tmp_path):
    path = with_rows(tmp_path, "99,7227000,819000,3000,X\n")
    fault = refusal(read, path)
    assert (fault.code, fault.values["points"]) == ("two-systems", ["99"])
    assert fault.values["distance"] == pytest.approx(1000, abs=1)
    assert len(read(path, numbers=["99"]).xyz) == 25


def test_a_distant_point_is_no_blunder_where_a_raster_joins_it_to_the_rest(tmp_path):
    dem = write_dem(tmp_path / "d.tif", np.full((40, 40), 3000.0), *at(-5e3, 35e3), 1000)
    assert len(read(with_rows(tmp_path, "99,8252000,819000,3000,X\n"), dem).xyz) == 26


def test_a_level_with_its_decimal_point_missing_is_refused(tmp_path):
    fault = refusal(read, with_rows(tmp_path, "99,8227005,819005,300012,X\n"))
    assert (fault.code, fault.values["points"]) == ("impossible-level", ["99"])


def test_points_are_excluded_by_number_range_and_code(tmp_path):
    path = with_rows(tmp_path, "BM-1,8227005,819005,3000,POSTE 2\n027,8227006,819009,3000,\n")
    survey = read(path, numbers=["2-24", "27"], codes=["post*", "ARBOL"])
    assert list(survey.ids) == ["1", "25"]
    assert found(survey)["codes-unused"]["codes"] == ["ARBOL"]
    assert refusal(read, path, numbers=["500"]).code == "unknown-point"


def test_files_in_different_orders_merge(tmp_path):
    other = write(tmp_path / "b.txt", "X\tY\tZ\n819005,5\t8227006,5\t3000,5\n")
    survey = read(with_rows(tmp_path, ""), other)
    assert len(survey.xyz) == 26
    assert survey.xyz[-1].tolist() == [819005.5, 8227006.5, 3000.5]


@pytest.mark.parametrize(("lift", "steps"), [(0, []), (-27.5, [-27.5])])
def test_files_on_different_benchmarks_are_reported(tmp_path, lift, steps):
    first = write_points(tmp_path / "a.csv")
    second = write_points(tmp_path / "b.csv", scatter(20, seed=1), lambda xy: tilted(xy) + lift)
    reported = [item for item in read(first, second).findings if item.code == "levels-disagree"]
    assert [item.values["step"] for item in reported] == pytest.approx(steps, abs=1e-3)
