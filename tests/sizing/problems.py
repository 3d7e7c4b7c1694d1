"""Small sizing problems, and ways to judge a design that share no code with the optimiser."""

import itertools
from dataclasses import replace

import numpy as np
from epanet_plus import EpanetConstants as EN

from aquagis.hydraulics.epanet import open_engine
from aquagis.hydraulics.friction import HAZEN_WILLIAMS
from aquagis.hydraulics.inp_text import inp_text
from aquagis.hydraulics.network import Link, Network, Node
from aquagis.hydraulics.solver import solve
from aquagis.sizing.problem import Limits, Offer, Options, Problem
from aquagis.standards.catalog import Product

STICK = 6.0


def product(bore_mm, price=None):
    bore, price = bore_mm / 1000, price or 1 + 0.004 * bore_mm**1.8
    return Product("PVC", f"{bore_mm}", "", bore, 1.1 * bore, bore, np.inf, 140, 1e-5, price, STICK)


def problem_of(nodes, links, products, *, pressure=10, law=HAZEN_WILLIAMS, straight_on=(), **rest):
    """Hold every junction to a pressure. `limits` are further rows; `fires` are (node, flow)."""
    network, row = Network.of(nodes, links), [Offer(item) for item in products]
    offers = [row if pipe else [Offer(None)] for pipe in network.is_pipe]
    loads = [network.demand]
    loads += [
        network.demand + flow * (np.arange(len(nodes)) == n) for n, flow in rest.get("fires", ())
    ]
    floors = [
        (n, n, 0, network.elevation[n] + pressure, 1, load)
        for load in range(len(loads))
        for n in np.flatnonzero(~network.fixed)
    ]
    return Problem(
        network,
        law,
        Options.of(offers, law, np.zeros(len(links), dtype=bool)),
        laid_length=network.length,
        loads=np.array(loads),
        limits=Limits.of([*floors, *rest.get("limits", ())]),
        max_velocity=np.full(len(links), rest.get("velocity", np.inf)),
        max_unit_loss=np.full(len(links), rest.get("unit_loss", np.inf)),
        straight_on=np.array(straight_on, dtype=int).reshape(-1, 2),
    )


def random_problem(seed, junctions, *, chords=0, bores=(32, 50, 75, 110), **rest):
    """Return a tree with some links drawn backwards, uneven prices, and any chords asked for."""
    random = np.random.default_rng(seed)
    nodes = [Node("R", 45, head=45)]
    most = 0.012 / junctions
    nodes += [
        Node(f"J{n}", random.uniform(0, 15), random.uniform(0, most)) for n in range(junctions)
    ]
    ends = [(0, 1)] + [(int(random.integers(max(1, n - 6), n)), n) for n in range(2, len(nodes))]
    spare = [pair for pair in itertools.combinations(range(len(nodes)), 2) if pair not in ends]
    ends += [spare[n] for n in random.permutation(len(spare))[:chords]]
    longest = 4000 / junctions
    links = [
        Link(f"P{n}", *pair[:: random.choice([1, -1])], random.uniform(0.1, 1) * longest)
        for n, pair in enumerate(ends)
    ]
    prices = [product(bore).price * random.uniform(0.85, 1.15) for bore in bores]
    return problem_of(nodes, links, list(map(product, bores, prices)), **rest)


def street_grid(seed, side, *, looped=True):
    """Return streets with blocks of very unlike lengths, fed at a corner by link 0."""
    random, cells = np.random.default_rng(seed), list(itertools.product(range(side), repeat=2))
    nodes = [Node("R", 35, head=35)]
    nodes += [
        Node(f"{r}_{c}", random.uniform(0, 8), random.uniform(0, 0.04 / side**2)) for r, c in cells
    ]
    links, index = [Link("feed", 0, 1, 200)], {}
    for (r, c), step in itertools.product(cells, ((0, 1), (1, 0))):
        there = (r + step[0], c + step[1])
        if there in cells and (looped or step == (0, 1) or c == 0):
            index[r, c, step] = len(links)
            ends = (1 + cells.index((r, c)), 1 + cells.index(there))
            links.append(Link(f"P{len(links)}", *ends, random.choice([12, 80, 130, 200])))
    onward = {key: (key[0] + key[2][0], key[1] + key[2][1], key[2]) for key in index}
    pairs = [(index[key], index[after]) for key, after in onward.items() if after in index]
    bores = (25, 32, 40, 50, 63, 75, 90, 110, 140, 160, 200)
    return problem_of(nodes, links, list(map(product, bores)), straight_on=pairs, velocity=2.5)


