"""A calculation that keeps its own formulas, values and checks for the report."""

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from aquagis.errors import InputError
from aquagis.language import Phrase

__all__ = ["Step", "Worksheet", "figure"]

_NOISE = 1e-9  # rounding error must not fail a check, nor raise a size by a whole step
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.LtE: lambda a, b: a <= b + _NOISE,
    ast.GtE: lambda a, b: a >= b - _NOISE,
}
_FUNCTIONS: dict[str, Callable[..., float]] = {
    "sqrt": math.sqrt,
    "exp": math.exp,
    "abs": abs,
    "min": min,
    "max": max,
    "sin": lambda degrees: math.sin(math.radians(degrees)),
    "cos": lambda degrees: math.cos(math.radians(degrees)),
    "tan": lambda degrees: math.tan(math.radians(degrees)),
    "atan": lambda ratio: math.degrees(math.atan(ratio)),
    "ceil": lambda value, step=1: round(math.ceil(value / step - _NOISE) * step, 9),
    "floor": lambda value, step=1: round(math.floor(value / step + _NOISE) * step, 9),
    "round": lambda value: math.floor(value + 0.5),
}
_PRINTED = (
    (r"\*\*2(?![\d.])", "²"),
    (r"\*\*3(?![\d.])", "³"),
    (r"\*\*", "^"),
    (r"\*", "×"),
    (r"\bsqrt\b", "√"),
    (r"\bpi\b", "π"),
    ("<=", "≤"),
    (">=", "≥"),
)
_SYMBOL = re.compile(r"\b[^\W\d]\w*")


def figure(value: float) -> str:
    """Write a number to five figures or two decimals, whichever is finer, with no exponent.

    >>> figure(1234567.891), figure(0.00123456), figure(2.5)
    ('1234567.89', '0.0012346', '2.5')
    """
    if not value or not math.isfinite(value):
        return f"{value + 0:g}"
    decimals = max(2, 4 - math.floor(math.log10(abs(value))))
    return f"{value:.{decimals}f}".rstrip("0").rstrip(".")


def _printed(expression: str) -> str:
    for plain, pretty in _PRINTED:
        expression = re.sub(plain, pretty, expression)
    return expression


def _evaluate(node: ast.expr, values: Mapping[str, float]) -> Any:
    match node:
        case ast.Constant(value):
            return value
        case ast.Name(name):
            return math.pi if name == "pi" else values[name]
        case ast.UnaryOp(sign, operand):
            return _OPERATORS[type(sign)](_evaluate(operand, values))
        case ast.BinOp(left, sign, right):
            return _OPERATORS[type(sign)](_evaluate(left, values), _evaluate(right, values))
        case ast.Call(ast.Name(name), arguments):
            return _FUNCTIONS[name](*(_evaluate(argument, values) for argument in arguments))
    raise SyntaxError(ast.unparse(node))


@dataclass(frozen=True)
class Step:
    """A datum (no expression), a result, or a check (with `met`, and its left side as value)."""

    what: Phrase
    symbol: str
    expression: str
    working: str  # the expression with its values put in
    value: float
    unit: str
    met: bool | None = None

    @property
    def formula(self) -> str:
        return _printed(self.expression)

    @property
    def equation(self) -> str:
        return " = ".join(filter(None, [self.symbol, self.formula]))


@dataclass
class Worksheet:
    """Angles are in degrees. `ceil` and `floor` take the step to round to as a second argument.

    >>> sheet = Worksheet("storage", "Guerra (2015)")
    >>> sheet.given("V", 26, "m³", "adopted-volume")
    >>> sheet.let("b = ceil(sqrt(V / 1.55), 0.05)", "m", "inner-side")
    4.1
    >>> sheet.steps[-1].working
    'ceil(√(26 / 1.55), 0.05)'
    """

    kind: str
    source: str
    name: str = ""
    steps: list[Step] = field(default_factory=list)
    values: dict[str, float] = field(default_factory=dict)
    remarks: list[Phrase] = field(default_factory=list)

    def __getitem__(self, symbol: str) -> float:
        return self.values[symbol]

    @property
    def title(self) -> Phrase:
        return Phrase(f"work-{self.kind}")

    @property
    def failures(self) -> list[Step]:
        return [step for step in self.steps if step.met is False]

    def given(self, symbol: str, value: float, unit: str, what: str) -> None:
        self.values[symbol] = float(value)
        self.steps.append(Step(Phrase(f"q-{what}"), symbol, "", "", float(value), unit))

    def let(self, equation: str, unit: str, what: str) -> float:
        """Evaluate "symbol = formula" on the values so far."""
        symbol, formula = equation.split(" = ")
        value = self._value(ast.parse(formula, mode="eval").body, what)
        working = self._working(formula)
        self.steps.append(Step(Phrase(f"q-{what}"), symbol, formula, working, value, unit))
        self.values[symbol] = value
        return value

    def check(self, condition: str, unit: str, what: str) -> None:
        """Record whether "left <= right" or "left >= right" holds."""
        tree = ast.parse(condition, mode="eval").body
        assert isinstance(tree, ast.Compare)
        left, right = (self._value(side, what) for side in (tree.left, *tree.comparators))
        met = bool(_OPERATORS[type(tree.ops[0])](left, right))
        working = self._working(condition)
        self.steps.append(Step(Phrase(f"q-{what}"), "", condition, working, left, unit, met))

    def _value(self, tree: ast.expr, what: str) -> float:
        try:
            value = float(_evaluate(tree, self.values))
        except (ValueError, ArithmeticError):
            value = math.nan
        if not math.isfinite(value):
            raise InputError("out-of-scope", what=Phrase(f"q-{what}"), work=self.title)
        return value

    def _working(self, formula: str) -> str:
        def number(symbol: re.Match[str]) -> str:
            value = self.values.get(symbol[0])
            if value is None:
                return symbol[0]
            return f"({figure(value)})" if value < 0 else figure(value)

        return _printed(_SYMBOL.sub(number, formula))
