"""`aquagis size` as its users call it. Designs are judged by EPANET on the model written."""

import csv
import json

import numpy as np
import pytest
from epanet_plus import EpanetConstants as EN

from aquagis.hydraulics.epanet import open_engine

CATALOG = "diameter_mm,cost_per_m,roughness\n32,3,140\n50,6,140\n75,11,140\n110,21,140\n"
CLASSES = """material,size,class,bore_mm,rating_m,c,cost_per_m,currency
PVC,63 mm,C-5,59.8,50,150,8,PEN
PVC,63 mm,C-10,57,100,150,13,PEN
PVC,90 mm,C-5,85.6,50,150,15,PEN
PVC,90 mm,C-10,81.4,100,150,26,PEN
HDPE,63 mm,PN10,55.4,100,140,19,PEN
"""
MAIN = """[JUNCTIONS]
J 0 3
[RESERVOIRS]
R 40
[PIPES]
P R J 1000 500 100
[OPTIONS]
Units LPS
"""
RING = """[JUNCTIONS]
A 5 1
B 8 2
C 2 1.5
D 4 0
[RESERVOIRS]
R 40
[PIPES]
1 R A 400 {bore} 140
2 A B 500 {bore} 140
3 B C 300 {bore} 140
4 C A 600 {bore} 140
5 C D 300 {bore} 140
[OPTIONS]
Units LPS
"""


class Sized:
    def __init__(self, reply, out):
        self.status, self.printed, self.err, self.out = reply.status, reply.out, reply.err, out
        if self.status != 2:
            self.summary = json.loads((out / "summary.json").read_text("utf-8"))
            self.findings = {item["code"]: item["message"] for item in self.summary["findings"]}
            self.model = (out / "model" / "network.inp").read_text("utf-8")
            with (out / "report" / "pipes.csv").open(encoding="utf-8-sig") as file:
                self.pipes = {row["id"]: row for row in csv.DictReader(file)}
            self.bores = {name: float(row["bore_mm"]) for name, row in self.pipes.items()}

    def pressures(self, **extra_lps):
        with open_engine(self.model) as engine:
            for name, flow in extra_lps.items():
                engine.api.adddemand(engine.node_ids.index(name) + 1, flow, "", "")
            pressure = engine.run().head - engine.nodes(EN.EN_ELEVATION)
            return {n: p for n, p in zip(engine.node_ids, pressure, strict=True) if n != "R"}


@pytest.fixture
def size(cli, tmp_path):
    def call(model, *options, catalog=CATALOG, pressure=10, only="model"):
        (tmp_path / "red.inp").write_text(model, "utf-8")
        (tmp_path / "pipes.csv").write_text(catalog, "utf-8")
        out = tmp_path / f"out{len(list(tmp_path.glob('out*')))}"
        given = ("--catalog", tmp_path / "pipes.csv", "--min-pressure", pressure, "--out", out)
        quick = ("--effort", "quick", "--only", only)
        return Sized(cli("size", tmp_path / "red.inp", *given, *quick, *options), out)

    return call


def test_a_ring_is_sized_costed_and_summed_up(size):
    sized = size(RING.format(bore=300))
    pressures, prices = sized.pressures(), {32: 3, 50: 6, 75: 11, 110: 21}
    cost = sum(prices[sized.bores[n]] * float(row["length_m"]) for n, row in sized.pipes.items())
    assert sized.status == 0
    assert sized.summary["pipe_cost"] == pytest.approx(cost)
    assert sized.summary["critical_node"] == min(pressures, key=pressures.get)
    assert 10 <= min(pressures.values()) == pytest.approx(sized.summary["min_pressure_m"], abs=2e-3)
    saving = 100 * (1 - cost / sized.summary["rule_of_thumb_cost"])
    assert f"{saving:.1f} %" in sized.printed


def test_the_diameters_in_the_file_make_no_difference(size):
    assert size(RING.format(bore=0.0001)).model == size(RING.format(bore=900)).model


def test_a_model_in_us_units_is_sized_in_metres(size):
    feet = MAIN.replace("J 0 3", "J 0 47.551").replace("R 40", "R 131.234").replace("LPS", "GPM")
    sized = size(feet.replace("1000 500", "3280.84 20"), "--split")
    assert sized.summary["pipe_cost"] == pytest.approx(
        size(MAIN, "--split").summary["pipe_cost"], 1e-4
    )


@pytest.mark.parametrize("ends", ["R J", "J R"])
def test_a_split_pipe_has_its_larger_size_upstream_and_keeps_its_line(size, ends):
    drawn = "[COORDINATES]\nR 0 0\nJ 500 500\n[VERTICES]\nP 500 0\n"
    sized = size(MAIN.replace("P R J", f"P {ends}") + drawn, "--split", "--sticks")
    upper = next(row for row in sized.pipes.values() if "R" in (row["from_node"], row["to_node"]))
    length = float(upper["length_m"])
    assert sorted(sized.bores.values()) == [50, 75]
    assert (float(upper["bore_mm"]), round(length, 6) % 6) == (75, 0)
    assert f"P_s {min(length, 500):.3f} {max(length - 500, 0):.3f}" in sized.model
    assert 10 <= sized.pressures()["J"] < 10.3


