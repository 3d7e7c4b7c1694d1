"""The theodolite field book (libreta topográfica), reduced to coordinates."""

import math
from dataclasses import dataclass

import numpy as np

from aquagis.arrays import Array
from aquagis.errors import InputError, Place
from aquagis.findings import Finding, note, warning
from aquagis.ingest.book_angles import angle_style, read_angle, sight_slope
from aquagis.ingest.records import Headings, Record, records_of
from aquagis.ingest.survey import Survey, SurveyOptions, survey_of
from aquagis.ingest.table import Table

__all__ = ["BOOK_HEADINGS", "read_field_book"]

_COLUMNS = {
    "station": ("est", "estacion", "estacao", "from", "de", "desde"),
    "point": ("po", "p o", "pv", "p v", "punto", "pto", "punto observado", "ponto", "to", "a"),
    "azimuth": ("azimut", "azimute", "acimut", "az"),
    "distance": ("distancia", "dist", "dh", "d h", "distancia horizontal", "horizontal distance"),
    "slope_distance": ("di", "distancia inclinada", "dist inclinada", "sd"),
    "upper": ("hs", "hilo superior", "fio superior", "upper hair", "upper stadia"),
    "lower": ("hinf", "hilo inferior", "fio inferior", "lower hair", "lower stadia"),
    "target": (
        *("hm", "hilo medio", "fio medio", "middle", "middle hair", "target height", "ht", "hp"),
        *("altura prisma", "altura de prisma", "rod", "rod height"),
    ),
    "instrument": (
        *("ai", "altura instrumento", "altura de instrumento", "altura del instrumento"),
        *("instrument height", "ih", "alt inst"),
    ),
    "hi": (),  # "hilo inferior" beside an upper hair, else "height of instrument"
    "vertical": (
        *("vertical angle", "angulo vertical", "ang vertical", "av", "ang vert", "zenith"),
        *("zenith angle", "cenital", "angulo cenital", "zenital", "angulo zenital"),
    ),
    "code": ("codigo", "descripcion", "description", "desc", "obs", "observaciones"),
}
BOOK_HEADINGS = Headings(_COLUMNS, required=("station", "point", "azimuth"))
_ASSUMED_START = (1000.0, 1000.0, 100.0)
_STADIA_FACTOR = 100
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
    records = records_of(
        table, BOOK_HEADINGS, angles=("azimuth", "vertical"), decimal=options.decimal
    )
    # A second row of headings, such as ° ' " under the azimuth, has no digit.
    records = [row for row in records if any(map(str.isdigit, "".join(row.cells.values())))]
    findings: list[Finding] = []
    if remarks := [row.place.line for row in records if _is_remark(row)]:
        findings.append(warning("lines-skipped", file=table.place, lines=remarks))
        records = [row for row in records if not _is_remark(row)]
    shots = _shots(records, options.angles or angle_style(records))
    if not shots:
        raise InputError("no-rows", table.place)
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
    shots, station, instrument = [], "", math.nan
    for record in records:
        # Books give the station and its instrument height once, on its first row.
        if record.text("station") not in ("", station):
            station, instrument = record.text("station"), math.nan
        instrument = record.number(height, instrument)
        if not any(map(record.text, ("point", "azimuth"))):
            continue  # the row only sets the instrument up
        if not station or not record.text("point"):
            raise InputError("incomplete-shot", record.place)
        azimuth = read_angle(record, "azimuth", angles)
        slope = sight_slope(record, angles)
        target = record.number("target", math.nan)
        if math.isnan(target) and record.text("upper") and record.text(lower):
            target = (record.number("upper") + record.number(lower)) / 2
        if record.text("distance"):
            run = record.positive("distance")
        elif record.text("slope_distance"):
            run = record.positive("slope_distance") * math.cos(slope)
        elif record.text("upper"):
            top, bottom = record.number("upper"), record.number(lower)
            if top <= bottom or abs(target - (top + bottom) / 2) > 0.02:
                raise InputError("bad-stadia", record.place)
            run = _STADIA_FACTOR * (top - bottom) * math.cos(slope) ** 2
        else:
            raise InputError("incomplete-shot", record.place)
        # With neither height booked, the sight is at the height of the instrument.
        heights = 0.0 if math.isnan(instrument) and math.isnan(target) else instrument - target
        if math.isnan(heights):
            raise InputError("one-height", record.place)
        rise = run * math.tan(slope) + heights
        offset = np.array([run * math.sin(azimuth), run * math.cos(azimuth), rise])
        shots.append(
            _Shot(station, record.text("point"), offset, record.text("code"), record.place)
        )
    return shots
