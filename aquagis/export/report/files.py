"""Writing the report folder: the PDF, the workbook and the stake-out file."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from aquagis.export.report.blocks import Table
from aquagis.export.report.chapters import compose_report
from aquagis.export.report.document import write_document
from aquagis.export.report.stakeout import stakeout_table, write_pnezd
from aquagis.export.report.workbook import write_workbook
from aquagis.results.outcome import Outcome

__all__ = ["write_report"]


def write_report(outcome: Outcome, folder: Path, maps: Mapping[str, bytes]) -> None:
    folder.mkdir(parents=True)
    blocks = compose_report(outcome, maps)
    tables = [block for block in blocks if isinstance(block, Table)]
    if outcome.dossier:
        tables.append(stakeout_table(outcome.dossier.hydraulics, outcome.words))
        write_pnezd(tables[-1], folder / "stakeout.csv")
    place = (outcome.drawings and outcome.drawings.title.place) or ""
    # Typst runs without Python's lock, so the workbook is written meanwhile.
    with ThreadPoolExecutor(1) as pool:
        pdf = folder / "report.pdf"
        typesetting = pool.submit(write_document, blocks, outcome.title, outcome.words, pdf, place)
        write_workbook(tables, folder / "calculations.xlsx")
        typesetting.result()
