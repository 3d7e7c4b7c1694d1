"""A steady network as arrays, and its solution."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from aquagis.arrays import Array
from aquagis.errors import InputError, Place, suggestion
from aquagis.hydraulics.friction import area_of

__all__ = ["Kind", "Link", "Network", "Node", "Solution", "components"]

_UNSEEN_FLOW = 1e-6  # m³/s; about what EPANET lets through its closed links


class Kind(IntEnum):
    PIPE = 0
    CHECK = 1  # a pipe with a check valve
    PUMP = 2
    REDUCER = 3  # a pressure-reducing valve
    CHAMBER = 4  # the float valve of a break-pressure chamber
    OTHER = 5  # a valve or pump of a model that only EPANET solves


@dataclass(frozen=True)
class Node:
    id: str
    elevation: float
    demand: float = 0.0
    head: float = np.nan  # given at a free surface


@dataclass(frozen=True)
class Link:
    id: str
    start: int
    end: int
    length: float = 0.0
    bore: float = 0.1
    c: float = 150.0
    roughness: float = 1.5e-6
    minor: float = 0.0  # the sum of K in K v² / 2g
    kind: Kind = Kind.PIPE
    closed: bool = False
    setting: float = 0.0  # the head that a valve holds downstream, or a pump's head at no flow
    droop: float = 0.0  # a pump adds setting - droop · Q^droop_power
    droop_power: float = 2.0


def components(count: int, start: Array, end: Array) -> Array:
    """Return the connected part of each of `count` nodes."""
    links = coo_array((np.ones(len(start), dtype=bool), (start, end)), shape=(count, count))
    return connected_components(links, directed=False)[1]


@dataclass(frozen=True, eq=False)
class Network:
    """The fields of `Node` and `Link`, one array each. Flow is positive from start to end."""

    node_ids: tuple[str, ...]
    elevation: Array
    demand: Array
    head: Array
    link_ids: tuple[str, ...]
    start: Array
    end: Array
    length: Array
    bore: Array
    c: Array
    roughness: Array
    minor: Array
    kind: Array
    closed: Array
    setting: Array
    droop: Array
    droop_power: Array

    @classmethod
    def of(cls, nodes: Sequence[Node], links: Sequence[Link]) -> "Network":
        types = {"start": int, "end": int, "kind": int, "closed": bool}
        arrays: dict[str, Array] = {
            name: np.array([getattr(item, name) for item in items], dtype=types.get(name, float))
            for items, record in ((nodes, Node), (links, Link))
            for name in record.__dataclass_fields__
            if name != "id"
        }
        node_ids, link_ids = tuple(node.id for node in nodes), tuple(link.id for link in links)
        return cls(node_ids=node_ids, link_ids=link_ids, **arrays)

    @cached_property
    def fixed(self) -> Array:
        return np.isfinite(self.head)

    @cached_property
    def is_pipe(self) -> Array:
        return self.kind <= Kind.CHECK

    @cached_property
    def reduces(self) -> Array:
        return (self.kind == Kind.REDUCER) | (self.kind == Kind.CHAMBER)

    def inflow(self, flow: Array) -> Array:
        """Return the net flow that the links bring to each node."""
        count = len(self.node_ids)
        return np.bincount(self.end, flow, count) - np.bincount(self.start, flow, count)

    def parts(self, through: Array) -> Array:
        """Return the connected part of each node, along the given links."""
        return components(len(self.node_ids), self.start[through], self.end[through])

    def unfed(self) -> Array:
        """Mark the nodes that no open link joins to a free surface."""
        part = self.parts(~self.closed)
        return ~np.isin(part, part[self.fixed])

    def node_names(self, chosen: Array) -> list[str]:
        """Return the ids of the nodes that a mask or an array of indices picks."""
        return [self.node_ids[n] for n in np.arange(len(self.node_ids))[chosen]]

    def link_names(self, chosen: Array | list[int]) -> list[str]:
        return [self.link_ids[n] for n in np.arange(len(self.link_ids))[chosen]]

    def link_index(self, name: str, place: Place) -> int:
        if name not in self._link_indices:
            raise InputError("unknown-name", place, name=name, hint=suggestion(name, self.link_ids))
        return self._link_indices[name]

    @cached_property
    def _link_indices(self) -> dict[str, int]:
        return {name: n for n, name in enumerate(self.link_ids)}

    def drawn(self, flow: Array) -> Array:
        """Return what each node really takes: not its demand, if that depends on its pressure."""
        inflow = self.inflow(flow)
        differs = ~self.fixed & (np.abs(inflow - self.demand) > _UNSEEN_FLOW)
        return np.where(differs, inflow, self.demand)

    def rated_flow(self, pumps: Array | int) -> Array:
        """Return the flow at which a pump gives three quarters of its head at no flow."""
        return (self.setting[pumps] / 4 / self.droop[pumps]) ** (1 / self.droop_power[pumps])

    def velocity(self, flow: Array) -> Array:
        return np.where(self.kind == Kind.PUMP, 0.0, np.abs(flow) / area_of(self.bore))


@dataclass(frozen=True, eq=False)
class Solution:
    """Heads are NaN in a part that is shut off and draws nothing."""

    head: Array
    flow: Array
    iterations: int = 0
