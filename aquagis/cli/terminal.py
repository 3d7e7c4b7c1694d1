"""What the user sees. Results go to stdout; progress, findings and errors to stderr."""

import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from aquagis.errors import AquagisError
from aquagis.findings import Finding
from aquagis.language import Words
from aquagis.progress import Progress, silent

__all__ = ["terminal"]


@dataclass
class Terminal:
    language: str = "en"
    verbosity: int = 0

    @property
    def words(self) -> Words:
        return Words(self.language)

    def fail(self, fault: AquagisError) -> None:
        print(
            f"{self.words('severity-error').lower()}: {fault.describe(self.language)}",
            file=sys.stderr,
        )

    def remark(self, text: str) -> None:
        if self.verbosity >= 0:
            print(text, file=sys.stderr)

    def findings(self, findings: Iterable[Finding]) -> None:
        """With -q only errors show; with -v, notes show their remedies too."""
        for finding in findings:
            if self.verbosity >= 0 or finding.severity == "error":
                label = self.words(f"severity-{finding.severity}").lower()
                print(
                    f"{label} [{finding.code}]: {finding.message(self.language)}", file=sys.stderr
                )
                if (remedy := finding.remedy(self.language)) and (
                    finding.severity != "note" or self.verbosity > 0
                ):
                    print(f"  {self.words('fix')}: {remedy}", file=sys.stderr)

    def rows(self, rows: Sequence[Sequence[str]], right: Sequence[bool] = ()) -> None:
        """Print rows in aligned columns."""
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows:
            cells = (
                cell.rjust(width) if n < len(right) and right[n] else cell.ljust(width)
                for n, (cell, width) in enumerate(zip(row, widths, strict=True))
            )
            print("  ".join(cells).rstrip())

    @contextmanager
    def progress(self) -> Iterator[Progress]:
        """Show a bar on a console, and one line a step anywhere else."""
        if self.verbosity < 0:
            yield silent
        elif sys.stderr.isatty() and not self.verbosity:
            with self._bar() as bar:
                task = bar.add_task("", total=None)
                yield lambda step, done=None: bar.update(
                    task, description=self.words(f"step-{step}"), total=1, completed=done or 0
                )
        else:
            started, seen = time.perf_counter(), set[str]()

            def line(step: str, done: float | None = None) -> None:
                if step not in seen:
                    seen.add(step)
                    clock = f"{time.perf_counter() - started:6.2f} s  " * self.verbosity
                    print(f"{clock}{self.words(f'step-{step}')}...", file=sys.stderr, flush=True)

            yield line

    def _bar(self) -> Any:
        from rich import progress
        from rich.console import Console

        columns = (
            progress.SpinnerColumn("line"),
            progress.TextColumn("{task.description}"),
            progress.BarColumn(),
            progress.TimeElapsedColumn(),
        )
        return progress.Progress(*columns, console=Console(stderr=True), transient=True)


terminal = Terminal()
