"""One van's run, where a dispatcher reports for its driver: now, or afterwards from the sheet."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone

from dispatch.dashboard.base import log_action
from dispatch.dashboard.pages.base import explained, page, show, staff_of
from dispatch.dashboard.pages.dates import Clock
from dispatch.dashboard.pages.day import asked_in, path_of
from dispatch.dashboard.scope import switch_to
from dispatch.engine.money.currencies import MAX_AMOUNT, in_minor_units, in_whole_units
from dispatch.services.driving.shifts import report_breakdown
from dispatch.services.driving.takings import record_collected
from dispatch.services.fleet import log_sheets
from dispatch.services.fleet.log_sheets import ALIGHTING, BOARDING, NO_SHOW, REPORTS, Entry
from dispatch.services.oversight.day_plan import Ride, Run, runs_of
from dispatch.services.store.errors import ConflictError
from drivers.models import Shift
from routing.errors import InputError
from routing.models import Area

_PAID = "paid"


@page("dispatch.view_trip")
def van_run(request: HttpRequest, area: Area, pk: int) -> HttpResponse:
    shift = get_object_or_404(Shift, pk=pk)
    switch_to(request, area := shift.taxi.area)
    # A shift with no end has a run on each day.
    shown = shift.starts_at if shift.ends_at else shift.trip.closed_at or timezone.now()
    day = asked_in(request).get("day", timezone.localdate(max(shown, shift.starts_at)))
    (run,) = runs_of(area, Shift.objects.filter(pk=pk), day)
    if request.method == "POST":
        with explained(request):
            if "breakdown" in request.POST:
                report_breakdown(shift, actor=staff_of(request))
                log_action(request, shift, "Report a breakdown")
            else:
                (_report if "report" in request.POST else _enter)(request, run)
            return redirect(request.get_full_path())
    return show(
        request,
        "van_run",
        f"{run.shift.trip.vehicle} on {day:%A} {day.day} {day:%B}",
        run=run,
        day=day,
        back=path_of(day),
        rows=[(ride, _typed(request, ride)) for ride in run.rides],
        has_started=shift.starts_at <= timezone.now(),
    )


def _report(request: HttpRequest, run: Run) -> None:
    event, _, number = request.POST["report"].partition(" ")
    match = next((each.match for each in run.rides if str(each.match.pk) == number), None)
    if not match or event not in REPORTS:
        raise ConflictError("stale", "That ride is no longer on this run. Nothing was reported.")
    REPORTS[event](match, actor=staff_of(request))
    log_action(request, match.request, f"Report: {event.replace('_', '-')}")


@transaction.atomic
def _enter(request: HttpRequest, run: Run) -> None:
    actor = staff_of(request)
    entries = [entry for ride in run.rides for entry in _entries(request, ride)]
    log_sheets.enter_times(run.shift, entries, actor)
    for ride in run.rides:
        if (text := _typed(request, ride)[_PAID]) != _stored(ride)[_PAID] and text:
            try:
                amount = forms.DecimalField(min_value=0, max_value=MAX_AMOUNT).clean(text)
                record_collected(ride.match, in_minor_units(amount, ride.match.currency), actor)
            except (ConflictError, ValidationError):
                who = ride.match.request.rider
                sentence = f"What {who} paid needs an amount, and a pickup. Nothing was entered."
                raise InputError(sentence) from None
    log_action(request, run.shift, "Enter the sheet")
    messages.success(request, "The sheet is saved.")


def _entries(request: HttpRequest, ride: Ride) -> Iterator[Entry]:
    match, typed, stored = ride.match, _typed(request, ride), _stored(ride)
    is_missed = bool(typed[NO_SHOW]) and match.is_active
    for event in (BOARDING, ALIGHTING):
        if typed[event] and typed[event] != stored[event]:
            at = _nearest(typed[event], match.pickup_from)
            yield Entry(match.request_id, NO_SHOW if is_missed and event == BOARDING else event, at)
    if is_missed and not typed[BOARDING]:
        yield Entry(match.request_id, NO_SHOW, min(match.pickup_by, timezone.now()))


def _stored(ride: Ride) -> dict[str, str]:
    match = ride.match
    times = {BOARDING: match.picked_up_at, ALIGHTING: match.dropped_off_at, NO_SHOW: None}
    texts = {event: f"{timezone.localtime(at):%H:%M}" if at else "" for event, at in times.items()}
    return texts | {_PAID: f"{in_whole_units(*match.paid):f}" if match.paid else ""}


def _typed(request: HttpRequest, ride: Ride) -> dict[str, str]:
    """What was sent, so that a refusal loses none of it, or else what is stored."""
    return {
        event: request.POST.get(f"{event}-{ride.match.pk}", text)
        for event, text in _stored(ride).items()
    }


def _nearest(text: str, planned: datetime) -> datetime:
    """A run may pass midnight, so the day is the one that lies nearest to the plan."""
    try:
        clock = Clock().clean(text)
    except ValidationError:
        raise InputError(f"“{text}” is not a time, such as 08:30. Nothing was entered.") from None
    local = timezone.localtime(planned)
    days = (local.date() + timedelta(ahead) for ahead in (-1, 0, 1))
    times = (datetime.combine(day, clock, local.tzinfo) for day in days)
    return min(times, key=lambda each: abs(each - planned))
