from pytest import approx

from tests.hillside import NETWORK, SIMPLE, SPRING, TANK, design_hillside, main

SECOND_SPRING = '[[sources]]\nname = "S2"\nat = "S2"\nyield_lps = 1\n'
SECOND_TANK = '[[tanks]]\nname = "T2"\nat = "T2"\n'
LOWER_NETWORK = NETWORK.replace("T1", "T2")
DOSED = '[works]\nchlorination = "drip"\n'


def doses(outcome):
    return {s.name: s["Q"] for s in outcome.dossier.works.sheets if s.kind == "drip"}


def codes(outcome):
    return {finding.code: finding.severity for finding in outcome.findings}


def test_each_part_without_data_is_left_out_and_says_so(tmp_path):
    dossier = design_hillside(tmp_path, SIMPLE).dossier
    omitted = {phrase.key for phrase in (*dossier.works.omitted, *dossier.costing.omitted)}
    parts = ("intake", "quality", "chlorination", "tariff", "leopold")
    assert omitted == {f"omitted-{part}" for part in parts}
    assert [sheet.kind for sheet in dossier.works.sheets] == ["storage", "slab", "walls"]
    assert "qa" not in dossier.works.of("walls", "T1").values
    assert dossier.works.of("storage", "T1")["Vr"] == approx(0.25 * 8.64)


def test_water_is_dosed_once_in_its_first_tank(tmp_path):
    system = SPRING + TANK + SECOND_TANK + main("S1", "T1") + main("T1", "T2") + LOWER_NETWORK
    outcome = design_hillside(tmp_path, system + DOSED)
    assert doses(outcome) == approx({"T1": 0.13})
    assert outcome.dossier.works.of("storage", "T1")["Qm"] == 0


def test_raw_water_that_joins_at_a_later_tank_is_dosed_there(tmp_path):
    mains = main("S1", "T1") + main("T1", "T2") + main("S2", "T2")
    system = SPRING + SECOND_SPRING + TANK + SECOND_TANK + mains + LOWER_NETWORK
    assert doses(design_hillside(tmp_path, system + DOSED)) == approx({"T1": 0.065, "T2": 0.065})


def test_springs_that_meet_in_a_box_share_the_peak_day(tmp_path):
    mains = main("S1", "B") + main("S2", "B") + main("B", "T1")
    box = '[[boxes]]\nname = "B"\nat = "BOX"\n'
    outcome = design_hillside(
        tmp_path, SPRING + SECOND_SPRING + box + TANK + mains + NETWORK + DOSED
    )
    assert [s.needed_lps for s in outcome.dossier.works.supplies] == approx([0.065, 0.065])
    assert doses(outcome) == approx({"T1": 0.13})


def test_a_well_must_give_the_pumps_flow_and_is_dosed_while_it_runs(tmp_path):
    well = '[[sources]]\nname = "W"\nkind = "well"\nat = "T2"\ndepth_m = 10\nyield_lps = 0.2\n'
    outcome = design_hillside(tmp_path, well + TANK + main("W", "T1") + NETWORK + DOSED)
    works = outcome.dossier.works
    assert (works.supplies[0].needed_lps, works.supplies[0].suffices) == (approx(0.39), False)
    assert codes(outcome)["source-short"] == "error"
    assert (works.of("drip", "T1")["Q"], works.of("drip", "T1")["N"]) == approx((0.39, 8))
    assert works.of("storage", "T1")["s"] == 0.3


def test_a_tank_that_is_too_small_breaks_a_rule_and_an_existing_one_is_not_priced(tmp_path):
    tank = TANK + "volume_m3 = 1\nexisting = true\n"
    outcome = design_hillside(tmp_path, SPRING + tank + main("S1", "T1") + NETWORK)
    assert codes(outcome)["work-fails"] == "error"
    assert "tank" not in [line.item.code for line in outcome.dossier.costing.budget.lines]


def test_bacteria_with_no_chlorinator_are_a_warning(tmp_path):
    spring = SPRING + "quality = { coliformes_totales = 12, plomo = 0.5 }\n"
    found = codes(design_hillside(tmp_path, spring + TANK + main("S1", "T1") + NETWORK))
    assert found["water-needs-disinfection"] == found["water-needs-treatment"] == "warning"


def test_an_outsize_intake_and_a_result_of_unknown_name_are_warnings(tmp_path):
    spring = SPRING + "max_yield_lps = 30\nquality = { Pb = 0.5, conductividad = 900 }\n"
    found = codes(design_hillside(tmp_path, SIMPLE.replace(SPRING, spring)))
    assert found["intake-outsize"] == found["water-not-judged"] == "warning"
    assert found["water-no-limit"] == "note"
