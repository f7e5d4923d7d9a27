"""One standing ride: its coming days, and skipping, pausing or ending it."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone

from dispatch.dashboard.base import log_action
from dispatch.dashboard.pages.base import page, refresh_if, show, staff_of
from dispatch.dashboard.pages.call_form import place_name
from dispatch.dashboard.pages.calls import ride_rows
from dispatch.dashboard.pages.dates import Day
from dispatch.dashboard.scope import switch_to
from dispatch.services.people.profiles import places_of
from dispatch.services.riding import standing as services
from dispatch.services.store.errors import ConflictError, FieldError
from riders.models import OVER, Pause, RideRequest, StandingRide
from routing.models import Area
from routing.service.hours import is_holiday


class ActionForm(forms.Form):
    """Each button fills in its own field."""

    first = Day(label="First day away", required=False)
    last = Day(label="Last day away", required=False)
    skip = forms.DateField(required=False)
    resume = forms.IntegerField(required=False, min_value=1, max_value=2**62)
    end = forms.BooleanField(required=False)


@page("riders.view_standingride")
def standing_ride(request: HttpRequest, area: Area, pk: int) -> HttpResponse:
    row = get_object_or_404(StandingRide.objects.select_related("area", "rider"), pk=pk)
    switch_to(request, row.area)
    is_pending = row.rides.filter(status=RideRequest.Status.PENDING).exists()
    if "HX-Request" in request.headers:
        return refresh_if(not is_pending)
    form = ActionForm(request.POST if request.method == "POST" else None, label_suffix="")
    if form.is_valid():
        try:
            done = _act(request, row, form.cleaned_data)
        except (ConflictError, FieldError) as error:
            form.add_error(None, error.sentence)
        else:
            log_action(request, row, done)
            messages.success(request, done)
            return redirect("standing-ride", pk)
    today, usual = timezone.localdate(), places_of(row.rider)
    rides = row.rides.filter(standing_day__gte=today) | row.rides.exclude(status__in=OVER)
    days = [] if row.ended_at else row.recurrence.days(today, row.booked_until or today)
    return show(
        request,
        "standing_ride",
        str(row),
        standing=row,
        form=form,
        is_pending=is_pending,
        ends=[place_name(row.area, usual, at) for at in (row.origin, row.destination)],
        rows=ride_rows(rides),
        pauses=row.pauses.filter(last__gte=today),
        holidays=[
            (day, row.area.holidays[day.isoformat()]) for day in days if is_holiday(row.area, day)
        ],
        alerts=row.alerts.filter(resolved_at=None).order_by("pk"),
    )


def _act(request: HttpRequest, row: StandingRide, given: dict[str, Any]) -> str:
    actor = staff_of(request)
    if given["end"]:
        services.end_standing(row, actor)
        return "It has ended, and its coming rides are cancelled."
    if given["resume"]:
        services.resume_standing(row, Pause(pk=given["resume"]), actor)
        return "Those days are booked again."
    if given["skip"]:
        services.skip_day(row, given["skip"], actor)
        return f"{given['skip']:%A %-d %B} is skipped."
    if not given["first"]:
        raise FieldError("first", "Give the first day on which the rider is away.")
    services.pause_standing(row, given["first"], given["last"] or given["first"], actor)
    return "It is paused, and the rides of those days are cancelled."
