"""Street axes from lots alone, and a service for each lot."""

import json

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import distance_matrix

import aquagis
from aquagis.ingest.plan import PlanOptions, read_plan
from aquagis.ingest.plan_position import Siting
from tests.sites import block_lots, codes, local, position, street_axes, write_town


def network(design):
    return local(design.pipes[design.pipes["role"] == "network"])


def share_within(pipes, axes, distance):
    pipes = shapely.multilinestrings(pipes)
    return pipes.intersection(axes.buffer(distance)).length / pipes.length


def test_a_grid_of_blocks_gives_its_axes_with_clean_crossings(tmp_path):
    design = aquagis.run(write_town(tmp_path, columns=3, rows=3))
    assert share_within(network(design), shapely.MultiLineString(street_axes(3, 3)), 2) > 0.99
    assert design.summary["loops"] == 9
    assert (design.fittings["kind"] == "cross").sum() >= 4
    inner = design.pipes[~design.pipes["review"] & (design.pipes["role"] == "network")]
    assert inner.length.sum() == pytest.approx(2 * 210 + 2 * 150, rel=0.03)
    assert {"streets-derived", "one-sided-streets"} <= codes(design)


def test_a_crack_between_two_lots_is_not_a_street(tmp_path):
    lots = block_lots(2, 2)
    for n in (4, 5):  # the middle pair of the first block, drawn 1.5 m too narrow
        west, south, east, north = lots[n].bounds
        lots[n] = shapely.box(west, south, east - 1.5, north)
    design = aquagis.run(write_town(tmp_path, columns=2, lots=lots))
    assert share_within(network(design), shapely.MultiLineString(street_axes(2, 2)), 2) > 0.99


@pytest.mark.parametrize("angle", [0, 17, 45])
def test_each_lot_has_one_service_that_crosses_no_lot(tmp_path, angle):
    lots = block_lots(2, 2, angle=angle, skip={(1, 1)})
    design = aquagis.run(write_town(tmp_path, lots=lots, bounds=(-160, -60, 220, 240)))
    assert sorted(design.services["lot"]) == sorted(design.lots["id"])
    inside = shapely.union_all(lots).buffer(-0.05)
    assert not shapely.intersects(inside, [*local(design.services), *local(design.pipes)]).any()


def test_branched_combined_and_looped_layouts_keep_ever_more_pipe(tmp_path):
    branched, combined, looped = (
        aquagis.run(write_town(tmp_path / layout, f'layout = "{layout}"')).summary
        for layout in ("branched", "combined", "looped")
    )
    assert branched["loops"] == 0 < combined["loops"] <= looped["loops"] == 6
    assert branched["pipe_length_m"] < combined["pipe_length_m"] <= looped["pipe_length_m"]
    assert branched["services"] == looped["services"] == 60


def test_an_offset_moves_the_pipes_off_the_axis(tmp_path):
    axes = street_axes(3, 2)
    site = write_town(
        tmp_path, "[layout]\noffset_m = 2", plan='street_layers = ["AXES"]', lines={"AXES": axes}
    )
    moved = shapely.transform(shapely.MultiLineString(axes), lambda xy: xy + 2)
    assert share_within(network(aquagis.run(site)), moved, 0.05) > 0.99


def test_separate_clusters_are_linked(tmp_path):
    lots = block_lots(5, 1, skip={(1, 0), (2, 0), (3, 0)})
    design = aquagis.run(write_town(tmp_path, columns=5, rows=1, lots=lots))
    assert design.ok
    assert len(design.services) == 20


def test_a_lot_can_be_served_from_a_chosen_side(tmp_path):
    def tap(text):
        services = aquagis.run(write_town(tmp_path, text)).services
        return local(services[services["lot"] == "L1"])[0].coords[0]

    x, y = tap("")
    west = f'[layout]\nservices = [{{ lot = "L1", at = {position(0, 85)} }}]'
    assert y == pytest.approx(100, abs=2)
    assert tap(west)[0] == pytest.approx(0, abs=2) != x


def test_roads_drawn_as_parcels_are_reported_and_can_be_named(tmp_path):
    lots = block_lots(3, 3)
    streets = [shapely.box(-5, y - 5, 215, y + 5) for y in (0, 50, 100, 150)]
    streets += [
        shapely.box(x - 5, y + 5, x + 5, y + 45) for x in range(0, 211, 70) for y in (0, 50, 100)
    ]
    with pytest.raises(aquagis.InputError, match="road_lots") as refusal:
        aquagis.run(write_town(tmp_path, rows=3, lots=lots + streets))
    assert len(refusal.value.values["likely"]) == 4
    plan = aquagis.read_site(aquagis.load_project(tmp_path / "site.toml")).plan
    roads = json.dumps([lot.id for lot in plan.lots if lot.shape.area > 300])
    site = write_town(tmp_path, rows=3, lots=lots + streets, plan=f"road_lots = {roads}")
    assert len(aquagis.run(site).services) == 90


def test_scattered_houses_get_a_tree_shorter_than_their_spanning_tree(tmp_path):

    houses = np.random.default_rng(1).uniform([0, 0], [400, 200], (30, 2))
    site = write_town(
        tmp_path, columns=6, rows=4, lots=[], marks={"TANK": (-100, 100), "H": houses}
    )
    text = site.read_text().replace(
        'file = "plan.dxf"\nlot_layers = ["LOTS"]', 'house_codes = ["H"]'
    )
    site.write_text(text)
    design = aquagis.run(site)
    points = np.vstack([houses, [-100, 100]])
    assert design.pipes.length.sum() < minimum_spanning_tree(distance_matrix(points, points)).sum()
    assert len(design.services) == 30
    assert 2.5 < design.services["length_m"].min() < design.services["length_m"].max() < 30


@pytest.mark.parametrize(
    ("crs", "ground", "lots", "axes", "count"),
    [
        (
            "EPSG:31985",
            "dem/recife_srtm_4326.tif",
            "plans/recife_parcels.geojson",
            "plans/recife_streets_clipped.geojson",
            1183,
        ),
        ("local", *["landxml/ldd2005_subdivision.xml"] * 3, 82),
    ],
    ids=["recife", "subdivision"],
)
def test_real_lots_give_the_real_streets(corpus, tmp_path, crs, ground, lots, axes, count):
    field = corpus / "field"
    (tmp_path / "site.toml").write_text(
        f"[project]\nname = 'Real'\ncrs = '{crs}'\n[survey]\nfiles = ['{field / ground}']\n"
        f"[plan]\nfile = '{field / lots}'\n[[tanks]]\nname = 'T'\n"
        "[[networks]]\nname = 'N'\ntank = 'T'\n",
        encoding="utf-8",
    )
    design = aquagis.run(tmp_path / "site.toml")
    siting = Siting(project=design.pipes.crs)
    strokes = read_plan(field / axes, PlanOptions(lot_layers=[]), siting).drawing.strokes
    true = shapely.MultiLineString([s.xyz[:, :2] for s in strokes if s.layer != "Parcels"])
    assert design.ok
    assert len(design.services) == count
    assert design.pipes.intersection(design.lots.union_all()).length.sum() == 0
    streets = design.pipes[design.pipes["role"] == "network"]
    assert share_within(np.asarray(streets.geometry), true, 5) >= 0.9
