"""The list of commands. Each imports what it needs only when it runs."""

from collections.abc import Sequence
from typing import Any

import typer

from aquagis.cli import field, models, projects, size
from aquagis.cli.terminal import terminal
from aquagis.cli.usage import UsageError, explained

__all__ = ["build_app", "dispatch"]

Command = Any  # a function whose signature declares its options


def _name(command: Command) -> str:
    return command.__name__.strip("_").replace("_", "-")


def _group(key: str, commands: Sequence[Command]) -> typer.Typer:
    words = terminal.words
    group = typer.Typer(
        help=words(f"help-{key}"),
        callback=lambda: None,  # keeps it a group when it has a single command
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for command in commands:
        group.command(
            _name(command),
            help=words(f"command-{_name(command)}"),
            epilog=f"\b\n{(command.__doc__ or '').strip()}",
        )(command)
    return group


def build_app(wanted: str = "") -> typer.Typer:
    """Return every command or, to start sooner, just the one wanted if there is such a one."""
    commands = [*projects.COMMANDS, *field.COMMANDS, *models.COMMANDS, *size.COMMANDS]
    if named := [command for command in commands if _name(command) == wanted]:
        return _group("aquagis", named)
    from aquagis.cli import calc_costs, calc_pipes, calc_works

    app = _group("aquagis", commands)
    calculations = [*calc_pipes.COMMANDS, *calc_works.COMMANDS, *calc_costs.COMMANDS]
    app.add_typer(_group("calc", calculations), name="calc")
    return app


def dispatch(arguments: Sequence[str]) -> int:
    """Run the command that the arguments name, and return its exit status."""
    if list(arguments) in ([], ["calc"]):
        arguments = [*arguments, "--help"]
    try:
        app = build_app(arguments[0])
        return int(app(arguments, prog_name="aquagis", standalone_mode=False) or 0)
    except UsageError as fault:
        raise explained(fault, arguments) from None
