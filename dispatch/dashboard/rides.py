"""The lists of requests and of matches. A row of either opens the ride's own page."""

from datetime import timedelta
from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from unfold.decorators import display

from dispatch.dashboard.base import ReadOnlyAdmin
from dispatch.dashboard.templatetags.dashboard import clock, money, outcome, span, wish, words
from dispatch.models import Match
from dispatch.services.driving import stop_reports
from dispatch.services.riding import interventions
from dispatch.services.riding.returns import return_of
from dispatch.services.riding.rides import cancel_ride
from dispatch.services.roads.places import name_ends
from riders.models import RideRequest

_TONES = {
    **dict.fromkeys(("Matched", "Confirmed", "On board"), "success"),
    **dict.fromkeys(("Waiting", "Proposed", "Offer declined"), "warning"),
    **dict.fromkeys(("Denied", "No-show", "No show", "Declined", "Expired"), "danger"),
}


class _OpensRide(ReadOnlyAdmin):
    def change_view(
        self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        if not (row := self.get_object(request, object_id)):
            raise Http404
        return redirect("ride", getattr(row, "request_id", row.pk))

    @display(description="Status", ordering="status", label=_TONES)
    def state(self, row: Match | RideRequest) -> str:
        return outcome(row) if isinstance(row, RideRequest) else words(row.status)


class DayFilter(admin.SimpleListFilter):
    title = parameter_name = "day"
    days = {"yesterday": -1, "today": 0, "tomorrow": 1}

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(name, name.capitalize()) for name in self.days]

    def queryset(self, request: HttpRequest, rides: QuerySet[Any]) -> QuerySet[Any]:
        if (ahead := self.days.get(self.value() or "")) is None:
            return rides
        return rides.filter(opens_at__date=timezone.localdate() + timedelta(ahead))


@admin.register(RideRequest)
class RequestAdmin(_OpensRide):
    list_display = ["rider", "when", "way", "state", "why", "seats", "purpose"]
    list_filter = [DayFilter, "status", "service"]
    list_select_related = ["rider", "area"]
    search_fields = ["rider__name", "rider__phone"]
    actions = ["cancel"]

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest) -> bool:
        return lookup == "rider" or bool(super().lookup_allowed(lookup, value, request))

    @admin.display(ordering="opens_at")
    def when(self, ride: RideRequest) -> str:
        return f"{timezone.localtime(ride.wished_time):%a %-d %b}, {wish(ride).lower()}"

    def why(self, ride: RideRequest) -> str:
        return words(ride.reason)

    @admin.display(description="From and to")
    def way(self, ride: RideRequest) -> str:
        return " to ".join(name or "Unnamed road" for name in name_ends(ride))

    @admin.action(description="Cancel", permissions=["act"])
    def cancel(self, request: HttpRequest, rows: QuerySet[RideRequest]) -> None:
        chosen = list(rows.values_list("pk", flat=True))
        self.act_on(request, rows, cancel_ride)
        for ride in RideRequest.objects.filter(pk__in=chosen, status=RideRequest.Status.CANCELLED):
            if back := return_of(ride):
                link = reverse("cancel-ride", args=[back.pk])
                asked = format_html(
                    '{} is still booked. <a href="{}">Cancel it too?</a>', back, link
                )
                self.message_user(request, asked, messages.WARNING)


@admin.register(Match)
class MatchAdmin(_OpensRide):
    area_path = "trip__area"
    list_display = [
        "rider",
        "vehicle",
        "state",
        "pickup",
        "added",
        "price",
        "late",
    ]
    list_filter = ["status", "is_late", "trip__service"]
    list_select_related = ["request__rider", "request__area", "trip__driver"]
    search_fields = ["request__rider__name", "trip__vehicle"]
    actions = ["approve", "reject"]

    def rider(self, match: Match) -> str:
        return match.request.rider.name

    @admin.display(description="Pickup by", ordering="pickup_by")
    def pickup(self, match: Match) -> str:
        return clock(match.pickup_by)

    def vehicle(self, match: Match) -> str:
        return match.trip.label

    @admin.display(description="Added driving", ordering="added_driving_s")
    def added(self, match: Match) -> str:
        return span(match.added_driving_s)

    def price(self, match: Match) -> str:
        return money(match.price._asdict())

    @admin.display(ordering="is_late")
    def late(self, match: Match) -> str:
        return "Late" if match.is_late else ""

    @admin.action(description="Approve", permissions=["act"])
    def approve(self, request: HttpRequest, rows: QuerySet[Match]) -> None:
        self.act_on(request, rows, stop_reports.accept)

    @admin.action(description="Reject, and match again", permissions=["act"])
    def reject(self, request: HttpRequest, rows: QuerySet[Match]) -> None:
        self.act_on(request, rows, interventions.reject)
