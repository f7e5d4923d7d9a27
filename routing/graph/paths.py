"""Quickest paths, unpacked from the search spaces and the hierarchy's shortcuts."""

import numpy as np

from routing.graph.csr import Graph
from routing.graph.hierarchy import Hierarchy, UpwardArcs
from routing.graph.kernel import Floats, Ints, allocating_kernel, kernel, signed
from routing.graph.queries import meet
from routing.graph.search_spaces import SearchSpaces, Spaces, weight_at
from routing.graph.units import NO_WEIGHT, time_of


@allocating_kernel
def path_edges(hierarchy: Hierarchy, spaces: SearchSpaces, source: int, target: int) -> Ints:
    """The graph's edges along the quickest path. None if there is no path."""
    weight, up, down = meet(spaces, source, target)
    if weight == NO_WEIGHT or source == target:
        return np.empty(0, np.int64)
    forward, backward = hierarchy.forward, hierarchy.backward
    top = spaces.forward.hub[up]
    rising, falling = [(0, 0, 0)][:0], [(0, 0, 0)][:0]  # Tail, head and via of each arc.
    rank = signed(spaces.rank[source])
    while rank != top:
        arc, up = _climb(forward, spaces.forward, rank, up)
        rising.append((rank, signed(forward.other[arc]), signed(forward.via[arc])))
        rank = rising[-1][1]
    rank = signed(spaces.rank[target])
    while rank != top:
        arc, down = _climb(backward, spaces.backward, rank, down)
        falling.append((signed(backward.other[arc]), rank, signed(backward.via[arc])))
        rank = falling[-1][0]
    stack, edges = falling + rising[::-1], []
    while stack:
        tail, head, via = stack.pop()
        if via < 0:
            edges.append(~via)
        else:
            stack.append((via, head, signed(forward.via[_arc(forward, via, head)])))
            stack.append((tail, via, signed(backward.via[_arc(backward, via, tail)])))
    return np.array(edges)


@kernel
def next_node(
    hierarchy: Hierarchy, spaces: SearchSpaces, source: int, target: int, elapsed: int
) -> tuple[int, int]:
    """The first node of the quickest path that is `elapsed` or more from its start, and how far.

    Only the shortcuts that hold that moment are opened. Past the end, the answer is the target.
    """
    if elapsed <= 0:
        return source, 0
    weight, up, down = meet(spaces, source, target)
    if elapsed > time_of(weight):
        return target, time_of(weight)
    forward, backward = hierarchy.forward, hierarchy.backward
    if elapsed <= spaces.forward.time[up]:
        tail = head = signed(spaces.rank[source])
        via = start = end = 0
        while end < elapsed:
            arc, up = _climb(forward, spaces.forward, head, up)
            tail, head, via = head, forward.other[arc], forward.via[arc]
            start, end = end, end + time_of(forward.weight[arc])
    else:
        tail = head = signed(spaces.rank[target])
        via = start = end = time_of(weight)
        while start >= elapsed:
            arc, down = _climb(backward, spaces.backward, tail, down)
            tail, head, via = backward.other[arc], tail, backward.via[arc]
            start, end = start - time_of(backward.weight[arc]), start
    while via >= 0:
        first_half = _arc(backward, via, tail)
        middle = start + time_of(backward.weight[first_half])
        if elapsed <= middle:
            head, end, via = via, middle, backward.via[first_half]
        else:
            tail, start, via = via, middle, forward.via[_arc(forward, via, head)]
    return hierarchy.node[head], end


@kernel
def _climb(arcs: UpwardArcs, spaces: Spaces, rank: int, at: int) -> tuple[int, int]:
    """The arc from `rank` toward the hub at `at`, and that hub's position in the next space."""
    for arc in range(arcs.first[rank], arcs.first[rank + 1]):
        onward = _position(spaces, arcs.other[arc], spaces.hub[at])
        if onward >= 0 and arcs.weight[arc] + weight_at(spaces, onward) == weight_at(spaces, at):
            return arc, onward
    raise AssertionError("The search spaces do not belong to this hierarchy.")


@kernel
def _position(spaces: Spaces, rank: int, hub: int) -> int:
    low, high = spaces.bounds[2 * rank], spaces.bounds[2 * rank + 1] - 1
    while low < high:
        middle = (low + high) >> 1
        if spaces.hub[middle] < hub:
            low = middle + 1
        else:
            high = middle
    return low if spaces.hub[low] == hub else -1


@kernel
def _arc(arcs: UpwardArcs, rank: int, other: int) -> int:
    arc: int = arcs.first[rank]
    while arcs.other[arc] != other:
        arc += 1
    return arc


@allocating_kernel
def points_along(
    hierarchy: Hierarchy,
    spaces: SearchSpaces,
    graph: Graph,
    sources: Ints,
    targets: Ints,
    elapsed: Ints,
) -> tuple[Ints, Floats]:
    """For each path, the two nodes of the edge that is driven at that time, and the share done."""
    ends, shares = np.empty((2, len(sources)), np.int64), np.zeros(len(sources))
    for at in range(len(sources)):
        ends[:, at], left = sources[at], max(0, elapsed[at])
        for edge in path_edges(hierarchy, spaces, sources[at], targets[at]):
            ends[0, at], ends[1, at] = ends[1, at], graph.head[edge]
            shares[at] = min(1, left / max(1, graph.travel_time[edge]))
            left -= graph.travel_time[edge]
            if left < 0:
                break
    return ends, shares
