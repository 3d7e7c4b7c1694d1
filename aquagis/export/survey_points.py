"""The survey's points, put in bulk into layers that GDAL has created empty.

GDAL writes one feature at a time, which for a large survey takes longer than all the terrain.
Fields hold text or decimal numbers.
"""

import errno
import sqlite3
import struct
from collections.abc import Mapping
from contextlib import closing
from itertools import chain
from pathlib import Path

import numpy as np

from aquagis.arrays import Array, bounds_of

__all__ = ["fill_geopackage", "fill_shapefile"]

_VALUES_AT_ONCE = 999  # what any SQLite takes in one statement
_BLOB = np.dtype(
    [("head", "S4"), ("srs", "<i4"), ("order", "u1"), ("kind", "<u4"), ("xy", "<f8", 2)]
)
_SHAPE = np.dtype([("number", ">i4"), ("words", ">i4"), ("kind", "<i4"), ("xy", "<f8", 2)])
_POINT = 1  # the geometry's type, in both formats
_SHP_HEADER_BYTES = 100
_NUMBER_WIDTH, _DECIMALS = 18, 7


def fill_geopackage(path: Path, table: str, xy: Array, fields: Mapping[str, Array]) -> None:
    """Add the points to an empty table that has no spatial index."""
    try:
        with closing(sqlite3.connect(path)) as base, base:
            base.execute("PRAGMA journal_mode = OFF")  # a failed file is thrown away whole
            _insert(base, table, xy, fields)
    except sqlite3.OperationalError as fault:
        raise OSError(errno.EIO, str(fault), str(path)) from None


def _insert(base: sqlite3.Connection, table: str, xy: Array, fields: Mapping[str, Array]) -> None:
    query = "SELECT column_name, srs_id FROM gpkg_geometry_columns WHERE table_name = ?"
    geometry, system = base.execute(query, [table]).fetchone()
    blobs = np.zeros(len(xy), _BLOB)
    blobs["head"], blobs["srs"] = b"GP\0\1", system  # little-endian, with no envelope
    blobs["order"], blobs["kind"], blobs["xy"] = 1, _POINT, xy
    columns = [blobs.view(f"V{_BLOB.itemsize}"), *fields.values()]
    names = ", ".join(f'"{name}"' for name in (geometry, *fields))
    row, rows = f"({','.join('?' * len(columns))})", _VALUES_AT_ONCE // len(columns)
    # GDAL counts features with a trigger on each row; here they are counted once, at the end.
    query = "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?"
    triggers = base.execute(query, [table]).fetchall()
    for name, _ in triggers:
        base.execute(f'DROP TRIGGER "{name}"')
    # Many rows to a statement: each statement gives up Python's lock, and must wait to regain it.
    for start in range(0, len(xy), rows):
        parts = [column[start : start + rows].tolist() for column in columns]
        parts[0] = list(map(bytearray, parts[0]))  # sqlite3 binds these much faster than bytes
        statement = f'INSERT INTO "{table}" ({names}) VALUES {",".join([row] * len(parts[0]))}'
        base.execute(statement, list(chain.from_iterable(zip(*parts, strict=True))))
    for _, definition in triggers:
        base.execute(definition)
    query = "UPDATE gpkg_ogr_contents SET feature_count = ? WHERE table_name = ?"
    base.execute(query, [len(xy), table])
    query = (
        "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ? WHERE table_name = ?"
    )
    base.execute(query, [*bounds_of(xy), table])


def fill_shapefile(path: Path, xy: Array, fields: Mapping[str, Array]) -> None:
    """Replace the .shp, .shx and .dbf. Texts must fit in 254 bytes of UTF-8."""
    shapes = np.zeros(len(xy), _SHAPE)
    words = _SHAPE.itemsize // 2  # the format measures in 16-bit words
    shapes["number"], shapes["words"] = np.arange(1, len(xy) + 1), words - 4
    shapes["kind"], shapes["xy"] = _POINT, xy
    offsets = _SHP_HEADER_BYTES // 2 + words * np.arange(len(xy))
    index = np.column_stack([offsets, shapes["words"]]).astype(">i4")
    for suffix, records in ((".shp", shapes), (".shx", index)):
        header = struct.pack(">i20xi", 9994, (_SHP_HEADER_BYTES + records.nbytes) // 2)
        header += struct.pack("<ii4d32x", 1000, _POINT, *bounds_of(xy))
        path.with_suffix(suffix).write_bytes(header + records.tobytes())
    path.with_suffix(".dbf").write_bytes(_dbase(fields, len(xy)))


def _dbase(fields: Mapping[str, Array], count: int) -> bytes:
    columns = [np.full((count, 1), ord(" "), dtype=np.uint8)]  # the mark of a live record
    descriptors = b""
    for name, values in fields.items():
        is_number = values.dtype == float
        columns.append(_number_cells(values) if is_number else _text_cells(values))
        kind, decimals = (b"N", _DECIMALS) if is_number else (b"C", 0)
        descriptors += struct.pack(
            "<11sc4xBB14x", name.encode(), kind, columns[-1].shape[1], decimals
        )
    records = np.hstack(columns)
    version_and_date = (3, 100, 1, 1)  # 2000-01-01, as every other layer
    header = struct.pack(
        "<4BIHH20x", *version_and_date, count, 33 + len(descriptors), records.shape[1]
    )
    return header + descriptors + b"\r" + records.tobytes() + b"\x1a"


def _number_cells(values: Array) -> Array:
    text = (f"%{_NUMBER_WIDTH}.{_DECIMALS}f" * len(values)) % tuple(values.tolist())
    cells = np.frombuffer(text.encode(), np.uint8).reshape(len(values), _NUMBER_WIDTH)
    return np.where(np.isnan(values)[:, None], np.uint8(ord("*")), cells)


def _text_cells(values: Array) -> Array:
    if values.dtype.kind == "U":  # ASCII, with each letter in four bytes
        letters = values.view(np.uint32).astype(np.uint8)
    else:
        letters = np.array(list(map(str.encode, values.tolist())), dtype="S").view(np.uint8)
    return np.where(letters == 0, np.uint8(ord(" ")), letters).reshape(len(values), -1)
