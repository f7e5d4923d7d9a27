"""What an area's riders have asked of its taxis: lately, and on like days before."""

from datetime import date, datetime, time, timedelta

import numpy as np
from django.db.models import Count, F, Q, QuerySet
from django.db.models.functions import Round

from dispatch.engine.insertion.outlook import LASTS
from dispatch.planning.forecast import AHEAD, MEMORY, NO_HISTORY, Usual
from dispatch.planning.jobs import Asked
from riders.models import RideRequest, Service
from routing.graph.geometry import Place
from routing.models import Area
from routing.network_files import network_of
from routing.service.like_days import like_days, same_time_on
from routing.times import TENTH, moment, tenths

_DAYS_BACK = 21


def recent_requests(area: Area, now: int) -> list[Asked]:
    requests = _for_taxis(area).filter(created_at__gte=moment(now - MEMORY))
    ends = ("origin_lat", "origin_lon", "destination_lat", "destination_lon")
    rows = list(requests.order_by("pk").values_list(*ends, "opens_at", "reason"))
    snap = network_of(area).for_taxis.stopping_places.nearest_to_each
    origins = snap([Place(*row[:2]) for row in rows])[0].tolist()
    destinations = snap([Place(*row[2:4]) for row in rows])[0].tolist()
    return [
        Asked(origin, destination, tenths(row[4]), row[5])
        for origin, destination, row in zip(origins, destinations, rows, strict=True)
    ]


def usual_requests(area: Area, now: int, span: int) -> Usual:
    """The database counts them by squares of about 100 m. A day with no request is unknown."""
    today = moment(now).astimezone(area.zone).date()
    earlier = (today - timedelta(days=back) for back in range(1, _DAYS_BACK + 1))
    if not (days := like_days(today, (day for day in earlier if _had_requests(area, day)))):
        return NO_HISTORY
    lately, soon = Q(), Q()
    for then in (same_time_on(day, moment(now), area.zone) for day in days):
        lately |= Q(created_at__gte=then - span * TENTH, created_at__lt=then)
        soon |= Q(created_at__gte=then, created_at__lt=then + AHEAD * TENTH)
    requests = _for_taxis(area).filter(lately | soon, opens_at__lte=F("created_at") + LASTS * TENTH)
    squares = requests.values_list(Round("origin_lat", 3), Round("origin_lon", 3))
    rows = list(squares.annotate(lately=Count("pk", filter=lately), soon=Count("pk", filter=soon)))
    places = [Place(*row[:2]) for row in rows]
    nodes = network_of(area).for_taxis.stopping_places.nearest_to_each(places)[0]
    return Usual(len(days), nodes, *np.array([row[2:] for row in rows], np.int64).reshape(-1, 2).T)


def _had_requests(area: Area, day: date) -> bool:
    begins = datetime.combine(day, time(), area.zone)
    within = {"created_at__gte": begins, "created_at__lt": begins + timedelta(days=1)}
    return RideRequest.objects.filter(area=area, **within).exists()


def _for_taxis(area: Area) -> QuerySet[RideRequest]:
    """But for those that a private car has taken."""
    requests = RideRequest.objects.filter(area=area, services__contains=[Service.TAXI])
    return requests.filter(service__in=["", Service.TAXI])
