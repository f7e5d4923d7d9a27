"""The usual query on a contraction hierarchy: bidirectional, with stall-on-demand."""

from routing.graph.dijkstra import NO_NODE, Frontier, next_cost, reach, restart
from routing.graph.heap import pop
from routing.graph.hierarchy import Hierarchy, UpwardArcs
from routing.graph.kernel import kernel
from routing.graph.units import UNREACHABLE, time_of


@kernel
def ch_time(
    hierarchy: Hierarchy, up: Frontier, down: Frontier, source: int, target: int, limit: int
) -> int:
    """Between two ranks. It stops at the limit, and then answers UNREACHABLE."""
    restart(up)
    restart(down)
    reach(up, source, 0, NO_NODE)
    reach(down, target, 0, NO_NODE)
    best = limit + 1
    while min(next_cost(up), next_cost(down)) < best:
        if next_cost(up) <= next_cost(down):
            best = min(best, _settle(hierarchy.forward, hierarchy.backward, up, down, best))
        else:
            best = min(best, _settle(hierarchy.backward, hierarchy.forward, down, up, best))
    return best if best <= limit else UNREACHABLE


@kernel
def _settle(arcs: UpwardArcs, inward: UpwardArcs, own: Frontier, other: Frontier, best: int) -> int:
    """Returns the time of the path over the node that it settles."""
    rank, time = own.heap[0].node, own.heap[0].key
    own.sizes[0].heap = pop(own.heap, own.sizes[0].heap)
    own.is_settled[rank] = True
    for arc in range(inward.first[rank], inward.first[rank + 1]):
        if own.cost[inward.other[arc]] + time_of(inward.weight[arc]) < time:
            return UNREACHABLE
    for arc in range(arcs.first[rank], arcs.first[rank + 1]):
        onward = time + time_of(arcs.weight[arc])
        if onward < best:
            reach(own, arcs.other[arc], onward, rank)
    return int(time + other.cost[rank])
