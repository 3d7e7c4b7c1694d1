"""Several sources, tanks and networks, and the flows that they share."""

import pytest

import aquagis
from aquagis.pipeline.run import run_pipeline
from tests.conftest import ROOT
from tests.sites import codes, local, position, write_town

SPRING = '[[sources]]\nname = "S"\nat = "SPRING"\n{}\n[[mains]]\nfrom = "S"\nto = "T"\n'


def flow_of(design, line):
    return design.pipes[design.pipes["line"] == line]["flow_lps"].iloc[0]


@pytest.fixture(scope="module")
def aldea():
    return aquagis.run(ROOT / "pipelines/aldea.toml")


@pytest.fixture(scope="module")
def pueblo():
    return aquagis.run(ROOT / "pipelines/pueblo.toml")


def test_springs_share_the_peak_day_by_their_yields(aldea):
    flows = [flow_of(aldea, f"Nacimiento {n} - Caja reunidora") for n in (1, 2, 3)]
    assert sum(flows) == pytest.approx(aldea.summary["flows_lps"]["peak_day"], abs=1e-5)
    assert flows[1] / flows[2] == pytest.approx(0.3 / 0.25)
    assert flow_of(aldea, "Caja reunidora - Tanque") == pytest.approx(sum(flows))


def test_the_gully_is_found_and_spanned_in_steel(aldea):
    crossing = aldea.pipes[aldea.pipes["crossing"] != ""]
    assert len(crossing) == 1
    assert crossing["material"].iloc[0] == "HG"


def test_each_district_is_fed_by_the_tank_that_suits_its_level(pueblo):
    lines = pueblo.pipes.set_index("id").loc[pueblo.services["pipe"], "line"].to_numpy()
    labels = pueblo.lots.set_index("id").loc[pueblo.services["lot"], "label"]
    assert {(label[0], line) for label, line in zip(labels, lines, strict=True)} == {
        ("M", "Zona baja"),
        ("A", "Zona alta"),
    }


def test_pumps_lift_the_peak_day_in_their_hours(pueblo):
    day = pueblo.summary["flows_lps"]["peak_day"]
    assert flow_of(pueblo, "Pozo - Tanque elevado") == pytest.approx(day * 24 / 12, rel=1e-4)
    upper = day * 80 / 300 * 24 / 12
    assert flow_of(pueblo, "Tanque elevado - Tanque alto") == pytest.approx(upper, rel=1e-4)
    well = pueblo.nodes.query("name == 'Pozo'").iloc[0]
    tank = pueblo.nodes.query("name == 'Tanque elevado'").iloc[0]
    lift = tank["ground_m"] + 14 + 3 - (well["ground_m"] - 28)
    pump = pueblo.devices[pueblo.devices["from_node"] == well["id"]].iloc[0]
    friction = pueblo.pipes.query("line == 'Pozo - Tanque elevado'")["loss_m"].sum()
    assert lift + friction < -pump["loss_m"] < lift + friction + 3


def test_no_repair_shuts_more_pipe_than_the_limit(pueblo):
    valves = pueblo.fittings.query("kind == 'gate-valve'")
    shut = set(zip(valves["pipe"], valves["node"], strict=True))
    sectors = []
    for pipe in pueblo.pipes.query("role == 'network'").itertuples():
        nodes = {node for node in (pipe.from_node, pipe.to_node) if (pipe.id, node) not in shut}
        joined = [sector for sector in sectors if sector[0] & nodes]
        sectors = [sector for sector in sectors if sector not in joined]
        length = pipe.length_m + sum(sector[1] for sector in joined)
        sectors.append((nodes.union(*(sector[0] for sector in joined)), length))
    assert 250 < max(length for _, length in sectors) <= 500


def test_a_weak_source_is_named_with_its_shortfall(tmp_path):
    design = aquagis.run(write_town(tmp_path, SPRING.format("yield_lps = 0.1")))
    short = next(finding for finding in design.findings if finding.code == "source-short")
    assert short.severity == "error"
    assert short.values["short"] == pytest.approx(
        design.summary["flows_lps"]["peak_day"] - 0.1, abs=1e-5
    )


def test_a_box_splits_the_flow_between_two_tanks(tmp_path):
    system = f"""
        sources = [{{ name = "S", at = "SPRING" }}]
        boxes = [{{ name = "B", at = {position(-120, 70)} }}]
        tanks = [{{ name = "T1", at = {position(-90, 10)} }}, {{ name = "T2", at = "TANK" }}]
        mains = [
            {{ from = "S", to = "B" }},
            {{ from = "B", to = "T1" }},
            {{ from = "B", to = "T2" }},
        ]
        networks = [
            {{ name = "South", tank = "T1", area_layer = "SOUTH" }},
            {{ name = "North", tank = "T2" }},
        ]
    """
    south = [(-9, -9), (220, -9), (220, 25), (-9, 25), (-9, -9)]
    site = write_town(tmp_path, system="", lines={"SOUTH": [south]})
    site.write_text(system + site.read_text())
    design = aquagis.run(site)
    assert design.ok
    assert set(design.nodes.query("name == 'B'")["use"]) == {"splitting"}
    assert flow_of(design, "B - T1") == pytest.approx(flow_of(design, "S - B") * 15 / 60)


