"""A directed graph in compressed sparse row form."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from routing.graph.kernel import Flags, Ints, frozen
from routing.graph.units import UNREACHABLE


class Graph(NamedTuple):
    """The edges that leave node `n` are `first_out[n]` up to `first_out[n + 1]`."""

    first_out: Ints
    head: Ints
    travel_time: Ints  # UNREACHABLE on a closed edge.
    metres: Ints

    @property
    def node_count(self) -> int:
        return len(self.first_out) - 1

    @property
    def tail(self) -> Ints:
        return np.repeat(np.arange(self.node_count, dtype=np.int32), np.diff(self.first_out))


def offsets(counts: Ints) -> Ints:
    """Where each of several runs starts when they are laid end to end, and where the last ends."""
    return np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])


def ranges(first: Ints, counts: Ints) -> Ints:
    """`counts[i]` consecutive numbers from each `first[i]`, laid end to end."""
    starts = offsets(counts)
    return np.repeat(first - starts[:-1], counts) + np.arange(starts[-1])


def build_graph(
    node_count: int, tail: Ints, head: Ints, travel_time: Ints, metres: Ints
) -> tuple[Graph, Ints]:
    """The graph, and for each of its edges the position that it had in the arguments."""
    order = np.argsort(tail, kind="stable")
    first_out = offsets(np.bincount(tail, minlength=node_count))
    columns = (frozen(column[order].astype(np.int32)) for column in (head, travel_time, metres))
    return Graph(frozen(first_out), *columns), order


def reverse(graph: Graph) -> Graph:
    return build_graph(graph.node_count, graph.head, graph.tail, *graph[2:])[0]


def components(graph: Graph) -> Ints:
    """By node, the number of its strongly connected component."""
    shape = (graph.node_count, graph.node_count)
    is_open = graph.travel_time < UNREACHABLE
    ends = graph.tail[is_open], graph.head[is_open]
    matrix = csr_matrix((np.ones(len(ends[0])), ends), shape=shape)
    component: Ints = connected_components(matrix, connection="strong")[1]
    return component


def main_component(graph: Graph, counted: Flags) -> Flags:
    """The strongly connected component that has the most `counted` nodes."""
    component = components(graph)
    inside: Flags = component == np.bincount(component, weights=counted).argmax()
    return inside
