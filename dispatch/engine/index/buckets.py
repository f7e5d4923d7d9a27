"""A trip's bucket entries: for each leg, the hubs that it can afford to pass."""

import numpy as np

from dispatch.engine.index.leg_bounds import LEG, bound_legs
from dispatch.engine.plans.places import driven_by
from dispatch.engine.plans.trip import Trip
from routing.graph.clock import Clock
from routing.graph.kernel import Ints, Records, allocating_kernel, kernel, pinned, prefetch, record
from routing.graph.network import RoadNetwork
from routing.graph.queries import clear, fetch_space, hub_table, spread, time_through
from routing.graph.search_spaces import SearchSpaces, entries_of, size_of

# A forward entry is at a hub of the stop that the leg leaves, and a backward entry at a hub of the
# stop that it reaches. `before` is the time from the first stop to the hub, `after` from there on.
ENTRY = record(leg="<i2", is_backward="<i2", hub="<i4", before="<i4", after="<i4")


class EntryMaker:
    """Holds the scratch table, so one instance serves one thread."""

    def __init__(self, network: RoadNetwork) -> None:
        self._network, self._table = network, hub_table(len(network.spaces.rank))
        self._entries = pinned(_entries)

    def entries(self, trip: Trip) -> Records:
        network = driven_by(self._network, trip.mode)
        return self._entries(network.spaces, network.clock, self._table, trip.stops)


@allocating_kernel
def _entries(spaces: SearchSpaces, clock: Clock, table: Ints, stops: Records) -> Records:
    legs = np.zeros(len(stops), LEG)
    bound_legs(clock, stops, legs)
    room = 0
    for at in range(len(stops)):
        rank = spaces.rank[stops[at].node]
        room += size_of(spaces.forward, rank) + size_of(spaces.backward, rank)
    entries, count = np.empty(room, ENTRY), 0
    for leg in range(1 if stops[0].floats else 0, len(stops) - 1):
        count = _add_ellipse(spaces, table, stops, legs, leg, False, entries, count)
        # An open leg is found from its first stop alone.
        if not legs[leg].is_open:
            count = _add_ellipse(spaces, table, stops, legs, leg, True, entries, count)
    return entries[:count]


@kernel
def _add_ellipse(
    spaces: SearchSpaces,
    table: Ints,
    stops: Records,
    legs: Records,
    leg: int,
    is_backward: bool,
    entries: Records,
    count: int,
) -> int:
    """Add the hubs of one end's search space through which the leg stays within its budget."""
    near, far = (stops[leg + 1], stops[leg]) if is_backward else (stops[leg], stops[leg + 1])
    own = spaces.backward if is_backward else spaces.forward
    opposite = spaces.forward if is_backward else spaces.backward
    first, end = entries_of(own, spaces.rank[near.node])
    is_measured = not stops[leg + 1].floats
    for at in range(first, end if is_measured else first):
        prefetch(own.bounds, 2 * own.hub[at])
    spread(opposite, spaces.rank[far.node], table)
    for at in range(first, end if is_measured else first):
        if own.time[at] <= legs[leg].budget:
            fetch_space(own, own.hub[at])
    for at in range(first, end):
        hub, to_near = own.hub[at], own.time[at]
        if to_near > legs[leg].budget:
            continue
        to_far = time_through(own, hub, table) if is_measured else 0
        if to_near + to_far <= legs[leg].budget:
            entry = entries[count]
            entry.leg, entry.is_backward, entry.hub = leg, is_backward, hub
            entry.before = to_far if is_backward else to_near
            entry.after = to_near if is_backward else to_far
            count += 1
    clear(opposite, spaces.rank[far.node], table)
    return count
