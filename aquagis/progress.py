"""The names of a run's steps, and the way to be told of them."""

from collections.abc import Collection
from typing import Protocol

from aquagis.errors import InputError, Place, suggestion

__all__ = ["GROUPS", "Progress", "chosen_groups", "silent"]

GROUPS = ("gis", "model", "drawings", "maps", "report")


class Progress(Protocol):
    def __call__(self, step: str, done: float | None = None) -> None:
        """`done` runs from 0 to 1 in a step whose length is known."""


def silent(step: str, done: float | None = None) -> None:
    """Report nothing."""


def chosen_groups(only: str | Collection[str] | None) -> tuple[str, ...]:
    """Return the groups of outputs named in a list, or in text with commas; all by default."""
    names = [
        name.strip().lower()
        for name in (only.split(",") if isinstance(only, str) else only or GROUPS)
    ]
    for name in names:
        if name not in GROUPS:
            raise InputError(
                "unknown-name", Place(key="--only"), name=name, hint=suggestion(name, GROUPS)
            )
    return tuple(names)
