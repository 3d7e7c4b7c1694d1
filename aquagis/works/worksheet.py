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

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.LtE: lambda a, b: a <= b + 1e-9,
    ast.GtE: lambda a, b: a >= b - 1e-9,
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
    "ceil": lambda value, step=1: round(math.ceil(value / step - 1e-9) * step, 9),
    "floor": lambda value, step=1: round(math.floor(value / step + 1e-9) * step, 9),
}
_PRINTED = (
    ("**2", "²"),
    ("**3", "³"),
    ("**", "^"),
    (" * ", " × "),
    ("sqrt", "√"),
    ("pi", "π"),
    ("<=", "≤"),
    (">=", "≥"),
)


def figure(value: float) -> str:
    """Write a number to about five figures, without an exponent.

    >>> figure(1234567.8), figure(0.00123456), figure(2.5)
    ('1234568', '0.0012346', '2.5')
    """
    if not value or not math.isfinite(value):
        return f"{value + 0:g}"
    text = f"{value:.{max(0, 4 - math.floor(math.log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def _printed(expression: str) -> str:
    for plain, pretty in _PRINTED:
        expression = re.sub(
            re.escape(plain) + (r"(?![\w.])" if plain[-1].isalnum() else ""), pretty, expression
        )
    return expression


def _evaluate(node: ast.expr, values: Mapping[str, float]) -> Any:
    match node:
        case ast.Constant(value):
            return value
        case ast.Name(name):
            return math.pi if name == "pi" else values[name]
        case ast.UnaryOp(sign, operand):
            return _OPERATORS[type(sign)](_evaluate(operand, values))
        case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]):
            return _OPERATORS[type(sign)](_evaluate(left, values), _evaluate(right, values))
        case ast.Call(ast.Name(name), arguments):
            return _FUNCTIONS[name](*(_evaluate(argument, values) for argument in arguments))
    raise SyntaxError(ast.unparse(node))


@dataclass(frozen=True)
class Step:
    """A datum (no formula), a result, or a check (with `met`)."""

    what: Phrase
    symbol: str
    formula: str
    working: str
    value: float
    unit: str
    met: bool | None = None


@dataclass
class Worksheet:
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
        self.values[symbol] = value
        self.steps.append(Step(Phrase(f"q-{what}"), symbol, "", "", value, unit))

    def let(self, equation: str, unit: str, what: str) -> float:
        """Evaluate "symbol = formula" on the values so far."""
        symbol, formula = equation.split(" = ")
        try:
            value = float(_evaluate(ast.parse(formula, mode="eval").body, self.values))
        except (ValueError, ArithmeticError):
            raise InputError("out-of-scope", what=Phrase(f"q-{what}"), work=self.title) from None
        self.steps.append(
            Step(
                Phrase(f"q-{what}"), symbol, _printed(formula), self._working(formula), value, unit
            )
        )
        self.values[symbol] = value
        return value

    def check(self, condition: str, unit: str, what: str) -> None:
        tree = ast.parse(condition, mode="eval").body
        assert isinstance(tree, ast.Compare)
        value, met = _evaluate(tree.left, self.values), bool(_evaluate(tree, self.values))
        self.steps.append(
            Step(
                Phrase(f"q-{what}"),
                "",
                _printed(condition),
                self._working(condition),
                value,
                unit,
                met,
            )
        )

    def _working(self, formula: str) -> str:
        def number(found: re.Match[str]) -> str:
            value = self.values.get(found[0])
            return (
                found[0] if value is None else f"({figure(value)})" if value < 0 else figure(value)
            )

        return _printed(re.sub(r"[^\W\d]\w*", number, formula))
