"""The legs that pass near both ends of a ride, and a lower bound on a match in each."""

import numpy as np

from dispatch.engine.index.layout import Index
from dispatch.engine.index.scanning import FROM_DROPOFF, TO_PICKUP, Visit, was_found
from dispatch.engine.insertion.finding import list_trips, rest_of_trip
from dispatch.engine.insertion.search import Query, Search
from dispatch.engine.insertion.trial import Placing, splice, stage_of
from dispatch.engine.meeting.state import SLOT, Meeting
from dispatch.engine.plans.trip import VIA
from routing.graph.clock import road_time
from routing.graph.hub_tables import least_costs, merged_space
from routing.graph.kernel import Ints, Records, frozen, kernel
from routing.graph.queries import meet
from routing.graph.search_spaces import SearchSpaces, Spaces
from routing.graph.units import Rates


def slots_near(index: Index, search: Search, query: Query, meeting: Meeting) -> Records:
    """The usual scans, with all the pickups as one place and all the drop-offs as another.

    A trip's buckets are thus its corridor. The merged times are never too long, and the windows are
    widened by as much as they can be too short, so no leg that could take a match is missed.
    """
    spaces, window, ends = search.spaces, meeting.window, (meeting.pickups, meeting.dropoffs)
    ranks = [spaces.rank[spots["node"]] for spots in ends]
    merged, spread = [], 0
    for own in (spaces.forward, spaces.backward):
        hubs, times, spreads = zip(
            *(merged_space(own, each, meeting.table) for each in ranks), strict=True
        )
        bounds = np.array([0, len(hubs[0]), len(hubs[0]), len(hubs[0]) + len(hubs[1])])
        time = frozen(np.concatenate(times))
        merged.append(Spaces(frozen(bounds), frozen(np.concatenate(hubs)), time, time))
        spread = max(spread, *spreads)
    both = SearchSpaces(frozen(np.arange(2, dtype=np.int32)), *merged)
    pickup_by = min(window.pickup_by, window.arrive_by - int(meeting.pickups["beyond"].min()))
    opens, *closes = (
        road_time(search.clock, each) for each in (window.earliest, pickup_by, window.arrive_by)
    )
    pickup, dropoff = (Visit(end, opens - spread, closes[end] + spread) for end in range(2))
    trips = list_trips(index, both, search.clock, query, pickup, dropoff, True)
    stops = index.owners["count"][index.touched[:trips]].astype(np.int64)
    slots, weights = np.zeros(stops @ (stops - 1) // 2, SLOT), np.zeros(len(search.present), int)
    return slots[: _list_slots(index, search, query, trips, weights, slots)]


def bound_slots(spaces: SearchSpaces, meeting: Meeting, slots: Records, is_global: bool) -> None:
    """Fill in `offset` and `bound`. With `is_global`, a score includes the trip's own cost."""
    if is_global:
        whole = slots["whole"]
        slots["offset"] = slots["per_tenth"] * (whole >> 32) + slots["per_metre"] * (
            whole & 0xFFFFFFFF
        )
    replaced = slots["replaced"]
    by_length = slots["per_metre"] * (replaced & 0xFFFFFFFF)
    by_time = slots["per_tenth"] * (replaced >> 32)
    # A detour never saves time, but may save length.
    loss = -by_length - np.where(slots["end"] < 0, by_time, 0)
    is_simple = (slots["boarding"] == slots["alighting"]) & (slots["end"] >= 0)
    left = np.flatnonzero(is_simple)
    while len(left):
        rates = Rates(int(slots["per_tenth"][left[0]]), int(slots["per_metre"][left[0]]))
        is_alike = (slots["per_tenth"][left] == rates[0]) & (slots["per_metre"][left] == rates[1])
        alike, left = left[is_alike], left[~is_alike]
        least = _least_cost(spaces, meeting, slots["start"][alike], slots["end"][alike], rates)
        loss[alike] = np.maximum(loss[alike], least - by_length[alike] - by_time[alike])
    slots["bound"] = loss + slots["offset"]


def _least_cost(
    spaces: SearchSpaces, meeting: Meeting, starts: Ints, ends: Ints, rates: Rates
) -> Ints:
    """From each start over two spots to its end, with the rider's own costs.

    Give each spot a share of the ride, so that no ride costs less than its two shares. The two ends
    can then be minimised apart, for all trips at once. The better of two such sharings is taken.
    """
    pickups, dropoffs = (spots["node"].copy() for spots in (meeting.pickups, meeting.dropoffs))
    there, onward = (spots["cost"].copy() for spots in (meeting.pickups, meeting.dropoffs))

    def into(nodes: Ints, leads: Ints, others: Ints) -> Ints:
        return least_costs(spaces, meeting.table, nodes, leads, others, False, rates)

    def out_of(nodes: Ints, leads: Ints, others: Ints) -> Ints:
        return least_costs(spaces, meeting.table, nodes, leads, others, True, rates)

    def total(first: Ints, second: Ints) -> Ints:
        return into(pickups, there + first, starts) + out_of(dropoffs, onward + second, ends)

    to_door, from_door = into(dropoffs, onward, pickups), out_of(pickups, there, dropoffs)
    return np.maximum(
        total(to_door, out_of(pickups, -to_door, dropoffs)),
        total(into(dropoffs, -from_door, pickups), from_door),
    )


@kernel
def _list_slots(
    index: Index, search: Search, query: Query, trips: int, weights: Ints, slots: Records
) -> int:
    size = 0
    for at in range(trips):
        size = _add_slots(index, search, query, index.touched[at], weights, slots, size)
    return size


@kernel
def _add_slots(
    index: Index, search: Search, query: Query, first: int, weights: Ints, slots: Records, size: int
) -> int:
    passed, count = rest_of_trip(index, search, query, first)
    stops, owner, whole = search.present, index.owners[first], 0
    for leg in range(count - 1):
        weights[leg] = meet(search.spaces, stops[leg].node, stops[leg + 1].node)[0]
        whole += weights[leg]
    for boarding in range(count - 1):
        is_shut = stops[boarding + 1].locked or (boarding and stops[boarding].kind == VIA)
        if is_shut or not was_found(index, query.stamp, passed + boarding, TO_PICKUP):
            continue
        for alighting in range(boarding, count - 1):
            if alighting > boarding and stops[alighting].floats:
                break
            leg, following = passed + alighting, stops[alighting + 1]
            if not (index.legs[leg].is_open or was_found(index, query.stamp, leg, FROM_DROPOFF)):
                continue
            slot = slots[size]
            slot.first, slot.trip, slot.whole = first, owner.trip, whole
            slot.boarding, slot.alighting = boarding, alighting
            splice(search, count, Placing(0, boarding, alighting, 0, 0, 0, 0), owner)
            slot.stage = stage_of(search, query, owner, count + 2, 0)
            slot.start, slot.end = stops[boarding].node, -1 if following.floats else following.node
            slot.replaced = weights[boarding] + (weights[alighting] if alighting > boarding else 0)
            # A drop-off before a break moves the break, and with it the next leg that has an end.
            while stops[leg - passed + 1].floats and leg - passed < count - 2:
                leg += 1
                slot.replaced += weights[leg - passed]
            size += 1
    return size
