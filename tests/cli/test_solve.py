import csv
import json
from types import SimpleNamespace

import pyogrio
import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

from aquagis.hydraulics.friction import HAZEN_WILLIAMS, LAW_NAMES
from aquagis.hydraulics.inp_text import inp_text
from tests.hydraulics.models import (
    A_CONTROL,
    VILLAGE,
    VILLAGE_FLOWS,
    VILLAGE_LOOPS,
    epanet_heads,
    extended,
    written,
)
from tests.hydraulics.theses import column, lluta_with_valve, network_of, table

CONTROLLED = extended(VILLAGE, A_CONTROL)
either_solver = pytest.mark.parametrize("text", [VILLAGE, CONTROLLED], ids=["ours", "epanet"])
ANALYSIS_MODELS = (
    *("BIWS", "BWSN-2", "C-Town", "Exnet", "Net1", "Net1_emitter"),
    *("Net2", "Net3", "Net6", "Red1_SI", "carelmapu1", "ky10"),
)


def field(path, name):
    with path.open(encoding="utf-8-sig") as file:
        return {row["id"]: float(row[name] or "nan") for row in csv.DictReader(file)}


@pytest.fixture
def solve(cli, tmp_path):
    """Run the command on a model's text, and reopen what it wrote."""

    def call(text, *options, status=0, only="model"):
        out = tmp_path / "out"
        parts = ["--only", only] if only else []
        reply = cli("solve", written(tmp_path, text), "--out", out, *parts, *options)
        assert reply.status == status, reply.err
        if status == 2:
            assert not out.exists()
            return reply.err
        summary = json.loads((out / "summary.json").read_text("utf-8"))
        return SimpleNamespace(
            out=out,
            summary=summary,
            findings={finding["code"]: finding for finding in summary["findings"]},
            head=field(out / "report/nodes.csv", "head_m"),
            demand=field(out / "report/nodes.csv", "demand_lps"),
            static=field(out / "report/nodes.csv", "static_m"),
            flow=field(out / "report/pipes.csv", "flow_lps"),
            inp=(out / "model/network.inp").read_text("utf-8"),
        )

    return call


def model_text(network):
    return inp_text(network, HAZEN_WILLIAMS, 0 * network.length)


def test_a_model_becomes_tables_layers_plans_isobars_and_sheets(solve, tmp_path):
    loops = written(tmp_path, VILLAGE_LOOPS, "loops.csv")
    flows = written(tmp_path, VILLAGE_FLOWS, "flows.csv")
    result = solve(VILLAGE, "--method", "all", "--loops", loops, "--flows", flows, only=None)
    assert result.head == approx(epanet_heads(VILLAGE), abs=0.002)
    assert result.summary["pipe_length_m"] == 1600
    package = result.out / "gis/design.gpkg"
    assert "Peña" in set(pyogrio.read_dataframe(package, layer="nodes")["id"])
    assert pyogrio.read_info(package, layer="isobars")["features"] > 0
    assert len(pyogrio.read_dataframe(result.out / "drawings/plans.dxf", read_geometry=False)) > 7
    assert (result.out / "maps/isobars.png").read_bytes().startswith(b"\x89PNG")
    workbook = CalamineWorkbook.from_path(result.out / "report/calculations.xlsx")
    rows = [
        row for name in workbook.sheet_names for row in workbook.get_sheet_by_name(name).to_python()
    ]
    assert [1, "I", "p3", 250, approx(54.2), approx(-1.5)] in [row[:6] for row in rows]


@pytest.mark.parametrize("name", ANALYSIS_MODELS)
def test_real_models_match_epanet(solve, corpus, name):
    text = (corpus / f"networks/analysis/{name}.inp").read_bytes().decode("latin-1")
    assert solve(text).head == approx(epanet_heads(text), abs=0.01)


@pytest.mark.parametrize("law", LAW_NAMES)
def test_both_solvers_and_the_written_model_agree_under_every_law(solve, law):
    options = "--friction", law, "--temperature", 6
    ours, theirs = solve(VILLAGE, *options), solve(CONTROLLED, *options)
    assert theirs.head == approx(ours.head, abs=0.003)
    assert solve(VILLAGE, "--method", "epanet", *options).head == approx(ours.head, abs=0.003)
    for result in (ours, theirs):
        assert epanet_heads(result.inp) == approx(result.head, abs=0.003)
    assert "AT TIME 5" in theirs.inp and ";school" in theirs.inp


