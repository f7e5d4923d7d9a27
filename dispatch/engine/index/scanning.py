"""The one-to-many scans: travel times between a request's two places and the trips' stops."""

from typing import NamedTuple

from dispatch.engine.index.layout import (
    ANY_TIME,
    OPEN,
    OPEN_BASE,
    SHARED,
    SINGLE,
    Index,
    coarse,
    first_bucket_from,
    slot_of,
)
from routing.graph.kernel import Flags, Ints, Record, Records, kernel, prefetch, signed, unsigned
from routing.graph.search_spaces import SearchSpaces, Spaces, entries_of
from routing.graph.units import UNREACHABLE

# The four scans. An even one comes from the stop that a leg leaves, and reads forward entries. An
# odd one goes to the stop that the leg reaches, and reads backward entries.
TO_PICKUP, FROM_PICKUP, TO_DROPOFF, FROM_DROPOFF = range(4)


class Visit(NamedTuple):
    """A new stop, and the window in which it must happen, on the road clock."""

    node: int
    earliest: int
    latest: int


@kernel
def scan_fixed_legs(
    index: Index,
    spaces: SearchSpaces,
    stamp: int,
    pickup: Visit,
    dropoff: Visit,
    direct: int,
    count: int,
) -> tuple[int, int]:
    """Run the four scans, and list legs in `index.touched` from `count` on.

    First come the legs that reach the pickup, then those that reach the drop-off. Returns where
    each of the two lists ends.
    """
    aboard = min(dropoff.latest - pickup.earliest, UNREACHABLE)
    far = UNREACHABLE
    # A single leg takes the whole ride or none of it, so it needs just two scans.
    scan_group(index, spaces, stamp, FROM_DROPOFF, SINGLE, dropoff, direct, far, count)
    scan_group(index, spaces, stamp, FROM_DROPOFF, SHARED, dropoff, 0, far, count)
    scan_group(index, spaces, stamp, FROM_PICKUP, SHARED, pickup, 0, aboard, count)
    count = scan_group(index, spaces, stamp, TO_PICKUP, SINGLE, pickup, direct, far, count)
    count = scan_group(index, spaces, stamp, TO_PICKUP, SHARED, pickup, 0, far, count)
    return count, scan_group(index, spaces, stamp, TO_DROPOFF, SHARED, dropoff, 0, aboard, count)


@kernel
def scan_open_legs(
    index: Index, spaces: SearchSpaces, stamp: int, scan: int, visit: Visit, radius: int, count: int
) -> int:
    """List the open legs that begin within `radius` of a new stop, from `count` on."""
    least = OPEN_BASE - min(radius, OPEN_BASE)
    return scan_group(index, spaces, stamp, scan, OPEN, visit, least, UNREACHABLE, count)


@kernel
def scanned_time(index: Index, stamp: int, leg: int, scan: int) -> int:
    """What a scan found for a leg, or UNREACHABLE."""
    reach = index.found[leg, scan] - stamp
    return int(index.owners[leg].base - reach) if reach >= 0 else UNREACHABLE


@kernel
def was_found(index: Index, stamp: int, leg: int, scan: int) -> bool:
    return bool(index.found[leg, scan] >= stamp)


@kernel
def scan_group(
    index: Index,
    spaces: SearchSpaces,
    stamp: int,
    scan: int,
    group: int,
    visit: Visit,
    least: int,
    radius: int,
    count: int,
) -> int:
    """Find the legs that reach a new stop with `least` to spare, over hubs within `radius`."""
    is_backward = scan & 1
    own = spaces.forward if is_backward else spaces.backward
    count_near = _list_hubs(index, own, spaces.rank[visit.node], group + is_backward, least, radius)
    buckets, entries, hits, found = index.buckets, index.entries, index.hits, index.found
    # A scan waits mostly for memory. So each pass asks for what the next one will read.
    for hub in index.near[:count_near]:
        shift = hub.time if is_backward else -hub.time
        first_slot = slot_of(index.slot_width, visit.earliest + shift)
        _narrow(hub, buckets, entries, first_slot, slot_of(index.slot_width, visit.latest + shift))
    for hub in index.near[:count_near]:
        shift = hub.time if is_backward else -hub.time
        test = _Test(hub.time + least, coarse(visit.earliest + shift), coarse(visit.latest + shift))
        position, value = hub.first, stamp - hub.time
        while position < hub.end:
            for at in range(_sift(entries, index.is_live, buckets[unsigned(position)], test, hits)):
                leg, reach = entries[hits[at]].leg, entries[hits[at]].reach
                before = found[leg, unsigned(scan)]
                found[leg, unsigned(scan)] = max(before, value + reach)
                index.touched[unsigned(count)] = leg
                count += before < stamp
            position = max(position + 1, hub.timed)
    return count


@kernel
def _list_hubs(index: Index, own: Spaces, rank: int, group: int, least: int, radius: int) -> int:
    """Put in `index.near` the hubs at which some entry reaches far enough."""
    shelves, count = index.shelves[group], 0
    for at in range(*entries_of(own, rank)):
        time, shelf, hub = own.time[at], shelves[unsigned(own.hub[at])], index.near[unsigned(count)]
        hub.time, hub.first, hub.end = time, shelf.first, shelf.first + shelf.size
        count += (shelf.reach >= time + least) & (time <= radius) & (shelf.size > 0)
        for third in range(1, 4):
            prefetch(index.buckets, shelf.first + (shelf.size - 1) * third // 3)
    return count


@kernel
def _narrow(
    hub: Record, buckets: Records, entries: Records, first_slot: int, last_slot: int
) -> None:
    timed = end = first_bucket_from(buckets, hub.first, hub.end, first_slot)
    while end < hub.end and buckets[unsigned(end)].slot <= last_slot:
        _fetch(entries, buckets[unsigned(end)])
        end += 1
    hub.timed, hub.end = timed, end
    if buckets[hub.first].slot != ANY_TIME:
        hub.first = timed


@kernel
def _fetch(entries: Records, bucket: Record) -> None:
    """The start of the sorted entries, and the unsorted ones. Four fill a line of the cache."""
    for line in range(5):
        prefetch(entries, bucket.first + min(4 * line, bucket.sorted))
    for line in range(3):
        prefetch(entries, bucket.first + min(bucket.sorted + 4 * line, bucket.size))


class _Test(NamedTuple):
    reach: int
    earliest: int
    latest: int


@kernel
def _sift(entries: Records, is_live: Flags, bucket: Record, test: _Test, hits: Ints) -> int:
    """List the entries that pass. Which do is unpredictable, so no branch depends on it."""
    count, unsorted = unsigned(0), unsigned(bucket.first + bucket.sorted)
    for at in range(unsigned(bucket.first), unsorted):
        if entries[at].reach < test.reach:
            break
        hits[count] = at
        count += unsigned(_is_in_time(entries[at], test) & is_live[entries[at].leg])
    for at in range(unsorted, unsigned(bucket.first + bucket.size)):
        hits[count] = at
        count += unsigned((entries[at].reach >= test.reach) & _is_in_time(entries[at], test))
    return signed(count)


@kernel
def _is_in_time(entry: Record, test: _Test) -> bool:
    return bool((entry.opens <= test.latest) & (entry.closes >= test.earliest))
