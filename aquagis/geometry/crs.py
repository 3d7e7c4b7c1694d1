"""Coordinate systems. ``None`` stands for a local grid; a project is always in metres."""

import warnings

import numpy as np
from pyproj import CRS, Proj, Transformer
from pyproj.exceptions import CRSError
from pyproj.transformer import AreaOfInterest, TransformerGroup

from aquagis.arrays import Array
from aquagis.errors import InputError, Place
from aquagis.findings import Findings, note, warning

__all__ = [
    "WGS84",
    "crs_name",
    "fits",
    "in_metres",
    "keeps_lengths",
    "metres_across",
    "parse_crs",
    "reproject",
    "transformer_for",
    "unit_length",
    "utm_zone",
    "utm_zone_at",
]

WGS84 = CRS.from_epsg(4326)
_ALIASES = {"gtm": "ESRI:103598"}  # Guatemala's national grid has no EPSG code
_MARGIN_DEGREES = 3.0  # projects near a zone's edge are often carried in the neighbouring zone
_MOST_STRETCH = 0.02  # of areas; UTM reaches it 900 km from its meridian
_PSAD56_TO_WGS84_PERU = "PSAD56 to WGS 84 (8)"  # EPSG:1208
_PERU = (-81.4, -18.4, -69.5, -3.4)  # kept clear of Ecuador and Bolivia, which have their own


def parse_crs(text: str | None, place: Place) -> CRS | None:
    """Return the system that a user named, or None for "local"."""
    if text is None or text.strip().lower() == "local":
        return None
    try:
        crs = CRS.from_user_input(_ALIASES.get(text.strip().lower(), text.strip()))
    except CRSError:
        raise InputError("unknown-crs", place, text=text) from None
    if not (crs.is_projected or crs.is_geographic):
        raise InputError("unknown-crs", place, text=text)
    return crs.to_2d()


def crs_name(crs: CRS | None) -> str:
    """Return the text that `parse_crs` reads back."""
    return "local" if crs is None else crs.to_string()


def unit_length(crs: CRS) -> float:
    """Return the metres in one unit of a projected system."""
    return float(crs.axis_info[0].unit_conversion_factor)


def metres_across(crs: CRS | None, scale: float) -> float:
    """Return the metres in a horizontal unit: a system in feet says which foot it means."""
    if crs is None:
        return scale
    if crs.is_geographic:
        return 1.0
    return unit_length(crs) if abs(unit_length(crs) / scale - 1) < 1e-5 else scale


def in_metres(crs: CRS) -> CRS:
    """Return the same projection with its axes in metres."""
    if crs.is_geographic or unit_length(crs) == 1.0:
        return crs
    definition = crs.to_json_dict()
    definition.pop("id", None)
    definition["name"] += " (m)"
    for axis in definition["coordinate_system"]["axis"]:
        axis["unit"] = "metre"
    return CRS.from_json_dict(definition)


def keeps_lengths(crs: CRS) -> bool:
    """Tell whether a system can be designed in: degrees and the Mercator of web maps cannot."""
    method = crs.coordinate_operation.method_name if crs.coordinate_operation else ""
    return not crs.is_geographic and not method.startswith(("Mercator", "Popular Visualisation"))


def _degrees_of(crs: CRS, easting: float, northing: float) -> tuple[float, float]:
    """Return the longitude and latitude of a position, near enough to tell where it is."""
    return Transformer.from_crs(crs, WGS84, always_xy=True).transform(easting, northing)


def utm_zone(longitude: float, latitude: float) -> CRS:
    """Return the WGS 84 / UTM zone of a place.

    >>> utm_zone(-72.0139, -16.0146).to_epsg()
    32718
    """
    return CRS.from_epsg((32601 if latitude >= 0 else 32701) + int((longitude + 180) // 6) % 60)


def utm_zone_at(crs: CRS, easting: float, northing: float) -> CRS:
    """Return the zone in which to design what came in a system that does not keep lengths."""
    return utm_zone(*_degrees_of(crs, easting, northing))


def fits(crs: CRS, easting: float, northing: float) -> bool:
    """Tell whether a position lies where the system is meant to be used."""
    if crs.is_geographic:
        return abs(easting) <= 180 and abs(northing) <= 90
    to_degrees = Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
    longitude, latitude = to_degrees.transform(easting, northing)
    if not np.isfinite(longitude):
        return False
    area = crs.area_of_use
    if area is None and (code := crs.to_epsg()):  # a .prj or a GeoTIFF leaves the area out
        area = CRS.from_epsg(code).area_of_use
    if area is None:  # a projection is meant for where it hardly stretches the ground
        factors = Proj(crs).get_factors(longitude, latitude)
        return bool(abs(factors.areal_scale - 1) < _MOST_STRETCH)
    west, south, east, north = area.bounds
    return bool(
        west - _MARGIN_DEGREES <= longitude <= east + _MARGIN_DEGREES
        and south - _MARGIN_DEGREES <= latitude <= north + _MARGIN_DEGREES
    )


def transformer_for(source: CRS, target: CRS, near: Array) -> Transformer:
    """Return one operation for the whole site.

    PROJ's default picks one per point, which can tear a site that straddles two areas of use.
    """
    longitude, latitude = _degrees_of(source, *near[:2])
    if source.datum == target.datum or not (abs(longitude) < 179 and abs(latitude) < 89):
        return Transformer.from_crs(source, target, always_xy=True)
    area = AreaOfInterest(longitude - 0.01, latitude - 0.01, longitude + 0.01, latitude + 0.01)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about grid files that are not installed
        options = TransformerGroup(source, target, always_xy=True, area_of_interest=area)
    if _PERU[0] < longitude < _PERU[2] and _PERU[1] < latitude < _PERU[3]:
        for option in options.transformers:
            if _PSAD56_TO_WGS84_PERU in option.description:
                return option
    if not options.transformers:
        return Transformer.from_crs(source, target, always_xy=True)
    return options.transformers[0]


def reproject(xy: Array, source: CRS, target: CRS, place: Place) -> tuple[Array, Findings]:
    """Return positions in the target system, and what that change is worth."""
    if not len(xy) or source.equals(target, ignore_axis_order=True):
        return xy, ()
    transformer = transformer_for(source, target, np.median(xy, axis=0))
    moved = np.column_stack(transformer.transform(xy[:, 0], xy[:, 1]))
    names = {"source": source.name, "target": target.name}
    if not np.isfinite(moved).all() or not fits(target, *np.median(moved, axis=0)):
        raise InputError("cannot-reproject", place, **names)
    if transformer.accuracy > 1:
        return moved, (warning("datum-shift", file=place, accuracy=transformer.accuracy, **names),)
    if "Ballpark" in transformer.description:
        return moved, (warning("datum-unknown", file=place, **names),)
    return moved, (note("reprojected", file=place, **names),)
