"""Catalogues as people keep them."""

import csv
import itertools
from pathlib import Path

import pytest

import aquagis.standards
from aquagis.errors import NOWHERE, InputError
from aquagis.settings.system import GivenPipe
from aquagis.standards.catalog import read_catalog
from aquagis.standards.pipe_names import nominal_size, same_size
from tests.field_files import refusal

BUNDLED = sorted((Path(aquagis.standards.__file__).parent / "catalogs").glob("*.csv"))
FULL = '''material,size,class,outside_mm,bore_mm,rating_m,c,roughness_mm,cost_per_m,currency
PVC,"1 1/2""",C-7.5,48,44.4,75,150,0.0015,7.5,PEN
pvc,"1 1/2""",C-10,48,43.4,100,150,0.0015,9,PEN
HG,"2""",SCH 40,60.3,52.5,700,100,0.15,40,PEN
'''


@pytest.fixture
def catalog(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "pipes.csv").write_bytes(text.encode(encoding))
        return read_catalog(tmp_path / "pipes.csv")

    return read


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("diameter_mm,cost_per_m,roughness\n57.4,1250.5,140\n43.4,9,140\n", "utf-8"),
        ("diameter_mm\tcost_per_m\tc\r\n43.4\t9\t140\r\n\r\n57.4\t1250.5\t140\r\n", "utf-16"),
        (
            "Lista de precios;;\nDiámetro interior (mm);Precio;Rugosidad\n"
            "43,4;9;140\n57,4;1.250,50;140\n",
            "cp1252",
        ),
        ('Cost_per_m,Bore_mm,C,Notes\n"1,250.50",57.4,140,\n9,43.4,140,in stock\n', "utf-8-sig"),
        ('Bore (cm),C,Precio\n4.34,140,S/ 9.00\n5.74,140,"S/ 1,250.50"\n', "utf-8"),
        ("Diámetro interior;Costo;C\n[m];(Bs);-\n0,0434;9;140\n0,0574;1250,5;140\n", "cp1252"),
        ("bore_mm,c,Precio (S/ por tubo),Longitud (m)\n43.4,140,45,5\n57.4,140,7503,6\n", "utf-8"),
        ("bore_mm,c,Unidad,Precio,tubo_m\n43.4,140,tubo,45,5\n57.4,140,ml,1250.5,6\n", "utf-8"),
    ],
)
def test_one_table_in_many_spellings(catalog, text, encoding):
    products = catalog(text, encoding).products
    values = [value for p in products for value in (p.bore, p.price, p.c)]
    assert values == pytest.approx([0.0434, 9, 140, 0.0574, 1250.5, 140])


def test_roughness_is_c_or_millimetres_and_the_other_is_said_to_be_assumed(catalog):
    by_c, by_mm = (catalog(f"diameter_mm,cost_per_m,roughness\n50,5,{r}\n") for r in (130, 0.1))
    assert (by_c.products[0].c, by_c.assumed) == (130, ("roughness_mm",))
    assert (by_mm.products[0].roughness, by_mm.assumed) == (pytest.approx(1e-4), ("c",))


def test_a_blank_wall_in_any_row_is_said_to_be_assumed(catalog):
    assert catalog(FULL).assumed == ()
    assert catalog(FULL.replace("700,100", "700,")).assumed == ("c",)


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("52.5", "0.0525", "bad-bore"),
        ("60.3,52.5", "52.5,60.3", "bore-over-outside"),
        ("700,100", "700,1000", "bad-wall"),
        ("0.15,", "-0.15,", "bad-wall"),
        (",40,PEN", ",0,PEN", "not-positive"),
        (",40,PEN", ",,PEN", "not-a-number"),
        (",40,PEN", ",4O,PEN", "not-a-number"),
        (",40,PEN", ",40,USD", "two-currencies"),
    ],
)
def test_a_bad_row_is_refused_at_its_line(catalog, old, new, code):
    with pytest.raises(InputError) as caught:
        catalog(FULL.replace(old, new))
    assert (caught.value.code, caught.value.place.line) == (code, 4)


@pytest.mark.parametrize(
    ("column", "cell", "metres"),
    [
        ("Presión (psi)", "160", 112.5),
        ("Presión nominal [bar]", "10", 102),
        ("Clase", "C-7,5", 75),
        ("Clase", "PN16", 160),
        ("Clase", "250 PSI", 175.8),
    ],
)
def test_a_rating_is_read_in_its_unit_or_from_the_class(catalog, column, cell, metres):
    (pipe,) = catalog(f"Diámetro interior (pulg);Precio;{column}\n10;5;{cell}\n").products
    assert (pipe.bore, pipe.rating) == (pytest.approx(0.254), pytest.approx(metres, abs=0.05))


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("size,class,bore_mm,price\n2,SDR 41,57,5\n2,SDR 17,53,9\n", "class-unrated"),
        ("bore_mm,Precio (por tubo)\n57,50\n", "price-by-piece"),
        ("bore_mm,Precio (sin IGV),Precio (con IGV)\n57,10,11.8\n", "twin-columns"),
        ("Diámetro interior (pies),Precio\n10,11.8\n", "missing-columns"),
        ("bore_mm;Precio\n57;950\n81;1.900\n", "ambiguous-number"),
        ("bore_mm,Precio\n57,S/ 9.5\n81,US$ 19\n", "two-currencies"),
    ],
)
def test_a_table_that_could_be_read_two_ways_is_refused(catalog, text, code):
    assert refusal(catalog, text).code == code


