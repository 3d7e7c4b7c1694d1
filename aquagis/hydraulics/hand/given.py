"""A user's own loops and starting flows, checked: no iteration can mend a mistake in them."""

from typing import NamedTuple

import numpy as np

from aquagis.arrays import Array
from aquagis.errors import InputError, Place
from aquagis.hydraulics.hand.loops import Loop, forest_of, merged_supplies
from aquagis.hydraulics.network import Network
from aquagis.hydraulics.topology import spanning_forest
from aquagis.units import LITRE

__all__ = ["GivenFlows", "GivenLoops", "LoopMember", "checked_flows", "checked_loops"]

_ROUNDING = 0.003  # of the total demand: what rounding in a printed table can explain


class LoopMember(NamedTuple):
    link: int
    sign: int  # 0 where it is left to be derived
    place: Place


GivenLoops = dict[str, list[LoopMember]]
GivenFlows = dict[int, float]


def checked_loops(network: Network, given: GivenLoops, place: Place) -> list[Loop]:
    """Return the loops, refusing any that does not close or whose signs fight its pipes."""
    loops = [_closed_loop(network, name, members) for name, members in given.items()]
    wrong = [
        (loop, member)
        for loop in loops
        for member, sign in zip(given[loop.name], loop.signs, strict=True)
        if member.sign == -sign
    ]
    if wrong:
        pipes = [f"{network.link_ids[member.link]} ({loop.name})" for loop, member in wrong]
        raise InputError("loop-signs", wrong[0][1].place, count=len(wrong), pipes=", ".join(pipes))
    members = np.zeros((len(loops), len(network.start)))
    for row, loop in zip(members, loops, strict=True):
        row[loop.links] = loop.signs
    independent, needed = int(np.linalg.matrix_rank(members)), len(forest_of(network).chords)
    if independent < needed:
        raise InputError("loops-missing", place, count=independent, needed=needed)
    return loops


def _closed_loop(network: Network, name: str, members: list[LoopMember]) -> Loop:
    links = np.array([member.link for member in members])
    start, end, merged = network.start[links], network.end[links], merged_supplies(network)
    signs = _signs_round(start, end)
    if signs is None:
        signs = _signs_round(merged[start], merged[end])
    if signs is None or len(set(links.tolist())) < len(links) or network.closed[links].any():
        raise InputError("loop-open", members[0].place, name=name)
    # Clockwise is the user's choice: the sense that most signs share, or else the first, is meant.
    stated = np.array([member.sign for member in members])
    agreement = stated * signs
    sense = agreement.sum() or next(iter(agreement[agreement != 0]), 1)
    return Loop(name, links, signs * np.sign(sense))


def _signs_round(start: Array, end: Array) -> Array | None:
    """Walk the links as one ring, in the direction of the first; None if they make none."""
    signs, node = np.zeros(len(start), dtype=int), start[0]
    for _ in start:
        onward = np.flatnonzero((signs == 0) & ((start == node) | (end == node)))
        if not len(onward):
            return None
        link = onward[0]
        signs[link], node = (1, end[link]) if start[link] == node else (-1, start[link])
    return signs if node == start[0] else None


def checked_flows(network: Network, given: GivenFlows, place: Place) -> Array:
    """Return the starting flows, refusing them unless every node balances.

    Pipes that are left out take what continuity gives them, and rounding is spread likewise.
    """
    flow, listed = np.zeros(len(network.start)), np.zeros(len(network.start), dtype=bool)
    flow[list(given)], listed[list(given)] = list(given.values()), True
    flow += _flows_left_out(
        network, ~listed & ~network.closed, network.demand - network.inflow(flow)
    )
    excess = np.where(network.fixed, 0, network.inflow(flow) - network.demand)
    slack = _ROUNDING * np.abs(network.demand).sum() + 1e-12
    if len(nodes := np.flatnonzero(np.abs(excess) > slack)):
        listing = [f"{network.node_ids[n]} ({excess[n] / LITRE:+.3f} L/s)" for n in nodes]
        suspects = network.link_names(_reversed_pipes(network, flow, excess, slack))
        if suspects:
            raise InputError("flows-reversed", place, nodes=listing, pipes=suspects)
        raise InputError("flows-unbalanced", place, nodes=listing)
    return flow - forest_of(network).link_flows(excess, network.end)


def _flows_left_out(network: Network, free: Array, lacking: Array) -> Array:
    """Bring each node what it lacks along the free pipes, from a supply if they reach one."""
    part = network.parts(free)
    names, firsts = np.unique(part, return_index=True)
    roots = [*np.flatnonzero(network.fixed), *firsts[~np.isin(names, part[network.fixed])]]
    forest = spanning_forest(len(part), network.start, network.end, roots, free)
    return forest.link_flows(lacking, network.end)


def _reversed_pipes(network: Network, flow: Array, excess: Array, slack: float) -> Array:
    """Mark the pipes that would balance both their ends if their flow were turned round."""
    mends_end = (np.abs(excess[network.end] - 2 * flow) <= slack) | network.fixed[network.end]
    mends_start = (np.abs(excess[network.start] + 2 * flow) <= slack) | network.fixed[network.start]
    return mends_start & mends_end & (2 * np.abs(flow) > slack)
