"""Invented sites, written as a user would give them: a survey, a plan and a pipeline file."""

import ezdxf
import numpy as np
import shapely
from shapely import affinity

ORIGIN = np.array([500_000.0, 8_500_000.0])
BLOCK, STREET = np.array([60.0, 40.0]), 10.0
PITCH = BLOCK + STREET

HEADER = """
[project]
name = "Test"
crs = "EPSG:32718"
language = "en"

[survey]
files = ["points.csv"]
order = "PNEZD"
"""
PLAN = """
[plan]
file = "plan.dxf"
lot_layers = ["LOTS"]
"""
TANK_AND_NETWORK = """
[[tanks]]
name = "T"
at = "TANK"

[[networks]]
name = "N"
tank = "T"
"""


def block_lots(columns, rows, *, angle=0.0, skip=()):
    """Return ten lots to a block, back to back. The first street's axes are x = 0 and y = 0."""
    lots = []
    for column, row in np.ndindex(columns, rows):
        west, south = PITCH * [column, row] + STREET / 2
        for n, side in np.ndindex(5, 2) if (column, row) not in skip else ():
            x, y = west + 12 * n, south + 20 * side
            lots.append(affinity.rotate(shapely.box(x, y, x + 12, y + 20), angle, origin=(0, 0)))
    return lots


def street_axes(columns, rows):
    east, north = PITCH * [columns, rows]
    return [[(x, 0), (x, north)] for x in np.arange(columns + 1) * PITCH[0]] + [
        [(0, y), (east, y)] for y in np.arange(rows + 1) * PITCH[1]
    ]


def write_site(folder, text, *, ground, bounds, marks=None, lots=(), lines=None, step=20.0):
    """Write a site and return its pipeline file.

    `marks` maps a code to a position or a list of them; `lines` maps a layer to polylines.
    """
    folder.mkdir(parents=True, exist_ok=True)
    west, south, east, north = bounds
    shots = [(x, y, code) for code, at in (marks or {}).items() for x, y in np.reshape(at, (-1, 2))]
    shots += [
        (x, y, "TN")
        for x in np.arange(west, east + step / 2, step)
        for y in np.arange(south, north + step / 2, step)
    ]
    rows = (
        f"{n},{ORIGIN[1] + y:.4f},{ORIGIN[0] + x:.4f},{ground(x, y):.4f},{code}\n"
        for n, (x, y, code) in enumerate(shots, 1)
    )
    (folder / "points.csv").write_text("".join(rows), encoding="utf-8")
    drawing = ezdxf.new(units=6)
    outlines = {"LOTS": [lot.exterior.coords for lot in lots]} | (lines or {})
    for layer, polylines in outlines.items():
        for line in polylines:
            drawing.modelspace().add_lwpolyline(np.add(line, ORIGIN), dxfattribs={"layer": layer})
    drawing.saveas(folder / "plan.dxf")
    (folder / "site.toml").write_text(HEADER + text, encoding="utf-8")
    return folder / "site.toml"


def write_town(folder, text="", *, columns=3, rows=2, slope=0.04, plan="", system=None, **rest):
    """Write a grid of blocks on a plane that falls to the east, below a tank to its west."""
    east, north = PITCH * [columns, rows]
    site = {
        "ground": lambda x, y: 1000 - slope * x + 0.25 * max(0, -x - 20),
        "bounds": (-140, -60, east + 60, north + 60),
        "marks": {"TANK": (-100, north / 2), "SPRING": (-135, north / 2 + 30)},
        "lots": block_lots(columns, rows),
    }
    system = TANK_AND_NETWORK if system is None else system
    return write_site(folder, PLAN + plan + system + text, **site | rest)


def local(shapes):
    """Return a layer's shapes in the coordinates in which its site was invented."""
    return shapely.transform(np.asarray(shapes.geometry), lambda xy: xy - ORIGIN)


def position(x, y):
    return f"[{ORIGIN[0] + x}, {ORIGIN[1] + y}]"


def codes(design, severity=None):
    return {f.code for f in design.findings if severity in (None, f.severity)}
