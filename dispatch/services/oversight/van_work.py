"""The hours and the distance of shifts, shared out among their rides.

Revenue service runs from a shift's first pickup to its last drop-off, less breaks. The rest of the
shift is deadhead. Distances are those of the quickest roads from stop to stop.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from itertools import accumulate, pairwise
from typing import NamedTuple

from django.utils import timezone

from dispatch.models import Match, Trip
from drivers.models import Break
from routing.graph.geometry import Place
from routing.graph.network import RoadNetwork
from routing.graph.units import UNREACHABLE
from routing.models import Area
from routing.network_files import network_of

_ENDS = ("origin", "destination", "restart")


class Work(NamedTuple):
    revenue_s: int = 0
    revenue_m: int = 0
    deadhead_s: int = 0
    deadhead_m: int = 0


class _Visit(NamedTuple):
    time: datetime
    place: Place


class _Ride(NamedTuple):
    request: int
    direct_s: float
    pickup: _Visit
    dropoff: _Visit


def work_by_ride(area: Area, trip_ids: Collection[int]) -> dict[int, Work]:
    """By request. Each ride of a shift has a share of it, in proportion to its direct drive."""
    shifts = Trip.objects.filter(pk__in=trip_ids, shift__isnull=False).select_related("shift")
    trips = list(shifts.prefetch_related("shift__breaks"))
    if not (rides_of := _rides_by_trip(trips)):
        return {}
    places = {visit.place for rides in rides_of.values() for ride in rides for visit in ride[2:]}
    roads = _Roads(
        network_of(area).for_taxis, [*places, *(each for trip in trips for each in _depots(trip))]
    )
    shares: dict[int, Work] = {}
    for trip in trips:
        if rides := rides_of.get(trip.pk):
            weights = [max(1.0, ride.direct_s) for ride in rides]
            parts = [_shared_out(total, weights) for total in _work_of(trip, rides, roads)]
            shares |= {ride.request: Work(*own) for ride, *own in zip(rides, *parts, strict=True)}
    return shares


class _Roads:
    def __init__(self, network: RoadNetwork, places: list[Place]) -> None:
        nodes = network.stopping_places.nearest_to_each(places)[0].tolist()
        self._network, self._nodes = network, dict(zip(places, nodes, strict=True))

    def metres_through(self, places: Iterable[Place]) -> int:
        network, nodes = self._network, map(self._nodes.__getitem__, places)
        drives = (network.time_and_metres(*network.facing(*ends)) for ends in pairwise(nodes))
        return sum(metres for time, metres in drives if time < UNREACHABLE)


def _rides_by_trip(trips: list[Trip]) -> dict[int, list[_Ride]]:
    places = [f"request__{end}_{axis}" for end in _ENDS for axis in ("lat", "lon")]
    matches = Match.objects.filter(trip__in=trips, status=Match.Status.COMPLETED).order_by("pk")
    columns = "trip", "request", "direct_s", "picked_up_at", "dropped_off_at", "meeting_places"
    rides = defaultdict(list)
    for trip, request, direct_s, first, last, agreed, *at in matches.values_list(*columns, *places):
        ends = agreed or [*(at[:2] if at[4] is None else at[4:]), *at[2:4]]
        visits = _Visit(first, Place(*ends[:2])), _Visit(last, Place(*ends[2:]))
        rides[trip].append(_Ride(request, direct_s, *visits))
    return rides


def _depots(trip: Trip) -> list[Place]:
    """Where the shift starts, and where it ends if it says so."""
    assert trip.shift
    return [each for each in (trip.shift.start_place, trip.shift.end_place) if each]


def _work_of(trip: Trip, rides: list[_Ride], roads: _Roads) -> Work:
    assert trip.shift
    visits = sorted(
        (visit for ride in rides for visit in (ride.pickup, ride.dropoff)),
        key=lambda each: each.time,
    )
    first, last, breaks = visits[0], visits[-1], trip.shift.breaks.all()
    closed = trip.closed_at or timezone.now()
    ends_at = max(last.time, min(closed, trip.shift.ends_at or closed))
    revenue_s = _seconds_at_work(first.time, last.time, breaks)
    start, *end = _depots(trip)
    return Work(
        revenue_s,
        roads.metres_through(visit.place for visit in visits),
        _seconds_at_work(min(trip.shift.starts_at, first.time), ends_at, breaks) - revenue_s,
        roads.metres_through([start, first.place]) + roads.metres_through([last.place, *end]),
    )


def _seconds_at_work(start: datetime, end: datetime, breaks: Iterable[Break]) -> int:
    resting = (min(end, each.ends_at) - max(start, each.starts_at) for each in breaks)
    return round(
        (end - start).total_seconds() - sum(max(0, each.total_seconds()) for each in resting)
    )


def _shared_out(total: int, weights: Sequence[float]) -> list[int]:
    """In whole parts that add up to the total."""
    reached = list(accumulate(weights, initial=0.0))
    marks = (round(total * each / reached[-1]) for each in reached)
    return [then - first for first, then in pairwise(marks)]
