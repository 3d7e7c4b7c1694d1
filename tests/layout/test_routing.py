"""Automatic routes and sites."""

import numpy as np
import pytest
import shapely

import aquagis
from tests.sites import ORIGIN, codes, local, write_site, write_town

LINE = """
[demand]
population = 400

[[sources]]
name = "S"
at = "SPRING"

[[tanks]]
name = "T"
at = "TANK"

[[mains]]
from = "S"
to = "T"
"""
VALLEY = {"bounds": (-40, -300, 840, 300), "marks": {"SPRING": (0, 0), "TANK": (800, 0)}}


def main_line(design):
    return shapely.line_merge(shapely.multilinestrings(local(design.pipes)))


def test_open_ground_is_crossed_in_a_straight_line(tmp_path):
    site = write_site(tmp_path, LINE, ground=lambda x, y: 1000 - 0.04 * x, **VALLEY)
    assert main_line(aquagis.run(site)).length == pytest.approx(800, abs=0.5)


def test_a_route_goes_round_a_hill_that_stands_above_the_grade_line(tmp_path):
    def ground(x, y):
        return 1000 - 0.03 * x + 50 * np.exp(-((x - 400) ** 2 + y**2) / 90**2)

    design = aquagis.run(write_site(tmp_path, LINE, ground=ground, **VALLEY))
    line = main_line(design)
    assert design.ok
    assert ground(*shapely.get_coordinates(line.segmentize(5)).T).max() <= ground(0, 0)
    assert line.length < 950
    assert design.fittings["kind"].str.startswith("bend").sum() <= 5


def test_a_route_keeps_out_of_a_forbidden_area(tmp_path):
    area = shapely.box(300, -80, 500, 120)
    text = LINE + '[plan]\nfile = "plan.dxf"\n[layout]\nforbidden_layers = ["NO"]'
    lines = {"NO": [area.exterior.coords]}
    site = write_site(tmp_path, text, ground=lambda x, y: 1000 - 0.04 * x, lines=lines, **VALLEY)
    line = main_line(aquagis.run(site))
    assert not line.intersects(area)
    assert line.length == pytest.approx(2 * np.hypot(300, 80) + 200, rel=0.02)


def test_a_ridge_that_cannot_be_avoided_is_named_with_its_height(tmp_path):
    def ground(x, y):
        return np.interp(x, [0, 400, 800], [1000, 1012, 960])

    design = aquagis.run(write_site(tmp_path, LINE, ground=ground, **VALLEY))
    ridge = next(finding for finding in design.findings if finding.code == "grade-line-low")
    assert not design.ok
    assert 11.1 < ridge.values["short"] < 14


def test_a_suggested_tank_stands_high_enough_and_outside_the_lots(tmp_path):
    system = '[[tanks]]\nname = "T"\n[[networks]]\nname = "N"\ntank = "T"\n'
    design = aquagis.run(write_town(tmp_path, system=system))
    assert design.ok
    assert "tank-suggested" in codes(design)
    assert not design.lots.intersects(design.nodes.query("kind == 'tank'").geometry.iloc[0]).any()


def test_a_suggested_tank_serves_a_street_that_runs_above_its_lots(tmp_path):
    system = '[[tanks]]\nname = "T"\n[[networks]]\nname = "N"\ntank = "T"\n'
    town = write_town(tmp_path, system=system, columns=2, ground=lambda x, y: 1000 + 0.55 * y)
    assert aquagis.run(town).ok


def test_a_steep_main_goes_round_a_spur_that_is_higher_than_its_spring(tmp_path):
    """The detour lies far above an even grade line, but only the short way is impossible."""

    def ground(x, y):
        spur = 12 * np.exp(-(((x - 80) / 30) ** 2)) * np.clip((260 - abs(y)) / 60, 0, 1)
        return np.interp(x, [0, 140, 800], [1000, 996, 915]) + spur

    design = aquagis.run(write_site(tmp_path, LINE, ground=ground, **VALLEY))
    assert design.ok
    assert main_line(design).bounds[3] - main_line(design).bounds[1] > 230


def write_string(folder, text="", **rest):
    """Write a main surveyed as one line of shots that winds 35 m to either side."""
    x = np.arange(0, 1001, 25.0)
    xy = np.column_stack([x, 35 * np.sin(x / 40)])
    site = write_site(folder, LINE + text, ground=lambda x, y: 0, bounds=(0, 0, 0, 0), **rest)
    codes = ["SPRING", *["EJE"] * (len(x) - 2), "TANK"]
    rows = (
        f"E{n},{north},{east},{1000 - n},{codes[n]}\n"
        for n, (east, north) in enumerate(xy + ORIGIN)
    )
    (folder / "points.csv").write_text("".join(rows))
    return site, shapely.LineString(xy)


def test_a_route_follows_a_single_string_of_shots(tmp_path):
    site, walked = write_string(tmp_path)
    assert shapely.hausdorff_distance(main_line(aquagis.run(site)), walked, densify=0.1) < 8


def test_a_range_of_points_is_a_route(tmp_path):
    site, walked = write_string(tmp_path, 'route = { points = ["E1-E39"] }')
    assert shapely.hausdorff_distance(main_line(aquagis.run(site)), walked) < 1e-3


def test_a_route_forced_off_a_string_of_shots_is_pointed_out(tmp_path):
    site, walked = write_string(tmp_path)
    assert "route-off-shots" not in codes(aquagis.run(site))
    bends = walked.intersection(shapely.box(150, 15, 850, 50)).buffer(12)
    closed = {"NO": [bend.exterior.coords for bend in bends.geoms]}
    text = '[plan]\nfile = "plan.dxf"\n[layout]\nforbidden_layers = ["NO"]'
    site, _ = write_string(tmp_path, text, lines=closed)
    assert "route-off-shots" in codes(aquagis.run(site), "warning")
