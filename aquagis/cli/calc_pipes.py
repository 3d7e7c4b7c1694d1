"""`aquagis calc` on one pipe. Each docstring is the example in its --help."""

from pathlib import Path
from typing import Annotated, Any

from aquagis.cli.calc_output import Json, show_blocks, show_sheets
from aquagis.cli.options import Constants, numbers, one_of, option, positive
from aquagis.cli.terminal import terminal
from aquagis.errors import InputError, Place
from aquagis.units import LITRE, MILLIMETRE

__all__ = ["COMMANDS"]

Flow = Annotated[float, positive("q-flow", unit="L/s")]
Length = Annotated[float, positive("h-length_m")]
Bore = Annotated[float, option("q-bore", "--diameter", "--bore", unit="mm", min=3, max=5000)]
Head = Annotated[float, positive("head")]
Friction = Annotated[str, option("friction")]
Temperature = Annotated[float, option("temperature", min=0, max=100)]
Material = Annotated[str, option("material")]
C = Annotated[float | None, option("c", min=20, max=200)]
Roughness = Annotated[float | None, option("roughness", min=0, max=20)]
Minor = Annotated[float, option("minor", min=0)]
Factor = Annotated[float, option("length-factor", min=1, max=2)]


def _pipe(given: dict[str, Any]) -> tuple[Any, dict[str, float]]:
    """Return the law, and the pipe's data as the formulas take them."""
    from aquagis.hydraulics.friction import friction_law
    from aquagis.hydraulics.materials import MATERIALS

    constants = numbers(given.get("constants"), "--constants", 3)
    law = friction_law(
        given.get("friction", "hazen-williams"),
        temperature=given["temperature"],
        constants=constants,
        place=Place(key="--friction"),
    )
    c, roughness = MATERIALS[one_of(given["material"].lower(), MATERIALS, "--material")]
    roughness = roughness if given["roughness"] is None else given["roughness"]
    length = given.get("length", 1) * given.get("length_factor", 1)
    return law, {
        "length": length,
        "c": given["c"] or c,
        "roughness": roughness * MILLIMETRE,
        "minor": given.get("minor", 0),
    }


def _sheet(law: Any, pipe: dict[str, float], flow: float, bore: float, temperature: float) -> Any:
    from aquagis.hydraulics.friction import DarcyWeisbach, area_of, friction_factor, friction_law
    from aquagis.hydraulics.single_pipe import total_loss
    from aquagis.hydraulics.water import viscosity
    from aquagis.language import Phrase
    from aquagis.works.worksheet import Worksheet

    sheet = Worksheet("pipe", law.name)
    loss, velocity = total_loss(law, flow, bore=bore, **pipe), flow / area_of(bore)
    reynolds = velocity * bore / viscosity(temperature)
    sheet.given("flow_lps", flow / LITRE, "L/s", "flow")
    sheet.given("bore_mm", bore / MILLIMETRE, "mm", "bore")
    sheet.given("loss_m", loss, "m", "loss")
    sheet.given("unit_loss_m_km", 1000 * loss / pipe["length"], "m/km", "unit-loss")
    sheet.given("velocity_ms", velocity, "m/s", "velocity")
    sheet.given("reynolds", reynolds, "", "reynolds")
    if isinstance(law, DarcyWeisbach):
        sheet.given(
            "f",
            float(friction_factor(reynolds, pipe["roughness"] / bore, explicit=law.explicit)),
            "",
            "friction-factor",
        )
    else:
        exact = total_loss(
            friction_law("darcy-weisbach", temperature=temperature), flow, bore=bore, **pipe
        )
        sheet.remarks.append(Phrase("by-darcy", {"loss": exact, "temperature": temperature}))
    sheet.remarks.append(
        Phrase("wall", {"c": pipe["c"], "roughness": pipe["roughness"] / MILLIMETRE})
    )
    return sheet


def loss(
    flow: Flow, diameter: Bore, length: Length, friction: Friction = "hazen-williams", material: Material = "pvc", c: C = None, roughness: Roughness = None,
    temperature: Temperature = 20, minor: Minor = 0, length_factor: Factor = 1, constants: Constants = None, as_json: Json = False,
) -> None:  # fmt: skip
    """aquagis calc loss --flow 1.13 --diameter 50.8 --length 125"""
    law, pipe = _pipe(locals())
    show_sheets(as_json, _sheet(law, pipe, flow * LITRE, diameter * MILLIMETRE, temperature))


def capacity(
    head: Head, diameter: Bore, length: Length, friction: Friction = "hazen-williams", material: Material = "pvc", c: C = None, roughness: Roughness = None,
    temperature: Temperature = 20, minor: Minor = 0, length_factor: Factor = 1, constants: Constants = None, as_json: Json = False,
) -> None:  # fmt: skip
    """aquagis calc capacity --head 100 --diameter 152.4 --length 3000"""
    law, pipe = _pipe(locals())
    from aquagis.hydraulics.single_pipe import flow_for_loss

    bore = diameter * MILLIMETRE
    show_sheets(
        as_json, _sheet(law, pipe, flow_for_loss(law, head, bore=bore, **pipe), bore, temperature)
    )


