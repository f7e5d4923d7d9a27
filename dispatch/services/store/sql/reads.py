"""What a booking reads."""

from collections.abc import Collection
from datetime import datetime
from typing import NamedTuple

import psycopg
from django.contrib.auth.models import User
from django.db import connection
from django.db.models import F, FloatField, Func
from knox.models import AuthToken

from dispatch.models import Match, Stop, Trip
from dispatch.models.matches import STANDING
from dispatch.models.trips import LIVE
from dispatch.services.store.sql.statements import Select, loaded, run
from drivers.models import Driver
from riders.models import Rider, RideRequest
from routing.models import Area

_TOKEN = Select(
    """{token} JOIN {account} ON account.id = token.user_id
    LEFT JOIN {rider} ON rider.user_id = account.id WHERE digest = %(digest)s""",
    token=AuthToken,
    account=User,
    rider=Rider,
)
_AREAS = Select(
    "{area} JOIN routing_network AS map ON map.id = area.network_id ORDER BY area.id DESC",
    area=Area,
    box="ARRAY[map.south, map.west, map.north, map.east]",
)
# NO KEY UPDATE lets the API go on storing requests and positions that refer to the area.
_LOCKED_AREA = Select("{area} WHERE id = %(id)s FOR NO KEY UPDATE", area=Area)
_TRIP = Select("{trip} WHERE id = %(id)s", trip=Trip)
_EXCLUDED_FOR_RIDE = f"""ARRAY(
    SELECT trip_id FROM dispatch_match WHERE status IN ('declined', 'expired') AND request_id = ANY(
        ride.id || ARRAY(SELECT id FROM riders_riderequest WHERE parent_id = ride.id))
    UNION ALL
    SELECT id FROM dispatch_trip WHERE status IN {LIVE} AND driver_id = (
        SELECT drivers_driver.id FROM drivers_driver JOIN riders_rider USING (user_id)
        WHERE riders_rider.id = ride.rider_id))"""
_EXCLUDED = Select(
    "riders_riderequest AS ride WHERE id = ANY(%(ids)s::bigint[])",
    id="id",
    trips=_EXCLUDED_FOR_RIDE,
)
_DUE = Select(
    """(SELECT ARRAY(SELECT id FROM dispatch_trip WHERE area_id = %(area)s AND has_room)) AS room
    LEFT JOIN {ride} ON ride.area_id = %(area)s AND status = 'pending' AND parent_id IS NULL
    ORDER BY ride.opens_at > %(soon)s, ride.import_id <> '', ride.id LIMIT %(most)s""",
    with_room="room.array",
    ride=RideRequest,
    excluded=_EXCLUDED_FOR_RIDE,
)
_UNCOVERED_COST = f"""SELECT own_cost - (
    SELECT coalesce(sum(driver_gain), 0)::bigint FROM dispatch_match
    WHERE trip_id = trip.id AND status IN {STANDING}
) FROM dispatch_trip AS trip WHERE id = %s"""
_RIDE = Select(
    f"""{{ride}} JOIN routing_area AS area ON area.id = ride.area_id
    LEFT JOIN {{seat}} ON seat.request_id = ride.id AND seat.status IN {STANDING}
    LEFT JOIN {{trip}} ON trip.id = seat.trip_id LEFT JOIN {{driver}} ON driver.id = trip.driver_id
    LEFT JOIN {{pickup}} ON (pickup.request_id, pickup.trip_id) = (ride.id, trip.id)
        AND pickup.kind = 'pickup'
    LEFT JOIN {{dropoff}} ON (dropoff.request_id, dropoff.trip_id) = (ride.id, trip.id)
        AND dropoff.kind = 'dropoff'
    WHERE ride.id = %(id)s LIMIT 1""",
    ride=RideRequest,
    area="area.name",
    seat=Match,
    trip=Trip,
    driver=Driver,
    pickup=Stop,
    dropoff=Stop,
)
_BUCKETS = """SELECT id, data FROM dispatch_trip LEFT JOIN dispatch_tripbuckets ON trip_id = id
    WHERE area_id = %s"""


class Due(NamedTuple):
    with_room: list[int]  # The trips on which waiting requests have yet to be tried.
    pending: list[tuple[RideRequest, list[int]]]  # By rank and age, each with its excluded trips.


def token_with_account(digest: str) -> tuple[AuthToken, User] | None:
    """The account comes with its rider."""
    for token, user, rider in _TOKEN(digest=digest):
        User.rider.related.set_cached_value(user, rider)
        return token, user
    return None


def areas_with_bounds() -> list[tuple[Area, list[float]]]:
    """Those with a map, newest first, each with its south, west, north and east."""
    return [(area, box) for area, box in _AREAS()]


def locked_area(area_id: int) -> Area:
    area: Area = _LOCKED_AREA(id=area_id)[0][0]
    return area


def trip_row(trip_id: int) -> Trip:
    trip: Trip = _TRIP(id=trip_id)[0][0]
    return trip


def excluded_trips(requests: Collection[RideRequest]) -> dict[int, set[int]]:
    """By request: the trips that have turned it down, and those that its rider drives."""
    return {number: set(trips) for number, trips in _EXCLUDED(ids=[each.pk for each in requests])}


def due_for_matching(area_id: int, most: int, soon: datetime) -> Due:
    rows = _DUE(area=area_id, most=most, soon=soon)
    return Due(rows[0][0], [(ride, excluded) for _, ride, excluded in rows if ride])


def uncovered_cost(trip_id: int) -> int:
    """What is left of a driver's own cost after the riders' fares, in minor units."""
    ((cost,),) = run(_UNCOVERED_COST, [trip_id])
    return int(cost)


def is_pending(request_id: int) -> bool:
    pending = "SELECT FROM riders_riderequest WHERE id = %s AND status = 'pending'"
    return bool(run(pending, [request_id]))


def ride_with_match(request_id: int) -> tuple[RideRequest, Match | None]:
    """The ride comes with its stops and its area's name, and the match with trip and driver."""
    ((ride, area_name, match, trip, driver, *stops),) = _RIDE(id=request_id)
    ride.area = loaded(Area, [("id", ride.area_id), ("name", area_name)])
    ride.all_stops = [stop for stop in stops if stop]
    if match:
        match.request, match.trip, trip.driver = ride, trip, driver
    return ride, match


def all_buckets(area_id: int) -> list[tuple[int, bytes]]:
    """By trip."""
    return _in_binary(f"{_BUCKETS} AND data IS NOT NULL", area_id)


def buckets_since(
    area_id: int, revision: int, also: Collection[int]
) -> list[tuple[int, bytes | None]]:
    """Of the trips that have changed, and of some others. None for one that takes no riders."""
    changed = f"{_BUCKETS} AND (revision > %s OR id = ANY(%s))"
    return [*_in_binary(changed, area_id, revision, list(also))]


def seconds_between(start: str, end: str) -> Func:
    """For the ORM, whose own `Extract` sums in decimals and is several times slower."""
    epoch = "date_part('epoch', %(expressions)s)"
    return Func(F(end) - F(start), template=epoch, output_field=FloatField())


def _in_binary(sql: str, *values: object) -> list[tuple[int, bytes]]:
    """That halves the bytes of a full load."""
    with connection.wrap_database_errors, psycopg.Cursor(connection.connection) as cursor:
        return cursor.execute(sql, values, binary=True).fetchall()
