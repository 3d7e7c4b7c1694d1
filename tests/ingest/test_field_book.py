import math

import numpy as np
import pytest

from tests.field_files import found, read, refusal, write

HEAD = "Est;PO;Azimut;Distancia;Ángulo vertical\n"


@pytest.fixture
def book(tmp_path):
    def reduce(text, **options):
        return read(write(tmp_path / "libreta.csv", text, "cp1252"), start=(0, 0, 100), **options)

    return reduce


def test_stadia_readings_follow_the_tacheometric_formulas(book):
    """D = 100 s cos²a and V = 50 s sin 2a, with s = 0.8 m and a = 5°."""
    survey = book("Est,PO,Azimut,HS,HM,HI,AV,AI\nE0,1,90,1.9,1.5,1.1,85,1.45\n")
    assert survey.xyz[1] == pytest.approx([79.3923, 0, 100 + 6.9459 + 1.45 - 1.5], abs=1e-4)


@pytest.mark.parametrize("vertical", ["60", "300", "30", "+30°00'"])
def test_a_slope_distance_is_reduced_from_either_face_or_an_elevation_angle(book, vertical):
    survey = book(f"From;To;Azimuth;SD;Vertical angle;IH;HT\nA;B;180;100;{vertical};1.5;2\n")
    assert survey.xyz[1] == pytest.approx([0, -86.6025, 149.5], abs=1e-4)


@pytest.mark.parametrize(
    ("azimuth", "angles"),
    [
        ("36°52'12\"", None),
        ("36º 52´ 12´´", None),
        ("36 52 12", None),
        ("36-52-12", None),
        ("36,87", None),
        ("36.5212", "dms"),
    ],
)
def test_an_angle_may_be_written_in_any_usual_way(book, azimuth, angles):
    survey = book(f"{HEAD}E0;1;{azimuth};50;90\n", angles=angles)
    assert survey.xyz[1] == pytest.approx([30, 40, 100], abs=1e-3)


def test_gons(book):
    assert book(f"{HEAD}E0;1;100;50;100\n", angles="gon").xyz[1] == pytest.approx([50, 0, 100])


@pytest.mark.parametrize(
    "head",
    [
        "Est;PO;Azimut;;;Distancia;Cenital;;\n;;°;';'';m;°;';''",
        "Est;PO;Azimut;min;seg;Distancia;Cenital;min;seg",
    ],
)
def test_degrees_minutes_and_seconds_may_have_a_column_each(book, head):
    survey = book(f"{head}\nE0;1;36;52;12;50;89;30;0\n")
    assert survey.xyz[1] == pytest.approx(
        [30, 40, 100 + 50 * math.tan(math.radians(0.5))], abs=1e-3
    )


def test_angles_that_could_be_packed_are_asked_about(book):
    text = f"{HEAD}E0;1;36.5212;50;90\n"
    assert refusal(book, text).code == "ambiguous-angles"
    assert book(text, angles="degrees").xyz[1, 0] == pytest.approx(29.7560, abs=1e-4)


def test_a_closed_traverse_is_adjusted_by_the_compass_rule(book):
    """The last leg is 0.3 m short, so each station moves west by its share of the length."""
    legs = "A;B;0;50;90\nB;C;90;100;90\n;c1;90;10;90\nC;D;180;50;90\nD;A;270;99,7;90\n"
    survey = book(HEAD + legs)
    shift = -0.3 * np.array([0, 50, 150, 50, 200]) / 299.7
    assert list(survey.ids) == ["A", "B", "C", "c1", "D"]
    assert survey.xyz[:, 0] == pytest.approx(np.add([0, 0, 100, 10, 100], shift))
    assert survey.xyz[:, 1] == pytest.approx([0, 50, 50, 50, 0], abs=1e-9)
    closure = found(survey)["traverse-closed"]
    assert (closure["miss"], closure["ratio"]) == pytest.approx((0.3, 999))


def test_a_poor_closure_is_a_warning(book):
    survey = book(HEAD + "A;B;0;30;90\nB;C;90;40;90\nC;A;233,13;48;90\n")
    assert found(survey)["traverse-poor"]["miss"] == pytest.approx(2, abs=1e-3)


def test_a_backsight_is_a_check_and_moves_nothing(book):
    survey = book(HEAD + "A;B;0;50;90\nB;A;180;50,02;90\n")
    assert survey.xyz[1] == pytest.approx([0, 50, 100])
    assert found(survey)["check-shot"]["miss"] == pytest.approx(0.02)


