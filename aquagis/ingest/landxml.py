"""LandXML: points, surfaces, alignments and parcels. Its coordinates are northing first."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from aquagis.arrays import Array
from aquagis.errors import InputError, Place, suggestion
from aquagis.findings import warning
from aquagis.geometry.arcs import arc_between
from aquagis.ingest.survey import Mesh, Survey, survey_of
from aquagis.ingest.text import read_text
from aquagis.limits import check_limit

__all__ = ["Figure", "LandXml"]

_UNITS = {
    "meter": "m",
    "centimeter": "cm",
    "millimeter": "mm",
    "foot": "ft",
    "USSurveyFoot": "us-ft",
    "inch": "in",
}


@dataclass(frozen=True, eq=False)
class Figure:
    """An alignment or a parcel's outline, in the file's units."""

    name: str
    xy: Array
    stations: Array  # true distances along its arcs, from its starting station
    restationed: bool = False  # it has station equations, which are not applied


class LandXml:
    """One parsed file."""

    def __init__(self, path: Path, units: str | None = None) -> None:
        self.place = Place(path)
        self._root = _parse(path)
        stated = self._root.find("Units/*[@linearUnit]")
        self._declared = None if stated is None else _UNITS.get(stated.attrib["linearUnit"])
        name = units or self._declared
        if name is None:
            raise InputError("no-units", self.place)
        self.units = name

        self._named = {p.get("name"): p for p in self._root.iter("CgPoint") if p.text}

    @property
    def crs(self) -> CRS | None:
        system = self._root.find("CoordinateSystem[@epsgCode]")
        try:
            return None if system is None else CRS.from_epsg(system.attrib["epsgCode"]).to_2d()
        except CRSError:
            return None

    def names(self, tag: str) -> list[str]:
        return [element.get("name", "") for element in self._root.iter(tag)]

    def survey(self, surface: str | None) -> Survey:
        """Return the points, and the faces of the named or the first surface, in file units."""
        points: list[tuple[Any, ...]] = [
            (p.get("name", ""), *self._position(p), p.get("code") or p.get("desc") or "")
            for p in self._root.iter("CgPoint")
            if (p.text or "").strip()
        ]
        surfaces = [
            s for s in self._root.iter("Surface") if s.find("Definition/Pnts/P") is not None
        ]
        names = [s.get("name", "") for s in surfaces]
        if surface is not None and surface not in names:
            raise InputError(
                "unknown-name", self.place, name=surface, hint=suggestion(surface, names)
            )
        mesh, findings = None, []
        if surfaces:
            chosen = surfaces[names.index(surface) if surface else 0]
            mesh = self._mesh(chosen)
            if surface is None and len(names) > 1:
                findings.append(
                    warning("surface-assumed", file=self.place, name=names[0], names=names)
                )
            if not points or not len(mesh.faces):
                numbers = [p.get("id", "") for p in chosen.iterfind("Definition/Pnts/P")]
                points += [(n, *xyz, "") for n, xyz in zip(numbers, mesh.xyz, strict=True)]
                mesh = mesh if len(mesh.faces) else None
        if not points:
            raise InputError("no-ground", self.place)
        rest = {"mesh": mesh, "crs": self.crs, "units": self._declared, "findings": tuple(findings)}
        return survey_of(self.place, points, order="PNEZD", **rest)

    def figures(self, tag: str, name: str | None = None) -> list[Figure]:
        """Return the file's "Alignment" or "Parcel" elements, or those with one name."""
        return [
            self._figure(element)
            for element in self._root.iter(tag)
            if element.find("CoordGeom/*") is not None and name in (None, element.get("name"))
        ]

    def _numbers(self, text: str | None, what: str) -> list[float]:
        try:
            values = [float(word) for word in (text or "").split()]
        except ValueError:
            values = []
        if not values or not all(abs(value) < 1e12 for value in values):
            raise InputError("not-a-number", self.place, what=what, text=(text or "")[:40])
        return values

    def _position(self, element: Element | None) -> tuple[float, float, float]:
        if element is not None and not (element.text or "").strip():
            element = self._named.get(element.get("pntRef"))
        values = [] if element is None else self._numbers(element.text, element.tag)
        if len(values) < 2:
            raise InputError("missing-coordinate", self.place)
        return values[1], values[0], values[2] if len(values) > 2 else math.nan

    def _mesh(self, surface: Element) -> Mesh:
        points = surface.findall("Definition/Pnts/P")
        check_limit("points", len(points), self.place)
        index = {point.get("id"): n for n, point in enumerate(points)}
        xyz = np.array([self._position(point) for point in points])
        faces = []
        for face in surface.iterfind("Definition/Faces/F"):
            corners = [index.get(name, -1) for name in (face.text or "").split()]
            if len(corners) < 3 or -1 in corners or np.isnan(xyz[corners]).any():
                raise InputError("bad-face", self.place, text=face.text)
            if face.get("i") not in ("1", "true"):
                faces += [(corners[0], *corners[n : n + 2]) for n in range(1, len(corners) - 1)]
        return Mesh(xyz, np.array(faces, dtype=int).reshape(-1, 3))

    def _figure(self, element: Element) -> Figure:
        name = element.get("name", "")
        vertices: list[Array] = []
        steps: list[float] = []
        for part in element.iterfind("CoordGeom/*"):
            if part.tag == "Feature":
                continue
            xy, length = self._segment(part, name)
            chords = np.hypot(*np.diff(xy, axis=0).T)
            jump = float(np.hypot(*(xy[0] - vertices[-1]))) if vertices else 0.0
            if not vertices or jump > 1e-3:
                vertices.append(xy[0])
                steps.append(jump)
            if chords.sum() > 0:
                vertices.extend(xy[1:][chords > 0])
                steps.extend(chords[chords > 0] * (length or chords.sum()) / chords.sum())
            check_limit("vertices", len(vertices), self.place)
        if len(vertices) < 2:
            raise InputError("missing-coordinate", Place(self.place.file, key=name))
        start = self._numbers(element.get("staStart", "0"), "staStart")[0]
        restationed = element.find("StaEquation") is not None
        return Figure(name, np.array(vertices), start + np.cumsum(steps), restationed)

    def _segment(self, part: Element, name: str) -> tuple[Array, float | None]:
        """Return a segment's vertices, and its true length where chords would understate it."""
        start, end = (np.array(self._position(part.find(tag))[:2]) for tag in ("Start", "End"))
        turn = -1 if part.get("rot") == "cw" else 1
        if part.tag == "Line":
            return np.array([start, end]), None
        if part.tag == "IrregularLine":
            for width in (2, 3):
                values = part.findtext(f"PntList{width}D", "")
                if values and len(values.split()) % width == 0:
                    listed = np.reshape(self._numbers(values, part.tag), (-1, width))
                    return np.vstack([start, listed[:, [1, 0]], end]), None
        if part.tag == "Curve":
            centre = np.array(self._position(part.find("Center"))[:2])
            first, last = (math.atan2(*(point - centre)[::-1]) for point in (start, end))
            sweep = (turn * (last - first)) % math.tau
            return arc_between(start, end, turn * sweep), sweep * math.dist(start, centre)
        if part.tag == "Spiral" and part.get("spiType", "clothoid") == "clothoid":
            length = self._numbers(part.get("length"), "length")[0]
            radii = [part.get(key, "INF") for key in ("radiusStart", "radiusEnd")]
            curvature = [
                0.0 if "INF" in radius.upper() else turn / (self._numbers(radius, "radius")[0] or 1)
                for radius in radii
            ]
            if length > 0:
                return _clothoid(start, end, length, *curvature), length
        raise InputError("unread-geometry", Place(self.place.file, key=name), name=part.tag)


def _clothoid(start: Array, end: Array, length: float, first: float, last: float) -> Array:
    """Integrate a curvature that changes linearly, then turn the curve onto its chord."""
    share = (np.arange(200) + 0.5) / 200
    heading = length * (first * share + (last - first) * share**2 / 2)
    shape = np.concatenate([[0], np.cumsum(np.exp(1j * heading))])
    placed = complex(*start) + shape * complex(*(end - start)) / shape[-1]
    return np.column_stack([placed.real, placed.imag])


def _parse(path: Path) -> Element:
    text = read_text(path)
    if "<!ENTITY" in text:  # no LandXML needs them, and they can expand without bound
        raise InputError("xml-entities", Place(path))
    # The text is decoded already, and programs often declare an encoding that they do not use.
    text = re.sub(r"\A\s*<\?xml.*?\?>", "", text, count=1, flags=re.DOTALL)
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as fault:
        raise InputError("bad-xml", Place(path, fault.position[0]), detail=str(fault)) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != "LandXML":
        raise InputError("bad-xml", Place(path), detail=f"<{root.tag}>")
    return root
