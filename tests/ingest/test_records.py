import pytest

from aquagis.ingest.hand_files import read_flows
from aquagis.ingest.inp import read_model
from aquagis.ingest.records import read_records
from tests.field_files import refusal, write
from tests.hydraulics.models import VILLAGE, written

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


def test_flows_are_read_in_the_unit_of_their_heading(tmp_path):
    network = read_model(written(tmp_path, VILLAGE)).network
    table = write(tmp_path / "a.csv", "ID,Tramo,Caudal (m³/s)\n1,p2,0.0019\n")
    assert read_flows(table, network) == {1: pytest.approx(0.0019)}


def test_a_row_that_starts_with_an_excel_error_is_no_comment(tmp_path):
    text = "code,Precio\n# a remark,\n#¡REF!,1\n#N/A,2\n#12,3\nB,x\n"
    *kept, last = records(tmp_path, text)
    assert [record.number("price") for record in kept] == [1, 2, 3]
    assert refusal(last.number, "price").values["what"] == "Precio"