def test_side_shots_numbered_afresh_at_each_station_are_all_kept(book):
    survey = book(HEAD + "A;1;90;10;90\nA;B;0;50;90\nB;1;90;10;90\n")
    assert survey.xyz[survey.ids == "1", :2] == pytest.approx(np.array([[10, 0], [10, 50]]))
    assert "repeated-number" in found(survey)


def test_a_station_may_have_a_row_of_its_own_and_totals_are_skipped(book):
    survey = book("Est,AI,PO,Az,DH,AV,HP\nA,1.4,,,,,\n,,1,90,20,90,2\nTotal,,,,20,,\n")
    assert survey.xyz[1] == pytest.approx([20, 0, 99.4])
    assert found(survey)["lines-skipped"]["lines"] == [4]


def test_a_book_with_its_coordinates_worked_out_is_read_by_them(tmp_path):
    text = "Est;P.O.;Azimut;Dist;Norte;Este;Cota\nA;B;0°00';50;550,5;200,5;10,5\n"
    survey = read(write(tmp_path / "b.csv", text))
    assert (survey.ids[0], survey.xyz.tolist()) == ("B", [[200.5, 550.5, 10.5]])


def test_an_assumed_start_is_said(tmp_path):
    survey = read(write(tmp_path / "b.csv", HEAD + "A;B;0;50;90\n"))
    assert survey.xyz[1] == pytest.approx([1000, 1050, 100])
    assert "start-assumed" in found(survey)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (HEAD + "A;B;0;50;90\nZ;C;0;50;90\n", "unknown-station"),
        (HEAD + "A;B;0;50;90\nB;C;10°75';50;90\n", "bad-angle"),
        (HEAD + "A;B;0;50;90\nB;C;10;;90\n", "incomplete-shot"),
        ("Est,PO,Az,HS,HM,HI,AV,AI\nA,1,9,2,1.5,1,85,1.4\nA,2,9,2,1.7,1,85,1.4\n", "bad-stadia"),
        ("Est,PO,Az,DH,AV,AI,HP\nA,1,9,20,85,1.4,1.5\nA,2,9,20,85,1.4,\n", "one-height"),
    ],
)
def test_a_faulty_shot_is_refused_with_its_line(book, text, code):
    fault = refusal(book, text)
    assert (fault.code, fault.place.line) == (code, 3)


@pytest.mark.parametrize(
    "text",
    [
        "Est;PO;Azimut;Dist. Horiz.;Áng. Cenital;Alt. Instr.;H. Prisma\n0;1;90;100;90;1.5;2.5\n",
        "EST.;P.O.;AZIMUT;;;ANGULO VERTICAL;;;HILOS;;;ALT. INST.\n;;G;M;S;G;M;S;SUP;MED;INF;\n"
        "0;1;90;0;0;90;0;0;3;2.5;2;1.5\n",
    ],
)
def test_heights_are_found_under_shortened_and_stacked_headings(book, text):
    survey = book(text)
    assert (survey.xyz[1], found(survey)) == (pytest.approx([100, 0, 99]), {})


def test_what_a_book_leaves_unsaid_or_unread_is_reported(book):
    doubts = found(book("Est;PO;Azimut;Distancia;AV;Aparato;Vara\n0;1;90;100;80;1.5;2.5\n"))
    assert doubts["columns-unread"]["columns"] == ["Aparato", "Vara"]
    assert "distance-assumed" in doubts


def test_hairs_outrank_a_distance_that_may_be_their_bare_interval(book):
    survey = book("Est;PO;Azimut;HS;HM;HI;Distancia;AV;AI\n0;1;90;2;1.5;1;100;60;1.5\n")
    assert survey.xyz[1, 0] == pytest.approx(75)


def test_backsights_ditto_marks_and_respelt_stations_are_followed(book):
    survey = book(HEAD + "E0;E-1;90;100;90\ne1;E0;270;;\n'';2;0;10;90\n")
    assert survey.xyz[2] == pytest.approx([100, 10, 100])


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (HEAD + 'E0;1;90;100;90\n";2;0;100;90\n', "incomplete-shot"),
        ("Est;PV;Ángulo horizontal;DH;AV\nA;B;45.5;100.2;90.7\n", "book-without-azimuths"),
    ],
)
def test_a_shot_is_never_lost_or_taken_for_coordinates(book, text, code):
    assert refusal(book, text).code == code


def test_a_book_may_open_with_its_station_sighting_itself(book):
    assert book(HEAD + "0;0;0;0;90\n0;1;90;100;90\n").ids.tolist() == ["0", "1"]
