"""What the phone sends from the road: reports, which may have waited for a signal, and fixes."""

from datetime import datetime, timedelta
from functools import partial
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from dispatch.engine.plans.prediction import off_map
from dispatch.models import Trip
from dispatch.phones.drive.trips import own_trip, page_after
from dispatch.phones.pages import own_page
from dispatch.phones.refusals import sentence_for
from dispatch.services.driving import positions
from dispatch.services.driving.road_reports import EVENTS, OF_A_RIDER, Report, take_report
from dispatch.services.store.errors import ConflictError
from dispatch.services.store.repeats import once
from drivers.models import Driver, Taxi
from routing.graph.geometry import Place
from routing.network_files import network_of

_OLDEST_S = 30 * 86_400


class AgedForm(forms.Form):
    """A phone says how long ago a thing was, because its clock may be wrong by any amount."""

    age = forms.FloatField(required=False)

    @property
    def time(self) -> datetime | None:
        if (age := self.cleaned_data["age"]) is None:
            return None
        return timezone.now() - timedelta(seconds=min(max(age, 0), _OLDEST_S))


class ReportForm(AgedForm):
    event = forms.ChoiceField(choices={each: each for each in EVENTS})
    match = forms.IntegerField(required=False, min_value=1, max_value=2**62)
    code = forms.CharField(required=False, max_length=20)
    paid = forms.BooleanField(required=False)
    key = forms.CharField(required=False, max_length=100)


class FixForm(AgedForm):
    lat = forms.FloatField(min_value=-90, max_value=90)
    lon = forms.FloatField(min_value=-180, max_value=180)
    speed = forms.FloatField(required=False, min_value=0)
    heading = forms.FloatField(required=False, min_value=0, max_value=360)
    accuracy = forms.FloatField(required=False, min_value=0)


@own_page
@require_POST
def report(request: HttpRequest, driver: Driver, pk: int) -> HttpResponse:
    """A script gives each report a `key`, and gets its answer as JSON."""
    trip = own_trip(request, driver, pk)
    if not (form := ReportForm(request.POST)).is_valid():
        raise Http404
    given, match = form.cleaned_data, None
    if given["event"] in OF_A_RIDER:
        match = get_object_or_404(trip.matches.all(), pk=given["match"])
    made = Report(given["event"], match, given["code"], given["paid"], form.time)
    key = given["key"] or repr(sorted(request.POST.lists()))
    sentence = once(driver.user_id, f"report {pk} {key}", partial(_refusal_of, trip, made))
    if given["key"]:
        return JsonResponse({"refusal": sentence})
    if sentence:
        messages.error(request, sentence)
    return redirect(page_after(request, pk))


@own_page
@require_POST
def position(request: HttpRequest, driver: Driver) -> HttpResponse:
    """With no fix, it is still a sign of life. The answer says why a fix was of no use."""
    try:
        taxi = positions.taxi_driven_by(driver)
    except ConflictError as error:
        return JsonResponse({"fault": sentence_for(error.code)})
    positions.record_heartbeats(taxi, [timezone.now()])
    form = FixForm(request.POST)
    return JsonResponse({"fault": _record(taxi, form) if form.is_valid() else ""})


def _refusal_of(trip: Trip, made: Report) -> str:
    if not (code := take_report(trip, made)):
        return ""
    if made.at:
        return _("A report that waited on your phone no longer fits. Dispatch has it now.")
    return sentence_for(code)


def _record(taxi: Taxi, form: FixForm) -> str:
    given: dict[str, Any] = {**form.cleaned_data, "time": form.time or timezone.now()}
    del given["age"]
    # Whoever tries the demo is not in its town, and should get rides all the same.
    place, area = Place(given["lat"], given["lon"]), taxi.area
    if settings.JITNEY_DEMO and off_map(network_of(area).for_taxis, place, area.max_snap_m):
        return _("You are not in the demo's town, so your position is not used.")
    if positions.record_positions(taxi, [positions.new_fix(**given)])["accepted"]:
        return ""
    return _("Your position is too inexact to use. Turn on precise location.")
