"""Take a call: find the rider, see their coming rides, and book or change one."""

from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.db.models import Prefetch, Q, QuerySet
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from dispatch.dashboard.base import log_action
from dispatch.dashboard.pages.base import map_of, page, show, staff_of
from dispatch.dashboard.pages.call_form import CallForm, place_name
from dispatch.dashboard.scope import switch_to
from dispatch.engine.plans.refusals import Refusal
from dispatch.maps import found_places
from dispatch.models import Match, Stop
from dispatch.models.matches import STANDING
from dispatch.services.matching.other_times import nearest_times
from dispatch.services.oversight.alternatives import state_of
from dispatch.services.people.accounts import ACT
from dispatch.services.people.profiles import find_riders, ineligible, name_key, places_of
from dispatch.services.riding.changes import UnservedError, change_ride
from dispatch.services.riding.negotiation import other_times
from dispatch.services.riding.rides import await_outcome, request_ride
from dispatch.services.riding.standing import change_standing, make_standing
from dispatch.services.roads.places import name_of
from dispatch.services.store.change import changing
from dispatch.services.store.errors import ConflictError, FieldError
from riders.models import OVER, Rider, RideRequest, StandingRide
from routing.models import Area

Status = RideRequest.Status
Row = RideRequest | StandingRide
_FOUND, _COMING, _RECENT = 8, 60, 500
_MAY_OVERRIDE = ("double_booked", "not_eligible")
_FIELDS = {"return_at": "return_time", "depart_after": "time", "since": "day"}
_PURPOSES = ("Medical", "Work", "Shopping", "School", "Social")


@page(ACT)
def find(request: HttpRequest, area: Area) -> HttpResponse:
    """Enter opens the rider at once if there is just one."""
    text = request.GET.get("q", "").replace("\0", "").strip()[:150]
    ids = find_riders(text, _FOUND)
    riders = sorted(Rider.objects.filter(pk__in=ids), key=lambda each: ids.index(each.pk))
    found = [(each, each.home and name_of(area.pk, each.home).text) for each in riders]
    if "HX-Request" in request.headers:
        return render(request, "dashboard/parts/callers.html", {"q": text, "found": found})
    if len(riders) == 1:
        return redirect("caller", riders[0].pk)
    midnight = timezone.localtime().replace(hour=23, minute=59, second=59)
    waiting = RideRequest.objects.filter(area=area, status=Status.WILL_CALL, opens_at__lte=midnight)
    return show(request, "call", "Take a call", q=text, found=found, will_calls=ride_rows(waiting))


@page(ACT)
def caller(request: HttpRequest, area: Area, pk: int) -> HttpResponse:
    return _call(request, area, get_object_or_404(Rider, pk=pk, user__is_active=True), None)


@page(ACT)
def change(request: HttpRequest, area: Area, pk: int, model: type[Row]) -> HttpResponse:
    row: Any = get_object_or_404(model._default_manager.select_related("area", "rider"), pk=pk)
    switch_to(request, row.area)
    return _call(request, row.area, row.rider, row)


@page(ACT)
def places(request: HttpRequest, area: Area, pk: int) -> HttpResponse:
    """The rider's usual places come before the map's."""
    words = name_key(request.GET.get("q", "")[:100]).split()
    own = [
        {"name": name, "detail": name_of(area.pk, at).text, "kind": "usual place", **at._asdict()}
        for name, at in places_of(get_object_or_404(Rider, pk=pk)).items()
        if words and all(f" {word}" in f" {name_key(name)}" for word in words)
    ]
    return JsonResponse({"places": own + found_places(request, area)})


def ride_rows(rides: QuerySet[RideRequest]) -> list[dict[str, Any]]:
    """The soonest first, each with what a caller is told of it."""
    matches = Match.objects.filter(status__in=STANDING).select_related("trip__driver")
    related: list[Any] = [
        Prefetch("matches", matches, "shown"),
        Prefetch("stops", to_attr="all_stops"),
        "rider__places",
    ]
    rides = rides.select_related("area", "rider").prefetch_related(*related)
    rows = []
    for ride in rides.order_by("opens_at", "pk")[:_COMING]:
        match, usual = next(iter(vars(ride)["shown"]), None), places_of(ride.rider)
        rows.append(
            {
                "ride": ride,
                "match": match,
                "pickup": match and match.stop(Stop.Kind.PICKUP),
                "price": match and match.price._asdict(),
                "ends": [
                    place_name(ride.area, usual, at) for at in (ride.origin, ride.destination)
                ],
            }
        )
    return rows


def call_about(ride: RideRequest) -> str:
    """The address of its rider's call, with this ride's outcome on top."""
    return f"{reverse('caller', args=[ride.rider_id])}?ride={ride.pk}"


