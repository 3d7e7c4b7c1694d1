"""Names that mean something to a spreadsheet, Typst, AutoCAD or XML stay text everywhere."""

import csv
import json
import zipfile
from xml.etree import ElementTree

import ezdxf
import geopandas
import pytest

from aquagis.cli import run_command
from tests.export.report.reading import dxf_texts, pdf_pages, records, sheets_of
from tests.hillside import HEAD, write_hillside

NAMES = PROJECT, SPRING, TANK, NETWORK = "Peña & <Hijos>", "=1+1", "#set \\P", "\\P"
SYSTEM = f"""
users = [{{ name = '@SUM(A1)', supply_lpd = 100 }}]
[[sources]]
name = '{SPRING}'
at = "S1"
yield_lps = 1
max_yield_lps = 2
quality = {{ '{TANK}' = 1 }}
[[tanks]]
name = '{TANK}'
at = "T1"
[[mains]]
from = '{SPRING}'
to = '{TANK}'
[[networks]]
name = '{NETWORK}'
tank = '{TANK}'
layout = "branched"
[environment]
matrix = "leopold.csv"
[costs]
prices = "prices.csv"
tasks = [{{ name = '$x$ {SPRING}', days = 3 }}]
"""
PRICES = f"""code,price,quantity,part,description,chapter
excavation,,,,{SPRING},
excavation,10,2,{{budget}}#,,
sign,50,2,,{PROJECT},{TANK}
"""


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("names")
    (folder / "prices.csv").write_text(PRICES, encoding="utf-8")
    scores = f"action,factor,magnitude,importance,mitigation\n{SPRING},{NETWORK},-2,3,{TANK}\n"
    (folder / "leopold.csv").write_text(scores, encoding="utf-8")
    pipeline = write_hillside(folder, SYSTEM, HEAD.replace("Ladera", PROJECT))
    assert run_command(["-v", "run", str(pipeline), "--out", str(folder / "out")]) == 0
    return folder / "out"


@pytest.mark.parametrize("file", ["report/report.pdf", "drawings/plans.pdf"])
def test_in_a_pdf(out, file):
    text = " ".join(pdf_pages(out / file)).casefold()
    assert [name for name in NAMES if name.casefold() not in text] == []


def test_in_a_chart(out):
    assert " ".join(pdf_pages(out / "report/report.pdf")).count(f"$x$ {SPRING}") == 2  # and table


def test_in_the_workbook(out):
    sheets = sheets_of(out / "report/calculations.xlsx")
    cells = {cell for rows in sheets.values() for row in rows for cell in row}
    assert {*NAMES, "@SUM(A1)", "{budget}#"} <= cells
    with zipfile.ZipFile(out / "report/calculations.xlsx") as book:
        assert not any(b"<f>1+1" in book.read(name) for name in book.namelist())


def test_a_breakdown_prices_its_item_and_an_unpriced_one_has_no_amount(out):
    budget = records(sheets_of(out / "report/calculations.xlsx")["Budget (PEN)"])
    by_name = {row["Description"]: (row["Unit price"], row["Amount"]) for row in budget}
    assert by_name[SPRING][0] == 20
    assert by_name["Bedding"] == ("NO PRICE", "-")
    assert by_name["Valves and fittings"] == ("", "NO PRICE")


def test_in_a_csv_a_formula_is_disarmed(out):
    with (out / "report/nodes.csv").open(encoding="utf-8-sig") as file:
        assert {row["name"] for row in csv.DictReader(file)} == {"", f"'{SPRING}", TANK}


def test_in_the_dxf(out):
    text = " ".join(dxf_texts(ezdxf.readfile(out / "drawings/plans.dxf"))).casefold()
    assert [name for name in NAMES[1:] if name.casefold() not in text] == []


def test_in_the_layers_and_the_summary(out):
    nodes, pipes = (geopandas.read_file(out / f"gis/shp/{name}.shp") for name in ("nodes", "pipes"))
    assert {SPRING, TANK} <= set(nodes["name"])
    assert NETWORK in set(pipes["line"])
    assert json.loads((out / "summary.json").read_text("utf-8"))["name"] == PROJECT


@pytest.mark.parametrize("file", ["gis/project.qgz", "gis/design.kmz"])
def test_in_xml(out, file):
    with zipfile.ZipFile(out / file) as archive:
        name = next(name for name in archive.namelist() if name.endswith((".qgs", ".kml")))
        assert PROJECT in "".join(ElementTree.fromstring(archive.read(name)).itertext())
