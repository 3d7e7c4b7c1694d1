"""National rules, pipe catalogues and prices, as data files that users can copy and edit."""

from pathlib import Path

from aquagis.errors import InputError, Place, suggestion

__all__ = ["bundled", "find_data"]


def bundled(kind: str) -> dict[str, Path]:
    """Return the bundled "rules", "catalogs" or "prices" by name."""
    return {path.stem: path for path in sorted((Path(__file__).parent / kind).iterdir())}


def find_data(kind: str, name: str, folder: Path, place: Place) -> Path:
    """Return the file that a setting names: a bundled one, or a path from `folder`."""
    known = bundled(kind)
    if name in known:
        return known[name]
    if not Path(name).suffix:
        raise InputError("unknown-name", place, name=name, hint=suggestion(name, known))
    return folder / name.replace("\\", "/")
