"""Maps for reports and meetings, as PNG and PDF."""

import warnings
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from aquagis.export.maps.isobar_map import isobar_map
from aquagis.export.maps.pipe_map import pipe_maps
from aquagis.export.maps.terrain_map import terrain_map
from aquagis.results.outcome import Outcome

__all__ = ["draw_maps"]

# On matplotlib's defaults, so that a user's own settings change nothing. A "$" stays a "$".
_STYLE: list[Any] = ["default", {"text.parse_math": False, "font.size": 8}]
_PNG = {"dpi": 170, "metadata": {"Software": None}, "pil_kwargs": {"compress_level": 3}}


def draw_maps(outcome: Outcome, folder: Path | None) -> dict[str, bytes]:
    """Return each map as a PNG, and write it and its PDF into a folder if one is given."""
    pictures = {}
    with matplotlib.style.context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing from font")
        for name, figure in _figures(outcome):
            buffer = BytesIO()
            figure.savefig(buffer, format="png", **_PNG)  # type: ignore[arg-type]
            pictures[name] = buffer.getvalue()
            if folder:
                folder.mkdir(exist_ok=True)
                (folder / f"{name}.png").write_bytes(pictures[name])
                figure.savefig(folder / f"{name}.pdf", metadata={"CreationDate": None})
    return pictures


def _figures(outcome: Outcome) -> Iterator[tuple[str, Figure]]:
    if outcome.terrain:
        yield "terrain", terrain_map(outcome, outcome.terrain)
    if outcome.analysis:
        yield from pipe_maps(outcome)
        if isobars := outcome.analysis.isobars:
            yield "isobars", isobar_map(outcome, isobars, "peak")
            yield "isobars_static", isobar_map(outcome, isobars, "static")
