"""A driver's day, their other shifts and journeys, and what they do with one as a whole."""

from datetime import timedelta

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.db.models.functions import Coalesce
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from dispatch.models import Match, Trip
from dispatch.models.trips import LIVE
from dispatch.phones import formats
from dispatch.phones.drive.run import Run
from dispatch.phones.pages import area_of, done_once, explained, own_page, show, use_area
from dispatch.phones.pools import own_entries
from dispatch.services.driving import breaks, offers, shifts, stop_reports
from dispatch.services.roads.places import name_ends
from drivers.models import Driver
from riders.models import Service

BREAK_MINUTES = (10, 20, 30, 45)
_TODAY = timedelta(hours=16)
_A_PAGE = 15


class ActionForm(forms.Form):
    action = forms.CharField()
    match = forms.IntegerField(required=False, min_value=1, max_value=2**62)
    minutes = forms.TypedChoiceField(
        choices={each: each for each in BREAK_MINUTES}, coerce=int, required=False
    )


def trips_of(driver: Driver) -> QuerySet[Trip]:
    """In the order in which they start."""
    starts = Coalesce("shift__starts_at", "offer__depart_after", "offer__arrive_by")
    trips = driver.trips.select_related("area", "offer", "shift__taxi")
    return trips.annotate(starts=starts).order_by("starts", "pk")


def own_trip(request: HttpRequest, driver: Driver, pk: int) -> Trip:
    trip = get_object_or_404(trips_of(driver), pk=pk)
    use_area(request, trip.area)
    return trip


@own_page
def today(request: HttpRequest, driver: Driver) -> HttpResponse:
    """The run that is under way or comes next, if that is today."""
    live = trips_of(driver).filter(status__in=LIVE)
    soon = live.filter(starts__lt=timezone.now() + _TODAY)  # type: ignore[misc]
    trip = live.exclude(status=Trip.Status.PLANNED).first() or soon.first()
    asking = live.filter(matches__status=Match.Status.PROPOSED).distinct()
    context = {
        "asking": [Run(each) for each in asking if each != trip],
        "has_taxis": driver.taxis.exists(),
        "takes_cars": set(area_of(request).services) != {Service.TAXI},
    }
    if trip:
        use_area(request, trip.area)
        return _show_run(request, trip, is_today=True, **context)
    return show(request, "drive/run", is_today=True, coming=list(map(Run, live[:3])), **context)


@own_page
def trip(request: HttpRequest, driver: Driver, pk: int) -> HttpResponse:
    return _show_run(request, own_trip(request, driver, pk))


@own_page
def trips(request: HttpRequest, driver: Driver, are_past: bool = False) -> HttpResponse:
    own = trips_of(driver)
    own = own.exclude(status__in=LIVE).reverse() if are_past else own.filter(status__in=LIVE)
    page = Paginator(own, _A_PAGE).get_page(request.GET.get("page"))
    weekly = driver.weekly_offers.filter(ended_at=None).select_related("area")
    return show(
        request,
        "drive/trips",
        are_past=are_past,
        page=page,
        runs=list(map(Run, page)),
        weekly=[] if are_past else [(each, name_ends(each)) for each in weekly],
        entries=[] if are_past else own_entries(driver),
        has_taxis=driver.taxis.exists(),
        takes_cars=set(area_of(request).services) != {Service.TAXI},
    )


@own_page
@require_POST
def act(request: HttpRequest, driver: Driver, pk: int) -> HttpResponse:
    """What needs an answer at once, and so cannot wait on the phone as a report can."""
    row, page = own_trip(request, driver, pk), page_after(request, pk)
    if not (form := ActionForm(request.POST)).is_valid():
        raise Http404

    def acted() -> str:
        messages.success(request, _act(row, **form.cleaned_data))
        return page

    with explained(request):
        done_once(request, acted)
    return redirect(page)


def page_after(request: HttpRequest, trip_id: int) -> str:
    """The one that the form was on."""
    if "today" in request.POST:
        return reverse("drive:home")
    return reverse("drive:trip", args=[trip_id])


def _act(trip: Trip, action: str, match: int | None, minutes: int) -> str:
    user = trip.driver.user
    match action:
        case "accept":
            stop_reports.accept(get_object_or_404(trip.matches.all(), pk=match), user)
            return _("You have accepted the rider.")
        case "decline":
            stop_reports.decline(get_object_or_404(trip.matches.all(), pk=match), user)
            return _("You have declined the rider.")
        case "withdraw" if trip.offer:
            offers.withdraw_offer(trip.offer, user)
            return _("Your journey is cancelled.")
        case "break" if trip.shift and minutes:
            rest = breaks.take_break(trip.shift, timedelta(minutes=minutes), user)
            times = {"start": formats.clock(rest.starts_at), "end": formats.clock(rest.ends_at)}
            return _("Your break is from %(start)s to %(end)s.") % times
        case "resume" if trip.shift:
            breaks.end_break(trip.shift, user)
            return _("You take rides again.")
        case "end" if trip.shift:
            shifts.end_shift(trip.shift, user)
            return _("Your shift has ended.")
    raise Http404


def _show_run(request: HttpRequest, trip: Trip, **context: object) -> HttpResponse:
    lengths = [(each, formats.minutes(60 * each)) for each in BREAK_MINUTES]
    return show(
        request,
        "drive/run",
        trip=trip,
        run=Run(trip),
        break_lengths=lengths,
        **context,
    )
