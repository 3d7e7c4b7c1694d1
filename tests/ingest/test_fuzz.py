"""Damaged files must give a result or a clear error. AQUAGIS_FUZZ multiplies the rounds."""

import json
import os
import random
import re

import pytest
import xlsxwriter

from aquagis.errors import InputError
from aquagis.ingest.survey import SurveyOptions
from aquagis.pipeline.inspect import inspect_file
from tests.field_files import draw_lots, landxml, write_dxf, write_tilted_dem
from tests.ingest.test_field_book import HEAD
from tests.ingest.test_instruments import GSI8, sdr
from tests.ingest.test_landxml import BEND, PARCEL, SURFACE
from tests.ingest.test_other_ground import as_contours, as_faces
from tests.ingest.test_plan import geojson, half_disc_by_hatch, loose_grid
from tests.ingest.test_point_table import POINTS, table

EFFORT = int(os.environ.get("AQUAGIS_FUZZ", "1"))
TOKENS = [
    *(b"", b"0", b"-1", b"1e99", b"1e999", b"nan", b"inf", b"9" * 30, b"1,5", b"1.2.3", b"."),
    *(b",", b";", b"\t", b" ", b"\n", b'"', b"\0", b"\xff", b"<", b"#", b"{", "²٣".encode()),
]


def text(content):
    return lambda path: path.write_text(content, "utf-8")


def drawing(*parts, **saving):
    return lambda path: write_dxf(path, lambda space: [draw(space) for draw in parts], **saving)


def workbook(path):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for n, row in enumerate(POINTS):
            sheet.write_row(n, 0, row)


SEEDS = {
    "plain.csv": (text(table()), 150),
    "headed.csv": (text("Obra\nPunto;Este;Norte;Cota;Desc\n" + table("PENZD", ";", "comma")), 150),
    "degrees.txt": (text("lon lat z\n-72.01 -16.01 5\n-72.02 -16.01 6\n-72.01 -16.02 7\n"), 40),
    "book.csv": (text(HEAD + "A;B;0°1'2;30;89\nB;C;90;40;91\nC;A;233,13;50;90\nA;1;9;9;90\n"), 150),
    "job.gsi": (text(GSI8 + GSI8.replace("515", "600") + GSI8.replace("525", "600")), 100),
    "job.sdr": (text(sdr() + sdr("600.5") + sdr(second="600.5")), 100),
    "site.xml": (text(landxml(SURFACE + BEND + PARCEL)), 150),
    "lots.dxf": (drawing(draw_lots, loose_grid, half_disc_by_hatch), 30),
    "binary.dxf": (drawing(draw_lots, version="R12", form="bin"), 20),
    "ground.dxf": (drawing(as_contours, as_faces), 20),
    "lots.geojson": (lambda path: geojson(path, [(-75, -9), (-75.001, -9), (-75, -9.001)]), 30),
    "points.xlsx": (workbook, 30),
    "dem.tif": (write_tilted_dem, 30),
}


def damaged(data, chance):
    """Replace a number or a few bytes, repeat or drop a stretch, or cut the end off."""
    first = max(0, data.find(b"ENTITIES"))  # a DXF's tables are ezdxf's business
    last = data.find(b"OBJECTS", first) if b"OBJECTS" in data[first:] else len(data)
    start = chance.randrange(first, max(last, first + 1))
    end = start + chance.choice([0, 1, 2, 10, 40])
    numbers = [match.span() for match in re.finditer(rb"\d+\.\d+|\d+", data[first:last])]
    kind = chance.random()
    if kind < 0.5 and numbers:
        start, end = (first + offset for offset in chance.choice(numbers))
    if kind < 0.85:
        return data[:start] + chance.choice(TOKENS) + data[end:]
    return data[:end] + data[start:] if kind < 0.95 else data[:start]


@pytest.mark.filterwarnings("ignore::RuntimeWarning:ezdxf")
@pytest.mark.parametrize("name", SEEDS)
def test_a_damaged_file_gives_a_result_or_a_clear_error(tmp_path, name):
    (make, rounds), path, chance = SEEDS[name], tmp_path / name, random.Random(name)
    make(path)
    sound = path.read_bytes()
    inspect_file(path, SurveyOptions())
    for _ in range(rounds * EFFORT):
        data = sound
        for _ in range(chance.randint(1, 3)):
            data = damaged(data, chance)
        path.write_bytes(data)
        try:
            facts, findings = inspect_file(path, SurveyOptions())
        except InputError as fault:
            assert name in fault.describe("en")
            assert name in fault.describe("es")
        else:
            json.dumps([facts, *(item.record("es") for item in findings)], allow_nan=False)
