"""`python -m benchmarks [NAME ...]` prints the tables that the docs quote."""

import importlib
import sys

NAMES = ("terrain", "solver", "layout", "sizing", "whole_run")

for name in sys.argv[1:] or NAMES:
    if name not in NAMES:
        sys.exit(f"unknown benchmark {name!r}: choose from {', '.join(NAMES)}")
    print(f"\n## {name}\n", flush=True)
    importlib.import_module(f"benchmarks.{name}").main()
