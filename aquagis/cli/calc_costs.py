"""`aquagis calc` on money, time and the environment. Each docstring is its --help's example."""

from pathlib import Path
from typing import Annotated

from aquagis.cli.calc_output import Json, checked, show_blocks, show_sheets
from aquagis.cli.options import argument, option, positive
from aquagis.cli.terminal import terminal
from aquagis.errors import InputError, Place

__all__ = ["COMMANDS"]


def budget(
    items: Annotated[Path, argument("items")],
    overhead: Annotated[float, option("overhead")] = 0,
    profit: Annotated[float, option("profit")] = 0,
    tax: Annotated[float, option("tax")] = 0,
    as_json: Json = False,
) -> None:
    """aquagis calc budget items.csv --overhead 10 --profit 7 --tax 18"""
    from aquagis.costs.budget import price_quantities
    from aquagis.costs.prices import read_prices
    from aquagis.export.report.money import budget_blocks
    from aquagis.findings import warning
    from aquagis.settings.dossier import Costs

    rates = checked(
        Costs,
        overhead_percent=("--overhead", overhead),
        profit_percent=("--profit", profit),
        tax_percent=("--tax", tax),
    )
    prices = read_prices(items)
    priced = price_quantities([], prices, rates)
    if not priced.lines:
        needed = ["code", "quantity", "price"]
        raise InputError("missing-columns", Place(items), missing=["quantity"], needed=needed)
    if unmeasured := [code for (code, _), price in prices.entries.items() if not price.quantity]:
        terminal.findings([warning("no-quantity", items=unmeasured)])
    show_blocks(as_json, budget_blocks(priced, terminal.words, {}))


def schedule(tasks: Annotated[Path, argument("tasks")], as_json: Json = False) -> None:
    """aquagis calc schedule tasks.csv"""
    from aquagis.costs.budget import Budget
    from aquagis.costs.schedule import read_tasks
    from aquagis.costs.schedule import schedule as plan
    from aquagis.export.report.money import schedule_table
    from aquagis.settings.dossier import Costs

    bars = plan(Budget((), Costs()), read_tasks(tasks), Place(tasks))
    show_blocks(as_json, [schedule_table(bars, terminal.words)])


def tariff(
    investment: Annotated[float, positive("q-investment")],
    dwellings: Annotated[float, option("q-dwellings", min=1)],
    operation: Annotated[float, option("q-operation")],
    treatment: Annotated[float, option("q-treatment", min=0)] = 0,
    energy: Annotated[float, option("q-energy", min=0)] = 0,
    maintenance: Annotated[float, option("q-maintenance-share", unit="%")] = 0.5,
    administration: Annotated[float, option("q-administration", unit="%")] = 15,
    reserve: Annotated[float, option("q-reserve-fund", unit="%")] = 10,
    step: Annotated[float, option("step")] = 1,
    charge: Annotated[float | None, option("q-tariff")] = None,
    discount: Annotated[float, option("q-discount", unit="%")] = 8,
    years: Annotated[float, option("q-years", min=1, max=100)] = 20,
    as_json: Json = False,
) -> None:
    """aquagis calc tariff --investment 1553666 --dwellings 569 --operation 2959 --treatment 4200"""
    from aquagis.costs.tariff import tariff as work_out
    from aquagis.settings.dossier import Costs

    rates = checked(
        Costs,
        operator_per_month=("--operation", operation),
        maintenance_percent=("--maintenance", maintenance),
        administration_percent=("--administration", administration),
        reserve_percent=("--reserve", reserve),
        tariff_step=("--step", step),
        tariff=("--charge", charge),
        discount_percent=("--discount", discount),
    )
    sheet = work_out(
        rates,
        investment=investment,
        dwellings=dwellings,
        years=years,
        treatment=treatment,
        energy=energy,
    )
    show_sheets(as_json, sheet)


def leopold(
    table: Annotated[Path, argument("matrix")],
    template: Annotated[bool, option("template", "--template")] = False,
    as_json: Json = False,
) -> None:
    """aquagis calc leopold --template leopold.csv"""
    from aquagis.costs.leopold import read_impacts, template_rows
    from aquagis.export.report.money import impact_blocks
    from aquagis.export.safe_text import write_csv

    if template:
        if table.exists():
            raise InputError("file-exists", Place(table))
        if table.suffix.lower() != ".csv":
            raise InputError("template-is-csv", Place(table))
        write_csv(table, template_rows(terminal.words))
        print(table)
    elif impacts := read_impacts(table):
        show_blocks(as_json, impact_blocks(impacts, terminal.words))
    else:
        raise InputError("nothing-scored", Place(table))


COMMANDS = (budget, schedule, tariff, leopold)
