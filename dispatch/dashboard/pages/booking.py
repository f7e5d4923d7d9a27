"""Book for a caller: the places, then every service's quote, then the rider."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from dispatch.dashboard.base import log_action
from dispatch.dashboard.pages.base import explained, map_of, page, refresh_if, show, staff_of
from dispatch.dashboard.pages.geojson import collection, line, point
from dispatch.dashboard.pages.places import PlaceField, PlacesForm
from dispatch.services.guards.holdings import DOUBLE_BOOKED
from dispatch.services.matching import quotes
from dispatch.services.people.accounts import ACT, unnamed_account
from dispatch.services.riding import rides
from dispatch.services.roads.places import name_ends
from dispatch.services.store.errors import ConflictError
from riders.models import Quote, Rider, RideRequest
from routing.graph.geometry import Place
from routing.models import Area
from routing.models.journey import HORIZON, MAX_SEATS, Feature

_KINDS = {
    "carpool": "Carpool",
    "taxi": "Taxi",
    "meeting-points": "Carpool from a meeting point",
    "transit": "Public transport",
    "transit-carpool": "Public transport and carpool",
}
WAIT = "wait"


class JourneyForm(PlacesForm):
    origin = PlaceField(label="From")
    destination = PlaceField(label="To")
    when = forms.ChoiceField(choices={"depart_after": "Leave at", "arrive_by": "Arrive by"})
    time = forms.DateTimeField(
        required=False,
        help_text="Empty for now.",
        widget=forms.DateTimeInput({"type": "datetime-local"}),
    )
    seats = forms.IntegerField(min_value=1, max_value=MAX_SEATS, initial=1)
    needs = forms.MultipleChoiceField(
        choices=Feature.choices, required=False, widget=forms.CheckboxSelectMultiple
    )

    def clean_time(self) -> Any:
        if (time := self.cleaned_data["time"]) and abs(time - timezone.now()) > HORIZON:
            raise forms.ValidationError(f"Give a time at most {HORIZON.days} days ahead.")
        if not time and self.cleaned_data.get("when") == "arrive_by":
            raise forms.ValidationError("Say by when the rider must arrive.")
        return time


class RiderForm(forms.Form):
    option = forms.CharField(error_messages={"required": "Choose an option."})
    rider = forms.IntegerField(required=False, min_value=1, max_value=2**62)
    name = forms.CharField(max_length=150, required=False)
    phone = forms.CharField(max_length=30, required=False)
    override = forms.BooleanField(required=False)

    def clean(self) -> None:
        if not (self.cleaned_data.get("rider") or self.cleaned_data.get("name")):
            raise forms.ValidationError("Give the rider's name, or choose a known rider.")


@page(ACT)
def book(request: HttpRequest, area: Area) -> HttpResponse:
    if (form := JourneyForm(area, request)).is_valid():
        given = dict(form.cleaned_data)
        when, time = given.pop("when"), given.pop("time")
        with explained(request):
            quote = quotes.request_quote(
                staff_of(request), area=area, **given, **({when: time} if time else {})
            )
            quotes.await_options(quote.pk, settings.JITNEY_WAIT_S)
            return redirect("quote", quote.pk)
    return show(
        request, "places", "Book for a caller", form=form, map=map_of(area), button="Get quotes"
    )


@page(ACT)
def quote(request: HttpRequest, area: Area, pk: int) -> HttpResponse:
    row = get_object_or_404(Quote, pk=pk, user=request.user)
    if "HX-Request" in request.headers:
        return refresh_if(row.options is not None)
    form = RiderForm(request.POST if request.method == "POST" else None)
    clashing = None
    if form.is_valid():
        with explained(request) as refusals:
            ride = _book(request, row, form.cleaned_data)
            rides.await_outcome(ride.pk, settings.JITNEY_WAIT_S)
            return redirect("ride", ride.pk)
        clashing = DOUBLE_BOOKED in refusals and Rider.objects.get(pk=form.cleaned_data["rider"])
    for errors in form.errors.values():
        messages.error(request, " ".join(map(str, errors)))
    options = sorted(row.options or (), key=lambda each: each["arrives_at"])
    ends = [
        point(row.origin, role="stop", icon="pickup:A"),
        point(row.destination, role="stop", icon="dropoff:B"),
    ]
    routes = {
        each["id"]: collection([*leg_features(each["legs"]), *_to_kerbs(row, each["legs"]), *ends])
        for each in options
    }
    return show(
        request,
        "quote",
        "Book for a caller",
        quote=row,
        ends=name_ends(row),
        form=form,
        clashing=clashing,
        options=[{**each, "title": _KINDS[each["kind"]]} for each in options],
        unavailable=[{**each, "title": _KINDS[each["kind"]]} for each in row.unavailable],
        map=map_of(row.area, route=collection(ends), routes=routes),
    )


@page(ACT)
def riders(request: HttpRequest, area: Area) -> HttpResponse:
    name, phone = (
        request.GET.get(each, "").replace("\0", "").strip() for each in ("name", "phone")
    )
    wanted = (Q(name__icontains=name) if name else Q()) | (
        Q(phone__contains=phone) if phone else Q()
    )
    found = Rider.objects.filter(wanted).order_by("name")[:5] if wanted else []
    return render(request, "dashboard/parts/riders.html", {"riders": found})


def leg_features(legs: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [
        line(
            (Place(lat, lon) for lon, lat in leg["route"]["coordinates"]),
            role="walk" if leg["mode"] == "foot" else "route",
        )
        for leg in legs
    ]


def _to_kerbs(quote: Quote, legs: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The walks between the two places and the road, which are no legs."""
    ends = (quote.origin, legs[0]["from"]), (quote.destination, legs[-1]["to"])
    return [line([door, Place(kerb["lat"], kerb["lon"])], role="walk") for door, kerb in ends]


@transaction.atomic
def _book(request: HttpRequest, quote: Quote, given: dict[str, Any]) -> RideRequest:
    """The quote is marked, so that a second click books no second ride."""
    option = next((each for each in quote.options or () if each["id"] == given["option"]), None)
    is_fresh = quote.expires_at > timezone.now() and (option or given["option"] == WAIT)
    if not (is_fresh and Quote.objects.filter(pk=quote.pk, is_booked=False).update(is_booked=True)):
        raise ConflictError(
            "stale", "This quote has expired, or has been booked. Nothing was done."
        )
    if given["rider"]:
        rider = get_object_or_404(Rider, pk=given["rider"])
    else:
        rider = Rider.objects.create(
            user=unnamed_account("rider"), name=given["name"], phone=given["phone"]
        )
    ride = rides.request_quoted(rider, quote, option, staff_of(request), given["override"])
    log_action(request, ride, "Book for a caller")
    return ride
