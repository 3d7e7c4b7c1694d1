"""`aquagis calc` on the design basis and the works. Each docstring is the example in its --help."""

from pathlib import Path
from typing import Annotated, Any

from aquagis.cli.calc_output import Json, checked, show_blocks, show_sheets
from aquagis.cli.options import argument, listed, numbers, option, positive
from aquagis.cli.terminal import terminal
from aquagis.errors import InputError, Place

__all__ = ["COMMANDS"]

Depth = Annotated[float, option("q-water-depth", unit="m", min=0.3, max=20)]
SoilWeight = Annotated[float | None, option("q-soil-weight", unit="kg/m³")]
Friction = Annotated[float | None, option("q-friction-angle", unit="°")]
Bearing = Annotated[float | None, option("q-allowable-bearing", unit="t/m²")]
Concrete = Annotated[float, option("q-concrete", unit="kgf/cm²")]
Steel = Annotated[float, option("q-steel", unit="kgf/cm²")]


def _works(given: dict[str, Any], **more: Any) -> tuple[Any, float | None]:
    """Return the settings of the works, and the soil's allowable bearing if it was described."""
    from aquagis.settings.dossier import Works
    from aquagis.works.soil import allowable_bearing

    names = {
        "soil_weight": "unit_weight_kg_m3",
        "friction_angle": "friction_deg",
        "bearing": "bearing_t_m2",
    }
    soil = {key: given[name] for name, key in names.items() if given.get(name) is not None}
    works = checked(
        Works,
        concrete_kgf_cm2=given.get("concrete"),
        steel_kgf_cm2=given.get("steel"),
        soil=soil or None,
        **more,
    )
    return works, works.soil and allowable_bearing(works.soil)[0]


def population(
    present: Annotated[float, positive("q-present")],
    years: Annotated[float, option("q-years")] = 20,
    rate: Annotated[float | None, option("q-rate", unit="%")] = None,
    censuses: Annotated[str | None, option("censuses")] = None,
    base_year: Annotated[int | None, option("base-year")] = None,
    growth: Annotated[str, option("growth")] = "geometric",
    balance: Annotated[str | None, option("balance")] = None,
    saturation: Annotated[str | None, option("saturation")] = None,
    supply: Annotated[float, option("q-supply", unit="L/d")] = 100,
    losses: Annotated[float, option("q-losses", unit="%")] = 0,
    peak_day: Annotated[float, option("q-peak-day-factor")] = 1.3,
    peak_hour: Annotated[float, option("q-peak-hour-factor")] = 2.0,
    as_json: Json = False,
) -> None:
    """aquagis calc population --present 462 --censuses 1993=1046,2007=1417 --growth simple"""
    from aquagis.design.demand import estimate_demand, projections
    from aquagis.export.report.blocks import table_of
    from aquagis.settings.design import DemandSettings
    from aquagis.works.hydraulic_sheets import demand_sheet

    if rate is None and not censuses and growth not in ("balance", "saturation"):
        raise InputError("missing-key", Place(key="calc"), name="--rate / --censuses")
    counts = [list(numbers(item.replace("=", ","), "--censuses", 2)) for item in listed(censuses)]
    changes = dict(
        zip(
            ("births", "deaths", "net_migration"),
            numbers(balance, "--balance", 3) or (),
            strict=False,
        )
    )
    lots, persons = numbers(saturation, "--saturation", 2) or (0, None)
    settings = checked(
        DemandSettings, population=present, years=years, growth_percent=rate, censuses=counts, base_year=base_year, growth=growth,
        saturation_persons=persons, supply_lpd=supply, losses_percent=losses, peak_day_factor=peak_day, peak_hour_factor=peak_hour, **changes,
    )  # fmt: skip
    show_sheets(as_json, demand_sheet(estimate_demand(lots, settings, Place(key="calc")), settings))
    if not as_json:
        found = projections(present, lots, settings, years)
        rows = [
            (terminal.words(f"growth-{name}"), people)
            for name, people in found.items()
            if rate is not None or counts or name in ("balance", "saturation")
        ]
        show_blocks(False, [table_of(terminal.words, "projections", "method people:0", rows)])


