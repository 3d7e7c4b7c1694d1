"""Options that several commands share, and how a command with an output folder ends."""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from aquagis.cli.terminal import terminal
from aquagis.errors import InputError, Place, suggestion
from aquagis.language import Phrase
from aquagis.progress import Progress, chosen_groups
from aquagis.units import LENGTH_UNITS

if TYPE_CHECKING:
    from aquagis.ingest.survey import SurveyOptions
    from aquagis.results.outcome import Outcome

__all__ = [
    "Constants",
    "Crs",
    "Friction",
    "Only",
    "Out",
    "Temperature",
    "argument",
    "listed",
    "numbers",
    "one_of",
    "option",
    "positive",
    "produce",
    "survey_options",
]


def _finite(param: typer.CallbackParam, value: Any) -> Any:
    for item in value if isinstance(value, list) else [value]:
        if isinstance(item, float) and not abs(item) < 1e12:
            raise _refusal(param, item, Phrase("expected-decimal"))
    return value


def _above_zero(param: typer.CallbackParam, value: Any) -> Any:
    if value is not None and not _finite(param, value) >= 1e-9:
        raise _refusal(param, value, Phrase("expected-bound", {"sign": ">", "limit": 0}))
    return value


def _refusal(param: typer.CallbackParam, value: float, expected: Phrase) -> InputError:
    return InputError("bad-value", Place(key=param.opts[0]), value=f"{value:g}", expected=expected)


def option(key: str, *names: str, unit: str = "", **rest: Any) -> Any:
    """Declare an option whose help is a phrase of the catalogue."""
    text = terminal.words(key if key[:2] in ("q-", "h-") else f"help-{key}") + (
        f", {unit}" if unit else ""
    )
    rest.setdefault("callback", _finite)
    return typer.Option(*names, help=text, **rest)


def positive(key: str, *names: str, **rest: Any) -> Any:
    return option(key, *names, callback=_above_zero, **rest)


def argument(key: str, **rest: Any) -> Any:
    return typer.Argument(help=terminal.words(f"help-{key}"), **rest)


Out = Annotated[Path, option("out")]
Only = Annotated[str | None, option("only")]
Crs = Annotated[str | None, option("crs")]
Friction = Annotated[str | None, option("friction")]
Temperature = Annotated[float | None, option("temperature", min=0, max=100)]
Constants = Annotated[str | None, option("constants")]


def listed(text: str | None) -> list[str]:
    return [item.strip() for item in (text or "").split(",") if item.strip()]


def numbers(text: str | None, flag: str, count: int | None = None) -> Any:
    """Return the numbers of a list with commas, or None if it was not given."""
    if text is None:
        return None
    try:
        values = tuple(map(float, listed(text)))
    except ValueError:
        values = ()
    if not values or len(values) != (count or len(values)) or not all(map(math.isfinite, values)):
        raise InputError("bad-list", Place(key=flag), text=text, count=count or "1+")
    return values


def one_of(value: str | None, choices: Any, flag: str) -> Any:
    if value is not None and value not in choices:
        raise InputError(
            "unknown-name", Place(key=flag), name=value, hint=suggestion(value, choices)
        )
    return value


def survey_options(**given: Any) -> "SurveyOptions":
    from aquagis.geometry.crs import parse_crs
    from aquagis.ingest.survey import SurveyOptions

    for name, choices in (
        ("units", LENGTH_UNITS),
        ("decimal", (".", ",")),
        ("angles", ("degrees", "dms", "gon")),
    ):
        one_of(given.get(name), choices, f"--{name}")
    parsed = {
        "crs": parse_crs(given.get("crs"), Place(key="--crs")),
        "layers": tuple(listed(given.get("layers"))),
        "start": numbers(given.get("start"), "--start", 3),
    }
    return SurveyOptions(**given | parsed)


def produce(
    compute: "Callable[[Progress], Outcome]",
    out: Path,
    only: str | None,
    options: dict[str, Any] | None = None,
    extra: "Callable[[Outcome, Path], None] | None" = None,
) -> None:
    """Compute, write, print the headlines, and exit with 3 if a rule is broken."""
    groups = chosen_groups(only)
    with terminal.progress() as progress:
        outcome = compute(progress)
        if options:
            shown = {
                k: v.name if isinstance(v, Path) else v
                for k, v in options.items()
                if k not in ("out", "only", "files") and v is not None
            }
            outcome = replace(outcome, options=shown | {"language": outcome.language})
        from aquagis.export.deliver import deliver

        notes = deliver(
            outcome, out, groups, progress, extra and (lambda folder: extra(outcome, folder))
        )
    from aquagis.results.headlines import headlines

    terminal.findings([*outcome.findings, *notes])
    if terminal.verbosity >= 0:
        terminal.rows(
            [
                *headlines(replace(outcome, language=terminal.language)),
                (terminal.words("written-to"), str(out)),
            ]
        )
    if any(finding.severity == "error" for finding in outcome.findings):
        raise typer.Exit(3)