def test_an_equivalent_c_is_not_taken_for_a_pipes_own(solve):
    first = solve(VILLAGE, "--friction", "darcy-weisbach", "--temperature", 2)
    again = solve(first.inp)
    assert again.head == approx(first.head, abs=0.002)
    assert list(again.findings) == ["model-equivalent-c"]


def test_another_law_on_a_model_in_us_units(solve):
    text = "[JUNCTIONS]\nA 0 100\n[RESERVOIRS]\nR 200\n[PIPES]\np R A 1000 3 120\n"
    result = solve(text + "[OPTIONS]\nUnits GPM\n", "--friction", "swamee-jain", "--roughness", 0.5)
    assert epanet_heads(result.inp) == approx(result.head, abs=0.003)
    # 6.309 L/s in 76.2 mm: v = 1.3834 m/s, Re = 103,350 and f = 0.03404.
    assert result.head["A"] == approx(60.96 - 0.03404 * 4000 * 1.3834**2 / 19.63, abs=0.02)


@either_solver
def test_a_new_c_reaches_every_pipe(solve, text):
    expected = epanet_heads(VILLAGE.replace(" 150 0 ", " 110 0 ").replace(" 150 2 ", " 110 2 "))
    result = solve(text, "--c", 110)
    assert result.head == approx(expected, abs=0.002)
    assert epanet_heads(result.inp) == approx(expected, abs=0.002)


def test_a_new_c_reaches_a_pipe_with_an_inch_mark_in_its_id(solve):
    marked = solve(CONTROLLED.replace("p1 R", 'PVC3" R'), "--c", 100)
    assert marked.head == approx(solve(CONTROLLED, "--c", 100).head)


def test_a_roughness_that_the_model_lacks_is_never_assumed_in_silence(solve):
    assumed = solve(VILLAGE, "--friction", "darcy-weisbach").findings["roughness-assumed"]
    assert assumed["severity"] == "warning" and "0.0015 mm" in assumed["message"]
    given = solve(VILLAGE, "--friction", "darcy-weisbach", "--roughness", 0)
    assert "roughness-assumed" not in given.findings


def test_manning_gives_no_wall_to_another_law(solve):
    text = VILLAGE.replace(" 150 0 ", " 0.009 0 ").replace("150 2", "0.009 2").replace("H-W", "C-M")
    for options in (["--friction", "darcy-weisbach"], ["--compare", "5"], ["--c", "140"]):
        assert "Chezy-Manning" in solve(text, *options, status=2)
    assert solve(text).head == approx(epanet_heads(text), abs=0.002)
    changed = solve(text, "--friction", "hazen-williams", "--c", 150)
    assert changed.head == approx(epanet_heads(VILLAGE), abs=0.002)


@either_solver
@pytest.mark.parametrize("categories", ["", "[DEMANDS]\nB 0.6\nB 0.4"])
def test_a_fire_adds_to_the_demand_whatever_patterns_and_multipliers_there_are(
    solve, text, categories
):
    peak = "[PATTERNS]\n1 1.5\n[OPTIONS]\nDemand Multiplier 0.8"
    result = solve(extended(text, peak, categories), "--fire", "B=3")
    expected = epanet_heads(extended(VILLAGE.replace("B 55 1.0", "B 55 3.5"), peak))
    assert result.demand["B"] == approx(1.2 + 3)
    assert result.head == approx(expected, abs=0.002)
    assert epanet_heads(result.inp) == approx(expected, abs=0.002)


@pytest.mark.parametrize(
    "text",
    [
        VILLAGE,
        extended(VILLAGE, "[CONTROLS]\nLINK p7 OPEN AT TIME 0"),
        CONTROLLED.replace("400 29.4 150 0 Open", "400 29.4 150 0 CV"),
    ],
    ids=["pipe", "with a control that opens it", "check valve"],
)
def test_a_closed_sector_draws_nothing(solve, text):
    result = solve(text, "--close", "p7")
    assert "Peña" in result.findings["sector-closed"]["message"]
    assert (result.flow["p1"], result.flow["p7"]) == approx((3.5, 0), abs=1e-3)
    assert result.head["Peña"] != result.head["Peña"]
    assert epanet_heads(result.inp)["D"] == approx(result.head["D"], abs=0.002)


