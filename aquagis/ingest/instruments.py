"""Coordinate records of Leica GSI and Sokkia SDR33 files."""

import math
import re
from pathlib import Path

from aquagis.errors import InputError, Place
from aquagis.findings import Finding, note, warning
from aquagis.ingest.survey import Survey, survey_of
from aquagis.ingest.text import read_text, split_lines
from aquagis.units import FOOT

__all__ = ["read_gsi", "read_sdr"]

_GSI_WORD = re.compile(r"(\d\d)[\d.]{3}([\d.])([+-])(.{8}|.{16})(?= |$)")
_GSI_METRES = {"0": 1e-3, ".": 1e-3, "1": FOOT * 1e-3, "6": 1e-4, "7": FOOT * 1e-4, "8": 1e-5}


def read_gsi(path: Path) -> Survey:
    """Read words 81 to 83 (target) or 84 to 86 (station), with number 11 and code 71."""
    points, stations, without = [], [], 0
    for number, line in split_lines(read_text(path)):
        place = Place(path, number)
        words = {found[0]: found[1:] for found in _GSI_WORD.findall(line.rstrip())}
        name, code = (words[key][2].lstrip("0 ") if key in words else "" for key in ("11", "71"))
        if "81" in words and "82" in words:
            xyz = [_gsi_length(words.get(key), place) for key in ("81", "82", "83")]
            points.append((name or "0", *xyz, code))
        elif re.search(r"(^|\s)8[12][\d.]{4}[+-]", line):
            raise InputError("missing-coordinate", place)
        elif "84" in words and "85" in words:
            stations.append(name or "0")
        else:
            without += 1
    findings = _left_out(Place(path), len(points), stations, without)
    return survey_of(Place(path), points, order="PENZD", units="m", findings=tuple(findings))


def _left_out(place: Place, points: int, stations: list[str], others: int) -> list[Finding]:
    """Report the records that gave no point, and refuse a file in which none did."""
    if not points:
        raise InputError("no-coordinates", place, count=others + len(stations))
    findings = []
    if others:
        findings.append(warning("records-skipped", file=place, count=others))
    if stations:
        findings.append(note("stations-skipped", file=place, points=stations))
    return findings


def _gsi_length(word: tuple[str, ...] | None, place: Place) -> float:
    if word is None or (not word[2].strip("-0") and "-" in word[2]):  # dashes: not measured
        return math.nan
    unit, sign, digits = word
    if unit not in _GSI_METRES or not digits.isdecimal():
        raise InputError("not-a-number", place, what="GSI", text=sign + digits)
    return int(sign + digits) * _GSI_METRES[unit]


def read_sdr(path: Path) -> Survey:
    """Read type 08 records: fields of 16 characters, in the order that the header gives."""
    points, stations, observations = [], [], 0
    east_first, units = False, "m"
    for number, line in split_lines(read_text(path)):
        line = line.lstrip("\x02")
        fields = [line[start : start + 16].strip() for start in range(4, 84, 16)]
        if line.startswith("00"):
            flags = line.rstrip()[-6:].ljust(6)  # angle, distance, pressure, temperature, order
            units = {"2": "ft", "3": "us-ft"}.get(flags[1], "m")
            east_first = flags[4] == "2"
        elif line.startswith("08"):
            first, second, level = (_sdr_number(f, Place(path, number)) for f in fields[1:4])
            if math.isnan(first + second):
                raise InputError("missing-coordinate", Place(path, number))
            east, north = (first, second) if east_first else (second, first)
            points.append((fields[0].lstrip("0") or "0", east, north, level, fields[4]))
        elif line.startswith("02"):
            stations.append(fields[0].lstrip("0") or "0")
        elif line.startswith("09"):
            observations += 1
    findings = _left_out(Place(path), len(points), stations, observations)
    order = "PENZD" if east_first else "PNEZD"
    if east_first:
        findings.append(warning("sdr-east-first", file=Place(path)))
    return survey_of(Place(path), points, order=order, units=units, findings=tuple(findings))


def _sdr_number(field: str, place: Place) -> float:
    if not field:
        return math.nan
    if not re.fullmatch(r"[-+]?[0-9]+\.?[0-9]*", field):
        raise InputError("not-a-number", place, what="SDR33", text=field)
    return float(field)
