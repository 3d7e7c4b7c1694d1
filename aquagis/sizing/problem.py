"""What is to be sized: a network, the pipes on offer for each link, the loads and the limits."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache

import numpy as np

from aquagis.arrays import Array
from aquagis.hydraulics.friction import Law, LossCurve, area_of
from aquagis.hydraulics.network import Network
from aquagis.hydraulics.single_pipe import bore_for_loss, flow_for_loss
from aquagis.hydraulics.solver import link_curve
from aquagis.hydraulics.topology import Forest, spanning_forest
from aquagis.standards.catalog import Product

__all__ = ["TYPICAL_UNIT_LOSS", "Choice", "Limits", "Offer", "Options", "Problem"]

TYPICAL_UNIT_LOSS = 0.005  # m per m, at which pipes are compared by what they carry
_STEEPEST = 1e3  # m per m; stands for no limit on the unit loss


@dataclass(frozen=True)
class Offer:
    """A product for a link, and any existing pipe that it would lie beside."""

    product: Product | None
    beside: Product | None = None


@dataclass(frozen=True, eq=False)
class Options:
    """A row for each link and a column for each offer, smallest first.

    A short row repeats its last offer.
    """

    bore: Array
    c: Array
    roughness: Array
    area: Array  # flow over this is the greatest velocity
    price: Array  # per metre
    nominal: Array
    stick: Array
    count: Array
    whole: Array  # takes one offer for all its length, and need not match its neighbours

    @classmethod
    def of(cls, offers: Sequence[Sequence[Offer]], law: Law, whole: Array) -> "Options":
        width = max(map(len, offers), default=1)
        rows: dict[int, Array] = {}
        for row in offers:
            if id(row) not in rows:  # most links share one list
                values = [_columns(offer, law) for offer in row]
                rows[id(row)] = np.array(values + values[-1:] * (width - len(row)))
        table = np.array([rows[id(row)] for row in offers])
        bore, c, roughness, area, price, nominal, stick = np.moveaxis(table, 2, 0).copy()
        rising = np.maximum.accumulate(nominal, axis=1)  # materials name their sizes differently
        count = np.array([len(row) for row in offers])
        return cls(bore, c, roughness, area, price, rising, stick, count, whole)

    def rows(self, links: Array) -> "Options":
        return Options(*(getattr(self, field.name)[links] for field in fields(self)))

    def narrowed(self, allowed: Array) -> tuple["Options", Array]:
        """Return the allowed offers alone, and the column that each of them had here."""
        count = allowed.sum(axis=1)
        padded = np.minimum(np.arange(count.max()), count[:, None] - 1)
        columns = np.take_along_axis(np.argsort(~allowed, axis=1, kind="stable"), padded, axis=1)
        tables = {
            field.name: np.take_along_axis(table, columns, axis=1)
            for field in fields(self)
            if (table := getattr(self, field.name)).ndim == 2
        }
        return Options(**tables, count=count, whole=self.whole), columns

    def among(self, sizes: Sequence[float]) -> Array:
        """Mark the offers of these nominal sizes; all of a link's, if it is exempt or has none."""
        listed = self.offered & np.isin(self.nominal, sizes)
        return np.where((self.ordinary & listed.any(axis=1))[:, None], listed, self.offered)

    @property
    def offered(self) -> Array:
        return np.arange(self.bore.shape[1]) < self.count[:, None]

    @property
    def largest(self) -> Array:
        return self.count - 1

    @cached_property
    def ordinary(self) -> Array:
        """Mark the new pipes with a choice of size: those that the buildable rules govern."""
        return (self.count > 1) & ~self.whole


def _columns(offer: Offer, law: Law) -> tuple[float, ...]:
    """Return an offer's value for each table of `Options`."""
    new, old = offer.product, offer.beside
    pipe = new or old
    if pipe is None:  # a valve or a pump, which keeps its own losses
        return 0.1, 150, 0, 1e6, 0, 0, 1
    bore, area = _as_one_pipe(new, old, law) if new and old else (pipe.bore, area_of(pipe.bore))
    return bore, pipe.c, pipe.roughness, area, new.price if new else 0, pipe.nominal, pipe.stick


@lru_cache(maxsize=1024)  # existing pipes come in few kinds
def _as_one_pipe(new: Product, old: Product, law: Law) -> tuple[float, float]:
    """Return the bore that acts as two pipes side by side, and the area that gives their top speed.

    Under a power law this is exact at any flow.
    """
    new_flow, old_flow = (
        flow_for_loss(law, TYPICAL_UNIT_LOSS, length=1, bore=p.bore, c=p.c, roughness=p.roughness)
        for p in (new, old)
    )
    flow = new_flow + old_flow
    bore = bore_for_loss(
        law, TYPICAL_UNIT_LOSS, flow=flow, length=1, c=new.c, roughness=new.roughness
    )
    return bore, flow / max(new_flow / area_of(new.bore), old_flow / area_of(old.bore))


