from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from dispatch.dashboard.base import ReadOnlyAdmin, ReadOnlyInline
from dispatch.models import Event, Match
from dispatch.services.rides import cancel_ride
from riders.models import RideRequest


class MatchInline(ReadOnlyInline):
    model = Match
    fields = ["trip", "status", "pickup_by", "arrive_by", "picked_up_at", "dropped_off_at"]


class EventInline(ReadOnlyInline):
    model = Event
    fields = ["time", "kind", "actor"]
    ordering = ["pk"]


@admin.register(RideRequest)
class RequestAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "rider", "area", "status", "reason", "opens_at", "seats"]
    list_filter = ["status", "area"]
    search_fields = ["rider__name", "rider__phone"]
    inlines = [MatchInline, EventInline]
    actions = ["cancel"]

    @admin.action(description="Cancel", permissions=["act"])
    def cancel(self, request: HttpRequest, rows: QuerySet[RideRequest]) -> None:
        self.act_on(request, rows, cancel_ride)


@admin.register(Match)
class MatchAdmin(ReadOnlyAdmin):
    list_display = [
        "__str__",
        "request",
        "trip",
        "trip__service",
        "status",
        "is_late",
        "pickup_by",
        "arrive_by",
    ]
    list_filter = ["status", "is_late", "trip__service"]
