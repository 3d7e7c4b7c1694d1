"""`aquagis calc` on money, time and the environment. Each docstring is the example in its --help."""

from pathlib import Path
from typing import Annotated, Any

from aquagis.cli.calc_output import Json, checked, show_blocks, show_sheets
from aquagis.cli.options import argument, option, positive
from aquagis.cli.terminal import terminal
from aquagis.errors import InputError, Place

__all__ = ["COMMANDS"]

Items = Annotated[Path, argument("items")]


def _budget(items: Path, **rates: float) -> Any:
    from aquagis.costs.budget import price_quantities
    from aquagis.costs.prices import read_prices
    from aquagis.settings.dossier import Costs

    budget = price_quantities([], read_prices(items), checked(Costs, **rates))
    if not budget.lines:
        raise InputError(
            "missing-columns",
            Place(items),
            missing=["quantity"],
            needed=["code", "quantity", "price"],
        )
    return budget


def budget(
    items: Items,
    overhead: Annotated[float, option("overhead")] = 0,
    profit: Annotated[float, option("profit")] = 0,
    tax: Annotated[float, option("tax")] = 0,
    as_json: Json = False,
) -> None:
    """aquagis calc budget items.csv --overhead 10 --profit 7 --tax 18"""
    from aquagis.export.report.money import budget_blocks

    priced = _budget(items, overhead_percent=overhead, profit_percent=profit, tax_percent=tax)
    show_blocks(as_json, budget_blocks(priced, terminal.words, {}))


def schedule(tasks: Annotated[Path, argument("tasks")], as_json: Json = False) -> None:
    """aquagis calc schedule tasks.csv"""
    from aquagis.costs.budget import Budget
    from aquagis.costs.schedule import schedule as plan
    from aquagis.export.report.money import schedule_table
    from aquagis.ingest.records import read_records
    from aquagis.settings.dossier import Costs, Task

    columns = {
        "task": ("tarea", "actividad", "name"),
        "days": ("dias", "duration_days"),
        "quantity": ("cantidad",),
        "per_day": ("rendimiento",),
        "after": ("despues de", "predecesoras"),
    }
    given = [
        checked(
            Task,
            name=row.text("task"),
            days=row.positive("days")
            if row.text("days")
            else -(-row.positive("quantity") // row.positive("per_day")),
            after=[name.strip() for name in row.text("after").split("+") if name.strip()],
        )
        for row in read_records(tasks, columns, required=("task",))
    ]
    show_blocks(
        as_json, [schedule_table(plan(Budget((), Costs()), given, Place(tasks)), terminal.words)]
    )


def tariff(
    investment: Annotated[float, positive("q-investment")],
    dwellings: Annotated[float, positive("q-dwellings")],
    operation: Annotated[float, option("q-operation")],
    treatment: Annotated[float, option("q-treatment", min=0)] = 0,
    energy: Annotated[float, option("q-energy", min=0)] = 0,
    maintenance: Annotated[float, option("q-maintenance-share", unit="%")] = 0.5,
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
        operator_per_month=operation,
        maintenance_percent=maintenance,
        tariff_step=step,
        tariff=charge,
        discount_percent=discount,
    )
    show_sheets(
        as_json,
        work_out(
            rates,
            investment=investment,
            dwellings=dwellings,
            years=years,
            treatment=treatment,
            energy=energy,
        ),
    )


def leopold(
    table: Annotated[Path, argument("matrix")],
    template: Annotated[bool, option("template", "--template")] = False,
    as_json: Json = False,
) -> None:
    """aquagis calc leopold --template leopold.csv"""
    from aquagis.costs.leopold import read_impacts, template_rows
    from aquagis.export.report.money import impact_blocks
    from aquagis.export.safe_text import write_csv

    if not template:
        show_blocks(as_json, impact_blocks(read_impacts(table), terminal.words))
    elif table.exists():
        raise InputError("file-exists", Place(table))
    else:
        write_csv(table, template_rows(terminal.words))
        print(table)


COMMANDS = (budget, schedule, tariff, leopold)
