"""The theodolite field book (libreta topográfica), reduced to coordinates."""

import math
import re
from dataclasses import dataclass

import numpy as np

from aquagis.arrays import Array
from aquagis.errors import InputError, Place
from aquagis.findings import Finding, note, warning
from aquagis.ingest.book_angles import angle_style, read_angle, sight_slope
from aquagis.ingest.book_headings import BOOK_HEADINGS, unread_columns, with_one_heading_row
from aquagis.ingest.records import Record, records_of
from aquagis.ingest.survey import Survey, SurveyOptions, survey_of
from aquagis.ingest.table import Table

__all__ = ["read_field_book"]

_ASSUMED_START = (1000.0, 1000.0, 100.0)
_STADIA_FACTOR = 100
_LENGTHS = ("level_distance", "slope_distance", "upper", "distance")  # the plainest first
_DITTO = ("", '"', "''", "”", "-")
_ANOTHER_POINT = 5.0  # metres; a name sighted again this far off has been used twice
_POOR_CLOSURE = 500  # worse than 1 in this is doubtful even for stadia work


@dataclass(frozen=True)
class _Shot:
    station: str
    point: str
    offset: Array  # east, north, up
    code: str
    place: Place


def read_field_book(table: Table, options: SurveyOptions) -> Survey:
    """Reduce each shot from its station, and adjust a traverse that closes by the compass rule."""
    table = with_one_heading_row(table)
    records = records_of(
        table, BOOK_HEADINGS, angles=("azimuth", "vertical"), decimal=options.decimal
    )
    # A note, or a further row of headings, has no digit.
    records = [row for row in records if any(map(str.isdigit, "".join(row.cells.values())))]
    findings: list[Finding] = []
    if remarks := [row.place.line for row in records if _is_remark(row)]:
        findings.append(warning("lines-skipped", file=table.place, lines=remarks))
        records = [row for row in records if not _is_remark(row)]
    shots = _shots(records, options.angles or angle_style(records))
    if not shots:
        raise InputError("no-rows", table.place)
    if unread := unread_columns(table):
        findings.append(warning("columns-unread", file=table.place, columns=unread))
    if any(_length_column(record) == "distance" for record in records):
        findings.append(warning("distance-assumed", file=table.place))
    first = shots[0].station
    if options.start is None:
        findings.append(warning("start-assumed", file=table.place, name=first))
    start = np.array(options.start or _ASSUMED_START)
    arrival: dict[str, _Shot | None] = {first: None}
    corrections: dict[str, Array] = {}
    stations = {shot.station for shot in shots}
    namesakes: list[_Shot] = []
    for shot in shots:
        if shot.station not in arrival:
            raise InputError("unknown-station", shot.place, name=shot.station)
        if shot.point not in arrival:
            arrival[shot.point] = shot
        elif shot.point not in stations and (
            np.hypot(*_misclosure(shot, arrival, corrections)[:2]) > _ANOTHER_POINT
        ):
            namesakes.append(shot)
        else:
            findings += _close(shot, arrival, corrections)
    where = {first: start}
    for name, leg in arrival.items():
        if leg is not None:
            where[name] = where[leg.station] + leg.offset + corrections.get(name, 0)
    points = [(name, *where[name], leg.code if leg else "") for name, leg in arrival.items()]
    points += [(s.point, *(where[s.station] + s.offset), s.code) for s in namesakes]
    return survey_of(table.place, points, order="PENZD", findings=tuple(findings))


def _is_remark(record: Record) -> bool:
    """Tell a row of totals, or a note, from a shot and from a station's own row."""
    is_total = record.text("station").casefold().startswith(("total", "sum", "soma"))
    return is_total or not any(map(record.text, ("station", "point", "azimuth")))


