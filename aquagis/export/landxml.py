"""The points and the surface as LandXML, for Civil 3D."""

from pathlib import Path

import numpy as np

from aquagis.export.safe_text import xml
from aquagis.results.outcome import Outcome, Terrain

__all__ = ["write_landxml"]

_HEAD = """<?xml version="1.0" encoding="UTF-8"?>
<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" version="1.2" date="2000-01-01" time="00:00:00">
<Units><Metric areaUnit="squareMeter" linearUnit="meter" volumeUnit="cubicMeter" temperatureUnit="celsius" pressureUnit="milliBars"/></Units>
"""  # noqa: E501


def write_landxml(outcome: Outcome, terrain: Terrain, path: Path) -> None:
    survey = terrain.survey
    surfaces = [
        tin for tin in terrain.ground.surfaces if not tin.coarse
    ] or terrain.ground.surfaces[:1]
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(_HEAD)
        if outcome.crs and (code := outcome.crs.to_epsg()):
            file.write(f'<CoordinateSystem epsgCode="{code}"/>\n')
        file.write("<CgPoints>\n")
        seen: set[str] = set()
        for row, (name, (x, y, z), code) in enumerate(
            zip(survey.ids, survey.xyz.tolist(), survey.codes, strict=True)
        ):
            name = (
                name if name and name not in seen else f"{name}_{row + 1}"
            )  # names must be unique
            seen.add(name)
            level = f" {z:.4f}" if z == z else ""
            file.write(
                f'<CgPoint name="{xml(name)}" code="{xml(code)}">{y:.4f} {x:.4f}{level}</CgPoint>\n'
            )
        file.write("</CgPoints>\n<Surfaces>\n")
        for number, tin in enumerate(surfaces):
            used, faces = np.unique(tin.faces, return_inverse=True)
            name = xml(outcome.title) + (f" {number + 1}" if number else "")
            file.write(f'<Surface name="{name}"><Definition surfType="TIN"><Pnts>\n')
            file.writelines(
                f'<P id="{n}">{y:.6f} {x:.6f} {z:.6f}</P>\n'
                for n, (x, y, z) in enumerate(tin.xyz[used].tolist(), 1)
            )
            file.write("</Pnts><Faces>\n")
            file.writelines(
                f"<F>{a} {b} {c}</F>\n" for a, b, c in (faces.reshape(-1, 3) + 1).tolist()
            )
            file.write("</Faces></Definition></Surface>\n")
        file.write("</Surfaces>\n</LandXML>\n")
