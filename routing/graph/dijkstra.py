"""Dijkstra's search, a node at a time, for the questions that search spaces cannot answer."""

from typing import NamedTuple

import numpy as np

from routing.graph.csr import Graph
from routing.graph.heap import HEAP_ITEM, pop, push
from routing.graph.kernel import Flags, Ints, Records, allocating_kernel, kernel, record
from routing.graph.units import BY_WEIGHT, NO_WEIGHT, UNREACHABLE, Rates, time_of

NO_NODE = -1

_SIZES = record(heap="i8", touched="i8")


class Frontier(NamedTuple):
    cost: Ints  # By node. NO_WEIGHT where the search has not been.
    parent: Ints  # NO_NODE at a source.
    is_settled: Flags
    heap: Records
    touched: Ints
    sizes: Records


def new_frontier(graph: Graph) -> Frontier:
    count = graph.node_count
    return Frontier(
        np.full(count, NO_WEIGHT),
        np.empty(count, np.int32),
        np.zeros(count, np.bool_),
        np.empty(count + len(graph.head) + 1, HEAP_ITEM),
        np.empty(count, np.int32),
        np.zeros(1, _SIZES),
    )


@kernel
def restart(frontier: Frontier) -> None:
    sizes = frontier.sizes[0]
    for at in range(sizes.touched):
        node = frontier.touched[at]
        frontier.cost[node], frontier.is_settled[node] = NO_WEIGHT, False
    sizes.heap = sizes.touched = 0


@kernel
def reach(frontier: Frontier, node: int, cost: int, parent: int) -> None:
    """On a tie, coming over an edge beats being a source."""
    sizes, known = frontier.sizes[0], frontier.cost[node]
    if cost < known:
        if known == NO_WEIGHT:
            frontier.touched[sizes.touched] = node
            sizes.touched += 1
        frontier.cost[node], frontier.parent[node] = cost, parent
        sizes.heap = push(frontier.heap, sizes.heap, cost, node)
    elif cost == known and frontier.parent[node] == NO_NODE and not frontier.is_settled[node]:
        frontier.parent[node] = parent


@kernel
def next_cost(frontier: Frontier) -> int:
    """Of the node that is settled next, or NO_WEIGHT."""
    sizes = frontier.sizes[0]
    while sizes.heap and frontier.is_settled[frontier.heap[0].node]:
        sizes.heap = pop(frontier.heap, sizes.heap)
    return int(frontier.heap[0].key) if sizes.heap else NO_WEIGHT


@kernel
def take_next(frontier: Frontier) -> int:
    """The node that `next_cost` has just priced."""
    node = frontier.heap[0].node
    frontier.sizes[0].heap = pop(frontier.heap, frontier.sizes[0].heap)
    frontier.is_settled[node] = True
    return int(node)


@kernel
def settle(frontier: Frontier, graph: Graph, rates: Rates) -> int:
    """Take the next node, reach its neighbours, and return it."""
    node = take_next(frontier)
    cost = frontier.cost[node]
    for edge in range(graph.first_out[node], graph.first_out[node + 1]):
        time = graph.travel_time[edge]
        if time < UNREACHABLE:
            step = rates.per_tenth * time + rates.per_metre * graph.metres[edge]
            reach(frontier, graph.head[edge], cost + step, node)
    return int(node)


@kernel
def source_of(frontier: Frontier, node: int) -> int:
    while frontier.parent[node] != NO_NODE:
        node = frontier.parent[node]
    return node


@allocating_kernel
def explore(
    frontier: Frontier,
    graph: Graph,
    sources: Ints,
    leads: Ints,
    max_time: int,
    target: int,
    overshoot: int,
) -> Ints:
    """The nodes within a time, nearest first, and at most `overshoot` further than the target.

    Each source starts with the weight in `leads`. Weights and parents are left in the frontier.
    """
    restart(frontier)
    for at in range(len(sources)):
        reach(frontier, sources[at], leads[at], NO_NODE)
    nodes, max_time = [0][:0], min(max_time, UNREACHABLE - 1)
    while time_of(next_cost(frontier)) <= max_time:
        nodes.append(settle(frontier, graph, BY_WEIGHT))
        if nodes[-1] == target:
            max_time = min(max_time, time_of(frontier.cost[target]) + overshoot)
    return np.array(nodes)
