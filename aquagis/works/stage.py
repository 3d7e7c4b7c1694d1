"""The works that a designed system needs, as far as the user's data allow."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from aquagis.design.stage import Hydraulics
from aquagis.findings import Finding, error, note, warning
from aquagis.language import Phrase
from aquagis.layout.system import Node, Pipe
from aquagis.settings.file import Settings
from aquagis.settings.system import Source, Tank
from aquagis.units import INCH, LITRE
from aquagis.works.chlorination import chlorination
from aquagis.works.crossing import suspended_crossing
from aquagis.works.soil import allowable_bearing
from aquagis.works.source import Analysis, spring_intake
from aquagis.works.storage import storage
from aquagis.works.tank_structure import LARGEST_SIDE, gravity_wall, reinforced_walls, roof_slab
from aquagis.works.worksheet import Worksheet

__all__ = ["CivilWorks", "design_works"]

_STEEL_KG_M3, _PLASTIC_KG_M3 = 7850, 1400
_BACTERIA = ("total_coliforms", "e_coli", "heterotrophs")


@dataclass
class CivilWorks:
    sheets: list[Worksheet] = field(default_factory=list)
    analyses: dict[str, list[Analysis]] = field(default_factory=dict)
    omitted: list[Phrase] = field(default_factory=list)  # each says what the part needs
    findings: list[Finding] = field(default_factory=list)

    def add(self, sheet: Worksheet, name: str, at: object = None) -> Worksheet:
        sheet.name = name
        self.sheets.append(sheet)
        if sheet.failures:
            checks = [step.what for step in sheet.failures]
            self.findings.append(
                error("work-fails", at=at, work=sheet.title, name=name, checks=checks)
            )
        return sheet

    def of(self, kind: str, name: str) -> Worksheet | None:
        return next(
            (sheet for sheet in self.sheets if (sheet.kind, sheet.name) == (kind, name)), None
        )


def design_works(
    hydraulics: Hydraulics,
    settings: Settings,
    through: Mapping[str, float],
    gaugings: Mapping[str, Worksheet],
    analyses: Mapping[str, list[Analysis]],
) -> CivilWorks:
    """`through` is the mean flow that passes each source, box and tank, by name."""
    works, system = CivilWorks(analyses=dict(analyses)), hydraulics.system
    nodes = {node.name: (n, node) for n, node in enumerate(system.nodes) if node.name}
    bearing = None
    if settings.works.soil:
        bearing, working = allowable_bearing(settings.works.soil)
        works.sheets += working
    for source in settings.sources:
        if source.name in gaugings:
            works.add(gaugings[source.name], source.name)
        _source_works(works, source, *nodes[source.name], hydraulics)
    for tank in settings.tanks:
        _tank_works(
            works, tank, *nodes[tank.name], hydraulics, settings, through[tank.name], bearing
        )
    if settings.works.chlorination is None and settings.tanks:
        works.omitted.append(Phrase("omitted-chlorination"))
    for pipe in system.pipes:
        if pipe.crossing == "suspended":
            product = pipe.laid
            density = _STEEL_KG_M3 if product.modulus > 5e10 else _PLASTIC_KG_M3
            pipe_data = {
                "bore_in": product.bore / INCH,
                "pipe_kgf_m": density * math.pi / 4 * (product.outside**2 - product.bore**2),
            }
            sheet = suspended_crossing(
                pipe.profile.length, settings=settings.works, bearing=bearing, **pipe_data
            )
            works.add(sheet, pipe.id, pipe.profile.xy[0])
    return works


def _mains(hydraulics: Hydraulics, index: int) -> tuple[list[Pipe], list[Pipe]]:
    """Return the last pipe of each main that arrives at a structure, and of each that leaves it."""
    system = hydraulics.system
    lines = {system.links[n].line for n in system.around[index]}
    last = [pipe for pipe in system.pipes if system.nodes[pipe.end].feeds is not None]
    return [p for p in last if system.nodes[p.end].feeds == index], [
        p for p in last if p.line in lines
    ]


def _source_works(
    works: CivilWorks, source: Source, index: int, node: Node, hydraulics: Hydraulics
) -> None:
    system, leaving = hydraulics.system, _mains(hydraulics, index)[1]
    if source.kind == "spring" and source.max_yield_lps and leaving:
        outlet = next(pipe for pipe in system.pipes if pipe.line == leaving[0].line).laid
        flow = sum(system.nodes[pipe.end].draw for pipe in leaving) / LITRE
        inches = max(0.5, round(outlet.nominal / 0.025 * 4 - 0.1) / 4)
        works.add(
            spring_intake(max_yield_lps=source.max_yield_lps, flow_lps=flow, outlet_in=inches),
            source.name,
            node.xy,
        )
    elif source.kind == "spring":
        works.omitted.append(Phrase("omitted-intake", {"name": source.name}))
    results = works.analyses.get(source.name)
    if not results:
        works.omitted.append(Phrase("omitted-quality", {"name": source.name}))
        return
    doubtful = [a.parameter for a in results if a.verdict in ("fail", "unproven")]
    for make, code, names in (
        (warning, "water-needs-treatment", [name for name in doubtful if name not in _BACTERIA]),
        (note, "water-needs-disinfection", [name for name in doubtful if name in _BACTERIA]),
        (note, "water-no-limit", [a.parameter for a in results if a.verdict == "no-limit"]),
    ):
        if names:
            works.findings.append(make(code, at=node.xy, name=source.name, items=names))


def _tank_works(
    works: CivilWorks,
    tank: Tank,
    index: int,
    node: Node,
    hydraulics: Hydraulics,
    settings: Settings,
    mean: float,
    bearing: float | None,
) -> None:
    system, options = hydraulics.system, settings.works
    arriving, leaving = _mains(hydraulics, index)
    hours, factor = settings.pumping.hours, settings.demand.peak_day_factor
    sump = sum(system.nodes[pipe.end].draw * hours / 24 for pipe in leaving if pipe.pumped)
    passed_on = sum(system.nodes[pipe.end].draw for pipe in leaving if not pipe.pumped)
    pumped = any(pipe.pumped for pipe in arriving)
    sheet = storage(
        options,
        mean_lps=max(0.0, round((mean - (sump + passed_on) / factor) / LITRE, 9)),
        peak_day_factor=factor,
        depth=tank.water_depth_m,
        pumping_hours=hours if pumped else None,
        sump_lps=sump / LITRE,
        volume=tank.volume_m3,
    )
    side = works.add(sheet, tank.name, node.xy)["b"]
    # Water is dosed once, in the first tank that it reaches.
    first = not any(
        system.nodes[n].kind == "tank" and system.links[link].line == pipe.line
        for pipe in arriving
        for n in system.surfaces
        for link in system.around[n]
    )
    if options.chlorination and first:
        inflow = sum(system.nodes[pipe.end].draw for pipe in arriving) or mean * factor
        works.add(
            chlorination(inflow / LITRE, options, hours=hours if pumped else 24), tank.name, node.xy
        )
    if tank.existing:
        return
    if node.use == "elevated" or side > LARGEST_SIDE or tank.water_depth_m > 4:
        works.omitted.append(Phrase("omitted-structure", {"name": tank.name, "side": LARGEST_SIDE}))
        return
    roof = works.add(roof_slab(side, options), tank.name, node.xy)["t"]
    if options.tank_walls == "reinforced":
        works.add(
            reinforced_walls(side, tank.water_depth_m, roof, options, bearing), tank.name, node.xy
        )
    elif options.soil and bearing:
        works.add(gravity_wall(tank.water_depth_m, roof, options.soil, bearing), tank.name, node.xy)
    else:
        works.omitted.append(Phrase("omitted-wall", {"name": tank.name}))
