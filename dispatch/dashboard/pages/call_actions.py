"""What a caller asks of a ride that they have: cancel it, send the return, or answer an offer."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from dispatch.dashboard.base import log_action
from dispatch.dashboard.pages.base import explained, page, show, staff_of
from dispatch.dashboard.pages.calls import call_about, posted_time, ride_rows
from dispatch.dashboard.scope import switch_to
from dispatch.services.people.accounts import ACT
from dispatch.services.riding import negotiation
from dispatch.services.riding.returns import return_of
from dispatch.services.riding.rides import cancel_ride
from dispatch.services.riding.will_calls import release_return
from dispatch.services.store.errors import ConflictError
from riders.models import RideRequest
from routing.models import Area


@page(ACT)
def cancel(request: HttpRequest, area: Area, pk: int) -> HttpResponse:
    ride = _ride(request, pk)
    back = return_of(ride)
    if request.method == "POST" and (not back or "return" in request.POST):
        with_return = request.POST.get("return") == "cancel"
        with explained(request):
            cancel_ride(ride, staff_of(request), with_return)
            log_action(request, ride, "Cancel, with its return" if with_return else "Cancel")
            done = "Both rides are cancelled." if back and with_return else "The ride is cancelled."
            messages.success(request, done)
        return redirect(call_about(ride))
    rows = ride_rows(RideRequest.objects.filter(pk__in=[pk, back.pk if back else 0]))
    return show(request, "cancel_ride", f"Cancel {ride}", ride=ride, back=back, rows=rows)


@page(ACT)
@require_POST
def answer(request: HttpRequest, area: Area, pk: int) -> HttpResponse:
    ride, actor = _ride(request, pk), staff_of(request)
    action, _, text = request.POST.get("action", "").partition(" ")
    time, with_return = posted_time(text), "with_return" in request.POST
    with explained(request):
        if action == "release":
            release_return(ride, actor)
        elif action == "accept" and time:
            negotiation.accept_time(ride, time, actor)
        elif (action == "decline" and time) or action == "deny":
            negotiation.close_unserved(ride, time, actor, with_return)
        else:
            raise ConflictError("no_action", "Choose an action.")
        log_action(request, ride, action.capitalize())
    is_of_this_call = ride.is_return and action != "release" and ride.other_way
    return redirect(call_about(is_of_this_call or ride))


def _ride(request: HttpRequest, pk: int) -> RideRequest:
    ride = get_object_or_404(RideRequest.objects.select_related("area", "rider"), pk=pk)
    switch_to(request, ride.area)
    return ride.parent or ride
