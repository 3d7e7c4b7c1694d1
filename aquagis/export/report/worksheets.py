"""A calculation set out as formula, values, result and source, and live in the workbook."""

import ast
from collections.abc import Mapping

from aquagis.export.report.blocks import FIRST_ROW, Formula, Table, table_of
from aquagis.language import Words
from aquagis.works.worksheet import Worksheet

__all__ = ["spreadsheet_formula", "titled", "worksheet_table"]

_RESULT_COLUMN = "D"
_CALLS = {
    "sin": "SIN(RADIANS({0}))",
    "cos": "COS(RADIANS({0}))",
    "tan": "TAN(RADIANS({0}))",
    "atan": "DEGREES(ATAN({0}))",
    "round": "ROUND({0}, 0)",
}
_ROUNDINGS = {"ceil": "ROUNDUP", "floor": "ROUNDDOWN"}


def titled(title: str, name: str) -> str:
    return f"{title}: {name}" if name else title


def worksheet_table(sheet: Worksheet, words: Words) -> Table:
    remarks = [words("source", source=sheet.source), *map(words.spell, sheet.remarks)]
    table = table_of(
        words,
        sheet.kind,
        "item formula working result:-1 unit",
        title=titled(words.spell(sheet.title), sheet.name),
        note=" ".join(remarks),
    )
    met, not_met = f"✓ {words('met')}", f"✗ {words('not-met')}"
    cells = {"pi": "PI()"}
    for number, step in enumerate(sheet.steps):
        result: Formula | float = step.value
        if step.met is not None:
            condition = spreadsheet_formula(step.expression, cells)
            result = Formula(f'IF({condition},"{met}","{not_met}")', met if step.met else not_met)
            table.strong.add(number)
        elif step.expression:
            result = Formula(spreadsheet_formula(step.expression, cells), step.value)
        working = "" if step.working == step.formula else step.working
        table.rows.append([words.spell(step.what), step.equation, working, result, step.unit])
        cells[step.symbol] = f"{_RESULT_COLUMN}{FIRST_ROW + number}"
    return table


def spreadsheet_formula(expression: str, cells: Mapping[str, str]) -> str:
    """Translate a worksheet's expression, given the cell of each symbol.

    >>> spreadsheet_formula("ceil(sqrt(V / h)**2, 0.05)", {"V": "D3", "h": "D4"})
    'ROUNDUP(ROUND(SQRT(D3/D4)^2/0.05,9),0)*0.05'
    """
    tree = _ToSpreadsheet(cells).visit(ast.parse(expression, mode="eval").body)
    return ast.unparse(tree).replace("**", "^").replace(" ", "")


class _ToSpreadsheet(ast.NodeTransformer):
    def __init__(self, cells: Mapping[str, str]) -> None:
        self.cells = cells

    def visit_Name(self, node: ast.Name) -> ast.expr:
        return ast.Name(self.cells[node.id])

    def visit_Call(self, node: ast.Call) -> ast.expr:
        name = ast.unparse(node.func)
        arguments = [f"({ast.unparse(self.visit(argument))})" for argument in node.args]
        if name in _ROUNDINGS and len(arguments) == 2:
            template = _ROUNDINGS[name] + "(ROUND({0} / {1}, 9), 0) * {1}"
        elif name in _ROUNDINGS:
            template = _ROUNDINGS[name] + "(ROUND({0}, 9), 0)"
        else:
            template = _CALLS.get(name, f"{name.upper()}({', '.join(arguments)})")
        return ast.parse(template.format(*arguments), mode="eval").body
