import re
from pathlib import Path

import pytest

import aquagis
from aquagis.export.report.blocks import Formula, Heading, Table
from aquagis.export.report.chapters import compose_report
from aquagis.export.report.column_widths import fit_columns
from aquagis.export.report.document import write_document
from aquagis.export.report.files import write_report
from aquagis.export.report.workbook import write_workbook
from aquagis.language import Words, catalogue
from tests.export.drawings.reading import layer
from tests.export.report.reading import pdf_pages, sheets_of
from tests.hillside import HEAD, SIMPLE, design_hillside, write_hillside


def table(title, rows):
    return Table("t", title, ["Name", "Value"], [None, 2], rows)


def test_a_long_table_is_cut_short_and_says_so(tmp_path):
    long = table("Long", [[f"row{n}", n] for n in range(10_000)])
    write_document([Heading("One"), long], "Town", Words("en"), tmp_path / "long.pdf")
    pages = pdf_pages(tmp_path / "long.pdf")
    assert len(pages) <= 4
    assert "150 of 10000 rows" in pages[-1]


def test_a_number_that_is_unknown_is_left_blank_and_zero_has_no_sign():
    cells = [float("nan"), None, Formula("A1", float("inf")), -0.001]
    assert [table("", []).text(cell, 1) for cell in cells] == ["", "", "", "0.00"]


def test_prose_wraps_so_that_numbers_need_not():
    size, widths = fit_columns(["a", "b"], [["word " * 200, "8227994.350"]], [False, True], [])
    assert sum(widths) == pytest.approx(498, abs=0.1)
    assert widths[1] >= 10.5 * 0.636 * size + 6  # DejaVu's digits are 0.636 em wide


def test_sheets_get_names_that_excel_allows(tmp_path):
    titles = ["a/b [c]?", "A B C", "'", "x" * 40, "x" * 41]
    write_workbook([table(title, [["n", 1]]) for title in titles], tmp_path / "names.xlsx")
    names = list(sheets_of(tmp_path / "names.xlsx"))
    assert names == ["a b c", "A B C 2", "t", "x" * 31, "x" * 29 + " 2"]


def test_the_same_design_gives_the_same_bytes(tmp_path):
    for name in ("one", "two"):
        write_report(design_hillside(tmp_path, SIMPLE), tmp_path / name, {})
    for file in (tmp_path / "one").iterdir():
        assert file.read_bytes() == (tmp_path / "two" / file.name).read_bytes()


def test_a_broken_rule_heads_the_report(tmp_path):
    dry = design_hillside(tmp_path, SIMPLE.replace("yield_lps = 1", "yield_lps = 0.01"))
    blocks = compose_report(dry, {})
    assert (blocks[1].style, "not ready to sign" in blocks[1].text) == ("bad", True)
    (supplies,) = [block for block in blocks if getattr(block, "key", "") == "supplies"]
    assert supplies.rows == [["S1", 0.01, pytest.approx(0.13), "NOT MET"]]


def test_every_default_is_explained_and_idle_ones_are_left_out(tmp_path):
    blocks = compose_report(design_hillside(tmp_path, SIMPLE), {})
    (defaults,) = [block for block in blocks if getattr(block, "key", "") == "defaults"]
    status = {key: state for _, key, _, _, state in defaults.rows}
    assert [key for meaning, key, *_ in defaults.rows if not meaning] == []
    assert status["rules.min_pressure_m"] == "unconfirmed"
    assert status["costs.bedding_m"] == "assumed"
    assert not {"demand.supply_lpd", "works.wind_kgf_m2", "pumping.hours"} & status.keys()


def test_a_mass_curve_is_tabulated_for_its_tank(tmp_path):
    by_day = f"[works]\nhourly_demand = {[0] * 6 + [1] * 12 + [0] * 6}\n"
    blocks = compose_report(design_hillside(tmp_path, SIMPLE + by_day), {})
    (curve,) = [block for block in blocks if getattr(block, "key", "") == "mass-curve"]
    surplus = {curve.rows[n][0]: curve.rows[n][3].value for n in curve.strong}
    assert surplus == pytest.approx({6: 0.25, 18: -0.25})


def test_a_fire_case_has_its_table(cli, tmp_path):
    rules = "[rules]\nhydrant_spacing_m = 60\n"
    pipeline = write_hillside(tmp_path, SIMPLE + rules, HEAD + "fire_lps = 3\n")
    assert cli("run", pipeline, "--out", tmp_path / "out", "--only", "report").status in (0, 3)
    assert "Fire at N" in " ".join(pdf_pages(tmp_path / "out/report/report.pdf"))


def test_every_step_and_column_has_its_words():
    package, words, keys = Path(aquagis.__file__).parent, catalogue("en")["words"], set()
    for path in (*package.glob("works/*.py"), package / "costs/tariff.py"):
        steps = r'\.(?:given|let|check)\((?:(?!\n\n|sheet\.).)*?"([a-z-]+)",?\s*\)\n'
        keys |= {f"q-{key}" for key in re.findall(steps, path.read_text("utf-8"), re.S)}
    for path in package.glob("export/report/*.py"):
        for columns in re.findall(r'"((?:[a-z_-]+ )*[a-z_]+:-?\d[^"{]*)"', path.read_text("utf-8")):
            keys |= {f"h-{column.partition(':')[0]}" for column in columns.split()}
    assert len(keys) > 200
    assert keys - words.keys() == set()


def test_lots_are_named_as_on_the_plans_and_money_has_its_currency(delivered):
    out = delivered("pueblo")
    labels, services = layer(out, "lots").set_index("id").label, layer(out, "services")
    lot = services.lot[services.press_m.idxmin()]
    first, *rest = pdf_pages(out / "report" / "report.pdf")
    assert f"{lot} ({labels[lot]})" in " ".join(rest) and f"{lot} {labels[lot]} P" in " ".join(rest)
    assert re.search(r"constructibilidad [\d,.]+ BOB", first)
