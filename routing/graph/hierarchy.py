"""The contraction hierarchy (Geisberger et al.).

Nodes are known here by rank. Rank 0 is contracted last, so the nodes that most paths pass lie
together at the front of every array.
"""

from typing import NamedTuple

import numpy as np

from routing.graph.csr import Graph, offsets, ranges
from routing.graph.heap import HEAP_ITEM, pop, push
from routing.graph.kernel import Ints, Records, frozen, kernel
from routing.graph.remainder import (
    IN,
    OUT,
    Remainder,
    detach,
    has_room_around,
    remainder_of,
    span,
    with_more_room,
)
from routing.graph.units import Progress, no_progress
from routing.graph.witness import Witnesses, bypass, new_witnesses

_NODES_PER_REPORT = 2000


class UpwardArcs(NamedTuple):
    """For each rank, its arcs to or from more important ranks."""

    first: Ints
    other: Ints
    weight: Ints
    via: Ints  # The rank that a shortcut skips, or the complement (~) of an edge of the graph.


class Hierarchy(NamedTuple):
    node: Ints  # By rank.
    forward: UpwardArcs
    backward: UpwardArcs


class _Order(NamedTuple):
    queue: Records
    level: Ints
    rank: Ints
    is_given: bool


def contract(graph: Graph, rank: Ints | None = None, progress: Progress = no_progress) -> Hierarchy:
    """Contract a graph. With the `rank` of an earlier hierarchy, its order is used again."""
    count = graph.node_count
    remainder, search = remainder_of(graph), new_witnesses(count)
    ranks = np.zeros(count, np.int32) if rank is None else rank.astype(np.int32)
    order = _Order(np.zeros(count, HEAP_ITEM), np.zeros(count, np.int32), ranks, rank is not None)
    _fill_queue(remainder, search, order)
    left = count
    while left:
        goal = max(0, left - _NODES_PER_REPORT)
        left = _contract_down_to(remainder, search, order, left, goal)
        if left > goal:
            remainder = with_more_room(remainder)
        progress("Contracting", count - left, count)
    node = np.argsort(ranks).astype(np.int32)
    return Hierarchy(frozen(node), *(_upward(remainder, way, node, ranks) for way in (OUT, IN)))


@kernel
def _fill_queue(remainder: Remainder, search: Witnesses, order: _Order) -> None:
    for node in range(len(order.rank)):
        push(order.queue, node, _importance(remainder, search, order, node), node)


@kernel
def _contract_down_to(
    remainder: Remainder, search: Witnesses, order: _Order, left: int, goal: int
) -> int:
    """Contract until `goal` nodes are left or the arcs need room. Returns how many are left."""
    queue = order.queue
    while left > goal and has_room_around(remainder, queue[0].node):
        node = queue[0].node
        left = pop(queue, left)
        importance = _importance(remainder, search, order, node)
        if left and importance > queue[0].key:  # Its key was out of date.
            left = push(queue, left, importance, node)
            continue
        bypass(remainder, search, node, True)
        detach(remainder, node)
        order.rank[node] = left
        for direction in range(2):
            for at in range(*span(remainder, direction, node)):
                neighbour = remainder.arcs[at].node
                order.level[neighbour] = max(order.level[neighbour], order.level[node] + 1)
    return left


@kernel
def _importance(remainder: Remainder, search: Witnesses, order: _Order, node: int) -> int:
    """Low for a node whose removal adds few arcs and keeps the hierarchy shallow."""
    if order.is_given:
        return -int(order.rank[node])
    arcs = hops = 1
    for direction in range(2):
        for at in range(*span(remainder, direction, node)):
            arcs, hops = arcs + 1, hops + remainder.arcs[at].hops
    new_arcs, new_hops = bypass(remainder, search, node, False)
    return 1000 * int(order.level[node]) + 4000 * new_arcs // arcs + 4000 * new_hops // hops


def _upward(remainder: Remainder, direction: int, node: Ints, rank: Ints) -> UpwardArcs:
    lists = remainder.lists[direction][node]
    arcs = remainder.arcs[ranges(lists["first"], lists["size"])]
    via = np.where(arcs["via"] < 0, arcs["via"], rank[np.maximum(arcs["via"], 0)])
    columns = offsets(lists["size"]), rank[arcs["node"]], arcs["weight"], via
    return UpwardArcs(*map(frozen, columns))
