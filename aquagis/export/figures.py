"""Matplotlib's figures as SVG whose text stays text, for the maps and the report's charts."""

from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from aquagis.export.harmless import ignore_harmless_warnings

__all__ = ["svg_of", "svg_style"]

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a "$" stays a "$"
    "font.family": "DejaVu Sans",
    "font.size": 8,
    "svg.fonttype": "none",
    "svg.hashsalt": "aquagis",
}


@contextmanager
def svg_style() -> Iterator[None]:
    """Draw on matplotlib's defaults, so that a user's own settings change nothing."""
    ignore_harmless_warnings()
    with matplotlib.style.context(["default", _STYLE]):
        yield


def svg_of(figure: Figure) -> bytes:
    buffer = BytesIO()
    figure.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
    return buffer.getvalue()
