"""Which shortcuts must replace a node: those for which no witness path avoids it."""

from typing import NamedTuple

import numpy as np

from routing.graph.heap import HEAP_ITEM, pop, push
from routing.graph.kernel import Ints, Records, kernel, record
from routing.graph.remainder import IN, OUT, Remainder, connect, span

# A search that gives up early adds a needless shortcut, which costs space but never correctness.
ESTIMATE_LIMIT = 40
CONTRACT_LIMIT = 400

# The two stamps name the search in which the node was last reached, and last a target.
VISIT = record(weight="i8", reached="i4", wanted="i4")


class Witnesses(NamedTuple):
    visits: Records
    heap: Records
    stamp: Ints


def new_witnesses(node_count: int) -> Witnesses:
    return Witnesses(np.zeros(node_count, VISIT), np.zeros(8192, HEAP_ITEM), np.zeros(1, np.int32))


@kernel
def bypass(remainder: Remainder, search: Witnesses, node: int, apply: bool) -> tuple[int, int]:
    """Count the shortcuts around a node and the edges in them. With `apply`, add them too."""
    shortcuts = hops = 0
    for into in range(*span(remainder, IN, node)):
        first = remainder.arcs[into]
        limit = CONTRACT_LIMIT if apply else ESTIMATE_LIMIT
        _search(remainder, search, first.node, node, first.weight, limit)
        for out in range(*span(remainder, OUT, node)):
            second = remainder.arcs[out]
            weight, visit = first.weight + second.weight, search.visits[second.node]
            if visit.reached == search.stamp[0] and visit.weight <= weight:
                continue
            shortcuts += 1
            hops += first.hops + second.hops
            if apply:
                connect(remainder, first.node, second.node, weight, node, first.hops + second.hops)
    return shortcuts, hops


@kernel
def _search(
    remainder: Remainder, search: Witnesses, source: int, avoided: int, lead: int, limit: int
) -> None:
    """Dijkstra from `source`, until it has settled the successors of the avoided node."""
    search.stamp[0] += 1
    stamp, visits, heap = search.stamp[0], search.visits, search.heap
    targets = bound = 0
    for at in range(*span(remainder, OUT, avoided)):
        arc = remainder.arcs[at]
        if arc.node != source:
            visits[arc.node].wanted = stamp
            targets, bound = targets + 1, max(bound, lead + arc.weight)
    visits[source].weight, visits[source].reached = 0, stamp
    size = push(heap, 0, 0, source)
    while size and targets and limit:
        weight, node = heap[0].key, heap[0].node
        size = pop(heap, size)
        if weight > visits[node].weight:
            continue
        limit -= 1
        targets -= visits[node].wanted == stamp
        for at in range(*span(remainder, OUT, node)):
            arc = remainder.arcs[at]
            onward, visit = weight + arc.weight, visits[arc.node]
            if onward > bound or arc.node == avoided or size == len(heap):
                continue
            if visit.reached != stamp or onward < visit.weight:
                visit.weight, visit.reached = onward, stamp
                size = push(heap, size, onward, arc.node)
