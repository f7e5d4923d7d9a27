"""Travel times and lengths of quickest paths."""

import numpy as np

from routing.graph.kernel import Ints, allocating_kernel, kernel, prefetch, signed, unsigned
from routing.graph.search_spaces import SearchSpaces, Spaces, entries_of, weight_at
from routing.graph.units import NO_WEIGHT, UNREACHABLE, metres_of, time_of


@kernel
def meet(spaces: SearchSpaces, source: int, target: int) -> tuple[int, int, int]:
    """The weight of the quickest path, and its top hub's position in both search spaces."""
    forward, backward = spaces.forward, spaces.backward
    rises, falls = 2 * spaces.rank[source], 2 * spaces.rank[target]
    up, up_end = forward.bounds[rises], forward.bounds[rises + 1]
    down, down_end = backward.bounds[falls], backward.bounds[falls + 1]
    best, best_up, best_down = NO_WEIGHT, -1, -1
    while up < up_end and down < down_end:
        up_hub, down_hub = forward.hub[up], backward.hub[down]
        if up_hub == down_hub and forward.time[up] + backward.time[down] <= time_of(best):
            weight = weight_at(forward, up) + weight_at(backward, down)
            if weight <= best:
                best, best_up, best_down = weight, up, down
        up += up_hub <= down_hub
        down += down_hub <= up_hub
    return best, best_up, best_down


@kernel
def travel_time(spaces: SearchSpaces, source: int, target: int) -> int:
    """Tenths of a second along the quickest path, or UNREACHABLE."""
    forward, backward = spaces.forward, spaces.backward
    up, up_end = entries_of(forward, spaces.rank[source])
    down, down_end = entries_of(backward, spaces.rank[target])
    best = UNREACHABLE
    while up < up_end and down < down_end:
        up_hub, down_hub = forward.hub[up], backward.hub[down]
        time = forward.time[up] + backward.time[down]
        best = min(best, time if up_hub == down_hub else UNREACHABLE)
        up += unsigned(up_hub <= down_hub)
        down += unsigned(down_hub <= up_hub)
    return best


@kernel
def time_and_metres(spaces: SearchSpaces, source: int, target: int) -> tuple[int, int]:
    """The time of the quickest path and its length. Of equally quick paths, the shortest counts."""
    weight = meet(spaces, source, target)[0]
    return time_of(weight), metres_of(weight)


@allocating_kernel
def travel_times(spaces: SearchSpaces, sources: Ints, targets: Ints) -> Ints:
    """The travel time from each source to the target beside it."""
    times = np.empty(len(sources), np.int64)
    for index in range(len(sources)):
        fetch_ahead(spaces.forward, spaces.rank, sources, index)
        fetch_ahead(spaces.backward, spaces.rank, targets, index)
        times[index] = travel_time(spaces, sources[index], targets[index])
    return times


@kernel
def fetch_ahead(spaces: Spaces, rank: Ints, nodes: Ints, index: int) -> None:
    """In a loop over nodes, ask in three steps for the search spaces that are soon to be read."""
    if index + 6 < len(nodes):
        prefetch(rank, nodes[index + 6])
        prefetch(spaces.bounds, 2 * rank[nodes[index + 4]])
        fetch_space(spaces, rank[nodes[index + 2]])


@kernel
def fetch_space(spaces: Spaces, rank: int) -> None:
    first, end = entries_of(spaces, rank)
    for at in range(signed(first), signed(end) + 15, 16):
        prefetch(spaces.hub, at)
        prefetch(spaces.time, at)


def hub_table(hubs: int) -> Ints:
    """An empty table for `spread`."""
    return np.full(hubs, UNREACHABLE, np.int32)


@kernel
def spread(spaces: Spaces, rank: int, table: Ints) -> None:
    """Lay one search space out by hub, so that many queries against it need no merge."""
    for at in range(*entries_of(spaces, rank)):
        table[spaces.hub[at]] = spaces.time[at]


@kernel
def clear(spaces: Spaces, rank: int, table: Ints) -> None:
    """Undo `spread`."""
    for at in range(*entries_of(spaces, rank)):
        table[spaces.hub[at]] = UNREACHABLE


@kernel
def time_through(spaces: Spaces, rank: int, table: Ints) -> int:
    """The travel time between `rank` and the node whose opposite space is spread in the table."""
    best = UNREACHABLE
    for at in range(*entries_of(spaces, rank)):
        best = min(best, spaces.time[at] + table[np.uint32(spaces.hub[at])])
    return best
