"""Whole networks as solved in the theses. `published/README.md` names the authors."""

import numpy as np
import pytest
from pytest import approx

from aquagis.hydraulics.comparison import compare_laws
from aquagis.hydraulics.corrected_c import loss_error
from aquagis.hydraulics.friction import HAZEN_WILLIAMS, friction_law
from aquagis.hydraulics.network import Link, Network, Node
from aquagis.hydraulics.solver import solve
from aquagis.hydraulics.topology import bypassed_reducers, static_heads
from tests.hydraulics.theses import (
    GONZALEZ,
    GUATEMALA,
    INCH,
    WATERCAD_DARCY,
    column,
    largest_gap,
    lluta_with_valve,
    network_of,
    xabaj_network,
)

WATERCAD = [("hazen", HAZEN_WILLIAMS), ("darcy", WATERCAD_DARCY)]
GUZMAN_CASES = ("san_pedro_cutzan", "sombrerito_alto", "el_rosario")
GUZMAN_LAWS = {"hw": GUATEMALA} | {
    f"dw_{degrees}c": friction_law("darcy-weisbach", temperature=degrees)
    for degrees in (0, 5, 10, 15, 20, 30, 40)
}


@pytest.mark.parametrize(("name", "law"), WATERCAD)
def test_lluta_matches_watercad(name, law):
    solution = solve(network_of("lluta"), law)
    assert largest_gap(solution.head, column("lluta_nodes", name)) < 0.01
    slack = 0.0002 if name == "hazen" else 0.001
    assert largest_gap(1000 * solution.flow, column("lluta_pipes", name)) < slack


def test_lluta_by_exact_colebrook_is_within_one_percent_of_watercads_loss():
    """WaterCAD's heads follow from Swamee-Jain, which is good to about that."""
    solution = solve(network_of("lluta"), friction_law("darcy-weisbach", temperature=20))
    printed = column("lluta_nodes", "darcy")
    assert largest_gap(solution.head, printed) < 0.01 * (3058.83 - np.nanmin(printed))


@pytest.mark.parametrize(("name", "law"), WATERCAD)
def test_lluta_with_its_valve_matches_watercad(name, law):
    solution = solve(lluta_with_valve(), law)
    assert largest_gap(solution.head, column("lluta_nodes", f"valve_{name}")) < 0.02


def test_llutas_valve_is_bypassed_and_does_nothing_at_rest():
    network = lluta_with_valve()
    [(valve, path)] = bypassed_reducers(network)
    assert network.link_ids[valve] == "PRV-1"
    assert "P-6" in network.link_names(path)
    at_rest = static_heads(network, network.head) - network.elevation
    assert at_rest[network.node_ids.index("K")] == approx(56.51)


def test_alto_calvario():
    """Past A these are recomputed: the printed losses use each reach's own demand alone."""
    network = network_of("calvario")
    pressure = solve(network, HAZEN_WILLIAMS).head - network.elevation
    assert pressure[1:] == approx([9.34, 8.346, 8.159, 8.353, 9.153], abs=0.01)


@pytest.mark.parametrize("case", GUZMAN_CASES)
@pytest.mark.parametrize("method", GUZMAN_LAWS)
def test_guzmans_projects_under_each_law(case, method):
    solution = solve(network_of(case), GUZMAN_LAWS[method])
    assert largest_gap(solution.head, column(f"{case}_nodes", method)) < 0.01
    assert largest_gap(1000 * solution.flow, column(f"{case}_pipes", "flow")) < 1e-4


def test_san_pedro_reaches_its_tank_by_hazen_williams_but_not_in_cold_water():
    network = network_of("san_pedro_cutzan")
    inlet = network.node_ids.index("52")

    def margin(solution):
        return solution.head[inlet] - network.elevation[inlet]

    comparison = compare_laws(network, GUATEMALA, solve(network, GUATEMALA), 15, [0, 20], margin)
    assert [run.margin for run in comparison.runs] == approx([1.11, -4.56, -0.56, 0.48], abs=0.01)
    out_of_range, disagreement = comparison.findings
    assert (out_of_range.code, out_of_range.severity) == ("law-out-of-range", "warning")
    assert out_of_range.values["head"] == approx(1.11 + 0.56, abs=0.01)
    assert "but not under Darcy-Weisbach 0 °C, Darcy-Weisbach 15 °C" in disagreement.message()
    assert disagreement.values["short"] == approx(4.56, abs=0.01)


@pytest.mark.parametrize(("degrees", "percent"), [(0, -16.64), (15, -7.77), (40, 4.8)])
def test_guzmans_mean_error_of_loss_in_pvc(degrees, percent):
    """From his printed losses. His own 40 % comes of dividing by pressures near zero."""
    errors, darcy = [], GUZMAN_LAWS[f"dw_{degrees}c"]
    for case in GUZMAN_CASES:
        network = network_of(case)
        velocity = network.velocity(solve(network, GUATEMALA).flow)
        error = loss_error(network.bore, velocity, 1.5e-6, 150, darcy=darcy, hazen=GUATEMALA)
        errors += list(100 * error[network.c == 150])
    assert np.mean(errors) == approx(percent, abs=0.01)


@pytest.mark.parametrize("case", ["gatos_loops", "gatos"])
def test_los_gatos(case):
    solution = solve(network_of(case), GUATEMALA)
    assert largest_gap(solution.head, column(f"{case}_nodes", "head")) < 0.005
    assert largest_gap(1000 * solution.flow, column(f"{case}_pipes", "flow")) < 0.001


def test_xabaj_network_through_seven_chambers():
    network = xabaj_network()
    assert largest_gap(solve(network, GUATEMALA).head, column("xabaj_nodes", "head")) < 0.02
    at_rest = static_heads(network, network.head) - network.elevation
    assert largest_gap(at_rest, column("xabaj_nodes", "static")) < 0.01


def test_xabaj_main_through_its_collecting_boxes():
    """A box is an inlet that draws the reach's flow, and a free surface that starts the next."""
    levels = {1: 2185.74, 2: 2136.809, 3: 2089.88, 4: 2092.33, 5: 2034.5, 6: 1990.5, 7: 1898.665}
    reaches = [
        (1, 2, 378.07, 0.716, 0.28),
        (2, 3, 2341.16, 1.532, 0.46),
        (4, 3, 25.38, 1.161, 0.25),
        (3, 5, 2549.32, 1.532, 0.71),
        (5, 6, 2005.3, 1.532, 0.71),
        (6, 7, 544.02, 0.926, 0.71),
    ]
    nodes, links = [Node(f"E{n}", level, head=level) for n, level in levels.items()], []
    for start, end, length, inches, flow in reaches:
        links.append(Link(f"E{start}-E{end}", start - 1, len(nodes), length, inches * INCH))
        nodes.append(Node(f"E{end} from E{start}", levels[end], flow / 1000))
    network = Network.of(nodes, links)
    pressure = (solve(network, GUATEMALA).head - network.elevation)[~network.fixed]
    assert pressure == approx([18.9312, 35.4725, 2.2949, 27.5334, 22.0958, 22.8463], abs=0.02)


def test_gonzalezs_adjusted_design_carries_the_flows_that_he_chose():
    solution = solve(network_of("gonzalez_adjusted"), GONZALEZ)
    assert largest_gap(solution.head, column("gonzalez_adjusted_nodes", "head")) < 0.005
    assert largest_gap(solution.head, column("gonzalez_adjusted_nodes", "printed")) < 0.35
    assert largest_gap(1000 * solution.flow, column("gonzalez_adjusted_pipes", "printed")) < 0.5
