"""The bundled samples."""

import tomllib
from pathlib import Path

from aquagis.errors import InputError, Place, suggestion

__all__ = ["copy_sample", "list_samples", "write_new_files"]


def _root() -> Path:
    """A wheel carries the samples inside the package; a checkout has them beside it."""
    package = Path(__file__).parents[1]
    return package / "_bundled" if (package / "_bundled").is_dir() else package.parent


def list_samples() -> dict[str, str]:
    files = sorted((_root() / "pipelines").glob("*.toml"))
    return {path.stem: tomllib.loads(path.read_text("utf-8"))["project"]["name"] for path in files}


def copy_sample(name: str, folder: Path) -> Path:
    """Copy a sample's files, and return its pipeline file."""
    if name not in list_samples():
        raise InputError(
            "unknown-name", Place(key="example"), name=name, hint=suggestion(name, list_samples())
        )
    text = (
        (_root() / "pipelines" / f"{name}.toml")
        .read_text("utf-8")
        .replace(f"../sample_surveys/{name}/", "")
    )
    files = {
        path.name: path.read_bytes()
        for path in sorted((_root() / "sample_surveys" / name).iterdir())
    }
    files[f"{name}.md"] = files.pop("README.md")
    write_new_files(folder, files | {f"{name}.toml": text.encode()})
    return folder / f"{name}.toml"


def write_new_files(folder: Path, files: dict[str, bytes]) -> None:
    """Write files, or none of them if any would replace a different one."""
    for name, content in files.items():
        if (folder / name).exists() and (
            not (folder / name).is_file() or (folder / name).read_bytes() != content
        ):
            raise InputError("file-exists", Place(folder / name))
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
