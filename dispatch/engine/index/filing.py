"""Put a trip into the index."""

from dispatch.engine.index.layout import (
    ANY_TIME,
    MAX_UNSORTED,
    OPEN,
    OPEN_BASE,
    SHARED,
    SINGLE,
    Index,
    coarse,
    first_bucket_from,
    slot_of,
)
from dispatch.engine.legs import bound_legs
from routing.graph.kernel import Record, Records, kernel

_MAX_SLOTS = 12


@kernel
def file_trip(
    index: Index, vehicle: tuple[int, int, int, int, int], stops: Records, entries: Records
) -> int:
    """The number of the trip's first leg, or -1 if the index needs more room."""
    first, count = index.used[0].legs, len(stops)
    if first + count > len(index.stops):
        return -1
    index.used[0].legs += count
    bound_legs(stops, index.legs[first : first + count])
    for at in range(count):
        leg, owner = index.legs[first + at], index.owners[first + at]
        owner.trip, owner.seats, owner.features, owner.stop_time, owner.patience = vehicle
        owner.first, owner.count = first, count
        if at < count - 1:
            owner.base = _base(stops, at, leg)
        index.stops[first + at], index.is_live[first + at] = stops[at], True
    for at in range(len(entries)):
        if not _file_entry(index, first + entries[at].leg, entries[at]):
            retire(index, first)
            return -1
    return int(first)


@kernel
def retire(index: Index, first: int) -> None:
    for leg in range(first, first + index.owners[first].count):
        index.is_live[leg] = False


@kernel
def sort_bucket(index: Index, bucket: Record) -> None:
    """Drop the dead entries, and merge the unsorted ones into the rest."""
    entries, sorting = index.entries, index.sorting
    waiting = 0
    for at in range(bucket.first + bucket.sorted, bucket.first + bucket.size):
        if index.is_live[entries[at].leg]:
            hole = waiting
            while hole and sorting[hole - 1].reach < entries[at].reach:
                sorting[hole] = sorting[hole - 1]
                hole -= 1
            sorting[hole] = entries[at]
            waiting += 1
    end = bucket.first
    for at in range(bucket.first, bucket.first + bucket.sorted):
        entries[end] = entries[at]
        end += index.is_live[entries[at].leg]
    bucket.size = bucket.sorted = end - bucket.first + waiting
    while waiting:
        if end > bucket.first and entries[end - 1].reach < sorting[waiting - 1].reach:
            end -= 1
            entries[end + waiting] = entries[end]
        else:
            waiting -= 1
            entries[end + waiting] = sorting[waiting]


@kernel
def _base(stops: Records, at: int, leg: Record) -> int:
    if not leg.is_open:
        return int(leg.budget)
    # Chains are scanned with no radius, which suits only the leg after their last stop.
    if stops[0].floats and not stops[at + 1].floats:
        return int(OPEN_BASE + leg.budget)
    # A vehicle on an open leg may have come nearer by as much as the leg is long.
    return int(OPEN_BASE + stops[at + 1].travel)


@kernel
def _file_entry(index: Index, number: int, entry: Record) -> bool:
    leg, owner = index.legs[number], index.owners[number]
    group = OPEN if leg.is_open else (SINGLE if owner.count == 2 else SHARED) + entry.is_backward
    reach = owner.base - (entry.after if entry.is_backward else entry.before)
    opens, closes = leg.opens + entry.before, leg.closes - entry.after
    first_slot, last_slot = slot_of(index, opens), slot_of(index, closes)
    if leg.is_open or last_slot - first_slot >= _MAX_SLOTS:
        first_slot = last_slot = ANY_TIME
    shelf = index.shelves[group, entry.hub]
    shelf.reach = max(shelf.reach, reach)
    for slot in range(first_slot, last_slot + 1):
        position = _bucket_for(index, shelf, slot)
        if position < 0 or not _make_room(index, index.buckets[position]):
            return False
        bucket = index.buckets[position]
        filed = index.entries[bucket.first + bucket.size]
        filed.leg, filed.reach = number, reach
        filed.opens, filed.closes = coarse(opens), coarse(closes)
        bucket.size += 1
    return True


@kernel
def _bucket_for(index: Index, shelf: Record, slot: int) -> int:
    """The position of a slot's bucket, which is made if need be. -1 if there is no room."""
    buckets, used = index.buckets, index.used[0]
    offset = first_bucket_from(index, shelf.first, shelf.first + shelf.size, slot) - shelf.first
    if offset < shelf.size and buckets[shelf.first + offset].slot == slot:
        return int(shelf.first + offset)
    if shelf.size == shelf.capacity:
        capacity = 2 * shelf.size + 2
        if used.buckets + capacity > len(buckets):
            return -1
        for at in range(shelf.size):
            buckets[used.buckets + at] = buckets[shelf.first + at]
        shelf.first, shelf.capacity = used.buckets, capacity
        used.buckets += capacity
    for at in range(shelf.first + shelf.size, shelf.first + offset, -1):
        buckets[at] = buckets[at - 1]
    shelf.size += 1
    new = buckets[shelf.first + offset]
    new.slot = slot
    new.first = new.size = new.sorted = new.capacity = 0
    return int(shelf.first + offset)


@kernel
def _make_room(index: Index, bucket: Record) -> bool:
    """Make room for one more entry. Sorting only now and then keeps an addition cheap."""
    is_full = bucket.size == bucket.capacity
    if is_full or bucket.size - bucket.sorted >= min(8 + (bucket.size >> 4), MAX_UNSORTED):
        sort_bucket(index, bucket)
    if is_full and bucket.size + (bucket.size >> 3) >= bucket.capacity:
        used, capacity = index.used[0], bucket.size + (bucket.size >> 1) + 2
        if used.entries + capacity > len(index.entries):
            return False
        for at in range(bucket.size):
            index.entries[used.entries + at] = index.entries[bucket.first + at]
        bucket.first, bucket.capacity = used.entries, capacity
        used.entries += capacity
    return True
