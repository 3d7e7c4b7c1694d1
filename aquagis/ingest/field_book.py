"""The theodolite field book (libreta topográfica), reduced to coordinates."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from aquagis.arrays import Array
from aquagis.errors import InputError, Place
from aquagis.findings import Finding, note, warning
from aquagis.ingest.records import Record, find_columns, read_records
from aquagis.ingest.survey import Survey, SurveyOptions, survey_of
from aquagis.ingest.table import Table

__all__ = ["is_field_book", "read_field_book"]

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
_REQUIRED = ("station", "point", "azimuth")
_ASSUMED_START = (1000.0, 1000.0, 100.0)
_STADIA_FACTOR = 100
_POOR_CLOSURE = 500  # worse than 1 in this is doubtful even for stadia work
_SEXAGESIMAL = re.compile(
    r"(-?)(\d{1,3})\s*[°º:d\- ]\s*(?:(\d\d?(?:[.,]\d+)?)\s*['’′´:\- ]?\s*"
    r"(?:(\d\d?(?:[.,]\d+)?)\s*(?:[\"”″]|''|´´)?)?)?"
)


@dataclass(frozen=True)
class _Shot:
    station: str
    point: str
    offset: Array  # east, north, up
    code: str
    place: Place


def is_field_book(table: Table) -> bool:
    return any(set(_REQUIRED) <= find_columns(row, _COLUMNS).keys() for row in table.rows[:30])


def read_field_book(path: Path, options: SurveyOptions) -> Survey:
    """Reduce each shot from its station, and adjust a traverse that closes by the compass rule."""
    records = read_records(path, _COLUMNS, required=_REQUIRED)
    angles = options.angles or _angle_style(records)
    shots = _shots(records, angles)
    first = shots[0].station
    findings: list[Finding] = []
    if options.start is None:
        findings.append(warning("start-assumed", file=Place(path), name=first))
    start = np.array(options.start or _ASSUMED_START)
    arrival: dict[str, _Shot | None] = {first: None}
    corrections: dict[str, Array] = {}
    for shot in shots:
        if shot.station not in arrival:
            raise InputError("unknown-station", shot.place, name=shot.station)
        if shot.point not in arrival:
            arrival[shot.point] = shot
        else:
            findings += _close(shot, arrival, corrections)
    where = {first: start}
    for name, leg in arrival.items():
        if leg is not None:
            where[name] = where[leg.station] + leg.offset + corrections.get(name, 0)
    points = [(name, *where[name], leg.code if leg else "") for name, leg in arrival.items()]
    return survey_of(Place(path), points, order="PENZD", findings=tuple(findings))


def _close(
    closing: _Shot, arrival: dict[str, _Shot | None], corrections: dict[str, Array]
) -> list[Finding]:
    """Spread the misclosure of a loop over its legs in proportion to their lengths."""
    legs = [closing]
    while legs[-1].station != closing.point and (leg := arrival[legs[-1].station]):
        legs.append(leg)
    gap = _position(closing.station, arrival, corrections) + closing.offset
    gap -= _position(closing.point, arrival, corrections)
    miss = float(np.hypot(*gap[:2]))
    values = {"file": closing.place, "name": closing.point, "miss": miss, "height": gap[2]}
    free = [leg for leg in legs[1:] if leg.point not in corrections]
    if legs[-1].station != closing.point or len(legs) < 3:
        return [(warning if miss > 0.5 else note)("check-shot", **values)]
    adjusted = sum(np.hypot(*leg.offset[:2]) for leg in [closing, *free])
    for leg in free:
        corrections[leg.point] = -gap * np.hypot(*leg.offset[:2]) / adjusted
    length = sum(float(np.hypot(*leg.offset[:2])) for leg in legs)
    ratio = length / max(miss, 1e-4)
    if ratio < _POOR_CLOSURE:
        return [warning("traverse-poor", length=length, ratio=ratio, **values)]
    return [note("traverse-closed", length=length, ratio=ratio, **values)]


def _position(name: str, arrival: dict[str, _Shot | None], corrections: dict[str, Array]) -> Array:
    position = np.zeros(3)
    while leg := arrival[name]:
        position += leg.offset + corrections.get(name, 0)
        name = leg.station
    return position


def _shots(records: list[Record], angles: str) -> list[_Shot]:
    stadia = any(record.text("upper") for record in records)
    lower = "hi" if stadia and "lower" not in records[0].cells else "lower"
    height = "hi" if lower != "hi" and "instrument" not in records[0].cells else "instrument"
    shots, station, instrument = [], "", math.nan
    for record in records:
        # Books give the station and its instrument height once, on its first row.
        if record.text("station") not in ("", station):
            station, instrument = record.text("station"), math.nan
        instrument = record.number(height, instrument)
        if not station or not record.text("point"):
            raise InputError("incomplete-shot", record.place)
        azimuth = _angle(record, "azimuth", angles)
        slope = _slope(record, angles)
        target = record.number("target", math.nan)
        if record.text("distance"):
            run = record.positive("distance")
        elif record.text("slope_distance"):
            run = record.positive("slope_distance") * math.cos(slope)
        elif record.text("upper"):
            top, bottom = record.number("upper"), record.number(lower)
            middle = (top + bottom) / 2
            if top <= bottom or abs(target - middle) > 0.02:
                raise InputError("bad-stadia", record.place)
            target = middle if math.isnan(target) else target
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


def _slope(record: Record, angles: str) -> float:
    """Return the sight's angle above the horizon, from a zenith angle on either face or itself."""
    if not record.text("vertical"):
        raise InputError("incomplete-shot", record.place)
    degrees = math.degrees(_angle(record, "vertical", angles))
    if 45 < degrees < 135:
        return math.radians(90 - degrees)
    if 225 < degrees < 315:
        return math.radians(degrees - 270)
    if abs(degrees) <= 45 or degrees >= 315:
        return math.radians(degrees)
    raise InputError("bad-angle", record.place, text=record.text("vertical"))


