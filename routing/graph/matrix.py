"""Travel times from many nodes to many."""

import threading
from functools import lru_cache

import numpy as np

from routing.graph.kernel import Ints, allocating_kernel, unsigned
from routing.graph.queries import clear, fetch_ahead, hub_table, spread, time_through
from routing.graph.search_spaces import SearchSpaces, entries_of
from routing.graph.units import UNREACHABLE

_FEW_SOURCES = 8  # For which it does not pay to sort the targets into buckets.


def travel_matrix(spaces: SearchSpaces, sources: Ints, targets: Ints) -> Ints:
    """By source and then by target."""
    ends = (np.array(nodes, np.int64) for nodes in (sources, targets))
    if len(sources) <= _FEW_SOURCES:
        return _rows(spaces, _kept_table(len(spaces.rank), threading.get_ident()), *ends)
    return _matrix(spaces, *ends)


@lru_cache(maxsize=8)
def _kept_table(hubs: int, thread: int) -> Ints:
    """Each use leaves it empty. Filling a new one would take longer than a hundred queries."""
    return hub_table(hubs)


@allocating_kernel
def _rows(spaces: SearchSpaces, table: Ints, sources: Ints, targets: Ints) -> Ints:
    times = np.empty((len(sources), len(targets)), np.int32)
    for source in range(len(sources)):
        spread(spaces.forward, spaces.rank[sources[source]], table)
        for at in range(len(targets)):
            fetch_ahead(spaces.backward, spaces.rank, targets, at)
            times[source, at] = time_through(spaces.backward, spaces.rank[targets[at]], table)
        clear(spaces.forward, spaces.rank[sources[source]], table)
    return times


@allocating_kernel
def _matrix(spaces: SearchSpaces, sources: Ints, targets: Ints) -> Ints:
    """The targets' search spaces are sorted into buckets by hub, which each source then scans."""
    forward, backward = spaces.forward, spaces.backward
    first = np.zeros(len(spaces.rank) + 2, np.int64)
    for node in targets:
        for at in range(*entries_of(backward, spaces.rank[node])):
            first[backward.hub[at] + 2] += 1
    for hub in range(2, len(first)):
        first[hub] += first[hub - 1]
    column, rest = np.empty(first[-1], np.uint32), np.empty(first[-1], np.int32)
    for target in range(len(targets)):
        for at in range(*entries_of(backward, spaces.rank[targets[target]])):
            free = first[backward.hub[at] + 1]
            column[free], rest[free] = target, backward.time[at]
            first[backward.hub[at] + 1] += 1
    times = np.empty((len(sources), len(targets)), np.int32)
    for source in range(len(sources)):
        row = times[source]
        row[:] = UNREACHABLE
        for at in range(*entries_of(forward, spaces.rank[sources[source]])):
            hub, lead = forward.hub[at], forward.time[at]
            for entry in range(unsigned(first[hub]), unsigned(first[hub + 1])):
                row[column[entry]] = min(row[column[entry]], lead + rest[entry])
    return times