@either_solver
def test_a_demand_behind_a_closed_pipe_is_named_instead_of_solved(solve, text):
    assert "every source: Peña" in solve(extended(text, "[STATUS]\np7 Closed"), status=2)


def test_a_model_on_which_epanet_does_not_converge_is_refused(solve):
    assert "does not converge" in solve(extended(CONTROLLED, "[OPTIONS]\nTrials 1"), status=2)


def test_demands_that_depend_on_pressure_are_reported_as_drawn(solve):
    result = solve(extended(VILLAGE, "[EMITTERS]\nB 0.1"))
    assert result.demand["B"] == approx(1 + 0.1 * (result.head["B"] - 55) ** 0.5, abs=1e-3)


def test_prescribed_flows_need_not_balance(solve, tmp_path):
    flows = written(tmp_path, "tramo;caudal\nR2-A;0,50\nA-B;0,34\nB-C;0,40\n", "flows.csv")
    result = solve(model_text(network_of("calvario")), "--pipe-flows", flows)
    assert list(result.flow.values()) == approx([0.5, 0.34, 0.4, 0.03, 0.01])
    assert epanet_heads(result.inp) == approx(result.head, abs=0.002)


def test_prescribed_flows_need_a_tree(solve, tmp_path):
    flows = written(tmp_path, VILLAGE_FLOWS, "flows.csv")
    assert "closes a loop" in solve(VILLAGE, "--pipe-flows", flows, status=2)


def test_llutas_bypassed_valve_is_named_with_the_nodes_that_it_fails(solve):
    findings = solve(model_text(lluta_with_valve()), "--max-pressure", 50, status=3).findings
    assert all(name in findings["reducer-bypassed"]["message"] for name in ("PRV-1", "P-6"))
    assert "K, H, I" in findings["nodes-high"]["message"]


def test_llutas_wrong_sign_is_named(solve, tmp_path):
    rows = [f"{row['id']},{row['start_flow']}" for row in table("lluta_pipes") if row["start_flow"]]
    flows = written(tmp_path, "\n".join(["pipe,flow_lps", *rows]), "flows.csv")
    assert "sign in P-21" in solve(model_text(network_of("lluta")), "--flows", flows, status=2)


def test_lluta_from_its_model_matches_watercad(solve):
    head = solve(model_text(network_of("lluta"))).head
    assert [head[row["id"]] for row in table("lluta_nodes")[1:]] == approx(
        column("lluta_nodes", "hazen")[1:], abs=0.01
    )


def test_a_starved_chamber_is_an_error(solve):
    text = VILLAGE.replace("p7 D Peña", "p7 V Peña").replace("A 60 0.5", "A 60 0.5\nV 99")
    finding = solve(extended(text, "[VALVES]\nCRP D V 30 PRV 0"), status=3).findings[
        "chamber-starved"
    ]
    assert f"{99 - epanet_heads(VILLAGE)['D']:.2f} m below" in finding["message"]


def test_pressure_at_rest_is_taken_with_tanks_full(solve):
    text = VILLAGE.replace("[RESERVOIRS]\nR 100", "[TANKS]\nR 98 1 0 4 5")
    assert solve(text).static["A"] == approx(102 - 60)


@pytest.mark.parametrize("level", [1, 4], ids=["filling", "full"])
def test_a_tank_breaks_the_pressure_of_the_main_that_fills_it(solve, level):
    text = VILLAGE.replace("[RESERVOIRS]\nR 100", f"[TANKS]\nR 98 {level} 0 4 5")
    main = "[RESERVOIRS]\nS 160\n[JUNCTIONS]\nM 90\n[PIPES]\nm1 S M 500 40 150\nm2 M R 500 40 150"
    static = solve(extended(text, main), "--max-pressure", 60).static
    assert [static[name] for name in "MRA"] == approx([160 - 90, 4, 102 - 60])


