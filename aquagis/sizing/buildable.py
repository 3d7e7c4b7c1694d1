"""The rules that make a design easy to buy and to lay."""

import numpy as np

from aquagis.arrays import Array
from aquagis.hydraulics.network import components
from aquagis.sizing.problem import Choice, Problem

__all__ = ["LARGEST_SURCHARGE", "Neighbours", "common_sizes", "in_whole_sticks", "rare_sizes"]

LARGEST_SURCHARGE = 0.02  # the most, as a share of the cost, paid to do without the largest size
_SHORTEST_PIECE = 30.0  # metres
_RARE_SHARE, _RARE_LENGTHS = 0.03, (60.0, 300.0)  # of all the pipe; but between these metres
_SAME = 1e-9


class Neighbours:
    """What the pipes around each pipe ask of its size.

    - No growth: the chief feed of a node is no smaller than any pipe that leaves the node.
    - No speckle: a pipe between two larger ones along a street takes the smaller of their sizes.
    - No short piece: a short run of one size takes the size of the larger pipe that it continues.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        network, ordinary = problem.network, problem.options.ordinary
        pairs = problem.straight_on[ordinary[problem.straight_on].all(axis=1)]
        self._here, self._there = np.vstack([pairs, pairs[:, ::-1]]).T
        end = network.end[self._here]
        self._at_end = (end == network.start[self._there]) | (end == network.end[self._there])
        self._short = ordinary & (problem.laid_length < _SHORTEST_PIECE)

    def raised(self, choice: Choice, flow: Array) -> Choice:
        """Return a design with pipes enlarged until every rule holds at these flows."""
        while True:
            small = np.maximum(choice.small, self._least(choice, flow))
            if (small == choice.small).all():
                return choice
            main = np.maximum(choice.main, small)
            choice = Choice(main, small, np.where(main == small, 0, choice.tail))

    def broken(self, choice: Choice, flow: Array) -> Array:
        """Mark the pipes that are too small for their neighbours."""
        return choice.small < self._least(choice, flow)

    def may_shrink(self, taken: Array, flow: Array) -> Array:
        """Mark the pipes that could take the next size down, as far as growth and speckle go."""
        return taken > self._least(Choice.single(taken), flow, short_pieces=False)

    def growing(self, choice: Choice) -> Array:
        """Mark the pipes of a tree that are larger than the end of the pipe that feeds them."""
        problem, options, network = self.problem, self.problem.options, self.problem.network
        feed = problem.forest.link[np.where(problem.outward, network.start, network.end)]
        main, small = (options.nominal[problem.links, n] for n in (choice.main, choice.small))
        governed = options.ordinary & options.ordinary[feed] & (feed >= 0)
        return governed & (main > small[feed] + _SAME)

    def _least(self, choice: Choice, flow: Array, *, short_pieces: bool = True) -> Array:
        """Return the smallest offer that each link may end with."""
        problem, options = self.problem, self.problem.options
        forward = np.where(problem.looped, flow >= 0, problem.outward)
        main, small = (options.nominal[problem.links, n] for n in (choice.main, choice.small))
        # The size that each link shows to the one that continues it, and the size that it sees.
        shown = np.where(self._at_end == forward[self._here], small[self._here], main[self._here])
        seen = np.roll(shown, len(shown) // 2)
        beside = np.zeros((len(main), 2))
        beside[self._here, self._at_end.astype(int)] = seen
        matched = beside.min(axis=1)
        if short_pieces and self._short.any():
            joined = np.abs(shown - seen) < _SAME
            run = components(len(main), self._here[joined], self._there[joined])
            length = np.bincount(run, np.where(choice.tail > 0, np.inf, problem.laid_length))
            matched = np.where(length[run] < _SHORTEST_PIECE, beside.max(axis=1), matched)
        # Matching never overshoots, or two materials with unlike sizes would outbid each other.
        to_match = (options.nominal <= matched[:, None] + _SAME).sum(axis=1) - 1
        to_match = np.where(matched > small + _SAME, to_match, 0)
        fed = self._largest_fed(main, forward, flow)
        to_feed = (options.nominal < fed[:, None] - _SAME).sum(axis=1)
        return np.minimum(np.maximum(to_match, to_feed), options.largest) * options.ordinary

    def _largest_fed(self, nominal: Array, forward: Array, flow: Array) -> Array:
        """Return for the chief feed of each node the largest size that leaves the node."""
        network, ordinary = self.problem.network, self.problem.options.ordinary
        upstream = np.where(forward, network.start, network.end)
        downstream = np.where(forward, network.end, network.start)
        leaving, most = np.zeros((2, len(network.node_ids)))
        np.maximum.at(leaving, upstream, nominal * ordinary)
        np.maximum.at(most, downstream, np.abs(flow))
        chief = (np.abs(flow) == most[downstream]) & ~network.fixed[downstream]
        return leaving[downstream] * chief


def _lengths_by_size(problem: Problem, choice: Choice) -> dict[float, float]:
    """Return the metres of each nominal size in use, smallest first."""
    links = np.flatnonzero(problem.options.ordinary)
    nominal, length, tail = problem.options.nominal, problem.laid_length[links], choice.tail[links]
    pieces = np.append(nominal[links, choice.main[links]], nominal[links, choice.small[links]])
    sizes, index = np.unique(pieces, return_inverse=True)
    metres = np.bincount(index, np.append(length * (1 - tail), length * tail))
    return dict(zip(sizes.tolist(), metres.tolist(), strict=True))


def _rare(lengths: dict[float, float]) -> list[float]:
    enough = np.clip(_RARE_SHARE * sum(lengths.values()), *_RARE_LENGTHS)
    rare = [size for size, length in lengths.items() if length < enough and len(lengths) > 1]
    return sorted(rare, key=lengths.__getitem__)


def rare_sizes(problem: Problem, choice: Choice) -> list[float]:
    """Return the nominal sizes too little used to be worth buying, rarest first."""
    return _rare(_lengths_by_size(problem, choice))


def common_sizes(problem: Problem, choice: Choice) -> list[float]:
    """Return the sizes left in use when each rare one gives way to the next larger."""
    lengths = _lengths_by_size(problem, choice)
    while rare := [size for size in _rare(lengths) if size < max(lengths)]:
        larger = min(size for size in lengths if size > rare[0])
        lengths[larger] += lengths.pop(rare[0])
    return list(lengths)


def in_whole_sticks(problem: Problem, choice: Choice, *, buildable: bool) -> Choice:
    """Lengthen the larger pipe of each split link to whole sticks, and drop very short pieces."""
    length, stick = problem.laid_length, problem.options.stick[problem.links, choice.main]
    least = _SHORTEST_PIECE if buildable else 1.0
    large = np.ceil(np.maximum((1 - choice.tail) * length, least) / stick - 1e-6) * stick
    split = (choice.tail > 0) & (length - large >= least)
    tail = np.where(split, 1 - large / np.maximum(length, least), 0)
    return Choice(choice.main, np.where(split, choice.small, choice.main), tail)
