import pytest

from aquagis.errors import InputError
from aquagis.works.worksheet import Worksheet, figure


def sheet_with(**values):
    sheet = Worksheet("storage", "-")
    for symbol, value in values.items():
        sheet.given(symbol, value, "", "span")
    return sheet


def test_the_working_puts_each_value_in_its_symbols_place():
    sheet = sheet_with(a=-2, a2=3, pipe=4)
    assert sheet.let("x = a**2 * a2 + pi * sqrt(pipe)**2.5", "", "span") == pytest.approx(29.77153)
    assert sheet.steps[-1].equation == "x = a² × a2 + π × √(pipe)^2.5"
    assert sheet.steps[-1].working == "(-2)² × 3 + π × √(4)^2.5"


def test_rounding_error_neither_adds_a_step_nor_fails_a_check():
    sheet = sheet_with(a=0.1 + 0.2)
    sheet.check("a <= 0.3", "", "span")
    assert sheet.let("x = ceil(a, 0.1)", "", "span") == 0.3
    assert not sheet.failures


def test_a_failed_check_keeps_its_left_side():
    sheet = sheet_with(a=5, b=4)
    sheet.check("a <= b", "m", "span")
    assert [(step.value, step.working) for step in sheet.failures] == [(5, "5 ≤ 4")]


@pytest.mark.parametrize("formula", ["sqrt(-a)", "a / 0", "(-a)**0.5", "a**400", "1e308 * a"])
def test_a_formula_with_no_value_is_an_error_and_never_a_number(formula):
    with pytest.raises(InputError, match="beyond this simple method"):
        sheet_with(a=10).let(f"x = {formula}", "", "span")


def test_figures_keep_cents_and_whole_zeros():
    assert [figure(v) for v in (263156.334, 15000, -0.0, 0.5)] == ["263156.33", "15000", "0", "0.5"]
