"""Dependencies run one way."""

import ast
from graphlib import TopologicalSorter

from tests.conftest import ROOT

# Each package may import only those before it.
LAYERS = [
    *("_version", "units", "arrays", "language", "errors", "limits", "findings", "progress"),
    *("geometry", "hydraulics", "ingest", "settings", "terrain", "standards", "layout"),
    *("sizing", "design", "works", "costs", "results", "export", "pipeline", "api", "cli"),
    *("__init__", "__main__"),
]


def imports():
    files = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts): path
        for path in (ROOT / "aquagis").rglob("*.py")
    }
    found = {}
    for module, path in files.items():
        names = set()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("aquagis"):
                for alias in node.names:
                    options = (
                        f"{node.module}.{alias.name}",
                        node.module,
                        f"{node.module}.__init__",
                    )
                    names.add(next(filter(files.__contains__, options)))
        found[module] = names
    return found


def test_no_package_imports_a_later_one():
    def layer(module):
        return LAYERS.index(module.split(".")[1])

    upward = [(a, b) for a, names in imports().items() for b in names if layer(b) > layer(a)]
    assert upward == []


def test_there_is_no_import_cycle_and_no_module_that_nothing_imports():
    found = imports()
    TopologicalSorter(found).prepare()
    unused = set(found) - set().union(*found.values())
    assert [module for module in unused if not module.endswith("__")] == []
