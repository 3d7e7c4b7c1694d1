"""`aquagis calc` on the civil works. Each docstring is the example in its --help."""

from typing import TYPE_CHECKING, Annotated

from aquagis.cli import calc_basis
from aquagis.cli.calc_output import Json, checked, show_sheets
from aquagis.cli.options import numbers, option, positive
from aquagis.errors import InputError, Place

if TYPE_CHECKING:
    from aquagis.settings.dossier import Works

__all__ = ["COMMANDS"]

_SOIL_OPTIONS = "--soil-weight, --friction-angle"

SoilWeight = Annotated[float | None, option("q-soil-weight", unit="kg/m³")]
Friction = Annotated[float | None, option("q-friction-angle", unit="°")]
Bearing = Annotated[float | None, positive("q-allowable-bearing", unit="t/m²", max=500)]
Concrete = Annotated[float, option("q-concrete", unit="kgf/cm²")]
Steel = Annotated[float, option("q-steel", unit="kgf/cm²")]


def _structure(
    concrete: float, steel: float, weight: float | None, angle: float | None, allowed: float | None
) -> "tuple[Works, float | None]":
    """Return the materials and the soil, and the allowable bearing if it is given or follows."""
    from aquagis.settings.dossier import Soil, Works
    from aquagis.works.soil import allowable_bearing

    soil = None
    if weight is not None or angle is not None:
        soil = checked(
            Soil,
            unit_weight_kg_m3=("--soil-weight", weight),
            friction_deg=("--friction-angle", angle),
            bearing_t_m2=("--bearing", allowed),
        )
    works = checked(
        Works,
        concrete_kgf_cm2=("--concrete", concrete),
        steel_kgf_cm2=("--steel", steel),
        soil=("--soil-weight", soil),
    )
    return works, allowable_bearing(soil)[0] if soil else allowed


def intake(
    max_yield: Annotated[float, positive("q-max-yield", unit="L/s", max=1000)],
    flow: Annotated[float, positive("q-peak-day", unit="L/s", max=1000)],
    outlet: Annotated[float, option("q-outlet", unit="in", min=0.5, max=24)],
    orifice: Annotated[float, option("q-orifice", unit="in", min=0.5, max=24)] = 1.5,
    as_json: Json = False,
) -> None:
    """aquagis calc intake --max-yield 2.3 --flow 1.13 --outlet 1.5"""
    from aquagis.works.intake import spring_intake

    sheet = spring_intake(
        max_yield_lps=max_yield, flow_lps=flow, outlet_in=outlet, orifice_in=orifice
    )
    show_sheets(as_json, sheet)


def storage(
    flow: Annotated[float, positive("q-mean-flow", unit="L/s")],
    share: Annotated[float | None, option("storage-share")] = None,
    hourly: Annotated[str | None, option("hourly")] = None,
    hours: Annotated[float | None, option("pumped-hours", min=0.1, max=24)] = None,
    starts: Annotated[int, option("pumping-starts")] = 6,
    peak_day: Annotated[float, option("q-peak-day-factor", min=1, max=5)] = 1.3,
    fire: Annotated[float, option("q-fire-volume", unit="m³")] = 0,
    reserve: Annotated[float, option("q-reserve-volume", unit="%")] = 0,
    sump: Annotated[float, option("q-pumped-out", unit="L/s", min=0)] = 0,
    depth: Annotated[float, option("q-water-depth", unit="m", min=0.3, max=20)] = 1.5,
    step: Annotated[float, option("step", unit="m³")] = 1,
    as_json: Json = False,
) -> None:
    """aquagis calc storage --flow 0.806 --sump 0.08"""
    from aquagis.settings.dossier import Works
    from aquagis.works.storage import storage as size_tank

    curve = numbers(hourly, "--hourly", 24)
    works = checked(
        Works,
        storage_percent=("--share", share),
        pumped_storage_percent=("--share", share),
        hourly_demand=("--hourly", curve and list(curve)),
        pumping_starts=("--starts", starts),
        fire_m3=("--fire", fire),
        reserve_percent=("--reserve", reserve),
        volume_step_m3=("--step", step),
    )
    sheet = size_tank(
        works,
        mean_lps=flow,
        peak_day_factor=peak_day,
        depth=depth,
        pumping_hours=hours,
        sump_lps=sump,
    )
    show_sheets(as_json, sheet)


