import numpy as np
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from tests.field_files import LLUTA_POINTS, SAMPLES, crs, found, read, refusal, write

POINTS = [
    ("1", 8227120.02, 818901.026, 3173.989, "Captación"),
    ("2", 8227097.11, 818891.712, 3159.55, "Peña"),
    ("BM-1", 8227069.81, 818870.482, 3141.541, "BM"),
    ("4", 8227058.51, 818897.838, 3143.83, "TN"),
]
XYZ = np.array([(east, north, level) for _, north, east, level, _ in POINTS])
SWAP_MARKS = str.maketrans(".,", ",.")
NUMBER_STYLES = {
    "plain": "{:.3f}".format,
    "comma": lambda value: f"{value:.3f}".replace(".", ","),
    "grouped": "{:,.3f}".format,
    "grouped comma": lambda value: f"{value:,.3f}".translate(SWAP_MARKS),
    "spaced": lambda value: f"{value:,.3f}".replace(",", "\u00a0"),
}


def table(order="PNEZD", delimiter=",", style="plain", points=POINTS):
    def cell(value):
        text = value if isinstance(value, str) else NUMBER_STYLES[style](value)
        return f'"{text}"' if delimiter in text else text

    rows = ([cell(point["PNEZD".index(letter)]) for letter in order] for point in points)
    return "".join(delimiter.join(row) + "\n" for row in rows)


@pytest.fixture
def csv(tmp_path):
    return lambda text, encoding="utf-8": write(tmp_path / "points.csv", text, encoding)


@pytest.mark.parametrize("order", ["PNEZD", "PENZD", "PNEZ", "PENZ", "NEZD", "ENZD", "NEZ", "ENZ"])
def test_a_southern_northing_shows_the_order(csv, order):
    survey = read(csv(table(order)))
    assert survey.order == order
    assert survey.xyz.tolist() == XYZ.tolist()


@pytest.mark.parametrize(
    "header",
    [
        "Punto,Este,Norte,Cota,Descripción",
        "PONTO,LESTE,NORTE,ELEVAÇÃO,DESCRIÇÃO",
        "Point,Easting (m),Northing (m),Elevation (m),Code",
        "N°,X,Y,Z,Obs.",
        "N,E,N,Z,D",
        "id,coord_x,coord_y,cota msnm,cod",
        "Levantamiento de 2019,,,,\n\nOperador: J. Quispe\nP,E,N,Z,D",
        "PUNTO,COORDENADAS,,COTA,DETALLE\n,ESTE,NORTE,,",
    ],
)
def test_headers_name_the_columns(csv, header):
    survey = read(csv(f"{header}\n{table('PENZD')}"))
    assert survey.xyz.tolist() == XYZ.tolist()
    assert list(survey.ids) == ["1", "2", "BM-1", "4"]
    assert survey.codes[0] == "Captación"
    assert not survey.findings


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\n\n,,,,\n"])
def test_encodings_and_line_ends_change_nothing(csv, encoding, line_end):
    survey = read(csv(table().replace("\n", line_end), encoding))
    assert survey.xyz.tolist() == XYZ.tolist()
    assert list(survey.codes) == ["Captación", "Peña", "BM", "TN"]


@pytest.mark.parametrize("sample", [LLUTA_POINTS, SAMPLES / "aldea" / "levantamiento.csv"])
@pytest.mark.parametrize("delimiter", [",", ";", "\t", " "])
@pytest.mark.parametrize("style", ["plain", "comma", "grouped", "grouped comma"])
def test_the_samples_read_the_same_however_they_are_saved(csv, sample, delimiter, style):
    clean = read(sample)
    rows = zip(clean.ids, clean.xyz.tolist(), clean.codes, strict=True)
    points = [(number, north, east, z, code) for number, (east, north, z), code in rows]
    again = read(csv(table("PNEZD", delimiter, style, points), "cp1252"))
    assert again.xyz.tolist() == clean.xyz.tolist()
    assert list(again.ids) == list(clean.ids)
    assert list(again.codes) == list(clean.codes)


millimetres = st.integers(-400_000, 4_000_000).filter(bool).map(lambda value: value / 1000)


