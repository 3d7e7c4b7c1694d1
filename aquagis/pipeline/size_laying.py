"""A model with its chosen pipes laid: a split pipe gains a node, and a doubled one a twin."""

import itertools
from dataclasses import fields, replace

import numpy as np

from aquagis.arrays import Array
from aquagis.hydraulics.network import Link, Network, Node
from aquagis.ingest.inp import ModelFile
from aquagis.sizing.problem import Choice, Offer
from aquagis.standards.catalog import Product
from aquagis.terrain.alignment import Alignment

__all__ = ["lay_pipes"]

_STEM_BYTES = 25  # leaves room for a suffix within EPANET's 31


def lay_pipes(
    model: ModelFile, offers: list[list[Offer]], choice: Choice, outward: Array
) -> tuple[ModelFile, list[Product | None]]:
    """Return the new model and each link's product. Old nodes and links keep their places."""
    draft = _Draft(model)
    for n, row in enumerate(offers):
        main, small, tail = row[choice.main[n]], row[choice.small[n]], float(choice.tail[n])
        draft.products[n] = main.beside or main.product
        if main.beside and main.product:
            draft.add_twin(n, main.product)
        elif tail > 0 and outward[n]:
            draft.split(n, 1 - tail, main.product, small.product)
        elif tail > 0:
            draft.split(n, tail, small.product, main.product)
    return draft.done(), draft.products


class _Draft:
    def __init__(self, model: ModelFile) -> None:
        network, self._model = model.network, model
        self._nodes = [
            Node(name, network.elevation[n], network.demand[n], network.head[n])
            for n, name in enumerate(network.node_ids)
        ]
        columns = [column.name for column in fields(Link) if column.name != "id"]
        self._links = [
            Link(name, **{column: getattr(network, column)[n] for column in columns})
            for n, name in enumerate(network.link_ids)
        ]
        self._positions, self._bends = list(model.positions), dict(model.bends)
        self._names = {name.upper() for name in (*network.node_ids, *network.link_ids)}
        self.products: list[Product | None] = [None] * len(self._links)

    def add_twin(self, index: int, product: Product) -> None:
        link = self._links[index]
        if index in self._bends:
            self._bends[len(self._links)] = self._bends[index]
        self._links.append(replace(link, id=self._fresh(link.id, "p")))
        self.products.append(product)

    def split(self, index: int, share: float, first: Product | None, last: Product | None) -> None:
        """Cut a link at a share of its length from its start."""
        link, joint = self._links[index], len(self._nodes)
        self._nodes.append(Node(self._fresh(link.id, "s"), self._ground(link, share)))
        self._cut_line(index, share)

        def piece(part: float) -> Link:
            return replace(link, length=part * link.length, minor=part * link.minor)

        self._links[index], self.products[index] = replace(piece(share), end=joint), first
        self._links.append(replace(piece(1 - share), id=self._fresh(link.id, "b"), start=joint))
        self.products.append(last)

    def _ground(self, link: Link, share: float) -> float:
        """Interpolate, but not from a source: its elevation is a water level, not the ground."""
        first, last = self._nodes[link.start], self._nodes[link.end]
        if np.isfinite([first.head, last.head]).any():
            return min(first.elevation, last.elevation)
        return first.elevation + share * (last.elevation - first.elevation)

    def _cut_line(self, index: int, share: float) -> None:
        link, bends = self._links[index], self._bends.get(index, np.empty((0, 2)))
        line = np.vstack([self._positions[link.start], bends, self._positions[link.end]])
        if not np.isfinite(line).all():
            self._positions.append(np.full(2, np.nan))
        elif not np.ptp(line, axis=0).any():
            self._positions.append(line[0])
        else:
            drawn = Alignment.through(line)
            cut = share * drawn.length
            self._positions.append(drawn.position(cut))
            self._bends[index] = drawn.between(0, cut)[1:-1]
            self._bends[len(self._links)] = drawn.between(cut, drawn.length)[1:-1]

    def _fresh(self, base: str, mark: str) -> str:
        stem = base.encode()[:_STEM_BYTES].decode(errors="ignore")
        names = (f"{stem}_{mark}{number if number > 1 else ''}" for number in itertools.count(1))
        name = next(name for name in names if name.upper() not in self._names)
        self._names.add(name.upper())
        return name

    def done(self) -> ModelFile:
        links = [
            replace(link, bore=pipe.bore, c=pipe.c, roughness=pipe.roughness) if pipe else link
            for link, pipe in zip(self._links, self.products, strict=True)
        ]
        joints = (0, len(self._nodes) - len(self._model.tanks))
        return replace(
            self._model,
            network=Network.of(self._nodes, links),
            tanks=np.pad(self._model.tanks, joints),
            full_levels=np.pad(self._model.full_levels, joints, constant_values=np.nan),
            positions=np.array(self._positions),
            bends=self._bends,
        )
