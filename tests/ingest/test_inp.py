import random

import numpy as np
import pytest
from pytest import approx

from aquagis.errors import AquagisError, InputError
from aquagis.hydraulics.friction import friction_law
from aquagis.hydraulics.inp_text import inp_text
from aquagis.hydraulics.network import Kind
from aquagis.hydraulics.solver import solve
from aquagis.ingest.inp import read_model
from aquagis.pipeline.solve import SolveOptions, solve_model
from tests.hydraulics.models import (
    A_CONTROL,
    VILLAGE,
    VILLAGE_FLOWS,
    VILLAGE_LOOPS,
    epanet_heads,
    extended,
    written,
)
from tests.hydraulics.random_networks import hillside

PUMPED = """[JUNCTIONS]\nA 0 0\nB 5 10\n[RESERVOIRS]\nR 10\n[PIPES]\np A B 100 100 130
[PUMPS]\nM R A HEAD K\n[CURVES]\nK 12 30\n[OPTIONS]\nUnits LPS\n[END]\n"""
REDUCED = extended(
    VILLAGE.replace("p7 D Peña", "p7 V Peña").replace("A 60 0.5", "A 60 0.5\nV 50"),
    "[VALVES]\nv D V 30 PRV 12 0",
)


def read(folder, text, **rest):
    return read_model(written(folder, text, **rest))


def our_heads(model):
    return dict(zip(model.network.node_ids, solve(model.network, model.law).head, strict=True))


@pytest.mark.parametrize(
    ("units", "litres"),
    {
        "CFS": 28.316847,
        "GPM": 0.0630902,
        "MGD": 43.812636,
        "IMGD": 52.616782,
        "AFD": 14.276410,
        "LPS": 1,
        "LPM": 1 / 60,
        "MLD": 11.574074,
        "CMH": 1 / 3.6,
        "CMD": 1 / 86.4,
        "CMS": 1000,
    }.items(),
)
@pytest.mark.parametrize(("formula", "wall"), [("H-W", 120), ("D-W", 0.5), ("C-M", 0.011)])
def test_every_unit_and_formula_is_read_into_si(tmp_path, units, litres, formula, wall):
    metre, bore = (
        (1, 101.6) if units[0] == "L" or units in ("MLD", "CMH", "CMD", "CMS") else (0.3048, 4)
    )
    text = f"""[JUNCTIONS]\nA 10 {8 / litres}\n[RESERVOIRS]\nR 100\n[PIPES]
p R A 500 {bore} {wall} 3\n[OPTIONS]\nUnits {units}\nHeadloss {formula}\n[END]\n"""
    model = read(tmp_path, text)
    network = model.network
    found = network.demand[0], network.elevation[0], network.length[0], network.bore[0]
    assert found == approx((0.008, 10 * metre, 500 * metre, 0.1016), rel=1e-5)
    assert our_heads(model) == approx(epanet_heads(text), abs=0.005)
    assert not model.findings


@pytest.mark.parametrize(
    "text",
    [
        PUMPED,
        PUMPED.replace("HEAD K", "HEAD K SPEED 1.2"),
        extended(PUMPED.replace("HEAD K", "HEAD K PATTERN S"), "[PATTERNS]\nS 0.9 1"),
        PUMPED.replace("K 12 30", "K 0 45\nK 12 30\nK 20 8"),
        extended(PUMPED, "[PIPES]\nq R B 900 80 130\n[STATUS]\nM Closed"),
        extended(
            PUMPED.replace("HEAD K", "HEAD K PATTERN S"),
            "[PIPES]\nq R B 900 80 130\n[PATTERNS]\nS 0 1",
        ),
        REDUCED,
        extended(REDUCED, "[STATUS]\nv 20"),
        extended(REDUCED, "[OPTIONS]\nPressure KPA"),
        extended(REDUCED, "[OPTIONS]\nPressure PSI\nSpecific Gravity 1.2"),
        extended(REDUCED, "[PIPES]\nq D Peña 900 29 130\n[STATUS]\nv Closed"),
        extended(VILLAGE, "[PATTERNS]\n1 1.8 1\n[OPTIONS]\nDemand Multiplier 0.7"),
        extended(VILLAGE, "[DEMANDS]\nB 0.3\nB 0.4 Z\n[PATTERNS]\nZ 2"),
        extended(VILLAGE, "[TANKS]\nT 85 2 0 4 5\n[PIPES]\nq T D 90 43 150"),
        VILLAGE.replace("29.4 150 0 Open\np7", "29.4 150 0 CV\np7"),
        extended(
            VILLAGE.replace(" 150 0 ", " 0.01 0 ").replace("150 2", "0.2 2"),
            "[OPTIONS]\nHeadloss D-W\nViscosity 1.5",
        ),
    ],
    ids=range(16),
)
def test_our_solver_takes_these_features_as_epanet_does(tmp_path, text):
    model = read(tmp_path, text)
    assert not model.foreign
    assert our_heads(model) == approx(epanet_heads(text), abs=0.002)


