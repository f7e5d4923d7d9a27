"""Find the best insertion of a request over all trips, after Plate's chapter 4.

The scans name the trips that come near. Bounds then discard most pairs of legs, and `trial`
schedules the few that are left. Plate also scans from the pickup and to the drop-off. So few of
those times are needed that it is quicker to look each one up.
"""

from dispatch.engine.index.layout import OPEN_BASE, Index
from dispatch.engine.index.scanning import (
    FROM_DROPOFF,
    TO_PICKUP,
    Visit,
    scan_fixed_legs,
    scan_open_legs,
    scanned_time,
    was_found,
)
from dispatch.engine.insertion.objectives import LEAST_DETOUR, must_cost_more
from dispatch.engine.insertion.outlook import return_time
from dispatch.engine.insertion.search import ANY_TRIP, MATCHED, TOO_LATE, Query, Search
from dispatch.engine.insertion.trial import Placing, try_placing
from dispatch.engine.plans.drives import all_held_up
from dispatch.engine.plans.margins import waive
from dispatch.engine.plans.progress import cut, last_passed, move_on
from dispatch.engine.plans.trip import CARPOOL, CHAIN, END, NEVER, START, TAXI, VIA
from routing.graph.clock import Clock, road_time
from routing.graph.kernel import kernel, prefetch
from routing.graph.queries import clear, spread, time_through, travel_time
from routing.graph.search_spaces import SearchSpaces
from routing.graph.units import UNREACHABLE

_FROM_PICKUP, _TO_DROPOFF, _FROM_DROPOFF = range(3)  # The rows of `Search.tables`.


@kernel
def find_insertion(index: Index, search: Search, query: Query) -> None:
    """Leaves its answer in `search.outcome` and `search.best`."""
    start, end, clock, spaces = search.ends[0], search.ends[1], search.clock, search.spaces
    earliest = max(start.earliest, query.now)
    if earliest > start.latest:
        return
    pickup = Visit(start.node, road_time(clock, earliest), road_time(clock, start.latest))
    dropoff = Visit(end.node, pickup.earliest + query.direct, road_time(clock, end.latest))
    # A taxi can always drop off after its last stop, so a scan from there would rule none out.
    trips = list_trips(index, spaces, clock, query, pickup, dropoff, query.mode != TAXI)
    if not trips:
        return
    tables, boards, alights = search.tables, spaces.rank[start.node], spaces.rank[end.node]
    spread(spaces.forward, boards, tables[_FROM_PICKUP])
    spread(spaces.backward, alights, tables[_TO_DROPOFF])
    spread(spaces.forward, alights, tables[_FROM_DROPOFF])
    for at in range(trips):
        _try_trip(index, search, query, index.touched[at], pickup, dropoff)
    clear(spaces.forward, boards, tables[_FROM_PICKUP])
    clear(spaces.backward, alights, tables[_TO_DROPOFF])
    clear(spaces.forward, alights, tables[_FROM_DROPOFF])


@kernel
def list_trips(
    index: Index,
    spaces: SearchSpaces,
    clock: Clock,
    query: Query,
    pickup: Visit,
    dropoff: Visit,
    scans_both: bool,
) -> int:
    """Run the scans, and put the first legs of the trips that come near in `index.touched`."""
    stamp, direct, count = query.stamp, query.direct, 0
    # A chain never drives empty, so after its last stop it can only pick up on the spot. It can
    # also pick up before its first stop, and is then found through the drop-off.
    is_chain = query.mode == CHAIN
    radius = 0 if is_chain else pickup.latest - road_time(clock, query.now)
    listed = scan_open_legs(index, spaces, stamp, TO_PICKUP, pickup, radius, 0)
    listed = scan_fixed_legs(index, spaces, stamp, TO_PICKUP, pickup, direct, listed)
    if scans_both:
        end = scan_fixed_legs(index, spaces, stamp, FROM_DROPOFF, dropoff, direct, listed)
        if is_chain:
            radius = dropoff.latest - pickup.earliest
            listed = scan_open_legs(index, spaces, stamp, FROM_DROPOFF, dropoff, radius, end)

    for at in range(listed):
        prefetch(index.owners, index.touched[at])
    for at in range(listed):
        leg = index.touched[at]
        if not index.is_live[leg]:
            continue
        first = index.owners[leg].first
        # The row of a trip's last stop belongs to no leg, so it can mark the trip as listed.
        last = first + index.owners[leg].count - 1
        is_wanted = query.only == ANY_TRIP or query.only == index.owners[leg].trip
        is_new = is_wanted and not was_found(index, stamp, last, 0)
        if is_new and (query.mode != CARPOOL or _may_drop_off(index, stamp, leg, last)):
            index.found[last, 0], index.touched[count] = stamp, first
            count += 1
            prefetch(index.owners, first)
            for row in range(first, last + 1):
                prefetch(index.stops, row)
                prefetch(index.legs, row)
    return count


@kernel
def _may_drop_off(index: Index, stamp: int, boarding: int, last: int) -> bool:
    """In this leg or a later one. An open leg takes any drop-off."""
    for leg in range(boarding, last):
        is_open = index.owners[leg].base >= OPEN_BASE  # `legs` would be a cache miss.
        if is_open or was_found(index, stamp, leg, FROM_DROPOFF):
            return True
    return False


@kernel
def rest_of_trip(index: Index, search: Search, query: Query, first: int) -> tuple[int, int]:
    """Put what is left of a trip in `search.present`. Returns its first leg and its size."""
    passed = last_passed(index.stops, first, query.now, query.keeps_to_plan)
    if _has_arrived(index, first, passed, query.now):
        return passed, 0
    count = cut(index.stops, first, passed, first + index.owners[first].count, search.present)
    move_on(search.hierarchy, search.spaces, search.clock, search.present, count, query.now)
    waive(search.clock, query.margin, search.present, count)
    return passed, count


