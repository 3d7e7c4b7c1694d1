"""The points to stake out (replanteo), as a table and as a file for the total station."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from aquagis.export.report.blocks import Table, table_of
from aquagis.export.safe_text import write_csv
from aquagis.language import Words

if TYPE_CHECKING:
    from aquagis.design.stage import Hydraulics

__all__ = ["STAKE_SPACING", "stakeout_table", "write_pnezd"]

STAKE_SPACING = 20.0


def stakeout_table(hydraulics: "Hydraulics", words: Words) -> Table:
    """Every node and bend of the new pipes, and a stake at every round station between them."""
    system = hydraulics.system
    stakes: dict[str, tuple[object, ...]] = {}  # by name, so that a node is staked once
    for pipe, invert in zip(system.pipes, hydraulics.inverts, strict=True):
        if pipe.existing:
            continue
        line = pipe.profile.alignment
        stations = np.union1d(line.stations, line.round_stations(STAKE_SPACING))
        names = [f"{pipe.id}+{station:.1f}" for station in stations]
        names[0], names[-1] = system.nodes[pipe.start].id, system.nodes[pipe.end].id
        for name, (east, north), level, ground in zip(
            names,
            line.position(stations).tolist(),
            np.interp(stations, pipe.profile.stations, invert).tolist(),
            pipe.profile.ground_at(stations).tolist(),
            strict=True,
        ):
            stakes.setdefault(name, (north, east, level, name, ground, max(0, ground - level)))
    columns = "point:0 northing:3 easting:3 invert:3 description ground_m:3 cut:2"
    rows = ((number, *stake) for number, stake in enumerate(stakes.values(), 1))
    return table_of(words, "stakeout", columns, rows)


def write_pnezd(stakes: Table, path: Path) -> None:
    """The elevation is that of the pipe's invert. Instruments want no header."""
    write_csv(path, ([stakes.text(row[n], n) for n in range(5)] for row in stakes.rows))