@given(
    rows=st.lists(st.tuples(millimetres, millimetres, millimetres), min_size=3, max_size=12),
    order=st.sampled_from(["PNEZD", "PENZD", "PNEZ", "ENZ"]),
    delimiter=st.sampled_from([",", ";", "\t", " "]),
    style=st.sampled_from(["plain", "comma", "grouped", "grouped comma"]),
)
def test_any_local_table_reads_back_exactly(tmp_path_factory, rows, order, delimiter, style):
    points = [(f"E{n}", *row, "TN") for n, row in enumerate([(3000.5, 2000.25, 10.125), *rows])]
    points += [("F", -3000.5, -2000.25, 20.125, "TN")]
    path = write(tmp_path_factory.mktemp("t") / "p.txt", table(order, delimiter, style, points))
    survey = read(path, order=order)
    assert survey.xyz[:, :2].tolist() == [[east, north] for _, north, east, *_ in points]


def test_spaces_between_numbers_with_decimal_commas_are_not_thousands(csv):
    text = "1 100,500 200,250 300,125\n2 110,500 220,250 301,125\n3 150,100 205,250 302,12\n"
    assert read(csv(text)).xyz[0].tolist() == [200.25, 100.5, 300.125]


def test_a_file_joined_from_two_encodings_keeps_both(tmp_path):
    path = tmp_path / "p.csv"
    path.write_bytes(table().encode().replace(b"TN", "Río ".encode() + "Añil".encode("cp1252")))
    assert list(read(path).codes) == ["Captación", "Peña", "BM", "Río Añil"]


def test_point_numbers_saved_as_decimals_are_whole(csv):
    survey = read(csv(table().replace("BM-1", "3").replace(",8227", ".0,8227")))
    assert list(survey.ids) == ["1", "2", "3", "4"]
    assert survey.xyz.tolist() == XYZ.tolist()


def test_a_workbook_is_read_from_the_sheet_that_holds_points(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "p.xlsx") as book:
        book.add_worksheet("Portada").write(0, 0, "Proyecto")
        sheet = book.add_worksheet("Puntos")
        for n, row in enumerate([("Punto", "Norte", "Este", "Cota", "Desc"), *POINTS]):
            sheet.write_row(n + 3, 1, row)
    assert read(tmp_path / "p.xlsx").xyz.tolist() == XYZ.tolist()
    assert "Puntos" in str(refusal(read, tmp_path / "p.xlsx", sheet="puntos 1"))


def test_an_unquoted_description_keeps_its_commas(csv):
    survey = read(csv(table().replace("Peña", "ECALL,BZ")))
    assert list(survey.codes) == ["Captación", "ECALL,BZ", "BM", "TN"]


def test_a_local_grid_is_assumed_pnezd_and_says_so(csv):
    path = csv("1,1000.5,5000.5,10.5,A\n2,1020.5,5003.5,11.5,B\n3,1003.5,5030.5,12.5,C\n")
    assert read(path).xyz[0].tolist() == [5000.5, 1000.5, 10.5]
    assert found(read(path))["order-assumed"]["other"] == "PENZD"
    assert read(path, order="PENZD").xyz[0].tolist() == [1000.5, 5000.5, 10.5]
    assert not read(path, order="PENZD").findings


def test_the_systems_range_settles_a_northern_order(csv):
    path = csv("1,702328.4,1668463.9,2319.6\n2,702250.2,1668361.9,2314.3\n")
    assert "order-assumed" in found(read(path))
    assert read(path, project="EPSG:32615").order == "PENZ"
    assert refusal(read, path, project="EPSG:32615", order="PNEZ").code == "axes-swapped"


def test_rival_columns_are_asked_about_and_the_order_settles_them(csv):
    path = csv("P,Norte,Este,Norte local,Este local,Cota\n1,8227120.5,818901.5,10.5,20.5,3170.5\n")
    assert refusal(read, path).code == "several-columns"
    assert read(path, order="PNE__Z").xyz.tolist() == [[818901.5, 8227120.5, 3170.5]]


def test_columns_of_precision_are_not_coordinates(csv):
    text = "Name,Sigma E,Sigma N,E,N,Altura antena,Elev\nA,0.01,0.02,818901.5,8227120.5,2.0,317.5\n"
    assert read(csv(text)).xyz.tolist() == [[818901.5, 8227120.5, 317.5]]


