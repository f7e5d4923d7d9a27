"""Forbidden turns, built into the graph by copying only the nodes that they pass."""

from collections.abc import Collection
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


def forbid_turns(node_count: int, tail: Ints, head: Ints, turns: Collection[Turn]) -> SplitGraph:
    """Each beginning of a turn leads to a copy of its last node, which lacks the forbidden exit."""
    forbidden = set(turns)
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
            if forbidden.isdisjoint(endings):
                copies = (copy_after[ending] for ending in endings if ending in copy_after)
                added.append((edge, copy, next(copies, head[edge])))

    edges, tails, heads = np.array(added, np.int64).reshape(-1, 3).T
    copied = head[np.array([edges[-1] for edges in beginnings], np.int64)]
    return SplitGraph(
        np.concatenate([np.arange(node_count), copied]),
        np.concatenate([np.arange(len(tail)), edges]),
        np.concatenate([tail, tails]),
        np.concatenate([new_head, heads]),
    )
