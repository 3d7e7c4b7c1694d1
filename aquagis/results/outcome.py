"""All that one command found. Parts that only some outputs need are computed on first use."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pyproj import CRS

from aquagis.findings import Findings
from aquagis.ingest.survey import Survey
from aquagis.language import Words
from aquagis.results.layer import Layer, findings_layer
from aquagis.terrain.grid import Grid
from aquagis.terrain.ground import Ground

if TYPE_CHECKING:  # `aquagis surface` must start fast, and needs none of these
    from aquagis.costs.stage import Costing
    from aquagis.design.demand import Demand
    from aquagis.design.stage import Hydraulics
    from aquagis.hydraulics.comparison import Comparison
    from aquagis.hydraulics.friction import Law
    from aquagis.hydraulics.hand.study import Study
    from aquagis.hydraulics.network import Network, Solution
    from aquagis.results.isobars import Isobars
    from aquagis.results.lines import LongSection
    from aquagis.settings.drawings import DrawingSettings
    from aquagis.settings.file import Settings
    from aquagis.standards.standard import Default
    from aquagis.works.stage import CivilWorks

__all__ = ["Analysis", "Dossier", "Outcome", "Terrain"]


@dataclass(frozen=True, eq=False)
class Terrain:
    survey: Survey
    ground: Ground
    interval: float
    make_dem: Callable[[], Grid]
    benchmark_codes: tuple[str, ...] = ("BM*", "BN*", "PR*")

    @cached_property
    def dem(self) -> Grid:
        return self.make_dem()


@dataclass(frozen=True, eq=False)
class Analysis:
    """A solved network, whether designed here or read from a model."""

    network: "Network"
    law: "Law"
    solution: "Solution"
    inp: str
    epanet_difference: float
    temperature: float
    min_pressure: float | None
    max_static: float | None
    comparison: "Comparison | None"
    study: "Study | None"
    make_isobars: "Callable[[], Isobars | None]"

    @cached_property
    def isobars(self) -> "Isobars | None":
        return self.make_isobars()


@dataclass(frozen=True, eq=False)
class Dossier:
    settings: "Settings"
    standard_name: str
    defaults: "tuple[Default, ...]"
    demand: "Demand"
    hydraulics: "Hydraulics"
    works: "CivilWorks"
    costing: "Costing"


@dataclass(frozen=True, eq=False)
class Outcome:
    title: str
    language: str
    crs: CRS | None
    findings: Findings
    inputs: dict[str, Path]  # by the name that the user wrote
    features: dict[str, Layer]
    totals: dict[str, Any] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)  # of a command with no pipeline file
    terrain: Terrain | None = None
    analysis: Analysis | None = None
    dossier: Dossier | None = None
    lines: "tuple[LongSection, ...]" = ()
    drawings: "DrawingSettings | None" = None
    title_block: Path | None = None

    @property
    def words(self) -> Words:
        return Words(self.language)

    def case_name(self, scenario: str) -> str:
        """A model is solved with the demands that it has, which need not be its peak's."""
        own = scenario == "peak" and self.dossier is None
        return self.words("case-model" if own else f"case-{scenario}")

    @cached_property
    def layers(self) -> dict[str, Layer]:
        """Every layer, from the bottom of a map to its top."""
        isobars = self.analysis.isobars if self.analysis else None
        layers = self.features | (isobars.layers if isobars else {})
        return layers | {"findings": findings_layer(self.findings, self.language)}

    @property
    def is_mapped(self) -> bool:
        """Whether anything has a position; a model may have no coordinates."""
        return self.terrain is not None or len(self.features["pipes"].placed) > 0
