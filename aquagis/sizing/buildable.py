"""From the cheapest design to one that a contractor would thank us for."""

import numpy as np

from aquagis.arrays import Array
from aquagis.hydraulics.topology import Forest
from aquagis.sizing.problem import Choice, Problem
from aquagis.sizing.search import LocalSearch
from aquagis.sizing.trial import Trial

__all__ = ["in_whole_sticks", "rare_sizes", "smoothed", "without_growth"]

_SHORTEST_PIECE = 30.0  # metres
_RARE_LENGTH, _RARE_SHARE = 60.0, 0.03
_ROUNDS = 30


def rare_sizes(problem: Problem, shares: Array) -> Array:
    """Return the nominal sizes too little used to be worth buying, rarest first."""
    free = problem.options.count > 1
    sizes, index = np.unique(problem.options.nominal[free], return_inverse=True)
    length = np.bincount(index.ravel(), (shares * problem.laid_length[:, None])[free].ravel())
    rare = np.flatnonzero(
        (length > 1e-3) & (length < max(_RARE_LENGTH, _RARE_SHARE * length.sum()))
    )
    return (
        sizes[rare[np.argsort(length[rare], kind="stable")]]
        if (length > 1e-3).sum() > 1
        else sizes[:0]
    )


def _at_least(problem: Problem, nominal: Array, allowed: Array) -> Array:
    """Return each link's first allowed offer of at least a nominal size, or else its last."""
    enough = allowed & (problem.options.nominal >= nominal[:, None] - 1e-9)
    return np.where(enough.any(axis=1), enough.argmax(axis=1), problem.options.count - 1)


def _needed(problem: Problem, taken: Array, flow: Array) -> Array:
    """Return the nominal size that each link must have, given the sizes around it.

    The chief feed of a node is no smaller than any pipe that leaves it, and a pipe between two
    larger ones along a street is as large as the smaller of them.
    """
    network, free = problem.network, problem.options.count > 1
    nominal = problem.options.nominal[problem.links, taken]
    tail, nose = (
        np.where(flow < 0, network.end, network.start),
        np.where(flow < 0, network.start, network.end),
    )
    leaving = np.zeros(len(network.node_ids))
    np.maximum.at(leaving, tail[free], nominal[free])
    order = np.lexsort((-np.abs(flow), nose))
    chief = order[np.unique(nose[order], return_index=True)[1]]
    chief = chief[~network.fixed[nose[chief]]]
    needed = np.zeros(len(taken))
    needed[chief] = leaving[nose[chief]]
    beside = np.zeros((len(taken), 2))
    for here, there in (problem.straight_on.T, problem.straight_on.T[::-1]):
        at_end = (network.end[here] == network.start[there]) | (
            network.end[here] == network.end[there]
        )
        beside[here, at_end.astype(int)] = np.where(free[there], nominal[there], 0)
    return np.maximum(needed, beside.min(axis=1)) * free


def smoothed(searcher: LocalSearch, trial: Trial) -> Trial:
    """Return a feasible design with no speckle, growth or rare size, or as near as can be found."""
    problem, best = searcher.problem, trial
    options, allowed = problem.options, problem.options.offered
    up_only = np.array([[True], [False]]).repeat(len(trial.taken), axis=1)

    def veto(taken: Array) -> Array:
        lower = np.maximum(taken - 1, 0)
        nominal = options.nominal[problem.links, lower]
        unused = (
            ~np.isin(nominal, options.nominal[problem.links, taken])
            | ~allowed[problem.links, lower]
        )
        return unused | (nominal < _needed(problem, taken, trial.flows[0]) - 1e-9)

    for attempt in range(_ROUNDS):
        taken = trial.taken
        for _ in range(len(taken)):
            wanted = np.maximum(
                _needed(problem, taken, trial.flows[0]), options.nominal[problem.links, taken]
            )
            raised = np.maximum(taken, _at_least(problem, wanted, allowed))
            if (raised == taken).all():
                break
            taken = raised
        if (taken != trial.taken).any():
            trial = searcher.repair(searcher.evaluate(taken), most=50, barred=up_only)
            if not trial.feasible:
                break
            best = trial = searcher.descend(trial, veto=veto) if attempt < _ROUNDS // 3 else trial
            continue
        in_use = options.nominal[problem.links, taken][options.count > 1]
        rare = rare_sizes(problem, np.eye(allowed.shape[1])[taken])
        rare = [
            size for size in rare if size < in_use.max() and allowed[options.nominal == size].any()
        ]
        if not rare:
            break
        allowed = allowed & (options.nominal != rare[0]) & np.isin(options.nominal, in_use)
    return best


def in_whole_sticks(problem: Problem, choice: Choice, *, buildable: bool) -> Choice:
    """Lengthen the larger pipe of each split link to whole sticks, and drop very short pieces."""
    length, stick = problem.laid_length, problem.options.stick[problem.links, choice.main]
    least = _SHORTEST_PIECE if buildable else 1.0
    large = np.ceil(np.maximum((1 - choice.tail) * length, least) / stick - 1e-6) * stick
    tail = np.where(
        (choice.tail > 0) & (length - large >= least), 1 - large / np.maximum(length, 1e-9), 0
    )
    return Choice(choice.main, np.where(tail > 0, choice.small, choice.main), tail)


def without_growth(problem: Problem, choice: Choice, forest: Forest, looped: Array) -> Choice:
    """Enlarge each branch pipe to the size of the largest that it feeds. Heads can only rise."""
    options = problem.options
    main, small, tail = choice.main.copy(), choice.small.copy(), choice.tail.copy()
    onward = np.zeros(len(forest.parent))
    for link in np.flatnonzero(looped & (options.count > 1)):
        for node in (problem.network.start[link], problem.network.end[link]):
            onward[node] = max(onward[node], options.nominal[link, main[link]])
    for node in reversed(forest.order):
        if (link := forest.link[node]) < 0 or looped[link] or options.count[link] == 1:
            continue
        least = min(
            int(np.searchsorted(options.nominal[link], onward[node] - 1e-9)),
            options.count[link] - 1,
        )
        main[link], small[link] = max(main[link], least), max(small[link], least)
        tail[link] *= small[link] != main[link]
        parent = forest.parent[node]
        onward[parent] = max(onward[parent], options.nominal[link, main[link]])
    return Choice(main, small, tail)
