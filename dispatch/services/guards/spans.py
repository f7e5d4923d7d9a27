"""When and where a journey keeps its person, as far as that is known now."""

from datetime import datetime, timedelta
from typing import NamedTuple

from dispatch.models import Stop, Trip
from drivers.models import Shift
from riders.models import RideRequest
from routing.graph.geometry import Place, metres_between
from routing.graph.units import UNREACHABLE
from routing.models import Area
from routing.models.journey import Journey
from routing.network_files import network_of
from routing.times import moment, tenths

_QUICKEST_MPS = 25.0  # Where no map has the way.
_OPEN_SHIFT = timedelta(hours=1)  # A shift with no end may be ended, but hardly at once.
_LEG_TIMES = ("departs_at", "arrives_at")


class Span(NamedTuple):
    name: str
    area: Area
    begins: datetime
    origin: Place
    ends: datetime
    destination: Place

    def leaves_time_for(self, then: "Span") -> bool:
        if self.ends > then.begins:
            return False
        area = self.area if self.area.pk == then.area.pk else None
        return self.ends + _drive(area, self.destination, then.origin, self.ends) <= then.begins


def wished_span(journey: Journey, now: datetime, name: str = "a ride") -> Span:
    """A direct drive, as early as it is wanted, or just in time for a lone `arrive_by`."""
    ends, wished = (journey.origin, journey.destination), journey.depart_after
    direct = _drive(journey.area, *ends, wished or journey.arrive_by or now)
    begins = max(now, wished or (journey.arrive_by or now) - direct)
    return Span(name, journey.area, begins, ends[0], begins + direct, ends[1])


def ride_span(ride: RideRequest, now: datetime) -> Span:
    """As it is planned, if it is."""
    times = [datetime.fromisoformat(leg[end]) for leg in ride.legs for end in _LEG_TIMES]
    times += ride.stops.filter(position__isnull=False).values_list("time", flat=True)
    if ride.status == RideRequest.Status.ON_BOARD:
        times.append(now)
    if not times:
        return wished_span(ride, now)
    return Span("a ride", ride.area, min(times), ride.origin, max(times), ride.destination)


def trip_span(trip: Trip, now: datetime) -> Span:
    first, *_, last = Stop.objects.filter(trip=trip, position__isnull=False)
    if trip.shift:
        span = shift_span(trip.shift, trip.area, now)
        return span._replace(ends=max(span.ends, last.time), destination=last.place)
    begins = max(now, first.time)
    ends = begins + (last.time - first.time)
    return Span("an offer", trip.area, begins, first.place, ends, last.place)


def shift_span(shift: Shift, area: Area, now: datetime) -> Span:
    ends = shift.ends_at or max(now, shift.starts_at) + _OPEN_SHIFT
    places = shift.start_place, shift.end_place or shift.start_place
    return Span("a shift", area, shift.starts_at, places[0], ends, places[1])


def _drive(area: Area | None, origin: Place, destination: Place, leaves: datetime) -> timedelta:
    if area:
        network = network_of(area)
        nodes = network.facing(
            *(network.stopping_places.nearest(place)[0] for place in (origin, destination))
        )
        if network.same_spot(*nodes):
            return timedelta()
        if (travel := network.travel_time(*nodes)) < UNREACHABLE:
            return moment(network.arrival(*nodes, tenths(leaves), travel)) - moment(tenths(leaves))
    return timedelta(seconds=float(metres_between(*origin, *destination)) / _QUICKEST_MPS)
