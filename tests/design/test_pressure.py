"""Chambers, classes, zones and valves on ground whose answer is plain."""

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import aquagis
from tests.conftest import ROOT
from tests.layout.test_routing import LINE
from tests.sites import codes, local, write_site, write_town

FIFTY = "[rules]\nmax_static_pressure_m = 50"


def main_over(folder, stations, levels, text=""):
    site = write_site(
        folder,
        LINE + "route = { points = [] }\n" + text,
        ground=lambda x, y: np.interp(x, stations, levels),
        bounds=(-20, -20, stations[-1] + 20, 20),
        marks={"SPRING": (0, 0), "TANK": (stations[-1], 0)},
    )
    return aquagis.run(site)


def eastings(design, kind):
    return sorted(round(p.x) for p in local(design.fittings[design.fittings["kind"] == kind]))


def test_a_long_fall_gets_the_chambers_that_its_float_valves_need(tmp_path):
    design = main_over(tmp_path, [0, 1500], [1280, 1000], "[rules]\nmax_float_pressure_m = 100")
    assert design.ok
    assert design.summary["chambers"] == 2
    assert design.nodes["static_m"].max() <= 100


def test_a_siphon_gets_stronger_pipe_at_its_bottom_and_no_chamber(tmp_path):
    design = main_over(tmp_path, [0, 800, 1600], [1200, 1070, 1185])
    assert design.ok
    assert design.summary["chambers"] == 0
    ratings = dict(
        zip((p.centroid.x for p in local(design.pipes)), design.pipes["rating_m"], strict=True)
    )
    assert 0.8 * ratings[min(ratings, key=lambda x: abs(x - 800))] >= 130
    assert ratings[min(ratings)] < 130
    assert eastings(design, "wash-out") == [800]


def test_valves_stand_at_summits_and_dips_but_not_at_ripples(tmp_path):
    stations = [0, 200, 400, 600, 640, 680, 1000]
    design = main_over(tmp_path, stations, [1000, 975, 985, 970, 970.6, 969, 955])
    assert eastings(design, "air-valve") == [400]
    assert eastings(design, "wash-out") == [200]


def test_no_chamber_stands_where_the_user_bars_it(tmp_path):
    barred = [(200, -50), (1000, -50), (1000, 50), (200, 50), (200, -50)]
    text = '[plan]\nfile = "plan.dxf"\n[layout]\nno_chamber_layers = ["NO"]'
    site = write_site(
        tmp_path,
        LINE + "route = { points = [] }\n" + text,
        ground=lambda x, y: 1130 - x / 12,
        bounds=(-20, -20, 1580, 20),
        marks={"SPRING": (0, 0), "TANK": (1560, 0)},
        lines={"NO": [barred]},
    )
    design = aquagis.run(site)
    (chamber,) = local(design.nodes[design.nodes["kind"] == "chamber"])
    assert design.ok
    assert chamber.x > 1000


def test_zones_on_a_slope_keep_loops_and_cannot_be_bypassed(tmp_path):
    design = aquagis.run(write_town(tmp_path, FIFTY, columns=6, rows=3, slope=0.2))
    assert design.ok
    assert design.services["static_m"].max() <= 50
    assert design.summary["pressure_zones"] == 2  # the fewest that 80 m of relief allows
    assert design.summary["loops"] >= 9
    number = {name: n for n, name in enumerate(design.nodes["id"])}
    pipes = design.pipes[design.pipes["status"] != "closed"]
    ends = pipes["from_node"].map(number), pipes["to_node"].map(number)
    graph = coo_array((np.ones(len(pipes)), ends), shape=(len(number),) * 2)
    part = connected_components(graph, directed=False)[1]
    for device in design.devices.itertuples():
        assert part[number[device.from_node]] != part[number[device.to_node]]


def test_a_reducer_has_head_to_work_with_where_the_limit_is_barely_passed(tmp_path):
    # With its tank full, the lowest street rests at 50.4 m.
    design = aquagis.run(write_town(tmp_path, FIFTY, columns=4, slope=28.9 / 380))
    assert design.ok
    assert design.services["static_m"].max() <= 50
    assert len(design.devices) and design.devices["loss_m"].min() > 1


def test_a_settled_slope_takes_valves_before_service_reducers(tmp_path):
    town = {"columns": 6, "rows": 1, "slope": 0.2}
    valves = aquagis.run(write_town(tmp_path, 'layout = "branched"', **town))
    barred = 'layout = "branched"\n[pipes]\nreducing_valves = false'
    without = aquagis.run(write_town(tmp_path, barred, **town))
    assert valves.services["reducer"].sum() == 0 < without.services["reducer"].sum()
    assert "service-reducers" in codes(without, "warning")


def test_a_lot_beyond_gravity_is_named_with_its_shortfall(tmp_path):
    design = aquagis.run(write_town(tmp_path, "[rules]\nmin_pressure_m = 10", slope=-0.05))
    tank = design.nodes.query("kind == 'tank'")["head_m"].iloc[0]
    beyond = next(finding for finding in design.findings if finding.code == "beyond-gravity")
    assert beyond.values["short"] == pytest.approx(design.services["ground_m"].max() + 10 - tank)


def test_lluta_keeps_its_nine_loops_under_fifty_metres():
    design = aquagis.run(ROOT / "pipelines/lluta.toml")
    assert design.ok
    assert design.summary["loops"] == 9
    # Its highest lots have little head to spare, but lie so near the entry that they lose little.
    assert (design.summary["chambers"], design.summary["pressure_zones"]) == (1, 1)
    assert len(design.services) == 181
    assert design.services["static_m"].max() <= 50
    assert design.services["press_m"].min() >= 5
    drawing = design.nodes.query("demand_lps > 0")
    assert 5 <= drawing["press_m"].min() < drawing["static_m"].max() <= 50
