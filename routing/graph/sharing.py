"""Two classes of vehicle keep their search spaces in the same arrays, and each space only once."""

import numpy as np

from routing.graph.csr import offsets, ranges
from routing.graph.kernel import Flags, Ints, frozen, kernel, signed
from routing.graph.search_spaces import Spaces, entries_of


def joined(own: Spaces, other: Spaces) -> tuple[Spaces, Ints]:
    """`own` with those spaces of `other` that differ from it, and the bounds of `other` in that."""
    differs = np.zeros(len(own.bounds) // 2, bool)
    _compare(own, other, differs)
    ranks = np.flatnonzero(differs)
    first = other.bounds[2 * ranks]
    size = other.bounds[2 * ranks + 1] - first
    bounds, placed = own.bounds.copy(), len(own.hub) + offsets(size)
    bounds[2 * ranks], bounds[2 * ranks + 1] = placed[:-1], placed[1:]
    entries = ranges(first, size)
    columns = (
        np.append(mine, theirs[entries]) for mine, theirs in zip(own[1:], other[1:], strict=True)
    )
    return Spaces(own.bounds, *map(frozen, columns)), frozen(bounds)


@kernel
def _compare(own: Spaces, other: Spaces, differs: Flags) -> None:
    for rank in range(len(differs)):
        (first, end), (other_first, other_end) = entries_of(own, rank), entries_of(other, rank)
        differs[rank] = end - first != other_end - other_first
        for offset in range(0 if differs[rank] else signed(end - first)):
            at, there = signed(first) + offset, signed(other_first) + offset
            differs[rank] |= own.hub[at] != other.hub[there] or own.time[at] != other.time[there]
            differs[rank] |= own.metres[at] != other.metres[there]
