import pytest

from aquagis.ingest.records import read_records
from tests.field_files import refusal, write

COLUMNS = {"code": ("código",), "description": (), "price": ("precio",)}


def records(tmp_path, text):
    return read_records(write(tmp_path / "a.csv", text), COLUMNS, required=("code", "price"))


@pytest.mark.parametrize("mark", [",", ";", "; ", "\t"])
def test_the_heading_shows_the_delimiter_where_no_number_does(tmp_path, mark):
    text = "Lista\nCódigo|Description|Precio (S/)\nT2|Tubo de 2 m|\n".replace("|", mark)
    (record,) = records(tmp_path, text)
    assert (record.text("description"), record.number("price", 7)) == ("Tubo de 2 m", 7)


def test_faults_name_the_column_or_the_line(tmp_path):
    assert refusal(records, tmp_path, "code,cost\nA,1\n").values["missing"] == ["price"]
    assert refusal(records, tmp_path, "code,price\nA,1\nB,2,5\n").place.line == 3
