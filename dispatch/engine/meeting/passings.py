"""The spots that one slot's legs can afford to pass, in time for the rider."""

from dispatch.engine.index.layout import Index
from dispatch.engine.index.leg_bounds import bound_legs
from dispatch.engine.insertion.finding import rest_of_trip
from dispatch.engine.insertion.search import Query, Search
from dispatch.engine.meeting.state import Meeting
from dispatch.engine.plans.trip import NEVER, START, TAXI
from routing.graph.clock import Clock, after, before
from routing.graph.hub_tables import gather, probe, wipe
from routing.graph.kernel import Record, Records, kernel
from routing.graph.units import BY_WEIGHT, Rates, cost_of, metres_of, time_of

ANY = -1


@kernel
def open_slot(index: Index, search: Search, query: Query, meeting: Meeting, slot: Record) -> int:
    """Load what is left of the trip, and bound its legs. Returns its number of stops."""
    count = rest_of_trip(index, search, query, slot.first)[1]
    bound_legs(search.clock, search.present[:count], meeting.legs)
    return count


@kernel
def loss_limit(meeting: Meeting, slot: Record, score: int) -> int:
    """The greatest loss that leaves both their least gain, and does not pass a score."""
    bargain = meeting.bargain
    return int(min(bargain.alone - bargain.least_gain - slot.least_gain, score - slot.offset))


@kernel
def list_boardings(
    search: Search, query: Query, meeting: Meeting, slot: Record, limit: int, door: int
) -> int:
    """Fill `meeting.boarding`. With a `door`, only that node and the leg's first stop count."""
    stops, window, at = search.present, meeting.window, slot.boarding
    leg, rates = meeting.legs[at], Rates(slot.per_tenth, slot.per_metre)
    clock = search.clock
    leaves_by = NEVER if query.mode == TAXI or clock.traffic else _leaves_by(clock, stops, at)
    only, size = (door, stops[at].node), 0
    for each in range(
        _passings(search, meeting, slot, at, limit, only, meeting.pickups, meeting.boarding)
    ):
        passing = meeting.boarding[each]
        spot, inbound = meeting.pickups[passing.spot], time_of(passing.inbound)
        free = leg.opens + (stops[at].service if passing.node != stops[at].node else 0)
        passing.time = max(after(clock, free, inbound), window.earliest + spot.time)
        latest = min(window.pickup_by, window.leave_by + spot.time, window.arrive_by - spot.beyond)
        latest = min(latest, before(clock, leg.closes, time_of(passing.outbound)))
        if passing.time <= min(latest, _end_of_drive(clock, leaves_by, inbound)):
            passing.loss = spot.cost + cost_of(passing.inbound, rates)
            passing.loss += cost_of(passing.outbound, rates) if at < slot.alighting else 0
            meeting.boarding[size] = passing
            size += 1
    return size


@kernel
def list_alightings(search: Search, meeting: Meeting, slot: Record, limit: int, door: int) -> int:
    """Fill `meeting.alighting`. With a `door`, only that node and the leg's second stop count."""
    window, at = meeting.window, slot.alighting
    leg, rates = meeting.legs[at], Rates(slot.per_tenth, slot.per_metre)
    only, size = (door, search.present[at + 1].node), 0
    for each in range(
        _passings(search, meeting, slot, at, limit, only, meeting.dropoffs, meeting.alighting)
    ):
        passing = meeting.alighting[each]
        spot = meeting.dropoffs[passing.spot]
        leaves = before(search.clock, leg.closes, time_of(passing.outbound))
        passing.time = min(window.arrive_by - spot.time, leaves)
        arrives = after(search.clock, leg.opens, time_of(passing.inbound))
        if max(arrives, window.earliest + spot.beyond) <= passing.time:
            passing.loss = spot.cost + cost_of(passing.outbound, rates)
            passing.loss += cost_of(passing.inbound, rates) if at > slot.boarding else 0
            meeting.alighting[size] = passing
            size += 1
    return size


@kernel
def _passings(
    search: Search,
    meeting: Meeting,
    slot: Record,
    leg: int,
    limit: int,
    only: tuple[int, int],
    spots: Records,
    passings: Records,
) -> int:
    """The spots in a leg's ellipse that are not too dear by themselves."""
    spaces, start, end = search.spaces, search.present[leg], search.present[leg + 1]
    budget, size = meeting.legs[leg].budget, 0
    # A detour never saves time, unless the leg's end moves. It may save length.
    most = limit + slot.per_metre * metres_of(slot.replaced)
    most += slot.per_tenth * time_of(slot.replaced) if slot.end < 0 else 0
    gather(meeting.table, spaces.forward, spaces.rank[start.node], 0, BY_WEIGHT)
    gather(meeting.other_table, spaces.backward, spaces.rank[end.node], 0, BY_WEIGHT)
    for at in range(len(spots)):
        node = spots[at].node
        if spots[at].cost > most or (only[0] != ANY and node != only[0] and node != only[1]):
            continue
        inbound = probe(meeting.table, spaces.backward, spaces.rank[node], BY_WEIGHT)
        if time_of(inbound) > budget:
            continue
        outbound = (
            0
            if end.floats
            else probe(meeting.other_table, spaces.forward, spaces.rank[node], BY_WEIGHT)
        )
        via = time_of(inbound) + time_of(outbound)
        if (
            via <= budget
            and spots[at].cost + slot.per_tenth * (0 if slot.end < 0 else via - end.travel) <= most
        ):
            passing = passings[size]
            passing.spot, passing.node, passing.inbound, passing.outbound = (
                at,
                node,
                inbound,
                outbound,
            )
            size += 1
    wipe(meeting.table)
    wipe(meeting.other_table)
    return size


@kernel
def _leaves_by(clock: Clock, stops: Records, at: int) -> int:
    """The latest that a driver who does not wait at will can leave a stop."""
    time = stops[0].latest + stops[0].excused if stops[0].kind == START else stops[0].time
    for each in range(at + 1):
        time = _end_of_drive(clock, time, stops[each].travel) + stops[each].patience
        time = _end_of_drive(clock, time, 0) + stops[each].service
    return int(time)


@kernel
def _end_of_drive(clock: Clock, leaves: int, ticks: int) -> int:
    """The last moment of the tick at which it ends."""
    return after(clock, leaves, ticks + 1) - 1