@pytest.mark.parametrize(
    ("text", "feature"),
    [
        (extended(VILLAGE, A_CONTROL), "controls"),
        (extended(VILLAGE, "[EMITTERS]\nB 0.1"), "emitters"),
        (extended(VILLAGE, "[OPTIONS]\nDemand Model PDA\nRequired Pressure 60"), "pressure-driven"),
        (REDUCED.replace("PRV", "TCV"), "valves"),
        (extended(REDUCED, "[STATUS]\nv Open"), "valves"),
        (PUMPED.replace("K 12 30", "K 2 45\nK 12 30"), "pumps"),
        (extended(VILLAGE, "[TANKS]\nT 70 4 0 4 5\n[PIPES]\nq T D 90 43 150"), "tanks"),
    ],
    ids=range(7),
)
def test_other_features_are_left_to_epanet(tmp_path, text, feature):
    model = read(tmp_path, text)
    assert model.foreign == (feature,)
    assert list(model.solution.head) == approx(list(epanet_heads(text).values()))


@pytest.mark.parametrize("seed", range(10))
def test_a_model_that_we_write_is_read_back(tmp_path, seed):
    network, law = hillside(seed), friction_law("swamee-jain", temperature=8)
    solution = solve(network, law)
    model = read(tmp_path, inp_text(network, law, solution.flow))
    assert not model.foreign
    assert sorted(model.network.kind) == sorted(network.kind)
    assert our_heads(model) == approx(
        dict(zip(network.node_ids, solution.head, strict=True)), abs=1e-3
    )


@pytest.mark.parametrize(
    ("order", "kind", "closed"), [("OPEN", Kind.OTHER, False), ("CLOSED", Kind.REDUCER, True)]
)
def test_a_valve_that_a_control_overrides_is_no_chamber(tmp_path, order, kind, closed):
    valve = f"[VALVES]\nv A D 50 PRV 60\n[CONTROLS]\nLINK v {order} AT TIME 0"
    network = read(tmp_path, extended(VILLAGE, valve)).network
    assert (network.kind[-1], network.closed[-1]) == (kind, closed)


def test_quotes_round_an_id_are_dropped(tmp_path):
    quoted = read(tmp_path, VILLAGE.replace("Peña", '"Peña"'))
    assert quoted.solution.head == approx(read(tmp_path, VILLAGE).solution.head)


def test_a_forgotten_elevation_and_a_viscosity_in_other_units_are_pointed_out(tmp_path):
    text = """[JUNCTIONS]\nA 3010 1\nB 0 1\n[RESERVOIRS]\nR 3050\n[PIPES]\np R A 9 50 0.1
q A B 9 50 0.1\n[OPTIONS]\nUnits LPS\nHeadloss D-W\nViscosity 0.0013"""
    codes = [finding.code for finding in read(tmp_path, text).findings]
    assert codes == ["model-unlevelled", "model-odd-viscosity"]


def test_a_valve_set_to_no_pressure_is_a_chamber(tmp_path):
    assert read(tmp_path, REDUCED.replace("PRV 12", "PRV 0")).network.kind[-1] == Kind.CHAMBER


@pytest.mark.parametrize("pump", ["POWER 4.52", "4.52"])
def test_a_pump_in_si_units_gives_its_stated_kilowatts(tmp_path, pump):
    text = (
        f"[JUNCTIONS]\nA 0 29.5\n[RESERVOIRS]\nR 10\n[PUMPS]\nM R A {pump}\n[OPTIONS]\nUnits SI\n"
    )
    model = read(tmp_path, text)
    assert model.solution.head[0] - 10 == approx(4.52 / 9.81 / 0.0295, abs=0.02)
    assert "POWER 4.52" in " ".join(model.text.split())


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_spanish_keywords_in_any_encoding(tmp_path, encoding):
    text = extended(VILLAGE, "[BACKDROP]\nUNITS Metros\n[TAGS]\nNUDO A x\n[REPORT]\nEstado Sí")
    for english, spanish in {
        "JUNCTIONS": "Nudos",
        "RESERVOIRS": "EMBALSES",
        "PIPES": "TUBERÍAS",
        "OPTIONS": "OPCIONES",
        "Open": "Abierta",
        "Units LPS": "Unidades\u00a0LPS",
        "Headloss": "Pérdidas",
        "[END]": "[FIN]\nnotas",
        "\n": "\r\n",
    }.items():
        text = text.replace(english, spanish)
    assert our_heads(read(tmp_path, text, encoding=encoding)) == approx(
        epanet_heads(VILLAGE), abs=1e-3
    )


