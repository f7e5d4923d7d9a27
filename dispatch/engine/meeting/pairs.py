"""Judge one pair of meeting points in full, and keep it if it is the best so far."""

from dispatch.engine.index.layout import Index
from dispatch.engine.insertion.objectives import totals
from dispatch.engine.insertion.search import MATCHED, Query, Search
from dispatch.engine.insertion.trial import Placing, added_traffic, ideal_delay, keep, splice
from dispatch.engine.meeting.state import Meeting
from dispatch.engine.plans.costs import NO_PRICE, fair_price
from dispatch.engine.plans.margins import is_safe
from dispatch.engine.plans.progress import last_passed
from dispatch.engine.plans.schedule import is_well_ordered, schedule
from dispatch.engine.plans.trip import NOBODY
from routing.graph.clock import after, before
from routing.graph.kernel import Record, Records, kernel
from routing.graph.units import Rates, cost_of, time_of


@kernel
def try_pair(
    index: Index,
    search: Search,
    query: Query,
    meeting: Meeting,
    slots: Records,
    number: int,
    count: int,
    on: Record,
    off: Record,
    ride: int,
) -> None:
    """`on` and `off` are passings, and `ride` is the weight from one to the other."""
    slot, outcome, owner = slots[number], search.outcome[0], index.owners[slots[number].first]
    pickup, dropoff = meeting.pickups[on.spot], meeting.dropoffs[off.spot]
    rates, is_one_leg = Rates(slot.per_tenth, slot.per_metre), slot.boarding == slot.alighting
    loss = on.loss + off.loss - cost_of(slot.replaced, rates)
    loss += cost_of(ride, rates) if is_one_leg else 0
    if on.node == off.node or loss + slot.offset > outcome.cost:
        return
    if not is_timely(search, meeting, slot, on, off, time_of(ride)):
        return

    _set_ends(search, meeting, pickup, dropoff, time_of(ride))
    inner = (ride, ride) if is_one_leg else (on.outbound, off.inbound)
    passed = last_passed(index.stops, slot.first, query.now, query.keeps_to_plan) - slot.first
    times = time_of(on.inbound), time_of(inner[0]), time_of(inner[1]), time_of(off.outbound)
    placing = Placing(passed, slot.boarding, slot.alighting, *times)
    splice(search, count, placing, owner)
    if not (
        is_well_ordered(search.trial, count + 2)
        and schedule(search.clock, search.trial, count + 2, query.mode)
        and is_safe(search.clock, query.margin, search.trial, count + 2, NOBODY)
    ):
        return
    old_driving, old_delay = totals(search.present, count)
    new_driving, new_delay = totals(search.trial, count + 2)
    driving, access = new_driving - old_driving, pickup.cost + dropoff.cost
    if slot.end < 0:  # Only a taxi's legs end anywhere, and its costs are by time alone.
        loss = access + rates.per_tenth * driving
    traffic = added_traffic(search, count)
    driving, loss = driving + traffic, loss + rates.per_tenth * max(0, traffic)
    price = fair_price(
        meeting.bargain, loss - access + slot.least_gain, access, cost_of(ride, rates)
    )
    score, tie = loss + slot.offset, pickup.time + dropoff.time
    if price != NO_PRICE and (score, tie, owner.trip) < (outcome.cost, outcome.tie, outcome.trip):
        delay = new_delay - old_delay - ideal_delay(search, time_of(ride))
        keep(search, owner, count + 2, placing, (score, tie), driving, delay)
        outcome.stage, choice = MATCHED, meeting.choice[0]
        choice.slot, choice.pickup, choice.dropoff = number, on.spot, off.spot
        choice.loss, choice.price = loss, price


@kernel
def is_timely(
    search: Search, meeting: Meeting, slot: Record, on: Record, off: Record, drive: int
) -> bool:
    """False if even a drive this short between the two would break a limit."""
    if slot.boarding < slot.alighting:
        drive = time_of(on.outbound) + time_of(off.inbound)
        for at in range(slot.boarding + 2, slot.alighting + 1):
            drive += search.present[at].travel
    elif time_of(on.inbound) + drive + time_of(off.outbound) > meeting.legs[slot.boarding].budget:
        return False
    aboard, window = drive + search.ends[0].service, meeting.window
    own = meeting.pickups[on.spot].time + meeting.dropoffs[off.spot].time
    if aboard > min(window.max_aboard, window.max_travel - own):
        return False
    return bool(after(search.clock, on.time + search.ends[0].service, drive) <= off.time)


@kernel
def _set_ends(
    search: Search, meeting: Meeting, pickup: Record, dropoff: Record, drive: int
) -> None:
    """The rider's limits from door to door, as limits on the two stops."""
    window, on, off = meeting.window, search.ends[0], search.ends[1]
    on.node, on.earliest = pickup.node, window.earliest + pickup.time
    off.node, off.latest = dropoff.node, window.arrive_by - dropoff.time
    on.latest = min(
        window.pickup_by, window.leave_by + pickup.time, before(search.clock, off.latest, drive)
    )
    off.max_ride = window.max_aboard
    # Otherwise the deadline already says as much.
    if window.max_travel < window.arrive_by - window.earliest:
        off.max_ride = min(window.max_aboard, window.max_travel - pickup.time - dropoff.time)
