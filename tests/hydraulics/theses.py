"""The networks and laws of the theses, from the tables in `published/`."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np

from aquagis.hydraulics.friction import DarcyWeisbach, friction_law
from aquagis.hydraulics.network import Kind, Link, Network, Node

FOLDER = Path(__file__).parent / "published"
INCH = 0.0254
GUATEMALA = friction_law("hazen-williams-guatemala")
# 1733 for litres a second and inches.
GONZALEZ = friction_law("hazen-williams", constants=(1733 * 1000**1.85 * INCH**4.87, 1.85, 4.87))
# The Bolivian thesis states 10.67, but its tables follow from 10.643.
BOLIVIAN = friction_law("hazen-williams", constants=(10.643, 1.852, 4.87))
WATERCAD_DARCY = DarcyWeisbach("swamee-jain", 1.004e-6, explicit=True)


def table(name):
    with (FOLDER / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def column(name, heading):
    """Return a column's numbers, with NaN where a cell is empty."""
    return np.array([float(row[heading] or "nan") for row in table(name)])


def records(case):
    nodes = [
        Node(
            row["id"],
            float(row["elevation"] or row["level"] or 0),
            float(row["demand"] or 0) / 1000,
            float(row["level"] or "nan"),
        )
        for row in table(f"{case}_nodes")
    ]
    index = {node.id: n for n, node in enumerate(nodes)}
    links = [
        Link(
            row["id"],
            index[row["start"]],
            index[row["end"]],
            length=float(row["length"]),
            bore=float(row["bore"]) / 1000,
            c=float(row["c"]),
            roughness=float(row.get("roughness", 0.0015)) / 1000,
        )
        for row in table(f"{case}_pipes")
    ]
    return nodes, links


def network_of(case):
    return Network.of(*records(case))


def lluta_with_valve():
    """Guerra's valve on P-2. Its chainage is not printed; 15 m above node P fits his heads."""
    nodes, links = records("lluta")
    inlet, outlet, pipe = len(nodes), len(nodes) + 1, links[1]
    nodes += [Node("V-IN", 3026.55), Node("V-OUT", 3026.55)]
    links[1] = replace(pipe, end=inlet, length=pipe.length - 15)
    links.append(replace(pipe, id="P-2b", start=outlet, length=15))
    links.append(Link("PRV-1", inlet, outlet, bore=0.0381, kind=Kind.REDUCER, setting=3046.55))
    return Network.of(nodes, links)


def xabaj_network():
    """Each break-pressure box (CRP) is a chamber with its water at ground level."""
    nodes, links = records("xabaj")
    for n, box in enumerate(list(nodes)):
        if box.id.startswith("CRP"):
            outlet = len(nodes)
            nodes.append(Node(f"{box.id}-out", box.elevation))
            links = [replace(link, start=outlet) if link.start == n else link for link in links]
            links.append(Link(box.id, n, outlet, kind=Kind.CHAMBER, setting=box.elevation))
    return Network.of(nodes, links)


def largest_gap(found, expected):
    """Compare as many values as are expected, passing over those that were not published."""
    return np.nanmax(np.abs(found[: len(expected)] - expected))
