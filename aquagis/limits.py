"""Sizes past which an input is refused. Each is far above real use."""

from aquagis.errors import InputError, Place
from aquagis.language import Phrase

__all__ = ["LIMITS", "check_limit"]

LIMITS = {
    "file-bytes": 1_000_000_000,
    "points": 5_000_000,
    "cells": 50_000_000,
    "entities": 2_000_000,
    "vertices": 30_000_000,
    "crossings": 1_000_000,
    "block-depth": 32,
    "raster-cells": 50_000_000,
    "contour-levels": 5_000,
    "contour-segments": 10_000_000,
    "stations": 200_000,
    "sheets": 500,
}


def check_limit(name: str, count: float, place: Place) -> None:
    if count > LIMITS[name]:
        raise InputError(
            "over-limit",
            place,
            what=Phrase(f"limit-{name}"),
            count=count,
            limit=LIMITS[name],
            remedy=Phrase(f"limit-{name}-remedy"),
        )
