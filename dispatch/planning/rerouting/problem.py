"""From trips and waiting requests to the arrays of a search."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from dispatch.engine.insertion.outlook import NO_SHORTAGE, Outlook
from dispatch.engine.plans.margins import NO_MARGIN, Margin, waive
from dispatch.engine.plans.seating import MAX_CHAIRS
from dispatch.engine.plans.trip import (
    DROPOFF,
    NEVER,
    NO_LIMIT,
    NOBODY,
    PICKUP,
    START,
    STOP,
    Stop,
    Trip,
)
from dispatch.planning.chance import new_chance
from dispatch.planning.rerouting.routes import reckon
from dispatch.planning.rerouting.state import (
    BOUND,
    NOWHERE,
    RIDER,
    UNSERVED,
    VEHICLE,
    Fleet,
    Routes,
    TravelTimes,
)
from routing.graph.clock import Clock, real_times, road_times
from routing.graph.csr import offsets
from routing.graph.kernel import Ints, Records, kernel
from routing.graph.matrix import travel_matrix
from routing.graph.queries import travel_times
from routing.graph.units import HOUR, UNREACHABLE

_MAX_CANDIDATES = 48
_SPARE_STOPS = 12
_ROWS_AT_ONCE = 500


@dataclass(frozen=True)
class Problem:
    """The trips are of one mode, and begin where their vehicles now are."""

    trips: Sequence[Trip]
    waiting: Sequence[Sequence[Stop]] = ()  # The pickup and the drop-off of each.
    frozen_until: int = -NEVER  # A pickup up to then stays as it is, with the stops before it.
    move_cost: int = 0  # The least driving that it must save to give a rider another vehicle.
    outlook: Outlook = NO_SHORTAGE
    # These are by request.
    fixed: Collection[int] = ()
    needs: Mapping[int, int] = field(default_factory=dict)
    excluded: Mapping[int, Collection[int]] = field(default_factory=dict)
    margin: Margin = NO_MARGIN


def fleet_of(problem: Problem, roads: TravelTimes, seed: int) -> tuple[Fleet, Ints]:
    """With the request of each rider."""
    routes = _routes(problem)
    _waive_all(roads.clock, problem.margin, routes)
    waiting = np.array([stop for ends in problem.waiting for stop in ends], STOP).reshape(-1, 2)
    vehicle, at = np.nonzero(np.isin(routes.stops["kind"], (PICKUP, DROPOFF)))
    booked = routes.stops[vehicle, at]
    requests = np.unique(np.concatenate([booked["request"], waiting["request"][:, 0]]))
    for stops in (booked, waiting):
        stops["request"] = np.searchsorted(requests, stops["request"])
    routes.stops[vehicle, at] = booked

    riders, ends = np.zeros(len(requests), RIDER), np.zeros((len(requests), 2), STOP)
    rider, is_dropoff = booked["request"], booked["kind"] == DROPOFF
    ends[rider, is_dropoff.astype(int)], ends[waiting["request"][:, 0]] = booked, waiting
    riders["home"] = NOWHERE
    riders["home"][rider] = vehicle
    riders["vehicle"] = riders["home"]
    riders["direct"] = travel_times(roads.spaces, *ends["node"].T.astype(np.int64, order="C"))
    _value(problem, roads.clock, riders, ends, requests)
    scratch = Routes(*(each[:1].copy() for each in routes)), riders, ends
    none, trial = np.zeros(0, np.int64), np.zeros(routes.stops.shape[1], STOP)
    mode = problem.trips[0].mode
    fleet = Fleet(
        mode,
        problem.move_cost,
        problem.margin,
        problem.outlook.returns,
        roads,
        routes,
        *scratch,
        none,
        none,
        trial,
        new_chance(seed),
    )
    _freeze(fleet, problem.frozen_until)

    may_move = (at > routes.vehicles["frozen"][vehicle]) & ~np.isin(
        requests[rider], [*problem.fixed]
    )
    riders["is_free"] = riders["is_loose"] = riders["home"] == NOWHERE
    riders["is_free"][rider[may_move & ~is_dropoff]] = True
    riders["is_loose"][rider[may_move & is_dropoff]] = True
    first, candidates = _candidates(problem, fleet, requests)
    return fleet._replace(first_candidate=first, candidates=candidates), requests


def _value(problem: Problem, clock: Clock, riders: Records, ends: Records, requests: Ints) -> None:
    pickup, dropoff, direct = ends[:, 0], ends[:, 1], riders["direct"]
    earliest = pickup["earliest"].copy()
    arrives = real_times(clock, road_times(clock, earliest) + direct, earliest)
    # For a rider who is aboard, any time that is early enough will do.
    ready = np.where(pickup["kind"] == PICKUP, arrives, dropoff["time"] - HOUR)
    riders["ideal"] = np.where(dropoff["weight"], ready, direct - dropoff["latest"])
    riders["worth"] = UNSERVED
    is_soon = (riders["home"] == NOWHERE) & (pickup["earliest"] <= problem.outlook.until)
    for rider in np.flatnonzero(is_soon):
        needs = problem.needs.get(requests[rider], 0)
        riders["worth"][rider] = min(UNSERVED, problem.outlook.worth(direct[rider], needs))


def _routes(problem: Problem) -> Routes:
    trips = problem.trips
    vehicles = np.zeros(len(trips), VEHICLE)
    vehicles["count"] = [len(trip.stops) for trip in trips]
    vehicles["seats"] = [trip.seats for trip in trips]
    vehicles["places"] = [trip.seats + MAX_CHAIRS * bool(trip.layouts) for trip in trips]
    vehicles["layouts"] = [trip.layouts for trip in trips]
    vehicles["stop_time"] = [trip.stop_time for trip in trips]
    room = vehicles["count"].max() + _SPARE_STOPS + 4 * len(problem.waiting) // len(trips)
    stops = np.zeros((len(trips), room), STOP)
    stops["request"] = NOBODY
    # As bytes, because numpy compares the fields of each pair of arrays that it joins.
    joined = np.frombuffer(b"".join(trip.stops.tobytes() for trip in trips), STOP)
    stops[np.arange(room) < vehicles["count"][:, None]] = joined
    return Routes(vehicles, stops, np.zeros(stops.shape, BOUND))


@kernel
def _waive_all(clock: Clock, margin: Margin, routes: Routes) -> None:
    for number in range(len(routes.vehicles)):
        waive(clock, margin, routes.stops[number], routes.vehicles[number].count)


@kernel
def _freeze(fleet: Fleet, until: int) -> None:
    for number in range(len(fleet.now.vehicles)):
        vehicle, stops = fleet.now.vehicles[number], fleet.now.stops[number]
        for at in range(1, vehicle.count):
            if stops[at].locked or (stops[at].kind == PICKUP and stops[at].time <= until):
                vehicle.frozen, stops[at].latest = at, min(stops[at].latest, stops[at].time)
                stops[at].waived = NO_LIMIT
        reckon(fleet, number)
        if not vehicle.is_feasible:  # Events have forced this plan, and no other may replace it.
            vehicle.frozen = vehicle.count - 1


def _candidates(problem: Problem, fleet: Fleet, requests: Ints) -> tuple[Ints, Ints]:
    """For each free rider, their own vehicle and the nearest that could make it in time."""
    vehicles, spaces = fleet.now.vehicles, fleet.roads.spaces
    every = np.arange(len(vehicles))
    start, end = (fleet.now.stops[every, at] for at in (vehicles["frozen"], vehicles["count"] - 1))
    ready = np.where(start["kind"] == START, start["earliest"], start["time"])
    features = np.array([trip.features for trip in problem.trips])
    position = {trip.id: at for at, trip in enumerate(problem.trips)}
    free, counts = np.flatnonzero(fleet.riders["is_free"]), np.zeros(len(requests), np.int64)
    found = [np.zeros(0, np.int64)]
    for rows in np.split(free, range(_ROWS_AT_ONCE, len(free), _ROWS_AT_ONCE)):
        pickup, dropoff, riders = fleet.ends[rows, 0], fleet.ends[rows, 1], fleet.riders[rows]
        times = travel_matrix(spaces, start["node"], pickup["node"]).T.copy()
        fits = times <= (pickup["latest"] + pickup["excused"])[:, None] - ready
        if not end["floats"].all():
            finish = (
                np.maximum(ready + times, pickup["earliest"][:, None]) + riders["direct"][:, None]
            )
            finish += travel_matrix(spaces, dropoff["node"], end["node"]) * ~end["floats"]
            fits &= finish <= end["latest"] + end["excused"]
        for row, request in enumerate(requests[rows].tolist()):
            if needs := problem.needs.get(request):
                fits[row] &= (needs & ~features) == 0
            for trip in problem.excluded.get(request, ()):
                if trip in position:
                    fits[row, position[trip]] = False
        times[~fits] = UNREACHABLE
        at_home = np.flatnonzero(riders["home"] != NOWHERE)
        times[at_home, riders["home"][at_home]] = -1
        # With the vehicle in the low bits, one sort orders them and settles ties.
        keys = (times.astype(np.int64) << 32) + every
        most = min(_MAX_CANDIDATES, len(every))
        nearest = np.sort(np.partition(keys, most - 1, axis=1)[:, :most], axis=1)
        is_kept = nearest >> 32 < UNREACHABLE
        counts[rows] = is_kept.sum(axis=1)
        found.append(nearest[is_kept] & 0xFFFFFFFF)
    return offsets(counts), np.concatenate(found)
