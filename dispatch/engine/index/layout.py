"""The arrays of the index.

Nothing is erased in place. A trip that changes is filed anew under fresh leg numbers, and its old
legs are marked dead. Their entries go when a bucket is next sorted, or the index is repacked.
"""

from typing import NamedTuple

import numpy as np

from dispatch.engine.index.leg_bounds import LEG
from dispatch.engine.plans.trip import STOP
from routing.graph.kernel import Flags, Ints, Records, kernel, record, unsigned

# Each hub has a shelf of buckets for each of these groups. A SINGLE leg is a whole trip, and must
# take in all of a ride, which allows a stricter scan. A backward group is its forward group plus 1.
SINGLE, SHARED, OPEN = 0, 2, 4
GROUP_COUNT = 5

ANY_TIME = -(2**31)  # The slot of an entry whose window is too long to file slot by slot.
MAX_UNSORTED = 256

# The reach of an open leg counts down from here, so that its buckets are in order of distance.
OPEN_BASE = 2**29

SHELF = record(first="i4", size="i4", capacity="i4", reach="i4")
# The first `sorted` entries of a bucket are in order of falling reach.
BUCKET = record(slot="i4", first="i4", size="i4", sorted="i4", capacity="i4")
# `reach` is how far the leg may go on from the hub. The window at the hub is in coarse time.
FILED = record(leg="u4", reach="i4", opens="i4", closes="i4")
# The same, with the shelf and the slots that it is filed under.
PLACED = record(
    leg="u4",
    reach="i4",
    opens="i4",
    closes="i4",
    group="i4",
    hub="i4",
    first_slot="i4",
    last_slot="i4",
)
# Beside each stop. `base` less a reach is the time between the stop and the hub.
OWNER = record(
    trip="i8",
    first="i4",
    count="i4",
    base="i4",
    seats="i2",
    features="i2",
    stop_time="i4",
    patience="i4",
    layouts="i8",
)
USED = record(legs="i8", buckets="i8", entries="i8")
# A hub that a scan visits: its time to the new stop, and the buckets to read.
# Those are from `timed` to `end`, and before them the one at `first` if that is for any time.
NEAR = record(time="i8", first="i8", end="i8", timed="i8")


class Index(NamedTuple):
    slot_width: int
    shelves: Records  # By group and hub.
    buckets: Records  # Those of a shelf lie together, in order of slot.
    entries: Records
    stops: Records  # Those of a trip lie together. A leg has the number of the stop that it leaves.
    legs: Records  # Their times, like all that are filed, are on the road clock.
    owners: Records
    is_live: Flags
    used: Records
    placed: Records
    sorting: Records
    # For the scans. By leg and scan: the scan's number above bit 32, and the reach left below it.
    found: Ints
    touched: Ints
    near: Records
    hits: Ints  # A leg above bit 32, and a reach below it.


def empty_index(slot_width: int, hubs: int, legs: int, buckets: int, entries: int) -> Index:
    return Index(
        slot_width,
        np.zeros((GROUP_COUNT, hubs), SHELF),
        np.empty(buckets + 1, BUCKET),
        np.empty(entries, FILED),
        np.empty(legs, STOP),
        np.empty(legs, LEG),
        np.empty(legs, OWNER),
        np.zeros(legs, np.bool_),
        np.zeros(1, USED),
        np.empty(1, PLACED),
        np.empty(MAX_UNSORTED, FILED),
        *scratch(hubs, legs),
    )


def scratch(hubs: int, legs: int) -> tuple[Ints, Ints, Records, Ints]:
    """The last arrays of an index, which are all that a search writes to."""
    touched, hits = np.empty(2 * legs + 1, np.uint32), np.empty(2 * legs + 1, np.int64)
    return np.zeros((legs, 2), np.int64), touched, np.empty(hubs + 1, NEAR), hits


@kernel
def coarse(time: int) -> int:
    """A time in steps of 6.4 s, which fits 32 bits and keeps its order."""
    return max(-(2**31), min(time >> 6, 2**31 - 1))


@kernel
def slot_of(width: int, time: int) -> int:
    return max(ANY_TIME + 1, min(time // width, 2**31 - 1))


@kernel
def first_bucket_from(buckets: Records, first: int, end: int, slot: int) -> int:
    """Among the buckets of one shelf, the position of the first at or after a slot."""
    if first < end:  # Slots mostly follow each other without a gap.
        guess = end - 1 - buckets[unsigned(end - 1)].slot + slot
        if guess >= end or (guess >= first and buckets[unsigned(guess)].slot == slot):
            return int(min(guess, end))
    while first < end:
        middle = (first + end) >> 1
        if buckets[unsigned(middle)].slot < slot:
            first = middle + 1
        else:
            end = middle
    return first
