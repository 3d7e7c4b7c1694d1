"""On random hills, a design meets every rule in EPANET or names what it cannot meet."""

import re

import numpy as np
import pytest
import shapely

import aquagis
from aquagis.hydraulics.epanet import open_engine
from tests.sites import PITCH, PLAN, block_lots, codes, local, write_site

LEAST, GREATEST, FASTEST, RATING_SHARE = 10, 50, 3, 0.8
SYSTEM = """
[rules]
min_pressure_m = 10
max_static_pressure_m = 50
max_velocity_ms = 3
rating_share = 0.8

[hydraulics]
friction = "{friction}"

[[sources]]
name = "S"
at = "SPRING"

[[tanks]]
name = "T"
at = "TANK"
water_depth_m = 1.5

[[mains]]
from = "S"
to = "T"

[[networks]]
name = "N"
tank = "T"
layout = "{layout}"
"""


def random_site(folder, seed):
    rng = np.random.default_rng(seed)
    columns, rows = rng.integers(2, 7), rng.integers(1, 5)
    slope, tilt = rng.uniform(0.02, 0.3), rng.uniform(-0.06, 0.06)
    hills = rng.uniform([-500, -50, -18, 50], [400, 250, 18, 130], (6, 4))
    rise = rng.uniform(0.1, 0.3)

    def ground(x, y):
        bumps = sum(h * np.exp(-((x - a) ** 2 + (y - b) ** 2) / r**2) for a, b, h, r in hills)
        return 2000 - np.where(x > 0, slope, rise) * x + tilt * y + bumps

    east, north = PITCH * [columns, rows]
    marks = {"TANK": (-rng.uniform(120, 300), north / 2), "SPRING": (-640, rng.uniform(0, north))}
    lots, plan = [], '[plan]\nhouse_codes = ["HOUSE"]\n'
    if seed % 4 == 3:
        marks["HOUSE"] = rng.uniform([0, 0], [east, north], (4 * columns * rows, 2))
    else:
        skip = {(rng.integers(columns), rng.integers(rows))}
        lots, plan = block_lots(columns, rows, angle=rng.uniform(-9, 9), skip=skip), PLAN
    system = SYSTEM.format(
        layout=("looped", "branched", "combined", "looped")[seed % 4],
        friction=rng.choice(["hazen-williams", "darcy-weisbach", "fair-whipple"]),
    )
    bounds = (-680, -120, east + 80, north + 120)
    site = {"ground": ground, "bounds": bounds, "marks": marks, "lots": lots}
    return write_site(folder, plan + system, **site), ground


def epanet_heads(text):
    with open_engine(text) as engine:
        return dict(zip(engine.node_ids, engine.run().head, strict=True))


def at_rest(text):
    """Draw almost nothing, with the tank full."""
    text = re.sub(r"(?im)^(accuracy|demand multiplier)\b.*$", "", text)
    return text.replace("[OPTIONS]", "[OPTIONS]\nDemand Multiplier 0.0001\nAccuracy 0.001")


def slope_share(line, tap, ground):
    """Return how much of a pipe's length along the slope lies before a tap."""
    stations = np.linspace(0, line.length, 100)
    levels = ground(*shapely.get_coordinates(shapely.line_interpolate_point(line, stations)).T)
    run = np.append(0, np.hypot(np.diff(stations), np.diff(levels)).cumsum())
    return np.interp(line.project(tap), stations, run / run[-1])


def at_services(design, heads, ground):
    pipes = design.pipes.set_index("id").loc[design.services["pipe"]]
    start, end = (np.array([heads[n] for n in pipes[side]]) for side in ("from_node", "to_node"))
    taps = shapely.get_point(local(design.services), 0)
    share = np.array([slope_share(*pair, ground) for pair in zip(local(pipes), taps, strict=True)])
    return start + share * (end - start) - design.services["ground_m"].to_numpy()


def check_design(folder, seed):
    pipeline, ground = random_site(folder, seed)
    design = aquagis.run(pipeline, folder / "out", only=["model"])
    text = (folder / "out/model/network.inp").read_text("utf-8")
    peak, rest = epanet_heads(text), epanet_heads(at_rest(text))
    services, pipes = design.services, design.pipes
    assert len(services) == len(design.lots)
    pressure, static = at_services(design, peak, ground), at_services(design, rest, ground)
    # Slopes are the true hill's here and the TIN's in the design, hence the 5 cm.
    assert pressure == pytest.approx(services["press_m"], abs=0.05)
    # The model's tank is at its lowest; the layer's static pressure is with 1.5 m of water.
    assert ((services["static_m"] - static).between(-0.02, 1.52)).all()
    assert (services["reducer"] == (services["static_m"] > GREATEST + 0.001)).all()
    assert ("service-reducers" in codes(design)) == services["reducer"].any()
    if pressure.min() < LEAST - 0.05:
        assert codes(design, "error") & {"beyond-gravity", "low-pressure"}
    if design.ok:
        level = design.nodes.set_index("id")["ground_m"]
        assert pipes["veloc_ms"].abs().max() <= FASTEST + 0.001
        for side in ("from_node", "to_node"):
            held = np.array([rest[n] - level[n] for n in pipes[side]])
            assert (held <= RATING_SHARE * pipes["rating_m"] + 0.01).all()
    return design


@pytest.mark.parametrize("seed", range(16))
def test_rules_are_met_in_epanet_or_the_breach_is_named(tmp_path, seed):
    design = check_design(tmp_path, seed)
    # The optimiser itself leaves nothing broken where gravity reaches every lot.
    assert design.ok or "beyond-gravity" in codes(design, "error")