def gauging(
    times: Annotated[str, option("times")],
    volume: Annotated[float | None, option("q-vessel", unit="L")] = None,
    length: Annotated[float | None, option("q-float-run", unit="m")] = None,
    area: Annotated[float | None, option("q-wet-section", unit="m²")] = None,
    dry_share: Annotated[float, option("q-dry-share")] = 0.75,
    needed: Annotated[float | None, positive("q-peak-day", unit="L/s")] = None,
    as_json: Json = False,
) -> None:
    """aquagis calc gauging --volume 18 --times 8.9,9,9.1 --needed 1.13"""
    from aquagis.settings.system import Gauging
    from aquagis.works.source import gauge

    readings = checked(
        Gauging,
        times_s=list(numbers(times, "--times")),
        volume_l=volume,
        length_m=length,
        area_m2=area,
        dry_season_share=dry_share,
    )
    sheet = gauge(readings, Place(key="calc"))
    if needed:
        sheet.given("Qmd", needed, "L/s", "peak-day")
        sheet.check("Qe >= Qmd", "L/s", "dry-flow")
    show_sheets(as_json, sheet)


def quality(
    results: Annotated[list[str], argument("results")],
    standard: Annotated[str, option("standard")] = "peru-rural",
    as_json: Json = False,
) -> None:
    """aquagis calc quality turbidity=0.24 "arsenic=<0.005" """
    from aquagis.export.report.quality import quality_table
    from aquagis.standards import find_data
    from aquagis.standards.standard import read_standard
    from aquagis.works.source import assess_quality

    limits = read_standard(find_data("rules", standard, Path(), Place(key="--standard"))).quality
    analyses = assess_quality(
        {name: value for name, _, value in (item.partition("=") for item in results)},
        limits,
        Place(key="calc"),
    )
    show_blocks(as_json, [quality_table("", analyses, terminal.words)])


def intake(
    max_yield: Annotated[float, positive("q-max-yield", unit="L/s")],
    flow: Annotated[float, positive("q-peak-day", unit="L/s")],
    outlet: Annotated[float, positive("q-outlet", unit="in")],
    orifice: Annotated[float, positive("q-orifice", unit="in")] = 1.5,
    as_json: Json = False,
) -> None:
    """aquagis calc intake --max-yield 2.3 --flow 1.13 --outlet 1.5"""
    from aquagis.works.source import spring_intake

    show_sheets(
        as_json,
        spring_intake(max_yield_lps=max_yield, flow_lps=flow, outlet_in=outlet, orifice_in=orifice),
    )


def storage(
    flow: Annotated[float, positive("q-mean-flow", unit="L/s")],
    share: Annotated[float, option("q-storage-share", unit="%")] = 25,
    hourly: Annotated[str | None, option("hourly")] = None,
    hours: Annotated[float | None, option("q-hours", min=0.1, max=24)] = None,
    peak_day: Annotated[float, option("q-peak-day-factor", min=1)] = 1.3,
    fire: Annotated[float, option("q-fire-volume", unit="m³")] = 0,
    reserve: Annotated[float, option("q-reserve-volume", unit="%")] = 0,
    sump: Annotated[float, option("q-pumped-out", unit="L/s", min=0)] = 0,
    depth: Depth = 1.5,
    step: Annotated[float, option("step", unit="m³")] = 1,
    as_json: Json = False,
) -> None:
    """aquagis calc storage --flow 0.806 --sump 0.08"""
    from aquagis.works.storage import storage as size_tank

    curve = hourly and list(numbers(hourly, "--hourly", 24))
    works, _ = _works(
        {},
        storage_percent=share,
        pumped_storage_percent=share,
        hourly_demand=curve,
        fire_m3=fire,
        reserve_percent=reserve,
        volume_step_m3=step,
    )
    show_sheets(
        as_json,
        size_tank(
            works,
            mean_lps=flow,
            peak_day_factor=peak_day,
            depth=depth,
            pumping_hours=hours,
            sump_lps=sump,
        ),
    )


