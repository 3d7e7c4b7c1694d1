"""Sections on demand, limits, hydraulics and the choice of pipes."""

from typing import Annotated, Literal

from pydantic import Field

from aquagis.settings.base import Name, Position, Section, key

__all__ = ["DemandSettings", "Hydraulics", "PipeSettings", "Pumping", "Rules", "User"]

Temperature = Annotated[float, Field(ge=0, le=100)]
Growth = Literal[
    "simple", "geometric", "arithmetic", "increments", "parabola", "cubic", "balance", "saturation"
]


class User(Section):
    """A school, clinic, shop or other user beside the dwellings."""

    name: Name = key(..., "Name in the report.")
    kind: str | None = key(None, "Row of the standard's table of users, such as school or shop.")
    count: float = key(1.0, "How many: buildings, pupils or beds.", gt=0, le=1e6)
    supply_lpd: float | None = key(
        None, "Litres a day for each, in place of the table's.", gt=0, le=1e7
    )
    at: Position | None = key(None, "Where it draws; spread over all lots if left out.")


class DemandSettings(Section):
    """People and their water."""

    persons_per_dwelling: float = key(5.0, "Persons in a dwelling today.", gt=0, le=1000)
    population: float | None = key(
        None, "People today, in place of dwellings × persons.", gt=0, le=1e7
    )
    growth: Growth = key("geometric", "Method of projection.")
    growth_percent: float = key(
        2.0, "Yearly growth; from the censuses if those are given.", ge=-5, le=15
    )
    censuses: list[Annotated[list[float], Field(min_length=2, max_length=2)]] = key(
        [], "[[year, people], ...] of the place or its district."
    )
    base_year: int | None = key(
        None, "Year of today's count; the last census by default.", ge=1900, le=2200
    )
    births: float | None = key(None, "Births a year, for the balance method.", ge=0)
    deaths: float = key(0.0, "Deaths a year, for the balance method.", ge=0)
    net_migration: float = key(0.0, "Arrivals less departures a year, for the balance method.")
    saturation_persons: float | None = key(
        None, "Persons on every lot once built up.", gt=0, le=1000
    )
    years: float = key(20.0, "Design period.", ge=0, le=100)
    supply_lpd: float = key(100.0, "Litres per person a day.", gt=0, le=2000)
    supply: str | None = key(None, "Row of the standard's supply table, in place of supply_lpd.")
    losses_percent: float = key(0.0, "Share of the water produced that is lost.", ge=0, le=70)
    peak_day_factor: float = key(1.3, "Peak day over the mean.", ge=1, le=5)
    peak_hour_factor: float = key(2.0, "Peak hour over the mean.", ge=1, le=10)
    simultaneous_k: float | None = key(
        None, "Branches carry at least k·sqrt(n − 1) L/s for n homes.", gt=0, le=1
    )
    fire_lps: float = key(0.0, "Fire flow at one hydrant, on top of the peak day.", ge=0, le=500)
    users: list[User] = key([], "Other users.")


