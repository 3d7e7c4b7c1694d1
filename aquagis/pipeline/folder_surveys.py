"""Of the files in a folder that read as ground, those that make up one survey."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import shapely
from scipy.spatial import KDTree

from aquagis.arrays import Array, Bounds
from aquagis.ingest.survey import Survey
from aquagis.ingest.table import WORKBOOK_SUFFIXES, read_table
from aquagis.language import Phrase

__all__ = ["SAME_SITE", "Origin", "gap_between", "one_site", "other_way", "sheets_of"]

SAME_SITE = 10_000.0  # metres between the files of one survey
_FEW_POINTS = 30  # benchmarks, say, from which no contours were made
_SAME_POINT = 0.02  # metres; a copy may be rounded to the centimetre


class Origin(NamedTuple):
    """A file by its path from the folder, and its sheet where several hold numbers."""

    file: str
    sheet: str | None = None
    drawn: bool = False

    def __str__(self) -> str:
        return f"{self.file}: {self.sheet}" if self.sheet else self.file


def sheets_of(path: Path) -> list[str | None]:
    table = read_table(path) if path.suffix.lower() in WORKBOOK_SUFFIXES else None
    return [table.place.key, *table.other_sheets] if table and table.other_sheets else [None]


def gap_between(one: Bounds, other: Bounds) -> float:
    return float(shapely.box(*one).distance(shapely.box(*other)))


def other_way(survey: Survey) -> Survey:
    """Swap easting and northing, if their order was only assumed."""
    if not (survey.order and survey.order_assumed):
        return survey
    order = survey.order.translate(str.maketrans("NE", "EN"))
    return replace(survey.moved(lambda xyz: xyz[:, [1, 0, 2]]), order=order)


def one_site(
    surveys: dict[Origin, Survey], main: Origin
) -> tuple[dict[Origin, Survey], list[Phrase]]:
    """Leave out copies, and tables of other things that merely hold numbers, and say why."""
    site = surveys[main]
    # Any table of small numbers lies within a few kilometres of a local grid's origin.
    reach = SAME_SITE if site.crs or max(map(abs, site.bounds)) > 10 * SAME_SITE else 0.0

    def trust(origin: Origin) -> tuple[bool, int, bool]:  # tables keep numbers and codes
        return origin.drawn, -len(surveys[origin].vertices), surveys[origin].order_assumed

    kept: dict[Origin, Survey] = {}
    reasons = []
    for origin in sorted(surveys, key=trust):
        ways = [surveys[origin], other_way(surveys[origin])]
        near = [way for way in ways if gap_between(way.bounds, site.bounds) <= reach]
        twins = (other for other in kept for way in ways if _repeats(way, kept[other], origin))
        if twin := next(twins, None):
            reasons.append(Phrase("init-repeats", {"file": str(origin), "other": str(twin)}))
        elif near:
            kept[origin] = near[0]
        else:
            reasons.append(Phrase("init-elsewhere", {"file": str(origin), "other": str(main)}))
    return kept, reasons


def _repeats(survey: Survey, other: Survey, origin: Origin) -> bool:
    """Tell a copy, or a drawing whose contours were made from the other's points."""
    if survey.rasters or other.rasters:
        return False
    if origin.drawn and len(survey.xyz) > _FEW_POINTS and _share_in(survey.xyz, other) > 0.9:
        return True
    return _share_in(survey.vertices, other) == 1


def _share_in(xyz: Array, survey: Survey) -> float:
    distance, _ = KDTree(survey.vertices[:, :2]).query(xyz[:, :2], distance_upper_bound=1)
    return float((distance <= _SAME_POINT).mean())
