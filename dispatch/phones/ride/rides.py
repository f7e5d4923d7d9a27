"""A rider's rides: see them, follow one, and answer what it asks."""

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from dispatch.phones.forms import ends_of
from dispatch.phones.pages import done_once, explained, map_of, own_page, show, use_area
from dispatch.phones.pools import own_entries
from dispatch.phones.ride.shown import ShownRide, rides_of
from dispatch.services.matching.transit import improvements
from dispatch.services.people.tracking_links import tracking_url
from dispatch.services.riding import negotiation
from dispatch.services.riding.returns import return_of
from dispatch.services.riding.rides import await_outcome, cancel_ride
from dispatch.services.riding.will_calls import release_return
from dispatch.services.roads.places import name_ends
from riders.models import OVER, Rider, RideRequest

_A_PAGE = 15


class TimeForm(forms.Form):
    instead = forms.DateTimeField()


def own_ride(request: HttpRequest, rider: Rider, pk: int) -> RideRequest:
    ride = get_object_or_404(rides_of(rider), pk=pk)
    use_area(request, ride.area)
    return ride


@own_page
def rides(request: HttpRequest, rider: Rider, are_past: bool = False) -> HttpResponse:
    own = rides_of(rider)
    own = own.filter(status__in=OVER) if are_past else own.exclude(status__in=OVER)
    own = own.order_by("-opens_at" if are_past else "opens_at", "pk")
    page = Paginator(own, _A_PAGE).get_page(request.GET.get("page"))
    standing = rider.standing_rides.filter(ended_at=None).select_related("area")
    return show(
        request,
        "ride/rides",
        are_past=are_past,
        page=page,
        rides=list(map(ShownRide, page)),
        standing=[] if are_past else [(each, name_ends(each)) for each in standing],
        entries=[] if are_past else own_entries(rider),
    )


@own_page
def ride(request: HttpRequest, rider: Rider, pk: int) -> HttpResponse:
    row = own_ride(request, rider, pk)
    # The search for other times is too dear to repeat at every refresh.
    offers = [] if "X-Live" in request.headers else negotiation.other_times(row)
    return show(
        request,
        "ride/ride",
        ride=row,
        shown=ShownRide(row),
        other_way=row.other_way and [ShownRide(row.other_way)],
        other_times=sorted(each.time for each in offers),
        link=tracking_url(row),
        again=f"{reverse('ride:home')}?{urlencode(ends_of(row))}",
        map=map_of(request),
    )


@own_page
def cancel(request: HttpRequest, rider: Rider, pk: int) -> HttpResponse:
    row = own_ride(request, rider, pk)
    if request.method != "POST":
        return show(request, "ride/cancel", shown=ShownRide(row), has_return=bool(return_of(row)))
    with explained(request):
        cancel_ride(row, rider.user, with_return="with_return" in request.POST)
        messages.success(request, _("Your ride is cancelled."))
    return redirect("ride:ride", pk)


@own_page
@require_POST
def answer(request: HttpRequest, rider: Rider, pk: int) -> HttpResponse:
    row, page = own_ride(request, rider, pk), reverse("ride:ride", args=[pk])

    def answered() -> str:
        match request.POST.get("answer"):
            case "quicker":
                improvements.accept_improvement(row, rider.user)
            case "as_it_is":
                improvements.decline_improvement(row, rider.user)
            case "ready":
                release_return(row, rider.user)
            case None if (form := TimeForm(request.POST)).is_valid():
                negotiation.accept_time(row, form.cleaned_data["instead"], rider.user)
            case _:
                raise Http404
        return page

    with explained(request):
        done_once(request, answered)
        await_outcome(pk, settings.JITNEY_WAIT_S)
    return redirect(page)
