"""Copy what is live in an index into a new one, which is how it both grows and shrinks."""

import numpy as np

from dispatch.engine.index.filing import sort_bucket
from dispatch.engine.index.layout import GROUP_COUNT, Index, empty_index
from routing.graph.kernel import Ints, Record, kernel


def repacked(old: Index, spare_legs: int) -> Index:
    """Room for as much again as is live, and for `spare_legs` more legs with their entries."""
    buckets, entries = _sort_all(old)
    live = np.flatnonzero(old.is_live)
    new = empty_index(
        old.slot_width,
        old.shelves.shape[1],
        legs=2 * len(live) + spare_legs,
        buckets=4 * buckets + 64 * spare_legs,
        entries=4 * entries + 256 * spare_legs,
    )
    renumbered = np.cumsum(old.is_live, dtype=np.int32) - 1
    count = new.used["legs"] = len(live)
    new.stops[:count], new.legs[:count] = old.stops[live], old.legs[live]
    new.owners[:count], new.is_live[:count] = old.owners[live], True
    new.owners["first"][:count] = renumbered[new.owners["first"][:count]]
    _copy_shelves(old, new, renumbered)
    return new


@kernel
def _sort_all(index: Index) -> tuple[int, int]:
    """Returns how many buckets and entries are left."""
    buckets = entries = 0
    for group in range(GROUP_COUNT):
        for hub in range(index.shelves.shape[1]):
            shelf = index.shelves[group, hub]
            for at in range(shelf.first, shelf.first + shelf.size):
                sort_bucket(index, index.buckets[at])
                buckets += index.buckets[at].size > 0
                entries += index.buckets[at].size
    return buckets, entries


@kernel
def _copy_shelves(old: Index, new: Index, renumbered: Ints) -> None:
    used = new.used[0]
    for group in range(GROUP_COUNT):
        for hub in range(old.shelves.shape[1]):
            source = old.shelves[group, hub]
            if not source.size:
                continue
            shelf = new.shelves[group, hub]
            shelf.first = used.buckets
            for at in range(source.first, source.first + source.size):
                bucket = old.buckets[at]
                if bucket.size:
                    shelf.reach = max(shelf.reach, old.entries[bucket.first].reach)
                    _copy_bucket(old, bucket, new, renumbered)
            shelf.size = shelf.capacity = used.buckets - shelf.first


@kernel
def _copy_bucket(old: Index, bucket: Record, new: Index, renumbered: Ints) -> None:
    used = new.used[0]
    for at in range(bucket.size):
        new.entries[used.entries + at] = old.entries[bucket.first + at]
        new.entries[used.entries + at].leg = renumbered[old.entries[bucket.first + at].leg]
    new.buckets[used.buckets] = bucket
    copy = new.buckets[used.buckets]
    copy.first, copy.capacity = used.entries, bucket.size + (bucket.size >> 1)
    used.buckets += 1
    used.entries += copy.capacity
