"""One day's work: each van's run, and the rides that have no van."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta

from django.db.models import Q, QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone

from dispatch.models import Match, Stop, Trip
from dispatch.models.matches import ON_THE_RUN
from dispatch.services.roads.places import name_stops
from drivers.models import Shift
from riders.models import DECLINED, RideRequest, Service
from routing.models import Area

_OVERDUE_AFTER = timedelta(minutes=5)
_UNSERVED = (RideRequest.Status.PENDING, RideRequest.Status.WAITING, RideRequest.Status.UNMATCHED)


@dataclass
class Ride:
    """A no-show has no stops."""

    match: Match
    pickup: Stop | None = None
    dropoff: Stop | None = None

    @property
    def price(self) -> dict[str, object]:
        return self.match.price._asdict()

    @property
    def time(self) -> datetime:
        return self.pickup.time if self.pickup else self.match.pickup_from

    @property
    def is_overdue(self) -> bool:
        ahead = [stop for stop in (self.pickup, self.dropoff) if stop and not stop.is_done]
        due = [min(stop.time, stop.latest or stop.time) for stop in ahead]
        is_at_the_door = self.match.arrived_at and not self.match.picked_up_at
        return bool(due) and not is_at_the_door and min(due) < timezone.now() - _OVERDUE_AFTER


@dataclass
class Run:
    shift: Shift
    rides: list[Ride] = field(default_factory=list)
    stops: list[tuple[Stop, Ride | None]] = field(default_factory=list)  # With breaks ahead.


def bounds_of(area: Area, day: date) -> tuple[datetime, datetime]:
    start = datetime.combine(day, time(), area.zone)
    return start, start + timedelta(days=1)


def shifts_on(area: Area, day: date) -> QuerySet[Shift]:
    """Those that are worked in some part of it."""
    start, end = bounds_of(area, day)
    shifts = Shift.objects.filter(trip__area=area, starts_at__lt=end)
    shifts = shifts.alias(over_at=Coalesce("ends_at", "trip__closed_at"))
    shifts = shifts.filter(Q(over_at=None) | Q(over_at__gt=start))
    shifts = shifts.exclude(trip__closed_at__lt=start).exclude(trip__status=Trip.Status.WITHDRAWN)
    return shifts.order_by("trip__vehicle", "starts_at")


def runs_of(area: Area, shifts: QuerySet[Shift], day: date) -> list[Run]:
    """A shift of more than a day has only that day's rides."""
    shifts = shifts.select_related("trip", "taxi", "driver").prefetch_related("breaks")
    runs = {shift.trip.pk: Run(shift) for shift in shifts}
    start, end = bounds_of(area, day)
    whole = [number for number, run in runs.items() if _is_short(run.shift)]
    matches = Match.objects.filter(trip__in=list(runs), status__in=ON_THE_RUN)
    matches = matches.filter(Q(trip__in=whole) | Q(pickup_by__gte=start, pickup_from__lt=end))
    rides: dict[int, dict[int | None, Ride]] = defaultdict(dict)
    for match in matches.select_related("request__rider"):
        rides[match.trip_id][match.request_id] = Ride(match)
    stops = Stop.objects.filter(trip__in=list(runs)).filter(
        Q(request__in=matches.values("request")) | Q(kind=Stop.Kind.BREAK)
    )
    for stop in stops:
        if ride := rides[stop.trip_id].get(stop.request_id):
            setattr(ride, stop.kind, stop)
        if ride or stop.kind == Stop.Kind.BREAK:
            runs[stop.trip_id].stops.append((stop, ride))
    for number, run in runs.items():
        ridden = [ride.match for ride in rides[number].values()]
        name_stops(area.pk, [stop for stop, ride in run.stops if ride], ridden)
        run.rides = sorted(rides[number].values(), key=lambda ride: ride.time)
        # Stops that are entered afterwards may be stored in any order.
        run.stops.sort(key=lambda each: (0, each[0].time) if each[0].is_done else (1, start))
    return list(runs.values())


def unserved_on(area: Area, day: date) -> list[RideRequest]:
    """The rides that a van might have taken."""
    start, end = bounds_of(area, day)
    rides = RideRequest.objects.filter(area=area, status__in=_UNSERVED, parent=None)
    rides = rides.filter(services__contains=[Service.TAXI], closes_at__gte=start, opens_at__lt=end)
    return list(rides.exclude(DECLINED).select_related("rider").order_by("opens_at", "pk"))


def will_calls_on(area: Area, day: date) -> list[RideRequest]:
    start, end = bounds_of(area, day)
    rides = RideRequest.objects.filter(area=area, status=RideRequest.Status.WILL_CALL)
    rides = rides.filter(opens_at__gte=start, opens_at__lt=end)
    return list(rides.select_related("rider").order_by("opens_at", "pk"))


def _is_short(shift: Shift) -> bool:
    return shift.ends_at is not None and shift.ends_at - shift.starts_at <= timedelta(hours=25)