@kernel
def _try_trip(
    index: Index, search: Search, query: Query, first: int, pickup: Visit, dropoff: Visit
) -> None:
    """Try the pickup in each leg, and the drop-off in that leg or a later one."""
    stops, legs, outcome = index.stops, index.legs, search.outcome[0]
    clock, last = search.clock, first + index.owners[first].count - 1
    if outcome.stage == MATCHED and query.needs & ~index.owners[first].features:
        return
    passed, count = last_passed(stops, first, query.now, query.keeps_to_plan), 0
    if _has_arrived(index, first, passed, query.now):
        return
    spared = 0
    if clock.traffic and query.objective == LEAST_DETOUR:
        count = rest_of_trip(index, search, query, first)[1]
        spared = _most_spared(index, search, passed, count)
    # A chain can have hundreds of legs, of which only the last few are still open.
    first_open = last if query.mode == CHAIN else passed
    while first_open > passed and legs[first_open - 1].closes >= pickup.earliest:
        first_open -= 1
    for boarding in range(first_open, last):
        begins_free = boarding == first and stops[first].floats
        to_pickup = 0 if begins_free else scanned_time(index, query.stamp, boarding, TO_PICKUP)
        picked_up = max(legs[boarding].opens + to_pickup, pickup.earliest)
        if to_pickup == UNREACHABLE or picked_up > min(pickup.latest, legs[boarding].closes):
            continue
        if outcome.stage < TOO_LATE and _comes_near(index, search, boarding, pickup):
            outcome.stage = TOO_LATE
        if stops[boarding + 1].locked or (boarding > passed and stops[boarding].kind == VIA):
            continue
        from_pickup = to_dropoff = query.direct
        reached, driving = picked_up, to_pickup - stops[boarding + 1].travel - spared
        for alighting in range(boarding, last):
            if alighting == boarding + 1:
                from_pickup = _time_onward(index, search, boarding, _FROM_PICKUP)
                reached, driving = reached + from_pickup, driving + from_pickup
                if to_pickup + from_pickup > legs[boarding].budget:
                    break
            elif alighting > boarding:
                reached += stops[alighting].travel
            if alighting > boarding:
                reached = max(reached, legs[alighting].opens)
                too_late = reached > min(dropoff.latest, legs[alighting - 1].closes)
                if too_late or stops[alighting].floats:
                    break
                # The drop-off adds no less than nothing, unless what follows it may move.
                is_last = stops[alighting + 1].kind == END and not len(search.returns)
                if is_last and must_cost_more(
                    clock, query.objective, driving, picked_up, 0, outcome.cost
                ):
                    break
            if query.mode == TAXI or legs[alighting].is_open:
                from_dropoff = _time_onward(index, search, alighting, _FROM_DROPOFF)
            else:
                from_dropoff = scanned_time(index, query.stamp, alighting, FROM_DROPOFF)
            if from_dropoff > legs[alighting].budget:
                continue
            if alighting > boarding:
                rank = search.spaces.rank[stops[alighting].node]
                to_dropoff = time_through(search.spaces.forward, rank, search.tables[_TO_DROPOFF])
            dropped_off = reached + to_dropoff
            length = to_dropoff + from_dropoff + (to_pickup if alighting == boarding else 0)
            due = min(dropoff.latest, legs[alighting].closes - from_dropoff)
            if length > legs[alighting].budget or dropped_off > due:
                continue
            added = driving + to_dropoff + from_dropoff
            added -= stops[alighting + 1].travel if alighting > boarding else 0
            if stops[alighting + 1].floats and stops[alighting + 1].kind != END:
                added = -NEVER  # The leg after a break or a move may get shorter.
            elif stops[alighting + 1].floats and len(search.returns):
                added += return_time(search.spaces, search.returns, dropoff.node)
                added -= return_time(search.spaces, search.returns, stops[alighting].node)
            if must_cost_more(clock, query.objective, added, picked_up, dropped_off, outcome.cost):
                continue
            if not count:
                count = rest_of_trip(index, search, query, first)[1]
            times = to_pickup, from_pickup, to_dropoff, from_dropoff
            placing = Placing(passed - first, boarding - passed, alighting - passed, *times)
            try_placing(search, query, index.owners[first], count, placing)


@kernel
def _most_spared(index: Index, search: Search, passed: int, count: int) -> int:
    """By how much traffic has lengthened the plan. Another order of stops may be spared that."""
    present, planned = search.present, index.stops[passed + 1].travel
    astray = travel_time(search.spaces, index.stops[passed].node, present[0].node)
    return int(astray + present[1].travel - planned + all_held_up(search.clock, present, count))


@kernel
def _has_arrived(index: Index, first: int, passed: int, now: int) -> bool:
    """Whether the vehicle is by now at the place where its trip ends."""
    following = index.stops[passed + 1]
    is_due = following.kind == END and not following.floats and following.time <= now
    return bool(is_due and index.stops[first].kind != START)


@kernel
def _comes_near(index: Index, search: Search, leg: int, pickup: Visit) -> bool:
    """Of a leg that reaches the pickup: whether its end is not too far from there either."""
    onward, own = _time_onward(index, search, leg, _FROM_PICKUP), index.legs[leg]
    return bool(own.is_open or onward <= min(own.budget, own.closes - pickup.earliest))


@kernel
def _time_onward(index: Index, search: Search, leg: int, row: int) -> int:
    """From one of the new stops to the end of a leg."""
    following, spaces = index.stops[leg + 1], search.spaces
    if following.floats:
        return 0
    return time_through(spaces.backward, spaces.rank[following.node], search.tables[row])
