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
from dispatch.engine.index.leg_bounds import bound_legs
from dispatch.engine.plans.drives import held_up
from routing.graph.clock import Clock, road_time
from routing.graph.kernel import Record, Records, kernel, prefetch, unsigned

_MAX_SLOTS = 12

# Its trip's id, seats, features, stop time, patience and layouts.
Vehicle = tuple[int, int, int, int, int, int]


@kernel
def file_trip(
    index: Index, clock: Clock, vehicle: Vehicle, stops: Records, entries: Records, replaced: int
) -> int:
    """The number of the trip's first leg, or -1 if the index needs more room.

    `replaced` is the first leg of its earlier plan, which goes in either case, or -1.
    """
    if replaced >= 0:
        retire(index, replaced)
    first = file_legs(index, clock, vehicle, stops)
    if first < 0:
        return -1
    placed = index.placed[0]
    for entry in entries:  # Filing waits mostly for memory, so ask for it all at once.
        shelf = index.shelves[
            _group_of(index.legs[first + entry.leg], len(stops), entry), entry.hub
        ]
        prefetch(index.buckets, shelf.first + (shelf.size >> 1))
    for entry in entries:
        number = first + entry.leg
        place(entry, number, index.legs[number], index.owners[number], index.slot_width, placed)
        shelf = index.shelves[placed.group, placed.hub]
        shelf.reach = max(shelf.reach, placed.reach)
        for slot in range(placed.first_slot, placed.last_slot + 1):
            position = bucket_for(index.buckets, index.used[0], shelf, slot)
            bucket = index.buckets[max(0, position)]
            if position < 0 or (_is_untidy(bucket) and not _make_room(index, bucket)):
                retire(index, first)
                return -1
            append(index.entries, bucket, placed)
    return first


@kernel
def file_legs(index: Index, clock: Clock, vehicle: Vehicle, stops: Records) -> int:
    """Like `file_trip`, but without the entries."""
    first, count = index.used[0].legs, len(stops)
    if first + count > len(index.stops):
        return -1
    index.used[0].legs += count
    bound_legs(clock, stops, index.legs[first : first + count])
    for at in range(count):
        leg, owner = index.legs[first + at], index.owners[first + at]
        owner.trip, owner.seats, owner.features, owner.stop_time, owner.patience = vehicle[:5]
        owner.first, owner.count, owner.layouts = first, count, vehicle[5]
        if at < count - 1:
            leg.opens, leg.closes = road_time(clock, leg.opens), road_time(clock, leg.closes)
            owner.base = _base(clock, stops, at, leg)
        index.stops[first + at], index.is_live[first + at] = stops[at], True
    return int(first)


@kernel
def place(
    entry: Record, number: int, leg: Record, owner: Record, width: int, placed: Record
) -> None:
    """Work out where an entry of the leg with this number is filed, and as what."""
    opens, closes = leg.opens + entry.before, leg.closes - entry.after
    first_slot, last_slot = slot_of(width, opens), slot_of(width, closes)
    if leg.is_open or last_slot - first_slot >= _MAX_SLOTS:
        first_slot = last_slot = ANY_TIME
    placed.group, placed.hub = _group_of(leg, owner.count, entry), entry.hub
    placed.first_slot, placed.last_slot = first_slot, last_slot
    placed.leg, placed.opens, placed.closes = number, coarse(opens), coarse(closes)
    placed.reach = owner.base - (entry.after if entry.is_backward else entry.before)


@kernel
def append(entries: Records, bucket: Record, placed: Record) -> None:
    filed = entries[unsigned(bucket.first + bucket.size)]
    filed.leg, filed.reach = placed.leg, placed.reach
    filed.opens, filed.closes = placed.opens, placed.closes
    bucket.size += 1


@kernel
def retire(index: Index, first: int) -> None:
    for leg in range(first, first + index.owners[first].count):
        index.is_live[leg] = False


@kernel
def sort_bucket(index: Index, bucket: Record) -> None:
    """Drop the dead entries, and merge the unsorted ones into the rest."""
    entries = index.entries[bucket.first : bucket.first + bucket.size]
    sorting, is_live, waiting, end = index.sorting, index.is_live, 0, 0
    for entry in entries[bucket.sorted :]:
        if is_live[entry.leg]:
            hole = waiting
            while hole and sorting[unsigned(hole - 1)].reach < entry.reach:
                sorting[unsigned(hole)] = sorting[unsigned(hole - 1)]
                hole -= 1
            sorting[unsigned(hole)] = entry
            waiting += 1
    for entry in entries[: bucket.sorted]:
        is_kept = is_live[entry.leg]
        entries[unsigned(end)] = entry
        end += is_kept
    bucket.size = bucket.sorted = end + waiting
    for entry in sorting[:waiting][::-1]:
        while end and entries[unsigned(end - 1)].reach < entry.reach:
            end -= 1
            entries[unsigned(end + waiting)] = entries[unsigned(end)]
        waiting -= 1
        entries[unsigned(end + waiting)] = entry


@kernel
def _base(clock: Clock, stops: Records, at: int, leg: Record) -> int:
    if not leg.is_open:
        return int(leg.budget)
    # Chains are scanned with no radius, which suits only the leg after their last stop.
    if stops[0].floats and not stops[at + 1].floats:
        return int(OPEN_BASE + leg.budget)
    # A vehicle on an open leg may have come nearer by as much as the leg is long.
    return int(OPEN_BASE + stops[at + 1].travel + held_up(clock, stops, at + 1))


@kernel
def _group_of(leg: Record, stops: int, entry: Record) -> int:
    return int(OPEN if leg.is_open else (SINGLE if stops == 2 else SHARED) + entry.is_backward)


@kernel
def bucket_for(buckets: Records, used: Record, shelf: Record, slot: int) -> int:
    """The position of a slot's bucket, which is made if need be. -1 if there is no room."""
    offset = first_bucket_from(buckets, shelf.first, shelf.first + shelf.size, slot) - shelf.first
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
def _is_untidy(bucket: Record) -> bool:
    """Sorting only now and then keeps an addition cheap."""
    has_long_tail = bucket.size - bucket.sorted >= min(8 + (bucket.size >> 4), MAX_UNSORTED)
    return bool(bucket.size == bucket.capacity or has_long_tail)


@kernel
def _make_room(index: Index, bucket: Record) -> bool:
    """Sort a bucket, and make room for one more entry."""
    is_full = bucket.size == bucket.capacity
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