def laid(problem, choice):
    """Return the network with a design's pipes, and a node where a link changes size."""
    old, bore = problem.network, problem.options.bore
    nodes = [Node(name, old.elevation[n], 0, old.head[n]) for n, name in enumerate(old.node_ids)]
    links, tails = [], []
    for n, name in enumerate(old.link_ids):
        link = Link(
            name, old.start[n], old.end[n], old.length[n], bore[n, choice.main[n]], 140, 1e-5
        )
        link = replace(link, kind=old.kind[n], setting=old.setting[n], droop=old.droop[n])
        if tail := choice.tail[n]:
            nodes.append(Node(f"s{n}", 0))
            small = replace(link, id=f"b{n}", start=len(nodes) - 1, bore=bore[n, choice.small[n]])
            tails.append(replace(small, length=tail * link.length))
            link = replace(link, end=len(nodes) - 1, length=(1 - tail) * link.length)
        links.append(link)
    return Network.of(nodes, links + tails)


def least_slack(problem, choice):
    """Return the least metres to spare at any limit on head, by a fresh solve of the laid pipes."""
    network = laid(problem, choice)
    loads = np.pad(problem.loads, ((0, 0), (0, len(network.node_ids) - problem.loads.shape[1])))
    heads = [solve(replace(network, demand=load), problem.law).head for load in loads]
    return problem.limits.slack(np.array(heads)).min()


def every_design(problem):
    """Return all designs of one size a pipe and their costs, cheapest first."""
    designs = np.array(list(itertools.product(*map(range, problem.options.count))))
    costs = (problem.options.price[problem.links, designs] * problem.laid_length).sum(axis=1)
    order = np.argsort(costs)
    return designs[order], costs[order]


def brute_force_tree(problem):
    """Return the least cost of all designs that hold, or None; flows come from continuity alone."""
    network, limits, (designs, costs) = problem.network, problem.limits, every_design(problem)
    incidence = np.zeros((len(network.node_ids), len(problem.links)))
    incidence[network.end, problem.links], incidence[network.start, problem.links] = 1, -1
    bores, holds, heads = problem.options.bore[problem.links, designs], True, []
    for load in problem.loads:
        flow = np.linalg.solve(incidence[1:], load[1:])
        loss = problem.law.loss(flow, length=network.length, bore=bores, c=140, roughness=1e-5)
        fall = np.linalg.solve(incidence[1:].T, loss.T)
        heads.append(network.head[0] - np.pad(fall, ((1, 0), (0, 0))))
        holds &= (np.abs(flow) / (np.pi / 4 * bores**2) <= problem.max_velocity).all(axis=1)
        if len(heads) == 1:
            holds &= (np.abs(loss) / network.length <= problem.max_unit_loss).all(axis=1)
    for first, last, share, bound, sign, load in zip(*vars(limits).values(), strict=True):
        holds &= sign * ((1 - share) * heads[load][first] + share * heads[load][last] - bound) >= 0
    return costs[holds][0] if holds.any() else None


def brute_force_loops(problem):
    """Return the cost of the cheapest design that EPANET finds to hold, or None."""
    network, limits = replace(problem.network, c=np.full(len(problem.links), 140)), problem.limits
    with open_engine(inp_text(network, problem.law, np.zeros(len(problem.links)))) as engine:
        order = [engine.node_ids.index(name) for name in network.node_ids]
        links = [engine.link_ids.index(name) for name in network.link_ids]
        for design, cost in zip(*every_design(problem), strict=True):
            bores = problem.options.bore[problem.links, design]
            for n in np.flatnonzero(network.is_pipe):
                engine.api.setlinkvalue(links[n] + 1, EN.EN_DIAMETER, 1000 * float(bores[n]))
            solution = engine.run()
            slow = np.abs(solution.flow[links]) / (np.pi / 4 * bores**2) <= problem.max_velocity
            if slow.all() and (solution.head[order][limits.first] >= limits.bound).all():
                return cost
    return None
