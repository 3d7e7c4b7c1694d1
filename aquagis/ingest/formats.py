"""What a file is, by its content where that tells and otherwise by its name."""

import re
from pathlib import Path
from typing import Literal

from aquagis.errors import InputError, Place
from aquagis.ingest.table import WORKBOOK_SUFFIXES
from aquagis.ingest.text import decode, read_bytes

__all__ = ["Format", "file_format"]

Format = Literal["table", "gsi", "sdr", "dxf", "landxml", "raster", "layer", "model"]

_BY_SUFFIX: dict[str, Format] = {
    **dict.fromkeys(WORKBOOK_SUFFIXES, "table"),
    **dict.fromkeys((".tif", ".tiff"), "raster"),
    **dict.fromkeys((".shp", ".gpkg", ".geojson", ".json", ".kml", ".kmz"), "layer"),
    ".dxf": "dxf",
    ".inp": "model",
}
_BY_CONTENT: tuple[tuple[str, Format], ...] = (
    (r"<(\w+:)?LandXML", "landxml"),
    (r"(?m)^\*?\d\d[\d.]{4}[+-]\S{8,16} \d\d[\d.]{4}[+-]", "gsi"),
    (r"(?m)^\x02?00..SDR33", "sdr"),
    (r"(?i)\A\s*ncols\s+\d+\s+nrows", "raster"),
)
_UNREAD_CONTENT = {
    r"(?m)^(--)?(JB,NM|MO,AD|OC,OP)": "Carlson / TDS RW5",
    r"(?m)^CO,Nikon RAW|^ST,[^,]*,[^,]*,[^,]*,.*\s+^SS,": "Nikon RAW",
    r"(?m)^\x02?00..SDR2": "Sokkia SDR2x",
    r"(?m)^For[ _]M5\|": "Trimble / Zeiss M5",
    r"<JOBFile": "Trimble JobXML",
    r"(?m)^GTS-\d|^_'.*_\(|^_\+.*_ \?": "Topcon GTS",
    r"\A(\d\d?=.*\s+){4}": "Geodimeter",
    r"\AHEADER\s+VERSION": "Leica IDEX",
}
_UNREAD_SUFFIX = {
    ".rw5": "Carlson / TDS RW5",
    ".raw": "RAW",
    ".job": "Trimble JOB",
    ".jxl": "Trimble JobXML",
    ".dc": "Trimble DC",
    ".gt6": "Topcon GTS",
    ".gt7": "Topcon GTS",
    ".fbk": "Autodesk FBK",
    ".crd": "Carlson CRD",
    ".dbx": "Leica DBX",
    ".gpx": "GPX",
    ".las": "LAS",
    ".laz": "LAZ",
}


def file_format(path: Path) -> Format:
    """Return the reader that a file needs, or refuse a format that none reads."""
    data, suffix = read_bytes(path, 8192), path.suffix.lower()
    if not data.strip():
        raise InputError("empty-file", Place(path))
    if suffix == ".dwg" or re.match(rb"AC10\d\d", data):
        raise InputError("dwg", Place(path))
    if suffix in (".zip", ".rar", ".7z"):
        raise InputError("archive", Place(path))
    if suffix in _BY_SUFFIX:
        return _BY_SUFFIX[suffix]
    head = decode(data).replace("\r", "\n")
    for pattern, kind in _BY_CONTENT:
        if re.search(pattern, head):
            return kind
    for pattern, name in _UNREAD_CONTENT.items():
        if re.search(pattern, head):
            raise InputError("instrument-format", Place(path), name=name)
    if suffix in _UNREAD_SUFFIX:
        raise InputError("instrument-format", Place(path), name=_UNREAD_SUFFIX[suffix])
    by_name: dict[str, Format] = {".xml": "landxml", ".gsi": "gsi", ".sdr": "sdr"}
    return by_name.get(suffix, "table")
