"""Commands on whole projects. Each docstring is the example in its --help."""

import glob
from pathlib import Path
from typing import Annotated, Any

import typer

from aquagis.cli.options import Only, argument, one_of, option, produce
from aquagis.cli.terminal import terminal
from aquagis.errors import InputError, Place
from aquagis.progress import Progress, chosen_groups

__all__ = ["COMMANDS"]


def run(
    files: Annotated[list[Path], argument("pipelines")],
    out: Annotated[Path | None, option("out-run")] = None,
    only: Only = None,
    jobs: Annotated[int, option("jobs", min=1, max=61)] = 1,
) -> None:
    """aquagis run lluta.toml"""
    files = [match for file in files for match in _matches(file)]
    if len(files) > 1:
        raise typer.Exit(_run_several(files, out or Path("out"), only, jobs))

    def compute(progress: Progress) -> Any:
        from aquagis.pipeline.run import run_pipeline

        return run_pipeline(files[0], progress)

    produce(compute, out or Path("out") / files[0].stem, only)


def _matches(file: Path) -> list[Path]:
    """Windows leaves it to the program to expand *.toml."""
    found = glob.glob(str(file)) if "*" in str(file) else []  # noqa: PTH207 (it may be absolute)
    return sorted(map(Path, found)) or [file]


def _run_several(files: list[Path], out: Path, only: str | None, jobs: int) -> int:
    from aquagis.pipeline.programme import run_programme

    words = terminal.words
    rows = [
        [
            words(f"h-{key}")
            for key in (
                "name",
                "status",
                "people",
                "peak_hour",
                "length_m",
                "pipe_cost",
                "budget",
                "errors",
                "warnings",
            )
        ]
    ]
    statuses = []
    for result in run_programme(files, out, chosen_groups(only), jobs):
        statuses.append(result.status)
        if result.fault:
            terminal.fail(result.fault)
        terminal.findings(finding for finding in result.findings if finding.severity == "error")
        totals = result.totals
        figures = (
            totals.get("population"),
            (totals.get("flows_lps") or {}).get("peak_hour"),
            *map(totals.get, ("pipe_length_m", "pipe_cost", "budget_total")),
        )
        shown = [
            "" if value is None else f"{value:.{decimals}f}"
            for value, decimals in zip(figures, (0, 3, 0, 0, 0), strict=True)
        ]
        shown[-1] = f"{shown[-1]} {totals.get('currency', '')}".strip()
        counts = [
            "" if result.fault else str(sum(f.severity == severity for f in result.findings))
            for severity in ("error", "warning")
        ]
        rows.append([result.name, words(f"status-{result.status}"), *shown, *counts])
    terminal.rows(rows, [False, False, *[True] * 7])
    return next(status for status in (1, 2, 3, 0) if status in statuses)


def example(
    name: Annotated[str | None, argument("sample")] = None,
    folder: Annotated[Path | None, argument("folder")] = None,
) -> None:
    """aquagis example lluta my-village"""
    from aquagis.pipeline.samples import copy_sample, list_samples

    if name is None:
        terminal.rows(list(list_samples().items()))
    else:
        print(copy_sample(name, folder or Path(name)))


def init(folder: Annotated[Path, argument("folder")]) -> None:
    """aquagis init my-village"""
    from aquagis.pipeline.starter import write_starter

    path, remarks = write_starter(folder, terminal.words)
    for remark in remarks:
        terminal.remark(remark)
    print(path)


def data(
    name: Annotated[str | None, argument("data")] = None,
    folder: Annotated[Path, argument("folder")] = Path(),
) -> None:
    """aquagis data rules/peru-rural my-village"""
    from aquagis.pipeline.samples import write_new_files
    from aquagis.standards import bundled

    files = {
        f"{kind}/{stem}": path
        for kind in ("rules", "catalogs", "prices")
        for stem, path in bundled(kind).items()
    }
    if name is None:
        print("\n".join(files))
        return
    copy = one_of(name, files, "data").replace("/", "-") + files[name].suffix
    if folder.is_file():
        raise InputError("out-is-a-file", Place(folder))
    write_new_files(folder, {copy: files[name].read_bytes()})
    print(folder / copy)


COMMANDS = (run, example, init, data)
