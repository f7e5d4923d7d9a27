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
from routing.graph.kernel import Ints, Record, Records, kernel, prefetch, signed, unsigned
from routing.graph.search_spaces import SearchSpaces, Spaces, entries_of
from routing.graph.units import UNREACHABLE

# The two scans. One comes from the stop that a leg leaves, and reads forward entries. The other
# goes to the stop that the leg reaches, and reads backward entries, of which an open leg has none.
TO_PICKUP, FROM_DROPOFF = range(2)
_LOOK_AHEAD = 24  # Hits.


class Visit(NamedTuple):
    """A new stop, and the window in which it must happen, on the road clock."""

    node: int
    earliest: int
    latest: int


@kernel
def scan_fixed_legs(
    index: Index, spaces: SearchSpaces, stamp: int, scan: int, visit: Visit, direct: int, count: int
) -> int:
    """List the legs that can afford to pass a new stop in `index.touched`, from `count` on."""
    # A single leg takes the whole ride or none of it.
    count = _scan_group(index, spaces, stamp, scan, SINGLE + scan, visit, direct, count)
    return _scan_group(index, spaces, stamp, scan, SHARED + scan, visit, 0, count)


@kernel
def scan_open_legs(
    index: Index, spaces: SearchSpaces, stamp: int, scan: int, visit: Visit, radius: int, count: int
) -> int:
    """The same for the open legs that begin within `radius` of it."""
    least = OPEN_BASE - min(radius, OPEN_BASE)
    return _scan_group(index, spaces, stamp, scan, OPEN, visit, least, count)


@kernel
def scanned_time(index: Index, stamp: int, leg: int, scan: int) -> int:
    """What a scan found for a leg, or UNREACHABLE."""
    reach = index.found[leg, scan] - stamp
    return int(index.owners[leg].base - reach) if reach >= 0 else UNREACHABLE


@kernel
def was_found(index: Index, stamp: int, leg: int, scan: int) -> bool:
    return bool(index.found[leg, scan] >= stamp)


@kernel
def _scan_group(
    index: Index,
    spaces: SearchSpaces,
    stamp: int,
    scan: int,
    group: int,
    visit: Visit,
    least: int,
    count: int,
) -> int:
    """Find the legs that reach a new stop with `least` to spare."""
    is_backward = group & 1
    own = spaces.forward if is_backward else spaces.backward
    count_near = _list_hubs(index, own, spaces.rank[visit.node], group, least)
    buckets, entries, hits, listed = index.buckets, index.entries, index.hits, 0
    # A scan waits mostly for memory. So each pass asks for what the next one will read.
    for hub in index.near[:count_near]:
        shift = hub.time if is_backward else -hub.time
        first_slot = slot_of(index.slot_width, visit.earliest + shift)
        _narrow(hub, buckets, entries, first_slot, slot_of(index.slot_width, visit.latest + shift))
    for hub in index.near[:count_near]:
        shift = hub.time if is_backward else -hub.time
        earliest, latest = coarse(visit.earliest + shift), coarse(visit.latest + shift)
        position, test = hub.first, _Test(hub.time, hub.time + least, earliest, latest)
        while position < hub.end:
            listed = _sift(entries, buckets[unsigned(position)], test, hits, listed)
            if listed > len(index.stops):  # The next bucket may have an entry for every leg.
                count, listed = _note_hits(index, stamp, scan, listed, count), 0
            position = max(position + 1, hub.timed)
    return _note_hits(index, stamp, scan, listed, count)


@kernel
def _note_hits(index: Index, stamp: int, scan: int, listed: int, count: int) -> int:
    """Keep each leg's best."""
    hits, found = index.hits, index.found
    for at in range(listed):
        prefetch(found, 2 * (hits[unsigned(min(at + _LOOK_AHEAD, listed - 1))] >> 32))
        leg, reach = unsigned(hits[unsigned(at)] >> 32), hits[unsigned(at)] & 0xFFFFFFFF
        before = found[leg, unsigned(scan)]
        found[leg, unsigned(scan)] = max(before, stamp + reach)
        index.touched[unsigned(count)] = leg
        count += before < stamp
    return count


@kernel
def _list_hubs(index: Index, own: Spaces, rank: int, group: int, least: int) -> int:
    """Put in `index.near` the hubs at which some entry reaches far enough."""
    shelves, count = index.shelves[group], 0
    for at in range(*entries_of(own, rank)):
        time, shelf, hub = own.time[at], shelves[unsigned(own.hub[at])], index.near[unsigned(count)]
        hub.time, hub.first, hub.end = time, shelf.first, shelf.first + shelf.size
        count += (shelf.reach >= time + least) & (shelf.size > 0)
    for hub in index.near[:count]:
        for third in range(1, 4):
            prefetch(index.buckets, hub.first + (hub.end - hub.first - 1) * third // 3)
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
    time: int  # Between the hub and the new stop.
    reach: int
    earliest: int
    latest: int


@kernel
def _sift(entries: Records, bucket: Record, test: _Test, hits: Ints, listed: int) -> int:
    """Add the entries that pass to the hits. Which do is unpredictable, so no branch asks."""
    count, unsorted = unsigned(listed), unsigned(bucket.first + bucket.sorted)
    for at in range(unsigned(bucket.first), unsorted):
        if entries[at].reach < test.reach:
            break
        hits[count] = _hit(entries[at], test)
        count += unsigned(_is_in_time(entries[at], test))
    for at in range(unsorted, unsigned(bucket.first + bucket.size)):
        hits[count] = _hit(entries[at], test)
        count += unsigned((entries[at].reach >= test.reach) & _is_in_time(entries[at], test))
    return signed(count)


@kernel
def _hit(entry: Record, test: _Test) -> int:
    return int((signed(entry.leg) << 32) + entry.reach - test.time)


@kernel
def _is_in_time(entry: Record, test: _Test) -> bool:
    return bool((entry.opens <= test.latest) & (entry.closes >= test.earliest))
