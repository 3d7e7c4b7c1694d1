"""`aquagis calc` on one pipe. Each docstring is the example in its --help."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from aquagis.cli.calc_output import Json, show_blocks, show_sheets
from aquagis.cli.models import numbers_within
from aquagis.cli.options import numbers, option, positive
from aquagis.cli.pipe_options import PipeOptions, with_pipe_options
from aquagis.cli.terminal import terminal
from aquagis.errors import InputError, Place
from aquagis.language import Phrase
from aquagis.units import LITRE, MILLIMETRE

if TYPE_CHECKING:
    from aquagis.works.worksheet import Worksheet

__all__ = ["COMMANDS"]

_BORES_MM, _VELOCITIES = (3.0, 5000.0), (0.001, 20.0)
_MOST_IN_GRID = 24
_BORE_PER_WALL = 19  # SDR 21

Flow = Annotated[float, positive("q-flow", unit="L/s", max=1e6)]
Length = Annotated[float, positive("h-length_m", max=1e7)]
Head = Annotated[float, positive("head", max=1e4)]
Bore = Annotated[
    float, option("q-bore", "--diameter", "--bore", unit="mm", min=_BORES_MM[0], max=_BORES_MM[1])
]


def _pipe_sheet(pipe: PipeOptions, flow: float, bore: float, length: float) -> "Worksheet":
    from aquagis.hydraulics.friction import DarcyWeisbach, area_of, friction_factor, friction_law
    from aquagis.hydraulics.single_pipe import total_loss
    from aquagis.hydraulics.water import viscosity
    from aquagis.works.worksheet import Worksheet

    law, data, sheet = pipe.law, pipe.over(length), Worksheet("pipe", pipe.law.name.title())
    lost, velocity = total_loss(law, flow, bore=bore, **data), flow / area_of(bore)
    reynolds = velocity * bore / viscosity(pipe.temperature)
    sheet.given("flow_lps", flow / LITRE, "L/s", "flow")
    sheet.given("bore_mm", bore / MILLIMETRE, "mm", "bore")
    sheet.given("loss_m", lost, "m", "loss")
    sheet.given("unit_loss_m_km", 1000 * lost / data["length"], "m/km", "unit-loss")
    sheet.given("velocity_ms", velocity, "m/s", "velocity")
    sheet.given("reynolds", reynolds, "", "reynolds")
    if isinstance(law, DarcyWeisbach):
        factor = friction_factor(reynolds, data["roughness"] / bore, explicit=law.explicit)
        sheet.given("f", factor, "", "friction-factor")
    else:
        darcy = friction_law("darcy-weisbach", temperature=pipe.temperature)
        sheet.given("darcy_loss_m", total_loss(darcy, flow, bore=bore, **data), "m", "darcy-loss")
    sheet.remarks.append(_wall_remark(pipe))
    _note_range(pipe, bore, velocity)
    return sheet


def _wall_remark(pipe: PipeOptions) -> Phrase:
    values = {"c": pipe.wall.c, "roughness": pipe.wall.roughness_mm}
    return Phrase("wall", values | {"temperature": pipe.temperature})


def _note_range(pipe: PipeOptions, bore: float, velocity: float) -> None:
    import numpy as np

    from aquagis.findings import note
    from aquagis.hydraulics.validity import outside_range

    if reasons := outside_range(pipe.law, np.array([bore]), np.array([velocity]), pipe.temperature):
        terminal.findings([note("pipe-out-of-range", name=pipe.law.name.title(), reasons=reasons)])


@with_pipe_options()
def loss(
    pipe: PipeOptions, flow: Flow, diameter: Bore, length: Length, as_json: Json = False
) -> None:
    """aquagis calc loss --flow 1.13 --diameter 50.8 --length 125"""
    show_sheets(as_json, _pipe_sheet(pipe, flow * LITRE, pipe.bore(diameter), length))


@with_pipe_options()
def capacity(
    pipe: PipeOptions, head: Head, diameter: Bore, length: Length, as_json: Json = False
) -> None:
    """aquagis calc capacity --head 100 --diameter 152.4 --length 3000"""
    from aquagis.hydraulics.single_pipe import flow_for_loss

    bore = pipe.bore(diameter)
    flow = flow_for_loss(pipe.law, head, bore=bore, **pipe.over(length))
    show_sheets(as_json, _pipe_sheet(pipe, flow, bore, length))


@with_pipe_options()
def diameter(
    pipe: PipeOptions,
    flow: Flow,
    head: Head,
    length: Length,
    between: Annotated[str | None, option("between")] = None,
    as_json: Json = False,
) -> None:
    """aquagis calc diameter --flow 45 --head 100 --length 3000 --between 101.6,152.4"""
    from aquagis.hydraulics.single_pipe import bore_for_loss, smaller_length, total_loss

    flow, data = flow * LITRE, pipe.over(length)
    bore = bore_for_loss(pipe.law, head, flow=flow, **data)
    sheet = _pipe_sheet(pipe, flow, bore, length)
    if between is not None:
        small, large = sorted(numbers(between, "--between", 2))
        if (
            not _BORES_MM[0] <= small <= bore / MILLIMETRE <= large <= _BORES_MM[1]
            or small == large
        ):
            raise InputError("not-between", Place(key="--between"), bore=bore / MILLIMETRE)
        small_loss = total_loss(pipe.law, flow, bore=pipe.bore(small), **data)
        large_loss = total_loss(pipe.law, flow, bore=pipe.bore(large), **data)
        lower = smaller_length(length, head, large_loss=large_loss, small_loss=small_loss)
        sheet.given("large_length_m", length - lower, "m", "large-length")
        sheet.given("small_length_m", lower, "m", "small-length")
    show_sheets(as_json, sheet)


@with_pipe_options("minor", "length_factor", temperature=15)
def corrected_c(
    pipe: PipeOptions,
    diameters: Annotated[str | None, option("diameters", "--diameters", "--diameter")] = None,
    velocities: Annotated[str | None, option("velocities", "--velocities", "--velocity")] = None,
    chart: Annotated[Path | None, option("chart")] = None,
    as_json: Json = False,
) -> None:
    """aquagis calc corrected-c --material pvc --roughness 0.4"""
    from aquagis.export.report.friction_study import FrictionStudy
    from aquagis.hydraulics.corrected_c import GRID_BORES, GRID_VELOCITIES
    from aquagis.hydraulics.friction import PowerLaw

    if not (isinstance(pipe.law, PowerLaw) and pipe.law.uses_c):
        raise InputError("law-without-c", Place(key="--friction"), name=pipe.law.name)
    sizes = numbers_within(diameters, "--diameters", _BORES_MM, most=_MOST_IN_GRID)
    speeds = numbers_within(velocities, "--velocities", _VELOCITIES, most=_MOST_IN_GRID)
    bores = [pipe.bore(size) for size in sizes] or GRID_BORES
    study = FrictionStudy(pipe.law, pipe.wall, pipe.temperature, bores, speeds or GRID_VELOCITIES)
    tables = study.tables(terminal.words)
    if chart:
        from aquagis.export.report.document import write_document

        if chart.exists():
            raise InputError("file-exists", Place(chart))
        chart.parent.mkdir(parents=True, exist_ok=True)
        blocks = tables + study.charts(terminal.words)
        write_document(blocks, terminal.words("laws"), terminal.words, chart)
    show_blocks(as_json, tables)


def materials(as_json: Json = False) -> None:
    """aquagis calc materials"""
    from aquagis.export.report.blocks import table_of
    from aquagis.hydraulics.materials import MATERIALS, SPANISH_NAMES

    rows = [
        (name, ", ".join(short for short, long in SPANISH_NAMES.items() if long == name), *wall)
        for name, wall in MATERIALS.items()
    ]
    columns = "material also-called c:0 roughness:4 modulus-gpa:2"
    show_blocks(as_json, [table_of(terminal.words, "materials", columns, rows)])


@with_pipe_options()
def pump(
    pipe: PipeOptions,
    flow: Annotated[float, positive("q-peak-day", unit="L/s", max=1e6)],
    lift: Annotated[float, option("q-lift", unit="m", min=0, max=1e4)],
    diameter: Bore,
    length: Length,
    hours: Annotated[float, option("q-hours", min=0.1, max=24)] = 8,
    delivery: Annotated[float, option("delivery", min=0, max=1e3)] = 2,
    efficiency: Annotated[float, option("q-efficiency", min=0.05, max=1)] = 0.7,
    wall: Annotated[float | None, option("wall", min=0.5, max=500)] = None,
    modulus: Annotated[float | None, option("wall-modulus", min=0.05, max=300)] = None,
    altitude: Annotated[float | None, option("altitude", min=-400, max=6000)] = None,
    suction: Annotated[float, option("suction", min=-500, max=50)] = 0.5,
    npsh: Annotated[float, option("q-npsh-required", unit="m", min=0, max=50)] = 3,
    as_json: Json = False,
) -> None:
    """aquagis calc pump --flow 0.08 --hours 2 --lift 26.22 --diameter 25.4 --length 75.78"""
    from aquagis.design.pump_formulas import npsh_available, wave_speed
    from aquagis.hydraulics.friction import area_of
    from aquagis.hydraulics.single_pipe import total_loss
    from aquagis.works.hydraulic_sheets import pump_sheet

    pumped, bore = flow * LITRE * 24 / hours, pipe.bore(diameter)
    thickness = wall * MILLIMETRE if wall else bore / _BORE_PER_WALL
    velocity, suction_heads = pumped / area_of(bore), None
    if altitude is not None:
        suction_heads = npsh_available(altitude, pipe.temperature, lift=suction, loss=0), npsh
    sheet = pump_sheet(
        flow_lps=pumped / LITRE,
        hours=hours,
        lift=lift,
        other_head=total_loss(pipe.law, pumped, bore=bore, **pipe.over(length)) + delivery,
        efficiency=efficiency,
        wave_speed=wave_speed(bore, thickness, (modulus or pipe.wall.modulus_gpa) * 1e9),
        velocity=velocity,
        npsh=suction_heads,
    )
    sheet.remarks.append(_wall_remark(pipe))
    _note_range(pipe, bore, velocity)
    show_sheets(as_json, sheet)


COMMANDS = (loss, capacity, diameter, corrected_c, materials, pump)
