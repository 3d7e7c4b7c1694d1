"""Three published gravity systems, redesigned. Data: Batres (2022) and Guzmán (2019).

The costs to beat are those of a trial that a mixed-integer programme confirmed, in quetzales, with
straight ground between stations and the limits below.
"""

import csv
import math
from dataclasses import dataclass, replace

import numpy as np
import pytest
import shapely

from aquagis.design.basis import Basis
from aquagis.design.stage import design_system
from aquagis.hydraulics.friction import friction_law
from aquagis.ingest.plan import Lot
from aquagis.layout.system import Draft, Node, Pipe, Service
from aquagis.settings.design import PipeSettings, Rules
from aquagis.standards.catalog import read_catalog
from aquagis.terrain.alignment import Alignment
from aquagis.terrain.profile import Profile

CHAMBER = 11_742
RULES = Rules(
    min_pressure_m=5,
    max_static_pressure_m=60,
    rating_share=0.75,
    max_float_pressure_m=1000,
    min_main_mm=0,
    min_loop_mm=0,
    min_branch_mm=0,
    cover_m=1,
    street_cover_m=1,
)


@dataclass
class Reach:
    start: str
    end: str
    length: float
    flow: float
    homes: int
    steel: bool


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def read_case(folder, homes=lambda row: 0):
    nodes = rows(folder / "nodes.csv")
    levels = {
        row.get("node") or row["id"]: float(row["elevation_m"] or row["fixed_head_m"])
        for row in nodes
    }
    return levels, [
        Reach(
            row["from_node"],
            row["to_node"],
            float(row["length_m"]),
            float(row["flow_lps"]),
            homes(row),
            steel=row.get("material") == "HG",
        )
        for row in rows(folder / "pipes.csv")
    ]


def build(levels, reaches, *, inlets=(), depth=0.0):
    """Lay reaches along one axis. Each of the `inlets` discharges into a box or a tank."""
    draft, index = Draft(), {}

    def surface(level, xy):
        return draft.add(Node(xy, level, "tank", "tank", level=level + depth, top=level + depth))

    for reach in reaches:
        high, low = levels[reach.start], levels[reach.end]
        if reach.start not in index:
            index[reach.start] = surface(high, (0.0, 0.0))
        start = index[reach.start]
        run, x = math.sqrt(reach.length**2 - (high - low) ** 2), draft.nodes[start].xy[0]
        xy = (x + run, 0.0)
        feeds = surface(low, xy) if reach.end in inlets else None
        end = draft.add(Node(xy, low, feeds=feeds, draw=reach.flow / 1000))
        index[reach.end] = end if feeds is None else feeds
        above = draft.nodes[start]
        if above.level is None:
            draft.nodes[start] = replace(above, draw=above.draw - reach.flow / 1000)
        line = Alignment.through(np.array([(x, 0.0), xy]))
        lot = Lot(reach.end, "", shapely.Point(xy), reach.homes)
        services = (Service(lot, xy, xy, low, run),) if reach.homes else ()
        profile = Profile(line, line.stations, np.array([high, low]))
        name = next((pipe.line for pipe in draft.pipes if pipe.end == start), reach.start)
        crossing = "gully" if reach.steel else ""
        draft.pipes.append(Pipe(start, end, "main", name, profile, services, crossing=crossing))
    return draft.done()


def xabaj_main(cases):
    case = read_case(cases / "quiche/cases/xabaj_gravity_main")
    return build(*case, inlets={"E2", "E3", "E7"})


def xabaj_network(cases):
    def homes(row):
        return 0 if row["to_node"].startswith("CRP") else int(row["houses"])

    return build(*read_case(cases / "quiche/cases/xabaj_branched_network", homes), depth=1.5)


def san_pedro(cases):
    def homes(row):
        return int(row["part"] == "distribution" and row["to_node"] not in ("54", "56"))

    levels, reaches = read_case(cases / "friction/cases/gt_san_pedro_cutzan", homes)
    reaches = [replace(r, start="56") if r.start == "56_out" else r for r in reaches]
    return build(levels, reaches, inlets={"6", "6_from_7.1", "6_from_7.2", "52"})


def sombrerito(cases):
    levels, reaches = read_case(cases / "friction/cases/gt_sombrerito_alto")
    return build(levels, [replace(reach, flow=1.09) for reach in reaches], inlets={"238"})


@pytest.fixture
def basis(corpus, tmp_path):
    lines = ["material,size,class,nominal_mm,bore_mm,rating_m,c,cost_per_m,stick_m"] + [
        f"{r['material']},{r['nominal_in']},{r['rating_psi']},{25.4 * float(r['nominal_in'])},"
        f"{r['bore_mm']},{0.70307 * float(r['rating_psi'])},{r['hazen_williams_c']},"
        f"{r['cost_gtq_per_m']},0.01"
        for r in rows(corpus / "design/zones_catalog.csv")
    ]
    (tmp_path / "pipes.csv").write_text("\n".join(lines))
    pipes = PipeSettings(chamber_cost=CHAMBER, buildable=False, material="PVC")
    law = friction_law("hazen-williams")
    return Basis(law, read_catalog(tmp_path / "pipes.csv"), RULES, pipes=pipes)


@pytest.mark.parametrize(
    ("parts", "trial"),
    [([xabaj_main, xabaj_network], 513_818), ([san_pedro], 230_397), ([sombrerito], 432_691)],
    ids=["xabaj", "san_pedro", "sombrerito"],
)
def test_every_limit_is_met_at_the_trials_cost_or_lower(corpus, basis, parts, trial):
    cost = 0
    for part in parts:
        design = design_system(part(corpus / "methods"), basis)
        assert [f.code for f in design.findings if f.severity == "error"] == []
        assert not design.peak.needs_reducer.any()
        cost += design.pipe_cost + CHAMBER * len(design.system.devices)
    assert cost <= trial