def test_nominal_sizes_are_never_taken_for_bores(catalog):
    with pytest.raises(InputError, match="bore_mm"):
        catalog("size,cost_per_m\n2,5\n3,9\n")


def test_a_material_is_found_under_any_spelling_or_trade_name(catalog):
    pipes = catalog(FULL)
    assert [product.material for product in pipes.of_material("Pvc")] == ["PVC", "PVC"]
    assert pipes.material("steel", NOWHERE) == pipes.material("F°G°", NOWHERE) == "HG"
    assert pipes.of_material("HDPE") == []


def test_a_bare_size_is_inches_or_millimetres_as_its_bore_shows(catalog):
    pipes = catalog("size,bore_mm,cost_per_m\n20,17,1\n20,480,99\nDN 63,57,5\nA,80,9\n")
    assert [1000 * p.nominal for p in pipes.products] == pytest.approx([20, 63, 80, 500])


@pytest.mark.parametrize("name", ["1.5", "1,5", "1½", '1-1/2"', "Ø1 1/2 pulg", "1 1/2 in"])
def test_names_of_one_size(name):
    assert same_size(name, '1 1/2"')
    assert not same_size(name, '1/2"')
    assert nominal_size(name) == 37.5


def test_a_given_pipe_is_matched_and_aged(catalog):
    pipes = catalog(FULL)
    both = pipes.matching(GivenPipe(size="1.5"), NOWHERE)
    old = GivenPipe.model_validate({"size": "1.5", "class": "10", "c": 120, "existing": True})
    assert [product.pipe_class for product in both] == ["C-7.5", "C-10"]
    assert [(p.rating, p.c, p.price) for p in pipes.matching(old, NOWHERE)] == [(100, 120, 0)]
    with pytest.raises(InputError, match="1 1/2"):
        pipes.matching(GivenPipe(size="3"), NOWHERE)


def test_an_unlisted_pipe_of_an_unknown_material_needs_its_c(catalog):
    pipes = catalog(FULL)
    (pipe,) = pipes.matching(GivenPipe(bore_mm=100, material="AC", c=110), NOWHERE)
    assert (pipe.material, pipe.bore, pipe.c) == ("AC", pytest.approx(0.1), 110)
    with pytest.raises(InputError):
        pipes.matching(GivenPipe(bore_mm=100, material="AC"), NOWHERE)


@pytest.mark.parametrize("path", BUNDLED, ids=lambda path: path.stem)
def test_in_bundled_catalogues_wider_or_stronger_pipe_is_dearer(path):
    pipes = read_catalog(path)
    assert not pipes.assumed
    assert pipes.of_material("steel")
    for one, other in itertools.permutations(pipes.products, 2):
        if one.material != other.material:
            continue
        if one.pipe_class == other.pipe_class and one.nominal < other.nominal:
            assert one.bore < other.bore and one.price < other.price, (one.label, other.label)
        if one.nominal == other.nominal and one.rating < other.rating:
            assert one.bore >= other.bore and one.price <= other.price, (one.label, other.label)


def test_guatemalas_confirmed_pvc_has_the_bores_of_guzmans_table(corpus):
    table = corpus / "methods/friction/cases/reference_tables/pvc_astm_d2241.csv"
    with table.open(encoding="utf-8") as file:
        bores = {
            (nominal_size(row["nominal_in"] + '"'), f"{row['working_psi']} psi"): row["inner_mm"]
            for row in csv.DictReader(file)
        }
    pipes = read_catalog(BUNDLED[0].with_stem("guatemala")).of_material("PVC")
    for pipe in filter(lambda pipe: pipe.confirmed, pipes):
        printed = float(bores[nominal_size(pipe.size), pipe.pipe_class])
        assert 1000 * pipe.bore == pytest.approx(printed, abs=0.03), pipe.label


def test_a_metric_size_gives_the_outside_and_so_the_wall(tmp_path):
    path = tmp_path / "pipes.csv"
    path.write_text('size,bore_mm,cost_per_m\n160 mm,144.6,50\n"2""",54.2,9\n')
    outsides = sorted(1000 * product.outside for product in read_catalog(path).products)
    assert outsides == pytest.approx([1.1 * 54.2, 160])
