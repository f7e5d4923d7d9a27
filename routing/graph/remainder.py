"""The graph that remains during contraction: two growable lists of arcs for each node."""

from typing import NamedTuple

import numpy as np

from routing.graph.csr import Graph
from routing.graph.kernel import Ints, Records, kernel, record, signed
from routing.graph.units import UNREACHABLE, weight_of

OUT, IN = 0, 1

# `via` is the node that a shortcut skips, or the complement (~) of an edge of the graph.
ARC = record(weight="i8", node="i4", via="i4", hops="i4")
ARC_LIST = record(first="i8", size="i4", capacity="i4")


class Remainder(NamedTuple):
    lists: Records  # By direction and node.
    arcs: Records
    used: Ints  # One number: how much of `arcs` has been handed out.


def remainder_of(graph: Graph) -> Remainder:
    lists = np.zeros((2, graph.node_count), ARC_LIST)
    # A list that has doubled its way to n arcs has used less than 4n places.
    arcs = np.empty(8 * len(graph.head) + 8, ARC)
    remainder = Remainder(lists, arcs, np.zeros(1, np.int64))
    _add_edges(remainder, graph)
    return remainder


def with_more_room(remainder: Remainder) -> Remainder:
    arcs = np.empty(2 * len(remainder.arcs), ARC)
    arcs[: remainder.used[0]] = remainder.arcs[: remainder.used[0]]
    return remainder._replace(arcs=arcs)


@kernel
def span(remainder: Remainder, direction: int, node: int) -> tuple[int, int]:
    """The positions in `arcs` of a node's arcs."""
    own = remainder.lists[direction, node]
    return own.first, own.first + own.size


@kernel
def has_room_around(remainder: Remainder, node: int) -> bool:
    """Whether each neighbour could take a shortcut to every other."""
    degree = remainder.lists[OUT, node].size + remainder.lists[IN, node].size
    needed = 0
    for direction in range(2):
        for at in range(*span(remainder, direction, node)):
            needed += 4 * (remainder.lists[1 - direction, remainder.arcs[at].node].size + degree)
    return bool(remainder.used[0] + needed <= len(remainder.arcs))


@kernel
def connect(remainder: Remainder, tail: int, head: int, weight: int, via: int, hops: int) -> None:
    """Add an arc, unless one that is no heavier already joins the two nodes."""
    for direction in range(2):
        node, other = (tail, head) if direction == OUT else (head, tail)
        at = _find(remainder, direction, node, other)
        if at < 0:
            at = _extend(remainder, direction, node)
        elif remainder.arcs[at].weight <= weight:
            return
        arc = remainder.arcs[at]
        arc.weight, arc.node, arc.via, arc.hops = weight, other, via, hops


@kernel
def detach(remainder: Remainder, node: int) -> None:
    """Take a node out of its neighbours' lists. Its own lists stay, as its upward arcs."""
    for direction in range(2):
        for at in range(*span(remainder, direction, node)):
            neighbour = signed(remainder.arcs[at].node)
            theirs = remainder.lists[1 - direction, neighbour]
            back = _find(remainder, 1 - direction, neighbour, node)
            theirs.size -= 1
            remainder.arcs[back] = remainder.arcs[theirs.first + theirs.size]


@kernel
def _find(remainder: Remainder, direction: int, node: int, other: int) -> int:
    for at in range(*span(remainder, direction, node)):
        if remainder.arcs[at].node == other:
            return at
    return -1


@kernel
def _extend(remainder: Remainder, direction: int, node: int) -> int:
    own = remainder.lists[direction, node]
    if own.size == own.capacity:
        first = remainder.used[0]
        for offset in range(own.size):
            remainder.arcs[first + offset] = remainder.arcs[own.first + offset]
        own.first, own.capacity = first, max(4, 2 * own.capacity)
        remainder.used[0] += own.capacity
    own.size += 1
    return signed(own.first + own.size - 1)


@kernel
def _add_edges(remainder: Remainder, graph: Graph) -> None:
    for tail in range(len(graph.first_out) - 1):
        for edge in range(graph.first_out[tail], graph.first_out[tail + 1]):
            if graph.head[edge] != tail and graph.travel_time[edge] < UNREACHABLE:
                weight = weight_of(graph.travel_time[edge], graph.metres[edge])
                connect(remainder, tail, graph.head[edge], weight, ~edge, 1)
