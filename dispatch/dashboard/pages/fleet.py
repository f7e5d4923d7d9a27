"""Start a shift, and close a road."""

from datetime import timedelta

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from dispatch.dashboard.base import log_action
from dispatch.dashboard.pages.base import explained, map_of, page, show, staff_of
from dispatch.dashboard.pages.places import PlaceField, PlacesForm
from dispatch.services.driving import shifts
from dispatch.services.guards.holdings import DOUBLE_BOOKED
from dispatch.services.people.accounts import ACT
from dispatch.services.roads import traffic
from drivers.models import Driver, Taxi
from routing.models import Area
from routing.network_files import network_of


class ClosureForm(PlacesForm):
    place = PlaceField(label="Road", help_text="The nearest stretch is closed both ways.")
    starts_at = forms.DateTimeField(
        label="From",
        required=False,
        help_text="Empty for now.",
        widget=forms.DateTimeInput({"type": "datetime-local"}),
    )
    minutes = forms.IntegerField(
        label="For (minutes)", min_value=1, max_value=1_000_000, initial=60
    )


class ShiftForm(PlacesForm):
    taxi = forms.ModelChoiceField(Taxi.objects.none())
    driver = forms.ModelChoiceField(
        Driver.objects.none(), help_text="One who may drive a taxi here."
    )
    place = PlaceField(label="Where it is")
    hours = forms.FloatField(label="For (hours)", min_value=0.1, max_value=48, initial=8)
    override = forms.BooleanField(label="Start it anyway, and log that I did", required=False)


@page(ACT)
def closure(request: HttpRequest, area: Area) -> HttpResponse:
    if (form := ClosureForm(area, request)).is_valid():
        place, network = form.cleaned_data["place"], network_of(area)
        name = f"Closure of {network.street(network.any_road.nearest(place)[0]) or 'a road'}"
        starts = form.cleaned_data["starts_at"] or timezone.now()
        until = starts + timedelta(minutes=form.cleaned_data["minutes"])
        with explained(request):
            closed = traffic.closure_at(area, [place])
            update = traffic.add_speeds(area, name, [closed], until, staff_of(request), starts)
            log_action(request, update, "Close a road")
            messages.success(request, f"{name}: plans follow it shortly. Lift it under Traffic.")
            return redirect("live")
    return show(request, "places", "Close a road", form=form, map=map_of(area), button="Close it")


@page(ACT)
def shift(request: HttpRequest, area: Area) -> HttpResponse:
    form = ShiftForm(area, request)
    choices = {
        "taxi": area.taxis.all(),
        "driver": Driver.objects.filter(taxis__area=area).distinct().order_by("name"),
    }
    for name, rows in choices.items():
        form.fields[name].queryset = rows  # type: ignore[attr-defined]
    refusals = set[str]()
    if form.is_valid():
        given = dict(form.cleaned_data)
        ends_at = timezone.now() + timedelta(hours=given.pop("hours"))
        with explained(request) as refusals:
            log_action(
                request,
                shifts.start_shift(**given, ends_at=ends_at, actor=staff_of(request)),
                "Start",
            )
            messages.success(request, f"{given['taxi']} is on a shift.")
            return redirect("live")
    if DOUBLE_BOOKED not in refusals:
        del form.fields["override"]
    return show(request, "places", "Start a shift", form=form, map=map_of(area), button="Start it")
