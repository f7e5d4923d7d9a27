"""Search in the caller's own process, for what cannot wait for a worker's answer."""

from datetime import datetime, timedelta

from django.db.models import Q

from dispatch.models import Stop, TripBuckets
from dispatch.services.matching.options import Asking
from dispatch.services.matching.pending import book_option, first_option
from dispatch.services.store.change import Change
from dispatch.services.store.mirror import Mirror
from dispatch.services.store.sql.reads import excluded_trips
from riders.models import RideRequest, Service
from routing.models import Area

# A rider who walks or takes a bus first meets their car after they have set out.
_ON_THE_WAY = timedelta(hours=4)


def mirror_around(
    ride: RideRequest, reach: timedelta = timedelta(), only: int | None = None
) -> Mirror:
    """Of only those trips that run within `reach` of the ride's window."""
    area, first, last = ride.area, ride.opens_at - reach, ride.closes_at + reach
    if ride.max_walk_m or not set(ride.services) <= {Service.TAXI, Service.CARPOOL}:
        last += _ON_THE_WAY
    buckets = [each for each in _buckets(area, first, last) if only in (None, each[0])]
    (mirror := Mirror(area)).load_only(area, buckets)
    return mirror


def serve(change: Change, ride: RideRequest, only: int | None = None) -> None:
    """Book a stored ride that has no seat, or raise the Refusal. `only` names a trip."""
    mirror = mirror_around(ride, only=only)
    for trip in change.changed_trips:
        if trip.takes_riders and only in (None, trip.pk):
            mirror.put(change.plan(trip))
    asking = Asking(change.area, mirror, ride, change.now, excluded_trips([ride])[ride.pk])
    book_option(change, asking, ride, first_option(ride, asking))


def _buckets(area: Area, first: datetime, last: datetime) -> list[tuple[int, bytes]]:
    """Without the lock, the area may have a newer map by now. Its buckets are then left out."""
    begun = Stop.objects.filter(Q(time__lte=last) | Q(earliest__lte=last), position=0)
    rows = TripBuckets.objects.filter(
        Q(trip__ends_at=None) | Q(trip__ends_at__gte=first),
        trip__area=area,
        trip__area__network=area.network_id,
        trip__in=begun.filter(trip__area=area).values("trip"),
    )
    return [(trip, bytes(data)) for trip, data in rows.order_by("pk").values_list("trip", "data")]
