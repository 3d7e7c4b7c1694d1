"""Angles as field books write them."""

import math
import re

from aquagis.errors import InputError
from aquagis.ingest.records import Record

__all__ = ["angle_style", "read_angle", "sight_slope"]

_SEXAGESIMAL = re.compile(
    r"([-+]?)(\d{1,3})\s*[°º:d\- ]\s*(?:(\d\d?(?:[.,]\d+)?)\s*['’′´:\- ]?\s*"
    r"(?:(\d\d?(?:[.,]\d+)?)\s*(?:[\"”″]|''|´´)?)?)?"
)


def sight_slope(record: Record, angles: str) -> float:
    """Return the sight's angle above the horizon, from a zenith angle on either face or itself."""
    if not record.text("vertical"):
        raise InputError("incomplete-shot", record.place)
    degrees = math.degrees(read_angle(record, "vertical", angles))
    if 45 < degrees < 135:
        return math.radians(90 - degrees)
    if 225 < degrees < 315:
        return math.radians(degrees - 270)
    if abs(degrees) <= 45 or degrees >= 315:
        return math.radians(degrees)
    raise InputError("bad-angle", record.place, text=record.text("vertical"))


def angle_style(records: list[Record]) -> str:
    """Refuse bare numbers that could be decimal degrees or packed DDD.MMSS."""
    bare = [
        (record, found)
        for record in records
        for column in ("azimuth", "vertical")
        if (found := re.fullmatch(r"[-+]?\d+[.,](\d*[1-9]\d*)", record.text(column)))
    ]
    digits = [found[1].ljust(4, "0") for _, found in bare]
    # Spreadsheets drop final zeros, so that a book read to the minute shows only DDD.MM.
    lengths = [len(found[1]) for _, found in bare]
    telling = any(length >= 3 for length in lengths) or lengths.count(2) >= 4
    if telling and all(d[0] < "6" and d[2] < "6" for d in digits):
        raise InputError("ambiguous-angles", bare[0][0].place, text=bare[0][1][0])
    return "degrees"


def read_angle(record: Record, column: str, angles: str) -> float:
    text = record.text(column)
    if angles == "dms" and (packed := re.fullmatch(r"([-+]?\d+)[.,](\d+)", text)):
        digits = packed[2].ljust(4, "0")
        text = f"{packed[1]} {digits[:2]} {digits[2:4]}.{digits[4:] or 0}"
    if found := _SEXAGESIMAL.fullmatch(text):
        whole, minutes, seconds = (float(p.replace(",", ".")) for p in found.groups("0")[1:])
        if minutes >= 60 or seconds >= 60:
            raise InputError("bad-angle", record.place, text=text)
        degrees = (whole + minutes / 60 + seconds / 3600) * (-1 if found[1] == "-" else 1)
    elif re.fullmatch(r"[-+]?\d+([.,]\d*)?[°º]?", text):
        degrees = float(text.rstrip("°º").replace(",", ".")) * (0.9 if angles == "gon" else 1)
    else:
        raise InputError("bad-angle", record.place, text=text)
    if abs(degrees) > 360:
        raise InputError("bad-angle", record.place, text=text)
    return math.radians(degrees)