@pytest.mark.parametrize("text", [VILLAGE.replace(".", ","), VILLAGE.replace("54.2", "54,2")])
def test_decimal_commas_pasted_from_a_spreadsheet_are_read(tmp_path, text):
    assert read(tmp_path, text).solution.head == approx(read(tmp_path, VILLAGE).solution.head)


def test_the_end_of_a_long_comment_is_not_read_as_data(tmp_path):
    text = VILLAGE.replace(";school", ";" + "ñ " * 900 + "ghost 1 5")
    assert our_heads(read(tmp_path, text)) == approx(epanet_heads(VILLAGE), abs=1e-3)


def test_a_model_cannot_make_epanet_write_files(tmp_path):
    asks = f"[OPTIONS]\nHydraulics Save {tmp_path}/a.hyd\n[REPORT]\nFile {tmp_path}/a.rpt"
    read(tmp_path, extended(VILLAGE, asks))
    assert [path.name for path in tmp_path.iterdir()] == ["model.inp"]


@pytest.mark.parametrize(
    ("old", "new", "code", "line"),
    [
        ("C 52 0.8", "C 52 0:8x", "bad-model", 8),
        ("C 52 0.8", "C 1,052 0,8", "ambiguous-number", 8),
        ("C 52 0.8", "C 52 nan", "not-a-number", 8),
        ("C 52 0.8", "C", "model-row-short", 8),
        ("C 52 0.8", "C 52 0.8\nC 52 0.8", "bad-model", 9),
        ("200 54.2 150 0 Open", "200", "model-row-short", 18),
        ("C 52 0.8", '"Casa 1" 52 0.8', "model-spaced-id", 8),
        ("p2 A B", "p2 A Z", "bad-model", 18),
        ("B 200", "B -200", "bad-model", 18),
        ("Units LPS", "Units", "model-row-short", 26),
        ("C 52 0.8", "C 52 0.8\nLost 1", "model-islands", None),
        (VILLAGE, "1,8227945.4,819263.2,3049.26", "not-a-model", None),
        (VILLAGE, "", "not-a-model", None),
    ],
    ids=range(13),
)
def test_a_fault_is_refused_at_its_line(tmp_path, old, new, code, line):
    with pytest.raises(InputError) as refusal:
        read(tmp_path, VILLAGE.replace(old, new))
    assert (refusal.value.code, refusal.value.place.line) == (code, line)


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("Units LPS", "", "model-units-assumed"),
        ("H-W", "D-W", "model-odd-walls"),
        ("54.2 150 2", "54.2 0.0015 2", "model-odd-walls"),
    ],
)
def test_what_epanet_takes_in_silence_is_pointed_out(tmp_path, old, new, code):
    assert [finding.code for finding in read(tmp_path, VILLAGE.replace(old, new)).findings] == [
        code
    ]


def damaged(text, seed, separator):
    dice = random.Random(seed)
    junk = [
        "",
        "0",
        "-1",
        "1e14",
        "1e-14",
        "inf",
        "x",
        "ñ" * 40,
        '"',
        ";",
        "[",
        "A",
        "p2",
        "CV",
        "1,5",
    ]
    rows = [line.split(separator) for line in text.split("\n")]
    for _ in range(dice.randint(1, 3)):
        at, action = dice.randrange(len(rows)), dice.random()
        if action < 0.7:
            rows[at][dice.randrange(len(rows[at]))] = dice.choice(junk)
        elif action < 0.85:
            del rows[at]
        else:
            rows.insert(at, list(dice.choice(rows)))
    return "\n".join(separator.join(row) for row in rows)


def solve_or_explain(model, options):
    try:
        outcome = solve_model(model, options, crs=None, language="es")
    except AquagisError as fault:
        assert fault.describe("es") != fault.describe("en")
        return
    assert np.isfinite(outcome.analysis.solution.flow).all()
    assert all(finding.message("es") for finding in outcome.findings)


@pytest.mark.parametrize("seed", range(150))
def test_a_damaged_model_gives_a_result_or_a_clear_error(tmp_path, seed):
    text = damaged([VILLAGE, REDUCED, PUMPED][seed % 3], seed, " ")
    solve_or_explain(written(tmp_path, text), SolveOptions())


@pytest.mark.parametrize("seed", range(100))
def test_damaged_loops_and_flows_give_a_result_or_a_clear_error(tmp_path, seed):
    option, text = [("loops", VILLAGE_LOOPS), ("flows", VILLAGE_FLOWS)][seed % 2]
    table = written(tmp_path, damaged(text, seed, ","), "table.csv")
    solve_or_explain(written(tmp_path, VILLAGE), SolveOptions(**{option: table}))
