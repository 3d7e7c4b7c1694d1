"""How much a tank must hold, and its dimensions."""

from collections.abc import Sequence

import numpy as np

from aquagis.arrays import Array
from aquagis.errors import InputError, Place
from aquagis.language import Phrase
from aquagis.settings.dossier import Works
from aquagis.works.worksheet import Worksheet

__all__ = ["mass_curve", "storage"]


def mass_curve(
    hourly: Sequence[float], inflow_hours: float, starts: float
) -> tuple[Array, Array, Array]:
    """Return times of day, and the shares of the day's water supplied and drawn by each.

    >>> _, supplied, drawn = mass_curve([1] * 24, 8, 6)
    >>> round(float(np.ptp(supplied - drawn)), 4)
    0.6667
    """
    if not sum(hourly):
        raise InputError("not-positive", Place(key="hourly_demand"), what="Σ", value=0)
    hours = np.arange(25)
    times = np.union1d(hours, [starts, (starts + inflow_hours) % 24])
    drawn = np.interp(times, hours, np.append(0, np.cumsum(hourly)) / sum(hourly))
    # Yesterday's inflow may run on past midnight.
    running = (times - starts + 24).clip(0, inflow_hours) + (times - starts).clip(0, inflow_hours)
    return times, (running - running[0]) / inflow_hours, drawn


def storage(
    settings: Works,
    *,
    mean_lps: float,
    peak_day_factor: float,
    depth: float,
    pumping_hours: float | None = None,
    sump_lps: float = 0.0,
    volume: float | None = None,
) -> Worksheet:
    """`mean_lps` is what the tank distributes; `sump_lps` the peak-day flow pumped out of it."""
    sheet = Worksheet("storage", "Guerra (2015); Batres (2022)")
    sheet.given("Qm", mean_lps, "L/s", "mean-flow")
    if settings.hourly_demand:
        sheet.given("N", pumping_hours or 24, "h", "hours")
        _, supplied, drawn = mass_curve(settings.hourly_demand, sheet["N"], settings.pumping_starts)
        sheet.given("s1", max(supplied - drawn), "", "greatest-surplus")
        sheet.given("s2", max(drawn - supplied), "", "greatest-deficit")
        sheet.let("s = s1 + s2", "", "mass-curve")
        sheet.given("K1", peak_day_factor, "", "peak-day-factor")
        sheet.let("Vr = s * K1 * Qm * 86.4", "m³", "regulation")
    else:
        percent = settings.pumped_storage_percent if pumping_hours else settings.storage_percent
        sheet.given("s", percent / 100, "", "storage-share")
        regulation = sheet.let("Vr = s * Qm * 86.4", "m³", "regulation")
        # What a steady draw takes while the pump is off; a share in a code does not promise it.
        between_runs = 3.6 * mean_lps * peak_day_factor * (24 - (pumping_hours or 24))
        if between_runs > regulation:
            values = {"hours": pumping_hours, "volume": between_runs}
            sheet.remarks.append(Phrase("remark-pump-starts", values))
    sheet.given("Vi", settings.fire_m3 if mean_lps else 0, "m³", "fire-volume")
    sheet.let(f"Ve = {settings.reserve_percent / 100:g} * Qm * 86.4", "m³", "reserve-volume")
    if sump_lps:
        sheet.given("Qb", sump_lps, "L/s", "pumped-out")
        sheet.let(f"Vb = {settings.sump_percent / 100:g} * Qb * 86.4", "m³", "sump-volume")
    sheet.let("Vn = Vr + Vi + Ve" + (" + Vb" if sump_lps else ""), "m³", "needed-volume")
    if volume is None:
        sheet.let(f"V = max(1, ceil(Vn, {settings.volume_step_m3:g}))", "m³", "adopted-volume")
    else:
        sheet.given("V", volume, "m³", "adopted-volume")
    sheet.check("V >= Vn", "m³", "adopted-volume")
    sheet.given("h", depth, "m", "water-depth")
    sheet.let("b = ceil(sqrt(V / h), 0.05)", "m", "inner-side")
    sheet.let("Ht = h + 0.30", "m", "inner-height")
    return sheet
