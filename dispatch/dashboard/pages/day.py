"""One day's runs, on the screen and as sheets to print."""

from datetime import date, timedelta
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from dispatch.dashboard.base import log_action
from dispatch.dashboard.pages.base import explained, page, refresh_if, show, staff_of
from dispatch.dashboard.pages.dates import Day
from dispatch.models import Job, RunChange
from dispatch.services.fleet import locks
from dispatch.services.jobs.runs import start_run
from dispatch.services.oversight.day_plan import runs_of, shifts_on, unserved_on, will_calls_on
from dispatch.services.roads.places import name_ends, name_of
from drivers.models import Shift, Withdrawal
from riders.models import RideRequest
from routing.models import Area
from routing.service.hours import is_holiday

_SEES = "dispatch.view_trip"
_DAY = timedelta(days=1)


class _Asked(forms.Form):
    day = Day(required=False)
    shift = forms.IntegerField(required=False, min_value=1, max_value=2**62)
    lock = forms.IntegerField(required=False, min_value=1, max_value=2**62)
    unlock = forms.IntegerField(required=False, min_value=1, max_value=2**62)


def asked_in(request: HttpRequest) -> dict[str, Any]:
    """Only what is well formed."""
    (form := _Asked(request.GET.dict() | request.POST.dict())).is_valid()
    return {name: value for name, value in form.cleaned_data.items() if value}


def path_of(day: date) -> str:
    return reverse("day", query={"day": day.isoformat()})


@page(_SEES)
def day_plan(request: HttpRequest, area: Area, ahead: int = 0) -> HttpResponse:
    today, asked = timezone.localdate(), asked_in(request)
    day = asked.get("day", today + ahead * _DAY)
    if request.method == "POST":
        with explained(request):
            _act(request, area, day, asked)
        return redirect(request.get_full_path())
    optimised = area.runs.filter(job=Job.DAY, day=day).order_by("pk").last()
    if "HX-Request" in request.headers:
        return refresh_if(not optimised or optimised.finished_at is not None)
    runs = runs_of(area, shifts_on(area, day), day)
    withdrawals = Withdrawal.objects.filter(taxi__area=area, first_day__lte=day)
    name = {today: "Today, ", today + _DAY: "Tomorrow, "}.get(day, "")
    return show(
        request,
        "day",
        f"{name}{day:%A} {day.day} {day:%B}",
        day=day,
        before=path_of(day - _DAY),
        after=path_of(day + _DAY),
        is_past=day < today,
        is_holiday=is_holiday(area, day),
        runs=runs,
        ride_count=sum(len(run.rides) for run in runs),
        unserved=[(ride, *name_ends(ride)) for ride in unserved_on(area, day)],
        will_calls=[(ride, *name_ends(ride)) for ride in will_calls_on(area, day)],
        withdrawals=withdrawals.exclude(last_day__lt=day).select_related("taxi"),
        optimised=optimised,
        is_overtaken=optimised
        and optimised.changes.filter(status=RunChange.Status.SKIPPED).exists(),
        saved_min=optimised and _gain(optimised.before, optimised.after, "driving_min"),
        served=optimised and _gain(optimised.before, optimised.after, "waiting"),
    )


@page(_SEES)
def sheets(request: HttpRequest, area: Area) -> HttpResponse:
    asked = asked_in(request)
    day = asked.get("day", timezone.localdate())
    shifts = shifts_on(area, day)
    runs = runs_of(area, shifts.filter(pk=asked["shift"]) if "shift" in asked else shifts, day)
    context = {
        "area": area,
        "day": day,
        "back": path_of(day),
        "runs": [(run, *_depots(area, run.shift)) for run in runs],
    }
    return render(request, "dashboard/sheets.html", context)


def _act(request: HttpRequest, area: Area, day: date, asked: dict[str, Any]) -> None:
    actor = staff_of(request)
    if number := asked.get("lock") or asked.get("unlock"):
        ride = get_object_or_404(RideRequest, pk=number, area=area)
        (locks.lock_ride if "lock" in asked else locks.unlock_ride)(ride, actor=actor)
        log_action(request, ride, "Lock to its van" if "lock" in asked else "Unlock")
    elif "optimise" in request.POST:
        log_action(request, start_run(area, Job.DAY, actor=actor, day=day), "Start")


def _gain(before: dict[str, float], after: dict[str, float], name: str) -> int:
    return round(before.get(name, 0) - after.get(name, 0))


def _depots(area: Area, shift: Shift) -> tuple[str, str]:
    end = shift.end_place
    return name_of(area.pk, shift.start_place).text, name_of(area.pk, end).text if end else ""