def test_a_pump_with_no_tank_to_fill_rests_at_its_shut_off_head(solve):
    pump = "[JUNCTIONS]\nR 20\n[RESERVOIRS]\nW 20\n[PUMPS]\nb W R HEAD c\n[CURVES]\nc 3.9 75"
    result = solve(VILLAGE.replace("[RESERVOIRS]\nR 100", pump))
    assert (result.head["R"], result.static["R"]) == approx((20 + 75, 100), abs=0.01)


def test_a_tank_that_starts_empty_is_named(solve):
    text = VILLAGE.replace("[RESERVOIRS]\nR 100", "[TANKS]\nR 98 0 0 4 5")
    assert "lowest level" in solve(text, status=2)


def test_a_time_zero_that_is_not_the_peak_is_pointed_out_with_its_cure(solve):
    daily = "[PATTERNS]\n1 0.5 1 2 1\nflat 1\n[DEMANDS]\nA 0.9 flat\n[TIMES]\nPattern Timestep 3:30"
    message = solve(extended(VILLAGE, daily)).findings["model-off-peak"]["message"]
    assert "2.60 L/s" in message and "7.70 L/s" in message
    peak = solve(extended(VILLAGE, daily, "Pattern Start 7:00"))
    assert sum(peak.demand.values()) == approx(7.7)
    assert "model-off-peak" not in peak.findings


def test_a_limit_met_by_one_law_and_not_the_other_is_reported(solve):
    least = epanet_heads(VILLAGE)["A"] - 60 - 0.02
    findings = solve(VILLAGE, "--min-pressure", least, "--compare", "2").findings
    assert "but not under Darcy-Weisbach 2 °C" in findings["laws-disagree"]["message"]
    assert (
        "A"
        in solve(VILLAGE, "--min-pressure", least + 0.1, status=3).findings["nodes-low"]["message"]
    )


@pytest.mark.parametrize(
    ("option", "table_text", "told"),
    [
        ("--loops", VILLAGE_LOOPS.replace("p5,-1", "p5,1"), "t.csv:6: the sign of 1 pipe(s)"),
        ("--loops", VILLAGE_LOOPS.replace("p5,-1", "p5,2"), "t.csv:6: the sign '2'"),
        ("--loops", VILLAGE_LOOPS.replace("p5", "p55"), "t.csv:6: nothing here is named 'p55'"),
        ("--loops", VILLAGE_LOOPS.replace("II,p5,-1\n", ""), "t.csv:5: the pipes of loop II"),
        ("--flows", VILLAGE_FLOWS + "p6,-0.1\n", "t.csv:7: pipe p6 is given two"),
        ("--flows", VILLAGE_FLOWS.replace("1.9", "1.7"), "B (-0.200 L/s)"),
    ],
    ids=range(6),
)
def test_a_fault_in_loops_or_flows_is_placed(solve, tmp_path, option, table_text, told):
    assert told in solve(VILLAGE, option, written(tmp_path, table_text, "t.csv"), status=2)


@pytest.mark.parametrize(
    "loops",
    [
        "circuito;tramo;signo\nI;p2;+\n;p6;+\n;p3;-\nII;p4;+\n;p5;-\n;p6;-\n",
        "loop,pipe\nI,p3\nI,p2\nI,p6\nII,p6\nII,p5\nII,p4\n",
    ],
    ids=["as in a sheet", "no signs and no order"],
)
def test_loops_as_people_write_them(solve, tmp_path, loops):
    result = solve(VILLAGE, "--loops", written(tmp_path, loops, "loops.csv"))
    assert "method-unconverged" not in result.findings


@pytest.mark.parametrize(
    "options",
    [
        *(f"--c {value}" for value in ("nan", "0", "-5", "0.0015", "1500")),
        *(f"--roughness {value}" for value in ("nan", "-1", "150")),
        *(f"--fire {value}" for value in ("B=nan", "B=0", "B=-2", "B=", "5", "Z=1", "R=1")),
        "--fire B=2,5",
        "--fire B=1,B=2",
        *(f"--compare {value}" for value in ("nan", "-5", "101", "cold", "1," * 13)),
        "--temperature nan",
        "--min-pressure -1",
        "--max-pressure 0",
        "--constants 1743.811,1.85,4.87",
        "--friction manning",
        "--method hardy",
        "--close p9",
    ],
)
def test_a_bad_option_is_named(solve, options):
    assert options.split()[0] in solve(VILLAGE, *options.split(), status=2)