def _call(request: HttpRequest, area: Area, rider: Rider, row: Row | None) -> HttpResponse:
    form, trouble = CallForm(area, request, rider, row), dict[str, Any]()
    if form.is_valid():
        try:
            with changing(area.pk):
                saved = _save(request, form, rider, row)
        except FieldError as error:
            name = _FIELDS.get(error.field, error.field)
            form.add_error(name if name in form.fields else None, error.sentence)
        except (ConflictError, Refusal) as error:
            form.add_error(None, error.sentence)
            trouble["may_override"] = error.code in _MAY_OVERRIDE
            if isinstance(error, UnservedError):
                trouble["offers"] = nearest_times(error.wanted)
                trouble["offer_for"] = "time" if error.wanted == row else "return_at"
        else:
            return _onward(saved)
    if not (form.is_bound or request.GET.get("ride")):
        first = "destination" if rider.home and not row else "origin"
        form.fields[first].widget.attrs["autofocus"] = True
    rides = rider.requests.filter(area=area, parent=None)
    is_of_today = Q(closes_at__gte=timezone.now() - timedelta(hours=3), status=Status.UNMATCHED)
    standing = rider.standing_rides.filter(area=area, ended_at=None).select_related("area")
    return show(
        request,
        "call",
        f"Take a call · {rider}",
        rider=rider,
        row=row,
        is_standing=isinstance(row, StandingRide),
        form=form,
        lapse=next(ineligible(rider, area, timezone.now()), None),
        coming=ride_rows(rides.filter(~Q(status__in=OVER) | is_of_today)),
        standing=[
            (each, [place_name(area, form.usual, at) for at in (each.origin, each.destination)])
            for each in standing.order_by("pk")
        ],
        outcomes=[] if form.is_bound else _outcomes(rides, request.GET.get("ride", "")),
        purposes=sorted({*_PURPOSES, *_recent(area, "purpose")}),
        funders=sorted(_recent(area, "funder")),
        map=map_of(area, search=reverse("caller-places", args=[rider.pk])),
        **trouble,
    )


def _save(request: HttpRequest, form: CallForm, rider: Rider, row: Row | None) -> Row:
    """Under the area's lock, so that of two clicks the second sees what the first has done."""
    fresh = CallForm(form.area, request, rider, row and type(row).objects.get(pk=row.pk))
    if request.POST.get("seen") != fresh.seen:
        sentence = "This rider's bookings have changed since the page was loaded. Look them over."
        raise ConflictError("stale", f"{sentence} Nothing was done.")
    given: dict[str, Any] = form.given | {
        "actor": staff_of(request),
        "override": form.cleaned_data["override"],
    }
    if isinstance(row, RideRequest):
        change_ride(row, **given | _offer_taken(request, form))
    elif row:
        change_standing(row, form.cleaned_data["day"], **given)
    else:
        book = make_standing if "rrule" in given else request_ride
        made: Row = book(rider, area=form.area, **given)
        log_action(request, made, "Book for a caller")
        return made
    log_action(request, row, "Change")
    messages.success(request, "The booking is changed.")
    return row


def _offer_taken(request: HttpRequest, form: CallForm) -> dict[str, Any]:
    name, _, text = request.POST.get("offer", "").partition(" ")
    if not (time := posted_time(text)):
        return {}
    if name == "return_at":
        return {"return_at": time}
    asked = form.given.get(when := form.cleaned_data["when"])
    return {when: time, "asked_for": asked, "offered_for": time}


def posted_time(text: str) -> datetime | None:
    try:
        time = datetime.fromisoformat(text)
    except ValueError:
        return None
    return time if time.tzinfo and 2000 < time.year < 3000 else None


def _onward(row: Row) -> HttpResponse:
    if isinstance(row, RideRequest):
        await_outcome(row.other_way_id or row.pk, settings.JITNEY_WAIT_S)
        return redirect(call_about(row))
    if last := row.rides.filter(status=Status.PENDING).order_by("pk").last():
        await_outcome(last.pk, settings.JITNEY_WAIT_S)
    return redirect("standing-ride", row.pk)


def _outcomes(rides: QuerySet[RideRequest], number: str) -> list[dict[str, Any]]:
    """Of the ride that the call is about, and of its return."""
    if not (number.isdecimal() and len(number) < 19):
        return []
    rows = ride_rows(rides.filter(Q(pk=number) | Q(other_way=number, is_return=True)))
    return [
        each | {"seen": state_of(each["ride"]), "offers": other_times(each["ride"])}
        for each in rows
    ]


def _recent(area: Area, name: str) -> set[str]:
    rides = RideRequest.objects.filter(area=area).order_by("-created_at")
    return set(rides.values_list(name, flat=True)[:_RECENT]) - {""}
