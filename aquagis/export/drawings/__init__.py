"""The drawing set. Sheets are composed once, then written as DXF and plotted as PDF."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from aquagis.export.drawings.dxf import write_dxf
from aquagis.export.drawings.pdf import plot_pdf
from aquagis.export.drawings.sheet_set import compose_set
from aquagis.results.outcome import Outcome

__all__ = ["write_drawings"]


def write_drawings(outcome: Outcome, folder: Path) -> None:
    """Write plans.dxf and plans.pdf into a new folder."""
    folder.mkdir(parents=True)
    drawings = compose_set(outcome)
    with ThreadPoolExecutor(1) as pool:  # Typst compiles without holding the interpreter
        plotting = pool.submit(plot_pdf, drawings, folder / "plans.pdf")
        write_dxf(drawings, folder / "plans.dxf")
        plotting.result()