def _angle_style(records: list[Record]) -> str:
    """Refuse bare numbers that could be decimal degrees or packed DDD.MMSS."""
    bare = [
        (record, found)
        for record in records
        for column in ("azimuth", "vertical")
        if (found := re.fullmatch(r"-?\d+[.,](\d*[1-9]\d*)", record.text(column)))
    ]
    digits = [found[1].ljust(4, "0") for _, found in bare]
    packed = [len(found[1]) == 4 for _, found in bare]
    if sum(packed) >= 4 and all(d[0] < "6" and d[2] < "6" for d in digits):
        raise InputError("ambiguous-angles", bare[0][0].place, text=bare[0][1][0])
    return "degrees"


def _angle(record: Record, column: str, angles: str) -> float:
    text = record.text(column)
    if angles == "dms" and (packed := re.fullmatch(r"(-?\d+)[.,](\d+)", text)):
        digits = packed[2].ljust(4, "0")
        text = f"{packed[1]} {digits[:2]} {digits[2:4]}.{digits[4:] or 0}"
    if found := _SEXAGESIMAL.fullmatch(text):
        whole, minutes, seconds = (float(p.replace(",", ".")) for p in found.groups("0")[1:])
        if minutes >= 60 or seconds >= 60:
            raise InputError("bad-angle", record.place, text=text)
        degrees = (whole + minutes / 60 + seconds / 3600) * (-1 if found[1] else 1)
    elif re.fullmatch(r"[-+]?\d+([.,]\d*)?[°º]?", text):
        degrees = float(text.rstrip("°º").replace(",", ".")) * (0.9 if angles == "gon" else 1)
    else:
        raise InputError("bad-angle", record.place, text=text)
    if abs(degrees) > 360:
        raise InputError("bad-angle", record.place, text=text)
    return math.radians(degrees)
