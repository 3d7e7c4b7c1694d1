import json
import shlex

import pytest
from pytest import approx

SOIL = "--soil-weight 1700 --friction-angle 30 --bearing 15 --concrete 210 --steel 2810"
# Each command with all of its numeric options, a symbol of its answer, and that symbol's value.
CALLS = {
    "population --present 462 --years 20 --rate 2.533 --growth simple --supply 100 --others 500 "
    "--losses 10 --peak-day 1.3 --peak-hour 2 --base-year 2015": ("Qm", 70100 / 86400 / 0.9),
    "population --present 500 --growth balance --balance 14,5,-3": ("P", 620),
    "population --present 500 --growth saturation --saturation 569,6": ("P", 3414),
    "population --present 462 --censuses 1993=1046,2007=1417 --growth simple": ("P", 696),
    "gauging --volume 18 --times 8.9,9,9.1 --dry-share 0.75 --needed 1.13": ("Qe", 1.5),
    "gauging --length 10 --area 0.05 --times 20": ("Q", 20),
    "intake --max-yield 2.3 --flow 1.13 --outlet 1.5 --orifice 1.5": ("N", 7),
    "storage --flow 1 --share 25 --hours 8 --starts 6 --peak-day 1.3 --fire 5 --reserve 10 "
    "--sump 0.08 --depth 2 --step 5": ("Vn", 21.6 + 5 + 8.64 + 6.912),
    "storage --flow 1 --hours 8": ("s", 0.3),
    f"storage --flow 1 --hours 8 --hourly {','.join('1' * 24)}": ("s", 2 / 3),
    f"tank --side 3.5 --depth 1.7 --base 1.2 {SOIL}": ("FSv", 2.83),
    "tank --side 4.1 --depth 1.55": ("sm", 25),
    "tank --side 4.1 --depth 1.55 --bearing 8": ("qa", 8),
    "bearing --width 0.5 --depth 1 --soil-weight 1840 --friction-angle 30.76 --cohesion 0": (
        "qa",
        16.154,
    ),
    "bearing --width 1 --depth 1 --soil-weight 1840 --densities 1600,2060": ("φ", 30.762),
    "chlorine --flow 0.71 --hours 24 --dose 2 --strength 65 --tablet 300": ("n", 19),
    "chlorine --flow 1 --drip 216 --refill 15": ("q", 10),
    f"crossing --span 30 --diameter 1 --weight 2.5 {SOIL}": ("P", 1024.4),
    "tariff --investment 1553666.15 --dwellings 569 --operation 2959.24 --treatment 4200 "
    "--energy 0 --maintenance 0.3 --administration 15 --reserve 10 --step 5 --charge 20 "
    "--discount 11 --years 20": ("IRR", -9.458),
}
MAY_BE_ZERO = {
    "population": "--years --rate --losses --balance",
    "storage": "--starts --fire --reserve --sump --hourly",
    "bearing": "--depth --cohesion",
    "tariff": "--operation --treatment --energy --maintenance --administration --reserve --charge "
    "--discount",
}


def with_value(call, flag, value):
    words = call.split()
    at = words.index(flag) + 1
    _, *rest = words[at].split(",")
    return [*words[:at], ",".join([value, *rest]), *words[at + 1 :]]


def numeric_flags():
    by_name = {
        call.split()[0] + flag: (call, flag)
        for call in reversed(CALLS)
        for flag in call.split()
        if flag.startswith("--") and flag != "--growth"
    }
    return [pytest.param(*case, id=name) for name, case in by_name.items()]


@pytest.mark.parametrize("call", CALLS)
def test_each_command_gives_its_published_or_hand_worked_answer(cli, call):
    symbol, expected = CALLS[call]
    reply = cli("calc", *call.split(), "--json")
    values = json.loads(reply.out)
    if call.startswith("tank"):
        values = list(values.values())[-1]
    assert (reply.status, values[symbol]) == (0, approx(expected, rel=1e-4))
    assert "Fuente:" in cli("calc", *call.split(), "--lang", "es").out


