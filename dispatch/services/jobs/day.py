"""The job that optimises one day's runs, for longer than the scheduled one can."""

from collections.abc import Collection
from datetime import timedelta

from django.db.models import QuerySet
from django.utils import timezone

from dispatch.models import Stop, Trip
from dispatch.services.jobs.rerouting import Rerouter, open_trips, waiting_for
from dispatch.services.oversight.day_plan import bounds_of, shifts_on
from riders.models import RideRequest, Service
from routing.models import Area

TIME_LIMIT_S = 60
_UNREPORTED_AFTER = timedelta(minutes=1)


class DayPlanner(Rerouter):
    enough_steps_a_rider = 20_000

    def settled(self, area: Area) -> Collection[int]:
        return ()

    def fleets(self, area: Area) -> list[tuple[QuerySet[Trip], QuerySet[RideRequest]]]:
        assert self.run.day
        start, end = bounds_of(area, self.run.day)
        # Nobody knows where such a van is, nor whom it has carried.
        unreported = Stop.objects.filter(
            position__gt=0,
            request__isnull=False,
            time__lt=timezone.now() - _UNREPORTED_AFTER,
            trip__shift__taxi__radio_only=True,
        )
        trips = open_trips(area, Service.TAXI).filter(shift__in=shifts_on(area, self.run.day))
        waiting = waiting_for(area, Service.TAXI).filter(closes_at__gte=start, opens_at__lt=end)
        return [(trips.exclude(stops__in=unreported), waiting)]