@dataclass(frozen=True, eq=False)
class Limits:
    """Bounds on the head at a `share` of the way from one node to another, under one load each."""

    first: Array
    last: Array
    share: Array
    bound: Array
    sign: Array  # 1 for a least head, -1 for a greatest
    load: Array

    @classmethod
    def of(cls, rows: Sequence[tuple[float, ...]]) -> "Limits":
        first, last, share, bound, sign, load = np.array(rows, dtype=float).reshape(-1, 6).T
        return cls(first.astype(int), last.astype(int), share, bound, sign, load.astype(int))

    def rows(self, keep: Array) -> "Limits":
        return Limits(*(getattr(self, field.name)[keep] for field in fields(self)))

    def slack(self, heads: Array) -> Array:
        """Return the metres to spare at each limit, given the heads under each load."""
        first = heads[self.load, self.first]
        return self.sign * (first + self.share * (heads[self.load, self.last] - first) - self.bound)


@dataclass(frozen=True, eq=False)
class Choice:
    """The offer taken for each link, and a smaller one for the downstream `tail` of its length."""

    main: Array
    small: Array
    tail: Array

    @classmethod
    def single(cls, main: Array) -> "Choice":
        return cls(main, main.copy(), np.zeros(len(main)))


@dataclass(frozen=True, eq=False)
class Problem:
    network: Network  # the bores of its pipes are never read
    law: Law
    options: Options
    laid_length: Array  # what is paid for; the network's lengths may carry an allowance
    loads: Array  # demands, a row for each load case; the first is the ordinary one
    limits: Limits
    max_velocity: Array  # by link
    max_unit_loss: Array  # by link, under the first load
    straight_on: Array  # pairs of links that continue one another along a street

    @cached_property
    def links(self) -> Array:
        return np.arange(len(self.network.start))

    @cached_property
    def costs(self) -> Array:
        return self.options.price * self.laid_length[:, None]

    @cached_property
    def forest(self) -> Forest:
        return self.forest_of(~self.network.closed)

    @cached_property
    def looped(self) -> Array:
        """Mark the links whose flow depends on the sizes: on a loop, or between two sources."""
        return self.forest.looped(self.network.start, self.network.end)

    @cached_property
    def outward(self) -> Array:
        """Mark, among links that are not looped, those whose start is nearer to the source."""
        return self.forest.link[self.network.end] == self.links

    @cached_property
    def capacity(self) -> Array:
        """The most flow that each offer may carry, by load, link and offer."""
        options = self.options
        most = np.tile(options.area * self.max_velocity[:, None], (len(self.loads), 1, 1))
        if np.isfinite(self.max_unit_loss).any():
            curve = self.law.curve(1.0, options.bore, options.c, options.roughness)
            limit = np.minimum(self.max_unit_loss, _STEEPEST)[:, None]
            flow = area_of(options.bore)
            for _ in range(12):  # Newton's method on logarithms
                loss, slope = curve(flow)
                flow = flow * (limit / loss) ** (loss / (slope * flow))
            most[0] = np.minimum(most[0], np.where(self.network.is_pipe[:, None], flow, np.inf))
        return most

    @cached_property
    def _friction_only(self) -> bool:
        return bool(self.network.is_pipe.all() and not self.network.minor.any())

    def forest_of(self, members: Array) -> Forest:
        network = self.network
        sources = np.flatnonzero(network.fixed)
        return spanning_forest(len(network.node_ids), network.start, network.end, sources, members)

    def flows_in(self, forest: Forest) -> Array:
        """Return the flows under each load when nothing runs outside a forest."""
        return np.array([forest.link_flows(load, self.network.end) for load in self.loads])

    def carrying(self, flows: Array) -> Array:
        """Mark the offers that have the capacity for their link's flow under every load."""
        return (self.capacity - np.abs(flows)[..., None]).min(axis=0) >= 0

    def tightened(self, metres: Array | float) -> "Problem":
        """Return the problem with this much head to spare at each limit."""
        limits = self.limits
        return replace(self, limits=replace(limits, bound=limits.bound + limits.sign * metres))

    def without_ceilings(self) -> "Problem":
        return replace(self, limits=self.limits.rows(self.limits.sign > 0))

    def cost(self, choice: Choice) -> float:
        main, small = self.costs[self.links, choice.main], self.costs[self.links, choice.small]
        return float((main + choice.tail * (small - main)).sum())

    def sizes_in(self, choice: Choice) -> list[float]:
        """Return the nominal sizes that a design gives to ordinary pipes."""
        nominal = self.options.nominal[self.links, np.array([choice.main, choice.small])]
        return np.unique(nominal[:, self.options.ordinary]).tolist()

    def network_with(self, taken: Array) -> Network:
        """Return the network with these offers taken."""
        network, options, pick = self.network, self.options, (self.links, taken)
        bore = np.where(network.is_pipe, options.bore[pick], network.bore)
        return replace(network, bore=bore, c=options.c[pick], roughness=options.roughness[pick])

    def curve(self, taken: Array) -> LossCurve:
        """Return the losses of the network with these offers taken."""
        if not self._friction_only:
            return link_curve(self.network_with(taken), self.law)
        options, pick = self.options, (self.links, taken)
        return self.law.curve(
            self.network.length, options.bore[pick], options.c[pick], options.roughness[pick]
        )

    def losses(self, flow: Array) -> Array:
        """Return the loss that each offer of each link would have at the given flows."""
        columns = range(self.options.bore.shape[1])
        return np.column_stack([self.curve(np.full(len(flow), n))(flow)[0] for n in columns])
