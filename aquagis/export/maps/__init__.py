"""Maps for reports and meetings, as PNG and PDF."""

from io import BytesIO
from pathlib import Path

from aquagis.export.maps.themes import isobar_map, pipe_map, terrain_map
from aquagis.results.outcome import Outcome

__all__ = ["draw_maps"]


def draw_maps(outcome: Outcome, folder: Path | None) -> dict[str, bytes]:
    """Return each map as a PNG, and write it and its PDF into a folder if one is given."""
    figures, pictures = {}, {}
    if outcome.terrain:
        figures["terrain"] = terrain_map(outcome, outcome.terrain)
    if outcome.analysis:
        figures["pipes"] = pipe_map(outcome)
    if outcome.analysis and outcome.analysis.isobars:
        figures |= {
            "isobars": isobar_map(outcome, "peak"),
            "isobars_static": isobar_map(outcome, "static"),
        }
    for name, figure in figures.items():
        buffer = BytesIO()
        figure.savefig(
            buffer,
            format="png",
            dpi=170,
            metadata={"Software": None},
            pil_kwargs={"compress_level": 3},
        )
        pictures[name] = buffer.getvalue()
        if folder:
            folder.mkdir(exist_ok=True)
            (folder / f"{name}.png").write_bytes(pictures[name])
            figure.savefig(folder / f"{name}.pdf", metadata={"CreationDate": None})
    return pictures
