"""What one account holds: no two journeys that it cannot both make, and only so many."""

from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.utils import timezone

from dispatch.models import PoolEntry, Trip
from dispatch.models.trips import LIVE
from dispatch.services.guards.spans import Span, ride_span, trip_span, wished_span
from dispatch.services.store.errors import ConflictError
from dispatch.services.store.sql.prepared import prepared
from riders.models import OVER, RideRequest
from routing.models import Area

# Journeys whose windows lie further apart than this are not compared.
_NEAR = timedelta(hours=6)
DOUBLE_BOOKED = "double_booked"


class _Ride(NamedTuple):
    pk: int
    status: str
    opens_at: datetime
    closes_at: datetime
    standing_id: int | None


@prepared
def _locked_account(user: int) -> QuerySet[Any, Any]:
    account = User.objects.select_for_update(of=("self",), no_key=True).filter(pk=user)
    # With no column of the account itself, Django would drop the `of`.
    return account.values_list("pk", "rider", "driver")


@prepared
def _open_rides(rider: int) -> QuerySet[Any, Any]:
    rides = RideRequest.objects.filter(rider=rider, parent=None).exclude(status__in=OVER)
    return rides.values_list(*_Ride._fields)


@prepared
def _entries(user: int) -> QuerySet[Any, Any]:
    return PoolEntry.objects.filter(user=user, status=PoolEntry.Status.ENTERED).values_list("pk")


class Holdings:
    """Read under the account's lock, so that of two calls at once the second sees the first."""

    def __init__(self, user_id: int) -> None:
        ((_, rider, driver),) = _locked_account(user_id)
        self._rides = list(map(_Ride._make, _open_rides(rider))) if rider else []
        self._entries, self._trips = list[PoolEntry](), list[Trip]()
        if entries := [number for (number,) in _entries(user_id)]:
            self._entries += PoolEntry.objects.filter(pk__in=entries).select_related("area")
        if driver:
            trips = Trip.objects.filter(driver=driver, status__in=LIVE)
            self._trips = list(trips.select_related("area", "shift"))

    def leave_out(self, *rides: int | None, shifts: bool = False) -> None:
        self._rides = [ride for ride in self._rides if ride.pk not in rides]
        self._trips = [trip for trip in self._trips if not (shifts and trip.shift_id)]

    def too_many(self, area: Area) -> Iterator[ConflictError]:
        """For one more. The days of a standing ride, and shifts, do not count."""
        count = sum(not ride.standing_id for ride in self._rides)
        count += sum(not trip.shift_id for trip in self._trips)
        if area.max_open_bookings is not None and count >= area.max_open_bookings:
            sentence = f"This account has {count} open bookings, which is the most. Cancel one."
            yield ConflictError("too_many_bookings", sentence)

    def clashes(
        self, area: Area, window: tuple[datetime, datetime], span: Callable[[], Span]
    ) -> Iterator[ConflictError]:
        """The new journey sets out within `window`. Its span is worked out only if need be."""
        if not (area.refuses_clashes and (held := list(self._near(*window)))):
            return
        new = span()
        for other in held:
            if not (other.leaves_time_for(new) or new.leaves_time_for(other)):
                begins, ends = (time.astimezone(area.zone) for time in (other.begins, other.ends))
                yield ConflictError(
                    DOUBLE_BOOKED,
                    f"There is already {other.name} on {begins:%-d %B} from {begins:%H:%M} to "
                    f"{ends:%H:%M}, and one person cannot make both. Cancel that, or choose "
                    "another time.",
                )

    def clashes_with(self, area: Area, span: Span) -> Iterator[ConflictError]:
        return self.clashes(area, (span.begins, span.ends), lambda: span)

    def _near(self, opens: datetime, closes: datetime) -> Iterator[Span]:
        now, opens, closes = timezone.now(), opens - _NEAR, closes + _NEAR
        if near := [
            ride.pk
            for ride in self._rides
            if ride.status != RideRequest.Status.WILL_CALL
            and ride.opens_at <= closes
            and ride.closes_at >= opens
        ]:
            rides = RideRequest.objects.filter(pk__in=near).select_related("area")
            yield from (ride_span(ride, now) for ride in rides.order_by("opens_at"))
        for entry in self._entries:
            yield wished_span(entry, now, "a pool entry")
        for trip in self._trips:
            is_later = trip.shift and trip.shift.starts_at > closes
            if not (is_later or (trip.ends_at and trip.ends_at < opens)):
                yield trip_span(trip, now)
