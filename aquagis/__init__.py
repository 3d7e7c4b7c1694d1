"""From topography to water network. Only the names here are public; docs/python.md shows them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from aquagis._version import __version__

if TYPE_CHECKING:
    from aquagis.api import Design, complete, run
    from aquagis.errors import AquagisError, InputError
    from aquagis.findings import Finding
    from aquagis.pipeline.project import load_project
    from aquagis.pipeline.site import build_terrain, read_site
    from aquagis.pipeline.stages import assign_demand, design_pipes, lay_out

__all__ = [
    "AquagisError",
    "Design",
    "Finding",
    "InputError",
    "__version__",
    "assign_demand",
    "build_terrain",
    "complete",
    "design_pipes",
    "lay_out",
    "load_project",
    "read_site",
    "run",
]

# Searched in order on first use, so that `aquagis --help` loads no GIS library.
_HOMES = ("errors", "findings", "pipeline.project", "pipeline.site", "pipeline.stages", "api")


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'aquagis' has no attribute {name!r}")
    modules = (import_module(f"aquagis.{home}") for home in _HOMES)
    return next(getattr(module, name) for module in modules if name in module.__all__)
