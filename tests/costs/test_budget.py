"""Budgets and schedules, from Guerra (2015) and Batres (2022)."""

import pytest
from pytest import approx

from aquagis.costs.budget import Budget, Line, Quantity, price_quantities
from aquagis.costs.prices import Price, PriceList
from aquagis.costs.schedule import schedule
from aquagis.errors import InputError
from aquagis.settings.dossier import Costs, Task

LLUTA_GROUPS = [438255.05, 7910.08, 108237.75, 9076.58, 84170.55, 8901.42]
# Each item's quantity and unit price, which includes the indirect costs.
XABAJ = """6541.26 77.8, 6541.26 40.04, 13082.51 2.54, 10 1339.45, 10 17184.95, 378.07 24.74,
569.4 29.69, 6895.78 34.23, 752.65 60.61, 647.49 34.23, 3839.12 24.74, 4 26779, 1 28419.68,
10 11936.51, 11 17432.73, 1 12520.51, 7 11741.76, 8 3710.2, 6 4228.94, 1 56357.23, 1 12967.45,
80 1730.75"""
LOS_GATOS = """3427.98 5.47, 1 3289, 9308.28 0.92, 1688.43 2.54, 562.81 6.18, 2251.24 57,
3216.06 0.65, 1985.67 22.48, 82.03 38.73, 57.76 56.85, 1090.6 58.2, 450.24 86.11, 1688.43 16.59,
84.42 1537.5, 4267.35 2.54, 1828.87 6.18, 6096.22 57, 4373.91 0.73, 1899.26 11.94, 1835.7 16.46,
2361.2 19.96, 1219.24 76.12, 4267.35 16.59, 274.33 1537.5, 1 2203, 4 2273.06, 1 4223.89"""


def budget_of(items, **rates):
    entries = {(str(n), ""): Price(price, quantity=count) for n, (count, price) in enumerate(items)}
    return price_quantities([], PriceList(entries), Costs(**rates))


def chapters(**days):
    lines = (
        Line(Quantity(name, name, "m", 10 * n), Price(1, per_day=10)) for name, n in days.items()
    )
    return Budget(tuple(lines), Costs())


def spans(bars):
    return {bar.name: (bar.start, bar.end) for bar in bars}


def test_llutas_overhead_and_profit_are_on_the_direct_cost_and_its_tax_on_both():
    items = [(1, cost) for cost in LLUTA_GROUPS]
    budget = budget_of(items, overhead_percent=10, profit_percent=7, tax_percent=18)
    found = [
        budget.direct,
        budget.overhead,
        budget.profit,
        budget.subtotal,
        budget.tax,
        budget.total,
    ]
    printed = [656551.42, 65655.14, 45958.6, 768165.16, 138269.73, 906434.89]
    assert found == approx(printed, abs=0.02)
    assert budget.total / 151 == approx(6002.88, abs=0.01)


@pytest.mark.parametrize(("table", "total"), [(XABAJ, 2218572.24), (LOS_GATOS, 1553676.71)])
def test_the_budgets_of_quiche_as_quantity_times_price(table, total):
    items = [tuple(map(float, pair.split())) for pair in table.split(",")]
    assert budget_of(items, overhead_percent=0, profit_percent=0).total == approx(total, abs=0.1)


def test_an_unpriced_item_is_flagged_and_has_no_amount():
    budget = budget_of([(2, 5), (3, None)])
    assert [line.amount for line in budget.lines] == [10, None]
    assert [line.item.amount for line in budget.unpriced] == [3]


def test_an_added_item_joins_a_chapter_under_any_of_its_names():
    names = ["Movimiento de Tierras", "earthworks", "Varios", "VARIOS", ""]
    entries = {(str(n), ""): Price(1, quantity=1, chapter=name) for n, name in enumerate(names)}
    budget = price_quantities([], PriceList(entries), Costs())
    assert budget.chapters == ["earthworks", "Varios", "other"]


def test_llutas_six_groups_overlap_within_the_longest():
    tasks = [Task(name=str(n), days=days) for n, days in enumerate([98, 18, 57, 19, 16, 20])]
    assert max(bar.end for bar in schedule(chapters(), tasks)) == 98


def test_pipes_follow_the_trench_and_cannot_overtake_it():
    budget = chapters(preliminaries=2, earthworks=30, pipes=5, services=40, structures=10)
    assert spans(schedule(budget, [])) == {
        "preliminaries": (0, 2),
        "earthworks": (2, 32),
        "pipes": (5, 35),
        "services": (8, 48),
        "structures": (2, 12),
    }


def test_crews_and_precedences_of_the_users_own():
    tasks = [
        Task(name="earthworks", crews=4),
        Task(name="structures", after=["earthworks"]),
        Task(name="Handover", days=2, after=["structures", "earthworks"]),
    ]
    assert spans(schedule(chapters(earthworks=30, structures=10), tasks)) == {
        "earthworks": (0, 8),
        "structures": (8, 18),
        "Handover": (18, 20),
    }


@pytest.mark.parametrize(
    ("tasks", "code"),
    [
        ([{"name": "a", "days": 1, "after": "b"}, {"name": "b", "days": 1, "after": "a"}], "cycle"),
        ([{"name": "a", "days": 1, "after": "earthwork"}], "unknown-name"),
        ([{"name": "a"}], "task-days"),
        ([{"name": "a", "days": 1}, {"name": "a", "days": 2}], "repeated-row"),
    ],
)
def test_an_impossible_programme_is_refused(tasks, code):
    with pytest.raises(InputError) as fault:
        schedule(chapters(earthworks=3), [Task(**task) for task in tasks])
    assert fault.value.code == code


@pytest.mark.parametrize(
    ("measured", "same", "other"), [("m³", "M3", "glb"), ("m", "ml", "km"), ("u", "und.", "m")]
)
def test_a_price_must_be_in_the_unit_in_which_its_item_is_measured(measured, same, other):
    def priced(unit):
        prices = PriceList({("tank", ""): Price(900, unit=unit)})
        return price_quantities([Quantity("structures", "tank", measured, 20)], prices, Costs())

    assert priced(same).direct == priced("").direct == 18_000
    with pytest.raises(InputError, match=other):
        priced(other)
