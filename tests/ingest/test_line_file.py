import pytest

from aquagis.ingest.line_file import read_line
from aquagis.ingest.survey import SurveyOptions
from tests.field_files import lattice, survey, write


@pytest.mark.parametrize(
    ("text", "order"),
    [
        ("Vértice;Coord. Este;Coord. Norte\nPI-1;10,5;20,25\nPI-2;300,5;90,5\n", None),
        ("Norte,Este,Cota\n20.25,10.5,\n90.5,300.5,\n", None),
        ("P,X,Y\n1,10.5,20.25\n2,300.5,90.5\n", "PNEZD"),
        ("20.25,10.5\n90.5,300.5\n", None),
        ("10.5 20.25\n300.5 90.5\n", "PENZD"),
    ],
)
def test_vertices_with_no_elevations_are_read_as_points_are(tmp_path, text, order):
    path = write(tmp_path / "eje.csv", text)
    line = read_line(path, None, survey(lattice()), SurveyOptions(order=order))
    assert line.xy.tolist() == [[10.5, 20.25], [300.5, 90.5]]


def test_spaces_between_thousands_do_not_make_more_columns(tmp_path):
    path = write(tmp_path / "eje.csv", "Este,Norte\n512 350.5,1 634 250.5\n512 400.5,1 634 300.5\n")
    line = read_line(path, None, survey(lattice()), SurveyOptions())
    assert line.xy[0].tolist() == [512_350.5, 1_634_250.5]