def diameter(
    flow: Flow, head: Head, length: Length, between: Annotated[str | None, option("between")] = None, friction: Friction = "hazen-williams",
    material: Material = "pvc", c: C = None, roughness: Roughness = None, temperature: Temperature = 20, minor: Minor = 0, length_factor: Factor = 1,
    constants: Constants = None, as_json: Json = False,
) -> None:  # fmt: skip
    """aquagis calc diameter --flow 45 --head 100 --length 3000 --between 101.6,152.4"""
    law, pipe = _pipe(locals())
    from aquagis.hydraulics.single_pipe import bore_for_loss, smaller_length, total_loss

    bore = bore_for_loss(law, head, flow=flow * LITRE, **pipe)
    sheet = _sheet(law, pipe, flow * LITRE, bore, temperature)
    if between:
        small, large = sorted(value * MILLIMETRE for value in numbers(between, "--between", 2))
        if not 0 < small <= bore <= large or small == large:
            raise InputError("not-between", Place(key="--between"), bore=bore / MILLIMETRE)
        losses = {
            name: total_loss(law, flow * LITRE, bore=size, **pipe)
            for name, size in (("large_loss", large), ("small_loss", small))
        }
        lower = smaller_length(length, head, **losses)
        sheet.given("large_length_m", length - lower, "m", "large-length")
        sheet.given("small_length_m", lower, "m", "small-length")
    show_sheets(as_json, sheet)


def corrected_c(
    diameters: Annotated[str | None, option("diameters", "--diameters", "--diameter")] = None,
    velocities: Annotated[str | None, option("velocities", "--velocities", "--velocity")] = None,
    material: Material = "pvc", c: C = None, roughness: Roughness = None, temperature: Temperature = 15, constants: Constants = None,
    chart: Annotated[Path | None, option("chart")] = None, as_json: Json = False,
) -> None:  # fmt: skip
    """aquagis calc corrected-c --roughness 0.4"""
    hazen, pipe = _pipe(locals())
    from aquagis.export.report.friction_study import friction_study

    bores, speeds = numbers(diameters, "--diameters"), numbers(velocities, "--velocities")
    if min(bores or [3]) < 3 or min(speeds or [1]) < 1e-3:
        raise InputError(
            "not-positive",
            Place(key="calc"),
            what="--diameters, --velocities",
            value=min(*(bores or [1]), *(speeds or [1])),
        )
    blocks = friction_study(
        hazen,
        temperature,
        pipe["c"],
        pipe["roughness"],
        bores,
        speeds,
        terminal.words,
        charts=chart is not None,
    )
    if chart:
        from aquagis.export.report.files import write_document

        if chart.exists():
            raise InputError("file-exists", Place(chart))
        write_document(blocks, terminal.words("laws"), terminal.words, chart)
    show_blocks(as_json, blocks)


def materials(as_json: Json = False) -> None:
    """aquagis calc materials"""
    from aquagis.export.report.blocks import table_of
    from aquagis.hydraulics.materials import MATERIALS

    show_blocks(
        as_json,
        [
            table_of(
                terminal.words,
                "materials",
                "material c:0 roughness:4",
                [(name, *wall) for name, wall in MATERIALS.items()],
            )
        ],
    )


def pump(
    flow: Annotated[float, positive("q-peak-day", unit="L/s")], lift: Annotated[float, positive("q-lift", unit="m")], diameter: Bore, length: Length,
    hours: Annotated[float, option("q-hours", min=0.1, max=24)] = 8, delivery: Annotated[float, option("delivery", min=0)] = 2,
    efficiency: Annotated[float, option("q-efficiency", min=0.05, max=1)] = 0.7, wall: Annotated[float | None, positive("wall")] = None,
    modulus: Annotated[float, positive("modulus")] = 2.75, altitude: Annotated[float | None, option("altitude", min=-400, max=6000)] = None,
    suction: Annotated[float, option("suction")] = 0.5, npsh: Annotated[float, option("q-npsh-required", unit="m", min=0)] = 3,
    friction: Friction = "hazen-williams", material: Material = "pvc", c: C = None, roughness: Roughness = None, temperature: Temperature = 20,
    minor: Minor = 0, constants: Constants = None, as_json: Json = False,
) -> None:  # fmt: skip
    """aquagis calc pump --flow 0.08 --hours 2 --lift 26.22 --diameter 25.4 --length 75.78"""
    law, pipe = _pipe(locals())
    from aquagis.design.pump_formulas import npsh_available, wave_speed
    from aquagis.hydraulics.friction import area_of
    from aquagis.hydraulics.single_pipe import total_loss
    from aquagis.works.hydraulic_sheets import pump_sheet

    pumped, bore = flow * 24 / hours, diameter * MILLIMETRE
    sheet = pump_sheet(
        flow_lps=pumped,
        hours=hours,
        lift=lift,
        other_head=total_loss(law, pumped * LITRE, bore=bore, **pipe) + delivery,
        efficiency=efficiency,
        wave_speed=wave_speed(bore, (wall or diameter / 19) * MILLIMETRE, modulus * 1e9),
        velocity=pumped * LITRE / area_of(bore),
        npsh=None
        if altitude is None
        else (npsh_available(altitude, temperature, lift=suction, loss=0), npsh),
    )
    show_sheets(as_json, sheet)


COMMANDS = (loss, capacity, diameter, corrected_c, materials, pump)
