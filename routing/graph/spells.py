"""Edges whose times change, and the quickest drive over them.

It is an A* search whose guide is the search spaces, which hold each edge at its quickest (after
Strasser and Zeitz). Where traffic is not in the way, it visits the nodes of one path alone.
"""

from typing import NamedTuple

import numpy as np

from routing.graph.csr import Graph
from routing.graph.dijkstra import NO_NODE, Frontier, next_cost, reach, restart, take_next
from routing.graph.hub_tables import HubTable, gather, probe, wipe
from routing.graph.kernel import Flags, Ints, allocating_kernel, frozen, kernel
from routing.graph.search_spaces import SearchSpaces
from routing.graph.units import BY_WEIGHT, HOUR, NO_WEIGHT, time_of, weight_of

CLOSED = 168 * HOUR  # The time of a closed edge. Waiting for it to open is mostly quicker.


class Spells(NamedTuple):
    """Edge `e` has those from `first[e]` up to `first[e + 1]`. Each lasts until its next one.

    An edge with none always has the graph's time. All times are on the road clock.
    """

    first: Ints
    starts: Ints
    time: Ints
    bounds: Ints  # When any edge changes. They divide all time into periods.
    is_calm: Flags  # By period: every edge has the graph's time.


NO_SPELLS = Spells._make(map(frozen, [*np.zeros((4, 0), np.int64), np.ones(1, bool)]))


class Guide(NamedTuple):
    """The scratch arrays of a search. The frontier's `parent` holds edges."""

    frontier: Frontier
    table: HubTable
    left: Ints  # By node: the least weight on to the target.


@kernel
def drive_through(
    guide: Guide,
    graph: Graph,
    spaces: SearchSpaces,
    spells: Spells,
    ends: tuple[int, int],
    tick: int,
) -> int:
    """The weight of the quickest drive between two nodes that begins at a tick, or NO_WEIGHT."""
    (frontier, table, left), (source, target) = guide, ends
    restart(frontier)
    wipe(table)
    gather(table, spaces.backward, spaces.rank[target], 0, BY_WEIGHT)
    left[source] = probe(table, spaces.forward, spaces.rank[source], BY_WEIGHT)
    reach(frontier, source, left[source], NO_NODE)
    while next_cost(frontier) < NO_WEIGHT:
        node = take_next(frontier)
        so_far = frontier.cost[node] - left[node]
        if node == target:
            return int(so_far)
        for edge in range(graph.first_out[node], graph.first_out[node + 1]):
            head = graph.head[edge]
            if frontier.cost[head] == NO_WEIGHT:
                left[head] = probe(table, spaces.forward, spaces.rank[head], BY_WEIGHT)
            if left[head] < NO_WEIGHT:
                time = _time_on(graph, spells, edge, tick + time_of(so_far))
                onward = so_far + weight_of(time, graph.metres[edge]) + left[head]
                reach(frontier, head, onward, edge)
    return NO_WEIGHT


@allocating_kernel
def last_route(guide: Guide, graph: Graph, target: int) -> tuple[Ints, Ints]:
    """The edges of the drive that has just been found, and the time until the end of each."""
    frontier, edges, times, node = guide.frontier, [0][:0], [0][:0], target
    while frontier.parent[node] != NO_NODE:
        edges.append(frontier.parent[node])
        times.append(time_of(frontier.cost[node] - guide.left[node]))
        low, node = 0, len(graph.first_out) - 1
        while node - low > 1:  # To the edge's tail.
            middle = (low + node) >> 1
            low, node = (middle, node) if graph.first_out[middle] <= edges[-1] else (low, middle)
        node = low
    return np.array(edges[::-1]), np.array(times[::-1])


@kernel
def _time_on(graph: Graph, spells: Spells, edge: int, tick: int) -> int:
    """A driver waits for a later spell if that is quicker, so leaving later is never sooner."""
    first, end = spells.first[edge], spells.first[edge + 1]
    best = graph.travel_time[edge] if first == end else CLOSED
    for at in range(end - 1, first - 1, -1):
        best = min(best, max(0, spells.starts[at] - tick) + spells.time[at])
        if spells.starts[at] <= tick:
            break
    return int(best)
