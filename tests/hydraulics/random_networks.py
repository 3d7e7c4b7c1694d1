"""Seeded networks on a hillside: looped districts joined by valves, chambers and pumps."""

import numpy as np

from aquagis.hydraulics.network import Kind, Link, Network, Node

BORES = (0.029, 0.043, 0.054, 0.08, 0.103, 0.15)


class Builder:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.nodes, self.links = [], []

    def node(self, elevation, demand=0.0, head=np.nan):
        self.nodes.append(Node(f"N{len(self.nodes)}", round(elevation, 2), demand, head))
        return len(self.nodes) - 1

    def link(self, start, end, **data):
        self.links.append(Link(f"L{len(self.links)}", int(start), int(end), **data))

    def pipe(self, start, end, **data):
        random = self.random
        drawn = {
            "length": round(random.uniform(20, 400), 1),
            "bore": random.choice(BORES),
            "c": random.choice([110, 130, 150]),
            "roughness": random.choice([1.5e-6, 1.5e-4]),
            "minor": random.choice([0, 0, 2.5]),
        }
        self.link(start, end, **drawn | data)

    def district(self, level):
        """A random tree with a few more pipes, some of them closed or one-way."""
        random, nodes = self.random, []
        for _ in range(random.integers(3, 12)):
            demand = random.choice([0, 1]) * random.uniform(0, 5e-4)
            nodes.append(self.node(level - random.uniform(0, 15), demand))
            if len(nodes) > 1:
                ends = random.permutation([nodes[-1], random.choice(nodes[:-1])])
                self.pipe(*ends, bore=random.choice(BORES[2:]))
        for _ in range(random.integers(0, 5)):
            extra = [{}, {}, {"closed": True}, {"kind": Kind.CHECK}][random.integers(4)]
            self.pipe(*random.choice(nodes, 2, replace=False), **extra)
        return nodes

    def device(self, start, end, level, **data):
        inlet, outlet = self.node(level), self.node(level)
        self.pipe(start, inlet, bore=0.08)
        self.link(inlet, outlet, bore=0.08, **data)
        self.pipe(outlet, end, bore=0.08)

    def tank(self, head, node):
        head = round(head, 2)
        self.pipe(self.node(head, head=head), node, bore=0.103)


def hillside(seed, districts=5):
    town = Builder(seed)
    random = town.random
    built = [(200.0, town.district(200))]
    town.tank(230, built[0][1][0])
    for _ in range(random.integers(0, districts)):
        above, feeders = built[random.integers(len(built))]
        kind = Kind(random.choice([Kind.REDUCER, Kind.CHAMBER, Kind.PUMP]))
        level = above + (30 if kind == Kind.PUMP else -40)
        nodes = town.district(level)
        for _ in range(random.integers(1, 3)):
            ends = random.choice(feeders), random.choice(nodes)
            if kind == Kind.PUMP:
                town.device(*ends, above, kind=kind, setting=random.uniform(30, 50), droop=1e6)
            else:
                held = round(level + random.uniform(15, 72), 2)
                town.device(*ends, held - 10 * (kind == Kind.REDUCER), kind=kind, setting=held)
        if random.random() < 0.3:
            town.tank(level + random.uniform(15, 40), random.choice(nodes))
        if random.random() < 0.2:  # a bypass
            town.pipe(random.choice(feeders), random.choice(nodes), bore=0.029)
        built.append((level, nodes))
    return Network.of(town.nodes, town.links)
