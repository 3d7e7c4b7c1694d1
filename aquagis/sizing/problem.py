"""What is to be sized: a network, the pipes on offer for each link, the loads and the limits."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from aquagis.arrays import Array
from aquagis.hydraulics.friction import Law, LossCurve, area_of
from aquagis.hydraulics.network import Network
from aquagis.hydraulics.solver import link_curve
from aquagis.standards.catalog import Product

__all__ = ["Choice", "Limits", "Offer", "Options", "Problem"]


@dataclass(frozen=True)
class Offer:
    """A product for a link, and any existing pipe that it would lie beside."""

    product: Product | None
    beside: Product | None = None


@dataclass(frozen=True, eq=False)
class Options:
    """A row for each link and a column for each offer, smallest first; short rows repeat their last."""

    count: Array
    bore: Array
    c: Array
    roughness: Array
    area: Array  # flow over this is the greatest velocity
    price: Array  # per metre
    nominal: Array
    stick: Array
    whole: Array  # one offer for all of the link's length

    @classmethod
    def of(cls, offers: Sequence[Sequence[Offer]], law: Law, whole: Array) -> "Options":
        width = max(map(len, offers), default=1)
        rows: dict[int, Array] = {}
        for row in offers:
            if id(row) not in rows:  # most links share one list
                values = [_columns(offer, law) for offer in row]
                rows[id(row)] = np.array(values + values[-1:] * (width - len(row)))
        table = np.array([rows[id(row)] for row in offers])
        bore, c, roughness, area, price, nominal, stick = np.moveaxis(table, 2, 0)
        return cls(
            np.array([len(row) for row in offers]),
            bore,
            c,
            roughness,
            area,
            price,
            nominal,
            stick,
            whole,
        )

    def rows(self, links: Array) -> "Options":
        return Options(*(getattr(self, field.name)[links] for field in fields(self)))

    @property
    def offered(self) -> Array:
        return np.arange(self.bore.shape[1]) < self.count[:, None]


def _columns(offer: Offer, law: Law) -> tuple[float, ...]:
    new, old = offer.product, offer.beside
    pipe = new or old
    if pipe is None:  # a valve or a pump
        return 0.1, 150, 0, 1e6, 0, 0, 1
    bore, area = pipe.bore, area_of(pipe.bore)
    if new and old:
        from aquagis.hydraulics.single_pipe import bore_for_loss, flow_for_loss

        # Two pipes side by side act as one wider pipe; under a power law, at any flow.
        flows = [
            flow_for_loss(law, 0.005, length=1, bore=p.bore, c=p.c, roughness=p.roughness)
            for p in (new, old)
        ]
        bore = bore_for_loss(
            law, 0.005, flow=sum(flows), length=1, c=new.c, roughness=new.roughness
        )
        area = sum(flows) / max(
            flow / area_of(p.bore) for flow, p in zip(flows, (new, old), strict=True)
        )
    return bore, pipe.c, pipe.roughness, area, new.price if new else 0, pipe.nominal, pipe.stick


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
    """The offer taken for each link, and a smaller one for the last `tail` of its length."""

    main: Array
    small: Array
    tail: Array

    @classmethod
    def single(cls, main: Array) -> "Choice":
        return cls(main, main.copy(), np.zeros(len(main)))


@dataclass(frozen=True, eq=False)
class Problem:
    network: Network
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
    def capacity(self) -> Array:
        """The most flow that each offer may carry, by load, link and offer."""
        options = self.options
        most = np.tile(options.area * self.max_velocity[:, None], (len(self.loads), 1, 1))
        if np.isfinite(self.max_unit_loss).any():
            curve = self.law.curve(1.0, options.bore, options.c, options.roughness)
            limit = np.minimum(self.max_unit_loss, 1e3)[:, None]
            flow = area_of(options.bore)
            for _ in range(12):  # Newton's method on logarithms
                loss, slope = curve(flow)
                flow = flow * (limit / loss) ** (loss / (slope * flow))
            most[0] = np.minimum(most[0], np.where(self.network.is_pipe[:, None], flow, np.inf))
        return most

    @cached_property
    def _plain(self) -> bool:
        return bool(self.network.is_pipe.all() and not self.network.minor.any())

    def cost(self, choice: Choice) -> float:
        main, small = self.costs[self.links, choice.main], self.costs[self.links, choice.small]
        return float((main + choice.tail * (small - main)).sum())

    def curve(self, taken: Array) -> LossCurve:
        """Return the losses of the network with these offers taken."""
        pick = self.links, taken
        bore, c, roughness = (
            self.options.bore[pick],
            self.options.c[pick],
            self.options.roughness[pick],
        )
        if self._plain:
            return self.law.curve(self.network.length, bore, c, roughness)
        bore = np.where(self.network.is_pipe, bore, self.network.bore)
        return link_curve(replace(self.network, bore=bore, c=c, roughness=roughness), self.law)

    def losses(self, flow: Array) -> Array:
        """Return the loss that each offer of each link would have at the given flows."""
        columns = range(self.options.bore.shape[1])
        return np.column_stack([self.curve(np.full(len(flow), n))(flow)[0] for n in columns])
