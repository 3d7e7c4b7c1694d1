import pytest

from tests.field_files import found, read, refusal, write

GSI8 = "110001+000000A1 81..00+00515836 82..00+00525871 83..00-00003079 71....+0000CASA\r\n"
GSI16 = (
    "*110001+00000000000000A1 81..06+0000000005158360 82..06+0000000005258710 "
    "83..06-0000000000030790 71....+000000000000CASA\r\n"
)


def sdr(first="525.871", second="515.836", flags="111111"):
    record = f"08TP{'A1':>16}{first:<16}{second:<16}{'-3.079':<16}CASA"
    return f"\x02\r\n00NMSDR33 V04-04.02     01-Jan-20 00:00 {flags}\r\n{record}\r\n"


@pytest.mark.parametrize("text", [GSI8, GSI16, sdr(), sdr("515.836", "525.871", "111121")])
def test_coordinate_records_are_read_whatever_the_file_is_called(tmp_path, text):
    survey = read(write(tmp_path / "job.txt", text))
    assert survey.xyz[0] == pytest.approx([515.836, 525.871, -3.079])
    assert (survey.ids[0], survey.codes[0]) == ("A1", "CASA")


@pytest.mark.parametrize("text", [GSI8.replace("..00", "..01"), sdr(flags="121111")])
def test_feet_are_taken_from_the_file(tmp_path, text):
    assert read(write(tmp_path / "job.txt", text)).xyz[0, 0] == pytest.approx(515.836 * 0.3048)


def test_a_setting_that_contradicts_the_files_units_is_flagged(tmp_path):
    assert "units-against-file" in found(read(write(tmp_path / "a.gsi", GSI8), units="ft"))


def test_shots_without_coordinates_are_counted_or_refused(tmp_path):
    angles = "110002+000000A2 21.324+03496940 22.324+09364360 31..00+00030485\r\n"
    assert found(read(write(tmp_path / "a.gsi", GSI8 + angles)))["records-skipped"]["count"] == 1
    assert refusal(read, write(tmp_path / "a.gsi", angles)).code == "no-coordinates"


def test_a_record_cut_short_is_refused(tmp_path):
    fault = refusal(read, write(tmp_path / "a.gsi", GSI8 + GSI8[:42]))
    assert (fault.code, fault.place.line) == ("missing-coordinate", 2)


@pytest.mark.parametrize(
    ("name", "text", "advice"),
    [
        ("a.txt", "JB,NMobra,DT01-01-2020\nOC,OP1,N 1.0,E 2.0,EL3.0\n", "PNEZD"),
        ("a.txt", "CO,Nikon RAW data format V2.00\n", "PNEZD"),
        ("a.jxl", "<JOBFile/>", "PNEZD"),
        ("renamed.dxf", "AC1027\0\0\0", "Save As"),
    ],
)
def test_other_formats_are_refused_with_how_to_export(tmp_path, name, text, advice):
    assert advice in str(refusal(read, write(tmp_path / name, text)))
