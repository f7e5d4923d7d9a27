"""The arrays of a search. Within them, a stop's `request` is a position in `Fleet.riders`."""

from typing import NamedTuple

import numpy as np

from dispatch.engine.plans.margins import Margin
from routing.graph.clock import PLAIN, Clock
from routing.graph.kernel import Ints, Records, copied, kernel, out_of_line, record, unsigned
from routing.graph.queries import travel_time
from routing.graph.search_spaces import SearchSpaces

NOWHERE = -1
UNSERVED = 2**36  # More than any driving.
_MEMO_BITS = 21

VEHICLE = record(
    count="i8",  # Of stops.
    frozen="i8",  # The stops up to this position stay as they are.
    gap="i8",  # Where the present step has cut a string out.
    cost="i8",  # Its driving, and whatever the outlook adds.
    delay_cost="i8",  # The part of it that depends on the times.
    seats="i8",
    places="i8",  # For people, with the layout that takes most.
    layouts="i8",
    stop_time="i8",
    is_touched="?",  # By the present step.
    is_feasible="?",  # A carpool that loses a stop may come too early for the next.
    is_stale="?",  # It differs from the best plan.
)
RIDER = record(
    home="i8",  # The vehicle at the start, or NOWHERE for a waiting request.
    vehicle="i8",
    boarding="i8",  # The position of the pickup, while a route is bounded.
    last="i8",  # The vehicle from which the present step has taken it.
    direct="i8",
    worth="i8",  # What it costs to leave the request waiting.
    ideal="i8",  # The weighted time of its stops if it had no delay.
    is_free="?",  # Both stops may move, and to another vehicle.
    is_loose="?",  # The drop-off may move.
)
BOUND = record(
    opens="i8",  # The earliest and the latest start of a stop.
    closes="i8",
    busy="i8",  # The least time from the first stop to it.
    slack="i4",  # How much longer the leg after it may get, for the limits of rides.
    people="i2",  # On that leg.
    boarding="i2",  # Where the ride began that has its limit here.
)
_MEMO = record(tag="i4", time="i4")


class TravelTimes(NamedTuple):
    """Travel times, with the latest of them remembered."""

    spaces: SearchSpaces
    clock: Clock
    memo: Records


class Routes(NamedTuple):
    vehicles: Records
    stops: Records  # By vehicle and position.
    bounds: Records

    def copy(self) -> "Routes":
        return Routes(*(copied(each).reshape(each.shape) for each in self))


class Fleet(NamedTuple):
    mode: int
    move_cost: int  # Of giving a rider another vehicle.
    margin: Margin
    returns: Ints  # The outlook's.
    roads: TravelTimes
    now: Routes
    chosen: Routes  # One route, with the rider who is being placed.
    riders: Records
    ends: Records  # By rider: the pickup and the drop-off.
    first_candidate: Ints  # By rider.
    candidates: Ints  # The vehicles that could take each, nearest first.
    trial: Records
    chance: Ints


def new_travel_times(spaces: SearchSpaces, clock: Clock = PLAIN) -> TravelTimes:
    return TravelTimes(spaces, clock, np.zeros(min(len(spaces.rank) ** 2, 1 << _MEMO_BITS), _MEMO))


@kernel
def time_between(roads: TravelTimes, source: int, target: int) -> int:
    pair = source * len(roads.spaces.rank) + target
    memo, tag = roads.memo[unsigned(pair & (1 << _MEMO_BITS) - 1)], (pair >> _MEMO_BITS) + 1
    if memo.tag != tag:
        memo.tag, memo.time = tag, _looked_up(roads, source, target)
    return int(memo.time)


@kernel
def _looked_up(roads: TravelTimes, source: int, target: int) -> int:
    out_of_line()
    return travel_time(roads.spaces, source, target)


@kernel
def copy_route(source: Routes, row: int, target: Routes, number: int) -> None:
    own, other = source.vehicles[row], target.vehicles[number]
    other.count, other.cost, other.delay_cost = own.count, own.cost, own.delay_cost
    for at in range(own.count):
        target.stops[number, at], target.bounds[number, at] = (
            source.stops[row, at],
            source.bounds[row, at],
        )


@kernel
def cost_in(fleet: Fleet, rider: int, vehicle: int) -> int:
    """Apart from the driving."""
    home = fleet.riders[rider].home
    if vehicle == NOWHERE:
        return int(fleet.riders[rider].worth)
    return 0 if home in (vehicle, NOWHERE) else fleet.move_cost
