"""A day of offers, bookings and drivers' reports through the services, on a clock that is set.

This process is the worker. Autovacuum goes by the real clock, so a vacuum each hour stands in.
"""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from unittest.mock import patch

import numpy as np
from django.db import connection
from django.utils import timezone

from benchmarks.live.servers import servers
from benchmarks.measures import present_memory
from benchmarks.running import Row
from benchmarks.scenarios import own_map
from dispatch.demo.commuters import commuters_on
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.trip import PICKUP
from dispatch.engine.warming import warm_search
from dispatch.models import Match, Trip, TripBuckets
from dispatch.models.trips import LIVE
from dispatch.services.driving import offers, stop_reports
from dispatch.services.matching.pending import match_area
from dispatch.services.oversight.audit import audit
from dispatch.services.people.accounts import ensure_account
from dispatch.services.riding.rides import request_ride
from dispatch.services.roads.networks import import_network
from dispatch.services.store.plan_rows import read_plans
from dispatch.services.upkeep.sweeping import sweep
from riders.models import RideRequest
from routing.models import Area
from routing.network_files import network_of
from routing.times import moment, tenths

_OFFERS, _BOOKINGS = 4, 8  # Each minute.
_NOTICE = timedelta(hours=1)
_HOURS, _HOURS_A_ROW = 24, 4


def level() -> Iterator[Row]:
    now = timezone.now()
    with servers(), patch.object(timezone, "now", lambda: now):
        warm_search()
        import_network(own_map(), "Town")
        Area.objects.update(refuses_clashes=False)  # One account stands for all riders.
        area, random = Area.objects.get(), np.random.default_rng(0)
        for hour in range(1, _HOURS + 1):
            for _ in range(60):
                now += timedelta(minutes=1)
                _book(area, random, now + _NOTICE)
                _drive(now)
            sweep()
            with connection.cursor() as cursor:
                cursor.execute("VACUUM ANALYZE")
            if hour % _HOURS_A_ROW == 0:
                yield _figures(hour)
        if faults := audit()[1]:
            raise AssertionError(f"The audit finds: {faults[0]}")


def _book(area: Area, random: np.random.Generator, leaves: datetime) -> None:
    commuters = commuters_on(network_of(area))
    driver, rider = (
        ensure_account("driver", "driver").driver,
        ensure_account("rider", "rider").rider,
    )
    for _ in range(_OFFERS):
        with suppress(Refusal):
            offers.post_offer(driver, *commuters.journey(random), depart_after=leaves, seats=3)
    for _ in range(_BOOKINGS):
        with suppress(Refusal):
            request_ride(rider, *commuters.journey(random), depart_after=leaves)
    match_area(area.pk)


def _drive(now: datetime) -> None:
    """Each driver reports the stops of the last minute, at their planned times."""
    due = Trip.objects.filter(status__in=LIVE, stops__position=1, stops__time__lte=now)
    plans = read_plans(trips := list(due.select_related("offer")))
    for trip in trips:
        for stop in (each for each in plans[trip.pk].stop_list()[1:] if each.time <= tenths(now)):
            with patch.object(timezone, "now", lambda at=stop.time: moment(at)):
                match = trip.matches.filter(request=stop.request).first()
                if match and stop.kind == PICKUP:
                    stop_reports.report_pickup(match, None)
                elif match:
                    stop_reports.report_dropoff(match)
                elif trip.offer:
                    offers.complete_offer(trip.offer)


def _figures(hour: int) -> Row:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_total_relation_size(%s)", [TripBuckets._meta.db_table])
        size = cursor.fetchone()[0]
    return {
        "Hour": hour,
        "Bookings so far": RideRequest.objects.count(),
        "Completed": Match.objects.filter(status=Match.Status.COMPLETED).count(),
        "Bucket rows": TripBuckets.objects.count(),
        "Bucket table": f"{size / 1e6:.1f} MB",
        "Worker": present_memory(),
    }
