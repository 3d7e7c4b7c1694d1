"""A pumped main, set out as a worksheet."""

from aquagis.design.pump_formulas import HORSEPOWER, commercial_motor
from aquagis.works.worksheet import Worksheet

__all__ = ["pump_sheet"]


def pump_sheet(
    *,
    flow_lps: float,
    hours: float,
    lift: float,
    other_head: float,
    efficiency: float,
    wave_speed: float,
    velocity: float,
    npsh: tuple[float, float] | None,
) -> Worksheet:
    """`npsh` is what is available and what is required."""
    sheet = Worksheet("pump", "Bresse; Joukowsky; Guerra (2015)")
    sheet.given("Qmd", flow_lps * hours / 24, "L/s", "peak-day")
    sheet.given("N", hours, "h", "hours")
    sheet.let("Qb = Qmd * 24 / N", "L/s", "pumping-flow")
    sheet.let("D = 1300 * (N / 24)**0.25 * sqrt(Qb / 1000)", "mm", "bresse")
    sheet.given("Hg", lift, "m", "lift")
    sheet.given("hf", other_head, "m", "other-head")
    sheet.let("H = Hg + hf", "m", "total-head")
    sheet.given("η", efficiency, "", "efficiency")
    power = sheet.let(f"P = 9.81 * Qb * H / η / {HORSEPOWER}", "HP", "power")
    sheet.given("Pm", commercial_motor(power * HORSEPOWER), "HP", "motor")
    sheet.given("a", wave_speed, "m/s", "wave-speed")
    sheet.given("v", velocity, "m/s", "velocity")
    sheet.let("ΔH = a * v / 9.81", "m", "surge")
    if npsh:
        sheet.given("NPSHa", npsh[0], "m", "npsh")
        sheet.given("NPSHr", npsh[1], "m", "npsh-required")
        sheet.check("NPSHa >= NPSHr + 0.5", "m", "npsh")
    return sheet
