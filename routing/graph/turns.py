"""Forbidden turns, built into the graph by copying only the nodes that they pass."""

from collections.abc import Mapping
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from routing.graph.kernel import Ints

Turn = tuple[int, ...]  # Two or more edges that may not be driven one after the other.


class SplitGraph(NamedTuple):
    """Nodes and edges keep their numbers. Their copies follow them."""

    original_node: Ints
    original_edge: Ints
    tail: Ints
    head: Ints
    barred: Ints  # By edge, the classes of vehicle that may not take it.


def forbid_turns(
    node_count: int, tail: Ints, head: Ints, forbidden: Mapping[Turn, int], everyone: int = 1
) -> SplitGraph:
    """Each beginning of a turn leads to a copy of its last node, which lacks the forbidden exit.

    A turn is given with the classes that it binds, as bits. Where some may take it, the exit stays.
    """
    beginnings = sorted({turn[:length] for turn in forbidden for length in range(1, len(turn))})
    copy_after = {edges: node_count + index for index, edges in enumerate(beginnings)}
    by_tail = np.argsort(tail, kind="stable")
    first_out = np.searchsorted(tail[by_tail], np.arange(node_count + 1))

    new_head, added = head.copy(), []
    for driven, copy in copy_after.items():
        if len(driven) == 1:
            new_head[driven[0]] = copy
        node = head[driven[-1]]
        for edge in by_tail[first_out[node] : first_out[node + 1]].tolist():
            endings = [(*driven[start:], edge) for start in range(len(driven) + 1)]
            if (barred := reduce(or_, (forbidden.get(each, 0) for each in endings))) != everyone:
                copies = (copy_after[ending] for ending in endings if ending in copy_after)
                added.append((edge, copy, next(copies, head[edge]), barred))

    edges, tails, heads, bound = np.array(added, np.int64).reshape(-1, 4).T
    copied = head[np.array([edges[-1] for edges in beginnings], np.int64)]
    return SplitGraph(
        np.concatenate([np.arange(node_count), copied]),
        np.concatenate([np.arange(len(tail)), edges]),
        np.concatenate([tail, tails]),
        np.concatenate([new_head, heads]),
        np.concatenate([np.zeros(len(tail), np.int64), bound]),
    )
