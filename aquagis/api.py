"""The public interface: the main job, and each of its stages alone."""

from collections.abc import Collection
from functools import cached_property
from pathlib import Path
from typing import Any

import geopandas

from aquagis.design.stage import Hydraulics
from aquagis.export.deliver import deliver, summary_of
from aquagis.findings import Finding, Findings
from aquagis.pipeline import run as _run
from aquagis.pipeline.stages import Loading
from aquagis.progress import chosen_groups
from aquagis.results.outcome import Outcome

__all__ = ["Design", "complete", "run"]


class Design:
    """What a run found. Each layer is a GeoDataFrame, such as ``design.pipes``."""

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome

    @cached_property
    def tables(self) -> dict[str, geopandas.GeoDataFrame]:
        crs = self._outcome.crs
        return {
            name: geopandas.GeoDataFrame(layer.fields, geometry=list(layer.shapes), crs=crs)
            for name, layer in self._outcome.layers.items()
        }

    def __getattr__(self, name: str) -> geopandas.GeoDataFrame:
        if name.startswith("_") or name not in self._outcome.layers:
            raise AttributeError(name)
        return self.tables[name]

    @property
    def findings(self) -> Findings:
        return self._outcome.findings

    @property
    def ok(self) -> bool:
        """Whether the design breaks no rule."""
        return all(finding.severity != "error" for finding in self.findings)

    @property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json, without the hashes of the files written."""
        return summary_of(self._outcome)

    def write(self, out: Path | str, *, only: Collection[str] | None = None) -> list[Finding]:
        """Write the outputs, whole or not at all, and return notes on files that were there."""
        return deliver(self._outcome, Path(out), chosen_groups(only))


def complete(loading: Loading, hydraulics: Hydraulics) -> Design:
    """Add the works, the costs and the cross-checks to a sized system."""
    return Design(_run.complete(loading, hydraulics))


def run(
    path: Path | str, out: Path | str | None = None, *, only: Collection[str] | None = None
) -> Design:
    """Run a pipeline file. Nothing is written unless `out` is given."""
    design = Design(_run.run_pipeline(path))
    if out is not None:
        design.write(out, only=only)
    return design