@pytest.mark.parametrize(
    ("text", "code", "line"),
    [
        (table().replace("3159.550", "3l59.550"), "not-a-number", 2),
        (table().replace("3173.989", "3l73.989"), "not-a-number", 1),
        (table().replace("818870.482", ""), "missing-coordinate", 3),
        (table().replace(".", ","), "split-decimals", 1),
        ("P,N,E,Z,D\n" + table().replace(".", ","), "split-decimals", 2),
        ("1\t1,234\t2,345\t100\n2\t1,334\t2,445\t101\n", "ambiguous-number", 1),
        ("P,Norte,Este\n1,8227120.5,818901.5\n", "no-elevation-column", 1),
        (table(delimiter=" ").replace("BM-1", "BM 1"), "shifted-row", 3),
        (table().replace("8227069.810", "8227069,810"), "shifted-row", 3),
        ("P,Lat,Lon,Z\n1,16°00'52.1\"S,72°00'50.0\"W,3000\n", "sexagesimal-position", None),
        ("hola\n", "no-points", None),
        (" \n", "empty-file", None),
    ],
)
def test_faults_are_refused_with_their_line(csv, text, code, line):
    fault = refusal(read, csv(text))
    assert (fault.code, fault.place.line) == (code, line)


def test_split_decimals_are_refused_even_when_the_order_is_given(csv):
    path = csv("1,1000,25,2000,5,100,3\n2,1010,5,2020,75,101,1\n")
    assert refusal(read, path, order="PNEZ").code == "split-decimals"


def test_a_date_above_the_header_is_not_a_point(csv):
    survey = read(csv("Fecha 12 05 2019\nPunto Este Norte Cota Desc\n" + table("PENZD", " ")))
    assert survey.xyz.tolist() == XYZ.tolist()
    assert found(survey)["lines-skipped"]["lines"] == [1]


def test_points_above_a_header_are_not_titles(csv):
    assert read(csv(table().replace("BM-1", "P,N,E,Z,D\nBM-1"))).xyz.tolist() == XYZ.tolist()


def test_remarks_among_the_points_are_reported(csv):
    survey = read(
        csv(table().replace("BM-1,", "segundo día\n#9,1,2,3 x\nBM-1,").replace("#9", "//"))
    )
    assert survey.xyz.tolist() == XYZ.tolist()
    assert found(survey)["lines-skipped"]["lines"] == [3, 4]


def test_feet_come_from_the_header_or_the_setting(csv):
    assert read(csv("P,N (ft),E (ft),Z (ft)\n1,1000,2000,100\n")).xyz[0] == pytest.approx(
        [609.6, 304.8, 30.48]
    )
    path = csv("P,N,E,Z\n1,3937,7874,393.7\n")
    assert read(path, units="us-ft").xyz[0] == pytest.approx([2400, 1200, 120])


def test_every_file_of_a_system_in_feet_is_converted(tmp_path):
    text = "P,N,E,Z\n1,538402.5,1454146.5,680\n"
    survey = read(
        write(tmp_path / "a.csv", text), write(tmp_path / "b.csv", text), project="EPSG:2264"
    )
    assert survey.xyz == pytest.approx(np.array([[1454146.5, 538402.5, 680]] * 2) * 1200 / 3937)


@pytest.mark.parametrize(
    "text", ["lat,lon,alt\n0,-75,10\n", "Longitud;Latitud;Cota\n-75,0;0,0;10\n"]
)
def test_degrees_go_to_utm(csv, text):
    """The zone's central meridian meets the equator at the false origin."""
    survey = read(csv(text), project="EPSG:32718")
    assert survey.xyz[0] == pytest.approx([500_000, 10_000_000, 10], abs=1e-3)


def test_guatemalas_grid_is_reprojected(csv):
    """On 90.5° W, GTM's central meridian, the easting is 500 km."""
    survey = read(csv("lon,lat,z\n-90.5,14.6,1500\n"), project="GTM")
    latitudes, squared = np.linspace(0, np.radians(14.6), 1001), 0.00669437999014  # WGS 84's e²
    radii = 6_378_137 * (1 - squared) / (1 - squared * np.sin(latitudes) ** 2) ** 1.5
    meridian_arc = np.trapezoid(radii, latitudes)
    assert survey.xyz[0, :2] == pytest.approx([500_000, 0.9998 * meridian_arc], abs=1e-3)


def test_psad56_is_shifted_and_the_shift_is_flagged(csv):
    survey = read(csv(table()), crs=crs("EPSG:24878"), project="EPSG:32718")
    assert survey.xyz[0] - XYZ[0] == pytest.approx([-225, -370, 0], abs=20)
    assert "datum-shift" in found(survey)


def test_a_survey_outside_its_system_is_refused(csv):
    assert refusal(read, csv("P,N,E,Z\n1,1000,1000,5\n"), project="EPSG:32718").code == "off-crs"
