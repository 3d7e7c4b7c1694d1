"""`aquagis calc` on the design basis. Each docstring is the example in its --help."""

from pathlib import Path
from typing import Annotated

import typer

from aquagis.cli.calc_output import Json, checked, show_blocks, show_sheets
from aquagis.cli.options import argument, listed, numbers, option, positive
from aquagis.cli.terminal import terminal
from aquagis.errors import InputError, Place
from aquagis.language import Phrase

__all__ = ["COMMANDS"]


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
    others: Annotated[float | None, positive("q-other-users", unit="L/d", max=1e7)] = None,
    losses: Annotated[float, option("q-losses", unit="%")] = 0,
    peak_day: Annotated[float, option("q-peak-day-factor")] = 1.3,
    peak_hour: Annotated[float, option("q-peak-hour-factor")] = 2.0,
    as_json: Json = False,
) -> None:
    """aquagis calc population --present 462 --censuses 1993=1046,2007=1417 --growth simple"""
    from aquagis.design.demand import estimate_demand, projections
    from aquagis.design.population import BY_RATE, CENSUSES_NEEDED
    from aquagis.export.report.blocks import table_of
    from aquagis.settings.design import DemandSettings
    from aquagis.works.demand_sheet import demand_sheet

    counts = [list(numbers(item.replace("=", ","), "--censuses", 2)) for item in listed(censuses)]
    births, deaths, migration = numbers(balance, "--balance", 3) or (None, None, None)
    lots, persons = numbers(saturation, "--saturation", 2) or (0, None)
    settings = checked(
        DemandSettings,
        population=("--present", present),
        years=("--years", years),
        growth=("--growth", growth),
        growth_percent=("--rate", rate),
        censuses=("--censuses", counts),
        base_year=("--base-year", base_year),
        births=("--balance", births),
        deaths=("--balance", deaths),
        net_migration=("--balance", migration),
        saturation_persons=("--saturation", persons),
        supply_lpd=("--supply", supply),
        users=("--others", others and [{"name": "-", "supply_lpd": others}]),
        losses_percent=("--losses", losses),
        peak_day_factor=("--peak-day", peak_day),
        peak_hour_factor=("--peak-hour", peak_hour),
    )
    if saturation and lots <= 0:
        raise InputError("not-positive", Place(key="--saturation"), what="N", value=lots)
    if growth in BY_RATE and rate is None and len(counts) < 2:
        raise InputError("missing-option", name="--rate / --censuses (≥ 2)")
    if len(counts) < CENSUSES_NEEDED.get(growth, 0):
        raise InputError("missing-option", name=f"--censuses (≥ {CENSUSES_NEEDED[growth]})")
    if (growth == "balance" and not balance) or (growth == "saturation" and not saturation):
        raise InputError("missing-option", name=f"--{growth}")
    demand = estimate_demand(lots, settings)
    terminal.findings(demand.findings)
    show_sheets(as_json, demand_sheet(demand, settings))
    if not as_json:
        found = projections(present, lots, settings, years)
        rows = [(terminal.words(f"growth-{name}"), max(0, found[name])) for name in found]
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
        times_s=("--times", list(numbers(times, "--times"))),
        volume_l=("--volume", volume),
        length_m=("--length", length),
        area_m2=("--area", area),
        dry_season_share=("--dry-share", dry_share),
    )
    sheet = gauge(readings)
    if needed:
        sheet.given("Qmd", needed, "L/s", "peak-day")
        sheet.check("Qe >= Qmd", "L/s", "dry-flow")
    show_sheets(as_json, sheet)


def quality(
    results: Annotated[list[str], argument("results")],
    standard: Annotated[str, option("standard")] = "peru-rural",
    as_json: Json = False,
) -> None:
    """aquagis calc quality turbidity=0.24 "arsenic=<0.005" --standard peru-rural"""
    from aquagis.export.report.quality import quality_table
    from aquagis.findings import warning
    from aquagis.standards import find_data
    from aquagis.standards.standard import read_standard
    from aquagis.works.source import assess_quality

    limits = read_standard(find_data("rules", standard, Path(), Place(key="--standard"))).quality
    by_name: dict[str, str] = {}
    for name, _, value in (result.partition("=") for result in results):
        if name in by_name:
            raise InputError("repeated-row", name=name)
        by_name[name] = value
    analyses = assess_quality(by_name, limits)
    if unknown := [a.parameter for a in analyses if a.limit is None and not a.is_known]:
        terminal.findings([warning("water-not-judged", name=Phrase("the-sample"), items=unknown)])
    show_blocks(as_json, [quality_table("", analyses, terminal.words)])
    if any(analysis.verdict == "fail" for analysis in analyses):
        raise typer.Exit(3)


COMMANDS = (population, gauging, quality)
