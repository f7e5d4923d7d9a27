"""Share chains out among taxis, which drive empty from the end of one to the start of the next."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dispatch.engine.plans.trip import Trip
from routing.graph.csr import offsets, ranges
from routing.graph.kernel import Flags, Ints, allocating_kernel, kernel, signed
from routing.graph.network import RoadNetwork
from routing.graph.queries import travel_time
from routing.graph.search_spaces import SearchSpaces, entries_of

NONE = -1


class _Chains(NamedTuple):
    """In order of their starts. Their times are on the road clock."""

    start_node: Ints
    start_time: Ints
    end_node: Ints
    free_time: Ints


class _Starts(NamedTuple):
    """For each hub, the chains that start below it, by falling time at which to pass the hub."""

    first: Ints
    chain: Ints
    pass_by: Ints


class Fleets(NamedTuple):
    """Each taxi is a list of chains."""

    first_fit: list[list[Trip]]
    path_cover: list[list[Trip]]


def size_fleet(network: RoadNetwork, trips: Sequence[Trip]) -> Fleets:
    """Plate's first-fit, and the fewest taxis possible: a minimum path cover."""
    spaces, trips = network.spaces, sorted(trips, key=lambda trip: trip.stops["time"][0])
    chains = _Chains(
        *np.array([_ends(network, trip) for trip in trips], np.int64).reshape(-1, 4).T.copy()
    )
    successor = _first_fit(spaces, chains)
    first_fit = _taxis(trips, successor)
    _maximise(spaces, chains, _starts(spaces, chains), successor)
    return Fleets(first_fit, _taxis(trips, successor))


def _ends(network: RoadNetwork, trip: Trip) -> tuple[int, int, int, int]:
    stops = trip.stops
    # A chain takes some time even on edges of none, so that chains cannot follow in a circle.
    free = max((stops["time"] + stops["service"]).max(), stops["time"][0] + 1)
    starts, free_from = network.tick(stops["time"][0]), network.tick(free - 1) + 1
    return stops["node"][0], starts, stops["node"][-1], free_from


def _taxis(trips: Sequence[Trip], successor: Ints) -> list[list[Trip]]:
    taxis: list[list[Trip]] = []
    for chain in np.setdiff1d(np.arange(len(trips)), successor).tolist():
        taxis.append([])
        while chain != NONE:
            taxis[-1].append(trips[chain])
            chain = successor[chain]
    return taxis


@allocating_kernel
def _first_fit(spaces: SearchSpaces, chains: _Chains) -> Ints:
    """Each taxi in turn takes the earliest chain that is left, then the first that it can reach."""
    count = len(chains.start_time)
    successor = np.full(count, NONE)
    skip = np.arange(count + 1)  # Leads on to the next chain that has no taxi.
    chain = 0
    while chain < count:
        skip[chain] = chain + 1
        follower = _first_follower(spaces, chains, skip, chain)
        if follower < count:
            successor[chain] = follower
        chain = follower if follower < count else _next_free(skip, 0)
    return successor


@allocating_kernel
def _first_follower(spaces: SearchSpaces, chains: _Chains, skip: Ints, chain: int) -> int:
    free, node = chains.free_time[chain], chains.end_node[chain]
    other = _next_free(skip, signed(np.searchsorted(chains.start_time, free)))
    while other < len(chains.start_time):
        if free + travel_time(spaces, node, chains.start_node[other]) <= chains.start_time[other]:
            break
        other = _next_free(skip, other + 1)
    return other


@kernel
def _next_free(skip: Ints, chain: int) -> int:
    while skip[chain] != chain:
        skip[chain] = skip[skip[chain]]
        chain = skip[chain]
    return chain


def _starts(spaces: SearchSpaces, chains: _Chains) -> _Starts:
    backward, rank = spaces.backward, spaces.rank[chains.start_node]
    size = backward.bounds[2 * rank + 1] - backward.bounds[2 * rank]
    entry, chain = ranges(backward.bounds[2 * rank], size), np.repeat(np.arange(len(rank)), size)
    hub, pass_by = backward.hub[entry], chains.start_time[chain] - backward.time[entry]
    order = np.lexsort((-pass_by, hub))
    return _Starts(
        offsets(np.bincount(hub, minlength=len(spaces.rank))), chain[order], pass_by[order]
    )


@allocating_kernel
def _maximise(spaces: SearchSpaces, chains: _Chains, starts: _Starts, successor: Ints) -> None:
    """Grow `successor` to a maximum matching of ends with starts, by Pothen and Fan's searches.

    A day has billions of pairs that could follow each other, so they are never listed. Those
    reached through one hub are a prefix of its starts, and one cursor for each hub lets a round of
    searches read every start once.
    """
    count = len(successor)
    predecessor = np.full(count, NONE)
    for chain in range(count):
        if successor[chain] != NONE:
            predecessor[successor[chain]] = chain
    is_matched, unmatched_cursor = predecessor != NONE, starts.first.copy()
    path = np.empty(count, np.int64)
    has_grown = True
    while has_grown:
        has_grown = False
        is_seen, unseen_cursor = np.zeros(count, np.bool_), starts.first.copy()
        for root in np.flatnonzero(successor == NONE):
            depth, path[0] = 0, root
            while depth >= 0:
                start = _reachable(
                    spaces, chains, starts, path[depth], is_matched, unmatched_cursor
                )
                if start != NONE:
                    is_matched[start] = is_seen[start] = has_grown = True
                    for end in path[: depth + 1][::-1]:
                        predecessor[start] = end
                        successor[end], start = start, successor[end]
                    break
                start = _reachable(spaces, chains, starts, path[depth], is_seen, unseen_cursor)
                if start == NONE:
                    depth -= 1
                else:
                    is_seen[start], depth = True, depth + 1
                    path[depth] = predecessor[start]


@kernel
def _reachable(
    spaces: SearchSpaces,
    chains: _Chains,
    starts: _Starts,
    chain: int,
    is_taken: Flags,
    cursor: Ints,
) -> int:
    """Any chain that is not taken and can follow this one. A cursor moves past taken chains."""
    for at in range(*entries_of(spaces.forward, spaces.rank[chains.end_node[chain]])):
        hub = spaces.forward.hub[at]
        while cursor[hub] < starts.first[hub + 1] and is_taken[starts.chain[cursor[hub]]]:
            cursor[hub] += 1
        arrival = chains.free_time[chain] + spaces.forward.time[at]
        if cursor[hub] < starts.first[hub + 1] and arrival <= starts.pass_by[cursor[hub]]:
            return int(starts.chain[cursor[hub]])
    return NONE