def test_new_names_fit_epanet_and_clash_with_none(size):
    name = "ñ" * 15
    sized = size(MAIN.replace("P R J", f"{name} R J").replace("J ", "ñ" * 12 + "_s "), "--split")
    assert len(sized.pipes) == len(sized.pressures()) == 2


def test_fixed_pipes_are_paid_for_and_existing_ones_are_not(size):
    fixed, existing = (
        size(RING.format(bore=110), flag, "1,5") for flag in ("--fixed", "--existing")
    )
    assert fixed.bores == existing.bores
    assert fixed.bores["1"] == fixed.bores["5"] == 110
    assert fixed.summary["pipe_cost"] - existing.summary["pipe_cost"] == pytest.approx(700 * 21)
    assert "14,700.00" in fixed.findings["fixed-priced"]


def test_an_existing_pipe_gets_the_least_twin_that_will_do_or_none(size):
    # Of 3 L/s, an old 50 mm with C = 100 carries 1.57 on 30 m; a new 32 mm adds 0.68, a 50 mm 2.2.
    narrow, wide = (size(MAIN.replace("500", bore), "--parallel", "P") for bore in ("50", "75"))
    assert (narrow.bores, narrow.summary["pipe_cost"]) == ({"P": 50, "P_p": 50}, 6000)
    assert (wide.bores, wide.summary["pipe_cost"]) == ({"P": 75}, 0)


def test_twins_hold_even_where_they_do_not_act_as_one_pipe(size):
    lossy = MAIN.replace("500 100", "50 100 300")
    catalog = "diameter_mm,cost_per_m,roughness\n" + "".join(
        f"{d},{d},140\n" for d in range(30, 70)
    )
    sized = size(lossy, "--parallel", "P", catalog=catalog)
    assert sized.status == 0
    assert sized.pressures()["J"] >= 10


def test_the_class_follows_the_pressure_at_rest_and_brings_its_own_bore(size):
    hill = MAIN.replace("J 0 3", "J 0 1\nK -30 1").replace(
        "[OPTIONS]", "Q J K 100 500 100\n[OPTIONS]"
    )
    sized = size(hill, catalog=CLASSES)
    assert [(sized.pipes[n]["class"], sized.bores[n]) for n in "PQ"] == [
        ("C-5", 59.8),
        ("C-10", 57),
    ]
    assert sized.summary["currency"] == "PEN"
    assert set(size(hill, "--material", "hdpe", catalog=CLASSES).bores.values()) == {55.4}


@pytest.mark.parametrize("level", [0, 1, 4], ids=["empty", "filling", "full"])
def test_the_class_holds_a_full_tank_and_not_the_spring_above_it(size, level):
    model = f"""[JUNCTIONS]\nJ 0 1\nK -5 1\n[RESERVOIRS]\nS 120\n[TANKS]\nR 43 {level} 0 4 5
[PIPES]\nM S R 900 50 150\nP R J 100 50 150\nQ J K 100 50 150\n[OPTIONS]\nUnits LPS\n"""
    sized = size(model, catalog=CLASSES)
    assert [sized.pipes[name]["class"] for name in "MPQ"] == ["C-10", "C-5", "C-10"]


def test_a_pressure_that_no_class_holds_is_an_error(size):
    sized = size(MAIN.replace("R 40", "R 112"), catalog=CLASSES)
    assert sized.status == 3
    assert "P (12.00)" in sized.findings["unmet-class"]


def test_each_fire_holds_with_the_peak(size):
    sized = size(RING.format(bore=100), "--fire", "D=5,B=4", "--fire-pressure", 7)
    assert min(sized.pressures().values()) >= 10
    assert min(sized.pressures(D=5).values()) >= 7
    assert min(sized.pressures(B=4).values()) >= 7


@pytest.mark.parametrize(
    ("options", "bore"),
    [
        ((), 75),
        (("--min-diameter", 76), 110),
        (("--max-velocity", 0.6), 110),  # 0.68 m/s in 75 mm
        (("--max-unit-loss", 7), 110),  # 7.3 m/km
        (("--peak-factor", 0.5), 50),
    ],
)
def test_limits_move_the_size(size, options, bore):
    assert size(MAIN, *options).bores == {"P": bore}


