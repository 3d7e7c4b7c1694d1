"""The command line: parse, call, print."""

from collections.abc import Sequence

from aquagis._version import __version__
from aquagis.cli.terminal import terminal
from aquagis.errors import AquagisError, InputError, Place, suggestion
from aquagis.language import LANGUAGES, system_language

__all__ = ["run_command"]


def run_command(arguments: Sequence[str]) -> int:
    """Run one command, and return its exit status."""
    try:
        arguments = _take_common_options(list(arguments))
        if arguments == ["--version"]:
            print(f"aquagis {__version__}")
            return 0
        from aquagis.cli.app import dispatch  # its help is in the language just chosen

        return dispatch(arguments)
    except SystemExit as end:
        return int(end.code or 0)
    except AquagisError as fault:
        terminal.fail(fault)
        return 2
    except OSError as fault:
        terminal.fail(
            AquagisError(
                "cannot-write", Place(fault.filename or ""), detail=fault.strerror or str(fault)
            )
        )
        return 2
    except MemoryError:
        terminal.fail(AquagisError("out-of-memory"))
        return 2
    except Exception as fault:
        if terminal.verbosity > 0:
            raise
        terminal.fail(AquagisError("internal", detail=f"{type(fault).__name__}: {fault}"))
        return 1


def _take_common_options(arguments: list[str]) -> list[str]:
    """Act on --lang, -q and -v, wherever they stand, and return the rest."""
    terminal.language, terminal.verbosity, rest = system_language(), 0, []
    words = iter(arguments)
    for word in words:
        if word in ("-q", "--quiet", "-v", "--verbose"):
            terminal.verbosity = -1 if "q" in word else 1
        elif word == "--lang" or word.startswith("--lang="):
            language = word.partition("=")[2] or next(words, "")
            if language not in LANGUAGES:
                raise InputError(
                    "unknown-name",
                    Place(key="--lang"),
                    name=language,
                    hint=suggestion(language, LANGUAGES),
                )
            terminal.language = language
        else:
            rest.append(word)
    return rest
