"""The best match over all slots and all pairs of spots. Only what a bound rules out is skipped."""

from dispatch.engine.index.layout import Index
from dispatch.engine.insertion.search import Query, Search
from dispatch.engine.meeting.pairs import is_timely, try_pair
from dispatch.engine.meeting.passings import list_alightings, list_boardings, loss_limit, open_slot
from dispatch.engine.meeting.state import Meeting
from routing.graph.heap import pop, push
from routing.graph.hub_tables import gather, probe, wipe
from routing.graph.kernel import Record, Records, kernel
from routing.graph.units import BY_TIME, BY_WEIGHT, NO_WEIGHT, Rates, cost_of, time_of


@kernel
def search_slots(
    index: Index,
    search: Search,
    query: Query,
    meeting: Meeting,
    slots: Records,
    doors: tuple[int, int],
) -> None:
    """The slots are in order of their bounds. A door that is not ANY ties that end down."""
    outcome, queue = search.outcome[0], meeting.queue
    for number in range(len(slots)):
        slot = slots[number]
        if slot.bound > outcome.cost:
            return
        limit = loss_limit(meeting, slot, outcome.cost)
        if slot.bound - slot.offset > limit:
            continue
        count = open_slot(index, search, query, meeting, slot)
        ons = list_boardings(search, query, meeting, slot, limit, doors[0])
        offs = list_alightings(search, meeting, slot, limit, doors[1]) if ons else 0
        offs = _bound_alightings(search, meeting, slot, ons, offs, limit) if offs else 0
        while offs and queue[0].key <= loss_limit(meeting, slot, outcome.cost):
            off = meeting.alighting[queue[0].node]
            offs = pop(queue, offs)
            _try_alighting(index, search, query, meeting, slots, number, count, ons, off)


@kernel
def _bound_alightings(
    search: Search, meeting: Meeting, slot: Record, ons: int, offs: int, limit: int
) -> int:
    """Give each its least loss with any boarding, and queue those that may do."""
    spaces, rates = search.spaces, Rates(slot.per_tenth, slot.per_metre)
    is_one_leg, least, size = slot.boarding == slot.alighting, NO_WEIGHT, 0
    for each in range(ons):
        on = meeting.boarding[each]
        least = min(least, on.loss)
        if is_one_leg:
            gather(meeting.table, spaces.forward, spaces.rank[on.node], on.loss, rates)
        gather(meeting.other_table, spaces.forward, spaces.rank[on.node], on.time, BY_TIME)
    for each in range(offs):
        off = meeting.alighting[each]
        rank = spaces.rank[off.node]
        lead = probe(meeting.table, spaces.backward, rank, rates) if is_one_leg else least
        off.bound = lead + off.loss - cost_of(slot.replaced, rates)
        if (
            off.bound <= limit
            and probe(meeting.other_table, spaces.backward, rank, BY_TIME) <= off.time
        ):
            size = push(meeting.queue, size, off.bound, each)
    wipe(meeting.table)
    wipe(meeting.other_table)
    return size


@kernel
def _try_alighting(
    index: Index,
    search: Search,
    query: Query,
    meeting: Meeting,
    slots: Records,
    number: int,
    count: int,
    ons: int,
    off: Record,
) -> None:
    spaces, slot = search.spaces, slots[number]
    rest = off.loss - cost_of(slot.replaced, Rates(slot.per_tenth, slot.per_metre))
    gather(meeting.table, spaces.backward, spaces.rank[off.node], 0, BY_WEIGHT)
    for each in range(ons):
        on = meeting.boarding[each]
        drive = _least_drive(meeting, slot, on, off)
        shared = slot.per_tenth * drive if slot.boarding == slot.alighting else 0
        may_do = on.loss + shared + rest <= loss_limit(meeting, slot, search.outcome[0].cost)
        if may_do and is_timely(search, meeting, slot, on, off, drive):
            ride = probe(meeting.table, spaces.forward, spaces.rank[on.node], BY_WEIGHT)
            try_pair(index, search, query, meeting, slots, number, count, on, off, ride)
    wipe(meeting.table)


@kernel
def _least_drive(meeting: Meeting, slot: Record, on: Record, off: Record) -> int:
    """By the triangle inequality, from times that are known already."""
    pickup, dropoff = meeting.pickups[on.spot], meeting.dropoffs[off.spot]
    drive = max(0, pickup.beyond - dropoff.time, dropoff.beyond - pickup.time)
    if slot.boarding == slot.alighting:
        drive = max(drive, time_of(off.inbound) - time_of(on.inbound))
        drive = max(drive, time_of(on.outbound) - time_of(off.outbound))
    return int(drive)
