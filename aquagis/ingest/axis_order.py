"""Evidence on which of two columns is the easting, and on whether they hold degrees."""

import numpy as np
from pyproj import CRS, Transformer

from aquagis.arrays import Array
from aquagis.geometry.crs import WGS84, fits

__all__ = ["axes_verdict", "looks_like_degrees"]

_ANTARCTICA = -60  # where the longitudes of the Andes would fall, taken as latitudes


def looks_like_degrees(xy: Array) -> bool:
    """Tell degrees from a local grid: no survey in metres fits inside one square metre."""
    spread = np.subtract(*np.percentile(xy, [95, 5], axis=0))
    return bool(len(xy) > 2 and np.median(np.abs(xy), axis=0).max() <= 180 and 0 < spread.max() < 1)


def axes_verdict(easting: float, northing: float, crs: CRS | None, *, degrees: bool) -> bool | None:
    """Return True if the axes are right as given, False if swapped, None if nothing tells."""
    if degrees:
        as_given, swapped = _on_site(easting, northing, crs), _on_site(northing, easting, crs)
    elif crs is not None:
        as_given, swapped = fits(crs, easting, northing), fits(crs, northing, easting)
    else:
        as_given, swapped = _southern_utm(easting, northing), _southern_utm(northing, easting)
    return None if as_given == swapped else bool(as_given)


def _southern_utm(easting: float, northing: float) -> bool:
    # Smaller northings prove nothing: state grids in feet have eastings of a few million.
    return 100e3 < easting < 900e3 and 7e6 < northing <= 10e6


def _on_site(longitude: float, latitude: float, crs: CRS | None) -> bool:
    inhabited = _ANTARCTICA < latitude <= 90
    if not inhabited or crs is None or crs.is_geographic:
        return inhabited
    position = Transformer.from_crs(WGS84, crs, always_xy=True).transform(longitude, latitude)
    return fits(crs, *position)
