"""Every node's upward search spaces, pruned to the entries that are quickest paths (hub labels)."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from routing.graph.hierarchy import Hierarchy, UpwardArcs
from routing.graph.kernel import Ints, frozen, kernel, signed, unsigned
from routing.graph.units import (
    NO_WEIGHT,
    Progress,
    metres_of,
    no_progress,
    time_of,
    weight_of,
)

_NODES_PER_REPORT, _SPARE_ENTRIES = 4000, 1 << 20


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


def build_search_spaces(hierarchy: Hierarchy, progress: Progress = no_progress) -> SearchSpaces:
    """From the top down, with one direction on each of two threads."""
    count = len(hierarchy.node)
    forward, backward = _empty_spaces(count), _empty_spaces(count)
    up, down = (
        (
            arcs,
            own,
            opposite,
            _Candidates(np.full(count, NO_WEIGHT), *np.empty((2, count), np.int32)),
        )
        for arcs, own, opposite in (
            (hierarchy.forward, forward, backward),
            (hierarchy.backward, backward, forward),
        )
    )
    done = reported = 0
    with ThreadPoolExecutor(1) as helper:
        while done < count:
            goal, room = _next_run(hierarchy, forward, backward, done)
            for spaces in (forward, backward):
                if len(spaces.hub) < spaces.bounds[2 * done] + room:
                    _resize(
                        spaces,
                        int(spaces.bounds[2 * done]) + room + min(_SPARE_ENTRIES, 16 * count),
                    )
            other = helper.submit(_build_run, *down, done, goal)
            _build_run(*up, done, goal)
            other.result()
            done = goal
            if done == count or done >= reported + _NODES_PER_REPORT:
                progress("Search spaces", reported := done, count)
    for spaces in (forward, backward):
        _resize(spaces, int(spaces.bounds[2 * count]))
    rank = frozen(np.argsort(hierarchy.node).astype(np.int32))
    return SearchSpaces(rank, Spaces(*map(frozen, forward)), Spaces(*map(frozen, backward)))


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


def _resize(spaces: Spaces, size: int) -> None:
    # In place, so that the largest arrays of an import are never held twice.
    for column in (spaces.hub, spaces.time, spaces.metres):
        column.resize(size, refcheck=False)


@kernel
def _next_run(
    hierarchy: Hierarchy, forward: Spaces, backward: Spaces, done: int
) -> tuple[int, int]:
    """The end of the ranks from `done` that need none of each other, and room enough for them."""
    room = 0
    for rank in range(done, len(hierarchy.node)):
        for arcs, spaces in ((hierarchy.forward, forward), (hierarchy.backward, backward)):
            for other in arcs.other[arcs.first[rank] : arcs.first[rank + 1]]:
                if other >= done:
                    return rank, room
                room += size_of(spaces, other)
        room += 1
    return len(hierarchy.node), room


@kernel
def _build_run(
    arcs: UpwardArcs, own: Spaces, opposite: Spaces, candidates: _Candidates, done: int, goal: int
) -> None:
    for rank in range(done, goal):
        _build(arcs, own, opposite, candidates, rank)


@kernel
def _build(
    arcs: UpwardArcs, own: Spaces, opposite: Spaces, candidates: _Candidates, rank: int
) -> None:
    """A node's space is its upward neighbours' spaces, less what a higher hub reaches as soon."""
    count = 0
    for arc in range(arcs.first[rank], arcs.first[rank + 1]):
        count = _merge(own, arcs.other[arc], arcs.weight[arc], candidates, count)
    end = own.bounds[2 * rank]
    for index in range(count):
        hub = candidates.hubs[index]
        if not _is_covered(opposite, candidates.weight, hub):
            weight = candidates.weight[hub]
            own.hub[end], own.time[end], own.metres[end] = hub, time_of(weight), metres_of(weight)
            end += 1
    for index in range(count):
        candidates.weight[candidates.hubs[index]] = NO_WEIGHT
    own.hub[end], own.time[end], own.metres[end] = rank, 0, 0
    own.bounds[2 * rank + 1] = own.bounds[2 * rank + 2] = end + 1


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
