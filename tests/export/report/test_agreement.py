"""One run's layers, drawings, report and workbook say the same."""

import csv
import json
import re
import subprocess
import zipfile
from collections import Counter

import ezdxf
import geopandas
import pytest
from pytest import approx
from shapely import LineString, Point

from aquagis.language import Words
from tests.export.report.reading import dxf_texts, pdf_pages, records, sheets_of, tool

WORDS = Words("es")


class Delivery:
    def __init__(self, folder):
        self.folder = folder
        self.summary = json.loads((folder / "summary.json").read_text("utf-8"))
        self.sheets = sheets_of(folder / "report/calculations.xlsx")
        self.drawing = ezdxf.readfile(folder / "drawings/plans.dxf")
        self.pipes = self.layer("pipes")
        self.budget = records(self.sheets[f"Presupuesto ({self.summary['currency']})"])

    def layer(self, name):
        return geopandas.read_file(self.folder / "gis/design.gpkg", layer=name)

    def lines(self, start):
        return [row for row in self.budget if row["Descripción"].startswith(start)]

    def quantity(self, start):
        return sum(row["Cantidad"] for row in self.lines(start))


@pytest.fixture(scope="module", params=["lluta", "aldea", "pueblo"])
def run(request, delivered):
    return Delivery(delivered(request.param))


def test_lengths_agree_by_product_and_in_all(run):
    pipes = run.pipes
    by_product = pipes.groupby(pipes.material + " Ø" + pipes["size"] + " " + pipes["class"])
    measured = by_product.length_m.sum().to_dict()
    bought = {row["Tubo"]: row["Longitud (m)"] for row in records(run.sheets["Metrado de tubería"])}
    assert bought == approx(measured, abs=0.001)
    assert run.quantity("Suministro de tubería") == approx(run.summary["pipe_length_m"])
    report = " ".join(pdf_pages(run.folder / "report/report.pdf"))
    for product, length in bought.items():
        assert f"{product} {length:.2f}" in report


def test_the_drawing_has_the_same_pipes_and_labels_them_with_the_same_lengths(run):
    layers = ("AP-CONDUCCION", "AP-ADUCCION", "AP-RED")
    drawn = [e for e in run.drawing.modelspace().query("LWPOLYLINE") if e.dxf.layer in layers]
    in_plan = sum(LineString(line.get_points("xy")).length for line in drawn)
    assert in_plan == approx(run.pipes.length.sum(), abs=0.01)
    labels = re.findall(r"\b(P\d+) L=([\d.]+)", " ".join(dxf_texts(run.drawing)))
    lengths = {row["Tubería"]: row["Longitud (m)"] for row in records(run.sheets["Tuberías"])}
    assert len(dict(labels)) > len(lengths) / 2
    assert [float(text) for _, text in labels] == approx([lengths[p] for p, _ in labels], abs=0.006)


def test_counts_agree(run):
    services = run.layer("services")
    drawn = run.drawing.modelspace().query('LWPOLYLINE[layer=="AP-CONEXION"]')
    assert run.quantity("Toma") == len(services) == len(drawn) == run.summary["services"]
    assert run.quantity("Tubería de conexión") == approx(services.length_m.sum(), abs=0.01)
    assert run.quantity("Cámara rompe") == run.summary["chambers"]
    priced = Counter()
    for row in run.budget:
        if row["N.º"].startswith("4."):
            priced[re.split(" Ø|: ", row["Descripción"])[0]] += row["Cantidad"]
    assert priced == Counter(WORDS(f"s-{kind}") for kind in run.layer("fittings").kind)


def test_costs_agree(run):
    supplied = sum(row["Importe"] for row in run.lines("Suministro de tubería"))
    assert supplied == approx(run.pipes.cost.sum(), abs=0.05)
    assert supplied == approx(run.summary["pipe_cost"])
    total = run.lines("Total")[0]["Importe"]
    assert total == approx(run.summary["budget_total"])
    first, *rest = pdf_pages(run.folder / "report/report.pdf")
    assert f"{supplied:,.2f}" in first
    assert f"{total:,.2f}" in first
    assert f"Total {total:,.2f}" in " ".join(rest)


def test_the_live_head_losses_are_those_of_the_solver(run):
    rows = records(run.sheets["Tuberías"])
    assert [row["Tubería"] for row in rows] == list(run.pipes.id)
    assert [abs(row["Pérdida (m)"]) for row in rows] == approx(
        list(run.pipes.loss_m.abs()), abs=0.002
    )


def test_each_tank_has_one_volume_on_the_drawings_and_in_the_budget(run):
    texts = dxf_texts(run.drawing)
    tanks = [row for row in run.lines("Tanque") if row["Unidad"] == "m³"]
    assert len(tanks) == sum(run.layer("nodes").kind == "tank")
    assert all(f"{row['Cantidad']:g} m³" in texts for row in tanks)


def test_the_stakes_lie_on_the_pipes_northing_first(run):
    with (run.folder / "report/stakeout.csv").open(encoding="utf-8-sig") as file:
        stakes = list(csv.reader(file))
    spots = geopandas.GeoSeries([Point(float(e), float(n)) for _, n, e, _, _ in stakes])
    assert spots.distance(run.pipes.union_all()).max() < 0.002
    assert len(stakes) > run.pipes.length.sum() / 20
    inverts = {name: float(z) for *_, z, name in stakes}
    nodes = run.layer("nodes").set_index("id")
    depths = [nodes.ground_m[name] - inverts[name] for name in nodes.index if name in inverts]
    assert min(depths) > 0 and max(depths) < 3


def test_the_summary_and_the_contents_fill_one_page_of_a_short_report(run):
    pages = pdf_pages(run.folder / "report/report.pdf")
    assert "El diseño cumple" in pages[0]
    assert "Mapas" in pages[0]
    assert "2. Bases de diseño" in pages[1]
    assert len(pages) <= 30


def test_libreoffice_recalculates_the_cached_values(run, tmp_path):
    """The cached values are taken out first, so that it cannot merely repeat them."""
    formulas = 0
    with (
        zipfile.ZipFile(run.folder / "report/calculations.xlsx") as book,
        zipfile.ZipFile(tmp_path / "bare.xlsx", "w") as bare,
    ):
        for name in book.namelist():
            content, removed = re.subn(rb"</f><v>[^<]*</v>", b"</f>", book.read(name))
            bare.writestr(name, content)
            formulas += removed
    profile = f"-env:UserInstallation={(tmp_path.parent / 'office').as_uri()}"
    convert = ["--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "out"]
    subprocess.run([tool("soffice"), profile, *convert, tmp_path / "bare.xlsx"], check=True)
    recalculated = sheets_of(tmp_path / "out/bare.xlsx")
    assert formulas > 300
    for name, rows in run.sheets.items():
        for row, again in zip(rows, recalculated[name], strict=True):
            cached = [approx(v, rel=1e-8, abs=1e-9) if isinstance(v, float) else v for v in row]
            assert again == cached, name
