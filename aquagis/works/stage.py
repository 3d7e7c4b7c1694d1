"""The works that a designed system needs, as far as the user's data allow."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from aquagis.arrays import XY
from aquagis.design.stage import Hydraulics
from aquagis.findings import Finding, error, note, warning
from aquagis.language import Phrase
from aquagis.layout.system import Node, Pipe
from aquagis.settings.dossier import Works
from aquagis.settings.file import Settings
from aquagis.settings.system import Source, Tank
from aquagis.units import INCH, LITRE
from aquagis.works.chlorination import chlorination
from aquagis.works.crossing import suspended_crossing
from aquagis.works.intake import is_outsize, spring_intake
from aquagis.works.mains import Main, mains_of, raw_inflow
from aquagis.works.soil import allowable_bearing
from aquagis.works.source import Analysis
from aquagis.works.storage import storage
from aquagis.works.tank_structure import (
    DEEPEST,
    LARGEST_SIDE,
    gravity_wall,
    reinforced_walls,
    roof_slab,
)
from aquagis.works.worksheet import Worksheet

__all__ = ["CivilWorks", "Supply", "design_works"]

_LARGE_SUMP = 50.0  # m³

_STEEL_KG_M3, _PLASTIC_KG_M3 = 7850, 1400
_STIFFEST_PLASTIC = 5e10  # Pa; a stiffer pipe is of metal


@dataclass(frozen=True)
class Supply:
    """What a source gives in the dry season, if that is known, and what is asked of it."""

    name: str
    yield_lps: float | None
    needed_lps: float

    @property
    def suffices(self) -> bool | None:
        return None if self.yield_lps is None else self.yield_lps >= self.needed_lps * (1 - 1e-6)


@dataclass
class CivilWorks:
    sheets: list[Worksheet] = field(default_factory=list)
    supplies: list[Supply] = field(default_factory=list)
    analyses: dict[str, list[Analysis]] = field(default_factory=dict)
    omitted: list[Phrase] = field(default_factory=list)  # each says what the part needs
    findings: list[Finding] = field(default_factory=list)

    def add(self, sheet: Worksheet, name: str, at: XY | None = None) -> Worksheet:
        sheet.name = name
        self.sheets.append(sheet)
        if checks := [step.what for step in sheet.failures]:
            self.findings.append(
                error("work-fails", at=at, work=sheet.title, name=name, checks=checks)
            )
        return sheet

    def omit(self, part: str, **values: object) -> None:
        self.omitted.append(Phrase(f"omitted-{part}", values))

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
    index_of = {system.nodes[n].name: n for n in system.surfaces}
    mains = mains_of(system, settings.pumping.hours)
    peak_day = {name: mean * settings.demand.peak_day_factor for name, mean in through.items()}
    bearing = None
    if settings.works.soil:
        bearing, working = allowable_bearing(settings.works.soil)
        works.sheets += working
    for source in settings.sources:
        index = index_of[source.name]
        if source.name in gaugings:
            works.add(gaugings[source.name], source.name)
        leaving = [main for main in mains if main.start == index]
        _add_source(works, source, system.nodes[index], leaving, peak_day[source.name])
        _judge_water(works, system.nodes[index], chlorinated=bool(settings.works.chlorination))
    for tank in settings.tanks:
        index = index_of[tank.name]
        node = system.nodes[index]
        sheet = _tank_volume(tank, index, mains, through[tank.name], settings)
        side = works.add(sheet, tank.name, node.xy)["b"]
        if sheet.values.get("Vb", 0) > max(_LARGE_SUMP, sheet["Vn"] / 2):
            works.findings.append(
                warning("sump-large", node.xy, name=tank.name, volume=sheet["Vb"])
            )
        _add_tank_structure(works, tank, node, side, settings.works, bearing)
        if settings.works.chlorination and (
            dosed := _dosed_flow(index, mains, peak_day[tank.name])
        ):
            flow, hours = dosed
            works.add(chlorination(flow / LITRE, settings.works, hours=hours), tank.name, node.xy)
    if (fire := settings.demand.fire_lps) and not settings.works.fire_m3:
        works.findings.append(warning("fire-unstored", flow=fire, volume=3.6 * fire))
    if settings.tanks and not settings.works.chlorination:
        works.omit("chlorination")
    for pipe in system.pipes:
        if pipe.crossing == "suspended" and not pipe.existing:
            works.add(_crossing(pipe, settings.works, bearing), pipe.id, pipe.profile.xy[0])
    return works


def _add_source(
    works: CivilWorks, source: Source, node: Node, leaving: Sequence[Main], peak_day: float
) -> None:
    gauged = works.of("gauging", source.name)
    drawn = sum(main.flow for main in leaving)
    # A well stores nothing, so it must give the pump's flow.
    needed = drawn if source.kind == "well" else peak_day
    dry_yield = source.yield_lps or (gauged["Qe"] if gauged else None)
    works.supplies.append(Supply(source.name, dry_yield, needed / LITRE))
    if source.kind == "well":
        works.omit("well", name=source.name)
    elif source.max_yield_lps and leaving:
        # Trade sizes count 25 mm to the inch, and go by quarters.
        quarters = round(max(main.outlet.nominal for main in leaving) / 0.025 * 4 - 0.1)
        sheet = spring_intake(
            max_yield_lps=source.max_yield_lps,
            flow_lps=sum(main.daily for main in leaving) / LITRE,
            outlet_in=max(0.5, quarters / 4),
        )
        works.add(sheet, source.name, node.xy)
        if is_outsize(sheet):
            sizes = {"width": sheet["B"], "height": sheet["Hc"]}
            works.findings.append(warning("intake-outsize", at=node.xy, name=source.name, **sizes))
    else:
        works.omit("intake", name=source.name)


def _judge_water(works: CivilWorks, node: Node, *, chlorinated: bool) -> None:
    results = works.analyses.get(node.name, [])
    if not results:
        works.omit("quality", name=node.name)
    doubtful = [result for result in results if result.is_doubtful]
    chemical = [result for result in doubtful if not result.yields_to_chlorine]
    bacterial = [result for result in doubtful if result.yields_to_chlorine]
    unlimited = [result for result in results if result.limit is None]
    for make, code, found in (
        (warning, "water-needs-treatment", chemical),
        (note if chlorinated else warning, "water-needs-disinfection", bacterial),
        (note, "water-no-limit", [result for result in unlimited if result.is_known]),
        (warning, "water-not-judged", [result for result in unlimited if not result.is_known]),
    ):
        if found:
            labels = [result.label for result in found]
            works.findings.append(make(code, at=node.xy, name=node.name, items=labels))


def _tank_volume(
    tank: Tank, index: int, mains: Sequence[Main], mean: float, settings: Settings
) -> Worksheet:
    """`mean` is all that passes through the tank, of which its mains take their part."""
    factor = settings.demand.peak_day_factor
    leaving = [main for main in mains if main.start == index]
    distributed = mean - sum(main.daily for main in leaving) / factor
    filled_by_pump = any(main.pumped for main in mains if main.end == index)
    return storage(
        settings.works,
        mean_lps=max(0.0, round(distributed / LITRE, 9)),
        peak_day_factor=factor,
        depth=tank.water_depth_m,
        pumping_hours=settings.pumping.hours if filled_by_pump else None,
        sump_lps=sum(main.daily for main in leaving if main.pumped) / LITRE,
        volume=tank.volume_m3,
    )


def _add_tank_structure(
    works: CivilWorks, tank: Tank, node: Node, side: float, options: Works, bearing: float | None
) -> None:
    depth = tank.water_depth_m
    if tank.existing:
        if tank.volume_m3 is None:
            works.omit("existing-volume", name=tank.name)
    elif node.use == "elevated" or side > LARGEST_SIDE or depth > DEEPEST:
        works.omit("structure", name=tank.name, side=LARGEST_SIDE, depth=DEEPEST)
    else:
        roof = works.add(roof_slab(side, options), tank.name, node.xy)["t"]
        if options.tank_walls == "reinforced":
            works.add(reinforced_walls(side, depth, roof, options, bearing), tank.name, node.xy)
        elif options.soil and bearing:
            works.add(gravity_wall(depth, roof, options.soil, bearing), tank.name, node.xy)
        else:
            works.omit("wall", name=tank.name)


def _dosed_flow(tank: int, mains: Sequence[Main], peak_day: float) -> tuple[float, float] | None:
    """Return the flow to dose and its hours a day. Water is dosed once, in its first tank."""
    if not any(main.end == tank for main in mains):
        return (peak_day, 24) if peak_day else None
    raw = raw_inflow(tank, mains)
    if not raw:
        return None
    hours = max(main.hours for main, _ in raw)
    return sum(main.daily * share for main, share in raw) * 24 / hours, hours


def _crossing(pipe: Pipe, options: Works, bearing: float | None) -> Worksheet:
    product = pipe.laid
    density = _STEEL_KG_M3 if product.modulus > _STIFFEST_PLASTIC else _PLASTIC_KG_M3
    return suspended_crossing(
        pipe.profile.length,
        bore_in=product.bore / INCH,
        pipe_kgf_m=density * math.pi / 4 * (product.outside**2 - product.bore**2),
        settings=options,
        bearing=bearing,
    )
