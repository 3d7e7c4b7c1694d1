import json

import pytest

from tests.field_files import LLUTA_POINTS, draw_lots, write, write_dxf
from tests.ingest.test_other_ground import as_contours


@pytest.fixture
def facts(cli):
    return lambda *arguments: json.loads(cli("inspect", *arguments, "--json").out)


def test_a_survey_is_described_in_metres(facts):
    survey = facts(LLUTA_POINTS)
    assert (survey["kind"], survey["points"], survey["order"]) == ("survey", 152, "PNEZD")
    assert survey["easting"] == [818796.145, 819530.513]
    assert survey["northing"] == [8226653.47, 8228337.47]
    assert survey["elevation"] == [2957.171, 3177.641]
    assert "elevation-spike" in [finding["code"] for finding in survey["findings"]]


def test_order_and_units_are_obeyed_and_duplicates_are_counted(facts, tmp_path):
    path = write(tmp_path / "p.txt", "1 100 200 10\n2 150 200 20\n3 100 300 30\n4 100 300 30\n")
    survey = facts(path, "--order", "PENZ", "--units", "ft")
    assert (survey["points"], survey["easting"]) == (4, [30.48, 45.72])


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("3,100.5,200.5,3000.5", "mixed-coordinates"),
        ("3,8227050.5,819000.5,30005.5", "wild-level"),
        ("3,8227020.5,819020.5,3000.5", "no-triangles"),
    ],
)
def test_what_would_stop_a_surface_is_a_finding(facts, tmp_path, row, code):
    rows = f"P,N,E,Z\n1,8227000.5,819000.5,3000.5\n2,8227010.5,819010.5,3001.5\n{row}\n"
    assert [item["code"] for item in facts(write(tmp_path / "p.csv", rows))["findings"]] == [code]


def test_a_plan_is_described_by_its_lots(facts, tmp_path):
    plan = facts(write_dxf(tmp_path / "a.dxf", draw_lots), "--layers", "LOTES")
    assert (plan["kind"], plan["lots"], plan["lot_area_m2"]) == ("plan", 4, 800)
    assert plan["layers"] == {"LOTES": 4, "TEXTOS": 4}
    assert (plan["bounds"], plan["labels"][0]) == ([0, 0, 40, 20], "Nº 1")


def test_a_drawing_of_contours_is_a_survey(facts, tmp_path):
    survey = facts(write_dxf(tmp_path / "a.dxf", as_contours))
    assert (survey["kind"], survey["elevation"]) == ("survey", [3000, 3005])


def test_the_table_speaks_spanish_and_findings_go_to_stderr(cli):
    reply = cli("inspect", LLUTA_POINTS, "--lang", "es")
    assert "levantamiento" in reply.out
    assert "elevation-spike" in reply.err
    assert "elevation-spike" not in reply.out


def test_a_missing_file_suggests_its_neighbour(cli):
    reply = cli("inspect", LLUTA_POINTS.with_name("point.csv"))
    assert reply.status == 2
    assert "points.csv" in reply.err
