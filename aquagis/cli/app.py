"""The list of commands. Each imports what it needs only when it runs."""

from collections.abc import Sequence

import typer

from aquagis.cli import calc_costs, calc_pipes, calc_works, field, models, projects, size
from aquagis.cli.terminal import terminal
from aquagis.cli.usage import UsageError, explained

__all__ = ["app", "dispatch"]


def _group(key: str, *modules: object) -> typer.Typer:
    words = terminal.words
    group = typer.Typer(
        help=words(f"help-{key}"),
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for module in modules:
        for function in getattr(module, "COMMANDS"):  # noqa: B009
            name = function.__name__.strip("_").replace("_", "-")
            group.command(
                name,
                help=words(f"command-{name}"),
                epilog=f"\b\n{(function.__doc__ or '').strip()}",
            )(function)
    return group


app = _group("aquagis", projects, field, models, size)
app.add_typer(_group("calc", calc_pipes, calc_works, calc_costs), name="calc")


def dispatch(arguments: Sequence[str]) -> int:
    """Run the command that the arguments name, and return its exit status."""
    if list(arguments) in ([], ["calc"]):
        arguments = [*arguments, "--help"]
    try:
        return int(app(arguments, prog_name="aquagis", standalone_mode=False) or 0)
    except UsageError as fault:
        raise explained(fault, arguments) from None
