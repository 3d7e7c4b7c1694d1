"""The points and the surface as LandXML 1.2, for Civil 3D. Coordinates are northing first."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from aquagis.export.safe_text import xml
from aquagis.ingest.survey import Survey
from aquagis.results.outcome import Outcome, Terrain
from aquagis.terrain.tin import Tin

__all__ = ["write_landxml"]

# The schema requires a date. A fixed one keeps the same inputs giving the same bytes.
_HEAD = """<?xml version="1.0" encoding="UTF-8"?>
<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" version="1.2"
 date="2000-01-01" time="00:00:00">
<Units><Metric areaUnit="squareMeter" linearUnit="meter" volumeUnit="cubicMeter"
 temperatureUnit="celsius" pressureUnit="milliBars"/></Units>
"""


def write_landxml(outcome: Outcome, terrain: Terrain, path: Path) -> None:
    """Write the surveyed surfaces; a raster's only where nothing was surveyed."""
    surfaces = terrain.ground.surfaces
    surveyed = [tin for tin in surfaces if not tin.coarse]
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(_HEAD)
        if outcome.crs and (code := outcome.crs.to_epsg()):
            file.write(f'<CoordinateSystem epsgCode="{code}"/>\n')
        if len(terrain.survey.xyz):
            file.writelines(_points(terrain.survey))
        file.write("<Surfaces>\n")
        for number, tin in enumerate(surveyed or surfaces, 1):
            file.writelines(_surface(tin, outcome.title + (f" {number}" if number > 1 else "")))
        file.write("</Surfaces>\n</LandXML>\n")


def _points(survey: Survey) -> Iterator[str]:
    yield "<CgPoints>\n"
    taken, written = set(survey.ids), {""}
    rows = zip(survey.ids, survey.xyz.tolist(), survey.codes, strict=True)
    for row, (number, (east, north, level), code) in enumerate(rows, 1):
        name = number
        while name in written or (name != number and name in taken):  # names must be unique
            name = f"{name}_{row}"
        written.add(name)
        position = f"{north:.4f} {east:.4f}" + ("" if math.isnan(level) else f" {level:.4f}")
        text = xml(code)
        yield f'<CgPoint name="{xml(name)}" code="{text}" desc="{text}">{position}</CgPoint>\n'
    yield "</CgPoints>\n"


def _surface(tin: Tin, name: str) -> Iterator[str]:
    used, corners = np.unique(tin.faces, return_inverse=True)
    yield f'<Surface name="{xml(name)}"><Definition surfType="TIN"><Pnts>\n'
    for number, (east, north, level) in enumerate(tin.xyz[used].tolist(), 1):
        yield f'<P id="{number}">{north:.6f} {east:.6f} {level:.6f}</P>\n'
    yield "</Pnts><Faces>\n"
    for one, two, three in (corners.reshape(-1, 3) + 1).tolist():
        yield f"<F>{one} {two} {three}</F>\n"
    yield "</Faces></Definition></Surface>\n"
