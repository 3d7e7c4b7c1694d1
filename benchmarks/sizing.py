"""Costs against the best published ones and against differential evolution, and growth with size.

`python -m benchmarks.sizing [PART ...]` runs some of: published, evolution (which is published
with the peer beside it), thorough, growth. Times are processor seconds of the whole command.
"""

import json
import math
import os
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import measure, print_table
from benchmarks.sizing_cases import BRANCHED, LOOPED, Case, evolve
from benchmarks.sizing_networks import CATALOG, street_model

ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
HEADER = ("Network", "Best known", "Cost", "Gap %", "Holds in EPANET", "CPU s")
PEER_TIME = 10
RESOLUTION = 1e-4  # metres: a split design sits exactly on its limits, and its file is rounded


def seconds_of(*arguments):
    return measure(sys.executable, "-m", "aquagis", "-q", *arguments, env=ONE_THREAD).cpu_seconds


def gap(case, cost):
    return f"{100 * (cost / case.best - 1):+.3f}"


def case_row(case, folder, effort, *, with_peer=False):
    out, branched = folder / f"{case.name}-{effort}", case.name in BRANCHED
    seconds = seconds_of(*case.arguments(out), "--effort", effort, *["--split"] * branched)
    cost, violation = case.verdict(out)
    holds = "yes" if violation <= RESOLUTION * branched else f"no, by {violation:.4f}"
    row = [case.name, f"{case.best:,.0f}", f"{cost:,.0f}", gap(case, cost), holds, f"{seconds:.1f}"]
    if not with_peer:
        return row
    if branched:  # the peer cannot split a pipe
        return [*row, "", "", ""]
    reached, solves = evolve(case, PEER_TIME * seconds)
    found = [f"{reached:,.0f}", gap(case, reached)] if math.isfinite(reached) else ["none", ""]
    return [*row, *found, f"{solves:,}"]


def published(corpus, folder, *, with_peer=False):
    print("Normal effort:\n")
    cases = (Case(corpus, name) for name in (*LOOPED, *BRANCHED))
    peer = (f"Evolution, {PEER_TIME} times the time", "Its gap %", "Its solves") * with_peer
    print_table(HEADER + peer, (case_row(c, folder, "normal", with_peer=with_peer) for c in cases))


def evolution(corpus, folder):
    published(corpus, folder, with_peer=True)


def thorough(corpus, folder):
    print("Thorough effort:\n")
    cases = (Case(corpus, name) for name in ("two_loop", "hanoi", "goyang", "balerma"))
    print_table(HEADER, (case_row(case, folder, "thorough") for case in cases))


def growth_row(folder, name, *options, looped=True):
    seconds, savings = [], []
    for pipes in (1000, 10_000):
        model, catalog, out = folder / "town.inp", folder / "pipes.csv", folder / "town"
        model.write_text(street_model(pipes, looped=looped))
        catalog.write_text(CATALOG)
        limits = ("--catalog", catalog, "--min-pressure", 15, "--max-velocity", 3)
        seconds.append(
            seconds_of("size", model, *limits, *options, "--only", "model", "--out", out)
        )
        savings.append(json.loads((out / "summary.json").read_text("utf-8"))["saving_percent"])
    times = [f"{value:.1f}" for value in (*seconds, seconds[1] / seconds[0])]
    return [name, *times, " and ".join(f"{saving:.0f}" for saving in savings)]


def growth(_, folder):
    print("Ten times the pipes:\n")
    header = ("Network", "1,000 pipes, CPU s", "10,000 pipes", "Ratio", "Saving on the rule, %")
    as_in_run = ("--effort", "quick", "--split", "--buildable")
    rows = [
        growth_row(folder, "street grid"),
        growth_row(folder, "street grid, sized as `run` does", *as_in_run),
        growth_row(folder, "tree, one size a pipe", looped=False),
    ]
    print_table(header, rows)


PARTS = {part.__name__: part for part in (published, evolution, thorough, growth)}


def main(names=("evolution", "thorough", "growth")):
    if unknown := set(names) - set(PARTS):
        sys.exit(f"unknown part {unknown.pop()!r}: choose from {', '.join(PARTS)}")
    corpus = Path(os.environ.get("AQUAGIS_CORPUS", "-"))
    with tempfile.TemporaryDirectory() as folder:
        for name in names:
            if name == "growth" or (corpus / "networks").is_dir():
                PARTS[name](corpus, Path(folder))
            else:
                print(f"Skipped {name}: set AQUAGIS_CORPUS to the folder that holds networks/.\n")


if __name__ == "__main__":
    main(sys.argv[1:]) if sys.argv[1:] else main()
