"""Every node's upward search spaces, pruned to the entries that are quickest paths (hub labels)."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from routing.graph.hierarchy import Hierarchy, UpwardArcs
from routing.graph.kernel import Ints, kernel, signed, unsigned
from routing.graph.units import NO_WEIGHT, metres_of, time_of, weight_of

_ROOM_FOR_A_RUN = 1 << 21


class Spaces(NamedTuple):
    """One direction's search spaces, by rank. Hubs are ranks too, and ascend within a space."""

    bounds: Ints  # For each rank in turn, where its space begins and where it ends.
    hub: Ints
    time: Ints
    metres: Ints


class SearchSpaces(NamedTuple):
    rank: Ints  # By node.
    forward: Spaces  # From a node to its hubs.
    backward: Spaces  # From its hubs to a node.


class _Candidates(NamedTuple):
    weight: Ints  # By hub. NO_WEIGHT between uses.
    hubs: Ints
    merged: Ints


class Builder:
    """Works from the top down, with one direction on each of two threads.

    The last of its spaces' bounds is where the next space goes.
    """

    def __init__(self, hierarchy: Hierarchy) -> None:
        count, self._hierarchy = len(hierarchy.node), hierarchy
        self.forward, self.backward = _empty_spaces(count), _empty_spaces(count)
        self._up = hierarchy.forward, self.forward, self.backward, _no_candidates(count)
        self._down = hierarchy.backward, self.backward, self.forward, _no_candidates(count)
        self._kept = 0, 0

    def build(self, ranks: Ints, is_kept: bool) -> None:
        """The ranks ascend. All above them are among them, or were kept by an earlier call."""
        self.forward.bounds[-1], self.backward.bounds[-1] = self._kept
        with ThreadPoolExecutor(1) as helper:
            while len(ranks):
                count, room = _next_run(self._hierarchy, self.forward, self.backward, ranks)
                _make_room(self.forward, room)
                _make_room(self.backward, room)
                other = helper.submit(_build_run, *self._down, ranks[:count])
                _build_run(*self._up, ranks[:count])
                other.result()
                ranks = ranks[count:]
        if is_kept:
            self._kept = self.forward.bounds[-1], self.backward.bounds[-1]


@kernel
def entries_of(spaces: Spaces, rank: int) -> tuple[int, int]:
    """The positions of one search space."""
    return unsigned(spaces.bounds[2 * rank]), unsigned(spaces.bounds[2 * rank + 1])


@kernel
def size_of(spaces: Spaces, rank: int) -> int:
    return signed(spaces.bounds[2 * rank + 1] - spaces.bounds[2 * rank])


@kernel
def weight_at(spaces: Spaces, at: int) -> int:
    return weight_of(spaces.time[at], spaces.metres[at])


def _empty_spaces(count: int) -> Spaces:
    return Spaces(np.zeros(2 * count + 1, np.int64), *(np.empty(0, np.int32) for _ in range(3)))


def _no_candidates(count: int) -> _Candidates:
    return _Candidates(np.full(count, NO_WEIGHT), *np.empty((2, count), np.int32))


def _make_room(spaces: Spaces, room: int) -> None:
    if len(spaces.hub) < spaces.bounds[-1] + room:
        for column in (spaces.hub, spaces.time, spaces.metres):
            column.resize(spaces.bounds[-1] + 2 * room, refcheck=False)


@kernel
def _next_run(
    hierarchy: Hierarchy, forward: Spaces, backward: Spaces, ranks: Ints
) -> tuple[int, int]:
    """How many of the first ranks need none of each other, and room enough for them."""
    room = 0
    for at in range(len(ranks)):
        if room > _ROOM_FOR_A_RUN:
            return at, room
        for arcs, spaces in ((hierarchy.forward, forward), (hierarchy.backward, backward)):
            for other in arcs.other[arcs.first[ranks[at]] : arcs.first[ranks[at] + 1]]:
                if other >= ranks[0]:
                    return at, room
                room += size_of(spaces, other)
        room += 1
    return len(ranks), room


@kernel
def _build_run(
    arcs: UpwardArcs, own: Spaces, opposite: Spaces, candidates: _Candidates, ranks: Ints
) -> None:
    for rank in ranks:
        _build(arcs, own, opposite, candidates, rank)


@kernel
def _build(
    arcs: UpwardArcs, own: Spaces, opposite: Spaces, candidates: _Candidates, rank: int
) -> None:
    """A node's space is its upward neighbours' spaces, less what a higher hub reaches as soon."""
    count = 0
    for arc in range(arcs.first[rank], arcs.first[rank + 1]):
        count = _merge(own, arcs.other[arc], arcs.weight[arc], candidates, count)
    end = own.bounds[2 * rank] = own.bounds[-1]
    for index in range(count):
        hub = candidates.hubs[index]
        if not _is_covered(opposite, candidates.weight, hub):
            weight = candidates.weight[hub]
            own.hub[end], own.time[end], own.metres[end] = hub, time_of(weight), metres_of(weight)
            end += 1
    for index in range(count):
        candidates.weight[candidates.hubs[index]] = NO_WEIGHT
    own.hub[end], own.time[end], own.metres[end] = rank, 0, 0
    own.bounds[2 * rank + 1] = own.bounds[-1] = end + 1


@kernel
def _merge(own: Spaces, neighbour: int, lead: int, candidates: _Candidates, count: int) -> int:
    """Merge a neighbour's space into the sorted candidates. Returns their new count."""
    weight, hubs, merged = candidates
    taken = size = 0
    for at in range(*entries_of(own, neighbour)):
        hub = own.hub[at]
        if weight[hub] == NO_WEIGHT:
            while taken < count and hubs[taken] < hub:
                merged[size] = hubs[taken]
                taken, size = taken + 1, size + 1
            merged[size] = hub
            size += 1
        weight[hub] = min(weight[hub], lead + weight_at(own, at), NO_WEIGHT - 1)
    for index in range(count - 1, taken - 1, -1):
        hubs[index + size - taken] = hubs[index]
    for index in range(size):
        hubs[index] = merged[index]
    return count + size - taken


@kernel
def _is_covered(opposite: Spaces, weight: Ints, hub: int) -> bool:
    """Whether a path over a more important hub is no heavier."""
    first, end = entries_of(opposite, hub)
    for at in range(first, end - unsigned(1)):
        if weight[np.uint32(opposite.hub[at])] + weight_at(opposite, at) <= weight[hub]:
            return True
    return False