def tank(
    side: Annotated[float, option("q-inner-side", unit="m", min=0.5, max=7)],
    depth: Annotated[float, option("q-water-depth", unit="m", min=0.3, max=4)],
    gravity: Annotated[bool, option("gravity", "--gravity")] = False,
    base: Annotated[float | None, option("q-wall-base", unit="m", min=0.3)] = None,
    concrete: Concrete = 210,
    steel: Steel = 4200,
    soil_weight: SoilWeight = None,
    friction_angle: Friction = None,
    bearing: Bearing = None,
    as_json: Json = False,
) -> None:
    """aquagis calc tank --side 3.5 --depth 1.7"""
    works, allowed = _works(locals())
    from aquagis.works.tank_structure import gravity_wall, reinforced_walls, roof_slab

    roof = roof_slab(side, works)
    if gravity and allowed is None:
        raise InputError("missing-key", Place(key="calc"), name="--soil-weight, --friction-angle")
    walls = (
        gravity_wall(depth, roof["t"], works.soil, allowed, base=base)
        if gravity and allowed
        else reinforced_walls(side, depth, roof["t"], works, allowed)
    )
    show_sheets(as_json, roof, walls)


def bearing(
    width: Annotated[float, positive("q-footing-width", unit="m")],
    depth: Annotated[float, option("q-footing-depth", unit="m", min=0)],
    soil_weight: Annotated[float, option("q-soil-weight", unit="kg/m³")],
    friction_angle: Friction = None,
    densities: Annotated[str | None, option("densities")] = None,
    cohesion: Annotated[float, option("q-cohesion", unit="t/m²")] = 0,
    square: Annotated[bool, option("square", "--square")] = False,
    as_json: Json = False,
) -> None:
    """aquagis calc bearing --width 0.5 --depth 1 --soil-weight 1840 --friction-angle 30.76"""
    from aquagis.settings.dossier import Soil
    from aquagis.works.soil import bearing_capacity, friction_from_density

    limits = numbers(densities, "--densities", 2)
    if friction_angle is None and limits and 0 < limits[0] <= soil_weight <= limits[1] != limits[0]:
        friction_angle = friction_from_density(soil_weight, *limits)
    soil = checked(
        Soil, unit_weight_kg_m3=soil_weight, friction_deg=friction_angle, cohesion_t_m2=cohesion
    )
    show_sheets(as_json, bearing_capacity(soil, width=width, depth=depth, square=square))


def chlorine(
    flow: Annotated[float, positive("q-peak-day", unit="L/s")],
    dose: Annotated[float, option("q-dose", unit="mg/L")] = 2,
    strength: Annotated[float, option("q-strength", unit="%")] = 65,
    tablet: Annotated[float, option("q-tablet", unit="g")] = 300,
    drip: Annotated[float | None, option("drip")] = None,
    refill: Annotated[float, option("q-refill")] = 15,
    as_json: Json = False,
) -> None:
    """aquagis calc chlorine --flow 0.71"""
    from aquagis.works.chlorination import chlorination

    kind = "tablets" if drip is None else "drip"
    works, _ = _works(
        {},
        chlorination=kind,
        chlorine_mg_l=dose,
        chlorine_percent=strength,
        tablet_g=tablet,
        drip_tank_l=drip,
        refill_days=refill,
    )
    show_sheets(as_json, chlorination(flow, works))


def crossing(
    span: Annotated[float, option("q-span", unit="m", min=3, max=300)],
    diameter: Annotated[float, positive("q-pipe-size", unit="in")],
    weight: Annotated[float, positive("q-pipe-weight", unit="kgf/m")],
    concrete: Concrete = 210,
    steel: Steel = 4200,
    soil_weight: SoilWeight = None,
    friction_angle: Friction = None,
    bearing: Bearing = None,
    as_json: Json = False,
) -> None:
    """aquagis calc crossing --span 30 --diameter 1 --weight 2.5"""
    works, allowed = _works(locals())
    from aquagis.works.crossing import suspended_crossing

    show_sheets(
        as_json,
        suspended_crossing(
            span, bore_in=diameter, pipe_kgf_m=weight, settings=works, bearing=allowed
        ),
    )


COMMANDS = (population, gauging, quality, intake, storage, tank, bearing, chlorine, crossing)
