"""The state of one search for an insertion."""

from typing import NamedTuple

import numpy as np

from dispatch.engine.insertion.outlook import NO_SHORTAGE
from dispatch.engine.plans.margins import Margin
from dispatch.engine.plans.trip import NEVER, STOP
from routing.graph.clock import Clock
from routing.graph.hierarchy import Hierarchy
from routing.graph.kernel import Ints, Records, record
from routing.graph.network import RoadNetwork
from routing.graph.queries import hub_table
from routing.graph.search_spaces import SearchSpaces

# How far the best candidate got. Each is the refusal that is given if none gets further.
NO_VEHICLE, TOO_LATE, NO_SAVING, NEEDS_UNMET, NO_SEATS, ADDS_DRIVING, DECLINED, MATCHED = range(8)
REFUSALS = (
    "no_vehicle",
    "too_late",
    "no_saving",
    "needs_unmet",
    "no_seats",
    "adds_driving",
    "declined",
)
# These may pass with time. The last two come from outside the search.
PASSING_REFUSALS = (*REFUSALS, "fleet_busy", "road_closed")

ANY_TRIP = -1
RISKY = 2**44  # It is added to the cost of a ride that keeps its limits, but not their margin.

OUTCOME = record(
    stage="i8",
    first="i8",  # The trip's first leg in the index.
    count="i8",  # The number of stops in `Search.best`.
    passed="i8",  # How many of the trip's stops lie behind it, the first not counted.
    pickup="i8",  # The position of the new pickup.
    driving="i8",
    delay="i8",
    cost="i8",
    tie="i8",
    trip="i8",
)
NOTHING_FOUND = NO_VEHICLE, 0, 0, 0, 0, 0, 0, NEVER, 0, 0


class Query(NamedTuple):
    stamp: int  # Rises with every search, in steps of 2 to the 32.
    now: int
    direct: int  # In the search spaces.
    needs: int
    mode: int
    objective: int
    most_driving: int  # That the ride may add.
    keeps_to_plan: bool
    only: int  # The id of the one trip to try, or ANY_TRIP.
    margin: Margin


class Search(NamedTuple):
    hierarchy: Hierarchy
    spaces: SearchSpaces
    clock: Clock
    ends: Records  # The new pickup and drop-off.
    excluded: Ints  # The ids of trips that the rider must not get.
    returns: Ints  # The outlook's.
    tables: Ints  # For the search spaces from the pickup, to the drop-off, and from it.
    present: Records  # What is left of the trip that is being tried.
    trial: Records  # The same with the new stops.
    best: Records
    outcome: Records


def new_search(network: RoadNetwork, max_stops: int) -> Search:
    present, trial, best = np.zeros((3, max_stops + 2), STOP)
    ends, nobody = np.zeros(2, STOP), np.zeros(0, np.int64)
    return Search(
        network.hierarchy,
        network.spaces,
        network.clock,
        ends,
        nobody,
        NO_SHORTAGE.returns,
        hub_table(3 * len(network.spaces.rank)).reshape(3, -1),
        present,
        trial,
        best,
        np.zeros(1, OUTCOME),
    )
