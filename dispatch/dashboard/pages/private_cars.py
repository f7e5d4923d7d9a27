"""A private driver's journey, and who rides along."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from dispatch.dashboard.pages.base import page, show
from dispatch.dashboard.pages.vehicles import listed
from dispatch.dashboard.scope import switch_to
from dispatch.services.roads.places import name_of, name_stops
from drivers.models import Offer
from routing.models import Area


@page("dispatch.view_trip")
def offer(request: HttpRequest, area: Area, pk: int) -> HttpResponse:
    row = get_object_or_404(Offer, pk=pk)
    switch_to(request, area := row.area)
    stops = list(row.trip.stops.select_related("request__rider"))
    name_stops(area.pk, stops, row.trip.matches.select_related("request"))
    ends = [name_of(area.pk, place).text for place in (row.origin, row.destination)]
    title = f"{row.driver}'s journey"
    return show(request, "offer", title, offer=row, trip=row.trip, ends=ends, stops=listed(stops))