class Rules(Section):
    """Limits. Each overrides the standard's."""

    min_pressure_m: float = key(10.0, "Least pressure at a service at the peak hour.", ge=0, le=100)
    max_static_pressure_m: float = key(
        50.0, "Greatest pressure at a service at rest.", gt=0, le=1000
    )
    min_fire_pressure_m: float = key(
        5.0, "Least pressure at a service during a fire.", ge=0, le=100
    )
    min_velocity_ms: float = key(0.3, "Slower pipes are reported, not refused.", ge=0, le=3)
    max_velocity_ms: float = key(3.0, "Greatest velocity.", gt=0, le=20)
    max_unit_loss_m_km: float | None = key(None, "Greatest friction loss.", gt=0)
    min_main_mm: float = key(25.0, "Least nominal size of a main.", ge=0, le=2000)
    min_loop_mm: float = key(
        25.0, "Least nominal size of a feeder or a pipe in a loop.", ge=0, le=2000
    )
    min_branch_mm: float = key(20.0, "Least nominal size of a branch.", ge=0, le=2000)
    rating_share: float = key(
        0.8, "Share of a pipe's rating that static pressure may use.", gt=0, le=1
    )
    max_float_pressure_m: float = key(100.0, "Greatest static pressure on a float valve.", gt=0)
    chamber_inlet_m: float = key(2.0, "Least head left at a chamber's inlet.", ge=0, le=20)
    tank_inlet_m: float = key(1.0, "Least head left at the inlet of a tank or box.", ge=0, le=20)
    cover_m: float = key(0.8, "Earth over the crown, across country.", gt=0, le=5)
    street_cover_m: float = key(1.0, "Earth over the crown, in the network.", gt=0, le=5)
    valve_prominence_m: float = key(
        2.0, "Least rise or dip that takes an air valve or wash-out.", gt=0
    )
    air_valve_spacing_m: float = key(2000.0, "Longest main without an air valve.", ge=50)
    isolation_spacing_m: float = key(500.0, "Most network pipe shut off by one repair.", ge=50)
    hydrant_spacing_m: float | None = key(
        None, "Distance between hydrants; none if left out.", ge=30
    )
    soil_bearing_kpa: float = key(100.0, "Bearing of the trench wall behind a thrust block.", gt=0)


class Hydraulics(Section):
    """The hydraulic calculation."""

    friction: str = key("hazen-williams", "Friction law; docs/hydraulics.md lists them.")
    constants: Annotated[list[float], Field(min_length=3, max_length=3)] | None = key(
        None, "Your own [k, a, b] in h = k L Q^a / (C^a D^b), for m and m³/s."
    )
    temperature_c: Temperature = key(15.0, "Temperature of the water.")
    length_factor: float = key(
        1.0, "Multiplies every length, as an allowance for losses.", ge=1, le=2
    )
    minor_losses: bool = key(False, "Add the losses of tees, bends and valves.")
    compare_temperatures_c: list[Temperature] = key(
        [5.0, 10.0, 20.0, 30.0], "Where the two laws are compared.", max_length=12
    )
    methods: list[str] = key(["hardy-cross"], "Hand methods whose sheets go into the report.")


class PipeSettings(Section):
    """The catalogue, and how sizes are chosen from it."""

    catalog: str = key("peru-inch", "A bundled catalogue's name, or the path of your own CSV.")
    material: str | None = key(None, "Material to bury; the catalogue's first by default.")
    exposed_material: str = key("steel", "Material of crossings, and where no other holds.")
    effort: Literal["quick", "normal", "thorough"] = key("quick", "How long loops are searched.")
    split: bool = key(True, "Allow two sizes along one reach of a branch or main.")
    buildable: bool = key(True, "Avoid speckle, short pieces and rare sizes.")
    chamber_cost: float = key(4000.0, "Weighs a break-pressure chamber against pipe.", gt=0)
    reducing_valves: bool = key(True, "Let a branch take a reducing valve in place of a chamber.")
    reducing_valve_cost: float | None = key(None, "The same for that valve; 1.5 chambers.", gt=0)
    service_reducer_cost: float | None = key(None, "Lets service reducers compete on price.", gt=0)


class Pumping(Section):
    """Pumped mains."""

    hours: float = key(8.0, "Hours of pumping a day.", gt=0, le=24)
    efficiency: float = key(0.7, "Efficiency of the pump.", gt=0.05, le=1)
    motor_efficiency: float = key(0.85, "Efficiency of the motor.", gt=0.05, le=1)
    energy_per_kwh: float = key(0.8, "Price of energy, in the catalogue's currency.", gt=0)
    suction_lift_m: float = key(0.0, "Pump above the water that it draws.", ge=-50, le=20)
    suction_loss_m: float = key(0.5, "Loss in the suction pipe.", ge=0, le=10)
    npsh_required_m: float = key(3.0, "From the maker's curve.", ge=0, le=20)
