"""Keep through traffic off the roads that are only for access, such as private drives.

The search needs a stop on the way never to shorten a drive, so such a road cannot be closed to some
paths and open to others. Instead, where it would be a shortcut, the edge in its middle is slowed
until it is none. A place on it is still reached at the true speed from its nearer end.
"""

import numpy as np

from routing.graph.csr import Graph, main_component
from routing.graph.dijkstra import (
    NO_NODE,
    Frontier,
    new_frontier,
    next_cost,
    reach,
    restart,
    settle,
    take_next,
)
from routing.graph.kernel import Flags, Ints, frozen, kernel
from routing.graph.roads import BARRED, OPEN, Roads
from routing.graph.spells import CLOSED
from routing.graph.units import BY_TIME, NO_WEIGHT, UNREACHABLE


def legal_times(roads: Roads, free_time: Ints) -> Ints:
    """The edges' times for the roads' own class of vehicle, from those with no rules."""
    graph, levels = roads.graph, roads.rules.own
    times = np.where(levels == BARRED, UNREACHABLE, free_time).astype(np.int32)
    if not ((levels != OPEN) & (levels != BARRED)).any():
        return frozen(times)
    tail, is_open = graph.tail, levels == OPEN
    public = graph._replace(travel_time=frozen(np.where(is_open, times, np.int32(UNREACHABLE))))
    # A public road that only such roads lead to is one of them.
    is_public = main_component(public, np.ones(graph.node_count, bool))
    is_local = (levels != BARRED) & ~(is_open & is_public[tail] & is_public[graph.head])
    gates = np.unique(tail[is_local & is_public[tail]])
    searches = new_frontier(graph), new_frontier(graph)
    _slow_shortcuts(*searches, public, tail, is_local, is_public, gates, times)
    return frozen(times)


@kernel
def _slow_shortcuts(
    inside: Frontier,
    outside: Frontier,
    public: Graph,
    tail: Ints,
    is_local: Flags,
    is_public: Flags,
    gates: Ints,
    times: Ints,
) -> None:
    for gate in gates:
        restart(outside)
        reach(outside, gate, 0, NO_NODE)
        while True:
            end = _first_shortcut(inside, outside, public, is_local, is_public, gate, times)
            if end == NO_NODE:
                break
            edge = inside.parent[end]
            while 2 * inside.cost[tail[edge]] > inside.cost[end]:
                edge = inside.parent[tail[edge]]
            times[edge] = min(CLOSED, times[edge] + outside.cost[end] - inside.cost[end] + 1)
            if outside.cost[end] >= CLOSED:
                times[edge] = CLOSED


@kernel
def _first_shortcut(
    inside: Frontier,
    outside: Frontier,
    public: Graph,
    is_local: Flags,
    is_public: Flags,
    gate: int,
    times: Ints,
) -> int:
    """A node of the public roads that local edges lead to no later than those do, or NO_NODE."""
    restart(inside)
    reach(inside, gate, 0, NO_NODE)
    while next_cost(inside) < CLOSED:
        node = take_next(inside)
        if node != gate and is_public[node]:
            while not outside.is_settled[node] and next_cost(outside) < NO_WEIGHT:
                settle(outside, public, BY_TIME)
            if inside.cost[node] <= outside.cost[node]:
                return node
            continue
        for edge in range(public.first_out[node], public.first_out[node + 1]):
            if is_local[edge]:
                reach(inside, public.head[edge], inside.cost[node] + times[edge], edge)
    return NO_NODE
