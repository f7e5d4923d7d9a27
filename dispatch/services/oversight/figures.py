"""How an area's services have done, by hour or by day."""

from collections import defaultdict
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.db.models import Count, F, Q, QuerySet, Sum
from django.db.models.functions import Trunc

from dispatch.models import Match
from dispatch.models.matches import LATE_AFTER
from dispatch.services.store.sql.reads import seconds_between
from riders.models import RideRequest
from routing.graph.units import SECOND
from routing.models import Area

Sums = dict[str, float]
Status = RideRequest.Status


class Figure(NamedTuple):
    key: str
    title: str
    unit: str
    meaning: str
    total: str
    divisor: str | None = None
    factor: float = 1

    def of(self, sums: Sums) -> float | None:
        divisor = sums.get(self.divisor, 0) if self.divisor else 1
        return round(self.factor * sums.get(self.total, 0) / divisor, 2) if divisor else None


FIGURES = [
    Figure("requests", "Requests", "", "Made in the period", "requests"),
    Figure(
        "served_pct",
        "Served",
        "%",
        "Of the requests that were served or refused",
        "served",
        "settled",
        100,
    ),
    Figure(
        "wait_min",
        "Wait",
        "min",
        "From the earliest pickup to the real one",
        "waited",
        "rides",
        1 / 60,
    ),
    Figure(
        "detour_pct", "Detour", "%", "Time aboard beyond the direct drive", "beyond", "direct", 100
    ),
    Figure("occupancy", "Occupancy", "riders", "Aboard after a pickup", "aboard", "rides"),
    Figure(
        "driving_saved_h",
        "Driving saved",
        "h",
        "Direct drives, less what the rides added",
        "spared",
        None,
        1 / 3600,
    ),
    Figure(
        "punctual_pct",
        "Punctual",
        "%",
        "Within a minute of the promised arrival",
        "punctual",
        "rides",
        100,
    ),
    Figure(
        "matching_ms",
        "Matching time",
        "ms",
        "From a request to its first outcome",
        "answering",
        "answered",
        1000,
    ),
]


def requests_in(area: Area, start: datetime, end: datetime, service: str) -> QuerySet[RideRequest]:
    """One that went unserved counts for each service that it asked."""
    requests = RideRequest.objects.filter(
        area=area, parent=None, created_at__gte=start, created_at__lt=end
    )
    return (
        requests.filter(Q(service=service) | Q(service="", services__contains=[service]))
        if service
        else requests
    )


def sums_by_period(
    area: Area, start: datetime, end: datetime, service: str
) -> tuple[dict[datetime, Sums], Sums]:
    """By hour for up to two days, and otherwise by day. Also the sums over all."""
    by_hour = end - start <= timedelta(days=2, hours=1)
    is_served = ~Q(service="") & ~Q(status__in=[Status.CANCELLED, Status.UNMATCHED])
    asked = requests_in(area, start, end, service).values(
        period=Trunc("created_at", "hour" if by_hour else "day", tzinfo=area.zone)
    )
    rides = Match.objects.filter(trip__area=area, dropped_off_at__gte=start, dropped_off_at__lt=end)
    rides = rides.filter(request__service=service) if service else rides
    done = rides.values(
        period=Trunc("dropped_off_at", "hour" if by_hour else "day", tzinfo=area.zone)
    )
    rows: list[Any] = [
        *asked.annotate(
            requests=Count("pk"),
            served=Count("pk", filter=is_served),
            settled=Count("pk", filter=is_served | Q(status=Status.UNMATCHED)),
            answered=Count("answer_s"),
            answering=Sum("answer_s"),
        ),
        *done.annotate(
            rides=Count("pk"),
            waited=Sum(seconds_between("pickup_from", "picked_up_at")),
            direct=Sum("direct_s"),
            beyond=Sum(seconds_between("picked_up_at", "dropped_off_at") - F("direct_s")),
            aboard=Sum("seats_taken"),
            spared=Sum(F("direct_s") - F("added_driving_s")),
            punctual=Count(
                "pk",
                filter=Q(
                    dropped_off_at__lte=F("arrive_by") + timedelta(seconds=LATE_AFTER / SECOND)
                ),
            ),
        ),
    ]
    step, first = timedelta(hours=1 if by_hour else 24), start.astimezone(area.zone)
    periods: dict[datetime, Sums] = {
        first + at * step: {} for at in range(round((end - start) / step))
    }
    total: Sums = defaultdict(float)
    for row in rows:
        own = periods.setdefault(row.pop("period"), {})
        for name, value in row.items():
            own[name], total[name] = value or 0, total[name] + (value or 0)
    return {each: sums for each, sums in sorted(periods.items()) if each < end}, total
