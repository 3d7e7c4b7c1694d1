"""The output folder: whole or not at all, and never at the cost of a user's file."""

import errno
import hashlib
import json
import os
import shutil
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from aquagis.errors import AquagisError, InputError, Place
from aquagis.findings import Finding, note

__all__ = ["SUMMARY", "OutputError", "file_hash", "publish"]

SUMMARY = "summary.json"
_JOURNAL = "journal.json"
_FULL = 1_000_000  # bytes free
_LOCKED = (32, 33)  # Windows: in use by another program


class OutputError(AquagisError):
    """The results could not be written. The last good output is as it was."""


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _digest(summary: dict[str, Any]) -> str:
    content = {key: value for key, value in summary.items() if key != "digest"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def publish(
    out: Path, write: Callable[[Path], None], summary: dict[str, Any], inputs: Collection[Path]
) -> list[Finding]:
    """Have `write` fill a staging folder, then move its files into `out` all together.

    Return what was done to files that were there before.
    """
    if out.exists() and not out.is_dir():
        raise InputError("out-is-a-file", Place(out))
    try:
        with _staging(out) as stage:
            _fill(stage / "new", write)
            files = {
                path.relative_to(stage / "new").as_posix(): file_hash(path)
                for path in (stage / "new").rglob("*")
                if path.is_file()
            }
            before = _last_summary(out)
            known = before.get("files", {})
            # Outputs not asked for this time still hold, if they came from the same inputs.
            same = all(before.get(key) == summary[key] for key in ("version", "inputs", "options"))
            unchanged = {
                name
                for name, value in known.items()
                if (out / name).is_file() and file_hash(out / name) == value
            }
            kept = {name: known[name] for name in unchanged if same and name not in files}
            summary = summary | {"files": dict(sorted((kept | files).items()))}
            text = json.dumps(summary | {"digest": _digest(summary)}, indent=2, allow_nan=False)
            (stage / "new" / SUMMARY).write_bytes(text.encode() + b"\n")
            if before and before.get("digest") == _digest(before):
                unchanged.add(SUMMARY)
            sources = {path.resolve() for path in inputs}
            if clash := [name for name in (*files, SUMMARY) if (out / name).resolve() in sources]:
                raise InputError("input-is-output", Place(out / clash[0]))
            stale = [
                name
                for name in sorted(unchanged - {*files, *kept, SUMMARY})
                if (out / name).resolve() not in sources
            ]
            return _swap(out, stage, sorted(files), unchanged, stale)
    except OSError as fault:
        place = Place(
            fault.filename
            if fault.filename and "aquagis-staging" not in str(fault.filename)
            else out
        )
        if getattr(fault, "winerror", None) in _LOCKED or fault.errno in (
            errno.EACCES,
            errno.EPERM,
            errno.EBUSY,
        ):
            raise OutputError("file-in-use", place) from None
        raise OutputError("cannot-write", place, detail=fault.strerror or str(fault)) from None


def _fill(folder: Path, write: Callable[[Path], None]) -> None:
    """Each library has its own words for a full disk, and some have none."""
    try:
        write(folder)
    except Exception:
        if shutil.disk_usage(folder).free >= _FULL:
            raise
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)) from None


def _last_summary(out: Path) -> dict[str, Any]:
    try:
        summary = json.loads((out / SUMMARY).read_bytes())
        inside = {
            name: value
            for name, value in summary["files"].items()
            if (out / name).resolve().is_relative_to(out.resolve())
        }
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return {}
    return summary | {"files": inside}


@contextmanager
def _staging(out: Path) -> Iterator[Path]:
    """Yield a folder on the same disk, beside the output if that is allowed."""
    out = out.resolve()
    made = [folder for folder in (out, *out.parents) if not folder.exists()]
    out.parent.mkdir(parents=True, exist_ok=True)
    beside = os.access(out.parent, os.W_OK) and not out.is_mount()
    stage = (out.parent if beside else out) / f".{out.name}.aquagis-staging"
    _roll_back(stage)  # what a killed run left
    try:
        (stage / "new").mkdir(parents=True)
        yield stage
    finally:
        _roll_back(stage)
        for folder in made:
            with suppress(OSError):
                folder.rmdir()


def _roll_back(stage: Path) -> None:
    """Undo an unfinished swap, and remove the staging folder."""
    if (stage / _JOURNAL).exists():
        for source, target in reversed(json.loads((stage / _JOURNAL).read_bytes())):
            if Path(target).exists() and not Path(source).exists():
                Path(source).parent.mkdir(parents=True, exist_ok=True)
                Path(target).replace(source)
                with suppress(OSError):
                    Path(target).parent.rmdir()
        (stage / _JOURNAL).unlink()
    shutil.rmtree(stage, ignore_errors=True)


def _swap(
    out: Path, stage: Path, names: list[str], ours: set[str], stale: list[str]
) -> list[Finding]:
    moves, findings = [], []
    out = out.resolve()
    # The summary leaves first and comes last, so that it never describes a half-moved folder.
    for name in (SUMMARY, *stale, *names):
        target = out / name
        if name in ours:
            moves.append((target, stage / "old" / name))
        elif target.is_dir():
            raise InputError("output-blocked", Place(target))
        elif target.exists() and file_hash(target) == file_hash(stage / "new" / name):
            moves.append((target, stage / "old" / name))
        elif target.exists():
            copies = (
                target.with_name(f"{target.stem}.kept-{n}{target.suffix}") for n in range(1, 10_000)
            )
            moves.append((target, next(copy for copy in copies if not copy.exists())))
            findings.append(note("edit-kept", name=name, copy=moves[-1][1].name))
    # Everything old moves first, so that a file held open is met before anything new is in place.
    moves += [(stage / "new" / name, out / name) for name in (*names, SUMMARY)]

    (stage / "journal.tmp").write_text(
        json.dumps([[str(source), str(target)] for source, target in moves])
    )
    (stage / "journal.tmp").replace(stage / _JOURNAL)
    for source, target in moves:
        target.parent.mkdir(parents=True, exist_ok=True)
        source.replace(target)
    (stage / _JOURNAL).unlink()
    for name in stale:
        for folder in Path(name).parents[:-1]:
            with suppress(OSError):
                (out / folder).rmdir()
    return findings + [note("stale-removed", count=len(stale), names=stale)] * bool(stale)
