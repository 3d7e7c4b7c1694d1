"""Maps for reports and meetings, as PNG and PDF."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from matplotlib.figure import Figure

from aquagis.export.figures import svg_of, svg_style
from aquagis.export.maps.isobar_map import isobar_map
from aquagis.export.maps.pipe_map import pipe_maps
from aquagis.export.maps.terrain_map import terrain_map
from aquagis.export.safe_text import one_line
from aquagis.export.typesetting import typeset
from aquagis.results.outcome import Outcome

__all__ = ["draw_maps"]

_TEMPLATE = Path(__file__).with_name("map.typ")


def draw_maps(outcome: Outcome, folder: Path | None) -> dict[str, bytes]:
    """Return each map as an SVG, and write its PNG and PDF into a folder if one is given."""
    pictures, plots, data = {}, [], {"title": one_line(outcome.title)}
    # Typst plots faster than matplotlib, and does so while the next map is drawn.
    with svg_style(), ThreadPoolExecutor(2) as pool:
        for name, figure in _figures(outcome):
            pictures[name] = svg = svg_of(figure)
            if folder:
                folder.mkdir(exist_ok=True)
                for target in (folder / f"{name}.png", folder / f"{name}.pdf"):
                    plots.append(pool.submit(typeset, _TEMPLATE, data, {"map.svg": svg}, target))
        for plot in plots:
            plot.result()
    return pictures


def _figures(outcome: Outcome) -> Iterator[tuple[str, Figure]]:
    if outcome.terrain:
        yield "terrain", terrain_map(outcome, outcome.terrain)
    if outcome.analysis:
        yield from pipe_maps(outcome)
        if isobars := outcome.analysis.isobars:
            yield "isobars", isobar_map(outcome, isobars, "peak")
            yield "isobars_static", isobar_map(outcome, isobars, "static")
