"""Factors to SI. Other units exist only in readers, settings and labels."""

__all__ = ["DAY", "FOOT", "GRAVITY", "INCH", "LENGTH_UNITS", "LITRE", "MILLIMETRE"]

GRAVITY = 9.81
LITRE = 1e-3
MILLIMETRE = 1e-3
INCH = 0.0254
FOOT = 0.3048
DAY = 86_400.0

LENGTH_UNITS = {
    "m": 1.0,
    "cm": 0.01,
    "mm": MILLIMETRE,
    "ft": FOOT,
    "us-ft": 1200 / 3937,
    "in": INCH,
}
