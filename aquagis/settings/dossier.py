"""Sections on civil works, money, time and the environment."""

from typing import Annotated, Literal

from pydantic import Field

from aquagis.settings.base import Name, Names, Section, key

__all__ = ["Costs", "Environment", "Soil", "Task", "Works"]


Weight = Annotated[float, Field(ge=0, le=1e9)]
HourlyWeights = Annotated[list[Weight], Field(min_length=24, max_length=24)]


class Soil(Section):
    """The foundation soil. Without it, no bearing or stability check is made."""

    unit_weight_kg_m3: float = key(..., "Unit weight.", ge=800, le=2800)
    friction_deg: float = key(..., "Angle of internal friction.", ge=5, le=50)
    cohesion_t_m2: float = key(0.0, "Cohesion.", ge=0, le=50)
    bearing_t_m2: float | None = key(None, "Allowable bearing; computed if left out.", gt=0, le=500)


class Works(Section):
    """Tanks, chlorination and crossings."""

    storage_percent: float = key(
        25.0, "Regulating volume, as a share of the mean day.", gt=0, le=300
    )
    pumped_storage_percent: float = key(
        30.0, "The same for a tank filled by pumping.", gt=0, le=300
    )
    hourly_demand: HourlyWeights | None = key(
        None, "24 hourly weights from midnight; the volume then comes from the mass curve."
    )
    pumping_starts: int = key(6, "Hour at which pumping starts, for the mass curve.", ge=0, le=23)
    fire_m3: float = key(0.0, "Fire volume in each tank that feeds a network.", ge=0, le=1e4)
    reserve_percent: float = key(0.0, "Reserve, as a share of the mean day.", ge=0, le=300)
    sump_percent: float = key(
        100.0, "Share of the peak day's pumping that a tank holds for its pump.", ge=0, le=300
    )
    volume_step_m3: float = key(1.0, "Volumes are rounded up to this.", gt=0, le=1000)
    tank_walls: Literal["reinforced", "gravity"] = key(
        "reinforced", "Reinforced or cyclopean concrete."
    )
    concrete_kgf_cm2: float = key(210.0, "Strength of the concrete, f'c.", ge=100, le=700)
    steel_kgf_cm2: float = key(4200.0, "Yield of the reinforcement, fy.", ge=2000, le=6000)
    soil: Soil | None = key(None, "The foundation soil.")
    chlorination: Literal["tablets", "drip"] | None = key(None, "Kind of chlorinator.")
    chlorine_mg_l: float = key(2.0, "Dose.", gt=0, le=20)
    chlorine_percent: float = key(65.0, "Active chlorine in the product.", gt=0, le=100)
    tablet_g: float = key(300.0, "Mass of a tablet.", gt=0)
    drip_tank_l: float | None = key(None, "Volume of the solution tank; chosen if left out.", gt=0)
    refill_days: float = key(15.0, "Days between refills of the solution tank.", gt=0, le=365)
    max_solution_mg_l: float = key(
        50_000.0, "Most chlorine in the solution of a drip.", gt=0, le=150_000
    )
    wind_kgf_m2: float = key(122.0, "Wind on a suspended crossing.", ge=0, le=1000)


class Task(Section):
    """A bar of the schedule. One named as a chapter of the budget replaces that chapter's."""

    name: Name = key(..., "A chapter, such as earthworks, or a task of your own.")
    days: float | None = key(
        None, "Working days; from the production rates by default.", gt=0, le=1e4
    )
    after: Names | None = key(None, "Tasks that must end before it starts.")
    crews: float = key(1.0, "Crews that share the work.", gt=0)


class Costs(Section):
    """The budget, the schedule and the tariff."""

    prices: str = key("peru", "A bundled price file's name, or the path of your own CSV or xlsx.")
    overhead_percent: float = key(10.0, "On the direct cost.", ge=0, le=200)
    profit_percent: float = key(7.0, "On the direct cost.", ge=0, le=200)
    tax_percent: float = key(0.0, "On the subtotal.", ge=0, le=100)
    trench_width_m: float = key(0.4, "Least width; at least the pipe plus 0.30 m.", gt=0, le=5)
    bedding_m: float = key(0.1, "Depth of the bed under the pipe.", ge=0, le=1)
    paved_percent: float = key(0.0, "Share of the network that lies under paving.", ge=0, le=100)
    tasks: list[Task] = key([], "Changes to the schedule.")
    operator_per_month: float | None = key(None, "Wages; needed for the tariff.", ge=0)
    chlorine_per_kg: float | None = key(None, "Price of the chlorine product.", ge=0)
    maintenance_percent: float = key(0.5, "Of the investment, each year.", ge=0, le=50)
    administration_percent: float = key(
        15.0, "Of wages, chlorine, energy and maintenance.", ge=0, le=200
    )
    reserve_percent: float = key(10.0, "Of the same four.", ge=0, le=200)
    tariff_step: float = key(1.0, "The monthly tariff is rounded up to this.", gt=0)
    tariff: float | None = key(
        None, "Monthly charge per dwelling, in place of the computed one.", ge=0
    )
    discount_percent: float = key(
        8.0, "Rate for the net present value, and for a pump's energy.", ge=0, le=100
    )


class Environment(Section):
    """The environmental assessment."""

    matrix: str | None = key(
        None, "Scored Leopold table; `aquagis calc leopold` writes a template."
    )