def test_a_table_of_ceilings_is_kept(size, tmp_path):
    (tmp_path / "max.csv").write_text("Nudo;Presión máxima\nA;25,5\n", "cp1252")
    model = MAIN.replace("J 0 3", "A 0 0\nJ 0 3").replace("P R J 1000", "Q R A 40 99 99\nP A J 300")
    assert size(model).pressures()["A"] > 25.5
    sized = size(model, "--max-pressure", tmp_path / "max.csv")
    assert (sized.status, sized.bores) == (0, {"Q": 32, "P": 75})
    assert sized.pressures()["A"] <= 25.5


def test_nodes_that_draw_nothing_may_be_spared_the_least_pressure(size):
    model = RING.format(bore=100).replace("D 4 0", "D 33 0")
    spared = size(model, "--demand-only")
    assert (size(model).status, spared.status) == (3, 0)
    assert 0 <= spared.pressures()["D"] < 10
    assert spared.summary["critical_node"] != "D"


def test_a_pressure_out_of_reach_is_named_with_the_least_shortfall(size):
    sized = size(MAIN, pressure=45)
    loss = 10.667 * 1000 * 0.003**1.852 / (140**1.852 * 0.11**4.871)
    assert sized.status == 3
    assert f"J ({5 + loss:.2f})" in sized.findings["out-of-reach"]
    assert f"J ({45 - sized.pressures()['J']:.2f})" in sized.findings["unmet-min-pressure"]


@pytest.mark.parametrize(
    ("options", "code", "text"),
    [
        (("--max-velocity", 0.2), "unmet-velocity", f"P ({0.003 / (np.pi * 0.055**2) - 0.2:.2f})"),
        (("--max-unit-loss", 1), "unmet-unit-loss", "P (0.1"),
        (("--max-pressure", 11), "unmet-max-pressure", "J (21."),
        (("--fire", "J=50"), "unmet-in-fire", "fire at J"),
    ],
)
def test_other_limits_that_cannot_be_met_are_named(size, options, code, text):
    sized = size(MAIN, *options)
    assert sized.status == 3
    assert text in sized.findings[code]


@pytest.mark.parametrize(
    ("model", "catalog", "code"),
    [
        (MAIN + "[PATTERNS]\n1 0.4 1.8\n", CATALOG, "sized-for-one-moment"),
        (MAIN + "[PATTERNS]\n1 0.4 1.8\n", CATALOG, "model-off-peak"),
        (MAIN.replace("J 0 3", "J 0 0"), CATALOG, "nothing-drawn"),
        (MAIN + "[RESERVOIRS]\nS 41\n[PIPES]\nQ S J 900 99 99\n", CATALOG, "sources-unlimited"),
        (MAIN.replace("500 100", "500 0.1") + "Headloss D-W\n", CATALOG, "catalog-assumed"),
        (MAIN, CATALOG.replace("110,21", "110,2.1"), "price-falls"),
    ],
)
def test_doubtful_input_is_sized_with_a_warning(size, model, catalog, code):
    assert code not in size(MAIN).findings
    assert code in size(model, catalog=catalog).findings


def test_injected_water_is_held_under_the_ceiling(size):
    sized = size(MAIN.replace("J 0 3", "J 0 -3"), "--max-pressure", 60)
    assert sized.bores == {"P": 75}


@pytest.mark.parametrize(
    ("model", "options", "text"),
    [
        (MAIN, ("--fixed", "p1"), "--fixed"),
        (MAIN, ("--parallel", "J"), "--parallel"),
        (MAIN, ("--fire", "R=5"), "--fire"),
        (MAIN, ("--fire", "5"), "J12=15"),
        (MAIN, ("--fire", "J=5,J=6"), "J12=15"),
        (MAIN, ("--effort", "fast"), "thorough"),
        (MAIN, ("--material", "gold"), "--material"),
        (MAIN, ("--min-diameter", 200), "110 mm"),
        (MAIN, ("--max-pressure", 5), "above the least"),
        (MAIN, ("--max-pressure", "absent.csv"), "absent.csv"),
        (MAIN.replace("J 0 3", "J 0 -3"), (), "--max-pressure"),
        (MAIN + "[EMITTERS]\nJ 0.1\n", (), "emitters"),
        (MAIN.replace("500 100", "500 0.011") + "Headloss C-M\n", (), "Chezy-Manning"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(size, model, options, text):
    sized = size(model, *options)
    assert sized.status == 2
    assert text in sized.err
    assert not sized.out.exists()


def test_a_sized_model_gets_its_layers_and_report(size):
    drawn = "[COORDINATES]\nR 0 0\nA 400 0\nB 800 300\nC 1000 0\nD 1300 0\n"
    sized = size(RING.format(bore=100) + drawn, "--buildable", only="gis,model,report")
    assert sized.summary["buildable_extra_cost"] >= 0
    assert (sized.out / "gis" / "design.gpkg").is_file()
    assert (sized.out / "report" / "report.pdf").is_file()
