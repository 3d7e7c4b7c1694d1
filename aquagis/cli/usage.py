"""Mistakes on the command line, in the user's language. Typer's own messages are English."""

from collections.abc import Sequence
from typing import Any

import typer

from aquagis.errors import InputError, Place, suggestion
from aquagis.language import Phrase

__all__ = ["UsageError", "explained"]

# Typer exports only this subclass, and where the parent lives depends on its version.
UsageError: Any = typer.BadParameter.__base__


def explained(fault: Any, arguments: Sequence[str]) -> InputError:
    """Return a `UsageError` with its place, cause and remedy."""
    context, parameter = fault.ctx, getattr(fault, "param", None)
    command = context.command_path if context else "aquagis"
    if parameter is not None:
        place = Place(key=parameter.opts[0])
        if type(fault) is not typer.BadParameter:
            return InputError("option-missing", place, command=command)
        return InputError("option-invalid", place, expected=_expected(parameter), command=command)
    if hasattr(fault, "possibilities"):
        flags = [
            flag for item in context.command.params for flag in item.opts if flag.startswith("-")
        ]
        return _unknown(fault.option_name, flags or ["--help"], command)
    if option := getattr(fault, "option_name", None):
        return InputError("option-value", Place(key=option), command=command)
    if context and (names := list(getattr(context.command, "commands", ()))):
        depth = len(command.split()) - 1
        return _unknown("".join(arguments[depth : depth + 1]), names, command)
    return InputError("extra-arguments", Place(key=command), command=command)


def _unknown(name: str, known: list[str], command: str) -> InputError:
    return InputError("unknown-name", Place(key=command), name=name, hint=suggestion(name, known))


def _expected(parameter: Any) -> Phrase:
    bounded = parameter if hasattr(parameter, "min") else parameter.type
    low, high = (getattr(bounded, name, None) for name in ("min", "max"))
    if low is None:
        return Phrase("expected-decimal")
    return Phrase("expected-from" if high is None else "expected-range", {"low": low, "high": high})
