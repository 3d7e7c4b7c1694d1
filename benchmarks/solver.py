"""Repeated solves of one layout with other diameters, by our solver and by EPANET."""

import time
from dataclasses import replace

import numpy as np
from epanet_plus import EpanetConstants as EN

from aquagis.hydraulics.epanet import open_engine
from aquagis.hydraulics.friction import HAZEN_WILLIAMS
from aquagis.hydraulics.inp_text import inp_text
from aquagis.hydraulics.network import Link, Network, Node
from aquagis.hydraulics.solver import Solver, link_curve, solve
from benchmarks.measure import print_table

CHANGED = 5  # pipes that take another size before each solve
ROUNDS = 5
EPANET_ACCURACY = 0.001  # its default
TOLERANCE = 0.001  # metres of head in any pipe


def town(pipes, share_of_cross_streets, random):
    """A square of streets fed from two corners, with more head and bore as it grows."""
    side = round((pipes / (1 + share_of_cross_streets)) ** 0.5 + 0.3)  # edges lack streets
    count = side * side
    nodes = [Node(f"N{n}", 0, random.uniform(0, 2e-4)) for n in range(count)]
    nodes += [Node("T1", 60, head=60), Node("T2", 58, head=58)]
    ends = [(n, n + 1) for n in range(count) if (n + 1) % side]
    ends += [
        (n, n + side)
        for n in range(count - side)
        if n % side == 0 or random.random() < share_of_cross_streets
    ]
    ends += [(count, 0), (count + 1, count - 1)]
    bores = np.array([0.054, 0.08, 0.103]) * (count / 150) ** 0.38
    links = [
        Link(f"P{n}", start, end, random.uniform(50, 150), random.choice(bores))
        for n, (start, end) in enumerate(ends)
    ]
    return Network.of(nodes, links), bores


def ours(network, changes):
    solver, bore = Solver(network, HAZEN_WILLIAMS), network.bore.copy()
    solver.solve()
    heads, started = [], time.process_time()
    for pipes, sizes in changes:
        bore[pipes] = sizes
        curve = link_curve(replace(network, bore=bore), HAZEN_WILLIAMS)
        heads.append(solver.solve(curve, tolerance=TOLERANCE).head)
    return time.process_time() - started, heads


def epanet(network, changes):
    with open_engine(inp_text(network, HAZEN_WILLIAMS, np.zeros(len(network.bore)))) as engine:
        api = engine.api
        api.setoption(EN.EN_ACCURACY, EPANET_ACCURACY)
        engine.run()
        heads, started = [], time.process_time()
        for pipes, sizes in changes:
            for pipe, size in zip(pipes.tolist(), sizes.tolist(), strict=True):
                api.setlinkvalue(pipe + 1, EN.EN_DIAMETER, 1000 * size)
            api.initH(0)  # keeps the last flows as the start, as our solver does
            api.runH()
            heads.append(api.getnodevalues(EN.EN_HEAD))
        return time.process_time() - started, heads


def row(pipes, share_of_cross_streets, solves):
    random = np.random.default_rng(1)
    network, bores = town(pipes, share_of_cross_streets, random)
    count = len(network.bore)
    changes = [
        (random.choice(count, CHANGED, replace=False), random.choice(bores, CHANGED))
        for _ in range(solves)
    ]
    runs = [(ours(network, changes), epanet(network, changes)) for _ in range(ROUNDS)]
    our_rate, their_rate = (solves / min(run[side][0] for run in runs) for side in (0, 1))
    errors, bore = np.zeros(2), network.bore.copy()
    for n, (changed, sizes) in enumerate(changes[:20]):
        bore[changed] = sizes
        exact = solve(replace(network, bore=bore), HAZEN_WILLIAMS).head
        errors = np.maximum(errors, [np.abs(heads[n] - exact).max() for _, heads in runs[0]])
    return (
        count,
        count - int((~network.fixed).sum()),
        f"{our_rate:.0f}",
        f"{their_rate:.0f}",
        f"{our_rate / their_rate:.2f}",
        *(f"{1000 * error:.1f}" for error in errors),
    )


def main():
    print(f"Solves per second of processor time, best of {ROUNDS} alternating rounds.\n")
    header = ("Pipes", "Loops", "aquagis", "EPANET", "Ratio", "Our error, mm", "EPANET's, mm")
    cases = [(300, 0.3, 500), (300, 1, 500), (10_000, 0.3, 20), (10_000, 1, 20)]
    print_table(header, (row(*case) for case in cases))
