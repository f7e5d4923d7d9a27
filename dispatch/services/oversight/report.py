"""The report of a period: a line for each ride, and their sums by funder, van or purpose."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet, Sum
from django.db.models.functions import Coalesce

from dispatch.models import Match
from dispatch.models.matches import LATE_AFTER, STANDING
from dispatch.services.oversight.van_work import Work, work_by_ride
from riders.models import OFFER_DECLINED, RideRequest, Service
from routing.errors import InputError
from routing.models import Area
from routing.times import TENTH

Status = RideRequest.Status
GROUPINGS = ("funder", "van", "purpose")
MONEY = ("full_fares", "fares_due", "collected", "funded")
MAX_DAYS = 366
PRIVATE_CARS = "Private cars"
_LAST_SEATS = (*STANDING, Match.Status.CANCELLED, Match.Status.NO_SHOW)


class Counts(NamedTuple):
    """Of one ride or of many. Money is in minor units, and counts only rides that were made."""

    rides: int = 0
    passengers: int = 0
    denials: int = 0
    declined_offers: int = 0
    cancellations: int = 0
    no_shows: int = 0
    punctual_pickups: int = 0
    punctual_dropoffs: int = 0
    revenue_s: int = 0
    revenue_m: int = 0
    deadhead_s: int = 0
    deadhead_m: int = 0
    full_fares: int = 0
    fares_due: int = 0  # From the riders, after concessions.
    collected: int = 0
    funded: int = 0  # What is left of the full fares. It falls to the ride's funder.


class Line(NamedTuple):
    ride: int
    time: datetime  # That was asked for: of the pickup, or else of the appointment.
    rider: str
    status: str
    funder: str
    van: str
    purpose: str
    picked_up_at: datetime | None
    dropped_off_at: datetime | None
    counts: Counts
    is_unrecorded: bool  # A van carried it, and nobody has said what was collected.


def rides_travelling(area: Area, first: date, last: date) -> QuerySet[RideRequest]:
    """By the day of travel, whenever they were booked. Each has that `time`.

    Of a journey with public transport, only the parts by car count.
    """
    if not 0 <= (last - first).days < MAX_DAYS:
        raise InputError(f"The period must run forward, for at most {MAX_DAYS} days.")
    start, end = (datetime.combine(day, time(), area.zone) for day in (first, last + timedelta(1)))
    rides = RideRequest.objects.annotate(time=Coalesce("depart_after", "arrive_by", "opens_at"))
    rides = rides.filter(area=area, time__gte=start, time__lt=end)
    given_up = Q(parent__isnull=False, status__in=[Status.CANCELLED, Status.UNMATCHED])
    return rides.exclude(Q(service=Service.TRANSIT, parent=None) | given_up)


def report_lines(area: Area, first: date, last: date) -> list[Line]:
    rides: Any = rides_travelling(area, first, last)
    matches = Match.objects.filter(request__in=rides, status__in=_LAST_SEATS).order_by("pk")
    columns = (
        *("request_id", "trip_id", "trip__shift", "trip__vehicle", "fare", "discount"),
        *("pickup_by", "arrive_by", "arrived_at", "picked_up_at", "dropped_off_at"),
    )
    seats = {each.request_id: each for each in matches.values_list(*columns, named=True)}
    work = work_by_ride(area, {each.trip_id for each in seats.values() if each.dropped_off_at})
    own = "pk", "time", "rider__name", "status", "funder", "purpose", "reason", "seats"
    # A rider whose van broke down may have paid in that one.
    paid = Match.objects.filter(request__in=rides, collected__isnull=False)
    collected = dict(paid.values_list("request").annotate(Sum("collected")))
    return [
        _line(ride, seats.get(ride.pk), work.get(ride.pk, Work()), collected.get(ride.pk))
        for ride in rides.order_by("time", "pk").values_list(*own, named=True)
    ]


def total_of(lines: Iterable[Line]) -> Counts:
    return Counts(*map(sum, zip(*(line.counts for line in lines), strict=True)))


def totals_by(grouping: str, lines: Iterable[Line]) -> dict[str, Counts]:
    """In the order of their names. Rides that have none come last, and open ones do not count."""
    groups = defaultdict(list)
    for line in lines:
        if any(line.counts):
            groups[getattr(line, grouping)].append(line)
    return {
        name: total_of(groups[name]) for name in sorted(groups, key=lambda name: (not name, name))
    }


def _line(ride: Any, seat: Any, work: Work, collected: int | None) -> Line:
    counts = _counts(ride, seat, work, collected)
    if seat is None or ride.status == Status.UNMATCHED:
        return Line._make([*ride[:5], "", ride.purpose, None, None, counts, False])
    van = seat.trip__vehicle if seat.trip__shift else PRIVATE_CARS
    times = seat.picked_up_at, seat.dropped_off_at
    is_unrecorded = bool(counts.fares_due and seat.trip__shift) and collected is None
    return Line._make([*ride[:5], van, ride.purpose, *times, counts, is_unrecorded])


def _counts(ride: Any, seat: Any, work: Work, collected: int | None) -> Counts:
    if ride.status != Status.COMPLETED:
        is_unmatched, is_declined = ride.status == Status.UNMATCHED, ride.reason == OFFER_DECLINED
        return Counts(
            denials=int(is_unmatched and not is_declined),
            declined_offers=int(is_unmatched and is_declined),
            cancellations=int(ride.status == Status.CANCELLED),
            no_shows=int(ride.status == Status.NO_SHOW),
        )
    grace, full_fare = LATE_AFTER * TENTH, seat.fare + seat.discount
    if collected is None:  # A private driver is paid by the rider, and tells nobody.
        collected = 0 if seat.trip__shift else seat.fare
    return Counts(
        rides=1,
        passengers=ride.seats,
        punctual_pickups=int((seat.arrived_at or seat.picked_up_at) <= seat.pickup_by + grace),
        punctual_dropoffs=int(seat.dropped_off_at <= seat.arrive_by + grace),
        full_fares=full_fare,
        fares_due=seat.fare,
        collected=collected,
        funded=max(0, full_fare - collected),
        **work._asdict(),
    )
