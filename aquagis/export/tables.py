"""Layers and profiles as CSV."""

from pathlib import Path

from aquagis.export.safe_text import write_csv
from aquagis.results.lines import LongSection
from aquagis.results.outcome import Outcome
from aquagis.terrain.sections import earthwork_volumes

__all__ = ["write_profile", "write_tables"]


def write_tables(outcome: Outcome, folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    for name in ("nodes", "pipes", "services", "fittings"):
        if (layer := outcome.features.get(name)) is not None:
            write_csv(
                folder / f"{name}.csv",
                [list(layer.fields), *(list(row.values()) for _, row in layer.rows())],
            )


def write_profile(line: LongSection, folder: Path) -> None:
    """The ground is left empty where it is not known."""
    profile = line.profile
    rows = zip(
        profile.stations.tolist(), *profile.xy.T.tolist(), profile.ground.tolist(), strict=True
    )
    write_csv(folder / "profile.csv", [("station_m", "easting_m", "northing_m", "ground_m"), *rows])
    if line.sections:
        volumes = earthwork_volumes(list(line.sections)).tolist()
        areas = [
            (s.station, s.level, s.cut, s.fill, *volume)
            for s, volume in zip(line.sections, volumes, strict=True)
        ]
        write_csv(
            folder / "earthworks.csv",
            [("station_m", "level_m", "cut_m2", "fill_m2", "cut_m3", "fill_m3"), *areas],
        )
        points = [
            (s.station, *point)
            for s in line.sections
            for point in zip(s.offsets.tolist(), s.ground.tolist(), strict=True)
        ]
        write_csv(folder / "sections.csv", [("station_m", "offset_m", "ground_m"), *points])
