"""Several pipeline files in one go. One that fails does not stop the rest."""

from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import dataclass, field
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from aquagis.errors import AquagisError, Place
from aquagis.findings import Findings

__all__ = ["Result", "run_programme"]


@dataclass(frozen=True)
class Result:
    name: str
    status: int  # as the exit status of a single run
    totals: dict[str, Any] = field(default_factory=dict)
    findings: Findings = ()
    fault: AquagisError | None = None


def run_programme(
    files: Sequence[Path], out: Path, groups: Collection[str], jobs: int
) -> Iterator[Result]:
    """Write each project into a folder of its own under `out`, and yield results in order."""
    names: list[str] = []
    for file in files:
        stem = (
            file.stem
            if sum(other.stem == file.stem for other in files) == 1
            else f"{file.resolve().parent.name}-{file.stem}"
        )
        names.append(stem if stem not in names else f"{stem}-{len(names) + 1}")
    with ThreadPoolExecutor(jobs) as pool:
        yield from pool.map(
            _isolated if jobs > 1 else _run_one,
            files,
            [out / name for name in names],
            [groups] * len(files),
        )


def _isolated(file: Path, out: Path, groups: Collection[str]) -> Result:
    """Give each project a process of its own, so that even a crash is its alone."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        job: Future[Result] = pool.submit(_run_one, file, out, groups)
        fault = job.exception()
    return job.result() if fault is None else _failure(file, out, fault)


def _run_one(file: Path, out: Path, groups: Collection[str]) -> Result:
    from aquagis.export.deliver import deliver
    from aquagis.pipeline.run import run_pipeline

    try:
        outcome = run_pipeline(file)
        deliver(outcome, out, groups)
    except Exception as fault:
        return _failure(file, out, fault)
    broken = any(finding.severity == "error" for finding in outcome.findings)
    return Result(out.name, 3 if broken else 0, outcome.totals, outcome.findings)


def _failure(file: Path, out: Path, fault: BaseException) -> Result:
    if isinstance(fault, AquagisError):
        return Result(
            out.name,
            2,
            fault=fault
            if str(fault.place)
            else type(fault)(fault.code, Place(file), **fault.values),
        )
    return Result(
        out.name,
        1,
        fault=AquagisError("internal", Place(file), detail=f"{type(fault).__name__}: {fault}"),
    )
