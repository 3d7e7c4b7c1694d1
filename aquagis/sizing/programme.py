"""With flows known, sizing is a linear programme in the length of each size (Karmeli, 1968)."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from aquagis.arrays import Array
from aquagis.sizing.problem import Choice, Problem

__all__ = ["best_shares", "two_sizes"]

_NEGLIGIBLE = 1e-5  # m per m of loss; once a size is under it, dearer ones are of no use
_EXACT_UP_TO = 150  # whole pipes; with more, the search stops within 0.05 % of the optimum
_MOST_NODES = 20_000


def best_shares(
    problem: Problem,
    flows: Array,
    active: Array,
    *,
    allowed: Array | None = None,
    whole: Array | None = None,
) -> Array | None:
    """Return the cheapest share of each link's length for each offer, or None if none will do.

    `flows` has a row per load. Only `active` links tie heads together; the others take their
    first offer. Links marked `whole` take a single offer, which makes it an integer programme.
    """
    network, limits, links = problem.network, problem.limits, np.flatnonzero(active)
    count, loads = len(network.node_ids), len(flows)
    losses = np.array([problem.losses(flow)[links] for flow in flows])
    usable = (problem.options.offered if allowed is None else allowed)[links]
    usable = usable & (np.abs(flows[:, links, None]) <= problem.capacity[:, links]).all(axis=0)
    if not usable.any(axis=1).all():
        return None
    costs = problem.costs[links]
    enough = usable & (
        np.abs(losses).max(axis=0) < _NEGLIGIBLE * np.minimum(network.length[links, None], 10)
    )
    usable &= costs <= np.where(enough, costs, np.inf).min(axis=1, keepdims=True)
    row, offer = np.nonzero(usable)
    shares, heads = np.arange(len(row)), len(row) + np.arange(loads * count).reshape(loads, count)
    datum = np.nanmax(network.head)

    blocks = [(row, shares, np.ones(len(row)))]
    low, high = [np.ones(len(links))], [np.ones(len(links))]
    for load in range(loads):
        rows = (load + 1) * len(links) + np.arange(len(links))
        blocks += [
            (rows[row], shares, -losses[load, row, offer]),
            (rows, heads[load, network.start[links]], np.ones(len(links))),
            (rows, heads[load, network.end[links]], -np.ones(len(links))),
        ]
        low.append(np.zeros(len(links)))
        high.append(np.where(network.reduces[links], np.inf, 0))  # a valve may take more
    rows = (loads + 1) * len(links) + np.arange(len(limits.bound))
    blocks += [
        (rows, heads[limits.load, limits.first], limits.sign * (1 - limits.share)),
        (rows, heads[limits.load, limits.last], limits.sign * limits.share),
    ]
    low.append(limits.sign * (limits.bound - datum))
    high.append(np.full(len(rows), np.inf))
    top = np.where(network.fixed, network.head - datum, np.inf)
    valves = links[network.reduces[links]]
    np.minimum.at(top, network.end[valves], network.setting[valves] - datum)
    bottom = np.where(network.fixed, top, -np.inf)

    at_row, at_column, values = (np.concatenate(part) for part in zip(*blocks, strict=True))
    matrix = coo_array((values, (at_row, at_column)), shape=(sum(map(len, low)), heads.max() + 1))
    integer = np.zeros(matrix.shape[1])
    if whole is not None:
        integer[shares] = (whole[links] & (usable.sum(axis=1) > 1))[row]
    many = len(set(row[integer[shares] > 0])) > _EXACT_UP_TO
    result = milp(
        np.append(costs[row, offer], np.zeros(heads.size)),
        constraints=LinearConstraint(matrix.tocsr(), np.concatenate(low), np.concatenate(high)),
        integrality=integer,
        bounds=Bounds(
            np.append(0 * row, np.tile(bottom, loads)), np.append(1 + 0 * row, np.tile(top, loads))
        ),
        options={
            "mip_rel_gap": 5e-4 if many else 0,
            "node_limit": _MOST_NODES // (100 if many else 1),
        },
    )
    if result.x is None:
        return None
    table = np.zeros(problem.costs.shape)
    table[~active, 0] = 1
    table[links[row], offer] = np.where(
        integer[shares] > 0, result.x[shares].round(), result.x[shares]
    )
    return table


def two_sizes(problem: Problem, shares: Array, flow: Array) -> Choice:
    """Return the two largest offers in use on each link, in shares that lose no more head."""
    used, links = shares > 1e-7, problem.links
    losses = np.abs(problem.losses(flow))
    main = np.where(used, losses, np.inf).argmin(axis=1)
    rest = np.where(used, losses, np.inf)
    rest[links, main] = np.inf
    small = np.where(np.isfinite(rest.min(axis=1)), rest.argmin(axis=1), main)
    return Choice(main, small, np.where(small == main, 0, 1 - shares[links, main]))