@pytest.mark.parametrize(("call", "flag"), numeric_flags())
def test_no_option_takes_a_value_that_means_nothing(cli, call, flag):
    def status_with(value):
        reply = cli("calc", *with_value(call, flag, value), "--json")
        assert "NaN" not in reply.out and "Infinity" not in reply.out
        return reply.status

    zero_is_valid = flag in MAY_BE_ZERO.get(call.split()[0], "").split()
    assert [status_with(value) for value in ("nan", "-7", "1e300")] == [2, 2, 2]
    assert status_with("0") == (0 if zero_is_valid else 2)
    assert status_with("1e-9") in (0, 2, 3)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("storage --flow 1 --share 400", "--share"),
        ("population --present 100", "--rate"),
        ("population --present 100 --censuses 2007=90", "--censuses"),
        ("population --present 100 --growth cubic --censuses 1993=80,2007=90", "≥ 4"),
        ("population --present 100 --rate 2 --growth geometrico", "geometric"),
        ("tank --side 3 --depth 1.5 --gravity", "--soil-weight"),
        ("tank --side 3 --depth 1.5 --soil-weight 1700", "--friction-angle"),
        ("bearing --width 1 --depth 1 --soil-weight 1500 --densities 1600,2060", "between"),
        ("quality iron=1 iron=2", "twice"),
        ("quality iron", "cannot be read"),
    ],
)
def test_an_error_names_the_option_at_fault(cli, call, words):
    reply = cli("calc", *call.split())
    assert reply.status == 2
    assert words in reply.err


@pytest.mark.parametrize(
    "call", ["gauging --volume 18 --times 9 --needed 1.6", "quality arsénico=0.05"]
)
def test_a_failed_check_exits_with_three(cli, call):
    reply = cli("calc", *call.split())
    assert reply.status == 3
    assert "NOT MET" in reply.out


def test_the_examples_in_the_help_run(cli, tmp_path, monkeypatch):
    from aquagis.cli import calc_costs, calc_works

    monkeypatch.chdir(tmp_path)
    (tmp_path / "items.csv").write_text("code,quantity,price\nsign,2,50\n")
    (tmp_path / "tasks.csv").write_text("task,days\ndig,2\n")
    for command in (*calc_works.COMMANDS, *calc_costs.COMMANDS):
        assert cli(*shlex.split(command.__doc__)[1:]).status == 0


def test_a_budget_from_a_table_says_what_it_left_out(cli, tmp_path):
    items = tmp_path / "items.csv"
    items.write_text("codigo,cantidad,precio\nZanja,10,30\nCartel,1,\nFlete,,80\n")
    reply = cli("calc", "budget", items, "--overhead", 10, "--profit", 7, "--tax", 18)
    assert "414.18" in reply.out
    assert "NO PRICE" in reply.out
    assert "Flete" in reply.err
    for flag in ("--overhead", "--profit", "--tax"):
        assert [cli("calc", "budget", items, flag, v).status for v in ("nan", -1, 0)] == [2, 2, 0]


def test_a_schedule_from_days_or_from_rates(cli, tmp_path):
    tasks = tmp_path / "tasks.csv"
    tasks.write_text(
        "tarea;dias;cantidad;rendimiento;predecesoras\na;2;;;\nb;;101;20;a\nc;1;;;a+b\n"
    )
    rows = json.loads(cli("calc", "schedule", tasks, "--json").out)["schedule"][1:]
    assert [row[:4] for row in rows] == [["a", 2, 0, 2], ["b", 6, 2, 8], ["c", 1, 8, 9]]


def test_the_leopold_template_is_never_overwritten_nor_scored_for_the_user(cli, tmp_path):
    table = tmp_path / "leopold.csv"
    assert cli("calc", "leopold", "--template", table).status == 0
    assert "no row has been scored" in cli("calc", "leopold", table).err
    table.write_text("action,factor,magnitude,importance\nDig,Air,-2,3\nDig,Jobs,1,2\n")
    assert cli("calc", "leopold", "--template", table).status == 2
    found = json.loads(cli("calc", "leopold", table, "--json").out)
    assert found["leopold"][1:] == [["Air", "-2/3", -6], ["Jobs", "+1/2", 2], ["Σ", -4, -4]]
    assert found["mitigation"][1:] == [["Dig", "Air", -6, "No measure given"]]
