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
    if wrong := _wrong_signs(given, loops):
        rows = [row for rows in given.values() for row in rows if row.link in wrong]
        pipes = ", ".join(network.link_names(sorted(wrong)))
        raise InputError("loop-signs", rows[0].place, count=len(wrong), pipes=pipes)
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
    # Which way is clockwise is the user's choice.
    reverse = np.array([member.sign for member in members]) @ signs < 0
    return Loop(name, links, -signs if reverse else signs)


def _wrong_signs(given: GivenLoops, loops: list[Loop]) -> set[int]:
    """Return the pipes whose signs must change for every loop to go round one way.

    A faulty loop has two camps of pipes, and reversing either would mend it. A pipe that was
    misread is misread in both its loops, so neighbours pool their camps before the smaller is
    blamed.
    """
    faulty = []
    for loop in loops:
        agreement = loop.signs * [member.sign for member in given[loop.name]]
        camps = set(loop.links[agreement < 0].tolist()), set(loop.links[agreement > 0].tolist())
        if all(camps):
            faulty.append(camps)
    wrong: set[int] = set()
    while faulty:
        one, other = faulty.pop(0)
        while beside := [camps for camps in faulty if (one | other) & (camps[0] | camps[1])]:
            faulty.remove(beside[0])
            first, second = beside[0]
            if first & other or second & one:
                first, second = second, first
            one, other = one | first, other | second
        wrong |= min(one, other, key=len)
    return wrong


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