def _close(
    closing: _Shot, arrival: dict[str, _Shot | None], corrections: dict[str, Array]
) -> list[Finding]:
    """Spread the misclosure of a loop over its legs in proportion to their lengths."""
    legs = [closing]
    while legs[-1].station != closing.point and (leg := arrival[legs[-1].station]):
        legs.append(leg)
    gap = _misclosure(closing, arrival, corrections)
    miss = float(np.hypot(*gap[:2]))
    values = {"file": closing.place, "name": closing.point, "miss": miss, "height": gap[2]}
    free = [leg for leg in legs[1:] if leg.point not in corrections]
    if legs[-1].station != closing.point or len(legs) < 3 or not free:
        return [(warning if miss > 0.5 else note)("check-shot", **values)]
    adjusted = sum(np.hypot(*leg.offset[:2]) for leg in [closing, *free])
    for leg in free:
        corrections[leg.point] = -gap * np.hypot(*leg.offset[:2]) / adjusted
    length = sum(float(np.hypot(*leg.offset[:2])) for leg in legs)
    ratio = length / max(miss, 1e-4)
    if ratio < _POOR_CLOSURE:
        return [warning("traverse-poor", length=length, ratio=ratio, **values)]
    return [note("traverse-closed", length=length, ratio=ratio, **values)]


def _misclosure(
    shot: _Shot, arrival: dict[str, _Shot | None], corrections: dict[str, Array]
) -> Array:
    """Return how far a shot falls from where its point is already known to be."""
    sighted = _position(shot.station, arrival, corrections) + shot.offset
    return sighted - _position(shot.point, arrival, corrections)


def _position(name: str, arrival: dict[str, _Shot | None], corrections: dict[str, Array]) -> Array:
    position = np.zeros(3)
    while leg := arrival[name]:
        position += leg.offset + corrections.get(name, 0)
        name = leg.station
    return position


def _shots(records: list[Record], angles: str) -> list[_Shot]:
    stadia = any(record.text("upper") for record in records)
    headed = {column for record in records for column in record.cells}
    lower = "hi" if stadia and "lower" not in headed else "lower"
    height = "hi" if lower != "hi" and "instrument" not in headed else "instrument"
    shots: list[_Shot] = []
    station, instrument = "", math.nan
    names: dict[str, str] = {}

    def spelt(name: str) -> str:  # e1 and E-1 are E1
        return names.setdefault(re.sub(r"(?<=[a-z])[-. ]+(?=\d)", "", name.casefold()), name)

    for record in records:
        # Books give the station and its instrument height once, on its first row.
        if spelt(record.text("station")) not in (*_DITTO, station):
            station, instrument = spelt(record.text("station")), math.nan
        instrument = record.number(height, instrument)
        if not any(map(record.text, ("point", "azimuth"))):
            if re.search(r"[;,\t]", station):  # a stray quote has made one cell of the row
                raise InputError("incomplete-shot", record.place)
            continue  # the row only sets the instrument up
        if not station or not record.text("point"):
            raise InputError("incomplete-shot", record.place)
        point = spelt(record.text("point"))
        if point == station:
            continue  # books open with the first station sighting itself
        if not _length_column(record) and any(point == shot.station for shot in shots):
            continue  # a backsight, which only orients the instrument
        offset = _offset(record, angles, instrument, lower)
        shots.append(_Shot(station, point, offset, record.text("code"), record.place))
    return shots


def _offset(record: Record, angles: str, instrument: float, lower: str) -> Array:
    azimuth = read_angle(record, "azimuth", angles)
    slope = sight_slope(record, angles)
    target = record.number("target", math.nan)
    if math.isnan(target) and record.text("upper") and record.text(lower):
        target = (record.number("upper") + record.number(lower)) / 2
    length = _length_column(record)
    if length is None:
        raise InputError("incomplete-shot", record.place)
    if length == "upper":
        top, bottom = record.number("upper"), record.number(lower)
        if top <= bottom or abs(target - (top + bottom) / 2) > 0.02:
            raise InputError("bad-stadia", record.place)
        run = _STADIA_FACTOR * (top - bottom) * math.cos(slope) ** 2
    else:
        run = record.positive(length) * (math.cos(slope) if length == "slope_distance" else 1)
    # With neither height booked, the sight is at the height of the instrument.
    heights = 0.0 if math.isnan(instrument) and math.isnan(target) else instrument - target
    if math.isnan(heights):
        raise InputError("one-height", record.place)
    rise = run * math.tan(slope) + heights
    return np.array([run * math.sin(azimuth), run * math.cos(azimuth), rise])


def _length_column(record: Record) -> str | None:
    return next(filter(record.text, _LENGTHS), None)
