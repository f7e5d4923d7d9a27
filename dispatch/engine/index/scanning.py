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
from routing.graph.kernel import Record, kernel
from routing.graph.search_spaces import SearchSpaces, entries_of
from routing.graph.units import UNREACHABLE

# The four scans. An even one comes from the stop that a leg leaves, and reads forward entries. An
# odd one goes to the stop that the leg reaches, and reads backward entries.
TO_PICKUP, FROM_PICKUP, TO_DROPOFF, FROM_DROPOFF = range(4)


class Visit(NamedTuple):
    """A new stop, and the window in which it must happen."""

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
    _scan(index, spaces, stamp, FROM_DROPOFF, SINGLE, dropoff, direct, far, count)
    _scan(index, spaces, stamp, FROM_DROPOFF, SHARED, dropoff, 0, far, count)
    _scan(index, spaces, stamp, FROM_PICKUP, SHARED, pickup, 0, aboard, count)
    count = _scan(index, spaces, stamp, TO_PICKUP, SINGLE, pickup, direct, far, count)
    count = _scan(index, spaces, stamp, TO_PICKUP, SHARED, pickup, 0, far, count)
    return count, _scan(index, spaces, stamp, TO_DROPOFF, SHARED, dropoff, 0, aboard, count)


@kernel
def scan_open_legs(
    index: Index, spaces: SearchSpaces, stamp: int, scan: int, visit: Visit, radius: int, count: int
) -> int:
    """List the open legs that begin within `radius` of a new stop, from `count` on."""
    least = OPEN_BASE - min(radius, OPEN_BASE)
    return _scan(index, spaces, stamp, scan, OPEN, visit, least, UNREACHABLE, count)


@kernel
def scanned_time(index: Index, stamp: int, leg: int, scan: int) -> int:
    """What a scan found for a leg, or UNREACHABLE."""
    reach = index.found[leg, scan] - stamp
    return int(index.owners[leg].base - reach) if reach >= 0 else UNREACHABLE


@kernel
def was_found(index: Index, stamp: int, leg: int, scan: int) -> bool:
    return bool(index.found[leg, scan] >= stamp)


@kernel
def _scan(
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
    for at in range(*entries_of(own, spaces.rank[visit.node])):
        time, shelf = own.time[at], index.shelves[group + is_backward, own.hub[at]]
        if shelf.reach < time + least or time > radius or not shelf.size:
            continue
        shift = time if is_backward else -time
        earliest, latest = visit.earliest + shift, visit.latest + shift
        test = _Test(scan, stamp, time, time + least, coarse(earliest), coarse(latest))
        end = shelf.first + shelf.size
        if index.buckets[shelf.first].slot == ANY_TIME:
            count = _scan_bucket(index, index.buckets[shelf.first], test, count)
        position = first_bucket_from(index, shelf.first, end, slot_of(index, earliest))
        last_slot = slot_of(index, latest)
        while position < end and index.buckets[position].slot <= last_slot:
            count = _scan_bucket(index, index.buckets[position], test, count)
            position += 1
    return count


class _Test(NamedTuple):
    scan: int
    stamp: int
    time: int  # Between the hub and the new stop.
    reach: int
    earliest: int
    latest: int


@kernel
def _scan_bucket(index: Index, bucket: Record, test: _Test, count: int) -> int:
    unsorted = bucket.first + bucket.sorted
    for at in range(bucket.first, unsorted):
        if index.entries[at].reach < test.reach:
            break
        count = _note(index, index.entries[at], test, count)
    for at in range(unsorted, bucket.first + bucket.size):
        if index.entries[at].reach >= test.reach:
            count = _note(index, index.entries[at], test, count)
    return count


@kernel
def _note(index: Index, entry: Record, test: _Test, count: int) -> int:
    if (entry.opens > test.latest) | (entry.closes < test.earliest):
        return count
    before = index.found[entry.leg, test.scan]
    index.found[entry.leg, test.scan] = max(before, test.stamp + entry.reach - test.time)
    index.touched[count] = entry.leg
    return count + int(before < test.stamp)
