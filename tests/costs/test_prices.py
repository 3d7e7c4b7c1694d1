from pathlib import Path

import pytest
import xlsxwriter
from pytest import approx

import aquagis.standards
from aquagis.costs.leopold import read_impacts, template_rows
from aquagis.costs.prices import read_prices
from aquagis.costs.schedule import read_tasks
from aquagis.errors import InputError
from aquagis.export.safe_text import write_csv
from aquagis.language import Words

BUNDLED = sorted((Path(aquagis.standards.__file__).parent / "prices").glob("*.csv"))


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "table.csv").write_text(text, encoding=encoding)
        return tmp_path / "table.csv"

    return write


@pytest.mark.parametrize("path", BUNDLED, ids=lambda path: path.stem)
def test_every_bundled_price_is_marked_illustrative(path):
    prices = read_prices(path)
    assert all(price.illustrative and price.value for price in prices.entries.values())
    assert prices.entries.keys() == read_prices(BUNDLED[0]).entries.keys()


def test_a_file_from_a_spanish_excel(file):
    text = "Precios 2026\nCódigo;Precio;Por pulgada\nExcavation;1.032,50;FALSO\ntee;9,5;VERDADERO\n"
    prices = read_prices(file(text, "cp1252"))
    assert prices.find("excavation", "").value == 1032.5
    assert prices.find("tee", '2"').value == 19


def test_a_numbered_list_with_currency_signs(file):
    prices = read_prices(file('Ítem,Código,P.U.,Moneda\n01.01,tank,"S/. 1,500.00",soles\n'))
    assert (prices.find("tank", "").value, prices.currency) == (1500, "PEN")


def test_a_total_is_no_task(file):
    with pytest.raises(InputError, match="total"):
        read_tasks(file("tarea,días\nZanja,3\nTOTAL,3\n"))


def test_a_workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "prices.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["code", "size", "price"])
        sheet.write_row(1, 0, ["tee", 1.5, 1.234])
    assert read_prices(tmp_path / "prices.xlsx").find("tee", '1 1/2"').value == 1.234


def test_a_sizes_own_price_comes_first_and_keeps_the_general_rate(file):
    prices = read_prices(file("code,size,price,per_inch,per_day\ntee,,10,yes,40\ntee,2,33,yes,\n"))
    assert (prices.find("tee", '2"').value, prices.find("tee", '2"').per_day) == (33, 40)
    assert [prices.find("tee", size).value for size in ('3" x 1"', "50 mm", "?")] == [30, 20, None]


def test_a_blank_or_zero_price_is_unknown_and_never_free(file):
    prices = read_prices(file("code,price\nbedding,0\nbackfill,\nlaying,3\n"))
    assert [prices.find(code, "").value for code in ("bedding", "backfill", "tank")] == [None] * 3


def test_a_breakdown_replaces_an_illustrative_price(file):
    text = (
        "code,price,per_day,source,part,quantity\nexcavation,99,40,illustrative,,\n"
        "excavation,12.5,,,Peón,2\nexcavation,25,,,Herramientas,0.03\n"
    )
    price = read_prices(file(text)).find("excavation", "")
    assert (price.value, price.per_day, price.illustrative) == (approx(25.75), 40, False)


@pytest.mark.parametrize(
    ("text", "code", "line"),
    [
        ("code,price\ntee,-1\n", "not-positive", 2),
        ("code,price\ntee,4\ncap,5 aprox\n", "not-a-number", 3),
        ("code,price\ntee,4\nTee,5\n", "repeated-row", 3),
        ("code,price\ntee,4\n,5\n", "empty-cell", 3),
        ("code,price,quantity\nsign,4,-2\n", "not-positive", 2),
        ("code,price,per_inch\ntee,4,quizá\n", "unknown-name", 2),
        ("code,price,currency\ntee,4,PEN\ncap,5,USD\n", "two-currencies", 3),
        ("code,price,part,quantity\ntee,40,,\ntee,5,glue,1\n", "breakdown-differs", 3),
        ("code,price,part,quantity\ntee,0,glue,1\n", "not-positive", 2),
        ("code,quantity,price\ntee,2,4\nTOTAL,2,4\n", "total-row", 3),
        ("code,cost\ntee,4\n", "missing-columns", None),
    ],
)
def test_a_faulty_price_file_names_its_line(file, text, code, line):
    with pytest.raises(InputError) as fault:
        read_prices(file(text))
    assert (fault.value.code, fault.value.place.line) == (code, line)


def test_an_unpriced_description_with_a_number_does_not_hide_the_delimiter(file):
    prices = read_prices(file("code,price,description\nsign,,Cartel de 3 m\nhut,,Caseta de 9 m\n"))
    assert prices.find("hut", "").description == "Caseta de 9 m"


def test_two_spellings_of_a_factor_are_one_factor(file):
    path = file("accion,factor,magnitud,importancia\nZanjas,Aire,-1,1\nDesbroce,AIRE,-1,2\n")
    assert [impact.factor for impact in read_impacts(path)] == ["Aire", "Aire"]


@pytest.mark.parametrize("language", ["es", "en"])
def test_the_leopold_template_has_no_scores_and_reads_back_once_scored(tmp_path, language):
    rows = template_rows(Words(language))
    write_csv(tmp_path / "blank.csv", rows)
    assert read_impacts(tmp_path / "blank.csv") == []
    rows[3][2:4] = -2, 3
    write_csv(tmp_path / "scored.csv", rows)
    (impact,) = read_impacts(tmp_path / "scored.csv")
    assert (impact.action, impact.score, impact.mitigation) == (rows[3][0], -6, rows[3][4])


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("a,b,4,1", "bad-score"),
        ("a,b,1.5,1", "bad-score"),
        ("a,b,-1,0", "bad-score"),
        ("a,b,-1,", "empty-cell"),
        (",b,-1,2", "empty-cell"),
    ],
)
def test_a_faulty_score_is_refused(file, row, code):
    with pytest.raises(InputError) as fault:
        read_impacts(file(f"action,factor,magnitude,importance\nx,y,1,1\n{row}\n"))
    assert (fault.value.code, fault.value.place.line) == (code, 3)
