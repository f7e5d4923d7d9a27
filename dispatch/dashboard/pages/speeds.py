"""How true an area's travel times are, what they are on the map, and the choice between models."""

from datetime import timedelta
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.gzip import gzip_page

from dispatch.dashboard.base import log_action
from dispatch.dashboard.pages.base import explained, map_of, page, refresh_if, show
from dispatch.dashboard.pages.speed_charts import BANDS_KMH, comparison, roads_by_speed
from dispatch.dashboard.scope import switch_to
from dispatch.models import Job
from dispatch.services.roads.driven_legs import driven_legs
from dispatch.services.roads.networks import has_stale_speeds, map_row
from dispatch.services.roads.speeds import Timing, choose_speeds, timing_of
from routing.models import Area, LearnedSpeeds
from routing.speeds.clock import clock_of
from routing.speeds.learning import MIN_TRIPS
from routing.speeds.model import CHOICES
from routing.speeds.spread import SAFE_SHARE
from routing.speeds.trips import believable, expected_s
from routing.times import tenths

_SEES, _ACTS = "routing.view_area", "routing.change_area"
_RIDES_SHOWN, _MAX_STOPS = timedelta(weeks=12), 20_000
_LISTED = 10


class ViewForm(forms.Form):
    west, south, east, north = (forms.FloatField() for _ in range(4))


@page(_SEES, _ACTS)
def travel_times(request: HttpRequest, area: Area) -> HttpResponse:
    if number := _number(request.GET.get("area")):
        switch_to(request, get_object_or_404(Area, pk=number, network__isnull=False))
        return redirect("travel-times")
    if request.method == "POST":
        return _choose(request, area)
    if "HX-Request" in request.headers:
        return refresh_if(not has_stale_speeds(area))
    timing, row = timing_of(area), map_row(area)
    clock, lessons = clock_of(timing.network.roads, area.zone), area.lessons.order_by("-pk")
    lesson, charts = _compared(request, area, timing)
    listed = lessons.defer("model_data", "trial_data", "report")
    factor, seconds = timing.model.spread.margin(SAFE_SHARE)
    return show(
        request,
        "speeds",
        "Travel times",
        map=map_of(area, speeds=reverse("road-speeds"), bands=BANDS_KMH),
        row=row,
        is_switching=has_stale_speeds(area),
        may_choose=request.user.has_perm(_ACTS),
        guessed_zone=clock.key if clock != area.zone and not timing.network.is_steady else "",
        standing_s=timing.model.standing_s,
        margin={"factor": factor, "seconds": seconds},
        schedule=area.schedules.filter(job=Job.LEARN).first(),
        lessons=[*listed.exclude(table="")[:_LISTED], *listed.filter(table="")[:_LISTED]],
        lesson=lesson,
        charts=charts,
        paces=timing.network.rhythm.pace.round(2).tolist(),
        min_trips=MIN_TRIPS,
    )


@gzip_page
@page(_SEES)
def roads(request: HttpRequest, area: Area) -> HttpResponse:
    form = ViewForm(request.GET)
    if not form.is_valid():
        return HttpResponseBadRequest()
    network = timing_of(area).network
    pace = network.pace(tenths(timezone.now()))
    return JsonResponse(roads_by_speed(network.roads, pace, **form.cleaned_data))


def _choose(request: HttpRequest, area: Area) -> HttpResponse:
    asked = request.POST.get("use", "")
    # From the form, because another tab may have switched the dashboard to another area.
    area = get_object_or_404(Area, pk=_number(request.POST.get("area")) or area.pk)
    choice = asked if asked in CHOICES else get_object_or_404(area.lessons, pk=_number(asked))
    with explained(request):
        choose_speeds(area, choice)
        log_action(request, area, f"Use the travel times: {choice}")
        messages.success(request, "The roads are being timed again. Dispatch goes on meanwhile.")
    return redirect("travel-times")


def _compared(
    request: HttpRequest, area: Area, timing: Timing
) -> tuple[LearnedSpeeds | None, dict[str, Any] | None]:
    """The attempt that is asked for, or else the area's rides, or else the attempt in use."""
    lesson = area.lessons.filter(pk=_number(request.GET.get("lesson"))).first()
    if lesson is None:
        legs = driven_legs(area, timezone.now() - _RIDES_SHOWN, _MAX_STOPS)
        drives = believable(timing.network, legs)[0]
        if drives.size:
            expected = expected_s(timing.network, timing.standing_s, drives)
            return None, comparison(area.zone, drives.departed, drives.real_s, expected)
        if (lesson := timing.learned) is None:
            return None, None
    trial = lesson.trial
    return lesson, comparison(
        area.zone, trial.departed, trial.real_s, trial.after_s, trial.before_s
    )


def _number(text: str | None) -> int:
    return int(text) if text and text.isdecimal() and len(text) < 18 else 0
