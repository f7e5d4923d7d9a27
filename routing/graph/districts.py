"""The search spaces of a whole map, built a district at a time.

They are most of a network's size. Only those of the top ranks, which all others are made from, and
those of one district are needed at once. The rest has gone to columns, which may be on disk.
Two classes of vehicle use the same columns, where each space stands only once.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Protocol

import numpy as np
from scipy.spatial import cKDTree

from routing.graph.csr import offsets, ranges
from routing.graph.hierarchy import Hierarchy
from routing.graph.kernel import Flags, Floats, Ints, frozen, kernel, signed
from routing.graph.search_spaces import Builder, SearchSpaces, Spaces, entries_of
from routing.graph.units import Progress

_TOP_SHARE = 16  # One rank in so many.
_DISTRICT_NODES = 32_000  # At most.


class Column(Protocol):
    def extend(self, values: Ints) -> None: ...

    def whole(self) -> Ints: ...


NewColumn = Callable[[], Column]


class InMemory:
    def __init__(self) -> None:
        self._values = np.empty(0, np.int32)

    def extend(self, values: Ints) -> None:
        size = len(self._values)
        self._values.resize(size + len(values), refcheck=False)  # In place, so never held twice.
        self._values[size:] = values

    def whole(self) -> Ints:
        return self._values


def build_search_spaces(
    hierarchies: Sequence[Hierarchy], places: Floats, new_column: NewColumn, progress: Progress
) -> list[SearchSpaces]:
    """For each class. They have the same ranks, and `places` has a row for each node."""
    node, builders = hierarchies[0].node, [Builder(each) for each in hierarchies]
    count, top, done = len(node), len(node) // _TOP_SHARE, 0
    forward, backward = (_Packed(count, len(builders), new_column) for _ in range(2))
    pieces = np.array_split(np.arange(top), 1 + top // _DISTRICT_NODES)
    for ranks in (*pieces, *(top + each for each in _districts(places[node[top:]]))):
        is_top = done < top
        for builder, hierarchy in zip(builders, hierarchies, strict=True):
            builder.build(ranks if is_top else _with_those_above(hierarchy, ranks, top), is_top)
        forward.add([each.forward for each in builders], ranks)
        backward.add([each.backward for each in builders], ranks)
        progress("Search spaces", done := done + len(ranks), count)
    rank = frozen(np.argsort(node).astype(np.int32))
    return [SearchSpaces(rank, *both) for both in zip(forward.each(), backward.each(), strict=True)]


def _districts(places: Floats) -> Iterator[Ints]:
    """The positions of neighbouring places, ascending."""
    order = cKDTree(places, leafsize=_DISTRICT_NODES // 2).indices
    halvings = ((len(places) - 1) // _DISTRICT_NODES).bit_length()
    return map(np.sort, np.array_split(order, 1 << halvings))


def _with_those_above(hierarchy: Hierarchy, ranks: Ints, top: int) -> Ints:
    """All ranks below the top that these lead up to, also beyond the district."""
    is_reached = np.zeros(len(hierarchy.node), bool)
    is_reached[:top] = True
    while len(ranks):
        is_reached[ranks] = True
        above = np.concatenate(
            [
                arcs.other[ranges(arcs.first[ranks], arcs.first[ranks + 1] - arcs.first[ranks])]
                for arcs in (hierarchy.forward, hierarchy.backward)
            ]
        )
        ranks = np.unique(above[~is_reached[above]])
    return top + np.flatnonzero(is_reached[top:])


class _Packed:
    """One direction's finished spaces."""

    def __init__(self, count: int, classes: int, new_column: NewColumn) -> None:
        self._bounds = [np.zeros(2 * count + 1, np.int64) for _ in range(classes)]
        self._columns, self._size = [new_column() for _ in range(3)], 0

    def add(self, by_class: list[Spaces], ranks: Ints) -> None:
        self._append(by_class[0], ranks, self._bounds[0])
        for spaces, bounds in zip(by_class[1:], self._bounds[1:], strict=True):
            for side in (2 * ranks, 2 * ranks + 1):
                bounds[side] = self._bounds[0][side]
            _compare(by_class[0], spaces, ranks, differs := np.zeros(len(ranks), bool))
            self._append(spaces, ranks[differs], bounds)

    def each(self) -> list[Spaces]:
        columns = [frozen(column.whole()) for column in self._columns]
        return [Spaces(frozen(bounds), *columns) for bounds in self._bounds]

    def _append(self, spaces: Spaces, ranks: Ints, bounds: Ints) -> None:
        first = spaces.bounds[2 * ranks]
        size = spaces.bounds[2 * ranks + 1] - first
        entries, placed = ranges(first, size), self._size + offsets(size)
        bounds[2 * ranks], bounds[2 * ranks + 1] = placed[:-1], placed[1:]
        for column, values in zip(self._columns, spaces[1:], strict=True):
            column.extend(values[entries])
        self._size = int(placed[-1])


@kernel
def _compare(own: Spaces, other: Spaces, ranks: Ints, differs: Flags) -> None:
    for row in range(len(ranks)):
        first, end = entries_of(own, ranks[row])
        other_first, other_end = entries_of(other, ranks[row])
        differs[row] = end - first != other_end - other_first
        for offset in range(0 if differs[row] else signed(end - first)):
            at, there = signed(first) + offset, signed(other_first) + offset
            differs[row] |= own.hub[at] != other.hub[there] or own.time[at] != other.time[there]
            differs[row] |= own.metres[at] != other.metres[there]
