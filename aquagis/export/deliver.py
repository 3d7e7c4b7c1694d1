"""Writing the groups of outputs that were asked for, and the summary."""

from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from aquagis._version import __version__
from aquagis.export.folder import file_hash, publish
from aquagis.findings import Finding
from aquagis.geometry.crs import crs_name
from aquagis.progress import GROUPS, Progress, silent
from aquagis.results.outcome import Outcome

__all__ = ["deliver", "summary_of"]


def summary_of(outcome: Outcome) -> dict[str, Any]:
    def rounded(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: rounded(item) for key, item in value.items()}
        return (
            (round(float(value), 6) if value == value else None)
            if isinstance(value, float)
            else value
        )

    always = {
        "population": None,
        "flows_lps": None,
        "pipe_length_m": None,
        "pipe_cost": None,
        "epanet_max_head_difference_m": None,
    }
    return {
        "format": 1,
        "version": __version__,
        "name": outcome.title,
        "crs": crs_name(outcome.crs),
        **rounded(always | outcome.totals),
        "findings": [finding.record(outcome.language) for finding in outcome.findings],
        "options": outcome.options,
        "inputs": {name: file_hash(path) for name, path in sorted(outcome.inputs.items())},
    }


def deliver(
    outcome: Outcome,
    out: Path,
    groups: Collection[str] = GROUPS,
    progress: Progress = silent,
    extra: Callable[[Path], None] | None = None,
) -> list[Finding]:
    """Write everything into `out`, or nothing. Each writer is imported only if it is needed."""

    def write(folder: Path) -> None:
        if extra:
            extra(folder)
        if "model" in groups:
            progress("model")
            _write_model(outcome, folder / "model")
        pictures = {}
        if {"maps", "report"} & set(groups) and outcome.is_mapped:
            from aquagis.export.maps import draw_maps

            progress("maps")
            pictures = draw_maps(outcome, folder / "maps" if "maps" in groups else None)
        # The report is mostly typesetting, which runs on another core without Python's lock.
        with ThreadPoolExecutor(1) as pool:
            report = None
            if "report" in groups:
                from aquagis.export.report.files import write_report

                report = pool.submit(write_report, outcome, folder / "report", pictures)
            if outcome.is_mapped:
                _write_plans(outcome, folder, groups, progress)
            if report:
                progress("report")
                report.result()
        if outcome.analysis and ("report" in groups or not outcome.dossier):
            from aquagis.export.tables import write_tables

            write_tables(outcome, folder / "report")

    return publish(out, write, summary_of(outcome), outcome.inputs.values())


def _write_plans(
    outcome: Outcome, folder: Path, groups: Collection[str], progress: Progress
) -> None:
    if "gis" in groups:
        from aquagis.export.gis import write_gis

        progress("gis")
        write_gis(outcome, folder / "gis")
    if "drawings" in groups:
        from aquagis.export.drawings import write_drawings

        progress("drawings")
        write_drawings(outcome, folder / "drawings")


def _write_model(outcome: Outcome, folder: Path) -> None:
    folder.mkdir()
    if outcome.analysis:
        (folder / "network.inp").write_bytes(outcome.analysis.inp.encode())
    if outcome.terrain:
        from aquagis.export.landxml import write_landxml

        write_landxml(outcome, outcome.terrain, folder / "surface.xml")
