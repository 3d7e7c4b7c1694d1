"""With flows known, sizing is a linear programme in the length of each size (Karmeli, 1968)."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from aquagis.arrays import Array
from aquagis.sizing.problem import Choice, Problem

__all__ = ["Leeway", "Optimum", "best_shares"]

_IN_USE = 1e-7  # a smaller share of a link is the solver's rounding
_NEGLIGIBLE = 1e-7  # m of loss; once a size is under it, dearer ones are of no use
_ABSURD = 1e5  # m of loss; the solver's rounding of a share of this would show as head
_MOST_NODES = 20_000


@dataclass(frozen=True, eq=False)
class Leeway:
    """How far each link's flow may move under the first load, and what its loss then gains."""

    flow: Array
    slope: Array


@dataclass(frozen=True, eq=False)
class Optimum:
    shares: Array  # of each link's length, for each offer
    cost: float
    shift: Array  # of each link's flow, where it had leeway
    limit_prices: Array  # what a metre more at each limit would cost, where no link is whole

    def two_sizes(self) -> Choice:
        """Return the two largest offers in use on each link, in shares that lose no more head."""
        links, columns = (np.arange(count) for count in self.shares.shape)
        used = np.where(self.shares > _IN_USE, columns, -1)
        main = used.max(axis=1)
        small = np.where(used < main[:, None], used, -1).max(axis=1)
        split = small >= 0
        return Choice(main, np.where(split, small, main), (1 - self.shares[links, main]) * split)

    def rounded(self) -> Array:
        """Return one offer a link: the larger of two wherever it has a fifth of the length."""
        return np.floor(self.shares @ np.arange(self.shares.shape[1]) + 0.8).astype(int)


class _Programme:
    """A sparse linear programme, built up in blocks of columns and of rows."""

    def __init__(self) -> None:
        self._columns: list[Array] = []
        self._rows: list[Array] = []
        self._terms: list[list[Array]] = []

    def columns(
        self, low: Array, high: Array | float, cost: Array | float = 0, integer: Array | int = 0
    ) -> Array:
        first = sum(block.shape[1] for block in self._columns)
        self._columns.append(np.array(np.broadcast_arrays(low, high, cost, integer), dtype=float))
        return first + np.arange(len(low))

    def rows(self, low: Array, high: Array | float) -> Array:
        """Add rows whose upper bound equals the lower, or is infinite."""
        first = sum(block.shape[1] for block in self._rows)
        self._rows.append(np.array(np.broadcast_arrays(low, high), dtype=float))
        return first + np.arange(len(low))

    def add(self, rows: Array, columns: Array, values: Array | float) -> None:
        self._terms.append(list(np.broadcast_arrays(rows, columns, values)))

    def solve(self) -> tuple[Array, Array] | None:
        """Return the columns' values, and what raising each row's lower bound would cost."""
        low, high, cost, integer = np.hstack(self._columns)
        least, most = np.hstack(self._rows)
        rows, columns, values = map(np.concatenate, zip(*self._terms, strict=True))
        matrix = coo_array((values, (rows, columns)), shape=(len(least), len(low))).tocsr()
        equal, above = least == most, np.isfinite(least) & np.isinf(most)
        # The solver's tolerances are absolute, so prices in any currency get one magnitude.
        unit = max(cost.max(), 1e-9) / 1e5
        result = linprog(
            cost / unit,
            A_ub=-matrix[above],
            b_ub=-least[above],
            A_eq=matrix[equal],
            b_eq=least[equal],
            bounds=np.column_stack([low, high]),
            integrality=integer,
            options={"mip_rel_gap": 0, "mip_max_nodes": _MOST_NODES},
        )
        if result.x is None:
            return None
        prices = np.zeros(len(least))
        if not integer.any():
            prices[above] = np.maximum(-unit * result.ineqlin.marginals, 0)
        return np.where(integer > 0, result.x.round(), result.x), prices


