"""The nearest times at which a ride could be served. Nothing here writes or holds a seat."""

from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from django.utils import timezone

from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.replanning import without
from dispatch.models.matches import ACTIVE
from dispatch.services.matching.at_once import mirror_around
from dispatch.services.matching.options import Asking
from dispatch.services.matching.pending import first_option
from dispatch.services.matching.wishes import remade
from dispatch.services.store.mirror import Mirror
from dispatch.services.store.sql.reads import excluded_trips
from riders.models import RideRequest
from routing.models.journey import TIMES
from routing.network_files import network_of
from routing.times import moment, tenths

_STEP = timedelta(minutes=5)


class OtherTime(NamedTuple):
    time: datetime  # In place of the ride's `wished_time`.
    departs_at: datetime
    arrives_at: datetime


def nearest_times(ride: RideRequest) -> list[OtherTime]:
    """One earlier and one later, if there are any within the area's limit. The nearer is first.

    The ride need not be stored, and may be a stored one as it is to become. An arrival after an
    appointment is no offer, so a ride to one is only ever offered an earlier time.
    """
    area, now, wished = ride.area, timezone.now(), ride.wished_time
    reach = timedelta(seconds=area.negotiation_s)
    mirror = mirror_around(ride, reach)
    shunned = excluded_trips([ride]).get(ride.pk, set())
    _leave_out(mirror, ride, tenths(now))
    after, before = _bounds(ride, now)

    def tried(time: datetime) -> OtherTime | None:
        if time <= after or (before and time >= before):
            return None
        try:
            moved = remade(ride, now, times_at(ride, time))
            legs = first_option(moved, Asking(area, mirror, moved, tenths(now), shunned)).legs
        except Refusal:
            return None
        return OtherTime(time, moment(legs[0].departs), moment(legs[-1].arrives))

    found, steps = [], reach // _STEP + 1
    on_the_clock = datetime.fromtimestamp(wished.timestamp() // _STEP.seconds * _STEP.seconds, UTC)
    for way in (-1, 1) if ride.depart_after else (-1,):
        times = (on_the_clock + way * number * _STEP for number in range(steps + 1))
        within = (time for time in times if timedelta() < way * (time - wished) <= reach)
        if nearest := next(filter(None, map(tried, within)), None):
            found.append(nearest)
    return sorted(found, key=lambda each: abs(each.time - wished))


def times_at(ride: RideRequest, time: datetime) -> dict[str, Any]:
    """The ride's times, moved together. An appointment stays, where a pickup is named as well."""
    shift = timedelta(seconds=time.timestamp() - ride.wished_time.timestamp())
    times = {name: (own := getattr(ride, name)) and own + shift for name in TIMES}
    return times | ({"arrive_by": ride.arrive_by} if ride.depart_after else {})


def _bounds(ride: RideRequest, now: datetime) -> tuple[datetime, datetime | None]:
    """A ride and its return keep their order."""
    other = ride.other_way
    if not other or other.is_over or other.status == RideRequest.Status.WILL_CALL:
        return now, None
    return (max(now, other.closes_at), None) if ride.is_return else (now, other.opens_at)


def _leave_out(mirror: Mirror, ride: RideRequest, now: int) -> None:
    """The seat that the ride has would be given up."""
    match = ride.matches.filter(status__in=ACTIVE).first() if ride.pk else None
    for matcher in mirror.matchers.values():
        if match and match.trip_id in matcher:
            mirror.put(without(network_of(ride.area), matcher.trip(match.trip_id), {ride.pk}, now))
