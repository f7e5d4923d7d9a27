"""Each vehicle's day."""

from collections import defaultdict
from datetime import UTC, datetime, time, timedelta
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.db.models import Exists, OuterRef, Q
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from dispatch.dashboard.pages.base import page, show
from dispatch.dashboard.pages.dates import Day
from dispatch.models import Stop, Trip
from dispatch.models.trips import LIVE
from drivers.models import Break
from riders.models import Service
from routing.models import Area

_ROWS = 30
_HOUR = timedelta(hours=1)


class DayForm(forms.Form):
    day = Day(required=False)
    service = forms.ChoiceField(
        choices={"taxi": "Taxis", "carpool": "Carpools with riders"}, required=False
    )
    vehicle = forms.CharField(max_length=100, required=False)


@page("dispatch.view_trip")
def timeline(request: HttpRequest, area: Area) -> HttpResponse:
    form = DayForm(
        {"day": timezone.localdate(), "service": "taxi", **request.GET.dict()}, label_suffix=""
    )
    form.is_valid()
    day = form.cleaned_data.get("day") or timezone.localdate()
    start, end = (
        datetime.combine(day + timedelta(ahead), time(), area.zone).astimezone(UTC)
        for ahead in (0, 1)
    )
    trips = area.trips.filter(vehicle__icontains=form.cleaned_data.get("vehicle", ""))
    stops = Stop.objects.filter(time__gte=start, time__lt=end)
    if form.cleaned_data.get("service") == Service.CARPOOL:
        trips = trips.filter(
            Exists(stops.filter(trip=OuterRef("pk"), kind=Stop.Kind.PICKUP)),
            service=Service.CARPOOL,
        )
    else:
        trips = trips.filter(Q(status__in=LIVE) | Q(closed_at__gte=start), shift__starts_at__lt=end)
    shown = Paginator(
        trips.select_related("driver", "shift").order_by("vehicle", "pk"), _ROWS
    ).get_page(request.GET.get("page"))
    bars = _bars(list(shown), start, end)
    times = [
        each
        for own in bars.values()
        for bar in own
        if bar["kind"] != "duty"
        for each in (bar["from"], bar["to"])
    ]
    now = timezone.now()
    times += [now - _HOUR / 4, now + _HOUR / 4] if start <= now < end else []
    # From the hour before the first ride to the hour after the last.
    first = start + (max(start, min(times, default=start)) - start) // _HOUR * _HOUR
    last = end - (end - min(end, max(times, default=end))) // _HOUR * _HOUR

    def percent(moment: datetime) -> float:
        return round(100 * min(1, max(0, (moment - first) / max(_HOUR, last - first))), 3)

    rows = []
    for trip in shown:
        lanes = _laned(bars[trip.pk])
        for bar in bars[trip.pk]:
            bar |= {
                "left": percent(bar["from"]),
                "width": percent(bar["to"]) - percent(bar["from"]),
            }
        rows.append({"trip": trip, "bars": bars[trip.pk], "lanes": lanes})
    step = _HOUR / 4 if last - first <= 3 * _HOUR else _HOUR * (1 + (last - first > 12 * _HOUR))
    ticks = [
        (each, percent(each))
        for each in (first + at * step for at in range((last - first) // step))
    ]
    return show(
        request,
        "timeline",
        "Timeline",
        form=form,
        shown=shown,
        rows=rows,
        ticks=ticks,
        now=first < now < last and percent(now),
    )


def _bars(trips: list[Trip], start: datetime, end: datetime) -> dict[int, list[dict[str, Any]]]:
    bars = defaultdict(list)
    for trip in trips:
        if trip.shift:
            bars[trip.pk].append(
                {
                    "kind": "duty",
                    "from": trip.shift.starts_at,
                    "to": trip.closed_at or trip.ends_at or end,
                }
            )
    for rest in Break.objects.filter(
        shift__trip__in=trips, starts_at__lt=end, ends_at__gt=start
    ).select_related("shift__trip"):
        bars[rest.shift.trip.pk].append(
            {"kind": "break", "from": rest.starts_at, "to": rest.ends_at}
        )
    stops = Stop.objects.filter(
        trip__in=trips, request__isnull=False, time__range=(start - 6 * _HOUR, end + 6 * _HOUR)
    )
    boarded = {}
    for trip_id, ride, name, kind, at, position in stops.values_list(
        "trip", "request", "request__rider__name", "kind", "time", "position"
    ):
        if kind == Stop.Kind.PICKUP:
            boarded[trip_id, ride] = at
        elif (since := boarded.get((trip_id, ride), start)) < end and at >= start:
            kind = "made" if position is None else "planned"
            bars[trip_id].append(
                {"kind": kind, "from": since, "to": at, "ride": ride, "name": name}
            )
    return bars


def _laned(bars: list[dict[str, Any]]) -> int:
    """Rides that overlap go one below the other. Returns the number of lanes."""
    free_from: list[datetime] = []
    for bar in sorted(
        (each for each in bars if each["kind"] != "duty"), key=lambda each: each["from"]
    ):
        bar["lane"] = next(
            (at for at, free in enumerate(free_from) if free <= bar["from"]), len(free_from)
        )
        free_from[bar["lane"] : bar["lane"] + 1] = [bar["to"]]
    return max(1, len(free_from))
