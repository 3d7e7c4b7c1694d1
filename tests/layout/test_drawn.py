"""What the user draws or fixes overrides the automatic choice."""

import pytest
import shapely

import aquagis
from tests.sites import codes, local, position, street_axes, write_town

DRAWN = 'layout = "drawn"\nlayers = ["PIPES"]\n'
MAIN = '[[sources]]\nname = "S"\nat = "SPRING"\n[[mains]]\nfrom = "S"\nto = "T"\n'


def test_drawn_pipes_are_snapped_and_noded(tmp_path):
    pipes = [[(0, 0), (210, 0)], [(0, 50), (210, 50)], [(0, 100), (210, 100)]]
    pipes += [[(0, 0.4), (0, 99.7)], [(140, -0.5), (140, 100.3)]]
    design = aquagis.run(write_town(tmp_path, DRAWN, lines={"PIPES": pipes}))
    assert design.summary["loops"] == 2
    network = design.pipes[design.pipes["role"] == "network"]
    assert network.length.sum() == pytest.approx(3 * 210 + 2 * 100, abs=1)


def test_an_island_is_named_with_its_gap(tmp_path):
    pipes = [[(0, 0), (0, 100)], [(0, 0), (210, 0)], [(0, 100), (210, 100)], [(4, 50), (210, 50)]]
    design = aquagis.run(write_town(tmp_path, DRAWN, lines={"PIPES": pipes}))
    island = next(finding for finding in design.findings if finding.code == "network-island")
    assert island.severity == "error"
    assert island.values["gap"] == pytest.approx(4)


def test_a_proposal_fed_back_gives_the_same_network(tmp_path):
    first = aquagis.run(write_town(tmp_path, MAIN), tmp_path / "out", only=["gis"])
    again = 'layout = "drawn"\nfile = "out/gis/design.gpkg"\nlayers = ["pipes"]\n'
    route = 'route = { file = "out/gis/design.gpkg", layer = "pipes" }'
    second = aquagis.run(write_town(tmp_path, again + MAIN + route))
    assert second.summary["loops"] == first.summary["loops"]
    for role in ("main", "feeder", "network"):
        lengths = [d.pipes[d.pipes["role"] == role].length.sum() for d in (first, second)]
        assert lengths[1] == pytest.approx(lengths[0], abs=0.1)


def test_a_main_follows_its_polyline_whichever_way_it_was_drawn(tmp_path):
    line = [(-100, 50), (-110, 20), (-135, 20), (-135, 80)]
    site = write_town(tmp_path, MAIN + 'route = { layer = "MAIN" }', lines={"MAIN": [line]})
    pipes = aquagis.run(site).pipes
    main = shapely.multilinestrings(local(pipes[pipes["role"] == "main"]))
    assert main.hausdorff_distance(shapely.LineString(line)) < 1e-3


def test_existing_pipes_are_kept_and_cost_nothing(tmp_path):
    old = 'pipes = [{ layer = "OLD", bore_mm = 70, c = 110, existing = true }]'
    lines = {"AXES": street_axes(3, 2), "OLD": [[(0, 50), (140, 50)]]}
    design = aquagis.run(write_town(tmp_path, old, plan='street_layers = ["AXES"]', lines=lines))
    kept = design.pipes[design.pipes["status"] == "existing"]
    assert kept.length.sum() == pytest.approx(140)
    assert set(kept["bore_mm"].round(6)) == {70}
    assert kept["cost"].sum() == 0
    assert design.summary["loops"] == 6


def test_existing_pipes_may_be_drawn_in_a_file_of_their_own(tmp_path):
    write_town(tmp_path / "old", lines={"OLD": [[(0, 50), (140, 50)]]})
    old = 'pipes = [{ file = "old/plan.dxf", layer = "OLD", bore_mm = 70, existing = true }]'
    pipes = aquagis.run(write_town(tmp_path, old)).pipes
    assert pipes[pipes["status"] == "existing"].length.sum() == pytest.approx(140)


def test_a_fixed_size_and_a_fixed_chamber_are_kept(tmp_path):
    text = MAIN + "route = { points = [] }\npipe = { size = '3\"' }\n"
    text += f"[[chambers]]\nat = {position(-117.5, 65)}"
    design = aquagis.run(write_town(tmp_path, text))
    assert set(design.pipes[design.pipes["role"] == "main"]["size"]) == {'3"'}
    (chamber,) = local(design.nodes[design.nodes["kind"] == "chamber"])
    assert chamber.distance(shapely.Point(-117.5, 65)) < 0.01


def test_a_declared_crossing_is_laid_in_steel(tmp_path):
    text = f"[[crossings]]\nfrom = {position(-60, 50)}\nto = {position(-40, 50)}"
    design = aquagis.run(write_town(tmp_path, f"entry = {position(0, 50)}\n{text}"))
    crossing = design.pipes[design.pipes["crossing"] != ""]
    assert crossing.length.sum() == pytest.approx(20, abs=0.1)
    assert set(crossing["material"]) <= {"steel", "F°G°"}
    assert "crossing" in codes(design)


@pytest.mark.parametrize("drawn", [("Low", "High"), ("High",)])
def test_two_networks_fed_back_keep_their_lots_and_their_length(tmp_path, drawn):
    """The lower tank stands within the upper district, so its feeder passes lots too high."""

    def town(layout):
        system = '[[tanks]]\nname = "A"\nat = "TANK"\n'
        system += f'[[tanks]]\nname = "B"\nat = {position(140, 50)}\n'
        for name, tank in (("High", "A"), ("Low", "B")):
            system += f'[[networks]]\nname = "{name}"\ntank = "{tank}"\n' + layout * (name in drawn)
        return write_town(tmp_path, system=system, columns=6, slope=0.08)

    first = aquagis.run(town(""))
    first.pipes.to_file(tmp_path / "edited.gpkg", layer="pipes")
    again = aquagis.run(town('layout = "drawn"\nfile = "edited.gpkg"\nlayers = ["pipes"]\n'))
    assert first.ok and again.ok
    assert again.pipes.length.sum() == pytest.approx(first.pipes.length.sum(), rel=0.03)


def test_a_pipe_that_stops_just_short_of_another_is_named(tmp_path):
    pipes = [*street_axes(3, 2)[:2], *street_axes(3, 2)[4:], [(140, 0), (140, 48)]]
    design = aquagis.run(write_town(tmp_path, DRAWN, lines={"PIPES": pipes}))
    gaps = [finding.values["gap"] for finding in design.findings if finding.code == "network-gap"]
    assert gaps == pytest.approx([2])


def test_street_axes_in_a_file_of_their_own_are_linked_where_they_are_apart(tmp_path):
    axes = [[(0, y), (210, y)] for y in (0, 50, 100)]
    write_town(tmp_path / "axes", lines={"AXES": axes})
    plan = 'street_file = "axes/plan.dxf"\nstreet_layers = ["AXES"]'
    design = aquagis.run(write_town(tmp_path, plan=plan))
    assert design.ok and "island-linked" in codes(design)
    assert (len(design.services), design.summary["loops"]) == (60, 0)


def test_lots_beyond_the_longest_service_are_an_error(tmp_path):
    text = DRAWN + "[layout]\nmax_service_m = 10"
    design = aquagis.run(write_town(tmp_path, text, lines={"PIPES": [[(0, 50), (210, 50)]]}))
    (missed,) = [finding for finding in design.findings if finding.code == "lots-unserved"]
    assert (missed.severity, missed.values["count"] + len(design.services)) == ("error", 60)
    assert design.services["length_m"].max() <= 10
