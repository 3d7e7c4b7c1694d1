"""Point tables whose headings and rows do not quite agree."""

import pytest
import xlsxwriter

from tests.field_files import found, read, refusal, write

XYZ = [[310.5, 120.25, 52.75], [371.25, 227.5, 57.5], [402.75, 181.5, 55.25], [350.5, 90.5, 51.5]]


def rows(form, start=1):
    lines = (form.format(p=p, e=e, n=n, z=z) for p, (e, n, z) in enumerate(XYZ, start))
    return "\n".join(lines) + "\n"


@pytest.fixture
def csv(tmp_path):
    return lambda text: write(tmp_path / "points.csv", text)


@pytest.mark.parametrize(
    ("heading", "form"),
    [
        ("Norte,Este,Cota", "{p},{n},{e},{z}"),
        ("X,Y,Z,D", "{p},{e},{n},{z},TN"),
        ("X Y Z", "{p} {e} {n} {z}"),
        ("Nro Punto  Este  Norte  Cota  Cod", "{p} {e} {n} {z} 12"),
        ("Punto  Coord Norte  Coord Este  Cota", "{p} {n} {e} {z} TN"),
        ("Punto,Abscisa,Ordenada,Elevac.", "{p},{e},{n},{z}"),
        ("P,ESTE1,NORTE1,m.s.n.m.", "{p},{e},{n},{z}"),
        ("P,Est,Nor,Cot", "{p},{e},{n},{z}"),
        ("P,X,Y,Z,Código y descripción", "{p},{e},{n},{z},TN"),
        ("P,E,N,Elevación elipsoidal,Altura ortométrica", "{p},{e},{n},80.5,{z}"),
        ("P,E,N,Altura,Nivel de agua", "{p},{e},{n},{z},2.5"),
        ("Name,Easting,Northing,Elevation,Base easting,Base northing", "{p},{e},{n},{z},1.5,2.5"),
        ("Est,PO,Azimut,X parcial,Y parcial,X,Y,Cota", "E1,{p},45,1.5,2.5,{e},{n},{z}"),
        ('"P,E,N,Z,D"', '"{p},{e},{n},{z},TN"'),
        ("PUNTO ESTE NORTE COTA", "{p}\t{e}\t{n}\t{z}"),
        ("P,E,N,Z;;", "{p},{e},{n},{z};;"),
    ],
)
def test_each_heading_finds_its_column(csv, heading, form):
    survey = read(csv(f"{heading}\n{rows(form)}"))
    assert survey.xyz.tolist() == XYZ
    assert (survey.ids.tolist(), found(survey)) == (["1", "2", "3", "4"], {})


def test_spaced_headings_that_may_or_may_not_fit_are_settled_by_the_order(csv):
    path = csv("Nro Punto Este Norte Cota Cod\n" + rows("{p} {e} {n} {z} 12 A"))
    assert refusal(read, path).code == "several-columns"
    assert read(path, order="PENZD").xyz.tolist() == XYZ


def test_lines_left_whole_in_a_workbook_are_split(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        lines = ["P,E,N,Z,D", *rows("{p},{e},{n},{z},Pen\u0303a").split()]
        book.add_worksheet().write_column(0, 0, lines)
    survey = read(tmp_path / "a.xlsx")
    assert (survey.xyz.tolist(), survey.codes[0]) == (XYZ, "Peña")


def test_a_row_of_averages_is_no_point(csv):
    survey = read(csv("P,E,N,Z\n" + rows("{p},{e},{n},{z}") + "PROMEDIO,358.7,154.9,54.2\n"))
    assert (survey.xyz.tolist(), found(survey)["lines-skipped"]["lines"]) == (XYZ, [6])


@pytest.mark.parametrize(
    ("pasted", "code"),
    [
        ("P,N,E,Z\n5,100.5,300.5,50.5", "header-changes"),
        ("5\t300.5\t100.5\t50.5", "delimiter-changes"),
        ("5,300.5,100.5,,50.5", "shifted-row"),
    ],
)
def test_rows_pasted_in_another_layout_are_refused(csv, pasted, code):
    fault = refusal(read, csv("P,E,N,Z\n" + rows("{p},{e},{n},{z}") + pasted))
    assert (fault.code, fault.place.line) == (code, 6)


def test_point_numbers_are_not_taken_for_northings(csv):
    assert refusal(read, csv(rows("{p},{n},{e},TN", start=101))).code == "no-elevation-column"


def test_whole_eastings_are_not_taken_for_point_numbers(csv):
    text = "512326,8634312,1453,5\n512371,8634227,1458,5\n512340,8634100,1451,7\n"
    assert refusal(read, csv(text)).code == "several-columns"


def test_utm_may_be_headed_latitude_and_have_an_accent_for_its_million(csv):
    survey = read(csv("P;Latitud;Longitud;Cota\n1;8´634,312.25;512,325.5;1452.75\n"))
    assert survey.xyz.tolist() == [[512_325.5, 8_634_312.25, 1452.75]]


def test_andean_longitudes_are_not_taken_for_antarctic_latitudes(csv):
    survey = read(csv("-72.501,-13.501,3000\n-72.502,-13.504,3001\n-72.504,-13.502,3002\n"))
    assert (survey.order, survey.crs.to_epsg()) == ("ENZ", 32718)


def test_feet_on_the_elevation_alone_are_doubted(csv):
    assert "units-from-elevation" in found(read(csv("P,X,Y,Z (ft)\n" + rows("{p},{e},{n},{z}"))))


def test_codes_match_without_their_accents_and_dots(csv):
    survey = read(csv("P,E,N,Z,D\n1,5.5,6.5,7.5,CAPTACIÓN\n2,8.5,6.5,7.5,T.D.\n3,1.5,2.5,7,TN\n"))
    assert survey.coded(["captacion", "td"]).tolist() == [True, True, False]


def test_a_cover_and_a_hidden_sheet_are_passed_over(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.add_worksheet("Carátula").write_row(0, 0, ["Fecha", 12, 5, 2020])
        old, new = book.add_worksheet("Anterior"), book.add_worksheet("Final")
        old.hide()
        for n, (east, north, level) in enumerate(XYZ):
            old.write_row(n, 0, [north, east, level + 9])
            new.write_row(n, 0, [north, east, level])
    assert read(tmp_path / "a.xlsx").xyz.tolist() == XYZ