def best_shares(
    problem: Problem,
    flows: Array,
    active: Array,
    *,
    allowed: Array | None = None,
    whole: Array | None = None,
    leeway: Leeway | None = None,
) -> Optimum | None:
    """Return the cheapest share of each link's length for each offer, or None if none will do.

    `flows` has a row per load. Only `active` links tie heads together; the others take their
    first allowed offer. Links marked `whole` take a single offer, which makes it an integer
    programme.
    """
    network, links = problem.network, np.flatnonzero(active)
    allowed = problem.options.offered if allowed is None else allowed
    losses = np.array([problem.losses(flow)[links] for flow in flows])
    usable = (allowed & problem.carrying(flows))[links]
    usable &= np.abs(losses).max(axis=0) < _ABSURD
    if not usable.any(axis=1).all():
        return None
    costs = problem.costs[links]
    enough = usable & (np.abs(losses).max(axis=0) < _NEGLIGIBLE)
    usable &= costs <= np.where(enough, costs, np.inf).min(axis=1, keepdims=True)
    undivided = np.zeros(len(links), dtype=bool) if whole is None else whole[links]

    programme, nothing = _Programme(), np.zeros(len(links))
    row, offer = np.nonzero(usable)
    shares = programme.columns(np.zeros(len(row)), 1, costs[row, offer], undivided[row])
    programme.add(programme.rows(nothing + 1, 1)[row], shares, 1)
    every_head, limit_rows = _add_heads(programme, problem, links)
    energy = []
    for heads, loss in zip(every_head, losses, strict=True):
        # A reducing valve may take more head than it loses wide open.
        energy.append(programme.rows(nothing, np.where(network.reduces[links], np.inf, 0)))
        programme.add(energy[-1][row], shares, -loss[row, offer])
        programme.add(energy[-1], heads[network.start[links]], 1)
        programme.add(energy[-1], heads[network.end[links]], -1)
    if leeway:
        moved = _add_leeway(programme, problem, leeway, links, energy[0])

    if (solution := programme.solve()) is None:
        return None
    values, prices = solution
    table, shift = np.zeros(problem.costs.shape), np.zeros(len(active))
    table[~active, allowed[~active].argmax(axis=1)] = 1
    table[links[row], offer] = values[shares]
    if leeway:
        shift[links] = values[moved] * leeway.flow[links]
    return Optimum(table, float((table * problem.costs).sum()), shift, prices[limit_rows])


def _add_heads(programme: _Programme, problem: Problem, links: Array) -> tuple[Array, Array]:
    """Add each node's head under each load; return their columns, and the rows of the limits."""
    network, limits = problem.network, problem.limits
    datum = np.nanmax(network.head)
    top = np.where(network.fixed, network.head - datum, np.inf)
    valves = links[network.reduces[links]]
    np.minimum.at(top, network.end[valves], network.setting[valves] - datum)
    bottom = np.where(network.fixed, top, -np.inf)
    heads = np.array([programme.columns(bottom, top) for _ in problem.loads])
    rows = programme.rows(limits.sign * (limits.bound - datum), np.inf)
    programme.add(rows, heads[limits.load, limits.first], limits.sign * (1 - limits.share))
    programme.add(rows, heads[limits.load, limits.last], limits.sign * limits.share)
    return heads, rows


def _add_leeway(
    programme: _Programme, problem: Problem, leeway: Leeway, links: Array, energy: Array
) -> Array:
    """Let flow move round the loops; return the columns of the share of its leeway that moves."""
    network, reach = problem.network, leeway.flow[links]
    moved = programme.columns(np.where(reach > 0, -1, 0), reach > 0)
    programme.add(energy, moved, -leeway.slope[links] * reach)
    free_surface = np.where(network.fixed, np.inf, 0)
    balance = programme.rows(-free_surface, free_surface)
    programme.add(balance[network.start[links]], moved, -reach / reach.max())
    programme.add(balance[network.end[links]], moved, reach / reach.max())
    return moved