def test_a_network_whose_tank_suits_no_lot_is_told_so(tmp_path):
    second = f'[[tanks]]\nname = "Low"\nat = {position(260, 0)}\n'
    second += '[[networks]]\nname = "Idle"\ntank = "Low"\n'
    with pytest.raises(aquagis.InputError, match="network Idle is left with no lot"):
        aquagis.run(write_town(tmp_path, second))


def test_a_well_of_unknown_yield_is_asked_for_its_pumps_flow(tmp_path):
    design = aquagis.run(write_town(tmp_path, SPRING.format('kind = "well"\ndepth_m = 20')))
    (asked,) = [f.values["need"] for f in design.findings if f.code == "yield-unknown"]
    assert asked == pytest.approx(design.summary["flows_lps"]["peak_day"] * 24 / 8, rel=1e-4)


def test_a_flat_looped_network_still_has_a_wash_out(tmp_path):
    design = aquagis.run(write_town(tmp_path, slope=0.002))
    (drain,) = local(design.fittings.query("kind == 'wash-out'"))
    assert drain.x == pytest.approx(210, abs=3)


def test_a_fire_is_in_the_table_of_rules_and_asks_for_storage(tmp_path):
    outcome = run_pipeline(write_town(tmp_path, "[demand]\nfire_lps = 5"))
    met = {verdict.rule: verdict.met for verdict in outcome.dossier.hydraulics.verdicts}
    assert met["fire-pressure"] and met["fire-velocity"]
    assert [f.values["volume"] for f in outcome.findings if f.code == "fire-unstored"] == [18]


def test_a_tank_that_is_mostly_a_sump_is_pointed_out(tmp_path):
    relay = '[demand]\npopulation = 2000\n[[tanks]]\nname = "Low"\n'
    relay += f'at = {position(250, 0)}\n[[mains]]\nfrom = "Low"\nto = "T"\n'
    assert "sump-large" in codes(aquagis.run(write_town(tmp_path, relay)), "warning")


def test_a_source_below_its_tank_is_pumped(tmp_path):
    marks = {"TANK": (-100, 50), "SPRING": (-30, 130)}
    design = aquagis.run(write_town(tmp_path, SPRING.format(""), marks=marks))
    assert design.ok
    assert design.pipes.query("role == 'main'")["pumped"].all()
    assert "check-valve" in set(design.fittings["kind"])


def test_nodes_share_the_peak_hour_by_their_dwellings(tmp_path):
    """Guerra (2015), table 3.11: 1.62 L/s over 181 dwellings gives node R, with 9, 0.081 L/s."""
    text = (ROOT / "pipelines/lluta.toml").read_text("utf-8").replace("../", f"{ROOT.as_posix()}/")
    demand = f"population = 696\nyears = 0\nsupply_lpd = {1.62 * 86400 / 696 / 2}\n"
    start, end = text.index("persons_per_dwelling"), text.index("[rules]")
    (tmp_path / "lluta.toml").write_text(text[:start] + demand + text[end:], encoding="utf-8")
    design = aquagis.run(tmp_path / "lluta.toml")
    assert design.nodes["demand_lps"].sum() == pytest.approx(1.62, abs=1e-6)  # layers are rounded
    assert list(9 * design.services["demand_lps"]) == pytest.approx([0.08055249] * 181, abs=1e-6)
    assert list(12 * design.services["demand_lps"]) == pytest.approx([0.1074033] * 181, abs=1e-6)


def test_hydrants_are_placed_where_the_standard_asks(tmp_path):
    design = aquagis.run(write_town(tmp_path, "[rules]\nhydrant_spacing_m = 100", columns=5))
    hydrants = design.fittings.query("kind == 'hydrant'")
    assert design.lots.distance(hydrants.union_all()).max() < 100
    assert "hydrant" not in set(aquagis.run(write_town(tmp_path)).fittings["kind"])
    assert not codes(design, "error")


def test_head_is_kept_in_hand_for_the_pipe_down_a_tower(pueblo):
    (riser,) = [finding for finding in pueblo.findings if finding.code == "tower-riser"]
    feeder = pueblo.pipes.query("line == 'Zona baja' and role == 'feeder'").iloc[0]
    assert riser.values["loss"] == pytest.approx(14 * feeder["loss_m"] / feeder["length_m"])
    assert riser.values["spare"] >= 0.04 * 14


def test_zones_with_consumers_are_numbered_first(aldea):
    served = aldea.pipes.set_index("id").loc[aldea.services["pipe"], "zone"]
    assert set(served) == {f"Z{n + 1}" for n in range(aldea.summary["pressure_zones"])}
