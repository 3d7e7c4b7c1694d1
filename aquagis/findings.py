"""Coded records of what is doubtful in the data or weak in the design."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from aquagis.arrays import XY, as_xy
from aquagis.errors import Place
from aquagis.language import explain

__all__ = ["Finding", "Findings", "by_severity", "error", "note", "warning"]

Severity = Literal["error", "warning", "note"]


@dataclass(frozen=True)
class Finding:
    """Something that the engineer must know. Only an error means that a rule is broken."""

    code: str
    severity: Severity
    values: Mapping[str, Any]
    at: XY | None = None

    def message(self, language: str = "en") -> str:
        return self._explained(language)[0]

    def remedy(self, language: str = "en") -> str:
        return self._explained(language)[1]

    def _explained(self, language: str) -> tuple[str, str]:
        values = {key: _without_folder(value) for key, value in self.values.items()}
        return explain("findings", self.code, values, language)

    def record(self, language: str = "en") -> dict[str, Any]:
        """Return the finding as it appears in JSON."""
        return {
            "code": self.code,
            "severity": self.severity,
            "message": self.message(language),
            "remedy": self.remedy(language),
            "at": None if self.at is None else [round(value, 3) for value in self.at],
        }


Findings = tuple[Finding, ...]


def _without_folder(value: Any) -> Any:
    """Findings are printed in the outputs, which must not depend on where the files are kept."""
    if isinstance(value, Place):
        return replace(value, file=Path(value.file).name)
    return value.name if isinstance(value, Path) else value


def error(code: str, /, at: Any = None, **values: Any) -> Finding:
    return Finding(code, "error", values, None if at is None else as_xy(at))


def warning(code: str, /, at: Any = None, **values: Any) -> Finding:
    return Finding(code, "warning", values, None if at is None else as_xy(at))


def note(code: str, /, at: Any = None, **values: Any) -> Finding:
    return Finding(code, "note", values, None if at is None else as_xy(at))


def by_severity(findings: Iterable[Finding]) -> Findings:
    return tuple(sorted(findings, key=lambda f: ("error", "warning", "note").index(f.severity)))