def tank(
    side: Annotated[float, option("q-inner-side", unit="m", min=0.5, max=7)],
    depth: Annotated[float, option("q-water-depth", unit="m", min=0.3, max=4)],
    gravity: Annotated[bool, option("gravity", "--gravity")] = False,
    base: Annotated[float | None, option("q-wall-base", unit="m", min=0.3, max=10)] = None,
    concrete: Concrete = 210,
    steel: Steel = 4200,
    soil_weight: SoilWeight = None,
    friction_angle: Friction = None,
    bearing: Bearing = None,
    as_json: Json = False,
) -> None:
    """aquagis calc tank --side 3.5 --depth 1.7"""
    from aquagis.works.tank_structure import gravity_wall, reinforced_walls, roof_slab

    works, allowed = _structure(concrete, steel, soil_weight, friction_angle, bearing)
    roof = roof_slab(side, works)
    if not gravity and base is None:
        walls = reinforced_walls(side, depth, roof["t"], works, allowed)
    elif works.soil and allowed:
        walls = gravity_wall(depth, roof["t"], works.soil, allowed, base=base)
    else:
        raise InputError("missing-option", name=_SOIL_OPTIONS)
    show_sheets(as_json, roof, walls)


def bearing(
    width: Annotated[float, positive("q-footing-width", unit="m", max=50)],
    depth: Annotated[float, option("q-footing-depth", unit="m", min=0, max=20)],
    soil_weight: Annotated[float, positive("q-soil-weight", unit="kg/m³")],
    friction_angle: Friction = None,
    densities: Annotated[str | None, option("densities")] = None,
    cohesion: Annotated[float, option("q-cohesion", unit="t/m²")] = 0,
    square: Annotated[bool, option("square", "--square")] = False,
    as_json: Json = False,
) -> None:
    """aquagis calc bearing --width 0.5 --depth 1 --soil-weight 1840 --friction-angle 30.76"""
    from aquagis.settings.dossier import Soil
    from aquagis.works.soil import bearing_capacity, friction_from_density

    if densities is not None:
        loosest, densest = numbers(densities, "--densities", 2)
        in_order = 0 < loosest <= soil_weight <= densest and loosest < densest
        if friction_angle is not None or not in_order:
            raise InputError("bad-densities", Place(key="--densities"))
        friction_angle = friction_from_density(soil_weight, loosest, densest)
    soil = checked(
        Soil,
        unit_weight_kg_m3=("--soil-weight", soil_weight),
        friction_deg=("--friction-angle", friction_angle),
        cohesion_t_m2=("--cohesion", cohesion),
    )
    show_sheets(as_json, bearing_capacity(soil, width=width, depth=depth, square=square))


def chlorine(
    flow: Annotated[float, positive("q-design-flow", unit="L/s")],
    hours: Annotated[float, option("q-hours", min=0.1, max=24)] = 24,
    dose: Annotated[float, option("q-dose", unit="mg/L")] = 2,
    strength: Annotated[float, option("q-strength", unit="%", min=1)] = 65,
    tablet: Annotated[float, option("q-tablet", unit="g")] = 300,
    drip: Annotated[float | None, option("drip")] = None,
    refill: Annotated[float, option("q-refill")] = 15,
    as_json: Json = False,
) -> None:
    """aquagis calc chlorine --flow 0.71"""
    from aquagis.settings.dossier import Works
    from aquagis.works.chlorination import chlorination

    works = checked(
        Works,
        chlorination=("--drip", "tablets" if drip is None else "drip"),
        chlorine_mg_l=("--dose", dose),
        chlorine_percent=("--strength", strength),
        tablet_g=("--tablet", tablet),
        drip_tank_l=("--drip", drip),
        refill_days=("--refill", refill),
    )
    show_sheets(as_json, chlorination(flow, works, hours=hours))


def crossing(
    span: Annotated[float, option("q-span", unit="m", min=3, max=300)],
    diameter: Annotated[float, positive("q-pipe-size", unit="in", max=24)],
    weight: Annotated[float, positive("q-pipe-weight", unit="kgf/m", max=500)],
    concrete: Concrete = 210,
    steel: Steel = 4200,
    soil_weight: SoilWeight = None,
    friction_angle: Friction = None,
    bearing: Bearing = None,
    as_json: Json = False,
) -> None:
    """aquagis calc crossing --span 30 --diameter 1 --weight 2.5"""
    from aquagis.works.crossing import suspended_crossing

    works, allowed = _structure(concrete, steel, soil_weight, friction_angle, bearing)
    if allowed and not works.soil:
        raise InputError("missing-option", name=_SOIL_OPTIONS)
    sheet = suspended_crossing(
        span, bore_in=diameter, pipe_kgf_m=weight, settings=works, bearing=allowed
    )
    show_sheets(as_json, sheet)


COMMANDS = (*calc_basis.COMMANDS, intake, storage, tank, bearing, chlorine, crossing)
