"""Build an index from many trips at once, shelf by shelf, as a worker does when it starts."""

import numpy as np

from dispatch.engine.index.filing import append, bucket_for, file_legs, place
from dispatch.engine.index.layout import BUCKET, FILED, GROUP_COUNT, PLACED, Index, empty_index
from dispatch.engine.index.packing import Unpacked
from routing.graph.clock import Clock
from routing.graph.csr import offsets
from routing.graph.kernel import Ints, Records, kernel, prefetch, unsigned


def stocked(clock: Clock, slot_width: int, hubs: int, trips: Unpacked, spare_legs: int) -> Index:
    index = empty_index(slot_width, hubs, 2 * len(trips.stops) + spare_legs, 0, 0)
    placed, count = np.empty(len(trips.entries), PLACED), len(trips.entries)
    keys, shelves = np.empty(count, np.int64), np.empty(count, np.uint32)
    filed = _place_all(index, clock, trips, placed, keys, shelves)
    keys.sort()
    ends, order = (
        offsets(np.bincount(shelves, minlength=GROUP_COUNT * hubs)),
        np.empty_like(shelves),
    )
    _order_by_shelf(keys, shelves, ends, order)
    # Enough in the worst case. Pages that are never written take no memory.
    room = 4 * filed + 256 * spare_legs
    index = index._replace(buckets=np.empty(room, BUCKET), entries=np.empty(room, FILED))
    _fill_shelves(index, placed, ends, order)
    return index


@kernel
def _place_all(
    index: Index, clock: Clock, trips: Unpacked, placed: Records, keys: Ints, shelves: Ints
) -> int:
    """A key is an entry's position, below bits that order it by falling reach.

    Returns in how many buckets the entries go, in all.
    """
    filed = 0
    for trip in range(len(trips.vehicles)):
        row = trips.vehicles[trip]
        stops = trips.stops[trips.first_stop[trip] : trips.first_stop[trip + 1]]
        first = file_legs(index, clock, (row[0], row[1], row[2], row[3], row[4], row[5]), stops)
        for at in range(trips.first_entry[trip], trips.first_entry[trip + 1]):
            leg, own = first + trips.entries[at].leg, placed[at]
            place(trips.entries[at], leg, index.legs[leg], index.owners[leg], index.slot_width, own)
            keys[at] = at - (own.reach << 32)
            shelves[at] = own.group * index.shelves.shape[1] + own.hub
            filed += max(0, own.last_slot - own.first_slot + 1)
    return filed


@kernel
def _order_by_shelf(keys: Ints, shelves: Ints, ends: Ints, order: Ints) -> None:
    """A counting sort, which moves each of `ends` from its shelf's start to its end."""
    for key in keys:
        at = unsigned(key & 0xFFFFFFFF)
        order[unsigned(ends[shelves[at]])] = at
        ends[shelves[at]] += 1


@kernel
def _fill_shelves(index: Index, placed: Records, ends: Ints, order: Ints) -> None:
    buckets, used, first = index.buckets, index.used[0], 0
    for end in ends:
        if first == end:
            continue
        shelf = index.shelves[placed[order[first]].group, placed[order[first]].hub]
        shelf.reach = placed[order[first]].reach
        for at in range(first, end):
            prefetch(placed, order[min(at + 16, len(order) - 1)])
            for slot in range(placed[order[at]].first_slot, placed[order[at]].last_slot + 1):
                buckets[bucket_for(buckets, used, shelf, slot)].sorted += 1
        for bucket in buckets[shelf.first : shelf.first + shelf.size]:
            bucket.first, bucket.capacity = used.entries, bucket.sorted + (bucket.sorted >> 2)
            used.entries += bucket.capacity
        for at in order[first:end]:
            for slot in range(placed[at].first_slot, placed[at].last_slot + 1):
                append(index.entries, buckets[bucket_for(buckets, used, shelf, slot)], placed[at])
        first = end
