"""A system seen as a hydraulic network: its topology, its demands and its levels at rest."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from aquagis.arrays import Array
from aquagis.design.basis import Basis
from aquagis.hydraulics import network as hydraulic
from aquagis.hydraulics.network import Kind, Network
from aquagis.hydraulics.topology import Forest, pressure_zones, spanning_forest, static_heads
from aquagis.layout.system import Device, Pipe, System
from aquagis.units import LITRE

__all__ = ["Model", "deflections", "oriented"]

# Loss coefficients as handbooks commonly give them: a right-angle bend, a tee, an outlet.
_BEND_K, _BRANCH_K, _OUTLET_K = 0.9, 0.6, 1.0
_RISER_GRADIENT = 0.04  # metres of head for each metre of tower


def deflections(xy: Array) -> Array:
    """Return the angle in degrees through which a line turns at each inner vertex."""
    heading = np.arctan2(*np.diff(xy, axis=0).T[::-1])
    return np.abs((np.degrees(np.diff(heading)) + 180) % 360 - 180)


@dataclass(frozen=True, eq=False)
class Model:
    system: System
    basis: Basis

    @cached_property
    def _open(self) -> Array:
        return np.array(
            [not (isinstance(link, Pipe) and link.closed) for link in self.system.links], dtype=bool
        )

    @cached_property
    def forest(self) -> Forest:
        return spanning_forest(
            len(self.system.nodes), *self.system.ends, self.system.surfaces, self._open
        )

    @cached_property
    def looped(self) -> Array:
        return self.forest.looped(*self.system.ends)

    @cached_property
    def into_network(self) -> Array:
        """The metres of network pipe on the way to each node."""
        forest, links = self.forest, self.system.links
        metres = np.zeros(len(self.system.nodes))
        for node in forest.order:
            if (parent := forest.parent[node]) >= 0:
                link = links[forest.link[node]]
                in_network = isinstance(link, Pipe) and link.role == "network"
                metres[node] = metres[parent] + (link.length if in_network else 0)
        return metres

    @cached_property
    def _lumped(self) -> tuple[Array, Array]:
        """Peak-hour flow and dwellings by node.

        On a branch all of a pipe's taps draw at its far end, which is on the safe side. In a
        loop, where flow may run either way, each is shared between the ends by its position.
        """
        totals = np.zeros((2, len(self.system.nodes)))
        for n, pipe in enumerate(self.system.pipes):
            if pipe.services:
                amounts = np.array(
                    [(service.demand, service.lot.dwellings) for service in pipe.services]
                ).T
                far = np.full(len(pipe.services), float(self.forest.link[pipe.start] != n))
                if self.looped[n]:
                    far = pipe.share(np.array([service.station for service in pipe.services]))
                if pipe.start in self.system.surfaces or pipe.end in self.system.surfaces:
                    far[:] = pipe.start in self.system.surfaces
                totals[:, pipe.end] += amounts @ far
                totals[:, pipe.start] += amounts @ (1 - far)
        return totals[0], totals[1]

    @property
    def consumption(self) -> Array:
        """What consumers draw at each node at the peak hour."""
        return self._lumped[0]

    @cached_property
    def draws(self) -> Array:
        """What each inlet hands on to its tank or box."""
        return np.array([node.draw for node in self.system.nodes])

    @cached_property
    def peak_demand(self) -> Array:
        """Nodal demands at the peak hour.

        Simultaneous-use flows do not balance at nodes, so each node is given the difference
        between the flow that arrives and those that leave, which may be negative.
        """
        demand, k = self.consumption + self.draws, self.basis.demand.simultaneous_k
        if k:
            forest = self.forest
            homes = forest.accumulate(self._lumped[1])
            on_loops = np.zeros(len(homes))
            on_loops[self.system.ends[0][self.looped]] = on_loops[
                self.system.ends[1][self.looped]
            ] = 1
            branch = (forest.link >= 0) & (forest.accumulate(on_loops) == 0) & (homes > 0)
            extra = (
                k * LITRE * np.sqrt(np.maximum(homes - 1, 1)) - forest.accumulate(demand)
            ).clip(min=0) * branch
            demand = demand + extra - np.bincount(forest.parent[branch], extra[branch], len(homes))
            demand[self.system.surfaces] = 0
        return demand

    def fire_demand(self, hydrant: int) -> Array:
        settings = self.basis.demand
        demand = (
            self.consumption * settings.peak_day_factor / settings.peak_hour_factor + self.draws
        )
        demand[hydrant] += settings.fire_lps * LITRE
        return demand

    @cached_property
    def network(self) -> Network:
        """The peak-hour case, with every tank at its lowest level."""
        nodes = [
            hydraulic.Node(
                node.id or f"N{n}",
                node.ground,
                demand,
                math.nan if node.level is None else node.level,
            )
            for n, (node, demand) in enumerate(
                zip(self.system.nodes, self.peak_demand.tolist(), strict=True)
            )
        ]
        links = [self._pipe(pipe) for pipe in self.system.pipes] + [
            self._device(d) for d in self.system.devices
        ]
        return Network.of(
            nodes, [replace(link, id=link.id or f"P{n}") for n, link in enumerate(links)]
        )

    def _pipe(self, pipe: Pipe) -> hydraulic.Link:
        length = pipe.length * self.basis.hydraulics.length_factor
        minor = self._minor(pipe) if self.basis.hydraulics.minor_losses else 0.0
        link = hydraulic.Link(
            pipe.id, pipe.start, pipe.end, length, minor=minor, closed=pipe.closed
        )
        product = pipe.product
        return (
            replace(link, bore=product.bore, c=product.c, roughness=product.roughness)
            if product
            else link
        )

    def _minor(self, pipe: Pipe) -> float:
        bends = _BEND_K * deflections(pipe.profile.alignment.xy).sum() / 90
        branches = sum(len(self.system.around[node]) > 2 for node in (pipe.start, pipe.end))
        return float(
            bends
            + _BRANCH_K * branches / 2
            + _OUTLET_K * (self.system.nodes[pipe.end].feeds is not None)
        )

    def _device(self, device: Device) -> hydraulic.Link:
        link = hydraulic.Link(device.id, device.start, device.end, setting=device.setting)
        if device.kind != "pump":
            pipes = [self.system.links[n] for n in self.system.around[device.start]]
            bores = [pipe.product.bore for pipe in pipes if isinstance(pipe, Pipe) and pipe.product]
            kind = Kind.CHAMBER if device.kind == "chamber" else Kind.REDUCER
            return replace(link, kind=kind, bore=max(bores, default=0.1))
        # The curve that EPANET assumes through a single duty point.
        droop = device.setting / 3 / device.flow**2 if device.flow else 0.0
        return replace(link, kind=Kind.PUMP, setting=device.setting * 4 / 3, droop=droop)

    @cached_property
    def static(self) -> Array:
        """The head at each node at rest, with tanks full and pumps stopped."""
        nodes = self.system.nodes
        levels = np.array([math.nan if node.top is None else node.top for node in nodes])
        delivered = {
            p.line: levels[fed]
            for p in self.system.pipes
            if (fed := nodes[p.end].feeds) is not None
        }
        lifts = np.zeros(len(self.system.links))
        for n, device in enumerate(self.system.devices, len(self.system.pipes)):
            if device.kind == "pump":
                lifts[n] = delivered[device.line] - levels[device.start]
        return static_heads(self.network, levels, lifts)

    @cached_property
    def lowest_static(self) -> Array:
        """The same with tanks at their lowest level: the most head that sizing can count on."""
        return static_heads(self.network, self.network.head)

    @cached_property
    def zone(self) -> Array:
        return pressure_zones(self.network)

    @property
    def towers(self) -> dict[int, float]:
        """The height of each elevated tank above the ground, by its node."""
        return {
            n: node.level - node.ground
            for n, node in enumerate(self.system.nodes)
            if node.use == "elevated" and node.level is not None
        }

    @cached_property
    def riser_allowance(self) -> Array:
        """The head kept in hand at each node for the pipe down its tank's tower."""
        kept = np.zeros(len(self.system.nodes))
        for n, height in self.towers.items():
            kept[self.zone == self.zone[n]] = _RISER_GRADIENT * height
        return kept

    def static_pressure(self, pipe: Pipe) -> Array:
        """Return the pressure at rest along a pipe's profile."""
        return max(self.static[pipe.start], self.static[pipe.end]) - pipe.levels


def oriented(model: Model, flow: Array | None = None) -> Model:
    """Turn each branch pipe to run away from its source, and with `flow`, each loop pipe too."""
    pipes = tuple(
        pipe.reversed()
        if (
            flow is not None and flow[n] < 0
            if model.looped[n]
            else model.forest.link[pipe.start] == n
        )
        else pipe
        for n, pipe in enumerate(model.system.pipes)
    )
    return Model(replace(model.system, pipes=pipes), model.basis)
